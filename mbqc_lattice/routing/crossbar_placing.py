"""Places the tiles of one sweep's crossbar, and connects their signals."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..machine.layers import Site
from ..planning.sweep_graph import Dependency
from ..program.classical import Parity
from ..schedule.builder import SweepBuilder, TileSet
from .bridges import Timing
from .crossbar import Line, Wiring
from .crossbar_tiles import Turn, crossover_tile, meeting_tile, run_tile, sum_tile

# How far apart lines and tracks are. A crossover needs more room than a crossing does.
WITH_CROSSINGS, WITH_CROSSOVERS = 2, 4


@dataclass(frozen=True)
class Grid:
    """Where a crossbar's lines and tracks lie on the lattice."""

    spacing: int
    first_lines: Sequence[int]  # by row
    first_track: int
    tracks: int

    def y(self, line: Line) -> int:
        return self.first_lines[line.row] + self.spacing * line.place

    def x(self, column: int) -> int:
        return self.first_track + self.spacing * column


class Angle(NamedTuple):
    turn: Turn
    value: float
    sign: int  # a signal
    negated_by: Parity  # results of earlier sweeps


class CrossbarPlacer:
    """A vertex's root is the start of its line, its junction, or else its first tap. `x` is its signal there."""

    def __init__(
        self, sweep: SweepBuilder, tiles: TileSet, timing: Timing, grid: Grid, wiring: Wiring, vertices: int
    ) -> None:
        self.x = [sweep.new_signal() for _ in range(vertices)]
        self.z = [sweep.new_signal() for _ in range(vertices)]
        self.roots: dict[int, Site] = {}  # of the rotations
        self._sweep = sweep
        self._tiles = tiles
        self._timing = timing
        self._grid = grid
        self._wiring = wiring
        self._outcomes: dict[int, int] = defaultdict(sweep.new_signal)
        self._ys = {vertex: grid.y(line) for vertex, line in wiring.lines.items()}
        last = grid.tracks - 1
        self._xs = {
            v: grid.x(last - column if wiring.is_from_right else column) for v, column in wiring.columns.items()
        }
        # The `x` signal of a line or a track, by its vertex and the position along it.
        self._on_line: dict[tuple[int, int], int] = {}
        self._on_track: dict[tuple[int, int], int] = {}

    def signal_for(self, dependency: Dependency) -> int:
        terms = [self.z[vertex] for vertex in dependency.byproducts]
        terms += (self._outcomes[vertex] for vertex in dependency.outcomes)
        signal = self._sweep.new_signal()
        self._sweep.place(self._tiles.index(sum_tile, len(terms), dependency.constant), 0, 0, (signal, *terms))
        return signal

    def place(self, starts: Mapping[int, int], angles: Mapping[int, Angle]) -> None:
        """`starts` has the column at which each terminal's line starts."""
        xs, ys, taps = self._xs, self._ys, self._wiring.taps
        line_stops = {vertex: [starts[vertex]] if vertex in starts else [] for vertex in ys}
        track_stops = {}
        for vertex, tapped in taps.items():
            met = [vertex, *tapped] if vertex in ys else tapped
            track_stops[vertex] = [ys[other] for other in met]
            for other in met:
                line_stops[other].append(xs[vertex])
        crossovers = self._crossovers(line_stops, track_stops) if self._grid.spacing == WITH_CROSSOVERS else []
        passed_by_line, passed_by_track = defaultdict(list), defaultdict(list)
        for track, line in crossovers:
            passed_by_line[line].append(xs[track])
            passed_by_track[track].append(ys[line])

        for vertex, stops in line_stops.items():
            root = starts[vertex] if vertex in starts else xs[vertex]
            self._on_line[vertex, root] = self.x[vertex]
            self._spread(vertex, root, stops, passed_by_line[vertex], is_track=False)
        for vertex, (root, *stops) in track_stops.items():
            self._on_track[vertex, root] = self._on_line[vertex, xs[vertex]] if vertex in ys else self.x[vertex]
            self._spread(vertex, root, stops, passed_by_track[vertex], is_track=True)
            self._meetings(vertex, root, angles.get(vertex))
        for track, line in crossovers:
            along = self._ends(self._on_line, line, xs[track], starts[line] if line in starts else xs[line])
            down = self._ends(self._on_track, track, ys[line], track_stops[track][0])
            signals = (*along, self.z[line], *down, self.z[track])
            self._sweep.place(self._tiles.index(crossover_tile, self._timing), xs[track], ys[line], signals)

    def _crossovers(
        self, line_stops: Mapping[int, list[int]], track_stops: Mapping[int, list[int]]
    ) -> list[tuple[int, int]]:
        """Each track with each line that it passes through and does not tap."""
        lines = sorted((self._ys[vertex], min(stops), max(stops), vertex) for vertex, stops in line_stops.items())
        heights = [y for y, *_ in lines]
        found = []
        for track, stops in track_stops.items():
            x, met = self._xs[track], set(stops)
            between = lines[bisect_right(heights, min(stops)) : bisect_left(heights, max(stops))]
            found += [(track, line) for y, left, right, line in between if left < x < right and y not in met]
        return found

    @staticmethod
    def _ends(signals: Mapping[tuple[int, int], int], vertex: int, position: int, root: int) -> tuple[int, int]:
        """The signals at a crossover's two copies of a vertex. The one nearer to the root comes first."""
        first, second = signals[vertex, position], signals[vertex, position + 2]
        return (first, second) if root < position else (second, first)

    def _spread(self, vertex: int, root: int, stops: list[int], crossovers: list[int], is_track: bool) -> None:
        """Join the stops of a line or a track with runs, outwards from its root."""
        signals, inside = self._on_track if is_track else self._on_line, set(crossovers)
        positions = sorted({*stops, *inside, *(position + 2 for position in inside)})
        for outwards in ([p for p in positions if p > root], [p for p in reversed(positions) if p < root]):
            near = root
            for far in outwards:
                signals[vertex, far], first, length = self._sweep.new_signal(), min(near, far), abs(far - near)
                if first not in inside:
                    tile = self._tiles.index(run_tile, self._timing, *((0, length) if is_track else (length, 0)))
                    x, y = (self._xs[vertex], first) if is_track else (first, self._ys[vertex])
                    self._sweep.place(tile, x, y, (signals[vertex, near], signals[vertex, far], self.z[vertex]))
                near = far

    def _meetings(self, vertex: int, root: int, angle: Angle | None) -> None:
        """A track's junction and taps. A rotation is measured at the first of them."""
        x, tapped = self._xs[vertex], self._wiring.taps[vertex]
        for other in [vertex, *tapped] if vertex in self._ys else tapped:
            y, signals = self._ys[other], [self.z[vertex]]
            if other != vertex:
                signals += (self._on_track[vertex, y], self._on_line[other, x], self.z[other])
            if angle and y == root:
                tile = self._tiles.index(meeting_tile, self._timing, other != vertex, angle.turn)
                self._sweep.place(tile, x, y, (*signals, angle.sign, self._outcomes[vertex]), (angle.value,))
                if angle.negated_by.variables:
                    self._sweep.switch_last((-angle.value,), angle.negated_by)
                self.roots[vertex] = (x, y)
            else:
                self._sweep.place(self._tiles.index(meeting_tile, self._timing, other != vertex, None), x, y, signals)
