"""Reads h5py's datasets as the command line does, by the rules in client/tools/files.

h5py is never imported here: whoever has a dataset has imported it.
"""

from __future__ import annotations

import math
import os
import sys
from contextlib import ExitStack
from typing import Any, Iterator, Mapping

import numpy as np

from ._backend import Doubles
from ._errors import InvalidArgument

# Without _FillValue, netCDF marks what was never written with one of these.
_NETCDF_FILLS = (9.969209968386869e36, -32767, 65535, -2147483647, 4294967295, -2.0**63, 2.0**64)
_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable."
# netCDF stores a variable so, if a dimension has its name.
_BESIDE_DIMENSION = "_nc4_non_coord_"


def is_a(kind: str, thing: object) -> bool:
    """Whether it is of that class of h5py's, such as "Dataset"."""
    return isinstance(thing, getattr(sys.modules.get("h5py"), kind, ()))


def text_of(value: Any) -> str:
    """An attribute that holds one string, or else ""."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    return value.strip() if isinstance(value, str) else ""


def texts_of(value: Any) -> list[str]:
    """An attribute's strings, which may be one with commas."""
    if isinstance(value, (list, tuple, np.ndarray)) and np.size(value) != 1:
        return [text_of(item) for item in np.ravel(value)]
    text = text_of(value[0] if isinstance(value, (list, tuple)) else value)
    return [part.strip() for part in text.split(",")] if text else []


def _is_scale(thing: Any) -> bool:
    return is_a("Dataset", thing) and text_of(thing.attrs.get("CLASS")) == "DIMENSION_SCALE"


def _is_bare_dimension(thing: Any) -> bool:
    return _is_scale(thing) and text_of(thing.attrs.get("NAME")).startswith(_BARE_DIMENSION)


def _member(group: Any, key: Any) -> Any:
    try:
        return group[key]
    except (KeyError, OSError, RuntimeError, ValueError):  # it leads nowhere
        return None


def columns_in(group: Any) -> dict[str, str]:
    """Maps each name to its key. A netCDF dimension with no values is no column."""
    return {key.removeprefix(_BESIDE_DIMENSION): key for key in group
            if not _is_bare_dimension(_member(group, key))}


def _numbered_dimension(dataset: Any, number: int) -> list[Any]:
    """netCDF keeps a variable's dimensions in its group, or in one above it."""
    group = dataset
    while group.name not in ("/", None):
        group = group.parent
        for member in (_member(group, key) for key in group):
            if _is_scale(member) and np.array_equal(member.attrs.get("_Netcdf4Dimid"), number):
                return [member]
    return []


def _scales_of(dataset: Any) -> list[list[Any]]:
    """For each axis. A scale can have no scales, and netCDF may be told to attach none."""
    attached = dataset.attrs.get("DIMENSION_LIST", ())
    if len(attached) == dataset.ndim:
        found = [[_member(dataset.file, reference) for reference in axis] for axis in attached]
        return [[scale for scale in axis if _is_scale(scale) and scale.name] for axis in found]
    numbers = np.ravel(dataset.attrs.get("_Netcdf4Coordinates", ()))
    return [[dataset] if axis == 0 and _is_scale(dataset) else
            _numbered_dimension(dataset, numbers[axis]) if len(numbers) == dataset.ndim else []
            for axis in range(dataset.ndim)]


def dimensions_of(dataset: Any) -> Iterator[tuple[list[str], Any]]:
    """Each axis's names, and the values of its first scale or None."""
    labels = [text_of(label) for label in np.ravel(dataset.attrs.get("DIMENSION_LABELS", ()))]
    for axis, scales in enumerate(_scales_of(dataset)):
        paths = [scale.name for scale in scales]
        names = [*(path.rpartition("/")[2] for path in paths), *labels[axis:axis + 1], *paths]
        has_values = scales and scales[0].ndim == 1 and not _is_bare_dimension(scales[0])
        yield list(filter(None, names)), scales[0][()] if has_values else None


def check_scale(name: str, dataset: Any) -> None:
    """Athena++ may spread its values over the integers."""
    if dataset.dtype.kind not in "iu" or "scale_factor" in dataset.attrs or not dataset.name:
        return
    listed = dataset.parent.attrs
    if "NumVariables" in listed and dataset.name.rpartition("/")[2] in texts_of(
            listed.get("DatasetNames")):
        raise InvalidArgument(f"column '{name}' holds Athena++'s integers, which span a range from "
                              "vmin to vmax that the file does not record")


def is_encoded(values: Any) -> bool:
    """Whether its attributes speak of its numbers, as those of h5py, Zarr or a raw xarray do.

    A pandas column has its table's attributes.
    """
    return (isinstance(getattr(values, "attrs", None), Mapping) and not hasattr(values, "iloc")
            and values.dtype.kind in "fiu")


def decode(name: str, attributes: Mapping[str, Any], dtype: Any, stored: Doubles,
           fill_value: Any = None) -> Doubles:
    """Applies netCDF's and CF's attributes. A missing value becomes NaN."""
    is_unsigned = dtype.kind == "i" and text_of(attributes.get("_Unsigned")).lower() == "true"

    def unwrapped(values: Doubles) -> Doubles:
        span = 256.0**dtype.itemsize
        return np.where(values < 0, values + span, values) if is_unsigned else values

    def numbers(key: str, *default: float, count: int | None = 1) -> Doubles:
        if key not in attributes:
            return np.array(default, np.float64)
        try:
            values = np.asarray(attributes[key], np.float64).ravel()
            if values.size > 0 and count in (None, values.size):
                return values
        except (TypeError, ValueError):
            pass
        wanted = "two numbers" if count == 2 else "a number"
        raise InvalidArgument(f"column '{name}': its attribute '{key}' is not {wanted}")

    def marks(values: Doubles) -> Doubles:
        """These are compared with stored numbers, so a double must be rounded as they were."""
        if dtype.kind != "f":
            return unwrapped(values)
        with np.errstate(over="ignore"):
            return values.astype(dtype).astype(np.float64)

    fill = float(fill_value or 0)
    missing = np.concatenate([numbers("_FillValue", *[fill] * (fill in _NETCDF_FILLS)),
                              numbers("missing_value", count=None)])
    least, most = marks(numbers("valid_range", *numbers("valid_min", -math.inf),
                                *numbers("valid_max", math.inf), count=2))
    values = unwrapped(stored)
    is_missing = np.isin(values, marks(missing)) | (values < least) | (values > most)
    (scale,), (offset,) = numbers("scale_factor", 1), numbers("add_offset", 0)
    if (scale, offset) != (1, 0):
        values = values * scale + offset
    return np.where(is_missing, np.nan, values)


def _prefixes(variable: str, holder: str) -> list[str]:
    origin = os.path.dirname(os.path.abspath(holder))
    return [part.replace("${ORIGIN}", origin) for part in os.environ.get(variable, "").split(":")
            if part]


def _places(holder: str, name: str) -> Iterator[str]:
    """In the order of HDF5's own search."""
    if os.path.isabs(name):
        yield name
        name = os.path.basename(name)
    for folder in (*_prefixes("HDF5_VDS_PREFIX", holder), os.path.dirname(holder), "",
                   os.path.dirname(os.path.realpath(holder))):
        yield os.path.join(folder, name)


def _single_name(pattern: str) -> str | None:
    """A source's name has %% for %. With %b it is a series, which ends where a file is missing."""
    parts = pattern.split("%%")
    return None if any("%b" in part for part in parts) else "%".join(parts)


def _is_hyperslab(selection: Any) -> bool:
    return bool(selection.get_select_type() == sys.modules["h5py"].h5s.SEL_HYPERSLABS)


def _is_unlimited(selection: Any) -> bool:
    if not (_is_hyperslab(selection) and selection.is_regular_hyperslab()):
        return False
    _, _, count, block = selection.get_regular_hyperslab()
    return sys.modules["h5py"].h5s.UNLIMITED in (*count, *block)


class Storage(ExitStack):
    """Checks that a dataset's values are there. HDF5 reads what is not as the fill value.

    The sources of a virtual dataset stay open until the exit, so HDF5 cannot fail to open them.
    """

    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        self._seen: set[Any] = set()
        #: Whether some cells were never written, or have no source.
        self.has_gaps = False

    def check(self, dataset: Any) -> None:
        if dataset in self._seen or not dataset.size:
            return
        self._seen.add(dataset)
        if dataset.is_virtual:
            self._check_sources(dataset)
        elif dataset.external:
            self._check_raw_files(dataset)
        elif dataset.chunks and hasattr(dataset.id, "get_num_chunks"):
            chunks = math.prod(-(-n // size) for n, size in zip(dataset.shape, dataset.chunks))
            self.has_gaps |= dataset.id.get_num_chunks() < chunks
        else:
            self.has_gaps |= dataset.id.get_storage_size() == 0

    def _check_raw_files(self, dataset: Any) -> None:
        left = dataset.size * dataset.dtype.itemsize
        folder, *_ = *_prefixes("HDF5_EXTFILE_PREFIX", dataset.file.filename), ""
        for name, offset, room in dataset.external:
            used, path = min(room, left), os.path.join(folder, name)
            left -= used
            if used > 0 and os.path.isfile(path) and os.path.getsize(path) < offset + used:
                raise InvalidArgument(
                    f"column '{self._name}': its values are in '{path}', which is cut short")

    def _check_sources(self, dataset: Any) -> None:
        creation = dataset.id.get_create_plist()
        mapped, grows = 0, False
        for i in range(creation.get_virtual_count()):
            cells = creation.get_virtual_vspace(i)
            is_open_ended = _is_unlimited(cells)
            grows |= is_open_ended
            path = _single_name(creation.get_virtual_filename(i))
            name = _single_name(creation.get_virtual_dsetname(i))
            if path is None or name is None:
                continue
            lead = f"column '{self._name}': it is virtual, and its source '{name}' in '{path}'"
            file = dataset.file if path == "." else self._open(dataset.file, path)
            if file is None:
                raise InvalidArgument(
                    f"{lead} is missing: that file is not there, or cannot be opened")
            source = file.get(name)
            if not is_a("Dataset", source):
                raise InvalidArgument(f"{lead} is missing: that file has no such dataset")
            if not is_open_ended:
                mapped += cells.get_select_npoints()
                if (source.size or 0) < cells.get_select_npoints() or _leaves(source, creation, i):
                    raise InvalidArgument(f"{lead} is too small")
            self.check(source)
        self.has_gaps |= not grows and mapped < dataset.size

    def _open(self, holder: Any, name: str) -> Any:
        """HDF5 opens a source in its holder's mode."""
        for place in _places(holder.filename, name):
            try:
                return self.enter_context(sys.modules["h5py"].File(place, holder.mode))
            except OSError:
                pass
        return None


def _leaves(source: Any, creation: Any, mapping: int) -> bool:
    """Whether a mapping takes cells from beyond its source's edge."""
    try:
        selection = creation.get_virtual_srcspace(mapping)
    except (RuntimeError, ValueError):  # the whole of a source has no bounds to give
        return False
    return _is_hyperslab(selection) and any(
        last >= extent for last, extent in zip(selection.get_select_bounds()[1], source.shape))
