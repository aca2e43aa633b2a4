"""How classical bits steer a schedule: logical measurements set variables, and an `If` or an `Until` reads them."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from ..program.classical import TRUE, Parity

Product = tuple[tuple[int, str], ...]  # rows, each with a logical Pauli
# In place of a shared signal: the signal `result` of the row's own tile.
OWN_RESULT = -1


class FrameFlip(NamedTuple):
    row: int
    pauli: str
    when: Parity


class Measure(NamedTuple):
    """A decoded bit: the variable gets the value of a logical product, from a signal and the decoder's correction."""

    variable: int
    signal: int
    paulis: Product

    @classmethod
    def readout(cls, row: int, variable: int) -> Measure:
        """Of the row's Z, after whatever gates its tile does."""
        return cls(variable, OWN_RESULT, ((row, "Z"),))


class If(NamedTuple):
    """What changes in a sweep when a condition holds. Over a run of sweeps, each has an `If` with that condition."""

    when: Parity
    angles: tuple[tuple[int, float], ...] = ()  # an index into the sweep's angles, and its other value
    tiles: tuple[tuple[int, int], ...] = ()  # a placement, and its other tile
    products: tuple[tuple[int, Product], ...] = ()  # an index into the sweep's measures, and what it measures instead


class Switch(NamedTuple):
    """One of the angles that an `If` changes."""

    slot: int
    angle: float
    when: Parity


def ifs_of(switches: Iterable[Switch]) -> tuple[If, ...]:
    runs = groupby(switches, lambda switch: switch.when)
    return tuple(If(when, tuple((slot, angle) for slot, angle, _ in run)) for when, run in runs)


class Until(NamedTuple):
    """Ends a run of sweeps, which is repeated until its tiles' checks are 0 and the condition holds."""

    back: int = 0  # how many sweeps before this one the run begins
    layer: int | None = None  # the run ends just before this layer; with None, as the sweep ends
    when: Parity = TRUE
    # With this, each tile is judged by itself. One whose checks have passed gives way to this tile in later repeats.
    passed: int | None = None

    @property
    def repeats_one_sweep_on_checks(self) -> bool:
        return not self.back and self.when == TRUE
