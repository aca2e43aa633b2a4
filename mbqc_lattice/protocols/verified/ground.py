"""Where the rows of `verified` stand, and the ways that their bridges take between them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...machine.device import Device
from ...machine.layers import Site
from ...planning.row_order import linked_pairs
from ...planning.variant import Variant
from ...routing.floor import Unroutable, clear_origins, first_fit
from ...routing.placer import WeightedLink, length_of, place, weighted
from .block import DATA, HEIGHT, LEFT, SITES, TOP, WIDTH, WORKING, beside, exits_of
from .gadgets import BRIDGES, ENDS, LOWER, UPPER

# A bridge shares no insulator with a block, or one flip would put two errors on it. So a way past takes three sites.
_GAP = 3
_FURTHER_GAPS = (0, 1, 2, 4)  # to get round dead sites
_MOVES = 100  # for each row, by the placer
_TOO_NEAR = frozenset(SITES | beside(SITES))


class Bridge(NamedTuple):
    path: tuple[Site, ...]  # from the upper row's qubit to the lower row's, without those
    insulators: tuple[Site, ...]


def column_for(rows: int) -> Device:
    """One under another, with a way down the right side."""
    return Device(WIDTH + (_GAP - 1) * (rows > 1), rows * (HEIGHT + _GAP) - _GAP)


def square_for(rows: int) -> Device:
    """An open lattice with room for the rows in two dimensions, and for ways round them."""
    side = math.ceil(1.5 * math.sqrt(rows * (WIDTH + _GAP) * (HEIGHT + _GAP))) + WIDTH + HEIGHT
    return Device(side, side)


def _clear_corners(device: Device, rows: int) -> np.ndarray:
    """By y and x: whether a row with its corner there has its working sites alive, and a way out for its links."""
    linked = {qubit for end in ENDS.values() for qubit in end.qubits} if rows > 1 else set()
    exits = {exits_of(qubit, distance)[0] for qubit in linked for distance in range(1, _GAP + 1)}
    alive = {(x - LEFT, y - TOP) for x, y in WORKING | exits}
    return clear_origins(device, alive, column_for(rows).width, HEIGHT)


def grounds_on(device: Device, rows: int) -> Iterator[Ground]:
    """Ways to place the rows, from the tightest. They run down one column and up the next."""
    clear = _clear_corners(device, rows)
    for more in _FURTHER_GAPS:
        if more:
            # A bridge may have to leave a row upwards at the top of a column, or downwards at its foot.
            clear[: _GAP - 1] = clear[-_GAP + 1 :] = False
        width, height = WIDTH + _GAP + more, HEIGHT + _GAP + more
        squarish = max(height, round(1.5 * math.sqrt(rows * width * height)))
        corners = first_fit(clear[:squarish].copy(), width, height, rows) or first_fit(
            clear.copy(), width, height, rows
        )
        if corners:
            yield Ground(device, [(x - LEFT, y - TOP) for x, y in corners])


def ground_around(pins: Mapping[int, Site], variant: Variant, device: Device | None) -> Ground:
    """With some rows' corners given."""
    rows, (width, height) = variant.program.interface.wires, (WIDTH + _GAP, HEIGHT + _GAP)
    if device is None:
        spare = square_for(rows - len(pins) + 1).width
        device = Device(max(x for x, _ in pins.values()) + spare, max(y for _, y in pins.values()) + spare)
    free = _clear_corners(device, rows)
    for row, (x, y) in pins.items():
        if y >= len(free) or x >= free.shape[1] or not free[y, x]:
            raise InputError(f"the place of {variant.name_of(row)} needs a site that is dead, or outside the device")
    for (row, (x, y)), (other, (a, b)) in combinations(pins.items(), 2):
        if abs(x - a) < width and abs(y - b) < height:
            names = f"{variant.name_of(row)} and {variant.name_of(other)}"
            raise InputError(f"the places of {names} must be {width} columns or {height} lines apart")
    for x, y in pins.values():
        free[max(0, y - height + 1) : y + height, max(0, x - width + 1) : x + width] = False
    free[: _GAP - 1] = False
    slots = first_fit(free, width, height, rows - len(pins))
    if slots is None:
        raise InputError("with the qubits at these places, the device has no room for the others")
    corners = place(rows, weighted(linked_pairs(variant.program).tolist()), slots, pinned=pins, moves=_MOVES)
    return Ground(device, [(x - LEFT, y - TOP) for x, y in corners])


class Ground:
    def __init__(self, device: Device, origins: Sequence[Site]) -> None:
        self.device = device
        self.origins = origins
        self._closed = {(x + dx, y + dy) for x, y in origins for dx, dy in _TOO_NEAR}
        self._links: dict[tuple[int, int], list[Bridge]] = {}
        self._taken: dict[int, list[set[Site]]] = defaultdict(lambda: [set() for _ in BRIDGES])

    def arrangements(self, links: Sequence[WeightedLink]) -> Iterator[Ground]:
        """The same places: given out by these links if they span several columns, and then in the rows' own order."""
        if len({x for x, _ in self.origins}) > 1:
            origins = place(len(self.origins), links, self.origins, moves=_MOVES)
            if length_of(links, origins) < length_of(links, self.origins):
                yield Ground(self.device, origins)
        yield self

    def dead_insulators(self, row: int) -> frozenset[Site]:
        dead = self.device.dead
        return frozenset(site for site in (SITES if dead else ()) if self._placed(row, site) in dead)

    def forget_sweeps(self) -> None:
        self._taken.clear()

    def admit(self, sweep: int, upper: int, lower: int) -> bool:
        """Take a link into a sweep, unless in some round its bridge would touch another's."""
        rounds = list(zip(self._taken[sweep], self.bridges(upper, lower), strict=True))
        if any(not taken.isdisjoint(bridge.path) for taken, bridge in rounds):
            return False
        for taken, bridge in rounds:
            taken.update(bridge.path, bridge.insulators)
        return True

    def bridges(self, upper: int, lower: int) -> list[Bridge]:
        if (upper, lower) not in self._links:
            qubits = ((ENDS[UPPER].qubits[first], ENDS[LOWER].qubits[second]) for first, second in BRIDGES)
            self._links[upper, lower] = [self._bridge((upper, first), (lower, second)) for first, second in qubits]
        return self._links[upper, lower]

    def _placed(self, row: int, site: Site) -> Site:
        return self.origins[row][0] + site[0], self.origins[row][1] + site[1]

    def _is_usable(self, site: Site) -> bool:
        return 0 <= site[0] < self.device.width and 0 <= site[1] < self.device.height and site not in self.device.dead

    def _bridge(self, *ends: tuple[int, int]) -> Bridge:
        """A shortest way never touches itself, so it can stay live through both pulses."""
        start, goal = (self._placed(row, DATA[qubit]) for row, qubit in ends)
        exits = {
            self._placed(row, site) for row, qubit in ends for distance in (1, 2) for site in exits_of(qubit, distance)
        }
        came_from, frontier = {goal: goal}, [goal]
        for site in frontier:
            for step in sorted(beside([site])):
                if step not in came_from and (step == start or step in exits or step not in self._closed):
                    came_from[step] = site
                    frontier += [step] if self._is_usable(step) else []
            if start in came_from:
                break
        else:
            raise Unroutable
        path = [came_from[start]]
        while came_from[path[-1]] != goal:
            path.append(came_from[path[-1]])
        return Bridge(tuple(path), tuple(sorted(filter(self._is_usable, beside(path) - {start, goal, *path}))))
