"""Finds the gate that a group of logical measurements carries out.

A gadget is the life of some helper patches: they enter, are measured together with one or two of the program's rows,
and are read, and the outcomes flip some frames. It is multiplied out for every combination of outcomes. It is a gate
only if they all give the same unitary.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from ...errors import CheckError
from ...program import gates
from ...program.classical import TRUE, Parity
from ...program.gates import PAULIS, Gate
from ...program.model import CZ, GATE, Instruction
from ...program.pairs import as_two_gates, distance, pair_matrix
from ..check import UndecidedError
from ..miter import TOLERANCE

MOST_QUBITS, MOST_OUTCOMES = 6, 8
_MATRICES = {"X": np.array([[0, 1], [1, 0]]), "Y": np.array([[0, -1j], [1j, 0]]), "Z": np.diag([1, -1])}


class Start(NamedTuple):
    qubit: int
    gate: str


class Measurement(NamedTuple):
    paulis: tuple[tuple[int, str], ...]
    variable: int
    instead: tuple[str, Parity] | None = None  # the Pauli that a readout takes if a parity of earlier outcomes is 1


class Rotation(NamedTuple):
    """About Z."""

    qubit: int
    angle: float


class Correction(NamedTuple):
    qubit: int
    pauli: str
    when: Parity


Event = Start | Rotation | Measurement | Correction


def _applied(matrix: np.ndarray, qubit: int, state: np.ndarray) -> np.ndarray:
    return np.moveaxis(np.tensordot(matrix, state, (1, qubit)), 0, qubit)


def _holds(parity: Parity, values: dict[int, bool]) -> bool:
    return (parity.flip + sum(values[variable] for variable in parity.variables)) % 2 == 1


def _branches(events: tuple[Event, ...], state: np.ndarray, values: dict[int, bool]) -> Iterator[np.ndarray]:
    for index, event in enumerate(events):
        if isinstance(event, Start):
            state = _applied(gates.to_matrix(gates.cliffords()[event.gate]), event.qubit, state)
        elif isinstance(event, Rotation):
            state = _applied(gates.to_matrix(gates.rz(event.angle)), event.qubit, state)
        elif isinstance(event, Correction):
            if _holds(event.when, values):
                state = _applied(_MATRICES[event.pauli], event.qubit, state)
        else:
            turned = state
            for qubit, pauli in event.paulis:
                chosen = event.instead[0] if event.instead and _holds(event.instead[1], values) else pauli
                turned = _applied(_MATRICES[chosen], qubit, turned)
            for outcome, projected in ((False, state + turned), (True, state - turned)):
                if np.linalg.norm(projected) > TOLERANCE:
                    yield from _branches(events[index + 1 :], projected / 2, values | {event.variable: outcome})
            return
    yield state


@lru_cache(maxsize=4096)
def gate_of(events: tuple[Event, ...], rows: int, helpers: int) -> list[Instruction]:
    """Instructions on the qubits 0 and 1. The rows are the first qubits of the events, and the helpers follow."""
    size = 2**rows
    start = np.kron(np.eye(size), np.eye(2**helpers, 1)).reshape(*[2] * (rows + helpers), size)
    unitaries = []
    for state in _branches(events, start, {}):
        # Each helper was read, so its state is a factor of its own.
        table = state.reshape(size, -1, size)
        matrix = table[:, np.linalg.norm(table, axis=(0, 2)).argmax()]
        unitaries.append(matrix * np.sqrt(size) / np.linalg.norm(matrix))
    first = unitaries[0]
    if np.abs(first @ first.conj().T - np.eye(size)).max() > TOLERANCE:
        raise UndecidedError("these measurements are no gate but reveal something of the rows' state")
    if any(distance(first, other) > TOLERANCE for other in unitaries):
        raise CheckError(
            "the gate that these measurements do depends on their outcomes: a correction is missing or wrong"
        )
    if rows < 2:
        return [_single(0, gates.from_matrix(first))] if rows else []
    return _as_link(first)


def _single(qubit: int, gate: Gate) -> Instruction:
    name = gates.clifford_name(gate)
    return GATE, qubit, 0, gates.cliffords()[name] if name else gate, TRUE


def _as_link(unitary: np.ndarray) -> list[Instruction]:
    """As one Pauli controlling another, and then a gate on each row."""
    for axes in product((PAULIS["Z"], PAULIS["X"], PAULIS["Y"]), repeat=2):
        link = [
            *(_single(q, gates.turning_to_z(axis)) for q, axis in enumerate(axes)),
            (CZ, 0, 1, gates.IDENTITY, TRUE),
        ]
        rest = unitary @ pair_matrix(link, 0).conj().T
        if factors := as_two_gates(rest, TOLERANCE):
            return [*link, *(_single(qubit, gate) for qubit, gate in enumerate(factors))]
    raise UndecidedError("these measurements do a two-qubit gate that is not one link")
