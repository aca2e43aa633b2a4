"""Carries logical errors through a program, for a batch of shots at once.

A Pauli passes a Clifford gate as another Pauli, and passes any other rotation by perhaps reversing it. So a
faulty run is the ideal program with some angles and conditions reversed, and some outputs flipped.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple

import stim

from ..support.shots import Shots
from . import gates
from .classical import TRUE, Parity
from .gates import Gate
from .model import CZ, GATE, MEASURE, PREPARE, Instruction, Interface


class Deviation(NamedTuple):
    signs: dict[int, Shots]  # by instruction: its angle is reversed
    conditions: dict[int, Shots]  # by instruction: its condition is inverted
    factors: dict[tuple[int, int], Shots]  # by product and position: that factor is inverted
    bits: list[Shots]
    qubits: list[Shots]  # an X, then a Z, on each qubit that is not measured

    @property
    def changes(self) -> list[Shots]:
        return [*self.signs.values(), *self.conditions.values(), *self.factors.values()]

    @property
    def parts(self) -> list[Shots]:
        return [*self.changes, *self.bits, *self.qubits]

    def with_parts(self, parts: Iterable[Shots]) -> Deviation:
        rest = iter(parts)
        return Deviation(
            {key: next(rest) for key in self.signs},
            {key: next(rest) for key in self.conditions},
            {key: next(rest) for key in self.factors},
            [next(rest) for _ in self.bits],
            list(rest),
        )


@cache
def _conjugation(gate: Gate) -> tuple[bool, bool, bool, bool] | None:
    """Whether X turns into X and Z, and whether Z does; None unless the gate is a Clifford."""
    name = gates.clifford_name(gate)
    if name is None:
        return None
    x2x, x2z, z2x, z2z, _, _ = stim.Tableau.from_named_gate(name).to_numpy()
    return x2x.item(), x2z.item(), z2x.item(), z2z.item()


class LogicalFrame:
    """For each wire, the shots in which it has an X error and a Z error."""

    def __init__(self, interface: Interface, spare_shot: int) -> None:
        """From `spare_shot` on, each extra shot follows a Z on one fresh |0>: an error that changes nothing."""
        self.x: dict[int, Shots] = defaultdict(int)
        self.z: dict[int, Shots] = defaultdict(int)
        self._interface = interface
        self._spare_shot = spare_shot
        self._open = set(interface.inputs)  # no error is harmless on these
        self._variables: dict[int, Shots] = {}
        self._signs: dict[int, Shots] = {}
        self._conditions: dict[int, Shots] = {}

    def _flipped(self, parity: Parity) -> Shots:
        shots = 0
        for variable in parity.variables:
            shots ^= self._variables.get(variable, 0)
        return shots

    def _apply(self, pauli: str | None, wire: int, shots: Shots) -> None:
        if pauli in ("X", "Y"):
            self.x[wire] ^= shots
        if pauli in ("Y", "Z"):
            self.z[wire] ^= shots

    def step(self, index: int, instruction: Instruction, fault: Shots) -> None:
        """`fault` reverses the instruction's angle, or flips its outcome."""
        kind, wire, other, gate, when = instruction
        x, z = self.x[wire], self.z[wire]
        if kind == PREPARE:
            self.x[wire], self.z[wire] = 0, 0 if wire in self._open else 1 << self._spare_shot
            self._open.discard(wire)
            self._spare_shot += 1
        elif kind == MEASURE:
            self._variables[other] = x ^ fault
        elif kind == CZ:
            self.z[wire] ^= self.x[other]
            self.z[other] ^= x
        elif kind != GATE:
            self._zz(index, instruction, x ^ self.x[other] ^ fault)
        elif pauli := gates.pauli_name(gate):
            self._apply(pauli, wire, self._flipped(when))
        elif when == TRUE and (images := _conjugation(gate)):
            self.x[wire], self.z[wire] = x * images[0] ^ z * images[2], x * images[1] ^ z * images[3]
            # A quarter turn the wrong way is the right one and a Pauli.
            self._apply(gates.nearest_pauli(gate), wire, fault)
        else:
            self._record(
                index, when, fault ^ x * (gates.nearest_pauli(gate) != "X") ^ z * (gates.nearest_pauli(gate) != "Z")
            )

    def _zz(self, index: int, instruction: Instruction, reversed_in: Shots) -> None:
        _, wire, other, (angle, *_), when = instruction
        if when == TRUE and (2 * angle).is_integer():
            for end in () if angle.is_integer() else (wire, other):
                self.z[end] ^= reversed_in
        else:
            self._record(index, when, reversed_in)

    def _record(self, index: int, when: Parity, reversed_in: Shots) -> None:
        self._signs[index] = reversed_in
        if when != TRUE:
            self._conditions[index] = self._flipped(when)

    def deviation(self) -> Deviation:
        products: Mapping[int, tuple[Parity, ...]] = self._interface.products
        factors = {(v, i): self._flipped(factor) for v, parts in products.items() for i, factor in enumerate(parts)}
        qubits = [part[wire] for wire in self._interface.outputs if wire is not None for part in (self.x, self.z)]
        return Deviation(self._signs, self._conditions, factors, list(map(self._flipped, self._interface.bits)), qubits)
