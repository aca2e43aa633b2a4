"""Where magic states come from. Everything else asks only for a `MagicSource`.

Today's source is injection, whose states fail at first order in the error rate. Distillation or cultivation would be
another function here.
"""

from __future__ import annotations

from collections.abc import Callable

from ...codes.patch import PatchCode
from ...schedule.interface import carried_row
from ...schedule.tile import Box, Tile
from .cells import SIDES, add_wall, check_grids
from .rounds import LOCAL, MEASURE, OPENING, PREPARE, Checks, Known, RoundsBuilder, Sublattice, layer
from .triangles import data_lines, known_checks

# For a code and a number of rounds: a tile whose patch enters in Rz(angle)|+>, if all its checks are 0.
MagicSource = Callable[[PatchCode, int], Tile]

# A fault near the corner is too close to a logical error to correct, so there the first detectors must be silent.
_CHECKED_SIDE, _CHECKED_ROUNDS = 5, 2
_FRESH, _COUPLE, _HOOK, _ROTATE, _UNHOOK, _READ = range(6)  # the layers of the prelude


def injection(code: PatchCode, rounds: int) -> Tile:
    """Hook injection, after Craig Gidney, fitted to global pulses.

    A patch of distance 2 starts in |+> in the corner. An ancilla takes up its logical Z, which has weight two, is
    rotated, and lets go of it again. So nearly every single fault leaves a mark. The patch then grows to full size.
    """
    tile, last = RoundsBuilder(rounds), code.side - 1
    outer, inner = Sublattice.of(0, last, 0, last), Sublattice.of(1, last, 1, last)
    centre, hook, z_checks = Sublattice.of(1, 1, 1, 1), Sublattice.of(0, 0, 1, 1), Sublattice.of(1, 1, 0, 2)
    for data in (outer, inner):
        tile.operate_in("ZERO", data, _FRESH)  # a failed attempt leaves its patch behind
        tile.data(data)
    for sites in (Sublattice.of(0, 2, 0, 2), hook, z_checks):
        tile.operate_in("PLUS", sites, _FRESH)
    tile.operate_in("ROT_X", hook, _ROTATE, angle=0)
    # In |0> the centre insulates, so the Z checks meet it in the second vertical pulse only.
    for at in (_ROTATE, layer(OPENING, LOCAL)):
        tile.operate_in("H", centre, at)
    for ancillas in (hook, z_checks):
        tile.operate_in("MX", ancillas, _READ)
        tile.operate_in("ZERO", ancillas, layer(OPENING, PREPARE))
    tile.compare(hook, _READ, (0, 0), _READ)
    for basis, line in data_lines(code, corner=3):
        tile.operate_in("PLUS" if basis == "X" else "ZERO", line, layer(OPENING, PREPARE))

    first_reads = {}
    for pauli, grid in check_grids(code).items():
        starts = tile.every_round(pauli == "X")
        tile.measure(Checks(grid, starts, Known.NOTHING, Known.CARRIED))
        first_reads[pauli] = layer(starts[0] + 1, MEASURE)
    for pauli, line in (*known_checks(code), ("X", hook), ("Z", z_checks)):
        tile.compare(line, first_reads[pauli], (0, 0), first_reads[pauli])
    tile.compare(z_checks, first_reads["Z"], (0, 0), _READ)
    for side in SIDES:
        add_wall(tile, last, side)
    for part in "xz":
        tile.include(f"out_{part}", f"in_{part}")
    corner = range(_CHECKED_SIDE)
    tile.checks.append(Box(corner, corner, range(layer(2 * _CHECKED_ROUNDS, MEASURE) + 1)))
    tile.pulses |= {_COUPLE, _HOOK, _UNHOOK}
    return tile.tile("inject", **carried_row(code, "H"))
