"""radclosure::cell needs a C++ compiler, and nothing else."""

import pytest
from programs import BUILD, SOURCE, run

NO_C = "-DCMAKE_C_COMPILER=/nonexistent"
# Every search is confined to a folder that does not exist.
NO_PACKAGES = [NO_C, "-DCMAKE_FIND_ROOT_PATH=/nonexistent", *(
    f"-DCMAKE_FIND_ROOT_PATH_MODE_{kind}=ONLY" for kind in ("PACKAGE", "LIBRARY", "INCLUDE"))]


def configure(folder, *flags, source=SOURCE / "tests/deploy/cell_consumer", check=True):
    return run("cmake", "-S", source, "-B", folder, "-G", "Ninja", *flags, check=check)


def check_example(folder):
    assert "libradclosure" not in run("ninja", "-C", folder, "-n").stdout
    run("cmake", "--build", folder)
    assert "grad14 0.5000" in run(folder / "close_cell").stdout


def installed(build, prefix):
    run("cmake", "--install", build, "--prefix", prefix)
    config, = prefix.rglob("radclosure-config.cmake")
    return f"-Dradclosure_DIR={config.parent}"


def test_fetch_content_with_no_option_says_what_was_missing(repository, tmp_path):
    said = configure(tmp_path, f"-DFETCH=file://{repository}", *NO_PACKAGES).stderr
    assert "only radclosure::cell, since fmt was not found" in said
    check_example(tmp_path)


def test_one_missing_package_is_no_error_either(tmp_path):
    done = configure(tmp_path, f"-DADD={SOURCE}", "-DCMAKE_DISABLE_FIND_PACKAGE_gRPC=ON")
    assert "only radclosure::cell, since gRPC was not found" in done.stderr


def test_the_option_spares_the_libraries_where_they_could_be_built(tmp_path):
    assert configure(tmp_path, f"-DADD={SOURCE}", "-DRADCLOSURE_CELL_ONLY=ON").stderr == ""
    check_example(tmp_path)


def test_the_headers_install_alone(tmp_path):
    configure(tmp_path / "headers", "-DRADCLOSURE_CELL_ONLY=ON", *NO_PACKAGES, source=SOURCE)
    found = installed(tmp_path / "headers", tmp_path / "prefix")
    configure(tmp_path / "user", found)
    check_example(tmp_path / "user")
    refused = configure(tmp_path / "user", "-DCOMPONENTS=embedded", check=False)
    assert refused.returncode != 0 and "embedded is missing" in refused.stderr


@pytest.mark.parametrize("components", ["", "cell"])
def test_a_whole_installed_tree(tmp_path, components):
    found = installed(BUILD, tmp_path / "prefix")
    configure(tmp_path / "user", found, f"-DCOMPONENTS={components}", *NO_PACKAGES)


def test_at_the_top_level_a_missing_package_is_an_error(tmp_path):
    done = configure(tmp_path, *NO_PACKAGES, source=SOURCE, check=False)
    assert done.returncode != 0 and '"fmt"' in done.stderr
