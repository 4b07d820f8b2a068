"""The command line and Python name the same inputs as having no effect, and are right."""

import warnings

import numpy as np
import pytest
import radclosure
from programs import radclosure as command

FIELDS = {"N": 1e20, "E": 1e10, "Fx": 1e20, "Fy": 0, "Fz": 0}
GAS = {"rho": 1e-7, "T": 1e6, "cv": 1e8, "vx": 1e9, "chi_a": 1e-3, "chi_s": 1e-3, "dt": 1e-8}

CASES = [
    ("relax", {**GAS, "lapse": 0.5, "shift_x": 1e9, "zone": 1}, {}, ["lapse", "shift_x"], []),
    ("relax", GAS, {"opacity": "thomson"}, ["chi_a", "chi_s"], []),
    ("relax", {**GAS, "eta": 2, "Ye": 0.3}, {}, ["eta", "Ye"], []),
    ("relax", GAS, {"gas": "fixed", "gamma": 1.4, "cv_power": 3}, [], ["gamma", "cv_power"]),
    ("relax", GAS, {"gamma": 1.4, "psi": 1, "expand_at": "gas", "spectrum_model": "polynomial"},
     [], []),
    ("evaluate", {"vx": 1e9, "Q": 1}, {"psi": 2, "expand_at": "gas"}, ["vx", "Q"],
     ["psi", "expand_at"]),
    ("relax", {**GAS, "tau": 1, "dilution": 2, "inverse_r": 1}, {"baryon_mass": 1},
     ["tau", "dilution", "inverse_r"], ["baryon_mass"]),
    ("evaluate", {"gxx": 2}, {"opacity": "thomson"}, [], ["opacity"]),
]


def named_after(lead, text):
    lines = [line for line in text.splitlines() if f"these {lead} have no effect" in line]
    return [name for line in lines for name in line.rpartition(": ")[2].split(", ")]


def call(operation, cells, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = getattr(radclosure.connect(), operation)(cells, closure="grad5", **options)
    assert {(w.category, w.filename) for w in caught} <= {(radclosure.UnusedInputWarning, __file__)}
    return result, "\n".join(str(warning.message) for warning in caught)


def notes(name, cells, *flags):
    table = ",".join(cells) + "\n" + ",".join(map(str, cells.values())) + "\n"
    return command(name, "-", "--closure", "grad5", *flags, input=table).stderr


@pytest.mark.parametrize("operation, more, options, columns, unused", CASES, ids=range(len(CASES)))
def test_both_name_what_has_no_effect(operation, more, options, columns, unused):
    cells = {**FIELDS, **more}
    result, said = call(operation, cells, **options)
    assert (named_after("columns", said), named_after("options", said)) == (columns, unused)
    without, said = call(operation, {k: v for k, v in cells.items() if k not in columns},
                         **{k: v for k, v in options.items() if k not in unused})
    assert said == "" and result.status != radclosure.Status.INVALID
    np.testing.assert_equal(result, without)

    flag = {name: "--" + name.replace("_", "-") for name in options}
    said = notes(operation.removesuffix("uate"), cells,
                 *(f"{flag[name]}={value}" for name, value in options.items()))
    assert named_after("columns", said) == columns
    assert named_after("flags", said) == [flag[name] for name in unused]


@pytest.mark.parametrize("names", [
    "x_velocity y_velocity z_velocity", "xmom ymom zmom", "velocity_x velocity_y velocity_z",
    "x-velocity y-velocity z-velocity", "vel1 vel2 vel3", "vx1 vx2 vx3", "ux uy uz",
    "gas.prim.velocity_0 gas.prim.velocity_1 gas.prim.velocity_2", "v_r v_theta v_phi",
    "prim_velocity_1 prim_velocity_2 prim_velocity_3", "VelocityX VelocityY VelocityZ"])
def test_both_name_another_codes_velocities(names):
    cells = {**FIELDS, **GAS, **dict.fromkeys(["volume", "u", "xv", *names.split()], 1e9)}
    del cells["vx"]
    with pytest.warns(UserWarning) as caught:
        radclosure.connect().relax(cells, closure="grad5")
    pairs = list(zip(("vx", "vy", "vz"), names.split()))
    assert [str(warning.message) for warning in caught] == [
        f"'{own}' is absent, and is taken as 0; is it column '{name}'?" for own, name in pairs]
    assert ", ".join(f"{own} = 0 (is it '{name}'?)" for own, name in pairs) in notes("relax", cells)


def test_what_only_python_can_be_given():
    assert named_after("columns", call("relax", {**FIELDS, **GAS}, dt=1)[1]) == ["dt"]
    _, said = call("evaluate", {**FIELDS, "dilution": 2}, reduced_c=0.1, light="beam")
    assert named_after("columns", said) == ["dilution"]
    assert named_after("options", said) == ["reduced_c", "light"]
    assert named_after("columns", call("initialize", {"T": 1, "ray_x": 1})[1]) == ["ray_x"]


def test_a_server_has_its_own_tables(server):
    with pytest.warns(radclosure.UnusedInputWarning, match="no effect on a server"):
        radclosure.connect(server.address, opacity_tables={"t": "means.csv"}).close()


def test_what_only_the_command_line_can_be_given(tmp_path):
    (tmp_path / "means.csv").write_text("T,rho,kappaP\n1,1,1\n1,2,1\n2,1,1\n2,2,1\n")
    tables = [f"--opacity-table={name}={tmp_path}/means.csv" for name in "ab"]
    said = notes("relax", {**FIELDS, **GAS, "alpha": 1}, "--set", "shift_x=1,vz=0", "--map",
                 "lapse=alpha", "--dims", 2, "--opacity", "table:a", *tables, "--keep", "chi_s",
                 "--deadline", 5)
    assert named_after("columns", said) == ["chi_a"]
    assert named_after("flags", said) == [
        "--deadline", "--set shift_x", "--map lapse", "--dims", "--opacity-table b"]
