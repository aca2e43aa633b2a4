"""A graph as the program that prepares its graph state."""

from __future__ import annotations

from typing import Any

from ..graphs.adjacency import qubit_order
from ..graphs.objects import coordinates_of, graph_and_gates
from ..program import gates
from ..program.builder import ProgramBuilder
from ..program.model import Program


def from_graph(source: Any) -> Program:
    graph, local_gates = graph_and_gates(source)
    wires = {vertex: wire for wire, vertex in enumerate(qubit_order(graph))}
    builder = ProgramBuilder(len(wires))
    builder.spend(graph.number_of_edges())
    for wire in wires.values():
        builder.gate(wire, gates.H)
    for first, second in sorted(sorted((wires[a], wires[b])) for a, b in graph.edges):
        builder.cz(first, second)
    for vertex, name in local_gates:
        builder.gate(wires[vertex], gates.cliffords()[name])
    program = builder.finish(str(graph.name) or "graph", [str(vertex) for vertex in wires], first_gate=gates.H)
    return program.with_coordinates(list(map(coordinates_of(graph).get, wires)))
