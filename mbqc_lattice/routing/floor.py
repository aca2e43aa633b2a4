"""Fits rows onto a device, around its dead sites, and routes links between them with the maze router."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from ..machine.device import Device
from ..machine.layers import Site
from ..planning.plan import Plan
from ..program.classical import TRUE
from ..schedule.builder import SweepBuilder, TileSet
from ..schedule.extent import cropped, shifted
from ..schedule.schedule import Schedule
from ..support.arrays import Ints, grouped, ints
from ..support.progress import tracked
from .board import Board
from .bridges import Timing
from .pieces import Pieces, Ports
from .placer import place, weighted
from .tile_editor import AT_ONCE, QUARTER_TURNS
from .tracks import RowShape
from .wiring import wiring_tile

# Free columns and lines around a row's tile, from roomy to tight.
_GAPS = ((3, 2), (2, 1), (1, 1), (1, 0))
_MOVES = 60  # for each row, by the placer

Ends = tuple[int, int, bool, int]  # two rows, whether the link has an angle, and the side that they leave


def clear_origins(device: Device, sites: Collection[Site], width: int, height: int) -> np.ndarray:
    """By y and x: whether a shape of this size, placed there, has none of its sites dead."""
    clear = np.ones((max(0, device.height - height + 1), max(0, device.width - width + 1)), bool)
    shape = ints(list(sites)).reshape(-1, 2)
    for dead in device.dead:
        xs, ys = (dead - shape).T
        inside = (xs >= 0) & (xs < clear.shape[1]) & (ys >= 0) & (ys < clear.shape[0])
        clear[ys[inside], xs[inside]] = False
    return clear


def moved_onto(schedule: Schedule, device: Device) -> Schedule | None:
    """The same schedule, shifted to where it uses no dead site; None if there is no such place."""
    schedule = cropped(schedule)
    if schedule.width > device.width or schedule.height > device.height:
        return None
    placed = np.unique(np.concatenate([sweep.placements[:, :3] for sweep in schedule.sweeps]), axis=0).tolist()
    used = {(x + dx, y + dy) for tile, x, y in placed for dx, dy in schedule.tiles[tile].sites}
    origins = np.argwhere(clear_origins(device, used, schedule.width, schedule.height))
    if not len(origins):
        return None
    moved = shifted(schedule, *origins[0][::-1].tolist())
    return replace(moved, width=device.width, height=device.height, dead=tuple(sorted(device.dead)))


def arrangements(
    device: Device, shape: RowShape, sites: Collection[Site], rows: int, pairs: Ints
) -> Iterator[list[Site]]:
    """Ways to place the rows' tiles, from roomy to tight, so that the links between these `pairs` are short."""
    exits = {(x, y) for x, _ in shape.ports for y in range(shape.pitch)}
    links = weighted(pairs.tolist())
    seen = []
    for gap_x, gap_y in _GAPS:
        # The way out of a port must be alive, unless room is so short that the router has to find another.
        clear = clear_origins(device, {*sites, *(exits if gap_y else ())}, shape.width, shape.bus + 1)
        width, height = shape.width + gap_x, shape.pitch + gap_y
        squarish = max(height, round(1.5 * math.sqrt(rows * width * height)))
        for free in (clear[:squarish].copy(), clear.copy()):
            free[: gap_y // 2] = False
            origins = first_fit(free, width, height, rows)
            if origins and origins not in seen:
                seen.append(origins)
                yield place(rows, links, origins, moves=_MOVES)
                yield origins  # the rows' own order has longer links, but they may cross less
            if origins:
                break


def first_fit(free: np.ndarray, width: int, height: int, rows: int) -> list[Site] | None:
    """Take the first free origin, column by column, for each row. Then order them as a snake, so that consecutive
    rows stay close.
    """
    origins: list[Site] = []
    for x in range(free.shape[1]):
        while len(origins) < rows and free[:, x].any():
            y = int(free[:, x].argmax())
            free[max(0, y - height + 1) : y + height, x : x + width] = False
            origins.append((x, y))
    if len(origins) < rows:
        return None
    columns = {x: round(x / width - 0.25) for x, _ in origins}
    return sorted(origins, key=lambda site: (columns[site[0]], -site[1] if columns[site[0]] % 2 else site[1]))


class Floor:
    """Rows at given places. Boards are kept by the links on them, since sweeps repeat."""

    def __init__(
        self, device: Device, origins: Sequence[Site], shape: RowShape, sites: Collection[Site], timing: Timing
    ) -> None:
        self.width, self.height, self.dead = device.width, device.height, tuple(sorted(device.dead))
        self._origins = origins
        self._shape = shape
        self._timing = timing
        busy = {(x + dx, y + dy) for x, y in origins for dx, dy in sites}
        self._boards: dict[tuple[Ends, ...], Board | None] = {(): Board(self.width, self.height, busy, device.dead)}
        self._admitted: dict[int, tuple[Ends, ...]] = {}

    def origin(self, row: int) -> Site:
        return self._origins[row]

    def _port(self, row: int, side: int) -> Site:
        return self._origins[row][0] + self._shape.ports[side][0], self._origins[row][1] + self._shape.ports[side][1]

    def _board(self, links: tuple[Ends, ...]) -> Board | None:
        """The board with these links routed in turn, or None if the last finds no way."""
        if links not in self._boards:
            board, (upper, lower, has_angle, side) = self._board(links[:-1]), links[-1]
            if board:
                board = board.copy()
                board.place(upper, self._port(upper, side))
                board.place(lower, self._port(lower, side))
                middle: Hashable = ("middle", len(links) - 1) if has_angle else None
                board = board if board.connect(upper, lower, middle) else None
            self._boards[links] = board
        return self._boards[links]

    def admit(self, sweep: int, upper: int, lower: int, has_angle: bool) -> bool:
        """Take a link into a sweep, if it can be routed beside those already there."""
        link = (upper, lower, has_angle, 0)
        if self._board((link,)) is None:
            raise Unroutable
        links = (*self._admitted.get(sweep, ()), link)
        if self._board(links):
            self._admitted[sweep] = links
        return self._admitted.get(sweep) == links

    def route(self, plan: Plan, ports: Ports) -> tuple[Pieces, Ints]:
        """Each sweep's links become one tile. No row needs a quarter turn, so the second array is empty."""
        links, tiles, placed = plan.links, TileSet(), SweepBuilder()
        uppers, lowers = (plan.steps_of(links.sweeps, rows) for rows in (links.uppers, links.lowers))
        sides = plan.steps.sides[uppers] * (self._shape.ports[0] != self._shape.ports[1])
        columns = (column.tolist() for column in (links.uppers, links.lowers, ~np.isnan(links.angles), sides))
        ends: list[Ends] = list(zip(*columns, strict=True))
        known_after = np.maximum(ports.known_after[uppers], ports.known_after[lowers]).tolist()
        angles, by_sweep = links.angles.tolist(), dict(grouped(links.sweeps, list(range(len(ends)))))
        for lines in tracked(by_sweep.values(), len(by_sweep), "routing"):
            if (board := self._board(tuple(ends[line] for line in lines))) is None:
                raise Unroutable
            steps = np.union1d(uppers[lines], lowers[lines])
            angled = [line for line in lines if ends[line][2]]
            turns = tuple(None if line in links.conditions else QUARTER_TURNS.get(angles[line]) for line in angled)
            rounds = tuple(self._round_of(known_after[line], n) for line, n in zip(angled, turns, strict=True))
            tile = tiles.index(wiring_tile, board, tuple(plan.steps.rows[steps].tolist()), self._timing, rounds, turns)
            placed.place(tile, 0, 0, (ports.x_signals[steps, None] + np.arange(2)).ravel().tolist())
            for line in compress(angled, (count is None for count in turns)):
                placed.add_angles([0.0 if line in links.conditions else angles[line]])
                placed.switch_last([angles[line]], links.conditions.get(line, TRUE))
        whole = placed.finish()
        return Pieces(
            tiles.tiles, ints(list(by_sweep)), whole.placements, whole.ports, whole.angles, whole.switches
        ), ints([])

    def _round_of(self, rows_known_after: int, quarter_turns: int | None) -> int:
        """When to measure a link's middle. Unless its angle is Clifford, it waits for its rows and its bridges."""
        needs = max(rows_known_after, self._timing.vertical.measure)
        return self._timing.round_after(needs if quarter_turns is None else AT_ONCE)


class Unroutable(Exception):
    """With the rows placed like this, some link has no way through."""
