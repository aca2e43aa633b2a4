"""Prepares a patch in the logical state |Y>, at the full distance, on a block of 2 x 2 cells.

Logical Y is Z down the patch's right side times X along its bottom. A bus that wraps round the corner measures it. The
two checks that meet at that corner anticommute, so a site between them ties their ancillas into one: a twist.

Going round a twist, joining checks turn into guards. So along one line the two kinds cannot be out of step with each
other, and there they take turns, one round each. The sweep therefore has twice the rounds.
"""

from __future__ import annotations

from dataclasses import replace

from ...codes.patch import PatchCode
from ...schedule.interface import carried_row
from ...schedule.tile import Tile
from .cells import DOWN, LEFT, RIGHT, UP, Patch
from .rounds import Checks, Known, RoundsBuilder, Sublattice

Y_START = "C_ZYX"  # it takes |0> to |Y>


def twist_rounds(code: PatchCode) -> int:
    return 2 * code.distance - 1


def twist_tile(code: PatchCode) -> Tile:
    tile = RoundsBuilder(twist_rounds(code))
    patch = Patch(tile, code, 0, "Z", None)
    c, end = code.side - 1, 2 * code.side - 1  # the patch's corner, and the bus's last column and line

    # The bus has an east arm, a south arm, and a far part whose data is on the other sites, behind two seams.
    data = {
        "X": [Sublattice.of(c + 2, end, 0, c), Sublattice.of(1, c, c + 1, end), Sublattice.of(c + 2, end, c + 3, end)],
        "Z": [Sublattice.of(c + 1, end, 1, c), Sublattice.of(0, c, c + 2, end), Sublattice.of(c + 3, end, c + 2, end)],
    }
    for basis, grids in data.items():
        for grid in grids:
            tile.data(grid, basis, basis)

    def joining(grid: Sublattice, starts: range) -> Checks:
        return Checks(grid, starts, Known.NOTHING, Known.NOTHING)

    def guarding(grid: Sublattice, starts: range) -> Checks:
        return Checks(grid, starts, Known.FROM_DATA, Known.FROM_DATA)

    early, late = tile.every_round(0), tile.every_round(1)
    east_half = replace(joining(Sublattice.of(c + 1, c + 1, c, c), early[::2]), partner=(-1, 1, 1))
    east = [
        joining(Sublattice.of(c + 1, end, 0, c - 2), early),
        joining(Sublattice.of(c + 3, end, c, c), early),
        east_half,
    ]
    south_seam = joining(Sublattice.of(c, c, c + 1, end), late[::2])  # its first is the twist's other half
    joins = [
        *east,
        south_seam,
        joining(Sublattice.of(0, c - 2, c + 1, end), late),
        joining(Sublattice.of(c + 3, end, c + 3, end), early),
    ]
    far_seam = guarding(Sublattice.of(c + 2, c + 2, c + 2, end), late[1::2])
    far_guards = [far_seam, guarding(Sublattice.of(c + 4, end, c + 2, end), late)]
    guards = [
        guarding(Sublattice.of(c + 2, end, 1, c), late),
        guarding(Sublattice.of(1, c, c + 2, end), early),
        *far_guards,
    ]
    for checks in (*joins, *guards):
        tile.measure(checks, "Y" if checks is east_half else "X")
    for checks in (*guards, *patch.checks.values()):
        tile.close(checks, (*data["X"], *data["Z"]))

    # The two seams. Each joining check's first value is part of the logical one.
    def reach(checks: Checks, part: Sublattice, step: tuple[int, int], crossing: list[Checks]) -> None:
        bridges, pulses = tile.bridge(checks, part, step, crossing)
        tile.close_along(checks, part, (2 * step[0], 2 * step[1]))
        if checks.before == Known.NOTHING:
            tile.include_outcomes("value", bridges, pulses[:1])

    reach(south_seam, Sublattice.of(c, c, c + 3, end), RIGHT, far_guards)
    reach(far_seam, far_seam.grid, LEFT, [south_seam])
    reach(east[1], east[1].grid, DOWN, far_guards)
    for checks in far_guards:
        reach(checks, checks.grid.edge(UP), UP, east)
    for checks in joins:
        tile.include_outcomes("value", checks.grid, [checks.starts[0] + 1])

    # If the tie reads 1, the south half's operator was applied. That flips the twist, one guard and logical Y.
    tie, tie_pulses = Sublattice.of(c + 1, c + 1, c + 1, c + 1), [start + 1 for start in south_seam.starts]
    tile.ancillas(tie, south_seam.starts)
    tile.flip(south_seam, south_seam.grid.edge(UP), UP, RIGHT, tie_pulses)
    tile.flip(far_seam, far_seam.grid.edge(UP), LEFT, (-1, -1), tie_pulses)
    tile.include_outcomes("value", tie, tie_pulses)

    # The patch's last checks lead from the right side and the bottom to the left side and the top.
    for checks in patch.checks.values():
        tile.include_outcomes("value", checks.grid, [checks.starts[-1] + 1])
    tile.include_outcomes("value", data["X"][1].edge(UP), [tile.last_pulse])
    tile.include_outcomes("value", data["Z"][0].edge(LEFT), [tile.last_pulse])
    tile.include("out_x", "in_x")
    tile.include("out_z", "in_z", "value", "one")

    span, ends = range(end + 1), range(-1, end + 2, end + 2)
    tile.wall(ends, span, LEFT)
    tile.wall(span, ends, UP)
    return tile.tile("enter in Y", **carried_row(code, Y_START))
