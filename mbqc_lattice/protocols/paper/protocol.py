"""The `paper` protocol: Joo and Feder's scheme, at seven pulses a sweep. docs/machine.md describes it."""

from __future__ import annotations

from collections.abc import Sequence

from ...errors import InputError
from ...machine.device import Room
from ...planning.variant import Variant
from ...routing.fitting import Fitter, one_row_sweep
from ...routing.floor import moved_onto
from ...schedule.schedule import Schedule
from ..interface import Encoding, Protocol
from .horseshoe import horseshoe_schedule
from .planning import plan_paper_sweeps
from .tiles import paper_gadget


class Paper(Protocol):
    def __init__(self, encoding: Encoding) -> None:
        encoding.require_five_qubit_code("paper")

    def compile(self, variants: Sequence[Variant], room: Room) -> Schedule:
        if room.places:
            raise InputError("the paper's scheme moves qubits from row to row, so it cannot keep them at --places")
        horseshoe = horseshoe_schedule(variants[0])
        if horseshoe and (placed := moved_onto(horseshoe, room.device) if room.device else horseshoe):
            return placed
        # Only neighbours link, so the plan never has to ask the router for room.
        return Fitter(variants, paper_gadget(), lambda program, _: plan_paper_sweeps(program), room).best()

    def one_row(self) -> Schedule:
        # Saved scans know this schedule by its identity, which covers the entering sweep although that has no noise.
        return one_row_sweep(paper_gadget(enters_with_port=True))


PROTOCOL = Paper
