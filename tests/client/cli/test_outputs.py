"""An output never destroys what the user had."""

import fcntl
import gzip
import io
import os
import shutil
import subprocess

import h5py
import numpy as np
import pytest
from programs import RADCLOSURE, SOURCE, needs_namespaces, numbers, radclosure, refusal, wait_until

M1 = ["--closure", "m1", "--units", "natural", "--dims", "1"]
PXX = [*M1, "--want", "Pxx"]
HALVE = [*M1, "--gas", "fixed", "--dt", "1"]
CELLS = "E,Fx\n3,0\n6,0\n"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text(CELLS)


def snapshot(path="s.h5", **options):
    file = h5py.File(path, "w", **options)
    file.update(E=[3.0, 6.0], Fx=0.0, T=0.0, chi_a=1.0)
    return file


def content(path):
    with open(path, "rb") as file:
        return file.read()


def store(path, data):
    with open(path, "wb") as file:
        file.write(data)


@pytest.mark.parametrize("name, block", [("s.athdf", 0), ("s.mat", 512), ("s.csv", 2048)])
def test_hdf5_is_known_by_its_content(name, block):
    snapshot(name, userblock_size=block).close()
    with open(name, "r+b") as file:
        file.write(b"title\n"[:block])
    first = content(name)[:block]
    assert "warning" not in radclosure("eval", name, *PXX, "-o", name).stderr
    with h5py.File(name) as file:
        assert (list(file["E"]), list(file["Pxx"])) == ([3, 6], [1, 2])
    assert content(name)[:block] == first


def npy():
    data = io.BytesIO()
    np.save(data, np.arange(3.0))
    return data.getvalue()


@pytest.mark.parametrize("name, data", [
    ("a.npy", npy()), ("a.csv", gzip.compress(b"E\n")), ("a.hdf", b"\x0e\x03\x13\x01\0\x10"),
    ("a.nc", b"CDF\x01\0\0\0\0"), ("a", b"SIMPLE  =  T".ljust(28800 * 3) + b"\0"),
    ("a.h5", np.linspace(1, 2, 50).tobytes()), ("a.dat", np.arange(1, 9, dtype="i2").tobytes()),
], ids=range(7))
def test_a_file_of_another_format_stays(name, data):
    store(name, data)
    assert "neither a text table nor HDF5" in refusal("eval", "in.csv", *PXX, "-o", name)
    assert content(name) == data


@pytest.mark.parametrize("data", [b"", b"caf\xe9\r\n", "E\n1\n".encode("utf-16")])
def test_text_is_replaced(data):
    store("out", data)
    assert radclosure("eval", "in.csv", *PXX, "-o", "out").stderr == ""
    assert content("out") == b"Pxx,status\n1,ok\n2,ok\n"


@pytest.mark.parametrize("flags, phrase", [
    (["-o", "a.npy"], "a.npy is written as CSV, though its name suggests NumPy"),
    (["-o", "a.NC"], "a.NC is written as CSV, though its name suggests netCDF"),
    (["--float32", "--output-group", "g"], "the output is text, so these flags have no effect: "
                                           "--float32, --output-group"),
    (["--group", "g"], "the input is text, so --group has no effect"),
])
def test_text_that_was_not_meant_gets_a_warning(flags, phrase):
    assert "warning: " + phrase in radclosure("eval", "in.csv", *PXX, *flags).stderr


@pytest.mark.parametrize("flag", ["--opacity-table=t=", "--spectrum=", "--token-file="])
def test_another_input_is_not_the_output(flag):
    opacity = "spectrum" if "spectrum" in flag else "columns"
    table = b"T,rho,kappaP,energy,chi_a\n1,1,1,1,1\n1,2,1,2,1\n2,1,1,3,1\n2,2,1,4,1\n"
    store("table.csv", table)
    os.symlink("table.csv", "out.csv")
    assert "this command reads it" in refusal(
        "eval", "in.csv", "--closure", "grad5", "--opacity", opacity, flag + "table.csv", "-o",
        "out.csv")
    assert content("table.csv") == table


def test_a_text_table_takes_its_results_only_if_it_loses_no_column():
    assert "would lose the columns 'E' 'Fx'" in refusal("eval", "in.csv", *PXX, "-o", "./in.csv")
    with open("in.csv") as table:
        assert "would lose" in refusal("eval", "-", *PXX, "-o", "in.csv", stdin=table)
    assert content("in.csv") == CELLS.encode()
    radclosure("eval", "in.csv", *PXX, "--keep", "E,Fx", "-o", "in.csv")
    assert content("in.csv") == b"E,Fx,Pxx,status\n3,0,1,ok\n6,0,2,ok\n"
    store("in.csv", b"E,Fx,T,chi_a,chi_s\n4,0,0,1,7\n")
    for _ in range(2):
        radclosure("relax", "in.csv", *HALVE, "-o", "in.csv")
    after = numbers(content("in.csv").decode())
    assert [after["E"][0], after["chi_s"][0]] == pytest.approx([1, 7])


def test_an_open_stream_is_added_to():
    with open("in.csv", "a") as log:
        name = f"/dev/fd/{log.fileno()}"
        assert "reads it" in refusal("eval", "in.csv", *PXX, "-o", name, pass_fds=[log.fileno()])
        radclosure("eval", "-", *PXX, "-o", name, input=CELLS, pass_fds=[log.fileno()])
    assert content("in.csv").decode() == CELLS + "Pxx,status\n1,ok\n2,ok\n"


@pytest.mark.parametrize("name", ["out.csv", "out.h5"])
def test_links_and_access_stay(name):
    os.mkdir("far")
    os.symlink("far/results", name)
    radclosure("eval", "in.csv", *PXX, "-o", name)
    first = content("far/results")
    os.link("far/results", "backup")
    os.chmod(name, 0o640)
    if os.getuid() == 0:
        os.chown(name, 12, 34)
    before = os.stat(name)
    assert "other hard links keep" in radclosure("eval", "in.csv", *M1, "-o", name).stderr
    after = os.stat(name)
    assert os.path.islink(name) and content("backup") == first != content(name)
    assert (after.st_mode, after.st_uid, after.st_gid) == (0o100640, before.st_uid, before.st_gid)
    assert os.listdir("far") == ["results"]


def test_extended_attributes_stay():
    store("out.csv", b"")
    try:
        os.setxattr("out.csv", "user.origin", b"run 7")
    except OSError:
        pytest.skip("this file system has none")
    radclosure("eval", "in.csv", *PXX, "-o", "out.csv")
    assert os.getxattr("out.csv", "user.origin") == b"run 7"


def test_a_group_in_another_file_is_left_alone():
    snapshot("other.h5").close()
    with snapshot() as file:
        file["far"] = h5py.ExternalLink("other.h5", "/")
    before = content("other.h5")
    assert "is in another file" in refusal("eval", "s.h5", *PXX, "-o", "s.h5", "--output-group",
                                           "far/new")
    assert content("other.h5") == before


def test_a_later_format_is_left_alone():
    with snapshot() as file:
        file.attrs["radclosure_format"] = 2
    assert "use a later radclosure" in refusal("eval", "in.csv", *PXX, "-o", "s.h5")


def test_foreign_attributes_stay():
    theirs = {"gamma": 1.4, "units": "code", "dt": np.float32(0.5), "closure": "m1"}
    with snapshot() as file:
        file.attrs.update(theirs)
    notes = radclosure("relax", "s.h5", *HALVE, "-o", "s.h5").stderr
    assert "they stay and do not describe this run: 'dt', 'gamma', 'units'" in notes
    with h5py.File("s.h5", "a") as file:
        assert (file.attrs["gas"], file["E"].attrs["dt"]) == ("fixed", "1")
        file.attrs["psi"] = theirs["psi"] = "mine"
    radclosure("eval", "s.h5", *PXX[2:], "--closure", "minerbo", "-o", "s.h5")
    with h5py.File("s.h5") as file:
        assert theirs.items() <= dict(file.attrs).items()
        assert (file.attrs["operation"], file["Pxx"].attrs["closure"]) == ("evaluate", "minerbo")


def test_what_the_first_release_wrote_is_known():
    shutil.copy(SOURCE / "tests/cases/format_1.h5", "s.h5")
    with h5py.File("s.h5", "a") as file:
        file["rad"].attrs["psi"] = "mine"
    notes = radclosure("relax", "s.h5", "--group", "rad", *HALVE[:-1], 3, "-o", "s.h5").stderr
    assert "did not write" not in notes and notes.endswith("describe this run: 'psi'\n")
    with h5py.File("s.h5") as file:
        assert [file["rad"].attrs[name] for name in ("dt", "psi")] == ["3", "mine"]
        assert file["rad/E"].attrs["dt"] == "3"
        np.testing.assert_allclose(file["rad/E"], [0.5, 1])


def test_a_replaced_dataset_is_noted_and_hands_on_what_it_had():
    with snapshot() as file:
        del file["E"]
        energy = file.create_dataset("E", data=np.int16([3, 6]), maxshape=(None,))
        energy.attrs.update(long_name="energy", units="MeV^4", scale_factor=2.0, gamma=[1, 2])
        file["x"] = [10, 20]
        file["x"].make_scale("x")
        energy.dims[0].attach_scale(file["x"])
        file.attrs["main"] = energy.ref
        file["index"] = np.array([energy.regionref[1:]], h5py.regionref_dtype)
        file["old/chi_a"] = file["chi_a"]
        file["chi_s"] = np.float32(2)
    notes = radclosure("relax", "s.h5", *HALVE, "-o", "s.h5").stderr
    assert "datasets that radclosure did not write: 'E', 'Fx', 'T', 'chi_a'\n" in notes
    assert "only for the replaced values: 'scale_factor'\n" in notes
    assert "did not write" not in radclosure("relax", "s.h5", *HALVE, "-o", "s.h5").stderr
    with h5py.File("s.h5") as file:
        energy = file["E"]
        np.testing.assert_allclose(energy, [1.5, 3])
        assert (energy.attrs["long_name"], energy.attrs["units"]) == ("energy", "MeV^4")
        assert (list(energy.attrs["gamma"]), energy.maxshape) == ([1, 2], (None,))
        assert energy.dims[0][0] == file["x"] and h5py.h5ds.is_attached(energy.id, file["x"].id, 0)
        assert file[file.attrs["main"]] == file[file["index"][0]] == energy
        assert energy[file["index"][0]] == pytest.approx([3])
        assert (file["old/chi_a"].shape, file["chi_s"].shape, file["chi_s"].dtype) == ((), (), "f4")
    before = content("s.h5")
    assert "'E', which would change its shape" in refusal(
        "eval", "-", *M1, "--want", "state", "-o", "s.h5", input=CELLS + "9,0\n")
    assert content("s.h5") == before


@pytest.mark.parametrize("version", ["earliest", "latest"])
def test_attributes_of_any_type_and_size_are_handed_on(version):
    odd = {"large": np.arange(20000.0), "none": h5py.Empty("f8"), "flag": True, "names": ["a", "b"]}
    with snapshot(libver=version) as file:
        for name in ("Pxx", "r"):
            file.create_dataset(name, data=[7, 7], track_order=True).attrs.update(odd)
        file.create_dataset("packed", data=[file["Pxx"].ref] * 999, dtype=h5py.ref_dtype,
                            compression="lzf")
        file.create_dataset("links", (4,), h5py.ref_dtype, compression=301,
                            allow_unknown_filter=True).id.write_direct_chunk((0,), bytes(8))
    assert "cannot read 'links'" in radclosure("eval", "s.h5", *PXX, "-o", "s.h5").stderr
    radclosure("eval", "s.h5", *PXX, "--keep", "r", "-o", "out.h5")
    with h5py.File("s.h5") as file, h5py.File("out.h5") as out:
        assert file[file["packed"][998]] == file["Pxx"]
        for dataset in (file["Pxx"], out["r"]):
            np.testing.assert_equal({name: dataset.attrs[name] for name in odd}, odd)


def test_a_wrong_unit_is_not_handed_on():
    with snapshot() as file:
        file["Pxx"] = [7, 7]
        file["Pxx"].attrs["units"] = "Pa"
    assert "replaced values: 'units'" in radclosure("eval", "s.h5", *PXX, "-o", "s.h5").stderr
    with h5py.File("s.h5") as file:
        assert file["Pxx"].attrs["units"] == "energy^4"


def test_a_step_in_place_reads_its_own_result_beside_a_name_with_a_unit():
    with snapshot() as file:
        file.move("E", "E [MeV^4]")
    for _ in range(2):
        radclosure("relax", "s.h5", *HALVE, "-o", "s.h5")
    with h5py.File("s.h5") as file:
        np.testing.assert_allclose([file["E"], file["E [MeV^4]"]], [[0.75, 1.5], [3, 6]])


@pytest.fixture(params=["earliest", "latest"])
def with_scales(request):
    with snapshot(libver=request.param, track_order=True) as file:
        file.update({"x": [10, 20], "zone": [1, 2], "r [cm]": [5, 6]})
        file["x"].make_scale("x")
        file["zone"].attrs.update({f"remark {i}": "a" * i for i in range(12)})
        for name in ("E", "zone"):
            file[name].dims[0].attach_scale(file["x"])
        file["zone"].attrs["radius"] = file["r [cm]"].ref
        pair = np.dtype([("weight", "f4"), ("to", h5py.ref_dtype)])
        file["pairs"] = np.array([(1, file["x"].ref), (2, file["E"].ref)], pair)


@pytest.mark.parametrize("path, group", [("out.h5", "/"), ("s.h5", "new"), ("s.h5", "/")])
def test_kept_scales_and_references_follow_their_copies(with_scales, path, group):
    for _ in range(2):
        notes = radclosure("eval", "s.h5", *PXX, "--keep", "zone,x,r,pairs", "-o", path,
                           "--output-group", group).stderr
        assert "did not write" not in notes
        assert ("'pairs' to objects that are not kept are null" in notes) == (path == "out.h5")
        with h5py.File(path) as file:
            out = file[group]
            assert out["zone"].dims[0].values() == [out["x"]]
            users = {file[entry[0]].name for entry in out["x"].attrs["REFERENCE_LIST"]}
            assert users - {"/E"} == {out[name].name for name in ("zone", "Pxx", "status")}
            assert file[out["zone"].attrs["radius"]] == out["r [cm]"]
            assert (list(out["r [cm]"]), out["zone"].attrs["remark 3"]) == ([5, 6], "aaa")
            first, second = out["pairs"]["to"]
            assert file[first] == out["x"]
            assert not second if path == "out.h5" else file[second] == file["E"]


def test_a_scale_or_its_user_is_kept_alone(with_scales):
    radclosure("eval", "s.h5", *PXX, "--keep", "x,r [cm]", "-o", "scale.h5")
    radclosure("eval", "s.h5", *PXX, "--keep", "zone", "-o", "user.h5")
    with h5py.File("scale.h5") as scale, h5py.File("user.h5") as user:
        assert scale["Pxx"].dims[0].values() == [scale["x"]] and "r [cm]" in scale
        assert user["zone"].dims[0].values() == [user["x"]] and list(user["x"]) == [10, 20]


@pytest.mark.parametrize("name, room", [("s.h5", "1m"), ("s.h5", "1700k"), ("new.csv", "1m")])
def test_a_full_disk_is_named(name, room):
    """The disk fills under the snapshot's copy, under its results, and under text."""
    needs_namespaces("-rm")
    with h5py.File("s.h5", "w") as file:
        file.update(E=np.linspace(1, 2, 100_000), Fx=0.0)
    os.mkdir("disk")
    script = (f'mount -t tmpfs -o size={room} none disk && cp s.h5 disk && cd disk && ! "$@" && '
              "cmp s.h5 ../s.h5 && ls -A")
    done = subprocess.run(["unshare", "-rm", "sh", "-c", script, "sh", RADCLOSURE, "eval", "s.h5",
                           *PXX, "-o", name], capture_output=True, text=True)
    assert f"{name}: cannot write it: No space left on device; the disk is full" in done.stderr
    assert done.stdout == "s.h5\n"


def test_results_that_single_precision_cannot_hold():
    def flags(rows):
        store("in.csv", f"E,Fx\n{rows}".encode())
        return "eval", "in.csv", *M1, "--want", "E,Fx,Pxx", "--float32", "-o", "out.h5"

    assert "'E' holds at most 6e-48, which is too small" in refusal(*flags("3e-48,0\n6e-48,0\n"))
    assert "'Fx' holds at most 1e-40" in refusal(*flags("3,-1e-40\n"))
    assert not os.path.exists("out.h5")
    assert "become 0: 1 in 'E', 1 in 'Pxx'" in radclosure(*flags("3e-48,0\n3,0\n")).stderr
    assert "float32" not in radclosure(*flags("3e-37,0\n0,0\n")).stderr
    with h5py.File("out.h5") as file:
        np.testing.assert_allclose(file["Pxx"], [1e-37, 0], rtol=1e-7)


def test_a_kept_virtual_dataset_takes_its_values_along():
    with snapshot() as file:
        layout = h5py.VirtualLayout((2,), "f8")
        layout[:] = h5py.VirtualSource(".", "E", (2,))
        file.create_virtual_dataset("view", layout)
    radclosure("eval", "s.h5", *PXX, "--keep", "view", "-o", "out.h5")
    with h5py.File("out.h5") as file:
        assert list(file["view"]) == [3, 6]


class Run(subprocess.Popen):
    """It stays between its copy and its rename until its input ends."""

    def __init__(self, group):
        super().__init__([RADCLOSURE, "eval", "-", *PXX, "-o", "s.h5", "--output-group", group],
                         stdin=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        self.stdin.write(CELLS)
        self.stdin.flush()

    def finish(self):
        return self.communicate(timeout=60)[1], self.returncode


def has_draft():
    return any(name.endswith(".part") for name in os.listdir())


@pytest.mark.parametrize("exists", [True, False])
def test_runs_take_turns(exists):
    if exists:
        snapshot().close()
    with Run("a") as first:
        wait_until(has_draft)
        later = [Run(group) for group in "bcd"]
        for run in later:
            assert "waiting for another run" in run.stderr.readline()
            run.stdin.close()
        assert first.finish() == ("", 0)
    assert [run.wait(60) for run in later] == [0, 0, 0]
    with h5py.File("s.h5") as file:
        assert [list(file[group]["Pxx"]) for group in "abcd"] == [[1, 2]] * 4
    assert sorted(os.listdir()) == ["in.csv", "s.h5"]


def test_steps_in_place_at_the_same_time_all_count():
    snapshot().close()
    runs = [subprocess.Popen([RADCLOSURE, "relax", "s.h5", *HALVE, "-o", "s.h5"]) for _ in range(5)]
    assert [run.wait(60) for run in runs] == [0] * 5
    with h5py.File("s.h5") as file:
        np.testing.assert_allclose(file["E"], [3 / 32, 6 / 32])


def test_a_program_that_has_the_file_open():
    with snapshot() as file:
        for source in ("in.csv", "s.h5"):
            assert "open for writing" in refusal("eval", source, *PXX, "-o", "s.h5")
        assert "open for writing" in refusal("eval", "s.h5", *PXX)
        file["late"] = 1
    with h5py.File("s.h5") as reader:
        radclosure("eval", "s.h5", *PXX, "-o", "s.h5")
        assert list(reader["E"]) == [3, 6]
    with h5py.File("s.h5") as file:
        assert {"late", "Pxx"} <= set(file)


def test_a_writer_is_kept_out_until_the_end_or_a_signal():
    snapshot().close()
    with Run("a") as run, open("s.h5") as file:
        wait_until(has_draft)
        with pytest.raises(OSError, match="lock"):
            h5py.File("s.h5", "r+")
        run.terminate()
        run.wait()
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    assert sorted(os.listdir()) == ["in.csv", "s.h5"]


@pytest.mark.parametrize("change", ["made", "replaced", "written"])
def test_a_change_that_ignores_the_lock_is_not_lost(change):
    if change != "made":
        snapshot().close()
    with snapshot("theirs.h5") as file:
        file["more"] = np.arange(1000)
    theirs = content("theirs.h5")
    with Run("a") as run:
        wait_until(has_draft)
        store("s.h5", theirs) if change == "written" else os.rename("theirs.h5", "s.h5")
        message, code = run.finish()
    assert code == 1 and ("another program changed it" in message or change == "written")
    assert content("s.h5") == theirs
