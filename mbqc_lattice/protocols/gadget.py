"""A protocol's row tiles for one code, and how a plan is laid out with them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..codes.stabilizer import StabilizerCode
from ..lattice.assembly import SweepBuilder
from ..lattice.bridges import Timing
from ..lattice.channel import Channel, Node, RowShape
from ..lattice.floor import Floor
from ..lattice.layers import FrameFlip, Site
from ..lattice.schedule import Schedule, StoredSweep
from ..lattice.tile import Tile
from ..planning.plan import READ, Plan, PlannedSweep
from ..program.model import Program
from ..progress import tracked


@dataclass(frozen=True, eq=False)
class Gadget:
    protocol: str
    code: StabilizerCode
    layer_kinds: tuple[str, ...]
    timing: Timing
    shape: RowShape
    tiles: Mapping[tuple[int, int], Tile]  # by a step's kind and side

    @property
    def sites(self) -> set[Site]:
        return {site for tile in self.tiles.values() for site in tile.sites}


def _same(tile: Tile) -> Tile:
    return tile


def lay_out(source: Program, plan: Plan, gadget: Gadget, router: Channel | Floor) -> Schedule:
    sweeps = tuple(_lay_out_sweep(sweep, gadget, router) for sweep in tracked(plan.sweeps, len(plan.sweeps), "routing"))
    return Schedule(
        protocol=gadget.protocol,
        width=router.width,
        height=router.height,
        dead=router.dead,
        code=gadget.code,
        layer_kinds=gadget.layer_kinds,
        tiles=tuple(router.tiles.tiles),
        sweeps=sweeps,
        final_flips=tuple(map(FrameFlip._make, plan.final_flips)),
        interface=plan.interface,
        source=source,
        source_wires=tuple(range(plan.interface.wires)),
        swaps=plan.swaps,
    )


def _lay_out_sweep(planned: PlannedSweep, gadget: Gadget, router: Channel | Floor) -> StoredSweep:
    sweep = SweepBuilder()
    sweep.flips += [FrameFlip(*flip[1:]) for flip in planned.flips]
    ports = {}
    for step in planned.steps:
        if step.kind != READ:
            (x, y), (dx, dy) = router.origin(step.row), gadget.shape.ports[step.side]
            ports[step.row] = Node(x + dx, y + dy, sweep.new_signal(), sweep.new_signal())
    twists = Counter(router.route(sweep, planned.links, ports))
    for _, row, kind, side, angles, variable, switch in planned.steps:
        tile, twist = gadget.tiles[kind, side], twists.get(row, 0)
        signals = () if kind == READ else ports[row][2:]
        sweep.place(
            router.tiles.index(_same, tile), *router.origin(row), signals, _twisted(angles, twist)[: tile.angles], row
        )
        if switch:
            sweep.switch_last(_twisted(switch[1], twist)[: tile.angles], switch[0])
        if kind == READ:
            sweep.results.append((row, variable))
    return sweep.finish()


def _twisted(angles: Sequence[float], quarter_turns: int) -> Sequence[float]:
    return (*angles[:-1], math.remainder(angles[-1] + quarter_turns / 2, 2)) if quarter_turns else angles
