"""Standardised draws and subresults, kept for the next calibration point or the next edit.

They are found by all that decides them, so a result never depends on what happens to be here.
"""

import threading
from collections import OrderedDict, deque
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

from xlmc.engine.arrays import Array

# Forty inputs at a million trials.
MEMORY_BOUND = 320 << 20
# What an entry takes besides its numbers, roughly.
_OVERHEAD = 1000
# Workbooks that are open together may each have a seed.
_LATEST_SEEDS = 3

_keeping = ContextVar("keeping", default=False)


class Key(NamedTuple):
    seed: int
    rest: Hashable


class Store:
    """The least recently used draws make room. Blocks are drawn on several threads at once."""

    def __init__(self, memory_bound: int = MEMORY_BOUND) -> None:
        self.memory_bound, self.held_bytes = memory_bound, 0
        self._draws: OrderedDict[Key, Array] = OrderedDict()
        self._seeds: deque[int] = deque(maxlen=_LATEST_SEEDS)
        self._lock = threading.Lock()

    def scaled(self, key: Key, n: int, scale: float) -> Array | None:
        """A new array of the first n draws times the scale, if they are kept."""
        # They are taken out while they are read, so that no other thread can reuse their room.
        with self._lock:
            found = self._take(key)
        if found is None:
            return None
        values = found[:n] * scale if len(found) >= n else None
        self._put(key, found)
        return values

    @contextmanager
    def lent(self, keys: Iterable[Key]) -> Iterator[dict[Key, Array]]:
        """Those that are kept, to be read in place."""
        with self._lock:
            found = {key: x for key in keys if (x := self._take(key)) is not None}
        try:
            yield {key: _read_only(x) for key, x in found.items()}
        finally:
            for key, values in found.items():
                self._put(key, values)

    def offer(self, key: Key, values: Array) -> None:
        """Keep a copy, if this thread is keeping its draws.

        The copy goes into the room of old draws. Memory that one thread frees is often of no use
        to another, and fresh memory is slow. Draws of an old seed are seldom wanted again.
        """
        if not _keeping.get():
            return
        room = None
        with self._lock:
            if key.seed not in self._seeds:
                self._seeds.append(key.seed)
            while (oldest := next(iter(self._draws), None)) and (
                self.held_bytes + _size(values) > self.memory_bound
                or (oldest.seed not in self._seeds and room is None)
            ):
                room = self._take(oldest)
        if room is None or len(room) != len(values):
            room = np.empty_like(values)
        room[:] = values
        self._put(key, room)

    def _take(self, key: Key) -> Array | None:
        if (values := self._draws.pop(key, None)) is not None:
            self.held_bytes -= _size(values)
        return values

    def _put(self, key: Key, values: Array) -> None:
        with self._lock:
            self._take(key)
            self._draws[key] = values
            self.held_bytes += _size(values)


def _read_only(values: Array) -> Array:
    view = values.view()
    view.setflags(write=False)
    return view


def _size(values: Array) -> int:
    return values.nbytes + _OVERHEAD


DRAWS = Store()


@contextmanager
def keeping(values: int) -> Iterator[None]:
    """Keep what this thread draws, for a run of so many values in all, if the whole run fits.

    A larger run would push out its own first draws before anything could use them.
    """
    token = _keeping.set(8 * values < DRAWS.memory_bound)
    try:
        yield
    finally:
        _keeping.reset(token)
