"""The `wheel` protocol: any code, at two pulses a sweep. docs/machine.md describes it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from ...codes.stabilizer import UNENCODED
from ...errors import InputError
from ...machine.device import Room
from ...planning.goal import TIME, Goal
from ...planning.row_order import link_length
from ...planning.sweeps import plan_sweeps
from ...planning.variant import Variant
from ...routing.fitting import best_schedule, one_row_sweep, rival_schedules
from ...routing.gadget import Gadget
from ...schedule.schedule import Schedule
from ..interface import Encoding, Protocol
from .choice import Budget, best_rotation_schedule
from .codes import layouts_for
from .halves import BLOCK, ROW_ANGLES
from .tiles import wheel_gadget
from .unencoded import bare_qubit, thrifty_gadget, unencoded_gadget

_MOST_GROWTH = 2  # in measurements, of a schedule that might still have fewer faults


class Wheel(Protocol):
    has_angled_links = True
    carries_cliffords = True
    takes_places = True

    def __init__(self, encoding: Encoding) -> None:
        self._layouts = layouts_for("five-qubit" if encoding.code is None else encoding.code)

    def _gadget(self, room: Room) -> Gadget:
        layout = self._layouts.compact if room.device and room.device.dead else self._layouts.usual
        return unencoded_gadget() if layout.code is UNENCODED else wheel_gadget(layout)

    def compile(self, variants: Sequence[Variant], room: Room) -> Schedule:
        return best_schedule(variants, self._gadget(room), plan_sweeps, room)

    def rivals(
        self, goal: Goal, variants: Sequence[Variant], split: Sequence[Variant], room: Room, usual: Schedule
    ) -> Iterator[Schedule]:
        gadget = thrifty_gadget() if self._layouts.usual.code is UNENCODED else self._gadget(room)
        for schedule in rival_schedules(variants, gadget, plan_sweeps, room):
            if goal.rotation_layers >= ROW_ANGLES or _most_angle_rounds(schedule) <= goal.rotation_layers:
                yield schedule
        if split and not room.places:
            # Sweeps of rotations can only win by sparing the rows some layers.
            most = _MOST_GROWTH * usual.measurement_count + usual.interface.wires * usual.pulse_count
            budget = Budget(usual.pulse_count, measurements=most)
            yield from filter(None, [best_rotation_schedule(split, self._layouts, room, goal, budget)])

    def compile_for(self, goal: Goal, variants: Sequence[Variant], split: Iterable[Variant], room: Room) -> Schedule:
        plain = self.compile(variants, room)
        is_allowed = goal.rotation_layers >= ROW_ANGLES or _most_angle_rounds(plain) <= goal.rotation_layers
        if room.places:
            if not is_allowed:
                raise InputError(f"placed qubits need sweeps of {ROW_ANGLES} rotation layers")
            return plain
        if not is_allowed:
            budget = Budget()
        elif goal.objective == TIME:
            budget = Budget(plain.stats["measurement_rounds"])
        elif not (goal.insists or link_length(plain.source)):
            # A crossbar would break the promise of few sites to a program that only links neighbours.
            return plain
        else:
            budget = Budget(plain.pulse_count, 2 * plain.width * plain.height, 2 * plain.measurement_count)
        found = best_rotation_schedule(split, self._layouts, room, goal, budget)
        if not (found or is_allowed):
            raise InputError(f"no sweeps with at most {goal.rotation_layers} rotation layers fit in the room given")
        return found or plain

    def one_row(self) -> Schedule:
        layout = self._layouts.usual
        return one_row_sweep(bare_qubit() if layout.code is UNENCODED else wheel_gadget(layout))


def _most_angle_rounds(schedule: Schedule) -> int:
    """In any one sweep."""
    layers = (schedule.busy_layers(sweep) for sweep in schedule.sweeps)
    return max(sum(layer > BLOCK and schedule.layer_kinds[layer] == "measure" for layer in busy) for busy in layers)


PROTOCOL = Wheel
