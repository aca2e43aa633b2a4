"""Applies OpenQASM 3 gate calls. Qiskit supplies the standard gates, and the effect of modifiers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from openqasm import ast
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import GlobalPhaseGate, get_standard_gate_name_mapping

from ...errors import InputError
from ...program.classical import Parity
from ...support import limits
from ..qiskit_circuit import Lowering, half_turns
from .expressions import Evaluator
from .values import Qubits, Scope, Variable, as_number

_STANDARD = {name: gate for name, gate in get_standard_gate_name_mapping().items() if isinstance(gate, Gate)}
_STANDARD |= {alias: _STANDARD[name] for alias, name in (("U", "u"), ("CX", "cx"), ("phase", "p"), ("cphase", "cp"))}
_MOST_QUBITS_OF_A_ROOT = 6
_MOST_CONTROLS = 200


class Definition:
    """A file's own gate. Its body means the gates that were known where it stands."""

    def __init__(self, node: ast.GateDefinition, known: dict[str, Definition]) -> None:
        self.node = node
        calls = [call for call in node.body if isinstance(call, ast.GateCall)]
        self.known = {call.name.name: known[call.name.name] for call in calls if call.name.name in known}
        inner = [self.known.get(call.name.name) for call in calls]
        self.size: int = 1 + sum(definition.size if definition else 1 for definition in inner)
        self.depth: int = 1 + max((definition.depth for definition in inner if definition), default=0)
        limits.check_limit(self.depth, limits.NESTING, "levels of nested gates")
        for statement in node.body:
            if not isinstance(statement, ast.GateCall | ast.GlobalPhase | ast.Barrier):
                raise InputError("a gate's body may only hold gate calls")


class GateCalls:
    def __init__(self, evaluator: Evaluator) -> None:
        self.definitions: dict[str, Definition] = {}
        self._evaluator = evaluator
        self._lowering = Lowering(evaluator.builder)

    def define(self, node: ast.GateDefinition) -> None:
        if node.name.name in self.definitions:
            raise InputError(f"the gate '{node.name.name}' is already defined")
        self.definitions[node.name.name] = Definition(node, self.definitions)

    def apply(self, call: Any, when: Parity, known: dict[str, Definition] | None = None) -> None:
        known = self.definitions if known is None else known
        definition = known.get(call.name.name) if isinstance(call, ast.GateCall) else None
        self._evaluator.builder.make_sure_of_room(definition.size if definition else 1)
        if definition and not call.modifiers:
            angles = self._angles(call, len(definition.node.parameters))
            for wires in self._broadcast(call, len(definition.node.qubits)):
                self._evaluator.builder.spend()
                with self._inside(definition, angles, wires) as body:
                    for inner in body:
                        self.apply(inner, when, definition.known)
        elif isinstance(call, ast.GateCall) or call.modifiers:
            gate = self._gate(call, known)
            for wires in self._broadcast(call, gate.num_qubits) if gate.num_qubits else ():
                self._lowering.operation(gate, wires, when)

    def _angles(self, call: Any, count: int) -> list[float]:
        name = call.name.name
        if len(call.arguments) != count:
            raise InputError(f"'{name}' takes {count} angle{'s' * (count != 1)}, but got {len(call.arguments)}")
        angles = [float(as_number(self._evaluator.value(argument))) for argument in call.arguments]
        for angle in angles:
            half_turns(angle, name)
        return angles

    def _broadcast(self, call: Any, count: int) -> list[list[int]]:
        operands = [self._evaluator.value(operand) for operand in call.qubits]
        if len(operands) != count or not all(isinstance(operand, Qubits) for operand in operands):
            raise InputError(f"this gate acts on {count} qubit{'s' * (count != 1)}, and on nothing else")
        sizes = {len(operand.wires) for operand in operands if not operand.single} or {1}
        if len(sizes) > 1:
            raise InputError("the registers of a gate call must have the same size")
        calls = [[q.wires[0 if q.single else index] for q in operands] for index in range(sizes.pop())]
        if any(len(set(wires)) != count for wires in calls):
            raise InputError("a gate is given the same qubit twice")
        return calls

    @contextmanager
    def _inside(self, definition: Definition, angles: Sequence[float], wires: Sequence[int]) -> Iterator[list[Any]]:
        evaluator, node = self._evaluator, definition.node
        outer, evaluator.scope = evaluator.scope, Scope(evaluator.globals)
        values = [*angles, *(Qubits((wire,), single=True) for wire in wires)]
        try:
            for name, value in zip((*node.parameters, *node.qubits), values, strict=True):
                evaluator.scope.declare(name.name, Variable(value))
            yield [statement for statement in node.body if not isinstance(statement, ast.Barrier)]
        finally:
            evaluator.scope = outer

    def _gate(self, call: Any, known: dict[str, Definition]) -> Gate:
        """The call as one Qiskit gate. Its global phase is kept, since a control would show it."""
        if isinstance(call, ast.GlobalPhase):
            gate = GlobalPhaseGate(as_number(self._evaluator.value(call.argument)))
        elif definition := known.get(call.name.name):
            circuit = QuantumCircuit(len(definition.node.qubits), name=f"{call.name.name} {id(definition)}")
            angles = self._angles(call, len(definition.node.parameters))
            with self._inside(definition, angles, range(circuit.num_qubits)) as body:
                for inner in body:
                    part = self._gate(inner, definition.known)
                    circuit.append(part, self._broadcast(inner, part.num_qubits)[0] if part.num_qubits else ())
            gate = circuit.to_gate()
        elif standard := _STANDARD.get(call.name.name):
            gate = standard.base_class(*self._angles(call, len(standard.params)))
        else:
            raise InputError(f"the gate '{call.name.name}' is not defined")
        for modifier in reversed(call.modifiers):
            gate = self._modified(gate, modifier)
        return gate

    def _modified(self, gate: Gate, modifier: ast.GateModifier) -> Gate:
        if modifier.kind.name == "INV":
            return gate.inverse()
        if modifier.kind.name != "POW":
            controls = 1 if modifier.argument is None else self._evaluator.integer(modifier.argument)
            if not 1 <= controls <= _MOST_CONTROLS:
                raise InputError(f"a gate may have 1 to {_MOST_CONTROLS} controls, not {controls}")
            return gate.control(controls, ctrl_state=0 if modifier.kind.name == "NEGCTRL" else None, annotated=False)
        exponent = as_number(self._evaluator.value(modifier.argument))
        if not gate.num_qubits:
            return GlobalPhaseGate(exponent * gate.params[0])
        if exponent != int(exponent) or gate.num_qubits == 1:
            limits.check_limit(gate.num_qubits, _MOST_QUBITS_OF_A_ROOT, "qubits in a fractional power")
            # The principal power. A rotation's own `power` scales its angle, which differs past a half turn.
            return Gate.power(gate, exponent)
        self._evaluator.builder.spend(abs(int(exponent)))
        repeated, step = QuantumCircuit(gate.num_qubits), gate if exponent > 0 else gate.inverse()
        for _ in range(abs(int(exponent))):
            repeated.append(step, repeated.qubits, copy=False)
        return repeated.to_gate()
