"""Runs of the example hydro code."""

import os
import subprocess

from programs import BUILD

# Open MPI keeps to shared memory and loopback.
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none",
          "--mca", "plm", "isolated", "--mca", "pml", "ob1", "--mca", "btl", "self,vader",
          "--mca", "oob_tcp_if_include", "lo", "--mca", "mpi_yield_when_idle", "1",
          "--timeout", "240"]


class Simulation:
    def __init__(self, folder, problem, cells, ranks=None, server="embedded", env=None):
        self._table = folder / f"{problem}-grad14.csv"
        words = [*(MPIRUN + ["-n", ranks] if ranks else []), BUILD / "hydro", problem, "--cells",
                 cells, "--closure", "grad14", "--server", server, "-o", folder]
        self.process = subprocess.Popen(
            [str(word) for word in words], stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            text=True, env={**os.environ, **(env or {})})

    def result(self):
        """Every value, with all its digits."""
        try:
            output, _ = self.process.communicate(timeout=240)
        finally:
            self.process.terminate()
        assert self.process.returncode == 0, output
        return self._table.read_bytes()
