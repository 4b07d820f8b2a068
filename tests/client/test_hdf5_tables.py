"""Opacity tables in HDF5 and netCDF-4, filled with a power law that interpolation keeps exact."""

import itertools

import h5py
import numpy as np
import pytest
from programs import SOURCE, Server

import radclosure

OUTSIDE = radclosure.Status.OUTSIDE_TABLE
# All of one length, so that a shape cannot tell their order.
AXES = dict(rho=[1e-3, 1, 1e3], T=[1e2, 1e3, 1e4], energy=[1e-18, 1e-13, 1e-9])
DARK = dict(E=0.0, Fx=0.0, Fy=0.0, Fz=0.0)


def law(rho, t):
    return rho ** (1 / 3) * (t / 1e2) ** 2


def grid():
    return law(*np.meshgrid(*AXES.values(), indexing="ij")[:2])


def kappa(evaluator, rho, t):
    found = evaluator.evaluate(dict(DARK, rho=rho, T=t), "means", closure="m1", opacity="table:t")
    return found["mean_planck"] / rho, found.status


def opened(path):
    return radclosure.connect("embedded", opacity_tables={"t": path})


@pytest.fixture
def file(tmp_path):
    with h5py.File(tmp_path / "table.h5", "w") as axes:
        axes.update(AXES)
        yield axes


def loaded(file):
    path = file.filename
    file.close()
    return opened(path)


def expect_the_law(table, rel=1e-9):
    assert kappa(table, 0.2, 300) == pytest.approx((law(0.2, 300), 0), rel)
    assert kappa(table, 50, 7000) == pytest.approx((law(50, 7000), 0), rel)


def expect_a_hole_at_the_last_gas(table, rel=1e-9):
    assert kappa(table, 0.2, 300) == pytest.approx((law(0.2, 300), 0), rel)
    assert kappa(table, 1e3, 1e3) == pytest.approx((law(1e3, 1e3), 0), rel)
    for rho, t in [(50, 7000), (1e3, 1e4)]:
        value, status = kappa(table, rho, t)
        assert status == OUTSIDE and 0.99 * law(1, 1e3) < value < 1.01 * law(1e3, 1e4)


def test_files_that_xarray_wrote_through_a_server():
    with Server("--opacity-table", f"t={SOURCE}/tests/cases/table_transposed.nc") as server:
        assert kappa(radclosure.connect(server.address), 1, 1e3) == pytest.approx((100, 0))
    with Server("--opacity-table", f"t={SOURCE}/tests/cases/table_masked.nc") as server:
        value, status = kappa(radclosure.connect(server.address), 1, 1e3)
        assert status == OUTSIDE and 1 <= value <= 1001


def by_scales(file, name, dimension):
    file[name].make_scale()
    dimension.attach_scale(file[name])


def by_a_shared_dimension(file, name, dimension):
    """As netCDF keeps rho(d0) and kappa_a(d0, …)."""
    shared = file.create_dataset(f"d{list(AXES).index(name)}", (3,), "f4")
    shared.make_scale()
    for user in (dimension, file[name].dims[0]):
        user.attach_scale(shared)


def by_labels(file, name, dimension):
    dimension.label = dict(rho="log density", T="Temperature [K]", energy="n_freq")[name]


@pytest.mark.parametrize("mark", [by_scales, by_a_shared_dimension, by_labels])
@pytest.mark.parametrize("order", itertools.permutations(range(3)), ids=str)
def test_axes_go_by_name(file, order, mark):
    file["kappa_a"] = grid().transpose(order)
    for axis, dimension in zip(order, file["kappa_a"].dims):
        mark(file, list(AXES)[axis], dimension)
    expect_the_law(loaded(file))


def test_a_netcdf_dimension_may_have_the_name_of_a_logarithms_axis(file):
    file["kappa_a"], file["log10T"] = grid().swapaxes(0, 1), np.log10(file.pop("T"))
    bare = file.create_dataset("T", (3,), "f4")
    bare.make_scale("This is a netCDF dimension but not a netCDF variable.         3")
    for name in ("kappa_a", "log10T"):
        file[name].dims[0].attach_scale(bare)
    file["kappa_a"].dims[2].label = "energy"
    expect_the_law(loaded(file))


def test_classic_netcdf_is_refused_as_such(tmp_path):
    (tmp_path / "empty.nc").write_bytes(b"CDF\1" + bytes(28))
    with pytest.raises(radclosure.InvalidArgument, match="classic format.*nccopy"):
        opened(tmp_path / "empty.nc")


@pytest.mark.parametrize("labels", [("T", "", ""), ("T", "T", "energy")])
def test_names_that_leave_the_order_open_are_refused(file, labels):
    file["kappa_a"] = grid()
    for label, dimension in zip(labels, file["kappa_a"].dims):
        dimension.label = label
    with pytest.raises(radclosure.InvalidArgument, match="T = 3.*name each of its dimensions"):
        loaded(file)


def test_means_go_by_name_too_and_may_have_holes(file):
    del file["energy"]
    values = grid()[..., 0]
    values[-1, -1] = np.nan
    file["kappaP"] = values.T
    file["kappaP"].dims[0].label = "T"
    expect_a_hole_at_the_last_gas(loaded(file))


@pytest.mark.parametrize("name, mark, attributes, options", [
    ("kappa_a", 1e20, {"_FillValue": 1e20}, {}),
    ("kappa_a", 1e20, {"missing_value": [-1, 1e20]}, {"dtype": "f4"}),
    ("kappa_a", 1e20, {"valid_max": 1e10}, {}),
    ("kappa_a", -1, {"valid_range": [0, 1e10]}, {}),
    ("kappa_a", -999, {}, {"fillvalue": -999}),
    ("kappa_a", 9.969209968386869e36, {}, {}),
    ("kappa_a", np.nan, {}, {}),
    ("log10kappa_a", -999, {"valid_min": -50}, {}),
    ("log10kappa_a", -99.999, {}, {"dtype": "f4"})])
@pytest.mark.parametrize("energies", [slice(None), 1], ids=["all", "one"])
def test_a_mark_is_no_opacity(file, name, mark, attributes, options, energies):
    values = grid() if name == "kappa_a" else np.log10(grid())
    values[-1, -1, energies] = mark
    file.create_dataset(name, data=values, **options).attrs.update(attributes)
    expect_a_hole_at_the_last_gas(loaded(file), 1e-6)


def write_all_but_the_last_gas(file, **options):
    dataset = file.create_dataset("kappa_a", (3, 3, 3), "f8", chunks=(1, 1, 3), **options)
    dataset[:2], dataset[2, :2] = grid()[:2], grid()[2, :2]


def test_a_chunk_that_was_never_written_is_no_opacity(file):
    write_all_but_the_last_gas(file)
    expect_a_hole_at_the_last_gas(loaded(file))


def test_a_fill_of_zero_that_was_asked_for_is_an_opacity(file):
    write_all_but_the_last_gas(file, fillvalue=0)
    assert kappa(loaded(file), 1e3, 1e4) == (0, 0)


def packed(group, name, values, unsigned=False):
    """Logarithms from -1 to 5, in steps of 10⁻⁴. The greatest number is the fill value."""
    offset, fill = (-1, 65535) if unsigned else (2, 32767)
    stored = np.nan_to_num(np.round((values - offset) / 1e-4), nan=fill).astype(int).astype("i2")
    group.create_dataset(name, data=stored).attrs.update(
        scale_factor=1e-4, add_offset=offset, _FillValue=np.array(fill).astype("i2"),
        _Unsigned=str(unsigned).lower())
    return group[name]


@pytest.mark.parametrize("unsigned", [False, True])
def test_packed_values_are_unpacked(file, unsigned):
    values = np.log10(grid())
    values[-1, -1] = np.nan
    packed(file, "log10kappa_a", values, unsigned)
    packed(file, "log10T", np.log10(file["T"]), unsigned)
    del file["T"]
    expect_a_hole_at_the_last_gas(loaded(file))


def test_an_axis_with_no_value_is_refused(file):
    file["kappa_a"] = grid()
    file["T"].attrs["_FillValue"] = 1e4
    with pytest.raises(radclosure.InvalidArgument, match="'T' lacks a value"):
        loaded(file)


def make_virtual(file, folder):
    """Each gas's spectrum is in a file of its own, and packed."""
    layout = h5py.VirtualLayout((3, 3, 3), "f8")
    for i, j in np.ndindex(3, 3):
        with h5py.File(folder / f"part{i}{j}.h5", "w") as part:
            attributes = dict(packed(part, "all", np.log10(grid())).attrs)
        layout[i, j] = h5py.VirtualSource(f"part{i}{j}.h5", "all", (3, 3, 3))[i, j]
    return file.create_virtual_dataset("log10kappa_a", layout), attributes


@pytest.mark.parametrize("repeats_the_packing", [False, True])
def test_a_virtual_table_is_read(file, tmp_path, repeats_the_packing):
    virtual, attributes = make_virtual(file, tmp_path)
    if repeats_the_packing:
        virtual.attrs.update(attributes)
    expect_the_law(loaded(file))


def test_a_virtual_table_has_no_value_where_a_source_is_missing(file, tmp_path):
    make_virtual(file, tmp_path)
    (tmp_path / "part22.h5").unlink()
    expect_a_hole_at_the_last_gas(loaded(file))
    for part in tmp_path.glob("part*"):
        part.unlink()
    with pytest.raises(radclosure.InvalidArgument, match="is virtual.*'part22.h5' is missing"):
        opened(tmp_path / "table.h5")


def test_a_virtual_table_may_draw_on_its_own_file(file):
    file["raw/kappa"] = grid()
    layout = h5py.VirtualLayout((3, 3, 3), "f8")
    layout[...] = h5py.VirtualSource(".", "raw/kappa", (3, 3, 3))
    file.create_virtual_dataset("kappa_a", layout)
    expect_the_law(loaded(file))
