"""A pattern as one graph state and then its measurements, with every node kept.

Each correction is moved past the later edges, so all edges can be made first. `WrittenProgram` then gives the nodes
wires in whatever order a layout needs.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...program import gates
from ...program.builder import ProgramBuilder
from ...program.classical import Parity, xor_all
from ...program.gates import IDENTITY, Gate
from ...program.model import MEASURE, Program
from ...program.open_inputs import with_open_inputs
from ...support import limits
from .commands import Command, Node, Pattern
from .translate import turning_to_z


@dataclass
class WrittenNode:
    """It is `state` times |0>, gets its edges, X and Z by some raw outcomes, and `after`. It may then be measured."""

    state: Gate
    neighbours: dict[Node, None] = field(default_factory=dict)
    x: frozenset[Node] = frozenset()
    z: frozenset[Node] = frozenset()
    after: Gate = IDENTITY
    axis: Gate | None = None
    outcome: frozenset[Node] = frozenset()  # the raw outcomes whose parity the pattern calls this node's


class StandardPattern:
    def __init__(self, pattern: Pattern, open_inputs: bool) -> None:
        limits.check_limit(len(pattern.commands), limits.GATES, "commands")
        self.pattern, self.open_inputs = pattern, pattern.inputs if open_inputs else ()
        self.nodes = {name: WrittenNode(IDENTITY if open_inputs else gates.H) for name in pattern.inputs}
        self.measured: list[Node] = []
        for command in pattern.commands:
            self._add(command)
        limits.check_limit(len(self.nodes), limits.QUBITS, "nodes")

    def _add(self, command: Command) -> None:
        kind, (name, *_), gate, domain, _ = command
        if kind == "N":
            self.nodes[name] = WrittenNode(gate)
            return
        node, parity = self.nodes[name], frozenset[Node]()
        for source in domain:
            parity ^= self.nodes[source].outcome
        if kind == "E":
            self._entangle(command)
        elif kind == "M":
            self._measure(name, gate)
        elif kind == "S":
            node.outcome ^= parity
        elif kind == "C" and not (node.neighbours or node.x or node.z or node.after is not IDENTITY):
            node.state = gates.multiply(gate, node.state)
        elif kind == "C":
            node.after = gates.multiply(gate, node.after)
        else:
            pauli = gates.nearest_pauli(gates.moved_before(gates.PAULIS[kind], node.after))
            node.x ^= parity if pauli != "Z" else frozenset()
            node.z ^= parity if pauli != "X" else frozenset()

    def _entangle(self, command: Command) -> None:
        for name, other in (command.nodes, command.nodes[::-1]):
            node = self.nodes[name]
            if not gates.is_diagonal(node.after, 1e-12):
                cause = f"node {name} gets a gate between its edges, so the pattern is not one graph state"
                raise InputError(f"{cause}, and cannot be kept or drawn as written", line=command.line)
            if node.neighbours.pop(other, "absent") == "absent":
                node.neighbours[other] = None
            node.z ^= self.nodes[other].x

    def _measure(self, name: Node, axis: Gate) -> None:
        """A Pauli that commutes or anticommutes with the measurement need not be waited for."""
        node = self.nodes[name]
        node.axis, node.outcome = axis, frozenset({name})
        _, x, y, z = (abs(part) > gates.ROUNDING for part in gates.moved_before(axis, node.after))
        if not (x and (y or z)):
            node.outcome, node.x = node.outcome ^ (frozenset() if x else node.x), frozenset()
        if not (z and (x or y)):
            node.outcome, node.z = node.outcome ^ (frozenset() if z else node.z), frozenset()
        self.measured.append(name)

    @property
    def edges(self) -> list[tuple[Node, Node]]:
        order = {name: index for index, name in enumerate(self.nodes)}
        return [(a, b) for a, node in self.nodes.items() for b in node.neighbours if order[a] < order[b]]


class Marked(NamedTuple):
    """A program, with what measures each node."""

    program: Program
    names: dict[int, str]  # by the index of the instruction, or of the first of several
    outcomes: dict[str, Parity]  # for the nodes that are read out


def finished(standard: StandardPattern, builder: ProgramBuilder, wires: dict[Node, int]) -> Program:
    """`wires` has each node's."""
    pattern = standard.pattern
    names, outputs = list(map(str, pattern.outputs)), [wires[name] for name in pattern.outputs]
    return builder.finish(pattern.name, names, outputs, [wires[name] for name in standard.open_inputs])


class WrittenProgram:
    """Each node is a life of a wire, which ends with its measurement."""

    def __init__(self, standard: StandardPattern, wires: int = 0) -> None:
        self._standard, self.builder = standard, ProgramBuilder(wires, formulas=standard.pattern.formulas)
        self.wires: dict[Node, int] = {}
        self._raw: dict[Node, Parity] = {}

    def enter(self, name: Node, wire: int) -> None:
        self.wires[name] = wire
        self.builder.gate(wire, self._standard.nodes[name].state)

    def link(self, first: Node, second: Node) -> None:
        self.builder.cz(self.wires[first], self.wires[second])

    def measure(self, name: Node) -> None:
        """Its edges must all be made, and the nodes that it waits for measured. Its wire is then free."""
        wire, axis = self._corrected(name), self._standard.nodes[name].axis
        assert axis
        self.builder.gate(wire, turning_to_z(axis, self.builder.formulas))
        self._raw[name] = self.builder.measure(wire)
        self.builder.reset(wire)

    def _corrected(self, name: Node) -> int:
        node, wire = self._standard.nodes[name], self.wires[name]
        self.builder.gate(wire, gates.X, self._parity(node.x))
        self.builder.gate(wire, gates.Z, self._parity(node.z))
        self.builder.gate(wire, node.after)
        return wire

    def _parity(self, names: Iterable[Node]) -> Parity:
        return xor_all(self._raw[name] for name in names)

    def finish(self) -> Marked:
        standard, pattern = self._standard, self._standard.pattern
        for name in pattern.outputs:
            self._corrected(name)
        outcomes = {name: self._parity(standard.nodes[name].outcome) for name in standard.measured}
        reported = pattern.reported or (() if pattern.outputs else standard.measured)
        for bit, name in zip(self.builder.add_bits(len(reported)), reported, strict=True):
            self.builder.assign(bit, outcomes[name])
        program = with_open_inputs(finished(standard, self.builder, self.wires))
        readouts = np.flatnonzero(program.table[:, 0] == MEASURE).tolist()
        names = dict(zip(readouts, map(str, self._raw), strict=True))
        return Marked(program, names, {str(name): parity for name, parity in outcomes.items()})


def all_at_once(standard: StandardPattern) -> Marked:
    """Node i is wire i."""
    written = WrittenProgram(standard, len(standard.nodes))
    for wire, name in enumerate(standard.nodes):
        written.enter(name, wire)
    for edge in standard.edges:
        written.link(*edge)
    for name in standard.measured:
        written.measure(name)
    marked = written.finish()
    points = list(map(standard.pattern.coordinates.get, standard.nodes))
    return marked._replace(program=marked.program.with_coordinates(points))


def as_needed(standard: StandardPattern) -> Marked:
    """A node enters only when a neighbour is about to be measured, and takes a wire that is free again."""
    written, done = WrittenProgram(standard), set[Node]()

    def bring_in(names: Iterable[Node]) -> None:
        for name in (name for name in names if name not in written.wires):
            written.enter(name, written.builder.borrow_wire())

    bring_in(standard.open_inputs)
    for name in (*standard.measured, *standard.pattern.outputs):
        later = [other for other in standard.nodes[name].neighbours if other not in done]
        bring_in((name, *later))
        for other in later:
            written.link(name, other)
        done.add(name)
        if standard.nodes[name].axis:
            written.measure(name)
            written.builder.return_wire(written.wires[name])
    return written.finish()
