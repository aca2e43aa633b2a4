"""The errors of magic states and of other angles on patches, which no distance removes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean

from ..machine.layers import HORIZONTAL
from ..machine.noise import Noise
from .ranges import Ranged

# Each rate times its weight, added up. `python -m benchmarks.estimate_fits rotations` measures the weights.
_SPOILT_ANGLE = {"storage": 3.14, "prepare": 4.02, "gate": 5.21, "bond": 9.72, "phase": 5.31, "measure": 3.84}
_SPOILT_ANGLE |= {"idle": 25.9, "unpaired": 3.22}
_SPOILT_STATE = {"gate": 0.333, "bond": 0.133}
# Two faults in an injection can hide each other. The square of this sum is the chance of that.
_HIDDEN_PAIR = {"prepare": 8.36, "bond": 9.36, "phase": 6.14, "idle": 13, "unpaired": 0.608}
_ALARMS = {"prepare": 70.6, "gate": 48.2, "bond": 95, "phase": 98.9, "measure": 27, "idle": 192, "unpaired": 9.78}
_ANGLE_SPREAD, _STATE_SPREAD = 1.4, 1.71  # factors

_MOST_ALARMS = 50
_HALF_ROUND = ("local", "prepare", HORIZONTAL, "measure")


def errors_of_angle(noise: Noise) -> Ranged:
    # The last site of the helper waits for the decoder, with no protection.
    return Ranged.within(min(1, _weighted(_SPOILT_ANGLE, noise) + noise.while_idle(None)), _ANGLE_SPREAD)


def errors_of_magic_state(noise: Noise) -> Ranged:
    """Of one that has passed its checks."""
    return Ranged.within(min(1, _weighted(_SPOILT_STATE, noise) + _weighted(_HIDDEN_PAIR, noise) ** 2), _STATE_SPREAD)


def attempts_at_magic_state(noise: Noise) -> float:
    return math.exp(min(_weighted(_ALARMS, noise), _MOST_ALARMS))


def _weighted(weights: Mapping[str, float], noise: Noise) -> float:
    """Decay counts as an idle rate, by its mean over the layers of a round."""
    rates = noise.rates | {"idle": fmean(map(replace(noise, unpaired=0.0).while_idle, _HALF_ROUND))}
    return sum(weight * rates[name] for name, weight in weights.items())
