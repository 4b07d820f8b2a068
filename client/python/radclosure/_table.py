"""The caller's table: which of its columns is which input."""

from __future__ import annotations

from typing import Any, Iterable, Mapping

from . import _arrays, _hdf5, _units, _velocities
from ._backend import Doubles
from ._errors import InvalidArgument
from ._labels import Labels
from ._values import Reader, written_unit

#: For each input, its unit in each system.
Wanted = Mapping[str, Mapping[str, str]]


def _essence(name: str) -> str:
    return name.lower().replace("_", "").strip()


class Table:
    """Reads the inputs of one call."""

    def __init__(self, cells: Any, reader: Reader) -> None:
        self._cells = cells
        self._reader = reader
        self._keys = _arrays.columns_in(cells)
        if len(self._keys) < len(getattr(cells, "columns", ())):
            raise InvalidArgument("the table has some column name twice")
        self._unread = dict.fromkeys(self._keys)
        self._is_in_file = _hdf5.is_a("HLObject", cells)
        # On a group that radclosure has written to, the units may be those of one of its runs.
        is_foreign = self._is_in_file and "radclosure_format" not in cells.attrs
        self._hint = _units.system_named(written_unit(cells)) if is_foreign else None
        self.labels = Labels()
        #: The key of each input that is a whole column under its own name.
        self.plain_keys: dict[str, Any] = {}

    def unread(self) -> list[str]:
        """The names of the columns that no input has come from."""
        return [_units.split_heading(label)[0] for label in self._unread if label != "status"]

    def select(self, wanted: Wanted) -> dict[str, Doubles]:
        """Those of these inputs that the table has."""
        found = {}
        for name in wanted:
            if name in self._keys:
                found[name] = self._take(name, wanted[name], name)
                self.plain_keys[name] = self._keys[name]
        for name in wanted if self._unread else ():
            label = None if name in found else self._label_with_unit(name)
            if label is not None:
                found[name] = self._take(name, wanted[name], label)
        return found

    def select_bins(self, wanted: Wanted) -> dict[str, Doubles]:
        """Those of chi_a_0, chi_a_1 and so on that the table has as one array. Call it last."""
        found = {}
        for stem in [name[:-2] for name in wanted if name.endswith(("chi_a_0", "chi_s_0"))]:
            names = [name for name in wanted if name.startswith(stem + "_")]
            unread = self.unread()
            if f"{stem}_{len(names)}" in unread:
                raise InvalidArgument(
                    f"there is a column '{stem}_{len(names)}', but bin_edges makes only the bins "
                    f"0 to {len(names) - 1}; n bins have n + 1 edges")
            if stem in wanted or names[0] in self.labels:
                continue
            for array in self.select({stem: wanted[names[0]]}).values():
                found.update(self.labels.split_bins(stem, array, names))
        return found

    def warn_of_slips(self, absent: Iterable[str]) -> None:
        others = {_essence(name): name for name in self.unread()}
        for name in absent if others else ():
            near = others.get(_essence(name), name)
            alike = _velocities.names_for(name, others.values())
            if near != name:
                self._reader.warnings.append(f"column '{near}' is ignored; did you mean '{name}'?")
            elif alike:
                self._reader.warnings.append(
                    f"'{name}' is absent, and is taken as 0; is it column '{alike[0]}'?")

    def _label_with_unit(self, name: str) -> str | None:
        labels = [label for label in self._unread
                  if label.endswith(("]", ")")) and _units.split_heading(label)[0] == name]
        if len(labels) > 1:
            raise InvalidArgument(f"both '{labels[0]}' and '{labels[1]}' could be column '{name}'")
        return labels[0] if labels else None

    def _take(self, name: str, units: Mapping[str, str], label: str) -> Doubles:
        self._unread.pop(label, None)
        heading = "" if label == name else _units.split_heading(label)[1]
        values = self._stored(name, label) if self._is_in_file else self._cells[self._keys[label]]
        self.labels.add(name, values)
        if _hdf5.is_a("Dataset", self._cells):  # of a compound type
            heading = written_unit(self._cells, label) or heading
        system = self._reader.system
        if (self._hint not in (None, system) and system != "code"
                and not (heading or written_unit(values))):
            self._reader.warnings.append(
                f"the group suggests that column '{name}' is in '{self._hint}', "
                f"but with units='{system}' it is taken as '{units.get(system)}'")
            self._hint = None
        return self._reader.read(name, units, values, heading)

    def _stored(self, name: str, label: str) -> Any:
        try:
            with _hdf5.Storage(name) as storage:
                if _hdf5.is_a("Dataset", self._cells):  # of a compound type
                    self._reader.check_storage(storage, name, self._cells)
                return self._cells[self._keys[label]]
        except KeyError as error:  # a link that leads nowhere
            raise InvalidArgument(f"cannot read column '{label}': {error}") from None
