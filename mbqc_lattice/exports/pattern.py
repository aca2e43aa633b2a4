"""The way back: the logical program of a schedule's layers, as a pattern with no inputs."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import TYPE_CHECKING

from ..errors import InputError
from ..frontends.patterns.commands import Command, Pattern, measurement_axis
from ..program import gates
from ..program.classical import TRUE
from ..program.euler import teleportations
from ..program.gates import Gate
from ..program.model import CZ, GATE, MEASURE, PREPARE, Program
from ..schedule.schedule import Schedule
from ..verification.tiled.extraction import logical_program

if TYPE_CHECKING:
    import graphix


def logical_pattern(schedule: Schedule) -> Pattern:
    """The outputs are the unmeasured qubits, then those that the final measurements would read, by bit."""
    program = logical_program(schedule)
    writer = _Writer(program)
    outputs = tuple(writer.node(wire) for wire in writer.output_wires)
    return Pattern(program.name, tuple(writer.inputs.values()), outputs, tuple(writer.commands))


def lines(schedule: Schedule) -> Iterator[str]:
    """The pattern in our text format."""
    pattern = logical_pattern(schedule)
    if pattern.inputs:
        yield f"inputs {' '.join(map(str, pattern.inputs))}"
    yield f"outputs {' '.join(map(str, pattern.outputs))}".rstrip()
    for command in pattern.commands:
        fields = [command.kind, *command.nodes, *command.domain]
        yield " ".join(map(str, [*fields, *(command.plane_and_angle() if command.kind == "M" else ())]))


def to_graphix_pattern(schedule: Schedule) -> graphix.Pattern:
    import graphix
    from graphix import command as graphix_command

    pattern = logical_pattern(schedule)
    result = graphix.Pattern(input_nodes=pattern.inputs)
    for command in pattern.commands:
        kind, node = getattr(graphix_command, command.kind), command.nodes[0]
        if command.kind == "M":
            plane, angle = command.plane_and_angle()
            result.add(kind(node, getattr(graphix.Measurement, plane)(angle)))
        elif command.kind in "XZ":
            result.add(kind(node, set(command.domain)))
        else:
            result.add(kind(command.nodes if command.kind == "E" else node))
    result.reorder_output_nodes(pattern.outputs)
    return result


class _Writer:
    """A wire is held by one node at a time. Its gates wait, multiplied together, and then become teleportations."""

    def __init__(self, program: Program) -> None:
        self.commands: list[Command] = []
        self._numbers = count()
        self._nodes: dict[int, int] = {}
        self._waiting: dict[int, Gate] = {}
        self.inputs = {wire: next(self._numbers) for wire in program.interface.inputs}  # their nodes
        outcomes: dict[int, int] = {}
        instructions = list(program)
        last = {wire: index for index, (_, wire, *_) in enumerate(instructions)}
        needed = {variable for condition in program.conditions for variable in condition.variables}
        final = {
            index: wire
            for wire, index in last.items()
            if instructions[index][0] == MEASURE and instructions[index][2] not in needed
        }
        read_out = {instructions[index][2]: wire for index, wire in final.items()}
        in_bits = [v for bit in program.interface.bits for v in sorted(bit.variables) if v in read_out]
        kept = {read_out[variable] for variable in in_bits}
        held = [wire for wire in program.interface.outputs if wire is not None]
        self.output_wires = held + list(dict.fromkeys(read_out[variable] for variable in in_bits))
        for index, (kind, wire, other, gate, when) in enumerate(instructions):
            if when != TRUE and when.variables:
                pauli = gates.pauli_name(gate) if kind == GATE else None
                if pauli is None or not when.variables <= outcomes.keys():
                    raise InputError("a pattern only has Paulis controlled by parities, and this program needs more")
                domain = tuple(outcomes[variable] for variable in sorted(when.variables))
                self.commands += [
                    Command(p, (self.node(wire),), domain=domain) for p in {"Y": "XZ", "I": ""}.get(pauli, pauli)
                ]
            if not when.flip:
                continue
            if kind == PREPARE and wire in self.inputs and wire not in self._nodes:
                self._nodes[wire] = self.inputs[wire]
            elif kind == PREPARE:
                self._nodes[wire], self._waiting[wire] = self._new_node(), gates.H
            elif kind == GATE:
                self._waiting[wire] = gates.multiply(gate, self._waiting.get(wire, gates.IDENTITY))
            elif kind == CZ:
                self.commands.append(Command("E", (self.node(wire), self.node(other))))
            elif kind != MEASURE:
                self._zz(self.node(wire), self.node(other), gate[0])
            elif index not in final or wire not in kept:
                outcomes[other] = self.node(wire)
                self.commands.append(Command("M", (outcomes[other],), gates.Z))

    def _new_node(self) -> int:
        node = next(self._numbers)
        self.commands.append(Command("N", (node,), gates.H))
        return node

    def node(self, wire: int) -> int:
        """The node that holds a wire, once its waiting gate is done."""
        gate = self._waiting.pop(wire, gates.IDENTITY)
        ways = (teleportations(gate, steps) for steps in range(4))
        for angle in next(way[0] for way in ways if way and way[1] == 0):
            old = self._nodes[wire]
            new = self._nodes[wire] = self._new_node()
            self.commands += (Command("E", (old, new)), Command("M", (old,), measurement_axis("XY", -angle)))
            self.commands.append(Command("X", (new,), domain=(old,)))
        return self._nodes[wire]

    def _zz(self, first: int, second: int, angle: float) -> None:
        middle = self._new_node()
        self.commands += [Command("E", (middle, end)) for end in (first, second)]
        self.commands.append(Command("M", (middle,), measurement_axis("YZ", angle)))
        self.commands += [Command("Z", (end,), domain=(middle,)) for end in (first, second)]
