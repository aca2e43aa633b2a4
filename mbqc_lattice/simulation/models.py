"""Chooses how a schedule is simulated under noise."""

from __future__ import annotations

from ..errors import InputError
from ..machine.noise import Noise
from ..schedule.schedule import Schedule
from ..schedule.stored import TABLE
from ..verification.extract import states_its_logic
from ..verification.repeats import repeats_whole_sweeps
from .matching import MatchedProgram
from .noisy import NoisyProgram
from .windowed.program import WindowedProgram

NoisyModel = NoisyProgram | MatchedProgram | WindowedProgram


def noisy_model(schedule: Schedule, noise: Noise, first_sweep: int = 0) -> NoisyModel:
    for index, sweep in enumerate(schedule.sweeps):
        if repeats_whole_sweeps(sweep.until) or (sweep.tile_choices and schedule.decoder == TABLE):
            raise InputError(
                f"noise is not simulated where a condition replaces or repeats whole sweeps, as in sweep {index}"
            )
    if schedule.decoder == TABLE:
        if states_its_logic(schedule):
            raise InputError("tables decode only blocks with plain readouts: this schedule must name matching")
        return NoisyProgram(schedule, noise, first_sweep)
    if noise.loss:
        raise InputError(
            "loss is not simulated on surface-code patches: a patch keeps its atoms for the whole run, and the"
            " schedule has no step that finds or replaces a lost one"
        )
    # Where no basis waits for the decoder, it may see the whole run at once.
    if schedule.angle_count or any(sweep.tile_choices or sweep.until for sweep in schedule.sweeps):
        return WindowedProgram(schedule, noise)
    return MatchedProgram(schedule, noise, first_sweep)
