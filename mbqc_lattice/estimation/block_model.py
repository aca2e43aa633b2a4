"""The expected logical errors of a schedule of blocks, from counting the places where faults strike.

One row's sweep is followed exactly under the given noise. That gives the harm that a fault does, or a pair of them in a
fault-tolerant schedule. The whole schedule then differs only in how many faults it can have.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..machine.noise import Noise, noisy_sweep
from ..machine.state import LIVE, Machine
from ..noise.fault_analysis import leading_term
from ..schedule.expand import Expander
from ..schedule.schedule import Schedule
from ..schedule.stored import NO_ROW
from ..simulation.noisy import NoisyProgram
from ..support.arrays import Floats, ints
from .ranges import Ranged, total
from .sensitivity import Sensitivity

_MOST_SWEEPS_COUNTED, _MOST_WORK_COUNTED = 40, 300_000
# `python -m benchmarks.estimate_fits blocks` fits these.
_IN_A_PROGRAM = 1.15  # the harm of a fault, over that in one row's sweep
_CARRIED_OVER = 2.0  # a fault-tolerant sweep also has to mend what the one before it left
_HARM_IN_AN_UNPROTECTED_STEP = 0.3  # for each fault in a sweep that only keeps a row
_PROGRAM_SPREAD = 2.5  # the factor by which a program may differ from the model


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
    faults = _faults_by_sweep(schedule, operations)
    flips, losses = _errors_while_stored(schedule, noise)
    # The errors from one fault, from two and from three, whether they do harm or not.
    in_gates, at_rest = [0.0, 0.0, 0.0], [0.0, 0.0, 0.0]
    unprotected = 0.0
    if schedule.code.n == 1:
        in_gates[0], at_rest[0] = float(faults.sum()), float(flips.sum() + 0.75 * losses.sum())
    else:
        # The five-qubit code fails for two errors, for most pairs of an error and a loss, and for three losses.
        at_rest[1:] = float((10 * flips**2 + 12 * flips * losses).sum()), 7.5 * float((losses**3).sum())
        if in_one_row := _faults_in(one_row, 1, operations):
            harm = leading_term(NoisyProgram(one_row, operations, 1))
            if schedule.is_protected:
                pairs = _CARRIED_OVER * harm * _squared_by_row(schedule, faults) / in_one_row**2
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


def _work_by_placement(schedule: Schedule) -> list[Floats]:
    """Nearly every site that takes part in a sweep is measured in it, so faults follow the measurements."""
    by_tile = np.array([tile.measurements + bool(tile.writes) for tile in schedule.tiles], float)
    return [by_tile[sweep.placements[:, 0]] for sweep in schedule.sweeps]


def _faults_by_sweep(schedule: Schedule, noise: Noise) -> Floats:
    """They are counted in some sweeps, and taken to follow the work in the rest. Rows that hold are left out."""
    work = np.array([placed.sum() for placed in _work_by_placement(schedule)])
    count = int(np.clip(_MOST_WORK_COUNTED / max(1, work.mean()), 2, _MOST_SWEEPS_COUNTED))
    counted = np.unique(((np.arange(count) + 0.5) * len(work) / count).astype(int)).tolist()
    expander = Expander(schedule)
    found = sum(_faults_in(schedule, index, noise, expander) for index in counted)
    faults: Floats = work * found / max(1, work[counted].sum())
    return faults


def _faults_in(schedule: Schedule, index: int, noise: Noise, expander: Expander | None = None) -> float:
    sweep, machine = (expander or Expander(schedule)).sweep(index), Machine(schedule.width, schedule.height)
    machine.states[ints([site for step in sweep.steps if not step.enters for site in step.reads])] = LIVE
    noisy = noisy_sweep(sweep.layers, machine, schedule.dead_sites, noise, sweep.waits)
    channels = (*noisy.opening, *(channel for layer in noisy.layers for channel in layer.before + layer.after))
    return sum(channel.rate * len(channel.sites) for channel in channels)


def _squared_by_row(schedule: Schedule, faults: Floats) -> float:
    """The square of each row's faults in each sweep, added up. A bridge's faults are shared by its two rows."""
    found = 0.0
    for sweep, work, in_sweep in zip(schedule.sweeps, _work_by_placement(schedule), faults.tolist(), strict=True):
        is_row = sweep.placements[:, 3] != NO_ROW
        rows, bridges = work[is_row], work[~is_row]
        squares = (rows**2).sum() + 2 * ((rows.max() + bridges / 2) ** 2 - rows.max() ** 2).sum()
        found += squares * (in_sweep / max(1, work.sum())) ** 2
    return found


def _errors_while_stored(schedule: Schedule, noise: Noise) -> tuple[Floats, Floats]:
    """For each time that a row rests between two of its steps: the chance of an error on each site, and of a loss."""
    while_holding = [
        sum(noise.while_idle(schedule.layer_kinds[layer]) for layer in schedule.busy_layers(sweep))
        + noise.while_idle(None) * len(schedule.waiting_layers(sweep, index))
        for index, sweep in enumerate(schedule.sweeps)
    ]
    elapsed = np.cumsum([0.0, *while_holding])
    written: dict[int, int] = {}
    rests = []
    for index, sweep in enumerate(schedule.sweeps):
        for tile, _, _, row in sweep.placements[sweep.placements[:, 3] != NO_ROW].tolist():
            rests += [(written.pop(row), index)] if row in written else []
            written |= {row: index} if schedule.tiles[tile].writes else {}
    rests += [(start, len(schedule.sweeps)) for start in written.values()]
    starts, ends = ints(rests).reshape(-1, 2).T
    windows: Floats = (np.minimum(ends, len(schedule.sweeps) - 1) - starts).astype(float)
    return elapsed[ends] - elapsed[starts + 1] + windows * noise.storage, windows * noise.loss
