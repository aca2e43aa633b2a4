"""A lower bound on the circuit distance that holds for every fault, however many detectors it trips.

Write each fault as a sum of edges. The edges of an undetected error then hold a *chain* that flips an observable: a
path from the boundary back to it, or a loop. Its length is no bound, since one fault may supply several of its edges.

So grow shells of faults round the edge that the chain starts with. The first shell is every fault with that edge. All
edges of a shell's faults are *free* from then on, and the next shell is every other fault with an edge at a detector
that free edges lead to. While no chain is wholly free, the error needs a fault from the next shell too. So if no chain
is free after k - 1 shells and any one fault of the next, the error has more than k faults.

Neighbouring starts are tried together, which is quicker, and in halves if that proves too little. A start that is
*settled* is taken out of the graph, so a chain need only be ruled out from one of its ends.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Collection, Container, Iterable, Iterator, Sequence

from .symptoms import Symptom, as_edges

_BOUNDARY = -1
# By detector: the observables that a path to it flips. An edge whose ends disagree closes a chain, and is a *clash*.
Labels = dict[int, int]


def lower_bound(symptoms: Collection[Symptom], known: int, wanted: int) -> int:
    """Raises a `known` bound of two or more faults as far as it can, up to `wanted`."""
    if wanted <= known:
        return known
    graph = _Graph(as_edges(symptoms))
    bound = graph.settle(list(graph.sides()), known, wanted)
    return graph.settle(graph.loop_starts(), known, bound)


class _Graph:
    """Edges are known by their numbers."""

    def __init__(self, faults: Iterable[Sequence[Symptom]]) -> None:
        numbers: dict[Symptom, int] = {}
        self._faults: dict[int, list[list[int]]] = defaultdict(list)  # by edge: each fault that has it, as edges
        for edges in faults:
            members = [numbers.setdefault(edge, len(numbers)) for edge in edges]
            for member in members:
                self._faults[member].append(members)
        self._partners = {edge: tuple(set[int]().union(*found)) for edge, found in self._faults.items()}
        self._edges = list(numbers)
        # By detector and edge: the edge's other end, and its observables. Settled edges are taken out.
        self._exits: dict[int, dict[int, tuple[int, int]]] = defaultdict(dict)
        for (detectors, flips), edge in numbers.items():
            first, second = (*detectors, _BOUNDARY)[:2]
            self._exits[first][edge] = (second, flips)
            if second != _BOUNDARY:
                self._exits[second][edge] = (first, flips)

    def sides(self) -> Iterator[list[int]]:
        """The edges to the boundary, in groups that lie side by side and flip the same observables."""
        left = {edge: number for number, edge in enumerate(self._edges) if len(edge.detectors) == 1}
        while left:
            side = [left.popitem()[1]]
            for member in side:
                (detector,), flips = self._edges[member]
                for other, more in self._two_steps_from(detector):
                    if (neighbour := Symptom((other,), flips ^ more)) in left:
                        side.append(left.pop(neighbour))
            yield sorted(side, key=self._edges.__getitem__)

    def _two_steps_from(self, detector: int) -> Iterator[tuple[int, int]]:
        for middle, first in self._exits[detector].values():
            if middle != _BOUNDARY:
                for end, second in self._exits[middle].values():
                    yield end, first ^ second

    def loop_starts(self) -> list[list[int]]:
        """Groups of edges, of which every loop that flips an observable has one."""
        labels, groups = {_BOUNDARY: 0}, []
        for root in self._exits:
            if root not in labels:
                labels[root] = 0
                if clashes := set(self._clashes([root], labels, range(len(self._edges)))):
                    groups.append(sorted(clashes, key=self._edges.__getitem__))
        return groups

    def settle(self, groups: list[list[int]], known: int, bound: int) -> int:
        """The highest bound, up to this one, that holds for every chain with one of these starts."""
        while groups and bound > known:
            left = self._settle_some(groups, bound)
            if len(left) == sum(map(len, groups)):
                bound -= 1
            groups = [[start] for start in left]
        return bound

    def _settle_some(self, groups: list[list[int]], bound: int) -> list[int]:
        """Returns the starts that are left."""
        queue, left = deque(sorted(groups, key=len, reverse=True)), []
        while queue:
            group = queue.popleft()
            if self._needs_more_than(bound - 1, group):
                for start in group:
                    for detector in self._edges[start].detectors:
                        del self._exits[detector][start]
            elif len(group) == 1:
                left += group
            else:
                queue += (group[: len(group) // 2], group[len(group) // 2 :])
        return left

    def _needs_more_than(self, faults: int, starts: list[int]) -> bool:
        """Whether every chain with one of these starts is proved to need more faults than these, two or more."""
        labels = {self._edges[start].detectors[0]: self._edges[start].observables for start in starts}
        reached = list(labels)
        labels[_BOUNDARY] = 0
        free: set[int] = set()
        next_edges = set(starts)  # the next shell is the faults that have one of these
        for shell in range(faults - 1):
            for edge in next_edges:
                free.update(self._partners[edge])
            done = len(reached) if shell else 0  # all edges at these detectors are free now
            if self._closes_chain(reached, labels, free):
                return False
            reached = reached[done:]
            next_edges = {edge for detector in reached for edge in self._exits[detector]} - free
        last_shell = {frozenset(fault) - free for edge in next_edges for fault in self._faults[edge]}
        return not any(self._closes_chain_with(edges, labels, free) for edges in last_shell)

    def _closes_chain_with(self, edges: frozenset[int], labels: Labels, free: set[int]) -> bool:
        """As if these edges were free too. The labels and the free edges are left as they were."""
        reached = list({end for edge in edges for end in self._edges[edge].detectors if end in labels})
        old = len(reached)
        free |= edges
        closes = self._closes_chain(reached, labels, free)
        free -= edges
        for detector in reached[old:]:
            del labels[detector]
        return closes

    def _closes_chain(self, reached: list[int], labels: Labels, free: set[int]) -> bool:
        return next(self._clashes(reached, labels, free), None) is not None

    def _clashes(self, reached: list[int], labels: Labels, usable: Container[int]) -> Iterator[int]:
        """Follow the usable edges from these detectors. Each new one is labelled, and added to `reached`."""
        for detector in reached:
            for edge, (other, flips) in self._exits[detector].items():
                if edge not in usable:
                    continue
                if other not in labels:
                    labels[other] = labels[detector] ^ flips
                    reached.append(other)
                elif labels[other] != labels[detector] ^ flips:
                    yield edge
