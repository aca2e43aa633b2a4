"""Proves all tiles in one made-up sweep, where each stands alone with a bare qubit in place of each neighbour."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from ...codes.stabilizer import UNENCODED
from ...machine.layers import ACTIONS, PULSES, ROTATIONS
from ...machine.state import LIVE, MEASURED, Machine
from ...program import gates
from ...program.gates import Gate
from ...schedule.control import Measure
from ...schedule.expand import expanded
from ...schedule.interface import block_row
from ...schedule.stored import NO_ROW, StoredSchedule, StoredSweep
from ...schedule.sweep import Sweep
from ...schedule.tile import Tile
from ...support.arrays import Ints, ints, offsets
from ..action import Action, sweep_action
from ..legality import Bonds, LayerChecker
from .placements import require
from .wiring import AT_ONCE, NEVER

# A bare qubit that stays where it is. It tells its X frame to its first port, and takes a Z from its second.
_STAND_IN = Tile(
    "stand-in",
    operations=(),
    pulses=(),
    signals={"told": ("in_x0",), "out_x0": ("in_x0",), "out_z0": ("in_z0", "taken")},
    ports=("told", "taken"),
    **block_row(UNENCODED, [(0, 0)], [(0, 0)], enters=False),
)
OFFERED = 2  # a stand-in's place; 0 and 1 are those of the nodes that a tile takes


class Footprints(NamedTuple):
    """Each site of each tile, tile by tile."""

    starts: Ints  # by tile
    xs: Ints  # from the tile's origin
    ys: Ints
    first: Ints  # the layers from which and until which the tile needs the site
    last: Ints
    occupied: Ints  # bit i is set if the site is not in |0> at the schedule's i-th pulse
    measured: Ints  # and if it is measured then


class StandIn(NamedTuple):
    tile: int
    place: int
    site: int  # the one that it touches, in `Footprints`
    pulses: int  # a mask of those in which the tile's real neighbours touch that site


class TileTurn(NamedTuple):
    """The tile's angle number `slot`, times `factor`, turns these of its ends about `pauli`."""

    slot: int
    factor: int
    ends: tuple[int, ...]
    pauli: str
    layer: int
    site: tuple[int, int]


class TileAction(NamedTuple):
    """Turns, a gate on each end, and perhaps a CZ. A bridge's ends are its nodes' rows, and a row's is itself."""

    turns: list[TileTurn]
    gates: list[Gate]
    has_cz: bool


class Bench:
    def __init__(self, schedule: StoredSchedule) -> None:
        self.pulses = [layer for layer, kind in enumerate(schedule.layer_kinds) if kind in PULSES]
        require(len(self.pulses) < 63)
        self._tiles = schedule.tiles
        self._origins, self._width, self._height = _spread_out(schedule.tiles)
        # Below the tiles are three empty copies of their ground, one for the stand-ins of each place.
        tiles = (*schedule.tiles, _STAND_IN)
        self._schedule = replace(schedule, tiles=tiles, width=self._width, height=4 * self._height, dead=())
        self._first_angles = offsets([tile.angles for tile in self._tiles])
        self._alone = self._sweep(())
        lattice = LayerChecker(replace(self._schedule, height=self._height))
        lattice.hold_all(self._alone)
        self._bonds = lattice.run(self._alone)
        self._sites, self.footprints = self._footprints()

    def _sweep(self, stand_ins: Sequence[StandIn]) -> Sweep:
        """Each row's number is its tile's, and the stand-ins' follow."""
        tiles, size = self._tiles, len(self._tiles)
        placements = [
            (index, *self._origins[index], index if tile.reads or tile.writes else NO_ROW)
            for index, tile in enumerate(tiles)
        ]
        # Any row's result is read, as the schedule's own sweeps do.
        readouts = tuple(Measure.readout(row, row) for row, tile in enumerate(tiles) if tile.takes and not tile.gives)
        first_ports = offsets([len(tile.ports) for tile in tiles]).tolist()
        ports = list(range(first_ports[-1]))
        for number, (tile, place, site, _) in enumerate(stand_ins):
            y, x = divmod(int(self._sites[site]), self._width)
            placements.append((size, x, y + (place + 1) * self._height, size + number))
            # On an offered node it acts as a bridge does: it adds to `z`, and reads `x`.
            own = (1, 2 if len(tiles[tile].ports) == 3 else 0) if place == OFFERED else (2 * place, 2 * place + 1)
            ports += (first_ports[tile] + port for port in own)
        # An angle's value tells which slot it came from.
        angles = np.arange(self._first_angles[-1], dtype=float)
        return expanded(self._schedule, StoredSweep(ints(placements), ints(ports), angles, readouts), 0, self.pulses)

    def _footprints(self) -> tuple[Ints, Footprints]:
        """With each site's number on the bench."""
        sweep, machine = self._alone, Machine(self._width, self._height)
        reads = ints([site for step in sweep.steps for site in step.reads])
        writes = ints([site for step in sweep.steps for site in step.writes])
        owners = np.full((self._height, self._width), -1, np.int32)
        for index, (tile, (x, y)) in enumerate(zip(self._tiles, self._origins, strict=True)):
            left, top, right, bottom = tile.bounds
            owners[y + top : y + bottom + 1, x + left : x + right + 1] = index
        sites = np.unique(np.concatenate((reads, writes, *(layer.sites for layer in sweep.layers))))
        first, last, occupied, measured = (np.full(len(sites), start) for start in (NEVER, AT_ONCE, 0, 0))
        machine.states[[site for step in sweep.steps if not step.enters for site in step.reads]] = LIVE
        for layer in sweep.layers:
            if layer.kind in PULSES:
                bit, states = 1 << self.pulses.index(layer.index), machine.states[sites]
                occupied += bit * (states != 0)
                measured += bit * (states == MEASURED)
            machine.apply(layer)
            touched = sites.searchsorted(layer.sites)
            first[touched], last[touched] = np.minimum(first[touched], layer.index), layer.index
        first[sites.searchsorted(reads)], last[sites.searchsorted(writes)] = AT_ONCE, NEVER
        tiles = owners.ravel()[sites]
        order = tiles.argsort(kind="stable")
        xs, ys = np.stack((sites % self._width, sites // self._width)) - ints(self._origins)[tiles].T
        columns = (column[order] for column in (xs, ys, first, last, occupied, measured))
        return sites[order], Footprints(offsets(np.bincount(tiles, minlength=len(self._tiles))), *columns)

    def prove(self, stand_ins: Sequence[StandIn]) -> tuple[list[TileAction], int]:
        """What each tile does, and the number of flows that show it."""
        sweep, bonds = self._with_bonds_to(stand_ins)
        action = sweep_action(sweep, bonds, Machine(self._width, 4 * self._height), with_stim=True)
        require(not action.mixing)
        steps = [(step.row, 0) for step in self._alone.steps] + [part[:2] for part in stand_ins]
        return self._by_tile(sweep, action, steps), action.flows

    def _with_bonds_to(self, stand_ins: Sequence[StandIn]) -> tuple[Sweep, Bonds]:
        """A stand-in's CZ gets a layer of its own, beside the first pulse in which a real neighbour has one."""
        sweep, bonds, layers = self._sweep(stand_ins), dict(self._bonds), []
        sites, pulses = self._sites[[part.site for part in stand_ins]], ints([part.pulses for part in stand_ins])
        places, unused_numbers = ints([part.place for part in stand_ins]), count(-2, -1)
        passed = 0  # the pulses so far
        for layer in sweep.layers:
            layers.append(layer)
            if layer.kind not in PULSES:
                # Z on a node must mean the same in each of those pulses.
                require(~np.isin(sites[(pulses & passed != 0) & (pulses & ~passed != 0)], layer.sites))
                continue
            bit = 1 << self.pulses.index(layer.index)
            for place in range(OFFERED + 1):
                touched = np.sort(sites[(pulses & -pulses == bit) & (places == place)])
                layers.append(replace(layer, index=next(unused_numbers)))
                bonds[layers[-1].index] = (touched, touched + (place + 1) * self._width * self._height)
            passed |= bit
        return replace(sweep, layers=tuple(layers)), bonds

    def _by_tile(self, sweep: Sweep, action: Action, steps: Sequence[tuple[int, int]]) -> list[TileAction]:
        """`steps` has each step's tile and place. A node that is offered must give a CZ to its row, and no more."""
        turns: list[list[TileTurn]] = [[] for _ in self._tiles]
        layers = {layer.index: layer for layer in sweep.layers}
        for index, position, (sign, paulis) in action.rotations:
            if paulis:
                layer, (tile, _) = layers[index], steps[min(paulis)]
                ends = tuple(sorted(steps[step][1] for step in paulis))
                require(OFFERED not in ends)
                y, x = divmod(int(layer.sites[position]), self._width)
                site = (x - self._origins[tile][0], y - self._origins[tile][1])
                slot = int(layer.angles[position] - self._first_angles[tile])
                factor = sign * ROTATIONS[ACTIONS[layer.actions[position]]][1]
                turns[tile].append(TileTurn(slot, factor, ends, paulis[min(paulis)], index, site))
        gate_at = dict(zip(steps, action.cliffords, strict=True))
        linked = {steps[first][0] for first, _ in action.links}
        for (tile, place), gate in gate_at.items():
            require(place != OFFERED or (gate == gates.IDENTITY and tile in linked))
        return [
            TileAction(
                turns[tile],
                [gate_at[tile, end] for end in range(OFFERED) if (tile, end) in gate_at],
                tile in linked and (tile, OFFERED) not in gate_at,
            )
            for tile in range(len(self._tiles))
        ]


def _spread_out(tiles: Sequence[Tile]) -> tuple[list[tuple[int, int]], int, int]:
    """Origins that keep the tiles apart, and the ground's size. Tall ones stand in a line, over a pile of the rest."""
    sizes = [(right - left + 2, bottom - top + 2) for left, top, right, bottom in (tile.bounds for tile in tiles)]
    x, y, origins = 0, max((height for width, height in sizes if height > width), default=0), []
    for tile, (width, height) in zip(tiles, sizes, strict=True):
        corner = (x, 0) if height > width else (0, y)
        origins.append((corner[0] - tile.bounds[0], corner[1] - tile.bounds[1]))
        x, y = (x + width, y) if height > width else (x, y + height)
    return origins, max(x, *(width for width, _ in sizes)), y
