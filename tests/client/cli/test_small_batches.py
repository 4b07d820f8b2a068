"""Tables of no rows and of one, whose flags add constants. Each test runs in every place."""

import h5py
import numpy as np
import pytest
from programs import radclosure

M1 = ["--closure", "m1", "--units", "natural"]
HALVE = ["relax", "--gas", "fixed", "--dt", 1, "--dims", 1]
# The command, its one column and that column's value, and a result that is then 3.
COMMANDS = {
    "symmetry": (["eval", "--dims", 1, "--set", "Fx=0"], "E", 9, "Pxx"),
    "constants": (["eval", "--set", "Fx=0,Fy=0,Fz=0"], "E", 9, "Pyy"),
    "idle constants": (["eval", "--dims", 2, "--set", "Fx=0,Fy=0,rho=1,T=2"], "E", 9, "Pzz"),
    "step": ([*HALVE, "--set", "Fx=0,T=0,chi_a=1"], "E", 6, "E"),
    "sets": ([*HALVE, "--sets", "a,b", "--emits", "none", "--set", "b.E=1,Fx=0,T=0,chi_a=1"],
             "a.E", 6, "a.E"),
}


# The command reads 16384 rows at a time, so that many leave a last block of none.
@pytest.mark.parametrize("rows", [0, 1, 16384])
@pytest.mark.parametrize("name", COMMANDS)
def test_text(name, rows):
    words, column, value, result = COMMANDS[name]
    done = radclosure(*words, "-", *M1, "--want", result, input=f"{column}\n" + f"{value}\n" * rows)
    header, *lines = done.stdout.splitlines()
    assert (header, len(lines)) == (f"{result},status", rows)
    for line in set(lines):
        assert (float(line.split(",")[0]), line.split(",")[1]) == (pytest.approx(3), "ok")


@pytest.mark.parametrize("shape", [(0,), (2, 0), (1,), (1, 1)], ids=str)
@pytest.mark.parametrize("name", ["symmetry", "sets"])
def test_hdf5(tmp_path, name, shape):
    words, column, value, result = COMMANDS[name]
    with h5py.File(tmp_path / "in.h5", "w") as file:
        file[column] = np.full(shape, float(value))
    radclosure(*words, tmp_path / "in.h5", *M1, "--want", result, "-o", tmp_path / "out.h5")
    with h5py.File(tmp_path / "out.h5") as file:
        assert file[result][...] == pytest.approx(np.full(shape, 3))
