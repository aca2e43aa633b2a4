"""What the models need from a schedule's sweeps and tiles. No other part of `estimate` looks inside them."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..machine.noise import Noise, noisy_sweep
from ..machine.state import LIVE, Machine
from ..schedule.expand import Expander
from ..schedule.fault_count import faults_of
from ..schedule.schedule import Schedule
from ..schedule.stored import NO_ROW
from ..support.arrays import Floats, ints

_MOST_SWEEPS_COUNTED, _MOST_WORK_COUNTED = 40, 300_000


class Pause(NamedTuple):
    """What patches sit through between two rounds of checks, beyond one storage window."""

    windows: int = 0  # further storage windows, one for each sweep that only reads other patches
    waits: int = 0  # for the feed-forward
    layers: tuple[str, ...] = ()  # the kinds of those that only serve other patches


class Injection(NamedTuple):
    """A sweep that is repeated until its magic states pass."""

    states: int
    bystanders: int  # the other patches
    opening: Pause  # what those sit through at each attempt


@dataclass
class StepCounts:
    """A sweep with a twist has about twice the rounds, so the rests, merges and buses in it count twice."""

    rests: int = 0
    readouts: int = 0
    merges: int = 0  # apart from the one that belongs to each turn
    bus_cells: int = 0  # of those merges
    turns: int = 0
    magic_states: int = 0
    angles: int = 0
    pauses: Counter[Pause] = field(default_factory=Counter)  # how many patches sit through each
    injections: Counter[Injection] = field(default_factory=Counter)


def count_steps(schedule: Schedule) -> StepCounts:
    """The counts are the same at every distance. The protocol names each tile after what it does."""
    counts = StepCounts(magic_states=schedule.stats["magic_states"], angles=schedule.stats["unprotected_steps"])
    pause, stored = Pause(), 0
    for index, sweep in enumerate(schedule.sweeps):
        names = [schedule.tiles[tile].name for tile in sweep.placements[:, 0].tolist()]
        buses = sum(name.startswith("bus") for name in names)
        joined = sum("join" in name for name in names)
        read = sum(name.startswith("read") for name in names)
        twists, states = names.count("enter in Y"), names.count("inject")
        resting = len(names) - buses - joined - read - twists - names.count("hold")
        length = 2 if twists else 1
        counts.rests += length * resting
        counts.merges += length * joined // 2
        counts.bus_cells += length * buses
        counts.readouts += read - names.count("read at an angle")
        counts.turns += twists

        holds = "hold" in names and index + 1 < len(schedule.sweeps)
        unused = schedule.busy_layers(sweep) if holds else set()
        if sweep.waiting_tile is not None:
            unused = schedule.busy_layers(sweep) - schedule.tiles[sweep.waiting_tile].busy_layers
        layers = tuple(sorted(schedule.layer_kinds[layer] for layer in unused))
        waits = len(schedule.waiting_layers(sweep, index))
        if states:
            counts.injections[Injection(states, resting - states, Pause(0, waits, layers))] += 1
        pause = Pause(pause.windows + holds, pause.waits + waits, pause.layers + layers)
        if not holds:
            if any(pause) and stored:
                counts.pauses[pause] += stored
            pause = Pause()
        stored = sum(not name.startswith("bus") and "read" not in name for name in names)
    counts.merges -= counts.turns
    counts.bus_cells -= counts.turns
    return counts


def with_last_sweep_repeated(schedule: Schedule, times: int) -> Schedule:
    return replace(schedule, sweeps=(*schedule.sweeps[:-1], *schedule.sweeps[-1:] * times))


def _work_by_placement(schedule: Schedule) -> list[Floats]:
    """Nearly every site that takes part in a sweep is measured in it, so faults follow the measurements."""
    by_tile = np.array([tile.measurements + bool(tile.writes) for tile in schedule.tiles], float)
    return [by_tile[sweep.placements[:, 0]] for sweep in schedule.sweeps]


def faults_by_sweep(schedule: Schedule, noise: Noise) -> Floats:
    """They are counted in some sweeps, and taken to follow the work in the rest. Rows that hold are left out."""
    work = np.array([placed.sum() for placed in _work_by_placement(schedule)])
    count = int(np.clip(_MOST_WORK_COUNTED / max(1, work.mean()), 2, _MOST_SWEEPS_COUNTED))
    counted = np.unique(((np.arange(count) + 0.5) * len(work) / count).astype(int)).tolist()
    expander = Expander(schedule)
    found = sum(faults_in(schedule, index, noise, expander) for index in counted)
    faults: Floats = work * found / max(1, work[counted].sum())
    return faults


def faults_in(schedule: Schedule, index: int, noise: Noise, expander: Expander | None = None) -> float:
    sweep, machine = (expander or Expander(schedule)).sweep(index), Machine(schedule.width, schedule.height)
    machine.states[ints([site for step in sweep.steps if not step.enters for site in step.reads])] = LIVE
    return faults_of(noisy_sweep(sweep.layers, machine, schedule.dead_sites, noise, sweep.waits))


def squared_by_row(schedule: Schedule, faults: Floats) -> float:
    """The square of each row's faults in each sweep, added up. A bridge's faults are shared by its two rows."""
    found = 0.0
    for sweep, work, in_sweep in zip(schedule.sweeps, _work_by_placement(schedule), faults.tolist(), strict=True):
        is_row = sweep.placements[:, 3] != NO_ROW
        rows, bridges = work[is_row], work[~is_row]
        squares = (rows**2).sum() + 2 * ((rows.max() + bridges / 2) ** 2 - rows.max() ** 2).sum()
        found += squares * (in_sweep / max(1, work.sum())) ** 2
    return found


def errors_while_stored(schedule: Schedule, noise: Noise) -> tuple[Floats, Floats]:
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
