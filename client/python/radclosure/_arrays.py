"""From the caller's table to flat arrays of doubles."""

from __future__ import annotations

import sys
from typing import Any, Iterable, Mapping

import numpy as np

from . import _hdf5
from ._backend import Doubles
from ._errors import InvalidArgument


def keys_of(table: Any) -> Any:
    """Those of a mapping, a structured array or a data frame, or else None."""
    keys = getattr(getattr(table, "dtype", None), "names", None)
    if keys is None and hasattr(table, "keys"):
        keys = list(table.keys())
    if keys is None:
        keys = getattr(table, "column_names", getattr(table, "columns", None))
    return keys


def columns_in(table: Any) -> dict[str, Any]:
    """Maps each name to its column's key."""
    if _hdf5.is_a("Group", table):
        return _hdf5.columns_in(table)
    keys = keys_of(table)
    if keys is None:
        raise InvalidArgument(
            f"the cells are of type {type(table).__name__}, which has no column names; "
            "give a dict, a structured array or a data frame")
    return {str(key): key for key in keys}


def _is_masked(values: Any) -> bool:
    """NumPy's kind, or astropy's."""
    return isinstance(values, np.ma.MaskedArray) or hasattr(values, "unmasked")


def holds_only_numbers(values: Iterable[Any]) -> bool:
    """A long list of plain numbers is not worth a loop."""
    return all(kind in (float, int) or issubclass(kind, (np.floating, np.integer))
               for kind in set(map(type, values)))


def _without_masks(values: Any) -> Any:
    if isinstance(values, (list, tuple)):
        return values
    if hasattr(getattr(values, "dtype", None), "na_value"):  # one of pandas's nullable types
        return values.to_numpy(np.float64, na_value=np.nan)
    array = np.asanyarray(values)
    if array.dtype.kind in "cmM":
        raise TypeError("it is complex" if array.dtype.kind == "c" else "it holds dates or times")
    if array.dtype.kind == "O" and "pandas" in sys.modules and not _is_masked(array):
        return np.where(sys.modules["pandas"].isna(array), np.nan, array)
    if not _is_masked(array):
        return array
    masked: Any = array
    data = masked.unmasked if hasattr(masked, "unmasked") else masked.data
    return np.where(masked.mask, np.nan, np.asarray(data, np.float64))


def as_doubles(what: str, values: Any) -> Doubles:
    """A masked value becomes NaN, and so its cell is invalid. A list must hold no masks."""
    if type(values) is np.ndarray and values.dtype == np.float64:
        return values
    try:
        is_plain = type(values) in (float, int)
        return np.asarray(values if is_plain else _without_masks(values), np.float64)
    except (TypeError, ValueError) as error:
        raise InvalidArgument(f"{what} does not hold real numbers: {error}") from None


def common_shape(columns: Mapping[str, Doubles]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*{values.shape for values in columns.values()})
    except ValueError:
        shapes = ", ".join(f"{name} {v.shape}" for name, v in columns.items() if v.ndim > 0)
        raise InvalidArgument(f"the columns' shapes do not broadcast: {shapes}") from None


def spread(values: Doubles, shape: tuple[int, ...]) -> Doubles:
    """A copy in the cells' shape, or in its own if it is no input and does not broadcast."""
    try:
        return np.full(shape, values, np.float64)
    except ValueError:
        return values.astype(np.float64)


def flatten(values: Doubles, shape: tuple[int, ...]) -> Doubles:
    """Without a copy, where one stride reaches every cell."""
    is_whole = values.size == 1 or values.shape == shape
    flat = (values if is_whole else np.broadcast_to(values, shape)).reshape(-1)
    return flat if flat.flags.aligned and flat.strides[0] % flat.itemsize == 0 else flat.copy()
