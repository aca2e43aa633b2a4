"""Short runs of the noisy simulation, in this process."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..machine.noise import Noise
from ..schedule.schedule import Schedule
from ..simulation.models import noisy_model
from .ranges import Ranged

_FIRST_BATCH, _LARGEST_BATCH = 512, 2**15
# Noise is never scaled past this, where faults in one place start to undo each other.
_STRONGEST = 0.2


class Sample(NamedTuple):
    shots: int
    failures: int

    @property
    def chance(self) -> Ranged:
        return Ranged.counted(self.failures, self.shots)


def sample(
    schedule: Schedule, noise: Noise, failures: int, most_shots: int, random: np.random.Generator, first_sweep: int = 0
) -> Sample:
    """Until there are that many failures, or that many shots."""
    model, shots, found = noisy_model(schedule, noise, first_sweep), 0, 0
    while found < failures and shots < most_shots:
        still_needed = (failures - found) * shots // max(1, found)
        size = min(max(_FIRST_BATCH, min(still_needed, 4 * shots)), _LARGEST_BATCH, most_shots - shots)
        found += model.sample(size, random).failures.bit_count()
        shots += size
    return Sample(shots, found)


def most_scale(noise: Noise) -> float:
    return max(1.0, _STRONGEST / noise.largest)
