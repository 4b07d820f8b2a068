import re
import runpy
import sys
from pathlib import Path

import h5py
import numpy as np
import radclosure
from matplotlib.image import imread
from programs import SOURCE, run

K = 1.380649e-16


def test_the_worked_example(tmp_path):
    commands, = re.findall(r"```sh\n(python3 client/examples/.*?)```",
                           (SOURCE / "docs/python.md").read_text(), re.DOTALL)
    (tmp_path / "client").symlink_to(SOURCE / "client")
    (tmp_path / "python3").symlink_to(Path(sys.executable))
    done = run("/bin/sh", "-ec", f"PATH={tmp_path}:$PATH\n{commands}", cwd=tmp_path)
    errors = dict(re.findall(r"(\w+): 0 cells not ok, largest error (\S+)", done.stdout))
    assert float(errors["grad14"]) < float(errors["m1"]) < float(errors["minerbo"])
    assert "Warning" not in done.stderr and imread(tmp_path / "star.png").std() > 0

    # The light is two black bodies, one at the gas's temperature, so the fit can be exact.
    with h5py.File(tmp_path / "star.h5") as snapshot:
        cell = {name: snapshot[name][24] for name in snapshot}
    dilution = (1 - np.sqrt(1 - (7e10 / cell["x"])**2)) / 2
    edges = K * np.geomspace(300, 1e5, 31)
    energy = np.geomspace(edges[:-1], edges[1:], 200)
    density = energy**3 * (1 / np.expm1(energy / (K * 1500))
                           + dilution / np.expm1(energy / (K * 6000)))
    total = np.pi**4 / 15 * K**4 * (1500**4 + dilution * 6000**4)
    in_bins = np.sum((density[1:] + density[:-1]) / 2 * np.diff(energy, axis=0), axis=0)
    example = runpy.run_path(SOURCE / "client/examples/compare_closures.py")
    np.testing.assert_allclose(example["fitted_spectrum"](radclosure.connect(), cell, edges),
                               in_bins / total, atol=1e-4)
