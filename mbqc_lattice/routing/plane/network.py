"""The graph of one sweep as the board needs it: no vertex has more edges than its site has free sides."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from ...machine.layers import Site
from ..board import ACROSS, DOWN, Node

STEPS = ((1, 0), (0, 1), (-1, 0), (0, -1))


@dataclass(frozen=True)
class Footprint:
    """What a vertex takes up. Its own site, where its edges start, is (0, 0) and is live in both pulses."""

    nodes: frozenset[Node] = frozenset({(0, 0, ACROSS), (0, 0, DOWN)})

    @cached_property
    def sites(self) -> frozenset[Site]:
        return frozenset((x, y) for x, y, _ in self.nodes)

    @cached_property
    def corner(self) -> Site:
        """The top left one of its rectangle."""
        return min(x for x, _ in self.sites), min(y for _, y in self.sites)

    @cached_property
    def size(self) -> tuple[int, int]:
        left, top = self.corner
        return max(x for x, _ in self.sites) - left + 1, max(y for _, y in self.sites) - top + 1

    def touches(self, first: Site, second: Site) -> bool:
        """Whether two of these, at those sites, would overlap or be bonded by a pulse."""
        x, y, sites = second[0] - first[0], second[1] - first[1], self.sites
        return any((a + x + dx, b + y + dy) in sites for a, b in sites for dx, dy in ((0, 0), *STEPS))

    @cached_property
    def free_sides(self) -> int:
        """Those on which a bridge can start without touching the rest of the footprint."""
        sides = ((1, 0, ACROSS), (-1, 0, ACROSS), (0, 1, DOWN), (0, -1, DOWN))
        return sum(self.nodes.isdisjoint({(x, y, axis), (2 * x, 2 * y, axis)}) for x, y, axis in sides)


POINT = Footprint()


class Edge(NamedTuple):
    first: int
    second: int
    is_copy: bool = False  # the second is a copy of the first; otherwise the edge is a CZ


@dataclass
class Network:
    """Vertices count from 0. The first are the graph's own, and copies of them follow."""

    footprints: list[Footprint]
    edges: list[Edge]
    owners: list[int]  # by vertex: itself, or the vertex that it is a copy of

    @classmethod
    def of(cls, footprints: Sequence[Footprint], links: Sequence[tuple[int, int]], order: Sequence[float]) -> Network:
        """Neighbours that are close in this `order` share a copy, so that its bridges need not cross."""
        network = cls(list(footprints), [], list(range(len(footprints))))
        ends = [list(link) for link in links]
        incident: list[list[tuple[float, int, int]]] = [[] for _ in footprints]
        for number, (first, second) in enumerate(links):
            incident[first].append((order[second], number, 0))
            incident[second].append((order[first], number, 1))
        for vertex, entries in enumerate(incident):
            for (_, number, end), holder in zip(sorted(entries), network._sides(vertex, len(entries)), strict=False):
                ends[number][end] = holder
        network.edges[:0] = [Edge(first, second) for first, second in ends]
        return network

    def _sides(self, vertex: int, degree: int) -> list[int]:
        """For each of a vertex's edges, who holds it. Each copy takes up one side, and brings three."""
        sides = [vertex] * max(1, self.footprints[vertex].free_sides)
        while len(sides) < degree:
            at_the_end = len(self.owners) % 2
            self.edges.append(Edge(sides.pop(-at_the_end), copy := len(self.owners), is_copy=True))
            self.owners.append(vertex)
            self.footprints.append(POINT)
            sides = [*sides, copy, copy, copy] if at_the_end else [copy, copy, copy, *sides]
        return sides


@dataclass
class Drawing:
    """A network on the board. A path lists the nodes between its edge's two vertices."""

    network: Network
    sites: list[Site]
    paths: list[list[Node]]

    @property
    def ancillas(self) -> int:
        """Each is prepared and measured once. A path's two nodes on one site are one qubit."""
        copies = sum(owner != vertex for vertex, owner in enumerate(self.network.owners))
        return copies + sum(len(qubits_of(path)) for path in self.paths)

    @property
    def bounds(self) -> tuple[int, int, int, int]:
        """The least x and y, then the greatest."""
        used = [node[:2] for path in self.paths for node in path]
        for (x, y), footprint in zip(self.sites, self.network.footprints, strict=True):
            (left, top), (width, height) = footprint.corner, footprint.size
            used += ((x + left, y + top), (x + left + width - 1, y + top + height - 1))
        xs, ys = zip(*used, strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    @property
    def area(self) -> int:
        left, top, right, bottom = self.bounds
        return (right - left + 1) * (bottom - top + 1)

    def bonds(self) -> Iterator[tuple[Site, Site]]:
        """The pairs of neighbours that the paths need."""
        for edge, path in zip(self.network.edges, self.paths, strict=True):
            yield from pairwise(
                (self.sites[edge.first], *(site for site, _ in qubits_of(path)), self.sites[edge.second])
            )

    @property
    def axes(self) -> set[int]:
        """Of the pulses that it needs."""
        return {ACROSS if first[1] == second[1] else DOWN for first, second in self.bonds()}

    def can_stay_live(self) -> bool:
        """Whether every ancilla could be live in both pulses, which saves a round of measurements between them."""
        ancillas = [site for path in self.paths for site, _ in qubits_of(path)]
        placed = zip(self.sites, self.network.footprints, strict=True)
        live = {*ancillas, *((x + dx, y + dy) for (x, y), footprint in placed for dx, dy in footprint.sites)}
        touched = (sum((x + dx, y + dy) in live for dx, dy in STEPS) for x, y in ancillas)
        return len(set(ancillas)) == len(ancillas) and all(neighbours == 2 for neighbours in touched)

    def shifted(self, dx: int, dy: int) -> Drawing:
        paths = [[(x + dx, y + dy, axis) for x, y, axis in path] for path in self.paths]
        return Drawing(self.network, [(x + dx, y + dy) for x, y in self.sites], paths)


def qubits_of(path: Sequence[Node]) -> list[tuple[Site, set[int]]]:
    """Each with the pulses in which it is live."""
    qubits: list[tuple[Site, set[int]]] = []
    for x, y, axis in path:
        if qubits and qubits[-1][0] == (x, y):
            qubits[-1][1].add(axis)
        else:
            qubits.append(((x, y), {axis}))
    return qubits
