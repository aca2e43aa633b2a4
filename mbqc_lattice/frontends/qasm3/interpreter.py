"""Runs an OpenQASM 3 program at compile time: loops unroll, and a branch on a measurement becomes a condition."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import openqasm
from openqasm import ast
from qiskit.exceptions import QiskitError

from ...errors import InputError, TooLongError
from ...program.classical import FALSE, TRUE, Parity
from ...program.model import Program
from ...support import limits
from ..classical import words
from ..classical.values import BIT, BOOL, INT, Type, Value
from .directives import pragma_gate, warn_of_what_is_ignored
from .expressions import Evaluator
from .gate_calls import GateCalls
from .sizes import can_never_end, expanded_size, is_only_gates, may_jump_out
from .storage import Array, Qubits, Scope, Thing, Variable, loaded
from .syntax import Syntax

_MOST_WHILE_ROUNDS = 100_000
_MOST_OPEN_ENDED_STEPS = 400_000  # rounds and classical statements, in a loop whose length only running it shows
_NO_EFFECT = (ast.Include, ast.CalibrationGrammar, ast.CalibrationBlock, ast.CalibrationDefinition)
_GLOBAL_ONLY = (ast.QubitDeclaration, ast.GateDefinition, ast.SubroutineDefinition)


class _Jump(Exception):
    """`break`, `continue`, `return` or `end`, on its way out to the statement that it leaves."""

    def __init__(self, kind: type, value: Value | None = None) -> None:
        self.kind, self.value = kind, value


class Interpreter(Evaluator):
    def __init__(
        self, syntax: Syntax, is_version_2: bool, warn: Callable[[str, int], object], count_gates_only: bool = False
    ) -> None:
        super().__init__(is_version_2, warn)
        self.hardware_wires = self.builder.add_wires(syntax.hardware_qubits)
        self._statements = syntax.tree.statements
        self._count_gates_only = count_gates_only
        self._qubit_names = {wire: f"${wire}" for wire in self.hardware_wires}
        self._registers: list[Variable | Array] = []
        self._outputs: list[Variable | Array] = []
        self._gates = GateCalls(self, self._run)
        self._subroutines: dict[str, tuple[ast.SubroutineDefinition, int]] = {}
        self._externs: set[str] = set()
        self._depth = 0
        self._steps = 0
        # The condition under which each jump's target was entered. Jumping is only possible under the same.
        self._targets: dict[type, Parity] = {ast.End: TRUE}

    def run_all(self) -> None:
        with suppress(_Jump):
            self._run(self._statements)

    def finish(self, name: str) -> Program:
        for shown in self._outputs or self._registers:
            for variable in shown.elements.flat if isinstance(shown, Array) else [shown]:
                bits = variable.load().bits()
                for number, bit in zip(self.builder.add_bits(len(bits)), bits, strict=True):
                    self.builder.assign(number, bit)
        return self.builder.finish(name, list(self._qubit_names.values()), list(self._qubit_names))

    def _run(self, statements: Iterable[Any]) -> None:
        for statement in statements:
            line = statement.span.start_line if statement.span else None
            try:
                self.builder.spend()
                self._steps += not isinstance(statement, ast.GateCall)
                self._statement(statement)
            except InputError as error:
                error.line = error.line or line
                raise
            except ZeroDivisionError:
                raise InputError("cannot divide by zero", line=line) from None
            except (ArithmeticError, ValueError, TypeError, QiskitError) as error:
                raise InputError(f"this statement cannot be evaluated: {error}", line=line) from None

    @contextmanager
    def _block(self, condition: Parity = TRUE, parent: Scope | None = None, *targets: type) -> Iterator[None]:
        saved = self.scope, self.when, self._depth, self._targets
        self.scope = Scope(parent or self.scope)
        self.when = self.when if condition == TRUE else self.builder.all_of((self.when, condition))
        self._depth, self._targets = self._depth + 1, self._targets | dict.fromkeys(targets, self.when)
        try:
            limits.check_limit(self._depth, limits.NESTING, "levels of nested blocks and calls")
            yield
        finally:
            self.scope, self.when, self._depth, self._targets = saved

    def _branch(self, condition: Parity, body: Sequence[Any]) -> None:
        if body and condition != FALSE:
            with self._block(condition):
                if self.when != FALSE:
                    self._run(body)

    def _statement(self, node: Any) -> None:
        if isinstance(node, _GLOBAL_ONLY) and self.scope is not self.globals:
            raise InputError("qubits, gates and subroutines must be declared outside any block")
        warn_of_what_is_ignored(node, self)
        match node:
            case ast.GateCall(name=ast.Identifier(name=name)) if name in self._subroutines and not node.modifiers:
                self.call(name, [*node.arguments, *node.qubits], False)
            case ast.GateCall() | ast.GlobalPhase() if self._count_gates_only:
                self.builder.spend(self._gates.size(node))
            case ast.GateCall() | ast.GlobalPhase():
                self._gates.apply(node)
            case ast.Assignment(target=target, op=op, value=value):
                place = self.resolve(target)
                found = self.resolve(value, isinstance(place, Variable) and place.type.kind == "angle")
                if op.name != "ASSIGN":
                    found = self.operators.binary(op.value.removesuffix("="), loaded(place), loaded(found))
                self.assign(place, found)
            case ast.MeasureStatement(measure=measure, target=target):
                self._store_outcomes(self.value(measure), target)
            case ast.Reset(operand=operand):
                for wire in self._wires(operand):
                    self.builder.reset(wire, self.when)
            case ast.Barrier(operands=operands) | ast.Delay(operands=operands) | ast.Nop(operands=operands):
                for operand in operands:
                    self._wires(operand)
            case ast.ExpressionStatement(expression=expression):
                self.resolve(expression)
            case ast.If(condition=test, then_body=then_body, else_body=else_body):
                condition = self.condition(test)
                self._branch(condition, then_body)
                self._branch(~condition, else_body)
            case ast.Switch():
                self._switch(node)
            case ast.For() if self._count_gates_only and not self._subroutines and is_only_gates(node):
                self.builder.spend(self._size([node]))
            case ast.For() | ast.While():
                self._loop(node)
            case ast.Block(statements=body) | ast.Box(body=body):
                self._branch(TRUE, body)
            case ast.Break() | ast.Continue() | ast.Return() | ast.End():
                if self._targets.get(type(node)) != self.when:
                    word = type(node).__name__.lower()
                    raise InputError(f"'{word}' is misplaced or depends on a measurement: sweeps are fixed in advance")
                value = getattr(node, "value", None)
                raise _Jump(type(node), None if value is None else self.value(value))
            case ast.Pragma():
                if unitary := pragma_gate(node, self):
                    self._gates.apply_gate(*unitary, self.when)
            case _ if not isinstance(node, _NO_EFFECT):
                self._declaration(node)

    def _store_outcomes(self, outcomes: Value, target: Any) -> None:
        if target is not None:
            place = self.resolve(target)
            if not isinstance(place, Qubits | Array) and place.type.kind == "bit" and place.type != outcomes.type:
                raise InputError(f"{outcomes.type.width} qubits cannot be measured into {place.type.width} bits")
            self.assign(place, outcomes)

    def _size(self, statements: Iterable[Any]) -> int:
        def size_of_call(name: str) -> int:
            known = self._gates.definitions.get(name) or self._subroutines.get(name)
            return known[1] if known else 1

        return expanded_size(statements, self, size_of_call)

    def _declaration(self, node: Any) -> None:
        name = node.name.name
        match node:
            case ast.GateDefinition(body=body):
                calls = [part.name.name for part in openqasm.walk(node) if isinstance(part, ast.GateCall)]
                self._gates.define(node, self._size(body), calls)
            case ast.SubroutineDefinition(body=body):
                self._subroutines[name] = (node, self._size(body))
            case ast.QubitDeclaration(size=size):
                wires = self.builder.add_wires(1 if size is None else self.size(size, limits.QUBITS, "qubits"))
                self.scope.declare(name, Qubits(tuple(wires), single=size is None))
                self._qubit_names |= {w: name if size is None else f"{name}[{i}]" for i, w in enumerate(wires)}
            case ast.AliasDeclaration(value=value):
                self.scope.declare(name, self.resolve(value))
            case ast.IODeclaration():
                variable = self.new_variable(node.type, None, name, is_input=node.io.name == "INPUT")
                self.scope.declare(name, variable)
                self._outputs += [variable] if node.io.name == "OUTPUT" else []
            case ast.ClassicalDeclaration() | ast.ConstDeclaration():
                initial = None if node.init is None else self.resolve(node.init, isinstance(node.type, ast.AngleType))
                variable = self.new_variable(node.type, initial, name)
                is_constant = isinstance(node, ast.ConstDeclaration)
                self.scope.declare(name, loaded(variable) if is_constant else variable)
                if isinstance(node.type, ast.BitType) and not is_constant and self.scope is self.globals:
                    self._registers.append(variable)
            case _:
                self._externs.add(name)

    def _wires(self, node: Any) -> tuple[int, ...]:
        qubits = self.resolve(node)
        if not isinstance(qubits, Qubits):
            raise InputError("expected a qubit or a register of qubits")
        return qubits.wires

    def resolve(self, node: Any, in_angle: bool = False) -> Thing:
        if isinstance(node, ast.MeasureExpression):
            wires = self._wires(node.operand)
            self.builder.spend(len(wires))
            outcomes = [self.builder.measure(wire, self.when) for wire in wires]
            return Value(Type("bit", len(wires)), words.from_bits(outcomes))
        return super().resolve(node, in_angle)

    def call(self, name: str, arguments: Sequence[Any], in_angle: bool) -> Thing:
        if name in self._externs:
            raise InputError(f"'{name}' is declared but has no definition, so it cannot be compiled")
        if name not in self._subroutines:
            return super().call(name, arguments, in_angle)
        node, size = self._subroutines[name]
        if len(arguments) != len(node.arguments):
            raise InputError(f"'{name}' takes {len(node.arguments)} arguments, but got {len(arguments)}")
        self.builder.make_sure_of_room(size)
        kinds = [getattr(formal, "type", None) for formal in node.arguments]
        given = [
            self.resolve(part, isinstance(kind, ast.AngleType)) for part, kind in zip(arguments, kinds, strict=True)
        ]
        with self._block(TRUE, self.globals, ast.Return):
            self._targets = {kind: when for kind, when in self._targets.items() if kind in (ast.Return, ast.End)}
            for formal, kind, thing in zip(node.arguments, kinds, given, strict=True):
                # Qubits and arrays are passed by reference, and everything else as a copy.
                is_copied = isinstance(kind, ast.ScalarType)
                self.scope.declare(formal.name.name, self.new_variable(kind, thing, "") if is_copied else thing)
            try:
                self._run(node.body)
            except _Jump as jump:
                if jump.kind is not ast.Return:
                    raise
                if jump.value is not None and node.return_type is not None:
                    return self.operators.cast(jump.value, self.type_of(node.return_type))
        return Variable(BOOL, None, missing=f"'{name}' returned no value")

    def _switch(self, node: ast.Switch) -> None:
        target, unmatched = self.value(node.target), TRUE
        for case in node.cases:
            tests = (self.operators.binary("==", target, self.value(value)) for value in case.values)
            matches = self.builder.any_of(map(self.operators.truth, tests))
            self._branch(matches, case.body)
            unmatched = self.builder.all_of((unmatched, ~matches))
        self._branch(unmatched, node.default or ())

    def _loop(self, node: ast.For | ast.While) -> None:
        self.builder.make_sure_of_room(self._size([node]))
        start = self._steps
        for value in self._for_values(node) if isinstance(node, ast.For) else self._while_rounds(node):
            self._steps += 1
            if self._count_gates_only and self._steps - start > _MOST_OPEN_ENDED_STEPS:
                if isinstance(node, ast.While) or may_jump_out(node):
                    raise TooLongError(f"the loop has not ended after {_MOST_OPEN_ENDED_STEPS:,} classical steps")
                start = self._steps
            with self._block(TRUE, None, ast.Break, ast.Continue):
                if value is None:
                    self.builder.spend()
                else:
                    self.scope.declare(node.variable.name, self.new_variable(node.type, value, ""))
                try:
                    self._branch(TRUE, node.body)
                except _Jump as jump:
                    if jump.kind is ast.Break:
                        break
                    if jump.kind is not ast.Continue:
                        raise

    def _for_values(self, node: ast.For) -> Iterable[Value]:
        if isinstance(node.iterable, ast.Range):
            return (Value(INT, number) for number in self.span(node.iterable))
        if isinstance(node.iterable, ast.DiscreteSet):
            return [self.value(value) for value in node.iterable.values]
        values = self.resolve(node.iterable)
        if isinstance(values, Array) and values.elements.ndim == 1:
            return [variable.load() for variable in values.elements]
        if isinstance(values, Array | Qubits) or values.type.kind != "bit":
            raise InputError("a for loop runs over a range, a set, an array of one dimension or bits")
        return [Value(BIT, words.from_bits([bit])) for bit in loaded(values).bits()]

    def _while_rounds(self, node: ast.While) -> Iterator[None]:
        for done in range(_MOST_WHILE_ROUNDS):
            condition = self.condition(node.condition)
            if condition.variables:
                raise InputError("a while loop cannot depend on a measurement: sweeps are fixed in advance")
            if condition == FALSE:
                return
            if done == 1 and can_never_end(node, self, self._subroutines):
                raise TooLongError("the while loop has not ended, and nothing in it changes its condition")
            yield
        raise TooLongError(f"the while loop has not ended after {_MOST_WHILE_ROUNDS:,} rounds")
