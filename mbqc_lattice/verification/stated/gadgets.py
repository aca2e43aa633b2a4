"""Finds the gate that a group of logical measurements carries out, from its stabilizer flows.

A gadget is the life of some helpers: they enter, are measured together with some of the program's rows, and are read,
and the outcomes flip some frames. With its angles at 0 it is a Clifford circuit, whose flows give its gate at any size.

An angle is left open. Its helper's Z is copied to a spare qubit, and the flow that ends there says which Pauli of the
rows the angle turns about, and which outcomes reverse it. Those outcomes, and the ones that choose a basis, split the
gadget into a few branches. It is a gate only if they all agree.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import stim

from ...codes.stabilizer import mask_of
from ...errors import CheckError
from ...program.classical import Parity
from ...schedule.control import Product
from ..miter import TOLERANCE

_MOST_CONDITIONS = 8  # each doubles the branches
_DEPENDS = "the gate that these measurements do depends on their outcomes: a correction is missing or wrong"


class Preparation(NamedTuple):
    qubit: int
    gate: str


class Measurement(NamedTuple):
    paulis: Product
    variable: int
    is_readout: bool
    instead: tuple[Product, Parity] | None = None  # what is measured if a parity of earlier outcomes is 1


class OpenRotation(NamedTuple):
    """About Z."""

    qubit: int
    angle: float
    instead: tuple[float, Parity] | None = None


class Feedback(NamedTuple):
    qubit: int
    pauli: str
    when: Parity


Event = Preparation | OpenRotation | Measurement | Feedback


class GadgetGate(NamedTuple):
    """Rotations that commute, and then a Clifford gate."""

    rotations: list[tuple[stim.PauliString, float]]
    clifford: stim.Tableau


class NoGateError(Exception):
    """The measurements may be right, but they are not shown to be a gate. They may reveal something of the rows."""


class _FlowGroup:
    """The flows of a circuit in echelon form: by their outputs first, then their inputs, then their outcomes."""

    def __init__(self, circuit: stim.Circuit, qubits: int) -> None:
        self._qubits, self._outcomes = qubits, circuit.num_measurements
        self._first_output_bit = self._outcomes + 2 * qubits
        self._rows: dict[int, tuple[int, stim.Flow]] = {}  # by highest bit
        for flow in circuit.flow_generators():
            self.add(flow)

    def _mask(self, pauli: stim.PauliString) -> int:
        return mask_of(pauli + stim.PauliString(self._qubits - len(pauli)))

    def _reduced(self, vector: int, flow: stim.Flow) -> tuple[int, stim.Flow]:
        for bit in sorted(self._rows, reverse=True):
            if vector >> bit & 1:
                vector, flow = vector ^ self._rows[bit][0], flow * self._rows[bit][1]
        return vector, flow

    def add(self, flow: stim.Flow) -> bool:
        """Returns False if the others contradict it."""
        vector = (
            self._mask(flow.output_copy()) << self._first_output_bit | self._mask(flow.input_copy()) << self._outcomes
        )
        vector, flow = self._reduced(vector | sum(1 << outcome for outcome in flow.measurements_copy()), flow)
        if vector:
            self._rows[vector.bit_length() - 1] = (vector, flow)
        return bool(vector) or flow.input_copy().sign == flow.output_copy().sign

    def source_of(self, qubit: int, pauli: str, rows: int) -> tuple[stim.PauliString, frozenset[int]]:
        """The Pauli on the rows that becomes this output, and the outcomes that then still change its sign."""
        wanted = 1 << self._first_output_bit + qubit + self._qubits * (pauli == "Z")
        vector, flow = self._reduced(wanted, stim.Flow())
        if vector >> self._first_output_bit:
            raise NoGateError
        before = flow.input_copy()
        source = (before + stim.PauliString(self._qubits))[:rows] * before.sign * flow.output_copy().sign
        return source, frozenset(flow.measurements_copy())

    def assume(self, parity: Parity, holds: bool) -> bool:
        sign = "-" if holds != parity.flip else "+"
        return self.add(stim.Flow(output=stim.PauliString(sign), measurements=sorted(parity.variables)))


def _circuit(events: Sequence[Event], qubits: int, taken: dict[Parity, bool], spare: int | None) -> stim.Circuit:
    """From `spare` on, there is a qubit for each rotation. Variables count the measurements from 0."""
    lines, measured = [f"I {' '.join(map(str, range(qubits)))}"], 0
    for event in events:
        if isinstance(event, Preparation):
            lines += (f"R {event.qubit}", f"{event.gate} {event.qubit}")
        elif isinstance(event, Feedback):
            lines += (f"C{event.pauli} rec[{variable - measured}] {event.qubit}" for variable in event.when.variables)
            if event.when.flip:
                lines.append(f"{event.pauli} {event.qubit}")
        elif isinstance(event, Measurement):
            paulis = event.instead[0] if event.instead and taken[event.instead[1]] else event.paulis
            lines.append(f"MPP {'*'.join(f'{pauli}{qubit}' for qubit, pauli in paulis)}")
            measured += 1
        elif spare is not None:
            lines += (f"R {spare}", f"CX {event.qubit} {spare}")
            spare += 1
    return stim.Circuit("\n".join(lines))


def _branches(events: Sequence[Event], rows: int, qubits: int, conditions: list[Parity]) -> Iterator[GadgetGate]:
    """The gate for each way that the conditions can turn out. The list grows if a sign needs another."""
    angles = [event.angle for event in events if isinstance(event, OpenRotation)]
    pending: list[tuple[bool, ...]] = list(product((False, True), repeat=len(conditions)))
    for values in pending:
        taken = dict(zip(conditions, values, strict=False))
        plain = _FlowGroup(_circuit(events, qubits, taken, None), qubits)
        opened = _FlowGroup(_circuit(events, qubits + len(angles), taken, qubits), qubits + len(angles))
        if not all(opened.assume(*condition) for condition in taken.items()):
            continue
        if not all(plain.assume(*condition) for condition in taken.items()):
            raise NoGateError  # the angles alone make this branch possible
        axes = [opened.source_of(qubits + number, "Z", rows) for number in range(len(angles))]
        if unsettled := [Parity(outcomes) for _, outcomes in axes if outcomes]:
            conditions += [condition for condition in unsettled[:1] if condition not in conditions]
            if len(conditions) > _MOST_CONDITIONS:
                raise NoGateError
            pending += [(*values, value) for value in (False, True)]
            continue
        xs, zs = ([plain.source_of(row, pauli, rows) for row in range(rows)] for pauli in "XZ")
        try:
            undo = stim.Tableau.from_conjugated_generators(xs=[x for x, _ in xs], zs=[z for z, _ in zs])
        except ValueError:
            raise NoGateError from None
        if any(outcomes for _, outcomes in xs + zs):
            raise CheckError(_DEPENDS)
        rotations = [(axis * axis.sign, angle * axis.sign.real) for (axis, _), angle in zip(axes, angles, strict=True)]
        yield GadgetGate(rotations, undo.inverse())


def _quarter_turns(rotations: Iterable[tuple[stim.PauliString, float]], rows: int) -> stim.Tableau | None:
    """None unless each is by a whole number of them."""
    tableau = stim.Tableau(rows)
    for axis, angle in rotations:
        if axis.weight and abs(2 * angle - round(2 * angle)) > TOLERANCE:
            return None
        product_text = "*".join(f"{'IXYZ'[axis[qubit]]}{qubit}" for qubit in axis.pauli_indices())
        for _ in range(round(2 * angle) % 4 if axis.weight else 0):
            tableau = tableau.then(stim.Circuit(f"I {rows - 1}\nSPP {product_text}").to_tableau())
    return tableau


@lru_cache(maxsize=4096)
def gate_of(events: tuple[Event, ...], rows: int, helpers: int) -> GadgetGate:
    """The rows are the first qubits of the events, and the helpers follow."""
    choices = (event.instead[1] for event in events if isinstance(event, Measurement) and event.instead)
    if len(conditions := list(dict.fromkeys(choices))) > _MOST_CONDITIONS:
        raise NoGateError
    first, *others = _branches(events, rows, rows + helpers, conditions)
    for other in others:
        pairs = list(zip(other.rotations, first.rotations, strict=True))
        if any(axis != usual_axis for (axis, _), (usual_axis, _) in pairs):
            raise NoGateError
        # A reversed angle is the usual one, and then a rotation that only a Clifford gate can make up for.
        extra = _quarter_turns(((axis, angle - usual) for (axis, angle), (_, usual) in pairs), rows)
        if extra is None or extra.then(other.clifford) != first.clifford:
            raise CheckError(_DEPENDS)
    return GadgetGate([(axis, angle) for axis, angle in first.rotations if axis.weight], first.clifford)
