"""Checks that a run of sweeps can be done again, once each of them is proved.

Before a repeat, the rows that entered in the run are dropped, and the older rows must be where they were. With no fault
every check is 0, so a repeat on checks follows a fault, and loses nothing only if the older rows just waited. A repeat
on a decoded bit is part of the logical program, as a `Loop`.
"""

from __future__ import annotations

import numpy as np

from ..errors import CheckError
from ..program import gates
from ..program.classical import TRUE, needed_variables
from ..program.model import CZ, GATE, ZZ
from ..schedule.control import Until
from ..schedule.stored import NO_ROW, StoredSchedule
from .check import UndecidedError
from .transcript import Extraction


def repeats_whole_sweeps(until: Until | None) -> bool:
    """The other kinds are proved with their one sweep: a preparation beside the data, or tiles that pass one by one."""
    return bool(until and not (until.repeats_one_sweep_on_checks and (until.layer or until.passed is not None)))


def check_repeats(schedule: StoredSchedule, extraction: Extraction) -> None:
    for last, sweep in enumerate(schedule.sweeps):
        if sweep.until and repeats_whole_sweeps(sweep.until):
            try:
                _check_run(schedule, extraction, sweep.until, last)
            except CheckError as error:
                error.sweep = last
                raise


def _check_run(schedule: StoredSchedule, extraction: Extraction, until: Until, last: int) -> None:
    if until.layer:
        raise UndecidedError("each sweep is right when it runs once, but the run that repeats ends within a sweep")
    first = last - until.back
    before, after = _stored_before(schedule, first), _stored_before(schedule, last + 1)
    run = schedule.sweeps[first : last + 1]
    entering = {row for sweep in run for tile, *_, row in sweep.placements.tolist() if schedule.tiles[tile].enters}
    if moved := [row for row in before if before[row] != after.get(row) or row in entering]:
        raise UndecidedError(f"row {min(moved)} is older than a run that repeats, and does not end where it began")
    if until.when != TRUE:
        measured = {measure.variable for sweep in run for measure in sweep.measures}
        if measured.isdisjoint(needed_variables(until.when, schedule.interface.products, lambda _: False)):
            raise CheckError("a run repeats until a condition holds, but measures nothing that could change it")
        if not any(tile.checks for sweep in run for tile in schedule.tiles_in(sweep)):
            return
    joined = {row for sweep in run for measure in sweep.measures for row, _ in measure.paulis}
    joined.update(flip.row for sweep in run for flip in sweep.flips)
    instructions = list(extraction.program)
    for index in np.flatnonzero((extraction.origins[:, 0] >= first) & (extraction.origins[:, 0] <= last)).tolist():
        kind, wire, other, gate, _ = instructions[index]
        if kind != GATE or not gates.is_identity(gate):
            joined.update((wire, other) if kind in (CZ, ZZ) else (wire,))
    if older := joined & before.keys():
        raise UndecidedError(f"row {min(older)} is older than a run that repeats, and does more than wait in it")


def _stored_before(schedule: StoredSchedule, index: int) -> dict[int, object]:
    """By row: its code and its sites."""
    stored: dict[int, object] = {}
    for sweep in schedule.sweeps[:index]:
        for tile, x, y, row in sweep.placements.tolist():
            if gives := schedule.tiles[tile].gives:
                stored[row] = (gives.code, [(x + dx, y + dy) for dx, dy in gives.sites])
            elif row != NO_ROW:
                stored.pop(row, None)
    return stored
