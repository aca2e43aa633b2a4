"""Stim circuits for a few parts of consecutive sweeps, cut out of a schedule.

Rows that come from outside start with a perfect round. The observables belong to the first sweep. They are each
part's logical flows, and its exits: for each check of each row, whether the value carried on is wrong.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import stim

from ..machine.layers import ROTATIONS, Site
from ..machine.noise import Noise
from ..machine.state import LIVE, Machine
from ..schedule.expand import expanded
from ..schedule.schedule import Schedule
from ..schedule.sweep import Sweep
from ..support.gf2 import combinations_for
from ..verification.stated.logical_flows import logical_flows, rotated_step
from ..verification.stated.parts import Part, Splitter, on_its_own_lattice, other_parts
from .stim_writer import CircuitWriter


class Piece(NamedTuple):
    """A part, with the layers of its whole sweep, through all of which it suffers noise."""

    part: Part
    layers: frozenset[int]
    waits: frozenset[int] = frozenset()

    @property
    def key(self) -> tuple[object, ...]:
        return self.layers, self.waits, *self.part.key

    def expanded(self, schedule: Schedule) -> Sweep:
        return expanded(on_its_own_lattice(schedule, self.part), self.part.sweep, 0, self.layers)


def pieces_by_sweep(schedule: Schedule, noise: Noise) -> Iterator[list[list[Piece]]]:
    """For each sweep and each of its parts: the part, and then what may take its place."""
    splitter = Splitter(schedule)
    for index, sweep in enumerate(schedule.sweeps):
        parts, layers = list(splitter.parts(sweep)), frozenset(schedule.busy_layers(sweep))
        others = other_parts(splitter, sweep, parts)
        waits = schedule.waiting_layers(sweep, index) if noise.decay else frozenset()
        versions = ([part, *(others[row] for row in part.rows if row in others)] for part in parts)
        yield [[Piece(part, layers, waits) for part in both] for both in versions]


class LogicalFault(NamedTuple):
    """An X or a Z on a row after the part, a wrong `result` of a measurement, or a reversed `angle`."""

    kind: str
    number: int  # among the part's rows, or its measurements


def equivalent_faults(sweep: Sweep) -> list[list[LogicalFault]]:
    """For each of a part's logical flows, logical faults that flip it and no other."""
    flows, rotated = logical_flows(sweep), rotated_step(sweep)
    flipped = {LogicalFault("angle", 0): 1 << len(flows) - 1 if rotated and rotated.reads else 0}
    for number, flow in enumerate(flows):
        after = flow.output_copy()
        faults = [LogicalFault("result", measurement) for measurement in flow.measurements_copy()]
        for kind, paulis in (("X", "YZ"), ("Z", "XY")):
            faults += (LogicalFault(kind, qubit) for qubit in after.pauli_indices(paulis))
        for fault in faults:
            flipped[fault] = flipped.get(fault, 0) ^ 1 << number
    listed = list(flipped)
    found = combinations_for(list(flipped.values()), [1 << number for number in range(len(flows))])
    return [[listed[index] for index in indices or ()] for indices in found]


def window_circuit(
    schedule: Schedule, noise: Noise, sweeps: Sequence[Sequence[Piece]], closed: bool, exits: bool = True
) -> stim.Circuit:
    """Detectors and observables come piece by piece. A `closed` window ends with a perfect round of what is left."""
    parts = [piece.part for pieces in sweeps for piece in pieces]
    left, top = (min(part.corner[axis] for part in parts) for axis in range(2))
    right, bottom = (max(part.corner[axis] + part.size[axis] for part in parts) for axis in range(2))
    writer = _WindowWriter(schedule.on_other_lattice(right - left, bottom - top), noise)
    lines = [
        line
        for index, pieces in enumerate(sweeps)
        for piece in pieces
        for line in writer.piece(piece, (left, top), is_watched=not index, exits=exits)
    ]
    return stim.Circuit("\n".join((*lines, *(writer.perfect_round() if closed else ()))))


class _WindowWriter(CircuitWriter):
    def __init__(self, schedule: Schedule, noise: Noise) -> None:
        super().__init__(schedule, noise)
        self._observables = 0
        self._rotation_observable: int | None = None

    def piece(self, piece: Piece, origin: Site, is_watched: bool, exits: bool) -> Iterator[str]:
        part, schedule = piece.part, self._schedule
        placements = np.add(part.sweep.placements, (0, *np.subtract(part.corner, origin), 0))
        has_row = placements[:, 3] >= 0
        placements[has_row, 3] = [part.rows[row] for row in placements[has_row, 3]]
        measures = [m._replace(paulis=tuple((part.rows[row], p) for row, p in m.paulis)) for m in part.sweep.measures]
        sweep = expanded(
            schedule, replace(part.sweep, placements=placements, measures=tuple(measures)), 0, piece.layers
        )
        # Parts cannot affect each other, so each is written as if it were alone on the lattice.
        self._machine = Machine(schedule.width, schedule.height)
        for step in sweep.steps:
            self._machine.states[list(step.reads)] = LIVE
            if step.takes and step.reads and step.row not in self._rows:
                yield self._perfect_start(step.row, step.reads, step.takes)
        flows = list(enumerate(logical_flows(sweep), self._observables)) if is_watched else []
        self._observables += len(flows)
        self._rotation_observable = flows[-1][0] if flows and sweep.signs else None
        for index, flow in flows:
            yield self._logical(index, sweep, flow.input_copy())
        yield self.sweep_text(replace(sweep, waits=piece.waits), self.noise)
        for index, flow in flows:
            yield self._logical(index, sweep, flow.output_copy())
            for measurement in flow.measurements_copy():
                yield _include(index, self._records(self._variables[measures[measurement].variable]))
        if is_watched and exits:
            for row in (self._rows[step.row] for step in sweep.steps if step.gives):
                for check, value in zip(row.interface.code.operators, row.check_values, strict=False):
                    yield _include(self._observables, [*row.targets(check.factors), *self._records(value)])
                    self._observables += 1

    def _idle_pair(self, pulse: str) -> str:
        """None, since any pair may hold another part's qubits."""
        return ""

    def _logical(self, index: int, sweep: Sweep, product: stim.PauliString) -> str:
        """A row that is about to enter has no operator yet."""
        factors = ((sweep.steps[qubit].row, "IXYZ"[product[qubit]]) for qubit in product.pauli_indices())
        return _include(index, self.logical_targets(factor for factor in factors if factor[0] in self._rows))

    def _rotation(self, action: str, site: int, angle: float, sign: set[int]) -> Sequence[str]:
        """Faults are Paulis, so all that matters is whether they reverse the angle."""
        if self._rotation_observable is None:
            return []
        return [_include(self._rotation_observable, [f"{ROTATIONS[action][0]}{site}", *self._records(sign)])]


def _include(observable: int, targets: Sequence[str]) -> str:
    return f"OBSERVABLE_INCLUDE({observable}) {' '.join(targets)}"
