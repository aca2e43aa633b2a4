"""The angles of Qiskit's gates, in half turns: numbers, or formulas where they have parameters with no value."""

from __future__ import annotations

import math
from typing import Any

from qiskit.circuit import Parameter

from ..errors import InputError
from ..program.evaluation import half_turns
from ..program.formulas import Formula, Formulas
from .qiskit_arithmetic import formula_of_expression


def fixed_half_turns(angle: Any, gate: str) -> float:
    try:
        value = float(angle)
    except (TypeError, RuntimeError):
        raise InputError(f"{gate}: {angle} is not a real angle") from None
    if not math.isfinite(value):
        raise InputError(f"{gate}: the angle {value} is not a finite number")
    return half_turns(value)


class Angles:
    def __init__(self, formulas: Formulas) -> None:
        self._formulas = formulas
        self._meanings: dict[Parameter, Formula] = {}  # of the parameters that were made here
        self._parameters: dict[int, Parameter] = {}

    def for_qiskit(self, radians: float) -> Any:
        """What to give a Qiskit gate, so that another reader can use Qiskit's definitions with its own formulas."""
        if not isinstance(radians, Formula):
            return radians
        if radians.index not in self._parameters:
            parameter = self._parameters[radians.index] = Parameter(f"formula_{radians.index}")
            self._meanings[parameter] = radians
        return self._parameters[radians.index]

    def half_turns(self, angle: Any, gate: str) -> float:
        if type(angle) is float or not getattr(angle, "parameters", None):
            return fixed_half_turns(angle, gate)
        radians = self._radians(angle, gate)
        if isinstance(radians, Formula):
            return self._formulas.apply("half_turns", radians)
        # Its parameters have cancelled.
        return fixed_half_turns(radians, gate)

    def _radians(self, angle: Any, gate: str) -> float:
        if isinstance(angle, Parameter):
            return self._meanings.get(angle) or self._formulas.parameter(angle.name)
        parameters = sorted(angle.parameters, key=lambda parameter: parameter.name)
        return formula_of_expression(angle, {part: self._radians(part, gate) for part in parameters}, gate)
