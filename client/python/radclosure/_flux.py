"""F and F/c: the keyword flux_over_c and the warnings, by the rules of flux_*.cc."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, Mapping

import numpy as np

from ._backend import Batch, Doubles
from ._description import ColumnInfo, Plan
from ._errors import InvalidArgument
from ._units import LIGHT_SPEED

# Printed digits may put a beam a little above the limit.
_SLACK = 1.001
_ADVICE = ". If the cells hold F/c, give flux_over_c=True"
_METRIC = {"gxx": 1.0, "gxy": 0.0, "gxz": 0.0, "gyy": 1.0, "gyz": 0.0, "gzz": 1.0}
_POWERS_IN_SPEED = {"cm": 1, "m": 1, "length": 1, "s": -1, "time": -1}


class SuspectFluxWarning(UserWarning):
    """F looks like F/c, or most cells have |F| > cE. The likely cause is the units."""


def light_speed(options: Mapping[str, str]) -> float:
    """For options that the evaluator has accepted."""
    def number(name: str) -> float:
        return float(options[name].lower().replace("d", "e"))

    if "light-speed" in options:
        return number("light-speed")
    if "unit-time" in options:
        return LIGHT_SPEED * number("unit-time") / number("unit-length")
    return {"cgs": LIGHT_SPEED, "si": LIGHT_SPEED / 100}.get(options.get("units", "cgs"), 1.0)


def _unit_over_c(unit: str, power: int) -> str:
    """Each such unit has a length and a time already, unless it is a natural one."""
    factors = []
    for symbol, _, own in (factor.partition("^") for factor in unit.split()):
        left = int(own or 1) - power * _POWERS_IN_SPEED.get(symbol, 0)
        if left != 0:
            factors.append(symbol if left == 1 else f"{symbol}^{left}")
    return " ".join(factors) or "1"


def over_c(plan: Plan) -> Plan:
    """The same columns, in the units that they have under flux_over_c."""
    def divided(column: ColumnInfo) -> ColumnInfo:
        power = column.power_of_c
        return column if power == 0 else replace(column, units={
            system: _unit_over_c(unit, power) for system, unit in column.units.items()})

    if not plan.known_inputs:
        raise InvalidArgument("this server is too old to say which columns flux_over_c divides; "
                              "use one of this client's release, or give F itself")
    return replace(plan, inputs=tuple(map(divided, plan.inputs)),
                   outputs=tuple(map(divided, plan.outputs)))


class FluxCheck:
    def __init__(self, options: Mapping[str, str], flux_over_c: bool) -> None:
        self._c = c = light_speed(options)
        self._is_covariant = options.get("components") == "covariant"
        self._sets = [name.strip() for name in options.get("sets", "").split(",")]
        self._flux_over_c = flux_over_c
        # From 1 to 3, a true |F|/E near 1 is usual.
        self._suspects_good_cells = not flux_over_c and c > 3
        # Under a large c, all is suspect but the rounding of a field at rest.
        self._least_suspect = 1e-4 if c > 1000 else 0.5
        self._cause = (f"The likely cause is the units: with units='{options.get('units', 'cgs')}'"
                       f", c is {c:.12g}{', and flux_over_c is on' if flux_over_c else ''}")

    def warnings(self, batch: Batch) -> list[str]:
        """For a batch that has run. The texts hold no data, so that a loop shows each only once."""
        # A cell with |F| > cE is never ok, so most calls need no arithmetic.
        not_ok = np.count_nonzero(batch.status)
        if not (not_ok or self._suspects_good_cells) or batch.status.size == 0:
            return []
        texts = []
        for owner in self._sets:
            text = self._check(batch.inputs, owner and owner + ".", not_ok)
            if text:
                texts.append(f"in set '{owner}', {text}" if owner else text)
        return texts

    def _check(self, inputs: Mapping[str, Doubles], prefix: str, not_ok: int) -> str:
        try:
            energy, *flux = [inputs[prefix + name if prefix + name in inputs else name]
                             for name in ("E", "Fx", "Fy", "Fz")]
        except KeyError:
            return ""
        is_flat = inputs.keys().isdisjoint(_METRIC)
        if not_ok == 0 or self._c >= 1 and 2 * not_ok <= np.count_nonzero(energy > 0):
            # Too few can be too fast. That leaves F/c, which one true flux rules out.
            e, *f = [values.item(values.size // 2) for values in (energy, *flux)]
            if not self._suspects_good_cells or is_flat and math.hypot(*f) > _SLACK * e > 0:
                return ""
        with np.errstate(all="ignore"):
            x, y, z = [component / energy for component in flux]
            square = x * x + y * y + z * z if is_flat else self._square(inputs, x, y, z)
            lit = square[(energy > 0) & (square >= 0)]
        too_fast = np.count_nonzero(lit > (_SLACK * self._c)**2)
        fastest = math.sqrt(lit.max(initial=0))
        may_be_over_c = not self._flux_over_c and fastest <= _SLACK
        cause = self._cause + (_ADVICE if may_be_over_c else "")
        if 2 * too_fast > lit.size:
            return f"most cells have |F| > cE. {cause}"
        if (may_be_over_c and fastest >= self._least_suspect
                and (self._suspects_good_cells or too_fast > 0)):
            return f"|F|/E is at most 1, so F looks like F/c. {cause}"
        return ""

    def _square(self, inputs: Mapping[str, Doubles], x: Any, y: Any, z: Any) -> Any:
        xx, xy, xz, yy, yz, zz = [inputs.get(name, flat) for name, flat in _METRIC.items()]
        if self._is_covariant:
            cofactors = (yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy,
                         xx * zz - xz * xz, xy * xz - xx * yz, xx * yy - xy * xy)
            determinant = xx * cofactors[0] + xy * cofactors[1] + xz * cofactors[2]
            xx, xy, xz, yy, yz, zz = [cofactor / determinant for cofactor in cofactors]
        return xx * x * x + yy * y * y + zz * z * z + 2 * (xy * x * y + xz * x * z + yz * y * z)
