"""The circuit distance: the fewest faults that do harm and trip no detector."""

from __future__ import annotations

from ..machine.noise import parse_noise
from ..schedule.schedule import Schedule
from ..simulation.matching import MatchedProgram
from ..simulation.models import noisy_model
from ..simulation.noisy import NoisyProgram
from ..verification.report import Check, Report
from .fault_analysis import circuit_distance
from .matching_faults import graphlike_distance

# Which faults can happen matters here, and how often does not.
_EVERY_FAULT = {"circuit": 1e-3, "storage": 1e-3}


def with_distance(report: Report, schedule: Schedule) -> Report:
    model = noisy_model(schedule, parse_noise(_EVERY_FAULT))
    return Report((*report.checks, _of_patches(model) if isinstance(model, MatchedProgram) else _of_blocks(model)))


def _of_blocks(model: NoisyProgram) -> Check:
    distance, is_exact = circuit_distance(model)
    claim = f"the circuit distance is {'' if is_exact else 'at least '}{distance}"
    return Check("faults", "proved", claim, "every combination of up to three faults")


def _of_patches(model: MatchedProgram) -> Check:
    distance, promised = graphlike_distance(model), model.schedule.stats["distance"]
    method = "stim's search for the shortest undetected error, among faults split into pairs of detectors"
    if distance is None:
        return Check("faults", "proved", "no fault can do harm: every result is random", method)
    if distance < promised:
        return Check("faults", "failed", f"the circuit distance is {distance}, below the code's {promised}", method)
    return Check("faults", "proved", f"the circuit distance is {distance}", method)
