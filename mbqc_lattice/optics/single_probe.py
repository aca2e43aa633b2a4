"""Measures the parity of some qubits with one probe, and works out exactly how often that goes wrong."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from .branches import Branches
from .detectors import COUNTER, HOMODYNE, Detector, log_overlap
from .displacements import displacements
from .probe import Probe

# Phases grow as the square of the field, so past this a double no longer holds them.
_BRIGHTEST = 3e6


class Errors(NamedTuple):
    readout: float  # the wrong parity is reported
    dephasing: float  # the qubits are disturbed, averaged over the states of one parity


def passes(state: Branches, mode: int, qubits: Sequence[int], scheme: str, probe: Probe) -> Iterator[int]:
    """Run the sequence, and yield each mode that loss makes. The loss of a pass is lumped half-way along it."""
    size = probe.alpha
    for beta in displacements(scheme, len(qubits), probe.theta):
        for place, qubit in enumerate(qubits):
            state.rotate(mode, (-1) ** place * probe.theta, qubit)
            if probe.loss and place == (len(qubits) - 1) // 2:
                yield state.tap(mode, probe.loss)
        size *= math.sqrt(1 - probe.loss)
        if beta:
            state.displace(mode, size * beta)


def _turns(state: Branches, qubits: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    """Each branch's net turn over a whole pass, and up to the loss."""
    sums = np.cumsum([(-1) ** place * state.bit(qubit) for place, qubit in enumerate(qubits)], axis=0)
    return sums[-1], sums[(len(qubits) - 1) // 2]


def _patterns(places: range) -> list[tuple[int, int]]:
    """For each net turn of these qubits, one bit string that gives it, and how many do."""
    up, down = ([place for place in places if place % 2 == side] for side in (0, 1))
    return [
        (sum(1 << place for place in (up[:turn] if turn > 0 else down[:-turn])), math.comb(len(places), ones))
        for ones, turn in enumerate(range(-len(down), len(up) + 1))
    ]


class Calibration:
    """What the sequence does to one bit string of each kind. The receiver needs it to decide and to correct."""

    def __init__(self, scheme: str, weight: int, probe: Probe) -> None:
        self.detector: Detector = COUNTER if scheme == "counting" else HOMODYNE
        self.brightest = probe.alpha * max(1, *map(abs, displacements(scheme, weight, probe.theta)))
        half, qubits = (weight + 1) // 2, range(weight)
        counts = {a | b: m * n for (a, m), (b, n) in product(_patterns(qubits[:half]), _patterns(qubits[half:]))}
        state = Branches(dict.fromkeys(counts, 1))
        mode = state.add_mode(probe.alpha)
        lost = [state.fields[other] for other in passes(state, mode, qubits, scheme, probe)]
        self.ends = state.fields[mode]
        self.turns, self.half_turns = _turns(state, qubits)
        self.phases = np.angle(state.amplitudes)
        dephasing = []
        for parity in (0, 1):
            chosen = self.turns % 2 == parity
            weights = np.array(list(counts.values()))[chosen] / 2 ** (weight - 1)
            # Loss turns each branch by a known mean phase, which is undone. What is left over dephases.
            logs = np.zeros((len(weights),) * 2, complex)
            for field in (field[chosen] for field in lost):
                centre = weights @ field
                self.phases[chosen] += (centre.conjugate() * field).imag
                logs += log_overlap((field - centre)[:, None], field - centre)
            dephasing.append(-weights @ np.expm1(logs).real @ weights)
        even, odd = (complex(self.ends[self.turns == parity][0]) for parity in (0, 1))
        self.high_parity = int(self.detector.mean(odd) > self.detector.mean(even))
        low, high = (even, odd) if self.high_parity else (odd, even)
        self.threshold = self.detector.threshold(low, high)
        self.errors = Errors(sum(self.detector.tails(self.threshold, low, high)) / 2, abs(float(np.mean(dephasing))))

    def parity(self, outcome: float) -> int:
        return self.high_parity ^ int(outcome <= self.threshold)

    def phases_after(self, outcome: float) -> np.ndarray:
        return self.phases + self.detector.log_amplitude(outcome, self.ends).imag

    def has_local_corrections(self) -> bool:
        """Whether Z rotations on single qubits undo the phases, loss aside: they must be linear in the net turn."""
        _, firsts = np.unique(self.turns, return_index=True)
        # One count shows any sign between two ends; a second adds nothing new.
        bends = [np.diff(self.phases_after(outcome)[firsts][side::2], 2) for outcome in (0, 1) for side in (0, 1)]
        return bool(np.abs(np.sin(np.concatenate(bends) / 2)).max(initial=0) < 1e-3)


calibration = lru_cache(maxsize=64)(Calibration)


def check_brightness(field: float) -> None:
    if field > _BRIGHTEST:
        raise InputError(f"a field of {field:.3g} is too bright to simulate; use a larger theta and a smaller alpha")


def measure_parity(state: Branches, qubits: Sequence[int], scheme: str, probe: Probe) -> int:
    """1 if it reads odd. The phases that the probe left on the states of that parity are undone."""
    known = calibration(scheme, len(qubits), probe)
    check_brightness(known.brightest)
    mode = state.add_mode(probe.alpha)
    for lost in passes(state, mode, qubits, scheme, probe):
        state.count_photons(lost)
    outcome = state.detect(mode, known.detector)
    parity = known.parity(outcome)
    # Negative turns index from the end.
    corrections = np.zeros((len(qubits) + 2,) * 2)
    corrections[known.turns, known.half_turns] = -known.phases_after(outcome) * (known.turns % 2 == parity)
    state.shift_phases(corrections[_turns(state, qubits)])
    return parity
