"""Stim circuits for a few parts of consecutive sweeps, cut out of a schedule.

Patches that come from outside start with a perfect round. The observables belong to the first sweep. They are each
part's logical flows, and its exits: for each check of each patch, whether the value carried on is wrong.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import stim

from ...exports.stim_patches import PatchWriter
from ...machine.layers import ROTATIONS, Site
from ...machine.noise import Noise
from ...machine.state import LIVE, Machine
from ...schedule.grid_expand import PatchSweep, expanded
from ...schedule.schedule import Schedule
from ...verification.patches.logical_flows import logical_flows
from ...verification.patches.parts import Part


class Piece(NamedTuple):
    """A part, with the layers of its whole sweep, through all of which it suffers noise."""

    part: Part
    layers: frozenset[int]
    waits: frozenset[int] = frozenset()

    @property
    def key(self) -> tuple[object, ...]:
        return self.layers, self.waits, *self.part.key


def window_circuit(
    schedule: Schedule, noise: Noise, sweeps: Sequence[Sequence[Piece]], closed: bool, exits: bool = True
) -> stim.Circuit:
    """Detectors and observables come piece by piece. A `closed` window ends with a perfect round of what is left."""
    parts = [piece.part for pieces in sweeps for piece in pieces]
    left, top = (min(part.corner[axis] for part in parts) for axis in range(2))
    right, bottom = (max(part.corner[axis] + part.size[axis] for part in parts) for axis in range(2))
    writer = _WindowWriter(replace(schedule, width=right - left, height=bottom - top, dead=()), noise)
    lines = [
        line
        for index, pieces in enumerate(sweeps)
        for piece in pieces
        for line in writer.piece(piece, (left, top), is_watched=not index, exits=exits)
    ]
    return stim.Circuit("\n".join((*lines, *(writer.perfect_round() if closed else ()))))


class _WindowWriter(PatchWriter):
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
            yield from self._perfect_start(step.row, step.reads) if step.reads and step.row not in self._blocks else ()
        flows = list(enumerate(logical_flows(sweep), self._observables)) if is_watched else []
        self._observables += len(flows)
        self._rotation_observable = flows[-1][0] if flows and sweep.rotations else None
        for index, flow in flows:
            yield self._logical(index, sweep, flow.input_copy())
        yield self.sweep_text(replace(sweep, waits=piece.waits), self.noise)
        for index, flow in flows:
            yield self._logical(index, sweep, flow.output_copy())
            for measurement in flow.measurements_copy():
                yield _include(index, self._records(self._variables[measures[measurement].variable]))
        for step in sweep.steps if is_watched and exits else ():
            for check, value in enumerate(self._checks[step.row] if step.writes else ()):
                yield _include(self._observables, [*self._check_targets(check, step.writes), *self._records(value)])
                self._observables += 1

    def _idle_pair(self, pulse: str) -> str:
        """None, since any pair may hold another part's qubits."""
        return ""

    def _check_targets(self, check: int, block: tuple[int, ...]) -> list[str]:
        return [f"{pauli}{block[qubit]}" for qubit, pauli in self._code.support(check)]

    def _perfect_start(self, row: int, block: tuple[int, ...]) -> Iterator[str]:
        checks = range(len(self._code.check_sites))
        yield "MPP " + " ".join("*".join(self._check_targets(check, block)) for check in checks)
        self._blocks[row], self._checks[row] = block, [{self._measured + check} for check in checks]
        self._measured += len(checks)

    def _logical(self, index: int, sweep: PatchSweep, product: stim.PauliString) -> str:
        """A row that is about to enter has no operator yet."""
        factors = [
            (sweep.steps[qubit].row, pauli)
            for qubit in product.pauli_indices()
            for pauli in ("", "X", "XZ", "Z")[product[qubit]]
        ]
        return _include(index, self.logical_targets(factor for factor in factors if factor[0] in self._blocks))

    def _rotation(self, action: str, site: int, angle: float, sign: set[int]) -> Sequence[str]:
        """Faults are Paulis, so all that matters is whether they reverse the angle."""
        if self._rotation_observable is None:
            return []
        return [_include(self._rotation_observable, [f"{ROTATIONS[action][0]}{site}", *self._records(sign)])]


def _include(observable: int, targets: Sequence[str]) -> str:
    return f"OBSERVABLE_INCLUDE({observable}) {' '.join(targets)}"
