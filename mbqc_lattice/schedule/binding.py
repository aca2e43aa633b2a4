"""Takes the stand-ins out of a schedule that was compiled with parameters, and later puts values in their places."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError
from ..program import gates
from ..program.evaluation import needed_steps, wrapped
from ..program.formulas import Formula, OpenGate
from ..program.model import ZZ, Instruction, formula_of
from ..support.arrays import Floats, Ints, ints, offsets
from .parameters import Parameters, listed
from .stored import StoredSchedule, StoredSweep

AnySchedule = TypeVar("AnySchedule", bound=StoredSchedule)


def without_stand_ins(schedule: AnySchedule) -> AnySchedule:
    """The compiler's last step. Each stand-in gives way to an entry in the schedule's `parameters`."""
    formulas = schedule.source.interface.formulas
    if formulas is None:
        return schedule
    sweeps, source = list(enumerate(schedule.sweeps)), list(schedule.source)
    found: list[Iterable[tuple[Any, ...]]] = [
        ((i, j, formulas.recognised(a)) for i, sweep in sweeps for j, a in enumerate(sweep.angles.tolist())),
        ((i, j, formulas.recognised(s.angle)) for i, sweep in sweeps for j, s in enumerate(sweep.switches)),
        enumerate(map(formula_of, source)),
        (
            (i, j, k, formula_of(instruction))
            for i, rewrites in enumerate(schedule.rewrites)
            for j, rewrite in enumerate(rewrites)
            for k, instruction in enumerate(rewrite.insert)
        ),
    ]
    tables = [[line for line in table if isinstance(line[-1], Formula)] for table in found]
    steps, places = needed_steps(formulas.steps, (line[-1].index for line in chain(*tables)))
    arrays = (
        ints([(*place, places[formula.index]) for *place, formula in table]).reshape(-1, columns)
        for table, columns in zip(tables, (3, 3, 2, 4), strict=True)
    )
    parameters = Parameters(tuple(formulas.names), tuple(steps), *arrays)
    zeros = np.zeros(len(steps))
    return replace(
        schedule,
        sweeps=_sweeps_with(schedule.sweeps, parameters, zeros),
        interface=replace(schedule.interface, formulas=None),
        source=replace(
            schedule.source,
            interface=replace(schedule.source.interface, formulas=None),
            parameters=np.array([_blanked(instruction)[3] for instruction in source]),
        ),
        rewrites=tuple(
            tuple(rewrite._replace(insert=list(map(_blanked, rewrite.insert))) for rewrite in rewrites)
            for rewrites in schedule.rewrites
        ),
        parameters=parameters,
    )


def _blanked(instruction: Instruction) -> Instruction:
    kind, wire, other, gate, when = instruction
    if formula_of(instruction) is None:
        return instruction
    return kind, wire, other, gates.PAULIS[gate.axis] if isinstance(gate, OpenGate) else (0.0, 0.0, 0.0, 0.0), when


def bound(schedule: AnySchedule, given: Mapping[Any, Any] | Sequence[float] | Floats) -> AnySchedule:
    parameters = schedule.parameters
    values = _values_in_order(given, parameters)
    if parameters is None:
        return schedule
    result = with_angles(schedule, angles := _tidied(parameters.evaluator.numbers(values)))
    # `replace` does not copy this field, so a schedule that is changed afterwards is proved afresh.
    object.__setattr__(result, "bound_from", (schedule, angles))
    return result


def at_general_angles(schedule: AnySchedule) -> AnySchedule:
    """It is no longer the program, but it fails as often as the program does at most values."""
    parameters = schedule.parameters
    return with_angles(schedule, np.full(len(parameters.steps), 0.1)) if parameters else schedule


def with_angles(schedule: AnySchedule, angles: Floats) -> AnySchedule:
    """With a number for each step of its parameters."""
    parameters = schedule.parameters
    assert parameters
    source, (indices, steps) = schedule.source, parameters.instructions.T
    numbers = source.parameters.copy()
    numbers[indices] = turned(source.table[indices, 0], numbers[indices], angles[steps])
    return replace(
        schedule,
        sweeps=_sweeps_with(schedule.sweeps, parameters, angles),
        source=replace(source, parameters=numbers),
        rewrites=_rewrites_with(schedule, parameters.rewrites, angles),
        parameters=None,
    )


def _tidied(angles: Floats) -> Floats:
    """From -1 to 1, and back on a quarter turn where rounding moved them off it. Opposite angles stay opposite."""
    angles = wrapped(angles)
    quarters = np.round(2 * angles) / 2
    return np.where(np.abs(angles - quarters) < gates.ROUNDING, quarters, angles) + 0.0


def turned(kinds: Ints, axes: Floats, angles: Floats) -> Floats:
    """The four numbers of each instruction."""
    numbers = axes * np.sin(np.where(angles, angles, gates.AS_GOOD_AS_ZERO) * math.pi / 2)[:, None]
    numbers[:, 0] = np.where(kinds == ZZ, angles, np.cos(angles * math.pi / 2))
    return numbers


def _sweeps_with(sweeps: tuple[StoredSweep, ...], parameters: Parameters, angles: Floats) -> tuple[StoredSweep, ...]:
    changed = list(sweeps)
    numbers, slots, steps = parameters.angles.T
    starts = offsets([len(sweep.angles) for sweep in sweeps])
    joined = np.concatenate([sweep.angles for sweep in sweeps])
    joined[starts[numbers] + slots] = angles[steps]
    bounds = starts.tolist()
    for number in set(numbers.tolist()):
        changed[number] = sweeps[number].with_angles(joined[bounds[number] : bounds[number + 1]])
    by_sweep: dict[int, dict[int, float]] = defaultdict(dict)
    for number, index, step in parameters.switches.tolist():
        by_sweep[number][index] = float(angles[step])
    for number, new in by_sweep.items():
        changed[number] = changed[number].with_switched_angles(new)
    return tuple(changed)


def _rewrites_with(schedule: StoredSchedule, table: Ints, angles: Floats) -> tuple[tuple[Any, ...], ...]:
    rounds = list(map(list, schedule.rewrites))
    for number, index, place, step in table.tolist():
        insert, angle = list(rounds[number][index].insert), float(angles[step])
        kind, wire, other, axis, when = insert[place]
        gate = (angle, 0.0, 0.0, 0.0) if kind == ZZ else gates.rotation(axis, angle or gates.AS_GOOD_AS_ZERO)
        insert[place] = kind, wire, other, gate, when
        rounds[number][index] = rounds[number][index]._replace(insert=insert)
    return tuple(map(tuple, rounds))


def _values_in_order(given: Any, parameters: Parameters | None) -> Floats:
    names, needed = (parameters.names, parameters.needed) if parameters else ((), ())

    def refusal(cause: str) -> InputError:
        return InputError(f"{cause}; " + (f"its parameters are {listed(names)}" if names else "it has no parameters"))

    if isinstance(given, list | tuple | range) or (isinstance(given, np.ndarray) and given.ndim == 1):
        # An optimiser's array has a value for each of the program's parameters, even one that compiling removed.
        order = needed if len(given) == len(needed) else names
        if len(given) != len(order):
            raise refusal(f"{len(given)} values are given, and the schedule needs {len(needed)}")
        given = dict(zip(order, given, strict=True))
    if not isinstance(given, Mapping):
        raise refusal(f"a schedule is bound to a dictionary or a flat list of numbers, not a {type(given).__name__}")
    # A scan binds many times, and nearly always with plain names and floats.
    is_plain = {*map(type, given)} <= {str} and {*map(type, given.values())} <= {float, np.float64}
    values = given if is_plain and math.isfinite(sum(map(float, given.values()))) else _checked(given)
    if unknown := values.keys() - names:
        raise refusal(f"the schedule has no parameter {listed(name for name in values if name in unknown)}")
    try:
        return np.array([values[name] for name in needed])
    except KeyError:
        raise InputError(f"no value is given for {listed(name for name in needed if name not in values)}") from None


def _checked(given: Mapping[Any, Any]) -> dict[str, float]:
    values: dict[str, float] = {}
    for name, value in _entries(given):
        if name in values:
            raise InputError(f"the parameter {name} is given two values")
        values[name] = _number(name, value)
    return values


def _entries(given: Mapping[Any, Any]) -> Iterator[tuple[str, Any]]:
    """A key may be another library's parameter, and a whole vector may have a list of values."""
    for key, value in given.items():
        name = key if type(key) is str else str(getattr(key, "name", key))
        if not isinstance(value, float) and (isinstance(value, list | tuple | range) or np.ndim(value) > 0):
            yield from ((f"{name}[{index}]", entry) for index, entry in enumerate(value))
        else:
            yield name, value


def _number(name: str, value: Any) -> float:
    if isinstance(value, float) and math.isfinite(value):
        return value
    is_real = isinstance(value, Real) or (isinstance(value, np.ndarray) and value.dtype.kind in "fi")
    try:
        if is_real and not isinstance(value, bool) and math.isfinite(value):
            return float(value)
    except (OverflowError, TypeError):
        pass
    raise InputError(f"the parameter {name} needs a finite real number, not {value!r:.60}")
