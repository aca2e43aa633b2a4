"""Places the bridges of all sweeps for rows that stand in one column. `tracks` says which way each link goes."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..machine.layers import Site
from ..planning.plan import Plan
from ..schedule.control import Switch
from ..schedule.stored import NO_ROW
from ..schedule.tile import Tile
from ..support.arrays import Flags, Ints, distinct_lines, gather, ints, offsets
from ..support.progress import tracked
from .bridges import Timing, can_bridge, copy_bridge, cz_bridge, zz_bridge
from .pieces import NOT_CLIFFORD, Pieces, Ports, quarter_turns_of
from .tile_editor import AT_ONCE
from .tracks import Link, RowShape, Tracks, check_size

_COPY, _CZ, _ZZ = range(3)
_NONE = -1

# A site that holds a copy of a row's Z value. It is that row; its column, or `_NONE` for the port's; its line;
# the copy that makes it, by its place among the sweep's bridges, or `_NONE` for the port itself; and the layer
# in which the last bridge on the way to it is measured.
_Node = tuple[int, int, int, int, int]
_NODE_FIELDS = 5


class _Outline:
    """The bridges of sweeps, as far as their links' rows settle them. Sweeps that link the same rows share theirs."""

    def __init__(self, shape: RowShape, timing: Timing) -> None:
        self._shape, self._timing = shape, timing
        self.tracks = 0
        self.counts: list[int] = []  # of each sweep's bridges
        self.numbers: list[int] = []  # for each bridge: its link, or `_NONE` for a copy, and its two nodes

    def add(self, links: Sequence[Link]) -> None:
        """First the copies, along each row's bus and each star's track. Then a bridge for each link."""
        shape, tracks, numbers = self._shape, Tracks(self._shape, links), self.numbers
        pitch, port_line, count = shape.column_pitch, shape.port[1], 0
        across, down = self._timing.horizontal.measure, self._timing.vertical.measure

        def port(row: int) -> _Node:
            return row, _NONE, row * pitch + port_line, _NONE, AT_ONCE

        def copy(node: _Node, x: int, y: int, measured: int) -> _Node:
            nonlocal count
            new, count = (node[0], x, y, count, measured if measured > node[4] else node[4]), count + 1
            numbers.extend((_NONE, *node, *new))
            return new

        exits, ends, nodes = {}, {}, {}
        for row, columns in tracks.turns.items():
            node, bus = port(row), row * pitch + shape.bus
            node = exits[row] = copy(node, _NONE, bus, down) if shape.bus != port_line else node
            for x in sorted(columns):
                node = nodes[row, x] = copy(node, x, bus, across)
            ends[row] = node
        joins = [(link, exits.get(link[0]) or port(link[0]), port(link[1])) for link in tracks.direct]
        joins += [(link, nodes[link[0], x], nodes[link[1], x]) for link, x in tracks.singles]
        for centre, members, x in tracks.stars:
            for rows in (sorted(r for r in members if r > centre), sorted(r for r in members if r < centre)[::-1]):
                node = nodes[centre, x]
                for row in rows:
                    node = copy(node, x, ends[row][2], down)
                    joins.append((members[row], node, ends[row]))
        for link, start, end in joins:
            numbers.extend((link[3], *start, *end))
        self.counts.append(count + len(joins))
        self.tracks = max(self.tracks, len(tracks))


class _Nodes:
    """One end of every bridge of a plan, in arrays."""

    def __init__(self, plan: Plan, ports: Ports, sweeps: Ints, columns: Ints) -> None:
        rows, xs, self.ys, copies, measured = columns
        self.steps = plan.steps_of(sweeps, rows)
        self.xs = np.where(xs == _NONE, ports.xs[self.steps], xs)
        self.z_signals = ports.x_signals[self.steps] + 1
        self.x_signals = np.where(copies == _NONE, self.z_signals - 1, ports.signal_counts[sweeps] + copies)
        self.known_after = np.maximum(ports.known_after[self.steps], measured)


class Channel:
    """The router for a lattice of any size. It widens the lattice as the links need."""

    def __init__(self, shape: RowShape, timing: Timing, rows: int) -> None:
        self.width, self.height = shape.width, (rows - 1) * shape.column_pitch + shape.bus + 1
        self.dead: tuple[Site, ...] = ()
        self._shape = shape
        self._timing = timing

    def origin(self, row: int) -> Site:
        return 0, row * self._shape.column_pitch

    def route(self, plan: Plan, ports: Ports) -> tuple[Pieces, Ints]:
        """The links' bridges, and the steps that must add a quarter turn about Z, once per entry."""
        sweeps, links, start, end = self._bridges(plan, ports)
        dx, dy, is_copy = end.xs - start.xs, end.ys - start.ys, links == _NONE
        sites = np.bincount(sweeps, np.abs(dx + dy), plan.sweep_count)
        check_size(int((plan.links.sweeps == sites.argmax()).sum()), int(sites.max()))

        angles = np.append(plan.links.angles, 0.0)[links]
        has_condition = np.isin(links, list(plan.links.conditions))
        # For want of room, a CZ may have to be made as a ZZ rotation.
        is_cz, fits = np.isnan(angles), _can_be_even(np.abs(dx + dy) - 1)
        angles[is_cz] = -0.5
        kinds = np.select([is_copy, is_cz & fits], [_COPY, _CZ], _ZZ)
        turns = np.where(has_condition, NOT_CLIFFORD, quarter_turns_of(angles)) * (kinds == _ZZ)
        has_angle = turns == NOT_CLIFFORD
        waits_for = np.where(has_angle, np.maximum(start.known_after, end.known_after), AT_ONCE)
        distinct, tiles = distinct_lines(kinds, dx, dy, waits_for, turns)

        signals = np.stack((start.x_signals, start.z_signals, end.x_signals, end.z_signals), axis=1)
        slots = has_angle.cumsum() - 1
        switches = [
            Switch(int(slots[bridge]), float(angles[bridge]), plan.links.conditions[links[bridge]])
            for bridge in np.flatnonzero(has_condition & (angles != 0))
        ]
        pieces = Pieces(
            [self._tile(*line) for line in tracked(distinct, len(distinct), "routing", "bridge")],
            sweeps,
            np.stack((tiles, start.xs, start.ys, np.full_like(tiles, NO_ROW)), axis=1),
            signals[np.arange(4) < np.where(is_copy, 3, 4)[:, None]],
            np.where(has_condition, 0.0, angles)[has_angle],
            switches,
        )
        return pieces, np.concatenate((start.steps[is_cz & ~fits], end.steps[is_cz & ~fits]))

    def _bridges(self, plan: Plan, ports: Ports) -> tuple[Ints, Ints, _Nodes, _Nodes]:
        """Each one's sweep, its link or `_NONE`, and its two nodes."""
        outline, found, kinds = _Outline(self._shape, self._timing), dict[tuple[Link, ...], int](), []
        links = plan.links
        firsts = links.sweeps.searchsorted(np.arange(plan.sweep_count + 1))
        places = np.arange(len(links.sweeps)) - firsts[links.sweeps]
        columns = (column.tolist() for column in (links.uppers, links.lowers, ~np.isnan(links.angles), places))
        every_link = tuple(zip(*columns, strict=True))
        for first, stop in tracked(pairwise(firsts.tolist()), plan.sweep_count, "routing"):
            kinds.append(found.setdefault(every_link[first:stop], len(found)))
            if len(found) > len(outline.counts):
                outline.add(every_link[first:stop])
        self.width = self._shape.width + outline.tracks
        sweeps, entries = gather(offsets(outline.counts), ints(kinds))
        table = np.fromiter(outline.numbers, np.int64).reshape(-1, 1 + 2 * _NODE_FIELDS).T[:, entries]
        start, end = (_Nodes(plan, ports, sweeps, part) for part in np.split(table[1:], 2))
        return sweeps, np.where(table[0] == _NONE, _NONE, firsts[sweeps] + table[0]), start, end

    def _tile(self, kind: int, dx: int, dy: int, waits_for: int, turns: int) -> Tile:
        if kind == _ZZ:
            return zz_bridge(self._timing, dx, dy, waits_for, None if turns == NOT_CLIFFORD else turns)
        return (copy_bridge if kind == _COPY else cz_bridge)(self._timing, dx, dy)


def _can_be_even(lengths: Ints) -> Flags:
    return np.array([can_bridge(length, even=True) for length in range(lengths.max(initial=0) + 1)])[lengths]
