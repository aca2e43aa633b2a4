"""The circuit distance: the fewest faults that do harm and trip no detector."""

from __future__ import annotations

from ..machine.noise import parse_noise
from ..schedule.schedule import Schedule
from ..simulation.matching import MatchedProgram
from ..simulation.models import noisy_model
from ..verification.report import Check, Report
from .fault_analysis import circuit_distance
from .matching_faults import graphlike_distance

# Which faults can happen matters here, and how often does not.
_EVERY_FAULT = {"circuit": 1e-3, "storage": 1e-3}


def with_distance(report: Report, schedule: Schedule) -> Report:
    model = noisy_model(schedule, parse_noise(_EVERY_FAULT))
    if isinstance(model, MatchedProgram):
        distance = graphlike_distance(model)
        claim = f"the circuit distance is {distance}" if distance else "no fault can do harm: every result is random"
        method = "stim's search for the shortest undetected error, among faults split into pairs of detectors"
    else:
        distance, is_exact = circuit_distance(model)
        claim = f"the circuit distance is {'' if is_exact else 'at least '}{distance}"
        method = "every combination of up to three faults"
    return Report((*report.checks, Check("faults", "proved", claim, method)))
