"""Reads a program that has a wire for each node as the pattern that it is, so that it can be simulated on few wires."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from ...program import gates
from ...program.classical import TRUE, Parity
from ...program.gates import IDENTITY, Gate
from ...program.model import CZ, GATE, MEASURE, PREPARE, Program
from ...program.open_inputs import with_open_inputs
from .commands import Command, Node, Pattern
from .translate import from_pattern


class _NoPatternError(Exception):
    pass


def on_few_wires(program: Program) -> Program:
    """The same map. It is a plain circuit if its corrections make every branch the same."""
    interface = program.interface
    if interface.products or program.loops or None in interface.outputs:
        return program
    try:
        pattern = _Reading(program).pattern
    except _NoPatternError:
        return program
    return with_open_inputs(from_pattern(pattern, may_open=True)) if interface.inputs else from_pattern(pattern)


class _Reading:
    def __init__(self, program: Program) -> None:
        interface, self._numbers = program.interface, count()
        self._commands: list[Command] = []
        waiting = {wire: next(self._numbers) for wire in interface.inputs}
        inputs = tuple(waiting.values())
        self._nodes: dict[int, int] = {}  # by wire
        self._pending: dict[int, Gate] = {}  # by wire
        self._unprepared: set[int] = set()
        self._outcomes: dict[int, Node] = {}  # by variable
        for kind, wire, other, gate, when in program:
            if kind == PREPARE:
                self._unprepared.update(() if wire in waiting else (wire,))
                self._nodes[wire] = waiting.pop(wire) if wire in waiting else next(self._numbers)
            elif kind == GATE and when == TRUE:
                self._pending[wire] = gates.multiply(gate, self._pending.get(wire, IDENTITY))
            elif kind == GATE and (pauli := gates.pauli_name(gate)):
                self._correct(self._settled(wire), pauli, when)
            elif kind == CZ:
                self._commands.append(Command("E", (self._settled(wire), self._settled(other))))
            elif kind == MEASURE:
                self._measure(wire, other)
            else:
                raise _NoPatternError
        outputs = tuple(self._settled(wire) for wire in interface.outputs if wire is not None)
        reported = tuple(self._reported(interface.bits))
        self.pattern = Pattern(program.name, inputs, outputs, tuple(self._commands), reported=reported)

    def _settled(self, wire: int) -> int:
        """Its node, with the waiting gate done."""
        node, gate = self._nodes[wire], self._pending.pop(wire, IDENTITY)
        if wire in self._unprepared:
            self._unprepared.remove(wire)
            self._commands.append(Command("N", (node,), gate))
        elif not (name := gates.clifford_name(gate)):
            raise _NoPatternError
        elif name != "I":
            self._commands.append(Command("C", (node,), gate))
        return node

    def _correct(self, node: int, pauli: str, when: Parity) -> None:
        domain = tuple(self._outcomes[variable] for variable in sorted(when.variables))
        self._commands += (Command(part, (node,), domain=domain) for part in "XZ" if pauli in (part, "Y"))
        if when.flip:
            self._commands.append(Command("C", (node,), gates.PAULIS[pauli]))

    def _measure(self, wire: int, variable: int) -> None:
        axis = gates.Z if wire in self._unprepared else gates.moved_before(gates.Z, self._pending.pop(wire, IDENTITY))
        if min(map(abs, axis[1:])) > gates.ROUNDING:
            raise _NoPatternError  # it lies in no plane
        self._outcomes[variable] = node = self._settled(wire)
        self._commands.append(Command("M", (node,), axis))

    def _reported(self, bits: tuple[Parity, ...]) -> Iterator[Node]:
        """A bit is any parity, so each is read off a node of its own."""
        for bit in bits:
            self._commands.append(Command("N", (node := next(self._numbers),)))
            self._correct(node, "X", bit)
            self._commands.append(Command("M", (node,), gates.Z))
            yield node
