"""Attributes that may have outlived the numbers which they describe.

xarray keeps an array's attributes through arithmetic, and drops its encoding. So only an array with
an encoding is surely what its file says.
"""

from __future__ import annotations

from typing import Any, Mapping

import numpy as np

from . import _hdf5, _units
from ._backend import Doubles
from ._labels import is_xarray

_PACKING = ("scale_factor", "add_offset")
_FILLS = ("_FillValue", "missing_value")
_RANGES = ("valid_range", "valid_min", "valid_max")


def may_be_derived(values: Any) -> bool:
    return is_xarray(values) and not values.encoding


def _largest(values: Any) -> float:
    return float(np.fmax.reduce(np.abs(np.asarray(values, np.float64)), axis=None, initial=0))


class Lineage:
    """Tells which of a table's units belong to another quantity, from which a column was computed.

    One of another system is never taken so, since then the numbers are likely to be in it too.
    """

    def __init__(self, system: str, warnings: list[str]) -> None:
        self._system = system
        self._warnings = warnings
        self._inputs: list[tuple[Any, str, Mapping[str, str]]] = []
        # A column that is no input, by its unit.
        self._others: dict[str, str] = {}

    def add(self, name: str, values: Any, unit: str, due: Mapping[str, str] | None) -> None:
        """`due` has an input's unit in each system."""
        if due is None:
            self._others.setdefault(unit, name)
        else:
            self._inputs.append((values, unit, due))

    def is_inherited(self, name: str, due: Mapping[str, str], unit: str, values: Any) -> bool:
        system = self._system
        if not (unit and may_be_derived(values)) or _units.agrees(unit, due, system):
            return False
        own = due[system]
        is_flux = _units.is_times_speed(own, unit)
        for source, written, its_due in self._inputs:
            may_have_it = written == unit or (is_flux and not written)
            if may_have_it and _units.agrees(unit, its_due, system):
                # F/c does have E's unit, and shows itself by being no larger than E.
                return not (is_flux and 0 < _largest(values) <= 1.001 * _largest(source))
        origin = getattr(values, "name", None)
        if origin in (None, name):
            origin = self._others.get(unit)
        if (origin is None or is_flux or _units.is_times_speed(unit, own)
                or not _units.is_of_system(unit, system)):
            return False
        self._warnings.append(f"column '{name}' is taken as '{own}': its unit '{unit}' seems to be "
                              f"left over from '{origin}'")
        return True


def _has_packed_type(attribute: Any) -> bool:
    """By CF's rule, a valid range has the type of the stored numbers."""
    return isinstance(attribute, (np.ndarray, np.generic)) and attribute.dtype.kind in "iu"


def decode(name: str, values: Any, stored: Doubles, is_inherited: bool,
           warnings: list[str]) -> Doubles:
    """`is_inherited` says that the attributes are another quantity's."""
    attributes = dict(values.attrs)
    encoding = getattr(values, "encoding", None)
    packing = {key: encoding[key] for key in _PACKING
               if isinstance(encoding, Mapping) and key in encoding}
    if packing:  # xarray has unpacked it, but applies no range
        packed = (stored - packing.get("add_offset", 0)) / packing.get("scale_factor", 1)
        is_whole = np.dtype(values.encoding.get("dtype", float)).kind in "iu"
        _warn_of_range(name, attributes, packed.round() if is_whole else packed, warnings)
        return stored
    if is_inherited:
        attributes = {key: attributes[key] for key in attributes if key not in _FILLS + _RANGES}
    if may_be_derived(values) and values.dtype.kind == "f":
        attributes = _still_true(name, attributes, stored, values.dtype, warnings)
    return _hdf5.decode(name, attributes, values.dtype, stored, getattr(values, "fillvalue", None))


def _missing_by(keys: tuple[str, ...], name: str, attributes: Mapping[str, Any], stored: Doubles,
                dtype: Any = np.dtype(np.float64)) -> int:
    """The number of cells that these attributes would make invalid."""
    own = {key: attributes[key] for key in keys if key in attributes}
    if not own:
        return 0
    return int(np.sum(np.isnan(_hdf5.decode(name, own, dtype, stored)) & ~np.isnan(stored)))


def _warn_of_range(name: str, attributes: Mapping[str, Any], stored: Doubles,
                   warnings: list[str]) -> None:
    count = _missing_by(_RANGES, name, attributes, stored)
    if count:
        warnings.append(
            f"column '{name}' has {count} values outside the valid range in its attributes, which "
            "may be that of other numbers; they are read as they stand, so mask any that are bad")


def _still_true(name: str, attributes: dict[str, Any], stored: Doubles, dtype: Any,
                warnings: list[str]) -> dict[str, Any]:
    """Those to apply to floats that may have been computed."""
    if any(key in attributes for key in _PACKING):
        warnings.append(
            f"column '{name}' is unpacked by its scale_factor and add_offset, but holds floats "
            "that are not straight from a file; if it was unpacked already, drop its attrs")
        return attributes
    fills = [attributes[key] for key in _FILLS if key in attributes]
    if (any(np.any(fill == fill) for fill in fills)
            and not _missing_by(_FILLS, name, attributes, stored, dtype)):
        warnings.append(f"column '{name}' has a fill value, which is not found again once it has "
                        "entered a sum or a product; let xarray mask the file first")
    ranges = {key: attributes[key] for key in _RANGES if key in attributes}
    is_from_file = any(isinstance(one, (np.ndarray, np.generic)) for one in ranges.values())
    if not is_from_file and _missing_by(_RANGES, name, ranges, stored, dtype) < np.sum(
            ~np.isnan(stored)):
        return attributes
    _warn_of_range(name, {key: one for key, one in ranges.items() if not _has_packed_type(one)},
                   stored, warnings)
    return {key: attributes[key] for key in attributes if key not in ranges}
