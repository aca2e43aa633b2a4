"""Chooses how a schedule is simulated under noise."""

from __future__ import annotations

from ..machine.noise import Noise
from ..schedule.schedule import Schedule
from .matching import MatchedProgram
from .noisy import NoisyProgram

NoisyModel = NoisyProgram | MatchedProgram


def noisy_model(schedule: Schedule, noise: Noise, first_sweep: int = 0) -> NoisyModel:
    return (MatchedProgram if schedule.patch_code else NoisyProgram)(schedule, noise, first_sweep)
