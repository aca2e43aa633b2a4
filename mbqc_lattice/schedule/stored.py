"""A schedule as it is stored: each tile once, and for each sweep the places where tiles go.

That keeps memory in proportion to the program, and not to sites x sweeps. `expand` writes a sweep out in full.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any, Self

import numpy as np

from ..codes.stabilizer import StabilizerCode
from ..errors import InputError
from ..machine.layers import Site
from ..machine.state import LIVE, Machine
from ..machine.timing import Times
from ..program.classical import TRUE, Parity
from ..program.model import Interface, Program
from ..program.nodes import NodePlace
from ..program.rewrites import Rewrite
from ..support.arrays import Floats, Ints, ints
from .control import FrameFlip, If, Measure, Switch, Until
from .interface import RowInterface
from .parameters import Parameters, listed
from .tile import Tile

NO_ROW = -1  # the row of a placement that holds no logical qubit, such as a bridge
# Who corrects errors: each tile's own table, or matching on the detectors of many sweeps.
TABLE, MATCHING = DECODERS = ("table", "matching")


@dataclass(frozen=True, eq=False)
class StoredSweep:
    placements: Ints  # tile, x, y, row
    ports: Ints  # each placement's ports in turn, as numbers of the sweep's shared signals
    angles: Floats  # each placement's angles in turn
    measures: tuple[Measure, ...] = ()  # in time order
    ifs: tuple[If, ...] = ()
    flips: tuple[FrameFlip, ...] = ()
    until: Until | None = None
    horizon: int | None = None  # the last sweep whose detectors help to decode this one; None for all of them

    @property
    def switches(self) -> list[Switch]:
        """Every angle that a condition changes."""
        return [Switch(slot, angle, branch.when) for branch in self.ifs for slot, angle in branch.angles]

    @property
    def tile_choices(self) -> list[If]:
        """The conditions that change more than angles."""
        return [branch for branch in self.ifs if branch.tiles or branch.products]

    @property
    def waiting_tile(self) -> int | None:
        """While the sweep is repeated, this replaces each tile whose checks have passed."""
        return self.until.passed if self.until else None

    def with_angles(self, angles: Floats) -> StoredSweep:
        """`replace` would take five times as long, and most of the time of binding."""
        sweep = object.__new__(StoredSweep)
        vars(sweep).update(vars(self), angles=angles)
        return sweep

    def with_switched_angles(self, angles: Mapping[int, float]) -> StoredSweep:
        """Other values for some of the `switches`, by their index."""
        indices, ifs = count(), []
        for branch in self.ifs:
            changed = tuple((slot, angles.get(next(indices), old)) for slot, old in branch.angles)
            ifs.append(branch._replace(angles=changed))
        return replace(self, ifs=tuple(ifs))

    def with_tiles_of(self, branches: Iterable[If]) -> StoredSweep:
        """The sweep that takes place when these conditions hold."""
        placements, measures = self.placements.copy(), list(self.measures)
        for branch in branches:
            for placement, tile in branch.tiles:
                placements[placement, 0] = tile
            for index, paulis in branch.products:
                measures[index] = measures[index]._replace(paulis=paulis)
        return replace(self, placements=placements, measures=tuple(measures))

    def after_passing(self) -> StoredSweep:
        """A repeat in which every row only waits."""
        assert self.waiting_tile is not None
        placements = self.placements.copy()
        placements[:, 0] = self.waiting_tile
        return StoredSweep(placements, ints([]), np.zeros(0))


@dataclass(frozen=True, eq=False, repr=False)
class StoredSchedule:
    """The fields are those of docs/schedule-format.md."""

    protocol: str
    width: int
    height: int
    dead: tuple[Site, ...]
    code: StabilizerCode  # the one that it is known by; each tile declares those of its own row
    layer_kinds: tuple[str, ...]
    tiles: tuple[Tile, ...]
    sweeps: tuple[StoredSweep, ...]
    final_flips: tuple[FrameFlip, ...]
    interface: Interface  # its wires are rows
    source: Program
    source_wires: tuple[int, ...]  # per row, the source's wire that starts there
    rewrites: tuple[tuple[Rewrite, ...], ...] = ()  # in rounds: from the source to what the rows carry out
    swaps: tuple[tuple[int, int], ...] = ()  # a sweep and an upper row, where three CZs start that swap two rows
    decoder: str = TABLE
    helpers: int = 0  # further rows, after the interface's, that only serve a gate
    approximation: float = 0.0  # how far the rewrites may take the program from its source, in operator norm
    # If Clifford gates were carried past the rotations: which of the source's went into each angle, and then others.
    merged: tuple[tuple[int, ...], ...] | None = None
    claimed_distance: int = 0  # so many faults are needed to do harm unseen, apart from the angles; 0 is no claim
    nodes: tuple[NodePlace, ...] = ()  # of a pattern that is kept as written
    notes: tuple[str, ...] = ()  # what the compiler left untried; they are not saved
    times: Times | None = None  # of the device that it was compiled for
    parameters: Parameters | None = None  # if some angles have no value yet
    # If `bind` made it: the schedule with parameters, and the number that each of their steps gave. It is not saved.
    bound_from: tuple[Any, Floats] | None = field(default=None, init=False)

    def require_values(self) -> None:
        if self.parameters:
            names = listed(self.parameters.needed)
            raise InputError(f"this needs values for the schedule's parameters, which `bind` gives it: {names}")

    @property
    def is_protected(self) -> bool:
        """Whether its blocks claim to be fault tolerant, outright or by checking what they prepare."""
        return bool(self.claimed_distance or self.repeated_layers)

    @cached_property
    def repeated_layers(self) -> int:
        """The most layers that any sweep repeats before it goes on."""
        return max((sweep.until.layer or 0 for sweep in self.sweeps if sweep.until), default=0)

    @cached_property
    def decoded_repeats(self) -> list[tuple[range, Parity]]:
        """Each run of sweeps that repeats until a decoded condition holds, with that condition."""
        ends = ((index, sweep.until) for index, sweep in enumerate(self.sweeps) if sweep.until)
        return [(range(last - until.back, last + 1), until.when) for last, until in ends if until.when != TRUE]

    @cached_property
    def row_interfaces(self) -> list[RowInterface]:
        """Each one that a stored row has at some time."""
        return [interface for tile in self.tiles for interface in tile.interfaces[tile.enters and bool(tile.takes) :]]

    @cached_property
    def codes(self) -> list[StabilizerCode]:
        """Those that rows are stored in."""
        return list(dict.fromkeys(interface.code for interface in self.row_interfaces)) or [self.code]

    @cached_property
    def code_distance(self) -> int | None:
        """The least that those codes claim, if they all claim one."""
        distances = [getattr(code, "distance", 0) for code in self.codes]
        return min(distances) or None

    @property
    def dead_sites(self) -> Ints:
        return ints([y * self.width + x for x, y in self.dead])

    def tiles_in(self, sweep: StoredSweep) -> list[Tile]:
        """Each tile that the sweep places, once."""
        return [self.tiles[tile] for tile in set(sweep.placements[:, 0].tolist())]

    def pulse_layers(self, sweep: StoredSweep) -> set[int]:
        """A pulse fires, over the whole lattice, if any tile of the sweep needs it."""
        return {layer for tile in self.tiles_in(sweep) for layer in tile.pulses}

    def horizon_of(self, index: int) -> int:
        horizon = self.sweeps[index].horizon
        return len(self.sweeps) - 1 if horizon is None else horizon

    def rounds_in(self, sweep: StoredSweep) -> int:
        """Of checks, at two pulses each. The pulses that make a magic state are no part of one."""
        tiles = self.tiles_in(sweep) if sweep.waiting_tile is None else [self.tiles[sweep.waiting_tile]]
        return min((len(tile.pulses) for tile in tiles if tile.pulses), default=0) // 2

    def busy_layers(self, sweep: StoredSweep) -> set[int]:
        """The layers of the sweep that are not empty."""
        return set().union(*(tile.busy_layers for tile in self.tiles_in(sweep)))

    def waiting_layers(self, sweep: StoredSweep, index: int) -> frozenset[int]:
        """Those that wait for the feed-forward: after each round of measurements, the first that needs an outcome."""
        needing = set().union(*(tile.adaptive_layers for tile in self.tiles_in(sweep)))
        if not (needing or sweep.until or sweep.tile_choices):
            return frozenset()
        busy, waits, has_news = sorted(self.busy_layers(sweep)), set(), index > 0
        if sweep.tile_choices:
            needing.update(busy[:1])
        if sweep.until:
            needing.update([layer for layer in busy if layer >= (sweep.until.layer or 0)][:1])
        for layer in busy:
            if has_news and layer in needing:
                waits.add(layer)
            has_news = self.layer_kinds[layer] == "measure" or (has_news and layer not in needing)
        return frozenset(waits)

    def seconds(self, times: Times) -> float:
        """How long one run takes, with each sweep that repeats counted once."""
        kinds = (self.layer_kinds[layer] for sweep in self.sweeps for layer in self.busy_layers(sweep))
        return times.total(kinds, sum(len(self.waiting_layers(sweep, i)) for i, sweep in enumerate(self.sweeps)))

    @cached_property
    def pulse_count(self) -> int:
        return sum(len(self.pulse_layers(sweep)) for sweep in self.sweeps)

    @cached_property
    def measurement_count(self) -> int:
        per_tile = ints([tile.measurements for tile in self.tiles])
        return sum(int(per_tile[sweep.placements[:, 0]].sum()) for sweep in self.sweeps)

    @cached_property
    def input_rows(self) -> dict[int, RowInterface]:
        """What holds each open input before the first sweep, on the lattice's own sites."""
        if not self.interface.inputs:
            return {}
        placements = np.concatenate([sweep.placements for sweep in self.sweeps])
        _, earliest = np.unique(placements[:, 3], return_index=True)
        rows = {}
        for tile, x, y, row in placements[earliest].tolist():
            if (takes := self.tiles[tile].takes) and not self.tiles[tile].enters:
                rows[row] = replace(takes, sites=tuple((x + dx, y + dy) for dx, dy in takes.sites))
        return {row: rows[row] for row in self.interface.inputs if row in rows}

    @property
    def input_blocks(self) -> dict[int, tuple[int, ...]]:
        """By row, the numbers of those sites."""
        return {row: tuple(y * self.width + x for x, y in held.sites) for row, held in self.input_rows.items()}

    @cached_property
    def node_sites(self) -> dict[NodePlace, tuple[Site, ...]]:
        """Those that hold each node as it is measured, or at the end. It leaves out a node that has none."""
        sites = {
            node: self.final_rows[node.row].sites
            for node in self.nodes
            if node.row in self.final_rows and node.sweep is None
        }
        measured = {(node.sweep, node.row): node for node in self.nodes}
        for index, sweep in enumerate(self.sweeps if self.nodes else ()):
            for tile, x, y, row in sweep.placements.tolist():
                if (node := measured.get((index, row))) and self.tiles[tile].reads:
                    sites[node] = tuple((x + dx, y + dy) for dx, dy in self.tiles[tile].reads)
        return {node: sites[node] for node in self.nodes if node in sites}

    def on_other_lattice(self, width: int, height: int) -> Self:
        """For working on some of its tiles alone. It has no dead site, and holds no input."""
        return replace(self, width=width, height=height, dead=(), interface=replace(self.interface, inputs=()))

    def machine_at_start(self) -> Machine:
        machine = Machine(self.width, self.height)
        machine.states[[site for block in self.input_blocks.values() for site in block]] = LIVE
        return machine

    @cached_property
    def final_rows(self) -> dict[int, RowInterface]:
        """What holds each of the program's rows after the last sweep, on the lattice's own sites."""
        placements = np.concatenate([sweep.placements for sweep in self.sweeps])[::-1]
        _, latest = np.unique(placements[:, 3], return_index=True)
        rows = {}
        for tile, x, y, row in placements[latest].tolist():
            if 0 <= row < self.interface.wires and (gives := self.tiles[tile].gives):
                rows[row] = replace(gives, sites=tuple((x + dx, y + dy) for dx, dy in gives.sites))
        return rows

    @property
    def output_codes(self) -> list[StabilizerCode]:
        """Of each qubit that is not measured at the end."""
        rows = (row for row in self.interface.outputs if row is not None)
        return [self.final_rows[row].code if row in self.final_rows else self.code for row in rows]

    @property
    def angle_count(self) -> int:
        return sum(len(sweep.angles) for sweep in self.sweeps)

    @property
    def magic_states(self) -> int:
        return sum(len(sweep.angles) for sweep in self.sweeps if sweep.waiting_tile is not None)

    def scheme_text(self) -> str:
        return f"protocol {self.protocol}, code {self.code.name}, {self.width} x {self.height} sites"
