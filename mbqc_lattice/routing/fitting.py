"""Finds the cheapest schedule that a gadget gives for a program: in one column of rows, or in the plane."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from ..errors import InputError
from ..machine.device import Device, Room
from ..optimize.clifford_start import prepares_graph_state
from ..planning.plan import ENTER, LEFT, MOVE, RIGHT, Plan, Step
from ..planning.row_order import link_length
from ..planning.variant import Variant
from ..program.builder import ProgramBuilder
from ..program.model import Program
from ..schedule.extent import cropped
from ..schedule.schedule import Schedule
from ..support.progress import tracked
from .candidate import Candidate, Planner, shorter
from .floor import Floor, moved_onto
from .gadget import Gadget, lay_out
from .tracks import TooLargeError

NO_WAY_BETWEEN_PLACES = "with the qubits at these places, some link finds no way through; leave more sites between them"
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
_SLOWER_FOR_BLOCKS = 8  # than for bare qubits, since their paths are longer
_FEW_LINKS = 24  # take little time
_ATTEMPTS_FOR_FAILURE = 2
_MOST_EXTRA_SWEEPS = 1.5  # times those of the shortest candidate


class Fitter:
    """Plans each variant once, and lays out those that may win."""

    def __init__(
        self, variants: Sequence[Variant], gadget: Gadget, planner: Planner, room: Room, is_plane_first: bool = False
    ) -> None:
        self._candidates = _candidates(variants, gadget, planner, room)
        self._source, self._room = variants[0].source, room
        self._has_plane = gadget.has_one_port and room.max_tracks is None
        self._is_plane_first = self._has_plane and (is_plane_first or prepares_graph_state(self._source))

    def best(self) -> Schedule:
        """In the plane for a graph state, for pinned rows and as a last resort. Otherwise in a column."""
        candidates, room, planar = self._candidates, self._room, list[Schedule]()
        if room.places:
            return min(_at_places(candidates, 1), key=_cost)
        if self._is_plane_first:
            if schedule := candidates[0].as_it_is():
                return schedule
            planar += _in_the_plane(candidates, _LINKS_COMPARED, 1)
        usual = [candidate for candidate in candidates if not candidate.is_for_the_plane]
        if room.device is None:
            column = cropped(_best_column(usual, self._source))
            return min([column, *planar], key=_cost) if planar else column
        if found := [*filter(None, [_best_on(room.device, usual)]), *planar]:
            return min(found, key=_cost)
        if self._has_plane and not self._is_plane_first:
            self._is_plane_first = True
            if found := list(_in_the_plane(candidates, _LINKS_COMPARED, 1)):
                return min(found, key=_cost)
        if self._has_plane and (schedule := candidates[0].in_more_sweeps()):
            return schedule
        column = cropped(candidates[0].in_a_column())
        size = Device(column.width, column.height)
        raise does_not_fit(room, candidates[0].rows, size, lambda larger: _best_on(larger, usual))

    def quickly_in_the_plane(self, usual: Schedule) -> Iterator[Schedule]:
        """Those with no more pulses than the usual one, and fewer measurements, that take little time to find."""
        if self._is_plane_first or self._room.places or not self._has_plane:
            return
        fewest = min(candidate.sweeps for candidate in self._candidates)
        # Whatever fits the lattice as it is has all its links in one sweep, which the readouts may follow.
        candidates = [
            one for one in self._candidates if one.sweeps == fewest and (one.links <= _FEW_LINKS or fewest <= 2)
        ]
        if fewest > len(usual.sweeps):
            return
        most_sites = math.inf if link_length(self._source) else usual.width * usual.height
        for schedule in _in_the_plane(candidates, _FEW_LINKS, 1, _FEW_LINKS):
            pulses, measurements, sites = _cost(schedule)
            if pulses <= usual.pulse_count and measurements < usual.measurement_count and sites <= most_sites:
                yield schedule

    def rivals(self) -> Iterator[Schedule]:
        """Those that may have fewer faults than the best, though they take more sites or a longer search."""
        room = self._room
        if room.places:
            yield from _at_places(self._candidates, _ATTEMPTS_FOR_FAILURE)
            return
        most = _MOST_EXTRA_SWEEPS * min(candidate.sweeps for candidate in self._candidates) + 1
        candidates = [candidate for candidate in self._candidates if candidate.sweeps <= most]
        for candidate in tracked(candidates, len(candidates), "comparing", "form"):
            with suppress(TooLargeError):
                column = cropped(candidate.in_a_column())
                yield from filter(None, [moved_onto(column, room.device) if room.device else column])
        if room.max_tracks is None:
            share = 1 if candidates[0].gadget.is_bare else _SLOWER_FOR_BLOCKS
            most_links, most_in_one = _LINKS_COMPARED_FOR_FAILURE // share, _MOST_LINKS_ROUTED // share
            yield from _in_the_plane(candidates, most_links, _ATTEMPTS_FOR_FAILURE, most_in_one)


def _cost(schedule: Schedule) -> tuple[int, ...]:
    return schedule.pulse_count, schedule.measurement_count, schedule.width * schedule.height


def _candidates(variants: Sequence[Variant], gadget: Gadget, planner: Planner, room: Room) -> list[Candidate]:
    candidates = [Candidate(variants[0], gadget, planner, room)]
    for variant in variants[1:]:
        # A rewritten program may need more tracks than are allowed, where the user's own does not.
        with suppress(InputError):
            candidates.append(Candidate(variant, gadget, planner, room))
    return candidates


def _in_the_plane(
    candidates: list[Candidate], most_links: int, attempts: int, most_in_one: int = _MOST_LINKS_ROUTED
) -> Iterator[Schedule]:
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
            and candidate.links <= (most_links - routed if routed else most_in_one)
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
    raise InputError(NO_WAY_BETWEEN_PLACES)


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
