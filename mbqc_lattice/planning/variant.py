"""`Variant`: one of several equal programs that the compiler offers to a protocol."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..program.model import Program
from ..program.rewrites import Rewrite
from ..schedule.schedule import Schedule


@dataclass(frozen=True, eq=False)
class Variant:
    source: Program  # as the user gave it
    program: Program  # after the rewrites, with its wires renumbered as rows
    source_wires: tuple[int, ...]  # per row, the source's wire that starts there
    rewrites: tuple[tuple[Rewrite, ...], ...] = ()
    is_for_the_plane: bool = False  # it is only worth laying out in two dimensions

    def recorded_in(self, schedule: Schedule) -> Schedule:
        """The schedule with the hints that let `verify` follow the way from the source."""
        return replace(schedule, source_wires=self.source_wires, rewrites=self.rewrites)
