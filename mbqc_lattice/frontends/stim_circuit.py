"""Stim circuits. Each measurement record is a classical bit, in order."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import combinations

import stim

from ..errors import InputError, located, warn
from ..program import gates
from ..program.builder import ProgramBuilder
from ..program.classical import FALSE, TRUE, Parity
from ..program.gates import Gate
from ..program.model import Program
from ..support.cliffords import instructions_of
from ..support.files import TextFile
from .stim_syntax import Block, Parser, Turn

_MOST_LISTED = 12
_ANNOTATIONS = ("DETECTOR", "OBSERVABLE_INCLUDE", "SHIFT_COORDS", "TICK")
_TO_Z = {"X": gates.H, "Y": gates.cliffords()["H_YZ"], "Z": gates.IDENTITY}
# For a gate that a classical bit may control: the Pauli that each of its two qubits would get.
_FEEDBACK = {"CX": "ZX", "CY": "ZY", "CZ": "ZZ", "XCZ": "XZ", "YCZ": "YZ"}


def from_stim(circuit: stim.Circuit) -> Program:
    try:
        return read(TextFile("circuit", str(circuit)))
    except InputError as error:
        raise InputError(error.cause) from None


def from_tableau(tableau: stim.Tableau) -> Program:
    return from_stim(stim.Circuit(f"I {len(tableau) - 1}") + tableau.to_circuit() if len(tableau) else stim.Circuit())


def read(file: TextFile) -> Program:
    parser = Parser(file)
    reader = _Reader(parser.qubits, file)
    reader.run(parser.block)
    for what, found in (("noise and sweep bits", reader.ignored), ("tags that are not known", parser.ignored_tags)):
        if found:
            warn(file.error(f"{what} are ignored: {', '.join(list(found)[:_MOST_LISTED])}", min(found.values())))
    return reader.finish()


@cache
def _decomposed(name: str) -> list[tuple[str, list[int]]]:
    parts = stim.Circuit(f"{name} 0 1").decomposed()
    return [
        (part.name, [target.value for target in group])
        for part in instructions_of(parts)
        for group in part.target_groups()
    ]


class _Reader:
    def __init__(self, qubits: int, file: TextFile) -> None:
        self.ignored: dict[str, int] = {}
        self._builder = ProgramBuilder(qubits)
        self._qubits = qubits
        self._file = file
        self._coordinates: dict[int, tuple[float, ...]] = {}
        # After a measurement in X or Y, the gate that turns the qubit back if it is ever used again.
        self._turn_back: dict[int, Gate] = {}

    def finish(self) -> Program:
        program = self._builder.finish(self._file.path.stem, [str(qubit) for qubit in range(self._qubits)])
        return program.with_coordinates([self._coordinates.get(qubit) for qubit in range(self._qubits)])

    def run(self, block: Block) -> None:
        for _ in range(block.repeats):
            for entry in block.body:
                if isinstance(entry, Block):
                    self.run(entry)
                elif entry.instruction.name == "QUBIT_COORDS":
                    point = tuple(entry.instruction.gate_args_copy())
                    self._coordinates |= {target.value: point for target in entry.instruction.targets_copy()}
                elif entry.instruction.name not in _ANNOTATIONS:
                    with located(self._file.name, entry.number):
                        if entry.turn:
                            self._turn(entry.turn, entry.instruction)
                        else:
                            self._instruction(entry.instruction, entry.number)

    def _turn(self, turn: Turn, instruction: stim.CircuitInstruction) -> None:
        name, angles = turn
        if name in ("CCZ", "CCX"):
            self._toffolis(name, [target.value for target in instruction.targets_copy()])
            return
        angle = angles[0] if angles else -0.25 if name.endswith("_DAG") else 0.25
        for group in instruction.target_groups():
            if name.startswith("U"):
                for axis, part in zip("ZYZ", (angles[2], angles[0], angles[1]), strict=True):
                    self._rotate(_product_of(group, axis), part)
            else:
                self._rotate(_product_of(group, name[-1] if name.startswith("R_") else "Z"), angle)

    def _toffolis(self, name: str, qubits: list[int]) -> None:
        triples = [qubits[start : start + 3] for start in range(0, len(qubits), 3)]
        if any(len(set(triple)) != 3 for triple in triples):
            raise InputError(f"{name} takes its qubits in groups of three different ones")
        for first, second, third in triples:
            # An eighth of a turn about each product of the three, backwards for the pairs.
            factors = (f"Z{first}", f"Z{second}", f"{name[-1]}{third}")
            for count in (1, 2, 3):
                for chosen in combinations(factors, count):
                    self._rotate(stim.PauliString("*".join(chosen)), -0.25 if count == 2 else 0.25)

    @contextmanager
    def _turned_to_z(self, product: stim.PauliString) -> Iterator[list[int]]:
        """The product's wires, while each of its Paulis is a Z."""
        turns = {self._wire(qubit): _TO_Z["IXYZ"[product[qubit]]] for qubit in product.pauli_indices()}
        for wire, turn in turns.items():
            self._builder.gate(wire, turn)
        yield list(turns)
        for wire, turn in turns.items():
            self._builder.gate(wire, turn)

    def _rotate(self, product: stim.PauliString, angle: float) -> None:
        builder, angle = self._builder, angle * product.sign.real
        builder.spend(2 * product.weight)
        with self._turned_to_z(product) as wires:
            if len(wires) == 1:
                builder.gate(wires[0], gates.rz(angle))
            elif wires:
                # The second wire collects the parity of all but the first.
                for wire in wires[2:]:
                    builder.cx(wire, wires[1])
                builder.zz(wires[0], wires[1], angle)
                for wire in wires[2:]:
                    builder.cx(wire, wires[1])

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
        builder, product = self._builder, _product_of(group, name[1])
        with self._turned_to_z(product) as wires:
            if name.startswith("M"):
                probe = builder.borrow_wire()
                for wire in wires:
                    builder.cx(wire, probe)
                self._record(builder.measure(probe) ^ (TRUE if product.sign == -1 else FALSE))
                builder.return_wire(probe)
            else:
                # A quarter turn about a product of Zs is an S on each qubit, and a CZ on each pair.
                builder.spend(len(wires) ** 2 // 2)
                for index, wire in enumerate(wires):
                    builder.gate(wire, gates.rz(0.5 if (name == "SPP") == (product.sign == 1) else -0.5))
                    for other in wires[:index]:
                        builder.cz(other, wire)


def _product_of(group: list[stim.GateTarget], pauli: str) -> stim.PauliString:
    """`pauli` is for the targets that are bare qubits."""
    product = stim.PauliString()
    for target in group:
        factor = stim.PauliString(f"{pauli if target.is_qubit_target else target.pauli_type}{target.value}")
        product *= -factor if target.is_inverted_result_target else factor
    if product.sign.imag:
        raise InputError(f"the product {product} is not Hermitian")
    return product
