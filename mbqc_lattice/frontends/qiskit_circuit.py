"""Lowers a Qiskit circuit to single-qubit gates and diagonal links, with no approximation."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from qiskit import QuantumCircuit, transpile
from qiskit.circuit import CASE_DEFAULT, CircuitInstruction, Clbit
from qiskit.circuit.classical import expr
from qiskit.exceptions import QiskitError

from ..errors import InputError
from ..program import gates
from ..program.builder import ProgramBuilder
from ..program.classical import TRUE, Parity
from ..program.model import Program
from ..support import limits
from . import words
from .words import Word

_AXES = {"rz": gates.Z, "p": gates.Z, "u1": gates.Z, "rx": gates.X, "ry": gates.Y}
_PHASES = {"cs": 0.5, "csdg": -0.5}
_SYMBOLS = {
    "BIT_AND": "&", "BIT_OR": "|", "BIT_XOR": "^", "LOGIC_AND": "&&", "LOGIC_OR": "||",
    "EQUAL": "==", "NOT_EQUAL": "!=", "LESS": "<", "LESS_EQUAL": "<=", "GREATER": ">", "GREATER_EQUAL": ">=",
    "SHIFT_LEFT": "<<", "SHIFT_RIGHT": ">>",
}  # fmt: skip

Bits = Mapping[Any, int]  # a circuit's clbit -> the program's bit


def from_qiskit(circuit: QuantumCircuit, name: str | None = None) -> Program:
    builder = ProgramBuilder(circuit.num_qubits, circuit.num_clbits)
    Lowering(builder).circuit(circuit, range(circuit.num_qubits), range(circuit.num_clbits))
    names = [f"q{index}" for index in range(circuit.num_qubits)]
    for register in circuit.qregs:
        for index, qubit in enumerate(register):
            names[circuit.find_bit(qubit).index] = f"{register.name}[{index}]"
    if name is None:
        # Qiskit numbers unnamed circuits with a counter, which would make equal circuits save differently.
        name = "circuit" if circuit.name.startswith("circuit-") else circuit.name
    return builder.finish(name, names)


def half_turns(angle: Any, gate: str) -> float:
    try:
        value = float(angle)
    except (TypeError, RuntimeError):
        names = ", ".join(sorted(str(parameter) for parameter in getattr(angle, "parameters", ())))
        cause = f"the parameter {names} is not bound to a value" if names else f"{angle} is not a real angle"
        raise InputError(f"{gate}: {cause}") from None
    if not math.isfinite(value):
        raise InputError(f"{gate}: the angle {value} is not a finite number")
    # Dividing a huge angle by π would lose its remainder.
    return (value if abs(value) < 100 else 2 * math.atan2(math.sin(value / 2), math.cos(value / 2))) / math.pi


class Lowering:
    def __init__(self, builder: ProgramBuilder) -> None:
        self._builder = builder
        self._fixed_gates: dict[str, gates.Gate] = {}
        self._fixed_definitions: dict[str, QuantumCircuit] = {}
        self._sizes: dict[tuple[str, int, int], int] = {}
        self._variables: dict[Any, Word] = {}
        self._depth = 0

    def circuit(self, circuit: QuantumCircuit, wires: Sequence[int], bits: Sequence[int], when: Parity = TRUE) -> None:
        self._builder.spend(len(circuit.data))
        self._depth += 1
        limits.check_limit(self._depth, 2 * limits.NESTING, "levels of nested gates and blocks")
        wire_of = dict(zip(circuit.qubits, wires, strict=True))
        bit_of = dict(zip(circuit.clbits, bits, strict=True))
        for instruction in circuit.data:
            targets = [wire_of[qubit] for qubit in instruction.qubits]
            if instruction.is_standard_gate():
                self._standard(instruction, targets, when)
            else:
                self._other(instruction, targets, bit_of, when)
        self._depth -= 1

    def operation(self, operation: Any, wires: Sequence[int], when: Parity = TRUE) -> None:
        instruction = CircuitInstruction(operation)
        self._builder.spend()
        if instruction.is_standard_gate():
            self._standard(instruction, list(wires), when)
        else:
            self._other(instruction, list(wires), {}, when)

    def _standard(self, instruction: Any, wires: list[int], when: Parity) -> None:
        builder, name = self._builder, instruction.name
        if name == "cx":
            builder.cx(wires[0], wires[1], when)
            return
        angles = [half_turns(parameter, name) for parameter in instruction.params]
        if len(wires) == 1:
            builder.gate(wires[0], self._single(instruction, name, angles), when)
        elif name == "cz":
            builder.cz(wires[0], wires[1], when)
        elif name == "swap":
            builder.swap(wires[0], wires[1], when)
        elif name in ("cp", "cu1", *_PHASES):
            builder.controlled_phase(wires[0], wires[1], angles[0] if angles else _PHASES[name], when)
        elif name == "rzz":
            builder.zz(wires[0], wires[1], angles[0], when)
        elif name == "crz":
            builder.gate(wires[1], gates.rz(angles[0] / 2), when)
            builder.zz(wires[0], wires[1], -angles[0] / 2, when)
        elif angles and wires:
            self.circuit(instruction.operation.definition, wires, (), when)
        elif wires:
            if name not in self._fixed_definitions:
                self._fixed_definitions[name] = instruction.operation.definition
            self.circuit(self._fixed_definitions[name], wires, (), when)

    def _single(self, instruction: Any, name: str, angles: list[float]) -> gates.Gate:
        if name in _AXES:
            return gates.rotation(_AXES[name], angles[0])
        if name in ("u", "u3"):
            tilt = gates.multiply(gates.rotation(gates.Y, angles[0]), gates.rz(angles[2]))
            return gates.multiply(gates.rz(angles[1]), tilt)
        if angles or name not in self._fixed_gates:
            self._fixed_gates[name] = gates.from_matrix(instruction.matrix)
        return self._fixed_gates[name]

    def _other(self, instruction: Any, wires: list[int], bit_of: Bits, when: Parity) -> None:
        builder, operation = self._builder, instruction.operation
        bits = [bit_of[clbit] for clbit in instruction.clbits]
        # A user's gate may have any name, so a name only counts where there is no definition.
        definition = getattr(operation, "definition", None)
        if instruction.is_control_flow():
            self._control_flow(operation, lambda block, c: self.circuit(block, wires, bits, c), bit_of, when)
        elif definition is not None:
            builder.make_sure_of_room(self._size(operation, 0))
            self.circuit(definition, wires, bits, when)
        elif operation.name == "measure":
            builder.assign(bits[0], builder.measure(wires[0], when), when)
        elif operation.name == "reset":
            builder.reset(wires[0], when)
        elif operation.name == "store":
            self._store(operation.lvalue, operation.rvalue, bit_of, when)
        elif operation.name not in ("barrier", "delay") and not (wires and instruction.is_directive()):
            self.circuit(_synthesized(operation), wires, bits, when)

    def _size(self, operation: Any, depth: int) -> int:
        """Roughly how many operations a definition expands to, without expanding it."""
        limits.check_limit(depth, limits.NESTING, "levels of nested gates and blocks")
        definition = getattr(operation, "definition", None)
        if definition is None:
            return 1
        key = (operation.name, operation.num_qubits, len(definition.data))
        if key not in self._sizes:
            parts = (1 if i.is_standard_gate() else self._size(i.operation, depth + 1) for i in definition.data)
            self._sizes[key] = 1 + sum(parts)
        return self._sizes[key]

    def _control_flow(
        self, operation: Any, lower: Callable[[QuantumCircuit, Parity], None], bit_of: Bits, when: Parity
    ) -> None:
        builder = self._builder
        if operation.name == "if_else":
            condition = builder.any_of(self._value(operation.condition, bit_of))
            for block, taken in zip(operation.blocks, (condition, ~condition), strict=False):
                lower(block, builder.all_of((when, taken)))
        elif operation.name == "switch_case":
            target, unmatched = self._value(operation.target, bit_of), TRUE
            for values, block in operation.cases_specifier():
                tests = [(target, words.constant(int(v))) for v in values if v is not CASE_DEFAULT]
                matches = builder.any_of(words.combine(builder, "==", *test)[0] for test in tests)
                taken = unmatched if CASE_DEFAULT in values else matches
                lower(block, builder.all_of((when, taken)))
                unmatched ^= taken
        elif operation.name == "for_loop":
            indices, parameter, body = operation.params
            if not isinstance(indices, Sequence):
                raise InputError("a for loop must have constant bounds")
            builder.make_sure_of_room(len(indices) * max(1, len(body.data)))
            for index in indices:
                lower(body.assign_parameters({parameter: index}) if parameter in body.parameters else body, when)
        elif operation.name == "box":
            lower(operation.blocks[0], when)
        else:
            raise InputError(f"{operation.name} is not supported: a schedule has a fixed number of sweeps")

    def _store(self, target: Any, source: Any, bit_of: Bits, when: Parity) -> None:
        builder, value = self._builder, self._value(source, bit_of)
        index = None
        if isinstance(target, expr.Index) and isinstance(target.index, expr.Value):
            target, index = target.target, target.index.value
        if not isinstance(target, expr.Var):
            raise InputError("a value can only be stored at a constant index")
        old = self._value(target, bit_of) if not target.standalone or target in self._variables else value
        new = value if index is None else [*old[:index], *value, *old[index + 1 :]]
        new = words.select(builder, when, words.resized(new, len(old)), old)
        if target.standalone:
            self._variables[target] = new
            return
        for bit, parity in zip(_register_bits(target.var, bit_of), new, strict=True):
            builder.assign(bit, parity)

    def _value(self, node: Any, bit_of: Bits) -> Word:
        builder = self._builder
        if isinstance(node, tuple):
            return words.combine(builder, "==", self._value(node[0], bit_of), words.constant(int(node[1])))
        if isinstance(node, expr.Var) and node.standalone:
            if node not in self._variables:
                raise InputError(f"the variable {node.name} is not bound to a value")
            return self._variables[node]
        if isinstance(node, expr.Var) or not isinstance(node, expr.Expr):
            return [builder.bits[bit] for bit in _register_bits(getattr(node, "var", node), bit_of)]
        width = getattr(node.type, "width", 1)
        if isinstance(node, expr.Value) and isinstance(node.value, int):
            return words.resized(words.constant(node.value), width)
        if isinstance(node, expr.Index) and isinstance(node.index, expr.Value):
            return [self._value(node.target, bit_of)[node.index.value]]
        if isinstance(node, expr.Cast):
            value = self._value(node.operand, bit_of)
            return words.resized(value, width) if hasattr(node.type, "width") else [builder.any_of(value)]
        if isinstance(node, expr.Unary) and node.op.name in ("BIT_NOT", "LOGIC_NOT"):
            return [~bit for bit in self._value(node.operand, bit_of)]
        if isinstance(node, expr.Binary) and node.op.name in _SYMBOLS:
            operands = (self._value(node.left, bit_of), self._value(node.right, bit_of))
            return words.combine(builder, _SYMBOLS[node.op.name], *operands)
        raise InputError("a classical expression may only use bitwise, logical and comparison operators")


def _register_bits(target: Any, bit_of: Bits) -> list[int]:
    return [bit_of[clbit] for clbit in ([target] if isinstance(target, Clbit) else target)]


def _synthesized(operation: Any) -> QuantumCircuit:
    """Cliffords, permutations and annotated gates have no definition until Qiskit synthesizes one."""
    circuit = QuantumCircuit(operation.num_qubits, operation.num_clbits)
    circuit.append(operation, circuit.qubits, circuit.clbits)
    try:
        result = transpile(circuit, basis_gates=["u", "cx"], optimization_level=0, qubits_initially_zero=False)
    except QiskitError:
        result = circuit
    if not all(instruction.is_standard_gate() for instruction in result.data):
        raise InputError(f"the operation '{operation.name}' has no definition, so it cannot be compiled")
    return result
