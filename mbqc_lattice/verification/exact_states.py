"""Compares what two programs leave behind: their classical bits and their output qubits, jointly.

These methods can prove programs different, which cancellation cannot. Each gives None where it does not apply.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import stim

from ..program import gates
from ..program.branching import EndlessLoopError, branches
from ..program.classical import TRUE, evaluate
from ..program.clifford import are_clifford, linear_circuit
from ..program.model import GATE, MEASURE, PREPARE, Interface, Program, Recorder
from ..program.statevector import StateVector
from ..support.cliffords import instructions_of

MOST_AMPLITUDES = 2**22
SAME_STATE = 1e-10  # a smaller distance is rounding
_ENDS = "of the final bits and qubits"
_MOST_WORK = 2**33
_MOST_STEPS = 2_000_000
_MOST_TABLEAU_QUBITS = 8192


def _fused(program: Program) -> Program:
    """The same program, with each run of plain gates on a wire multiplied into one."""
    if program.loops:
        return program
    recorder = Recorder()
    waiting: dict[int, gates.Gate] = {}
    for kind, wire, other, gate, when in program:
        if kind == GATE and when == TRUE:
            waiting[wire] = gates.multiply(gate, waiting.get(wire, gates.IDENTITY))
            continue
        for end in {wire, wire if kind in (PREPARE, GATE, MEASURE) else other} & waiting.keys():
            recorder.add(GATE, end, 0, waiting.pop(end))
        recorder.add(kind, wire, other, gate, when)
    for wire, gate in waiting.items():
        recorder.add(GATE, wire, 0, gate)
    return recorder.program(program.interface)


class StateDistance(NamedTuple):
    """Bounds on the trace distance between the final states of two programs that start from |0...0>."""

    least: float
    most: float
    method: str


def state_distance(first: Program, second: Program) -> StateDistance | None:
    if (same := same_stabilizers(first, second)) is not None:
        method = f"stabilizer groups {_ENDS}; a gate within 1e-11 of a Clifford gate counts as that gate"
        rounding = 1e-11 * (len(first) + len(second))
        # If the groups differ, some Pauli product is certain in one state, and is random or opposite in the other.
        return StateDistance(0, rounding, method) if same else StateDistance(0.5 - rounding, 1, method)
    if (distance := ensemble_distance(first, second)) is None:
        return None
    method = f"state vectors {_ENDS}; their trace distance is {distance:.1e}"
    return StateDistance(0, SAME_STATE, method) if distance < SAME_STATE else StateDistance(distance, distance, method)


def same_stabilizers(first: Program, second: Program) -> bool | None:
    groups = [_stabilizers(_fused(program)) for program in (first, second)]
    return None if None in groups else groups[0] == groups[1]


def output_stabilizers(program: Program) -> list[stim.PauliString] | None:
    """In echelon form, on the bits and then the output qubits."""
    generators = _stabilizers(_fused(program))
    return None if generators is None else list(map(stim.PauliString, generators))


def pure_stabilizers(program: Program) -> list[stim.PauliString] | None:
    """If the program has no bits, and leaves its qubits in one stabilizer state."""
    generators = None if program.interface.bits else output_stabilizers(program)
    return generators if generators and len(generators) == len(program.interface.outputs) else None


def _stabilizers(program: Program) -> list[str] | None:
    """The canonical stabilizers of the mixed state on the bits and the output qubits."""
    interface = program.interface
    outputs = [wire for wire in interface.outputs if wire is not None]
    linear = linear_circuit(program) if are_clifford(program) else None
    if linear is None or any(not bit.variables <= linear[1].keys() for bit in interface.bits):
        return None
    circuit, records = linear
    # Purify: each outcome is kept in its own qubit. Qubits to be traced out come first.
    first_record = interface.wires
    first_kept = first_record + len(records)
    total = first_kept + len(interface.bits) + len(outputs)
    if total > _MOST_TABLEAU_QUBITS:
        return None
    simulator = stim.TableauSimulator()
    simulator.set_num_qubits(total)
    record = first_record
    for instruction in instructions_of(circuit):
        targets = [record + t.value if t.is_measurement_record_target else t.value for t in instruction.targets_copy()]
        if instruction.name == "M":
            for wire in targets:
                simulator.swap(wire, record)
                record += 1
        elif instruction.name != "R":
            simulator.do(stim.CircuitInstruction(instruction.name, targets))
    for index, bit in enumerate(interface.bits, first_kept):
        for variable in bit.variables:
            simulator.cx(first_record + records[variable], index)
        if bit.flip:
            simulator.x(index)
    for index, wire in enumerate(outputs, first_kept + len(interface.bits)):
        simulator.swap(wire, index)
    generators = (str(generator) for generator in simulator.canonical_stabilizers())
    return [text[0] + text[1 + first_kept :] for text in generators if not text[1 : 1 + first_kept].strip("_")]


def expectations(program: Program, operators: Sequence[stim.PauliString]) -> tuple[list[float], str] | None:
    """The mean of each operator on the output qubits, over all runs; and how that was found."""
    if (generators := output_stabilizers(program)) is not None:
        on_bits = stim.PauliString(len(program.interface.bits))
        rests = (remainder_in(generators, on_bits + operator) for operator in operators)
        return [0.0 if rest.weight else float(rest.sign.real) for rest in rests], ", in stabilizer groups"
    if len(program.interface.bits) > 62 or (ensemble := _ensemble(program)) is None:
        return None
    return [_mean_in_vectors(ensemble[1], operator) for operator in operators], ", on state vectors"


def remainder_in(
    generators: Sequence[stim.PauliString], operator: stim.PauliString, places: float = math.inf
) -> stim.PauliString:
    """The operator times those generators that clear its first so many places, as far as they can.

    The generators are in echelon form, so each in turn either clears its first place or is not needed.
    """
    for generator in generators:
        first = generator.pauli_indices()[0]
        if first < places and operator[first] in ((1, 2) if generator[first] in (1, 2) else (2, 3)):
            operator = operator * generator
    return operator


def _mean_in_vectors(states: np.ndarray, operator: stim.PauliString) -> float:
    """The first output is the least significant bit of an index."""
    xs, zs = (sum(1 << qubit for qubit in operator.pauli_indices(letters)) for letters in ("XY", "YZ"))
    indices = np.arange(states.shape[1])
    phases = operator.sign * 1j ** (xs & zs).bit_count() * (1 - 2.0 * (np.bitwise_count(indices & zs) % 2))
    return float(np.vdot(states[:, indices ^ xs], states * phases).real)


def ensemble_distance(first: Program, second: Program) -> float | None:
    """The trace distance between their final states, which bounds how much any probability differs."""
    if len(first.interface.bits) > 62 or (ours := _ensemble(first)) is None or (theirs := _ensemble(second)) is None:
        return None
    keys, states = (np.concatenate(parts) for parts in zip(ours, theirs, strict=True))
    signs = np.repeat((1.0, -1.0), (len(ours[0]), len(theirs[0])))
    _, groups = np.unique(keys, return_inverse=True)
    if states.shape[1] == 1:
        return float(np.abs(np.bincount(groups, signs * np.abs(states[:, 0]) ** 2)).sum() / 2)
    members = defaultdict(list)
    for index in np.flatnonzero(np.abs(states).max(axis=1) > 1e-14).tolist():
        members[groups[index]].append(index)
    if max(min(len(indices), states.shape[1]) for indices in members.values()) > 2048:
        return None
    distance = 0.0
    for indices in members.values():
        # The difference of the two density matrices, in a basis of the states' span.
        span = np.asarray(np.linalg.qr(states[indices].T, mode="r"))
        distance += float(np.abs(np.linalg.eigvalsh((span * signs[indices]) @ span.conj().T)).sum() / 2)
    return distance


def _ensemble(program: Program) -> tuple[np.ndarray, np.ndarray] | None:
    """For every run: its bits as a number, and the unnormalised state of the output qubits."""
    program = _fused(program)
    interface = program.interface
    outputs = [wire for wire in interface.outputs if wire is not None]
    size = 2**interface.wires
    if size > MOST_AMPLITUDES or size * len(program) > _MOST_WORK:
        return None
    keys, states = [], []
    try:
        for branch in branches(program, StateVector(), 1.0, lambda weight, chance: weight * chance):
            amplitudes = branch.state.amplitudes([*outputs, *branch.deferred]) * np.sqrt(branch.weight)
            runs = np.arange(1 << len(branch.deferred))
            values = {variable: runs >> bit & 1 == 1 for bit, variable in enumerate(branch.deferred.values())}
            keys.append(_bits_as_numbers(interface, branch.values | values, len(runs)))
            states.append(amplitudes.reshape(len(runs), -1))
            steps = len(states) * len(program)
            if len(states) * size > MOST_AMPLITUDES or steps > _MOST_STEPS or steps * size > _MOST_WORK:
                return None
    except EndlessLoopError:
        return None
    return np.concatenate(keys), np.concatenate(states)


def _bits_as_numbers(interface: Interface, values: dict, runs: int) -> np.ndarray:
    numbers = np.zeros(runs, np.int64)
    for index, bit in enumerate(interface.bits):
        numbers |= np.asarray(evaluate(bit, interface.products, values), np.int64) << index
    return numbers
