"""Other codes' names for the velocity or momentum, by the rules of common/text/headings.cc."""

from __future__ import annotations

import re
from typing import Iterable

_OWNER = "(?:gas|fluid|hydro|matter|prims?|cons)?"
_WORD = "(?:velocities|velocity|veloc|vel|momentumdensity|momentum|mom|uvec)"
# A bare u is the internal energy, and xv the cells' centres.
_FORMS = [re.compile(f"{_OWNER}{form}") for form in (
    f"(radial|theta|phi|[xyzr]){_OWNER}{_WORD}{_OWNER}",
    f"(?:{_WORD}|v|uu?){_OWNER}(?:x(?=[123]$))?(radial|rad|theta|th|phi|ph|[xyzr0123])",
    f"(?:{_WORD}|v){_OWNER}()")]
_DIRECTIONS = {"vx": ("", "x", "r", "rad", "radial"), "vy": ("y", "th", "theta"),
               "vz": ("z", "ph", "phi")}


def _direction(name: str) -> str | None:
    letters = re.sub(r"[-_ ]", "", re.split(r"[./:]", name)[-1].lower())
    return next((match[1] for form in _FORMS if (match := form.fullmatch(letters))), None)


def names_for(component: str, names: Iterable[str]) -> list[str]:
    """Those of the names that may stand for this input, if it is vx, vy or vz."""
    if component not in _DIRECTIONS:
        return []
    directions = {name: _direction(name) for name in names}
    first = 0 if "0" in directions.values() and "3" not in directions.values() else 1
    own = (*_DIRECTIONS[component], str(first + "xyz".index(component[1])))
    return [name for name, direction in directions.items() if direction in own]
