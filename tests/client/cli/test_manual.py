"""Runs the manual's commands as they are written. Its pages are read, so none can be missed."""

import contextlib
import itertools
import os
import re
import shlex
import signal
import subprocess

import pytest
from programs import BUILD, IS_SANITIZED, SOURCE
from simulations import MPIRUN

# The tests in deploy and client/examples run those that build, install or compile, and the worked
# example in Python. commands_test.cc runs `bench` and `compare`, on fewer cells.
PROGRAM = re.compile(r"(?:^|[|;&(]\s*|^\s+|build/)"
                     r"(?:radclosure (?!bench|compare)[a-z]|hydro )", re.MULTILINE)
# Not one with a place-holder, such as FILE.
INLINE = re.compile(r"`((?:build/)?radclosure (?:eval|relax|describe)\b(?:(?![A-Z]{2}|…)[^`])*)`")
# A table in another of the layouts stands in for each that the reader has to fetch.
STAND_INS = {"GN93hz": "rho,T,kappaP,kappaR\n1e-9,1e3,1,2\n1e-9,1e7,3,4\n1,1e3,5,6\n1,1e7,7,8\n"}


def commands():
    for page in [SOURCE / "README.md", *sorted(SOURCE.glob("docs/*.md"))]:
        text = page.read_text()
        blocks = re.findall(r"```(?:sh|bash)\n(.*?)```", text, re.DOTALL)
        scripts = [*filter(PROGRAM.search, blocks), *INLINE.findall(text)]
        for number, script in enumerate(dict.fromkeys(scripts), 1):
            yield pytest.param(script, id=f"{page.stem}.{number}")


SCRIPTS = list(commands())


@pytest.fixture
def checkout(tmp_path):
    """What a reader has after the README's first command."""
    (tmp_path / "build").mkdir()
    for program in ("radclosure", "hydro"):
        (tmp_path / "build" / program).symlink_to(BUILD / program)
    for folder in ("client", "deploy", "tests"):
        (tmp_path / folder).symlink_to(SOURCE / folder)
    for name, text in STAND_INS.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def moved_to(place, script):
    """A script that starts its own servers gets them on the place's kind of socket."""
    if place == "in_process":
        return re.sub(r'--server ("[^"]*"|\S+)', "--server embedded", script)
    sockets = (f"unix:socket{number}" for number in itertools.count())
    return re.sub(r"127\.0\.0\.1:0", lambda tcp: tcp[0] if place == "by_tcp" else next(sockets),
                  script)


def bounded(script):
    """A server in the foreground ends once it answers, and MPI's long run gets fewer cells."""
    script = re.sub(r"^(\S*radclosure serve [^&\n]*--address-file (\S+)[^&\n]*)$",
                    r'\1 &\nuntil [ -s \2 ]; do sleep 0.1; done\nradclosure ping "$(cat \2)"\n'
                    r"kill $!", script, flags=re.MULTILINE)
    return re.sub(r"^mpirun (.*)", shlex.join(MPIRUN) + r" \1 --cells 16", script,
                  flags=re.MULTILINE)


def run_script(script, folder, address):
    """Any server that it leaves behind ends with it."""
    env = {**os.environ, "PATH": f"{folder}/build:{os.environ['PATH']}",
           "RADCLOSURE_SERVER": address or ""}
    with subprocess.Popen(["bash", "-eo", "pipefail", "-c", script], cwd=folder, env=env,
                          text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                          start_new_session=True) as process:
        try:
            out, err = process.communicate(timeout=240)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    assert process.returncode == 0, f"{script}\n{err}"
    # Logs, times and addresses differ from run to run.
    return subprocess.CompletedProcess(
        script, 0, re.sub(r".*(127\.0\.0\.1:|unix:).*", "", out),
        "".join(re.findall(r"^radclosure: .*\n", err, re.MULTILINE)))


def test_the_pages_have_their_commands():
    scripts = [found.values[0] for found in SCRIPTS]
    assert len(scripts) >= 17
    for words in ("radclosure eval", "radclosure relax", "radclosure describe", "radclosure serve",
                  "radclosure ping", "--sets", "--dims 1", "--opacity-table", "hydro"):
        assert any(words in script for script in scripts), words


@pytest.mark.parametrize("script", SCRIPTS)
def test_a_command(script, checkout, place):
    if IS_SANITIZED and "hydro " in script:
        pytest.skip("the sanitizers' build has no hydro code")
    script = bounded(moved_to(place.name, script))
    before = set(checkout.rglob("*"))
    with place.serving(shlex.split(script, comments=True), checkout) as (address, flags):
        done = run_script(re.sub("(?=--opacity-table|--simd)", " ".join([*flags, ""]), script),
                          checkout, address)
    results = sorted(path for path in set(checkout.rglob("*")) - before
                     if path.suffix in (".csv", ".h5", ".nc"))
    assert done.stdout or results
    place.compare("the script", done, results)
