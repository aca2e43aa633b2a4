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
