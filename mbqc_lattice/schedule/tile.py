"""`Tile`: a piece of a sweep on relative sites, which a schedule stores once and places many times.

An operation acts on a list of sites in one layer, or on a box. Boxes suit what repeats over sites and rounds, since
their size in memory does not depend on how often it repeats.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product, starmap
from typing import NamedTuple

import numpy as np

from ..machine.layers import BASES, Site
from ..support.arrays import Ints
from .interface import RowInterface

# A signal whose name starts like this marks a hub that is measured in a fixed basis. Only pictures use it.
HUB_PREFIX = "hub"
# In place of a layer: not an outcome, but the value that the check on that site had when the sweep began.
CARRIED = -1


class Box(NamedTuple):
    """Every combination of a column, a line and a layer from these ranges."""

    xs: range
    ys: range
    layers: range

    @classmethod
    def at(cls, layer: int, site: Site) -> Box:
        return cls(range(site[0], site[0] + 1), range(site[1], site[1] + 1), range(layer, layer + 1))

    @property
    def size(self) -> int:
        return len(self.xs) * len(self.ys) * len(self.layers)

    def points(self) -> Ints:
        """One x, y and layer on each line."""
        points = np.empty((len(self.layers), len(self.ys), len(self.xs), 3), np.int64)
        for axis, (values, shape) in enumerate(zip(self, ((-1,), (-1, 1), (-1, 1, 1)), strict=True)):
            points[..., axis] = np.arange(values.start, values.stop, values.step).reshape(shape)
        return points.reshape(-1, 3)


# A signal's name; the number of one of the measurements in the tile's `operations`; or all the outcomes in a box.
Term = str | int | Box


@dataclass(frozen=True)
class Operation:
    layer: int
    action: str
    sites: tuple[Site, ...]
    angle: int | None = None  # which of the placement's angles
    sign: str | None = None  # the signal that negates it


class BoxOperation(NamedTuple):
    action: str
    box: Box
    angle: int | None = None
    sign: str | None = None


class Sums(NamedTuple):
    """At each point of the box, the XOR of the outcomes that lie at these offsets from it.

    All sums that the tiles of a sweep have at one point add up to one detector, or to one carried value.
    """

    box: Box
    offsets: tuple[tuple[int, int, int], ...]


class AngledSite(NamedTuple):
    layer: int
    site: Site
    action: str
    slot: int


@dataclass(frozen=True)
class TileDecoder:
    syndrome: tuple[str, ...]
    outputs: tuple[str, ...]
    table: Mapping[int, int]

    @cached_property
    def entries(self) -> tuple[tuple[int, int], ...]:
        return tuple(self.table.items())


@dataclass(frozen=True, eq=False)
class Tile:
    """Operations on sites, and the signals made from their outcomes. docs/schedule-format.md explains each field."""

    name: str
    operations: tuple[Operation, ...]
    pulses: tuple[int, ...]  # the pulse layers that it needs
    signals: Mapping[str, tuple[Term, ...]] = field(default_factory=dict)
    ports: tuple[str, ...] = ()  # signals shared with other tiles; each tile XORs its terms in
    takes: RowInterface | None = None
    gives: RowInterface | None = None
    start: str | None = None  # if its row is new: the Clifford gate that makes the row's state from |0>
    decoder: TileDecoder | None = None
    checks: tuple[str | Box, ...] = ()  # signals, and boxes of detectors, that an `Until` needs to be 0
    boxes: tuple[BoxOperation, ...] = ()
    detectors: tuple[Sums, ...] = ()
    carries: tuple[Sums, ...] = ()  # the value that each check of a row has when the sweep ends
    odd_detectors: tuple[Box, ...] = ()  # those at these points have the constant 1 among their terms

    @property
    def reads(self) -> tuple[Site, ...]:
        return self.takes.sites if self.takes else ()

    @property
    def writes(self) -> tuple[Site, ...]:
        return self.gives.sites if self.gives else ()

    @property
    def enters(self) -> bool:
        return self.start is not None

    @property
    def enters_nowhere(self) -> bool:
        """Whether its new row comes from no site, and has only a logical frame."""
        return bool(self.takes and self.takes.is_nowhere)

    @property
    def comes_from_preparations(self) -> bool:
        """Whether its new row is a bare qubit with no site to enter at. It may end in any state, or be read at once."""
        return self.enters and not self.takes and len(self.writes) <= 1

    @property
    def has_row(self) -> bool:
        return bool(self.takes or self.gives or self.enters)

    @property
    def interfaces(self) -> list[RowInterface]:
        return [interface for interface in (self.takes, self.gives) if interface]

    @cached_property
    def angled_sites(self) -> list[AngledSite]:
        found = []
        for op in self.operations:
            if op.angle is not None:
                found += [AngledSite(op.layer, site, op.action, op.angle) for site in op.sites]
        for action, box, slot, _ in self.boxes:
            if slot is not None:
                found += [AngledSite(layer, (x, y), action, slot) for x, y, layer in box.points().tolist()]
        return found

    @cached_property
    def angles(self) -> int:
        slots = [op.angle for op in self.operations] + [op.angle for op in self.boxes]
        return max((slot + 1 for slot in slots if slot is not None), default=0)

    @cached_property
    def listed_measurements(self) -> int:
        """Those that a term can name by their number."""
        return sum(len(op.sites) for op in self.operations if op.action in BASES)

    @cached_property
    def measurements(self) -> int:
        return self.listed_measurements + sum(op.box.size for op in self.boxes if op.action in BASES)

    @cached_property
    def busy_layers(self) -> frozenset[int]:
        """The layers in which the tile does something."""
        listed = (op.layer for op in self.operations if op.sites)
        return frozenset(self.pulses).union(listed, *(op.box.layers for op in self.boxes))

    @cached_property
    def adaptive_layers(self) -> frozenset[int]:
        """The layers in which it has an angle whose sign a signal sets."""
        listed = (op.layer for op in self.operations if op.angle is not None)
        return frozenset(listed).union(*(op.box.layers for op in self.boxes if op.sign))

    @property
    def sites(self) -> set[Site]:
        sites = {site for op in self.operations for site in op.sites}
        return sites.union(self.reads, self.writes, *(product(op.box.xs, op.box.ys) for op in self.boxes))

    @cached_property
    def bounds(self) -> tuple[int, int, int, int]:
        """The least x and y, then the greatest."""
        sites = [site for op in self.operations for site in op.sites]
        sites += [(op.box.xs[end], op.box.ys[end]) for op in self.boxes for end in (0, -1)]
        xs, ys = zip(*([*sites, *self.reads, *self.writes] or [(0, 0)]), strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    @cached_property
    def expanded_size(self) -> int:
        """The operations and terms that it has when written out."""
        size = sum(len(op.sites) for op in self.operations) + sum(op.box.size for op in self.boxes)
        for terms in self.signals.values():
            size += len(terms) + sum(term.size for term in terms if isinstance(term, Box))
        size += sum(box.size for box in self.odd_detectors)
        return size + sum(box.size * len(offsets) for box, offsets in self.detectors + self.carries)

    @cached_property
    def fixed_hubs(self) -> list[tuple[int, Site]]:
        """The layer and the site of each measurement that a signal marks as a hub's."""
        outcomes = [(op.layer, site) for op in self.operations if op.action in BASES for site in op.sites]
        marks = (terms for name, terms in self.signals.items() if name.startswith(HUB_PREFIX))
        return [outcomes[term] for terms in marks for term in terms if isinstance(term, int)]

    @property
    def given_signals(self) -> list[str]:
        """The signals that the tile reads and cannot define."""
        frame = self.takes.frame_names("in") if self.takes else []
        return ["one", *frame, *(self.decoder.outputs if self.decoder else ())]

    def renamed(self, name: str) -> Tile:
        return replace(self, name=name)

    def mirrored(self, name: str, width: int) -> Tile:
        return self._moved(lambda x, y: (width - 1 - x, y)).renamed(name)

    def shifted(self, dx: int, dy: int) -> Tile:
        return self._moved(lambda x, y: (x + dx, y + dy))

    def _moved(self, move: Callable[[int, int], Site]) -> Tile:
        """For a tile with no boxes."""
        operations = tuple(replace(op, sites=tuple(starmap(move, op.sites))) for op in self.operations)
        takes, gives = (interface and interface.moved(move) for interface in (self.takes, self.gives))
        return replace(self, operations=operations, takes=takes, gives=gives)
