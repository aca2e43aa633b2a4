"""Builds tiles and sweeps. Every protocol stands on these two classes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from ..machine.layers import BASES, Site
from ..program.classical import Parity
from ..support.arrays import as_ranges, ints
from .control import FrameFlip, If, Measure, Switch, Until, ifs_of
from .stored import NO_ROW, StoredSweep
from .tile import Box, BoxOperation, Operation, Sums, Term, Tile

# An outcome is a layer and a site. In the layer `CARRIED`, it is the value that the check on that site brings in.
Outcome = tuple[int, Site]
Terms = frozenset[Hashable]  # an XOR of signals by name, and of outcomes
NOTHING: Terms = frozenset()
ONE: Terms = frozenset({"one"})

Offset = tuple[int, int, int]


class TileBuilder:
    """Collects a tile's operations in any order, and the logic on their outcomes."""

    def __init__(self) -> None:
        self.pulses: set[int] = set()
        self.signals: dict[str, Terms] = {}
        self.checks: list[str | Box] = []
        self._sites: dict[tuple[int, str], dict[Site, None]] = defaultdict(dict)
        self._angled: list[Operation] = []
        self._boxes: list[BoxOperation] = []
        self._box_signals: dict[str, list[str | Box]] = defaultdict(list)
        # By some sites and an offset to outcomes: the layers of the detectors that hold those.
        self._detectors: dict[tuple[range, range, Offset], set[int]] = defaultdict(set)
        self._odd_detectors: list[Box] = []
        self._carries: dict[tuple[range, range], set[Offset]] = defaultdict(set)

    def add(self, layer: int, action: str, sites: Iterable[Site]) -> None:
        """Actions of one kind in one layer are merged into one operation."""
        self._sites[layer, action] |= dict.fromkeys(sites)

    def add_angle(self, layer: int, action: str, site: Site, sign: str | None = None) -> None:
        """It takes the tile's next angle."""
        self._angled.append(Operation(layer, action, (site,), len(self._angled), sign))

    def add_box(self, action: str, box: Box, angle: int | None = None, sign: str | None = None) -> None:
        if box.size:
            self._boxes.append(BoxOperation(action, box, angle, sign))

    def name(self, terms: Terms) -> str:
        """Of a new signal with these terms."""
        name = f"s{len(self.signals)}"
        self.signals[name] = terms
        return name

    def named(self, terms: Terms) -> Terms:
        """The same value, as one term, so that later signals stay short."""
        return terms if len(terms) < 3 else frozenset({self.name(terms)})

    def include(self, signal: str, *terms: str | Box) -> None:
        """XOR other signals, and all the outcomes in some boxes, into a signal."""
        self._box_signals[signal] += terms

    def detect_in(self, xs: range, ys: range, layer: int, offset: Offset) -> None:
        """The detector that each of these sites has in this layer gets the outcome at this offset from it."""
        if xs and ys:
            self._detectors[xs, ys, offset] ^= {layer}

    def carry_in(self, xs: range, ys: range, offset: Offset) -> None:
        """The check on each of these sites carries on the outcome that is this far from it, in this layer."""
        self._carries[xs, ys] ^= {offset}

    def detect(self, layer: int, site: Site, outcomes: Iterable[Outcome], is_odd: bool = False) -> None:
        """One detector, which is known by this layer and this site. The parity of an odd one's outcomes is 1."""
        if is_odd:
            self._odd_detectors.append(Box.at(layer, site))
        xs, ys, _ = Box.at(layer, site)
        for when, (x, y) in outcomes:
            self.detect_in(xs, ys, layer, (x - site[0], y - site[1], when - layer))

    def carry(self, check: Site, outcomes: Iterable[Outcome]) -> None:
        """The value that one check has as the sweep ends."""
        xs, ys, _ = Box.at(0, check)
        for when, (x, y) in outcomes:
            self.carry_in(xs, ys, (x - check[0], y - check[1], when))

    def operations(self) -> tuple[Operation, ...]:
        """In time order."""
        operations = list(self._angled)
        for (layer, action), sites in self._sites.items():
            # A site that is cleared and prepared in one layer is simply prepared.
            prepared = self._sites.get((layer, "PLUS"), ()) if action == "ZERO" else ()
            if kept := tuple(site for site in sites if site not in prepared):
                operations.append(Operation(layer, action, kept))
        return tuple(sorted(operations, key=lambda operation: operation.layer))

    def tile(self, name: str, ports: Sequence[str] = (), **row: Any) -> Tile:
        """`row` has what the tile `takes` and `gives`, its `start` and its `decoder`."""
        operations = self.operations()
        outcomes = [(op.layer, site) for op in operations if op.action in BASES for site in op.sites]
        numbers: dict[Hashable, int] = {outcome: number for number, outcome in enumerate(outcomes)}
        signals = {signal: _listed(terms, numbers) for signal, terms in self.signals.items()}
        for signal, terms in self._box_signals.items():
            signals[signal] = (*signals.get(signal, ()), *terms)
        offsets_by_box: dict[Box, list[Offset]] = defaultdict(list)
        for (xs, ys, offset), layers in self._detectors.items():
            for run in as_ranges(layers):
                offsets_by_box[Box(xs, ys, run)].append(offset)
        return Tile(
            name,
            operations,
            tuple(sorted(self.pulses)),
            signals,
            tuple(ports),
            checks=tuple(self.checks),
            boxes=tuple(self._boxes),
            detectors=tuple(Sums(box, tuple(offsets)) for box, offsets in offsets_by_box.items()),
            carries=tuple(Sums(Box(*area, range(1)), tuple(sorted(steps))) for area, steps in self._carries.items()),
            odd_detectors=tuple(self._odd_detectors),
            **row,
        )


def _listed(terms: Terms, numbers: dict[Hashable, int]) -> tuple[Term, ...]:
    """The tile's own outcomes by number, any others by their place, and then names."""
    own = sorted(numbers[term] for term in terms if term in numbers)
    others = sorted(term for term in terms if isinstance(term, tuple) and term not in numbers)
    return (*own, *(Box.at(*outcome) for outcome in others), *sorted(term for term in terms if isinstance(term, str)))


class TileSet:
    """Makes each tile once, when it is first needed."""

    def __init__(self) -> None:
        self.tiles: list[Tile] = []
        self._indices: dict[Hashable, int] = {}

    def index(self, make: Callable[..., Tile], *arguments: Hashable) -> int:
        key = (make, arguments)
        index = self._indices.get(key)
        if index is None:
            index = self._indices[key] = len(self.tiles)
            self.tiles.append(make(*arguments))
        return index


class SweepBuilder:
    """One sweep, a placement at a time. Tiles that are given the same signal number as a port share that signal."""

    def __init__(self) -> None:
        self.flips: list[FrameFlip] = []
        self.measures: list[Measure] = []
        self.ifs: list[If] = []
        self.until: Until | None = None
        self._placements: list[int] = []
        self._ports: list[int] = []
        self._angles: list[float] = []
        self._switches: list[Switch] = []
        self._signals = 0

    def __len__(self) -> int:
        return len(self._placements) // 4

    def new_signal(self) -> int:
        self._signals += 1
        return self._signals - 1

    def place(
        self, tile: int, x: int, y: int, ports: Sequence[int] = (), angles: Sequence[float] = (), row: int = NO_ROW
    ) -> None:
        self._placements += (tile, x, y, row)
        self._ports += ports
        self._angles += angles

    def add_angles(self, angles: Sequence[float]) -> None:
        """More for the latest placement."""
        self._angles += angles

    def switch_last(self, angles: Sequence[float], when: Parity) -> None:
        """Give the latest angles other values, for when a condition holds."""
        for slot, angle in enumerate(angles, len(self._angles) - len(angles)):
            if angle != self._angles[slot]:
                self._switches.append(Switch(slot, angle, when))

    def finish(self) -> StoredSweep:
        return StoredSweep(
            ints(self._placements).reshape(-1, 4),
            ints(self._ports),
            np.array(self._angles, float),
            tuple(self.measures),
            (*ifs_of(self._switches), *self.ifs),
            tuple(self.flips),
            self.until,
        )
