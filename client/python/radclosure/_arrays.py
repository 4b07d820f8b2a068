"""From the caller's table to flat arrays of doubles."""

from __future__ import annotations

import warnings
from typing import Any, Mapping

import numpy as np

from ._backend import Doubles
from ._description import Plan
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


def as_doubles(name: str, values: Any) -> Doubles:
    """A masked value becomes NaN, and so its cell is invalid."""
    if type(values) is np.ndarray and values.dtype == np.float64:
        return values
    try:
        if np.iscomplexobj(values):
            raise TypeError("it is complex")
        if isinstance(values, np.ma.MaskedArray):
            values = np.where(values.mask, np.nan, values.data.astype(np.float64))
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InvalidArgument(f"column '{name}' does not hold real numbers: {error}") from None


def select(table: Any, plan: Plan) -> dict[str, Doubles]:
    """The plan's inputs that the table has. Its other columns are ignored."""
    keys = columns_in(table)
    if len(keys) < len(getattr(table, "columns", ())):
        raise InvalidArgument("the table has some column name twice")
    names = [column.name for column in plan.inputs]
    others = {key.lower().replace("_", "").strip(): key for key in keys if key not in names}
    for name in names:
        near = others.get(name.lower().replace("_", ""))
        if name not in keys and near is not None:
            warnings.warn(f"column '{near}' is ignored; did you mean '{name}'?", stacklevel=4)
    return {name: as_doubles(name, table[keys[name]]) for name in names if name in keys}


def common_shape(columns: Mapping[str, Doubles]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*{values.shape for values in columns.values()})
    except ValueError:
        shapes = ", ".join(f"{name} {v.shape}" for name, v in columns.items() if v.ndim > 0)
        raise InvalidArgument(f"the columns' shapes do not broadcast: {shapes}") from None


def flatten(values: Doubles, shape: tuple[int, ...]) -> Doubles:
    """Without a copy, where one stride reaches every cell."""
    is_whole = values.size == 1 or values.shape == shape
    flat = (values if is_whole else np.broadcast_to(values, shape)).reshape(-1)
    return flat if flat.flags.aligned and flat.strides[0] % flat.itemsize == 0 else flat.copy()
