"""`Variant`: one of several equal programs that the compiler offers to a protocol."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ..machine.layers import Site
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

    def pinned_rows(self, places: Mapping[int, Site]) -> dict[int, Site]:
        """From places by the source's wire."""
        return {row: places[wire] for row, wire in enumerate(self.source_wires) if wire in places}

    def name_of(self, row: int) -> str:
        """For a message about a pinned row."""
        source, wire = self.source, self.source_wires[row]
        return next(f"qubit {name}" for qubit, name in enumerate(source.qubit_names) if source.wire_of(qubit) == wire)

    def recorded_in(self, schedule: Schedule) -> Schedule:
        """The schedule with the hints that let `verify` follow the way from the source."""
        return replace(schedule, source_wires=self.source_wires, rewrites=self.rewrites)
