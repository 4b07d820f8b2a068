"""Which library the Python package loads."""

import re
import sys
from pathlib import Path

import pytest
from programs import BUILD, run

EMBEDDED, FULL = "libradclosure_c_embedded.so.1", "libradclosure.so.1"
PROGRAM = """
import sys, radclosure
sys.prefix = sys.argv[1]
for address in ["embedded", *sys.argv[2:]]:
    cells = {"E": 3, "Fx": 0, "Fy": 0, "Fz": 0}
    assert radclosure.connect(address).evaluate(cells, closure="m1")["Pxx"] == 1
print(open("/proc/self/maps").read())
"""
ORDER = """
import sys, radclosure
def report(event, arguments):
    if event == "ctypes.dlopen" and "libradclosure" in str(arguments[0]):
        print("grpc" if "grpc" in sys.modules else "library")
sys.addaudithook(report)
radclosure.connect()
"""


def loaded(folder, in_prefix, on_path, *addresses):
    for place, names in (("lib", in_prefix), ("path", on_path)):
        (folder / place).mkdir()
        for name in names:
            (folder / place / name).symlink_to(BUILD / name)
    maps = run(sys.executable, "-c", PROGRAM, folder, *addresses,
               env={"RADCLOSURE_LIBRARY": None, "LD_LIBRARY_PATH": folder / "path"}).stdout
    return {Path(path).name for path in re.findall(r"/\S+/libradclosure\S*", maps)}


@pytest.mark.parametrize("in_prefix, on_path", [
    ([EMBEDDED, FULL], []), ([], [EMBEDDED, FULL]), ([FULL], [EMBEDDED])])
def test_a_remote_call_after_one_in_process_has_one_grpc(tmp_path, server, in_prefix, on_path):
    assert loaded(tmp_path, in_prefix, on_path, server.address) == {EMBEDDED}


def test_the_full_library_serves_where_there_is_no_other(tmp_path, server):
    assert loaded(tmp_path, [FULL], [], server.address) == {FULL}


@pytest.mark.parametrize("name, first", [(FULL, "grpc"), (EMBEDDED, "library")])
def test_grpcio_comes_before_a_library_that_has_its_own_grpc(name, first):
    said = run(sys.executable, "-c", ORDER, env={"RADCLOSURE_LIBRARY": BUILD / name}).stdout
    assert said.split()[0] == first
