"""Joo and Feder's circuits for the five-qubit code (arXiv:0908.0768), in their logical basis.

Their qubit i is stim's qubit i - 1. In a state vector, their qubit 1 is the most significant bit.
"""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import stim

from ..errors import InputError
from ..support.cliffords import instructions_of, matrix_of
from .stabilizer import StabilizerCode, pauli_text

__all__ = [
    "Correction",
    "apply",
    "cluster_circuit",
    "correction_table",
    "decoder",
    "e1",
    "e2",
    "encoder",
    "horseshoe_circuit",
    "logical_state",
    "teleport",
]


def _pairs(gate: str, pairs: Sequence[tuple[int, int]]) -> stim.Circuit:
    return stim.Circuit("\n".join(f"{gate} {first} {second}" for first, second in pairs))


def e1(first: int = 0) -> stim.Circuit:
    """The first half of the encoder (Fig. 4): a star of CZs.

    Args:
        first: The first of the five qubits.

    Returns:
        A stim circuit.

    Examples:
        >>> from mbqc_lattice.codes import pentagon
        >>> print(pentagon.e1()[2])
        CZ 0 1 0 2 0 3 0 4
    """
    block = range(first, first + 5)
    star = _pairs("CZ", [(first, other) for other in block[1:]])
    return stim.Circuit(f"Z {first}\nH {' '.join(map(str, block))}") + star + stim.Circuit(f"H {first}")


def e2(first: int = 0) -> stim.Circuit:
    """The second half of the encoder: the pentagon's CZs.

    Args:
        first: The first of the five qubits.

    Returns:
        A stim circuit.

    Examples:
        >>> from mbqc_lattice.codes import pentagon
        >>> print(pentagon.e2())
        CZ 0 1 1 2 2 3 3 4 4 0
    """
    return _pairs("CZ", [(first + index, first + (index + 1) % 5) for index in range(5)])


def encoder(first: int = 0) -> stim.Circuit:
    """Takes a state on the first qubit, with the next four in |0>, to the logical state.

    Args:
        first: The first of the five qubits.

    Returns:
        A stim circuit.

    Examples:
        >>> from mbqc_lattice.codes import pentagon
        >>> pentagon.encoder() == pentagon.e1() + pentagon.e2()
        True
    """
    return e1(first) + e2(first)


def decoder(first: int = 0) -> stim.Circuit:
    """Leaves the state on the first qubit, and the syndrome on the next four.

    Args:
        first: The first of the five qubits.

    Returns:
        A stim circuit.

    Examples:
        >>> from mbqc_lattice.codes import pentagon
        >>> pentagon.decoder() == pentagon.encoder().inverse()
        True
    """
    return encoder(first).inverse()


def link(first: int, target: int) -> stim.Circuit:
    """The GHZ operation: a CZ from each qubit of a block to one other qubit."""
    return _pairs("CZ", [(qubit, target) for qubit in range(first, first + 5)])


def cluster_circuit() -> stim.Circuit:
    """Fig. 5 up to Eq. 17: the logical two-qubit cluster, from a state on qubit 0.

    Returns:
        A stim circuit.

    Examples:
        >>> from mbqc_lattice.codes import pentagon
        >>> pentagon.cluster_circuit().num_qubits
        10
    """
    return encoder(0) + stim.Circuit("H 5") + link(0, 5) + encoder(5)


def horseshoe_circuit(shortcut: bool = True) -> stim.Circuit:
    """The logical four-qubit cluster A-B-C-D, from states on qubits 0 and 15.

    Args:
        shortcut: Whether one CZ joins B and C before they are encoded, as in Fig. 10. Otherwise each block is
            encoded and then linked to the next, as the paper counts gates.

    Returns:
        A stim circuit.

    Examples:
        >>> from mbqc_lattice.codes import pentagon
        >>> pentagon.horseshoe_circuit().num_qubits
        20
    """
    if shortcut:
        middle = stim.Circuit("H 5 10\nCZ 5 10")
        return encoder(0) + encoder(15) + middle + link(0, 5) + link(15, 10) + encoder(5) + encoder(10)
    return cluster_circuit() + stim.Circuit("H 10") + link(5, 10) + encoder(10) + link(10, 15) + encoder(15)


@cache
def paper_code() -> StabilizerCode:
    """The code with the decoder's four syndrome bits as its generators."""
    tableau = stim.Tableau.from_circuit(encoder())
    stabilizers = tuple(pauli_text(tableau.z_output(qubit)) for qubit in range(1, 5))
    return StabilizerCode("five-qubit", stabilizers, ("XXXXX",), ("ZZZZZ",))


class Correction(NamedTuple):
    """One line of Table I.

    Attributes:
        error: Such as "X3", or "I" for none.
        syndrome: The outcomes of qubits 2 to 5.
        outcome: What the decoded qubit has suffered: "I", "X", "Z" or "XZ".

    Examples:
        >>> from mbqc_lattice.codes import pentagon
        >>> pentagon.correction_table()[3].syndrome
        '1010'
    """

    error: str
    syndrome: str
    outcome: str


def correction_table() -> list[Correction]:
    """Table I, found by sending each error through the decoder.

    Returns:
        A line for no error, and one for each of the 15 single-qubit errors.

    Examples:
        >>> from mbqc_lattice.codes import pentagon
        >>> pentagon.correction_table()[3]
        Correction(error='X3', syndrome='1010', outcome='X')
    """
    table = []
    for name in ("I", *(f"{pauli}{qubit}" for pauli in "XYZ" for qubit in range(1, 6))):
        xs, zs = _error(name).after(decoder()).to_numpy()
        outcome = "X" * bool(xs[0]) + "Z" * bool(zs[0]) or "I"
        table.append(Correction(name, "".join("01"[bool(bit)] for bit in xs[1:]), outcome))
    return table


def _error(name: str) -> stim.PauliString:
    error = stim.PauliString(5)
    if name != "I":
        if len(name) != 2 or name[0] not in "XYZ" or name[1] not in "12345":
            raise InputError(f'an error is "I", or X, Y or Z with a qubit from 1 to 5, not "{name}"')
        error[int(name[1]) - 1] = name[0]
    return error


def apply(circuit: stim.Circuit, state: Sequence[complex] | np.ndarray) -> np.ndarray:
    """Run a unitary circuit on a state vector.

    Args:
        circuit: The circuit.
        state: The vector. If the circuit has more qubits, they are added in |0>.

    Returns:
        The new vector.

    Examples:
        >>> from mbqc_lattice.codes import pentagon
        >>> len(pentagon.apply(pentagon.encoder(), [1, 0]))
        32
    """
    vector = np.asarray(state, complex)
    qubits = max(circuit.num_qubits, len(vector).bit_length() - 1)
    tensor = np.kron(vector, np.eye(1, 2**qubits // len(vector))[0]).reshape((2,) * qubits)
    for instruction in instructions_of(circuit):
        matrix = matrix_of(instruction.name)
        # Stim's matrices are in single precision, but every entry has the same size or is 0.
        matrix /= np.linalg.norm(matrix[0])
        for group in instruction.target_groups():
            axes = [target.value for target in reversed(group)]
            moved = np.moveaxis(tensor, axes, range(len(axes)))
            tensor = np.moveaxis((matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape), range(len(axes)), axes)
    return tensor.ravel()


def logical_state(alpha: complex, beta: complex) -> np.ndarray:
    """α|0_L> + β|1_L>, made by the encoder.

    Args:
        alpha: The amplitude of |0_L>.
        beta: The amplitude of |1_L>.

    Returns:
        A vector of 32 amplitudes.

    Examples:
        >>> from mbqc_lattice.codes import pentagon
        >>> int((abs(pentagon.logical_state(1, 0)) > 1e-9).sum())
        16
    """
    return apply(encoder(), [alpha, beta])


def teleport(
    alpha: complex, beta: complex, angle: float, outcome: int = 0, error: str = "I", before_link: bool = False
) -> np.ndarray:
    """Fig. 5: teleport a logical state from block A to block B, with all corrections for an error.

    Args:
        alpha: The amplitude of |0_L>.
        beta: The amplitude of |1_L>.
        angle: Of the rotation, in radians.
        outcome: Of the measurement at that angle.
        error: What strikes block A, such as "X3".
        before_link: Whether it strikes before the link, where an X in the outcome of Table I also leaves a logical
            Z on B. Otherwise it strikes after the link, where Table I alone corrects it.

    Returns:
        Block B's state, which is X^outcome·H·Rz(angle) of α|0_L> + β|1_L>.

    Examples:
        >>> from mbqc_lattice.codes import pentagon
        >>> clean, struck = (pentagon.teleport(1, 0, 0.3, error=error) for error in ("I", "Y2"))
        >>> round(float(abs(clean.conj() @ struck)), 9)
        1.0
    """
    strike = stim.Circuit(
        "\n".join(f"{pauli} {qubit}" for qubit, pauli in enumerate(pauli_text(_error(error)).lstrip("-")))
    )
    joined = stim.Circuit("H 5") + link(0, 5)
    circuit = encoder(0) + (strike + joined if before_link else joined + strike) + encoder(5) + decoder(0)
    state = apply(circuit, [alpha, beta]).reshape(2, 16, 32)
    syndrome = int(np.linalg.norm(state, axis=(0, 2)).argmax())
    suffered = next(row.outcome for row in correction_table() if int(row.syndrome, 2) == syndrome)
    fix = [f"{pauli} 0" for pauli in suffered] + (["Z 1 2 3 4 5"] if before_link and "X" in suffered else [])
    zero, one = apply(stim.Circuit("\n".join(fix)), state[:, syndrome].ravel()).reshape(2, 32)
    result = zero + (-1) ** outcome * cmath.exp(1j * angle) * one
    return result / np.linalg.norm(result)
