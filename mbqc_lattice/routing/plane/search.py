"""Routes a placed network, and then moves its vertices and its paths together.

Routing is by negotiated congestion (McMurchie and Ebeling): paths may overlap at a price, which rises where they keep
doing so. The improvement is annealing, in which a move takes up a vertex with its paths and lays them down again.
"""

from __future__ import annotations

import math
import random
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from ...machine.layers import Site
from .network import STEPS, Drawing, Edge, Network
from .sheet import Sheet

_ROUNDS = 40
_STALLED_ROUNDS = 10
_HISTORY_STEP = 0.4
_AREA_COST = 0.02  # of a site of the bounding box, where an ancilla costs 1


def cost_of(drawing: Drawing) -> float:
    return drawing.ancillas + _AREA_COST * drawing.area


class Search:
    """Vertices are held as the first node of their site."""

    def __init__(
        self, network: Network, sites: Sequence[Site], sheet: Sheet, pinned: Collection[int], seed: int
    ) -> None:
        self._network, self._sheet, self._dice = network, sheet, random.Random(seed)
        self._edges = list(network.edges)
        self._nodes = [sheet.node(*site) for site in sites]
        self._movable = [vertex for vertex in range(len(sites)) if vertex not in pinned]
        self._is_movable = set(self._movable)
        self._vertex_at = {node: vertex for vertex, node in enumerate(self._nodes)}
        self._incident: list[list[int]] = [[] for _ in sites]
        self._families: list[list[int]] = [[] for _ in sites]  # by owner: itself and its copies
        for vertex, owner in enumerate(network.owners):
            self._families[owner].append(vertex)
            sheet.claim(self._claims_of(vertex))
        for number, (first, second, _) in enumerate(self._edges):
            self._incident[first].append(number)
            self._incident[second].append(number)
        self._paths: list[list[int]] = [[] for _ in self._edges]
        self._claims: list[list[int]] = [[] for _ in self._edges]
        self._lengths = [0] * len(self._edges)
        self._user: dict[int, int] = {}  # by resource: the edge that claimed it last, which may have left since
        self._length = 0
        self._middle = (sum(x for x, _ in sites) / len(sites), sum(y for _, y in sites) / len(sites))

    def _claims_of(self, vertex: int) -> list[int]:
        return self._sheet.vertex_claims(self._network.footprints[vertex], self._nodes[vertex])

    def _lift(self, edge: int) -> None:
        self._sheet.release(self._claims[edge])
        self._length -= self._lengths[edge]
        self._paths[edge], self._claims[edge], self._lengths[edge] = [], [], 0

    def _lay(self, edge: int, path: list[int], claims: list[int] | None = None) -> None:
        self._paths[edge], self._claims[edge] = path, self._sheet.path_claims(path) if claims is None else claims
        self._lengths[edge] = max(0, len({node >> 1 for node in path}) - 2)
        self._length += self._lengths[edge]
        self._sheet.claim(self._claims[edge])
        for resource in self._claims[edge]:
            self._user[resource] = edge

    def _route(self, edge: int, limit: float = math.inf) -> bool:
        first, second, is_copy = self._edges[edge]
        path = self._sheet.route(self._nodes[first], self._nodes[second], not is_copy, limit)
        if path:
            self._lay(edge, path)
        return path is not None

    def _distance(self, edge: int) -> int:
        """The fewest ancillas that it could take."""
        first, second, is_copy = self._edges[edge]
        (y, x), (b, a) = (divmod(self._nodes[end] >> 1, self._sheet.stride) for end in (first, second))
        return max(abs(x - a) + abs(y - b) - 1, is_copy)

    def _is_contested(self, resources: Iterable[int]) -> bool:
        claims = self._sheet.claims
        return any(claims[abs(resource)] > 1 for resource in resources)

    @property
    def has_all_paths(self) -> bool:
        return all(self._paths)

    def drawing(self) -> Drawing:
        sheet = self._sheet
        paths = [[sheet.place_of(node) for node in path[1:-1]] for path in self._paths]
        sites = [sheet.place_of(node)[:2] for node in self._nodes]
        return Drawing(replace(self._network, edges=list(self._edges)), sites, paths)

    def negotiate(self, most_work: float) -> bool:
        """Returns whether the drawing is legal."""
        sheet, fewest, stalled = self._sheet, math.inf, 0
        sheet.penalty, most_work = 1.0, sheet.work + most_work
        due = [edge for edge, path in enumerate(self._paths) if not path]
        for _ in range(_ROUNDS):
            for edge in sorted(due, key=self._distance):
                self._lift(edge)
                if not self._route(edge):
                    return False
            due = [edge for edge, claims in enumerate(self._claims) if self._is_contested(claims)]
            stuck = {end for edge in due for end in self._edges[edge][:2]}
            stuck.update(vertex for vertex in self._movable if self._is_contested(self._claims_of(vertex)))
            for vertex in sorted(stuck & self._is_movable) * 2 if fewest < math.inf else ():
                if sheet.conflicts:
                    self._try_moving(vertex, 0.0)
            stalled, fewest = (stalled + 1, fewest) if sheet.conflicts >= fewest else (0, sheet.conflicts)
            if not sheet.conflicts or stalled > _STALLED_ROUNDS or sheet.work > most_work:
                break
            due = [edge for edge, claims in enumerate(self._claims) if self._is_contested(claims)]
            for resource in {abs(resource) for edge in due for resource in self._claims[edge]}:
                sheet.history[resource] += _HISTORY_STEP * (sheet.claims[resource] > 1)
            sheet.penalty *= 1.25
        sheet.history = [0.0] * len(sheet.history)
        return not sheet.conflicts

    def improved(self, work: float, hottest: float = 0.5, coldest: float = 0.12) -> Drawing | None:
        """The best legal drawing that so much annealing meets. Every edge must have a path."""
        sheet, dice, start = self._sheet, self._dice, self._sheet.work
        best = None if sheet.conflicts else self.drawing()
        shortest, fewest_possible = self._length if best else math.inf, sum(edge.is_copy for edge in self._edges)
        while (done := (sheet.work - start) / work) < 1 and self._edges and shortest > fewest_possible:
            temperature = hottest + (coldest - hottest) * done
            sheet.penalty = 1.0 + 3.0 * done
            for _ in range(len(self._nodes)):
                allowed, kind = -temperature * math.log(1 - dice.random()), dice.random()
                sheet.work += 5
                if kind < 0.12 or not self._movable:
                    edge = dice.randrange(len(self._edges))
                    if self._lengths[edge] > self._distance(edge) or self._is_contested(self._claims[edge]):
                        self._try({}, [edge], allowed)
                elif kind < 0.25:
                    self._try_handing_over(dice.randrange(len(self._edges)), allowed)
                else:
                    self._try_moving(dice.choice(self._movable), allowed)
            if not sheet.conflicts and self._length <= shortest:
                shortest, best = self._length, min(filter(None, (best, self.drawing())), key=cost_of)
        if sheet.conflicts and self.negotiate(work / 4):
            best = min(filter(None, (best, self.drawing())), key=cost_of)
        return best

    def _try_moving(self, vertex: int, allowed: float) -> None:
        """To a site near its own, or beside a neighbour. If another vertex is there, the two change places."""
        sheet, dice, footprints = self._sheet, self._dice, self._network.footprints
        anchor, steps = vertex, 1 + (dice.random() < 0.5)
        if self._incident[vertex] and dice.random() < 0.4:
            anchor = sum(self._edges[dice.choice(self._incident[vertex])][:2]) - vertex
        x, y, _ = sheet.place_of(self._nodes[anchor])
        for _ in range(steps):
            dx, dy = dice.choice(STEPS)
            x, y = x + dx, y + dy
        if not sheet.has_room(footprints[vertex], x, y) or (node := sheet.node(x, y)) == self._nodes[vertex]:
            return
        moves = {vertex: node}
        if (other := self._vertex_at.get(node)) is not None:
            if other not in self._is_movable or footprints[other] != footprints[vertex]:
                return
            moves[other] = self._nodes[vertex]
        edges = {edge for moved in moves for edge in self._incident[moved]}
        # A path that is in the way gets the chance to go round.
        for resource in sheet.vertex_claims(footprints[vertex], node):
            if sheet.claims[resource] and resource in self._user and resource in self._claims[self._user[resource]]:
                edges.add(self._user[resource])
        self._try(
            moves,
            sorted(edges),
            allowed + self._sprawl(self._nodes[vertex]) - self._sprawl(node) if other is None else allowed,
        )

    def _sprawl(self, node: int) -> float:
        """A slight pull to the middle keeps the drawing compact."""
        x, y, _ = self._sheet.place_of(node)
        return 0.12 * max(abs(x - self._middle[0]), abs(y - self._middle[1]))

    def _try_handing_over(self, edge: int, allowed: float) -> None:
        """One end of an edge goes to another copy of its vertex, which hands one of its own edges back if it must."""
        dice, end = self._dice, self._dice.randrange(2)
        holder = self._edges[edge][end]
        other = dice.choice(self._families[self._network.owners[holder]])
        if self._edges[edge].is_copy or other == holder:
            return
        changes = [(edge, holder, other)]
        if len(self._incident[other]) >= self._network.footprints[other].free_sides or dice.random() < 0.5:
            if self._edges[returned := dice.choice(self._incident[other] or [edge])].is_copy or returned == edge:
                return
            changes.append((returned, other, holder))
        self._reattach(changes)
        if not self._try({}, [number for number, _, _ in changes], allowed):
            self._reattach([(number, new, old) for number, old, new in changes])

    def _reattach(self, changes: Iterable[tuple[int, int, int]]) -> None:
        for edge, old, new in changes:
            first, second, _ = self._edges[edge]
            self._edges[edge] = Edge(new, second) if first == old else Edge(first, new)
            self._incident[old].remove(edge)
            self._incident[new].append(edge)

    def _move(self, moves: dict[int, int]) -> None:
        for vertex in moves:
            self._sheet.release(self._claims_of(vertex))
            del self._vertex_at[self._nodes[vertex]]
        for vertex, node in moves.items():
            self._nodes[vertex], self._vertex_at[node] = node, vertex
            self._sheet.claim(self._claims_of(vertex))

    def _try(self, moves: dict[int, int], edges: list[int], allowed: float) -> bool:
        """Move these vertices and route these edges anew. It is undone if the cost rises by more than is allowed."""
        sheet, back = self._sheet, {vertex: self._nodes[vertex] for vertex in moves}
        for vertex, node in moves.items():
            self._nodes[vertex] = node
        least = [self._distance(edge) for edge in edges]
        for vertex, node in back.items():
            self._nodes[vertex] = node
        gain = sum(self._lengths[edge] for edge in edges) - sum(least) + allowed
        if gain < 0 and not (
            sheet.conflicts
            and any(map(self._is_contested, [*map(self._claims_of, moves), *(self._claims[edge] for edge in edges)]))
        ):
            return False

        most = self._length + sheet.penalty * sheet.conflicts + allowed
        old = [(self._paths[edge], self._claims[edge]) for edge in edges]
        sheet.work += 12 * len(edges)
        for edge in edges:
            self._lift(edge)
        self._move(moves)
        still_needed = sum(least)
        for needed, edge in sorted(zip(least, edges, strict=True)):
            still_needed -= needed
            spare = most - self._length - sheet.penalty * sheet.conflicts - still_needed
            if not self._route(edge, spare + 0.1):
                break
        else:
            if self._length + sheet.penalty * sheet.conflicts <= most:
                return True
        for edge in edges:
            self._lift(edge)
        self._move(back)
        for edge, (path, claims) in zip(edges, old, strict=True):
            self._lay(edge, path, claims)
        return False
