"""The examples that inline the formulas."""

import csv
import math

import pytest
from programs import BUILD, SOURCE, run
from toolchain import IS_DEBIAN

EXAMPLES = BUILD / "tests/cell_examples"


def test_the_include_path_is_enough(tmp_path):
    """Crossing beams have Pxx = E/2, and backward Euler leaves 1/(1 + χ dt) of them."""
    run("c++", "-std=c++17", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-I",
        SOURCE / "common/include", SOURCE / "client/examples/cell/close_cell.cc",
        "-o", tmp_path / "close_cell")
    assert run(tmp_path / "close_cell").stdout == (
        "Pxx/E: grad14 0.5000, m1 0.4031\nE: the light keeps 0.5000, the gas gains 1.5000\n")


def test_pulses_cross_or_merge_in_kokkos_kernels():
    if not IS_DEBIAN and not (EXAMPLES / "kokkos_transport").exists():
        pytest.skip("Kokkos was not found")
    lines = run(EXAMPLES / "kokkos_transport").stdout.splitlines()
    rows = {row.pop("closure"): {name: float(value) for name, value in row.items()}
            for row in csv.DictReader(lines)}
    for row in rows.values():
        assert row["light"] == pytest.approx(math.exp(-0.5 * 0.6), rel=1e-3)
        assert row["light"] + row["heat"] == pytest.approx(1, abs=1e-6)
    # Pulses that merge run on along the diagonal. Grad's ansatz bends two beams a little.
    assert rows["m1"]["mean_xy"] > 1e-2
    assert abs(rows["grad14"]["mean_xy"]) < 0.01 * rows["m1"]["mean_xy"]


def test_the_host_code_that_nvcc_compiles():
    """A black body at c/2 has Pxx/E = (1 + 3v²)/(3 + v²) = 7/13."""
    if not (EXAMPLES / "close_cell_cuda").exists():
        pytest.skip("nvcc was not found")
    assert run(EXAMPLES / "close_cell_cuda").stdout.startswith("Pxx/E at c/2: 0.5385\n")
