"""Opacity tables in their makers' layouts, filled with laws that interpolation keeps exact."""

import subprocess

import h5py
import numpy as np
import pytest
from programs import Server, radclosure as command, refusal

import radclosure

OUTSIDE = radclosure.Status.OUTSIDE_TABLE
KEV = 1.602176634e-9 / 1.380649e-16
HC = 6.62607015e-27 * 29979245800.0
LOG_TS, LOG_RS = [3.75, 4, 5, 6], [-4, -3, -2]
pytestmark = pytest.mark.filterwarnings("ignore::radclosure.UnusedInputWarning")


def stellar(log_t, log_r, x=0.7, z=0.02):
    return 4 - log_t + 0.5 * log_r + x + 10 * z


def opal():
    mixtures = [(x, z) for x in (0, 0.7) for z in (0, 0.02, 0.1)] + [(1, 0), (0.98, 0.02)]
    titles = [f"TABLE #{i + 1:3}  $made up$  X={x:.4f} Y={1 - x - z:.4f} Z={z:.4f} dXc=0.0000"
              for i, (x, z) in enumerate(mixtures)]
    lines = ["Rosseland means", "", *titles, "***** Tables *****"]
    for title, (x, z) in zip(titles, mixtures):
        lines += ["", title, "", "     log R", "", "logT" + "".join(f"{r:6.1f} " for r in LOG_RS)]
        for t in LOG_TS:
            log_rs = LOG_RS[:2] if t > 5 else LOG_RS
            lines.append(f"{t:.2f}" + "".join(f"{stellar(t, r, x, z):7.3f}" for r in log_rs))
    return "\n".join(lines) + "\n"


def mesa():
    lines = ["made up", "form version X Z logRs logR_min logR_max logTs logT_min logT_max",
             "1 38 0.7 0.02 3 -4.0 -2.0 4 3.75 6.0", "", "   logT    logR = logRho - 3*logT + 18",
             " " * 8 + "".join(f"{r:8.3f}" for r in LOG_RS), ""]
    lines += [f"{t:8.3f}" + "".join(f"{stellar(t, r):8.3f}" for r in LOG_RS) for t in LOG_TS]
    return "\n".join(lines) + "\n\n"


def tops():
    """κ_Rosseland is ρ/T and κ_Planck 3ρ, but at 0.1 keV there is nothing below ρ = 0.5."""
    lines = [" Number of T =   2  Number of rho =   3  Number of materials =   1",
             " WARNING - Requested densities listed below went off table boundaries",
             " Temp        Den Req     Den Used", " 1.0000E-01  1.0000E-02  5.0000E-01",
             " Temperature grid used the following   2 points", " 1.0000E-01  1.0000E+00"]
    for kev in (0.1, 1):
        lines += [" Rosseland and Planck opacities and free electrons",
                  f" Density     Ross opa    Planck opa  No. Free    Av Sq Free  T=  {kev:.4E}"]
        for rho in (0.01, 1, 100):
            used = max(rho, 0.5) if kev < 1 else rho
            lines.append(f" {rho:.4E}  {used / kev:.4E}  {3 * used:.4E}  2.0000E+00  4.0000E+00")
    lines += [" Multigroup opacities", " Energy  Ross mg  Planck mg  for T, density =  0.1  0.01",
              " 1.0000E-03  1.0000E+10  1.0000E+10"]
    return "\n".join(lines)


def plain():
    """κ_Rosseland is T/100, and κ_Planck ten times that."""
    return "rho 2 T 3\n" + "".join(f"{rho} {t} {t / 100} {t / 10}\n"
                                   for rho in (1e-14, 1.0) for t in (10.0, 1e3, 1e4))


def dust(form=3):
    """κ_a is 1000 (λ/µm)^−1.5, κ_s is 400 and g is 1/4."""
    rows = [" ".join(map(str, [w, 1000 * w ** -1.5, 400, 0.25][:form + 1])) for w in (1e-3, 1, 100)]
    return "\n".join(["# made up", "; by formula", f"  {form}   ! format", "  3", "", *rows]) + "\n"


COLUMNS = ":columns=rho,T,kappaR,kappaP"


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    texts = dict(opal=opal(), mesa=mesa(), tops=tops(), plain=plain(), dust=dust(), black=dust(1))
    for name, text in texts.items():
        (folder / name).write_text(text)
    return {name: f"{folder / name}{COLUMNS * (name == 'plain')}" for name in texts}


@pytest.fixture(scope="module")
def kappas(sources):
    evaluator = radclosure.connect("embedded", opacity_tables=sources)

    def find(table, rho, t, **more):
        found = evaluator.evaluate(dict(E=1, Fx=0, Fy=0, Fz=0, rho=rho, T=t, **more), "means",
                                   closure="m1", opacity="table:" + table)
        return found["mean_planck"] / rho, found["mean_rosseland"] / rho, found.status
    return find


def state(log_t, log_r):
    return 10 ** (log_r + 3 * (log_t - 6)), 10.0 ** log_t


@pytest.mark.parametrize("x, z", [(0.7, 0.02), (0.31, 0.005), (0, 0.1), (0.5, 0.07), (0.9, 0.01)])
def test_opal_follows_each_cells_composition(kappas, x, z):
    kappa = 10 ** stellar(4.4, -2.7, x, z)
    found = kappas("opal", *state(4.4, -2.7), hydrogen=x, metals=z)
    assert found == pytest.approx((kappa, kappa, 0))


def test_opal_flags_what_it_lacks(kappas):
    assert kappas("opal", *state(4, -3), hydrogen=0.99, metals=0.01)[2] == 0
    assert kappas("opal", *state(4, -3), hydrogen=0.8, metals=0.1)[2] == OUTSIDE
    assert kappas("opal", *state(4, -3), hydrogen=0.99, metals=0.1)[2] == radclosure.Status.INVALID
    assert kappas("opal", *state(6, -2))[1:] == pytest.approx((10 ** stellar(6, -3), OUTSIDE))
    assert kappas("opal", *state(4, -3), metals=0.2)[1:] == pytest.approx(
        (10 ** stellar(4, -3, z=0.1), OUTSIDE))


def test_mesa(kappas):
    assert kappas("mesa", *state(5.5, -2.2))[1:] == pytest.approx((10 ** stellar(5.5, -2.2), 0))


def test_tops_has_kev_and_knows_where_it_has_no_data(kappas):
    assert kappas("tops", 7, 0.3 * KEV) == pytest.approx((21, 7 / 0.3, 0))
    assert kappas("tops", 0.6, 0.1 * KEV) == pytest.approx((1.8, 6, 0))
    assert kappas("tops", 0.1, 0.1 * KEV) == pytest.approx((1.5, 5, OUTSIDE))


def test_columns_that_the_user_names(kappas):
    assert kappas("plain", 1e-9, 300) == pytest.approx((30, 3, 0))


@pytest.mark.parametrize("t", [3, 300])  # the first is beyond the longest wavelength
def test_dust_has_the_means_of_its_spectrum(kappas, t):
    x = np.geomspace(1e-4, 60, 20000)
    absorption = 1000 * (HC / (x * 1.380649e-16 * t) / 1e-4) ** -1.5
    planck = x ** 4 / np.expm1(x)
    slope = planck * x / -np.expm1(-x)
    expected = (np.average(absorption, weights=planck),
                1 / np.average(1 / (absorption + 300), weights=slope))
    assert kappas("dust", 1e-15, t)[:2] == pytest.approx(0.01 * np.array(expected), 1e-3)
    assert kappas("black", 1e-15, t, dust_to_gas=0.5)[0] == pytest.approx(0.5 * expected[0], 1e-3)


def test_a_join_passes_from_one_table_to_the_other_where_they_overlap(kappas):
    assert kappas("plain:above=opal", 1e-9, 300) == kappas("plain", 1e-9, 300)
    assert kappas("plain:above=opal", *state(4.5, -3)) == kappas("opal", *state(4.5, -3))
    middle = state(3.8, -3)
    blend = 0.8 * np.array(kappas("plain", *middle)) + 0.2 * np.array(kappas("opal", *middle))
    assert kappas("plain:above=opal", *middle) == pytest.approx(blend)
    gap = kappas("plain:above=tops", 1, np.sqrt(1e4 * 0.1 * KEV))
    assert gap == pytest.approx(((1000 + 3) / 2, (100 + 10) / 2, OUTSIDE))
    evaporating = "dust:above=plain:from=1000:to=1500"
    assert kappas(evaporating, 1e-9, 2000) == pytest.approx((200, 20, 0))
    assert kappas(evaporating, 1e-9, 5) == pytest.approx(kappas("dust", 1e-9, 5))


@pytest.mark.parametrize("table, cause", [
    ("dust:above=opal", "needs :from= and :to="), ("opal:above=plain", "swap them"),
    ("plain:above=opal:from=2e4", "positive and rising"),
    ("plain:from=10", ":above=NAME"), ("plain:above=none", "'none' is not loaded")])
def test_a_faulty_join_is_refused(kappas, table, cause):
    with pytest.raises(radclosure.InvalidArgument, match=cause):
        kappas(table, 1, 1)


def means_from(source, rho, t):
    evaluator = radclosure.connect("embedded", opacity_tables={"t": source})
    found = evaluator.evaluate(dict(E=1, Fx=0, Fy=0, Fz=0, rho=rho, T=t), "means", closure="m1",
                               opacity="table:t")
    return found["mean_planck"] / rho, found["mean_rosseland"] / rho, found.status


@pytest.fixture
def read(tmp_path):
    def means(text, rho, t, suffix=""):
        (tmp_path / "table").write_text(text)
        return means_from(f"{tmp_path / 'table'}{suffix}", rho, t)
    return means


def stellar_with(layout, hole, mark):
    """The text of a table with one mark in it, and what follows its file's name."""
    rows = {t: [mark if (t, r) == hole else f"{stellar(t, r):.3f}" for r in LOG_RS] for t in LOG_TS}
    if layout in ("mesa", "opal"):
        head = mesa().splitlines()[:7] if layout == "mesa" else ["logT -4 -3 -2"]
        return "\n".join(head + [f"{t} {' '.join(row)}" for t, row in rows.items()]) + "\n", ""
    names = "log10T,log10rho,log10kappaR"
    points = "".join(f"{t},{r + 3 * (t - 6)},{value}\n"
                     for t, row in rows.items() for r, value in zip(LOG_RS, row))
    return (f"{names}\n{points}", "") if layout == "csv" else (points, f":columns={names}")


@pytest.mark.parametrize("layout", ["mesa", "opal", "csv", "columns"])
@pytest.mark.parametrize("mark", ["-99.999", "9.999", "NaN"])
@pytest.mark.parametrize("log_r, instead", [(-2, -3), (-3, -3)], ids=["edge", "within"])
def test_a_mark_for_no_value_is_no_opacity(read, layout, mark, log_r, instead):
    text, suffix = stellar_with(layout, (4, log_r), mark)
    assert read(text, *state(4, log_r), suffix)[1:] == pytest.approx(
        (10 ** stellar(4, instead), OUTSIDE))
    assert read(text, *state(4, log_r - 0.1), suffix)[2] == OUTSIDE
    assert read(text, *state(5, -2.5), suffix)[1:] == pytest.approx((10 ** stellar(5, -2.5), 0))


def test_a_blank_against_energy_is_no_opacity(read):
    text = "T,energy,kappa_a\n10,1e-20,2\n10,1e-9,2\n100,1e-20,2\n100,1e-9,\n"
    assert read(text, 1, 10) == pytest.approx((2, 2, 0))
    assert read(text, 1, 20) == pytest.approx((2, 2, OUTSIDE))


@pytest.mark.parametrize("change", [
    lambda text: text.replace(" 400", " 400 0.25 7"),
    lambda text: text.replace(" 400", " 400 silicate"),
    lambda text: text.replace("! format", "Format number").replace("\n  3\n", "\n3 Nr of points\n"),
    lambda text: text.replace(" 400", "\n400"),
    lambda text: text.replace(" 400", ", 4.0D+02"),
    lambda text: text + "End of the table\n"],
    ids=["more columns", "labelled rows", "labelled header", "wrapped", "fortran", "last words"])
def test_dust_is_read_as_fortran_reads_lists(read, change):
    """RADMC-3D takes the numbers that it needs, and passes over the rest of their last line."""
    assert change(dust(2)) != dust(2)
    assert read(change(dust(2)), 1e-15, 300) == read(dust(2), 1e-15, 300)


@pytest.mark.parametrize("name", ["opal", "mesa", "tops", "plain", "dust", "csv", "hdf5"])
def test_every_layout_comes_through_a_pipe(sources, tmp_path, name):
    (tmp_path / "csv").write_text("energy,kappa_a\n1e-20,2\n1e-9,3\n")
    with h5py.File(tmp_path / "hdf5", "w") as file:
        file.update(energy=[1e-20, 1e-9], kappa_a=[2, 3])
    source = sources.get(name, str(tmp_path / name))
    path, colon, columns = source.partition(":")
    with subprocess.Popen(["cat", path], stdout=subprocess.PIPE) as writer:
        piped = means_from(f"/dev/fd/{writer.stdout.fileno()}{colon}{columns}", 1e-9, 1e4)
    assert piped == means_from(source, 1e-9, 1e4) and piped[0] > 0


def without_last_line(text):
    return text.rstrip().rpartition("\n")[0] + "\n"


@pytest.mark.parametrize("text, suffix, cause", [
    (without_last_line(opal()), "", "has 3 rows"), (opal().rpartition("TABLE")[0], "", "lists 8"),
    (opal().replace("X=0.9800", "X=0.7000"), "", "second table"),
    (without_last_line(mesa()), "", "promises 4"), (mesa().replace("1 38", "2 38"), "", "form 1"),
    (mesa().rstrip()[:-8], "", "as many in each row"),
    (tops().partition(" 1.0000E+02")[0], "", "cut short"),
    (tops().rpartition(" Rosseland")[0], "", "promises 2"),
    (without_last_line(dust()), "", "cut short"), (dust() + "200 1 1 0\n", "", "only 3"),
    (dust().replace("0.25", "1.25"), "", "g between"),
    (dust(2).replace("  2  ", "3"), "", "another format"),
    (dust().replace("0.25", "0,25"), "", "decimal point"),
    (dust(1).replace("\n  3\n", "\n3\n181\n"), "", "dustkapscatmat"),
    (plain(), "", ":columns=rho,T"), (plain(), ":columns=rho,T,kappa,kappaP", "leave a blank"),
    (plain(), ":columns=rho,T,kappaR", "table:2: this row must have 3"),
    (plain() + "total 1 2 3\n", COLUMNS, "table:8: this row")], ids=lambda value: value[-12:])
def test_a_faulty_file_is_refused_with_its_cause(tmp_path, text, suffix, cause):
    (tmp_path / "table").write_text(text)
    assert cause in refusal("describe", "--opacity-table", f"t={tmp_path / 'table'}{suffix}")


def test_every_client_has_each_tables_range(sources):
    flags = [word for name in sources for word in ("--opacity-table", f"{name}={sources[name]}")]
    with Server(*flags) as server, radclosure.connect(server.address) as remote:
        tables = remote.describe().tables
        printed = command("describe", "--closure", "m1", "--server", server.address).stdout
    assert tables == radclosure.connect("embedded", opacity_tables=sources).describe().tables
    ranges = {(t.name, r.name): (r.lowest, r.highest) for t in tables for r in t.ranges}
    assert ranges["opal", "metals"] == (0, 0.1) and ("mesa", "metals") not in ranges
    assert ranges["mesa", "R"] == pytest.approx((1e-4, 1e-2))
    assert ranges["tops", "T"] == pytest.approx((0.1 * KEV, KEV))
    assert np.array(ranges["dust", "energy"]) / HC == pytest.approx((1e2, 1e7))
    assert "metals       0 to 0.1 [1]" in printed
