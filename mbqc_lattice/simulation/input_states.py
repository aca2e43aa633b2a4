"""The state that a user gives to a schedule's open inputs."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, located
from ..program import gates
from ..program.model import GATE, PREPARE, Program, Recorder
from ..program.statevector import StateVector
from ..support.files import TextFile, read_bytes
from ..support.objects import is_a
from ..support.values import numpy_value
from ..support.wording import counted

# Qiskit's labels, each with the Clifford gate that makes it from |0>.
_LABELS = {"0": "I", "1": "X", "+": "H", "-": "SQRT_Y_DAG", "r": "SQRT_X_DAG", "l": "SQRT_X"}
_ROUNDING = 1e-6  # of a norm, as it is when amplitudes are typed or stored in single precision


class Started(NamedTuple):
    """A program with its inputs given. If they are entangled, it does not prepare their wires."""

    program: Program
    wires: tuple[int, ...] = ()
    amplitudes: np.ndarray | None = None  # of those wires, the least significant first

    def state_vector(self) -> StateVector:
        return StateVector() if self.amplitudes is None else StateVector(self.amplitudes.copy(), self.wires)


def started(program: Program, input_state: Any) -> Started:
    """None leaves the inputs in |0>."""
    wires = program.interface.inputs
    if input_state is None:
        return Started(program)
    if not wires:
        raise InputError("this schedule has no open inputs to take a state: compile it with --inputs open")
    given = _read(input_state, len(wires))
    is_product = isinstance(given, list)
    waiting, recorder, places = dict(zip(wires, range(len(wires)), strict=True)), Recorder(), []
    for instruction in program:
        places.append(len(recorder))
        qubit = waiting.pop(instruction[1], None) if instruction[0] == PREPARE else None
        if qubit is None or is_product:
            recorder.add(*instruction)
        if qubit is not None and isinstance(given, list):
            recorder.add(GATE, instruction[1], 0, given[qubit])
    places.append(len(recorder))
    loops = tuple(loop._replace(start=places[loop.start], end=places[loop.end]) for loop in program.loops)
    closed = replace(recorder.program(replace(program.interface, inputs=())), loops=loops)
    return Started(closed) if isinstance(given, list) else Started(closed, wires, given)


def _read(state: Any, qubits: int) -> list[gates.Gate] | np.ndarray:
    """A gate on |0> for each qubit, or else amplitudes in Qiskit's order."""
    if isinstance(state, os.PathLike) or (isinstance(state, str) and "." in state):
        name, data = read_bytes(state)
        with located(name):
            return _amplitudes(numpy_value(TextFile(name, ""), data), qubits)
    if isinstance(state, str):
        return _from_label(state, qubits)
    if is_a(state, "graphix", "State"):
        state = [state] * qubits
    if isinstance(state, Sequence) and state and all(is_a(one, "graphix", "State") for one in state):
        _check_size(len(state), qubits)
        return [gates.preparing(*one.to_statevector_numpy()) for one in state]
    if is_a(state, "graphix", "Statevector"):
        # Graphix has qubit 0 as the most significant.
        amplitudes = _amplitudes(state.flatten(), qubits)
        return amplitudes.reshape((2,) * qubits).T.ravel()
    if is_a(state, "qiskit", "QuantumState", "QuantumCircuit"):
        state = _from_qiskit(state, qubits)
    return _amplitudes(state, qubits)


def _from_label(text: str, qubits: int) -> list[gates.Gate]:
    label = text.strip().removeprefix("|").rstrip(">⟩").replace("−", "-")
    if wrong := re.search(r"[^01+\-rl]", label):
        raise InputError(f'a label has one of 0, 1, +, -, r and l for each input, and not "{wrong[0]}"')
    _check_size(len(label), qubits)
    return [gates.cliffords()[_LABELS[letter]] for letter in reversed(label)]


def _from_qiskit(state: Any, qubits: int) -> np.ndarray:
    from qiskit.exceptions import QiskitError
    from qiskit.quantum_info import Statevector

    _check_size(state.num_qubits or 0, qubits)
    try:
        if is_a(state, "qiskit", "DensityMatrix"):
            return np.asarray(state.to_statevector().data)
        if is_a(state, "qiskit", "StabilizerState"):
            state = state.clifford.to_circuit()
        return np.asarray(Statevector(state).data)
    except (QiskitError, TypeError) as error:
        raise InputError(f"the input must be one pure state: {error}") from None


def _amplitudes(values: Any, qubits: int) -> np.ndarray:
    try:
        amplitudes = np.array(values, complex).squeeze()
    except (TypeError, ValueError, OverflowError):
        amplitudes = np.zeros(())
    if amplitudes.ndim != 1:
        kinds = 'a vector of amplitudes, a label such as "0+1", or a pure state of Qiskit or graphix'
        raise InputError(f"an input state is {kinds}, not {values!r:.60}")
    if len(amplitudes) != 1 << qubits:
        raise InputError(f"{counted(qubits, 'open input')} need 2^{qubits} amplitudes, not {len(amplitudes):,}")
    if not abs((norm := np.linalg.norm(amplitudes)) - 1) <= _ROUNDING:
        raise InputError(f"the input state has the norm {norm:.7g}, where it must have 1")
    return amplitudes / norm


def _check_size(given: int, qubits: int) -> None:
    if given != qubits:
        cause = f"the input state has {counted(given, 'qubit')}, and the schedule has {counted(qubits, 'open input')}"
        raise InputError(cause)
