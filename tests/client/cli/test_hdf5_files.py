import os

import h5py
import numpy as np
import pytest
from programs import SOURCE, numbers, radclosure, refusal

M1 = ["--closure", "m1", "--units", "natural", "--dims", "1"]


@pytest.fixture
def snapshot(tmp_path):
    def write(group="/", **datasets):
        with h5py.File(tmp_path / "in.h5", "w") as file:
            for name, values in datasets.items():
                file.require_group(group)[name] = values
        return tmp_path / "in.h5"
    return write


@pytest.mark.parametrize("shape, kind", [
    ((), "f8"), ((1, 1), "f8"), ((0, 3), "f8"), ((16384,), ">f8"), ((37, 29, 41), "f4"),
    ((2, 3, 20011), "f8"), ((5, 1, 7, 11, 97), "i4"),
])
def test_the_shape_is_kept(snapshot, tmp_path, shape, kind):
    energy = (3 + np.arange(np.prod(shape)).reshape(shape)).astype(kind)
    radclosure("eval", snapshot("step/7", E=energy, Fx=0.0), "--group", "step/7", *M1, "-o",
               tmp_path / "out.h5")
    with h5py.File(tmp_path / "out.h5") as file:
        assert file["step/7/Pxx"].shape == file["step/7/status"].shape == shape
        np.testing.assert_allclose(file["step/7/Pxx"][()], energy.astype("f8") / 3, rtol=1e-15)


def test_compressed_chunks(tmp_path):
    energy = np.random.default_rng(1).uniform(1, 2, (30, 40, 50))
    with h5py.File(tmp_path / "in", "w") as file:
        file.create_dataset("erad", data=energy, chunks=(8, 16, 16), compression="gzip")
    done = radclosure("eval", tmp_path / "in", *M1, "--map", "E=erad", "--set", "Fx=0")
    np.testing.assert_allclose(numbers(done.stdout)["Pxx"], energy.ravel() / 3)


def test_options_and_units_are_stored(tmp_path):
    radclosure("eval", "-", "--closure", "m1", "--units", "si", "--dims", "1", "--float32",
               "--keep", "name,r", "-o", tmp_path / "out.h5",
               input="name,r [km],E,Fx\n=a,1.5,3,0\nb,,-1,0\n")
    with h5py.File(tmp_path / "out.h5") as file:
        assert {"closure": "m1", "units": "si", "statistics": "photon", "operation": "evaluate",
                "radclosure_format": 1}.items() <= dict(file.attrs).items()
        assert (file["Pxx"].attrs["units"], file["Pxx"].dtype) == ("J m^-3", "f4")
        assert list(file["status"]) == [0, 1]
        assert file["status"].attrs["flag_meanings"].startswith("repaired limited")
        assert list(file["name"].asstr()) == ["=a", "b"]
        np.testing.assert_equal(file["r"][()], [1.5, np.nan])
        assert file["r"].attrs["units"] == "km"


def test_kept_datasets(snapshot, tmp_path):
    path = snapshot(E=[3.0, 6.0], Fx=0, id=[2**60 + 1, 7], tag=[b"a,b", b"=c"], edges=[0, 1, 2])
    assert radclosure("eval", path, *M1, "--want", "Pxx", "--keep", "id,tag").stdout == (
        f"id,tag,Pxx,status\n{2**60 + 1},\"a,b\",1,ok\n7,'=c,2,ok\n")
    radclosure("eval", path, *M1, "--keep", "id,edges", "-o", tmp_path / "out.h5")
    with h5py.File(tmp_path / "out.h5") as file:
        assert (file["id"][0], list(file["edges"])) == (2**60 + 1, [0, 1, 2])


def test_a_kept_dataset_is_unpacked_for_text(snapshot):
    path = snapshot(E=[3, 6], Fx=0, id=[2**60 + 1, -1], r=np.int16([1, 2]))
    with h5py.File(path, "a") as file:
        file["id"].attrs["_FillValue"], file["r"].attrs["scale_factor"] = -1, 0.5
    done = radclosure("eval", path, *M1, "--want", "Pxx", "--keep", "id,r")
    assert done.stdout == f"id,r,Pxx,status\n{2**60 + 1},0.5,1,ok\nnan,1,2,ok\n"
    assert "unpacked by scale_factor and add_offset: 'r'" in done.stderr


def test_relax_in_place_keeps_the_rest_of_the_file(snapshot):
    path = snapshot("rad", E=np.full((2, 3), 4.0), Fx=0, T=0, chi_a=1, other=[1, 2])
    for _ in range(2):
        radclosure("relax", path, "--group", "rad", *M1, "--gas", "fixed", "--dt", "1", "-o", path)
    with h5py.File(path) as file:
        np.testing.assert_allclose(file["rad/E"], np.ones((2, 3)))
        assert list(file["rad/other"]) == [1, 2]


def test_faults_name_their_cause(snapshot, tmp_path):
    def cause(path, *flags):
        return refusal("eval", path, *M1, *flags, "-o", tmp_path / "out.h5")

    assert "'Fx' has the shape (3), but 'E' has (2)" in cause(snapshot(E=[1, 2], Fx=[0, 0, 0]))
    assert "'E' does not hold plain numbers" in cause(snapshot(E=[b"a"], Fx=0))
    assert "too large for --float32" in cause(snapshot(E=1e60, Fx=0), "--float32")
    path = snapshot("rad", E=1, Fx=0)
    assert "for --group, are 'rad'" in cause(path)
    assert "group 'gas': cannot open it" in cause(path, "--group", "gas")
    with h5py.File(path, "a") as file:
        file["rad/E"].attrs["units"] = np.bytes_("erg/cm^3")
    assert "column 'E' is in 'erg/cm^3'" in cause(path, "--group", "rad")
    with h5py.File(path, "a") as file:
        file.attrs["radclosure_format"] = 2
    assert "use a later radclosure" in cause(path)
    os.truncate(path, 1000)
    assert "truncated" in cause(path)
    assert os.listdir(tmp_path) == ["in.h5"]


def test_format_1_still_opens():
    """relax wrote it, from E = 4 and 8, after one step that halves them."""
    done = radclosure("relax", SOURCE / "tests/cases/format_1.h5", "--group", "rad", *M1, "--gas",
                      "fixed", "--dt", "1")
    np.testing.assert_allclose(numbers(done.stdout)["E"], [1, 2])
