"""What a script's layers do, as a circuit on as many qubits as it has outputs and classical bits."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import stim

from ..graphs.pauli_masks import graph_with_gates, mask_of
from ..program import gates
from ..program.classical import Parity
from ..program.model import CZ, GATE, MEASURE, PREPARE, Interface, Program, Recorder
from ..support import limits
from ..support.arrays import ints
from ..support.cliffords import instructions_of
from .tracker import Tracker

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

_TO_Z = {"X": ("H",), "Y": ("S_DAG", "H"), "Z": ()}
_FROM_Z = {"X": ("H",), "Y": ("H", "S"), "Z": ()}


class CircuitGate(NamedTuple):
    name: str  # H, S, S_DAG, Z, CX, CZ or RZ
    qubits: tuple[int, ...]
    angle: float = 0.0  # in half turns


def circuit_gates(tracker: Tracker, places: Sequence[int], inputs: Sequence[int]) -> Iterator[CircuitGate]:
    """Qubit i ends on `places[i]`. Those that are not among the `inputs` start in |0>."""
    limits.check_limit(len(places), limits.QUBITS, "outputs and bits")
    if not tracker.logicals:
        yield from _graph_gates(tracker, places)
        return
    qubits = [*inputs, *sorted(set(range(len(places))).difference(inputs))]  # by wire
    yield from (CircuitGate("H", (qubit,)) for qubit in qubits[len(inputs) : len(tracker.logicals) // 2])
    for turn in tracker.turns:
        yield from _rotation_gates({qubits[wire]: pauli for wire, pauli in turn.axis.items()}, turn.angle)
    for instruction in instructions_of(_tableau(tracker, places, qubits).to_circuit()):
        for group in instruction.target_groups():
            yield CircuitGate(instruction.name, tuple(target.value for target in group))


def _graph_gates(tracker: Tracker, places: Sequence[int]) -> Iterator[CircuitGate]:
    qubits = {place: qubit for qubit, place in enumerate(places)}
    graph = graph_with_gates([stabilizer.given(tracker.plain) for stabilizer in tracker.stabilizers], mask_of(places))
    yield from (CircuitGate("H", (qubit,)) for qubit in qubits.values())
    yield from (CircuitGate("CZ", (qubits[first], qubits[second])) for first, second in graph.edges)
    yield from (CircuitGate(name, (qubits[place],)) for place, names in graph.gates.items() for name in names)


def _rotation_gates(axis: dict[int, str], angle: float) -> Iterator[CircuitGate]:
    first, *others = axis
    ladder = [CircuitGate("CX", (wire, first)) for wire in others]
    yield from (CircuitGate(name, (wire,)) for wire, pauli in axis.items() for name in _TO_Z[pauli])
    yield from (*ladder, CircuitGate("RZ", (first,), angle), *ladder)
    yield from (CircuitGate(name, (wire,)) for wire, pauli in axis.items() for name in _FROM_Z[pauli])


def _tableau(tracker: Tracker, places: Sequence[int], qubits: Sequence[int]) -> stim.Tableau:
    """It takes each wire's X and Z to their images, and the Z of each further qubit to a stabilizer."""
    logicals, stabilizers = (
        [operator.given(tracker.plain).on(ints(places)) for operator in operators]
        for operators in (tracker.logicals, tracker.stabilizers)
    )
    xs, zs = logicals[::2], logicals[1::2]
    completed = stim.Tableau.from_stabilizers(zs + stabilizers)
    partners = []
    for qubit in range(len(zs), len(places)):
        partner = completed.x_output(qubit)
        for x, z in zip(xs, zs, strict=True):
            partner = partner if partner.commutes(x) else partner * z
        partners.append(partner)
    xs, zs, wires = xs + partners, zs + stabilizers, ints(qubits).argsort().tolist()
    return stim.Tableau.from_conjugated_generators(xs=[xs[wire] for wire in wires], zs=[zs[wire] for wire in wires])


def interface_of(inputs: tuple[int, ...], outputs: int, bits: int) -> Interface:
    """The wires after the outputs are read into the bits."""
    return Interface(outputs + bits, tuple(range(outputs)), tuple(map(Parity.of, range(bits))), inputs=inputs)


def as_program(circuit: Sequence[CircuitGate], interface: Interface) -> tuple[Program, list[int]]:
    """With the index of each rotation."""
    recorder, rotations = Recorder(), []
    for wire in range(interface.wires):
        recorder.add(PREPARE, wire)
    for name, qubits, angle in circuit:
        if name == "RZ":
            rotations.append(len(recorder))
            recorder.add(GATE, qubits[0], 0, gates.rz(angle))
        elif name == "CZ":
            recorder.add(CZ, qubits[0], qubits[1])
        elif name == "CX":
            recorder.add(GATE, qubits[1], 0, gates.H)
            recorder.add(CZ, qubits[0], qubits[1])
            recorder.add(GATE, qubits[1], 0, gates.H)
        else:
            recorder.add(GATE, qubits[0], 0, gates.cliffords()[name])
    for variable, wire in enumerate(range(len(interface.outputs), interface.wires)):
        recorder.add(MEASURE, wire, variable)
    return recorder.program(interface), rotations


def as_qiskit(circuit: Sequence[CircuitGate], interface: Interface) -> QuantumCircuit:
    from qiskit import QuantumCircuit

    bits = len(interface.bits)
    result = QuantumCircuit(interface.wires, bits) if bits else QuantumCircuit(interface.wires)
    for name, qubits, angle in circuit:
        method = getattr(result, "sdg" if name == "S_DAG" else name.lower())
        method(*((math.pi * angle,) if name == "RZ" else ()), *qubits)
    for bit in range(bits):
        result.measure(len(interface.outputs) + bit, bit)
    return result
