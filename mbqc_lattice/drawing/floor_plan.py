"""Where the patches and buses are in one sweep that states its measurements. Figures and the page both show this."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..machine.layers import BASES, Site
from ..schedule.stored import NO_ROW, StoredSchedule
from ..support import cliffords
from .row_boxes import Box

_STATES = {"+Z": "0", "-Z": "1", "+X": "+", "-X": "−", "+Y": "Y", "-Y": "−Y"}


class PlannedPatch(NamedTuple):
    row: int
    box: Box
    caption: str  # how it enters or is read


class FloorPlan(NamedTuple):
    buses: list[Box]  # rectangles that together cover every site in use
    patches: list[PlannedPatch]
    products: list[tuple[tuple[int, str], ...]]  # what the buses measure: rows, each with its Pauli


def box_round(sites: Sequence[Site], x: int = 0, y: int = 0) -> Box:
    xs, ys = zip(*sites, strict=True)
    return x + min(xs), y + min(ys), x + max(xs), y + max(ys)


def floor_plan(schedule: StoredSchedule, index: int) -> FloorPlan:
    sweep = schedule.sweeps[index]
    readouts = dict(measure.paulis[0] for measure in sweep.measures if len(measure.paulis) == 1)
    for branch in sweep.ifs:
        for row, pauli in (paulis[0] for _, paulis in branch.products if len(paulis) == 1):
            readouts[row] = f"{readouts.get(row, 'nothing')} or {pauli}"
    buses: set[Box] = set()
    patches = []
    for number, x, y, row in sweep.placements.tolist():
        tile = schedule.tiles[number]
        own = box_round(tile.writes or tile.reads, x, y) if row != NO_ROW else None
        measured = [[(xs[0], ys[0]), (xs[-1], ys[-1])] for action, (xs, ys, _), *_ in tile.boxes if action in BASES]
        measured += [[site] for op in tile.operations if op.action in BASES for site in op.sites]
        for box in (box_round(corners, x, y) for corners in measured):
            if not (own and own[0] <= box[0] and own[1] <= box[1] and box[2] <= own[2] and box[3] <= own[3]):
                buses.add(box)
        if own:
            state = _STATES[str(cliffords.tableaus()[tile.start or "I"].z_output(0))]
            state, basis = ("T", "at θ") if tile.angles else (state, readouts.get(row))
            words = [f"from |{state}>"] * tile.enters + [f"read {basis}"] * (row in readouts)
            patches.append(PlannedPatch(row, own, ", ".join(words)))
    return FloorPlan(sorted(buses), patches, [measure.paulis for measure in sweep.measures if len(measure.paulis) > 1])
