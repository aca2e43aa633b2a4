"""Exact arithmetic on whole numbers that may depend on measurements.

A number that is known when compiling is a Python `int`. Any other is a word: its bits in two's complement, least
significant first, each a parity of outcomes. The last bit is the sign, and repeats for ever. Nothing here overflows.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence

from ...errors import InputError
from ...program.builder import ProgramBuilder
from ...program.classical import FALSE, TRUE, Parity

Integer = int | tuple[Parity, ...]

LONGEST_INTEGER = 65_536  # bits
_BITWISE = {"&": operator.and_, "|": operator.or_, "^": operator.xor}


def length(value: Integer) -> int:
    """The bits that it needs, with its sign."""
    return value.bit_length() + 1 if isinstance(value, int) else len(value)


def bits_of(value: Integer, width: int) -> list[Parity]:
    if isinstance(value, int):
        return [TRUE if digit == "1" else FALSE for digit in reversed(format(value % (1 << width), f"0{width}b"))]
    return [*value[:width], *[value[-1]] * (width - len(value))]


def from_bits(bits: Sequence[Parity], signed: bool = False) -> Integer:
    word = [*bits] if signed else [*bits, FALSE]
    if not any(bit.variables for bit in word):
        return int("".join("01"[bit.flip] for bit in reversed(word)), 2) - (word[-1].flip << len(word))
    while len(word) > 1 and word[-1] == word[-2]:
        word.pop()
    return tuple(word)


def wrapped(value: Integer, width: int, signed: bool) -> Integer:
    """What is left of it in a register of this width."""
    if not isinstance(value, int):
        return from_bits(bits_of(value, width), signed)
    half = signed << (width - 1)
    return (value + half) % (1 << width) - half


def _check_length(bits: int) -> None:
    if bits > LONGEST_INTEGER:
        raise InputError(f"an integer is too large: the limit is {LONGEST_INTEGER:,} bits")


class Arithmetic:
    """An AND of parities is a new variable of the program, so the operations need its builder."""

    def __init__(self, builder: ProgramBuilder) -> None:
        self._builder = builder

    def _pairs(self, left: Integer, right: Integer, extra: int = 0) -> list[tuple[Parity, Parity]]:
        width = max(length(left), length(right)) + extra
        self._builder.spend(width)
        return list(zip(bits_of(left, width), bits_of(right, width), strict=True))

    def _both(self, first: Parity, second: Parity) -> Parity:
        return self._builder.all_of((first, second))

    def nonzero(self, value: Integer) -> Parity:
        return (TRUE if value else FALSE) if isinstance(value, int) else self._builder.any_of(value)

    def select(self, condition: Parity, chosen: Integer, other: Integer) -> Integer:
        if not condition.variables:
            return chosen if condition.flip else other
        return from_bits([b ^ self._both(condition, a ^ b) for a, b in self._pairs(chosen, other)], signed=True)

    def bitwise(self, symbol: str, left: Integer, right: Integer) -> Integer:
        if isinstance(left, int) and isinstance(right, int):
            return int(_BITWISE[symbol](left, right))
        join = self._builder.all_of if symbol == "&" else self._builder.any_of
        return from_bits([a ^ b if symbol == "^" else join((a, b)) for a, b in self._pairs(left, right)], signed=True)

    def equal(self, left: Integer, right: Integer) -> Parity:
        return ~self.nonzero(self.bitwise("^", left, right))

    def less(self, left: Integer, right: Integer) -> Parity:
        if isinstance(left, int) and isinstance(right, int):
            return TRUE if left < right else FALSE
        *digits, (left_sign, right_sign) = self._pairs(left, right)
        less = FALSE
        # Where two bits differ they decide, over everything below them. A sign counts the other way round.
        for a, b in (*digits, (right_sign, left_sign)):
            less ^= self._both(a ^ b, b ^ less)
        return less

    def add(self, left: Integer, right: Integer, carry: Parity = FALSE) -> Integer:
        if isinstance(left, int) and isinstance(right, int):
            return left + right + carry.flip
        total = []
        for a, b in self._pairs(left, right, extra=1):
            total.append(a ^ b ^ carry)
            carry ^= self._both(a ^ carry, b ^ carry)
        return from_bits(total, signed=True)

    def subtract(self, left: Integer, right: Integer) -> Integer:
        return self.add(left, self.bitwise("^", right, -1), carry=TRUE)

    def multiply(self, left: Integer, right: Integer) -> Integer:
        _check_length(length(left) + length(right) - 2)
        if isinstance(left, int) and isinstance(right, int):
            return left * right
        if isinstance(left, int):
            left, right = right, left
        total: Integer = 0
        *digits, sign = bits_of(right, length(right))
        for place, digit in enumerate(digits):
            total = self.add(total, self.select(digit, self.shift_left(left, place), 0))
        return self.subtract(total, self.select(sign, self.shift_left(left, len(digits)), 0))

    def divide(self, left: Integer, right: Integer) -> tuple[Integer, Integer]:
        """As in C99: the quotient is rounded towards 0, and the remainder has the sign of `left`."""
        if not isinstance(right, int):
            raise InputError("a divisor cannot depend on a measurement")
        if not right:
            raise InputError("cannot divide by zero")
        negative = self.less(left, 0)
        rest = self._negated_if(negative, left)
        if isinstance(rest, int):
            quotient: Integer = rest // abs(right)
            rest %= abs(right)
        else:
            digits = []
            for place in reversed(range(length(rest))):
                digits.append(~self.less(rest, abs(right) << place))
                rest = self.select(digits[-1], self.subtract(rest, abs(right) << place), rest)
                rest = wrapped(rest, (abs(right) << place).bit_length(), signed=False)
            quotient = from_bits(digits[::-1])
        return self._negated_if(~negative if right < 0 else negative, quotient), self._negated_if(negative, rest)

    def _negated_if(self, condition: Parity, value: Integer) -> Integer:
        return value if condition == FALSE else self.select(condition, self.subtract(0, value), value)

    def power(self, base: Integer, exponent: int) -> Integer:
        """The exponent is not negative."""
        _check_length((length(base) - 2) * exponent)
        if isinstance(base, int):
            return int(base**exponent)
        self._builder.spend(exponent)
        result: Integer = 1
        for _ in range(exponent):
            result = self.multiply(result, base)
        return result

    def shift_left(self, value: Integer, places: int) -> Integer:
        _check_length(places)
        return value << places if isinstance(value, int) else (*[FALSE] * places, *value)

    def shift_right(self, value: Integer, places: int) -> Integer:
        return value >> places if isinstance(value, int) else from_bits(value[places:] or value[-1:], signed=True)

    def popcount(self, bits: Sequence[Parity]) -> Integer:
        total: Integer = 0
        for bit in bits:
            total = self.add(total, from_bits([bit]))
        return total
