"""Writes logical events into the program: a gadget as its one gate, or any event just as it is stated."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import product

import stim

from ...program import gates
from ...program.classical import TRUE
from ...program.gates import IDENTITY, PAULIS, Gate
from ...program.model import CZ, GATE, PREPARE, Instruction
from ...support import cliffords
from ..arrivals import Logical
from ..check import UndecidedError
from ..synthesis import clifford_steps
from ..transcript import Transcript
from .gadgets import Event, Feedback, GadgetGate, Measurement, OpenRotation, Preparation


def as_single_gate(gate: GadgetGate) -> Gate:
    """Of a gadget on one row."""
    whole = IDENTITY
    for axis, angle in gate.rotations:
        whole = gates.multiply(gates.rotation(PAULIS["IXYZ"[axis[0]]], angle), whole)
    return _snapped(gates.multiply(gates.cliffords()[cliffords.name_of(gate.clifford)], whole))


def _snapped(gate: Gate) -> Gate:
    name = gates.clifford_name(gate)
    return gates.cliffords()[name] if name else gate


def _single(qubit: int, name: str) -> Instruction:
    return GATE, qubit, 0, gates.cliffords()[name], TRUE


def _logical(pauli: stim.PauliString) -> Logical:
    return Logical(int(pauli.sign.real), {qubit: "IXYZ"[pauli[qubit]] for qubit in pauli.pauli_indices()})


@lru_cache(maxsize=4096)
def _clifford_instructions(xs: tuple[str, ...], zs: tuple[str, ...]) -> list[Instruction]:
    """For the gate that turns each row's X and Z into these."""
    tableau = stim.Tableau.from_conjugated_generators(xs=[*map(stim.PauliString, xs)], zs=[*map(stim.PauliString, zs)])
    if len(tableau) == 2 and (link := _as_link(tableau)):
        return link
    undo, rows = tableau.inverse(), range(len(tableau))
    steps = clifford_steps(*({row: _logical(image(row)) for row in rows} for image in (undo.z_output, undo.x_output)))
    return [_single(row, what) if isinstance(what, str) else (CZ, row, what, IDENTITY, TRUE) for row, what in steps]


def _as_link(tableau: stim.Tableau) -> list[Instruction] | None:
    """As one Pauli controlling another, and then a gate on each row."""
    for paulis in product("ZXY", repeat=2):
        names = [gates.clifford_name(gates.turning_to_z(PAULIS[pauli])) or "I" for pauli in paulis]
        link = stim.Circuit(f"{names[0]} 0\n{names[1]} 1\nCZ 0 1").to_tableau()
        rest = link.inverse().then(tableau)
        images = [(rest.x_output(row), rest.z_output(row)) for row in range(2)]
        if all(image.weight == 1 and image[row] for row, pair in enumerate(images) for image in pair):
            instructions = [_single(0, names[0]), _single(1, names[1]), (CZ, 0, 1, IDENTITY, TRUE)]
            for row, pair in enumerate(images):
                x, z = (image[row : row + 1] * image.sign for image in pair)
                instructions.append(
                    _single(row, cliffords.name_of(stim.Tableau.from_conjugated_generators(xs=[x], zs=[z])))
                )
            return instructions
    return None


class EventWriter:
    """A qubit is one of the program's rows, or a negative number for one life of a helper."""

    def __init__(self, transcript: Transcript, rows: int) -> None:
        self._transcript = transcript
        self.wires = rows
        self._helper_wires: dict[int, int] = {}
        self._spare_wires: list[int] = []

    def wire(self, qubit: int) -> int:
        return self._helper_wires.get(qubit, qubit)

    def _new_wire(self) -> int:
        if not self._spare_wires:
            self._spare_wires.append(self.wires)
            self.wires += 1
        self._transcript.add(PREPARE, self._spare_wires[-1])
        return self._spare_wires.pop()

    def gate(self, gate: GadgetGate, qubits: Sequence[int], origin: tuple[int, int, int]) -> None:
        """On several rows."""
        wires = list(map(self.wire, qubits))
        for axis, angle in gate.rotations:
            factors = [(wires[row], pauli) for row, pauli in _logical(axis).paulis.items()]
            self._transcript.rotate(factors, [(angle, TRUE)], None, origin)
        images = (gate.clifford.x_output, gate.clifford.z_output)
        texts = (tuple(str(image(row)) for row in range(len(wires))) for image in images)
        for kind, first, second, part, _ in _clifford_instructions(*texts):
            self._transcript.add(kind, wires[first], wires[second] if kind == CZ else 0, part)

    def event(self, event: Event) -> None:
        transcript = self._transcript
        if isinstance(event, Preparation):
            if event.qubit < 0:
                self._helper_wires[event.qubit] = self._new_wire()
            else:
                transcript.add(PREPARE, event.qubit)
            transcript.add(GATE, self.wire(event.qubit), 0, gates.cliffords()[event.gate])
        elif isinstance(event, OpenRotation):
            transcript.add(GATE, self.wire(event.qubit), 0, gates.rz(event.angle))
            if event.instead:
                transcript.variables.require_known(event.instead[1])
                transcript.add(
                    GATE, self.wire(event.qubit), 0, gates.rz(event.instead[0] - event.angle), event.instead[1]
                )
        elif isinstance(event, Feedback):
            transcript.variables.require_known(event.when)
            transcript.add(GATE, self.wire(event.qubit), 0, PAULIS[event.pauli], event.when)
        else:
            self._measure(event)

    def _measure(self, event: Measurement) -> None:
        """Each factor is turned into Z. A product is then read through a spare wire, and the factors turned back."""
        transcript, (others, when) = self._transcript, event.instead or (event.paulis, TRUE)
        if dict(others).keys() != dict(event.paulis).keys():
            raise UndecidedError("a condition changes which rows are measured together")
        transcript.variables.require_known(when)
        turns: list[Instruction] = []
        for qubit, pauli in event.paulis:
            usual, other = (gates.turning_to_z(PAULIS[name]) for name in (pauli, dict(others)[qubit]))
            turns.append((GATE, self.wire(qubit), 0, usual, TRUE))
            if other != usual:
                turns.append((GATE, self.wire(qubit), 0, gates.multiply(other, gates.inverse(usual)), when))
        for instruction in turns:
            transcript.add(*instruction)
        if event.is_readout:
            qubit = event.paulis[0][0]
            transcript.measure(self.wire(qubit), event.variable)
            if qubit < 0:
                self._spare_wires.append(self._helper_wires.pop(qubit))
            return
        spare = self._new_wire()
        transcript.add(GATE, spare, 0, gates.H)
        for qubit, _ in event.paulis:
            transcript.add(CZ, self.wire(qubit), spare)
        transcript.add(GATE, spare, 0, gates.H)
        transcript.measure(spare, event.variable)
        self._spare_wires.append(spare)
        for kind, wire, _, turn, condition in reversed(turns):
            transcript.add(kind, wire, 0, gates.inverse(turn), condition)
