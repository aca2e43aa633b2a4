"""Turns an open graph into a circuit on one wire per output, by peeling gates off from the end.

The method is that of Backens, Miller-Bakewell, de Felice, Lobski and van de Wetering (Quantum 5, 421).
Every step is an identity, so getting stuck is the only way to fail.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from itertools import combinations

from ...program import gates
from ...program.builder import ProgramBuilder
from ...program.formulas import Formulas
from ...program.gates import IDENTITY, Gate
from .open_graph import OpenGraph


def extract_circuit(graph: OpenGraph, formulas: Formulas) -> tuple[ProgramBuilder, dict[int, int]] | None:
    """Uses up the graph. Output i is wire i. Also gives the wire of each vertex that the circuit starts with."""
    extraction = _Extraction(graph, formulas)
    if not extraction.run():
        return None
    for operation in reversed(extraction.operations):
        operation()
    return extraction.builder, extraction.starts


class _Extraction:
    def __init__(self, graph: OpenGraph, formulas: Formulas) -> None:
        self.builder = ProgramBuilder(len(graph.outputs), formulas=formulas)
        self.operations: list[Callable[[], None]] = []  # last first
        self._graph = graph
        self._frontier = {vertex: wire for wire, vertex in enumerate(graph.outputs)}

    @property
    def starts(self) -> dict[int, int]:
        return self._frontier

    def run(self) -> bool:
        graph, frontier = self._graph, self._frontier
        self._delete_z_measurements()
        steps = (self._advance, self._peel_gadgets, self._add_rows, self._change_plane, self._remove_paulis)
        while True:
            self._clear_frontier()
            if not any(graph.neighbours[vertex] for vertex in frontier):
                break
            if not any(step() for step in steps):
                return False
        for vertex, wire in frontier.items():
            self._emit(self.builder.gate, wire, graph.inputs.get(vertex, gates.H))
        # Whatever is no longer joined to an output is a mere factor, unless it holds an input.
        return graph.inputs.keys() <= frontier.keys()

    def _emit(self, method: Callable[..., None], *arguments: object) -> None:
        self.operations.append(partial(method, *arguments))

    def _angle(self, sine: float, cosine: float) -> float:
        """Only Clifford gates have met a measurement, so its angle is still a stand-in if it began as one."""
        return self.builder.formulas.recognised(math.atan2(sine, cosine) / math.pi, was_rounded=True)

    def _interior(self) -> list[int]:
        """The measured vertices that start in |+>."""
        graph = self._graph
        return [vertex for vertex in graph.neighbours if vertex not in self._frontier and vertex not in graph.inputs]

    def _free_frontier(self) -> list[int]:
        return [vertex for vertex in self._frontier if vertex not in self._graph.inputs]

    def _is_in_xy_plane(self, vertex: int) -> bool:
        return "Z" not in self._graph.support(vertex)

    def _clear_frontier(self) -> None:
        graph = self._graph
        for vertex, wire in self._frontier.items():
            if graph.after[vertex] is not IDENTITY:
                self._emit(self.builder.gate, wire, graph.after[vertex])
                graph.after[vertex] = IDENTITY
        for vertex, wire in self._frontier.items():
            for other in sorted(graph.neighbours[vertex]):
                if other in self._frontier:
                    graph.toggle(vertex, other)
                    self._emit(self.builder.cz, wire, self._frontier[other])

    def _delete(self, vertex: int) -> None:
        for neighbour in self._graph.neighbours.pop(vertex):
            self._graph.neighbours[neighbour].remove(vertex)

    def _advance(self) -> bool:
        """An output whose one neighbour is measured in the XY plane got that neighbour's state."""
        graph, advanced = self._graph, False
        for vertex in self._free_frontier():
            if len(graph.neighbours[vertex]) == 1:
                (source,) = graph.neighbours[vertex]
                if source not in self._frontier and self._is_in_xy_plane(source):
                    _, x, y, _ = graph.axis(source)
                    graph.after[source] = gates.multiply(gates.H, gates.rz(-self._angle(y, x)))
                    self._frontier[source] = self._frontier.pop(vertex)
                    self._delete(vertex)
                    advanced = True
        return advanced

    def _next_to_frontier(self) -> list[int]:
        graph = self._graph
        return sorted({other for vertex in self._frontier for other in graph.neighbours[vertex]} - graph.inputs.keys())

    def _peel_gadgets(self) -> bool:
        """A vertex in the YZ plane that touches only outputs rotates about the product of their Zs."""
        graph, peeled = self._graph, False
        for vertex in self._next_to_frontier():
            if "X" not in graph.support(vertex) and graph.neighbours[vertex] <= self._frontier.keys():
                _, _, y, z = graph.axis(vertex)
                angle = self._angle(y, z)
                last, *others = sorted(self._frontier[other] for other in graph.neighbours[vertex])
                for wire in others[1:]:
                    self._emit(self.builder.cx, wire, last)
                if others:
                    self._emit(self.builder.zz, last, others[0], angle)
                else:
                    self._emit(self.builder.gate, last, gates.rz(angle))
                for wire in others[1:]:
                    self._emit(self.builder.cx, wire, last)
                self._delete(vertex)
                peeled = True
        return peeled

    def _add_rows(self) -> bool:
        """Find outputs whose neighbourhoods add up to one vertex, and add them with CNOTs."""
        graph = self._graph
        rows: dict[int, tuple[set[int], set[int]]] = {}  # by pivot: a sum of neighbourhoods, and whose
        for vertex in self._free_frontier():
            total, members = set(graph.neighbours[vertex]), {vertex}
            for pivot in total & rows.keys():
                total, members = total ^ rows[pivot][0], members ^ rows[pivot][1]
            if total:
                pivot = min(total)
                for key, (other, other_members) in rows.items():
                    if pivot in other:
                        rows[key] = (other ^ total, other_members ^ members)
                rows[pivot] = (total, members)
        usable = [
            members for pivot, (total, members) in rows.items() if len(total) == 1 and self._is_in_xy_plane(pivot)
        ]
        if not usable:
            return False
        target, *sources = min(map(sorted, usable), key=len)
        for source in sources:
            self._emit(self.builder.cx, self._frontier[target], self._frontier[source])
            for neighbour in list(graph.neighbours[source]):
                graph.toggle(target, neighbour)
        return True

    def _before(self, vertex: int, gate: Gate) -> None:
        self._graph.after[vertex] = gates.multiply(self._graph.after[vertex], gate)

    def _complement(self, *vertices: int) -> None:
        """Local complementations, with the gates that keep the state the same."""
        for vertex in vertices:
            neighbours = list(self._graph.neighbours[vertex])
            self._before(vertex, gates.rotation(gates.X, -0.5))
            for neighbour in neighbours:
                self._before(neighbour, gates.S)
            for first, second in combinations(neighbours, 2):
                self._graph.toggle(first, second)

    def _change_plane(self) -> bool:
        """Bring one vertex into the XY plane."""
        graph = self._graph
        tilted = {vertex: graph.support(vertex) for vertex in self._interior() if not self._is_in_xy_plane(vertex)}
        for vertex, support in tilted.items():
            if support == "XZ":
                self._complement(vertex)
                return True
        for partners in (tilted.keys(), set(self._free_frontier())):
            for vertex in tilted:
                if found := graph.neighbours[vertex] & partners:
                    self._complement(vertex, min(found), vertex)
                    return True
        return False

    def _remove_paulis(self) -> bool:
        """Turn Pauli measurements into Z measurements, and delete those. What is left has gflow."""
        graph, size = self._graph, len(self._graph.neighbours)
        for vertex in self._interior():
            partners = graph.neighbours[vertex] - graph.inputs.keys()
            if graph.support(vertex) == "Y":
                self._complement(vertex)
            elif graph.support(vertex) == "X" and partners:
                self._complement(vertex, min(partners), vertex)
            self._delete_if_z(vertex)
        return len(graph.neighbours) < size

    def _delete_z_measurements(self) -> None:
        for vertex in self._interior():
            self._delete_if_z(vertex)

    def _delete_if_z(self, vertex: int) -> None:
        if self._graph.support(vertex) == "Z":
            if self._graph.axis(vertex)[3] < 0:
                for neighbour in self._graph.neighbours[vertex]:
                    self._before(neighbour, gates.Z)
            self._delete(vertex)
