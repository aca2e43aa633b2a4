"""Instructions on two wires, as a 4 x 4 matrix."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable

import numpy as np

from . import gates
from .gates import IDENTITY, Gate
from .model import CZ, GATE, Instruction

SWAP = np.eye(4)[[0, 2, 1, 3]]


def _both(high: Gate, low: Gate) -> np.ndarray:
    return (gates.to_matrix(high)[:, None, :, None] * gates.to_matrix(low)[None, :, None, :]).reshape(4, 4)


def pair_matrix(instructions: Iterable[Instruction], high: int) -> np.ndarray:
    """The wire `high` is the more significant bit."""
    matrix, waiting = np.eye(4, dtype=complex), [IDENTITY, IDENTITY]
    for kind, wire, _, gate, _ in instructions:
        if kind == GATE:
            waiting[wire != high] = gates.multiply(gate, waiting[wire != high])
            continue
        odd = cmath.exp(1j * math.pi * gate[0])
        diagonal = (1, 1, 1, -1) if kind == CZ else (1, odd, odd, 1)
        matrix, waiting = np.array(diagonal)[:, None] * (_both(*waiting) @ matrix), [IDENTITY, IDENTITY]
    return _both(*waiting) @ matrix


def distance(first: np.ndarray, second: np.ndarray) -> float:
    """Up to a phase. It is at least the operator norm of the difference."""
    return float(np.linalg.norm(first * cmath.exp(1j * cmath.phase(np.vdot(first, second))) - second))


def as_two_gates(matrix: np.ndarray, tolerance: float) -> list[Gate] | None:
    """A and B, if the matrix is A ⊗ B."""
    product = matrix.reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4)
    row, column = np.unravel_index(np.abs(product).argmax(), (4, 4))
    high, low = product[:, column], product[row] / product[row, column]
    if np.abs(product - np.outer(high, low)).max() > tolerance:
        return None
    return [gates.from_matrix(factor.reshape(2, 2)) for factor in (high, low)]
