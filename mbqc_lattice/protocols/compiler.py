"""From a program and the user's options to a schedule."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

from ..errors import InputError
from ..lattice.channel import Channel
from ..lattice.device import Device
from ..lattice.floor import Floor, Unroutable, arrangements, moved_onto
from ..lattice.schedule import Schedule
from ..planning.graph_states import with_fewer_edges
from ..planning.paper import plan_paper_sweeps
from ..planning.plan import ENTER, LEFT, MOVE, RIGHT, Admit, Plan, Step
from ..planning.wheel import plan_sweeps
from ..program.builder import ProgramBuilder
from ..program.model import Program
from .gadget import Gadget, lay_out

_GROWTH, _MOST_GROWTHS = 1.08, 60


def compile_program(program: Program, gadget: Gadget, device: Device | None, optimize: bool) -> Schedule:
    forms = [form for form in (program, with_fewer_edges(program) if optimize else None) if form]
    columns = [(form, _in_a_column(program, form, gadget)) for form in forms]
    if device is None:
        return min((column for _, column in columns), key=lambda s: (s.width * s.height, len(s.sweeps)))

    def fitted(target: Device) -> Schedule | None:
        found = [_on_device(program, form, gadget, column, target) for form, column in columns]
        return min(filter(None, found), key=lambda schedule: len(schedule.sweeps), default=None)

    if schedule := fitted(device):
        return schedule
    size = f"{device.width} x {device.height} sites with {len(device.dead):,} dead"
    cause = f"{program.interface.wires:,} rows do not fit {size}"
    side = math.isqrt(program.interface.wires * gadget.shape.width * gadget.shape.pitch)
    for _ in range(_MOST_GROWTHS):
        larger = replace(device, width=max(device.width, side), height=max(device.height, side))
        if larger != device and fitted(larger):
            raise InputError(f"{cause}; they would fit {larger.width} x {larger.height}, if no added site is dead")
        side = math.ceil(side * _GROWTH)
    column = columns[0][1]
    raise InputError(f"{cause}; they would fit {column.width} x {column.height} sites with none dead")


def _plan(form: Program, gadget: Gadget, admit: Admit | None = None) -> Plan:
    return plan_paper_sweeps(form) if gadget.protocol == "paper" else plan_sweeps(form, admit)


def _in_a_column(source: Program, form: Program, gadget: Gadget) -> Schedule:
    return lay_out(source, _plan(form, gadget), gadget, Channel(gadget.shape, gadget.timing, form.interface.wires))


def _on_device(source: Program, form: Program, gadget: Gadget, column: Schedule, device: Device) -> Schedule | None:
    """The column if it fits as it is. Otherwise the first folding that costs no sweeps, or the cheapest."""
    best = moved_onto(column, device)
    for origins in arrangements(device, gadget.shape, gadget.sites, form.interface.wires):
        if best and len(best.sweeps) <= len(column.sweeps):
            break
        floor = Floor(device, origins, gadget.shape, gadget.sites, gadget.timing)
        with suppress(Unroutable):
            schedule = lay_out(source, _plan(form, gadget, floor.admit), gadget, floor)
            best = schedule if best is None or len(schedule.sweeps) < len(best.sweeps) else best
    return best


def one_row_sweep(gadget: Gadget) -> Schedule:
    """A row enters, and then makes one sweep with every angle at 0. It has insulators all round."""
    builder, tile = ProgramBuilder(1), gadget.tiles[MOVE, LEFT]
    steps = [Step(0, 0, ENTER, RIGHT, (0.0,) * 3), Step(1, 0, MOVE, LEFT, (0.0,) * tile.angles)]
    source = builder.finish("one sweep", ["q"])
    device = Device(gadget.shape.width + 2, gadget.shape.bus + 3)
    floor = Floor(device, [(1, 1)], gadget.shape, gadget.sites, gadget.timing)
    return lay_out(source, Plan.of(source.interface, steps, (), (), ()), gadget, floor)
