"""Spreads one call's chunks over the servers, and sends again what is not answered."""

from __future__ import annotations

import queue
import time
from collections import Counter, deque
from typing import Any, Callable

import grpc

from ._errors import DeadlineExceeded, Error, ResourceExhausted, Unavailable, error_for
from ._servers import Server, Servers, refuse_if_forked

_CHUNKS_AHEAD = 8
_LOOK_AGAIN = 0.02
_STALLS_AVOIDED = 6
# A longer wait means that this process was suspended.
_LONGEST_GAP = 2.0

_Code = grpc.StatusCode


class Dispatch:
    def __init__(self, servers: Servers, deadline: float, stall: float, has_fallback: bool) -> None:
        refuse_if_forked()
        self._servers = servers
        self._deadline = deadline
        self._end = time.monotonic() + deadline
        self._stall = stall
        self._has_fallback = has_fallback
        self._waiting: deque[range] = deque()
        self._flying: dict[Any, tuple[Server, range, float]] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._failed: set[Server] = set()
        self._chunk_cells = 1
        self._fault: Error = Unavailable(
            f"no radclosure server answers at '{servers.address}': it has no address files")

    def run(self, rpc: str, cells: int, chunk_cells: int, write: Callable[[range], bytes],
            read: Callable[[range, bytes], None]) -> list[range]:
        """Returns the chunks that are left for the fallback."""
        self._chunk_cells = chunk_cells
        self._waiting.append(range(cells))
        try:
            while self._waiting or self._flying:
                if time.monotonic() >= self._end:
                    return self._give_up(self._overdue() if self._flying else self._fault)
                if not self._send(rpc, write):
                    return self._give_up(self._fault)
                self._receive(read)
            return []
        finally:
            for future in self._flying:
                future.cancel()

    def _give_up(self, error: Error) -> list[range]:
        if not self._has_fallback:
            raise error
        return [*self._waiting, *(chunk for _, chunk, _ in self._flying.values())]

    def _overdue(self) -> Error:
        return DeadlineExceeded(f"the server at '{self._servers.address}' did not answer within "
                                f"the deadline of {self._deadline:g} s")

    def _is_sound(self, server: Server, now: float) -> bool:
        return server.avoid_until <= now and server not in self._failed

    def _send(self, rpc: str, write: Callable[[range], bytes]) -> bool:
        """False if there is no point in going on."""
        now = time.monotonic()
        servers = self._servers.current()
        if not any(self._is_sound(s, now) for s in servers):
            servers = self._servers.current(in_need=True)
        usable = [s for s in servers if self._is_sound(s, now)]
        if not usable and not self._flying:
            all_failed = self._failed.issuperset(servers) and isinstance(self._fault, Unavailable)
            if self._has_fallback or (all_failed and not self._servers.are_worth_waiting_for):
                return False
            self._failed.clear()
            usable = [s for s in servers if s.retry_at <= now]
        while self._waiting and usable and len(self._flying) < _CHUNKS_AHEAD:
            load = Counter(server for server, _, _ in self._flying.values())
            server = min(usable, key=load.__getitem__)
            cells = self._waiting.popleft()
            chunk, rest = cells[:self._chunk_cells], cells[self._chunk_cells:]
            if rest:
                self._waiting.appendleft(rest)
            future = server.start(rpc, write(chunk), min(self._stall, self._end - now))
            self._flying[future] = server, chunk, self._stall
            future.add_done_callback(self._finished.put)
        return True

    def _receive(self, read: Callable[[range, bytes], None]) -> None:
        start = time.monotonic()
        try:
            future = self._finished.get(timeout=_LOOK_AGAIN)
        except queue.Empty:
            return
        finally:
            gap = time.monotonic() - start
            self._end += gap if gap > _LONGEST_GAP else 0
        server, chunk, allowed = self._flying.pop(future)
        code = future.code()
        if code == _Code.OK:
            self._servers.note_answer(server)
            self._failed.discard(server)
            read(chunk, future.result())
            return
        self._waiting.append(chunk)
        if code in (_Code.INVALID_ARGUMENT, _Code.UNAUTHENTICATED):
            raise error_for(code.value[0], future.details())
        if code == _Code.RESOURCE_EXHAUSTED:
            self._back_off(server, chunk, future)
            return
        self._failed.add(server)
        if code == _Code.DEADLINE_EXCEEDED:
            self._fault = self._overdue()
            server.note_fault(reconnect=True, avoid_for=_STALLS_AVOIDED * allowed)
            self._stall = max(self._stall, 2 * allowed)  # the work may just be slow
        else:
            self._fault = Unavailable(
                f"no radclosure server answers at '{server.address}': {future.details()}")
            server.note_fault(reconnect=True)

    def _back_off(self, server: Server, chunk: range, refusal: Any) -> None:
        self._fault = ResourceExhausted(refusal.details())
        if "grpc-retry-pushback-ms" in dict(refusal.trailing_metadata() or ()):
            server.note_fault(reconnect=False)
        elif len(chunk) > 1:
            self._chunk_cells = min(self._chunk_cells, len(chunk) // 2)
        else:
            raise self._fault
