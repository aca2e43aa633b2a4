"""`Goal`: what the user wants a schedule to be good at."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING

from ..errors import InputError

if TYPE_CHECKING:
    from ..machine.noise import Noise

PULSES, TIME, FAILURE = OBJECTIVES = ("pulses", "time", "failure")
USUAL_NOISE = "circuit=1e-3"
ROTATION_LAYERS = 3  # as many as any single-qubit gate needs
_MOST_ROTATION_LAYERS = 1000


@dataclass(frozen=True)
class Goal:
    objective: str = PULSES
    rotation_layers: int = ROTATION_LAYERS  # the most that wait for each other between two corrections
    insists: bool = False  # that sweeps of rotations are tried, however long the program and the search are
    noise: Noise | None = None  # whose faults are to be fewest, if that is the objective

    @classmethod
    def of(cls, objective: str | None, rotation_layers: int | None, noise: Noise | None = None) -> Goal:
        """None gives the default."""
        if objective is not None and objective not in OBJECTIVES:
            raise InputError(f"there is no objective {objective!r}; the objectives are {', '.join(OBJECTIVES)}")
        layers = ROTATION_LAYERS if rotation_layers is None else rotation_layers
        if isinstance(layers, bool) or not isinstance(layers, Integral) or not 1 <= layers <= _MOST_ROTATION_LAYERS:
            cause = f"a whole number from 1 to {_MOST_ROTATION_LAYERS:,}, not {layers!r}"
            raise InputError(f"the rotation layers in a sweep must be {cause}")
        insists = objective == TIME or rotation_layers is not None
        if objective != FAILURE:
            return cls(objective or PULSES, int(layers), insists)
        from ..machine.noise import parse_noise

        return cls(FAILURE, int(layers), insists, noise or parse_noise(USUAL_NOISE))
