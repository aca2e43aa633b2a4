"""The `verified` protocol: the five-qubit code with circuit distance 3. docs/verified.md describes it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress

from ...errors import InputError
from ...machine.device import Device, Room
from ...planning.goal import Goal
from ...planning.row_order import link_length, linked_pairs
from ...planning.variant import Variant
from ...program.builder import ProgramBuilder
from ...routing.fitting import NO_WAY_BETWEEN_PLACES, does_not_fit
from ...routing.floor import Unroutable
from ...routing.least_faults import with_fewest_faults
from ...routing.placer import weighted
from ...schedule.extent import cropped, trimmed
from ...schedule.schedule import Schedule
from ..interface import Encoding, Protocol
from .gadgets import KEEP, PREPARE
from .ground import Ground, column_for, ground_around, grounds_on, square_for
from .placing import PROTOCOL_NAME, lay_out
from .planning import Plan, Step, plan_verified_sweeps


class Verified(Protocol):
    counts_faults = True

    def __init__(self, encoding: Encoding) -> None:
        encoding.require_five_qubit_code(PROTOCOL_NAME)

    def compile(self, variants: Sequence[Variant], room: Room) -> Schedule:
        if room.places:
            return _at_places(variants, room)
        rows = variants[0].program.interface.wires
        if not (found := _best_plan(variants, room.device or column_for(rows))):
            raise does_not_fit(room, rows, column_for(rows), lambda larger: _best_plan(variants, larger))
        return _laid_out(*found)

    def compile_for(
        self, goal: Goal, variants: Sequence[Variant], split: Iterable[Variant] | None, room: Room
    ) -> Schedule:
        """On an open lattice, two dimensions save little and take twice the area. So only that objective tries them."""
        usual, rows = self.compile(variants, room), variants[0].program.interface.wires
        if not goal.noise or room.device or room.places or not (planar := _best_plan(variants, square_for(rows))):
            return usual
        return with_fewest_faults([usual, cropped(_laid_out(*planar))], goal.noise, may_retime=False)

    def one_row(self) -> Schedule:
        source, plan = ProgramBuilder(1).finish("one sweep", ["q"]), Plan([{0: Step(PREPARE)}, {0: Step(KEEP)}], [])
        return lay_out(source, source.interface, plan, next(grounds_on(column_for(1), 1)))


def _laid_out(variant: Variant, plan: Plan, ground: Ground) -> Schedule:
    return variant.recorded_in(lay_out(variant.source, variant.program.interface, plan, ground))


def _cost(schedule: Schedule) -> tuple[int, int]:
    return schedule.pulse_count, schedule.measurement_count


def _at_places(variants: Sequence[Variant], room: Room) -> Schedule:
    schedules = []
    for variant in variants:
        ground = ground_around(variant.pinned_rows(room.places), variant, room.device)
        with suppress(Unroutable):
            schedules.append(_laid_out(variant, plan_verified_sweeps(variant.program, ground.admit), ground))
    if not schedules:
        raise InputError(NO_WAY_BETWEEN_PLACES)
    best = min(schedules, key=_cost)
    return best if room.device else trimmed(best)


def _best_plan(variants: Sequence[Variant], device: Device) -> tuple[Variant, Plan, Ground] | None:
    """On the tightest ground where every link of some variant finds its way.

    Routing takes longest, so a variant is only routed if it could win with all the room that it wants.
    """
    bounds = {variant: plan_verified_sweeps(variant.program, lambda *_: True).cost for variant in variants}
    for ground in grounds_on(device, variants[0].program.interface.wires):
        best: tuple[Variant, Plan, Ground] | None = None
        for variant in sorted(variants, key=lambda variant: (bounds[variant], link_length(variant.program))):
            if best is None or bounds[variant] < best[1].cost:
                ground.forget_sweeps()
                for tried in ground.arrangements(weighted(linked_pairs(variant.program).tolist())):
                    with suppress(Unroutable):
                        plan = plan_verified_sweeps(variant.program, tried.admit)
                        best = (variant, plan, tried) if best is None or plan.cost < best[1].cost else best
                    if best and best[1].cost <= bounds[variant]:
                        break
        if best:
            return best
    return None


PROTOCOL = Verified
