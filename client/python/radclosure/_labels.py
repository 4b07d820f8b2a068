"""The names and labels of the columns' axes.

Axes go by name, as in hdf5_axes.cc. Along an axis, cells are matched by position,
whatever their labels say.
"""

from __future__ import annotations

import re
from typing import Any, Iterable, Mapping, NamedTuple

import numpy as np

from . import _hdf5
from ._backend import Doubles
from ._errors import InvalidArgument

# What xarray and netCDF call an axis that has no name.
_MADE_UP = re.compile(r"(phony_)?dim_\d+")


class Axis(NamedTuple):
    #: xarray's or netCDF's dimension, or None.
    dimension: Any = None
    #: A pandas Index, or None.
    labels: Any = None
    #: The column that it is from.
    column: str = ""
    length: int = 0
    #: All that it goes by, and no other axis of its column does.
    names: frozenset[Any] = frozenset()
    #: The values of a dimension scale in a file, or None.
    scale: Any = None
    #: Whether another name is surely another axis. A file may have several scales for one.
    is_distinct: bool = False


def is_xarray(values: Any) -> bool:
    return hasattr(values, "encoding") and isinstance(getattr(values, "dims", None), tuple)


def _axes_of(name: str, values: Any) -> list[Axis]:
    if hasattr(values, "iloc"):
        return [Axis(None, index, name, len(index)) for index in values.axes]
    if _hdf5.is_a("Dataset", values):
        axes = [Axis(next(iter(names), None), None, name, length, frozenset(names), scale)
                for (names, scale), length in zip(_hdf5.dimensions_of(values), values.shape or ())]
    else:
        # The second is netCDF4's and h5netcdf's.
        dimensions = values.dims if is_xarray(values) else getattr(values, "dimensions", None)
        if not isinstance(dimensions, tuple):
            return []
        indexes = getattr(values, "indexes", {})
        axes = [Axis(dimension, indexes.get(dimension), name, length, frozenset([dimension]), None,
                     is_xarray(values) and not _MADE_UP.fullmatch(str(dimension)))
                for dimension, length in zip(dimensions, values.shape)]
    every = [one for axis in axes for one in axis.names]
    return [axis._replace(names=frozenset(one for one in axis.names if every.count(one) == 1))
            for axis in axes]


def _text(axes: Iterable[Axis]) -> str:
    return "(" + ", ".join(f"{axis.dimension} = {axis.length}" if axis.names else str(axis.length)
                           for axis in axes) + ")"


def _places(axes: list[Axis], cells: list[Axis]) -> dict[int, int]:
    """For each axis that has the name of one of the cells', the place of that."""
    places: dict[int, int] = {}
    for own, axis in enumerate(axes):
        for place, other in enumerate(cells):
            if axis.names & other.names and place not in places.values():
                places.setdefault(own, place)
    return places


def _arranged(values: Doubles, places: Mapping[int, int], rank: int) -> Doubles:
    """A view with each axis in its place. Those that have none come first, unless of length 1."""
    others = [own for own in range(values.ndim) if own not in places]
    shape = [1] * rank
    for own, place in places.items():
        shape[place] = values.shape[own]
    return values.transpose(others + sorted(places, key=places.__getitem__)).reshape(
        [values.shape[own] for own in others if values.shape[own] != 1] + shape)


def _differ(known: Any, new: Any) -> bool:
    if known is None or new is None:
        return False
    return not (known.equals(new) if hasattr(known, "equals") else np.array_equal(known, new))


class Labels:
    def __init__(self) -> None:
        self._columns: dict[str, list[Axis]] = {}
        # The last of the cells' axes, since that is how shapes broadcast.
        self._axes: list[Axis] = []
        #: All of xarray's coordinates, with those that are no index.
        self.coordinates: dict[Any, Any] = {}
        #: The first way in which two columns' labels disagree.
        self.conflict = ""

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def add(self, name: str, values: Any) -> None:
        if name in self._columns:
            return
        self._columns[name] = _axes_of(name, values)
        if is_xarray(values) and hasattr(values, "coords"):
            self.coordinates = {**values.coords.variables, **self.coordinates}

    def split_bins(self, stem: str, array: Doubles, names: list[str]) -> dict[str, Doubles]:
        """The bins are on the last axis, unless only another is no axis of the other columns."""
        axes = self._columns.pop(stem) or [Axis()] * array.ndim
        taken = _places(axes, [axis for name, others in self._columns.items() for axis in others
                               if name.rpartition("_")[0] != stem])
        fitting = [own for own in range(array.ndim)
                   if own not in taken and array.shape[own] == len(names)]
        place = fitting[0] if taken and len(fitting) == 1 else array.ndim - 1
        if place not in fitting:
            raise InvalidArgument(
                f"column '{stem}' has the shape {_text(axes) if taken else array.shape}, but its "
                f"last axis must be that of the {len(names)} bins")
        self._columns.update(dict.fromkeys(names, axes[:place] + axes[place + 1:]))
        bins = np.moveaxis(array, place, -1)
        return {name: bins[..., index] for index, name in enumerate(names)}

    def align(self, inputs: dict[str, Doubles], others: dict[str, Doubles]) -> None:
        """Turns the arrays so that NumPy broadcasts them by name. `inputs` decide the axes."""
        labelled = {name: self._columns[name] for name in inputs if self._columns.get(name)}
        named = [axes for axes in labelled.values() if any(axis.names for axis in axes)]
        self._axes = list(max(named or labelled.values(), key=len, default=[]))
        found = {name: self._match(axes) for name, axes in labelled.items()}
        for name, places in found.items():
            if places is None:
                self._merge_last(labelled[name])
        for name, places in found.items():
            if places is not None:
                inputs[name] = _arranged(inputs[name], places, len(self._axes))
        for name in others if named else ():
            if any(axis.names for axis in self._columns.get(name, ())):
                places = _places(self._columns[name], self._axes)
                others[name] = _arranged(others[name], places, len(self._axes))
        orders = [[places[own] for own in sorted(places)] for places in found.values() if places]
        if any(order != sorted(order) for order in orders):
            for name in [name for name in inputs if not found.get(name) and inputs[name].size > 1]:
                self._doubt(f"the columns differ in the order of their axes, and '{name}' names "
                            f"none; it is taken as {_text(self._axes)}")

    def axes(self, shape: tuple[int, ...]) -> list[Axis]:
        """One for each of the result's axes. Labels that were broadcast are left out."""
        axes = ([Axis()] * len(shape) + self._axes)[len(self._axes):]
        return [axis if axis.labels is None or len(axis.labels) == size else Axis(axis.dimension)
                for axis, size in zip(axes, shape)]

    def _doubt(self, text: str) -> None:
        self.conflict = self.conflict or text

    def _match(self, axes: list[Axis]) -> dict[int, int] | None:
        """The cells gain the axes that they lack. None if the column goes by position."""
        cells = self._axes
        places = _places(axes, cells)
        left = [own for own in range(len(axes)) if own not in places]
        free = [place for place in range(len(cells)) if place not in places.values()]
        is_distinct = all(axis.is_distinct for axis in (*axes, *cells))
        if not places and not is_distinct:
            return None
        fits = [axes[own].length for own in left] == [cells[place].length for place in free]
        left = [own for own in left if fits or axes[own].length != 1]
        both = (f"columns '{cells[0].column}' and '{axes[0].column}' have the dimensions "
                f"{_text(cells)} and {_text(axes)}")
        if fits and len(axes) > 1:  # as on a staggered grid
            places.update(zip(left, free))
        elif left and not is_distinct:
            raise InvalidArgument(f"{both}, which do not match")
        elif left:
            if fits or (places and free):
                self._doubt(f"{both}, so each pair of their values is a cell; if they are one "
                            "grid, give the dimensions the same names")
            places.update((own, len(cells) + k) for k, own in enumerate(left))
            cells.extend(axes[own] for own in left)
        for own, place in places.items():
            cells[place] = self._merge(cells[place], axes[own])
        return places

    def _merge_last(self, axes: list[Axis]) -> None:
        for back, axis in enumerate(reversed(axes[-len(self._axes):]), 1):
            self._axes[-back] = self._merge(self._axes[-back], axis)

    def _merge(self, known: Axis, new: Axis) -> Axis:
        cause = ""
        if known.names and new.names and not known.names & new.names:
            cause = f"have the dimensions '{known.dimension}' and '{new.dimension}' in one place"
        elif _differ(known.labels, new.labels) or _differ(known.scale, new.scale):
            cause = "have different labels"
        if not cause:
            return known._replace(
                dimension=new.dimension if known.dimension is None else known.dimension,
                labels=new.labels if known.labels is None else known.labels)
        self._doubt(f"columns '{known.column}' and '{new.column}' {cause}, but cells are matched "
                    "by position; align them first")
        return known
