"""Arithmetic repeats the same sweeps many times, so an export works each of them out once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

import numpy as np

from ..schedule.stored import StoredSchedule, StoredSweep
from ..support.arrays import Flags

Value = TypeVar("Value")

_MOST_PLACEMENTS = 20_000  # in all the sweeps that are remembered at once


def _key(index: int, sweep: StoredSweep, is_unique: Flags) -> Hashable:
    """A sweep that reads or sets a variable is like no other."""
    if sweep.flips or sweep.ifs or sweep.measures or is_unique[sweep.placements[:, 0]].any():
        return index
    return sweep.placements.tobytes(), sweep.ports.tobytes(), sweep.angles.tobytes(), sweep.until


class Repeats(Generic[Value]):
    """Remembers a value for a sweep until that sweep has come for the last time."""

    def __init__(self, schedule: StoredSchedule) -> None:
        numbers: dict[Hashable, int] = {}
        # Boxes may be too large to keep, and carried checks tie a sweep to the one before.
        is_unique = np.array(
            [bool(t.boxes) or any(side.carries_checks for side in t.interfaces) for t in schedule.tiles]
        )
        self._kinds = [numbers.setdefault(_key(*pair, is_unique), len(numbers)) for pair in enumerate(schedule.sweeps)]
        self._sizes = [len(sweep.placements) for sweep in schedule.sweeps]
        self._still_to_come = Counter(self._kinds)
        self._values: dict[int, Value] = {}
        self._room = _MOST_PLACEMENTS

    def value_for(self, index: int, make: Callable[[], Value]) -> Value:
        kind, size = self._kinds[index], self._sizes[index]
        self._still_to_come[kind] -= 1
        if kind in self._values:
            value, self._room = self._values.pop(kind), self._room + size
        else:
            value = make()
        if self._still_to_come[kind] > 0 and size <= self._room:
            self._values[kind], self._room = value, self._room - size
        return value
