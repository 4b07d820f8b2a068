"""The command line and Python read an HDF5 file alike, and as it was meant."""

import os
import warnings

import h5py
import numpy as np
import pytest
import radclosure
from programs import numbers
from programs import radclosure as command

NAN = np.nan
NETCDF_FILL = 9.969209968386869e36


class Refused(Exception):
    pass


def by_command(units):
    done = command("eval", "run/in.h5", "--closure", "m1", "--units", units, "--want", "E",
                   check=False)
    if done.returncode == 1:
        raise Refused(done.stderr)
    said = [line for line in done.stderr.splitlines() if "warning" in line or "cannot" in line]
    return numbers(done.stdout)["E"], "".join(said)


def by_python(units):
    with h5py.File("run/in.h5") as file, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            energy = radclosure.connect().evaluate(file, "E", closure="m1", units=units)["E"]
        except radclosure.InvalidArgument as error:
            raise Refused(error) from None
    return energy, "".join(str(warning.message) for warning in caught)


@pytest.fixture(params=[by_command, by_python])
def read(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.mkdir("run")

    def check(expected=None, warning=None, units="natural"):
        energy, said = request.param(units)
        np.testing.assert_allclose(energy, expected, rtol=1e-15)
        assert warning in said if warning else said == ""
    return check


def at_rest(**options):
    file = h5py.File("run/in.h5", "w", **options)
    file.update(Fx=0, Fy=0, Fz=0)
    return file


def store(values, attributes, **options):
    with at_rest() as file:
        file.create_dataset("E", data=values, **options).attrs.update(attributes)


@pytest.mark.parametrize("stored, attributes, expected", [
    (np.int16([100, 200, -32767]),
     {"scale_factor": 0.01, "add_offset": 2.0, "_FillValue": np.int16(-32767)}, [3, 4, NAN]),
    ([3, NETCDF_FILL], {"_FillValue": [NETCDF_FILL]}, [3, NAN]),
    (np.float32([3, 1e20, 99]), {"missing_value": [1e20, 99]}, [3, NAN, NAN]),
    ([3, 999], {"missing_value": "999", "scale_factor": "2"}, [6, NAN]),
    ([1, 2, 3, 4], {"valid_range": [2, 3], "scale_factor": 10}, [NAN, 20, 30, NAN]),
    (np.float32([0.01, 0.1, 0.2]), {"valid_min": 0.05, "valid_max": 0.1},
     [NAN, np.float32(0.1), NAN]),
    (np.int8([3, -56, -1]), {"_Unsigned": "true", "_FillValue": np.int8(-1)}, [3, 200, NAN]),
    (5, {"add_offset": 1}, [6]),
], ids=range(8))
def test_packed_and_missing_values(read, stored, attributes, expected):
    store(stored, attributes)
    read(expected)


def test_a_list_of_units(read):
    store([3, 6], {"units": ["J/m^3"]})
    with pytest.raises(Refused, match="'E' is in 'J/m\\^3'"):
        read(units="cgs")
    store([3, 6], {"units": ["erg/cm^3", "J/m^3"]})
    read([3, 6], "cannot check the unit", units="cgs")


def test_athenas_integers_need_their_scale(read):
    with at_rest() as file:
        file["E"] = np.uint16([1, 2])
        file.attrs.update(DatasetNames=np.bytes_(["E"]), NumVariables=[1])
    with pytest.raises(Refused, match="Athena..'s integers"):
        read()
    with h5py.File("run/in.h5", "a") as file:
        file["E"].attrs.update(scale_factor=0.5, add_offset=1)
    read([1.5, 2])


def test_only_netcdfs_fill_value_is_missing_without_an_attribute(read):
    store(np.float32([3, NETCDF_FILL]), {}, fillvalue=NETCDF_FILL)
    read([3, NAN])
    store([3, 1], {}, fillvalue=1)
    read([3, 1])


@pytest.mark.parametrize("attributes", [{"scale_factor": [1, 2]}, {"missing_value": "none"}])
def test_an_attribute_that_cannot_be_applied(read, attributes):
    store([3, 6], attributes)
    with pytest.raises(Refused, match="its attribute .* is not a number"):
        read()


@pytest.mark.parametrize("unit, system, verdict", [
    ("J/m^3", "cgs", False), ("J/m^3", "si", True), ("erg cm\u207b\u00b3", "cgs", True),
    ("kg m-1 s-2", "si", True), ("joule / meter ** 3", "cgs", False), ("0.1 Pa", "cgs", True),
    ("g/(cm s2)", "cgs", True), ("1e9 erg/cm3", "cgs", False), ("SI", "cgs", False),
    ("cgs units", "cgs", True), ("MeV^4", "natural", True), ("MeV/fm^3", "natural", False),
    ("energy^4", "si", False), ("furlongs", "cgs", None),
])
def test_units(read, unit, system, verdict):
    store([3, 6], {"units": unit})
    if verdict is False:
        with pytest.raises(Refused, match=f"column 'E' is in .* but with .*{system}"):
            read(units=system)
    else:
        read([3, 6], None if verdict else "cannot check the unit 'furlongs'", system)


@pytest.mark.parametrize("name, attributes", [
    ("E [J m^-3]", {}), ("E", {"Units": np.bytes_("Pa")}), ("E", {"unit": ["Pa"]})])
def test_other_places_for_a_unit(read, name, attributes):
    with at_rest() as file:
        file.create_dataset(name, data=[3, 6]).attrs.update(attributes)
    read([3, 6], units="si")
    with pytest.raises(Refused, match="column 'E' is in"):
        read(units="cgs")


def test_the_units_of_a_group(read):
    with at_rest() as file:
        file["E"], file.attrs["units"] = 3, "SI"
    read([3], "suggests that column 'E' is in", units="cgs")
    read([3], units="si")


def rank(path, values=(3.0, 6.0), name="E"):
    with h5py.File(path, "w") as file:
        file[name] = values


def join(file, *paths, cells=4, part=False):
    layout = h5py.VirtualLayout((cells,), "f8")
    for i, path in enumerate(paths):
        whole = h5py.VirtualSource(path, "E", (3,) if part else (2,))
        layout[2 * i:2 * i + 2] = whole[1:] if part else whole
    file.create_virtual_dataset("E", layout)


@pytest.mark.parametrize("place, name", [
    ("run/b.h5", "b.h5"), ("b.h5", "b.h5"), ("run/b.h5", "/moved/b.h5"), ("run/%.h5", "%%.h5"),
    ("store/b.h5", "b.h5")])
def test_the_sources_of_a_virtual_dataset_are_found(read, monkeypatch, place, name):
    os.mkdir("store")
    monkeypatch.setenv("HDF5_VDS_PREFIX", "nowhere:store")
    rank("run/a.h5")
    rank(place, [7.0, 8.0])
    with at_rest() as file:
        join(file, "a.h5", name)
    read([3, 6, 7, 8])


@pytest.mark.parametrize("fault", ["no file", "no dataset", "small", "part", "nested"])
def test_a_missing_source_is_refused(read, fault):
    rank("run/a.h5", [3.0, 6.0, 9.0][:2 + (fault == "part")])
    if fault == "nested":
        with h5py.File("run/b.h5", "w") as file:
            join(file, "c.h5", cells=2)
    elif fault != "no file":
        name = "other" if fault == "no dataset" else "E"
        rank("run/b.h5", [1.0] if fault == "small" else [1.0, 1.0], name)
    with at_rest() as file:
        join(file, "a.h5", "b.h5", part=fault == "part")
    with pytest.raises(Refused, match="it is virtual, and its source 'E' in '[bc].h5' is"):
        read()


def test_a_virtual_dataset_may_be_a_series_of_files(read):
    for i in range(2):
        rank(f"run/{i}.h5", [1.0 + i] * 2)
    cells = h5py.h5s.create_simple((0,), (h5py.h5s.UNLIMITED,))
    cells.select_hyperslab((0,), (h5py.h5s.UNLIMITED,), (2,), (2,))
    creation = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    creation.set_virtual(cells, b"%b.h5", b"E", h5py.h5s.create_simple((2,)))
    with at_rest() as file:
        h5py.h5d.create(file.id, b"E", h5py.h5t.IEEE_F64LE, cells, dcpl=creation)
    read([1, 1, 2, 2])


def test_cells_that_were_never_written_get_a_warning(read):
    rank("run/a.h5")
    with at_rest() as file:
        join(file, "a.h5")
    read([3, 6, 0, 0], "never written")
    with at_rest() as file:
        file.create_dataset("E", (2,), "f8")
    read([0, 0], "never written")
    with at_rest() as file:
        file.create_dataset("E", (3,), "f8", chunks=(2,), compression="gzip")[:2] = 3
    read([3, 3, 0], "never written")
    store([3, 3, 3], {}, chunks=(2,), compression="gzip")
    read([3, 3, 3])


def test_raw_storage_that_is_cut_short(read):
    store([3.0, 6.0], {}, external="raw")
    read([3, 6])
    os.truncate("raw", 8)
    with pytest.raises(Refused, match="'raw', which is cut short"):
        read()


def test_a_link_that_leads_nowhere_is_no_default(read):
    with at_rest() as file:
        file.update(E=3, gxx=h5py.ExternalLink("metric.h5", "gxx"))
    with pytest.raises(Refused, match="cannot read (column )?'gxx'"):
        read()
