"""The circuit distance: the fewest faults that do harm and trip no detector."""

from __future__ import annotations

from collections.abc import Iterable

import stim

from ..exports.matching_graphs import error_model
from ..machine.noise import parse_noise
from ..schedule.schedule import Schedule
from ..simulation.matching import MatchedProgram
from ..simulation.models import noisy_model
from ..simulation.noisy import NoisyProgram
from ..simulation.windowed.program import WindowedProgram
from ..verification.check import Check
from ..verification.report import Report
from .bounds.search import DistanceBounds, distance_of
from .fault_analysis import circuit_distance
from .protection import EVERY_FAULT

_BOUNDS = "an undetected error as the upper bound, and a lower bound over all Pauli faults, whatever they trip"


def with_distance(report: Report, schedule: Schedule) -> Report:
    model = noisy_model(schedule, parse_noise(EVERY_FAULT))
    return Report((*report.checks, _by_tables(model) if isinstance(model, NoisyProgram) else _by_matching(model)))


def _by_tables(model: NoisyProgram) -> Check:
    distance, is_exact = circuit_distance(model)
    claim = f"the circuit distance is {'' if is_exact else 'at least '}{distance}"
    method = f"every set of fewer than {distance} Pauli faults is harmless or detected"
    if is_exact:
        method = "one Pauli fault does harm unseen" if distance == 1 else f"{method}, and one of {distance} is neither"
    return Check("faults", "proved", claim, f"{method}; effects are told apart by 63 random parities")


def _by_matching(model: MatchedProgram | WindowedProgram) -> Check:
    promised = model.schedule.code_distance or 1
    if isinstance(model, MatchedProgram):
        plain, angled, method = _smallest([model.circuit], promised), None, _BOUNDS
    else:
        plain = _smallest(model.step_circuits(with_angle=False), promised)
        angled = _smallest(model.step_circuits(with_angle=True), promised)
        method = f"{_BOUNDS}; in each step by itself, between two perfect rounds"
    found = [distance for distance in (plain, angled) if distance]
    if not found:
        return Check("faults", "proved", "no fault can do harm: every result is random", "no parity of them is fixed")
    scope = "" if isinstance(model, MatchedProgram) else " in the steps with no angle"
    if plain and plain.least < promised:
        claim = f"the circuit distance is {plain}{scope}"
        if plain.most is not None and plain.most < promised:
            return Check("faults", "failed", f"{claim}, below the code's {promised}", method)
        return Check("faults", "undecided", f"{claim}, and could not be shown to reach the code's {promised}", method)
    claims = [str(_lowest(found))] if angled else []
    if plain:
        claims.append(f"{plain}{scope}")
    return Check("faults", "proved", f"the circuit distance is {', and '.join(claims)}", method)


def _smallest(circuits: Iterable[stim.Circuit], promised: int) -> DistanceBounds | None:
    """None if no circuit has an observable to harm."""
    models = (error_model(circuit, as_edges=False) for circuit in circuits if circuit.num_observables)
    found = [distance_of(model, promised) for model in models]
    return _lowest(found) if found else None


def _lowest(distances: list[DistanceBounds]) -> DistanceBounds:
    errors = [distance.most for distance in distances if distance.most is not None]
    return DistanceBounds(min(distance.least for distance in distances), min(errors, default=None))
