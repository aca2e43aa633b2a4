"""Lays a plan out as one column of rows, with a channel for links beside it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..codes.stabilizer import StabilizerCode
from ..lattice.assembly import SweepBuilder, TileSet
from ..lattice.bridges import Timing
from ..lattice.channel import Channel, Link, Node, RowShape
from ..lattice.layers import FrameFlip
from ..lattice.schedule import Schedule
from ..lattice.tile import Tile
from ..planning.plan import ENTER, MOVE, READ, Plan
from ..program import gates
from ..program.classical import TRUE
from ..program.model import Program

LEFT, RIGHT = range(2)


@dataclass(frozen=True, eq=False)
class Gadget:
    """A protocol's row tiles for one code."""

    protocol: str
    code: StabilizerCode
    layer_kinds: tuple[str, ...]
    timing: Timing
    shape: RowShape
    # By kind of step and by the block that holds the row. A row enters into its left block.
    tiles: Mapping[tuple[int, int], Tile]

    def tile(self, kind: int, side: int) -> Tile:
        return self.tiles[kind, side]


def lay_out(source: Program, plan: Plan, gadget: Gadget) -> Schedule:
    tiles, shape = TileSet(), gadget.shape
    channel = Channel(shape, gadget.timing, tiles)
    sweeps = [SweepBuilder() for _ in range(plan.sweeps + 1)]
    for number, *flip in plan.flips:
        sweeps[number].flips.append(FrameFlip._make(flip))
    steps, angles = plan.steps.tolist(), gates.euler_angles(plan.gates).tolist()
    links = [
        Link(upper, lower, angle, plan.link_conditions.get(index, TRUE))
        for index, ((_, upper, lower), angle) in enumerate(
            zip(plan.links.tolist(), plan.link_angles.tolist(), strict=True)
        )
    ]
    step_bounds, link_bounds = (
        table[:, 0].searchsorted(np.arange(plan.sweeps + 1)).tolist() for table in (plan.steps, plan.links)
    )
    sides = [LEFT] * plan.interface.wires
    stored = []
    for number, sweep in enumerate(sweeps[:-1]):
        indices = range(step_bounds[number], step_bounds[number + 1])
        ports = {
            row: Node(shape.port[0], row * shape.pitch + shape.port[1], sweep.new_signal(), sweep.new_signal())
            for _, row, kind, _ in steps[indices.start : indices.stop]
            if kind != READ
        }
        twisted = channel.route(sweep, links[link_bounds[number] : link_bounds[number + 1]], ports)
        twists = np.bincount(twisted, minlength=len(sides)) / 2 if twisted else None
        for index in indices:
            _, row, kind, variable = steps[index]
            tile = tiles.index(gadget.tile, kind, LEFT if kind == ENTER else sides[row])
            sides[row] = 1 - sides[row] if kind == MOVE else LEFT
            count, twist = tiles.tiles[tile].angles, 0.0 if twists is None else twists[row]
            signals = () if kind == READ else ports[row][2:]
            sweep.place(tile, 0, row * shape.pitch, signals, _twisted(angles[index], twist)[:count], row)
            if index in plan.switches:
                when, gate = plan.switches[index]
                sweep.switch_last(_twisted(gates.euler_angles(np.array(gate))[0].tolist(), twist)[:count], when)
            if kind == READ:
                sweep.results.append((row, variable))
        stored.append(sweep.finish())
    return Schedule(
        protocol=gadget.protocol,
        width=channel.width,
        height=(len(sides) - 1) * shape.pitch + shape.bus + 1,
        dead=(),
        code=gadget.code,
        layer_kinds=gadget.layer_kinds,
        tiles=tuple(tiles.tiles),
        sweeps=tuple(stored),
        final_flips=tuple(sweeps[-1].flips),
        interface=plan.interface,
        source=source,
        source_wires=tuple(range(len(sides))),
    )


def _twisted(angles: list[float], twist: float) -> list[float]:
    if not twist:
        return angles
    turned: Floats = gates.snapped(np.add(angles, (0, 0, twist)))
    return turned.tolist()
