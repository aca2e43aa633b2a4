"""A sweep written out in full: what every site gets in every layer, and the logic on its outcomes.

This is all that the verifier, the simulator and the exports see. A site is the number y·width + x.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import CheckError
from ..program.classical import Parity
from ..program.gates import cliffords
from ..support.arrays import Flags, Floats, Ints, gather, ints, odd_keys

Site = tuple[int, int]

HORIZONTAL, VERTICAL = PULSES = ("horizontal-pulse", "vertical-pulse")
LAYER_KINDS = ("prepare", "local", "measure", *PULSES)

ACTIONS_BY_KIND = {
    "prepare": ("PLUS", "ZERO"),
    "local": (*cliffords(), "ROT_X", "ROT_Z"),
    "measure": ("MX", "MY", "MZ", "MXY", "MYZ"),
}
ACTIONS = tuple(action for actions in ACTIONS_BY_KIND.values() for action in actions)
ACTION_CODES = {action: code for code, action in enumerate(ACTIONS)}
PLUS, ZERO = ACTION_CODES["PLUS"], ACTION_CODES["ZERO"]

# An action with an angle is a rotation about this axis, by this multiple of the angle...
ROTATIONS = {"ROT_X": ("X", 1), "ROT_Z": ("Z", 1), "MXY": ("Z", -1), "MYZ": ("X", 1)}
# ...and a measurement then reads this Pauli.
BASES = {"MX": "X", "MY": "Y", "MZ": "Z", "MXY": "X", "MYZ": "Z"}

ONE = 0  # the signal that is always 1
NO_SIGNAL = -1


@dataclass(frozen=True, eq=False)
class Layer:
    """The arrays have one entry per site, in order of site. A pulse has none: it takes no targets."""

    index: int
    kind: str
    sites: Ints
    actions: Ints
    outcomes: Ints  # the signal that a measurement sets
    signs: Ints  # the signal that negates the angle; NO_SIGNAL where the action has no angle
    angles: Floats
    switches: Mapping[int, tuple[Parity, float]]  # site -> a condition, and the angle to use instead


class Decoder(NamedTuple):
    """A look-up table from syndrome signals to output signals, as bit masks. Missing entries are 0."""

    syndrome: tuple[int, ...]
    outputs: tuple[int, ...]
    table: tuple[tuple[int, int], ...]


@dataclass(frozen=True, eq=False)
class RowStep:
    """What a sweep claims to do with one row. A frame is a run of signals: X per site, then Z."""

    row: int
    reads: tuple[int, ...]  # the block that holds the row before, or the one site where it enters, or nothing
    writes: tuple[int, ...]  # the block that holds it after; empty if it is read out
    enters: bool
    frame_in: int
    frame_out: int
    result: int
    variable: int | None
    decoder: Decoder | None

    @property
    def site(self) -> int:
        """Where a message about the row points."""
        return (self.reads or self.writes)[0]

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
        size = len(self)
        keys, done = owners * size + signals, [ints([])]
        for _ in range(size + 1):
            owners, signals = np.divmod(keys, size)
            leaf = self.is_leaf[signals]
            done.append(keys[leaf])
            if leaf.all():
                return np.divmod(odd_keys(np.concatenate(done)), size)
            owners, signals = np.divmod(odd_keys(keys[~leaf]), size)
            parent, term = gather(self.starts, signals)
            keys = owners[parent] * size + self.terms[term]
        raise CheckError("a signal is defined in terms of itself")


class FrameFlip(NamedTuple):
    row: int
    pauli: str
    when: Parity


@dataclass(frozen=True, eq=False)
class Sweep:
    index: int
    flips: tuple[FrameFlip, ...]  # applied before the first layer
    layers: tuple[Layer, ...]
    steps: tuple[RowStep, ...]
    signals: Signals
    checks: tuple[tuple[int, int], ...] = ()  # a signal, and the site where its tile is placed
    repeat_until: int = 0  # the layers before this one are repeated until every check is 0

    def measurements(self) -> tuple[Ints, Ints, Ints]:
        """Every measurement in time order: its signal, its layer's index and its site."""
        layers = [layer for layer in self.layers if layer.kind == "measure"]
        return (
            np.concatenate([ints([]), *(layer.outcomes for layer in layers)]),
            np.repeat(ints([layer.index for layer in layers]), [len(layer.sites) for layer in layers]),
            np.concatenate([ints([]), *(layer.sites for layer in layers)]),
        )
