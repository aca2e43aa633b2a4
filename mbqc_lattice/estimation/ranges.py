"""A figure together with the range in which the true value should lie, and arithmetic that keeps the range."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..support.statistics import wilson_interval


class Ranged(NamedTuple):
    """None of the three is negative."""

    value: float
    low: float
    high: float

    @classmethod
    def within(cls, value: float, factor: float = 1.0) -> Ranged:
        """The value, give or take that factor."""
        return cls(value, value / factor, value * factor)

    @classmethod
    def counted(cls, events: int, trials: int) -> Ranged:
        """A sampled chance, with its 95% interval."""
        return cls(events / trials, *wilson_interval(events, trials))

    def through(self, rising: Callable[[float], float]) -> Ranged:
        return Ranged(*map(rising, self))

    def scaled(self, factor: float) -> Ranged:
        return Ranged(factor * self.value, factor * self.low, factor * self.high)

    def times(self, other: Ranged) -> Ranged:
        """The two are taken to err independently, so their logarithmic errors add in quadrature."""
        value, low, high = (ours * theirs for ours, theirs in zip(self, other, strict=True))
        if low:
            low = value / math.exp(math.hypot(math.log(self.value / self.low), math.log(other.value / other.low)))
        if value:
            high = value * math.exp(math.hypot(math.log(self.high / self.value), math.log(other.high / other.value)))
        return Ranged(value, low, high)


def total(parts: Iterable[Ranged]) -> Ranged:
    """The parts may all err the same way, so their ends add up."""
    return Ranged(*map(math.fsum, zip(Ranged.within(0.0), *parts, strict=True)))
