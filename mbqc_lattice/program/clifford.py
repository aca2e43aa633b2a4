"""Clifford programs, and the stabilizer states that they make."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from typing import cast

import stim

from . import gates
from .classical import TRUE
from .gates import Gate
from .model import CZ, GATE, MEASURE, PREPARE, ZZ, Instruction, Program
from .pauli_columns import PauliColumns

_ZZ_GATES = ("II", "SQRT_ZZ", "Z", "SQRT_ZZ_DAG")


def _zz_name(angle: float) -> str | None:
    quarters = round(2 * angle)
    return _ZZ_GATES[quarters % 4] if abs(angle - quarters / 2) < 1e-11 else None


_clifford_name = lru_cache(maxsize=4096)(gates.clifford_name)


def are_clifford(instructions: Iterable[Instruction]) -> bool:
    turns = ((kind, gate) for kind, _, _, gate, _ in instructions if kind in (GATE, ZZ))
    return all(_clifford_name(gate) if kind == GATE else _zz_name(gate[0]) for kind, gate in turns)


def local_tableau(instruction: Instruction) -> stim.Tableau:
    """Of a Clifford gate or link, with its wires as the qubits 0 and 1."""
    kind, _, _, gate, when = instruction
    return _tableau_of(stim_line((kind, 0, 1, gate, when)))


@cache
def _tableau_of(line: str) -> stim.Tableau:
    return stim.Tableau.from_circuit(stim.Circuit(line))


def stim_line(instruction: Instruction) -> str:
    """Of a Clifford instruction, leaving out its condition."""
    kind, wire, other, gate, _ = instruction
    if kind in (CZ, ZZ):
        return f"{'CZ' if kind == CZ else _zz_name(gate[0])} {wire} {other}"
    return f"{_clifford_name(gate) if kind == GATE else 'R' if kind == PREPARE else 'M'} {wire}"


def zero_stabilizers(wires: Sequence[int], instructions: Iterable[Instruction]) -> PauliColumns:
    """The stabilizers of what these Clifford instructions make of |0...0>. The i-th starts as Z on `wires[i]`."""
    products = PauliColumns()
    for number, wire in enumerate(wires):
        products.add(number, [(wire, "Z")])
    for kind, wire, other, gate, _ in instructions:
        if kind == GATE:
            products.gate(wire, _clifford_name(gate) or "")
            continue
        quarters = round(2 * gate[0]) % 4 if kind == ZZ else 0
        if kind == CZ or quarters % 2:
            products.cz(wire, other)
        for end in (wire, other) if quarters else ():
            products.gate(end, ("I", "S", "Z", "S_DAG")[quarters])
    return products


def undone(instructions: Sequence[Instruction]) -> Iterator[Instruction]:
    """The inverse of some gates and links."""
    for kind, wire, other, gate, when in reversed(instructions):
        yield kind, wire, other, (-gate[0], 0.0, 0.0, 0.0) if kind == ZZ else gates.inverse(gate), when


def linear_circuit(program: Program) -> tuple[stim.Circuit, dict[int, int]] | None:
    """A Clifford program as a stim circuit, with each variable's place in the record.

    None if it has a loop, or if a condition is anything but a parity that controls a Pauli.
    """
    if program.loops:
        return None
    lines: list[str] = []
    records: dict[int, int] = {}
    for instruction in program:
        kind, wire, other, gate, when = instruction
        if when != TRUE:
            name = _clifford_name(gate)
            if kind != GATE or name not in gates.PAULIS or not when.variables <= records.keys():
                return None
            lines += [f"C{name} rec[{records[v] - len(records)}] {wire}" for v in when.variables]
        if when.flip:
            lines.append(stim_line(instruction))
        if kind == MEASURE:
            records[other] = len(records)
    return stim.Circuit("\n".join(lines)), records


class StabilizerState:
    """A state for `branches`, of any width."""

    capacity = 2**62

    def __init__(self, simulator: stim.TableauSimulator | None = None) -> None:
        self.simulator = stim.TableauSimulator(seed=0) if simulator is None else simulator

    def __len__(self) -> int:
        return int(self.simulator.num_qubits)

    def copy(self) -> StabilizerState:
        return StabilizerState(self.simulator.copy(seed=0))

    def prepare(self, wire: int) -> None:
        self.simulator.reset(wire)

    def gate(self, wire: int, gate: Gate) -> None:
        self.simulator.do(stim.CircuitInstruction(cast(str, gates.clifford_name(gate)), [wire]))

    def zz(self, first: int, second: int, angle: float) -> None:
        self.simulator.do(stim.CircuitInstruction(cast(str, _zz_name(angle)), [first, second]))

    def chance_of_one(self, wire: int) -> float:
        return (1 - int(self.simulator.peek_z(wire))) / 2

    def collapse(self, wire: int, outcome: bool) -> None:
        self.simulator.postselect_z(wire, desired_value=outcome)
