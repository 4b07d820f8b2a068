"""Plots each closure's Eddington factor along a snapshot, and the spectrum that grad14 fits.

    python3 compare_closures.py star.h5 star.png

The snapshot is HDF5 in cgs, with the 14 fields, T and x along one axis, and perhaps exact_Pxx.
"""

import sys
import warnings
from typing import Any, Mapping

import h5py
import numpy as np
import radclosure
from matplotlib.figure import Figure
from numpy.typing import NDArray

EV = 1.602176634e-12  # in erg


def fitted_spectrum(evaluator: radclosure.Evaluator, cell: Mapping[str, Any],
                    edges: NDArray[Any]) -> NDArray[Any]:
    """The share of the energy in each bin, in the gas's frame.

    If only one bin absorbs, with chi_a = 1, then mean_E is its share. The outermost bins reach to
    all energies, so there is a spare one at each end.
    """
    padded = np.concatenate([edges[:1] / 2, edges, edges[-1:] * 2])
    one_bin_lit = np.eye(len(padded) - 1)[1:-1]
    return evaluator.evaluate({**cell, "chi_a": one_bin_lit}, "mean_E", opacity="bins",
                              bin_edges=padded)["mean_E"]


def main(source: str, picture: str) -> None:
    # One table serves closures that read different columns.
    warnings.simplefilter("ignore", radclosure.UnusedInputWarning)
    evaluator = radclosure.connect()
    figure = Figure(figsize=(10, 4), constrained_layout=True)
    factors, spectra = figure.subplots(1, 2)

    with h5py.File(source) as snapshot:
        x, energy = snapshot["x"][:], snapshot["E"][:]
        exact = snapshot["exact_Pxx"][:] / energy if "exact_Pxx" in snapshot else None
        if exact is not None:
            factors.semilogx(x, exact, "k.", label="exact")
        for closure in ("grad14", "m1", "minerbo"):
            # Given the file itself, radclosure checks its units.
            result = evaluator.evaluate(snapshot, "Pxx", closure=closure)
            factor = result["Pxx"] / energy
            factors.semilogx(x, factor, label=closure)
            error = "" if exact is None else f", largest error {np.abs(factor - exact).max():.4f}"
            print(f"{closure}: {np.count_nonzero(result.status)} cells not ok{error}")

        edges = EV * np.geomspace(0.03, 10, 61)
        names = [column.name for column in evaluator.plan("mean_E").inputs]
        for place in (0, len(x) // 2, -1):
            cell = {name: snapshot[name][place] for name in names if name in snapshot}
            shares = fitted_spectrum(evaluator, cell, edges)
            spectra.stairs(shares / np.diff(np.log(edges)), edges / EV,
                           label=f"x = {x[place]:.2g} cm")

    factors.set(xlabel="x [cm]", ylabel="Pxx / E", title="Closures")
    spectra.set(xlabel="photon energy [eV]", ylabel="share of E per unit ln energy", xscale="log",
                title="The fitted spectrum")
    factors.legend()
    spectra.legend(loc="upper left")
    figure.savefig(picture)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
