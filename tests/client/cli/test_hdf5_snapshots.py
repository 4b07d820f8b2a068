"""HDF5 as simulation codes lay it out."""

import h5py
import numpy as np
import pytest
from programs import numbers, radclosure, refusal

M1 = ["--closure", "m1", "--units", "natural"]
NAMES = ["E", "Fx", "Fy", "Fz"]


def fields(*shape):
    values = np.random.default_rng(1).uniform(0, 0.5, (4, *shape))
    values[0] += 1
    return values


def mapped(form):
    return ["--map", ",".join(f"{name}={form.format(i)}" for i, name in enumerate(NAMES))]


@pytest.fixture
def snapshot(tmp_path):
    """`attrs` has those of each object, by its path."""
    def write(datasets, attrs=None, **options):
        with h5py.File(tmp_path / "in.h5", "w") as file:
            for name, values in datasets.items():
                file.create_dataset(name, data=values, **options)
            for name, own in (attrs or {}).items():
                file[name].attrs.update(own)
        return tmp_path / "in.h5"
    return write


def assert_reads(path, values, *flags):
    """Returns the messages."""
    out = path.with_name("out.h5")
    done = radclosure("eval", path, *M1, "--want", "state", *flags, "-o", out)
    with h5py.File(out) as file:
        np.testing.assert_array_equal([file[name][()] for name in NAMES], values)
    return done.stderr


def athena(snapshot, values):
    return snapshot(
        {"prim": np.ones((2, *values.shape[1:]), ">f4"), "rad": values, "x1v": np.ones((4, 4))},
        {"/": {"DatasetNames": np.bytes_(["prim", "rad"]), "NumVariables": np.int32([2, 4]),
               "VariableNames": np.bytes_(["rho", "press", "Er", "Fx", "Fy", "Fz"])}})


def test_athena(snapshot):
    values = fields(4, 1, 8, 4).astype(">f4")
    path = athena(snapshot, values)
    assert assert_reads(path, values, "--map", "E=Er", "--keep", "rho") == ""
    assert assert_reads(path, values, *mapped("rad[{}]")) == ""
    assert "'E' (is it 'Er'?)" in refusal("eval", path, *M1)
    assert_reads(path, values, "--map", "E=rad[0]")
    assert_reads(path, values[..., 1:-1, 1:-1], "--map", "E=Er", "--ghost-zones", 1)
    with h5py.File(path, "a") as file:
        file.attrs["NumVariables"] = [2, 3]
    assert "NumVariables and VariableNames disagree" in refusal("eval", path, *M1)


@pytest.mark.parametrize("kind", ["u1", ">u2", "u4", "u8"])
def test_athenas_integers_are_refused(snapshot, kind):
    path = athena(snapshot, np.ones((4, 2, 1, 1, 3), kind))
    for flags in (["--map", "E=Er"], mapped("rad[{}]")):
        assert "'rad' holds Athena++'s integers" in refusal("eval", path, *M1, *flags)
    radclosure("eval", path, *M1, "--map", "E=rho", "--set", "Fx=0,Fy=0,Fz=0")


def parthenon(snapshot, datasets, names, **more):
    """`names` has those of each dataset's components."""
    path = snapshot(datasets)
    with h5py.File(path, "a") as file:
        file.create_group("Info").attrs.update(
            OutputDatasetNames=list(datasets), NumComponents=np.uint64([len(n) for n in names]),
            ComponentNames=sum(names, []), **more)
    return path


FLUX = ["rad.F_0", "rad.F_1", "rad.F_2"]
INDEXED = ["--map", "E=rad.E,Fx=rad.F[0],Fy=rad.F[1],Fz=rad.F[2]"]


@pytest.mark.parametrize("shape", [(3, 1, 1, 2), (3, 3, 3, 3), (1, 1, 4, 3), (5, 2, 3, 4)])
def test_parthenon(snapshot, shape):
    values = fields(*shape)
    datasets = {"rad.E": values[0], "rad.F": np.moveaxis(values[1:], 0, 1)}
    path = parthenon(snapshot, datasets, [["rad.E"], FLUX])
    assert assert_reads(path, values, *INDEXED) == ""
    assert assert_reads(path, values, "--map", "E=rad.E,Fx=rad.F_0,Fy=rad.F_1,Fz=rad.F_2") == ""
    path = parthenon(snapshot, dict(zip("EF", datasets.values())), [["E"], ["F_0", "F_1", "F_2"]])
    assert assert_reads(path, values) == ""
    path = parthenon(snapshot, {"cons": np.moveaxis(values, 0, 1)}, [NAMES], OutputFormatVersion=3)
    assert assert_reads(path, values) == assert_reads(path, values, *mapped("cons[{}]")) == ""


def test_parthenons_other_layouts(snapshot):
    values = fields(3, 2, 1, 4)
    first = {"rad.E": values[0, ..., None], "rad.F": np.moveaxis(values[1:], 0, -1)}
    second = {"rad.E": values[0, :, None], "rad.F": np.moveaxis(values[1:], 0, 1)}
    for datasets, more in ((first, {}), (second, {"OutputFormatVersion": 2})):
        path = parthenon(snapshot, datasets, [["rad.E"], FLUX], **more)
        got = numbers(radclosure("eval", path, *M1, "--want", "state", *INDEXED).stdout)
        np.testing.assert_array_equal([got[name] for name in NAMES], values.reshape(4, -1))
    tensor = np.moveaxis(values, 0, 1).reshape(3, 2, 2, 2, 1, 4)
    assert_reads(parthenon(snapshot, {"u": tensor}, [NAMES], OutputFormatVersion=3), values)


def test_axes_of_one_length_are_not_guessed(snapshot):
    values = fields(3, 1, 1, 2)
    path = snapshot({"rad.E": values[0], "rad.F": np.moveaxis(values[1:], 0, 1)})
    assert "either of two axes of one length" in refusal("eval", path, *M1, *INDEXED)
    assert_reads(path, values, "--map", INDEXED[1].replace("[", "[:,"))
    path = snapshot({"E": values[0], "F": np.moveaxis(values[1:], 0, 1)})
    assert "'NAME=F[:,2]'" in refusal("eval", path, *M1)
    values = fields(4, 5)
    path = snapshot({"u": values}, {"u": {"names": NAMES}})
    assert "[:,3] picks the other" in assert_reads(path, values)


SI = ["J/m^3", "W/m^2", "W/m^2", "W/m^2"]


@pytest.mark.parametrize("attributes, flags", [
    ({"u": {"names": NAMES, "units": SI}}, []),
    ({"u": {"names": NAMES, "units": SI}}, mapped("u[{}]")),
    ({"u": {"units": np.bytes_(SI)}}, mapped("u[{},...]")),
    ({"u": {"columns": ",".join(NAMES), "unit": ", ".join(SI)}}, []),
    ({"/": {"VariableNames": NAMES, "VariableUnits": SI}}, []),
    ({"/": {"names": NAMES}, "u": {"units": SI}}, []),
], ids=range(6))
def test_a_list_has_each_variables_unit(snapshot, attributes, flags):
    path = snapshot({"u": [[3.0], [8e8], [0], [0]]}, attributes)
    assert "'J/m^3', but with --units cgs" in refusal("eval", path, "--closure", "m1", *flags)
    done = radclosure("eval", path, "--closure", "m1", "--units", "si", *flags)
    f = 8e8 / 3 / 299792458
    np.testing.assert_allclose(numbers(done.stdout)["Pxx"],
                               3 * (3 + 4 * f**2) / (5 + 2 * np.sqrt(4 - 3 * f**2)), rtol=1e-14)
    assert "cannot check" not in done.stderr


@pytest.mark.parametrize("axis", [0, -1])
@pytest.mark.parametrize("holder, attribute, names", [
    ("/", "VariableNames", np.bytes_(NAMES)), ("cons", "var_names", NAMES),
    ("cons", "columns", "E, Fx, Fy, Fz"),
])
def test_an_attribute_names_the_variables(snapshot, axis, holder, attribute, names):
    values = fields(7, 50, 61)
    path = snapshot({"cons": np.moveaxis(values, 0, axis), "x": np.ones(4)},
                    {holder: {attribute: names}})
    assert assert_reads(path, values) == ""


@pytest.mark.parametrize("shape, axis, form, is_guess", [
    ((5, 6), 0, "u[{}]", True), ((100,), -1, "u[{}]", True), ((2, 6), -1, "u[{}]", False),
    ((4, 4), 0, "u[{},...]", False), ((4, 4), -1, "u[...,{}]", False),
    ((4, 4), -1, "u[:,:,{}]", False), ((3, 70, 90), 1, "u[:,{}]", False), ((), 0, "u[{}]", False),
])
def test_map_takes_an_index(snapshot, shape, axis, form, is_guess):
    values = fields(*shape)
    said = assert_reads(snapshot({"u": np.moveaxis(values, 0, axis)}), values, *mapped(form))
    assert said.count("are taken to be on the") == is_guess


def test_other_columns_show_the_axis(snapshot):
    values = fields(3, 5)
    path = snapshot({"E": values[0], "F": np.moveaxis(values[1:], 0, -1)})
    assert assert_reads(path, values) == ""
    assert assert_reads(path, values, "--map", "Fx=F[0],Fy=F[1],Fz=F[2]") == ""


@pytest.mark.parametrize("datasets, flags, phrase", [
    ({"u": fields(5, 4)}, mapped("u[{}]"), "may be on the first or the last axis"),
    ({"u": fields(5)}, mapped("u[1{}]"), "the index 13 is asked of it"),
    ({"u": fields(5)}, mapped("u[-{}]"), "is no place in the shape (4, 5)"),
    ({"u": fields(5)}, mapped("u[:,:,{}]"), "is no place in the shape"),
    ({"u": fields(5)}, mapped("w[{}]"), "there is no column 'w[0]'"),
    ({"E": np.ones(3), "F": np.zeros(3)}, [], "so it is no vector"),
    ({"E": np.ones((3, 3)), "F": np.zeros((3, 3, 3))}, [], "the first or the last axis"),
    ({"E": np.ones(5), "F": np.zeros((3, 6))}, [], "(6) in each variable, but 'E' has (5)"),
    ({"E": np.ones(4), "F": np.zeros((3, 4))}, ["--ghost-zones", 2], "leave nothing of axis 0"),
    ({"E": np.ones(4), "F": np.zeros((3, 4))}, ["--ghost-zones", "1,1"], "has 2 numbers"),
    ({"E": np.ones(4)}, ["--columns", "E"], "--columns is for text"),
])
def test_what_is_ambiguous_is_refused(snapshot, datasets, flags, phrase):
    assert phrase in refusal("eval", snapshot(datasets), *M1, *flags)


def test_names_that_fit_two_datasets_are_refused(snapshot):
    path = snapshot({"new": fields(5), "old": 2 * fields(5)}, {"/": {"VariableNames": NAMES}})
    assert "'E' twice, as 'new[0]' and as 'old[0]'" in refusal("eval", path, *M1)
    assert_reads(path, fields(5), *mapped("new[{}]"))


def test_vectors(snapshot):
    values = fields(4, 5, 6)
    assert assert_reads(snapshot({"E": values[0], "F": values[1:]}), values) == ""
    values[3] = 0
    assert_reads(snapshot({"E": values[0], "F": values[1:3]}), values, "--dims", 2)
    path = snapshot({"E": values[0], "F": values[1:]}, {"F": {"units": "W/m^2"}})
    assert "column 'Fx' is in 'W/m^2'" in refusal("eval", path, *M1)


def test_whole_datasets_that_suffice_are_read_alone(snapshot):
    path = snapshot({**dict(zip(NAMES, fields(5))), "T": 1, "chi_a": 1, "v": fields(5)[1:]})
    flags = ["eval", path, *M1, "--want", "G_E"]
    done = radclosure(*flags)
    assert "give --map vx=v[0],vy=v[1],vz=v[2]" in done.stderr
    assert done.stdout == radclosure(*flags, "--set", "vx=0,vy=0,vz=0").stdout
    assert done.stdout != radclosure(*flags, "--map", "vx=v[0],vy=v[1],vz=v[2]").stdout


XYZ = [(axis, "f8") for axis in "xyz"]


@pytest.mark.parametrize("kind", [
    [(name, "f8") for name in NAMES], [("E", "f8"), ("F", "f8", 3)],
    [("rad", [("E", "f8"), ("F", XYZ)])],
])
def test_compound_types(snapshot, kind):
    values = fields(130, 140)
    cells = np.moveaxis(values, 0, -1).copy().view(kind)[..., 0]
    assert assert_reads(snapshot({"cells": cells}), values) == ""


def test_members_are_mapped_and_kept(snapshot):
    cells = np.array([(2**60 + 1, b"a", 3, (0, 1))],
                     [("id", "i8"), ("tag", "S3"), ("u", ">f4"), ("w", "i2", 2)])
    done = radclosure("eval", snapshot({"cells": cells}), *M1, "--dims", 1, "--want", "Pxx",
                      "--map", "E=cells/u,Fx=cells/w[0]", "--keep", "id,tag,cells/w[1]")
    assert done.stdout == f"id,tag,w[1],Pxx,status\n{2**60 + 1},a,1,1,ok\n"


def test_other_groups(snapshot, tmp_path):
    columns = {**dict(zip(NAMES, fields(5))), "T": fields(5)[0], "vx": fields(5)[1]}
    flags = [*M1, "--want", "extinction", "--set", "chi_a=1"]
    clean = radclosure("eval", snapshot(columns), *flags).stdout
    path = snapshot({"x": np.arange(6), **{("rad/" if name in NAMES else "gas/") + name: values
                                           for name, values in columns.items()}})
    flags = ["eval", path, *flags, "--group", "rad"]
    assert radclosure(*flags, "--group", "gas").stdout == clean
    assert radclosure(*flags, "--map", "T=/gas/T,vx=/gas/vx").stdout == clean
    assert "give --map vx=/gas/vx" in radclosure(*flags, "--map", "T=/gas/T").stderr
    assert "cannot open the group '/dust/'" in refusal(*flags, "--group", "dust")
    radclosure(*flags, "--group", "gas", "--keep", "/x,T", "-o", tmp_path / "out.h5")
    with h5py.File(tmp_path / "out.h5") as file:
        assert list(file["rad/x"]) == list(range(6))
        np.testing.assert_array_equal(file["rad/T"], columns["T"])


@pytest.mark.parametrize("given, inner", [
    ("2", np.s_[..., 2:-2, 2:-2, 2:-2]), ("0,3,1", np.s_[..., 3:-3, 1:-1]),
])
def test_ghost_zones_are_left_out(snapshot, tmp_path, given, inner):
    values = fields(23, 37, 41)
    path = snapshot({"E": values[0], "F": np.moveaxis(values[1:], 0, -1), "r": values[1],
                     "x": np.arange(41)})
    said = assert_reads(path, values[inner], "--ghost-zones", given, "--keep", "r,x")
    assert "'x' does not have the cells' shape" in said
    with h5py.File(tmp_path / "out.h5") as file:
        np.testing.assert_array_equal(file["r"], values[1][inner])
    assert "the input is text" in refusal("eval", "-", "--ghost-zones", given, input="")


def test_results_never_replace_what_was_read_in_part(snapshot):
    values = fields(4, 6)
    step = [*M1, "--gas", "fixed", "--dt", 1, "--set", "T=1,chi_a=1"]
    for datasets, flags in [({"E": values[0], "old/F": values[1]},
                             ["--map", "Fx=old/F", "--dims", 1]),
                            (dict(zip(NAMES, values)), ["--ghost-zones", 1]),
                            ({"E": values[0], "F": values[1:]}, []),
                            ({"E": values}, mapped("E[{},...]"))]:
        path = snapshot(datasets)
        before = path.read_bytes()
        assert "give --output-group" in refusal("relax", path, *step, *flags, "-o", path)
        assert path.read_bytes() == before
        radclosure("relax", path, *step, *flags, "-o", path, "--output-group", "new")
        with h5py.File(path) as file:
            np.testing.assert_array_equal(file["E"], datasets["E"])
            assert "new/Fx" in file


def test_results_beside_an_axis_of_variables_do_not_take_its_names(snapshot):
    values = fields(4, 6)
    path = snapshot({"cons": values}, {"/": {"VariableNames": NAMES}})
    radclosure("eval", path, *M1, "-o", path)
    assert_reads(path, values)


@pytest.mark.parametrize("shuffle", [False, True])
def test_lzf(snapshot, shuffle):
    values = fields(30, 700).round(1)
    path = snapshot(dict(zip(NAMES, values)), compression="lzf", shuffle=shuffle)
    with h5py.File(path) as file:
        assert file["E"].id.get_storage_size() < values[0].nbytes
    assert_reads(path, values)


def test_a_missing_filter_is_named(snapshot):
    path = snapshot({"Fx": 0})
    with h5py.File(path, "a") as file:
        dataset = file.create_dataset("E", (4,), "f8", compression=301, allow_unknown_filter=True)
        dataset.id.write_direct_chunk((0,), bytes(8))
    assert "cannot read 'E' without the filter 301" in refusal("eval", path, *M1, "--dims", 1)


def test_memory_is_flat_in_the_cells(tmp_path, peak_kibibytes):
    peaks = []
    for rows in (500, 4000):
        with h5py.File(tmp_path / "in.h5", "w") as file:
            file.create_dataset("u", (rows, 1000, 4), "f4", fillvalue=1).attrs["names"] = NAMES
        peaks.append(peak_kibibytes("eval", tmp_path / "in.h5", *M1, "--want", "Pxx", "--float32",
                                    "--ghost-zones", "2", "-o", tmp_path / f"{rows}.h5"))
    assert peaks[1] == pytest.approx(peaks[0], abs=8000)


def test_bins_in_a_member(snapshot):
    flags = [*M1, "--dims", 1, "--want", "G_E", "--opacity", "bins", "--bin-edges", "0.1,1,10"]
    plain = {"E": [3.0], "Fx": 0, "T": 1}
    clean = radclosure("eval", snapshot({**plain, "chi_a": [[1.0, 2.0]]}), *flags).stdout
    path = snapshot({"E": [3.0], "Fx": 0, "gas": np.array(
        [(1, (1, 2))], [("T", "f8"), ("chi_a", "f8", 2)])})
    assert radclosure("eval", path, *flags).stdout == clean and numbers(clean)["G_E"] != 0
