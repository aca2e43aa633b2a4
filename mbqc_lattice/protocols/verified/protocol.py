"""The `verified` protocol: the five-qubit code with circuit distance 3. docs/verified.md describes it."""

from __future__ import annotations

from collections.abc import Sequence

from ...errors import InputError
from ...machine.device import Room
from ...planning.plan import ENTER, LEFT, MOVE, RIGHT, Plan, Step
from ...planning.variant import Variant
from ...program.builder import ProgramBuilder
from ...routing.floor import moved_onto
from ...schedule.schedule import Schedule
from ..interface import Encoding, Protocol
from .placing import PROTOCOL_NAME, lay_out
from .planning import clifford_part, plan_verified_sweeps


class Verified(Protocol):
    def __init__(self, encoding: Encoding) -> None:
        encoding.require_five_qubit_code(PROTOCOL_NAME)

    def compile(self, variants: Sequence[Variant], room: Room) -> Schedule:
        planned = [(variant, plan_verified_sweeps(variant.program)) for variant in variants]
        variant, plan = min(planned, key=lambda pair: _cost(pair[1]))
        schedule = variant.recorded_in(lay_out(variant.source, plan))
        fitted = schedule if room.device is None else moved_onto(schedule, room.device)
        if fitted is None:
            size = f"{schedule.width} x {schedule.height}"
            raise InputError(f"the verified protocol does not fold its rows, and needs {size} sites with none dead")
        return fitted

    def one_row(self) -> Schedule:
        source = ProgramBuilder(1).finish("one sweep", ["q"])
        steps = [Step(0, 0, ENTER, RIGHT, ()), Step(1, 0, MOVE, LEFT, (0.0,) * 3)]
        return lay_out(source, Plan.of(source.interface, steps, (), (), ()))


def _cost(plan: Plan) -> tuple[int, int]:
    """Unprotected rotations count first, because one fault in any of them can be a logical error. Then sweeps."""
    return sum(len(clifford_part(step)[1]) for sweep in plan.sweeps for step in sweep.steps), len(plan.sweeps)


PROTOCOL = Verified
