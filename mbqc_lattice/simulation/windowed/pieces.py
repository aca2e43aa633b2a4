"""What faults do to one part of a sweep, and what errors from the sweep before do to it."""

from __future__ import annotations

from typing import cast

import numpy as np

from ...errors import InputError
from ...exports.part_circuits import Piece, equivalent_faults, window_circuit
from ...machine.noise import Noise
from ...schedule.schedule import Schedule
from ...support.arrays import Flags, find, ints
from ...verification.stated.logical_flows import logical_flows

MOST_ATTEMPTS = 10_000


class PieceModel:
    """Flips are tables by shot. Their columns are the detectors, then the logical flows, then the exits."""

    def __init__(self, schedule: Schedule, noise: Noise, piece: Piece) -> None:
        from scipy.sparse import csr_array

        self.circuit = window_circuit(schedule, noise, [[piece]], closed=False)
        sweep = piece.expanded(schedule)
        flows, steps = logical_flows(sweep), sweep.steps
        self.detectors, self.flows = len(sweep.detectors.signals), len(flows)
        self.inputs = [index for index, step in enumerate(sweep.steps) if step.reads]
        # By each row that goes out: how many checks it has.
        self.outputs = {index: len(step.gives.check_sites) for index, step in enumerate(steps) if step.gives}
        self.checked = sweep.detectors.signals.searchsorted(ints([signal for signal, _ in sweep.checks]))
        self.equivalents = equivalent_faults(sweep)

        # An error that comes in acts like a wrong value for each check that it trips.
        seeds = list(enumerate(sweep.detectors.signals.tolist()))
        for column, flow in enumerate(flows, self.detectors):
            after = flow.output_copy()
            seeds += ((column, sweep.measures[measurement].signal) for measurement in flow.measurements_copy())
            for bit, paulis in ((-2, "YZ"), (-1, "XY")):
                seeds += ((column, steps[qubit].bits_out[bit]) for qubit in after.pauli_indices(paulis))
        seeds += ((self.detectors + self.flows - 1, sign) for sign in sweep.signs)
        exits = [bit for index in self.outputs for bit in steps[index].bits_out[:-2]]
        seeds += enumerate(exits, self.detectors + self.flows)
        columns, leaves = sweep.signals.leaves(*ints(seeds).reshape(-1, 2).T)
        entries = ints([bit for index in self.inputs for bit in steps[index].bits_in[:-2]])
        position, is_entry = find(entries, leaves)
        ones, shape = np.ones(is_entry.sum(), np.uint8), (len(entries), self.detectors + self.flows + len(exits))
        self._response = csr_array((ones, (position[is_entry], columns[is_entry])), shape=shape)

    def own_flips(self, shots: int, random: np.random.Generator) -> Flags:
        sampler = self.circuit.compile_detector_sampler(seed=int(random.integers(2**63)))
        return cast(Flags, sampler.sample(shots, append_observables=True))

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
