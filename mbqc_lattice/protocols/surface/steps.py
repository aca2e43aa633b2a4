"""A sweep of lattice surgery in terms of cells, before any site or layer is chosen."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...program.classical import Parity
from ...schedule.control import FrameFlip
from .floor import Cell
from .tracking import Read, Rotate


class Merge(NamedTuple):
    """One bus, between a row and a helper."""

    row: int
    helper: int
    bus: list[Cell]
    variable: int


@dataclass
class Step:
    cells: dict[int, Cell] = field(default_factory=dict)  # of each patch that is there, by row
    taken: set[Cell] = field(default_factory=set)  # the corridor cells in use
    flips: list[FrameFlip] = field(default_factory=list)
    enters: dict[int, str] = field(default_factory=dict)
    twists: list[int] = field(default_factory=list)  # the helpers that enter in |Y>
    magic: list[int] = field(default_factory=list)  # the helpers that enter in T|+>
    merges: list[Merge] = field(default_factory=list)
    reads: dict[int, Read] = field(default_factory=dict)
    in_z_when: dict[int, Parity] = field(default_factory=dict)  # helpers whose readout is in X, unless this is 1
    rotations: dict[int, Rotate] = field(default_factory=dict)  # helpers that are rotated as they are read
    waits: bool = False  # for the decoder

    @property
    def has_rounds(self) -> bool:
        """Patches that are only read need none."""
        return bool(self.enters or self.twists or self.magic or self.merges or self.waits)

    @property
    def cells_used(self) -> set[Cell]:
        return self.taken.union(self.cells.values())


def side_towards(cell: Cell, other: Cell) -> tuple[int, int]:
    return other[0] - cell[0], other[1] - cell[1]


def with_magic_made_apart(steps: Iterable[Step]) -> Iterator[Step]:
    """Magic states get a sweep before the one that uses them. All else waits in it, so that it can be repeated."""
    for step in steps:
        if not step.magic:
            yield step
            continue
        cells = {row: cell for row, cell in step.cells.items() if row not in step.enters and row not in step.twists}
        yield Step(cells, flips=[flip for flip in step.flips if flip.row in cells], magic=step.magic)
        yield replace(step, flips=[flip for flip in step.flips if flip.row not in cells], magic=[])
