"""Knill, Laflamme and Milburn's model in stim: a two-qubit gate may fail by measuring one of its qubits."""

from __future__ import annotations

from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np
import stim

from .probe import check_fraction

SOURCE, TARGET = "source", "target"


@lru_cache(maxsize=8192)
def rotation(pauli: str, degrees: int = 90) -> stim.Circuit:
    """exp(-iπ·degrees·P/360) up to a phase, for P such as "Y0*Z1" and a multiple of 90 degrees. Do not change it."""
    return stim.Circuit(f"SPP {pauli}") * (degrees // 90 % 4)


_observable = lru_cache(maxsize=8192)(stim.PauliString)


class Failure(NamedTuple):
    measured: str  # SOURCE or TARGET
    outcome: int


class FailingGates:
    """Only `couple` can fail. States from a factory, which tries until it succeeds, are made with `rotate`."""

    def __init__(self, f: float, random: np.random.Generator) -> None:
        check_fraction(f, "the failure probability f")
        self.simulator = stim.TableauSimulator(seed=int(random.integers(2**63)))
        self._f = f
        self._random = random
        self._qubits = count()

    def new_qubit(self) -> int:
        return next(self._qubits)

    def rotate(self, pauli: str, degrees: int = 90) -> None:
        self.simulator.do_circuit(rotation(pauli, degrees))

    def measure(self, pauli: str) -> int:
        """1 for the eigenvalue -1."""
        return int(self.simulator.measure_observable(_observable(pauli)))

    def expectation(self, pauli: str) -> int:
        return self.simulator.peek_observable_expectation(_observable(pauli))

    def couple(self, source: str, target: str) -> Failure | None:
        """A 90° rotation about two one-qubit Paulis. The source is measured instead with probability f.

        Otherwise, with probability f, the target is measured, and the source turns by ±90° as the outcome says.
        """
        if self._random.random() < self._f:
            return Failure(SOURCE, self.measure(source))
        if self._random.random() < self._f:
            outcome = self.measure(target)
            self.rotate(source, -90 if outcome else 90)
            return Failure(TARGET, outcome)
        self.rotate(f"{source}*{target}")
        return None
