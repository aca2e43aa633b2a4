"""Arithmetic on classical registers whose bits are parities, least significant first."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from itertools import zip_longest

from ..errors import InputError
from ..program.builder import ProgramBuilder
from ..program.classical import FALSE, TRUE, Parity

Word = Sequence[Parity]


def constant(value: int) -> Word:
    return [TRUE if value >> bit & 1 else FALSE for bit in range(max(1, value.bit_length()))]


def resized(word: Word, width: int) -> Word:
    return [*word[:width], *[FALSE] * (width - len(word))]


def select(builder: ProgramBuilder, condition: Parity, chosen: Word, other: Word) -> Word:
    return [b ^ builder.all_of((condition, a ^ b)) for a, b in zip_longest(chosen, other, fillvalue=FALSE)]


def _less(builder: ProgramBuilder, left: Word, right: Word) -> Parity:
    less = FALSE
    for a, b in zip_longest(left, right, fillvalue=FALSE):
        # Where the bits differ they decide, over everything below them.
        less ^= builder.all_of((a ^ b, b ^ less))
    return less


def combine(builder: ProgramBuilder, symbol: str, left: Word, right: Word) -> Word:
    """Apply a binary operator, written as in OpenQASM 3."""
    pairs = list(zip_longest(left, right, fillvalue=FALSE))
    builder.spend(len(pairs))
    match symbol:
        case "^":
            return [operator.xor(*pair) for pair in pairs]
        case "&" | "|":
            return [builder.all_of(pair) if symbol == "&" else builder.any_of(pair) for pair in pairs]
        case "&&" | "||":
            return combine(builder, symbol[0], [builder.any_of(left)], [builder.any_of(right)])
        case "==" | "!=":
            differ = builder.any_of(a ^ b for a, b in pairs)
            return [~differ if symbol == "==" else differ]
        case "<" | ">=":
            return [_less(builder, left, right) ^ (TRUE if symbol == ">=" else FALSE)]
        case ">" | "<=":
            return combine(builder, "<" if symbol == ">" else ">=", right, left)
        case "<<" | ">>" if not any(bit.variables for bit in right):
            places = min(len(left), sum(bit.flip << index for index, bit in enumerate(right)))
            padded = [*[FALSE] * places, *left] if symbol == "<<" else [*left[places:], *[FALSE] * places]
            return padded[: len(left)]
    raise InputError(f"the operator {symbol} is not supported on measured bits")
