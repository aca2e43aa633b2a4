"""Yamaguchi, Nemoto and Munro's gates and codes, all made from the parity gate. Qubits are counted from 0."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from .branches import Branches
from .detectors import HOMODYNE
from .probe import Probe
from .single_probe import check_brightness, measure_parity

__all__ = [
    "binary_syndrome",
    "correct_bit_flip",
    "correct_shor",
    "encode_bit_flip",
    "encode_pairs",
    "encode_shor",
    "modulo_syndrome",
    "parity_gate",
    "recover_pairs",
    "regrow_pair",
    "symmetrize",
]

Pair = tuple[int, int]
_BLOCKS = ((0, 1, 2), (3, 4, 5), (6, 7, 8))
_LEADERS = (0, 3, 6)
_MULTIPLES = (1, 2, -3)
_FLIPPED_QUBIT = {(1, 0): 0, (1, 1): 1, (0, 1): 2}


def parity_gate(state: Branches, first: int, second: int, probe: Probe) -> int:
    """Measure ZZ. 1 is odd."""
    return measure_parity(state, (first, second), "parity", probe)


def symmetrize(state: Branches, first: int, second: int, probe: Probe) -> int:
    """Measure XX, and make it +1 with a Z on the second qubit. Returns whether that was needed."""
    state.gate("H", first, second)
    odd = parity_gate(state, first, second, probe)
    state.gate("H", first, second)
    state.gate("Z", *[second] * odd)
    return odd


def binary_syndrome(state: Branches, qubits: Sequence[int], probe: Probe) -> tuple[int, int]:
    first, second, third = qubits
    return parity_gate(state, first, second, probe), parity_gate(state, second, third, probe)


def modulo_syndrome(state: Branches, qubits: Sequence[int], probe: Probe) -> tuple[int, int]:
    """The same two bits from one probe, which the qubits turn by θ, 2θ and -3θ."""
    if probe.loss or 3 * probe.theta > math.pi:
        raise InputError("the modulo-4 readout needs no loss, and a theta of at most pi/3")
    check_brightness(probe.alpha)
    mode = state.add_mode(probe.alpha)
    for qubit, multiple in zip(qubits, _MULTIPLES, strict=True):
        state.rotate(mode, multiple * probe.theta, qubit)
    outcome = state.homodyne(mode)
    logs = HOMODYNE.log_amplitude(outcome, probe.alpha * np.exp(1j * probe.theta * np.arange(4)))
    turn = int(logs.real.argmax())
    if not turn:
        return 0, 0
    # The probe turned one way if the odd qubit out is 1, and the other way if it is 0.
    state.shift_phases(-2 * logs[turn].imag * np.sign(_MULTIPLES[turn - 1]) * state.bit(qubits[turn - 1]))
    return next(syndrome for syndrome, place in _FLIPPED_QUBIT.items() if place == turn - 1)


def correct_bit_flip(state: Branches, qubits: Sequence[int], probe: Probe) -> None:
    if any(syndrome := binary_syndrome(state, qubits, probe)):
        state.gate("X", qubits[_FLIPPED_QUBIT[syndrome]])


def encode_bit_flip(state: Branches, qubits: Sequence[int], probe: Probe) -> tuple[int, int]:
    """Encode the first qubit by correction; the others start in |0>. The first is never blamed."""
    state.gate("H", *qubits[1:])
    first, second = binary_syndrome(state, qubits, probe)
    state.gate("X", *[qubits[1]] * first, *[qubits[2]] * (first ^ second))
    return first, second


def encode_shor(state: Branches, probe: Probe) -> None:
    """Qubit 0, into qubits 0 to 8."""
    encode_bit_flip(state, _LEADERS, probe)
    state.gate("H", *_LEADERS)
    for block in _BLOCKS:
        encode_bit_flip(state, block, probe)


def correct_shor(state: Branches, probe: Probe, as_printed: bool = False) -> None:
    """The print leaves out the Z that an odd symmetrizer calls for on its block's first qubit."""
    for leader, *others in _BLOCKS:
        correct_bit_flip(state, (leader, *others), probe)
        if symmetrize(state, others[0], others[1], probe) and not as_printed:
            state.gate("Z", leader)
    state.gate("H", *_LEADERS)
    correct_bit_flip(state, _LEADERS, probe)
    state.gate("H", *_LEADERS)
    for block in _BLOCKS:
        for qubit in block[1:]:
            state.measure(qubit)
        encode_bit_flip(state, block, probe)


def encode_pairs(state: Branches, pairs: Sequence[Pair], probe: Probe) -> None:
    """The Bell-pair erasure code. The first pair's first qubit holds the state, and the rest start in |0>."""
    for leader, _ in pairs[1:]:
        state.gate("H", leader)
        state.gate("X", *[leader] * parity_gate(state, pairs[0][0], leader, probe))
    for pair in pairs:
        symmetrize(state, *pair, probe)


def recover_pairs(state: Branches, partner: int, survivor: Pair) -> None:
    """After a qubit is lost, take its `partner` out of the code. It is left in |0>."""
    state.gate("H", partner)
    state.gate("Z", *survivor * state.measure(partner))


def unpair(state: Branches, pair: Pair) -> None:
    """Eq. 7: the pair's first qubit alone takes the pair's place."""
    state.gate("X", *[pair[0]] * state.measure(pair[1]))


def regrow_pair(state: Branches, survivor: Pair, new: Pair, probe: Probe) -> None:
    """Add two qubits in |0> to the code."""
    unpair(state, survivor)
    encode_pairs(state, (survivor, new), probe)
