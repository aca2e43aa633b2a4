"""From a program and the user's options to a schedule."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace

from .errors import InputError
from .machine.device import Device
from .optimize.clifford_start import prepares_graph_state
from .optimize.forms import Form, forms_of
from .planning.plan import ENTER, LEFT, MOVE, RIGHT, Admit, Plan, Step
from .planning.row_order import link_length, with_short_links
from .planning.sweeps import plan_sweeps
from .program.builder import ProgramBuilder
from .program.model import Program
from .protocols.paper.planning import plan_paper_sweeps
from .protocols.verified import placing
from .protocols.verified.planning import clifford_part, plan_verified_sweeps
from .protocols.wheel.codes import Scheme
from .routing.channel import Channel, TrackLimit
from .routing.floor import Floor, Unroutable, arrangements, moved_onto
from .routing.gadget import Gadget, lay_out
from .schedule.schedule import Schedule

_GROWTH, _MOST_GROWTHS = 1.08, 60
# A program that only links neighbours needs no channel, and no rewrite may give it more than this.
_TRACKS_FOR_NEIGHBOURS = 2


@dataclass
class _Candidate:
    """One form of the program, with its rows in order."""

    source: Program
    form: Form
    gadget: Gadget
    reorder: bool
    max_tracks: int | None

    def __post_init__(self) -> None:
        program, shape = self.form.program, self.gadget.shape
        self.rows = program.interface.wires
        self._program, self._wires = with_short_links(program) if self.reorder else (program, tuple(range(self.rows)))
        self.plan = self._plan(None if self.max_tracks is None else TrackLimit(shape, self.max_tracks))

    def _plan(self, admit: Admit | None) -> Plan:
        return (
            plan_paper_sweeps(self._program) if self.gadget.protocol == "paper" else plan_sweeps(self._program, admit)
        )

    def _lay_out(self, plan: Plan, router: Channel | Floor) -> Schedule:
        schedule = lay_out(self.source, plan, self.gadget, router)
        return replace(schedule, source_wires=self._wires, rewrites=self.form.rounds)

    def in_a_column(self) -> Schedule:
        return self._lay_out(self.plan, Channel(self.gadget.shape, self.gadget.timing, self.rows))

    def on_device(self, device: Device) -> Schedule | None:
        """The column if it fits as it is. Otherwise the first folding that costs no sweeps, or the cheapest."""
        gadget, best = self.gadget, moved_onto(self.in_a_column(), device)
        for origins in arrangements(device, gadget.shape, gadget.sites, self.rows):
            if best and len(best.sweeps) <= len(self.plan.sweeps):
                break
            floor = Floor(device, origins, gadget.shape, gadget.sites, gadget.timing)
            with suppress(Unroutable):
                schedule = self._lay_out(self._plan(floor.admit), floor)
                best = schedule if best is None or len(schedule.sweeps) < len(best.sweeps) else best
        return best


def compile_program(
    program: Program, gadget: Scheme, device: Device | None, optimize: bool, max_tracks: int | None
) -> Schedule:
    if max_tracks is not None and max_tracks < 0:
        raise InputError(f"the number of tracks cannot be negative, and {max_tracks} is")
    if gadget == "verified":
        return _verified(program, device, optimize)
    forms = forms_of(program, gadget.protocol == "wheel") if optimize else [Form(program)]
    candidates = []
    for form in forms:
        try:
            candidates.append(_Candidate(program, form, gadget, optimize, max_tracks))
        except InputError:
            if form is forms[0]:
                raise
    if device is not None:
        return _fitted(candidates, device)
    is_graph_state = prepares_graph_state(program)

    def cost(schedule: Schedule) -> tuple[int, ...]:
        stats = schedule.stats
        return (stats["sites"] * is_graph_state, stats["pulses"], stats["measurements"], stats["sites"])

    # Laying out takes longest, so forms that need more sweeps wait until the better ones are ruled out.
    widest = math.inf if link_length(program) else gadget.shape.width + _TRACKS_FOR_NEIGHBOURS
    schedules: list[Schedule] = []
    for candidate in sorted(candidates, key=lambda candidate: len(candidate.plan.sweeps)):
        if is_graph_state or not schedules or len(candidate.plan.sweeps) == len(schedules[0].sweeps):
            schedule = candidate.in_a_column()
            schedules += [schedule] if schedule.width <= widest or candidate is candidates[0] else []
    return min(schedules, key=cost) if len(schedules) > 1 else schedules[0]


def _verified(program: Program, device: Device | None, optimize: bool) -> Schedule:
    """The form with the fewest unprotected rotations, and then the fewest sweeps."""
    options = []
    for form in forms_of(program, angled_links=False) if optimize else [Form(program)]:
        rows, wires = with_short_links(form.program) if optimize else (program, tuple(range(program.interface.wires)))
        plan = plan_verified_sweeps(rows)
        turns = sum(len(clifford_part(step)[1]) for sweep in plan.sweeps for step in sweep.steps)
        options.append(((turns, len(plan.sweeps)), plan, wires, form.rounds))
    _, plan, wires, rounds = min(options, key=lambda option: option[0])
    schedule = replace(placing.lay_out(program, plan), source_wires=wires, rewrites=rounds)
    fitted = schedule if device is None else moved_onto(schedule, device)
    if fitted is None:
        size = f"{schedule.width} x {schedule.height}"
        raise InputError(f"the verified protocol does not fold its rows, and needs {size} sites with none dead")
    return fitted


def _fitted(candidates: list[_Candidate], device: Device) -> Schedule:
    def best_on(target: Device) -> Schedule | None:
        best = None
        for candidate in sorted(candidates, key=lambda candidate: len(candidate.plan.sweeps)):
            if best is None or len(candidate.plan.sweeps) < len(best.sweeps):
                best = min(filter(None, (best, candidate.on_device(target))), key=lambda s: len(s.sweeps), default=None)
        return best

    if schedule := best_on(device):
        return schedule
    rows, shape = candidates[0].rows, candidates[0].gadget.shape
    cause = f"{rows:,} rows do not fit {device.width} x {device.height} sites with {len(device.dead):,} dead"
    side = math.isqrt(rows * shape.width * shape.pitch)
    for _ in range(_MOST_GROWTHS):
        larger = replace(device, width=max(device.width, side), height=max(device.height, side))
        if larger != device and best_on(larger):
            raise InputError(f"{cause}; they would fit {larger.width} x {larger.height}, if no added site is dead")
        side = math.ceil(side * _GROWTH)
    column = candidates[0].in_a_column()
    raise InputError(f"{cause}; they would fit {column.width} x {column.height} sites with none dead")


def one_row_sweep(gadget: Scheme) -> Schedule:
    """A row enters, and then makes one sweep with every angle at 0. It has insulators all round."""
    source = ProgramBuilder(1).finish("one sweep", ["q"])
    if gadget == "verified":
        steps = [Step(0, 0, ENTER, RIGHT, ()), Step(1, 0, MOVE, LEFT, (0.0,) * 3)]
        return placing.lay_out(source, Plan.of(source.interface, steps, (), (), ()))
    tile = gadget.tiles[MOVE, LEFT]
    steps = [Step(0, 0, ENTER, RIGHT, (0.0,) * 3), Step(1, 0, MOVE, LEFT, (0.0,) * tile.angles)]
    device = Device(gadget.shape.width + 2, gadget.shape.bus + 3)
    floor = Floor(device, [(1, 1)], gadget.shape, gadget.sites, gadget.timing)
    return lay_out(source, Plan.of(source.interface, steps, (), (), ()), gadget, floor)
