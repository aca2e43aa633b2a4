"""Single-qubit Clifford gates, by their names in stim, and what stim's stubs leave untyped."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from typing import cast

import numpy as np
import stim


@cache
def tableaus() -> dict[str, stim.Tableau]:
    gates = stim.gate_data().items()
    names = [name for name, gate in gates if gate.is_unitary and gate.is_single_qubit_gate and name != "I_ERROR"]
    return {name: stim.Tableau.from_named_gate(name) for name in names}


def name_of(tableau: stim.Tableau) -> str:
    return next(name for name, candidate in tableaus().items() if candidate == tableau)


@cache
def then(first: str, second: str) -> str:
    return name_of(tableaus()[first].then(tableaus()[second]))


@cache
def inverse(name: str) -> str:
    return name_of(tableaus()[name].inverse())


@cache
def before(name: str, pauli: str) -> str:
    """The Pauli, with its sign, that the gate turns into this one. It is text such as "-Y"."""
    return str(tableaus()[name].inverse()(stim.PauliString(pauli)))


@cache
def after(name: str, pauli: str) -> str:
    """The Pauli, with its sign, that the gate turns this one into."""
    return before(inverse(name), pauli)


# For each Pauli, a gate that turns it into +Z. Each is its own inverse.
TO_Z = {"X": "H", "Y": "H_YZ", "Z": "I"}
# By axis: the gate that is 0, 1, 2 or 3 quarter turns about it.
QUARTER_TURN_GATES = {"Z": ("I", "S", "Z", "S_DAG"), "X": ("I", "SQRT_X", "X", "SQRT_X_DAG")}
# One gate for each way of permuting the three axes.
ORIENTATIONS = ("I", "H", "S", "SQRT_X", "C_XYZ", "C_ZYX")


@cache
def up_to_paulis(name: str) -> str:
    """The one of `ORIENTATIONS` that differs from this gate by a Pauli."""
    return next(other for other in ORIENTATIONS if then(name, inverse(other)) in ("I", "X", "Y", "Z"))


def matrix_of(name: str) -> np.ndarray:
    """Of any unitary gate, in single precision."""
    return np.asarray(stim.gate_data(name).unitary_matrix, complex)


def instructions_of(circuit: stim.Circuit) -> Iterable[stim.CircuitInstruction]:
    """Of a circuit with no loops."""
    return cast(Iterable[stim.CircuitInstruction], circuit)


def errors_of(model: stim.DetectorErrorModel) -> list[stim.DemInstruction]:
    return [entry for entry in cast(Iterable[stim.DemInstruction], model.flattened()) if entry.type == "error"]
