"""The expected logical errors of a schedule of blocks, from counting the places where faults strike.

One row's sweep is followed exactly under the given noise. That gives the harm that a fault does, or a pair of them in a
fault-tolerant schedule. The whole schedule then differs only in how many faults it can have.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from ..machine.noise import Noise
from ..noise.fault_analysis import leading_term
from ..schedule.schedule import Schedule
from ..simulation.noisy import NoisyProgram
from .counting import errors_while_stored, faults_by_sweep, faults_in, squared_by_row
from .ranges import Ranged, total
from .sensitivity import Sensitivity

# `python -m benchmarks.estimate_fits blocks` fits these.
_IN_A_PROGRAM = 1.49  # the harm of a fault, over that in one row's sweep
_CARRIED_OVER = 2.47  # a fault-tolerant sweep also has to mend what the one before it left
_HARM_IN_AN_UNPROTECTED_STEP = 0.174  # for each fault in a sweep that only keeps a row
_ERROR_AND_LOSS = 16.3  # of the 20 ways to have one of each in a block, those that fail
_PROGRAM_SPREAD = 2.5  # the factor by which a program may differ from the model

# Any two errors make the five-qubit code fail, and any three losses do three times in four.
_TWO_ERRORS, _THREE_LOSSES = math.comb(5, 2), 0.75 * math.comb(5, 3)


class BlockErrors(NamedTuple):
    """The expected logical errors that do harm at the given noise, by how many faults each takes."""

    from_one: Ranged
    from_two: Ranged
    from_three: Ranged

    def at(self, scale: float) -> list[Ranged]:
        """If the noise is that many times as strong."""
        return [errors.scaled(scale**order) for order, errors in enumerate(self, 1)]


def block_errors(schedule: Schedule, one_row: Schedule, noise: Noise, sensitivity: Sensitivity) -> BlockErrors:
    """`one_row` is the protocol's own, for the same code."""
    operations = replace(noise, storage=0.0, loss=0.0)
    faults = faults_by_sweep(schedule, operations)
    flips, losses = errors_while_stored(schedule, noise)
    # The errors from one fault, from two and from three, whether they do harm or not.
    in_gates, at_rest = [0.0, 0.0, 0.0], [0.0, 0.0, 0.0]
    unprotected = 0.0
    if schedule.stats["code"] == "none":
        in_gates[0], at_rest[0] = float(faults.sum()), float(flips.sum() + 0.75 * losses.sum())
    else:
        at_rest[1] = float((_TWO_ERRORS * flips**2 + _ERROR_AND_LOSS * flips * losses).sum())
        at_rest[2] = _THREE_LOSSES * float((losses**3).sum())
        if in_one_row := faults_in(one_row, 1, operations):
            harm = leading_term(NoisyProgram(one_row, operations, 1))
            if schedule.is_protected:
                pairs = _CARRIED_OVER * harm * squared_by_row(schedule, faults) / in_one_row**2
                # One fault of each kind can also make a pair.
                in_gates[1] = pairs + 2 * math.sqrt(pairs * at_rest[1])
                unprotected = _HARM_IN_AN_UNPROTECTED_STEP * in_one_row * schedule.angle_count
            else:
                in_gates[0] = _IN_A_PROGRAM * harm * float(faults.sum()) / in_one_row
    by_order = [
        total((sensitivity.in_gates.scaled(gates), sensitivity.at_rest.scaled(rest)))
        for gates, rest in zip(in_gates, at_rest, strict=True)
    ]
    # A reversed angle always counts as a failure.
    by_order[0] = total((by_order[0], Ranged.within(unprotected)))
    return BlockErrors(*(errors.times(Ranged.within(1, _PROGRAM_SPREAD)) for errors in by_order))
