"""Placements for all sweeps of a plan at once, in arrays, and how they are sorted into stored sweeps."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..planning.plan import READ, Plan
from ..schedule.control import FrameFlip, Measure, Switch, ifs_of
from ..schedule.stored import StoredSweep
from ..schedule.tile import Tile
from ..support.arrays import Floats, Ints, gather, ints, offsets
from .tile_editor import QUARTER_TURNS

NOT_CLIFFORD = 4


class Ports(NamedTuple):
    """For each step of a plan: the node where links reach its row. `bridges` explains nodes and their signals."""

    xs: Ints
    ys: Ints
    x_signals: Ints  # its `z` is the next one
    known_after: Ints  # the layer of the last outcome that its `x` needs
    signal_counts: Ints  # by sweep: how many signals the ports take


class Pieces(NamedTuple):
    """Placements in any order of sweeps. The other fields are those of a `StoredSweep`, for all of them together."""

    tiles: Sequence[Tile]
    sweeps: Ints
    placements: Ints
    ports: Ints
    angles: Floats
    switches: Sequence[Switch]


def quarter_turns_of(angles: Floats) -> Ints:
    """How many each angle is, or `NOT_CLIFFORD`."""
    return np.select([angles == angle for angle in QUARTER_TURNS], list(QUARTER_TURNS.values()), NOT_CLIFFORD)


def _joined(first: Pieces, second: Pieces) -> Pieces:
    later = [switch._replace(slot=switch.slot + len(first.angles)) for switch in second.switches]
    return Pieces(
        [*first.tiles, *second.tiles],
        np.concatenate((first.sweeps, second.sweeps)),
        np.concatenate((first.placements, second.placements + ints([len(first.tiles), 0, 0, 0]))),
        np.concatenate((first.ports, second.ports)),
        np.concatenate((first.angles, second.angles)),
        [*first.switches, *later],
    )


def stored_sweeps(plan: Plan, bridges: Pieces, rows: Pieces) -> tuple[tuple[Tile, ...], tuple[StoredSweep, ...]]:
    """With the tiles that they place, each once and in the order that they are first used."""
    pieces = _joined(bridges, rows)
    order = pieces.sweeps.argsort(kind="stable")
    starts = pieces.sweeps[order].searchsorted(np.arange(plan.sweep_count + 1))

    def in_order(counts_by_tile: list[int]) -> tuple[Ints, list[int]]:
        """Where each entry of a ragged array comes from, and where each sweep's entries start."""
        counts = ints(counts_by_tile)[pieces.placements[:, 0]]
        return gather(offsets(counts), order)[1], offsets(counts[order])[starts].tolist()

    ports, port_starts = in_order([len(tile.ports) for tile in pieces.tiles])
    slots, slot_starts = in_order([tile.angles for tile in pieces.tiles])
    placements = pieces.placements[order]
    tiles = list(dict.fromkeys(pieces.tiles[index] for index in dict.fromkeys(placements[:, 0].tolist())))
    numbers = {tile: number for number, tile in enumerate(tiles)}
    placements[:, 0] = ints([numbers.get(tile, -1) for tile in pieces.tiles])[placements[:, 0]]

    arrays = (
        [array[start:stop] for start, stop in pairwise(bounds)]
        for array, bounds in (
            (placements, starts.tolist()),
            (pieces.ports[ports], port_starts),
            (pieces.angles[slots], slot_starts),
        )
    )
    new_slots = slots.argsort()
    switches = sorted(switch._replace(slot=int(new_slots[switch.slot])) for switch in pieces.switches)
    return tuple(tiles), tuple(map(StoredSweep, *arrays, *_classical_parts(plan, switches, slot_starts)))


def _classical_parts(plan: Plan, switches: Sequence[Switch], slot_starts: list[int]) -> list[list[tuple]]:
    """Each sweep's measures, its ifs and its flips."""
    measures: dict[int, list[Measure]] = defaultdict(list)
    switched: dict[int, list[Switch]] = defaultdict(list)
    flips: dict[int, list[FrameFlip]] = defaultdict(list)
    steps = plan.steps
    readouts = np.stack((steps.sweeps, steps.rows, steps.variables), axis=1)[steps.kinds == READ]
    for sweep, row, variable in readouts.tolist():
        measures[sweep].append(Measure.readout(row, variable))
    for switch in switches:
        sweep = bisect_right(slot_starts, switch.slot) - 1
        switched[sweep].append(switch._replace(slot=switch.slot - slot_starts[sweep]))
    for sweep, row, pauli, when in plan.flips:
        flips[sweep].append(FrameFlip(row, pauli, when))
    ifs = {sweep: ifs_of(found) for sweep, found in switched.items()}
    return [[tuple(part.get(sweep, ())) for sweep in range(plan.sweep_count)] for part in (measures, ifs, flips)]
