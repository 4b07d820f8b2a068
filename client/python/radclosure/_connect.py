from __future__ import annotations

import os
import warnings
from typing import Mapping, Union

from ._embedded import Embedded
from ._errors import InvalidArgument
from ._evaluator import Evaluator
from ._notes import UnusedInputWarning

Path = Union[str, "os.PathLike[str]"]


def _setting(name: str, given: object, default: str = "") -> str:
    return str(given) if given is not None else os.environ.get("RADCLOSURE_" + name) or default


def _seconds(name: str, given: float | None, default: str) -> float:
    text = _setting(name.upper(), given, default)
    try:
        if float(text) > 0:
            return min(float(text), 1e9)
    except ValueError:
        pass
    raise InvalidArgument(f"option '{name}' is '{text}'; give a positive number of seconds")


def _count(name: str, given: int | None, default: str) -> int:
    text = _setting(name.upper(), given, default)
    if not text.isdecimal():
        raise InvalidArgument(f"option '{name}' is '{text}'; give a whole number")
    return int(text)


def _switch(name: str, given: bool | None) -> bool:
    text = _setting(name.upper(), given, "off").lower()
    if text not in ("on", "true", "1", "off", "false", "0"):
        raise InvalidArgument(f"option '{name}' is '{text}'; give on or off")
    return text in ("on", "true", "1")


def connect(address: Path | None = None, *, threads: int = 1, simd: str = "",
            opacity_tables: Mapping[str, Path] | None = None, deadline: float | None = None,
            stall: float | None = None, chunk_bytes: int | None = None,
            fallback: bool | None = None,
            token_file: Path | None = None, tls_ca: Path | None = None,
            tls_cert: Path | None = None, tls_key: Path | None = None,
            tls_name: str | None = None) -> Evaluator:
    """Opens the servers at `address`, or the embedded library if that is "embedded".

    The default is the environment variable RADCLOSURE_SERVER, and without that "embedded".
    The other options are those of every client. One that is None is read from the environment.
    """
    def embedded() -> Embedded:
        tables = [("opacity-table", f"{name}={path}")
                  for name, path in (opacity_tables or {}).items()]
        return Embedded(threads, [("simd", simd), *tables])

    where = _setting("SERVER", address or None, "embedded")
    if where == "embedded":
        return Evaluator(embedded())

    if (opacity_tables or simd or threads != 1) and not _switch("fallback", fallback):
        warnings.warn("opacity_tables, simd and threads have no effect on a server",
                      UnusedInputWarning, stacklevel=2)

    # Importing gRPC takes a while, and the embedded library has no use for it.
    from ._remote import Remote
    from ._servers import Access, Servers
    access = Access(_setting("TOKEN_FILE", token_file), _setting("TLS_CA", tls_ca),
                    _setting("TLS_CERT", tls_cert), _setting("TLS_KEY", tls_key),
                    _setting("TLS_NAME", tls_name))
    return Evaluator(Remote(
        Servers(where, access), _seconds("deadline", deadline, "60"),
        _seconds("stall", stall, "10"), _count("chunk_bytes", chunk_bytes, str(1 << 20)),
        embedded() if _switch("fallback", fallback) else None))
