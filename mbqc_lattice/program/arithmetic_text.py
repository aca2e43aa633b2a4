"""Reads arithmetic such as `2*sin(a) + pi/4`. The text is parsed, and is never run."""

from __future__ import annotations

import ast
import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .evaluation import FUNCTIONS

_OPERATORS: dict[type, Callable[[Any, Any], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}


def arithmetic_value(text: str, names: Mapping[str, float]) -> float:
    """Raises `ValueError` for anything but arithmetic on numbers and the names."""
    try:
        with np.errstate(all="ignore"):
            return _value(ast.parse(text.strip(), mode="eval").body, names)
    except (SyntaxError, RecursionError, MemoryError, ArithmeticError) as error:
        raise ValueError(error) from None


def _value(node: ast.expr, names: Mapping[str, float]) -> float:
    match node:
        case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
            return float(number)
        case ast.Name(id=name) if name in names:
            return names[name]
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_value(operand, names)
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return _value(operand, names)
        case ast.BinOp(op=symbol, left=left, right=right) if type(symbol) in _OPERATORS:
            return _OPERATORS[type(symbol)](_value(left, names), _value(right, names))
        case ast.Call(func=ast.Name(id=name), args=[operand], keywords=[]) if name in FUNCTIONS:
            return float(FUNCTIONS[name](_value(operand, names)))
    raise ValueError("this is not arithmetic on real numbers")
