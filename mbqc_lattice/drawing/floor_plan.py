"""Where the patches and buses are in one sweep of a surface-code schedule. Figures and the page both show this."""

from __future__ import annotations

from typing import NamedTuple

from ..codes.patch import PatchCode
from ..schedule.grid_tile import GridTile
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


def floor_plan(schedule: StoredSchedule, code: PatchCode, index: int) -> FloorPlan:
    sweep, last = schedule.sweeps[index], code.side - 1
    readouts = dict(measure.paulis[0] for measure in sweep.measures if len(measure.paulis) == 1)
    for row, choice in sweep.choices_by_row.items():
        readouts[row] += f" or {choice.pauli}"
    buses: set[Box] = set()
    patches = []
    for number, x, y, row in sweep.placements.tolist():
        tile = schedule.tiles[number]
        assert isinstance(tile, GridTile)
        own = (x, y, x + last, y + last)
        for action, (xs, ys, _) in tile.grid_operations:
            box = (x + xs[0], y + ys[0], x + xs[-1], y + ys[-1])
            is_inside = row != NO_ROW and min(xs[0], ys[0]) >= 0 and max(xs[-1], ys[-1]) <= last
            if action.startswith("M") and not is_inside:
                buses.add(box)
        if row != NO_ROW:
            state = _STATES[str(cliffords.tableaus()[tile.start].z_output(0))]
            state, basis = ("T", "at θ") if tile.angles else (state, readouts.get(row))
            words = [f"from |{state}>"] * tile.enters + [f"read {basis}"] * (row in readouts)
            patches.append(PlannedPatch(row, own, ", ".join(words)))
    return FloorPlan(sorted(buses), patches, [measure.paulis for measure in sweep.measures if len(measure.paulis) > 1])
