"""The gates that an OpenQASM file may use without defining them: Qiskit's, Amazon Braket's and Quantinuum's."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import Gate, library


class LibraryGate(NamedTuple):
    angles: int
    qubits: int
    make: Callable[..., Gate]


def _composed(qubits: int, *parts: tuple[Gate, tuple[int, ...]], phase: float = 0.0) -> Gate:
    circuit = QuantumCircuit(qubits, global_phase=phase)
    for gate, targets in parts:
        circuit.append(gate, targets)
    return circuit.to_gate()


def _phase_on(state: str) -> LibraryGate:
    """A phase on one basis state of two qubits."""
    flips = [(library.XGate(), (qubit,)) for qubit, digit in enumerate(state) if digit == "0"]
    return LibraryGate(1, 2, lambda angle: _composed(2, *flips, (library.CPhaseGate(angle), (0, 1)), *flips))


def _phased_swap(angle: float) -> Gate:
    return _composed(2, (library.SwapGate(), (0, 1)), (library.RZZGate(angle), (0, 1)), phase=angle / 2)


def _molmer_sorensen(first: float, second: float, angle: float) -> Gate:
    """An XX rotation, with each qubit's X turned about Z."""
    before, after = (
        [(library.RZGate(sign * turn), (q,)) for q, turn in enumerate((first, second))] for sign in (-1, 1)
    )
    return _composed(2, *before, (library.RXXGate(angle), (0, 1)), *after)


def _canonical(xx: float, yy: float, zz: float) -> Gate:
    return _composed(2, *((gate, (0, 1)) for gate in (library.RXXGate(xx), library.RYYGate(yy), library.RZZGate(zz))))


QISKIT_GATES = {
    name: LibraryGate(len(gate.params), gate.num_qubits, gate.base_class)
    for name, gate in library.get_standard_gate_name_mapping().items()
    if isinstance(gate, Gate) and gate.num_qubits
}
_ALIASES = {
    "U": "u", "CX": "cx", "phase": "p", "cphase": "cp",
    # Braket
    "i": "id", "si": "sdg", "ti": "tdg", "v": "sx", "vi": "sxdg", "cnot": "cx", "ccnot": "ccx", "cv": "csx", "prx": "r",
    "phaseshift": "p", "cphaseshift": "cp", "xx": "rxx", "yy": "ryy", "zz": "rzz",
    # hqslib1.inc
    "Rz": "rz", "U1q": "r", "RZZ": "rzz",
}  # fmt: skip
GATES = {
    # Some names of qelib1.inc, such as c3x, are not among Qiskit's standard gates.
    **{
        gate.name: LibraryGate(gate.num_params, gate.num_qubits, gate.constructor)
        for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS
        if gate.name != "delay"
    },
    **QISKIT_GATES,
    **{alias: QISKIT_GATES[name] for alias, name in _ALIASES.items()},
    **{f"cphaseshift{state}": _phase_on(state) for state in ("00", "01", "10")},
    "pswap": LibraryGate(1, 2, _phased_swap),
    "xy": LibraryGate(1, 2, lambda angle: library.XXPlusYYGate(-angle)),
    "gpi": LibraryGate(1, 1, lambda angle: _composed(1, (library.RGate(math.pi, angle), (0,)), phase=math.pi / 2)),
    "gpi2": LibraryGate(1, 1, lambda angle: library.RGate(math.pi / 2, angle)),
    "ms": LibraryGate(3, 2, _molmer_sorensen),
    "ZZ": LibraryGate(0, 2, lambda: library.RZZGate(math.pi / 2)),
    "Rxxyyzz": LibraryGate(3, 2, _canonical),
}
