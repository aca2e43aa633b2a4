"""Reads a patch at any angle in the XY plane. One fault near its corner can spoil that, so the step is unprotected.

All the data but the corner is read first, which leaves the logical qubit on that one site. The decoder then says
whether it is flipped, and that sets the sign of the angle at which the corner is read.
"""

from __future__ import annotations

from ...codes.patch import NEIGHBOURS, PatchCode
from ...schedule.interface import carried_row
from ...schedule.tile import CARRIED, Box, Tile
from .rounds import MEASURE, OPENING, PRELUDE, PREPARE, RoundsBuilder, Sublattice, layer
from .triangles import data_lines, known_checks

_FIRST, _SECOND = len(PRELUDE) - 1, layer(OPENING, MEASURE)


def angled_readout_tile(code: PatchCode) -> Tile:
    tile, last = RoundsBuilder(0), code.side - 1
    outer, inner = Sublattice.of(0, last, 0, last), Sublattice.of(1, last, 1, last)
    for basis, line in data_lines(code, corner=1):
        tile.operate_in(f"M{basis}", line, _FIRST)
    tile.operate_in("MXY", Sublattice.of(0, 0, 0, 0), _SECOND, angle=0, sign="sign")
    for data in (outer, inner):
        tile.operate_in("ZERO", data, layer(OPENING + 1, PREPARE))
    for _, line in known_checks(code):
        tile.compare(line, _FIRST, (0, 0), CARRIED)
        for step in NEIGHBOURS:
            for data in (outer, inner):
                tile.compare(line.within(data.moved(step, -1)), _FIRST, step, _FIRST)
    first, second, others = range(_FIRST, _FIRST + 1), range(_SECOND, _SECOND + 1), range(2, last + 1, 2)
    tile.include("sign", "in_x", Box(range(1), others, first))
    tile.include("readout", "in_z", Box(others, range(1), first), Box(range(1), range(1), second))
    return tile.tile("read at an angle", ports=("readout",), **carried_row(code, leaves=True))
