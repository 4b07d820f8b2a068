"""What the README's commands and CI do about missing packages, with stand-ins for the tools."""

import shutil

import pytest
from programs import SOURCE, run

ENVIRONMENT = "deploy/conda/environment.yml"


@pytest.fixture
def system(tmp_path):
    """A machine that has only these scripts as its programs, beside the shell."""
    def install(**scripts):
        folder = tmp_path / "bin"
        folder.mkdir()
        for name in ("bash", "cat", "dirname", "env", "grep", "nproc", "rm", "timeout"):
            (folder / name).symlink_to(shutil.which(name))
        for name, script in scripts.items():
            (folder / name).write_text(f"#!/bin/sh\n{script}\n")
            (folder / name).chmod(0o755)
        return {"PATH": folder, "CXX": None}

    return install


def install_dependencies(env):
    return run(SOURCE / "deploy/install_dependencies.sh", "tests", env=env, check=False)


def test_a_user_with_no_root_is_sent_to_conda(system):
    done = install_dependencies(system(**{"apt-get": "exit 100", "sudo": "exit 1"}))
    assert done.returncode == 1 and ENVIRONMENT in done.stderr


def test_another_linux_is_told_of_conda_and_may_still_try(system):
    done = install_dependencies(system())
    assert done.returncode == 0 and ENVIRONMENT in done.stderr and "libhwy-dev" in done.stderr


@pytest.mark.parametrize("has_compiler", [True, False])
def test_debians_packages_are_left_alone_if_the_compiler_is_condas(system, tmp_path, has_compiler):
    (tmp_path / "conda-meta").mkdir()
    tools = ["apt-get", "sudo", "c++"] if has_compiler else ["apt-get", "sudo"]
    env = {**system(**dict.fromkeys(tools, "")), "CONDA_PREFIX": tmp_path}
    done = install_dependencies(env)
    assert done.returncode == 0 and ("Installing" in done.stdout) != has_compiler


@pytest.mark.parametrize("is_from_outside", [True, False])
def test_an_attempt_from_outside_the_environment_is_forgotten(system, tmp_path, is_from_outside):
    (tmp_path / "conda-meta").mkdir()
    shutil.copytree(SOURCE / "deploy", tmp_path / "source/deploy")
    cache = tmp_path / "source/build/CMakeCache.txt"
    cache.parent.mkdir()
    prefix = "/usr" if is_from_outside else tmp_path
    cache.write_text(f"CMAKE_CXX_COMPILER:FILEPATH={prefix}/bin/c++\n")
    run(tmp_path / "source/deploy/build.sh", env=system(**{"c++": "", "cmake": ""}))
    assert cache.exists() != is_from_outside


@pytest.mark.parametrize("tools, passes", [
    ({}, True),
    ({"micromamba": "exit 1"}, True),  # no channel
    ({"conda": 'case "$*" in *--dry-run*) ;; *) exit 1; esac'}, True),  # its index, but no package
    ({"conda": 'case "$*" in *environment.yml*) exit 1; esac'}, False),  # no solution
    ({"micromamba": 'test "$1" != run'}, False),  # no build
])
def test_the_check_of_the_newest_libraries_fails_only_by_our_fault(system, tmp_path, tools, passes):
    shutil.copytree(SOURCE / ".ci", tmp_path / "source/.ci")
    done = run(tmp_path / "source/.ci/newest", env=system(**tools), check=False)
    assert (done.returncode == 0) == passes == ("are not checked" in done.stdout), done.stderr
