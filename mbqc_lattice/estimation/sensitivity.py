"""How much a logical error matters to a program. A phase before a measurement, for one, does not."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..program.logical_frame import LogicalFrame
from ..program.model import MEASURE, PREPARE, Program
from ..simulation.outcome import Outcome, harms_of
from ..support.gf2 import Span
from .ranges import Ranged

_ERRORS_TRIED = 2048  # at each kind of place
_MOST_HARMS_COUNTED = 64
_NEAREST_TO_CEILING = 0.99


class Sensitivity(NamedTuple):
    """The share of logical errors that make a run fail, by where they strike."""

    in_gates: Ranged
    at_rest: Ranged
    in_readouts: Ranged
    ceiling: float  # the chance of failure under any amount of noise, since even a random result can be right

    def failure(self, errors: float) -> float:
        """From the expected number of logical errors that do harm."""
        return -self.ceiling * math.expm1(-errors / self.ceiling)

    def errors(self, failure: float) -> float:
        return errors_behind(failure, self.ceiling)


def errors_behind(failure: float, ceiling: float) -> float:
    """The inverse of `Sensitivity.failure`. At the ceiling it can only say that there are several."""
    return -ceiling * math.log1p(-min(failure / ceiling, _NEAREST_TO_CEILING))


def sensitivity_of(program: Program, random: np.random.Generator) -> Sensitivity:
    """Each shot has one error before one random instruction of a schedule's logical program."""
    kinds = program.table[:, 0]
    places = np.flatnonzero(kinds != PREPARE)
    if not len(places):
        every = Ranged.within(1.0)
        return Sensitivity(every, every, every, ceiling=1.0)
    in_gates, at_rest = _shots_by_place(places, 0, random), _shots_by_place(places, 1, random)
    in_readouts = _shots_by_place(np.flatnonzero(kinds == MEASURE), 2, random)
    shots = 3 * _ERRORS_TRIED
    frame, live = LogicalFrame(program.interface, shots), list[int]()
    for index, instruction in enumerate(program):
        kind, wire, *_ = instruction
        for shot in in_gates.get(index, ()):
            _strike(frame, wire, shot)
        for shot in at_rest.get(index, ()):
            _strike(frame, live[random.integers(len(live))], shot)
        for shot in in_readouts.get(index, ()):
            frame.x[wire] ^= 1 << shot
        frame.step(index, instruction, 0)
        if kind == PREPARE:
            live.append(wire)
        elif kind == MEASURE:
            live.remove(wire)
    deviation = frame.deviation()
    harms = harms_of(deviation.parts, shots)
    failures = Outcome(deviation, [], harms).failures
    # A program in which no error was seen to matter may still have one rare way to fail.
    ways = max(1, len(Span([harm for harm in harms if harm][:_MOST_HARMS_COUNTED])))
    gate, rest, readout = (_share(failures, batch) for batch in range(3))
    # The sweep that does a gate also works on rows that only wait, so its errors may strike either.
    either = Ranged((gate.value + rest.value) / 2, min(gate.low, rest.low), max(gate.high, rest.high))
    return Sensitivity(either, rest, readout, 1 - 0.5**ways)


def _shots_by_place(places: np.ndarray, batch: int, random: np.random.Generator) -> dict[int, list[int]]:
    shots = defaultdict(list)
    if len(places):
        for shot, place in enumerate(random.choice(places, _ERRORS_TRIED).tolist(), batch * _ERRORS_TRIED):
            shots[place].append(shot)
    return shots


def _strike(frame: LogicalFrame, wire: int, shot: int) -> None:
    """The shots take Z, X and Y in turn."""
    frame.x[wire] ^= (shot % 3 != 0) << shot
    frame.z[wire] ^= (shot % 3 != 1) << shot


def _share(failures: int, batch: int) -> Ranged:
    in_batch = (failures >> batch * _ERRORS_TRIED) % (1 << _ERRORS_TRIED)
    return Ranged.counted(in_batch.bit_count(), _ERRORS_TRIED)
