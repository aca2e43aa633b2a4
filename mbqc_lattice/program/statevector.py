"""A dense state of a program's live wires."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

import numpy as np

from ..support import limits
from . import gates
from .gates import IDENTITY, Gate


class StateVector:
    """Single-qubit gates wait, multiplied together, until a link or a measurement needs them."""

    capacity = limits.STATE_VECTOR_QUBITS

    def __init__(self, amplitudes: np.ndarray | None = None, wires: Sequence[int] = ()) -> None:
        self._amplitudes = np.ones(1, complex) if amplitudes is None else amplitudes
        self._wires = list(wires)  # the least significant first
        self._waiting: dict[int, Gate] = {}

    def __len__(self) -> int:
        return len(self._wires)

    def copy(self) -> StateVector:
        """The amplitudes are shared, so the copy must collapse before either is changed."""
        twin = StateVector()
        twin._amplitudes, twin._wires, twin._waiting = (self._amplitudes, list(self._wires), dict(self._waiting))
        return twin

    def prepare(self, wire: int) -> None:
        self._amplitudes = np.concatenate((self._amplitudes, np.zeros_like(self._amplitudes)))
        self._wires.append(wire)

    def gate(self, wire: int, gate: Gate) -> None:
        self._waiting[wire] = gates.multiply(gate, self._waiting.get(wire, IDENTITY))

    def _halves(self, wire: int) -> np.ndarray:
        return self._amplitudes.reshape(-1, 2, 1 << self._wires.index(wire))

    def _catch_up(self, wire: int, even_phases: bool = False) -> None:
        gate = self._waiting.get(wire)
        if gate is None or (not even_phases and gates.is_diagonal(gate, 1e-15)):
            return
        del self._waiting[wire]
        (a, b), (c, d) = gates.to_matrix(gate).tolist()
        halves = self._halves(wire)
        zero, one = halves[:, 0], halves[:, 1]
        from_zero = c * zero
        zero *= a
        zero += b * one
        one *= d
        one += from_zero

    def zz(self, first: int, second: int, angle: float) -> None:
        self._catch_up(first)
        self._catch_up(second)
        low, high = sorted((self._wires.index(first), self._wires.index(second)))
        quarters = self._amplitudes.reshape(-1, 2, 1 << (high - low - 1), 2, 1 << low)
        # As a controlled phase it touches a quarter of the state; the rest is local, and can wait.
        quarters[:, 1, :, 1] *= cmath.exp(-2j * math.pi * angle)
        for wire in (first, second):
            self.gate(wire, gates.rz(angle))

    def chance_of_one(self, wire: int) -> float:
        self._catch_up(wire)
        # An outcome with no amplitude at all must get exactly no chance, since it cannot be normalised.
        zeros, ones = (np.linalg.norm(self._halves(wire)[:, outcome]) ** 2 for outcome in (0, 1))
        return float(ones / (zeros + ones))

    def collapse(self, wire: int, outcome: bool) -> None:
        """Call `chance_of_one` first."""
        kept = self._halves(wire)[:, int(outcome)]
        self._amplitudes = (kept / np.linalg.norm(kept)).ravel()
        self._wires.remove(wire)
        self._waiting.pop(wire, None)

    def amplitudes(self, wires: Sequence[int]) -> np.ndarray:
        """The state, with all of its wires in this order, the least significant first."""
        for wire in self._wires:
            self._catch_up(wire, even_phases=True)
        count = len(self._wires)
        axes = [count - 1 - self._wires.index(wire) for wire in reversed(wires)]
        return self._amplitudes.reshape((2,) * count).transpose(axes).ravel()
