"""The Clifford gates that a program starts with make a stabilizer state: a graph state, and local gates."""

from __future__ import annotations

import numpy as np
import stim

from ..program import gates
from ..program.classical import TRUE
from ..program.clifford import are_clifford, stim_line
from ..program.model import CZ, GATE, PREPARE, ZZ, Instruction, Program
from ..program.rewrites import Rewrite
from .links import single

_MOST_WIRES = 2000
_MOST_GROWTH = 2  # the graph may have this many times the links that it replaces


def as_graph_state(program: Program, fewest_links: float) -> list[Rewrite]:
    """One rewrite, if it takes fewer sweeps or fewer links. Its graph is the sparsest that `reduce` finds.

    A start with under `fewest_links` links is left alone.
    """
    if _most_links_at_start(program) < fewest_links:
        return []
    start, depth = _clifford_start(program)
    links = sum(kind != GATE for kind, *_ in start.values())
    if links < max(2, fewest_links) or program.interface.wires > _MOST_WIRES:
        return []
    from ..graphs.complementation import from_stabilizers
    from ..graphs.reduction import reduce

    wires = sorted(
        {end for kind, wire, other, _, _ in start.values() for end in ((wire,) if kind == GATE else (wire, other))}
    )
    qubit = {wire: index for index, wire in enumerate(wires)}
    lines = (
        stim_line((kind, qubit[wire], qubit.get(other, 0), gate, TRUE)) for kind, wire, other, gate, _ in start.values()
    )
    graph, to_graph = from_stabilizers(stim.Tableau.from_circuit(stim.Circuit("\n".join(lines))).to_stabilizers())
    graph, to_sparser = reduce(graph)
    if graph.size() > (_MOST_GROWTH * links if depth > 1 else links - 1):
        return []
    new: list[Instruction] = [single(wire, gates.H) for wire in wires]
    new += [(CZ, wires[first], wires[second], gates.IDENTITY, TRUE) for first, second in graph.edges]
    for index, wire in enumerate(wires):
        steps = (gates.cliffords()[found.get(index, "I")] for found in (to_sparser, to_graph))
        new.append(single(wire, gates.inverse(gates.multiply(*steps))))
    return [Rewrite(list(start), new, from_start=True)]


def prepares_graph_state(program: Program) -> bool:
    """Whether the program is Hadamards and CZs that all fit one sweep, and nothing else."""
    kinds = program.table[:, 0]
    if not np.isin(kinds, (PREPARE, GATE, CZ)).all() or not np.allclose(program.parameters[kinds == GATE], gates.H):
        return False
    return _clifford_start(program)[1] <= 1


def _most_links_at_start(program: Program) -> int:
    """A quick upper bound. The square of each part of a Clifford gate is a multiple of 1/4."""
    kinds, wires, others, _ = program.table.T
    squares = 4 * program.parameters**2
    stops = np.flatnonzero((kinds == GATE) & (np.abs(squares - squares.round()) > 1e-6).any(axis=1))
    first_stop = np.full(program.interface.wires, len(program))
    np.minimum.at(first_stop, wires[stops], stops)
    links = np.flatnonzero(np.isin(kinds, (CZ, ZZ)))
    return int((links < np.minimum(first_stop[wires[links]], first_stop[others[links]])).sum())


def _clifford_start(program: Program) -> tuple[dict[int, Instruction], int]:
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
