"""What was written against a release keeps working."""

import shutil
import sys
from pathlib import Path

import numpy as np
import offers
import pytest
from programs import BUILD, EXAMPLE_OUTPUT, SOURCE, Server, numbers, run
from recorded_steps import Recording, tensor_of

RELEASES = Path(__file__).parent


def each_release_with(file):
    folders = sorted(path.parent for path in RELEASES.glob(f"*/{file}"))
    assert folders, file
    return pytest.mark.parametrize("release", folders, ids=lambda folder: folder.name)


def built(release, name):
    return BUILD / f"tests/releases/{release.name}_{name}"


def check_example(addresses, *command, env=None):
    for address in addresses:
        done = run(*command, env={"RADCLOSURE_SERVER": address, **(env or {})})
        assert (done.stdout, done.stderr) == (EXAMPLE_OUTPUT, ""), (command, address)


@each_release_with("offers.txt")
def test_all_that_it_offered_is_still_there(release):
    promised = offers.read(release / "offers.txt")
    assert len(promised) > 1000
    assert sorted(promised - offers.offers()) == []


@each_release_with("close_cells.c")
def test_its_examples_run(release, server):
    for language in ("cpp", "c", "fortran"):
        check_example([None, server.address], built(release, language))
    check_example([None, server.address], sys.executable, release / "close_cells.py")


@each_release_with("every_name.cc")
def test_each_name_of_its_headers_and_its_module_works(release, tmp_path):
    with Server(listen=f"unix:{tmp_path}/s") as server:
        for name in ("every_name", "module_test"):
            done = run(built(release, name), env={"RADCLOSURE_SERVER": server.address})
            assert (done.stdout, done.stderr) == ("passed\n", "")


@each_release_with("cell")
def test_its_programs_on_one_cell_run(release):
    assert run(built(release, "every_cell_name")).stdout == "passed\n"
    assert run(built(release, "close_cell")).stdout == (
        "Pxx/E: grad14 0.5000, m1 0.4031\nE: the light keeps 0.5000, the gas gains 1.5000\n")


@each_release_with("cell")
def test_its_kokkos_kernels_absorb_at_the_right_rate(release):
    lines = run(built(release, "kokkos_transport")).stdout.splitlines()
    found = numbers("\n".join(line.partition(",")[2] for line in lines))
    np.testing.assert_allclose(found["light"], [np.exp(-0.5 * 0.6)] * 2, rtol=1e-3)
    np.testing.assert_allclose(found["light"] + found["heat"], 1, rtol=1e-6)


@each_release_with("compare_closures.py")
def test_its_worked_example_runs(release, tmp_path):
    run(sys.executable, release / "make_snapshot.py", "star.h5", cwd=tmp_path)
    done = run(sys.executable, release / "compare_closures.py", "star.h5", "star.png", cwd=tmp_path)
    assert done.stdout.splitlines() == [
        f"{closure}: 0 cells not ok, largest error {error}"
        for closure, error in dict(grad14=0.0992, m1=0.2023, minerbo=0.2284).items()]


@pytest.mark.parametrize("path", sorted(RELEASES.glob("*/steps/*.csv")),
                         ids=lambda path: f"{path.parts[-3]}-{path.stem}")
def test_its_steps_give_what_they_gave(path):
    """An error counts against the largest component of its tensor."""
    recording = Recording(path)
    found = recording.replay()
    assert "dE" in recording.results
    for name, values in recording.results.items():
        size = np.max([abs(other) for column, other in recording.results.items()
                       if tensor_of(column) == tensor_of(name)], axis=0)
        assert (abs(found[name] - values) <= recording.tolerance * size).all(), name


@each_release_with("closure_service.proto")
def test_the_node_client_speaks_its_protocol_to_this_server(release, server, tmp_path):
    node = shutil.copytree(RELEASES / "0.1.0/node", tmp_path / "client/examples/node")
    (node / "node_modules").symlink_to(SOURCE / "client/examples/node/node_modules")
    (tmp_path / "proto/radclosure/v1").mkdir(parents=True)
    shutil.copy(release / "closure_service.proto", tmp_path / "proto/radclosure/v1")
    check_example([server.address], "node", node / "close_cells.mjs")


@each_release_with("radclosure.h")
def test_a_program_that_was_linked_against_its_library_runs(release, server, tmp_path):
    """A linker keeps only a library's name, symbols and versions, so those stand in for it."""
    symbols = {fact.split()[1]: version for fact, version in offers.read(release / "offers.txt")
               if fact.startswith("symbol ")}
    (tmp_path / "old.c").write_text("".join(f"void {name}(void) {{}}\n" for name in symbols))
    (tmp_path / "old.map").write_text("".join(
        f"{version} {{ {' '.join(name + ';' for name in symbols if symbols[name] == version)} }};\n"
        for version in set(symbols.values())))
    run("cc", "-shared", "-fPIC", "old.c", "-o", "libradclosure.so",
        "-Wl,-soname,libradclosure.so.1,--version-script=old.map", cwd=tmp_path)
    example = shutil.copy(RELEASES / "0.1.0/close_cells.c", tmp_path)
    run("cc", "-std=c99", "-I", release, example, "-o", "program", "-L.",
        "-lradclosure", "-Wl,-z,now", *(f"-Wl,-u,{name}" for name in symbols), cwd=tmp_path)
    check_example([None, server.address], tmp_path / "program", env={"LD_LIBRARY_PATH": BUILD})
