"""How often one step on patches goes wrong, at any distance.

The step is sampled at distances 3 and 5, under noise that is raised until failures show quickly. Two laws lead on from
there. Each further step of the distance gains about as much as that from 3 to 5, and the errors at distance D follow
the noise to the power (D + 1) / 2. The range widens with how far each law is stretched.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..machine.noise import Noise
from .ranges import Ranged
from .sampling import Sample, most_scale, sample
from .sensitivity import errors_behind
from .surgery_steps import probe_of

SMALLEST, _NEXT = 3, 5  # the distances that are sampled

# `python -m benchmarks.estimate_fits steps` fits these.
_LATER_GAIN = 1.19  # the logarithm of a later step's gain, over that of the first
_LATER_GAIN_SPREAD = 0.4  # how far the logarithm of a later step's gain may be from that
_GAIN_IN_WEAK_NOISE = 0.32  # what the logarithm of each gain wins beyond the power law, as the noise goes to 0
_WEAK_NOISE_SPREAD = 0.589  # how far it may be from that

_FAILURES = {SMALLEST: 800, _NEXT: 300}
_MOST_MEASUREMENTS = {SMALLEST: 5_000_000, _NEXT: 15_000_000}  # in all the shots of a sample
_FEWEST_FAILURES = 20  # at distance 3, for a gain to be measured
_VISIBLE_RATE = 2.5e-4  # of failures at distance 3, for each measurement in the step
_TRIALS, _TRIAL_FAILURES, _TRIAL_SHOTS = 6, 60, 4000
_FIRST_TRIAL = 2e-3  # the largest rate


class StepRate(NamedTuple):
    """The expected logical errors of one step at the two sampled distances, with the noise raised by `scale`."""

    scale: float
    smallest: Ranged
    next: Ranged
    has_gain: bool = True  # false if even the strongest noise hardly makes it fail

    def errors(self, distance: int, scale: float = 1.0) -> Ranged:
        """If the noise is `scale` times as strong as was given."""
        weakening = scale / self.scale
        steps, later_steps = (distance - SMALLEST) // 2, max(0, distance - _NEXT) // 2
        if not steps or not self.has_gain:
            errors, spread = self.smallest.value, _spread(self.smallest)
        else:
            power = _LATER_GAIN * later_steps
            errors = self.next.value * (self.next.value / self.smallest.value) ** power
            spread = math.hypot((1 + power) * _spread(self.next), power * _spread(self.smallest))
        stretch = steps * max(0, 1 - weakening)
        errors *= weakening ** ((distance + 1) / 2) * math.exp(-_GAIN_IN_WEAK_NOISE * stretch)
        spread = math.hypot(spread, _LATER_GAIN_SPREAD * later_steps, _WEAK_NOISE_SPREAD * stretch)
        return Ranged.within(errors, math.exp(spread))


@lru_cache(maxsize=256)
def step_rate(kind: str, noise: Noise, seed: int) -> StepRate:
    """It is the same for every program, so it is sampled once."""
    random = np.random.default_rng([seed, *kind.encode()])
    scale = _visible_scale(kind, noise, random)
    found = {}
    for distance, failures in _FAILURES.items():
        probe = probe_of(kind, distance)
        shots = _MOST_MEASUREMENTS[distance] // probe.schedule.stats["measurements"]
        found[distance] = sample(probe.schedule, noise.scaled(scale), failures, shots, random, probe.first_sweep)
    smallest, following = (errors_in(found[distance], kind) for distance in (SMALLEST, _NEXT))
    return StepRate(scale, smallest, following, found[SMALLEST].failures >= _FEWEST_FAILURES)


def errors_in(found: Sample, kind: str) -> Ranged:
    """The expected logical errors of one step, from a sample of its probe. Half a failure stands for none."""
    probe = probe_of(kind, SMALLEST)
    chance = found.chance._replace(value=max(found.failures, 0.5) / found.shots)
    return chance.through(lambda failure: errors_behind(failure, probe.ceiling) / probe.steps)


def _spread(errors: Ranged) -> float:
    return math.log(errors.high / errors.value)


def _visible_scale(kind: str, noise: Noise, random: np.random.Generator) -> float:
    """The noise is never lowered. At distance 3, failures follow its square."""
    probe, most = probe_of(kind, SMALLEST), most_scale(noise)
    wanted = _VISIBLE_RATE * probe.schedule.stats["measurements"] / probe.steps
    scale = max(1.0, _FIRST_TRIAL / noise.largest)
    for _ in range(_TRIALS):
        found = sample(probe.schedule, noise.scaled(scale), _TRIAL_FAILURES, _TRIAL_SHOTS, random, probe.first_sweep)
        before, scale = scale, float(np.clip(scale * math.sqrt(wanted / errors_in(found, kind).value), 1, most))
        if math.isclose(before, scale, rel_tol=0.25):
            break
    return scale
