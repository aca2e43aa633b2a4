"""The planar XZZX surface code, the five-qubit code's larger relative, on a square patch of sites.

    o Z o Z o        o   data, where x + y is even
    X o X o X        Z   a check that measures Z on the outer data to its left and right, and X above and below
    o Z o Z o        X   likewise, so that it measures X on the outer data

Logical X runs along the top line, and logical Z down the left column.
"""

from __future__ import annotations

from functools import cache

from .grid_code import Area, CheckArea, GridCode

# What a check measures on its neighbours, by their offset.
NEIGHBOURS = {(-1, 0): "Z", (1, 0): "Z", (0, -1): "X", (0, 1): "X"}


class PatchCode(GridCode):
    def __init__(self, distance: int) -> None:
        even, odd = range(0, 2 * distance - 1, 2), range(1, 2 * distance - 1, 2)
        neighbours = tuple((*step, pauli) for step, pauli in NEIGHBOURS.items())
        checks = (CheckArea(Area(odd, even), neighbours), CheckArea(Area(even, odd), neighbours))
        logicals = ((Area(even, range(1)), "X"),), ((Area(range(1), even), "Z"),)
        super().__init__(f"xzzx-{distance}", distance, (Area(even, even), Area(odd, odd)), checks, logicals)

    @property
    def side(self) -> int:
        """Of the square, in sites."""
        return 2 * self.distance - 1


@cache
def patch_code(distance: int) -> PatchCode:
    return PatchCode(distance)
