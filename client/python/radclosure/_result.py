from __future__ import annotations

from importlib import import_module
from typing import Any, Dict, Mapping

import numpy as np
from numpy.typing import NDArray

from ._labels import Labels


class Result(Dict[str, NDArray[Any]]):
    """The outputs by name, "status", and what a step repeats, all in the inputs' shape."""

    _labels = Labels()
    _units: Mapping[str, str] = {}

    @property
    def status(self) -> NDArray[np.uint32]:
        """Each cell's bits of Status, or 0 if all is well."""
        return self["status"]

    def to_pandas(self) -> Any:
        """A DataFrame with the inputs' index. Several axes make a MultiIndex."""
        pandas = import_module("pandas")
        shape = self.status.shape
        levels = [pandas.RangeIndex(size, name=axis.dimension) if axis.labels is None
                  else axis.labels for axis, size in zip(self._labels.axes(shape), shape)]
        index = pandas.MultiIndex.from_product(levels) if levels[1:] else next(iter(levels), None)
        return pandas.DataFrame({name: v.ravel() for name, v in self._of_cells().items()}, index)

    def to_xarray(self) -> Any:
        """A Dataset with the inputs' dimensions and coordinates, and an attribute "units"."""
        sizes: dict[Any, int] = {}
        coordinates = {}
        shape = self.status.shape
        for place, (axis, size) in enumerate(zip(self._labels.axes(shape), shape)):
            name = axis.dimension or getattr(axis.labels, "name", None)
            name = f"dim_{place}" if name is None or name in sizes else name
            sizes[name] = size
            if axis.labels is not None:
                coordinates[name] = axis.labels
        xarray = import_module("xarray")
        dataset = xarray.Dataset({
            name: (list(sizes), values, {"units": self._units[name]} if name in self._units else {})
            for name, values in self._of_cells().items()})
        for name, labels in coordinates.items():
            # Newer versions must be told to spread a MultiIndex over coordinates.
            dataset = dataset.assign_coords(
                xarray.Coordinates.from_pandas_multiindex(labels, name)
                if hasattr(labels, "levels") and hasattr(xarray, "Coordinates") else {name: labels})
        for name, variable in self._labels.coordinates.items():
            if name in dataset.coords:
                dataset.variables[name].attrs = variable.attrs
            elif variable.sizes.items() <= sizes.items() and name not in self:
                dataset.coords[name] = variable
        return dataset

    def _of_cells(self) -> dict[str, NDArray[Any]]:
        """A step may repeat a column that it never read, and that has some other shape."""
        return {name: values for name, values in self.items() if values.shape == self.status.shape}
