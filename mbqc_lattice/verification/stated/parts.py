"""Splits a sweep into parts that cannot affect each other, so that each distinct part is proved only once.

Two placements are in one part if they share a signal, if one acts on a site that the other ever takes out of |0>, or
if two such sites are neighbours, which a pulse would bond.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...errors import CheckError
from ...machine.layers import Site
from ...schedule.control import OWN_RESULT, Measure, Until
from ...schedule.stored import NO_ROW, StoredSchedule, StoredSweep
from ...schedule.tile import Tile
from ...support.arrays import Flags, component_labels, ints, offsets
from ..check import UndecidedError
from ..repeats import repeats_whole_sweeps


class Part(NamedTuple):
    """As a sweep of its own on a small lattice. Its rows, signals and variables count from 0, and its angle is 0."""

    sweep: StoredSweep
    corner: Site
    size: Site
    rows: list[int]  # their true numbers
    variables: list[int]  # likewise

    @property
    def _repeats(self) -> int | None:
        return self.sweep.until.layer if self.sweep.until else None

    @property
    def key(self) -> tuple[object, ...]:
        return self.sweep.placements.tobytes(), self.sweep.ports.tobytes(), self.sweep.measures, self._repeats


@lru_cache(maxsize=512)
def _footprint(tile: Tile) -> tuple[Flags, Flags, Flags]:
    """Over the tile's bounds and one site more all round: the sites that it uses, the live ones, and their reach."""
    left, top, right, bottom = tile.bounds
    used, live = np.zeros((2, bottom - top + 3, right - left + 3), bool)
    for action, (xs, ys, _), _, _ in tile.boxes:
        place = tuple(slice(r[0] - low + 1, r[-1] - low + 2, r.step) for r, low in ((ys, top), (xs, left)))
        used[place] = True
        live[place] |= action != "ZERO"
    listed = [(op.sites, op.action != "ZERO") for op in tile.operations] + [(tile.reads, True), (tile.writes, True)]
    for sites, is_live in listed:
        columns, lines = (ints(sites).reshape(-1, 2) - (left - 1, top - 1)).T
        (live if is_live else used)[lines, columns] = True
    used |= live
    reach = used | np.any([np.roll(live, step, axis) for step in (-1, 1) for axis in (0, 1)], axis=0)
    return used, live, reach


class Splitter:
    def __init__(self, schedule: StoredSchedule) -> None:
        self._schedule = schedule
        self.tiles = schedule.tiles
        # With a margin, so that a footprint never leaves it. Each entry is the placement that makes the site live.
        self._owners = np.full((schedule.height + 2, schedule.width + 2), -1, np.int32)
        self._dead = np.zeros(self._owners.shape, bool)
        self._dead[1:-1, 1:-1].flat[schedule.dead_sites] = True

    def parts(self, sweep: StoredSweep) -> Iterator[Part]:
        placements = sweep.placements.tolist()
        port_starts = offsets([len(self.tiles[tile].ports) for tile, *_ in placements]).tolist()
        ports = [sweep.ports[port_starts[i] : port_starts[i + 1]].tolist() for i in range(len(placements))]
        by_row = {row: index for index, (*_, row) in enumerate(placements)}
        by_signal = {signal: index for index, signals in enumerate(ports) for signal in signals}
        pairs = list(self._contacts(placements))
        pairs += ((index, by_signal[signal]) for index, signals in enumerate(ports) for signal in signals)
        for measure in sweep.measures:
            is_given = measure.signal in by_signal or measure.signal == OWN_RESULT
            if not is_given or any(row not in by_row for row, _ in measure.paulis):
                raise CheckError(f"variable {measure.variable} comes from a signal or a row that no tile has")
            if measure.signal != OWN_RESULT:
                pairs += ((by_row[row], by_signal[measure.signal]) for row, _ in measure.paulis)

        labels = component_labels(len(placements), ints(pairs).reshape(-1, 2)).tolist()
        members: dict[int, list[int]] = {}
        for index, label in enumerate(labels):
            members.setdefault(label, []).append(index)
        measures: dict[int, list[Measure]] = {}
        for measure in sweep.measures:
            measures.setdefault(labels[by_row[measure.paulis[0][0]]], []).append(measure)
        until = None if repeats_whole_sweeps(sweep.until) else sweep.until
        for label, indices in members.items():
            own_ports = [signal for index in indices for signal in ports[index]]
            yield self._part([placements[index] for index in indices], own_ports, measures.get(label, []), until)

    def _contacts(self, placements: list[list[int]]) -> Iterator[tuple[int, int]]:
        windows = []
        for index, (tile, x, y, _) in enumerate(placements):
            used, live, reach = _footprint(self.tiles[tile])
            left, top = x + self.tiles[tile].bounds[0], y + self.tiles[tile].bounds[1]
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

    def _part(
        self, placements: list[list[int]], ports: list[int], measures: list[Measure], until: Until | None
    ) -> Part:
        boxes = [(x + b[0], y + b[1], x + b[2], y + b[3]) for t, x, y, _ in placements for b in [self.tiles[t].bounds]]
        lefts, tops, rights, bottoms = zip(*boxes, strict=True)
        left, top = min(lefts), min(tops)
        rows = [row for *_, row in placements if row != NO_ROW]
        local: Mapping[int, int] = {row: index for index, row in enumerate(rows)} | {NO_ROW: NO_ROW}
        signals = {signal: index for index, signal in enumerate(dict.fromkeys(ports))} | {OWN_RESULT: OWN_RESULT}
        sweep = StoredSweep(
            ints([(tile, x - left, y - top, local[row]) for tile, x, y, row in placements]),
            ints([signals[signal] for signal in ports]),
            np.zeros(sum(self.tiles[tile].angles for tile, *_ in placements)),
            measures=tuple(
                Measure(index, signals[measure.signal], tuple((local[row], pauli) for row, pauli in measure.paulis))
                for index, measure in enumerate(measures)
            ),
            until=until,
        )
        return Part(
            sweep, (left, top), (max(rights) - left + 1, max(bottoms) - top + 1), rows, [m.variable for m in measures]
        )


def _distinct(owners: np.ndarray) -> set[int]:
    return set(owners[owners >= 0].tolist()) if len(owners) < 200 else set(np.unique(owners).tolist()) - {-1}


def on_its_own_lattice(schedule: StoredSchedule, part: Part) -> StoredSchedule:
    return replace(schedule.on_other_lattice(*part.size), sweeps=(part.sweep,))


def other_parts(splitter: Splitter, sweep: StoredSweep, parts: Sequence[Part]) -> dict[int, Part]:
    """By row: what takes the place of its part if a condition holds, or once its checks have passed."""
    if sweep.waiting_tile is None and not sweep.tile_choices:
        return {}
    other = sweep.with_tiles_of(sweep.ifs) if sweep.waiting_tile is None else sweep.after_passing()
    rows = {row for branch in sweep.ifs for _, paulis in branch.products for row, _ in paulis}
    for (usual, x, y, row), number in zip(sweep.placements.tolist(), other.placements[:, 0].tolist(), strict=True):
        if number != usual:
            rows.add(row)
            if row == NO_ROW or not _fits_within(splitter.tiles[number], splitter.tiles[usual], bool(sweep.ifs)):
                raise UndecidedError("a tile gives way to one with other sites, pulses or angles", site=(x, y))
    others = list(splitter.parts(other))
    for part in (*parts, *others):
        if rows.intersection(part.rows) and len(part.sweep.placements) > 1:
            raise UndecidedError("a row with a choice or with checks touches another tile", site=part.corner)
    return {part.rows[0]: part for part in others if rows.intersection(part.rows)}


@lru_cache(maxsize=512)
def _fits_within(other: Tile, usual: Tile, is_choice: bool) -> bool:
    """If so, the other tile touches nothing that the usual one does not, whichever tiles are around it."""
    if other.bounds != usual.bounds or other.angles:
        return False
    if not (set(other.pulses) == set(usual.pulses) if is_choice else set(other.pulses) <= set(usual.pulses)):
        return False
    return not any((new & ~old).any() for new, old in zip(_footprint(other), _footprint(usual), strict=True))
