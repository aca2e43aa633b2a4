"""Lays a plan out with a gadget: the set of row tiles that a protocol has for one code.

Each step of the plan becomes one placement of a row tile, and a router adds the bridges for the sweep's links.
"""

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
    """Row tiles, with what a router must know of them: their outline, and the layers that have room for links."""

    protocol: str
    code: StabilizerCode
    layer_kinds: tuple[str, ...]
    timing: Timing
    shape: RowShape
    tiles: Mapping[tuple[int, int], Tile]  # by a step's kind and side

    @property
    def sites(self) -> set[Site]:
        return {site for tile in self.tiles.values() for site in tile.sites}


def _ready_made(tile: Tile) -> Tile:
    """`TileSet` asks for a function that makes a tile, and these exist already."""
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
        self._tile = cache(lambda *key: (router.tiles.index(_ready_made, gadget.tiles[key]), gadget.tiles[key].angles))

    def __call__(self, planned: PlannedSweep) -> StoredSweep:
        sweep = SweepBuilder()
        sweep.flips += [FrameFlip(*flip[1:]) for flip in planned.flips]
        ports = {
            row: Node(*self._ports[row][side], sweep.new_signal(), sweep.new_signal())
            for _, row, kind, side, _, _, _ in planned.steps
            if kind != READ
        }
        needing_turns = self._router.route(sweep, planned.links, ports)
        turns_by_row = Counter(needing_turns) if needing_turns else None
        for _, row, kind, side, angles, variable, switch in planned.steps:
            (tile, count), quarter_turns = self._tile(kind, side), turns_by_row[row] if turns_by_row else 0
            signals = () if kind == READ else ports[row][2:]
            sweep.place(
                tile, *self._origins[row], signals, _with_link_phases_undone(angles, quarter_turns)[:count], row
            )
            if switch:
                sweep.switch_last(_with_link_phases_undone(switch[1], quarter_turns)[:count], switch[0])
            if kind == READ:
                sweep.results.append((row, variable))
        return sweep.finish()


def _with_link_phases_undone(angles: Sequence[float], quarter_turns: int) -> Sequence[float]:
    """A CZ made as a ZZ rotation leaves a quarter turn on both rows. The row's last rotation takes it back."""
    return (*angles[:-1], math.remainder(angles[-1] + quarter_turns / 2, 2)) if quarter_turns else angles
