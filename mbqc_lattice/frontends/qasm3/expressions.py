"""Evaluates OpenQASM 3 expressions: to numbers where it can, and to parities where measurements come in."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

from openqasm import ast

from ...errors import InputError
from ...program.builder import ProgramBuilder
from ...program.classical import Parity
from ...support import limits
from .. import words
from .values import Bits, Qubits, Scope, Unbound, as_integer, as_number, as_word

CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau, "euler": math.e, "ℇ": math.e}
_LONGEST_INTEGER = 65_536


def _divide(left: float, right: float) -> float:
    # As in Qiskit's reader, rx(1/2) turns by half a radian. Where an integer is needed, it is rounded down.
    return left // right if isinstance(left, int) and isinstance(right, int) and not left % right else left / right


def _power(base: float, exponent: float) -> float:
    if isinstance(base, int) and abs(exponent) * base.bit_length() > _LONGEST_INTEGER:
        raise OverflowError("the power is too large")
    return base**exponent


_OPERATORS: dict[str, tuple[str, Callable[[Any, Any], Any]]] = {
    "POWER": ("**", _power),
    "MULTIPLY": ("*", operator.mul),
    "DIVIDE": ("/", _divide),
    "MODULO": ("%", operator.mod),
    "ADD": ("+", operator.add),
    "SUBTRACT": ("-", operator.sub),
    "SHIFT_LEFT": ("<<", lambda value, places: value * _power(2, places)),
    "SHIFT_RIGHT": (">>", operator.rshift),
    "LESS": ("<", operator.lt),
    "LESS_EQUAL": ("<=", operator.le),
    "GREATER": (">", operator.gt),
    "GREATER_EQUAL": (">=", operator.ge),
    "EQUAL": ("==", operator.eq),
    "NOT_EQUAL": ("!=", operator.ne),
    "BIT_AND": ("&", operator.and_),
    "BIT_XOR": ("^", operator.xor),
    "BIT_OR": ("|", operator.or_),
    "LOGICAL_AND": ("&&", lambda left, right: bool(left and right)),
    "LOGICAL_OR": ("||", lambda left, right: bool(left or right)),
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt", "floor")},
    **{f"{prefix}{name}": getattr(math, f"a{name}") for name in ("sin", "cos", "tan") for prefix in ("a", "arc")},
    "ln": math.log,
    "ceiling": math.ceil,
    "mod": operator.mod,
    "pow": _power,
    "popcount": int.bit_count,
}


class Evaluator:
    """The interpreter adds measurements and subroutine calls."""

    def __init__(self) -> None:
        self.builder = ProgramBuilder()
        self.scope = self.globals = Scope()
        self.hardware_wires: range = range(0)

    def call(self, name: str, arguments: list[Any]) -> Any:
        if name == "sizeof" and arguments:
            return len(_elements(arguments[0]))
        if name not in _FUNCTIONS:
            raise InputError(f"the function '{name}' is not defined")
        return _FUNCTIONS[name](*map(as_number, arguments))

    def value(self, node: Any) -> Any:
        match node:
            case ast.IntegerLiteral(value=value) | ast.FloatLiteral(value=value) | ast.BooleanLiteral(value=value):
                return value
            case ast.BitstringLiteral(value=value, width=width):
                return Bits.of(words.resized(words.constant(value), width))
            case ast.Identifier(name=name):
                return self._named(name)
            case ast.HardwareQubit(index=index):
                return Qubits((self.hardware_wires[index],), single=True)
            case ast.IndexedIdentifier(name=name, indices=indices):
                value = self.value(name)
                for index in indices:
                    value = self._indexed(value, index)
                return value
            case ast.IndexExpression(collection=collection, index=index):
                return self._indexed(self.value(collection), index)
            case ast.UnaryExpression(op=op, operand=operand):
                return self._unary(op.name, self.value(operand))
            case ast.BinaryExpression(op=op, lhs=left, rhs=right):
                return self.binary(op.name, self.value(left), self.value(right))
            case ast.Cast(type=kind, operand=operand):
                return self.converted(self.value(operand), kind)
            case ast.FunctionCall(name=name, arguments=arguments):
                return self.call(name.name, [self.value(argument) for argument in arguments])
            case ast.ArrayLiteral(values=values) | ast.DiscreteSet(values=values):
                return [self.value(value) for value in values]
            case ast.Concatenation(lhs=left, rhs=right):
                first = self.value(left)
                joined = (*_elements(first), *_elements(self.value(right)))
                limits.check_limit(len(joined), limits.BITS, "entries in a register")
                return Qubits(joined) if isinstance(first, Qubits) else Bits(joined)
            case ast.DurationLiteral():
                return 0.0  # timing has no meaning on the lattice
        raise InputError(f"{type(node).__name__} is not supported")

    def integer(self, node: Any) -> int:
        """A size, an index or a bound. Integer division rounds down here."""
        if isinstance(node, ast.BinaryExpression):
            operands = (node.lhs, node.rhs)
            if not any(isinstance(operand, ast.FloatLiteral) for operand in operands):
                left, right = map(self.integer, operands)
                return left // right if node.op.name == "DIVIDE" else as_integer(self.binary(node.op.name, left, right))
        return as_integer(self.value(node))

    def condition(self, node: Any) -> Parity:
        value = self.value(node)
        return self.builder.any_of(as_word(value if isinstance(value, Bits) else bool(as_number(value))))

    def span(self, node: Any, length: int | None = None) -> range:
        """A range includes its end. With `length` it is a slice, whose ends may be negative or left out."""
        step = 1 if node.step is None else self.integer(node.step)
        if not step or (length is None and None in (node.start, node.end)):
            raise InputError("a range needs both ends, and a step that is not 0")
        defaults = (0, -1) if step > 0 else (-1, 0)
        start, end = (
            d if n is None else self.integer(n) for n, d in zip((node.start, node.end), defaults, strict=True)
        )
        if length is not None:
            start, end = _position(start, length), _position(end, length)
        return range(start, end + (1 if step > 0 else -1), step)

    def _named(self, name: str) -> Any:
        try:
            value = self.scope.find(name).value
        except InputError:
            if name in CONSTANTS:
                return CONSTANTS[name]
            raise
        if isinstance(value, Unbound):
            raise InputError(value.cause)
        return value

    def _indexed(self, value: Any, index: Any) -> Any:
        for part in index if isinstance(index, list) else [index]:
            if isinstance(value, int):
                value = Bits.of(words.resized(words.constant(value % 2**_LONGEST_INTEGER), max(64, value.bit_length())))
            elements = _elements(value)
            single = not isinstance(part, ast.Range | ast.DiscreteSet)
            if isinstance(part, ast.Range):
                positions: Sequence[int] = self.span(part, len(elements))
            else:
                positions = [_position(self.integer(n), len(elements)) for n in ([part] if single else part.values)]
            chosen = tuple(elements[position] for position in positions)
            if isinstance(value, list):
                value = chosen[0] if single else list(chosen)
            else:
                value = Qubits(chosen, single) if isinstance(value, Qubits) else Bits(chosen)
        return value

    def _unary(self, name: str, value: Any) -> Any:
        if isinstance(value, Bits) and name != "NEGATE":
            return Bits.of([~bit for bit in value.word] if name == "BIT_NOT" else [~self.builder.any_of(value.word)])
        number = as_number(value)
        return -number if name == "NEGATE" else ~number if name == "BIT_NOT" else not number

    def binary(self, name: str, left: Any, right: Any) -> Any:
        symbol, function = _OPERATORS[name]
        registers = [value for value in (left, right) if isinstance(value, Bits)]
        if any(value.known() is None for value in registers) or (registers and symbol in ("&", "|", "^", "<<", ">>")):
            return Bits.of(words.combine(self.builder, symbol, as_word(left), as_word(right)))
        result = function(as_number(left), as_number(right))
        if isinstance(result, int) and result.bit_length() > _LONGEST_INTEGER:
            raise OverflowError("an integer is too large")
        return result

    def width(self, kind: Any, default: int) -> int:
        width = default if getattr(kind, "size", None) is None else self.integer(kind.size)
        if width < 1:
            raise InputError(f"a size must be at least 1, not {width}")
        is_quantum = isinstance(kind, ast.QubitDeclaration)
        limits.check_limit(width, limits.QUBITS if is_quantum else limits.BITS, "qubits" if is_quantum else "bits")
        return width

    def converted(self, value: Any, kind: Any) -> Any:
        """A new value of the given type."""
        if isinstance(kind, ast.BitType):
            width = self.width(kind, 1)
            self.builder.spend(width)
            return Bits.of(
                words.resized(as_word(value if isinstance(value, Bits) else as_integer(value) % 2**width), width)
            )
        if isinstance(value, Bits) and value.known() is None:
            if isinstance(kind, ast.BoolType):
                return Bits.of([self.builder.any_of(value.word)])
            if isinstance(kind, ast.IntType | ast.UintType):
                return Bits.of(words.resized(value.word, self.width(kind, len(value.cells))))
        if isinstance(kind, ast.BoolType):
            return bool(as_number(value))
        if isinstance(kind, ast.IntType | ast.UintType):
            number = int(as_number(value))
            return number % 2 ** self.width(kind, 64) if isinstance(kind, ast.UintType) else number
        if isinstance(kind, ast.AngleType):
            return as_number(value) % math.tau
        return float(as_number(value)) if isinstance(kind, ast.FloatType) else value


def _elements(value: Any) -> Sequence[Any]:
    if isinstance(value, Qubits | Bits):
        return value.wires if isinstance(value, Qubits) else value.cells
    if not isinstance(value, list):
        raise InputError("this is not a register or an array")
    return value


def _position(index: int, length: int) -> int:
    if not -length <= index < length:
        raise InputError(f"index {index} is out of range for a size of {length}")
    return index % length
