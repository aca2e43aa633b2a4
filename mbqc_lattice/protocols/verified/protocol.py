"""The `verified` protocol: the five-qubit code with circuit distance 3. docs/verified.md describes it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from ...machine.device import Device, Room
from ...planning.row_order import link_length, linked_pairs
from ...planning.variant import Variant
from ...program.builder import ProgramBuilder
from ...routing.fitting import does_not_fit
from ...routing.floor import Unroutable
from ...routing.placer import weighted
from ...schedule.schedule import Schedule
from ..interface import Encoding, Protocol
from .gadgets import KEEP, PREPARE
from .ground import Ground, column_for, grounds_on
from .placing import PROTOCOL_NAME, lay_out
from .planning import Plan, Step, plan_verified_sweeps


class Verified(Protocol):
    def __init__(self, encoding: Encoding) -> None:
        encoding.require_five_qubit_code(PROTOCOL_NAME)

    def compile(self, variants: Sequence[Variant], room: Room) -> Schedule:
        rows = variants[0].program.interface.wires
        device = room.device or column_for(rows)
        if not (found := _best_plan(variants, device)):
            raise does_not_fit(room, rows, column_for(rows), lambda larger: _best_plan(variants, larger))
        variant, plan, ground = found
        return variant.recorded_in(lay_out(variant.source, variant.program.interface, plan, ground))

    def one_row(self) -> Schedule:
        source, plan = ProgramBuilder(1).finish("one sweep", ["q"]), Plan([{0: Step(PREPARE)}, {0: Step(KEEP)}], [])
        return lay_out(source, source.interface, plan, next(grounds_on(column_for(1), 1)))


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
