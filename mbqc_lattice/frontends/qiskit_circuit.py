"""Lowers a Qiskit circuit to single-qubit gates and diagonal links, with no approximation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

from qiskit import QuantumCircuit, transpile
from qiskit.circuit import CASE_DEFAULT, AnnotatedOperation, CircuitInstruction, ControlledGate
from qiskit.exceptions import QiskitError

from ..errors import InputError, warn
from ..program import gates
from ..program.builder import ProgramBuilder
from ..program.classical import TRUE, Parity
from ..program.formulas import Formula
from ..program.model import Program
from ..program.unitaries import MOST_WIRES
from ..support import limits
from .qiskit_angles import Angles
from .qiskit_expressions import Bits, Expressions

_AXES = {"rz": gates.Z, "p": gates.Z, "u1": gates.Z, "rx": gates.X, "ry": gates.Y}
_PHASES = {"cs": 0.5, "csdg": -0.5}


def from_qiskit(circuit: QuantumCircuit, name: str | None = None) -> Program:
    builder = ProgramBuilder(circuit.num_qubits, circuit.num_clbits)
    builder.formulas.names |= dict.fromkeys(parameter.name for parameter in circuit.parameters)
    Lowering(builder).circuit(circuit, range(circuit.num_qubits), range(circuit.num_clbits))
    names = [f"q{index}" for index in range(circuit.num_qubits)]
    for register in circuit.qregs:
        for index, qubit in enumerate(register):
            names[circuit.find_bit(qubit).index] = f"{register.name}[{index}]"
    if name is None:
        # Qiskit numbers unnamed circuits with a counter, which would make equal circuits save differently.
        name = "circuit" if circuit.name.startswith("circuit-") else circuit.name
    if (wires := _wires_by_layout(circuit, builder)) is None:
        return builder.finish(name, names)
    return builder.finish(name, names, wires, circuit.layout.initial_index_layout(filter_ancillas=False))


def _wires_by_layout(circuit: QuantumCircuit, builder: ProgramBuilder) -> list[int] | None:
    """Transpiling moves qubits. Measurements follow them, but with none only the layout says where they went."""
    if circuit.layout is None or any(bit.variables for bit in builder.bits):
        return None
    return list(circuit.layout.final_index_layout(filter_ancillas=False))


def _is_only_approximated(operation: Any) -> bool:
    """Whether it is an evolution under a Hamiltonian, and its definition is a product formula that is not exact."""
    while inner := getattr(operation, "base_gate", None) or getattr(operation, "base_op", None):
        operation = inner
    method = type(getattr(operation, "synthesis", None)).__name__
    if operation.name != "PauliEvolution" or method in ("NoneType", "MatrixExponential"):
        return False
    from qiskit.quantum_info import SparseObservable, SparsePauliOp

    parts = operation.operator if isinstance(operation.operator, list) else [operation.operator]
    terms = SparsePauliOp.sum(
        [SparsePauliOp.from_sparse_observable(p) if isinstance(p, SparseObservable) else p for p in parts]
    )
    paulis = terms.paulis[terms.coeffs != 0]
    return (method == "QDrift" and len(paulis) > 1) or any(paulis.anticommutes(pauli).any() for pauli in paulis)


def _has_controls(operation: Any) -> bool:
    """Exported to OpenQASM, such a gate keeps only its name. The optimiser checks what it really does."""
    return isinstance(operation, ControlledGate | AnnotatedOperation) or operation.name.startswith(("mc", "c3", "c4"))


class Lowering:
    def __init__(self, builder: ProgramBuilder) -> None:
        self.angles = Angles(builder.formulas)
        self._builder = builder
        self._known_gates: dict[tuple[Any, ...], gates.Gate] = {}  # by name and angles
        self._fixed_definitions: dict[str, list[tuple[Any, list[int], gates.Gate | None]]] = {}
        self._sizes: dict[tuple[str, int, int], int] = {}
        self._expressions = Expressions(builder)
        self._depth = 0
        self._has_warned = False
        self._in_controlled_gate = False

    def circuit(self, circuit: QuantumCircuit, wires: Sequence[int], bits: Sequence[int], when: Parity = TRUE) -> None:
        self._builder.spend(len(circuit.data))
        self._depth += 1
        limits.check_limit(self._depth, 2 * limits.NESTING, "levels of nested gates and blocks")
        wire_of = dict(zip(circuit.qubits, wires, strict=True))
        bit_of = dict(zip(circuit.clbits, bits, strict=True))
        add_gate, add_cx, known = self._builder.gate, self._builder.cx, self._known_gates
        for instruction in circuit.data:
            qubits = instruction.qubits
            if not instruction.is_standard_gate():
                self._other(instruction, [wire_of[qubit] for qubit in qubits], bit_of, when)
            elif len(qubits) == 1:
                # Nearly all of a long circuit is CXs and a few distinct gates on one qubit, so these go straight in.
                key = (instruction.name, *instruction.params)
                try:
                    gate = known[key]
                except KeyError:
                    gate = known[key] = self._single(instruction, *key)
                except OverflowError:  # Qiskit cannot hash some expressions
                    gate = self._single(instruction, *key)
                add_gate(wire_of[qubits[0]], gate, when)
            elif instruction.name == "cx":
                add_cx(wire_of[qubits[0]], wire_of[qubits[1]], when)
            else:
                self._standard(instruction, [wire_of[qubit] for qubit in qubits], when)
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
        if len(wires) == 1:
            builder.gate(wires[0], self._single(instruction, name, *instruction.params), when)
            return
        angles = [self.angles.half_turns(parameter, name) for parameter in instruction.params]
        if name == "cz":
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
            self._fixed_definition(instruction, wires, when)

    def _fixed_definition(self, instruction: Any, wires: list[int], when: Parity) -> None:
        """A gate such as `ccx` comes very often, and asking Qiskit for its parts takes longer than adding them."""
        if instruction.name not in self._fixed_definitions:
            definition = instruction.operation.definition
            self._fixed_definitions[instruction.name] = [
                (part, [definition.find_bit(qubit).index for qubit in part.qubits], self._fixed_gate(part))
                for part in definition.data
            ]
        parts = self._fixed_definitions[instruction.name]
        self._builder.spend(len(parts))
        for part, places, gate in parts:
            if gate:
                self._builder.gate(wires[places[0]], gate, when)
            else:
                self._standard(part, [wires[place] for place in places], when)

    def _fixed_gate(self, part: Any) -> gates.Gate | None:
        return self._single(part, part.name, *part.params) if len(part.qubits) == 1 else None

    def _single(self, instruction: Any, name: str, *radians: Any) -> gates.Gate:
        if name in _AXES:
            return gates.rotation(_AXES[name], self.angles.half_turns(radians[0], name))
        angles = [self.angles.half_turns(angle, name) for angle in radians]
        if name in ("u", "u3"):
            tilt = gates.multiply(gates.rotation(gates.Y, angles[0]), gates.rz(angles[2]))
            return gates.multiply(gates.rz(angles[1]), tilt)
        if any(isinstance(angle, Formula) for angle in angles):
            parts = (self._single(part, part.name, *part.params) for part in instruction.operation.definition.data)
            return reduce(lambda earlier, later: gates.multiply(later, earlier), parts)
        if angles or (name,) not in self._known_gates:
            self._known_gates[name, *radians] = gates.from_matrix(instruction.matrix)
        return self._known_gates[name, *radians]

    def _other(self, instruction: Any, wires: list[int], bit_of: Bits, when: Parity) -> None:
        is_marked = when == TRUE and not self._in_controlled_gate and 2 < len(wires) <= MOST_WIRES
        if not (is_marked and _has_controls(instruction.operation)):
            self._expand(instruction, wires, bit_of, when)
            return
        self._in_controlled_gate = True
        with self._builder.controlled_gate(wires):
            self._expand(instruction, wires, bit_of, when)
        self._in_controlled_gate = False

    def _expand(self, instruction: Any, wires: list[int], bit_of: Bits, when: Parity) -> None:
        builder, operation = self._builder, instruction.operation
        bits = [bit_of[clbit] for clbit in instruction.clbits]
        # A user's gate may have any name, so a name only counts where there is no definition.
        definition = _definition_of(operation)
        if not self._has_warned and _is_only_approximated(operation):
            self._has_warned = True
            warn(
                InputError(
                    "a PauliEvolutionGate is compiled as Qiskit defines it: by Trotter steps, which only approximate it"
                )
            )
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
            self._expressions.store(operation.lvalue, operation.rvalue, bit_of, when)
        elif operation.name not in ("barrier", "delay") and not (wires and instruction.is_directive()):
            self.circuit(_synthesized(operation), wires, bits, when)

    def _size(self, operation: Any, depth: int) -> int:
        """Roughly how many operations a definition expands to, without expanding it."""
        limits.check_limit(depth, limits.NESTING, "levels of nested gates and blocks")
        definition = _definition_of(operation)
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
            condition = self._expressions.condition(operation.condition, bit_of)
            for block, taken in zip(operation.blocks, (condition, ~condition), strict=False):
                lower(block, builder.all_of((when, taken)))
        elif operation.name == "switch_case":
            target, unmatched = self._expressions.value(operation.target, bit_of), TRUE
            for values, block in operation.cases_specifier():
                matches = builder.any_of(self._expressions.equals(target, v) for v in values if v is not CASE_DEFAULT)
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


def _definition_of(operation: Any) -> QuantumCircuit | None:
    try:
        return getattr(operation, "definition", None)
    except (QiskitError, TypeError):
        names = sorted({part.name for angle in operation.params for part in getattr(angle, "parameters", ())})
        if not names:
            raise
        cause = f"Qiskit cannot write '{operation.name}' as gates until {', '.join(names)} has a value"
        raise InputError(cause) from None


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
