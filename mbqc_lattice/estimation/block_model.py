"""The expected logical errors of a schedule of blocks, from counting the places where faults strike.

A small program is followed exactly under the given noise, which gives the harm that a fault does. In a fault-tolerant
schedule, one row's sweep gives that of a pair of them. The whole schedule then differs only in how many it can have.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from ..compiler import compile_program
from ..machine.device import Room
from ..machine.noise import OPERATIONS, Noise
from ..noise.fault_analysis import leading_term
from ..planning.goal import PULSES, TIME, Goal
from ..program import gates
from ..program.builder import ProgramBuilder
from ..protocols.interface import Protocol
from ..schedule.schedule import Schedule
from ..simulation.noisy import NoisyProgram
from .counting import errors_while_stored, faults_by_sweep, faults_in, squared_by_row
from .ranges import Ranged, total
from .sensitivity import Sensitivity

# `python -m benchmarks.estimate_fits blocks` fits these.
_IN_A_PROGRAM = 1.14  # the harm of a fault, over that in the small program
_HARM_OF_A_PAIR = 0.975  # for the square of a row's faults in a sweep that is not fault tolerant
_CARRIED_OVER = 2.38  # a fault-tolerant sweep also has to mend what the one before it left
_HARM_IN_AN_UNPROTECTED_STEP = 0.157  # for each fault in a sweep that only keeps a row
_ERROR_AND_LOSS = 16.9  # of the 20 ways to have one of each in a block, those that fail
_PROGRAM_SPREAD = 1.82  # the factor by which a program may differ from the model

# Any two errors make the five-qubit code fail, and any three losses do three times in four.
_TWO_ERRORS, _THREE_LOSSES = math.comb(5, 2), 0.75 * math.comb(5, 3)
_TRACE = 1e-9  # of the largest rate


class BlockErrors(NamedTuple):
    """The expected logical errors that do harm at the given noise, by how many faults each takes."""

    from_one: Ranged
    from_two: Ranged
    from_three: Ranged

    def at(self, scale: float) -> list[Ranged]:
        """If the noise is that many times as strong."""
        return [errors.scaled(scale**order) for order, errors in enumerate(self, 1)]


def block_errors(schedule: Schedule, protocol: Protocol, noise: Noise, sensitivity: Sensitivity) -> BlockErrors:
    """The schedule was compiled with that protocol."""
    operations = replace(noise, storage=0.0, loss=0.0)
    faults = faults_by_sweep(schedule, operations)
    flips, losses = errors_while_stored(schedule, noise)
    # The errors from one fault, from two and from three, whether they do harm or not.
    in_gates, at_rest = [Ranged.within(0.0)] * 3, [0.0] * 3
    unprotected = 0.0
    if schedule.stats["code"] == "none":
        in_gates[0] = Ranged.within(float(faults.sum()))
        at_rest[0] = float(flips.sum() + 0.75 * losses.sum())
    else:
        at_rest[1] = float((_TWO_ERRORS * flips**2 + _ERROR_AND_LOSS * flips * losses).sum())
        at_rest[2] = _THREE_LOSSES * float((losses**3).sum())
        if operations:
            operations = _with_every_kind(operations)
            if schedule.is_protected:
                one_row = protocol.one_row()
                in_one_row = faults_in(one_row, 1, operations)
                harm_of_pair = _CARRIED_OVER * leading_term(NoisyProgram(one_row, operations, 1)) / in_one_row**2
                unprotected = _HARM_IN_AN_UNPROTECTED_STEP * in_one_row * schedule.angle_count
            else:
                harm_of_pair = _HARM_OF_A_PAIR
                harm = _harm_of_a_fault(protocol, schedule, operations)
                in_gates[0] = harm.scaled(_IN_A_PROGRAM * float(faults.sum()))
            pairs = harm_of_pair * squared_by_row(schedule, faults)
            # A fault in an operation can also make a pair with an error in storage, or with a loss.
            partners = 2 * _TWO_ERRORS * flips + _ERROR_AND_LOSS * losses
            in_gates[1] = Ranged.within(pairs + math.sqrt(pairs / _TWO_ERRORS * float((partners**2).sum())))
    by_order = [
        total((sensitivity.in_gates.times(operated), sensitivity.at_rest.scaled(rest)))
        for operated, rest in zip(in_gates, at_rest, strict=True)
    ]
    # A reversed angle always counts as a failure.
    by_order[0] = total((by_order[0], Ranged.within(unprotected)))
    return BlockErrors(*(errors.times(Ranged.within(1, _PROGRAM_SPREAD)) for errors in by_order))


def _with_every_kind(noise: Noise) -> Noise:
    """A trace of each fault, so that the leading term has the protocol's own order, whichever rates were given."""
    rates = {kind: max(noise.rates[kind], _TRACE * noise.largest) for kind in OPERATIONS}
    return Noise(**noise.rates | rates, decay=noise.decay)


def _harm_of_a_fault(protocol: Protocol, like: Schedule, noise: Noise) -> Ranged:
    """In a small program with the same kind of sweep as `like`. The range spans both kinds."""
    builder = ProgramBuilder(2, 0)
    builder.gate(0, gates.H)
    builder.gate(1, gates.H)
    builder.cz(0, 1)
    builder.gate(0, gates.rotation(gates.X, 1.0))
    program, harms = builder.finish("small", ["a", "b"]), {}
    for objective in (PULSES, TIME):
        schedule = compile_program(program, protocol, Room(), Goal.of(objective, None), optimize=False)
        harms[objective] = leading_term(NoisyProgram(schedule, noise)) / float(faults_by_sweep(schedule, noise).sum())
    return Ranged(harms[PULSES if like.merged is None else TIME], min(harms.values()), max(harms.values()))
