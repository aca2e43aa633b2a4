"""The fault-tolerant parity measurement of Myers et al., section IV. Each probe touches one data qubit at most.

A mode holds a bit c as the coherent state |α exp(icθ)>. Its Z corrections are never applied, only kept as a frame.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from .branches import Branches
from .probe import Probe
from .single_probe import Errors, calibration, check_brightness

ROUNDS, CHECKS = 3, 2
_MOST_ATTEMPTS = 200


def _to_mode(state: Branches, qubit: int, alpha: float, theta: float) -> tuple[int, int]:
    """One-bit teleportation. Returns the mode and its Z frame; the qubit is left in |0>."""
    mode = state.add_mode(alpha)
    state.rotate(mode, theta, qubit)
    state.gate("H", qubit)
    return mode, state.measure(qubit)


def _cat(state: Branches, spare: int, size: int, probe: Probe) -> tuple[list[int], int]:
    state.gate("H", spare)
    mode, frame = _to_mode(state, spare, math.sqrt(size) * probe.alpha, probe.theta)
    return [*(state.tap(mode, 1 / left) for left in range(size, 1, -1)), mode], frame


def _compare(state: Branches, mode: int, qubit: int, probe: Probe) -> int:
    """Whether the mode's bit differs from the qubit. This is the second half of a parity gate."""
    known = calibration("parity", 2, probe)
    state.lose(mode, probe.loss)
    state.rotate(mode, -probe.theta, qubit)
    outcome = state.homodyne(mode)
    differs = known.parity(outcome)
    chosen, corrections = known.turns % 2 == differs, np.zeros(2)
    corrections[(known.half_turns - known.turns)[chosen]] = -known.phases_after(outcome)[chosen]
    state.shift_phases(corrections[state.bit(qubit)])
    return differs


def _ghz(state: Branches, ancillas: Sequence[int], probe: Probe, checks: int) -> int:
    """Put the ancillas in a GHZ state that agrees with `checks` more cats. Returns its sign bit."""
    spare = max(ancillas) + 1
    for _ in range(_MOST_ATTEMPTS):
        modes, sign = _cat(state, spare, len(ancillas), probe)
        for mode, ancilla in zip(modes, ancillas, strict=True):
            state.gate("H", ancilla)
            if _compare(state, mode, ancilla, probe):
                state.gate("X", ancilla)
        agreed = True
        for _ in range(checks):
            modes, frame = _cat(state, spare, len(ancillas), probe)
            sign ^= frame
            agreed &= len({_compare(state, *pair, probe) for pair in zip(modes, ancillas, strict=True)}) == 1
        if agreed:
            return sign
        for ancilla in ancillas:
            state.measure(ancilla)
    raise InputError(f"no cat passed its checks in {_MOST_ATTEMPTS} attempts; use a larger alpha or theta")


def measure_parity(
    state: Branches, qubits: Sequence[int], probe: Probe, rounds: int = ROUNDS, checks: int = CHECKS
) -> int:
    """The majority of `rounds` measurements."""
    check_brightness(probe.alpha * math.sqrt(len(qubits)))
    data = max(state.qubits, max(qubits) + 1)
    ancillas, votes = range(data, data + len(qubits)), 0
    for _ in range(rounds):
        parity = _ghz(state, ancillas, probe, checks)
        for ancilla, qubit in zip(ancillas, qubits, strict=True):
            state.gate("H", ancilla)
            mode, frame = _to_mode(state, ancilla, probe.alpha, probe.theta)
            parity ^= _compare(state, mode, qubit, probe)
            state.shift_phases(math.pi * frame * state.bit(qubit))
        votes += parity
    state.qubits = data
    return int(2 * votes > rounds)


def errors(weight: int, probe: Probe) -> Errors:
    """To leading order, from the errors of one comparison. Misreadings before the data's make a cat be discarded."""
    misread, dephased = calibration("parity", 2, probe).errors
    flipped = (1 - (1 - 2 * misread) ** weight * (1 - 2 * dephased) ** ((1 + CHECKS) * weight)) / 2
    wrong_votes = range(ROUNDS // 2 + 1, ROUNDS + 1)
    outvoted = sum(math.comb(ROUNDS, k) * flipped**k * (1 - flipped) ** (ROUNDS - k) for k in wrong_votes)
    # A misreading leaves a random phase on its qubit.
    per_qubit = -math.expm1(ROUNDS * math.log1p(-min(1 - 1e-16, misread + 2 * dephased - 2 * misread * dephased))) / 2
    return Errors(outvoted, -math.expm1(weight * math.log1p(-per_qubit)))
