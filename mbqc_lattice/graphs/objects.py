"""Other libraries' graphs, taken as what they are."""

from __future__ import annotations

from numbers import Real
from typing import Any

import networkx as nx

from ..errors import InputError, warn
from ..support.objects import is_a
from .adjacency import Vertex, qubit_order
from .edges import stated_weight

# What graphix's flags on a vertex stand for, in the order that they act on the graph state.
_GRAPHIX_GATES = {"sign": "Z", "loop": "S", "hollow": "H"}
_FURTHEST = 1e12


def is_graph(source: object) -> bool:
    return is_a(source, "networkx", "Graph") or is_a(source, "rustworkx", "PyGraph")


def graph_and_gates(source: Any) -> tuple[nx.Graph, list[tuple[Vertex, str]]]:
    """A graph, and the gates that take its state to the one that the object stands for."""
    graph = source
    if is_a(source, "rustworkx", "PyGraph") and not source.has_parallel_edges():
        graph = nx.empty_graph(list(source.node_indices()))
        for first, second, about in source.weighted_edge_list():
            graph.add_edge(first, second, weight=about if isinstance(about, Real) else 1)
    vertices = qubit_order(graph)
    if any(attributes and stated_weight(attributes) != 1 for _, _, attributes in graph.edges(data=True)):
        warn(InputError("the graph's weights are ignored: each edge is a whole CZ"))
    if not is_a(source, "graphix", "GraphState"):
        return graph, []
    gates = [(v, gate) for v in vertices for flag, gate in _GRAPHIX_GATES.items() if graph.nodes[v].get(flag)]
    plain = nx.empty_graph(vertices)
    plain.add_edges_from(graph.edges)
    return plain, gates


def coordinates_of(graph: nx.Graph) -> dict[Vertex, tuple[float, float]]:
    """From the attribute `pos`, from `x` and `y`, or from names that are pairs. Empty unless all vertices have one."""
    about = graph.nodes
    for points in (
        {v: about[v].get("pos") for v in graph},
        {v: (about[v].get("x"), about[v].get("y")) for v in graph},
        {v: v for v in graph},
    ):
        if all(map(_is_point, points.values())) and len({tuple(point) for point in points.values()}) == len(graph):
            return {vertex: (float(x), float(y)) for vertex, (x, y) in points.items()}
    return {}


def _is_point(value: Any) -> bool:
    is_pair = (isinstance(value, tuple | list) or getattr(value, "ndim", 0) == 1) and len(value) == 2
    return is_pair and all(isinstance(number, Real) and abs(float(number)) < _FURTHEST for number in value)


def as_graph(source: Any) -> nx.Graph:
    graph, gates = graph_and_gates(source)
    if gates:
        vertex, gate = gates[0]
        advice = "graphs.from_stabilizers(graphs.stabilizers(state)) gives its graph and its gates"
        raise InputError(f"this is not a plain graph state, since vertex {vertex} carries {gate}: {advice}")
    return graph
