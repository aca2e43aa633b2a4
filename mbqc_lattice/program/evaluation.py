"""Gives formulas their values. A formula is data: only the operations in the table here can ever run."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..support.arrays import Floats, Ints, ints
from . import gates
from .formulas import Step

# An operand is the place of an earlier step that gives one of the first three, or is written out in the step itself.
NUMBER, GATE, ANGLES, CONSTANT, AXIS, NAME = "number", "gate", "triple of angles", "constant", "axis", "name"
_WIDTHS = {NUMBER: 1, GATE: 4, ANGLES: 3}
_LARGE_ANGLE = 100


class FormulaOperation(NamedTuple):
    operands: tuple[str, ...]
    function: Callable[..., Any]  # on arrays, with an entry for each step
    result: str = NUMBER


def half_turns(radians: float) -> float:
    """Dividing a huge angle by π would lose its remainder."""
    return radians / math.pi if abs(radians) < _LARGE_ANGLE else float(_half_turns(np.array(radians)))


def _half_turns(radians: Floats) -> Floats:
    reduced = 2 * np.arctan2(np.sin(radians / 2), np.cos(radians / 2))
    return np.where(np.abs(radians) < _LARGE_ANGLE, radians, reduced) / math.pi


def wrapped(angles: Floats) -> Floats:
    """From -1 to 1. Opposite angles stay opposite."""
    return angles - 2 * np.rint(angles / 2)


def _rotations(axes: Floats, angles: Floats) -> Floats:
    halves = wrapped(angles) * (math.pi / 2)
    return np.vstack((np.cos(halves), np.sin(halves) * axes.T[1:]))


FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan", "exp", "log", "sqrt")},
    **{name: getattr(np, name) for name in ("abs", "sign", "floor", "round", "float16", "float32")},
    "ceiling": np.ceil,
    "half_turns": _half_turns,
    "wrapped": wrapped,
}
_OF_TWO = {
    "add": np.add,
    "multiply": np.multiply,
    "divide": np.divide,
    "power": np.power,
    "remainder": np.fmod,
    "modulo": np.mod,
}
OPERATIONS = {
    "parameter": FormulaOperation((NAME,), np.asarray),
    "number": FormulaOperation((CONSTANT,), np.asarray),
    "linear": FormulaOperation((NUMBER, CONSTANT, CONSTANT), lambda number, factor, offset: factor * number + offset),
    **{name: FormulaOperation((NUMBER,), function) for name, function in FUNCTIONS.items()},
    **{name: FormulaOperation((NUMBER, NUMBER), function) for name, function in _OF_TWO.items()},
    "gate": FormulaOperation((CONSTANT,) * 4, lambda *parts: parts, GATE),
    "rotation": FormulaOperation((AXIS, NUMBER), _rotations, GATE),
    "then": FormulaOperation((GATE, GATE), lambda earlier, later: gates.multiply(later, earlier), GATE),
    "euler": FormulaOperation((GATE,), lambda parts: gates.euler_angles(parts.T).T, ANGLES),
    **{name: FormulaOperation((ANGLES,), itemgetter(index)) for index, name in enumerate(("first", "second", "third"))},
}
# Where among a step's operands the places of earlier steps stand.
_REFERENCES = {
    name: [place for place, kind in enumerate(operation.operands) if kind in _WIDTHS]
    for name, operation in OPERATIONS.items()
}


class _Batch(NamedTuple):
    """Steps of one operation that do not need each other."""

    operation: FormulaOperation
    places: Ints
    operands: list[np.ndarray]


class Evaluator:
    """Sorts the steps once, so that each set of values takes only a few calls of numpy."""

    def __init__(self, steps: Sequence[Step], names: Sequence[str]) -> None:
        self._steps = steps
        self._numbers = {name: number for number, name in enumerate(names)}
        depths: list[int] = []
        groups: dict[tuple[int, str], list[int]] = defaultdict(list)
        for place, step in enumerate(steps):
            depths.append(1 + max((depths[step[1 + index]] for index in _REFERENCES[step[0]]), default=0))
            groups[depths[-1], step[0]].append(place)
        self._batches = [self._batch(OPERATIONS[name], places) for (_, name), places in sorted(groups.items())]

    def __reduce__(self) -> tuple[Any, ...]:
        # The operations are lambdas, which cannot be pickled.
        return Evaluator, (self._steps, list(self._numbers))

    def _batch(self, operation: FormulaOperation, places: list[int]) -> _Batch:
        _, *columns = zip(*map(self._steps.__getitem__, places), strict=True)
        meanings: dict[str, Mapping[str, Any]] = {NAME: self._numbers, AXIS: gates.PAULIS}
        operands = [
            np.array([meanings[kind][entry] for entry in column] if kind in meanings else column)
            for kind, column in zip(operation.operands, columns, strict=True)
        ]
        return _Batch(operation, ints(places), operands)

    def numbers(self, values: Floats) -> Floats:
        """What each step gives, if it gives a number. The values are in the order of the names."""
        results = np.zeros((4, len(self._steps)))
        views = {kind: results[0] if width == 1 else results[:width] for kind, width in _WIDTHS.items()}
        sources = views | {NAME: values}
        with np.errstate(all="ignore"):
            for (kinds, function, result), places, columns in self._batches:
                pairs = zip(kinds, columns, strict=True)
                operands = (sources[kind].take(column, -1) if kind in sources else column for kind, column in pairs)
                views[result][..., places] = function(*operands)
        if not (is_real := np.isfinite(results[0])).all():
            steps, _ = needed_steps(self._steps, [int(is_real.argmin())])
            given = ", ".join(f"{name}={values[self._numbers[name]]:g}" for name in names_in(steps))
            raise InputError(f"an angle has no real value at {given}: its formula fails at the step '{steps[-1][0]}'")
        numbers: Floats = results[0]
        return numbers


def names_in(steps: Iterable[Step]) -> list[str]:
    return [step[1] for step in steps if step[0] == "parameter"]


def needed_steps(steps: Sequence[Step], wanted: Iterable[int]) -> tuple[list[Step], dict[int, int]]:
    """Only the steps that lead to the wanted ones, and the new place of each."""
    needed, stack = set[int](), list(wanted)
    while stack:
        if (index := stack.pop()) not in needed:
            needed.add(index)
            stack += (steps[index][1 + place] for place in _REFERENCES[steps[index][0]])
    places = {index: place for place, index in enumerate(sorted(needed))}
    kept = [
        (name, *(places[operand] if place in _REFERENCES[name] else operand for place, operand in enumerate(operands)))
        for name, *operands in map(steps.__getitem__, places)
    ]
    return kept, places
