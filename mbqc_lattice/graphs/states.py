"""The graph states of Joo and Feder's paper, and any graph's stabilizers."""

from __future__ import annotations

from collections.abc import Callable
from itertools import product

import networkx as nx
import stim

from ..errors import InputError
from .adjacency import GraphState, adjacency_of, members, qubit_order


def stabilizers(graph: nx.Graph) -> list[stim.PauliString]:
    """One generator per vertex: X on it, and Z on its neighbours."""
    vertices = qubit_order(graph)
    generators = []
    for qubit, row in enumerate(adjacency_of(graph, vertices)):
        generator = stim.PauliString(len(vertices))
        generator[qubit] = "X"
        for neighbour in members(row):
            generator[neighbour] = "Z"
        generators.append(generator)
    return generators


def encode(graph: nx.Graph) -> nx.Graph:
    """The encoded form of a logical graph: a pentagon per vertex, and all 25 edges between two per edge.

    Logical vertex i, in sorted order, becomes vertices 5i + 1 to 5i + 5.
    """
    blocks = {vertex: range(5 * index + 1, 5 * index + 6) for index, vertex in enumerate(qubit_order(graph))}
    encoded = GraphState()
    for block in blocks.values():
        nx.add_cycle(encoded, block)
    for first, second in graph.edges:
        encoded.add_edges_from(product(blocks[first], blocks[second]))
    return encoded


def _wheel() -> nx.Graph:
    graph = encode(nx.path_graph(1))
    graph.add_edges_from((vertex, 6) for vertex in range(1, 6))
    return graph


NAMED_GRAPHS: dict[str, Callable[[], nx.Graph]] = {
    "pentagon": lambda: encode(nx.path_graph(1)),
    "wheel": _wheel,
    "cluster": lambda: encode(nx.path_graph(2)),
    "horseshoe": lambda: encode(nx.path_graph(4)),
    "concatenated": lambda: encode(nx.cycle_graph(5)),
    "k55": lambda: nx.complete_bipartite_graph(range(1, 6), range(6, 11)),
}


def named_graph(name: str) -> nx.Graph:
    """`pentagon`, `wheel` (Eq. 12), `cluster` (Eq. 13), `horseshoe`, `concatenated` or `k55`, as in the paper."""
    if name not in NAMED_GRAPHS:
        raise InputError(f'there is no graph "{name}"; the names are {", ".join(NAMED_GRAPHS)}')
    graph = GraphState(NAMED_GRAPHS[name]())
    graph.name = name
    return graph
