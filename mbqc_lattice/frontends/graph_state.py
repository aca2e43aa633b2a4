"""A graph as the program that prepares its graph state."""

from __future__ import annotations

import networkx as nx

from ..errors import InputError, warn
from ..graphs.adjacency import qubit_order
from ..graphs.edges import stated_weight
from ..graphs.graph_files import parse_graph
from ..program import gates
from ..program.builder import ProgramBuilder
from ..program.model import Program
from ..support.files import TextFile


def read(file: TextFile) -> Program:
    return from_graph(parse_graph(file))


def from_graph(graph: nx.Graph) -> Program:
    wires = {vertex: wire for wire, vertex in enumerate(qubit_order(graph))}
    if any(stated_weight(attributes) != 1 for _, _, attributes in graph.edges(data=True)):
        warn(InputError("the graph's weights are ignored: each edge is a whole CZ"))
    builder = ProgramBuilder(len(wires))
    builder.spend(graph.number_of_edges())
    for wire in wires.values():
        builder.gate(wire, gates.H)
    for first, second in sorted(sorted((wires[a], wires[b])) for a, b in graph.edges):
        builder.cz(first, second)
    return builder.finish(str(graph.name) or "graph", [str(vertex) for vertex in wires])
