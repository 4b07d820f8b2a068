"""Spreads one call's chunks over the servers, and sends again what is not answered."""

from __future__ import annotations

import enum
import queue
import time
from collections import Counter, deque
from typing import Any, Callable

import grpc

from ._errors import DeadlineExceeded, Error, ResourceExhausted, Unavailable, error_for
from ._flight import Flight
from ._servers import Server, Servers, refuse_if_forked
from ._suspensions import LONGEST_GAP, suspensions

_CHUNKS_AHEAD = 8
_LOOK_AGAIN = 0.02
_STALLS_AVOIDED = 6
# Of tries at addresses that have never answered. One may lead to a server that is just stopping.
_FIRST_ROUNDS = 3
# A stream costs Python a thread, so chunks that should be answered within this time go as unary
# calls. One that takes twice as long goes again on a stream, where a busy server is not silent.
_QUICK = 0.25

_Code = grpc.StatusCode


class Pace(enum.Enum):
    """What is expected of a call, or has been seen of it."""

    QUESTION = enum.auto()  # it is always quick, and has no stream
    QUICK = enum.auto()
    UNKNOWN = enum.auto()
    SLOW = enum.auto()


class Dispatch:
    def __init__(self, servers: Servers, deadline: float, stall: float, has_fallback: bool,
                 pace: Pace) -> None:
        refuse_if_forked()
        self.pace = pace
        self._servers = servers
        self._deadline = deadline
        self._suspended = suspensions.total()
        self._now = time.monotonic()
        self._end = self._now + deadline
        self._stall = stall
        self._has_fallback = has_fallback
        self._waiting: deque[range] = deque()
        self._flying: list[Flight] = []
        # SimpleQueue would wait for ever once a signal's handler has outlasted the timeout.
        self._finished: queue.Queue[Flight] = queue.Queue()
        self._failed: set[Server] = set()
        self._rounds_failed = 0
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
                if self._now >= self._end:
                    return self._give_up(self._overdue() if self._flying else self._fault)
                if not self._send(rpc, write):
                    return self._give_up(self._fault)
                self._receive(read)
                self._read_clock()
                self._check_stalls()
            return []
        finally:
            for flight in self._flying:
                flight.call.cancel()

    def _give_up(self, error: Error) -> list[range]:
        if not self._has_fallback:
            raise error
        return [*self._waiting, *(flight.chunk for flight in self._flying)]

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
            may_be_wrong = all_failed and not self._servers.are_worth_waiting_for
            self._rounds_failed += may_be_wrong
            if self._has_fallback or self._rounds_failed == _FIRST_ROUNDS:
                return False
            self._failed.clear()
            usable = [s for s in servers if may_be_wrong or s.retry_at <= now]
        while self._waiting and usable and len(self._flying) < _CHUNKS_AHEAD:
            load = Counter(flight.server for flight in self._flying)
            server = min(usable, key=load.__getitem__)
            cells = self._waiting.popleft()
            chunk, rest = cells[:self._chunk_cells], cells[self._chunk_cells:]
            if rest:
                self._waiting.appendleft(rest)
            name = rpc if self.pace in (Pace.QUESTION, Pace.QUICK) else rpc + "Stream"
            self._flying.append(
                Flight(server, chunk, name, write(chunk), self._stall, self._finished.put))
        return True

    def _receive(self, read: Callable[[range, bytes], None]) -> None:
        try:
            flight = self._finished.get(timeout=_LOOK_AGAIN)
        except queue.Empty:
            return
        if flight not in self._flying:  # it was taken back
            return
        self._flying.remove(flight)
        server = flight.server
        if flight.answer is not None:
            self._servers.note_answer(server)
            self._failed.discard(server)
            if flight.is_stream and self.pace != Pace.SLOW:
                self.pace = Pace.QUICK if flight.heard_at - flight.sent_at < _QUICK else Pace.SLOW
            read(flight.chunk, flight.answer)
            return
        self._waiting.append(flight.chunk)
        code = flight.call.code()
        if code in (_Code.INVALID_ARGUMENT, _Code.UNAUTHENTICATED):
            raise error_for(code.value[0], flight.call.details())
        if code == _Code.RESOURCE_EXHAUSTED:
            self._back_off(server, flight.chunk, flight.call)
            return
        self._failed.add(server)
        cause = "it ended the stream" if code == _Code.OK else flight.call.details()
        self._fault = Unavailable(f"no radclosure server answers at '{server.address}': {cause}")
        server.note_fault(reconnect=True)

    def _read_clock(self) -> None:
        before, self._now = self._now, time.monotonic()
        if self._now - before < LONGEST_GAP:
            return
        earlier, self._suspended = self._suspended, suspensions.total()
        self._end += min(self._now - before, self._suspended - earlier)
        # Whatever the cause, the servers are not to blame for a time in which no one listened.
        for flight in self._flying:
            flight.heard_at = self._now

    def _check_stalls(self) -> None:
        for flight in [one for one in self._flying if one.answer is None]:
            silence = self._now - flight.heard_at
            if not flight.is_stream and self.pace != Pace.QUESTION:
                if silence >= min(2 * _QUICK, flight.stall / 4):
                    self.pace = Pace.SLOW
                    self._take_back(flight)
            elif silence >= flight.stall:
                self._take_back(flight)
                self._failed.add(flight.server)
                self._fault = self._overdue()
                flight.server.note_fault(reconnect=True, avoid_for=_STALLS_AVOIDED * flight.stall)
                # An older server sends no heartbeats, and may be busy.
                self._stall = max(self._stall, 2 * flight.stall)

    def _take_back(self, flight: Flight) -> None:
        flight.call.cancel()
        self._flying.remove(flight)
        self._waiting.append(flight.chunk)

    def _back_off(self, server: Server, chunk: range, refusal: Any) -> None:
        self._fault = ResourceExhausted(refusal.details())
        if "grpc-retry-pushback-ms" in dict(refusal.trailing_metadata() or ()):
            server.note_fault(reconnect=False)
        elif len(chunk) > 1:
            self._chunk_cells = min(self._chunk_cells, len(chunk) // 2)
        else:
            raise self._fault
