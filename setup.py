"""Puts the embedded library into the wheel, with the libraries that it loads.

docs/python.md has the variables RADCLOSURE_BUNDLE and CMAKE_ARGS. All else is in pyproject.toml.
"""

from __future__ import annotations

import json
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Iterator

import setuptools
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

SOURCE = Path(__file__).resolve().parent
LIBRARY = "libradclosure_c_embedded.so.1"
# Each system has its own glibc, libstdc++ and libgcc.
OF_THE_SYSTEM = re.compile(r"lib(c|m|mvec|dl|rt|pthread|stdc\+\+|gcc_s)\.|ld-")
# The packages whose code is in the wheel, as distributions name them.
LICENSED = ("fmt", "hwy", "libhwy", "highway", "tbb", "eigen", "eigen3", "fast-float", "fast_float",
            "nlohmann-json3", "nlohmann_json")
# By the version of glibc, the newest symbols of libstdc++ and libgcc that manylinux promises.
MANYLINUX = {
    (2, 28): {"GLIBCXX": (3, 4, 24), "CXXABI": (1, 3, 11), "GCC": (7, 0, 0)},
    (2, 31): {"GLIBCXX": (3, 4, 28), "CXXABI": (1, 3, 12), "GCC": (7, 0, 0)},
    (2, 34): {"GLIBCXX": (3, 4, 29), "CXXABI": (1, 3, 13), "GCC": (7, 0, 0)},
    (2, 35): {"GLIBCXX": (3, 4, 30), "CXXABI": (1, 3, 13), "GCC": (12, 0, 0)},
    (2, 39): {"GLIBCXX": (3, 4, 33), "CXXABI": (1, 3, 15), "GCC": (14, 0, 0)},
}


class CannotBundle(Exception):
    """Its text is the cause."""


def run(*words: object) -> str:
    command = [str(word) for word in words]
    print(shlex.join(command), flush=True)
    try:
        done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                              errors="replace")
    except OSError as error:
        raise CannotBundle(f"{command[0]} could not be run: {error.strerror}") from None
    print(done.stdout, flush=True)
    if done.returncode != 0:
        first_error = re.search(r"^.*\berror\b", done.stdout, re.IGNORECASE | re.MULTILINE)
        said = done.stdout[first_error.start():][:600] if first_error else done.stdout[-600:]
        raise CannotBundle(f"{command[0]} failed: {' '.join(said.split())}")
    return done.stdout


def compile_library(folder: Path) -> Path:
    if sys.platform != "linux":
        raise CannotBundle("the library builds only on Linux")
    # The arguments of an earlier build must not last. Its objects may.
    (folder / "CMakeCache.txt").unlink(missing_ok=True)
    run("cmake", "-S", SOURCE, "-B", folder, *(["-GNinja"] if shutil.which("ninja") else []),
        "-DCMAKE_BUILD_TYPE=Release", "-DRADCLOSURE_SERVICE=OFF", "-DRADCLOSURE_INSTALL=OFF",
        "-DCMAKE_BUILD_WITH_INSTALL_RPATH=ON", "-DCMAKE_INSTALL_RPATH=$ORIGIN",
        "-DCMAKE_INSTALL_RPATH_USE_LINK_PATH=ON", *shlex.split(os.environ.get("CMAKE_ARGS", "")))
    run("cmake", "--build", folder, "--target", "radclosure_c_embedded", "--parallel",
        os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or len(os.sched_getaffinity(0)))
    return folder / LIBRARY


def copy_with_dependencies(library: Path, target: Path) -> None:
    shutil.copy(library, target)
    prefixes = {Path("/usr")}
    for name, path in re.findall(r"(\S+) => (.+?)(?: \(0x\w+\))?$", run("ldd", library), re.M):
        if path == "not found":
            raise CannotBundle(f"the library needs {name}, which the loader does not find")
        if not OF_THE_SYSTEM.match(Path(name).name):
            shutil.copy(path, target / name)
            prefixes.add(Path(path).resolve().parent.parent)
    copy_licences(prefixes, target / "licences")


def rename_dependencies(folder: Path) -> None:
    """The loader knows a library by its name, so another package would be given ours, or we theirs.

    "rc-" takes the place of "lib", so that nothing in the files has to move.
    """
    files = list(folder.glob("*.so*"))
    stems = [re.escape(file.name[3:].partition(".")[0]) for file in files
             if file.name.startswith("lib") and file.name != LIBRARY]
    if not stems:
        return
    # With any ending, since TBB would otherwise load the system's libtbbmalloc and libtbbbind.
    names = re.compile(rf"\blib(?=(?:{'|'.join(stems)})\w*\.so[.\d]*(?:\0|\Z))".encode())
    for file in files:
        content = names.sub(b"rc-", file.read_bytes())
        file.unlink()
        renamed = folder / names.sub(b"rc-", file.name.encode()).decode()
        renamed.write_bytes(content)
        renamed.chmod(0o755)


def numbers_in(version: str) -> tuple[int, ...]:
    return tuple(int(number) for number in re.findall(r"\d+", version))


def symbol_versions(folder: Path) -> set[tuple[str, str]]:
    """Those that the folder's libraries need of the system, such as ("GLIBC", "2.34")."""
    blocks = re.findall(r"^\t(.+):\n((?:\t\t.*\n)+)", run("ldd", "-v", folder / LIBRARY), re.M)
    return {(family, version) for file, block in blocks if Path(file).parent.samefile(folder)
            for name, family, version in re.findall(r"(\S+) \(([^_\s]+)_(\S+)\)", block)
            if OF_THE_SYSTEM.match(name)}


def oldest_manylinux(needs: set[tuple[str, str]]) -> tuple[int, ...] | None:
    """The version of glibc from which every distribution has these symbols, if one is known."""
    oldest: list[tuple[int, ...]] = []
    for family, version in needs:
        if (family, version) == ("GLIBC", "ABI_DT_RELR"):
            version = "2.36"
        if not version[0].isdigit():
            return None
        enough = [numbers_in(version)[:2]] if family == "GLIBC" else [
            glibc for glibc, newest in MANYLINUX.items()
            if numbers_in(version) <= newest.get(family, ())]
        if not enough:
            return None
        oldest.append(min(enough))
    return max(oldest, default=None)


def platform_tag(folder: Path, plain_tag: str) -> str:
    """A plain tag, such as linux_x86_64, promises nothing of other machines."""
    try:
        glibc = oldest_manylinux(symbol_versions(folder))
    except CannotBundle:
        glibc = None
    # With a compiler that is newer than the system, pip here would refuse the true tag.
    if glibc is None or glibc > numbers_in(platform.libc_ver()[1]):
        return plain_tag
    return plain_tag.replace("linux", f"manylinux_{glibc[0]}_{glibc[1]}", 1)


def licences_under(prefix: Path) -> Iterator[tuple[str, Path]]:
    """Each with the name of its package."""
    for name in LICENSED:
        for pattern in (f"share/doc/lib{name}-dev/copyright", f"share/doc/{name}-dev/copyright",
                        f"share/licenses/{name}*/*"):
            yield from ((file.parent.name, file) for file in prefix.glob(pattern))
        # Conda leaves them in its cache of packages.
        for record in prefix.glob(f"conda-meta/{name}-[0-9]*.json"):
            package = json.loads(record.read_bytes()).get("extracted_package_dir")
            if package and os.access(package, os.R_OK):
                yield from ((name, file) for file in Path(package).glob("info/licenses/*"))


def copy_licences(prefixes: set[Path], target: Path) -> None:
    target.mkdir()
    found = [(package, file) for prefix in prefixes for package, file in licences_under(prefix)
             if file.is_file()]
    if not found:
        print("warning: found no licences of fmt, Highway and TBB; add them before you pass it on")
    for package, file in found:
        shutil.copy(file, target / f"{package}.{file.name}")
        # Debian's files only point to the long texts.
        for common in re.findall(r"/usr/share/common-licenses/[\w.-]*\w",
                                 file.read_text(errors="replace")):
            if os.path.isfile(common):
                shutil.copy(common, target)


class BuildWithLibrary(build_py):
    def bundle_folder(self) -> Path:
        return Path(self.build_lib, "radclosure", "lib")

    def run(self) -> None:
        super().run()
        if getattr(self, "editable_mode", False):
            return
        wish, target = os.environ.get("RADCLOSURE_BUNDLE") or "auto", self.bundle_folder()
        shutil.rmtree(target, ignore_errors=True)
        if wish not in ("auto", "on", "off"):
            if not Path(wish, LIBRARY).is_file():
                sys.exit(f"RADCLOSURE_BUNDLE is '{wish}'; give auto, on, off, or the full path of "
                         f"an earlier wheel's folder radclosure/lib, which holds {LIBRARY}")
            shutil.copytree(wish, target)
            rename_dependencies(target)
            return
        target.mkdir(parents=True)
        try:
            if wish == "off":
                raise CannotBundle("RADCLOSURE_BUNDLE was off")
            folder = Path(self.get_finalized_command("build").build_temp).resolve()
            copy_with_dependencies(compile_library(folder), target)
            rename_dependencies(target)
        except CannotBundle as cause:
            if wish == "on":
                sys.exit(f"cannot build radclosure's library: {cause}")
            # The package still reaches a server. pip hides this output, so the cause is kept.
            print(f"warning: radclosure will not compute in-process: {cause}")
            shutil.rmtree(target)
            target.mkdir()
            (target / "missing.txt").write_text(str(cause), encoding="utf-8")


class WheelForAnyPython(bdist_wheel):
    """ctypes loads the library, so it suits every Python on its platform."""

    def get_tag(self) -> tuple[str, str, str]:
        folder = self.get_finalized_command("build_py").bundle_folder()
        if not (folder / LIBRARY).exists():
            return "py3", "none", "any"
        tag = super().get_tag()[2]
        return "py3", "none", tag if self.plat_name_supplied else platform_tag(folder, tag)


class PlatformDistribution(setuptools.Distribution):
    def has_ext_modules(self) -> bool:
        return True


# No form of the licence in pyproject.toml suits setuptools both before 77 and after.
LICENCE_FIELD = "license_expression" if numbers_in(setuptools.__version__) >= (77,) else "license"

setuptools.setup(distclass=PlatformDistribution, **{LICENCE_FIELD: "MIT"},
                 cmdclass={"build_py": BuildWithLibrary, "bdist_wheel": WheelForAnyPython})
