"""Orbits of small graphs under local or edge complementation."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cache
from itertools import combinations, permutations

import networkx as nx
import numpy as np

from ..errors import InputError
from ..support.gf2 import members
from .adjacency import adjacency_of, complemented, graph_of, qubit_order
from .objects import as_graph

MOST_GRAPHS = 100_000
MOST_VERTICES = 20
MOST_UNLABELLED_VERTICES = 8
MOST_CLASS_VERTICES = 7  # as far as networkx's atlas goes


def _neighbours(adjacency: Sequence[int], by_edges: bool) -> Iterator[list[int]]:
    for a, row in enumerate(adjacency):
        if by_edges:
            yield from (complemented(adjacency, a, b, a) for b in members(row) if a < b)
        else:
            yield complemented(adjacency, a)


@cache
def _weights(n: int) -> np.ndarray:
    """For each pair of vertices and each relabelling, the bit that their edge becomes."""
    orders = np.array(list(permutations(range(n))))
    first, second = np.array(list(combinations(range(n), 2)), int).reshape(-1, 2).T
    low, high = np.sort((orders[:, first], orders[:, second]), axis=0)
    return np.ascontiguousarray((1 << high * (high - 1) // 2 + low).T.astype(np.int32))


def _unlabelled(adjacency: Sequence[int]) -> int:
    edges = [index for index, (a, b) in enumerate(combinations(range(len(adjacency)), 2)) if adjacency[a] >> b & 1]
    return int(_weights(len(adjacency))[edges].sum(axis=0, dtype=np.int32).min())


def _walk(start: list[int], by_edges: bool, key: Callable[[Sequence[int]], Hashable]) -> dict[Hashable, list[int]]:
    found, queue = {key(start): start}, [start]
    for adjacency in queue:
        for other in _neighbours(adjacency, by_edges):
            if found.setdefault(key(other), other) is other:
                queue.append(other)
        if len(found) > MOST_GRAPHS:
            raise InputError(f"the orbit has more than {MOST_GRAPHS:,} graphs")
    return found


def orbit(graph: nx.Graph, by_edges: bool = False, up_to_isomorphism: bool = False) -> list[nx.Graph]:
    """List every graph that complementations reach from a small one.

    Args:
        graph: The graph of a graph state.
        by_edges: Whether to use edge complementation, and not local complementation.
        up_to_isomorphism: Whether to list only one graph of each shape.

    Returns:
        The graphs, with the fewest edges first.

    Examples:
        >>> from mbqc_lattice import graphs
        >>> len(graphs.orbit(graphs.named_graph("pentagon"), up_to_isomorphism=True))
        3
    """
    graph = as_graph(graph)
    vertices = qubit_order(graph)
    most = MOST_UNLABELLED_VERTICES if up_to_isomorphism else MOST_VERTICES
    if len(vertices) > most:
        raise InputError(f"this kind of orbit is listed for up to {most} vertices, not {len(vertices)}")
    found = _walk(adjacency_of(graph, vertices), by_edges, _unlabelled if up_to_isomorphism else tuple)
    return sorted((graph_of(adjacency, vertices) for adjacency in found.values()), key=nx.Graph.number_of_edges)


def count_classes(vertices: int, by_edges: bool = False) -> int:
    """Count the classes that connected graphs form under complementation and isomorphism.

    Args:
        vertices: The size of the graphs, from 1 to 7.
        by_edges: Whether to use edge complementation, and not local complementation.

    Returns:
        The number of classes.

    Examples:
        >>> from mbqc_lattice import graphs
        >>> graphs.count_classes(5)
        4
    """
    if not 1 <= vertices <= MOST_CLASS_VERTICES:
        raise InputError(f"classes are counted for 1 to {MOST_CLASS_VERTICES} vertices")
    seen: set[Hashable] = set()
    classes = 0
    for graph in nx.graph_atlas_g():
        if len(graph) == vertices and nx.is_connected(graph):
            adjacency = adjacency_of(graph, list(graph))
            if _unlabelled(adjacency) not in seen:
                seen.update(_walk(adjacency, by_edges, _unlabelled))
                classes += 1
    return classes
