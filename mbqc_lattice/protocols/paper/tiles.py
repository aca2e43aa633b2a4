"""Joo and Feder's sweep in seven pulses: link block A to B's first qubit, then decode A while encoding B.

Every CZ of their circuit is its own bridge between two qubits, with no branches. A qubit has only four
neighbours, so its five links take three pulses; E1 and E2 take two each.
"""

from __future__ import annotations

from functools import cache, partial
from itertools import pairwise

from ...codes.pentagon import paper_code
from ...machine.layers import HORIZONTAL, VERTICAL, Site
from ...planning.plan import ENTER, MOVE, READ
from ...routing.bridges import Phase, Timing
from ...routing.gadget import Gadget, RowTile, facing, settled
from ...routing.tile_editor import Turns
from ...routing.tile_logic import TileIntent, with_logic
from ...routing.tracks import RowShape
from ...schedule.builder import TileBuilder
from ...schedule.interface import block_row
from ...schedule.tile import Tile

_AXES = (HORIZONTAL, VERTICAL, HORIZONTAL, HORIZONTAL, VERTICAL, HORIZONTAL, VERTICAL)
_LINK, _FIRST_HALF, _SECOND_HALF = 0, 3, 5  # the pulse that each part starts with
_PREPARE, _LOCAL, _PULSE, _MEASURE = range(4)
_HADAMARDS, _SYNDROME, _TELEPORT, _CLEAR = range(4 * len(_AXES), 4 * len(_AXES) + 4)
_LAYERS = (
    *(kind for axis in _AXES for kind in ("prepare", "local", axis, "measure")),
    *("local", "measure", "measure", "prepare"),
)

# Each block is a column, in the order 4, 5, 1, 2, 3, with room for a two-site bridge between neighbours.
_HEIGHTS = (6, 9, 12, 0, 3)
_A, _B, _WIDTH, _PITCH = 2, 5, 8, 14
_PORT = (_B + 2, _HEIGHTS[0])


def _at(pulse: int, part: int) -> int:
    return 4 * pulse + part


def _phase(first: int, last: int) -> Phase:
    """For a site that is live from one pulse to another."""
    return Phase(_at(first, _PREPARE), _at(last, _MEASURE), _at(last + 1, _PREPARE) if last < 6 else _CLEAR)


_TIMING = Timing(_at(0, _PULSE), _at(1, _PULSE), _phase(0, 0), _phase(1, 1), _phase(0, 1), (), _at(1, _LOCAL))


class _PaperRow(TileBuilder):
    """The operations of one row tile, for a sweep from left to right. Its methods follow the paper's figures."""

    def ancilla(self, site: Site, pulses: list[int]) -> None:
        phase = _phase(min(pulses), max(pulses))
        self.add(phase.prepare, "PLUS", [site])
        self.add(phase.measure, "MX", [site])
        self.add(phase.clear, "ZERO", [site])

    def bridge(self, corners: list[Site], pulses: list[int]) -> None:
        """A CZ between the first point and the last, with each straight piece in its own pulse."""
        self.pulses.update(_at(pulse, _PULSE) for pulse in pulses)
        live: dict[Site, list[int]] = {}
        for ((x0, y0), (x1, y1)), pulse in zip(pairwise(corners), pulses, strict=True):
            for x in range(min(x0, x1), max(x0, x1) + 1):
                for y in range(min(y0, y1), max(y0, y1) + 1):
                    live.setdefault((x, y), []).append(pulse)
        del live[corners[0]], live[corners[-1]]
        for site, site_pulses in live.items():
            self.ancilla(site, site_pulses)
        if len(live) % 2:
            self.add(_at(max(pulses[:2]), _LOCAL), "H", [corners[1]])

    def around(self, column: int, side: int, first: int, second: int, start: int) -> None:
        """A bridge between two qubits of a block, beside their column."""
        y0, y1 = _HEIGHTS[first], _HEIGHTS[second]
        self.bridge([(column, y0), (column + side, y0), (column + side, y1), (column, y1)], [start, start + 1, start])

    def along(self, column: int, first: int, second: int, start: int) -> None:
        self.bridge([(column, _HEIGHTS[first]), (column, _HEIGHTS[second])], [start + 1])

    def star(self, column: int, start: int) -> None:
        """The CZs of E1."""
        self.along(column, 0, 1, start)
        self.along(column, 0, 4, start)
        self.around(column, -1, 0, 3, start)
        self.around(column, 1, 0, 2, start)

    def pentagon(self, column: int, start: int) -> None:
        """The CZs of E2. The long one goes on the outside, clear of the other block's star."""
        for first, second in ((0, 1), (1, 2), (3, 4), (4, 0)):
            self.along(column, first, second, start)
        self.around(column, -1 if column == _A else 1, 2, 3, start)

    def link(self) -> None:
        """A CZ from each qubit of A to B's first, over B's other sites, which are still empty."""
        centre = _HEIGHTS[0]
        self.bridge([(_A, centre), (_B, centre)], [_LINK])
        for y in (_HEIGHTS[1], _HEIGHTS[4]):
            self.bridge([(_A, y), (_B, y), (_B, centre)], [_LINK, _LINK + 1])
        for y, x in ((_HEIGHTS[2], _B - 1), (_HEIGHTS[3], _B + 1)):
            self.bridge([(_A, y), (x, y), (x, centre), (_B, centre)], [_LINK, _LINK + 1, _LINK + 2])

    def decode(self, block: tuple[Site, ...]) -> None:
        self.pentagon(_A, _FIRST_HALF)
        self.add(_at(_SECOND_HALF, _LOCAL), "H", block[:1])
        self.star(_A, _SECOND_HALF)
        self.add(_HADAMARDS, "SQRT_Y_DAG", block[:1])  # H, then Z
        self.add(_HADAMARDS, "H", block[1:])
        self.add(_SYNDROME, "MZ", block[1:])
        self.add_angle(_TELEPORT, "MXY", block[0])
        self.add(_CLEAR, "ZERO", block)

    def port(self) -> None:
        """A copy of B's first qubit. The horseshoe's middle CZ joins two rows' ports."""
        self.ancilla((_B + 1, _PORT[1]), [_LINK])
        self.ancilla(_PORT, [_LINK, _LINK + 1])
        self.pulses.add(_at(_LINK, _PULSE))

    def encode(self, block: tuple[Site, ...]) -> None:
        self.add(_at(_FIRST_HALF, _PREPARE), "PLUS", block[1:])
        self.add(_at(_FIRST_HALF, _LOCAL), "SQRT_Y", block[:1])  # Z, then H
        self.star(_B, _FIRST_HALF)
        self.add(_at(_SECOND_HALF, _LOCAL), "H", block[:1])
        self.pentagon(_B, _SECOND_HALF)


@cache
def _general_tile(kind: int, has_port: bool) -> Tile:
    row = _PaperRow()
    a, b = (tuple((column, y) for y in _HEIGHTS) for column in (_A, _B))
    if kind == MOVE:
        row.link()
    if kind != ENTER:
        row.decode(a)
    if kind != READ:
        row.add(_at(_LINK, _PREPARE), "PLUS", b[:1])
        if has_port:
            row.port()
        row.encode(b)
    reads, writes = b[:1] if kind == ENTER else a, () if kind == READ else b
    tile = row.tile("paper", **block_row(paper_code(), reads, writes, kind == ENTER))
    # A teleportation ends in H, which exchanges X and Z.
    axes, x, z = ("", "X", "Z") if kind == ENTER else ("Z", "Z", "X")
    claims = TileIntent(axes, x, z, None if kind == READ else _PORT if has_port else b[0], _TIMING.vertical_pulse)
    return with_logic(tile, _LAYERS, paper_code(), claims)


@cache
def _row_tile(enters_with_port: bool, kind: int, side: int, turns: Turns, is_linked: bool) -> RowTile:
    # A moving row's port rides on pulses that fire anyway. An entering row's would cost one.
    has_port = is_linked or kind == MOVE or (kind == ENTER and enters_with_port)
    found = settled(_general_tile(kind, has_port), turns, _LAYERS, _TIMING, _PORT if is_linked else None)
    return found._replace(tile=facing(found.tile, kind, side, _WIDTH))


@cache
def paper_gadget(enters_with_port: bool = False) -> Gadget:
    shape = RowShape(_WIDTH, _PITCH, (_PORT, (_WIDTH - 1 - _PORT[0], _PORT[1])), max(_HEIGHTS))
    return Gadget("paper", paper_code(), _LAYERS, _TIMING, shape, 1, partial(_row_tile, enters_with_port))
