"""What each detector sees of a coherent state. The quadrature is x = a + a†, whose vacuum variance is 1."""

from __future__ import annotations

import math
from typing import Protocol

import numpy as np
from scipy.special import gammaln, ndtr, pdtr, pdtrc


def log_overlap(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The logarithm of <first|second>, in a form that keeps its precision for bright states."""
    return -(np.abs(first - second) ** 2) / 2 + 1j * (first.conj() * second).imag


class Detector(Protocol):
    def log_amplitude(self, outcome: float, fields: np.ndarray) -> np.ndarray: ...

    def draw(self, field: complex, random: np.random.Generator) -> float: ...

    def mean(self, field: complex) -> float: ...

    def threshold(self, low: complex, high: complex) -> float:
        """The outcome at which the two states are equally likely."""

    def tails(self, threshold: float, low: complex, high: complex) -> tuple[float, float]:
        """The chance that `low` reads above the threshold, and that `high` does not."""


class Homodyne:
    def log_amplitude(self, outcome: float, fields: np.ndarray) -> np.ndarray:
        size = -((outcome - 2 * fields.real) ** 2) / 4 - math.log(2 * math.pi) / 4
        return size + 1j * fields.imag * (outcome - fields.real)

    def draw(self, field: complex, random: np.random.Generator) -> float:
        return random.normal(self.mean(field))

    def mean(self, field: complex) -> float:
        return 2 * field.real

    def threshold(self, low: complex, high: complex) -> float:
        return low.real + high.real

    def tails(self, threshold: float, low: complex, high: complex) -> tuple[float, float]:
        return float(ndtr(self.mean(low) - threshold)), float(ndtr(threshold - self.mean(high)))


class Counter:
    _DARK = 1e-150  # stands for a field of 0, which has no logarithm

    def log_amplitude(self, outcome: float, fields: np.ndarray) -> np.ndarray:
        logs = np.log(np.where(fields == 0, self._DARK, fields))
        return outcome * logs - (np.abs(fields) ** 2 + gammaln(outcome + 1)) / 2

    def draw(self, field: complex, random: np.random.Generator) -> float:
        return random.poisson(self.mean(field))

    def mean(self, field: complex) -> float:
        return abs(field) ** 2

    def threshold(self, low: complex, high: complex) -> float:
        log_ratio = 2 * math.log(max(abs(high), self._DARK) / max(abs(low), self._DARK))
        return (self.mean(high) - self.mean(low)) / log_ratio if log_ratio else self.mean(low)

    def tails(self, threshold: float, low: complex, high: complex) -> tuple[float, float]:
        count = math.floor(threshold)
        return float(pdtrc(count, self.mean(low))), float(pdtr(count, self.mean(high)))


HOMODYNE, COUNTER = Homodyne(), Counter()
