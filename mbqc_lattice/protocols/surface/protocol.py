"""The `surface` protocol: each qubit is a surface-code patch, at two pulses a round. docs/surface.md describes it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Integral
from typing import NamedTuple

import numpy as np

from ...codes.patch import PatchCode, patch_code
from ...errors import InputError
from ...machine.device import Device, Room
from ...planning.row_order import linked_pairs
from ...planning.variant import Variant
from ...program.builder import ProgramBuilder
from ...program.rotations import OTHER_ANGLE_IN_T_GATES
from ...routing.fitting import NO_WAY_BETWEEN_PLACES
from ...routing.placer import length_of, place, weighted
from ...schedule.schedule import Schedule
from ...support import limits
from ..interface import Encoding, Protocol
from .floor import Floor, clear_origins, floors_on, open_floor
from .pinning import floor_around
from .placing import lay_out, pitch_of
from .steps import Step
from .surgery import Surgery, Unroutable
from .tracking import Task, tasks_by_wire

_DEFAULT_DISTANCE = 3
# Most of a program's cost is in patches that wait, which shorter buses do not change. So small gains are left alone.
_CLEARLY_SHORTER, _CLEARLY_CHEAPER = 0.8, 0.95
_MOVES = 25  # for each home, by the placer


class _Candidate(NamedTuple):
    variant: Variant
    tasks: list[list[Task]]
    surgery: Surgery


class Surface(Protocol):
    takes_distance = True
    pays_for_rotations = True

    def __init__(self, encoding: Encoding) -> None:
        if encoding.code is not None:
            raise InputError("the surface protocol has its own code: choose its size with --distance, not --code")
        distance = _DEFAULT_DISTANCE if encoding.distance is None else encoding.distance
        if not isinstance(distance, Integral) or distance % 2 == 0 or not 3 <= distance <= limits.DISTANCE:
            raise InputError(f"the distance must be an odd number from 3 to {limits.DISTANCE}, not {distance!r}")
        self._code: PatchCode = patch_code(int(distance))
        self._pitch: int = pitch_of(self._code)

    def compile(self, variants: Sequence[Variant], room: Room) -> Schedule:
        best = _best_plan(variants)
        return self._at_places(best, room) if room.places else self._placed(best, room)

    def _at_places(self, best: _Candidate, room: Room) -> Schedule:
        if not (pins := best.variant.pinned_rows(room.places)):
            return self._placed(best, room)  # the pinned qubits are idle, and have no rows
        floor = floor_around(pins, best.variant, room.device, self._pitch)
        try:
            surgery = Surgery(best.variant.program, best.tasks, floor)
        except Unroutable:
            raise InputError(NO_WAY_BETWEEN_PLACES) from None
        furthest = np.max([cell for step in surgery.steps for cell in step.cells_used], axis=0)
        device = room.device or Device(*(floor.origin + self._pitch * (furthest + 1)).tolist())
        return self._schedule(best.variant, surgery, device, floor.origin)

    def for_any_distance(self, variants: Sequence[Variant]) -> Callable[[int, Room], Schedule]:
        best = _best_plan(variants)
        return lambda distance, room: Surface(Encoding(distance=distance))._placed(best, room)

    def _placed(self, best: _Candidate, room: Room) -> Schedule:
        cells = np.array(sorted({cell for step in best.surgery.steps for cell in step.cells_used}))
        corner = cells.min(axis=0)
        width, height = (self._pitch * (cells.max(axis=0) - corner + 1) + 1).tolist()
        limits.check_limit(width * height, limits.SITES, "sites")
        device = room.device or Device(width, height)
        if shift := self._clear_place(device, cells - corner):
            left, top = (np.add(shift, 1) - self._pitch * corner).tolist()
            return self._schedule(best.variant, best.surgery, device, (left, top))
        for floor in floors_on(device, self._pitch, len(best.tasks)):
            for tried in filter(None, (_rearranged(floor, best.variant), floor)):
                with suppress(Unroutable):
                    surgery = Surgery(best.variant.program, best.tasks, tried)
                    return self._schedule(best.variant, surgery, device, floor.origin)
        raise InputError(
            f"{len(best.tasks):,} patches of distance {self._code.distance} and their buses do not fit "
            f"{device.width} x {device.height} sites with {len(device.dead):,} dead; "
            f"they would fit {width} x {height} sites with none dead"
        )

    def _clear_place(self, device: Device, cells: np.ndarray) -> tuple[int, int] | None:
        """A shift that puts none of these cells on a dead site."""
        spare_x, spare_y = np.subtract((device.width, device.height), self._pitch * (cells.max(axis=0) + 1)).tolist()
        if min(spare_x, spare_y) < 1:
            return None
        if not device.dead:
            return 0, 0
        clear, fits = clear_origins(device, self._pitch), np.ones((spare_y, spare_x), bool)
        for x, y in (self._pitch * cells).tolist():
            fits &= clear[y : y + spare_y, x : x + spare_x]
        top, left = divmod(int(fits.argmax()), spare_x)
        return (left, top) if fits[top, left] else None

    def _schedule(self, variant: Variant, surgery: Surgery, device: Device, origin: tuple[int, int]) -> Schedule:
        interface, steps = variant.program.interface, surgery.steps
        return variant.recorded_in(
            lay_out(variant.source, interface, steps, surgery.final_flips, self._code, device, origin)
        )

    def one_row(self) -> Schedule:
        source = ProgramBuilder(1).finish("one sweep", ["q"])
        steps = [Step({0: (0, 0)}, enters={0: "I"}), Step({0: (0, 0)}, waits=True)]
        return lay_out(
            source, source.interface, steps, (), self._code, Device(self._pitch + 1, self._pitch + 1), (1, 1)
        )


def _best_plan(variants: Sequence[Variant]) -> _Candidate:
    best = min(map(_planned, variants), key=lambda candidate: _cost(candidate.surgery.steps))
    if floor := _rearranged(open_floor(len(best.tasks)), best.variant):
        other = best._replace(surgery=Surgery(best.variant.program, best.tasks, floor))
        if _cost(other.surgery.steps)[1] < _CLEARLY_CHEAPER * _cost(best.surgery.steps)[1]:
            return other
    return best


def _rearranged(floor: Floor, variant: Variant) -> Floor | None:
    """With the homes given out by the rows' links, if that makes those clearly shorter."""
    links = weighted(linked_pairs(variant.program).tolist())
    homes = place(len(floor.homes), links, floor.homes, moves=_MOVES)
    is_shorter = length_of(links, homes) < _CLEARLY_SHORTER * length_of(links, floor.homes)
    return replace(floor, homes=tuple(homes)) if is_shorter else None


def _planned(variant: Variant) -> _Candidate:
    tasks = tasks_by_wire(variant.program)
    return _Candidate(variant, tasks, Surgery(variant.program, tasks, open_floor(len(tasks))))


def _cost(steps: Sequence[Step]) -> tuple[int, int]:
    """First the steps that no distance protects, and then cells times rounds, which the other failures follow."""
    unprotected = sum(len(step.magic) + OTHER_ANGLE_IN_T_GATES * len(step.rotations) for step in steps)
    return unprotected, sum(len(step.cells_used) * (2 if step.twists else step.has_rounds) for step in steps)


PROTOCOL = Surface
