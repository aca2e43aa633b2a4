"""Works out a Qiskit `ParameterExpression` from its structure.

Its text cannot be used: Qiskit prints a/(-b*c) as a/-b*c. The structure is a list of steps for a stack machine, which
Qiskit keeps for its QPY files. That list is not public, so every reading is checked against Qiskit's own `bind`.
"""

from __future__ import annotations

import math
import operator
import random
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from qiskit.circuit import Parameter

from ..errors import InputError
from ..program.evaluation import FUNCTIONS
from ..program.formulas import Formula

_CHECKED_POINTS = 2
_TRIED_POINTS = 12


def formula_of_expression(expression: Any, meanings: Mapping[Parameter, float], gate: str) -> float:
    """Each parameter stands for its meaning. The result is a plain number if they all cancel."""
    try:
        steps = expression._qpy_replay
        with np.errstate(all="ignore"):
            value = _worked_out(steps, meanings)
            agrees = _agrees_with_qiskit(expression, steps)
    except (ValueError, ArithmeticError):
        raise InputError(f"{gate}: the angle {expression!s:.200} is not arithmetic on real numbers") from None
    except (AttributeError, LookupError):
        agrees = False
    if not agrees:
        raise InputError(
            f"{gate}: the angle {expression!s:.200} cannot be read as Qiskit means it; bind its parameters first"
        )
    return value


def _applied(name: str, function: Callable[..., Any], *operands: float) -> float:
    formulas = next((operand.formulas for operand in operands if isinstance(operand, Formula)), None)
    return formulas.apply(name, *operands) if formulas else float(function(*operands))


def _product(left: float, right: float) -> float:
    """Qiskit keeps a parameter that has cancelled as a term times 0. No formula's stand-in is 0."""
    return 0.0 if left == 0 or right == 0 else left * right


def _power(base: float, exponent: float) -> float:
    return _applied("power", np.power, base, exponent)


_OF_TWO: dict[str, Callable[[float, float], float]] = {
    "ADD": operator.add,
    "SUB": operator.sub,
    "MUL": _product,
    "DIV": operator.truediv,
    "POW": _power,
}
_REVERSED = {"RSUB": "SUB", "RDIV": "DIV", "RPOW": "POW"}


def _worked_out(steps: Any, values: Mapping[Parameter, float]) -> float:
    """A step puts the operands that it names on the stack, and takes all that it needs from there."""
    stack: list[float] = []
    for step in steps:
        stack += (_operand(part, values) for part in (step.lhs, step.rhs) if part is not None)
        name = str(step.op).rpartition(".")[2]
        if name in _OF_TWO:
            right, left = stack.pop(), stack.pop()
            stack.append(_OF_TWO[name](left, right))
        elif name in _REVERSED:
            left, right = stack.pop(), stack.pop()
            stack.append(_OF_TWO[_REVERSED[name]](left, right))
        elif name != "CONJ":  # every value is real
            stack.append(_applied(name.lower(), FUNCTIONS[name.lower()], stack.pop()))
    if len(stack) != 1:
        raise LookupError("the steps do not leave one value")
    return stack[0]


def _operand(part: Any, values: Mapping[Parameter, float]) -> float:
    if isinstance(part, Parameter):
        return values[part]
    if hasattr(part, "parameters") and part.parameters:
        return _worked_out(part._qpy_replay, values)
    number = complex(part)
    if number.imag:
        raise ValueError("a constant is not real")
    return number.real


def _agrees_with_qiskit(expression: Any, steps: Any) -> bool:
    """A point at which the steps give no real number proves nothing, and `bind` will refuse any such point."""
    parameters = sorted(expression.parameters, key=lambda parameter: parameter.name)
    generator, checked = random.Random(0), 0
    for attempt in range(_TRIED_POINTS):
        lowest, highest = (0.1, 0.9) if attempt < _TRIED_POINTS // 2 else (-4, 4)
        point = {parameter: generator.uniform(lowest, highest) for parameter in parameters}
        try:
            ours = _worked_out(steps, point)
            theirs = complex(expression.bind(point))
        except ArithmeticError:
            continue
        if not (math.isfinite(ours) and math.isfinite(abs(theirs))):
            continue
        if abs(ours - theirs) > 1e-6 * max(1, abs(ours)):
            return False
        checked += 1
        if checked == _CHECKED_POINTS:
            break
    return True
