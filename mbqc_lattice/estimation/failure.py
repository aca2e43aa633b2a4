"""A schedule's chance of failure and its range, by the most direct method that is quick."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ..machine.noise import Noise
from ..schedule.schedule import Schedule
from .ranges import Ranged, total
from .sampling import most_scale, sample
from .sensitivity import Sensitivity

SAMPLED, EXTRAPOLATED = "sampled", "extrapolated"
FAULT_COUNT, FITTED_MODEL = "fault count", "fitted model"

# The expected logical errors that do harm, by their source, if the noise is so many times as strong.
ErrorModel = Callable[[float], Sequence[Ranged]]

_FAILURES = 200
_MOST_SHOTS = 1_000_000
# The factor by which a model may be wrong about how errors follow the noise, for want of terms of higher order.
# `python -m benchmarks.estimate_fits extrapolation` fits it.
_EXTRAPOLATION_SPREAD = 1.35


class Failure(NamedTuple):
    chance: Ranged | None
    method: str


def shots_for_blocks(schedule: Schedule) -> int:
    """About what takes a few seconds. It is 0 if even building the simulation takes longer."""
    stats = schedule.stats
    work = stats["measurements"] + stats["rows"] * stats["sweeps"] * len(stats["logical_x"])
    return min(_MOST_SHOTS, 3 * 10**9 // work) if work <= 60_000 else 0


def shots_for_patches(schedule: Schedule) -> int:
    """The same. Rotations need decoded bits while the program runs, which is slower to simulate."""
    stats = schedule.stats
    has_rotations = stats["magic_states"] or stats["unprotected_steps"]
    largest, budget = (12_000, 2 * 10**7) if has_rotations else (25_000, 4 * 10**7)
    return budget // max(stats["measurements"], 1000) if stats["measurements"] <= largest else 0


def is_too_rare(errors: Sequence[Ranged], shots: int) -> bool:
    return 0 < total(errors).value * shots < _FAILURES / 3


def sampled_failure(
    schedule: Schedule,
    noise: Noise,
    model: ErrorModel,
    sensitivity: Sensitivity,
    shots: int,
    random: np.random.Generator,
) -> Failure:
    """If failures are too rare to sample, the noise is raised until they show, and the model leads back from there."""
    scale = 1.0
    while is_too_rare(model(scale), shots) and scale < most_scale(noise):
        scale = min(1.2 * scale, most_scale(noise))
    found = sample(schedule, noise.scaled(scale), _FAILURES, shots, random)
    if scale == 1:
        return Failure(found.chance, SAMPLED)
    errors = found.chance.through(sensitivity.errors).times(_way_back(model(scale), model(1)))
    return Failure(errors.through(sensitivity.failure), EXTRAPOLATED)


def _way_back(raised: Sequence[Ranged], given: Sequence[Ranged]) -> Ranged:
    """The errors under the given noise, over those under the raised noise.

    Sources of errors follow the noise to different powers, so the ratio depends on how the errors are split among them.
    """
    ratios = []
    for ends in product(("low", "high"), repeat=len(raised)):
        above, below = (sum(map(getattr, parts, ends)) for parts in (given, raised))
        if below:
            ratios.append(above / below)
    ratio = total(given).value / total(raised).value
    return Ranged(ratio, min(ratio, *ratios), max(ratio, *ratios)).times(Ranged.within(1, _EXTRAPOLATION_SPREAD))
