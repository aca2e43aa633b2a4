"""The rectangle that a schedule uses, and how to move it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..support.arrays import ints
from .schedule import Schedule


def used_rectangle(schedule: Schedule) -> tuple[int, int, int, int]:
    """Its least x and y, then its width and its height."""
    placements = np.concatenate([sweep.placements for sweep in schedule.sweeps])
    has_sites = np.array([bool(tile.sites) for tile in schedule.tiles])[placements[:, 0]]
    bounds = ints([tile.bounds if tile.sites else (0, 0, 0, 0) for tile in schedule.tiles])[placements[:, 0]]
    bounds = (bounds + np.tile(placements[:, 1:3], 2))[has_sites]
    (left, top), (right, bottom) = bounds[:, :2].min(axis=0).tolist(), bounds[:, 2:].max(axis=0).tolist()
    return left, top, right - left + 1, bottom - top + 1


def shifted(schedule: Schedule, dx: int, dy: int) -> Schedule:
    if not (dx or dy):
        return schedule
    shift = ints([0, dx, dy, 0])
    return replace(schedule, sweeps=tuple(replace(s, placements=s.placements + shift) for s in schedule.sweeps))


def cropped(schedule: Schedule) -> Schedule:
    """For a schedule that is on no device."""
    left, top, width, height = used_rectangle(schedule)
    return replace(shifted(schedule, -left, -top), width=width, height=height)


def trimmed(schedule: Schedule) -> Schedule:
    """Like `cropped`, but every site keeps its coordinates."""
    left, top, width, height = used_rectangle(schedule)
    return replace(schedule, width=left + width, height=top + height)
