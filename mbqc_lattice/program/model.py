"""`Program`: operations on wires, held in arrays."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from ..support.arrays import Floats, Ints
from .classical import FALSE, TRUE, Parity, Products
from .formulas import Formula, Formulas, OpenGate
from .gates import IDENTITY, Gate

# PREPARE starts a wire in |0>. MEASURE reads it in Z into a variable and ends it; it may start again.
# ZZ is exp(-iπ·angle·Z⊗Z/2). Only GATE and ZZ take a condition.
PREPARE, GATE, CZ, ZZ, MEASURE = range(5)
KIND_NAMES = ("prepare", "gate", "cz", "zz", "measure")
_FURTHEST = 1e12  # of a coordinate

# kind, wire, the other wire or the variable, the gate (or a ZZ's angle, first), the condition
Instruction = tuple[int, int, int, Gate, Parity]


@dataclass(frozen=True)
class Interface:
    """What a program shows to the outside, and the classical logic behind it."""

    wires: int
    outputs: tuple[int | None, ...]  # per qubit, its wire at the end; None if it ends measured
    bits: tuple[Parity, ...] = ()
    products: Products = field(default_factory=dict)
    formulas: Formulas | None = None  # while it is compiled, if some angles depend on parameters
    inputs: tuple[int, ...] = ()  # wires that are open: their first PREPARE stands for an unknown state


class Start(NamedTuple):
    """Where a qubit of the source comes in, in case it is to be an open input."""

    wire: int
    gate: Gate = IDENTITY  # which the reader put first, to make the qubit's usual state from |0>
    is_reset: bool = False  # before anything else reaches it


class Loop(NamedTuple):
    """Instructions that are repeated until a condition holds. A repeat first drops the wires that they prepared."""

    start: int
    end: int
    until: Parity


@dataclass(frozen=True, eq=False)
class Program:
    interface: Interface
    table: Ints  # per instruction: kind, wire, other, index into `conditions`
    parameters: Floats  # per instruction: four numbers
    conditions: tuple[Parity, ...]  # the first is TRUE
    name: str = ""
    qubit_names: tuple[str, ...] = ()
    # Where a reader lowered a gate with several controls. It is a hint for the optimiser, and is not saved.
    controlled_gates: tuple[range, ...] = ()
    coordinates: tuple[tuple[float, float], ...] = ()  # by wire, if the source has any. A hint for the placer.
    loops: tuple[Loop, ...] = ()  # inner ones first. Only a program that is read off a schedule's layers has any.
    starts: tuple[Start, ...] = ()  # by input, as a reader found them. They are not saved.

    def wire_of(self, qubit: int) -> int:
        """A qubit that ends measured has the wire of its own number."""
        wire = self.interface.outputs[qubit]
        return qubit if wire is None else wire

    def unused_variables(self) -> Iterator[int]:
        """Those after every variable that it measures or works out."""
        measured = self.table[self.table[:, 0] == MEASURE, 2].tolist()
        return count(max((*measured, *self.interface.products), default=-1) + 1)

    def with_coordinates(self, points: Sequence[tuple[float, ...] | None]) -> Program:
        """By wire. They are only kept if each wire has a point of its own in the plane."""
        flat = tuple((point[0], point[1]) for point in points if point and len(point) > 1)
        are_usable = len(set(flat)) == len(points) == self.interface.wires and (np.abs(flat) < _FURTHEST).all()
        return replace(self, coordinates=flat) if are_usable else self

    def __len__(self) -> int:
        return len(self.table)

    def __iter__(self) -> Iterator[Instruction]:
        kinds, wires, others, conditions = self.table.T.tolist()
        gates: Iterator[Any] = zip(*self.parameters.T.tolist(), strict=True)
        if self.interface.formulas:
            gates = map(partial(_with_formulas, self.interface.formulas), kinds, gates)
        return zip(kinds, wires, others, gates, map(self.conditions.__getitem__, conditions), strict=True)

    def with_formulas_hidden(self) -> Program:
        """Each instruction that depends on a parameter gets a condition, so that no rewrite takes it for a number."""
        if not self.interface.formulas:
            return self
        table = self.table.copy()
        table[[formula_of(instruction) is not None for instruction in self], 3] = len(self.conditions)
        return replace(self, table=table, conditions=(*self.conditions, FALSE))


def _with_formulas(formulas: Formulas, kind: int, gate: Gate) -> Gate:
    return (formulas.recognised(gate[0]), 0.0, 0.0, 0.0) if kind == ZZ else formulas.rotations.get(gate, gate)


def formula_of(instruction: Instruction) -> Formula | None:
    """The angle of a rotation that depends on parameters. A program has each as an instruction of its own."""
    gate = instruction[3]
    return gate.angle if isinstance(gate, OpenGate) else gate[0] if isinstance(gate[0], Formula) else None


class Recorder:
    """Collects instructions exactly as given."""

    def __init__(self) -> None:
        self._table: list[int] = []
        self._parameters: list[float] = []
        self._conditions = {TRUE: 0}

    def __len__(self) -> int:
        return len(self._table) // 4

    def add(self, kind: int, wire: int, other: int = 0, gate: Gate = IDENTITY, when: Parity = TRUE) -> None:
        condition = 0 if when is TRUE else self._conditions.setdefault(when, len(self._conditions))
        self._table += (kind, wire, other, condition)
        self._parameters += gate

    def add_zz(self, wire: int, other: int, angle: float, when: Parity = TRUE) -> None:
        self.add(ZZ, wire, other, (angle, 0.0, 0.0, 0.0), when)

    def program(self, interface: Interface, name: str = "", qubit_names: tuple[str, ...] = ()) -> Program:
        table = np.fromiter(self._table, np.int64, len(self._table)).reshape(-1, 4)
        parameters = np.fromiter(self._parameters, float, len(self._parameters)).reshape(-1, 4)
        return Program(interface, table, parameters, tuple(self._conditions), name, qubit_names)
