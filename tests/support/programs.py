"""The built programs, for the tests that are written in Python."""

import csv
import http.client
import io
import os
import re
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("RADCLOSURE_BUILD", SOURCE / "build"))
RADCLOSURE = BUILD / "radclosure"
# Sanitizers hold on to freed memory, and Python cannot load a library that has them.
IS_SANITIZED = "ASAN_OPTIONS" in os.environ
os.environ["RADCLOSURE_LIBRARY"] = str(
    (SOURCE / "build" if IS_SANITIZED else BUILD) / "libradclosure.so.1")
os.environ["PYTHONPATH"] = str(SOURCE / "client/python")
os.environ.pop("RADCLOSURE_SERVER", None)

METRICS = ("--metrics", "127.0.0.1:0")

# What each close_cells example prints. Levermore's (3 + 4f²)/(5 + 2√(4 − 3f²)) is 0.464816 at 1/2.
EXAMPLE_OUTPUT = "1.000000\n0.464816\n1.000000\n"


def launch(words, env, more):
    merged = {name: str(value) for name, value in {**os.environ, **env}.items()
              if value is not None}
    return subprocess.run(words, env=merged, capture_output=True, text=True, errors="replace",
                          **more)


#: Launches the command line. A test's fixture `place` sends it to a server instead.
route = launch


def run(*words, env=None, check=True, timeout=240, **more):
    """Runs a command. `env` adds to the environment, and None in it removes a variable."""
    done = (route if words[0] == RADCLOSURE else launch)(
        [str(word) for word in words], env or {}, {"timeout": timeout, **more})
    assert not check or done.returncode == 0, f"{words}:\n{done.stdout}\n{done.stderr}"
    return done


def radclosure(*words, **more):
    return run(RADCLOSURE, *words, **more)


def refusal(*words, **more):
    done = radclosure(*words, check=False, **more)
    assert done.returncode == 1, done.stderr
    return done.stderr


def debian_program(package, path):
    found = run(SOURCE / "tests/support/debian_program.sh", package, path).stdout.strip()
    return found or pytest.skip(f"{Path(path).name} is not installed")


def free_port():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        return held.getsockname()[1]


def is_listening(address):
    host, _, port = address.rpartition(":")
    try:
        socket.create_connection((host.strip("[]"), port)).close()
    except ConnectionError:
        return False
    return True


def needs_namespaces(flags):
    """Skips the test unless `unshare` works with these flags."""
    if run("unshare", flags, "true", check=False).returncode != 0:
        pytest.skip("this machine allows no such namespace")


def wait_until(condition, seconds=30):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "the condition never came true"
        time.sleep(0.01)


def numbers(text):
    """The columns of plain CSV, without the statuses."""
    rows = list(csv.DictReader(line for line in io.StringIO(text) if not line.startswith("#")))
    return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]
            if name not in ("status", "ref_status", "case")}


def case(name):
    return numbers((SOURCE / "tests/cases" / f"{name}.csv").read_text())


class NoStart(AssertionError):
    def __init__(self, code, log):
        super().__init__(f"the server ended with {code}:\n{log}")
        self.code = code


class Server:
    """`radclosure serve`, by default on a free port of loopback."""

    def __init__(self, *flags, listen="127.0.0.1:0", address_file=None, program=RADCLOSURE,
                 env=None, cwd=None):
        self._folder = tempfile.TemporaryDirectory()
        self.address_file = Path(address_file or Path(self._folder.name) / "address")
        self.address_file.unlink(missing_ok=True)
        self._log = Path(self._folder.name) / "log"
        words = [program, "serve", "--listen", listen, "--address-file", self.address_file, *flags]
        with self._log.open("w") as log:
            self.process = subprocess.Popen([str(word) for word in words], stderr=log, cwd=cwd,
                                            env={**os.environ, **(env or {})})
        wait_until(lambda: self.address_file.exists() or self.process.poll() is not None)
        if self.process.poll() is not None:
            raise NoStart(self.process.returncode, self.log())
        self.address = self.address_file.read_text().strip()

    def log(self):
        return self._log.read_text(errors="replace")

    def metrics_text(self):
        """For a server that was started with METRICS."""
        address = re.search(r"metrics are at http://(\S+)/metrics", self.log())[1]
        connection = http.client.HTTPConnection(address, timeout=30)
        connection.request("GET", "/metrics")
        return connection.getresponse().read().decode()

    def metric(self, start):
        """The sum of the series whose text starts so, after "radclosure_"."""
        return sum(float(line.rpartition(" ")[2]) for line in self.metrics_text().splitlines()
                   if line.startswith("radclosure_" + start))

    def megabytes(self, key="VmHWM"):
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.search(key + r":\s+(\d+)", status)[1]) * 1024e-6

    def _count(self, field):
        """Of proc(5)'s stat, which counts its fields from 1."""
        line = Path(f"/proc/{self.process.pid}/stat").read_text()
        return int(line.rpartition(")")[2].split()[field - 3])

    def processor_seconds(self):
        return (self._count(14) + self._count(15)) / os.sysconf("SC_CLK_TCK")

    def page_faults(self):
        return self._count(10)

    def stop(self):
        self.process.send_signal(signal.SIGSTOP)

    def resume(self):
        self.process.send_signal(signal.SIGCONT)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.kill()
        self._folder.cleanup()
