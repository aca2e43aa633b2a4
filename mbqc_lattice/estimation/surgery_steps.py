"""The kinds of step that patches take, and a smallest schedule that shows each.

    rest     a patch runs its rounds for one sweep
    readout  a patch is prepared, and all its data is measured
    link     a helper is merged with one patch and then with another, each time through a bus, and is read
    turn     a twist prepares a helper in |Y>, which is merged with a patch and is read

Magic states and other angles are steps too. No distance protects those, so `rotation_model` has them.
"""

from __future__ import annotations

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
from .counting import with_last_sweep_repeated

PATCHES = "surface"
REST, READOUT, LINK, TURN = "rest", "readout", "link", "turn"
# Faults pile up where two sweeps meet, which one sweep between perfect rounds would not show.
_RESTS_IN_A_ROW = 3


class Probe(NamedTuple):
    """A schedule that takes one kind of step, and little else."""

    schedule: Schedule
    first_sweep: int  # the sweeps before it have no noise
    ceiling: float  # its chance of failure when its result is random
    steps: int = 1  # how many times it takes the step


@cache
def probe_of(kind: str, distance: int) -> Probe:
    protocol = protocol_named(PATCHES, Encoding(distance=distance))
    if kind == REST:
        return Probe(with_last_sweep_repeated(protocol.one_row(), _RESTS_IN_A_ROW), 1, 0.75, _RESTS_IN_A_ROW)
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
