"""A pattern as a `Program`: a plain circuit where its corrections allow, and a dynamic one otherwise."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from ...program import gates
from ...program.builder import ProgramBuilder
from ...program.classical import FALSE, Parity, xor_all
from ...program.formulas import Formula, Formulas
from ...program.gates import Gate
from ...program.model import Program
from ...support import limits
from .commands import Command, Node, Pattern
from .extraction import extract_circuit
from .open_graph import deterministic_branch


def from_pattern(pattern: Pattern, may_open: bool = False) -> Program:
    """Its inputs can only be opened afterwards if `may_open` is set, which may take more wires."""
    limits.check_limit(len(pattern.commands), limits.GATES, "commands")
    names = [str(node) for node in pattern.outputs]
    if plain := _plain_circuit(pattern):
        builder, inputs = plain
        program = builder.finish(pattern.name, names, list(range(len(names))), inputs, gates.H)
        nodes = pattern.outputs + pattern.reported
    else:
        dynamic = _DynamicCircuit(pattern, may_open)
        program = dynamic.builder.finish(pattern.name, names, dynamic.output_wires, dynamic.input_wires, gates.H)
        nodes = tuple(node for _, node in sorted(dynamic.first_nodes.items()))
    return program.with_coordinates(list(map(pattern.coordinates.get, nodes)))


def _plain_circuit(pattern: Pattern) -> tuple[ProgramBuilder, list[int]] | None:
    """With the wires of the inputs.

    The reported nodes are outputs of the circuit, which then measures them. Nothing may depend on their outcomes.
    """
    reported = set(pattern.reported)
    if not (pattern.outputs or reported) or any(reported.intersection(c.domain) for c in pattern.commands):
        return None
    readouts = [command for command in pattern.commands if command.kind in "MS" and command.nodes[0] in reported]
    axes = {command.nodes[0]: command.gate for command in readouts}
    if len(axes) < len(readouts):
        return None
    if reported:
        commands = tuple(c for c in pattern.commands if c.kind != "M" or c.nodes[0] not in reported)
        graph = deterministic_branch(replace(pattern, outputs=pattern.outputs + pattern.reported, commands=commands))
    else:
        graph = deterministic_branch(pattern)
    if not (graph and (found := extract_circuit(graph, pattern.formulas))):
        return None
    builder, wires = found
    if reported:
        bits = builder.add_bits(len(reported))
        for wire, (bit, node) in enumerate(zip(bits, pattern.reported, strict=True), len(pattern.outputs)):
            builder.gate(wire, turning_to_z(axes[node], pattern.formulas))
            builder.assign(bit, builder.measure(wire))
    # The inputs are the graph's first vertices.
    return builder, [wires[vertex] for vertex in range(len(pattern.inputs))]


class _DynamicCircuit:
    """Runs the commands as they stand. Nodes and edges wait until needed, so few wires are live."""

    def __init__(self, pattern: Pattern, may_open: bool) -> None:
        self.builder = builder = ProgramBuilder(formulas=pattern.formulas)
        self._states: dict[Node, Gate] = dict.fromkeys(pattern.inputs, gates.H)
        self._wires: dict[Node, int] = {}
        self.first_nodes: dict[int, Node] = {}  # by wire
        self.input_wires = [self._wire(node) for node in pattern.inputs] if may_open else []
        self._edges: dict[Node, dict[Node, None]] = defaultdict(dict)
        # Corrections wait too, as a Pauli frame that stands after the waiting edges.
        self._frames: dict[str, dict[Node, Parity]] = {pauli: defaultdict(lambda: FALSE) for pauli in "XZ"}
        outcomes: dict[Node, Parity] = {}
        for kind, nodes, gate, domain, _ in pattern.commands:
            node, parity = nodes[0], xor_all(outcomes[source] for source in domain)
            if kind == "N":
                self._states[node] = gate
            elif kind == "E":
                self._entangle(*nodes)
            elif kind == "M":
                outcomes[node] = self._measure(node, gate)
            elif kind == "C":
                builder.gate(self._up_to_date(node), gate)
            elif kind == "S":
                outcomes[node] ^= parity
            else:
                self._frames[kind][node] ^= parity
        self.output_wires = [self._up_to_date(node) for node in pattern.outputs]
        # With no state left and no outcome asked for, all the outcomes are the result.
        reported = pattern.reported or (() if pattern.outputs else tuple(outcomes))
        for bit, node in zip(builder.add_bits(len(reported)), reported, strict=True):
            builder.assign(bit, outcomes[node])

    def _wire(self, node: Node) -> int:
        if node not in self._wires:
            self._wires[node] = self.builder.borrow_wire()
            self.first_nodes.setdefault(self._wires[node], node)
            self.builder.gate(self._wires[node], self._states.pop(node))
        return self._wires[node]

    def _entangle(self, first: Node, second: Node) -> None:
        for node, other in ((first, second), (second, first)):
            if other in self._edges[node]:
                del self._edges[node][other]
            else:
                self._edges[node][other] = None
            self._frames["Z"][node] ^= self._frames["X"][other]

    def _up_to_date(self, node: Node) -> int:
        wire = self._wire(node)
        for other in self._edges.pop(node, ()):
            del self._edges[other][node]
            self.builder.cz(wire, self._wire(other))
        for pauli, frame in self._frames.items():
            self.builder.gate(wire, gates.PAULIS[pauli], frame.pop(node, FALSE))
        return wire

    def _measure(self, node: Node, axis: Gate) -> Parity:
        # A Pauli that commutes or anticommutes with the measurement needs no sweep to wait for it.
        flip = FALSE
        for pauli, overlap in (("X", abs(axis[1])), ("Z", abs(axis[3]))):
            if overlap < gates.ROUNDING:
                flip ^= self._frames[pauli].pop(node, FALSE)
            elif gates.pauli_name(axis) == pauli:
                self._frames[pauli].pop(node, FALSE)
        wire = self._up_to_date(node)
        self.builder.gate(wire, turning_to_z(axis, self.builder.formulas))
        outcome = self.builder.measure(wire)
        self.builder.return_wire(self._wires.pop(node))
        return outcome ^ flip


def turning_to_z(axis: Gate, formulas: Formulas) -> Gate:
    plane, stand_in = Command("M", (), axis).plane_and_angle()
    angle = formulas.recognised(stand_in, was_rounded=True)
    if not isinstance(angle, Formula):
        return gates.turning_to_z(axis)
    if plane == "XY":
        return gates.multiply(gates.H, gates.rz(-angle))
    return gates.rotation(gates.X, angle) if plane == "YZ" else gates.rotation(gates.Y, -angle)
