"""Installs each kind of package outside the checkout, and runs the examples with it."""

import re
import shutil

import pytest
from programs import BUILD, EXAMPLE_OUTPUT, SOURCE, Server, run
from toolchain import IS_DEBIAN

C_EMBEDDED = "-DCOMPONENTS=c_embedded;fortran_embedded"
NO_GRPC = ["-DCMAKE_DISABLE_FIND_PACKAGE_gRPC=ON", "-DCMAKE_DISABLE_FIND_PACKAGE_Protobuf=ON"]


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    run("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


@pytest.fixture
def project(tmp_path):
    shutil.copytree(SOURCE / "tests/deploy/consumer", tmp_path / "project")
    for example in SOURCE.glob("client/examples/close_cells.*"):
        shutil.copy(example, tmp_path / "project")
    return tmp_path / "project"


def build(project, *flags):
    run("cmake", "-S", project, "-B", project / "build", "-G", "Ninja", *flags)
    run("cmake", "--build", project / "build", "--parallel", "2", timeout=1500)
    if C_EMBEDDED not in flags:
        assert run(project / "build/embedded").stdout == "1.000000\n"


def check_without_grpc(folder, env=None):
    for program in ("c_embedded", "fortran_embedded"):
        assert run(folder / program, env=env).stdout == EXAMPLE_OUTPUT
        loaded = run("ldd", folder / program, env=env).stdout
        assert "libradclosure_c_embedded.so.1" in loaded
        assert not any(name in loaded for name in ("grpc", "protobuf", "absl", "libssl"))


def check_examples(folder, addresses, env=None):
    for program in ("cpp", "c", "fortran"):
        for address in addresses:
            done = run(folder / program, env={"RADCLOSURE_SERVER": address, **(env or {})})
            assert done.stdout == EXAMPLE_OUTPUT, (program, address)


def test_find_package(prefix, project):
    build(project, f"-DCMAKE_PREFIX_PATH={prefix}")
    with Server(program=prefix / "bin/radclosure") as server:
        check_examples(project / "build", [None, server.address])


def test_find_package_needs_no_grpc_for_the_embedded_library(prefix, project):
    build(project, f"-DCMAKE_PREFIX_PATH={prefix}", "-DCOMPONENTS=embedded", *NO_GRPC)
    assert "grpc" not in run("ldd", project / "build/embedded").stdout


def test_find_package_needs_no_grpc_for_c_and_fortran(prefix, project):
    build(project, f"-DCMAKE_PREFIX_PATH={prefix}", C_EMBEDDED, *NO_GRPC)
    check_without_grpc(project / "build")
    done = run(project / "build/c_embedded", env={"RADCLOSURE_SERVER": "unix:none"}, check=False)
    assert "only in-process" in done.stderr


def test_the_examples_of_one_cell_are_a_project_of_their_own(prefix, tmp_path):
    run("cmake", "-S", SOURCE / "client/examples/cell", "-B", tmp_path, "-G", "Ninja",
        f"-DCMAKE_PREFIX_PATH={prefix}", "-DCMAKE_CUDA_COMPILER=NOTFOUND")
    run("cmake", "--build", tmp_path, "--target", "close_cell")
    assert "grad14 0.5000" in run(tmp_path / "close_cell").stdout


def test_both_c_libraries_export_the_same(prefix):
    def exports(name):
        library, = prefix.rglob(name)
        return run("nm", "-D", "--defined-only", "--just-symbols", library).stdout

    assert "radclosure_run" in exports("libradclosure_c_embedded.so.1")
    assert exports("libradclosure_c_embedded.so.1") == exports("libradclosure.so.1")


def test_fetch_content_without_grpc(repository, project):
    build(project, f"-DFETCH=file://{repository}", "-DRADCLOSURE_SIMD=OFF", *NO_GRPC)
    check_examples(project / "build", [None])
    done = run(project / "build/c", env={"RADCLOSURE_SERVER": "unix:none"}, check=False)
    assert "RADCLOSURE_SERVICE=OFF" in done.stderr


@pytest.mark.skipif(not IS_DEBIAN, reason="a Debian package needs Debian's libraries")
def test_the_deb_with_pkg_config(project, tmp_path):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    package, = tmp_path.glob("radclosure_*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends").stdout
    for library in ("libgrpc++", "libprotobuf", "libhdf5", "libtbb", "libfmt", "libhwy"):
        assert library in depends
    run("dpkg-checkbuilddeps", "-I", "-d", depends.strip(), "/dev/null")
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    check_pkg_config(tmp_path / "root/usr", project)


def test_pkg_config(prefix, project):
    check_pkg_config(prefix, project)


def check_pkg_config(prefix, project):
    found, = prefix.rglob("pkgconfig")
    env = {"PKG_CONFIG_PATH": found}
    run("sh", "-ec", """
        c++ -std=c++20 -o cpp close_cells.cc $(pkg-config --cflags --libs radclosure-cpp)
        c++ -std=c++20 -o embedded embedded.cc $(pkg-config --cflags --libs radclosure-embedded)
        cc -std=c99 -o c close_cells.c $(pkg-config --cflags --libs radclosure)
        gfortran -o fortran $(pkg-config --variable=fortran_sources radclosure) close_cells.f90 \\
            $(pkg-config --libs radclosure)
        cc -std=c99 -o c_embedded close_cells.c $(pkg-config --cflags --libs radclosure-c-embedded)
        gfortran $(pkg-config --variable=fortran_sources radclosure-c-embedded) \\
            -o fortran_embedded close_cells.f90 $(pkg-config --libs radclosure-c-embedded)
        """, cwd=project, env=env)
    check_without_grpc(project, env)
    with Server(program=prefix / "bin/radclosure") as server:
        check_examples(project, [None, server.address], env)


def commands_in(page, word):
    blocks = re.findall(r"```sh\n(.*?)```", (SOURCE / "docs" / page).read_text(), re.DOTALL)
    block, = [block for block in blocks if word in block]
    return block


@pytest.mark.parametrize("page", ["c.md", "fortran.md", "cpp.md"])
def test_the_manuals_commands_work_as_written(project, tmp_path, page):
    (project / "build").symlink_to(BUILD)
    env = {"HOME": tmp_path / "home", "PKG_CONFIG_PATH": None, "LD_LIBRARY_PATH": None}
    script = commands_in("install.md", "--prefix") + commands_in(page, "pkg-config")
    assert run("sh", "-euc", script, cwd=project, env=env).stdout.endswith(EXAMPLE_OUTPUT)
    assert run("env", "-i", project / "close_cells").stdout == EXAMPLE_OUTPUT


def test_cmake_finds_the_manuals_prefix(project, tmp_path):
    (tmp_path / "build").symlink_to(BUILD)
    script = commands_in("install.md", "--prefix") + f"""
        cmake -S project -B project/build -G Ninja '{C_EMBEDDED}'
        cmake --build project/build"""
    run("sh", "-euc", script, cwd=tmp_path, env={"HOME": tmp_path / "home"})
    check_without_grpc(project / "build")
