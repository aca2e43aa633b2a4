"""Finds the cheapest schedule that a gadget gives for a program: in one column of rows, or in the plane."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from ..errors import InputError
from ..machine.device import Device, Room
from ..machine.noise import Noise
from ..optimize.clifford_start import prepares_graph_state
from ..planning.plan import ENTER, LEFT, MOVE, RIGHT, Plan, Step
from ..planning.row_order import link_length
from ..planning.variant import Variant
from ..program.builder import ProgramBuilder
from ..program.model import Program
from ..schedule.extent import cropped
from ..schedule.fault_count import expected_faults
from ..schedule.schedule import Schedule
from ..support.progress import tracked
from .candidate import Candidate, Planner, shorter
from .floor import Floor, moved_onto
from .gadget import Gadget, lay_out
from .tracks import TooLargeError

# To say what size would fit, a device that is too small is grown by this factor, up to so many times.
_GROWTH, _MOST_GROWTHS = 1.08, 60
# A program that only links neighbours needs no channel, and no rewrite may give it more than this.
_TRACKS_FOR_NEIGHBOURS = 2
# A large graph with this many times the edges of an equivalent one is not worth laying out.
_MANY_LINKS, _HOPELESS = 2000, 4
# Routing in the plane is slow. A denser graph is better off in the column's channel, which is a crossbar.
_MOST_LINKS_PER_ROW, _MOST_LINKS_IN_A_SWEEP, _MOST_LINKS_ROUTED = 4, 1200, 4000
# The candidates that are routed in the plane have about this many links in all, but there is always one.
_LINKS_COMPARED, _LINKS_COMPARED_FOR_FAILURE = 120, 2500
_ATTEMPTS_FOR_FAILURE = 2
_MOST_EXTRA_SWEEPS = 1.5  # times those of the shortest candidate


def best_schedule(variants: Sequence[Variant], gadget: Gadget, planner: Planner, room: Room) -> Schedule:
    candidates, source = _candidates(variants, gadget, planner, room), variants[0].source
    if room.places:
        return min(_at_places(candidates, 1), key=_cost)
    has_plane = gadget.has_one_port and room.max_tracks is None
    planar: list[Schedule] = []
    is_plane_first = has_plane and prepares_graph_state(source)
    if is_plane_first:
        if schedule := candidates[0].as_it_is():
            return schedule
        planar += _in_the_plane(candidates, _LINKS_COMPARED, 1)
    usual = [candidate for candidate in candidates if not candidate.is_for_the_plane]
    if room.device is None:
        return min([cropped(_best_column(usual, source)), *planar], key=_cost)
    if found := [*filter(None, [_best_on(room.device, usual)]), *planar]:
        return min(found, key=_cost)
    if has_plane and not is_plane_first and (found := list(_in_the_plane(candidates, _LINKS_COMPARED, 1))):
        return min(found, key=_cost)
    if has_plane and (schedule := candidates[0].in_more_sweeps()):
        return schedule
    column = cropped(candidates[0].in_a_column())
    size = Device(column.width, column.height)
    raise does_not_fit(room, candidates[0].rows, size, lambda larger: _best_on(larger, usual))


def rival_schedules(variants: Sequence[Variant], gadget: Gadget, planner: Planner, room: Room) -> Iterator[Schedule]:
    """Those that may have fewer faults than `best_schedule`, though they take more sites or a longer search."""
    candidates = _candidates(variants, gadget, planner, room)
    if room.places:
        yield from _at_places(candidates, _ATTEMPTS_FOR_FAILURE)
        return
    fewest = min(candidate.sweeps for candidate in candidates)
    candidates = [candidate for candidate in candidates if candidate.sweeps <= _MOST_EXTRA_SWEEPS * fewest + 1]
    for candidate in tracked(candidates, len(candidates), "comparing", "form"):
        with suppress(TooLargeError):
            column = cropped(candidate.in_a_column())
            yield from filter(None, [moved_onto(column, room.device) if room.device else column])
    if room.max_tracks is None:
        yield from _in_the_plane(candidates, _LINKS_COMPARED_FOR_FAILURE, _ATTEMPTS_FOR_FAILURE)


def with_fewest_faults(schedules: Iterable[Schedule], noise: Noise) -> Schedule:
    """The first of them, if several are as good."""
    best, fewest = None, math.inf
    for schedule in schedules:
        if (faults := expected_faults(schedule, noise, fewest)) < fewest * (1 - 1e-9):
            best, fewest = schedule, faults
    assert best is not None
    return best


def _cost(schedule: Schedule) -> tuple[int, ...]:
    return schedule.pulse_count, schedule.measurement_count, schedule.width * schedule.height


def _candidates(variants: Sequence[Variant], gadget: Gadget, planner: Planner, room: Room) -> list[Candidate]:
    candidates = [Candidate(variants[0], gadget, planner, room)]
    for variant in variants[1:]:
        # A rewritten program may need more tracks than are allowed, where the user's own does not.
        with suppress(InputError):
            candidates.append(Candidate(variant, gadget, planner, room))
    return candidates


def _in_the_plane(candidates: list[Candidate], most_links: int, attempts: int) -> Iterator[Schedule]:
    """The most promising candidates first, for as long as the links allowed last."""

    def promise(candidate: Candidate) -> tuple[int, int]:
        # Without a code, a sweep of local gates takes no pulse.
        return len(candidate.linking_sweeps) if candidate.gadget.is_bare else candidate.sweeps, candidate.links

    distinct: dict[object, Candidate] = {}
    for candidate in candidates:
        distinct.setdefault(candidate.likeness, candidate)
    ranked, routed = sorted(distinct.values(), key=promise), 0
    for candidate in tracked(ranked, len(ranked), "placing", "form"):
        busiest = max(map(len, candidate.linking_sweeps), default=0)
        if schedule := candidate.as_it_is():
            yield schedule
        elif (
            busiest <= min(_MOST_LINKS_PER_ROW * candidate.rows, _MOST_LINKS_IN_A_SWEEP)
            and candidate.links <= (most_links - routed if routed else _MOST_LINKS_ROUTED)
            and (attempts > 1 or promise(candidate)[0] == promise(ranked[0])[0])
        ):
            routed += candidate.links
            yield from candidate.in_the_plane(attempts)


def _at_places(candidates: list[Candidate], attempts: int) -> list[Schedule]:
    """The user chose the places with their own links in mind, so that form is always tried."""
    usable, refusals = [], []
    for candidate in candidates:
        try:
            candidate.check_places()
        except InputError as refusal:
            refusals.append(refusal)
        else:
            usable.append(candidate)
    if not usable:
        raise refusals[0]
    schedules = [*usable[0].in_the_plane(attempts), *_in_the_plane(usable[1:], _LINKS_COMPARED, attempts)]
    if schedules := schedules or list(filter(None, [usable[0].in_more_sweeps()])):
        return schedules
    raise InputError("with the qubits at these places, some link finds no way through; leave more sites between them")


def _best_column(candidates: list[Candidate], source: Program) -> Schedule:
    """The fewest pulses, then measurements, then sites. Any graph state takes two pulses, so there area comes first."""
    is_graph_state = prepares_graph_state(source)

    def cost(schedule: Schedule) -> tuple[int, ...]:
        sites = schedule.width * schedule.height
        return (sites if is_graph_state else 0, schedule.pulse_count, schedule.measurement_count, sites)

    widest = math.inf if link_length(source) else candidates[0].gadget.shape.width + _TRACKS_FOR_NEIGHBOURS
    most_links = max(_MANY_LINKS, _HOPELESS * min(candidate.links for candidate in candidates))
    schedules: list[Schedule] = []
    refusals: list[TooLargeError] = []
    # Laying out takes longest, so candidates that need more sweeps wait until the better ones are ruled out.
    for candidate in sorted(candidates, key=lambda candidate: (candidate.sweeps, candidate.links > most_links)):
        if schedules and (
            candidate.links > most_links if is_graph_state else candidate.sweeps > len(schedules[0].sweeps)
        ):
            continue
        try:
            schedule = candidate.in_a_column()
        except TooLargeError as refusal:
            refusals.append(refusal)
        else:
            schedules += [schedule] * (schedule.width <= widest or candidate is candidates[0])
    if not schedules:
        raise refusals[0]
    return min(schedules, key=cost) if len(schedules) > 1 else schedules[0]


def _best_on(device: Device, candidates: list[Candidate]) -> Schedule | None:
    best = None
    for candidate in sorted(candidates, key=lambda candidate: candidate.sweeps):
        if best is None or candidate.sweeps < len(best.sweeps):
            best = shorter(best, candidate.on_device(device))
    return best


def does_not_fit(room: Room, rows: int, column: Device, fit: Callable[[Device], object]) -> InputError:
    """The error names a size that the rows have really been fitted to. `column` is what they take unfolded."""
    device = room.device or column
    cause = f"{rows:,} rows do not fit {device.width} x {device.height} sites with {len(device.dead):,} dead"
    side = math.isqrt(column.width * column.height // 2)
    for _ in range(_MOST_GROWTHS if room.suggests_size else 0):
        larger = replace(device, width=max(device.width, side), height=max(device.height, side))
        if larger != device and fit(larger):
            return InputError(f"{cause}; they would fit {larger.width} x {larger.height}, if no added site is dead")
        side = math.ceil(side * _GROWTH)
    return InputError(f"{cause}; they would fit {column.width} x {column.height} sites with none dead")


def one_row_sweep(gadget: Gadget) -> Schedule:
    """A row enters, and then makes one sweep with every angle at 0. It has insulators all round."""
    source = ProgramBuilder(1).finish("one sweep", ["q"])
    no_turn = (0.0,) * gadget.angles
    steps = [Step(0, 0, ENTER, RIGHT, no_turn), Step(1, 0, MOVE, LEFT, no_turn)]
    device = Device(gadget.shape.width + 2, gadget.shape.bus + 3)
    floor = Floor(device, [(1, 1)], gadget.shape, gadget.sites, gadget.timing)
    return lay_out(source, Plan.of(source.interface, steps, (), (), ()), gadget, floor)
