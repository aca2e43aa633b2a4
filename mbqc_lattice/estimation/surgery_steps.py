"""The kinds of step that patches take: how many of each a schedule has, and a smallest schedule that shows each.

    rest     a patch runs its rounds for one sweep
    readout  a patch is prepared, and all its data is measured
    link     a helper is merged with one patch and then with another, each time through a bus, and is read
    turn     a twist prepares a helper in |Y>, which is merged with a patch and is read

Magic states and other angles are steps too. No distance protects those, so `rotation_model` has them.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from ..compiler import compile_program
from ..machine.device import Room
from ..planning.goal import Goal
from ..program import gates
from ..program.builder import ProgramBuilder
from ..protocols.interface import Encoding
from ..protocols.table import protocol_named
from ..schedule.schedule import Schedule

PATCHES = "surface"
REST, READOUT, LINK, TURN = "rest", "readout", "link", "turn"


class Probe(NamedTuple):
    """A schedule that takes one step, and little else."""

    schedule: Schedule
    first_sweep: int  # the sweeps before it have no noise
    ceiling: float  # its chance of failure when its result is random


@cache
def probe_of(kind: str, distance: int) -> Probe:
    protocol = protocol_named(PATCHES, Encoding(distance=distance))
    if kind == REST:
        return Probe(protocol.one_row(), 1, 0.75)
    builder = ProgramBuilder(2 if kind == LINK else 1, int(kind == READOUT))
    if kind == READOUT:
        builder.assign(0, builder.measure(0))
    elif kind == LINK:
        builder.gate(0, gates.H)
        builder.gate(1, gates.H)
        builder.cz(0, 1)
    else:
        builder.gate(0, gates.H)
        builder.gate(0, gates.S)
    program = builder.finish(kind, ["a", "b"] if kind == LINK else ["a"])
    schedule = compile_program(program, protocol, Room(), Goal.of(None, None), optimize=False)
    return Probe(schedule, 0, 0.75 if kind == LINK else 0.5)


class Pause(NamedTuple):
    """What patches sit through between two rounds of checks, beyond one storage window."""

    windows: int = 0  # further storage windows, one for each sweep that only reads other patches
    waits: int = 0  # for the feed-forward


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
    # The sweeps that are repeated until their magic states pass: how many have so many patches and so many states.
    injections: Counter[tuple[int, int]] = field(default_factory=Counter)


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
        if states:
            counts.injections[resting, states] += 1

        pause = pause._replace(waits=pause.waits + len(schedule.waiting_layers(sweep, index)))
        if "hold" in names and index + 1 < len(schedule.sweeps):
            pause = pause._replace(windows=pause.windows + 1)
        else:
            if any(pause):
                counts.pauses[pause] += stored
            pause = Pause()
        stored = sum(not name.startswith("bus") and "read" not in name for name in names)
    counts.merges -= counts.turns
    counts.bus_cells -= counts.turns
    return counts
