"""From whatever holds a column's or an option's numbers to doubles in the call's units."""

from __future__ import annotations

import math
import sys
from typing import Any, Mapping

import numpy as np

from . import _arrays, _derived, _hdf5, _units
from ._backend import Doubles
from ._errors import InvalidArgument
from ._labels import is_xarray

#: These types have neither a unit nor a mask.
BARE = (np.ndarray, float, int)


def written_unit(thing: Any, member: str | None = None) -> str:
    """That in the attributes of an h5py dataset or an xarray, or in a netCDF variable's.

    A compound type may have a list, with one for each member. Any other list is one unknown unit.
    """
    attributes = getattr(thing, "attrs", None)
    if isinstance(attributes, Mapping):
        lists = [_hdf5.texts_of(attributes[key]) for key in attributes
                 if str(key).lower() in ("unit", "units")]
        units: list[str] = next(filter(any, reversed(lists)), [])
        if member is not None and len(units) == len(thing.dtype.names):
            return units[int(thing.dtype.names.index(member))]
        return ", ".join(dict.fromkeys(units))
    return str(_unit_member(thing) or "").replace("dimensionless", "")


def _unit_member(thing: Any) -> Any:
    unit = getattr(thing, "unit", None)
    return getattr(thing, "units", None) if unit is None else unit


def _unit_of_quantity(thing: Any) -> Any:
    """The unit object of astropy's, Pint's or unyt's, or else None."""
    if isinstance(getattr(thing, "attrs", None), Mapping):
        return None
    unit = _unit_member(thing)
    is_text = isinstance(unit, (str, bytes)) or type(unit).__name__ == "UnrecognizedUnit"
    return None if is_text else unit


class Reader:
    """Reads the values of one call, and gathers what the caller should be warned of."""

    def __init__(self, system: str) -> None:
        self.system = system
        self.warnings: list[str] = []
        # In natural units, the first quantity chooses the unit of energy.
        self._energy: tuple[str, float] | None = None
        self._lineage = _derived.Lineage(system, self.warnings)

    def survey(self, cells: Any, wanted: Mapping[str, Mapping[str, str]]) -> None:
        """Notes the units that one of the table's columns may have handed on to an xarray."""
        if "xarray" not in sys.modules:
            return
        # Other tables may load a column when asked for it.
        columns = cells if isinstance(cells, dict) else getattr(cells, "variables", {})
        for name, values in columns.items() if isinstance(columns, Mapping) else ():
            if is_xarray(values) or type(values) in BARE:
                self._lineage.add(name, values, written_unit(values), wanted.get(name))

    def read(self, name: str, units: Mapping[str, str], values: Any, heading: str = "",
             kind: str = "column") -> Doubles:
        """`units` has the due unit in each system, and `heading` any unit in the column's name."""
        what = f"{kind} '{name}'"
        if type(values) in BARE and not heading:
            return _arrays.as_doubles(what, values)
        if isinstance(values, (list, tuple)) and not _arrays.holds_only_numbers(values):
            # NumPy would drop the items' units.
            items = [self.read(name, units, item, heading, kind) for item in values]
            return _arrays.as_doubles(what, items)
        if hasattr(values, "dims") and _unit_of_quantity(getattr(values, "data", 0)) is not None:
            values = values.data  # an xarray around a quantity
        unit = _unit_of_quantity(values)
        if unit is not None:
            # Pint warns if its unit is dropped in passing.
            numbers = _arrays.as_doubles(what, getattr(values, "magnitude", values))
            return self._convert(what, units, numbers, unit)
        written = written_unit(values)
        is_inherited = not heading and self._lineage.is_inherited(name, units, written, values)
        if not is_inherited:
            self._check_written(what, units, written or heading, _derived.may_be_derived(values))
        if _hdf5.is_a("Dataset", values):
            _hdf5.check_scale(name, values)
            with _hdf5.Storage(name) as storage:
                self.check_storage(storage, name, values)
                stored = _arrays.as_doubles(what, values[()])
        else:
            stored = _arrays.as_doubles(what, values)
        if not _hdf5.is_encoded(values):
            return stored
        return _derived.decode(name, values, stored, is_inherited, self.warnings)

    def check_storage(self, storage: _hdf5.Storage, name: str, dataset: Any) -> None:
        storage.check(dataset)
        if storage.has_gaps:
            self.warnings.append(
                f"column '{name}' has cells that were never written, which read as the fill value")

    def _contradiction(self, what: str, unit: object, own: str,
                       advice: str = "") -> InvalidArgument:
        return InvalidArgument(f"{what} is in '{str(unit) or 1}', but with units='{self.system}' "
                               f"it must be in '{own}'{advice}")

    def _check_written(self, what: str, units: Mapping[str, str], unit: str,
                       may_be_stale: bool) -> None:
        verdict = _units.agrees(unit, units, self.system)
        if verdict is None:
            self.warnings.append(
                f"cannot check the unit '{unit}' of {what}; it is taken as '{units[self.system]}'")
        elif not verdict:
            advice = "; if xarray has kept that unit through arithmetic, change attrs['units']"
            raise self._contradiction(what, unit, units[self.system], advice * may_be_stale)

    def _convert(self, what: str, units: Mapping[str, str], numbers: Doubles, unit: Any) -> Doubles:
        """A quantity's unit is certain, so one that cannot be honoured is refused."""
        own = units.get(self.system)
        if own is None:  # the library names the systems that there are
            return numbers
        is_physical = self.system in ("cgs", "si") or own == units.get("cgs")
        if is_physical and type(unit).__module__.startswith("astropy."):
            astropy = sys.modules["astropy.units"]
            scales = astropy.temperature() + astropy.temperature_energy() if own == "K" else []
            try:
                return np.asarray(unit.to(astropy.Unit(own), numbers, scales), np.float64)
            except (TypeError, ValueError):
                raise self._contradiction(what, unit, own) from None
        text = str(unit).replace("dimensionless", "")
        if not _units.agrees(text or ("1" if is_physical else ""), units, self.system):
            raise self._contradiction(what, unit, own)
        if self.system == "natural":
            self._check_energy(what, _units.energy_in(text, own))
        return numbers

    def _check_energy(self, what: str, ergs: float | None) -> None:
        if ergs is None:
            return
        first, chosen = self._energy = self._energy or (what, ergs)
        if not math.isclose(ergs, chosen, rel_tol=1e-9):
            raise InvalidArgument(f"{first} and {what} have different units of energy, but with "
                                  "units='natural' all must have the same")
