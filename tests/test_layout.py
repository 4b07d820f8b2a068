"""The floors of docs/architecture.md, read from the includes."""

import graphlib
import re
from collections import defaultdict

from programs import SOURCE

PUBLIC = SOURCE / "common/include"


def includes_of(file):
    return re.findall(r'^#include [<"](.+)[>"]', file.read_text(), re.MULTILINE)


def test_no_folders_include_each_other():
    uses = defaultdict(set)
    for top in ("common", "server", "client"):
        for file in (SOURCE / top).rglob("*"):
            if file.suffix in (".h", ".cc") and "node_modules" not in file.parts:
                folders = {(SOURCE / name).parent for name in includes_of(file)
                           if (SOURCE / name).is_file()}
                uses[file.parent] |= folders - {file.parent}
    order = list(graphlib.TopologicalSorter(uses).static_order())
    assert order.index(SOURCE / "common/core") < order.index(SOURCE / "common/engine")


def test_the_formulas_depend_on_nothing():
    files = [PUBLIC / "radclosure/cell.h", *(PUBLIC / "radclosure/cell").rglob("*.h")]
    names = {name for file in files for name in includes_of(file)}
    assert {name for name in names if not name.startswith("radclosure/cell/")} == {
        "cfloat", "cmath", "cstddef", "type_traits", "radclosure/status.h"}
