"""The `wheel` protocol: any code, at two pulses a sweep. docs/machine.md describes it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain

from ...codes.stabilizer import UNENCODED
from ...errors import InputError
from ...frontends.patterns.written import StandardPattern
from ...machine.device import Room
from ...planning.goal import TIME, Goal
from ...planning.row_order import link_length
from ...planning.sweeps import plan_sweeps
from ...planning.variant import Variant
from ...routing.fitting import Fitter, one_row_sweep
from ...routing.gadget import Gadget
from ...routing.least_faults import with_fewest_faults
from ...schedule.schedule import Schedule
from ..interface import Encoding, Protocol
from .as_written import bare_as_written, encoded_as_written
from .choice import Budget, best_rotation_schedule
from .codes import layouts_for
from .halves import BLOCK, ROW_ANGLES
from .tiles import wheel_gadget
from .unencoded import bare_qubit, thrifty_gadget, unencoded_gadget

_MOST_GROWTH = 2  # in measurements, of a schedule that might still have fewer faults
_MOST_MEASUREMENTS_FOR_BOTH = 3000  # an early and a late plan


class Wheel(Protocol):
    has_angled_links = True
    carries_cliffords = True
    counts_faults = True
    uses_the_plane = True

    def __init__(self, encoding: Encoding) -> None:
        self._layouts = layouts_for("five-qubit" if encoding.code is None else encoding.code)
        self._is_bare = self._layouts.usual.code is UNENCODED

    def _gadget(self, room: Room) -> Gadget:
        layout = self._layouts.compact if room.device and room.device.dead else self._layouts.usual
        return unencoded_gadget() if self._is_bare else wheel_gadget(layout)

    def compile(self, variants: Sequence[Variant], room: Room) -> Schedule:
        return Fitter(variants, self._gadget(room), plan_sweeps, room).best()

    def compile_for(
        self, goal: Goal, variants: Sequence[Variant], split: Iterable[Variant] | None, room: Room
    ) -> Schedule:
        fitter = Fitter(variants, self._gadget(room), plan_sweeps, room)
        split = list(split) if split and goal.noise else split
        usual = self._with_rotations_if_better(fitter.best(), goal, split, room)
        for planar in fitter.quickly_in_the_plane(usual):
            is_slower = goal.objective == TIME and _rounds(planar) > _rounds(usual)
            if _is_allowed(planar, goal) and not is_slower and planar.measurement_count < usual.measurement_count:
                usual = planar
        if not goal.noise:
            return usual
        rivals = (rival for rival in self._rivals(goal, variants, split, room, usual) if _is_allowed(rival, goal))
        return with_fewest_faults(chain([usual], rivals), goal.noise, may_retime=self._is_bare)

    def _rivals(
        self, goal: Goal, variants: Sequence[Variant], split: Iterable[Variant] | None, room: Room, usual: Schedule
    ) -> Iterator[Schedule]:
        """Schedules that may have fewer faults than the usual one."""
        gadget = thrifty_gadget() if self._is_bare else self._gadget(room)
        # A row that enters late idles less, but without a code its entry takes a layer in which all others idle.
        tries_both = self._is_bare and usual.measurement_count <= _MOST_MEASUREMENTS_FOR_BOTH
        for late in (False, True) if tries_both else (True,):
            planner = partial(plan_sweeps, reads_take_gates=self._is_bare, late=late)
            yield from Fitter(variants, gadget, planner, room).rivals()
        if split and not room.places:
            # Sweeps of rotations can only win by sparing the rows some layers.
            most = _MOST_GROWTH * usual.measurement_count + usual.interface.wires * usual.pulse_count
            budget = Budget(usual.pulse_count, measurements=most)
            yield from filter(None, [best_rotation_schedule(split, self._layouts, room, goal, budget)])

    def _with_rotations_if_better(
        self, plain: Schedule, goal: Goal, split: Iterable[Variant] | None, room: Room
    ) -> Schedule:
        if split is None:
            return plain
        is_allowed = _is_allowed(plain, goal)
        if room.places:
            if not is_allowed:
                raise InputError(f"placed qubits need sweeps of {ROW_ANGLES} rotation layers")
            return plain
        if not is_allowed:
            budget = Budget()
        elif goal.objective == TIME:
            budget = Budget(_rounds(plain))
        elif not (goal.insists or link_length(plain.source)):
            # A crossbar would break the promise of few sites to a program that only links neighbours.
            return plain
        else:
            budget = Budget(plain.pulse_count, 2 * plain.width * plain.height, 2 * plain.measurement_count)
        found = best_rotation_schedule(split, self._layouts, room, goal, budget)
        if not (found or is_allowed):
            raise InputError(f"no sweeps with at most {goal.rotation_layers} rotation layers fit in the room given")
        return found or plain

    def compile_as_written(self, pattern: StandardPattern, room: Room) -> Schedule:
        return (
            bare_as_written(pattern, room) if self._is_bare else encoded_as_written(pattern, self._gadget(room), room)
        )

    def one_row(self) -> Schedule:
        return one_row_sweep(bare_qubit() if self._is_bare else wheel_gadget(self._layouts.usual))


def _rounds(schedule: Schedule) -> int:
    return schedule.stats["measurement_rounds"]


def _is_allowed(schedule: Schedule, goal: Goal) -> bool:
    return goal.rotation_layers >= ROW_ANGLES or _most_angle_rounds(schedule) <= goal.rotation_layers


def _most_angle_rounds(schedule: Schedule) -> int:
    """In any one sweep."""
    layers = (schedule.busy_layers(sweep) for sweep in schedule.sweeps)
    return max(sum(layer > BLOCK and schedule.layer_kinds[layer] == "measure" for layer in busy) for busy in layers)


PROTOCOL = Wheel
