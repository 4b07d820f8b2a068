import sys

import numpy as np
import pytest
import radclosure
from drivers import DRIVERS, Failure, close_beams, send
from programs import BUILD, EXAMPLE_OUTPUT, SOURCE, case, run

every_language = pytest.mark.parametrize("language", DRIVERS)


def places(language, server):
    return [server.address] if language == "node" else [server.address, "embedded"]


def through_every_client(server, *request):
    """Every client, remote and in-process, gives the same bits."""
    results = {(language, place): send(language, place, *request)
               for language in DRIVERS for place in places(language, server)}
    first = results["cpp", "embedded"]
    for way, result in results.items():
        for name, values in first.items():
            assert result[name].tobytes() == values.tobytes(), (way, name)
    return first


def split_case(name):
    table = case(name)
    return ({name: v for name, v in table.items() if not name.startswith("ref_")},
            {name[4:]: v for name, v in table.items() if name.startswith("ref_")})


@pytest.mark.parametrize("name, closure, options", [
    ("grad14_cgs", "grad14", "units=cgs"),
    ("grad14_extinction_psi1.5", "grad14", "units=natural,psi=1.5"),
    ("m1", "m1", "units=natural"),
])
def test_reference_cases(server, name, closure, options):
    inputs, expected = split_case(name)
    got = through_every_client(server, "evaluate", closure, options, inputs, list(expected))
    for column, values in expected.items():
        np.testing.assert_allclose(got[column], values, rtol=0, atol=1e-9 * np.abs(values).max())


def test_bad_cells(server):
    cells = {"E": [3, 1, np.nan], "Fx": [0, 2, 0], "Fy": 0, "Fz": 0}
    got = through_every_client(server, "evaluate", "m1", "units=natural", cells, ["Pxx"])
    np.testing.assert_allclose(got["Pxx"], [1, 1, np.nan])
    assert list(got["status"]) == [0, 1, 16]


def test_relax(server):
    chi = np.array([0, 1, 3])
    cells = {"E": 1, "Fx": 0.5, "Fy": 0, "Fz": 0, "T": 0, "chi_a": chi, "dt": 1}
    got = through_every_client(server, "relax", "m1", "units=natural,gas=fixed", cells, ["E", "dE"])
    np.testing.assert_allclose(got["E"], 1 / (1 + chi))


def test_a_loose_tolerance(server):
    cells = {"E": 1, "Fx": [0.5, 0.9], "Fy": 0, "Fz": 0, "vx": 1e-3, "rho": 1e6, "cv": 1e-6,
             "T": 0.3, "chi_a": 1, "dt": 1}
    exact, loose = (
        through_every_client(server, "relax", "minerbo", options, cells, ["E", "dE"])
        for options in ("units=natural", "units=natural,tolerance=1e-4"))
    assert 0 < np.abs(loose["E"] / exact["E"] - 1).max() < 1e-4
    np.testing.assert_allclose(loose["E"] + loose["dE"], 1, rtol=1e-15)


def test_a_set_with_a_lepton_number(server):
    cells = {"nu.N": [1, 2], "nu.E": 5, "Fx": 1, "Fy": 0, "Fz": 0, "nu.chi_a": 3, "rho": 100,
             "cv": 1, "T": 1, "Ye": 0.3, "dt": 1}
    options = "units=natural,gas=fixed-velocity,sets=nu,nu.lepton=1,nu.emits=none,baryon-mass=1"
    got = through_every_client(server, "relax", "m1", options, cells, ["nu.dN", "Ye"])
    np.testing.assert_allclose([got["nu.dN"], got["Ye"]], [[-0.75, -1.5], [0.3075, 0.315]])


def test_initialize(server):
    got = through_every_client(server, "initialize", "grad14", "units=cgs", {"T": [1, 10]}, ["E"])
    np.testing.assert_allclose(got["E"], [7.565733e-15, 7.565733e-11], rtol=1e-6)


@pytest.mark.parametrize("way", ["by_tcp", "by_unix"])
@pytest.mark.parametrize("cells", [0, 1])
@pytest.mark.parametrize("operation, options, inputs, output, value", [
    ("evaluate", "", {"E": 3, "Fx": 0, "Fy": 0, "Fz": 0}, "Pxx", 1),
    ("relax", ",gas=fixed", {"E": 4, "Fx": 0, "Fy": 0, "Fz": 0, "T": 0, "chi_a": 3, "dt": 1},
     "E", 1),
    ("initialize", "", {"T": 1}, "E", 8 * np.pi**5 / 15),
], ids=["evaluate", "relax", "initialize"])
def test_no_cell_and_one(shared_server, way, cells, operation, options, inputs, output, value):
    columns = {name: np.full(cells, given) for name, given in inputs.items()}
    got = through_every_client(shared_server(way), operation, "m1", "units=natural" + options,
                               columns, [output])
    assert list(got[output]) == pytest.approx(cells * [value])
    assert list(got["status"]) == cells * [0]


@pytest.mark.parametrize("way", ["by_tcp", "by_unix"])
@pytest.mark.parametrize("shape", [(0,), (2, 0), (1,), ()], ids=str)
def test_pythons_constants_beside_no_cell_and_one(shared_server, way, shape):
    with radclosure.connect(shared_server(way).address) as remote:
        got = remote.evaluate({"E": np.full(shape, 3.0), "Fx": 0, "Fy": 0, "Fz": 0}, want="Pxx",
                              closure="m1", units="natural")
    assert np.shape(got["Pxx"]) == shape
    np.testing.assert_allclose(got["Pxx"], 1, rtol=1e-15)


def test_a_batch_far_over_four_mebibytes(server):
    inputs, expected = split_case("grad14")
    inputs = {name: np.resize(values, 100_000) for name, values in inputs.items()}
    got = through_every_client(server, "evaluate", "grad14", "units=natural", inputs,
                               list(expected))
    np.testing.assert_allclose(got["Pxx"], np.resize(expected["Pxx"], 100_000), rtol=1e-8)


@every_language
def test_describe(server, language):
    for place in places(language, server):
        text = run(*DRIVERS[language], "describe", env={"RADCLOSURE_SERVER": place}).stdout
        assert "grad14" in text and "fld-bruenn" in text


@every_language
def test_a_wrong_request_names_its_cause(server, language):
    for place in places(language, server):
        with pytest.raises(Failure, match="missing columns: 'Fx', 'Fy', 'Fz'") as failure:
            send(language, place, "evaluate", "m1", "units=si", {"E": [1]}, ["Pxx"])
        assert failure.value.code == 3


@every_language
def test_no_server(language, closed_port):
    with pytest.raises(Failure, match=closed_port) as failure:
        close_beams(language, closed_port)
    assert failure.value.code == 14


@every_language
def test_proxy_variables_are_ignored(server, language, closed_port):
    proxies = dict.fromkeys(["http_proxy", "https_proxy", "grpc_proxy"], "http://" + closed_port)
    close_beams(language, server.address, env={**proxies, "no_proxy": None, "NO_PROXY": None})


@every_language
def test_the_example_runs_and_is_the_manuals(server, language):
    source, page, command = {
        "cpp": ("close_cells.cc", "cpp.md", [BUILD / "tests/close_cells_cpp"]),
        "c": ("close_cells.c", "c.md", [BUILD / "tests/close_cells_c"]),
        "fortran": ("close_cells.f90", "fortran.md", [BUILD / "tests/close_cells_fortran"]),
        "python": ("close_cells.py", "python.md", [sys.executable, "close_cells.py"]),
        "node": ("node/close_cells.mjs", "connecting.md", ["node", "node/close_cells.mjs"]),
    }[language]
    examples = SOURCE / "client/examples"
    for place in [server.address] if language == "node" else [server.address, None]:
        done = run(*command, cwd=examples, env={"RADCLOSURE_SERVER": place})
        assert (done.stdout, done.stderr) == (EXAMPLE_OUTPUT, "")
    assert (examples / source).read_text() in (SOURCE / "docs" / page).read_text()
