"""What can be told about statements without running them, so that a runaway program is refused at once."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import openqasm
from openqasm import ast

from ...errors import InputError
from .expressions import Evaluator


def expanded_size(statements: Iterable[Any], evaluator: Evaluator, size_of_call: Callable[[str], int]) -> int:
    """About how many operations these statements expand to."""
    total = 0
    for node in statements:
        call = getattr(node, "expression", None) or getattr(node, "value", None) or getattr(node, "init", None)
        if isinstance(node, ast.For | ast.Box | ast.While):
            rounds = _rounds(node, evaluator) if isinstance(node, ast.For) else 1
            total += rounds * (1 + expanded_size(node.body, evaluator, size_of_call))
        elif isinstance(node, ast.GateCall):
            total += size_of_call(node.name.name)
        else:
            total += 1 + (size_of_call(call.name.name) if isinstance(call, ast.FunctionCall) else 0)
    return total


def _rounds(loop: ast.For, evaluator: Evaluator) -> int:
    bounds = loop.iterable
    if isinstance(bounds, ast.Range) and all(map(_is_arithmetic, (bounds.start, bounds.end, bounds.step))):
        with suppress(InputError, ArithmeticError):
            span = evaluator.span(bounds)
            rounds = max(0, -((span.start - span.stop) // span.step))
            return min(rounds, 1) if may_jump_out(loop) else rounds
    return 1


def _is_arithmetic(node: Any) -> bool:
    """Whether evaluating the expression is sure to have no effect."""
    if isinstance(node, ast.BinaryExpression):
        return _is_arithmetic(node.lhs) and _is_arithmetic(node.rhs)
    if isinstance(node, ast.UnaryExpression):
        return _is_arithmetic(node.operand)
    return node is None or isinstance(node, ast.IntegerLiteral | ast.BooleanLiteral | ast.Identifier)


def may_jump_out(loop: ast.For | ast.While) -> bool:
    return any(isinstance(node, ast.Break | ast.Return | ast.End) for node in openqasm.walk(loop))


def is_only_gates(loop: ast.For) -> bool:
    """Whether the loop's size is known without running it, and it changes no classical value."""
    inner = (
        isinstance(node, ast.GateCall) or (isinstance(node, ast.For) and is_only_gates(node)) for node in loop.body
    )
    return isinstance(loop.iterable, ast.Range) and all(inner)


def can_never_end(loop: ast.While, evaluator: Evaluator, subroutines: Iterable[str]) -> bool:
    """Whether nothing in the loop can leave it, or change what its condition reads."""
    inside = list(openqasm.walk(loop))
    called = {node.name.name for node in inside if isinstance(node, ast.FunctionCall | ast.GateCall)}
    if may_jump_out(loop) or not _is_arithmetic(loop.condition) or not called.isdisjoint(subroutines):
        return False
    targets = [
        node.target for node in inside if isinstance(node, ast.Assignment | ast.MeasureStatement) and node.target
    ]
    assigned = {getattr(target.name, "name", target.name) for target in targets}
    read = {node.name for node in openqasm.walk(loop.condition) if isinstance(node, ast.Identifier)}
    # Bits may be changed under another name, through an alias.
    has_bits = any(evaluator.value(ast.Identifier(name)).type.kind == "bit" for name in read)
    return read.isdisjoint(assigned) and not (has_bits and assigned)
