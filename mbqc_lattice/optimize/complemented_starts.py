"""Other graphs for the stabilizer state that a program starts with. Which of them routes best is for the router to say.

Edges alone are a poor guide. A vertex of high degree needs copies, and a triangle cannot lie on the lattice as it is.
"""

from __future__ import annotations

import math
import random

from ..graphs.adjacency import Adjacency, adjacency_of, complemented
from ..graphs.reduction import with_moves
from ..program import gates
from ..program.model import GATE, Program
from ..program.rewrites import Rewrite
from ..program.unitaries import wires_of
from ..support.gf2 import members
from .clifford_start import clifford_start, graph_circuit, sparsest_graph

_MOST_WIRES = 150
_STEPS_PER_VERTEX, _MOST_STEPS = 20, 600
_SIDES = 4
_MOST_EXTRA_BURDEN = 2  # over the least that was met


def complemented_starts(program: Program, count: int) -> list[Rewrite]:
    """Up to that many rewrites, of which a form takes one. The most promising comes first."""
    start, _ = clifford_start(program)
    old = list(start.values())
    wires = sorted({wire for instruction in old for wire in wires_of(instruction)})
    if len(wires) > _MOST_WIRES or sum(kind != GATE for kind, *_ in old) < 2:
        return []
    graph, last_gates = sparsest_graph(old, wires)
    rewrites = []
    for adjacency, moves in _lightest(adjacency_of(graph, range(len(wires))), count):
        edges = [(first, second) for first, mask in enumerate(adjacency) for second in members(mask) if first < second]
        back = (gates.inverse(gates.cliffords()[name]) for name in moves)
        last = map(gates.multiply, last_gates, back)
        rewrites.append(Rewrite(list(start), graph_circuit(wires, edges, last), from_start=True))
    return rewrites


def _burden(adjacency: Adjacency) -> float:
    """A guess at the ancillas that it needs: one for each edge, for each side too many, and for each triangle."""
    degrees = [mask.bit_count() for mask in adjacency]
    corners = sum((mask & adjacency[other]).bit_count() for mask in adjacency for other in members(mask))
    return sum(degrees) / 2 + sum(max(0, degree - _SIDES) for degree in degrees) + corners / 6


def _lightest(adjacency: Adjacency, count: int) -> list[tuple[Adjacency, list[str]]]:
    """Anneals on the burden. Graphs with the same degrees are taken to be alike, and only one of them is kept."""
    dice, burden, steps = random.Random(0), _burden(adjacency), min(_MOST_STEPS, _STEPS_PER_VERTEX * len(adjacency))
    met: dict[tuple[float, tuple[int, ...]], tuple[Adjacency, list[str]]] = {}
    moves = ["I"] * len(adjacency)
    for step in range(steps):
        met.setdefault((burden, tuple(sorted(map(int.bit_count, adjacency)))), (adjacency, moves))
        path = [vertex := dice.randrange(len(adjacency))]
        if adjacency[vertex] and dice.random() < 0.5:
            path += (dice.choice(list(members(adjacency[vertex]))), vertex)
        growth = _burden(candidate := complemented(adjacency, *path)) - burden
        if growth <= 0 or dice.random() < math.exp(-growth / (1 - step / steps)):
            adjacency, moves, burden = candidate, with_moves(moves, adjacency, path), burden + growth
    return [met[key] for key in sorted(met)[:count] if key[0] <= min(met)[0] + _MOST_EXTRA_BURDEN]
