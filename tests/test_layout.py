"""The floors of docs/architecture.md, read from the includes."""

import graphlib
import re
from collections import defaultdict

from programs import SOURCE

PUBLIC = SOURCE / "common/include"
TYPES = "common/include/radclosure"
FORMULAS = f"{TYPES}/cell"
BESIDE = {TYPES, *(f"common/{name}" for name in ("core", "text", "simd", "exact", "wire"))}


def includes_of(file):
    return re.findall(r'^\s*#\s*include [<"](.+?)[>"]', file.read_text(), re.MULTILINE)


def folder_of(include):
    """The project's folder that has it, or else the library's name."""
    for root in (SOURCE, PUBLIC):
        if (root / include).is_file():
            return name_of((root / include).parent)
    return include.partition("/")[0]


def name_of(folder):
    name = str(folder.relative_to(SOURCE))
    return FORMULAS if name.startswith(FORMULAS) else name


def folders_used():
    uses = defaultdict(set)
    for top in ("common", "server", "client"):
        for file in (SOURCE / top).rglob("*"):
            if file.suffix in (".h", ".cc") and "node_modules" not in file.parts:
                own = name_of(file.parent)
                uses[own] |= set(map(folder_of, includes_of(file))) - {own}
    return dict(uses)


def floors():
    """The folders of each floor in the manual's table, from the lowest."""
    table = (SOURCE / "docs/architecture.md").read_text().split("\n\n| floor |")[1]
    rows = table.partition("\n\n")[0].splitlines()[2:]
    return [{f"common/{name}" for name in re.findall("`(.+?)`", row.split("|")[2])}
            for row in reversed(rows)]


USES = folders_used()


def users_of(*folders):
    return {user for user, used in USES.items() if used.intersection(folders)}


def test_no_folders_include_each_other():
    # The formulas take status.h from among the public types, whose cell.h gathers the formulas.
    order = list(graphlib.TopologicalSorter({**USES, FORMULAS: set()}).static_order())
    assert order.index("common/core") < order.index("common/engine")


def test_each_floor_uses_only_those_below_it():
    formulas, kernels, engine = floors()
    assert formulas == {FORMULAS} and "common/coupling" in kernels & USES["common/engine"]
    common = {folder for folder in USES if folder.startswith("common/")}
    assert common == formulas | kernels | engine | BESIDE
    assert users_of(*engine) & common <= engine
    assert users_of(*kernels) & common <= kernels | engine
    assert users_of(*(set(USES) - common)) & common == set()


def test_only_the_wire_knows_grpc_and_the_remote_client_knows_no_kernel():
    assert {user for user in users_of("grpc", "grpcpp") if "common" in user} == {"common/wire"}
    assert not [user for user in users_of("google") if user.startswith(("common", "client/cpp"))]
    assert (USES["client/cpp"] | USES["common/wire"]) & set(USES) <= {
        "common/wire", "common/core", TYPES}


def test_the_formulas_depend_on_nothing():
    files = [PUBLIC / "radclosure/cell.h", *(PUBLIC / "radclosure/cell").rglob("*.h")]
    names = {name for file in files for name in includes_of(file)}
    assert {name for name in names if not name.startswith("radclosure/cell/")} == {
        "cfloat", "cmath", "cstddef", "type_traits", "radclosure/status.h"}
