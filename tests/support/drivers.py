"""Sends a batch through each language's client. See tests/conformance/README.md."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from programs import BUILD, SOURCE, run

DRIVERS = {
    "cpp": [BUILD / "tests/driver_cpp"],
    "c": [BUILD / "tests/driver_c"],
    "fortran": [BUILD / "tests/driver_fortran"],
    "python": [sys.executable, SOURCE / "tests/conformance/driver.py"],
    "node": ["node", SOURCE / "tests/conformance/driver.mjs"],
}
# Those that spread work, and try again. Fortran's calls C's, and that calls C++'s.
LIBRARIES = ["cpp", "python"]


class Failure(Exception):
    def __init__(self, done):
        super().__init__(done.stderr)
        self.code = done.returncode


def send(language, address, operation, closure, options, inputs, outputs, env=None, more=0):
    """Returns the outputs by name, with "status"."""
    table = np.stack(np.broadcast_arrays(*inputs.values()), axis=1).astype("f8")
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder) / "in", Path(folder) / "out"
        table.tofile(source)
        done = run(*DRIVERS[language], operation, closure, options, ",".join(inputs),
                   ",".join(outputs), len(table), source, target, more, check=False,
                   env={"RADCLOSURE_SERVER": address, **(env or {})})
        if done.returncode != 0:
            raise Failure(done)
        assert done.stdout + done.stderr == "", f"{language} printed {done.stdout + done.stderr}"
        values = np.fromfile(target, "f8", len(table) * len(outputs))
        status = np.fromfile(target, "u4", offset=values.nbytes)
    return {**dict(zip(outputs, values.reshape(len(table), len(outputs)).T)), "status": status}


def close_beams(language, address, cells=3, env=None):
    """Checks that a beam's pressure is its energy."""
    energy = np.arange(1.0, cells + 1)
    got = send(language, address, "evaluate", "m1", "units=natural",
               {"E": energy, "Fx": energy, "Fy": 0, "Fz": 0}, ["Pxx"], env)
    np.testing.assert_allclose(got["Pxx"], energy, rtol=1e-14)
