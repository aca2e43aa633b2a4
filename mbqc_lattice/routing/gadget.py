"""Lays a plan out with a gadget: the set of row tiles that a protocol has for one code.

Each step of the plan becomes one placement of a row tile, and a router adds the bridges for the sweep's links.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..codes.stabilizer import StabilizerCode
from ..machine.layers import Site
from ..planning.plan import ENTER, LEFT, MOVE, READ, RIGHT, Plan
from ..program.model import Program
from ..schedule.control import FrameFlip, Switch
from ..schedule.schedule import Schedule
from ..schedule.tile import Operation, Tile
from ..support.arrays import Ints, distinct_lines, gather, ints, offsets
from .bridges import Timing
from .channel import Channel
from .deferring import with_z_turns_deferred
from .floor import Floor
from .pieces import NOT_CLIFFORD, Pieces, Ports, quarter_turns_of, stored_sweeps
from .plane.router import Plane
from .tile_editor import AT_ONCE, TileEditor, Turns
from .tracks import RowShape


class RowTile(NamedTuple):
    """The tile for one step of a row, with all that its Clifford angles allow already done."""

    tile: Tile
    slots: tuple[int, ...]  # which of the step's angles its placement takes
    port_known: int = AT_ONCE  # the layer after which its port's `x` signal is known
    shift: float = 0.0  # is added to those angles


@dataclass(frozen=True, eq=False)
class Gadget:
    """Row tiles, with what a router must know of them: their outline, and the layers that have room for links."""

    protocol: str
    code: StabilizerCode
    layer_kinds: tuple[str, ...]
    timing: Timing
    shape: RowShape
    angles: int  # that a moving row takes
    # Given a step's kind, its side, which of its angles are Clifford, and whether the row has a link.
    row_tile: Callable[[int, int, Turns, bool], RowTile]
    defers_z_turns: bool = False

    @property
    def has_one_port(self) -> bool:
        """Whether links reach a row at the same site in every sweep, as placing it in the plane needs."""
        return self.shape.ports[LEFT] == self.shape.ports[RIGHT]

    @property
    def is_bare(self) -> bool:
        return len(self.sites) == 1

    @cached_property
    def sites(self) -> set[Site]:
        general = (None,) * self.angles
        tiles = (self.row_tile(kind, side, general, True) for kind in (ENTER, MOVE, READ) for side in (LEFT, RIGHT))
        return {site for found in tiles for site in found.tile.sites}


_NAMES = {
    (ENTER, LEFT): "enter right",
    (ENTER, RIGHT): "enter left",
    (MOVE, LEFT): "move right",
    (MOVE, RIGHT): "move left",
    (READ, LEFT): "read left",
    (READ, RIGHT): "read right",
}


def facing(rightwards: Tile, kind: int, side: int, width: int) -> Tile:
    """The tile for a row that leaves this side, from the one that leaves the left block."""
    name = _NAMES[kind, side]
    return rightwards.mirrored(name, width) if side == RIGHT else rightwards.renamed(name)


def settled(tile: Tile, turns: Turns, layer_kinds: Sequence[str], timing: Timing, port: Site | None) -> RowTile:
    """A row's tile in which no measurement waits without need. `port` is the site that a link will reach, if any."""
    editor = TileEditor(tile)
    editor.fix_angles(turns)
    editor.absorb_gates()
    editor.measure_early(layer_kinds, [port] if port else [], (timing.horizontal_pulse, timing.vertical_pulse))
    return RowTile(*editor.finish(), editor.known_after("x"))


Router = Channel | Floor | Plane


def row_sites(gadget: Gadget, plan: Plan) -> set[Site]:
    """Those that any row of this plan uses, from its origin."""
    return _RowPlacer(gadget, plan, np.zeros((plan.interface.wires, 2), np.int64)).sites


def lay_out(source: Program, plan: Plan, gadget: Gadget, router: Router) -> Schedule:
    rows = _RowPlacer(gadget, plan, ints([router.origin(row) for row in range(plan.interface.wires)]))
    ports = rows.ports()
    bridges, needing_turns = router.route(plan, ports)
    rows.undo_link_phases(needing_turns)
    if gadget.defers_z_turns and not plan.interface.formulas:
        rows.defer_z_turns()
    tiles, sweeps = stored_sweeps(plan, bridges, rows.pieces(ports))
    schedule = Schedule(
        protocol=gadget.protocol,
        width=router.width,
        height=router.height,
        dead=router.dead,
        code=gadget.code,
        layer_kinds=gadget.layer_kinds,
        tiles=tiles,
        sweeps=sweeps,
        final_flips=tuple(map(FrameFlip._make, plan.final_flips)),
        interface=plan.interface,
        source=source,
        source_wires=tuple(range(plan.interface.wires)),
        swaps=plan.swaps,
        nodes=plan.nodes,
    )
    return _with_a_layer_in_each_sweep(schedule) if plan.interface.inputs else schedule


def _with_a_layer_in_each_sweep(schedule: Schedule) -> Schedule:
    """A bare input that needs no gate has a tile all the same. If its sweep would be empty, it gets the gate I."""
    tiles, sweeps = list(schedule.tiles), list(schedule.sweeps)
    for index, sweep in enumerate(sweeps):
        if not schedule.busy_layers(sweep):
            placements = sweep.placements.copy()
            tile, placements[0, 0] = tiles[placements[0, 0]], len(tiles)
            tiles.append(replace(tile, operations=(Operation(schedule.layer_kinds.index("local"), "I", tile.reads),)))
            sweeps[index] = replace(sweep, placements=placements)
    return replace(schedule, tiles=tuple(tiles), sweeps=tuple(sweeps))


class _RowPlacer:
    """Chooses a tile for every step of a plan. Its arrays have a line for each step."""

    def __init__(self, gadget: Gadget, plan: Plan, origins: Ints) -> None:
        self._gadget, self._plan, self._steps = gadget, plan, plan.steps
        self._origins = origins[plan.steps.rows]
        # A step has two sets of angles: its usual ones, and those for when its condition holds.
        self._angles = np.stack((plan.steps.angles, plan.steps.angles))
        for line, (_, others) in plan.steps.switches.items():
            self._angles[1, line] = others
        self._is_linked = np.zeros(len(self._origins), np.int64)
        for rows in (plan.links.uppers, plan.links.lowers):
            self._is_linked[plan.steps_of(plan.links.sweeps, rows)] = 1
        self._choose_tiles()

    def _choose_tiles(self) -> None:
        usual, other = quarter_turns_of(self._angles)
        turns = np.where(usual == other, usual, NOT_CLIFFORD)
        kinds, self._choices = distinct_lines(self._steps.kinds, self._steps.sides, self._is_linked, *turns.T)
        self._tiles = [
            self._gadget.row_tile(kind, side, tuple(None if n == NOT_CLIFFORD else n for n in counts), bool(is_linked))
            for kind, side, is_linked, *counts in kinds
        ]

    @property
    def sites(self) -> set[Site]:
        return {site for found in self._tiles for site in found.tile.sites}

    def ports(self) -> Ports:
        steps = self._steps
        xs, ys = (self._origins + ints(self._gadget.shape.ports)[steps.sides]).T
        signals = offsets(2 * (steps.kinds != READ))
        firsts = signals[steps.sweeps.searchsorted(np.arange(self._plan.sweep_count + 1))]
        known_after = ints([found.port_known for found in self._tiles])[self._choices]
        return Ports(xs, ys, signals[:-1] - firsts[steps.sweeps], known_after, np.diff(firsts))

    def undo_link_phases(self, lines: Ints) -> None:
        """A CZ made as a ZZ rotation leaves a quarter turn on both rows. The row's last rotation takes it back."""
        for line, quarter_turns in Counter(lines.tolist()).items():
            for angles in self._angles[:, line]:
                angles[-1] = math.remainder(angles[-1] + quarter_turns / 2, 2)
        if len(lines):
            self._choose_tiles()

    def defer_z_turns(self) -> None:
        self._angles = np.stack([with_z_turns_deferred(self._plan, angles) for angles in self._angles])
        self._choose_tiles()

    def pieces(self, ports: Ports) -> Pieces:
        steps, tiles = self._steps, self._tiles
        lines, entries = gather(offsets([len(found.slots) for found in tiles]), self._choices)
        slots = ints([slot for found in tiles for slot in found.slots])[entries]
        usual, other = self._angles[:, lines, slots] + np.array([found.shift for found in tiles])[self._choices[lines]]
        switches = [
            Switch(slot, float(other[slot]), steps.switches[lines[slot]][0])
            for slot in np.flatnonzero(usual != other).tolist()
        ]
        placements = np.column_stack((self._choices, self._origins, steps.rows))
        signals = (ports.x_signals[steps.kinds != READ, None] + np.arange(2)).ravel()
        return Pieces([found.tile for found in tiles], steps.sweeps, placements, signals, usual, switches)
