"""Follows each row from sweep to sweep, and finds the sites where it may be holding."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...codes.stabilizer import StabilizerCode
from ...machine.layers import Site
from ...schedule.interface import RowInterface
from ...schedule.stored import NO_ROW, StoredSchedule
from ...support.arrays import Ints, find, ints
from .placements import Placements, require

_NO_BLOCK = (-1, 0, 0)


class Homes(NamedTuple):
    """Every site that ever stores a row, sorted, and that row. Sites are numbered with a margin: see `site_numbers`."""

    sites: Ints
    rows: Ints


def site_numbers(schedule: StoredSchedule, xs: Ints, ys: Ints) -> Ints:
    """One spare column keeps the end of a line from seeming to touch the start of the next."""
    return ys * (schedule.width + 1) + xs


class Rows:
    """Checks that each row is read from the block where it was last written, and enters only when it has none."""

    def __init__(self, schedule: StoredSchedule, placed: Placements) -> None:
        self._schedule = schedule
        self._shapes: dict[tuple[StabilizerCode, tuple[Site, ...]], int] = {}
        steps = np.flatnonzero(placed.rows != NO_ROW)
        steps = steps[placed.rows[steps].argsort(kind="stable")]
        self._rows, sweeps, tiles = placed.rows[steps], placed.sweeps[steps], placed.tiles[steps]
        self._times = self._rows * len(schedule.sweeps) + sweeps
        require(np.diff(self._times) > 0)
        origins = np.stack((np.zeros_like(steps), placed.xs[steps], placed.ys[steps]), axis=1)
        reads = ints([self._block(None if tile.enters else tile.takes) for tile in schedule.tiles])[tiles]
        writes = ints([self._block(tile.gives) for tile in schedule.tiles])[tiles]
        reads, self._writes = (blocks + origins * (blocks[:, :1] >= 0) for blocks in (reads, writes))
        goes_on = np.diff(self._rows, prepend=-1) == 0
        require(reads == np.where(goes_on[:, None], np.roll(self._writes, 1, axis=0), _NO_BLOCK))
        self._enters = ints([tile.enters for tile in schedule.tiles])[tiles] > 0
        require(self._enters == (reads[:, 0] < 0))

    def _block(self, interface: RowInterface | None) -> tuple[int, int, int]:
        """A number for its code and its shape, and its first site."""
        if not interface:
            return _NO_BLOCK
        x, y = interface.sites[0]
        shape = tuple((a - x, b - y) for a, b in interface.sites)
        return self._shapes.setdefault((interface.code, shape), len(self._shapes)), x, y

    def are_present(self, rows: Ints, sweeps: Ints) -> np.ndarray:
        """Whether each of these rows is stored before that sweep, or enters in it."""
        times = rows * len(self._schedule.sweeps) + sweeps
        now, is_busy = find(self._times, times)
        latest = self._times.searchsorted(times) - 1
        is_stored = (latest >= 0) & (self._rows[latest] == rows) & (self._writes[latest, 0] >= 0)
        return is_stored | (is_busy & self._enters[now])

    def stored_at_the_end(self) -> list[int]:
        is_last = np.diff(self._rows, append=-1) != 0
        return self._rows[is_last & (self._writes[:, 0] >= 0)].tolist()

    def homes(self) -> Homes:
        """Checks that no pulse joins two sites that hold: those of different rows, or those of one block."""
        schedule, (shapes, xs, ys) = self._schedule, self._writes.T
        found = [np.zeros((0, 2), np.int64)]
        for (_, shape), number in self._shapes.items():
            require(not any((x + 1, y) in shape or (x, y + 1) in shape for x, y in shape))
            here = shapes == number
            firsts, places = np.unique(site_numbers(schedule, xs[here], ys[here]), return_inverse=True)
            rows = np.zeros(len(firsts), np.int64)
            rows[places] = self._rows[here]
            require(rows[places] == self._rows[here])
            sites = firsts[:, None] + site_numbers(schedule, *ints(shape).T)
            found.append(np.stack((sites.ravel(), rows.repeat(len(shape))), axis=1))
        sites, rows = np.concatenate(found).T
        order = sites.argsort()
        sites, rows = sites[order], rows[order]
        for step in (0, 1, schedule.width + 1):
            other, is_home = find(sites, sites + step)
            require(rows[other[is_home]] == rows[is_home])
        return Homes(sites, rows)
