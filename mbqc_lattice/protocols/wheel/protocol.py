"""The `wheel` protocol: any code, at two pulses a sweep. docs/machine.md describes it."""

from __future__ import annotations

from collections.abc import Sequence

from ...machine.device import Room
from ...planning.sweeps import plan_sweeps
from ...planning.variant import Variant
from ...routing.fitting import best_schedule, one_row_sweep
from ...schedule.schedule import Schedule
from ..interface import Encoding, Protocol
from .codes import gadget_for


class Wheel(Protocol):
    has_angled_links = True

    def __init__(self, encoding: Encoding) -> None:
        self._gadget = gadget_for("five-qubit" if encoding.code is None else encoding.code)

    def compile(self, variants: Sequence[Variant], room: Room) -> Schedule:
        return best_schedule(variants, self._gadget, plan_sweeps, room)

    def one_row(self) -> Schedule:
        return one_row_sweep(self._gadget)


PROTOCOL = Wheel
