import re
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import radclosure
from programs import SOURCE, run

M1 = {"closure": "m1", "units": "natural"}
AT_REST = {"Fx": 0, "Fy": 0, "Fz": 0}


def pressure(evaluator, cells):
    return evaluator.evaluate(cells, "Pxx", **M1)["Pxx"]


GRID = np.arange(1.0, 121).reshape(4, 5, 6)


@pytest.mark.parametrize("energy", [
    GRID, GRID.T, GRID[::2, ::-1, 1], GRID.ravel()[::-3], GRID.astype("f4"), GRID.astype(">f8"),
    GRID.astype(int), [[3, 6]], 3, np.empty((0, 2)),
], ids=range(10))
def test_any_array_keeps_its_shape(evaluator, energy):
    result = evaluator.evaluate({"E": energy, **AT_REST}, **M1)
    assert result["Pxx"].shape == result.status.shape == np.shape(energy)
    np.testing.assert_allclose(result["Pxx"], np.asarray(energy, "f8") / 3, rtol=1e-15)
    assert list(result) == ["Pxx", "Pxy", "Pxz", "Pyy", "Pyz", "Pzz", "status"]


def test_columns_broadcast(evaluator):
    got = pressure(evaluator, {**AT_REST, "E": [[3], [6]], "Fx": [0, 0, 3]})
    assert got.shape == (2, 3)
    np.testing.assert_allclose([got[0, 0], got[1, 1], got[0, 2]], [1, 2, 3])


def test_structured_arrays_and_data_frames(evaluator):
    packed = np.zeros(3, [("tag", "S3"), ("E", "f8"), ("Fx", ">f4"), ("Fy", "i1"), ("Fz", "f8")])
    packed["E"] = [3, 6, 9]
    frame = pd.DataFrame({"name": list("abc"), "E": [3, 6, 9], **AT_REST}, index=[7, 5, 6])
    for cells in (packed, packed.view(np.recarray), frame):
        np.testing.assert_allclose(pressure(evaluator, cells), [1, 2, 3])
    assert len(pd.DataFrame(evaluator.evaluate(frame, **M1))) == 3


def test_statuses(evaluator):
    energy = np.ma.array([3, -1, 3], mask=[0, 0, 1])
    status = evaluator.evaluate({"E": energy, **AT_REST}, **M1).status
    assert [radclosure.status_text(s) for s in status] == ["ok", "repaired", "invalid"]
    assert radclosure.status_text(3 + 4096) == "repaired+limited+4096"
    for bit in evaluator.describe().statuses:
        assert radclosure.Status[bit.name.upper()] == bit.mask


def test_a_result_feeds_the_next_step(evaluator):
    gas = {"rho": 1, "cv": 1, "chi_a": 1}
    light = evaluator.initialize({"T": [1, 2]}, units="natural")
    before = {**light, **gas, "T": 0.5}
    after = evaluator.relax(before, dt=0.1, units="natural", gamma=1.4, cv_power=0)
    np.testing.assert_allclose(after["E"] + after["T"], light["E"] + 0.5)
    later = evaluator.relax({**after, **gas, "dt": 1e12}, units="natural")
    np.testing.assert_allclose(later["E"], 8 * np.pi**5 / 15 * later["T"]**4, rtol=1e-9)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("gas", ["free", "fixed"])
def test_a_step_repeats_what_it_leaves_as_it_is(evaluator, gas):
    """Scattering on a heavy gas divides F by 1 + chi_s dt in each step."""
    given = {"chi_s": np.array([1.0, 3.0]), "dt": 1, "gxx": 4, "rho": 1e20, "cv": 1}
    cells = {**AT_REST, "E": 1, "Fx": 0.16, "T": 0, **given}
    for _ in range(2):
        cells = evaluator.relax(cells, gas=gas, **M1)
    np.testing.assert_allclose(cells["Fx"], [0.04, 0.01])
    assert {values.shape for values in cells.values()} == {(2,)} and given.keys() <= cells.keys()
    assert not np.shares_memory(cells["chi_s"], given["chi_s"])
    assert list(evaluator.relax(cells, "dE", **M1)) == ["dE", "status"]


class Variable:
    """Like netCDF4's, it gives a masked array and has its attributes as members."""

    units = "J/m3"

    def __array__(self, *arguments, **options):
        return np.ma.array([3, 1e37], mask=[0, 1])


@pytest.mark.parametrize("energy", [
    Variable(), [np.ma.array([3, 9], mask=[0, 1])], [3, np.ma.masked],
    pd.Series([3, None], dtype="Int64"),
], ids=range(4))
def test_a_mask_is_kept_in_any_container(energy):
    result = radclosure.connect().evaluate({"E": energy, **AT_REST}, closure="m1", units="si")
    np.testing.assert_allclose(result["Pxx"].ravel(), [1, np.nan])


class Labelled(np.ndarray):
    """Like xarray's arrays, it moves what it has applied from its attributes to its encoding."""

    attrs = {"scale_factor": 3, "valid_max": 1}
    encoding = {}


def test_attributes_are_applied_once_and_only_where_they_are_a_columns_own():
    raw, unpacked = np.array([1]).view(Labelled), np.array([3.0]).view(Labelled)
    unpacked.attrs, unpacked.encoding = {"valid_max": 1}, {"scale_factor": 3}
    frame = pd.DataFrame({"E": [3]})
    frame.attrs["scale_factor"] = 0.5
    for energy in (raw, unpacked, frame["E"]):
        assert pressure(radclosure.connect(), {"E": energy, **AT_REST}) == pytest.approx([1])


def test_a_unit_in_a_name_is_checked(evaluator):
    cells = pd.DataFrame({"E [MeV^4]": [12], "gxx (1)": 4, **AT_REST})
    assert pressure(evaluator, cells) == pytest.approx([1])
    with pytest.raises(ValueError, match=r"'E' is in 'MeV\^4', but with units='cgs'"):
        evaluator.evaluate(cells, closure="m1")


@pytest.mark.parametrize("cells, phrase", [
    ({"E": 1}, "missing columns: 'Fx', 'Fy', 'Fz'"),
    ({**AT_REST, "E": [1, 2], "Fx": [0, 0, 0]}, r"E \(2,\), Fx \(3,\)"),
    ({**AT_REST, "E": ["hot"]}, "'E' does not hold real numbers"),
    ({**AT_REST, "E": 1j}, "complex"),
    ({**AT_REST, "E": np.timedelta64(1, "ms")}, "dates or times"),
    ({**AT_REST, "E": Variable()}, "'E' is in 'J/m3'"),
    (np.ones((3, 4)), "no column names"),
])
def test_wrong_input_names_its_cause(evaluator, cells, phrase):
    with pytest.raises(ValueError, match=phrase):
        pressure(evaluator, cells)


def test_a_near_name_gets_a_warning(evaluator):
    with pytest.warns(UserWarning, match="'Vx' is ignored; did you mean 'vx'"):
        evaluator.evaluate({"E": 1, **AT_REST, "T": 1, "chi_a": 1, "Vx": 0.5}, "G_E", **M1)


def test_a_closed_evaluator_says_so(evaluator):
    evaluator.close()
    with pytest.raises(radclosure.InvalidArgument, match="closed"):
        evaluator.describe()


def test_threads_share_an_evaluator(evaluator):
    with ThreadPoolExecutor(8) as pool:
        got = pool.map(lambda k: pressure(evaluator, {"E": k * GRID, **AT_REST}), range(24))
        np.testing.assert_allclose(list(got), [k * GRID / 3 for k in range(24)])


def test_both_ways_describe_the_same(server):
    here, there = radclosure.connect(), radclosure.connect(server.address)
    assert here.describe() == there.describe()
    assert here.describe().version == radclosure.__version__
    assert here.plan("dE", operation="relax") == there.plan("dE", operation="relax")


FORK = """
import os, signal, sys, radclosure
evaluator = radclosure.connect()
def in_child():
    if os.fork() == 0:
        signal.alarm(60)
        try:
            evaluator.describe()
        except radclosure.Error as error:
            evaluator.close()
            os._exit(error.code)
        os._exit(0)
    return os.waitstatus_to_exitcode(os.wait()[1])
print(in_child(), bool(evaluator.describe()), in_child(), bool(evaluator.describe()))
"""


def test_a_child_of_fork_works_or_gets_a_clear_error(server):
    assert run(sys.executable, "-c", FORK).stdout == "0 True 0 True\n"
    remote = run(sys.executable, "-c", FORK, env={"RADCLOSURE_SERVER": server.address})
    assert remote.stdout == "0 True 9 True\n"


def test_a_missing_library_is_explained(tmp_path):
    done = run(sys.executable, "-c", "import radclosure; radclosure.connect()", check=False,
               env={"RADCLOSURE_LIBRARY": tmp_path / "none"})
    assert "Install the C library" in done.stderr


def test_the_generated_messages_are_current(tmp_path):
    run(SOURCE / "proto/generate_python.sh", tmp_path)
    path = "radclosure/v1/closure_service_pb2.py"
    # Each release of protoc writes other Python around the same descriptor.
    fresh, kept = (re.search(r"AddSerializedFile\(.*", (folder / path).read_text())[0]
                   for folder in (tmp_path, SOURCE / "client/python"))
    assert fresh == kept
