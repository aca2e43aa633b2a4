"""Graphs as lists of bit masks, on vertices in sorted order."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import networkx as nx

from ..errors import InputError
from ..support import limits
from ..support.gf2 import members
from ..support.notebook import Displayable

Vertex = Hashable
Adjacency = list[int]


class GraphState(Displayable, nx.Graph):
    """A networkx graph that shows itself in Jupyter."""


def qubit_order(graph: nx.Graph) -> list[Vertex]:
    """The vertices, sorted. Refuses what is not the graph of a graph state."""
    if not isinstance(graph, nx.Graph) or graph.is_directed() or graph.is_multigraph():
        needs = "an undirected networkx Graph or rustworkx PyGraph with no parallel edges"
        raise InputError(f"a graph state needs {needs}, and this is a {type(graph).__name__}")
    for vertex, _ in nx.selfloop_edges(graph):
        raise InputError(f"vertex {vertex} has an edge to itself, which a graph state cannot have")
    limits.check_limit(len(graph), limits.QUBITS, "vertices")
    try:
        return sorted(graph)
    except TypeError:
        return sorted(graph, key=str)


def adjacency_of(graph: nx.Graph, vertices: Sequence[Vertex]) -> Adjacency:
    index = {vertex: position for position, vertex in enumerate(vertices)}
    return [sum(1 << index[other] for other in graph[vertex]) for vertex in vertices]


def edges_of(adjacency: Sequence[int]) -> list[tuple[int, int]]:
    return [(a, b) for a, row in enumerate(adjacency) for b in members(row) if a < b]


def graph_of(adjacency: Sequence[int], vertices: Sequence[Vertex]) -> nx.Graph:
    graph = GraphState()
    graph.add_nodes_from(vertices)
    graph.add_edges_from((vertices[a], vertices[b]) for a, b in edges_of(adjacency))
    return graph


def complemented(adjacency: Sequence[int], *vertices: int) -> Adjacency:
    """After local complementation at each vertex in turn."""
    result = list(adjacency)
    for vertex in vertices:
        neighbours = result[vertex]
        for other in members(neighbours):
            result[other] ^= neighbours ^ (1 << other)
    return result
