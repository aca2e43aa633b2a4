"""The graph states of Joo and Feder's paper, and any graph's stabilizers."""

from __future__ import annotations

from collections.abc import Callable
from itertools import product

import networkx as nx
import stim

from ..errors import InputError
from ..support.gf2 import members
from .adjacency import GraphState, adjacency_of, qubit_order
from .objects import as_graph, graph_and_gates


def stabilizers(graph: nx.Graph) -> list[stim.PauliString]:
    """A graph state's generators.

    Args:
        graph: The graph of a graph state.

    Returns:
        One operator for each vertex, in sorted order: X on it, and Z on its neighbours.

    Examples:
        >>> from mbqc_lattice import graphs
        >>> print(graphs.stabilizers(graphs.named_graph("pentagon"))[0])
        +XZ__Z
    """
    graph, gates = graph_and_gates(graph)
    vertices = qubit_order(graph)
    generators = []
    for qubit, row in enumerate(adjacency_of(graph, vertices)):
        generator = stim.PauliString(len(vertices))
        generator[qubit] = "X"
        for neighbour in members(row):
            generator[neighbour] = "Z"
        generators.append(generator)
    if gates:
        circuit = stim.Circuit("\n".join(f"{gate} {vertices.index(vertex)}" for vertex, gate in gates))
        return [generator.after(circuit) for generator in generators]
    return generators


def encode(graph: nx.Graph) -> nx.Graph:
    """Put a logical graph state into the pentagon code.

    Args:
        graph: The logical graph.

    Returns:
        A pentagon for each vertex, and all 25 edges between two pentagons for each edge. Logical vertex i, in
        sorted order, becomes the vertices 5i + 1 to 5i + 5.

    Examples:
        >>> from mbqc_lattice import graphs
        >>> import networkx as nx
        >>> graphs.encode(nx.path_graph(2)).number_of_edges()
        35
    """
    graph = as_graph(graph)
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
    """One of the graphs of Joo and Feder's paper.

    Args:
        name: `pentagon`, `wheel` (Eq. 12), `cluster` (Eq. 13), `horseshoe`, `concatenated` or `k55`.

    Returns:
        The graph, with vertices counted from 1.

    Examples:
        >>> from mbqc_lattice import graphs
        >>> len(graphs.named_graph("horseshoe"))
        20
    """
    if name not in NAMED_GRAPHS:
        raise InputError(f'there is no graph "{name}"; the names are {", ".join(NAMED_GRAPHS)}')
    graph = GraphState(NAMED_GRAPHS[name]())
    graph.name = name
    return graph
