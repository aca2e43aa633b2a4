"""A program that only prepares a graph state can prepare a sparser one, and finish with local gates."""

from __future__ import annotations

import math

from ..program import gates
from ..program.builder import ProgramBuilder
from ..program.classical import TRUE
from ..program.model import CZ, GATE, PREPARE, Program


def _edges_prepared(program: Program) -> set[tuple[int, int]] | None:
    in_plus: set[int] = set()
    edges: set[tuple[int, int]] = set()
    for kind, wire, other, gate, when in program:
        if kind == GATE and when == TRUE and wire not in in_plus and math.dist(gate, gates.H) < gates.ROUNDING:
            in_plus.add(wire)
        elif kind == CZ and wire in in_plus and other in in_plus:
            edges ^= {(min(wire, other), max(wire, other))}
        elif kind != PREPARE:
            return None
    interface = program.interface
    return edges if interface.outputs == tuple(sorted(in_plus)) and not interface.bits else None


def with_fewer_edges(program: Program) -> Program | None:
    """None unless the program prepares a graph state, and an equivalent graph with fewer edges is found."""
    edges = _edges_prepared(program)
    if not edges:
        return None
    import networkx as nx

    from ..graphs.reduction import reduce

    graph, closing = reduce(nx.Graph(sorted(edges)))
    if graph.number_of_edges() == len(edges):
        return None
    builder = ProgramBuilder(program.interface.wires)
    for wire in range(program.interface.wires):
        builder.gate(wire, gates.H)
    for first, second in graph.edges:
        builder.cz(first, second)
    for wire in graph:
        builder.gate(wire, gates.inverse(gates.cliffords()[closing.get(wire, "I")]))
    return builder.finish(program.name, program.qubit_names)
