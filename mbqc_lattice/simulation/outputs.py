"""The state that a schedule's layers leave on the logical qubits, and the means of observables in it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
import stim

from ..errors import InputError
from ..frontends.patterns.simplifying import on_few_wires
from ..program import gates
from ..program.branching import AnyState, Branch, branches, most_live_wires
from ..program.classical import TRUE, Parity
from ..program.clifford import StabilizerState, are_clifford, linear_circuit, stim_line
from ..program.model import CZ, GATE, MEASURE, PREPARE, ZZ, Program, Recorder
from ..schedule.schedule import Schedule
from ..support import limits
from .input_states import Started, started
from .observables import Product, Term, read_observable
from .proved_programs import proved_program

_MOST_BRANCHES = 2**16
_MOST_IMPURITY = 1e-10  # one minus the fidelity, which is far above what rounding leaves


def output_state(schedule: Schedule, input_state: Any) -> np.ndarray:
    """In Qiskit's order. The largest amplitude is made real and positive, since the layers fix no global phase."""
    qubits = range(len(schedule.interface.outputs))
    if not qubits:
        raise InputError("the schedule leaves no qubit, so it has no state; `run` counts its bits")
    limits.check_limit(len(qubits), limits.STATE_VECTOR_QUBITS, "qubits for a state vector")
    start = _started(schedule, qubits, input_state)
    state, impurity = None, 0.0
    for chance, amplitudes in _final_amplitudes(start):
        if state is None:
            state = amplitudes[np.linalg.norm(amplitudes, axis=1).argmax()]
            state = state / np.linalg.norm(state)
        impurity += chance * (1 - np.linalg.norm(amplitudes @ state.conj()) ** 2)
        if impurity > _MOST_IMPURITY:
            raise InputError(
                "the output is a mixed state, since it depends on measurements or on qubits that are dropped; "
                "`expectation` and `run` take it, or else remove the program's last measurements"
            )
    assert state is not None
    largest = state[np.abs(state).round(9).argmax()]
    return state * (abs(largest) / largest)


def expectation_value(schedule: Schedule, observable: Any, input_state: Any) -> float:
    terms = read_observable(observable, len(schedule.interface.outputs))
    qubits = sorted({qubit for term in terms for qubit, _ in term.product})
    start = _started(schedule, qubits, input_state)
    program = start.program
    if start.amplitudes is not None or not are_clifford(program):
        bits = {qubit: bit for bit, qubit in enumerate(_held(program))}
        means = (chance * _mean_in(amplitudes, terms, bits) for chance, amplitudes in _final_amplitudes(start))
    elif linear_circuit(program):
        means = (_stabilizer_mean(*found, terms) for found in [_purified(program)])
    else:
        outputs, leaves = program.interface.outputs, _all_branches(program, StabilizerState())
        means = (leaf.weight * _stabilizer_mean(leaf.state.simulator, outputs, terms) for leaf in leaves)
    return float(sum(means)) + 0.0


def _started(schedule: Schedule, qubits: Iterable[int], input_state: Any) -> Started:
    program = proved_program(schedule)
    program = on_few_wires(program) if schedule.nodes else program
    return started(_with_qubits_restored(program, schedule, qubits), input_state)


def _held(program: Program) -> dict[int, int]:
    """By qubit, its wire at the end."""
    return {qubit: wire for qubit, wire in enumerate(program.interface.outputs) if wire is not None}


def _with_qubits_restored(program: Program, schedule: Schedule, qubits: Iterable[int]) -> Program:
    """Each of these that ends measured is made again, from the classical bit that has its outcome.

    The source only says which bit that is. A qubit that the source never touches is |0>.
    """
    outputs = list(program.interface.outputs)
    if not (missing := [qubit for qubit in qubits if outputs[qubit] is None]):
        return program
    source, recorder = schedule.source, Recorder()
    last_variables = dict(source.table[source.table[:, 0] == MEASURE, 1:3].tolist())
    bits = dict(zip(source.interface.bits, program.interface.bits, strict=True))
    for instruction in program:
        recorder.add(*instruction)
    for wire, qubit in enumerate(missing, program.interface.wires):
        outputs[qubit] = wire
        recorder.add(PREPARE, wire)
        if source.interface.outputs[qubit] is None:
            if (bit := bits.get(Parity.of(last_variables.get(source.wire_of(qubit), -1)))) is None:
                raise InputError(f"qubit {qubit} ends measured, and no classical bit keeps its outcome")
            recorder.add(GATE, wire, 0, gates.X, bit)
    interface = replace(program.interface, wires=program.interface.wires + len(missing), outputs=tuple(outputs))
    return replace(recorder.program(interface), loops=program.loops)


def _all_branches(program: Program, state: AnyState) -> Iterator[Branch[AnyState]]:
    for number, branch in enumerate(branches(program, state, 1.0, lambda weight, chance: weight * chance)):
        if number == _MOST_BRANCHES:
            raise InputError(f"the program's conditions give over {_MOST_BRANCHES:,} branches; `run` can sample them")
        yield branch


def _final_amplitudes(start: Started) -> Iterator[tuple[float, np.ndarray]]:
    """Each branch's chance, and its amplitudes. A line is one value of the wires that are measured or dropped."""
    program, wires = start.program, list(_held(start.program).values())
    live = most_live_wires(program, len(start.wires))
    limits.check_limit(live, limits.STATE_VECTOR_QUBITS, "qubits that are live at once in a state vector")
    for branch in _all_branches(program, start.state_vector()):
        yield branch.weight, branch.state.amplitudes([*wires, *branch.deferred]).reshape(-1, 1 << len(wires))


def _mean_in(amplitudes: np.ndarray, terms: list[Term], bits: dict[int, int]) -> float:
    """`bits` gives each qubit's place in the index. Terms that flip the same qubits share one pass over the state."""

    def mask(product: Product, paulis: str) -> int:
        return sum(1 << bits[qubit] for qubit, pauli in product if pauli in paulis)

    indices, total = np.arange(amplitudes.shape[1]), 0.0
    by_flips: dict[int, list[Term]] = {}
    for term in terms:
        by_flips.setdefault(mask(term.product, "XY"), []).append(term)
    for flips, group in by_flips.items():
        overlaps = (amplitudes[:, indices ^ flips].conj() * amplitudes).sum(axis=0)
        for weight, product in group:
            signs = 1.0 - 2 * (np.bitwise_count(indices & mask(product, "YZ")) & 1)
            total += weight * (1j ** mask(product, "Y").bit_count() * (overlaps @ signs)).real
    return total


def _purified(program: Program) -> tuple[stim.TableauSimulator, list[int | None]]:
    """For Clifford gates, and Paulis on parities. A measured wire is kept, and controls those Paulis itself.

    So one stabilizer state holds every branch. Also gives each output's place in it.
    """
    lines, places, records, fresh = list[str](), dict[int, int](), dict[int, int](), count()
    for kind, wire, other, gate, when in program:
        if kind == PREPARE:
            places[wire] = next(fresh)
        elif kind == MEASURE:
            records[other] = places[wire]
        else:
            lines += (f"C{gates.pauli_name(gate)} {records[variable]} {places[wire]}" for variable in when.variables)
            if when.flip:
                lines.append(stim_line((kind, places[wire], places[other] if kind in (CZ, ZZ) else 0, gate, TRUE)))
    limits.check_limit(next(fresh), limits.STABILIZER_QUBITS, "qubits and measurements for one stabilizer state")
    simulator = stim.TableauSimulator()
    simulator.do(stim.Circuit("\n".join(lines)))
    return simulator, [None if wire is None else places[wire] for wire in program.interface.outputs]


def _stabilizer_mean(simulator: stim.TableauSimulator, places: Iterable[int | None], terms: list[Term]) -> float:
    by_qubit = list(places)
    texts = ("*".join(f"{pauli}{by_qubit[qubit]}" for qubit, pauli in term.product) for term in terms)
    means = (simulator.peek_observable_expectation(stim.PauliString(text)) for text in texts)
    return sum(term.weight * mean for term, mean in zip(terms, means, strict=True))
