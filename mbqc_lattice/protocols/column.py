"""Lays a plan out as one column of rows, with a channel for links beside it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..codes.stabilizer import StabilizerCode
from ..lattice.assembly import SweepBuilder, TileSet
from ..lattice.bridges import Timing
from ..lattice.channel import Channel, Node, RowShape
from ..lattice.layers import FrameFlip
from ..lattice.schedule import Schedule, StoredSweep
from ..lattice.tile import Tile
from ..planning.plan import READ, Plan, PlannedSweep
from ..program.model import Program


@dataclass(frozen=True, eq=False)
class Gadget:
    """A protocol's row tiles for one code."""

    protocol: str
    code: StabilizerCode
    layer_kinds: tuple[str, ...]
    timing: Timing
    shape: RowShape
    tiles: Mapping[tuple[int, int], Tile]  # by a step's kind and side


def _same(tile: Tile) -> Tile:
    return tile


def lay_out(source: Program, plan: Plan, gadget: Gadget) -> Schedule:
    tiles, shape, rows = TileSet(), gadget.shape, plan.interface.wires
    channel = Channel(shape, gadget.timing, tiles)
    sweeps = tuple(_lay_out_sweep(sweep, gadget, channel, tiles) for sweep in plan.sweeps)
    return Schedule(
        protocol=gadget.protocol,
        width=channel.width,
        height=(rows - 1) * shape.pitch + shape.bus + 1,
        dead=(),
        code=gadget.code,
        layer_kinds=gadget.layer_kinds,
        tiles=tuple(tiles.tiles),
        sweeps=sweeps,
        final_flips=tuple(map(FrameFlip._make, plan.final_flips)),
        interface=plan.interface,
        source=source,
        source_wires=tuple(range(rows)),
        swaps=plan.swaps,
    )


def _lay_out_sweep(planned: PlannedSweep, gadget: Gadget, channel: Channel, tiles: TileSet) -> StoredSweep:
    sweep, shape = SweepBuilder(), gadget.shape
    sweep.flips += [FrameFlip(*flip[1:]) for flip in planned.flips]
    ports = {}
    for step in planned.steps:
        if step.kind != READ:
            x, y = shape.ports[step.side]
            ports[step.row] = Node(x, step.row * shape.pitch + y, sweep.new_signal(), sweep.new_signal())
    twists = Counter(channel.route(sweep, planned.links, ports))
    for _, row, kind, side, angles, variable, switch in planned.steps:
        tile, twist = gadget.tiles[kind, side], twists.get(row, 0)
        signals = () if kind == READ else ports[row][2:]
        sweep.place(
            tiles.index(_same, tile), 0, row * shape.pitch, signals, _twisted(angles, twist)[: tile.angles], row
        )
        if switch:
            sweep.switch_last(_twisted(switch[1], twist)[: tile.angles], switch[0])
        if kind == READ:
            sweep.results.append((row, variable))
    return sweep.finish()


def _twisted(angles: Sequence[float], quarter_turns: int) -> Sequence[float]:
    return (*angles[:-1], math.remainder(angles[-1] + quarter_turns / 2, 2)) if quarter_turns else angles
