"""One variant of a program, and the ways to lay it out: in a column, in the plane, or with its links spread out."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..machine.device import Device, Room
from ..machine.layers import Site
from ..planning.plan import Admit, Plan
from ..planning.row_order import linked_pairs
from ..planning.variant import Variant
from ..program.model import Program
from ..schedule.schedule import Schedule
from .board import ACROSS, DOWN
from .channel import Channel
from .floor import Floor, Unroutable, arrangements, moved_onto
from .gadget import Gadget, Router, lay_out, row_sites
from .plane.drafting import Brief, without_ancillas
from .plane.network import Drawing, Footprint
from .plane.pins import faults_of_pins
from .plane.router import Links, Plane, drawings_for, links_by_sweep
from .plane.spacing import spaced_rows
from .tracks import TrackLimit

# Cuts a program into sweeps. If room is short, it is also given a way to ask whether a link fits a sweep.
Planner = Callable[[Program, Admit | None], Plan]


class Candidate:
    """Planning is quick, and is done at once. Laying out is not."""

    def __init__(self, variant: Variant, gadget: Gadget, planner: Planner, room: Room) -> None:
        self.gadget, self._variant, self._planner, self._room = gadget, variant, planner, room
        self.is_for_the_plane = variant.is_for_the_plane
        self.rows = variant.program.interface.wires
        limit = None if room.max_tracks is None else TrackLimit(gadget.shape, room.max_tracks)
        self._plan = planner(variant.program, limit)
        self.sweeps = self._plan.sweep_count
        self.links = len(self._plan.links.sweeps)

    @cached_property
    def linking_sweeps(self) -> list[Links]:
        return [ends for _, ends in links_by_sweep(self._plan).values()]

    @property
    def likeness(self) -> tuple[object, ...]:
        """Candidates that agree in this have the same links, between the same wires of the source."""
        wires = self._variant.source_wires
        return self.sweeps, *(
            frozenset((*sorted((wires[a], wires[b])), angle) for a, b, angle in ends) for ends in self.linking_sweeps
        )

    def _lay_out(self, plan: Plan, router: Router) -> Schedule:
        return self._variant.recorded_in(lay_out(self._variant.source, plan, self.gadget, router))

    def in_a_column(self) -> Schedule:
        return self._lay_out(self._plan, Channel(self.gadget.shape, self.gadget.timing, self.rows))

    def on_device(self, device: Device) -> Schedule | None:
        """The column if it fits as it is. Otherwise the first arrangement that costs no sweeps, or the cheapest."""
        gadget, best = self.gadget, moved_onto(self.in_a_column(), device)
        if best is None or len(best.sweeps) > self.sweeps:
            for origins in arrangements(
                device, gadget.shape, gadget.sites, self.rows, linked_pairs(self._variant.program)
            ):
                best = shorter(best, self._with_links_spread(device, origins, gadget.sites))
                if best and len(best.sweeps) <= self.sweeps:
                    break
        return best

    def _with_links_spread(self, device: Device, origins: Sequence[Site], sites: set[Site]) -> Schedule | None:
        """A link that finds no way waits for a later sweep."""
        floor = Floor(device, origins, self.gadget.shape, sites, self.gadget.timing)
        with suppress(Unroutable):
            return self._lay_out(self._planner(self._variant.program, floor.admit), floor)
        return None

    def as_it_is(self) -> Schedule | None:
        """With no ancilla, if all links are CZs of one sweep that the lattice makes by itself."""
        if len(self.linking_sweeps) != 1 or any(has_angle for *_, has_angle in self.linking_sweeps[0]):
            return None
        drawing = without_ancillas(self._brief.with_links([link[:2] for link in self.linking_sweeps[0]]))
        return self._lay_out(self._plan, self._plane({self.linking_sweeps[0]: drawing})) if drawing else None

    def in_the_plane(self, attempts: int) -> Iterator[Schedule]:
        for drawings in drawings_for(self._plan, self._brief, attempts):
            yield self._lay_out(self._plan, self._plane(drawings))

    def in_more_sweeps(self) -> Schedule | None:
        """With the rows kept apart, for a plane that has too little room to route a sweep's links together."""
        # A row that waits for a link moves on, and so may take sites that this plan does not use.
        (x, y), links = self._port, [link[:2] for ends in self.linking_sweeps for link in ends]
        brief = replace(self._brief, footprints=[self._footprint(self.gadget.sites)] * self.rows, links=links)
        if any(faults_of_pins(brief, (), self._variant.name_of)):
            return None
        for spaced in spaced_rows(brief):
            origins = [(a - x, b - y) for _, (a, b) in sorted(spaced.pinned.items())]
            device = self._room.device or spaced.device
            if device and (schedule := self._with_links_spread(device, origins, self.gadget.sites)):
                return schedule
        return None

    def _plane(self, drawings: dict[Links, Drawing]) -> Plane:
        return Plane(drawings, self._port, self.gadget.timing, self._room.device, bool(self._room.places))

    @property
    def _port(self) -> Site:
        return self.gadget.shape.ports[0]

    def _footprint(self, sites: set[Site]) -> Footprint:
        x, y = self._port
        return Footprint(frozenset((a - x, b - y, axis) for a, b in {*sites, (x, y)} for axis in (ACROSS, DOWN)))

    @cached_property
    def _brief(self) -> Brief:
        wires, coordinates = self._variant.source_wires, self._variant.source.coordinates
        footprint = self._footprint(row_sites(self.gadget, self._plan))
        left, top = footprint.corner
        pinned = {row: (x - left, y - top) for row, (x, y) in self._variant.pinned_rows(self._room.places).items()}
        hints = np.array(coordinates)[list(wires)] if len(coordinates) > max(wires) else None
        return Brief([footprint] * self.rows, (), self._room.device, pinned, hints)

    def check_places(self) -> None:
        bonds = {link[:2] for link in self.linking_sweeps[0] if not link[2]} if len(self.linking_sweeps) == 1 else ()
        for fault in faults_of_pins(self._brief, bonds if self.links else None, self._variant.name_of):
            raise InputError(fault)


def shorter(best: Schedule | None, other: Schedule | None) -> Schedule | None:
    return other if best is None or (other is not None and len(other.sweeps) < len(best.sweeps)) else best
