"""Compiles a program in each scheme, and finds what each costs and how often it fails."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property, partial
from itertools import chain, count, takewhile
from typing import NamedTuple

import numpy as np

from ..compiler import compile_program, compiler_by_distance
from ..errors import InputError
from ..machine.device import Room
from ..machine.hardware import Hardware
from ..machine.noise import Noise
from ..planning.goal import FAILURE, TIME, Goal
from ..program.model import Program
from ..protocols.interface import Encoding
from ..protocols.table import protocol_named
from ..schedule.binding import at_general_angles
from ..schedule.extent import used_rectangle
from ..schedule.schedule import Schedule
from ..support import limits
from ..support.wording import counted
from ..verification.tiled.extraction import logical_program
from .block_model import BlockErrors, block_errors
from .counting import count_steps
from .failure import (
    FAULT_COUNT,
    FITTED_MODEL,
    ErrorModel,
    Failure,
    is_too_rare,
    sampled_failure,
    shots_for_blocks,
    shots_for_patches,
)
from .patch_model import PatchModel
from .ranges import Ranged, total
from .results import Scheme, meets
from .sensitivity import Sensitivity, sensitivity_of
from .step_rates import SMALLEST
from .surgery_steps import PATCHES

# The protocol, the code and the objective.
_BLOCK_SCHEMES = (
    ("wheel", "none", FAILURE),
    ("wheel", None, FAILURE),
    ("wheel", None, TIME),
    ("verified", None, None),
)
_LEAST_GAIN = 0.8  # a larger patch is only listed if it leaves at most this share of the errors
_RARE_ENOUGH = 1e-6  # only a target makes the list go on after a patch that fails this rarely
_LARGEST_UNASKED, _LARGEST_SAMPLED = 15, 5  # distances
_HOPELESS_ERRORS = 4.0  # expected in one run
_MOST_ATTEMPTS_SAMPLED = 30


class Row(NamedTuple):
    scheme: Scheme
    limit: str  # what most of its failures come from
    # If it fails about as often as any noise could make it: its expected errors, which can still rank it.
    hopeless: float = 0.0


class Comparison:
    def __init__(self, program: Program, hardware: Hardware, noise: Noise, random: np.random.Generator) -> None:
        self.notes: list[str] = []
        self._program, self._hardware, self._noise, self._random = program, hardware, noise, random
        self._steps_seed = int(random.integers(2**63))

    @cached_property
    def _sensitivity(self) -> Sensitivity:
        bare = protocol_named(None, Encoding("none"))
        schedule = compile_program(self._program, bare, Room(), Goal.of(None, None), optimize=True)
        return sensitivity_of(logical_program(at_general_angles(schedule)), self._random)

    def block_rows(self) -> Iterator[Row]:
        for name, code, objective in _BLOCK_SCHEMES:
            protocol, goal = protocol_named(name, Encoding(code)), Goal.of(objective, None, self._noise)
            try:
                schedule, fits = self._fitted(
                    partial(compile_program, self._program, protocol, goal=goal, optimize=True)
                )
            except InputError as refusal:
                if code:
                    raise
                self.notes.append(f"The scheme {name} is left out: {refusal.cause}.")
                continue
            errors = block_errors(schedule, protocol, self._noise, self._sensitivity)
            failure = self._failure(schedule, errors.at, shots_for_blocks(schedule), FAULT_COUNT)
            scheme = self._scheme(schedule, objective, fits, failure)
            yield Row(scheme, _block_limit(schedule, errors), _if_hopeless(total(errors)))

    def patch_rows(self, target: float | None) -> Iterator[Row]:
        """The smallest patch, each larger one that is worth its area, and the first that meets the target."""
        try:
            at_distance = compiler_by_distance(self._program, protocol_named(PATCHES, Encoding()))
            schedule, fits = self._fitted(partial(at_distance, SMALLEST))
            if self._noise.loss:
                unknown = Failure(None, "none: lost atoms are not simulated on patches")
                yield Row(self._scheme(schedule, None, fits, unknown), "")
                return
            model = PatchModel(count_steps(schedule), self._noise, self._sensitivity, self._steps_seed)
            if model.attempts() >= 2:
                self.notes.append(
                    f"On patches a magic state takes about {model.attempts():.2g} attempts, and the time counts one."
                )
            rows = [self._patch_row(schedule, fits, model)]
            yield rows[-1]
            for distance in chain(_useful_distances(model), self._distances_for(target, model, rows)):
                schedule, fits = self._fitted(partial(at_distance, distance), may_fit=fits)
                rows.append(self._patch_row(schedule, fits, model))
                yield rows[-1]
        except InputError as refusal:
            self.notes.append(f"Some distances of patches are left out: {refusal.cause.rstrip('.')}.")

    def _distances_for(self, target: float | None, model: PatchModel, rows: list[Row]) -> Iterator[int]:
        """While no row meets the target: the next distance whose whole range does, or else the first that may."""
        while target is not None and not any(meets(row.scheme, target) for row in rows):
            larger = range((rows[-1].scheme["distance"] or SMALLEST) + 2, limits.DISTANCE + 1, 2)
            chances = {
                distance: total(model.errors(distance)).through(self._sensitivity.failure) for distance in larger
            }
            if sure := [distance for distance in larger if chances[distance].high <= target]:
                yield sure[0]
                continue
            if all((row.scheme["failure"] or 0) > target for row in rows):
                yield from [distance for distance in larger if chances[distance].value <= target][:1]
            return

    def _patch_row(self, schedule: Schedule, fits: bool, model: PatchModel) -> Row:
        distance = schedule.stats["distance"]
        errors = model.errors(distance)
        shots = shots_for_patches(schedule) if model.attempts() < _MOST_ATTEMPTS_SAMPLED else 0
        if distance > _LARGEST_SAMPLED or (distance > SMALLEST and is_too_rare(errors, shots)):
            shots = 0  # the steps have been sampled under raised noise, and far more cheaply
        failure = self._failure(schedule, partial(model.errors, distance), shots, FITTED_MODEL)
        if shots and failure.chance:
            model.allow_for(distance, failure.chance)
        scheme = self._scheme(schedule, None, fits, failure)
        return Row(scheme, _patch_limit(model, distance), _if_hopeless(total(errors)))

    def _fitted(self, compile_in: Callable[[Room], Schedule], may_fit: bool = True) -> tuple[Schedule, bool]:
        """On the device if it fits there, and otherwise on as large a lattice as it needs."""
        lattice = self._hardware.lattice
        if lattice and may_fit:
            with suppress(InputError):
                return at_general_angles(compile_in(Room(lattice, suggests_size=False))), True
        return at_general_angles(compile_in(Room())), lattice is None

    def _failure(self, schedule: Schedule, model: ErrorModel, shots: int, model_name: str) -> Failure:
        if shots:
            return sampled_failure(schedule, self._noise, model, self._sensitivity, shots, self._random)
        return Failure(total(model(1)).through(self._sensitivity.failure), model_name)

    def _scheme(self, schedule: Schedule, objective: str | None, fits: bool, failure: Failure) -> Scheme:
        stats, times, chance = schedule.stats, self._hardware.times, failure.chance
        return Scheme(
            protocol=stats["protocol"],
            code=stats["code"],
            objective=objective,
            distance=stats.get("distance"),
            sites=math.prod(used_rectangle(schedule)[2:]) if self._hardware.lattice and fits else stats["sites"],
            seconds=schedule.seconds(times) if times else None,
            failure=chance.value if chance else None,
            range=[chance.low, chance.high] if chance else None,
            method=failure.method,
            fits=fits,
            pulses=stats["pulses"],
            measurement_rounds=stats["measurement_rounds"],
        )


def _useful_distances(model: PatchModel) -> Iterator[int]:
    """Those that fail clearly less than the one before."""

    def is_worth_it(distance: int) -> bool:
        before, errors = (total(model.errors(each)).value for each in (distance - 2, distance))
        return distance <= _LARGEST_UNASKED and before > _RARE_ENOUGH and errors < _LEAST_GAIN * before

    for distance in takewhile(is_worth_it, count(SMALLEST + 2, 2)):
        if not (is_worth_it(distance + 2) and _if_hopeless(total(model.errors(distance)))):
            yield distance


def _if_hopeless(errors: Ranged) -> float:
    return errors.value if errors.value > _HOPELESS_ERRORS else 0.0


def _block_limit(schedule: Schedule, errors: BlockErrors) -> str:
    if schedule.stats["code"] == "none":
        return "having no code, so that any fault can spoil a run"
    if errors.from_one.value < total(errors).value / 2:
        return "the distance of the five-qubit code, which two faults in one block can get past"
    if schedule.is_protected:
        return f"its {counted(schedule.angle_count, 'unprotected rotation')}, which one fault can spoil"
    return "single faults inside its sweeps, which are not fault tolerant"


def _patch_limit(model: PatchModel, distance: int) -> str:
    patches, magic_states, angles = (errors.value for errors in model.errors(distance))
    when_larger = model.errors(distance + 2).patches.value
    if patches >= max(magic_states, angles) and when_larger > _LEAST_GAIN * patches:
        return "noise near or above the threshold, where larger patches do not help"
    if patches >= _LEAST_GAIN * (patches + magic_states + angles):
        return "the size of its patches"
    if magic_states >= angles:
        return f"its {counted(model.counts.magic_states, 'magic state')}, since there is no distillation"
    return f"its {counted(model.counts.angles, 'rotation')} other than T gates, which no patch protects"
