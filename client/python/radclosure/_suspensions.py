"""Measures the time for which the whole process stood still, as when its job is suspended.

One thread cannot tell that from a delay of its own, such as a slow file system or a signal's
handler, so a second one looks at the clock as a witness.
"""

from __future__ import annotations

import threading
import time

#: A pause that is longer than this is no mere delay in scheduling.
LONGEST_GAP = 2.0
_LOOK_EVERY = 0.5


class Suspensions:
    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._looked_at: tuple[float, float] | None = None
        self._total = 0.0

    def total(self) -> float:
        """All so far, in seconds. The first call starts the witness."""
        with self._lock:
            now, used = time.monotonic(), time.process_time()
            if self._looked_at is None:
                threading.Thread(target=self._witness, name="radclosure-clock", daemon=True).start()
            else:
                gap = now - self._looked_at[0]
                # A thread that computes with the interpreter's lock stops the witness too.
                if gap >= LONGEST_GAP and used - self._looked_at[1] < gap / 10:
                    self._total += gap
            self._looked_at = now, used
            return self._total

    def _witness(self) -> None:
        while True:
            time.sleep(_LOOK_EVERY)
            self.total()


suspensions = Suspensions()
