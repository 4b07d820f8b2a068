"""Holds the spectrum's models against Monte Carlo transport of a supernova's neutrinos.

    check_supernova_spectra.py FILE.h5 [--no-transport]

The file has, in cgs, r_edges, T and eta by radius; bin_edges; chi_a and chi_s by radius and bin;
and spectrum[radius, bin, k], the energy density times the k-th power of the direction's cosine.
docs/spectra.md has the results.
"""

import sys
import warnings

import h5py
import numpy as np
import radclosure

C, KM = 29979245800.0, 1e5
warnings.simplefilter("ignore", radclosure.UnusedInputWarning)
evaluator = radclosure.connect("embedded", threads=0)


def columns(fields):
    """From N, E, F, Q, Q_r and Q_rr with c = 1. x is radial."""
    n, e, f, q, qr, qrr = fields
    zeros = dict.fromkeys("Fy Fz Qy Qz Qxy Qxz Qyz".split(), 0.0)
    return dict(zeros, N=n, E=e, Fx=C * f, Q=q, Qx=C * qr, Qxx=qrr, Qyy=(q - qrr) / 2)


class Star:
    def __init__(self, path):
        with h5py.File(path) as file:
            self.data = {name: file[name][()] for name in file}
        self.edges, self.bins = self.data["r_edges"], self.data["bin_edges"]
        self.r = (self.edges[1:] + self.edges[:-1]) / 2
        self.energy = (self.bins[1:] + self.bins[:-1]) / 2
        self.spectrum = self.data["spectrum"]
        self.fields = np.array([self.spectrum[:, :, k] @ self.energy ** power for power, k in
                                [(-1, 0), (0, 0), (0, 1), (1, 0), (1, 1), (1, 2)]])
        self.options = dict(statistics="fermion", opacity="bins", bin_edges=self.bins)

    def gas(self, cells=slice(None)):
        return {name: self.data[name][cells] for name in ("T", "eta", "chi_a", "chi_s")}

    def rms(self, found, exact, inner, outer):
        errors = (found / exact - 1)[(self.r > inner * KM) & (self.r < outer * KM)]
        return np.sqrt(np.mean(errors ** 2))


def check_terms(star, closure):
    """The errors of the energy that is absorbed, and of the force."""
    means = evaluator.evaluate({**columns(star.fields), **star.gas()}, "means", closure=closure,
                               **star.options)
    chi_a, chi = star.data["chi_a"], star.data["chi_a"] + star.data["chi_s"]
    _, e, f = star.fields[:3]
    return (star.rms(means["mean_E"] * e, (chi_a * star.spectrum[:, :, 0]).sum(1), 20, 200),
            star.rms(means["mean_F"] * f, (chi * star.spectrum[:, :, 1]).sum(1), 45, 200))


def at_upper_faces(values):
    """Van Leer's slopes, for all cells but the first and the last."""
    below, above = np.diff(values)[:, :-1], np.diff(values)[:, 1:]
    product = np.maximum(below * above, 0)
    return values[:, 1:-1] + product / np.where(product > 0, below + above, 1)


def rate_of_change(fields, r, edges, closed):
    """Spherical transport with Lax and Friedrichs's splitting, within two cells of either end."""
    _, e, f, q, qr, qrr = fields
    p, qrrr = closed["Pxx"], closed["Qxxx"] / C
    fluxes = np.array([closed["Nx"] / C, f, p, qr, qrr, qrrr])
    outward = at_upper_faces(r ** 2 * (fluxes + fields) / 2)[:, :-1]
    inward = at_upper_faces((r ** 2 * (fluxes - fields) / 2)[:, ::-1])[:, -2::-1]
    turning = np.array([0 * e, 0 * e, e - p, 0 * e, q - qrr, 2 * (qr - qrrr)]) / r
    return turning[:, 2:-2] - np.diff(outward + inward) / (r ** 2 * np.diff(edges))[2:-2]


def check_transport(star, share):
    """The steady luminosity and mean energy at 400 km, over the Monte Carlo's.

    The gas is static, the fields inside 21 km are held, and each cell takes its own step. This
    share of the flux of N is the spectrum's, and the rest the closure's.
    """
    first, last = np.searchsorted(star.r, [21 * KM, 410 * KM]) + [-2, 2]
    r, edges = star.r[first:last], star.edges[first:last + 1]
    fields = star.fields[:, first:last].copy()
    gas, length = star.gas(slice(first + 2, last - 2)), 0.3 * np.diff(edges)[2:-2]
    before = 0
    for step in range(100000):
        closed = evaluator.evaluate({**columns(fields), **star.gas(slice(first, last))},
                                    "Nx,Pxx,Qxxx,spectral_Nx", **star.options)
        closed["Nx"] += share * (closed["spectral_Nx"] - closed["Nx"])
        rate = rate_of_change(fields, r, edges, closed)
        after = evaluator.relax({**columns(fields[:, 2:-2] + length * rate), **gas}, "state",
                                dt=length / C, gas="fixed", **star.options)
        fields[:, 2:-2] = [after["N"], after["E"], after["Fx"] / C, after["Q"], after["Qx"] / C,
                           after["Qxx"]]
        fields[:, -2:] = fields[:, -3:-2] * (r[-3] / r[-2:]) ** 2
        if step % 1000 == 999:
            if abs(before / fields[2, -5] - 1) < 1e-3:
                break
            before = fields[2, -5]
    flux = star.spectrum[last - 5, :, 1]
    luminosity = fields[2, -5] / flux.sum()
    return luminosity, luminosity * (flux / star.energy).sum() / (closed["Nx"][-5] / C)


def main(path, *flags):
    star = Star(path)
    for closure in ("grad5", "grad14"):
        heating, force = check_terms(star, closure)
        print(f"{closure:6} rms error of the heating {heating:.2%}, of the force {force:.2%}")
    passed = heating < 0.01 and force < 0.02
    for share in () if "--no-transport" in flags else (0, 0.5, 1):
        luminosity, energy = check_transport(star, share)
        print(f"with {share:.0%} of spectral_Nx, the steady luminosity is {luminosity:.3f} and "
              f"the mean energy {energy:.3f} of the Monte Carlo's")
        passed = passed and abs(luminosity - 1) < 0.1
    print("passed" if passed else "FAILED")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 1 else __doc__)
