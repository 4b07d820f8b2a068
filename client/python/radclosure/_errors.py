from __future__ import annotations


class Error(Exception):
    """A call failed as a whole. A bad cell is no error: it gets a status."""

    #: The number of the gRPC status code, as in C and Fortran.
    code: int = 13


class InvalidArgument(Error, ValueError):
    """The request is wrong; sending it again cannot help."""

    code = 3


class DeadlineExceeded(Error, TimeoutError):
    """No server answered in time."""

    code = 4


class ResourceExhausted(Error):
    """The request is past one of the server's limits."""

    code = 8


class Forked(Error):
    """A child of fork cannot call a server if its parent has."""

    code = 9


class InternalError(Error):
    """A fault in radclosure, or an answer that breaks the protocol."""


class Unavailable(Error, ConnectionError):
    """No server answers."""

    code = 14


class Unauthenticated(Error):
    """The server wants a token, or another one."""

    code = 16


def error_for(code: int, message: str) -> Error:
    kinds = {kind.code: kind for kind in Error.__subclasses__() if kind.__module__ == __name__}
    return kinds.get(code, InternalError)(message)
