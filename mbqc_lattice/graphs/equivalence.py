"""Local-Clifford equivalence of graph states in polynomial time.

The method is Bouchet's (Combinatorica 11, 315), as Van den Nest, Dehaene and De Moor apply it to graph
states (Phys. Rev. A 70, 034302).
"""

from __future__ import annotations

from functools import cache
from itertools import chain, combinations

import networkx as nx
import stim

from ..support import cliffords
from ..support.gf2 import Span, all_sums
from .adjacency import Adjacency, Vertex, adjacency_of, edges_of, qubit_order
from .complementation import GraphForm, without_identities
from .objects import as_graph


def equivalent(first: nx.Graph, second: nx.Graph) -> GraphForm | None:
    """Decide whether local Clifford gates take one graph state to another.

    Qubit i of one is qubit i of the other, in sorted order. Vertices are not permuted.

    Args:
        first: The graph to start from.
        second: The graph to reach.

    Returns:
        The second graph with the gates that lead to it, or None if there are no such gates.

    Examples:
        >>> from mbqc_lattice import graphs
        >>> import networkx as nx
        >>> graphs.equivalent(nx.star_graph(3), nx.complete_graph(4)) is not None
        True
    """
    first, second = as_graph(first), as_graph(second)
    ours, theirs = qubit_order(first), qubit_order(second)
    if len(ours) != len(theirs):
        return None
    renamed = nx.relabel_nodes(second, dict(zip(theirs, ours, strict=True)))
    components = set(map(frozenset, nx.connected_components(first)))
    if components != set(map(frozenset, nx.connected_components(renamed))):
        return None
    position = {vertex: index for index, vertex in enumerate(ours)}
    gates: dict[Vertex, str] = {}
    for component in components:
        vertices = sorted(component, key=position.__getitem__)
        source, target = adjacency_of(first, vertices), adjacency_of(renamed, vertices)
        found = ["I"] * len(vertices) if source == target else _unsigned_gates(source, target)
        if found is None:
            return None
        gates |= zip(vertices, _with_signs(found, source, target), strict=True)
    return GraphForm(second, without_identities({vertex: gates[vertex] for vertex in ours}))


def _unsigned_gates(source: Adjacency, target: Adjacency) -> list[str] | None:
    """Each gate takes (x, z) to (ax + bz, cx + dz). The unknowns are the masks a, b, c, d, side by side."""
    n = len(source)
    equations = Span()
    # The image of the source's generator j must commute with the target's generator k.
    for j, neighbours in enumerate(source):
        for k, others in enumerate(target):
            a, b, c, d = others & 1 << j, others & neighbours, (j == k) << k, neighbours & 1 << k
            equations.add(a | b << n | c << 2 * n | d << 3 * n)
    basis = equations.null_space(4 * n)
    # Bouchet: above four dimensions, if any solution is invertible then so is a sum of at most two of these.
    candidates = all_sums(basis) if len(basis) <= 4 else chain(basis, (u ^ v for u, v in combinations(basis, 2)))
    everything = (1 << n) - 1
    for solution in candidates:
        a, b, c, d = (solution >> part * n & everything for part in range(4))
        if a & d ^ b & c == everything:
            return [_gate_for(a >> i & 1, b >> i & 1, c >> i & 1, d >> i & 1) for i in range(n)]
    return None


@cache
def _gate_for(a: int, b: int, c: int, d: int) -> str:
    images = [stim.PauliString("IXZY"[x + 2 * z]) for x, z in ((a, c), (b, d))]
    return cliffords.name_of(stim.Tableau.from_conjugated_generators(xs=images[:1], zs=images[1:]))


def _with_signs(gates: list[str], source: Adjacency, target: Adjacency) -> list[str]:
    """Undo the target graph as well; a qubit that then reads 1 needs a Z."""
    simulator = stim.TableauSimulator()
    everyone = range(len(gates))
    before, after = ([qubit for edge in edges_of(adjacency) for qubit in edge] for adjacency in (source, target))
    simulator.h(*everyone)
    simulator.cz(*before)
    for qubit, gate in enumerate(gates):
        simulator.do(stim.CircuitInstruction(gate, [qubit]))
    simulator.cz(*after)
    return [cliffords.then(gates[i], "Z") if simulator.peek_x(i) < 0 else gates[i] for i in everyone]
