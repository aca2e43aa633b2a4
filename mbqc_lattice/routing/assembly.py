"""Collects placements into stored sweeps."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from ..program.classical import Parity
from ..schedule.stored import NO_ROW, Measure, StoredSweep, Switch
from ..schedule.sweep import FrameFlip
from ..schedule.tile import Tile
from ..support.arrays import ints


class TileSet:
    """Makes each tile once, when it is first needed."""

    def __init__(self) -> None:
        self.tiles: list[Tile] = []
        self._indices: dict[Hashable, int] = {}

    def index(self, make: Callable[..., Tile], *arguments: Hashable) -> int:
        key = (make, arguments)
        index = self._indices.get(key)
        if index is None:
            index = self._indices[key] = len(self.tiles)
            self.tiles.append(make(*arguments))
        return index


class SweepBuilder:
    """One sweep, a placement at a time. Tiles that are given the same signal number as a port share that signal."""

    def __init__(self) -> None:
        self.results: list[tuple[int, int]] = []
        self.flips: list[FrameFlip] = []
        self.measures: list[Measure] = []
        self._placements: list[int] = []
        self._ports: list[int] = []
        self._angles: list[float] = []
        self._switches: list[Switch] = []
        self._signals = 0

    def __len__(self) -> int:
        return len(self._placements) // 4

    def new_signal(self) -> int:
        self._signals += 1
        return self._signals - 1

    def place(
        self, tile: int, x: int, y: int, ports: Sequence[int], angles: Sequence[float] = (), row: int = NO_ROW
    ) -> None:
        self._placements += (tile, x, y, row)
        self._ports += ports
        self._angles += angles

    def add_angles(self, angles: Sequence[float]) -> None:
        """More for the latest placement."""
        self._angles += angles

    def switch_last(self, angles: Sequence[float], when: Parity) -> None:
        """Give the latest angles other values, for when a condition holds."""
        for slot, angle in enumerate(angles, len(self._angles) - len(angles)):
            if angle != self._angles[slot]:
                self._switches.append(Switch(slot, angle, when))

    def finish(self) -> StoredSweep:
        return StoredSweep(
            ints(self._placements).reshape(-1, 4),
            ints(self._ports),
            np.array(self._angles, float),
            tuple(self.results),
            tuple(self._switches),
            tuple(self.flips),
            tuple(self.measures),
        )
