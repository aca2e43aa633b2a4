"""A Clifford program as one graph state, in which the leaves of each vertex are a chain of its copies.

After a Hadamard, a leaf has the same Z value as its neighbour. An extra wire between two qubits, which is measured in
X, does that as well. So a star, which the lattice cannot hold, becomes a path, which takes one pulse:

    o   o
     \\ /            o - x - o - x - o - x - o
  o - o

The extra wires are read together with the program's own, so nothing waits for them. Their outcomes only flip bits and
frames. This is no rewrite of some gates, so `verify` proves it by comparing the final stabilizer groups.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from itertools import count

from ..program import gates
from ..program.classical import FALSE, Parity, xor_all
from ..program.model import CZ, GATE, MEASURE, PREPARE, Program, Recorder
from .clifford_start import clifford_start, sparsest_graph

_MOST_WIRES = 500
_FEWEST_LEAVES = 4  # a vertex with fewer can have them as neighbours


def with_copy_chains(program: Program) -> Program | None:
    """None unless it is Clifford gates and then readouts, and some vertex has many leaves. New wires come last."""
    interface, (start, _) = program.interface, clifford_start(program)
    rest = [instruction for index, instruction in enumerate(program) if index not in start]
    readouts = {wire: variable for kind, wire, variable, *_ in rest if kind == MEASURE}
    if interface.products or interface.wires > _MOST_WIRES or len(rest) != interface.wires + len(readouts):
        return None
    graph, last_gates = sparsest_graph(list(start.values()), range(interface.wires))
    leaves = defaultdict(list)
    for leaf in (vertex for vertex in sorted(graph) if graph.degree[vertex] == 1):
        leaves[next(iter(graph[leaf]))].append(leaf)
    chains = {centre: ends for centre, ends in leaves.items() if len(ends) >= _FEWEST_LEAVES}
    if not chains:
        return None

    wires, variables = count(interface.wires), count(max(readouts.values(), default=-1) + 1)
    extra_readouts: dict[int, int] = {}
    offsets: dict[int, Parity] = {}  # by leaf: how its Z value differs from its centre's
    for centre, ends in chains.items():
        graph.remove_edges_from((centre, leaf) for leaf in ends)
        for before, leaf in zip((centre, *ends), ends, strict=False):
            extra_readouts[between := next(wires)] = next(variables)
            graph.add_edges_from(((before, between), (between, leaf)))
            offsets[leaf] = offsets.get(before, FALSE) ^ Parity.of(extra_readouts[between])
            last_gates[leaf] = gates.multiply(last_gates[leaf], gates.H)

    recorder, flipped = Recorder(), {}
    for wire in sorted(graph):
        recorder.add(PREPARE, wire)
        recorder.add(GATE, wire, 0, gates.H)
    for first, second in graph.edges:
        recorder.add(CZ, first, second)
    for wire, variable in extra_readouts.items():
        recorder.add(GATE, wire, 0, gates.H)
        recorder.add(MEASURE, wire, variable)
    for wire, gate in enumerate(last_gates):
        recorder.add(GATE, wire, 0, gate)
        byproduct = gates.moved_before(gates.X, gates.inverse(gate))
        if wire in readouts:
            recorder.add(MEASURE, wire, readouts[wire])
            flipped[readouts[wire]] = FALSE if gates.is_diagonal(byproduct) else offsets.get(wire, FALSE)
        elif wire in offsets:
            recorder.add(GATE, wire, 0, byproduct, offsets[wire])
    bits = tuple(bit ^ xor_all(flipped[variable] for variable in bit.variables) for bit in interface.bits)
    return recorder.program(replace(interface, wires=len(graph), bits=bits), program.name, program.qubit_names)
