"""Rounds of checks on a grid of sites, and the detectors that compare them.

Pulses alternate, starting with a horizontal one, and all data gets a Hadamard between any two. A check's ancilla lives
through two pulses in a row, its window, and so measures Z on its left and right and X above and below. Checks that
share data must start their windows at different pulses, or their ancillas would end up entangled.

A check's values are compared in slots: slot k lies between windows k - 1 and k. Each slot is a detector, except where
the first value is random, or the last is carried on to the next sweep or is lost.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from ...codes.patch import NEIGHBOURS
from ...machine.layers import HORIZONTAL, VERTICAL
from ...schedule.builder import TileBuilder
from ...schedule.tile import CARRIED, Box
from ...support.arrays import as_ranges

Step = tuple[int, int]
# Preparing comes last before a pulse, so that a fresh ancilla does not wait.
_CYCLE = ("local", "prepare", VERTICAL, "measure", "local", "prepare", HORIZONTAL, "measure")
# Before the rounds there is room to make a magic state, or to take a patch apart. Unused layers cost nothing.
PRELUDE = ("prepare", HORIZONTAL, VERTICAL, "local", VERTICAL, "measure")
LOCAL, PREPARE, PULSE, MEASURE = range(4)
OPENING = -1  # in place of a pulse: the layers before the first, in which data is prepared or read at once


def layer(pulse: int, part: int) -> int:
    return len(PRELUDE) + 4 * (pulse + 1) + part


def layer_kinds(rounds: int) -> tuple[str, ...]:
    return (PRELUDE + _CYCLE * (rounds + 2))[: layer(2 * rounds + 1, PREPARE) + 1]


class Sublattice(NamedTuple):
    """Every second site of a rectangle, in both directions."""

    xs: range
    ys: range

    @classmethod
    def of(cls, left: int, right: int, top: int, bottom: int) -> Sublattice:
        return cls(range(left, right + 1, 2), range(top, bottom + 1, 2))

    def moved(self, step: Step, times: int = 1) -> Sublattice:
        dx, dy = step[0] * times, step[1] * times
        return Sublattice(
            range(self.xs.start + dx, self.xs.stop + dx, 2), range(self.ys.start + dy, self.ys.stop + dy, 2)
        )

    def within(self, other: Sublattice) -> Sublattice:
        def shared(a: range, b: range) -> range:
            return range(max(a.start, b.start), min(a.stop, b.stop), 2) if (a.start - b.start) % 2 == 0 else range(0)

        return Sublattice(shared(self.xs, other.xs), shared(self.ys, other.ys))

    def edge(self, step: Step) -> Sublattice:
        """Its last column or line in this direction."""
        ends = {-1: slice(1), 0: slice(None), 1: slice(-1, None)}
        return Sublattice(self.xs[ends[step[0]]], self.ys[ends[step[1]]])


class Known(Enum):
    """What is known of a check's value at the start of a sweep, or at its end."""

    NOTHING = 0
    FROM_DATA = 1  # its data is prepared, or read, in the bases that it measures
    CARRIED = 2


@dataclass(frozen=True)
class Checks:
    grid: Sublattice
    starts: range  # the first pulse of each window
    before: Known
    after: Known
    # Two ancillas may measure one check together. This leads from the first to the second, in sites and in pulses.
    partner: tuple[int, int, int] = (0, 0, 0)

    def pulses(self, step: Step) -> list[int]:
        """When it meets its neighbour in this direction."""
        return [start + (start + bool(step[1])) % 2 for start in self.starts]


class RoundsBuilder(TileBuilder):
    """Collects one tile of a sweep with so many rounds."""

    def __init__(self, rounds: int) -> None:
        super().__init__()
        self.rounds = rounds
        self.last_pulse = 2 * rounds if rounds else OPENING
        self.pulses.update(layer(pulse, PULSE) for pulse in range(self.last_pulse + 1))

    def every_round(self, first_pulse: int) -> range:
        return range(first_pulse, self.last_pulse, 2)

    def operate(self, action: str, sites: Sequence[range], part: int, pulses: Iterable[int]) -> None:
        xs, ys = sites
        for layers in as_ranges(layer(pulse, part) for pulse in pulses):
            self.add_box(action, Box(xs, ys, layers))

    def operate_in(
        self, action: str, grid: Sublattice, at: int, angle: int | None = None, sign: str | None = None
    ) -> None:
        self.add_box(action, Box(*grid, range(at, at + 1)), angle, sign)

    def compare(self, checks: Sublattice, at: int, step: Step, outcome_layer: int) -> None:
        """Adds an outcome to the detector that each of these sites has in layer `at`."""
        self.detect_in(*checks, at, (*step, outcome_layer - at))

    def wall(self, xs: range, ys: range, facing: Step) -> None:
        """Insulators. One that stayed flipped would spoil every round alike, so they are prepared for each pulse."""
        self.operate("ZERO", (xs, ys), PREPARE, range(bool(facing[1]), self.last_pulse + 1, 2))

    def data(self, grid: Sublattice, prepared_in: str | None = None, read_in: str | None = None) -> None:
        if prepared_in:
            self.operate("PLUS" if prepared_in == "X" else "ZERO", grid, PREPARE, [OPENING])
        self.operate("H", grid, LOCAL, range(1, self.last_pulse + 1))
        if read_in:
            self.operate(f"M{read_in}", grid, MEASURE, [self.last_pulse])
            self.operate("ZERO", grid, PREPARE, [self.last_pulse + 1])

    def ancillas(self, grid: Sublattice, starts: Sequence[int], pulses_lived: int = 2, basis: str = "X") -> None:
        """Between their lives they are insulators."""
        self.operate("PLUS", grid, PREPARE, starts)
        self.operate(f"M{basis}", grid, MEASURE, (start + pulses_lived - 1 for start in starts))
        resting = set(range(starts[0], self.last_pulse + 2)).difference(*(range(s, s + pulses_lived) for s in starts))
        # Ancillas that skip every second round rest for several pulses in a row, and each of those is its own range.
        period = 4 if len(starts) > 1 and starts[1] - starts[0] > 2 else 1
        for phase in range(period):
            self.operate("ZERO", grid, PREPARE, (pulse for pulse in resting if pulse % period == phase))

    def measure(self, checks: Checks, basis: str = "X") -> None:
        if checks.starts:
            self.ancillas(checks.grid, checks.starts, basis=basis)
        self._value_includes(checks, checks.grid, (0, 0), [start + 1 for start in checks.starts])
        if checks.before == Known.CARRIED:
            self._add(checks, checks.grid, (0, 0), 0, CARRIED)

    def close(self, checks: Checks, data: Iterable[Sublattice]) -> None:
        """The last slot of each check gets the readouts of its neighbours among this data."""
        for grid in data:
            for step in NEIGHBOURS:
                self.close_along(checks, grid.moved(step, -1), step)

    def close_along(self, checks: Checks, part: Sublattice, step: Step) -> None:
        self._add(checks, part, step, len(checks.starts), layer(self.last_pulse, MEASURE))

    def bridge(
        self, checks: Checks, part: Sublattice, step: Step, crossing: Iterable[Checks]
    ) -> tuple[Sublattice, list[int]]:
        """These checks reach data two sites away, over a site measured in Y. Returns those sites, and their pulses.

        Such a site acts as a bond, but leaves an S on both ends, which a gate undoes beforehand. Its outcome flips the
        check, and is a known error on the data, which flips the `crossing` checks that meet it along the other axis.
        """
        part = part.within(checks.grid)
        sites, data, pulses = part.moved(step), part.moved(step, 2), checks.pulses(step)
        self.ancillas(sites, pulses, pulses_lived=1, basis="Y")
        self.operate("S_DAG", data, LOCAL, pulses)
        self.operate("S_DAG", part, LOCAL, (start + 1 for start in checks.starts))
        self._value_includes(checks, part, step, pulses)
        for others in crossing:
            for across in (step[::-1], (-step[1], -step[0])):
                to_site = (across[0] - step[0], across[1] - step[1])
                self.flip(others, data.moved(across, -1), across, to_site, pulses)
        return sites, pulses

    def flip(self, checks: Checks, part: Sublattice, to_data: Step, to_outcome: Step, pulses: Iterable[int]) -> None:
        """An outcome after each of these pulses is a known error on a neighbour of the checks."""
        meetings = checks.pulses(to_data)
        for pulse in pulses:
            self._add(checks, part, to_outcome, sum(meeting <= pulse for meeting in meetings), layer(pulse, MEASURE))

    def _value_includes(self, checks: Checks, part: Sublattice, step: Step, pulses: Sequence[int]) -> None:
        """The outcome after pulse k is part of the value in window k, so it counts in the slots on both sides."""
        for window, pulse in enumerate(pulses):
            for slot in (window, window + 1):
                self._add(checks, part, step, slot, layer(pulse, MEASURE))

    def _add(self, checks: Checks, part: Sublattice, step: Step, slot: int, outcome_layer: int) -> None:
        (dx, dy, later), is_last = checks.partner, slot == len(checks.starts)
        part, step = part.within(checks.grid).moved((dx, dy)), (step[0] - dx, step[1] - dy)
        is_open = (slot == 0 and checks.before == Known.NOTHING) or (is_last and checks.after == Known.NOTHING)
        if is_open or not (part.xs and part.ys):
            return
        if is_last and checks.after == Known.CARRIED:
            self.carry_in(*part, (*step, outcome_layer))
            return
        at = layer(self.last_pulse + 1, PREPARE) if is_last else layer(checks.starts[slot] + 1 + later, MEASURE)
        self.compare(part, at, step, outcome_layer)

    def include_outcomes(self, signal: str, grid: Sublattice, pulses: Iterable[int]) -> None:
        if grid.xs and grid.ys:
            for layers in as_ranges(layer(pulse, MEASURE) for pulse in pulses):
                self.include(signal, Box(*grid, layers))
