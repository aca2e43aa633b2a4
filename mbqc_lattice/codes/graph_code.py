"""A code as a graph: its qubits, and one hub per logical qubit."""

from __future__ import annotations

from dataclasses import dataclass

import stim

from ..graphs.adjacency import adjacency_of, complemented, edges_of
from ..graphs.complementation import from_stabilizers
from ..graphs.reduction import annealed, with_moves
from ..support import cliffords
from ..support.gf2 import members
from .stabilizer import StabilizerCode


@dataclass(frozen=True)
class GraphCode:
    """`gates` take the code, with each logical qubit in a Bell pair with its hub, to the graph state.

    The hubs are the last vertices. With one logical qubit, its hub's gate is diagonal.
    """

    adjacency: tuple[int, ...]
    gates: tuple[str, ...]

    @property
    def edges(self) -> list[tuple[int, int]]:
        return edges_of(self.adjacency)

    def complemented(self, *path: int) -> GraphCode:
        gates = with_moves(list(self.gates), list(self.adjacency), list(path))
        return GraphCode(tuple(complemented(self.adjacency, *path)), tuple(gates))


def with_hubs(code: StabilizerCode) -> list[stim.PauliString]:
    """The stabilizers of the state in which each logical qubit is in a Bell pair with its hub."""
    generators = [stim.PauliString(text + "I" * code.k) for text in code.stabilizers]
    for name, logicals in (("X", code.logical_x), ("Z", code.logical_z)):
        generators += [stim.PauliString(text + ("I" * i + name).ljust(code.k, "I")) for i, text in enumerate(logicals)]
    return generators


def graph_form(code: StabilizerCode, seed: int = 0) -> GraphCode:
    """With few edges."""
    n, size = code.n, code.n + code.k
    graph, gates = from_stabilizers(with_hubs(code))
    form = GraphCode(tuple(adjacency_of(graph, range(size))), tuple(gates.get(vertex, "I") for vertex in range(size)))
    if code.k == 1:
        neighbour = next(members(form.adjacency[n]))
        choices = (form.complemented(*path) for path in ((), (n,), (neighbour, n)))
        form = next(c for c in choices if cliffords.tableaus()[c.gates[n]].z_output(0)[0] == 3)
    # Complementing at a qubit only ever adds a phase gate to a hub.
    adjacency, more = annealed(list(form.adjacency), (1 << n) - 1, seed)
    return GraphCode(tuple(adjacency), tuple(map(cliffords.then, form.gates, more)))
