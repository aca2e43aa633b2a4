"""Other libraries' graphs, taken as what they are."""

from __future__ import annotations

from collections.abc import Mapping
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
    """From the vertices' attributes, or else from names that are pairs. Empty unless each has a point of its own."""
    stated = {vertex: _stated_point(about) for vertex, about in graph.nodes(data=True)}
    named = {vertex: _point(vertex) if isinstance(vertex, tuple) and len(vertex) == 2 else None for vertex in graph}
    for found in (stated, named):
        points = {vertex: point for vertex, point in found.items() if point}
        if len(set(points.values())) == len(graph):
            return points
    return {}


def _stated_point(about: Mapping[str, Any]) -> tuple[float, float] | None:
    """GML keeps it in `graphics`, GEXF in `viz`, and Graphviz in a text such as "1,2!"."""
    for key in ("pos", "position", "graphics", "viz"):
        value = about.get(key)
        if isinstance(value, str):
            value = value.strip("()[]! ").split(",")
        if point := _stated_point(value) if isinstance(value, Mapping) else _point(value):
            return point
    return _point((about.get("x"), about.get("y")))


def _point(value: Any) -> tuple[float, float] | None:
    """A third coordinate is left out."""
    try:
        x, y, *_ = map(float, value)
    except (TypeError, ValueError, OverflowError):
        return None
    return (x, y) if abs(x) < _FURTHEST and abs(y) < _FURTHEST else None


def as_graph(source: Any) -> nx.Graph:
    graph, gates = graph_and_gates(source)
    if gates:
        vertex, gate = gates[0]
        advice = "graphs.from_stabilizers(graphs.stabilizers(state)) gives its graph and its gates"
        raise InputError(f"this is not a plain graph state, since vertex {vertex} carries {gate}: {advice}")
    return graph
