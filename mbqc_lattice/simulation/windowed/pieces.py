"""What faults do to one part of a sweep, and what errors from the sweep before do to it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import stim

from ...codes.patch import PatchCode
from ...errors import InputError
from ...machine.noise import Noise
from ...schedule.grid_expand import expanded
from ...schedule.schedule import Schedule
from ...support.arrays import Flags, find, ints
from ...support.gf2 import Span
from ...verification.patches.logical_flows import logical_flows
from ...verification.patches.parts import on_its_own_lattice
from .circuits import Piece, window_circuit

MOST_ATTEMPTS = 10_000


class LogicalFault(NamedTuple):
    """An X or a Z on a row after the part, a wrong `result` of a measurement, or a reversed `angle`."""

    kind: str
    number: int  # among the part's rows, or its measurements


class PieceModel:
    """Flips are tables by shot. Their columns are the detectors, then the logical flows, then the exits."""

    def __init__(self, schedule: Schedule, code: PatchCode, noise: Noise, piece: Piece) -> None:
        from scipy.sparse import csr_array

        self.circuit = window_circuit(schedule, noise, [[piece]], closed=False)
        sweep = expanded(on_its_own_lattice(schedule, piece.part), piece.part.sweep, 0, piece.layers)
        flows, checks = logical_flows(sweep), len(code.check_sites)
        self.detectors, self.flows = len(sweep.detectors.signals), len(flows)
        self.inputs = [index for index, step in enumerate(sweep.steps) if step.reads]
        self.outputs = [index for index, step in enumerate(sweep.steps) if step.writes]
        self.checked = sweep.detectors.signals.searchsorted(ints([signal for signal, _ in sweep.checks]))
        self.equivalents = _equivalent_faults(flows, bool(sweep.rotations and self.inputs))

        # An error that comes in acts like a wrong value for each check that it trips.
        seeds = list(enumerate(sweep.detectors.signals.tolist()))
        for column, flow in enumerate(flows, self.detectors):
            after = flow.output_copy()
            seeds += ((column, sweep.measures[measurement].signal) for measurement in flow.measurements_copy())
            for bit, paulis in enumerate(("YZ", "XY"), checks):
                seeds += ((column, sweep.steps[qubit].frame_out + bit) for qubit in after.pauli_indices(paulis))
        signs = [sign for layer in sweep.layers for sign in layer.signs[layer.signs >= 0].tolist()]
        seeds += ((self.detectors + self.flows - 1, sign) for sign in signs)
        exits = [sweep.steps[index].frame_out + check for index in self.outputs for check in range(checks)]
        seeds += enumerate(exits, self.detectors + self.flows)
        columns, leaves = sweep.signals.leaves(*ints(seeds).reshape(-1, 2).T)
        entries = ints([sweep.steps[index].frame_in + check for index in self.inputs for check in range(checks)])
        position, is_entry = find(entries, leaves)
        ones, shape = np.ones(is_entry.sum(), np.uint8), (len(entries), self.detectors + self.flows + len(exits))
        self._response = csr_array((ones, (position[is_entry], columns[is_entry])), shape=shape)

    def own_flips(self, shots: int, random: np.random.Generator) -> Flags:
        sampler = self.circuit.compile_detector_sampler(seed=int(random.integers(2**63)))
        flips: Flags = sampler.sample(shots, append_observables=True)
        return flips

    def until_passed(self, shots: int, random: np.random.Generator) -> tuple[Flags, np.ndarray]:
        """The flips of each shot's attempt that passes, and how many attempts that took."""
        flips, attempts = self.own_flips(shots, random), np.ones(shots, np.int64)
        failing = np.flatnonzero(flips[:, self.checked].any(axis=1))
        while len(failing):
            if attempts.max() >= MOST_ATTEMPTS:
                raise InputError(f"at these rates a magic state fails its checks {MOST_ATTEMPTS:,} times in a row")
            flips[failing] = self.own_flips(len(failing), random)
            attempts[failing] += 1
            failing = failing[flips[failing][:, self.checked].any(axis=1)]
        return flips, attempts

    def response(self, entries: Flags) -> Flags:
        """The flips that wrong values of the incoming checks cause."""
        sums: np.ndarray = entries.view(np.uint8) @ self._response
        return sums % 2 == 1


def _equivalent_faults(flows: list[stim.Flow], reads_at_angle: bool) -> list[list[LogicalFault]]:
    """For each flow, logical faults that flip it and no other."""
    flipped: dict[LogicalFault, int] = {LogicalFault("angle", 0): reads_at_angle << max(0, len(flows) - 1)}
    for number, flow in enumerate(flows):
        after = flow.output_copy()
        faults = [LogicalFault("result", measurement) for measurement in flow.measurements_copy()]
        faults += (
            LogicalFault(kind, q) for kind, paulis in (("X", "YZ"), ("Z", "XY")) for q in after.pauli_indices(paulis)
        )
        for fault in faults:
            flipped[fault] = flipped.get(fault, 0) ^ 1 << number
    # The low bits record which faults were combined.
    span, count = Span(), len(flipped)
    for index, effect in enumerate(flipped.values()):
        if (rest := span.remainder(effect << count | 1 << index)) >> count:
            span.add(rest)
    masks = (span.remainder(1 << number + count) for number in range(len(flows)))
    return [[fault for index, fault in enumerate(flipped) if mask >> index & 1] for mask in masks]
