"""A pattern's branch with every outcome 0, and a proof that its corrections make all branches that one."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...program import gates
from ...program.gates import IDENTITY, Gate
from .commands import Node, Pattern

_TOLERANCE = 1e-12


@dataclass
class OpenGraph:
    """Vertices start in |+>, or `inputs`' gate on |0>. Edges are CZs. Each vertex then gets its gate in
    `after`, and is projected on <0| unless it is an output."""

    neighbours: dict[int, set[int]] = field(default_factory=dict)
    after: dict[int, Gate] = field(default_factory=dict)
    inputs: dict[int, Gate] = field(default_factory=dict)
    outputs: list[int] = field(default_factory=list)

    def toggle(self, first: int, second: int) -> None:
        self.neighbours[first] ^= {second}
        self.neighbours[second] ^= {first}

    def axis(self, vertex: int) -> Gate:
        """The operator that a vertex is measured in."""
        return gates.moved_before(gates.Z, self.after[vertex])

    def support(self, vertex: int) -> str:
        """The Paulis that take part in a vertex's measurement: one for a Pauli, two for a plane."""
        return "".join(name for name, part in zip("XYZ", self.axis(vertex)[1:], strict=True) if abs(part) > _TOLERANCE)


def deterministic_branch(pattern: Pattern) -> OpenGraph | None:
    """None unless every outcome's effect, with the corrections that it drives, is a stabilizer."""
    form = _StandardForm(pattern)
    return form.graph if form.is_deterministic() else None


class _StandardForm:
    """Moves every CZ to the front. `x` and `z` hold the outcomes that put that Pauli on a vertex."""

    def __init__(self, pattern: Pattern) -> None:
        self.graph = graph = OpenGraph()
        self._x: list[set[int]] = []
        self._z: list[set[int]] = []
        vertices: dict[Node, int] = {node: self._add() for node in pattern.inputs}
        graph.inputs = dict.fromkeys(vertices.values(), gates.H)
        outcomes: dict[Node, set[int]] = {}
        for kind, nodes, gate, domain, _ in pattern.commands:
            parity: set[int] = set()
            for node in domain:
                parity ^= outcomes[node]
            if kind == "N":
                vertices[nodes[0]] = self._add()
                if gates.pauli_name(turned := gates.moved_before(gates.X, gate)) != "Z" or turned[3] < 0:
                    graph.inputs[vertices[nodes[0]]] = gate
                continue
            vertex = vertices[nodes[0]]
            if kind == "E":
                first, second = vertices[nodes[0]], vertices[nodes[1]] = [self._bare(vertices[n]) for n in nodes]
                graph.toggle(first, second)
                self._z[first] ^= self._x[second]
                self._z[second] ^= self._x[first]
            elif kind == "S":
                outcomes[nodes[0]] = outcomes[nodes[0]] ^ parity
            elif kind in "XZ":
                self._add_pauli(vertex, gates.moved_before(gates.PAULIS[kind], graph.after[vertex]), parity)
            else:
                step = gate if kind == "C" else gates.turning_to_z(gate)
                graph.after[vertex] = gates.multiply(step, graph.after[vertex])
            if kind == "M":
                outcomes[nodes[0]] = {vertex}
                # Outcome 1 is outcome 0 after a Pauli that anticommutes with the measurement.
                flip = next(name for name in "ZXY" if name not in graph.support(vertex))
                self._add_pauli(vertex, gates.PAULIS[flip], {vertex})
        graph.outputs = [vertices[node] for node in pattern.outputs]

    def _add(self) -> int:
        vertex = len(self._x)
        self.graph.neighbours[vertex], self.graph.after[vertex] = set(), IDENTITY
        self._x.append(set())
        self._z.append(set())
        return vertex

    def _add_pauli(self, vertex: int, pauli: Gate, outcomes: set[int]) -> None:
        name = gates.nearest_pauli(pauli)
        if name != "Z":
            self._x[vertex] ^= outcomes
        if name != "X":
            self._z[vertex] ^= outcomes

    def _bare(self, vertex: int) -> int:
        """A CZ cannot pass a Clifford that is not diagonal, so teleport that gate onto two new vertices."""
        graph = self.graph
        if gates.is_diagonal(graph.after[vertex], _TOLERANCE):
            return vertex
        *angles, last = gates.euler_angles(np.array(graph.after[vertex]))[0].tolist()
        for angle in angles:
            graph.after[vertex] = gates.multiply(gates.H, gates.rz(angle))
            previous, vertex = vertex, self._add()
            graph.toggle(previous, vertex)
            self._z[vertex] ^= self._x[previous]
        graph.after[vertex] = gates.rz(last)
        return vertex

    def is_deterministic(self) -> bool:
        """Is there a stabilizer with these X and Z parts? A Pauli measurement absorbs its own Pauli."""
        graph, outputs = self.graph, set(self.graph.outputs)
        paulis = {v: graph.support(v) for v in graph.neighbours if v not in outputs and len(graph.support(v)) == 1}
        for vertex in graph.inputs:
            if self._x[vertex] and paulis.get(vertex, "Z") == "Z":
                return False
            self._add_pauli(vertex, gates.PAULIS[paulis.get(vertex, "Z")], set(self._x[vertex]))
        free = {vertex for vertex, name in paulis.items() if name != "Z" and vertex not in graph.inputs}
        equations = []
        for vertex, neighbours in graph.neighbours.items():
            if paulis.get(vertex) != "Z":
                excess = set(self._z[vertex])
                for neighbour in neighbours:
                    excess ^= self._x[neighbour]
                equations.append(((neighbours | {vertex} if paulis.get(vertex) == "Y" else neighbours) & free, excess))
        return not any(excess for _, excess in equations) or _solvable(equations)


def _solvable(equations: list[tuple[set[int], set[int]]]) -> bool:
    """Each equation says that the XOR of some unknown sets is a given set."""
    pivots: dict[int, tuple[set[int], set[int]]] = {}
    for unknowns, value in equations:
        while unknowns and (pivot := pivots.get(max(unknowns))):
            unknowns, value = unknowns ^ pivot[0], value ^ pivot[1]
        if unknowns:
            pivots[max(unknowns)] = (unknowns, value)
        elif value:
            return False
    return True
