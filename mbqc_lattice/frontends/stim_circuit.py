"""Stim circuits. Each measurement record is a classical bit, in order."""

from __future__ import annotations

import re
import warnings
from functools import cache
from typing import NamedTuple

import stim

from ..errors import InputError, InputWarning, located
from ..program import gates
from ..program.builder import ProgramBuilder
from ..program.classical import FALSE, TRUE, Parity
from ..program.gates import Gate
from ..program.model import Program
from ..support import limits
from ..support.files import TextFile

_REPEAT = re.compile(r"REPEAT(?:\[[^\]]*\])?\s+(\d{1,18})\s*\{", re.IGNORECASE)
_ANNOTATIONS = ("DETECTOR", "OBSERVABLE_INCLUDE", "QUBIT_COORDS", "SHIFT_COORDS", "TICK")
_TO_Z = {"X": gates.H, "Y": gates.cliffords()["H_YZ"], "Z": gates.IDENTITY}
# For a gate that a classical bit may control: the Pauli that each of its two qubits would get.
_FEEDBACK = {"CX": "ZX", "CY": "ZY", "CZ": "ZZ", "XCZ": "XZ", "YCZ": "YZ"}


class _Block(NamedTuple):
    repeats: int
    body: list[tuple[int, stim.CircuitInstruction | _Block]]


def from_stim(circuit: stim.Circuit) -> Program:
    try:
        return read(TextFile("circuit", str(circuit)))
    except InputError as error:
        raise InputError(error.cause) from None


def read(file: TextFile) -> Program:
    block, qubits = _parse(file)
    reader = _Reader(qubits, file)
    reader.run(block)
    if reader.ignored:
        line, names = min(reader.ignored.values()), ", ".join(reader.ignored)
        warnings.warn(InputWarning(f"{file.name}:{line}: noise and sweep bits are ignored: {names}"), stacklevel=2)
    return reader.finish()


def _parse(file: TextFile) -> tuple[_Block, int]:
    """Line by line, since stim's own errors have no line numbers."""
    stack, qubits, size, factors = [(1, _Block(1, []))], 0, 0, [1]
    for line, text in enumerate(file.text.split("\n"), 1):
        with located(file.name, line):
            for piece in re.split(r"(?<=[{}])|(?=})", re.sub(r"\[[^\]]*\](?<!\d\])|#.*", "", text)):
                if repeat := _REPEAT.fullmatch(piece.strip()):
                    limits.check_limit(len(stack), limits.NESTING, "levels of nested blocks")
                    stack.append((line, _Block(int(repeat.group(1)), [])))
                    factors.append(factors[-1] * stack[-1][1].repeats)
                    size += factors[-1]
                elif piece.strip() == "}" and len(stack) > 1:
                    factors.pop()
                    closed = stack.pop()
                    stack[-1][1].body.append(closed)
                elif piece.strip():
                    parsed = _parse_instruction(piece)
                    qubits = max(qubits, parsed.num_qubits)
                    stack[-1][1].body.append((line, parsed[0]))
                    size += factors[-1] * max(1, len(parsed[0].targets_copy()))
                limits.check_limit(qubits, limits.QUBITS, "qubits")
                limits.check_limit(size, limits.GATES, "operations after expansion")
    if len(stack) > 1:
        raise file.error("this REPEAT block is never closed", stack[-1][0])
    return stack[0][1], qubits


def _parse_instruction(text: str) -> stim.Circuit:
    try:
        return stim.Circuit(text)
    except (ValueError, IndexError) as error:
        raise InputError(str(error).splitlines()[0].rstrip(".")) from None


@cache
def _decomposed(name: str) -> list[tuple[str, list[int]]]:
    parts = stim.Circuit(f"{name} 0 1").decomposed()
    return [(part.name, [target.value for target in group]) for part in parts for group in part.target_groups()]


class _Reader:
    def __init__(self, qubits: int, file: TextFile) -> None:
        self.ignored: dict[str, int] = {}
        self._builder = ProgramBuilder(qubits)
        self._qubits = qubits
        self._file = file
        # After a measurement in X or Y, the gate that turns the qubit back if it is ever used again.
        self._turn_back: dict[int, Gate] = {}

    def finish(self) -> Program:
        return self._builder.finish(self._file.path.stem, [str(qubit) for qubit in range(self._qubits)])

    def run(self, block: _Block) -> None:
        for _ in range(block.repeats):
            for line, entry in block.body:
                if isinstance(entry, _Block):
                    self.run(entry)
                elif entry.name not in _ANNOTATIONS:
                    with located(self._file.name, line):
                        self._instruction(entry, line)

    def _wire(self, qubit: int) -> int:
        if qubit in self._turn_back:
            self._builder.gate(qubit, self._turn_back.pop(qubit))
        return qubit

    def _record(self, value: Parity) -> None:
        self._builder.assign(self._builder.add_bits(1)[0], value)

    def _instruction(self, instruction: stim.CircuitInstruction, line: int) -> None:
        name, data = instruction.name, stim.gate_data(instruction.name)
        is_noise = data.is_noisy_gate and not name.startswith("M")
        if is_noise or any(instruction.gate_args_copy()):
            self.ignored.setdefault(name if is_noise else f"the error rate of {name}", line)
        # Each group is done in turn, so an instruction may name a qubit twice.
        for group in instruction.target_groups():
            if is_noise or name == "MPAD":
                if data.produces_measurements:
                    self._record(TRUE if name == "MPAD" and group[0].value else FALSE)
            elif name in ("MPP", "MXX", "MYY", "MZZ", "SPP", "SPP_DAG"):
                self._product(name, group)
            elif data.produces_measurements or data.is_reset:
                self._measure_or_reset(name, group[0])
            elif len(group) == 1:
                self._builder.gate(self._wire(group[0].value), gates.cliffords()[name])
            elif all(target.is_qubit_target for target in group):
                self._pair(name, [self._wire(target.value) for target in group])
            else:
                self._feedback(name, group, line)

    def _pair(self, name: str, wires: list[int]) -> None:
        for part, qubits in [("CZ", [0, 1])] if name == "CZ" else _decomposed(name):
            if len(qubits) == 1:
                self._builder.gate(wires[qubits[0]], gates.cliffords()[part])
            else:
                (self._builder.cz if part == "CZ" else self._builder.cx)(wires[qubits[0]], wires[qubits[1]])

    def _feedback(self, name: str, pair: list[stim.GateTarget], line: int) -> None:
        for (control, target), paulis in ((pair, _FEEDBACK[name]), (pair[::-1], _FEEDBACK[name][::-1])):
            if control.is_qubit_target:
                continue
            if paulis[0] != "Z":
                raise InputError(f"{name} cannot have a classical bit as its target")
            if control.is_sweep_bit_target:
                self.ignored.setdefault("sweep bits, taken as 0", line)
            elif -control.value > len(self._builder.bits):
                raise InputError(f"rec[{control.value}] comes before the first measurement")
            elif target.is_qubit_target:
                self._builder.gate(self._wire(target.value), gates.PAULIS[paulis[1]], self._builder.bits[control.value])

    def _measure_or_reset(self, name: str, target: stim.GateTarget) -> None:
        builder, qubit = self._builder, target.value
        turn = _TO_Z[name[-1] if name[-1] in "XY" else "Z"]
        if name.startswith("M"):
            if self._turn_back.get(qubit, gates.IDENTITY) != turn:
                builder.gate(self._wire(qubit), turn)
            outcome = builder.measure(qubit)
            self._record(~outcome if target.is_inverted_result_target else outcome)
        self._turn_back.pop(qubit, None)
        if "R" in name:
            builder.reset(qubit)
        if turn != gates.IDENTITY:
            if "R" in name:
                builder.gate(qubit, turn)
            else:
                self._turn_back[qubit] = turn

    def _product(self, name: str, group: list[stim.GateTarget]) -> None:
        builder, product = self._builder, stim.PauliString()
        for target in group:
            factor = stim.PauliString(f"{name[1] if target.is_qubit_target else target.pauli_type}{target.value}")
            product *= -factor if target.is_inverted_result_target else factor
        if product.sign.imag:
            raise InputError(f"the product {product} is not Hermitian")
        turns = {self._wire(qubit): _TO_Z["IXYZ"[product[qubit]]] for qubit in product.pauli_indices()}
        for wire, turn in turns.items():
            builder.gate(wire, turn)
        if name.startswith("M"):
            probe = builder.borrow_wire()
            for wire in turns:
                builder.cx(wire, probe)
            self._record(builder.measure(probe) ^ (TRUE if product.sign == -1 else FALSE))
            builder.return_wire(probe)
        else:
            # A quarter turn about a product of Zs is an S on each qubit, and a CZ on each pair.
            wires = list(turns)
            builder.spend(len(wires) ** 2 // 2)
            for index, wire in enumerate(wires):
                builder.gate(wire, gates.rz(0.5 if (name == "SPP") == (product.sign == 1) else -0.5))
                for other in wires[:index]:
                    builder.cz(other, wire)
        for wire, turn in turns.items():
            builder.gate(wire, turn)
