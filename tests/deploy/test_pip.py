"""Installs the Python package outside the checkout. Its dependencies are the system's."""

import email
import os
import re
import shutil
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest
from programs import BUILD, EXAMPLE_OUTPUT, SOURCE, run
from toolchain import IN_CONDA, IS_DEBIAN

CLEAN = dict.fromkeys(
    ["PYTHONPATH", "RADCLOSURE_LIBRARY", "RADCLOSURE_BUNDLE", "CMAKE_ARGS", "LD_LIBRARY_PATH"])
OFFLINE = ["--no-index", "--no-build-isolation", "--no-cache-dir", "--no-deps"]
# With no vectors and no optimisation, it compiles in a fraction of the time.
QUICK = "-DRADCLOSURE_SIMD=OFF -DCMAKE_CXX_FLAGS_RELEASE=-DRADCLOSURE_NO_FORCED_INLINING"
EXAMPLE = (SOURCE / "client/examples/close_cells.py").read_text()
THREADED = """
radclosure.connect(threads=2).evaluate({**cells, "E": np.ones((9999, 3))}, closure="m1")
"""
OUR_LIBRARIES = r"/\S+/(?:lib|rc-)(?:radclosure|fmt|hwy|tbb)\S*"


def pip(python, *words, check=True, **env):
    return run(python, "-m", "pip", *words, *OFFLINE, env={**CLEAN, **env}, check=check,
               timeout=1500)


class Environment:
    def __init__(self, folder):
        self.folder = folder
        run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", folder)
        self.python = folder / "bin/python"

    def run(self, program, check=True, **env):
        return run("env", "-i", *(f"{name}={value}" for name, value in env.items()), self.python,
                   "-c", program, cwd=self.folder, check=check)

    def loaded(self, **env):
        """The shared libraries of a process that has run the example."""
        text = self.run(EXAMPLE + THREADED + "print(open('/proc/self/maps').read())", **env).stdout
        assert text.startswith(EXAMPLE_OUTPUT)
        return {Path(path) for path in re.findall(OUR_LIBRARIES, text)}


@pytest.fixture
def venv(tmp_path):
    return Environment(tmp_path / "venv")


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    """The one build of the library. It is from an sdist, so that must hold all its sources."""
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-c", f"import setuptools.build_meta as m; m.build_sdist('{folder}')",
        cwd=repository, env=CLEAN)
    sdist, = folder.glob("*.tar.gz")
    with tarfile.open(sdist) as archive:
        assert not any("/tests/" in name for name in archive.getnames())
    pip(sys.executable, "wheel", "-w", folder, sdist, CMAKE_ARGS=QUICK, RADCLOSURE_BUNDLE="on")
    built, = folder.glob("radclosure-*-py3-none-*linux_*.whl")
    return built


def check_bundle(venv):
    bundle, = venv.folder.glob("lib/*/site-packages/radclosure/lib")
    assert (bundle.parent / "py.typed").exists()
    assert {path.parent for path in venv.loaded()} == {bundle}
    needed = run("ldd", bundle / "libradclosure_c_embedded.so.1", env=CLEAN).stdout
    outside = {name for name, path in re.findall(r"(\S+)\.so\S* => (\S+)", needed)
               if Path(path).parent != bundle}
    assert outside - {"libdl", "libpthread"} == {"libc", "libm", "libstdc++", "libgcc_s"}


def test_a_wheel_needs_nothing_else(wheel, venv, server):
    pip(venv.python, "install", wheel)
    check_bundle(venv)
    assert venv.run(EXAMPLE, RADCLOSURE_SERVER=server.address).stdout == EXAMPLE_OUTPUT
    other = (BUILD / "libradclosure.so.1").resolve()
    assert {path for path in venv.loaded(RADCLOSURE_LIBRARY=other) if "radclosure" in path.name
            } == {other}


def test_it_has_the_licences_of_what_it_holds(wheel):
    names = {Path(name).name for name in zipfile.ZipFile(wheel).namelist() if "/licences/" in name}
    if IS_DEBIAN:
        assert names >= {"Apache-2.0", *(f"lib{n}-dev.copyright" for n in ("fmt", "hwy", "tbb"))}
    elif not names:
        pytest.skip("this system keeps no licences of its packages where they can be read")
    assert all(any(package in name for name in names) for package in ("fmt", "hwy", "tbb"))


@pytest.mark.parametrize("is_first", [True, False])
def test_another_package_keeps_its_own_fmt_highway_and_tbb(wheel, venv, is_first):
    """The other package's libraries have the usual names, and nothing else in common with ours."""
    pip(venv.python, "install", wheel)
    needed = run("readelf", "-d", BUILD / "libradclosure_c_embedded.so.1").stdout
    names = [*re.findall(r"\[(lib(?:fmt|hwy|tbb)\..*)\]", needed), "libtbbmalloc.so.2"]
    assert len(names) == 4
    other = venv.folder / "other"
    other.mkdir()
    compile = "cc", "-shared", "-fPIC", "-xc", "-", "-xnone", "-o"
    for number, name in enumerate(names):
        run(*compile, other / name, f"-Wl,-soname,{name}", input=f"int n{number} = {number};")
    run(*compile, other / "module.so", *(other / name for name in names), "-Wl,-rpath,$ORIGIN",
        input="extern int n0, n1, n2, n3; int sum(void) { return n0 + n1 + n2 + n3; }")
    theirs = f"import ctypes; assert ctypes.CDLL('{other}/module.so').sum() == 6\n"
    ours = EXAMPLE + THREADED
    assert venv.run(theirs + ours if is_first else ours + theirs).stdout == EXAMPLE_OUTPUT


def test_the_tag_promises_no_older_system_than_the_symbols_allow(wheel, tmp_path):
    zipfile.ZipFile(wheel).extractall(tmp_path)
    symbols = run("nm", "-D", "--undefined-only", *tmp_path.glob("radclosure/lib/*.so*")).stdout
    glibc = max(int(minor) for minor in re.findall(r"@GLIBC_2\.(\d+)", symbols))
    # The first manylinux with each libstdc++ from GCC 11's on, as auditwheel has them.
    for version, first in {"GLIBCXX_3.4.29": 34, "CXXABI_1.3.13": 34, "GLIBCXX_3.4.30": 35,
                           "GLIBCXX_3.4.31": 39, "GLIBCXX_3.4.32": 39, "CXXABI_1.3.15": 39}.items():
        glibc = max(glibc, first if version in symbols else 0)
    here = int(os.confstr("CS_GNU_LIBC_VERSION").split(".")[1])
    assert glibc <= here or IN_CONDA
    expected = f"manylinux_2_{glibc}" if glibc <= here else "linux"
    assert wheel.name.endswith(f"-py3-none-{expected}_{os.uname().machine}.whl")


def test_the_metadata_names_the_licence_with_no_warning(repository, tmp_path):
    done = pip(sys.executable, "wheel", "-v", "-w", tmp_path, repository, RADCLOSURE_BUNDLE="off")
    assert "deprecat" not in (done.stdout + done.stderr).lower()
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as archive:
        name, = (name for name in archive.namelist() if name.endswith("/METADATA"))
        metadata = email.message_from_bytes(archive.read(name))
    assert (metadata["License-Expression"] or metadata["License"]) == "MIT"
    assert metadata["License-File"] == "LICENSE"


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manuals_commands_stop_if_the_library_does_not_compile(page):
    settings = re.findall(r"(\S*) ?pip (?:install|wheel) [-.]", (SOURCE / page).read_text())
    assert {setting.lstrip("[`") for setting in settings} == {"RADCLOSURE_BUNDLE=on"}


def test_a_git_url(wheel, repository, venv, tmp_path):
    zipfile.ZipFile(wheel).extractall(tmp_path / "earlier")
    pip(venv.python, "install", f"git+file://{repository}",
        RADCLOSURE_BUNDLE=tmp_path / "earlier/radclosure/lib")
    shutil.rmtree(tmp_path / "earlier")
    check_bundle(venv)


@pytest.mark.parametrize("lack, cause", [("cmake", "cmake could not be run"), ("TBB", "TBB")])
def test_without_the_build_tools_it_still_reaches_a_server(repository, venv, server, lack, cause):
    (venv.folder / "bin/git").symlink_to(shutil.which("git"))
    env = ({"PATH": venv.folder / "bin"} if lack == "cmake"
           else {"CMAKE_ARGS": "-DCMAKE_DISABLE_FIND_PACKAGE_TBB=ON"})
    install = [venv.python, "install", f"git+file://{repository}"]
    strict = pip(*install, check=False, RADCLOSURE_BUNDLE="on", **env)
    assert strict.returncode != 0 and "cannot build radclosure's library" in strict.stderr

    assert "py3-none-any.whl" in pip(*install, **env).stdout
    assert venv.run(EXAMPLE, RADCLOSURE_SERVER=server.address).stdout == EXAMPLE_OUTPUT
    assert venv.run(EXAMPLE, LD_LIBRARY_PATH=BUILD).stdout == EXAMPLE_OUTPUT
    said = venv.run(EXAMPLE, check=False).stderr
    assert re.search(f"without its library .*{cause}.*install_dependencies.sh", said)
