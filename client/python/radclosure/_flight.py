"""One request on its way."""

from __future__ import annotations

import threading
import time
from typing import Any, Callable

import grpc
from google.protobuf.message import DecodeError

from ._servers import Server
from .v1 import closure_service_pb2 as messages

# Spares most answers a second parse.
_LONGEST_HEARTBEAT = 256


def _is_heartbeat(data: bytes) -> bool:
    try:
        return (len(data) <= _LONGEST_HEARTBEAT
                and bool(messages.EvaluateResponse.FromString(data).heartbeat))
    except DecodeError:
        return False


class Flight:
    """When it has ended it has an `answer`, or else its `call` has the cause.

    On a stream it hears a busy server's heartbeats, at the price of a thread that listens.
    """

    def __init__(self, server: Server, chunk: range, rpc: str, request: bytes, stall: float,
                 on_end: Callable[[Flight], None]) -> None:
        self.server = server
        self.chunk = chunk
        self.stall = stall
        self.is_stream = rpc.endswith("Stream")
        self.answer: bytes | None = None
        self.sent_at = self.heard_at = time.monotonic()
        self._on_end = on_end
        if self.is_stream:
            self.call: Any = server.start_stream(rpc, request, heartbeat_every=stall / 4)
            threading.Thread(target=self._listen, name="radclosure-call", daemon=True).start()
        else:
            self.call = server.start(rpc, request)
            self.call.add_done_callback(self._end)

    def _end(self, call: Any) -> None:
        if call.code() == grpc.StatusCode.OK:
            self.answer = call.result()
        self._on_end(self)

    def _listen(self) -> None:
        try:
            for data in self.call:
                self.heard_at = time.monotonic()
                if self.answer is None and not _is_heartbeat(data):
                    self.answer = data
                    self._on_end(self)  # the status that follows adds nothing
        except grpc.RpcError:
            pass
        if self.answer is None:
            self._on_end(self)
