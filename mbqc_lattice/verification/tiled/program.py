"""Writes down the logical program, from what each tile was proved to do and where it is placed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...machine.layers import Site
from ...program import gates
from ...program.classical import TRUE, Parity
from ...program.gates import IDENTITY, PAULIS, Gate
from ...program.model import CZ, GATE, MEASURE, PREPARE, ZZ, Program
from ...schedule.stored import StoredSchedule
from ...schedule.tile import Tile
from ...support.arrays import Floats, Ints, gather, ints, offsets
from ..transcript import Variables
from .bench import TileAction
from .placements import Placements, require
from .rows import Rows

# The parts of a sweep, in order.
_ENTRIES, _FLIPS, _ROWS, _LINKS = _PARTS = range(4)
_NO_ANGLE = -1

# part, kind, end, the angle's slot and its factor, layer, x, y; and then the gate, or the angle's axis
_Line = tuple[tuple[int, int, int, int, int, int, int, int], Gate]


def _lines_of(tile: Tile, action: TileAction, last_layer: int) -> Iterator[_Line]:
    is_row = bool(tile.reads or tile.writes)
    part, corner = _ROWS if is_row else _LINKS, (*tile.reads, *tile.writes, (0, 0))[0]

    def fixed(part: int, kind: int, end: int, gate: Gate, layer: int, site: Site = corner) -> _Line:
        return (part, kind, end, _NO_ANGLE, 0, layer, *site), gate

    if tile.enters:
        require(len(tile.reads) == 1)
        yield from (fixed(_ENTRIES, PREPARE, 0, IDENTITY, 0), fixed(_ENTRIES, GATE, 0, gates.H, 0))
    for slot, factor, ends, pauli, layer, site in action.turns:
        yield (part, GATE if len(ends) == 1 else ZZ, ends[0], slot, factor, layer, *site), PAULIS[pauli]
    for end, gate in enumerate(action.gates):
        if gate != IDENTITY:
            yield fixed(part, GATE, end, gate, last_layer)
    if action.has_cz:
        yield fixed(part, CZ, 0, IDENTITY, max(tile.pulses, default=last_layer))
    if is_row and not tile.writes:
        yield fixed(part, MEASURE, 0, IDENTITY, last_layer)


class ProgramWriter:
    """`ends` has the two rows that each placement acts on."""

    def __init__(self, schedule: StoredSchedule, placed: Placements, ends: Ints, rows: Rows) -> None:
        self._schedule, self._placed, self._ends, self._rows = schedule, placed, ends, rows
        self._conditions = {TRUE: 0}

    def write(self, actions: Sequence[TileAction]) -> tuple[Program, Ints]:
        """With each instruction's origin, as in `Extraction`."""
        self._check_variables()
        parts = zip(self._from_tiles(actions), self._from_flips(), strict=True)
        times, table, parameters, origins = (np.concatenate(pair) for pair in parts)
        order, source = times.argsort(kind="stable"), self._schedule.source
        arrays = (table[order], parameters[order], tuple(self._conditions))
        return Program(self._schedule.interface, *arrays, source.name, source.qubit_names), origins[order]

    def _number(self, when: Parity) -> int:
        return self._conditions.setdefault(when, len(self._conditions))

    def _check_variables(self) -> None:
        variables = Variables(self._schedule.interface)
        for sweep in self._schedule.sweeps:
            for _, _, when in (*sweep.flips, *sweep.switches):
                variables.require_known(when)
            for measure in sweep.measures:
                variables.set(measure.variable)
        for flip in self._schedule.final_flips:
            variables.require_known(flip.when)
        variables.check_ending(self._rows.stored_at_the_end())

    def _from_tiles(self, actions: Sequence[TileAction]) -> tuple[Ints, Ints, Floats, Ints]:
        """Each instruction's time, its line of the table, its parameters and its origin."""
        schedule, placed = self._schedule, self._placed
        last_layer = len(schedule.layer_kinds) - 1
        by_tile = [list(_lines_of(*pair, last_layer)) for pair in zip(schedule.tiles, actions, strict=True)]
        numbers = ints([line[0] for lines in by_tile for line in lines])
        owners, entries = gather(offsets(list(map(len, by_tile))), placed.tiles)
        owners, entries, angles, conditions = self._with_angles(owners, entries, numbers[entries, 3])
        parts, kinds, ends, slots, factors, layers, xs, ys = numbers[entries].T
        parameters = np.array([line[1] for lines in by_tile for line in lines])[entries]
        turns, links = np.flatnonzero((slots != _NO_ANGLE) & (kinds == GATE)), np.flatnonzero(kinds == ZZ)
        radians = factors[turns] * angles[turns] * np.pi / 2
        parameters[turns] *= np.sin(radians)[:, None]
        parameters[turns, 0] = np.cos(radians)
        parameters[links] = np.outer(factors[links] * angles[links], (1, 0, 0, 0))

        sweeps, wires = placed.sweeps[owners], self._ends[owners, ends]
        others = np.where((kinds == CZ) | (kinds == ZZ), self._ends[owners, 1], 0)
        reads = np.flatnonzero(kinds == MEASURE)
        results = {(i, m.paulis[0][0]): m.variable for i, sweep in enumerate(schedule.sweeps) for m in sweep.measures}
        read = zip(sweeps[reads].tolist(), wires[reads].tolist(), strict=True)
        others[reads] = [results[key] for key in read]
        sites = (placed.ys[owners] + ys) * schedule.width + placed.xs[owners] + xs
        table, origins = (kinds, wires, others, conditions), (sweeps, layers, sites, slots != _NO_ANGLE)
        return sweeps * len(_PARTS) + parts, np.stack(table, axis=1), parameters, np.stack(origins, axis=1)

    def _with_angles(self, owners: Ints, entries: Ints, slots: Ints) -> tuple[Ints, Ints, Floats, Ints]:
        """Adds each line's angle and condition. A line with a switch comes again, to turn by the difference."""
        schedule, placed = self._schedule, self._placed
        first_slots = offsets(ints([tile.angles for tile in schedule.tiles])[placed.tiles])
        starts = offsets([len(sweep.angles) for sweep in schedule.sweeps])
        # The remainder is exact, and leaves a number that adding to loses nothing. The last slot is for no angle.
        angles = np.fmod(np.concatenate([*(sweep.angles for sweep in schedule.sweeps), [0.0]]), 2)
        changes, conditions, is_switched = np.zeros_like(angles), *np.zeros((2, len(angles)), np.int64)
        for start, sweep in zip(starts.tolist(), schedule.sweeps, strict=False):
            for slot, angle, when in sweep.switches:
                changes[start + slot] = gates.reduced(angle) - angles[start + slot]
                conditions[start + slot], is_switched[start + slot] = self._number(when), 1
        slots = np.where(slots == _NO_ANGLE, -1, first_slots[owners] + slots)
        lines = np.arange(len(slots)).repeat(1 + is_switched[slots])
        is_again, slots = np.diff(lines, prepend=-1) == 0, slots[lines]
        turns = np.where(is_again, changes[slots], angles[slots])
        return owners[lines], entries[lines], turns, conditions[slots] * is_again

    def _from_flips(self) -> tuple[Ints, Ints, Floats, Ints]:
        schedule, last = self._schedule, len(self._schedule.sweeps) - 1
        flips = [(index, flip) for index, sweep in enumerate(schedule.sweeps) for flip in sweep.flips]
        sweeps, rows = ints([(index, flip.row) for index, flip in flips]).reshape(-1, 2).T
        require(self._rows.are_present(rows, sweeps))
        require({flip.row for flip in schedule.final_flips} <= set(self._rows.stored_at_the_end()))
        flips += [(last + 1, flip) for flip in schedule.final_flips]
        table = ints([(GATE, flip.row, 0, self._number(flip.when)) for _, flip in flips]).reshape(-1, 4)
        parameters = np.array([PAULIS[flip.pauli] for _, flip in flips]).reshape(-1, 4)
        origins = ints([(min(index, last), 0, 0, 0) for index, _ in flips]).reshape(-1, 4)
        return ints([index for index, _ in flips]) * len(_PARTS) + _FLIPS, table, parameters, origins
