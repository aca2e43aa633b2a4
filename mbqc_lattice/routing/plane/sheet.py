"""The two-layer board as resources that vertices and paths claim, and the search for a cheap path.

A node is a site in one pulse. It also claims the gap on each side of it along that pulse's axis, since the pulse would
bond it to anything there. So a drawing is legal exactly if nothing is claimed twice. The gap in which a path meets its
own vertex is claimed by the vertex alone.

    node = 2 · (y · stride + x) + axis, on a lattice with a blocked border
    the gap from a node to the next along its axis = `gaps` + node
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from heapq import heappop, heappush

from ...machine.layers import Site
from ..board import Node
from .network import Footprint

_TURN = 0.02


class Sheet:
    def __init__(self, width: int, height: int, dead: Iterable[Site] = ()) -> None:
        self.width, self.height, self.stride = width, height, width + 2
        self.gaps = 2 * self.stride * (height + 2)
        self.steps = (2, 2 * self.stride)  # by axis
        self.is_blocked = [True] * self.gaps
        for y in range(height):
            start = self.node(0, y)
            self.is_blocked[start : start + 2 * width] = [False] * (2 * width)
        for x, y in dead:
            if 0 <= x < width and 0 <= y < height:
                self.is_blocked[self.node(x, y)] = self.is_blocked[self.node(x, y) + 1] = True
        self.claims = [0] * (2 * self.gaps)
        self.history = [0.0] * (2 * self.gaps)  # what a resource costs besides, once it has been fought over
        self.conflicts = 0
        self.penalty = 1.0  # for each claim that is not the first
        self.work = 0
        self._offsets: dict[Footprint, list[int]] = {}

    def node(self, x: int, y: int, axis: int = 0) -> int:
        return 2 * ((y + 1) * self.stride + x + 1) + axis

    def place_of(self, node: int) -> Node:
        y, x = divmod(node >> 1, self.stride)
        return x - 1, y - 1, node & 1

    def has_room(self, footprint: Footprint, x: int, y: int) -> bool:
        for dx, dy, _ in footprint.nodes:
            if (
                not (0 <= x + dx < self.width and 0 <= y + dy < self.height)
                or self.is_blocked[self.node(x + dx, y + dy)]
            ):
                return False
        return True

    def vertex_claims(self, footprint: Footprint, node: int) -> list[int]:
        if footprint not in self._offsets:
            nodes = {2 * (y * self.stride + x) + axis for x, y, axis in footprint.nodes}
            gaps = {self.gaps + own - side for own in nodes for side in (0, self.steps[own & 1])}
            self._offsets[footprint] = sorted(nodes | gaps)
        return [node + offset for offset in self._offsets[footprint]]

    def path_claims(self, path: Sequence[int]) -> list[int]:
        """The path has a node of its vertex at each end. If those are neighbours, it gives their shared gap back."""
        claims, gaps = list(path[1:-1]), self.gaps
        for before, node, after in zip(path, path[1:], path[2:], strict=False):
            step = self.steps[node & 1]
            for side, gap in ((node - step, gaps + node - step), (node + step, gaps + node)):
                if side != before and not (side == after == path[-1]):
                    claims.append(gap)
        return claims if len(path) > 2 else [-gaps - min(path)]

    def claim(self, resources: Iterable[int]) -> None:
        claims = self.claims
        for resource in resources:
            if resource < 0:
                claims[-resource] -= 1
                self.conflicts -= claims[-resource] > 0
            else:
                self.conflicts += claims[resource] > 0
                claims[resource] += 1

    def release(self, resources: Iterable[int]) -> None:
        self.claim([-resource for resource in resources])

    def route(self, start: int, end: int, may_touch: bool, limit: float = math.inf) -> list[int] | None:
        """A* between the sites of two nodes, for a path that costs at most `limit`. Each ancilla costs 1.

        Unless the two `may_touch`, there is at least one ancilla.
        """
        steps, stride, gaps, penalty = self.steps, self.stride, self.gaps, self.penalty
        claims, history, is_blocked = self.claims, self.history, self.is_blocked
        for axis in (0, 1):
            if may_touch and abs(start - end) == steps[axis]:
                return [start + axis, end + axis]
        end_y, end_x = divmod(end >> 1, stride)
        came_from: dict[int, int] = {}
        # Among equally good nodes, the furthest along goes first. An entry that is `end` holds a whole path.
        queue: list[tuple[float, float, int, int]] = [(0.0, 0.0, start, -1), (0.0, 0.0, start + 1, -1)]
        while queue:
            _, spent, node, previous = heappop(queue)
            if node in came_from:
                continue
            came_from[node] = previous
            if node >> 1 == end >> 1:
                self.work += len(came_from)
                path = [node]
                while (node := came_from[node]) >= 0:
                    path.append(node)
                return path[::-1]
            step = steps[node & 1]
            for near in (node - step, node + step, node ^ 1):
                if near in came_from or is_blocked[near] or near >> 1 == start >> 1:
                    continue
                if near >> 1 == end >> 1:
                    continue
                cost = history[near] + penalty * claims[near] - spent
                if near == node ^ 1:
                    across = steps[near & 1]
                    cost += _TURN
                    sides: tuple[int, ...] = (near - across, near + across)
                else:
                    cost += 1
                    sides = (2 * near - node,)
                arrival = 0
                for side in sides:
                    if side >> 1 == end >> 1:
                        arrival = side
                    else:
                        gap = gaps + (side if side < near else near)
                        cost += history[gap] + penalty * claims[gap]
                if arrival:
                    if cost <= limit:
                        came_from[near] = node
                        heappush(queue, (cost, -cost, arrival, near))
                    continue
                y, x = divmod(near >> 1, stride)
                estimate = cost + abs(x - end_x) + abs(y - end_y) - 1
                if estimate <= limit:
                    heappush(queue, (estimate, -cost, near, node))
        self.work += len(came_from)
        return None
