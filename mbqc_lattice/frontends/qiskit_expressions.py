"""Qiskit's classical expressions and variables, evaluated as typed values."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from qiskit.circuit import Clbit
from qiskit.circuit.classical import expr

from ..errors import InputError
from ..program.builder import ProgramBuilder
from ..program.classical import Parity
from .classical import words
from .classical.operators import Operators
from .classical.values import BOOL, DURATION, FLOAT, INT, Duration, Type, Value, boolean

Bits = Mapping[Any, int]  # a circuit's clbit -> the program's bit

_SYMBOLS = {
    "BIT_AND": "&", "BIT_OR": "|", "BIT_XOR": "^", "LOGIC_AND": "&&", "LOGIC_OR": "||",
    "EQUAL": "==", "NOT_EQUAL": "!=", "LESS": "<", "LESS_EQUAL": "<=", "GREATER": ">", "GREATER_EQUAL": ">=",
    "SHIFT_LEFT": "<<", "SHIFT_RIGHT": ">>", "ADD": "+", "SUB": "-", "MUL": "*", "DIV": "/",
    "BIT_NOT": "~", "LOGIC_NOT": "!", "NEGATE": "-",
}  # fmt: skip
_TYPES = {"Bool": BOOL, "Float": FLOAT, "Duration": DURATION}
_PER_SECOND = {"ps": 10**12, "ns": 10**9, "us": 10**6, "ms": 10**3, "s": 1}


def _type_of(node: Any) -> Type:
    return _TYPES.get(node.type.kind.__name__) or Type("uint", node.type.width)


def _register_bits(target: Any, bit_of: Bits) -> list[int]:
    return [bit_of[clbit] for clbit in ([target] if isinstance(target, Clbit) else target)]


class Expressions:
    def __init__(self, builder: ProgramBuilder) -> None:
        self._builder = builder
        self._operators = Operators(builder)
        self._variables: dict[Any, Value] = {}

    def condition(self, node: Any, bit_of: Bits) -> Parity:
        if isinstance(node, tuple):
            return self.equals(self.value(node[0], bit_of), node[1])
        return self._operators.truth(self.value(node, bit_of))

    def equals(self, value: Value, number: int) -> Parity:
        return self._operators.arithmetic.equal(value.data, int(number))

    def store(self, target: Any, source: Any, bit_of: Bits, when: Parity) -> None:
        value, index = self.value(source, bit_of), None
        if isinstance(target, expr.Index):
            target, index = target.target, self.value(target.index, bit_of).whole()
        if not isinstance(target, expr.Var):
            raise InputError("a value can only be stored in a variable, or in one of its bits")
        kind = _type_of(target)
        is_new = target.standalone and target not in self._variables
        old = (Value(kind, 0) if kind.is_made_of_bits else value) if is_new else self.value(target, bit_of)
        if index is not None:
            bits = old.bits()
            bits[_checked(index, len(bits))] = self._operators.truth(value)
            value = Value(kind, words.from_bits(bits))
        new = self._operators.select(when, self._operators.cast(value, kind), old)
        if target.standalone:
            self._variables[target] = new
            return
        for bit, parity in zip(_register_bits(target.var, bit_of), new.bits(), strict=True):
            self._builder.assign(bit, parity)

    def value(self, node: Any, bit_of: Bits) -> Value:
        operators = self._operators
        if isinstance(node, expr.Var) and node.standalone:
            if node not in self._variables:
                raise InputError(f"the variable {node.name} is not bound to a value")
            return self._variables[node]
        if isinstance(node, expr.Var) or not isinstance(node, expr.Expr):
            target = getattr(node, "var", node)
            bits = [self._builder.bits[bit] for bit in _register_bits(target, bit_of)]
            return Value(BOOL if isinstance(target, Clbit) else Type("uint", len(bits)), words.from_bits(bits))
        if isinstance(node, expr.Value):
            if _type_of(node) == DURATION:
                amount, unit = Fraction(str(node.value.value())), node.value.unit()
                seconds = amount / _PER_SECOND[unit] if unit in _PER_SECOND else Fraction()
                return Value(DURATION, Duration(seconds, Fraction() if unit in _PER_SECOND else amount))
            return operators.cast(Value(FLOAT if _type_of(node) == FLOAT else INT, node.value + 0), _type_of(node))
        if isinstance(node, expr.Index):
            target, index = self.value(node.target, bit_of), self.value(node.index, bit_of)
            if index.is_known:
                _checked(index.data, target.type.width)
            return boolean(operators.binary(">>", target, index).bits()[0])
        if isinstance(node, expr.Cast):
            return operators.cast(self.value(node.operand, bit_of), _type_of(node))
        symbol = _SYMBOLS.get(node.op.name) if isinstance(node, expr.Unary | expr.Binary) else None
        if symbol is None:
            raise InputError(f"the classical expression {node} is not supported")
        try:
            if isinstance(node, expr.Unary):
                return operators.unary(symbol, self.value(node.operand, bit_of))
            return operators.binary(symbol, self.value(node.left, bit_of), self.value(node.right, bit_of))
        except ArithmeticError as error:
            raise InputError(f"a classical expression cannot be evaluated: {error}") from None


def _checked(index: int, width: int) -> int:
    if not 0 <= index < width:
        raise InputError(f"index {index} is out of range for a size of {width}")
    return index
