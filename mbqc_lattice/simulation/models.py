"""Chooses how a schedule is simulated under noise."""

from __future__ import annotations

from ..errors import InputError
from ..machine.noise import Noise
from ..schedule.schedule import Schedule
from .matching import MatchedProgram
from .noisy import NoisyProgram
from .windowed.program import WindowedProgram

NoisyModel = NoisyProgram | MatchedProgram | WindowedProgram


def noisy_model(schedule: Schedule, noise: Noise, first_sweep: int = 0) -> NoisyModel:
    if not schedule.patch_code:
        return NoisyProgram(schedule, noise, first_sweep)
    if noise.loss:
        raise InputError(
            "loss is not simulated on surface-code patches: a patch keeps its atoms for the whole run, and the"
            " schedule has no step that finds or replaces a lost one"
        )
    # Where no basis waits for the decoder, it may see the whole run at once.
    if schedule.angle_count or any(sweep.choices or sweep.retry_tile is not None for sweep in schedule.sweeps):
        return WindowedProgram(schedule, noise)
    return MatchedProgram(schedule, noise, first_sweep)
