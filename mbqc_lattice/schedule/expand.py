"""Expands a stored schedule into layers, one sweep at a time.

A sweep gathers the tables of the tiles that it places, shifts their sites, and renumbers their signals. A place in
space and time is one integer, a key: (layer + 1) · sites + site. So the keys below `sites` stand for the values that
checks carry in from the last sweep.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from functools import cache

import numpy as np

from ..errors import CheckError
from ..machine.layers import ACTION_CODES, ACTIONS, BASES, ZERO
from ..program.classical import Parity
from ..support import cliffords, limits
from ..support.arrays import Flags, Ints, find, gather, ints, offsets, run_starts
from .control import OWN_RESULT, Measure
from .stored import NO_ROW, StoredSchedule, StoredSweep
from .sweep import NO_SIGNAL, ONE, Decoder, Detectors, RowStep, Signals, Sweep, SweepLayer
from .tile import Box
from .tile_tables import JoinedTables, TileTables, stacked
from .validation import require_valid

_MEASURES = np.array([action in BASES for action in ACTIONS])
_MOST_LINES_JOINED = 3_000_000
_NO_DETECTORS = Detectors(ints([]), ints([]), ints([]))


class Expander:
    """Iterating over it gives each sweep in turn, and `sweep(index)` gives one. No `If` is taken."""

    def __init__(self, schedule: StoredSchedule) -> None:
        schedule.require_values()
        require_valid(schedule)
        self._schedule, self._tiles = schedule, _TileCounts(schedule)
        is_small = self._tiles.sizes.sum() <= _MOST_LINES_JOINED
        self._tables = (JoinedTables if is_small else TileTables)(schedule.tiles)

    def __iter__(self) -> Iterator[Sweep]:
        return map(self.sweep, range(len(self._schedule.sweeps)))

    def sweep(self, index: int) -> Sweep:
        schedule, stored = self._schedule, self._schedule.sweeps[index]
        try:
            expansion = _SweepExpansion(schedule, self._tiles, self._tables, stored)
            return expansion.sweep(index, schedule.pulse_layers(stored), schedule.waiting_layers(stored, index))
        except CheckError as error:
            error.sweep = index
            raise


def expanded(schedule: StoredSchedule, stored: StoredSweep, index: int, busy: Collection[int]) -> Sweep:
    """Any sweep of the schedule's tiles. The `busy` layers are listed even if its tiles do nothing in them."""
    return _SweepExpansion(schedule, _TileCounts(schedule), TileTables(schedule.tiles), stored).sweep(index, busy)


class _TileCounts:
    def __init__(self, schedule: StoredSchedule) -> None:
        counts = [(tile.expanded_size, len(tile.ports), tile.angles, len(tile.checks)) for tile in schedule.tiles]
        self.sizes, self.ports, self.angles, self.checks = ints(counts).reshape(-1, 4).T.copy()


@cache
def _products() -> Ints:
    """By two actions: the Clifford gate that does both in turn, or -1 if they cannot share a site and a layer."""
    table = np.full((len(ACTIONS),) * 2, -1)
    for first in cliffords.tableaus():
        for second in cliffords.tableaus():
            table[ACTION_CODES[first], ACTION_CODES[second]] = ACTION_CODES[cliffords.then(first, second)]
    return table


def _are_in(values: Ints, side: range) -> Flags:
    return (values >= side.start) & (values < side.stop) & ((values - side.start) % side.step == 0)


class _SweepExpansion:
    """Signals are numbered in this order: 1, the outcomes in boxes, each placement's own, the ports, the detectors."""

    def __init__(self, schedule: StoredSchedule, counts: _TileCounts, tables: TileTables, stored: StoredSweep) -> None:
        self._schedule, self._counts, self._tables, self._stored = schedule, counts, tables, stored
        self._placed, self._xs, self._ys, _ = stored.placements.T
        self._width, self._sites = schedule.width, schedule.width * schedule.height
        limits.check_limit(int(counts.sizes[self._placed].sum()), limits.SWEEP_OPERATIONS, "operations in one sweep")
        tables.hold(self._placed)
        self._targets: list[Ints] = []  # a signal...
        self._terms: list[Ints] = []  # ...and one of those that it is the XOR of

    def sweep(self, index: int, busy: Collection[int], waits: frozenset[int] = frozenset()) -> Sweep:
        keys, owners, (actions, outcomes, angled) = self._operations()
        is_in_box = _MEASURES[actions] & (outcomes == NO_SIGNAL)
        self._number_signals(int(is_in_box.sum()))
        outcomes = np.where(outcomes == NO_SIGNAL, NO_SIGNAL, self._numbers[self._firsts[owners] + outcomes])
        outcomes[is_in_box] = np.arange(1, self._offset)

        measures = self._measures()
        steps = self._steps(measures)
        detectors = self._add_terms(keys, outcomes, steps)
        targets, terms = np.concatenate(self._targets), np.concatenate(self._terms)
        is_leaf = np.concatenate((self._is_leaf, np.zeros(len(detectors.signals), bool)))
        starts = offsets(np.bincount(targets, minlength=len(is_leaf)))
        return Sweep(
            index,
            self._stored.flips,
            tuple(self._layers(keys, actions, outcomes, owners, angled, busy)),
            steps,
            Signals(is_leaf, starts, terms[targets.argsort(kind="stable")]),
            measures,
            detectors,
            tuple(self._checks(detectors)),
            self._stored.until,
            waits,
        )

    def _keys(self, owners: Ints, points: Ints) -> Ints:
        xs, ys = points[:, 0] + self._xs[owners], points[:, 1] + self._ys[owners]
        outside = (xs < 0) | (xs >= self._width) | (ys < 0) | (ys >= self._schedule.height)
        if outside.any():
            owner = owners[outside.argmax()]
            origin = (int(self._xs[owner]), int(self._ys[owner]))
            raise CheckError("a tile refers to a site outside the lattice", site=origin)
        return (points[:, 2] + 1) * self._sites + ys * self._width + xs

    def _refusal(self, key: int, cause: str) -> CheckError:
        layer, site = divmod(int(key), self._sites)
        return CheckError(cause, layer=layer - 1 if layer else None, site=(site % self._width, site // self._width))

    def _operations(self) -> tuple[Ints, Ints, Ints]:
        """In time order: keys, their placements, and the last three columns of the tiles' operations."""
        owners, table = self._tables.lines("operations", self._placed)
        keys, is_clearing = self._keys(owners, table), table[:, 3] == ZERO
        order = np.argsort(keys * 2 + is_clearing, kind="stable")
        # A tile that clears a site gives way to one that prepares it: that is a crossing.
        keep = ~is_clearing[order]
        keep[run_starts(keys[order])] = True
        order = order[keep]
        keys, actions = keys[order], table[order, 3]
        if len(starts := run_starts(keys)) < len(keys):
            keys, actions, order = keys[starts], self._multiplied(keys, actions, starts), order[starts]
        return keys, owners[order], np.stack((actions, table[order, 4], table[order, 5]))

    def _multiplied(self, keys: Ints, actions: Ints, starts: Ints) -> Ints:
        """Gates on one site in one layer are done in the order that their tiles are placed."""
        merged, counts = actions[starts], np.diff(starts, append=len(keys))
        for step in range(1, int(counts.max())):
            more = np.flatnonzero(counts > step)
            merged[more] = _products()[merged[more], actions[starts[more] + step]]
            if (merged < 0).any():
                raise self._refusal(keys[starts[merged.argmin()]], "the site gets two operations at once")
        return merged

    def _number_signals(self, outcomes_in_boxes: int) -> None:
        """Each placement gets a run of signals. Its 1 and its ports are then pointed at the sweep's."""
        owners, is_leaf = self._tables.lines("is_leaf", self._placed)
        self._offset, self._firsts = 1 + outcomes_in_boxes, run_starts(owners)
        self._numbers = np.arange(self._offset, self._offset + len(owners))
        self._numbers[self._firsts] = ONE
        ports = self._stored.ports
        measured = ints([measure.signal for measure in self._stored.measures if measure.signal != OWN_RESULT])
        shared = np.sort(np.concatenate((ports, measured)))
        self._shared, self._first_shared = shared[run_starts(shared)], self._offset + len(owners)
        port_starts = offsets(self._counts.ports[self._placed])
        holders, port = gather(port_starts, np.arange(len(self._placed)))
        self._numbers[self._firsts[holders] + 1 + port - port_starts[holders]] = self._shared_signals(ports)
        self._is_leaf = np.concatenate((np.ones(self._offset, bool), is_leaf > 0, np.zeros(len(self._shared), bool)))

    def _shared_signals(self, ports: Ints) -> Ints:
        return self._first_shared + self._shared.searchsorted(ports)

    def _named(self, placement: int, name: str) -> int:
        return int(self._numbers[self._firsts[placement] + self._tables[self._placed.item(placement)].numbers[name]])

    def _measures(self) -> tuple[Measure, ...]:
        if not self._stored.measures:
            return ()
        placement_of = {row: index for index, row in enumerate(self._stored.placements[:, 3].tolist())}
        measures = []
        for variable, signal, paulis in self._stored.measures:
            if signal == OWN_RESULT:
                measures.append(Measure(variable, self._named(placement_of[paulis[0][0]], "result"), paulis))
            else:
                measures.append(Measure(variable, int(self._shared_signals(ints(signal))), paulis))
        return tuple(measures)

    def _steps(self, measures: tuple[Measure, ...]) -> tuple[RowStep, ...]:
        """What the sweep claims to do with each row, from the placements that name one."""
        placements, width, steps = self._stored.placements, self._width, []
        last_measures = {row: measure for measure in measures for row, _ in measure.paulis}
        with_row = np.flatnonzero(placements[:, 3] != NO_ROW)
        bases = self._firsts[with_row] + self._offset
        for index, (number, x, y, row), base in zip(
            with_row.tolist(), placements[with_row].tolist(), bases.tolist(), strict=True
        ):
            tile, origin, decoder = self._schedule.tiles[number], y * width + x, None
            if tile.decoder:
                local = self._tables[number].numbers
                decoder = Decoder(
                    tuple(self._named(index, name) for name in tile.decoder.syndrome),
                    tuple(base + local[name] for name in tile.decoder.outputs),
                    tile.decoder.entries,
                )
            reads = tuple(origin + dy * width + dx for dx, dy in tile.reads)
            writes = tuple(origin + dy * width + dx for dx, dy in tile.writes)
            frame_in = base + 1 + len(tile.ports) + tile.listed_measurements
            frame_out = frame_in + (tile.takes.frame_size if tile.takes else 0)
            readout = None if writes else last_measures.get(row)
            steps.append(RowStep(row, tile, origin, reads, writes, frame_in, frame_out, readout, decoder))
        return tuple(steps)

    def _add_terms(self, keys: Ints, outcomes: Ints, steps: tuple[RowStep, ...]) -> Detectors:
        """Those that are named by number, and then those that are named by their place."""
        owners, table = self._tables.lines("terms", self._placed)
        targets, terms = self._numbers[table.T + self._firsts[owners]]
        self._targets.append(targets)
        self._terms.append(terms)

        tables = [self._tables.lines(name, self._placed) for name in ("box_terms", "detectors", "carries")]
        if not any(len(owners) for owners, _ in tables):
            return _NO_DETECTORS
        coming, going = self._check_signals(steps)
        is_measured = outcomes != NO_SIGNAL
        self._known = np.hstack((coming, (keys[is_measured], outcomes[is_measured])))

        (owners, table), detectors, carries = tables
        self._add_outcomes(self._numbers[self._firsts[owners] + table[:, 3]], owners, table)
        owners, table = detectors
        places, which = np.unique(self._keys(owners, table[:, 3:]), return_inverse=True)
        signals = len(self._is_leaf) + np.arange(len(places))
        self._add_outcomes(signals[which], owners, table)
        position, found = find(places, odd := self._keys(*self._tables.lines("odd_detectors", self._placed)))
        if not found.all():
            raise self._refusal(odd[found.argmin()], "there is no detector here that could be odd")
        self._targets.append(signals[position])
        self._terms.append(np.full(len(odd), ONE))
        owners, table = carries
        checks = self._keys(owners, table[:, 3:]) % self._sites
        position, found = find(going[0], checks)
        if not found.all():
            cause = "a value is carried on from a site that is no stored row's check"
            raise self._refusal(checks[found.argmin()], cause)
        self._add_outcomes(going[1][position], owners, table)
        return Detectors(signals, places % self._sites, places // self._sites - 1)

    def _check_signals(self, steps: tuple[RowStep, ...]) -> list[Ints]:
        """For the checks that come in, and those that go out: their sites in order, over their signals."""
        sides: tuple[list[Ints], list[Ints]] = ([], [])
        for step in steps:
            frames = ((step.takes, step.frame_in), (step.gives, step.frame_out))
            for side, (interface, first) in zip(sides, frames, strict=True):
                if interface and interface.check_sites:
                    sites = step.origin + ints(interface.check_sites) @ (1, self._width)
                    side.append(np.column_stack((sites, first + np.arange(len(sites)))))
        return [table[table[:, 0].argsort()].T for table in (stacked(side, 2) for side in sides)]

    def _add_outcomes(self, targets: Ints, owners: Ints, points: Ints) -> None:
        keys = self._keys(owners, points)
        position, found = find(self._known[0], keys)
        if not found.all():
            cause = "a parity uses an outcome of this site, which is not measured then"
            raise self._refusal(keys[found.argmin()], cause)
        self._targets.append(targets)
        self._terms.append(self._known[1][position])

    def _checks(self, detectors: Detectors) -> Iterator[tuple[int, int]]:
        for index in np.flatnonzero(self._counts.checks[self._placed]).tolist():
            tile, x, y, _ = self._stored.placements[index].tolist()
            points = (detectors.sites % self._width - x, detectors.sites // self._width - y, detectors.layers)
            for check in self._schedule.tiles[tile].checks:
                if isinstance(check, Box):
                    inside = np.all(list(map(_are_in, points, check)), axis=0)
                    yield from ((signal, y * self._width + x) for signal in detectors.signals[inside].tolist())
                else:
                    yield self._named(index, check), y * self._width + x

    def _layers(
        self, keys: Ints, actions: Ints, outcomes: Ints, owners: Ints, angled: Ints, busy: Collection[int]
    ) -> Iterator[SweepLayer]:
        kinds, sites = self._schedule.layer_kinds, keys % self._sites
        signs, angles = np.full(len(keys), NO_SIGNAL), np.zeros(len(keys))
        switches: dict[int, dict[int, tuple[Parity, float]]] = {}  # by layer and site
        if len(turned := np.flatnonzero(angled != NO_SIGNAL)):
            holders, table = self._tables.lines("angled", self._placed)
            local_signs, slots = table[holders.searchsorted(owners[turned]) + angled[turned]].T
            signs[turned] = self._numbers[self._firsts[owners[turned]] + local_signs]
            slots = slots + offsets(self._counts.angles[self._placed])[owners[turned]]
            angles[turned] = self._stored.angles[slots]
            by_slot = {slot: (when, angle) for slot, angle, when in self._stored.switches}
            for key, slot in zip(keys[turned].tolist(), slots.tolist(), strict=True) if by_slot else ():
                if slot in by_slot:
                    switches.setdefault(key // self._sites - 1, {})[key % self._sites] = by_slot[slot]
        bounds = keys.searchsorted(np.arange(1, len(kinds) + 2) * self._sites).tolist()
        for index, kind in enumerate(kinds):
            part = slice(bounds[index], bounds[index + 1])
            if part.start < part.stop or index in busy:
                columns = (sites[part], actions[part], outcomes[part], signs[part], angles[part])
                yield SweepLayer(index, kind, *columns, switches.get(index, {}))
