"""Batches to and from the service's messages."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np
from google.protobuf.json_format import MessageToDict
from google.protobuf.message import DecodeError

from ._backend import Backend, Batch, Request
from ._description import Json
from ._dispatch import Dispatch, Pace
from ._errors import InternalError
from ._servers import Servers
from .v1 import closure_service_pb2 as messages

_RECENT_REQUESTS = 256
# Many sets leave few cells to a chunk, and a part of a vector costs as much as a whole one.
_WIDEST_VECTOR = 16


def _method(request: Request) -> messages.Method:
    return messages.Method(closure=request.closure, options=dict(request.options))


def _parse(kind: Any, data: bytes) -> Any:
    try:
        return kind.FromString(data)
    except DecodeError:
        raise InternalError("the server's answer is not a valid message") from None


def _write(request: Request, batch: Batch) -> bytes:
    message = messages.EvaluateRequest(
        method=_method(request), cells=batch.status.size, outputs=batch.outputs)
    for name, values in batch.inputs.items():
        message.inputs.add(name=name, values=values.astype("<f8", copy=False).tobytes())
    return bytes(message.SerializeToString())


def _read(data: bytes, batch: Batch) -> None:
    message = _parse(messages.EvaluateResponse, data)
    columns = {column.name: column.values for column in message.outputs}
    cells = batch.status.size
    if (list(columns) != list(batch.outputs) or len(message.status) != 4 * cells
            or any(len(values) != 8 * cells for values in columns.values())):
        raise InternalError(f"the server's answer does not hold the {cells} cells asked for")
    for name, values in columns.items():
        batch.outputs[name][:] = np.frombuffer(values, "<f8")
    batch.status[:] = np.frombuffer(message.status, "<u4")


class Remote:
    def __init__(self, servers: Servers, deadline: float, stall: float, chunk_bytes: int,
                 fallback: Backend | None) -> None:
        self._servers = servers
        self._times = deadline, stall
        self._chunk_bytes = chunk_bytes
        self._fallback = fallback
        self._were_quick: set[Request] = set()

    def prepare(self, request: Request, batch: Batch) -> Callable[[], None]:
        return lambda: self._run(request, batch)

    def _run(self, request: Request, batch: Batch) -> None:
        columns = max(len(batch.inputs), len(batch.outputs)) + 1
        most = max(self._chunk_bytes // (8 * columns), 1)
        dispatch = self._dispatch(Pace.QUICK if request in self._were_quick else Pace.UNKNOWN)
        left = dispatch.run(
            request.operation.capitalize(), batch.status.size,
            most if most < _WIDEST_VECTOR else most - most % _WIDEST_VECTOR,
            lambda chunk: _write(request, batch.part(chunk)),
            lambda chunk, data: _read(data, batch.part(chunk)))
        if len(self._were_quick) >= _RECENT_REQUESTS:
            self._were_quick.clear()
        if dispatch.pace == Pace.QUICK:
            self._were_quick.add(request)
        else:
            self._were_quick.discard(request)
        if self._fallback is not None:
            for chunk in left:
                self._fallback.prepare(request, batch.part(chunk))()

    def plan(self, request: Request) -> Json:
        message = messages.PlanRequest(method=_method(request), outputs=request.wanted,
                                       operation="OPERATION_" + request.operation.upper())
        json = self._ask("Plan", message.SerializeToString(), messages.PlanResponse)
        return self._fallback.plan(request) if self._fallback and not json else json

    def describe(self) -> Json:
        json = self._ask("Describe", b"", messages.DescribeResponse)
        return self._fallback.describe() if self._fallback and not json else json

    def close(self) -> None:
        self._servers.close()

    def _dispatch(self, pace: Pace) -> Dispatch:
        return Dispatch(self._servers, *self._times, self._fallback is not None, pace)

    def _ask(self, rpc: str, request: bytes, kind: Any) -> Json:
        """Empty if the question is left for the fallback."""
        json: dict[str, Any] = {}
        self._dispatch(Pace.QUESTION).run(
            rpc, 1, 1, lambda _: request, lambda _, data: json.update(
                MessageToDict(_parse(kind, data), preserving_proto_field_name=True)))
        return json
