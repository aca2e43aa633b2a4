"""The Clifford gates that a program starts with make a stabilizer state: a graph state, and local gates."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import stim

from ..program import gates
from ..program.classical import TRUE
from ..program.clifford import are_clifford, stim_line, undone, zero_stabilizers
from ..program.gates import Gate
from ..program.graph_form import TooDense, graph_form_of_masks
from ..program.model import CZ, GATE, PREPARE, ZZ, Instruction, Program
from ..program.rewrites import Rewrite
from ..program.unitaries import wires_of
from ..support.gf2 import members
from ..support.notes import note
from .links import renamed, single

if TYPE_CHECKING:
    import networkx as nx

_MOST_WIRES_ANNEALED = 500
_SUMS_PER_EDGE, _SUMS_ANYWAY = 20, 2_000_000  # of stabilizers, in finding a graph
_MOST_GROWTH = 2  # the graph may have this many times the links that it replaces


def as_graph_state(program: Program, fewest_links: float) -> list[Rewrite]:
    """One rewrite, if it takes fewer sweeps or fewer links. A start with under `fewest_links` links is left alone."""
    if program.interface.inputs or _most_links_at_start(program) < fewest_links:
        return []
    start, depth = clifford_start(program)
    old = list(start.values())
    links = sum(kind != GATE for kind, *_ in old)
    if links < max(2, fewest_links):
        return []
    wires = sorted({wire for instruction in old for wire in wires_of(instruction)})
    most_edges = _MOST_GROWTH * links if depth > 1 else links - 1
    new = (_by_annealing if len(wires) <= _MOST_WIRES_ANNEALED else _by_thinning)(old, wires, most_edges)
    return [Rewrite(list(start), new, from_start=True)] if new else []


def graph_circuit(wires: Sequence[int], edges: Iterable[tuple[int, int]], last: Iterable[Gate]) -> list[Instruction]:
    """A graph state, and then one gate on each wire. The edges join positions in `wires`."""
    links = [(CZ, wires[first], wires[second], gates.IDENTITY, TRUE) for first, second in edges]
    return [*(single(wire, gates.H) for wire in wires), *links, *map(single, wires, last)]


def _by_annealing(old: list[Instruction], wires: list[int], most_edges: int) -> list[Instruction]:
    """With the sparsest graph that `reduce` finds, or nothing if even that has too many edges."""
    graph, last_gates = sparsest_graph(old, wires)
    return graph_circuit(wires, graph.edges, last_gates) if graph.size() <= most_edges else []


def sparsest_graph(start: Sequence[Instruction], wires: Sequence[int]) -> tuple[nx.Graph, list[Gate]]:
    """A graph on positions in `wires`, and the gate on each that then gives the state of these Clifford gates."""
    from ..graphs.complementation import from_stabilizers
    from ..graphs.reduction import reduce

    lines = [f"I {len(wires) - 1}", *map(stim_line, renamed(start, {wire: i for i, wire in enumerate(wires)}))]
    graph, to_graph = from_stabilizers(stim.Tableau.from_circuit(stim.Circuit("\n".join(lines))).to_stabilizers())
    graph, to_sparser = reduce(graph)
    steps = (
        [gates.cliffords()[found.get(index, "I")] for found in (to_sparser, to_graph)] for index in range(len(wires))
    )
    return graph, [gates.inverse(gates.multiply(*pair)) for pair in steps]


def _by_thinning(old: list[Instruction], wires: list[int], most_edges: int) -> list[Instruction]:
    """The same by greedy moves, whose time follows the edges and not the cube of the wires."""
    stabilizers = zero_stabilizers(wires, old).masks(wires, len(wires))
    try:
        adjacency, to_graph = graph_form_of_masks(stabilizers, _SUMS_PER_EDGE * most_edges + _SUMS_ANYWAY)
    except TooDense:
        note("The Clifford gates at the start were left as they are, since their state is too dense to find its graph.")
        return []
    if sum(map(int.bit_count, adjacency)) > 2 * most_edges:
        return []
    edges = [(first, second) for first, mask in enumerate(adjacency) for second in members(mask >> first << first)]
    last = [gates.inverse(gates.cliffords()[name]) for name in to_graph]
    # That is the right state but for its signs. Undoing the old gates shows which vertices need a Z.
    wrong = zero_stabilizers(wires, [*graph_circuit(wires, edges, last), *undone(old)]).negative
    signed = (gates.multiply(gate, gates.Z) if wrong >> index & 1 else gate for index, gate in enumerate(last))
    return graph_circuit(wires, edges, signed)


def prepares_graph_state(program: Program) -> bool:
    """Whether the program is Clifford gates alone, and its links all fit one sweep."""
    kinds = program.table[:, 0]
    if not np.isin(kinds, (PREPARE, GATE, CZ)).all() or _most_links_at_start(program) < (kinds == CZ).sum():
        return False
    start, depth = clifford_start(program)
    return depth <= 1 and len(start) == (kinds != PREPARE).sum()


def _most_links_at_start(program: Program) -> int:
    """A quick upper bound. The square of each part of a Clifford gate is a multiple of 1/4."""
    kinds, wires, others, _ = program.table.T
    squares = 4 * program.parameters**2
    stops = np.flatnonzero((kinds == GATE) & (np.abs(squares - squares.round()) > 1e-6).any(axis=1))
    first_stop = np.full(program.interface.wires, len(program))
    np.minimum.at(first_stop, wires[stops], stops)
    links = np.flatnonzero(np.isin(kinds, (CZ, ZZ)))
    return int((links < np.minimum(first_stop[wires[links]], first_stop[others[links]])).sum())


def clifford_start(program: Program) -> tuple[dict[int, Instruction], int]:
    """Its instructions by index, and roughly how many sweeps they take."""
    start: dict[int, Instruction] = {}
    depths: dict[int, int] = {}  # of the wires that have had only Clifford gates
    turned: set[int] = set()
    seen: set[int] = set()
    start_depth = 0
    for index, instruction in enumerate(program):
        kind, wire, other, gate, when = instruction
        ends = (wire, other) if kind in (CZ, ZZ) else (wire,)
        if kind == PREPARE and wire not in seen:
            seen.add(wire)
            depths[wire] = 0
        elif (
            kind in (GATE, CZ, ZZ)
            and when == TRUE
            and all(end in depths for end in ends)
            and are_clifford([instruction])
        ):
            start[index] = instruction
            if kind == GATE:
                turned.update(() if gates.is_diagonal(gate) else ends)
            else:
                depths |= dict.fromkeys(ends, max(depths[end] + (end in turned or not depths[end]) for end in ends))
                turned.difference_update(ends)
                start_depth = max(start_depth, depths[wire])
        else:
            for end in ends:
                depths.pop(end, None)
            if not depths and len(seen) == program.interface.wires:
                break
    return start, start_depth
