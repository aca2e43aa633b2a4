"""Lays a plan out with the verified tiles, one row under another."""

from __future__ import annotations

from collections.abc import Sequence

from ...planning.plan import ENTER, READ, Plan, PlannedSweep, Step
from ...program.model import Program
from ...routing.assembly import SweepBuilder, TileSet
from ...schedule.schedule import Schedule
from ...schedule.stored import StoredSweep
from ...schedule.sweep import FrameFlip
from ...support.progress import tracked
from .planning import clifford_part
from .rounds import COLUMN_PITCH
from .tiles import CODE, LAYER_KINDS, REPEAT_UNTIL, ROW_PITCH, SHARED, Row, row_tile, work_tile

PROTOCOL_NAME = "verified"
# Room for the first block's upper line, and for insulators all round.
LEFT_MARGIN, TOP_MARGIN = 1, 3


def lay_out(source: Program, plan: Plan) -> Schedule:
    tiles = TileSet()
    sweeps = tuple(_lay_out_sweep(sweep, tiles) for sweep in tracked(plan.sweeps, len(plan.sweeps), "routing"))
    return Schedule(
        protocol=PROTOCOL_NAME,
        width=COLUMN_PITCH * CODE.n,
        height=ROW_PITCH * plan.interface.wires + 1,
        dead=(),
        code=CODE,
        layer_kinds=LAYER_KINDS,
        tiles=tuple(tiles.tiles),
        sweeps=sweeps,
        final_flips=tuple(map(FrameFlip._make, plan.final_flips)),
        interface=plan.interface,
        source=source,
        source_wires=tuple(range(plan.interface.wires)),
        repeat_until=REPEAT_UNTIL,
    )


def _lay_out_sweep(planned: PlannedSweep, tiles: TileSet) -> StoredSweep:
    sweep, steps = SweepBuilder(), {step.row: step for step in planned.steps}
    sweep.flips += [FrameFlip(*flip[1:]) for flip in planned.flips]
    groups = [[steps.pop(link.upper), steps.pop(link.lower)] for link in planned.links]
    for group in sorted([*groups, *([step] for step in steps.values())], key=lambda group: group[0].row):
        _place(group, sweep, tiles)
    return sweep.finish()


def _place(steps: Sequence[Step], sweep: SweepBuilder, tiles: TileSet) -> None:
    """Place one row, or two that are linked: a tile that names each row, and one tile that does their work."""
    rows, ports = [], []
    for step in steps:
        row = Row(step.kind, step.side, 0, *clifford_part(step))
        tile = tiles.index(
            row_tile, None if row.kind == ENTER else row.source, None if row.kind == READ else row.target
        )
        signals = [sweep.new_signal() for _ in SHARED]
        sweep.place(tile, LEFT_MARGIN, TOP_MARGIN + ROW_PITCH * step.row, signals, row=step.row)
        sweep.results += [(step.row, step.variable)] * (step.kind == READ)
        rows.append(row._replace(top=ROW_PITCH * (step.row - steps[0].row)))
        ports += signals
    sweep.place(tiles.index(work_tile, tuple(rows)), LEFT_MARGIN, TOP_MARGIN + ROW_PITCH * steps[0].row, ports)
    for step, row in zip(steps, rows, strict=True):
        sweep.add_angles([step.angles[turn] for turn in row.turns])
        if step.switch:
            sweep.switch_last([step.switch[1][turn] for turn in row.turns], step.switch[0])
