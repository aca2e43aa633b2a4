"""Lays a plan out with the tiles of `verified`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ...machine.layers import Site
from ...program.model import Interface, Program
from ...schedule.builder import SweepBuilder, TileSet
from ...schedule.control import Measure
from ...schedule.schedule import Schedule
from ...schedule.stored import StoredSweep
from ...support.progress import tracked
from .block import CODE
from .gadgets import ENDS, READ, UPPER
from .ground import Ground
from .planning import Plan, Step
from .tiles import BRIDGE_PORTS, LAYER_KINDS, MESSAGE_PORTS, bridges_tile, insulators_of, row_tile, without_insulators

PROTOCOL_NAME = "verified"
_DISTANCE = 3


def lay_out(source: Program, interface: Interface, plan: Plan, ground: Ground) -> Schedule:
    tiles = TileSet()
    sweeps = tuple(_sweep(steps, ground, tiles) for steps in tracked(plan.sweeps, len(plan.sweeps), "routing"))
    return Schedule(
        protocol=PROTOCOL_NAME,
        width=ground.device.width,
        height=ground.device.height,
        dead=tuple(sorted(ground.device.dead)),
        code=CODE,
        layer_kinds=LAYER_KINDS,
        tiles=tuple(tiles.tiles),
        sweeps=sweeps,
        final_flips=tuple(plan.final_flips),
        interface=interface,
        source=source,
        source_wires=tuple(range(interface.wires)),
        claimed_distance=_DISTANCE,
    )


def _sweep(steps: Mapping[int, Step], ground: Ground, tiles: TileSet) -> StoredSweep:
    sweep = SweepBuilder()
    linked = [row for row, step in steps.items() if step.kind in ENDS]
    to_bridges = {row: [sweep.new_signal() for _ in BRIDGE_PORTS] for row in linked}
    says = {row: [sweep.new_signal() for _ in range(len(MESSAGE_PORTS) // 2)] for row in linked}
    for row, step in sorted(steps.items()):
        sweep.flips += step.flips
        ports = (*to_bridges[row], *says[row], *says[step.partner]) if step.kind in ENDS else ()
        shape = (step.kind, step.opening, "".join(turn.axis for turn in step.turns), step.closing)
        if dead := ground.dead_insulators(row):
            whole = row_tile(*shape)
            sweep.place(tiles.index(insulators_of, whole, dead), *ground.origins[row], ())
            sweep.place(tiles.index(without_insulators, whole), *ground.origins[row], ports, row=row)
        else:
            sweep.place(tiles.index(row_tile, *shape), *ground.origins[row], ports, row=row)
        for turn in step.turns:
            sweep.add_angles([turn.angle])
            if turn.switch:
                sweep.switch_last([turn.switch[1]], turn.switch[0])
        if step.kind == READ:
            sweep.measures.append(Measure.readout(row, step.variable))
        if step.kind == UPPER:
            origin = ground.origins[row]
            paths, insulators = (
                _seen_from(origin, part) for part in zip(*ground.bridges(row, step.partner), strict=True)
            )
            sweep.place(
                tiles.index(bridges_tile, paths, insulators), *origin, to_bridges[row] + to_bridges[step.partner]
            )
    return sweep.finish()


def _seen_from(origin: Site, groups: Sequence[Sequence[Site]]) -> tuple[tuple[Site, ...], ...]:
    return tuple(tuple((x - origin[0], y - origin[1]) for x, y in sites) for sites in groups)
