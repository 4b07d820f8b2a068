"""Axes go by their names, into the command line and Python and out again.

netCDF's own library writes and reads the files, and xarray's broadcasting gives the right values.
"""

import warnings

import h5py
import netCDF4
import numpy as np
import pytest
import radclosure
import xarray as xr
from programs import numbers, refusal
from programs import radclosure as command

M1 = ["--closure", "m1", "--units", "natural"]
PXX = [*M1, "--want", "Pxx"]
NAMES = ["E", "Fx", "Fy", "Fz"]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def fields(*orders, seed=1, **sizes):
    """Each column has the axes that its string spells. Any axis is 3 long unless given."""
    random = np.random.default_rng(seed)
    cells = xr.Dataset({
        name: (list(order), random.uniform(0, 0.5, [sizes.get(axis, 3) for axis in order]))
        for name, order in zip(NAMES, orders)})
    cells["E"] += 1
    return cells


def with_coordinates(cells):
    return cells.assign_coords({axis: (axis, 10.0 * k + np.arange(size), {"units": "cm"})
                                for k, (axis, size) in enumerate(cells.sizes.items())})


def levermore(cells):
    f2 = (cells.Fx**2 + cells.Fy**2 + cells.Fz**2) / cells.E**2
    chi = (3 + 4 * f2) / (5 + 2 * np.sqrt(4 - 3 * f2))
    return cells.E * (1 - chi) / 2 + (3 * chi - 1) / 2 * cells.Fx**2 / (f2 * cells.E)


def assert_same(got, expected):
    xr.testing.assert_allclose(got, expected.transpose(*got.dims), rtol=1e-13)


def load(path="s.nc", **options):
    return xr.load_dataset(path, engine="netcdf4", **options)


def in_python(cells):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return radclosure.connect().evaluate(cells, "Pxx", closure="m1", units="natural")


@pytest.mark.parametrize("path, group", [
    ("s.nc", "/"), ("s.nc", "a/b"), ("out.nc", "/"), ("out.h5", "rad")])
@pytest.mark.parametrize("dress", [with_coordinates, xr.Dataset.copy])
def test_results_have_their_inputs_dimensions(path, group, dress):
    cells = dress(fields(*["zyx"] * 4))
    xr.merge([xr.Dataset({"first": (list("xyz"), np.zeros((3, 3, 3)))}), cells]).to_netcdf("s.nc")
    for _ in range(2):
        assert command("eval", "s.nc", *PXX, "-o", path, "--output-group", group).stderr == ""
        with netCDF4.Dataset(path, "a") as file:
            out = file if group == "/" else file[group]
            assert out["Pxx"].dimensions == out["status"].dimensions == ("z", "y", "x")
            np.testing.assert_allclose(out["Pxx"][:], levermore(cells), rtol=1e-13)
    if path != "s.nc":
        xr.testing.assert_identical(xr.Dataset(coords=load(path, group=group).coords),
                                    xr.Dataset(coords=cells.coords))


@pytest.mark.parametrize("seed", range(8))
def test_any_order_of_axes(seed, server):
    random = np.random.default_rng(seed)
    orders = [random.permutation(list("tzyx"))[:random.integers(5)] for _ in NAMES]
    orders[seed % 4] = random.permutation(list("tzyx"))
    sizes = dict(zip("tzyx", random.integers(1, 5, 4))) if seed % 2 else {}
    cells = with_coordinates(fields(*orders, seed=seed, **sizes))
    cells.to_netcdf("s.nc", unlimited_dims=["t"] * (seed % 3 == 0))
    expected = levermore(cells)

    assert_same(in_python(cells).to_xarray()["Pxx"], expected)
    with h5py.File("s.nc") as file, netCDF4.Dataset("s.nc") as other:
        for table in (file, other.variables):
            assert_same(in_python(table).to_xarray()["Pxx"], expected.drop_vars(list("tzyx")))
    rows = numbers(command("eval", "s.nc", *PXX, "--keep", "t,z,y,x").stdout)
    at_rows = expected.sel({axis: xr.DataArray(rows[axis]) for axis in "tzyx"})
    np.testing.assert_allclose(rows["Pxx"], at_rows, rtol=1e-13)
    assert len(rows["Pxx"]) == expected.size
    for path in ("out.nc", "s.nc"):
        done = command("eval", "s.nc", *PXX, "-o", path, "--server", server.address)
        assert "warning" not in done.stderr
        assert_same(load(path)["Pxx"], expected)


def test_a_transposed_grid_of_many_blocks_without_its_ghost_zones():
    cells = with_coordinates(fields("zyx", "xyz", "yx", "xzy", z=31, y=43, x=37))
    cells.to_netcdf("s.nc")
    command("eval", "s.nc", *PXX, "--ghost-zones", 2, "-o", "out.nc")
    inner = levermore(cells).isel({axis: slice(2, -2) for axis in "xyz"})
    assert_same(load("out.nc")["Pxx"], inner)
    command("eval", "s.nc", *PXX, "--ghost-zones", 2, "-o", "s.nc", "--output-group", "inner")
    assert_same(load(group="inner")["Pxx"], inner.rename(x="x_2", y="y_2", z="z_2"))
    xr.testing.assert_equal(load(), cells)


def test_a_step_in_place_keeps_each_datasets_own_order():
    cells = with_coordinates(fields("yx", "xy", "yx", "xy", y=130, x=110))
    cells.to_netcdf("s.nc", unlimited_dims=["y"])
    command("relax", "s.nc", *M1, "--gas", "fixed", "--dt", 1, "--set", "T=0,chi_a=1", "-o", "s.nc")
    xr.testing.assert_allclose(load()[NAMES], cells / 2, rtol=1e-12)


def test_results_beside_another_dimension_of_that_name():
    cells = with_coordinates(fields(*"xxxx"))
    cells.to_netcdf("s.nc")
    other = xr.Dataset({"mass": ("x", [1, 2, 3])}, {"x": [7.0, 8, 9]})
    other.to_netcdf("out.nc")
    assert "that dimension is named 'x_2'" in command("eval", "s.nc", *PXX, "-o", "out.nc").stderr
    assert_same(load("out.nc")["Pxx"], levermore(cells).rename(x="x_2"))
    assert_same(load("out.nc")["mass"], other["mass"])


@pytest.mark.parametrize("order", ["cyx", "xcy", "yxc"])
def test_names_show_the_axis_of_a_vector(order):
    cells = fields(*["yx"] * 4)
    flux = xr.concat([cells.Fx, cells.Fy, cells.Fz], "c").transpose(*order)
    backwards = flux.assign_coords(c=list("xyz")).isel(c=[2, 1, 0])
    for vector in (flux, backwards):
        xr.Dataset({"E": cells.E, "F": vector}).to_netcdf("s.nc")
        assert command("eval", "s.nc", *PXX, "-o", "s.nc").stderr == ""
        assert_same(load()["Pxx"], levermore(cells))


@pytest.mark.parametrize("order", ["byx", "xby", "yxb"])
def test_names_show_the_axis_of_the_bins(order):
    cells = fields(*["yx"] * 4).assign(T=0.3, chi_a=fields("yxb", seed=2).E)
    options = dict(closure="m1", units="natural", opacity="bins", bin_edges="0,1,2,3")
    plain = {name: cells[name].values for name in cells}
    expected = radclosure.connect().evaluate(plain, "G_E", **options)["G_E"]
    cells["chi_a"] = cells.chi_a.transpose(*order)
    np.testing.assert_array_equal(radclosure.connect().evaluate(cells, "G_E", **options)["G_E"],
                                  expected)
    cells.to_netcdf("s.nc")
    done = command("eval", "s.nc", *M1, "--want", "G_E", "--opacity", "bins", "--bin-edges",
                   "0,1,2,3")
    np.testing.assert_array_equal(numbers(done.stdout)["G_E"], expected.ravel())


def test_the_labels_of_plain_hdf5():
    cells = fields("yx", "xy", "yx", "yx")
    with h5py.File("s.h5", "w") as file:
        for name in NAMES:
            file[name] = cells[name]
            for axis, label in zip(file[name].dims, cells[name].dims):
                axis.label = label
        assert_same(in_python(file).to_xarray()["Pxx"], levermore(cells))
    command("eval", "s.h5", *PXX, "-o", "out.h5")
    with h5py.File("out.h5") as file:
        assert [axis.label for axis in file["Pxx"].dims] == ["y", "x"]
        np.testing.assert_allclose(file["Pxx"], levermore(cells).transpose("y", "x"), rtol=1e-13)


def test_axes_that_do_not_match():
    fields("yx", "yf", "yx", "yx").to_netcdf("s.nc")
    assert "axes of other names are matched by position" in command("eval", "s.nc", *PXX).stderr
    fields("yx", "yf", "yx", "yx", f=4).to_netcdf("s.nc")
    assert "'Fx' has the shape (y = 3, f = 4), but 'E' has (y = 3, x = 3)" in refusal(
        "eval", "s.nc", *PXX)
    with h5py.File("s.nc") as file, pytest.raises(radclosure.InvalidArgument, match="not match"):
        in_python(file)


@pytest.mark.parametrize("kind", ["CLASSIC", "64BIT_OFFSET", "64BIT_DATA"])
def test_classic_netcdf_is_named(kind):
    netCDF4.Dataset("s.nc", "w", format=f"NETCDF3_{kind}").close()
    assert "it is classic netCDF" in refusal("eval", "s.nc", *PXX, "-o", "s.nc")
