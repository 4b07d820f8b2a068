"""Opacity against energy as users give it: in bins, as a spectrum, and in tables."""

import csv
import io
import itertools

import h5py
import numpy as np
import pytest
from programs import Server, radclosure as command, refusal

import radclosure

K, MEV = 1.380649e-16, 1.602176634e-6
EDGES = [0, 1, 2.5, 6]
NODES, WEIGHTS = np.polynomial.legendre.leggauss(200)
DARK = dict(E=0.0, Fx=0.0, Fy=0.0, Fz=0.0)
BINS = ["--closure", "m1", "--units", "natural", "--opacity", "bins", "--bin-edges", "0,1,2.5,6"]


def planck_mean(chi, cuts):
    """Of a function of ε/kT that is smooth between the cuts."""
    total = 0
    for low, high in zip(cuts, cuts[1:]):
        x = low + (high - low) * (NODES + 1) / 2
        total += (high - low) / 2 * WEIGHTS @ (chi(x) * x ** 3 / np.expm1(x))
    return total * 15 / np.pi ** 4


def binned_mean(chi, kt=1.0):
    shares = [planck_mean(np.ones_like, np.array(ends) / kt) for ends in ([0, 1], [1, 2.5])]
    return chi @ [*shares, 1 - sum(shares)]


def column(done, name):
    return np.array([float(row[name]) for row in csv.DictReader(io.StringIO(done.stdout))])


def write_csv(path, columns):
    rows = zip(*np.broadcast_arrays(*map(np.atleast_1d, columns.values())))
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in [columns, *rows]))
    return path


def write_hdf5(path, datasets):
    with h5py.File(path, "w") as file:
        for name, values in datasets.items():
            file[name] = values
    return path


@pytest.fixture(scope="module")
def embedded():
    return radclosure.connect("embedded")


def test_python_takes_bins_as_columns_or_as_one_array(embedded, server):
    chi = np.random.default_rng(1).uniform(0, 9, (2, 5, 3))
    options = dict(closure="m1", units="natural", opacity="bins", bin_edges=np.array(EDGES))
    apart = {f"chi_a_{i}": chi[..., i] for i in range(3)}
    expected = embedded.evaluate(dict(DARK, T=2.0, **apart), "means", **options)["mean_planck"]
    assert expected == pytest.approx(binned_mean(chi, 2), rel=1e-5)
    for evaluator in (embedded, radclosure.connect(server.address)):
        cells = dict(DARK, T=2.0, chi_a=chi, chi_s=[1, 2, 3])
        assert (evaluator.evaluate(cells, "means", **options)["mean_planck"] == expected).all()
        once = evaluator.relax(dict(cells, rho=1e3, cv=1.0), dt=1, **options)
        assert (evaluator.relax(once, dt=1, **options)["E"] > once["E"]).all()
    for cells, cause in [(dict(chi_a=chi.T), r"shape \(3, 5, 2\).*last axis.*3 bins"),
                         (dict(apart, chi_a_3=1), "'chi_a_3'.*n bins have n [+] 1 edges"),
                         (dict(chi_a_0=1, chi_a_2=1), "missing column: 'chi_a_1'")]:
        with pytest.raises(radclosure.InvalidArgument, match=cause):
            embedded.evaluate(dict(DARK, T=2.0, **cells), "means", **options)


def test_hdf5_takes_one_array_over_many_blocks(tmp_path):
    chi = np.random.default_rng(2).uniform(0, 9, (3, 7000, 3))
    cells = dict(DARK, T=np.ones((3, 7000)), chi_a=chi, chi_s=[1.0, 2, 3])
    path = write_hdf5(tmp_path / "cells.h5", cells)
    command("eval", path, *BINS, "--want", "means", "-o", tmp_path / "means.h5")
    with h5py.File(tmp_path / "means.h5") as file:
        errors = abs(file["mean_planck"] - binned_mean(chi))
    assert (errors < 1e-5 * chi.max(axis=-1)).all()
    step = ["--dt", 1, "--gas", "fixed"]
    command("relax", path, *BINS, *step, "-o", tmp_path / "once.h5")
    command("relax", tmp_path / "once.h5", *BINS, *step, "-o", tmp_path / "twice.h5")
    write_hdf5(path, dict(cells, chi_a=chi[..., :2]))
    assert "last axis must be that of the 3 bins" in refusal("eval", path, *BINS, "--want", "means")


def test_text_takes_bins_and_refuses_one_too_many(tmp_path):
    cells = dict(DARK, T=1, chi_a_0=4, chi_a_1=0, chi_a_2=1)
    done = command("eval", write_csv(tmp_path / "a.csv", cells), *BINS, "--want", "means")
    assert column(done, "mean_planck") == pytest.approx(binned_mean(np.array([4, 0, 1])), rel=1e-5)
    more = write_csv(tmp_path / "b.csv", dict(cells, chi_a_3=1))
    assert "n bins have n + 1 edges" in refusal("eval", more, *BINS, "--want", "means")


@pytest.mark.parametrize("edges, cause", [
    ("1", "one edge"), ("0,2,2", "edge 2 .* not above"), ("-1,2", "edge 0"), ("0,x", "'x'"),
    ("0,inf", "'inf'"), (range(258), "over 256 bins")])
def test_bad_edges_are_refused(embedded, edges, cause):
    with pytest.raises(radclosure.InvalidArgument, match=cause):
        embedded.plan("means", opacity="bins", bin_edges=edges)


def test_256_bins_approach_their_power_law(embedded):
    edges = np.linspace(0, 40, 257)
    light = embedded.initialize(dict(T=1.3, vx=0.3), units="natural")
    cells = dict(light, T=1.0, rho=1e4, cv=0.01)
    options = dict(dt=0.1, units="natural", spectrum_model="positive")
    smooth = embedded.relax(dict(cells, chi_a=1.0), psi=2, **options)
    binned = embedded.relax(dict(cells, chi_a=edges[1:] * edges[:-1] + 0.008), opacity="bins",
                            bin_edges=edges, **options)
    for name in ("N", "E", "Fx", "Q", "Qx", "Qxx", "T"):
        assert binned[name] == pytest.approx(smooth[name], rel=1e-3)


def test_a_spectrum_has_scattering_and_starts_at_zero(tmp_path):
    points = write_csv(tmp_path / "chi.csv", dict(energy=[0, 2, 200], chi_a=[0, 4, 4], chi_s=9))
    words = ["eval", write_csv(tmp_path / "a.csv", dict(DARK, T=1)), "--closure", "m1", "--units",
             "natural", "--opacity", "spectrum", "--spectrum", points, "--want", "means"]
    done = command(*words)
    expected = planck_mean(lambda x: np.minimum(2 * x, 4), [0, 2, 60])
    assert column(done, "mean_planck") == pytest.approx(expected, rel=1e-5)
    assert 12 < column(done, "mean_rosseland") < 13


def test_the_command_notes_the_better_model(tmp_path):
    cells = write_csv(tmp_path / "a.csv", dict(DARK, N=0, T=1, chi_a=1))

    def notes(*flags):
        done = command("eval", cells, "--units", "natural", "--closure", "grad5", *flags)
        return "--spectrum-model positive is better" in done.stderr

    assert notes("--want", "extinction", "--psi", 2)
    assert not notes("--want", "extinction")
    assert not notes("--want", "flux", "--psi", 2)
    assert not notes("--want", "extinction,means", "--psi", 2)
    assert not notes("--want", "extinction", "--psi", 2, "--spectrum-model", "polynomial")


# Power laws in ρ, T and ε, and an exponential in Ye, are what a table interpolates exactly.
AXES = dict(rho=[1e8, 1e10, 1e13], T=[1e9, 1e11], Ye=[0.1, 0.3, 0.5],
            energy=np.geomspace(1e-4, 1e3, 8) * MEV)
GAS = dict(DARK, rho=3e9, T=2e10, Ye=0.4)


def kappa(rho, t, ye, energy):
    return 1e-16 * rho ** 0.3 * t ** -0.2 * np.exp(ye) * (energy / MEV) ** 1.5


def grid():
    values = dict(zip(AXES, np.meshgrid(*AXES.values(), indexing="ij")))
    return dict(values, kappa_a=kappa(*values.values()), kappa_s=2 * kappa(*values.values()))


def table_means(path, cells=GAS, **options):
    with radclosure.connect("embedded", opacity_tables={"t": path}) as evaluator:
        return evaluator.evaluate(cells, "means", closure="m1", opacity="table:t", **options)


@pytest.mark.parametrize("form", ["csv", "shuffled logarithms", "MeV", "hdf5", "hdf5 in MeV"])
def test_a_table_against_energy(tmp_path, form):
    rows = {name: values.ravel() for name, values in grid().items()}
    if form == "shuffled logarithms":
        order = np.random.default_rng(3).permutation(len(rows["T"]))
        rows = {name if name == "Ye" else "log10" + name:
                values[order] if name == "Ye" else np.log10(values[order])
                for name, values in reversed(rows.items())}
    if form == "MeV":
        rows["energy [MeV]"], rows["T [MeV]"] = rows.pop("energy") / MEV, rows.pop("T") * K / MEV
    path = tmp_path / "table"
    write_hdf5(path, {**grid(), **AXES}) if "hdf5" in form else write_csv(path, rows)
    if form == "hdf5 in MeV":
        with h5py.File(path, "a") as file:
            file["energy"][:] /= MEV
            file["energy"].attrs["units"] = "MeV"
    found = table_means(path)
    expected = planck_mean(lambda x: 3e9 * kappa(3e9, 2e10, 0.4, x * K * 2e10), [0, 1, 80])
    assert found["mean_planck"] == pytest.approx(expected, rel=1e-4) and found.status == 0
    in_si = table_means(path, dict(GAS, rho=3e12), units="si")
    assert in_si["mean_rosseland"] == pytest.approx(100 * found["mean_rosseland"], rel=1e-9)
    beyond = table_means(path, dict(GAS, Ye=[0.5, 0.9]))
    assert list(beyond.status) == [0, radclosure.Status.OUTSIDE_TABLE]
    assert beyond["mean_planck"][0] == beyond["mean_planck"][1]


def test_a_server_loads_a_table_that_has_only_energies(tmp_path):
    table = write_hdf5(tmp_path / "dust.h5", dict(energy=[1e-14, 1e-12], kappa_a=[5.0, 5.0]))
    with Server("--opacity-table", f"dust={table}") as server:
        found = radclosure.connect(server.address).evaluate(
            dict(DARK, rho=2.0, T=300.0), "means", closure="m1", opacity="table:dust")
    assert found["mean_rosseland"] == pytest.approx(10, rel=1e-12) and found.status == 0


def test_the_step_stops_at_a_gap_in_a_table(tmp_path):
    """Dust that has evaporated absorbs nothing, so the gas cannot warm beyond that."""
    opacity = {10: 1, 1400: 1, 1500: 0, 3000: 0, 3100: 1, 1e5: 1}
    rows = np.array([(t, e, opacity[t] * e / 1e-12)
                     for t, e in itertools.product(opacity, [1e-16, 1e-10])])
    table = write_csv(tmp_path / "gap.csv", dict(zip(["T", "energy", "kappa_a"], rows.T)))
    with radclosure.connect("embedded", opacity_tables={"t": table}) as evaluator:
        light = evaluator.initialize(dict(T=1e4))
        after = evaluator.relax(dict(light, T=[300.0, 4000.0], rho=1e-12, cv=1e8), dt=1e3,
                                opacity="table:t")
    assert 1400 < after["T"][0] < 1500 and after["T"][1] == pytest.approx(1e4, rel=0.01)
    assert not after.status.any()


@pytest.mark.parametrize("change, cause", [
    (lambda rows: {n: v[:-1] for n, v in rows.items()}, "must fill a grid.*Ye = 0.5"),
    (lambda rows: {n: v for n, v in rows.items() if n != "Ye"}, "given twice"),
    (lambda rows: dict(rows, kappa_a=-rows["kappa_a"]), "'kappa_a'.*out of range"),
    (lambda rows: dict(rows, Ye=3 * rows["Ye"]), "Ye is 1.5"),
    (lambda rows: dict(rows, kappa_abs=rows["T"]), "'kappa_abs' is not read"),
    (lambda rows: {n.replace("energy", "energy [Hz]"): v for n, v in rows.items()}, "'Hz'")])
def test_a_bad_table_in_text_is_refused(tmp_path, change, cause):
    rows = change({name: values.ravel() for name, values in grid().items()})
    with pytest.raises(radclosure.InvalidArgument, match=cause):
        table_means(write_csv(tmp_path / "table.csv", rows))


@pytest.mark.parametrize("change, cause", [
    (dict(kappa_s=grid()["kappa_s"].T), r"\(8, 3, 2, 3\).*\(rho, T, Ye, energy\)"),
    (dict(T=[1e11, 1e9]), "'T' must be one list of rising values"),
    (dict(kappa_a=np.nan * grid()["kappa_a"]), "'kappa_a' holds .?nan"),
    (dict(rho="dense"), "'rho' is not a dataset of plain numbers")])
def test_a_bad_table_in_hdf5_is_refused_in_silence(tmp_path, capfd, change, cause):
    with pytest.raises(radclosure.InvalidArgument, match=cause):
        table_means(write_hdf5(tmp_path / "table.h5", {**grid(), **AXES, **change}))
    assert capfd.readouterr().err == ""


def test_neutrino_scattering_has_the_published_cross_section(embedded):
    """Burrows, Reddy & Thompson (2006): σ₀/4 (ε/mc²)² (1 + 3g²)/4 on neutrons, σ₀ = 1.705e-44 cm².

    The flux is lost at 1 − δ/3 of that, with δ = (1 − g²)/(1 + 3g²). Their σ₀ has cos² θ_C = 0.968.
    """
    g2, line = 1.2754 ** 2, 10 * MEV
    beam = embedded.initialize(dict(E=1.0, T=1e10, ray_x=1, ray_y=0, ray_z=0), light="beam",
                               statistics="fermion")
    for name in ("Q", "Qx", "Qxx"):
        beam[name] = beam[name] / beam["Qxx"] * line
    found = embedded.evaluate(dict(beam, N=1 / line, rho=1.66053907e12, Ye=0.0, T=1e10), "means",
                              statistics="fermion", opacity="neutrino-scattering")
    total = 1e36 * 1.705e-44 / 0.968 / 4 * (10 / 0.510999) ** 2 * (1 + 3 * g2) / 4
    assert found["mean_F"] == pytest.approx(total * (1 - (1 - g2) / (1 + 3 * g2) / 3), rel=2e-3)
    assert found["mean_E"] == 0


def test_bound_free_can_take_stimulated_emission_off(embedded):
    edge = 13.605693 * MEV / 1e6 / (K * 2e5)
    plain, less = (embedded.evaluate(dict(DARK, rho=1e-6, T=2e5), "means", closure="m1",
                                     opacity="bound-free" + more)["mean_planck"]
                   for more in ("", ":stimulated=yes"))
    assert less / plain == pytest.approx(
        planck_mean(lambda x: -np.expm1(-x) / x ** 3, [edge, 60])
        / planck_mean(lambda x: x ** -3.0, [edge, 60]), rel=1e-4)
