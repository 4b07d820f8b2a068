"""Holds a written unit against a column's, by the rules of common/text/unit_text.cc.

They are repeated here because the package must work without the C library.
"""

from __future__ import annotations

import functools
import math
import re
from typing import Mapping, NamedTuple

SYSTEMS = ("cgs", "si", "natural", "code")


class _Unit(NamedTuple):
    """A multiple of g^i cm^j s^k K^l."""

    size: float = 1
    powers: tuple[float, ...] = (0, 0, 0, 0)

    def times(self, other: _Unit, power: float) -> _Unit:
        return _Unit(self.size * float(other.size) ** power,
                     tuple(a + power * b for a, b in zip(self.powers, other.powers)))


_ENERGY = (1, 2, -2, 0)
LIGHT_SPEED = 29979245800.0
_SIZES: dict[tuple[float, ...], dict[str, float]] = {
    (1, 0, 0, 0): {"g": 1, "gram": 1, "kilogram": 1e3, "msun": 1.989e33, "solmass": 1.989e33},
    (0, 1, 0, 0): {"m": 100, "meter": 100, "metre": 100, "centimeter": 1, "kilometer": 1e5,
                   "au": 1.496e13, "pc": 3.086e18, "rsun": 6.957e10},
    (0, 0, 1, 0): {"s": 1, "sec": 1, "second": 1, "yr": 3.156e7, "min": 60, "day": 86400},
    (0, 0, -1, 0): {"hz": 1},
    (0, 0, 0, 1): {"k": 1, "kelvin": 1, "celsius": 0, "degc": 0},
    _ENERGY: {"erg": 1, "ergs": 1, "j": 1e7, "joule": 1e7, "ev": 1.602176634e-12},
    (1, 2, -3, 0): {"w": 1e7, "watt": 1e7},
    (1, 1, -2, 0): {"dyn": 1, "dyne": 1},
    (1, -1, -2, 0): {"pa": 10, "bar": 1e6},
    (0, 3, 0, 0): {"cc": 1},
    (0, 1, -1, 0): {"c": LIGHT_SPEED},
}
_SYMBOLS = {name: _Unit(size, powers)
            for powers, sizes in _SIZES.items() for name, size in sizes.items()}
_PREFIXES = {"f": 1e-15, "n": 1e-9, "u": 1e-6, "m": 1e-3, "c": 1e-2, "C": 1e-2, "k": 1e3, "K": 1e3,
             "M": 1e6, "G": 1e9}
_PLAIN = {" ** ": "^", "**": "^", "*": " ", "\u00b7": " ", "\u207b": "-", "\u00b9": "1",
          "\u00b2": "2", "\u00b3": "3", "\u2074": "4", "\u00b5": "u", "\u00b0C": "degC", "{": "",
          "}": "", "$": ""}
# What parts two factors; then a number or a symbol; then its power.
_FACTOR = re.compile(r"([ .()/]*)(?:(\d[^ /^()]*)|([a-zA-Z]+))\^*([-+\d]*)")
_HEADING = re.compile(r"([^\[(]+)(?:\[(.*)\]|\((.*)\))")


def _symbol(name: str) -> _Unit:
    lower = name.lower()
    if lower in _SYMBOLS:
        return _SYMBOLS[lower]
    return _Unit(_PREFIXES[name[0]]).times(_SYMBOLS[lower[1:]], 1)


@functools.lru_cache(maxsize=256)
def _parse(text: str) -> _Unit | None:
    """All that follows a / divides, as in "erg/cm2 s"."""
    for typeset, plain in _PLAIN.items():
        text = text.replace(typeset, plain)
    text = text.rstrip(" .()/")
    unit, side = _Unit(), 1
    while text:
        factor = _FACTOR.match(text)
        if factor is None:
            return None
        between, number, symbol, power = factor.groups()
        side = -1 if "/" in between else side
        try:
            base = _Unit(float(number)) if number else _symbol(symbol)
            unit = unit.times(base, side * float(power or 1))
        except (ArithmeticError, KeyError, ValueError):
            return None
        text = text[factor.end():]
    return unit


def _is_natural(unit: _Unit, name: str) -> bool:
    """Natural units leave the unit of energy free, and count speeds in c."""
    if name == "1":
        return unit == _Unit() or unit.size == LIGHT_SPEED
    return unit.powers == tuple(_power_in(name) * own for own in _ENERGY)


def _power_in(name: str) -> float:
    return float(name.partition("^")[2] or 1)


def energy_in(written: str, name: str) -> float | None:
    """The unit of energy, in erg, behind a unit that agrees with the natural one `name`."""
    unit = _parse(written) if written and name != "1" else None
    return None if unit is None else float(unit.size ** (1 / _power_in(name)))


def system_named(written: str) -> str | None:
    name = written.lower().removesuffix(" units")
    return name if name in SYSTEMS else None


def agrees(written: str, names: Mapping[str, str], system: str) -> bool | None:
    """None if the unit is unknown. `names` has the column's unit in each system."""
    own = names.get(system)
    if own is None or written in ("", "-", own) or system_named(written) == system:
        return True
    unit = _parse(written)
    if unit is None:
        return False if system_named(written) or written in names.values() else None
    if system == "natural":
        return _is_natural(unit, own)
    expected = _parse(own)
    return (expected is not None and unit.powers == expected.powers
            and math.isclose(unit.size, expected.size, rel_tol=1e-9))


def is_of_system(written: str, system: str) -> bool:
    """Whether some quantity has this unit in that system."""
    unit = _parse(written)
    if unit is None or system not in ("cgs", "si", "natural"):
        return written.startswith(("energy", "length")) and system in ("natural", "code")
    grams, centimetres = unit.powers[:2]
    if system == "natural":
        return unit.powers == tuple(grams * own for own in _ENERGY)
    return math.isclose(unit.size, 1e3**grams * 1e2**centimetres if system == "si" else 1,
                        rel_tol=1e-9)


def is_times_speed(own: str, written: str) -> bool:
    """Whether the first is the second times a speed, as the unit of F is that of F/c."""
    unit, other = _parse(own), _parse(written)
    return (unit is not None and other is not None
            and unit.powers == other.times(_SYMBOLS["c"], 1).powers)


def split_heading(text: str) -> tuple[str, str]:
    """The name and the unit in "E [erg/cm^3]" or "E (erg/cm^3)"."""
    parts = _HEADING.fullmatch(text.strip())
    return (parts[1].strip(), (parts[2] or parts[3] or "").strip()) if parts else (text, "")
