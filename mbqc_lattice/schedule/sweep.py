"""A sweep written out in full: what every site gets in every layer, and the classical logic on its outcomes.

This is all that the verifier, the simulator and the exports see. The logic is made of signals. A signal is one
bit, such as an outcome or the sign of an angle, and each has a number within its sweep.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import CheckError
from ..machine.layers import Layer
from ..program.classical import Parity
from ..support.arrays import Flags, Floats, Ints, gather, ints, odd_keys
from .control import FrameFlip, Measure, Until
from .interface import RowInterface
from .tile import Tile

ONE = 0  # the signal that is always 1
NO_SIGNAL = -1
_SHALLOW = 12  # levels of signals that are made of others


@dataclass(frozen=True, eq=False)
class SweepLayer(Layer):
    """A layer, with each site's angle and signals."""

    outcomes: Ints  # the signal that a measurement sets
    signs: Ints  # the signal that negates the angle; NO_SIGNAL where the action has no angle
    angles: Floats
    switches: Mapping[int, tuple[Parity, float]]  # site -> a condition, and the angle to use instead


class Decoder(NamedTuple):
    """A look-up table from syndrome signals to output signals, as bit masks. Missing entries are 0."""

    syndrome: tuple[int, ...]
    outputs: tuple[int, ...]
    table: tuple[tuple[int, int], ...]


class RowStep(NamedTuple):
    """What a sweep claims to do with one row. A frame is a run of signals, whose meaning its interface gives."""

    row: int
    tile: Tile
    origin: int  # the site where the tile is placed
    reads: tuple[int, ...]  # the block that holds the row before, or the one site where it enters, or nothing
    writes: tuple[int, ...]  # the block that holds it after; empty if it is read out
    frame_in: int
    frame_out: int
    readout: Measure | None  # the measurement with which it leaves
    decoder: Decoder | None

    @property
    def enters(self) -> bool:
        return self.tile.enters

    @property
    def takes(self) -> RowInterface | None:
        return self.tile.takes

    @property
    def gives(self) -> RowInterface | None:
        return self.tile.gives

    @property
    def bits_in(self) -> range:
        return range(self.frame_in, self.frame_in + (self.takes.frame_size if self.takes else 0))

    @property
    def bits_out(self) -> range:
        return range(self.frame_out, self.frame_out + (self.gives.frame_size if self.gives else 0))

    @property
    def site(self) -> int:
        """Where a message about the row points."""
        return (*self.reads[:1], *self.writes[:1], self.origin)[0]

    @property
    def has_logical_z(self) -> bool:
        """A row that enters as a whole block is in |+>, and nothing is claimed for its Z."""
        return bool(self.reads) or self.tile.comes_from_preparations

    @property
    def entry(self) -> tuple[int, ...]:
        """The site where the row enters, if it enters as a bare |+>."""
        return self.reads if self.enters else ()


@dataclass(frozen=True, eq=False)
class Signals:
    """Each signal is a leaf (1, an outcome, a frame bit, a decoder output) or an XOR of others."""

    is_leaf: Flags
    starts: Ints
    terms: Ints

    def __len__(self) -> int:
        return len(self.is_leaf)

    def leaves(self, owners: Ints, signals: Ints) -> tuple[Ints, Ints]:
        """Expand each owner's XOR of signals into leaves: (owners, leaves), sorted."""
        size, done = len(self), [ints([])]
        for depth in range(size + _SHALLOW + 1):
            leaf = self.is_leaf[signals]
            done.append(owners[leaf] * size + signals[leaf])
            if len(done[-1]) == len(leaf):
                return np.divmod(odd_keys(np.concatenate(done)), size)
            owners, signals = owners[~leaf], signals[~leaf]
            # Signals that cancel in pairs would multiply at every level, but looking for them is slow.
            if len(signals) > size or depth >= _SHALLOW:
                owners, signals = np.divmod(odd_keys(owners * size + signals), size)
            parent, term = gather(self.starts, signals)
            owners, signals = owners[parent], self.terms[term]
        raise CheckError("a signal is defined in terms of itself")


class Detectors(NamedTuple):
    """Parities that are 0 unless there was a fault. Each has a signal, and a site and a layer to be known by."""

    signals: Ints
    sites: Ints
    layers: Ints


@dataclass(frozen=True, eq=False)
class Sweep:
    index: int
    flips: tuple[FrameFlip, ...]  # applied before the first layer
    layers: tuple[SweepLayer, ...]
    steps: tuple[RowStep, ...]
    signals: Signals
    measures: tuple[Measure, ...]  # in time order, with the numbers of their signals in this sweep
    detectors: Detectors
    checks: tuple[tuple[int, int], ...] = ()  # a signal, and the site where its tile is placed
    until: Until | None = None
    waits: frozenset[int] = frozenset()  # the layers that must first wait for the feed-forward

    @property
    def repeated_layers(self) -> int:
        """The layers before this one prepare something beside the data, again and again until the checks pass."""
        return (self.until and self.until.layer) or 0

    @property
    def signs(self) -> list[int]:
        """The signal of each angle, in time order."""
        return [sign for layer in self.layers for sign in layer.signs[layer.signs != NO_SIGNAL].tolist()]

    @cached_property
    def entry_layer(self) -> SweepLayer | None:
        """Where rows enter: the first layer that prepares."""
        return next((layer for layer in self.layers if layer.kind == "prepare"), None)

    def measurements(self) -> tuple[Ints, Ints, Ints]:
        """Every measurement in time order: its signal, its layer's index and its site."""
        layers = [layer for layer in self.layers if layer.kind == "measure"]
        return (
            np.concatenate([ints([]), *(layer.outcomes for layer in layers)]),
            np.repeat(ints([layer.index for layer in layers]), [len(layer.sites) for layer in layers]),
            np.concatenate([ints([]), *(layer.sites for layer in layers)]),
        )


def record_order(sweep: Sweep) -> Ints:
    """The sweep's outcome signals, in the order that `clifford_lines` measures them."""
    layers = [layer for layer in sweep.layers if layer.kind == "measure"]
    return np.concatenate([ints([]), *(layer.outcomes[layer.actions.argsort(kind="stable")] for layer in layers)])
