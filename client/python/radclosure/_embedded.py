"""The C library, through ctypes, which lets other threads run during a call."""

from __future__ import annotations

import ctypes
import functools
import json
import os
import sys
import weakref
from contextlib import contextmanager
from ctypes import POINTER, byref, c_char_p, c_int, c_size_t, c_ssize_t, c_void_p
from typing import Any, Iterable, Iterator

from ._backend import OPERATIONS, Batch, Request
from ._description import Json
from ._errors import Unavailable, error_for

_FILE = "libradclosure.so.1"

# Each function's result, and then its arguments.
_SIGNATURES: dict[str, list[Any]] = {
    "last_error": [c_char_p],
    "options_create": [c_void_p],
    "options_destroy": [None, c_void_p],
    "options_set": [c_int, c_void_p, c_char_p, c_char_p],
    "connect": [c_int, c_char_p, c_void_p, POINTER(c_void_p)],
    "close": [None, c_void_p],
    "batch_create": [c_void_p, c_size_t],
    "batch_destroy": [None, c_void_p],
    "batch_set_closure": [c_int, c_void_p, c_char_p],
    "batch_set_option": [c_int, c_void_p, c_char_p, c_char_p],
    "batch_set_input": [c_int, c_void_p, c_char_p, c_void_p, c_ssize_t],
    "batch_set_output": [c_int, c_void_p, c_char_p, c_void_p, c_ssize_t],
    "batch_set_status": [c_int, c_void_p, c_void_p, c_ssize_t],
    "run": [c_int, c_void_p, c_int, c_void_p, c_void_p],
    "plan": [c_int, c_void_p, c_int, c_void_p, c_char_p, POINTER(c_char_p)],
    "describe": [c_int, c_void_p, POINTER(c_char_p)],
    "free": [None, c_char_p],
}


@functools.lru_cache(maxsize=None)
def _library() -> ctypes.CDLL:
    beside_python = os.path.join(sys.prefix, "lib", _FILE)
    path = os.environ.get("RADCLOSURE_LIBRARY") or (
        beside_python if os.path.exists(beside_python) else _FILE)
    try:
        library = ctypes.CDLL(path)
    except OSError as error:
        raise Unavailable(
            f"cannot compute in-process: {error}. Install the C library, or give its path in "
            "RADCLOSURE_LIBRARY; or name a server, as the address or in RADCLOSURE_SERVER"
        ) from None
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(library, "radclosure_" + name)
        function.restype, function.argtypes = result, arguments
    return library


def _call(name: str, *arguments: Any) -> Any:
    result = getattr(_library(), "radclosure_" + name)(
        *(os.fsencode(a) if isinstance(a, str) else a for a in arguments))
    if _SIGNATURES[name][0] is c_int and result != 0:
        raise error_for(result, _call("last_error").decode(errors="replace"))
    return result


def _json_from(name: str, *arguments: Any) -> Json:
    text = c_char_p()
    _call(name, *arguments, byref(text))
    try:
        parsed: Json = json.loads(text.value or b"")
        return parsed
    finally:
        _call("free", text)


@contextmanager
def _c_batch(request: Request, cells: int) -> Iterator[int]:
    handle = _call("batch_create", cells)
    try:
        _call("batch_set_closure", handle, request.closure)
        for name, value in request.options:
            _call("batch_set_option", handle, name, value)
        yield handle
    finally:
        _call("batch_destroy", handle)


class Embedded:
    def __init__(self, settings: Iterable[tuple[str, str]]) -> None:
        self._handle = c_void_p()
        options = _call("options_create")
        try:
            for name, value in settings:
                _call("options_set", options, name, value)
            _call("connect", "embedded", options, byref(self._handle))
        finally:
            _call("options_destroy", options)
        weakref.finalize(self, _call, "close", self._handle).atexit = False

    def run(self, request: Request, batch: Batch) -> None:
        # These run for each column, so they skip _call. The run reports a setter's failure.
        set_input = _library().radclosure_batch_set_input
        set_output = _library().radclosure_batch_set_output
        with _c_batch(request, batch.status.size) as handle:
            for name, values in batch.inputs.items():
                stride = 0 if values.size == 1 else values.strides[0] // values.itemsize
                set_input(handle, name.encode(), values.ctypes.data, stride)
            for name, values in batch.outputs.items():
                set_output(handle, name.encode(), values.ctypes.data, 1)
            _call("batch_set_status", handle, batch.status.ctypes.data, 1)
            _call("run", self._handle, OPERATIONS.index(request.operation), handle, None)

    def plan(self, request: Request) -> Json:
        with _c_batch(request, 0) as handle:
            return _json_from("plan", self._handle, OPERATIONS.index(request.operation), handle,
                              ",".join(request.wanted))

    def describe(self) -> Json:
        return _json_from("describe", self._handle)

    def close(self) -> None:
        """The handle goes with the last reference, so another thread's call can still finish."""
