"""Splits a sweep into parts that cannot affect each other, so that each distinct part is proved only once.

Two placements are in one part if they share a signal, if one acts on a site that the other ever takes out of |0>, or
if two such sites are neighbours, which a pulse would bond.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np

from ...errors import CheckError
from ...machine.layers import Site
from ...schedule.grid_tile import GridTile
from ...schedule.stored import NO_ROW, Measure, StoredSchedule, StoredSweep
from ...support.arrays import Flags, ints, offsets
from ..check import UndecidedError


class Part(NamedTuple):
    """As a sweep of its own on a small lattice. Its rows, signals and variables count from 0, and its angle is 0."""

    sweep: StoredSweep
    corner: Site
    size: Site
    rows: list[int]  # their true numbers
    variables: list[int]  # likewise

    @property
    def key(self) -> tuple[object, ...]:
        return self.sweep.placements.tobytes(), self.sweep.ports.tobytes(), self.sweep.measures


@lru_cache(maxsize=512)
def _footprint(tile: GridTile) -> tuple[Flags, Flags, Flags]:
    """Over the tile's bounds and one site more all round: the sites that it uses, the live ones, and their reach."""
    left, top, right, bottom = tile.bounds
    used, live = np.zeros((2, bottom - top + 3, right - left + 3), bool)
    for action, (xs, ys, _) in tile.grid_operations:
        place = tuple(slice(r[0] - low + 1, r[-1] - low + 2, r.step) for r, low in ((ys, top), (xs, left)))
        used[place] = True
        live[place] |= action != "ZERO"
    data = ints(tile.reads or tile.writes).reshape(-1, 2)
    live[data[:, 1] - top + 1, data[:, 0] - left + 1] = True
    used |= live
    reach = used | np.any([np.roll(live, step, axis) for step in (-1, 1) for axis in (0, 1)], axis=0)
    return used, live, reach


class Splitter:
    def __init__(self, schedule: StoredSchedule) -> None:
        self._schedule = schedule
        self._tiles = cast(tuple[GridTile, ...], schedule.tiles)
        # With a margin, so that a footprint never leaves it. Each entry is the placement that makes the site live.
        self._owners = np.full((schedule.height + 2, schedule.width + 2), -1, np.int32)
        self._dead = np.zeros(self._owners.shape, bool)
        self._dead[1:-1, 1:-1].flat[schedule.dead_sites] = True

    def parts(self, sweep: StoredSweep) -> Iterator[Part]:
        placements = sweep.placements.tolist()
        port_starts = offsets([len(self._tiles[tile].ports) for tile, *_ in placements]).tolist()
        ports = [sweep.ports[port_starts[i] : port_starts[i + 1]].tolist() for i in range(len(placements))]
        by_row = {row: index for index, (*_, row) in enumerate(placements)}
        by_signal = {signal: index for index, signals in enumerate(ports) for signal in signals}
        leaders = list(range(len(placements)))

        def leader(index: int) -> int:
            while leaders[index] != index:
                leaders[index] = leaders[leaders[index]]
                index = leaders[index]
            return index

        def join(first: int, second: int) -> None:
            leaders[leader(first)] = leader(second)

        for first, second in self._contacts(placements):
            join(first, second)
        for index, signals in enumerate(ports):
            for signal in signals:
                join(index, by_signal[signal])
        for measure in sweep.measures:
            if measure.signal not in by_signal or any(row not in by_row for row, _ in measure.paulis):
                raise CheckError(f"variable {measure.variable} comes from a signal or a row that no tile has")
            for row, _ in measure.paulis:
                join(by_row[row], by_signal[measure.signal])
        members: dict[int, list[int]] = {}
        for index in range(len(placements)):
            members.setdefault(leader(index), []).append(index)
        measures: dict[int, list[Measure]] = {}
        for measure in sweep.measures:
            measures.setdefault(leader(by_signal[measure.signal]), []).append(measure)
        for first, indices in members.items():
            yield self._part(
                [placements[i] for i in indices], [s for i in indices for s in ports[i]], measures.get(first, [])
            )

    def _contacts(self, placements: list[list[int]]) -> Iterator[tuple[int, int]]:
        windows = []
        for index, (tile, x, y, _) in enumerate(placements):
            used, live, reach = _footprint(self._tiles[tile])
            left, top = x + self._tiles[tile].bounds[0], y + self._tiles[tile].bounds[1]
            place = (slice(top, top + len(used)), slice(left, left + len(used[0])))
            if self._schedule.dead and (hit := np.argwhere(self._dead[place] & used)).size:
                raise CheckError("the site is dead", site=(left + int(hit[0, 1]) - 1, top + int(hit[0, 0]) - 1))
            window = self._owners[place]
            yield from ((index, other) for other in _distinct(window[live]))
            window[live] = index
            windows.append((window, reach))
        for index, (window, reach) in enumerate(windows):
            yield from ((index, other) for other in _distinct(window[reach]))
        for window, _ in windows:
            window[:] = -1

    def _part(self, placements: list[list[int]], ports: list[int], measures: list[Measure]) -> Part:
        boxes = [(x + b[0], y + b[1], x + b[2], y + b[3]) for t, x, y, _ in placements for b in [self._tiles[t].bounds]]
        lefts, tops, rights, bottoms = zip(*boxes, strict=True)
        left, top = min(lefts), min(tops)
        rows = [row for *_, row in placements if row != NO_ROW]
        local: Mapping[int, int] = {row: index for index, row in enumerate(rows)} | {NO_ROW: NO_ROW}
        signals = {signal: index for index, signal in enumerate(dict.fromkeys(ports))}
        sweep = StoredSweep(
            ints([(tile, x - left, y - top, local[row]) for tile, x, y, row in placements]),
            ints([signals[signal] for signal in ports]),
            np.zeros(sum(self._tiles[tile].angles for tile, *_ in placements)),
            measures=tuple(
                Measure(index, signals[measure.signal], tuple((local[row], pauli) for row, pauli in measure.paulis))
                for index, measure in enumerate(measures)
            ),
        )
        return Part(
            sweep, (left, top), (max(rights) - left + 1, max(bottoms) - top + 1), rows, [m.variable for m in measures]
        )


def _distinct(owners: np.ndarray) -> set[int]:
    return set(owners[owners >= 0].tolist()) if len(owners) < 200 else set(np.unique(owners).tolist()) - {-1}


def on_its_own_lattice(schedule: StoredSchedule, part: Part) -> StoredSchedule:
    return replace(schedule, width=part.size[0], height=part.size[1], dead=(), sweeps=(part.sweep,))


def other_parts(splitter: Splitter, sweep: StoredSweep, parts: Sequence[Part]) -> dict[int, Part]:
    """By row: what takes the place of its part if its choice is taken, or once its checks have passed."""
    placements = sweep.placements
    if sweep.retry_tile is None:
        rows = set(sweep.choices_by_row)
    else:
        rows = set(placements[placements[:, 0] != sweep.retry_tile, 3].tolist())
    if not rows:
        return {}
    others = list(splitter.parts(sweep.with_choices_taken() if sweep.retry_tile is None else sweep.after_passing()))
    for part in (*parts, *others):
        if rows.intersection(part.rows) and len(part.sweep.placements) > 1:
            raise UndecidedError("a patch with a choice or with checks touches another tile", site=part.corner)
    return {part.rows[0]: part for part in others if rows.intersection(part.rows)}
