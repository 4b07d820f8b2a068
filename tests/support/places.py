"""Runs each test of the command line in-process and through both kinds of socket.

The test makes its own checks in each place. Beyond them, each of its commands must give the same
exit code, text and results as in the place that came first.
"""

import contextlib
import hashlib
import re
import tempfile
import threading
from collections import Counter
from pathlib import Path

import h5py
import programs
import pytest
from programs import IS_SANITIZED, METRICS, SOURCE, Server, launch

IN_PROCESS = "in_process"
SOCKETS = ("by_tcp", "by_unix")
PLACES = (IN_PROCESS, *SOCKETS)

_SERVED = ("eval", "relax", "describe")
_ENGINE_FLAGS = ("--opacity-table", "--simd")
# With one of these the test has chosen its place itself.
_REMOTE_FLAGS = ("--server", "--fallback", "--deadline", "--stall", "--shared-memory",
                 "--token-file", "--tls-")


def places_of(metafunc):
    """They are for all tests in client/cli, and those others in client that call the command."""
    folder = Path(metafunc.module.__file__).parent
    callers = {name for name, value in vars(metafunc.module).items()
               if value is programs.radclosure or value is programs.refusal}
    calls = not callers.isdisjoint(metafunc.function.__code__.co_names)
    if folder != SOURCE / "tests/client/cli" and not (folder == SOURCE / "tests/client" and calls):
        return ()
    # Those that measure memory take millions of rows.
    return (IN_PROCESS,) if "peak_kibibytes" in metafunc.fixturenames else PLACES


def in_any_place(item):
    """The test's name, without its place."""
    return re.sub("|".join(PLACES), "", item.nodeid)


@contextlib.contextmanager
def server_at(place, *flags, cwd=None):
    with tempfile.TemporaryDirectory() as folder:
        listen = "127.0.0.1:0" if place == "by_tcp" else f"unix:{folder}/socket"
        with Server(*METRICS, *flags, listen=listen, cwd=cwd) as server:
            yield server


def _values_of(flags, words):
    """Pairs of a flag and its value, which may be the next word or follow a =."""
    for word, following in zip(words, [*words[1:], ""]):
        flag, equals, value = word.partition("=")
        if flag in flags:
            yield flag, value if equals else following


def _is_plain_file(path):
    return path.is_file() and path.parts[1] not in ("dev", "proc")


def _results_in(path):
    """A text file's bytes, or those of the datasets that radclosure wrote."""
    if not _is_plain_file(path):
        return None
    results = hashlib.sha256()

    def add(name, item):
        if isinstance(item, h5py.Dataset) and "closure" in item.attrs and item.dtype.kind in "fu":
            results.update(name.encode() + item[...].tobytes())

    if h5py.is_hdf5(path):
        with h5py.File(path, locking=False) as file:
            file.visititems(add)
    else:
        results.update(path.read_bytes())
    return results.hexdigest()


class Place:
    """Where one test's commands are served. `first` has their outcomes in the first place."""

    def __init__(self, name, server, scratch, first):
        self.name = name
        self.server = server
        self._varying = re.compile(re.escape(str(scratch)) + r"/[^/\s']+|/dev/fd/\d+")
        self._first = first
        self._runs = Counter()

    def route(self, words, env, more):
        """Stands in for programs.launch, for the command line."""
        if "LD_PRELOAD" in env and (self.server or IS_SANITIZED):
            pytest.skip("it intercepts calls, of which gRPC and the sanitizers make their own")
        if (len(words) < 2 or words[1] not in _SERVED or "RADCLOSURE_SERVER" in env
                or any(word.startswith(_REMOTE_FLAGS) for word in words)):
            return launch(words, {"RADCLOSURE_SERVER": None, **env}, more)
        folder = Path(more.get("cwd") or ".").resolve()
        with self.serving(words, folder) as (address, flags):
            done = launch([*words[:2], *flags, *words[2:]],
                          {**env, "RADCLOSURE_SERVER": address}, more)
        outputs = [folder / name for _, name in _values_of(("-o", "--output"), words)]
        self.compare(" ".join(words), done, outputs)
        return done

    @contextlib.contextmanager
    def serving(self, words, folder):
        """Gives the address for a command, and the flags that it then needs.

        Tables need a server of their own. One that is faulty, or is in a pipe, stays in-process.
        """
        engine = list(_values_of(_ENGINE_FLAGS, words))
        tables = [folder / re.sub(r":\w+=.*", "", value.partition("=")[2])
                  for flag, value in engine if flag == "--opacity-table"]
        with contextlib.ExitStack() as stack:
            server = self.server if all(map(_is_plain_file, tables)) else None
            if server and engine:
                try:
                    server = stack.enter_context(
                        server_at(self.name, *map("=".join, engine), cwd=folder))
                except programs.NoStart as failure:
                    assert failure.code in (1, 2), failure
                    server = None
            yield server and server.address, ["--fallback"] if server and engine else []
            assert not server or server.process.poll() is None, server.log()

    def compare(self, command, done, outputs):
        if threading.current_thread() is not threading.main_thread():
            return  # commands that race may each end in several ways
        command = self._varying.sub("~", command)
        self._runs[command] += 1
        outcome = (done.returncode, *(self._varying.sub("~", text)
                                      for text in (done.stderr, done.stdout)),
                   [_results_in(path) for path in outputs if done.returncode == 0])
        place, expected = self._first.setdefault((command, self._runs[command]),
                                                 (self.name, outcome))
        if outcome != expected:
            pytest.fail(f"{command}\n{place}: {expected!s:.2000}\n{self.name}: {outcome!s:.2000}")
