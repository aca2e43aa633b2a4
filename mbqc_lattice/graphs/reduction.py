"""Looks for an equivalent graph with fewer edges, by simulated annealing."""

from __future__ import annotations

import math
import random

import networkx as nx

from ..support import cliffords
from ..support.gf2 import members
from .adjacency import Adjacency, adjacency_of, complemented, graph_of, qubit_order
from .complementation import CENTRE_GATE, NEIGHBOUR_GATE, GraphForm, without_identities
from .objects import as_graph

_WORK = 1_500_000  # about this many rows of the adjacency matrix are touched
_MOST_STEPS = 6000
_ROUNDS = 3


def _edges(adjacency: Adjacency) -> int:
    return sum(map(int.bit_count, adjacency)) // 2


def reduce(graph: nx.Graph, seed: int = 0) -> GraphForm:
    """Search for an equivalent graph with fewer edges. The result never has more, and need not be the best.

    Args:
        graph: The graph of a graph state.
        seed: Makes the search repeatable.

    Returns:
        The new graph, and the gates that take the old state to its state.

    Examples:
        >>> from mbqc_lattice import graphs
        >>> graphs.reduce(graphs.named_graph("k55")).graph.number_of_edges()
        9
    """
    graph = as_graph(graph)
    vertices = qubit_order(graph)
    # Complementation keeps each component connected.
    floor = len(vertices) - nx.number_connected_components(graph)
    best, gates = annealed(adjacency_of(graph, vertices), (1 << len(vertices)) - 1, seed, floor)
    return GraphForm(graph_of(best, vertices), without_identities(dict(zip(vertices, gates, strict=True))))


def annealed(best: Adjacency, movable: int, seed: int, floor: int = 0) -> tuple[Adjacency, list[str]]:
    """Complements only at the vertices in the mask `movable`, and stops early at `floor` edges."""
    best_gates, fewest, vertices = ["I"] * len(best), _edges(best), list(members(movable))
    chance = random.Random(seed)
    steps = min(_MOST_STEPS, 100 * len(best), _WORK // max(1, len(best))) // _ROUNDS
    for _ in range(_ROUNDS):
        adjacency, gates, edges = best, best_gates, fewest
        for step in range(steps):
            if fewest <= floor:
                break
            path = [vertex := chance.choice(vertices)]
            if adjacency[vertex] & movable and chance.random() < 0.5:
                path += (chance.choice(list(members(adjacency[vertex] & movable))), vertex)
            candidate = complemented(adjacency, *path)
            growth = _edges(candidate) - edges
            if growth <= 0 or chance.random() < math.exp(-growth / (1.5 * (1 - step / steps))):
                adjacency, gates, edges = candidate, with_moves(gates, adjacency, path), edges + growth
                if edges < fewest:
                    best, best_gates, fewest = adjacency, gates, edges
    return best, best_gates


def with_moves(gates: list[str], adjacency: Adjacency, path: list[int]) -> list[str]:
    gates = list(gates)
    for vertex in path:
        gates[vertex] = cliffords.then(gates[vertex], CENTRE_GATE)
        for neighbour in members(adjacency[vertex]):
            gates[neighbour] = cliffords.then(gates[neighbour], NEIGHBOUR_GATE)
        adjacency = complemented(adjacency, vertex)
    return gates
