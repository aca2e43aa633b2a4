"""The floor: a grid of cells, with a home for each row's patch, and corridors between the homes for buses."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, product
from typing import NamedTuple

import numpy as np

from ...machine.device import Device
from ...support.arrays import component_labels, ints
from .cells import OTHER_PAULI, SIDES, pauli_at

Cell = tuple[int, int]
Paths = dict[Cell, tuple[int, Cell | None]]
_OFFSETS_TRIED = 4
_PLACES_TRIED = 8
MARGIN = 3  # cells round the homes that buses and |Y> states may use


def beside(cell: Cell, pauli: str | None = None) -> list[Cell]:
    """The cells from which a bus can meet this Pauli of a patch here; with none, all four."""
    return [(cell[0] + side[0], cell[1] + side[1]) for side in SIDES if pauli in (None, pauli_at(side))]


def block_at(cell: Cell) -> list[Cell]:
    """The 2 x 2 cells that preparing |Y> here takes."""
    return [(cell[0] + dx, cell[1] + dy) for dy, dx in product(range(2), repeat=2)]


class Route(NamedTuple):
    """A gate goes through a helper patch, which one bus meets on one Pauli, and then another bus on the other."""

    helper: Cell
    first_pauli: str
    buses: tuple[list[Cell], list[Cell]]  # each from its row to the helper


class MagicRoute(NamedTuple):
    magic: Cell
    y_state: Cell
    buses: tuple[list[Cell], list[Cell]]  # from the row to the magic state, and from there to the |Y> state


@dataclass(frozen=True)
class Floor:
    homes: tuple[Cell, ...]
    corridors: frozenset[Cell]
    origin: tuple[int, int] = (1, 1)  # the first site of the cell (0, 0)

    @cached_property
    def _neighbours(self) -> dict[Cell, list[Cell]]:
        return {cell: [other for other in beside(cell) if other in self.corridors] for cell in self.corridors}

    def paths(self, start: Cell, pauli: str, taken: Collection[Cell]) -> Paths:
        """Each cell that a bus from this Pauli of a patch can reach, nearest first: its length, and the cell before."""
        ports = [cell for cell in beside(start, pauli) if cell in self.corridors and cell not in taken]
        reached: Paths = dict.fromkeys(ports, (1, None))
        neighbours = self._neighbours
        for cell in ports:
            length = reached[cell][0] + 1
            for other in neighbours[cell]:
                if other not in reached and other not in taken:
                    reached[other] = (length, cell)
                    ports.append(other)
        return reached

    def bus(
        self, start: Cell, pauli: str, helper: Cell, helper_pauli: str | None, taken: Collection[Cell]
    ) -> list[Cell] | None:
        """The shortest one from a patch to a helper."""
        return _traced(self.paths(start, pauli, {*taken, helper}), helper, helper_pauli)

    def _bus_among(
        self, paths: Paths, start: Cell, pauli: str, helper: Cell, helper_pauli: str | None, taken: Collection[Cell]
    ) -> list[Cell] | None:
        """Like `bus`, from known paths. It searches again only if the best of them runs through the helper."""
        direct = _traced(paths, helper, helper_pauli)
        return self.bus(start, pauli, helper, helper_pauli, taken) if direct and helper in direct else direct

    def route(self, ends: tuple[tuple[int, str], tuple[int, str]], taken: tuple[set[Cell], set[Cell]]) -> Route | None:
        """For two rows with their Paulis, in this sweep and the next, in which those cells are taken."""
        if not all(
            any(c in self.corridors and c not in busy for c in beside(self.homes[row], pauli))
            for (row, pauli), busy in zip(ends, taken, strict=True)
        ):
            return None
        starts = [(self.homes[row], pauli) for row, pauli in ends]
        first, second = (self.paths(*start, busy) for start, busy in zip(starts, taken, strict=True))
        options = []
        for x, y in first.keys() & second.keys():
            across, down = ((x - 1, y), (x + 1, y)), ((x, y - 1), (x, y + 1))
            for pauli, near, far in (("Z", across, down), ("X", down, across)):
                lengths = [first[a][0] + second[b][0] for a in near if a in first for b in far if b in second]
                options += [(min(lengths), (x, y), pauli)] if lengths else []
        best: Route | None = None
        # Those lengths may be of paths through the helper's own cell, so they are only lower bounds.
        for least, helper, pauli in sorted(options):
            if best and least >= sum(map(len, best.buses)):
                break
            buses = []
            for end, paths, busy, side in zip(starts, (first, second), taken, (pauli, OTHER_PAULI[pauli]), strict=True):
                buses.append(self._bus_among(paths, *end, helper, side, busy))
            if buses[0] and buses[1] and (best is None or len(buses[0]) + len(buses[1]) < sum(map(len, best.buses))):
                best = Route(helper, pauli, (buses[0], buses[1]))
        return best

    def block_for(self, row: int, pauli: str, taken: Collection[Cell], waiting: Collection[Cell]) -> Cell | None:
        """The nearest free block whose patch a bus can reach afterwards, past the patches that are `waiting`."""
        for cell in self.paths(self.homes[row], pauli, waiting):
            is_free = all(c in self.corridors and c not in taken for c in block_at(cell))
            # Not on the row's own doorstep, where it would take a detour to reach.
            if (
                is_free
                and cell not in beside(self.homes[row])
                and self.bus(self.homes[row], pauli, cell, None, waiting)
            ):
                return cell
        return None

    def places_beside(self, row: int, pauli: str, taken: Sequence[set[Cell]]) -> Iterator[tuple[Cell, list[Cell]]]:
        """Cells that stay free through these sweeps, nearest first, each with a bus to its Z in the first."""
        home = self.homes[row]
        reached = self.paths(home, pauli, taken[0])
        for cell in dict.fromkeys(cell for end in reached for cell in beside(end, "Z")):
            is_free = cell in self.corridors and not any(cell in busy for busy in taken)
            if is_free and (bus := self._bus_among(reached, home, pauli, cell, "Z", taken[0])):
                yield cell, bus

    @cached_property
    def _blocks(self) -> list[Cell]:
        return [cell for cell in sorted(self.corridors) if self.corridors.issuperset(block_at(cell))]

    def magic_route(self, row: int, pauli: str, taken: Sequence[set[Cell]]) -> MagicRoute | None:
        """For a T gate, in three sweeps in which those cells are taken."""
        blocks = [cell for cell in self._blocks if taken[0].isdisjoint(block_at(cell)) and cell not in taken[1]]
        routes: list[MagicRoute] = []
        for tried, (magic, first_bus) in enumerate(self.places_beside(row, pauli, taken) if blocks else ()):
            # On a busy floor it is quicker to wait. On an empty one, only a full search shows that there is no way.
            if tried >= _PLACES_TRIED and (routes or any(taken)):
                break
            reached = self.paths(magic, "X", {*taken[1], magic})
            free = [cell for cell in blocks if cell in reached and {magic, *first_bus}.isdisjoint(block_at(cell))]
            for y_state in sorted(free, key=lambda cell: reached[cell][0]):
                if second_bus := self._bus_among(reached, magic, "X", y_state, None, {*taken[1], magic}):
                    routes.append(MagicRoute(magic, y_state, (first_bus, second_bus)))
                    break
        # The first bus lasts twice as long, since it shares its sweep with the twist.
        return min(routes, key=lambda route: 2 * len(route.buses[0]) + len(route.buses[1]), default=None)


def _traced(paths: Paths, helper: Cell, pauli: str | None) -> list[Cell] | None:
    ends = [cell for cell in beside(helper, pauli) if cell in paths]
    if not ends:
        return None
    bus = [min(ends, key=lambda cell: paths[cell][0])]
    while before := paths[bus[-1]][1]:
        bus.append(before)
    return bus[::-1]


def _as_snake(cells: Collection[Cell]) -> tuple[Cell, ...]:
    """Along one line and back along the next, so that consecutive rows are neighbours."""
    return tuple(sorted(cells, key=lambda cell: (cell[1], cell[0] if cell[1] // 2 % 2 == 0 else -cell[0])))


def open_floor(rows: int) -> Floor:
    """A square of homes with corridors all round, and room on the right for |Y> states."""
    across = math.ceil(math.sqrt(rows))
    down = math.ceil(rows / across)
    homes = _as_snake([(2 * x + 1, 2 * y + 1) for x in range(across) for y in range(down)])[:rows]
    return Floor(homes, frozenset(product(range(2 * across + MARGIN), range(2 * max(2, down) + 1))).difference(homes))


def clear_origins(device: Device, pitch: int) -> np.ndarray:
    """By y and x: whether a cell whose walls start there has no dead site, its walls included."""
    clear = np.ones((max(0, device.height - pitch), max(0, device.width - pitch)), bool)
    for x, y in device.dead:
        clear[max(0, y - pitch) : y + 1, max(0, x - pitch) : x + 1] = False
    return clear


def floors_on(device: Device, pitch: int, rows: int) -> Iterator[Floor]:
    """Grids with few cells spoilt by dead sites, and on each a few ways to choose the homes."""
    clear = clear_origins(device, pitch)
    offsets = sorted(product(range(pitch), repeat=2), key=lambda at: -int(clear[at[1] :: pitch, at[0] :: pitch].sum()))
    for left, top in offsets[:_OFFSETS_TRIED]:
        usable = {(x, y) for y, x in np.argwhere(clear[top::pitch, left::pitch]).tolist()}
        for parity in ((1, 1), (0, 0), (1, 0), (0, 1)):
            if homes := _homes_among(usable, parity, rows):
                xs, ys = (range(min(part) - MARGIN, max(part) + MARGIN + 1) for part in zip(*homes, strict=True))
                yield Floor(
                    homes, frozenset(usable.intersection(product(xs, ys)).difference(homes)), (left + 1, top + 1)
                )


def _homes_among(usable: set[Cell], parity: tuple[int, int], rows: int) -> tuple[Cell, ...] | None:
    """Close together, and each with both of its Paulis on the largest network of corridors."""
    candidates = {(x, y) for x, y in usable if (x % 2, y % 2) == parity}
    corridors = {cell: number for number, cell in enumerate(sorted(usable - candidates))}
    steps = [(corridors[cell], corridors[other]) for cell in corridors for other in beside(cell) if other in corridors]
    labels = component_labels(len(corridors), ints(steps).reshape(-1, 2))
    reached = set(compress(corridors, labels == np.bincount(labels, minlength=1).argmax()))
    served = [cell for cell in candidates if all(reached.intersection(beside(cell, pauli)) for pauli in "XZ")]
    if len(served) < rows:
        return None
    x0, y0 = np.mean(served, axis=0)
    return _as_snake(sorted(served, key=lambda cell: (max(abs(cell[0] - x0), abs(cell[1] - y0)), cell))[:rows])
