"""From the caller's table to flat arrays of doubles."""

from __future__ import annotations

from typing import Any, Mapping

import numpy as np

from ._backend import Doubles
from ._errors import InvalidArgument


def columns_in(table: Any) -> dict[str, Any]:
    """Maps each name to its column's key, for a mapping, a structured array or a data frame."""
    keys = getattr(getattr(table, "dtype", None), "names", None)
    if keys is None and hasattr(table, "keys"):
        keys = list(table.keys())
    if keys is None:
        keys = getattr(table, "column_names", getattr(table, "columns", None))
    if keys is None:
        raise InvalidArgument(
            f"the cells are of type {type(table).__name__}, which has no column names; "
            "give a dict, a structured array or a data frame")
    return {str(key): key for key in keys}


def _is_masked(values: Any) -> bool:
    """NumPy's kind, or astropy's."""
    return isinstance(values, np.ma.MaskedArray) or hasattr(values, "unmasked")


def _without_masks(values: Any) -> Any:
    if isinstance(values, (list, tuple)):
        # A long list of plain numbers is not worth a loop.
        if set(map(type, values)) <= {float, int}:
            return values
        return [_without_masks(item) for item in values]
    if hasattr(getattr(values, "dtype", None), "na_value"):  # one of pandas's nullable types
        return values.to_numpy(np.float64, na_value=np.nan)
    array = np.asanyarray(values)
    if array.dtype.kind in "cmM":
        raise TypeError("it is complex" if array.dtype.kind == "c" else "it holds dates or times")
    if not _is_masked(array):
        return array
    masked: Any = array
    data = masked.unmasked if hasattr(masked, "unmasked") else masked.data
    return np.where(masked.mask, np.nan, np.asarray(data, np.float64))


def as_doubles(name: str, values: Any) -> Doubles:
    """A masked value becomes NaN, and so its cell is invalid."""
    if type(values) is np.ndarray and values.dtype == np.float64:
        return values
    try:
        is_plain = type(values) in (float, int)
        return np.asarray(values if is_plain else _without_masks(values), np.float64)
    except (TypeError, ValueError) as error:
        raise InvalidArgument(f"column '{name}' does not hold real numbers: {error}") from None


def common_shape(columns: Mapping[str, Doubles]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*{values.shape for values in columns.values()})
    except ValueError:
        shapes = ", ".join(f"{name} {v.shape}" for name, v in columns.items() if v.ndim > 0)
        raise InvalidArgument(f"the columns' shapes do not broadcast: {shapes}") from None


def spread(values: Doubles, shape: tuple[int, ...]) -> Doubles:
    """A copy in the cells' shape, or in its own if it is no input and does not broadcast."""
    try:
        return np.full(shape, values)
    except ValueError:
        return values.copy()


def flatten(values: Doubles, shape: tuple[int, ...]) -> Doubles:
    """Without a copy, where one stride reaches every cell."""
    is_whole = values.size == 1 or values.shape == shape
    flat = (values if is_whole else np.broadcast_to(values, shape)).reshape(-1)
    return flat if flat.flags.aligned and flat.strides[0] % flat.itemsize == 0 else flat.copy()
