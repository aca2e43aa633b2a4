"""Moves a sweep's operations between its layers, so that qubits idle less.

Every live qubit idles in each layer that is not empty, so most is gained by emptying a layer. For example, an ancilla
that is in |0> can get a Hadamard in a layer that the data needs anyway, and then nothing has to be prepared:

    before    prepare   local   pulse   measure   clear
    after               local   pulse   measure   clear

No operation passes another on its site, or a pulse in which its site has a neighbour. So the sweep does what it did.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import groupby

import numpy as np

from ..machine.layers import ACTIONS, BASES, HORIZONTAL, PULSES, Site
from ..machine.noise import Noise
from ..schedule.expand import Expander
from ..schedule.schedule import Schedule
from ..schedule.sweep import NO_SIGNAL, Sweep
from ..schedule.tile import Tile
from ..support import cliffords
from ..support.arrays import ints

_PHASE_GATES = cliffords.QUARTER_TURN_GATES["Z"]
# The layer and the action that an operation ends up with, or None if it is no longer needed.
_Change = tuple[int, str] | None


@dataclass(eq=False, slots=True)
class _Operation:
    site: Site
    action: str
    layer: int
    is_fixed: bool = False
    raises: bool = False  # it takes a site from |0> to |+>, which a local layer can do as well
    then: str | None = None  # a phase gate that it has taken in
    needs: list[_Operation] = field(default_factory=list)  # the measurements that set its sign
    serves: list[_Operation] = field(default_factory=list)


def retimed(schedule: Schedule, noise: Noise) -> Schedule:
    """For a schedule whose tiles list their operations, and whose conditions only change angles."""
    machine, numbers, sweeps = schedule.machine_at_start(), dict[Tile, int](), []
    done: dict[tuple[bytes, ...], list[int]] = {}
    for stored, sweep in zip(schedule.sweeps, Expander(schedule), strict=True):
        occupied = machine.occupied()
        if (key := (stored.placements.tobytes(), stored.ports.tobytes(), occupied.tobytes())) not in done:
            timetable = _Timetable(sweep, schedule, map(machine.place, occupied.tolist()), noise)
            timetable.improve()
            tiles = (timetable.changed(schedule.tiles[tile], x, y) for tile, x, y, _ in stored.placements.tolist())
            done[key] = [numbers.setdefault(tile, len(numbers)) for tile in tiles]
        for layer in sweep.layers:
            machine.apply(layer)
        sweeps.append(replace(stored, placements=np.column_stack((ints(done[key]), stored.placements[:, 1:]))))
    return replace(schedule, tiles=tuple(numbers), sweeps=tuple(sweeps))


class _Timetable:
    """The operations of one sweep, in order on each site."""

    def __init__(self, sweep: Sweep, schedule: Schedule, stored: Iterable[Site], noise: Noise) -> None:
        self._kinds, self._stored, self._noise = schedule.layer_kinds, set(stored), noise
        self._busy = [layer.index for layer in sweep.layers if len(layer.sites) or layer.kind in PULSES]
        self._pulses = [layer for layer in self._busy if self._kinds[layer] in PULSES]
        self._idle_rates = [noise.while_idle(kind) for kind in self._kinds]
        self._on: dict[Site, list[_Operation]] = {site: [] for site in self._stored}
        self._found: dict[tuple[int, Site], _Operation] = {}  # by the layer that it had at first
        self._read(sweep, schedule.width)

    def _read(self, sweep: Sweep, width: int) -> None:
        entries = {site for step in sweep.steps for site in step.entry}
        measurements, angled = {}, []
        for layer in sweep.layers:
            columns = (layer.sites, layer.actions, layer.outcomes, layer.signs)
            for number, action, outcome, sign in zip(*(column.tolist() for column in columns), strict=True):
                site = number % width, number // width
                operation = _Operation(site, ACTIONS[action], layer.index)
                if operation.action == "PLUS":
                    operation.is_fixed = number in entries or self._is_occupied(site, layer.index)
                    operation.raises = not operation.is_fixed
                self._on.setdefault(site, []).append(operation)
                self._found[layer.index, site] = measurements[outcome] = operation
                if sign != NO_SIGNAL:
                    angled.append((operation, sign))
        owners, leaves = sweep.signals.leaves(np.arange(len(angled)), ints([sign for _, sign in angled]))
        for owner, leaf in zip(owners.tolist(), leaves.tolist(), strict=True):
            if leaf in measurements:
                angled[owner][0].needs.append(measurements[leaf])
                measurements[leaf].serves.append(angled[owner][0])

    def improve(self) -> None:
        for kind in ("prepare", "measure", "local"):
            for layer in [layer for layer in reversed(self._busy) if self._kinds[layer] == kind]:
                self._try_emptying(layer)
            for operations in self._on.values():
                for operation in operations:
                    if operation.raises or operation.action in BASES:
                        self._move_to_best(operation, self._busy)
                self._take_in_phase(operations)
            used = {operation.layer for operations in self._on.values() for operation in operations}
            self._busy = sorted(used.union(self._pulses))

    def _try_emptying(self, layer: int) -> None:
        moved = [operation for operations in self._on.values() for operation in operations if operation.layer == layer]
        others = [other for other in self._busy if other != layer]
        if all(next(self._choices(operation, others), None) is not None for operation in moved):
            before = sum(self._faults(site, self._busy) for site in self._on)
            are_moved = all(self._move_to_best(operation, others) for operation in moved)
            if are_moved and sum(self._faults(site, others) for site in self._on) < before:
                self._busy = others
                return
        for operation in moved:
            operation.layer = layer

    def _move_to_best(self, operation: _Operation, layers: Sequence[int]) -> bool:
        """Returns whether any of these layers can have it."""
        choices = list(self._choices(operation, layers))
        costs = []
        for choice in choices if len(choices) > 1 else ():
            layer, operation.layer = operation.layer, choice
            costs.append((self._faults(operation.site, layers), choice != layer, choice))
            operation.layer = layer
        if choices:
            operation.layer = min(costs)[-1] if costs else choices[0]
        return bool(choices)

    def _choices(self, operation: _Operation, layers: Sequence[int]) -> Iterator[int]:
        """Those of the layers to which it could move."""
        if operation.is_fixed:
            return iter([operation.layer] if operation.layer in layers else [])
        limits = [other.layer for other in self._on[operation.site] if other is not operation]
        limits += (other.layer for other in (*operation.needs, *operation.serves))
        if operation.action not in (*_PHASE_GATES, "ROT_Z"):
            limits += (pulse for pulse in self._pulses if self._has_neighbour(operation.site, pulse))
        after = max((limit for limit in limits if limit < operation.layer), default=-1)
        before = min((limit for limit in limits if limit > operation.layer), default=len(self._kinds))
        kinds = ("prepare", "local") if operation.raises and not operation.then else (self._kinds[operation.layer],)
        return (layer for layer in layers if after < layer < before and self._kinds[layer] in kinds)

    def _take_in_phase(self, operations: list[_Operation]) -> None:
        """A Hadamard and then a phase gate are one gate."""
        if len(operations) < 2 or operations[1].action not in _PHASE_GATES:
            return
        first = operations[0]
        if first.raises and not first.then and self._kinds[first.layer] == "local":
            first.then = operations.pop(1).action

    def _has_neighbour(self, site: Site, pulse: int) -> bool:
        (x, y), (dx, dy) = site, (1, 0) if self._kinds[pulse] == HORIZONTAL else (0, 1)
        return self._is_occupied((x - dx, y - dy), pulse) or self._is_occupied((x + dx, y + dy), pulse)

    def _is_occupied(self, site: Site, layer: int) -> bool:
        for operation in reversed(self._on.get(site, ())):
            if operation.layer < layer:
                return operation.action != "ZERO"
        return site in self._stored

    def _faults(self, site: Site, layers: Sequence[int]) -> float:
        """The part of a site's expected faults that moving its operations can change."""
        operations = {operation.layer: operation for operation in self._on[site]}
        faults, is_live = 0.0, site in self._stored
        for layer in layers:
            if operation := operations.get(layer):
                is_live = operation.action != "ZERO" and operation.action not in BASES
                if operation.raises and self._kinds[layer] == "local":
                    faults += self._noise.gate
            elif is_live:
                faults += self._idle_rates[layer]
        return faults

    def changed(self, tile: Tile, x: int, y: int) -> Tile:
        """The tile to place here instead."""
        places = ((op.layer, op.action, (x + dx, y + dy)) for op in tile.operations for dx, dy in op.sites)
        return _with_changes(tile, tuple(self._change(*place) for place in places))

    def _change(self, layer: int, action: str, site: Site) -> _Change:
        operation = self._found[layer, site]
        if operation not in self._on[site] or (action == "ZERO" and operation.action == "PLUS"):
            return None
        if operation.raises and self._kinds[operation.layer] == "local":
            action = cliffords.then("H", operation.then or "I")
        return operation.layer, action


@lru_cache(maxsize=4096)
def _with_changes(tile: Tile, changes: tuple[_Change, ...]) -> Tile:
    """There is one for each site of each operation. They stay in order, since terms name measurements by number."""
    remaining, operations = iter(changes), []
    for operation in tile.operations:
        pairs = [(next(remaining), site) for site in operation.sites]
        if operation.action not in BASES:
            pairs.sort(key=lambda pair: pair[0] or (-1, ""))
        for change, run in groupby(pairs, lambda pair: pair[0]):
            if change:
                sites = tuple(site for _, site in run)
                operations.append(replace(operation, layer=change[0], action=change[1], sites=sites))
    return replace(tile, operations=tuple(operations))
