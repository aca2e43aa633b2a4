"""Runs an OpenQASM 3 program at compile time: loops unroll, and a branch on a measurement becomes a condition."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import openqasm
from openqasm import ast
from qiskit.exceptions import QiskitError

from ...errors import InputError
from ...program.classical import FALSE, TRUE, Parity
from ...program.model import Program
from ...support import limits
from ...support.files import TextFile
from .. import words
from ..qasm_text import with_includes
from .expressions import Evaluator
from .gate_calls import GateCalls
from .values import Bits, Cell, Qubits, Scope, Unbound, Variable, as_word

_MOST_WHILE_ROUNDS = 100_000
_NO_EFFECT = (ast.Include, ast.Pragma, ast.CalibrationGrammar, ast.CalibrationBlock, ast.CalibrationDefinition)
_GLOBAL_ONLY = (ast.QubitDeclaration, ast.GateDefinition, ast.SubroutineDefinition)


def from_qasm3(file: TextFile) -> Program:
    source = with_includes(file)
    try:
        tree = openqasm.parse(source.text)
        interpreter = _Interpreter(max(map(int, source.hardware_qubits()), default=-1) + 1)
        with suppress(_Jump):
            interpreter.run(tree.statements)
        return interpreter.finish(file.path.stem)
    except openqasm.QasmError as error:
        raise source.error(error.message, error.line or 1) from None
    except InputError as error:
        raise source.error(error.cause, error.line or 1) from None
    except (RecursionError, ValueError):
        raise file.error("the program nests too deeply, or holds a huge number", 1) from None


class _Jump(Exception):
    """`break`, `continue`, `return` or `end`, on its way out to the statement that it leaves."""

    def __init__(self, kind: type, value: Any = None) -> None:
        self.kind, self.value = kind, value


class _Interpreter(Evaluator):
    def __init__(self, hardware_qubits: int) -> None:
        super().__init__()
        self.hardware_wires = self.builder.add_wires(hardware_qubits)
        self._qubits = {wire: f"${wire}" for wire in self.hardware_wires}
        self._registers: list[Bits] = []
        self._declared_outputs: list[Bits] = []
        self._gates = GateCalls(self)
        self._subroutines: dict[str, tuple[ast.SubroutineDefinition, int]] = {}
        self._when = TRUE
        self._depth = 0
        # The condition under which each jump's target was entered. Jumping is only possible under the same.
        self._targets: dict[type, Parity] = {ast.End: TRUE}

    def finish(self, name: str) -> Program:
        cells = [cell for register in self._declared_outputs or self._registers for cell in register.cells]
        for bit, cell in zip(self.builder.add_bits(len(cells)), cells, strict=True):
            self.builder.assign(bit, cell.value)
        return self.builder.finish(name, list(self._qubits.values()), list(self._qubits))

    def run(self, statements: Iterable[Any]) -> None:
        for statement in statements:
            line = statement.span.start_line if statement.span else None
            try:
                self.builder.spend()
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
        saved = self.scope, self._when, self._depth, self._targets
        self.scope, self._when = Scope(parent or self.scope), self.builder.all_of((self._when, condition))
        self._depth, self._targets = self._depth + 1, self._targets | dict.fromkeys(targets, self._when)
        try:
            limits.check_limit(self._depth, limits.NESTING, "levels of nested blocks and calls")
            yield
        finally:
            self.scope, self._when, self._depth, self._targets = saved

    def _branch(self, condition: Parity, body: Sequence[Any]) -> None:
        with self._block(condition):
            if self._when != FALSE:
                self.run(body)

    def _statement(self, node: Any) -> None:
        if isinstance(node, _GLOBAL_ONLY) and self.scope is not self.globals:
            raise InputError("qubits, gates and subroutines must be declared outside any block")
        match node:
            case ast.GateCall() | ast.GlobalPhase():
                self._gates.apply(node, self._when)
            case ast.MeasureStatement(measure=measure, target=target):
                outcomes = self.value(measure)
                if target is not None:
                    self._assign(target, outcomes, exact=True)
            case ast.Reset(operand=operand):
                for wire in self._wires(operand):
                    self.builder.reset(wire, self._when)
            case ast.Barrier(operands=operands) | ast.Delay(operands=operands) | ast.Nop(operands=operands):
                for operand in operands:
                    self._wires(operand)
            case ast.Assignment(target=target, op=op, value=value):
                result = self.value(value)
                self._assign(
                    target, result if op.name == "ASSIGN" else self.binary(op.name, self.value(target), result)
                )
            case ast.ExpressionStatement(expression=expression):
                self.value(expression)
            case ast.If() | ast.Switch() | ast.For() | ast.While():
                self._control_flow(node)
            case ast.Block(statements=body) | ast.Box(body=body):
                self._branch(TRUE, body)
            case ast.Break() | ast.Continue() | ast.Return() | ast.End():
                if self._targets.get(type(node)) != self._when:
                    word = type(node).__name__.lower()
                    raise InputError(f"'{word}' is misplaced or depends on a measurement: sweeps are fixed in advance")
                value = getattr(node, "value", None)
                raise _Jump(type(node), None if value is None else self.value(value))
            case _ if not isinstance(node, _NO_EFFECT):
                self._declaration(node)

    def _declaration(self, node: Any) -> None:
        name = node.name.name
        match node:
            case ast.GateDefinition():
                self._gates.define(node)
            case ast.SubroutineDefinition():
                self._subroutines[name] = (node, self._size(node.body))
            case ast.QubitDeclaration():
                wires = self.builder.add_wires(self.width(node, 1))
                self.scope.declare(name, Variable(Qubits(tuple(wires), single=node.size is None), constant=True))
                self._qubits |= {w: name if node.size is None else f"{name}[{i}]" for i, w in enumerate(wires)}
            case ast.AliasDeclaration(value=value):
                self.scope.declare(name, Variable(self.value(value)))
            case ast.IODeclaration() if node.io.name == "INPUT":
                self.scope.declare(name, Variable(Unbound(f"the parameter '{name}' is not bound to a value")))
            case ast.ClassicalDeclaration() | ast.ConstDeclaration() | ast.IODeclaration():
                self._declare_variable(node)
            case _:
                raise InputError(f"'{name}' is declared but has no definition, so it cannot be compiled")

    def _declare_variable(self, node: Any) -> None:
        name, initial, is_bits = node.name.name, getattr(node, "init", None), isinstance(node.type, ast.BitType)
        if initial is not None and isinstance(node.type, ast.IntType | ast.UintType):
            with suppress(InputError):
                initial = ast.IntegerLiteral(self.integer(initial)) if _is_arithmetic(initial) else initial
        if initial is not None:
            value = self.converted(self.value(initial), node.type)
        elif isinstance(node.type, ast.BitType | ast.BoolType | ast.IntType | ast.UintType | ast.StretchType):
            value = self.converted(0, node.type)
        else:
            value = Unbound(f"'{name}' is used before it has a value")
        constant = isinstance(node, ast.ConstDeclaration)
        self.scope.declare(name, Variable(value, node.type, constant, self._when))
        if is_bits and not constant and self.scope is self.globals:
            self._registers.append(value)
            self._declared_outputs += [value] if isinstance(node, ast.IODeclaration) else []

    def _wires(self, node: Any) -> tuple[int, ...]:
        qubits = self.value(node)
        if not isinstance(qubits, Qubits):
            raise InputError("expected a qubit or a register of qubits")
        return qubits.wires

    def value(self, node: Any) -> Any:
        if isinstance(node, ast.MeasureExpression):
            wires = self._wires(node.operand)
            self.builder.spend(len(wires))
            return Bits.of([self.builder.measure(wire, self._when) for wire in wires])
        return super().value(node)

    def call(self, name: str, arguments: list[Any]) -> Any:
        if name not in self._subroutines:
            return super().call(name, arguments)
        node, size = self._subroutines[name]
        if len(arguments) != len(node.arguments):
            raise InputError(f"'{name}' takes {len(node.arguments)} arguments, but got {len(arguments)}")
        self.builder.make_sure_of_room(size)
        with self._block(TRUE, self.globals, ast.Return):
            self._targets = {kind: when for kind, when in self._targets.items() if kind in (ast.Return, ast.End)}
            for formal, argument in zip(node.arguments, arguments, strict=True):
                kind = getattr(formal, "type", None)
                self.scope.declare(formal.name.name, Variable(self.converted(argument, kind), kind, when=self._when))
            try:
                self.run(node.body)
            except _Jump as jump:
                if jump.kind is not ast.Return:
                    raise
                return self.converted(jump.value, node.return_type)
        return None

    def _assign(self, target: Any, value: Any, exact: bool = False) -> None:
        name = (target.name if isinstance(target, ast.IndexedIdentifier) else target).name
        variable = self.scope.find(name)
        if variable.constant:
            raise InputError(f"'{name}' cannot be assigned to")
        is_whole = not isinstance(target, ast.IndexedIdentifier) or not target.indices
        if is_whole and variable.type is not None and not isinstance(variable.type, ast.BitType):
            value = self.converted(value, variable.type)
            if self._when != variable.when:
                if isinstance(value, float) or isinstance(variable.value, float | Unbound):
                    raise InputError(f"'{name}' is not made of bits, so its value cannot depend on a measurement")
                value = Bits.of(words.select(self.builder, self._when, as_word(value), as_word(variable.value)))
            variable.value = value
            return
        if not isinstance(variable.value, Bits):
            raise InputError(f"parts of '{name}' cannot be assigned to: only bit registers allow that")
        cells: tuple[Cell, ...] = self.value(target).cells
        if exact and len(value.cells) != len(cells):
            raise InputError(f"{len(value.cells)} qubits cannot be measured into {len(cells)} bits")
        self.builder.spend(len(cells))
        when = TRUE if self._when == variable.when else self._when
        new = words.select(self.builder, when, words.resized(as_word(value), len(cells)), [c.value for c in cells])
        for cell, bit in zip(cells, new, strict=True):
            cell.value = bit

    def _control_flow(self, node: Any) -> None:
        if isinstance(node, ast.If):
            condition = self.condition(node.condition)
            self._branch(condition, node.then_body)
            self._branch(~condition, node.else_body)
        elif isinstance(node, ast.Switch):
            target, unmatched = self.value(node.target), TRUE
            tests = [[self.binary("EQUAL", target, self.value(value)) for value in case.values] for case in node.cases]
            for case, results in zip(node.cases, tests, strict=True):
                matches = self.builder.any_of(as_word(result)[0] for result in results)
                self._branch(matches, case.body)
                unmatched = self.builder.all_of((unmatched, ~matches))
            self._branch(unmatched, node.default or ())
        else:
            self.builder.make_sure_of_room(self._size([node]))
            for value in self._for_values(node) if isinstance(node, ast.For) else self._while_rounds(node):
                self.builder.spend()
                with self._block(TRUE, None, ast.Break, ast.Continue):
                    if isinstance(node, ast.For):
                        self.scope.declare(node.variable.name, Variable(value, node.type, when=self._when))
                    try:
                        self._branch(TRUE, node.body)
                    except _Jump as jump:
                        if jump.kind is ast.Break:
                            break
                        if jump.kind is not ast.Continue:
                            raise

    def _for_values(self, node: ast.For) -> Sequence[Any]:
        values = self.span(node.iterable) if isinstance(node.iterable, ast.Range) else self.value(node.iterable)
        if isinstance(values, Bits):
            return [Bits.of([bit]) for bit in values.word]
        if not isinstance(values, range | list):
            raise InputError("a for loop runs over a range, a set, an array or bits")
        return values

    def _while_rounds(self, node: ast.While) -> Iterator[None]:
        for _ in range(_MOST_WHILE_ROUNDS):
            condition = self.condition(node.condition)
            if condition.variables:
                raise InputError("a while loop cannot depend on a measurement: sweeps are fixed in advance")
            if condition == FALSE:
                return
            yield
        raise InputError(f"the while loop has not ended after {_MOST_WHILE_ROUNDS:,} rounds")

    def _size(self, statements: Iterable[Any]) -> int:
        """About how many operations these statements expand to, found without running them."""
        total = 0
        for node in statements:
            call = getattr(node, "expression", None) or getattr(node, "value", None) or getattr(node, "init", None)
            if isinstance(node, ast.For):
                rounds = 1
                if isinstance(node.iterable, ast.Range):
                    ends = (node.iterable.start, node.iterable.end, node.iterable.step)
                    with suppress(InputError, ArithmeticError):
                        span = self.span(node.iterable) if all(map(_is_arithmetic, ends)) else range(1)
                        rounds = max(0, -((span.start - span.stop) // span.step))
                total += rounds * (1 + self._size(node.body))
            elif isinstance(node, ast.GateCall) and node.name.name in self._gates.definitions:
                total += self._gates.definitions[node.name.name].size
            elif isinstance(call, ast.FunctionCall) and call.name.name in self._subroutines:
                total += 1 + self._subroutines[call.name.name][1]
            else:
                total += 1 + self._size(getattr(node, "body", ()) if isinstance(node, ast.Box | ast.While) else ())
        return total


def _is_arithmetic(node: Any) -> bool:
    """Whether evaluating the expression is sure to have no effect."""
    if isinstance(node, ast.BinaryExpression):
        return _is_arithmetic(node.lhs) and _is_arithmetic(node.rhs)
    if isinstance(node, ast.UnaryExpression):
        return _is_arithmetic(node.operand)
    return node is None or isinstance(node, ast.IntegerLiteral | ast.Identifier)
