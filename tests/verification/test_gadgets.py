"""The gate of a group of logical measurements, from its flows, against the matrices of every outcome."""

from functools import reduce
from itertools import product

import numpy as np
import pytest
import stim

from mbqc_lattice import CheckError
from mbqc_lattice.program.classical import Parity
from mbqc_lattice.verification.stated.gadgets import (
    Feedback,
    Measurement,
    NoGateError,
    OpenRotation,
    Preparation,
    gate_of,
)


def about_a_product(paulis, angle):
    """Copy the product to a helper, turn the helper, and read it."""
    helper, factors = len(paulis), tuple(enumerate(paulis))
    return (
        Preparation(helper, "H"),
        Measurement((*factors, (helper, "Z")), 0, False),
        Feedback(helper, "X", Parity.of(0)),
        OpenRotation(helper, angle),
        Measurement(((helper, "X"),), 1, True),
        *(Feedback(row, pauli, Parity.of(1)) for row, pauli in factors),
    )


def t_gate(paulis, angle=0.25):
    """Use up a magic state. The first outcome reverses the angle, which reading the helper in Y makes up for."""
    helper, factors = len(paulis), tuple(enumerate(paulis))
    return (
        Preparation(helper, "H"),
        OpenRotation(helper, angle),
        Measurement((*factors, (helper, "Z")), 0, False),
        Measurement(((helper, "X"),), 1, True, (((helper, "Y"),), Parity.of(0))),
        *(Feedback(row, pauli, Parity.of(1)) for row, pauli in factors),
    )


def matrix(factors, qubits):
    return stim.PauliString("".join(dict(factors).get(qubit, "I") for qubit in range(qubits))).to_unitary_matrix(
        endian="big"
    )


def rotation(axis, angle):
    return np.cos(np.pi * angle / 2) * np.eye(len(axis)) - 1j * np.sin(np.pi * angle / 2) * axis


def operators(events, rows):
    """On the rows, for each combination of outcomes. There is one helper."""
    size = 2**rows
    for outcomes in product((0, 1), repeat=2):

        def holds(when, outcomes=outcomes):
            return (when.flip + sum(outcomes[variable] for variable in when.variables)) % 2

        state = np.kron(np.eye(size), [[0.5**0.5], [0.5**0.5]])
        for event in events[1:]:
            if isinstance(event, OpenRotation):
                state = rotation(matrix([(event.qubit, "Z")], rows + 1), event.angle) @ state
            elif isinstance(event, Measurement):
                paulis = event.instead[0] if event.instead and holds(event.instead[1]) else event.paulis
                state = state + (-1) ** outcomes[event.variable] * matrix(paulis, rows + 1) @ state
            elif holds(event.when):
                state = matrix([(event.qubit, event.pauli)], rows + 1) @ state
        yield state.reshape(size, 2, size)[:, 0]


def are_alike(first, second):
    return abs(np.vdot(first, second)) > (1 - 1e-5) * np.linalg.norm(first) * np.linalg.norm(second)


@pytest.mark.parametrize("seed", range(40))
def test_a_gadget_is_the_gate_of_every_outcome_or_is_refused(seed):
    random = np.random.default_rng(seed)
    paulis = "".join(random.choice(list("XYZ"), random.integers(1, 4)))
    angle = float(random.choice([0.25, -0.25, 0.5, 0.3, 0.75]))
    events = list((about_a_product, t_gate)[seed % 2](paulis, angle))
    if seed % 5 == 0:
        events.remove(next(event for event in events if isinstance(event, Feedback)))
    first, *others = operators(events, len(paulis))
    if not all(are_alike(first, other) for other in others):
        with pytest.raises(CheckError, match="depends on their outcomes"):
            gate_of(tuple(events), len(paulis), 1)
        return
    gate = gate_of(tuple(events), len(paulis), 1)
    turns = [rotation(axis.to_unitary_matrix(endian="big"), angle) for axis, angle in gate.rotations]
    assert are_alike(first, reduce(np.matmul, turns, gate.clifford.to_unitary_matrix(endian="big")))


def test_a_gadget_may_have_any_size():
    paulis = "XYZ" * 20
    gate = gate_of(about_a_product(paulis, 0.3), len(paulis), 1)
    assert gate.rotations == [(stim.PauliString(paulis), 0.3)] and gate.clifford == stim.Tableau(len(paulis))


def test_a_measurement_that_reveals_a_row_is_no_gate():
    events = (Preparation(1, "I"), Measurement(((0, "Z"), (1, "Z")), 0, False), Measurement(((1, "Z"),), 1, True))
    with pytest.raises(NoGateError):
        gate_of(events, 1, 1)
