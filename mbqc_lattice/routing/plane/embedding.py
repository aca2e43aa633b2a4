"""Looks for a way to lay a graph on the lattice as it is: joined vertices are neighbours, and no others are.

That is hard in general, so the search backtracks within a budget. It always places the vertex with the fewest choices,
which leaves it none to make in a rigid graph such as a grid.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

import networkx as nx

from ...machine.device import Device
from ...machine.layers import Site
from .network import STEPS

_TRIES_ANYWAY, _TRIES_PER_VERTEX = 20_000, 12
_MOST_COMPARED = 24  # of the vertices that could be placed next
_MOST_MEASURED = 400  # vertices, for which the distances between all pairs are worth having


def is_embedding(count: int, links: Sequence[tuple[int, int]], sites: Sequence[Site]) -> bool:
    vertex_at = {site: vertex for vertex, site in enumerate(sites)}
    pairs = ((vertex, vertex_at.get((x + dx, y + dy))) for (x, y), vertex in vertex_at.items() for dx, dy in STEPS[:2])
    bonds = {frozenset(pair) for pair in pairs if pair[1] is not None}
    return len(vertex_at) == count and bonds == set(map(frozenset, links))


def embedded(
    count: int, links: Sequence[tuple[int, int]], device: Device | None, pinned: Mapping[int, Site]
) -> list[Site] | None:
    """A site for each vertex. With no device and no pins, the sites may be negative."""
    graph = nx.empty_graph(count)
    graph.add_edges_from(links)
    if max(degree for _, degree in graph.degree) > len(STEPS) or not nx.is_bipartite(graph):
        return None
    return _Backtracker(graph, device, pinned).sites()


class _Backtracker:
    def __init__(self, graph: nx.Graph, device: Device | None, pinned: Mapping[int, Site]) -> None:
        self._neighbours = [list(graph[vertex]) for vertex in range(len(graph))]
        self._device, self._pinned = device, pinned
        self._distances = dict(nx.all_pairs_shortest_path_length(graph)) if len(graph) <= _MOST_MEASURED else {}
        self._sites: dict[int, Site] = {}
        self._vertex_at: dict[Site, int] = {}
        self._waiting: dict[int, int] = {}  # by vertex with no site yet: how many of its neighbours have one
        # Each part starts from its pins, or from an outermost vertex, which can take a corner.
        parts = sorted(nx.connected_components(graph), key=lambda part: (-len(part), min(part)))
        self._roots = [*pinned, *(min(part, key=lambda vertex: (graph.degree[vertex], vertex)) for part in parts)]
        self._is_open = device is None and not pinned

    def sites(self) -> list[Site] | None:
        count = len(self._neighbours)
        trail = [self._next_choice()]
        for _ in range(_TRIES_ANYWAY + _TRIES_PER_VERTEX * count):
            vertex, options = trail[-1]
            if vertex in self._sites:
                self._lift(vertex)
            if (site := next(options, None)) is not None:
                self._put(vertex, site)
                if len(self._sites) == count:
                    return [self._sites[vertex] for vertex in range(count)]
                trail.append(self._next_choice())
            elif not trail.pop() or not trail:
                break
        return None

    def _put(self, vertex: int, site: Site) -> None:
        self._sites[vertex], self._vertex_at[site] = site, vertex
        self._waiting.pop(vertex, None)
        for other in self._neighbours[vertex]:
            if other not in self._sites:
                self._waiting[other] = self._waiting.pop(other, 0) + 1

    def _lift(self, vertex: int) -> None:
        del self._vertex_at[self._sites.pop(vertex)]
        for other in self._neighbours[vertex]:
            if other in self._sites:
                self._waiting[vertex] = self._waiting.get(vertex, 0) + 1
            elif remaining := self._waiting.pop(other) - 1:
                self._waiting[other] = remaining

    def _next_choice(self) -> tuple[int, Iterator[Site]]:
        if len(self._sites) < len(self._pinned):
            vertex = self._roots[len(self._sites)]
            return vertex, iter([self._pinned[vertex]] * self._fits(vertex, self._pinned[vertex]))
        if not self._waiting:
            root = next(vertex for vertex in self._roots if vertex not in self._sites)
            return root, (site for site in self._starts() if self._fits(root, site))
        best: tuple[int, list[Site]] | None = None
        # The oldest vertices come first, so that the drawing grows evenly and a mistake shows soon.
        for vertex in (*islice(reversed(self._waiting), len(STEPS)), *islice(self._waiting, _MOST_COMPARED)):
            options = self._options(vertex)
            if best is None or len(options) < len(best[1]):
                best = vertex, options
            if len(options) < 2:
                break
        assert best is not None
        return best[0], iter(best[1])

    def _starts(self) -> Iterator[Site]:
        if self._device:
            return ((x, y) for y in range(self._device.height) for x in range(self._device.width))
        # Far enough below the rest that this part can grow upwards a little. `_fits` checks the rest.
        below = max((y + 2 for _, y in self._vertex_at), default=0)
        return iter([(0, below), (len(self._neighbours), below)][: 1 + bool(self._pinned)])

    def _options(self, vertex: int) -> list[Site]:
        x, y = next(self._sites[other] for other in self._neighbours[vertex] if other in self._sites)
        steps = STEPS[:1] if self._is_open and len(self._sites) == 1 else STEPS
        return [site for dx, dy in steps if self._fits(vertex, site := (x + dx, y + dy))]

    def _fits(self, vertex: int, site: Site) -> bool:
        (x, y), device = site, self._device
        if site in self._vertex_at or (not self._is_open and min(site) < 0):
            return False
        if device and (x >= device.width or y >= device.height or site in device.dead):
            return False
        touched = [self._vertex_at[near] for dx, dy in STEPS if (near := (x + dx, y + dy)) in self._vertex_at]
        if len(touched) != self._waiting.get(vertex, 0) or not set(touched).issubset(self._neighbours[vertex]):
            return False
        # No two vertices can be further apart on the lattice than in the graph.
        distances = self._distances.get(vertex, {})
        others = (
            (self._sites[other], distances[other])
            for other in (*self._waiting_for(), *self._pinned)
            if other in distances and other in self._sites
        )
        return all(abs(x - a) + abs(y - b) <= most for (a, b), most in others)

    def _waiting_for(self) -> Iterator[int]:
        """The placed vertices that still have a neighbour to come."""
        if self._distances:
            yield from (other for vertex in self._waiting for other in self._neighbours[vertex])
