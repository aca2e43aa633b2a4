"""Chooses the schedule that expects the fewest faults."""

from __future__ import annotations

import math
from collections.abc import Iterable

from ..machine.noise import Noise
from ..schedule.fault_count import expected_faults
from ..schedule.schedule import Schedule
from .retiming import retimed

# Retiming is slow, so it is only tried on the best few schedules, and on those that it could bring level.
_MOST_RETIMED, _MOST_GAIN = 5, 1.3
_MOST_MEASUREMENTS_RETIMED = 30_000
_TIE = 1e-9


def with_fewest_faults(schedules: Iterable[Schedule], noise: Noise, may_retime: bool) -> Schedule:
    """The first of them, if several are as good."""
    kept, leeway = (_MOST_RETIMED, _MOST_GAIN) if may_retime else (1, 1.0)
    best: list[tuple[float, Schedule]] = []
    for schedule in schedules:
        most = leeway * best[0][0] if best else math.inf
        faults = expected_faults(schedule, noise, most)
        if faults <= most and not any(math.isclose(faults, other, rel_tol=_TIE) for other, _ in best):
            best = sorted([*best, (faults, schedule)], key=lambda pair: pair[0])[:kept]
    fewest, chosen = best[0]
    for faults, schedule in best if may_retime else []:
        if faults <= leeway * best[0][0] and schedule.measurement_count <= _MOST_MEASUREMENTS_RETIMED:
            tighter = retimed(schedule, noise)
            if (faults := expected_faults(tighter, noise, fewest)) < fewest * (1 - _TIE):
                fewest, chosen = faults, tighter
    return chosen
