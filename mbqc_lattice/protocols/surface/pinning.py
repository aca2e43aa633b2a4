"""A floor on which some patches have the homes that the user gave them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import combinations, product

import numpy as np

from ...errors import InputError
from ...machine.device import Device
from ...machine.layers import Site
from ...planning.row_order import linked_pairs
from ...planning.variant import Variant
from ...routing.placer import place, weighted
from .floor import MARGIN, Cell, Floor, beside, clear_origins


def floor_around(pins: Mapping[int, Site], variant: Variant, device: Device | None, pitch: int) -> Floor:
    """The first pin sets where the grid of cells lies."""
    rows, first = variant.program.interface.wires, next(iter(pins.values()))
    left, top = ((coordinate - 1) % pitch + 1 for coordinate in first)
    homes = {row: ((x - left) // pitch, (y - top) // pitch) for row, (x, y) in pins.items()}
    reach = 2 * math.ceil(math.sqrt(rows - len(pins))) + MARGIN
    xs, ys = (range(max(0, min(part) - reach), max(part) + reach + 1) for part in zip(*homes.values(), strict=True))
    usable = set(product(xs, ys))
    if device:
        clear = clear_origins(device, pitch)[top - 1 :: pitch, left - 1 :: pitch]
        usable &= {(x, y) for y, x in np.argwhere(clear).tolist()}
    for row, (x, y) in pins.items():
        if (x - left) % pitch or (y - top) % pitch:
            nearest = [start + pitch * round((given - start) / pitch) for given, start in ((x, left), (y, top))]
            cause = f"patches stand on a grid with {pitch} sites to a step, on which {nearest} is the nearest place"
            raise InputError(f"{variant.name_of(row)} cannot be at {[x, y]}: {cause}")
        if homes[row] not in usable:
            cause = "or the line of insulators round it, needs a site that is dead or outside the lattice"
            raise InputError(f"the patch of {variant.name_of(row)}, {cause}")
    for (row, home), (other, second) in combinations(homes.items(), 2):
        if second in beside(home):
            names = f"{variant.name_of(row)} and {variant.name_of(other)}"
            raise InputError(f"the places of {names} must be {2 * pitch} sites apart, to leave room for a bus")
    slots = _free_homes(usable, list(homes.values()))[: rows - len(pins)]
    if len(slots) < rows - len(pins):
        raise InputError("with the qubits at these places, the device has no room for the others")
    cells = place(rows, weighted(linked_pairs(variant.program).tolist()), slots, pinned=homes)
    return Floor(tuple(cells), frozenset(usable.difference(cells)), (left, top))


def _free_homes(usable: set[Cell], pinned: list[Cell]) -> list[Cell]:
    """Every other cell, with corridors all round. The nearest to the pins come first."""

    def distance(cell: Cell) -> int:
        return min(max(abs(cell[0] - x), abs(cell[1] - y)) for x, y in pinned)

    in_step = (cell for cell in usable if (cell[0] - pinned[0][0]) % 2 == (cell[1] - pinned[0][1]) % 2 == 0)
    free = (cell for cell in in_step if distance(cell) > 1 and usable.issuperset(beside(cell)))
    return sorted(free, key=lambda cell: (distance(cell), cell))
