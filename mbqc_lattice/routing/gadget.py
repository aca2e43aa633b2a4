"""A protocol's row tiles for one code, and how a plan is laid out with them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from ..codes.stabilizer import StabilizerCode
from ..machine.layers import Site
from ..planning.plan import READ, Plan, PlannedSweep
from ..program.model import Program
from ..schedule.schedule import Schedule
from ..schedule.stored import StoredSweep
from ..schedule.sweep import FrameFlip
from ..schedule.tile import Tile
from ..support.progress import tracked
from .assembly import SweepBuilder
from .bridges import Timing
from .channel import Channel, Node, RowShape
from .floor import Floor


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
    place = _SweepPlacer(gadget, router, plan.interface.wires)
    sweeps = tuple(map(place, tracked(plan.sweeps, len(plan.sweeps), "routing")))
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


class _SweepPlacer:
    """Looks up each row's place and each tile's number once, since a long program asks for them very often."""

    def __init__(self, gadget: Gadget, router: Channel | Floor, rows: int) -> None:
        self._router = router
        self._origins = [router.origin(row) for row in range(rows)]
        self._ports = [[(x + dx, y + dy) for dx, dy in gadget.shape.ports] for x, y in self._origins]
        self._tile = cache(lambda *key: (router.tiles.index(_same, gadget.tiles[key]), gadget.tiles[key].angles))

    def __call__(self, planned: PlannedSweep) -> StoredSweep:
        sweep = SweepBuilder()
        sweep.flips += [FrameFlip(*flip[1:]) for flip in planned.flips]
        ports = {
            row: Node(*self._ports[row][side], sweep.new_signal(), sweep.new_signal())
            for _, row, kind, side, _, _, _ in planned.steps
            if kind != READ
        }
        twisted = self._router.route(sweep, planned.links, ports)
        twists = Counter(twisted) if twisted else None
        for _, row, kind, side, angles, variable, switch in planned.steps:
            (tile, count), twist = self._tile(kind, side), twists[row] if twists else 0
            signals = () if kind == READ else ports[row][2:]
            sweep.place(tile, *self._origins[row], signals, _twisted(angles, twist)[:count], row)
            if switch:
                sweep.switch_last(_twisted(switch[1], twist)[:count], switch[0])
            if kind == READ:
                sweep.results.append((row, variable))
        return sweep.finish()


def _twisted(angles: Sequence[float], quarter_turns: int) -> Sequence[float]:
    return (*angles[:-1], math.remainder(angles[-1] + quarter_turns / 2, 2)) if quarter_turns else angles
