"""Closes in on the circuit distance: an undetected error bounds it from above, and only a proof from below."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import stim

from ...support.gf2 import members
from .shells import lower_bound
from .symptoms import Symptom, symptoms_of


class DistanceBounds(NamedTuple):
    least: int
    most: int | None  # the faults of the smallest undetected error that was found

    @property
    def is_exact(self) -> bool:
        return self.least == self.most

    def __str__(self) -> str:
        if self.is_exact:
            return str(self.least)
        return f"at least {self.least}" if self.most is None else f"from {self.least} to {self.most}"


def distance_of(model: stim.DetectorErrorModel, wanted: int) -> DistanceBounds:
    """For a model that is not decomposed. If no undetected error is found, the proof stops at `wanted` faults."""
    symptoms = symptoms_of(model)
    if few := _one_or_two_faults(symptoms):
        return DistanceBounds(few, few)
    most = _shortest_graphlike(symptoms)
    return DistanceBounds(lower_bound(symptoms, 3, most or wanted), most)


def _one_or_two_faults(symptoms: Collection[Symptom]) -> int | None:
    """Exact, for faults with any number of detectors."""
    if any(flips and not detectors for detectors, flips in symptoms):
        return 1
    distinct = set(symptoms)
    return 2 if len({symptom.detectors for symptom in distinct}) < len(distinct) else None


def _shortest_graphlike(symptoms: Collection[Symptom]) -> int | None:
    """Among the faults that trip two detectors at most. So None shows nothing."""
    lines = []
    for detectors, flips in symptoms:
        if len(detectors) <= 2:
            targets = [f"D{detector}" for detector in detectors] + [f"L{index}" for index in members(flips)]
            lines.append(f"error(0.1) {' '.join(targets)}")
    try:
        return len(stim.DetectorErrorModel("\n".join(lines)).shortest_graphlike_error())
    except ValueError:
        return None
