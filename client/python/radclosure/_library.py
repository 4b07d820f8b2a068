"""Finds and loads the C library."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import importlib
import os
import sys
from ctypes import POINTER, c_char_p, c_int, c_size_t, c_ssize_t, c_void_p
from pathlib import Path
from typing import Any

from ._errors import Unavailable, error_for

_EMBEDDED, _FULL = "libradclosure_c_embedded.so.1", "libradclosure.so.1"
# setup.py fills it.
_BUNDLE = Path(__file__).parent / "lib"
_NAME_IT = f"give the path of {_EMBEDDED} in RADCLOSURE_LIBRARY"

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
    "batch_shift": [c_int, c_void_p, c_ssize_t, c_ssize_t, c_ssize_t],
    "run": [c_int, c_void_p, c_int, c_void_p, c_void_p],
    "plan": [c_int, c_void_p, c_int, c_void_p, c_char_p, POINTER(c_char_p)],
    "describe": [c_int, c_void_p, POINTER(c_char_p)],
    "free": [None, c_char_p],
}


def _places() -> list[str]:
    named = os.environ.get("RADCLOSURE_LIBRARY")
    if named:
        return [named]
    # The full library brings a second gRPC. It comes last, since the first release had no other.
    installed = Path(sys.prefix, "lib")
    places: list[Path | str] = [
        _BUNDLE / _EMBEDDED, installed / _EMBEDDED, _EMBEDDED, installed / _FULL, _FULL]
    return [str(place) for place in places if isinstance(place, str) or place.exists()]


def _explanation(first_failure: str) -> str:
    cause, remedy = first_failure, f"Install the C library, or {_NAME_IT}"
    note = _BUNDLE / "missing.txt"
    if note.exists() and not os.environ.get("RADCLOSURE_LIBRARY"):
        cause = f"pip installed this package without its library ({note.read_text('utf-8')})"
        remedy = ("Install the build tools, with deploy/install_dependencies.sh or "
                  "deploy/conda/environment.yml in radclosure's source, and run pip install again "
                  "with RADCLOSURE_BUNDLE=on and --force-reinstall --no-cache-dir; or " + _NAME_IT)
    return (f"cannot compute in-process: {cause}. {remedy}; or name a server, as the address or in "
            "RADCLOSURE_SERVER")


def _load(place: str) -> ctypes.CDLL:
    if Path(place).name.startswith("libradclosure.so"):
        # Two releases of gRPC share some of their static variables, and the one that is loaded
        # first supplies them. That must be grpcio's, which is the one that Python calls.
        with contextlib.suppress(ImportError):
            importlib.import_module("grpc")
    return ctypes.CDLL(place)


@functools.lru_cache(maxsize=None)
def library() -> ctypes.CDLL:
    failures = []
    for place in _places():
        try:
            loaded = _load(place)
        except OSError as error:
            failures.append(str(error))
            continue
        for name, (result, *arguments) in _SIGNATURES.items():
            # A library of the first release cannot shift a batch.
            if name != "batch_shift" or hasattr(loaded, "radclosure_" + name):
                function = getattr(loaded, "radclosure_" + name)
                function.restype, function.argtypes = result, arguments
        return loaded
    raise Unavailable(_explanation(failures[0]))


def check(code: int) -> None:
    if code != 0:
        raise error_for(code, library().radclosure_last_error().decode(errors="replace"))


def call(name: str, *arguments: Any) -> Any:
    """Encodes text, and raises a failure."""
    result = getattr(library(), "radclosure_" + name)(
        *(os.fsencode(a) if isinstance(a, str) else a for a in arguments))
    if _SIGNATURES[name][0] is c_int:
        check(result)
    return result
