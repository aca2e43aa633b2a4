"""The `paper` protocol: Joo and Feder's scheme, at seven pulses a sweep. docs/machine.md describes it."""

from __future__ import annotations

from collections.abc import Sequence

from ...machine.device import Room
from ...planning.variant import Variant
from ...routing.fitting import best_schedule, one_row_sweep
from ...schedule.schedule import Schedule
from ..interface import Encoding, Protocol
from .planning import plan_paper_sweeps
from .tiles import paper_gadget


class Paper(Protocol):
    def __init__(self, encoding: Encoding) -> None:
        encoding.require_five_qubit_code("paper")

    def compile(self, variants: Sequence[Variant], room: Room) -> Schedule:
        # Only neighbours link, so the plan never has to ask the router for room.
        return best_schedule(variants, paper_gadget(), lambda program, _: plan_paper_sweeps(program), room)

    def one_row(self) -> Schedule:
        return one_row_sweep(paper_gadget())


PROTOCOL = Paper
