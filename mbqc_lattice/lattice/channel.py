"""Routes a sweep's links for rows that stand in one column.

Neighbouring rows link straight down from port to port. Any other link leaves along each row's bus
(first pulse), and runs down a track in the channel on the right (second pulse).
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..planning.plan import PlannedLink as Link
from ..program.classical import TRUE
from .assembly import SweepBuilder, TileSet
from .bridges import Timing, can_bridge, copy_bridge, cz_bridge, zz_bridge
from .layers import Site


class Node(NamedTuple):
    x: int
    y: int
    x_signal: int
    z_signal: int


@dataclass(frozen=True)
class RowShape:
    """A row's outline. The port's column is free above and below it, and so is the bus's line."""

    width: int
    pitch: int
    ports: tuple[Site, Site]  # by the side that the row leaves; they differ only where no link needs a track
    bus: int  # its line, which is the row's last

    @property
    def port(self) -> Site:
        return self.ports[0]


class Channel:
    def __init__(self, shape: RowShape, timing: Timing, rows: int) -> None:
        self.width, self.height = shape.width, (rows - 1) * shape.pitch + shape.bus + 1
        self.dead: tuple[Site, ...] = ()
        self._shape = shape
        self._timing = timing
        self.tiles = TileSet()

    def origin(self, row: int) -> Site:
        return 0, row * self._shape.pitch

    def route(self, sweep: SweepBuilder, links: Sequence[Link], ports: Mapping[int, Node]) -> list[int]:
        """Place the links' bridges. Returns rows that must add a quarter turn about Z, once per entry."""
        direct, tracked = self._split(links)
        tracks, turns = self._assign_tracks(tracked)
        exits = dict(ports)
        nodes: dict[tuple[int, int], Node] = {}
        for row, columns in turns.items():
            node = ports[row]
            if self._shape.bus != self._shape.port[1]:
                node = exits[row] = self._copy(sweep, node, 0, self._shape.bus - self._shape.port[1])
            for x in sorted(columns)[1:]:
                node = nodes[row, x] = self._copy(sweep, node, x - node.x, 0)
        joins = [(link, exits[link.upper], ports[link.lower]) for link in direct]
        joins += [(k, nodes[k.upper, x], nodes[k.lower, x]) for k, x in zip(tracked, tracks, strict=True)]
        twisted: list[int] = []
        for link, upper, lower in joins:
            if self._join(sweep, link, upper, lower):
                twisted += (link.upper, link.lower)
        return twisted

    def _split(self, links: Sequence[Link]) -> tuple[list[Link], list[Link]]:
        neighbours: dict[int, Link] = {}
        tracked = []
        for link in links:
            if link.lower == link.upper + 1 and link.upper not in neighbours:
                neighbours[link.upper] = link
            else:
                tracked.append(link)
        on_bus = {row for link in tracked for row in (link.upper, link.lower)}
        shape, direct = self._shape, []
        for row, link in sorted(neighbours.items()):
            # A row with a bus links downwards from the bus's first site, which may leave too little room.
            between = shape.pitch - 1 - (shape.bus - shape.port[1] if row in on_bus else 0)
            if can_bridge(between - 1, even=True) or (math.isnan(link.angle) and can_bridge(between, even=True)):
                direct.append(link)
            else:
                tracked.append(link)
                on_bus.update((link.upper, link.lower))
        return direct, sorted(tracked, key=lambda link: (link.upper, link.lower))

    def _assign_tracks(self, links: Sequence[Link]) -> tuple[list[int], dict[int, set[int]]]:
        """Left-edge assignment: each link's column, and the columns of each bus's nodes."""
        first = self._shape.width
        taken_down_to: list[int] = []
        turns: dict[int, set[int]] = defaultdict(lambda: {self._shape.port[0]})
        tracks = []
        for _, upper, lower, _, _ in links:
            # No copy bridge is 0 or 2 sites long.
            blocked = {x + gap for row in (upper, lower) for x in turns[row] for gap in (-3, -1, 1, 3)}
            free = (x for x, end in enumerate(taken_down_to, first) if end <= upper and x not in blocked)
            x = next(free, first + len(taken_down_to))
            while x in blocked:
                x += 1
            taken_down_to += [-1] * (x - first + 1 - len(taken_down_to))
            taken_down_to[x - first] = lower
            turns[upper].add(x)
            turns[lower].add(x)
            tracks.append(x)
        self.width = max(self.width, first + len(taken_down_to))
        return tracks, turns

    def _copy(self, sweep: SweepBuilder, node: Node, dx: int, dy: int) -> Node:
        copy = Node(node.x + dx, node.y + dy, sweep.new_signal(), node.z_signal)
        tile = self.tiles.index(copy_bridge, self._timing, dx, dy)
        sweep.place(tile, node.x, node.y, (node.x_signal, node.z_signal, copy.x_signal))
        return copy

    def _join(self, sweep: SweepBuilder, link: Link, upper: Node, lower: Node) -> bool:
        """Returns whether a CZ had to be made as a ZZ rotation, for want of room."""
        dy = lower.y - upper.y
        signals = (upper.x_signal, upper.z_signal, lower.x_signal, lower.z_signal)
        is_cz = math.isnan(link.angle)
        if is_cz and can_bridge(dy - 1, even=True):
            sweep.place(self.tiles.index(cz_bridge, self._timing, 0, dy), upper.x, upper.y, signals)
            return False
        angle = -0.5 if is_cz else link.angle
        tile = self.tiles.index(zz_bridge, self._timing, 0, dy)
        sweep.place(tile, upper.x, upper.y, signals, (angle if link.when == TRUE else 0.0,))
        sweep.switch_last((angle,), link.when)
        return is_cz
