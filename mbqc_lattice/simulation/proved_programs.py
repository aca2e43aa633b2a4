"""Keeps the program that a schedule's layers were proved to carry out, so that a loop over values proves it once.

The proof leaves every angled site open, so it holds for all angles. The layers of a schedule with parameters are read
at made-up angles, which show where each parameter's angle ends up.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..program.model import ZZ, Program
from ..schedule.binding import turned, with_angles
from ..schedule.schedule import Schedule
from ..support.arrays import Floats, Ints
from ..verification.tiled.extraction import logical_program

# An angle whose sign follows a condition is the angle, and then twice its opposite on that condition.
_FACTORS = (1, -1, 2, -2)
_ROUNDING = 1e-13


class _Template(NamedTuple):
    """Some instructions turn by a factor times the number that a step of the parameters gives."""

    program: Program
    instructions: Ints
    axes: Floats
    steps: Ints
    factors: Floats

    def at(self, angles: Floats) -> Program:
        numbers, kinds = self.program.parameters.copy(), self.program.table[self.instructions, 0]
        numbers[self.instructions] = turned(kinds, self.axes, self.factors * angles[self.steps])
        return replace(self.program, parameters=numbers)


_programs: WeakKeyDictionary[Schedule, Program] = WeakKeyDictionary()
_templates: WeakKeyDictionary[Schedule, _Template | None] = WeakKeyDictionary()


def proved_program(schedule: Schedule) -> Program:
    if schedule.bound_from:
        unbound, angles = schedule.bound_from
        if unbound not in _templates:
            _templates[unbound] = _template_of(unbound, len(angles))
        if template := _templates[unbound]:
            return template.at(angles)
    if schedule not in _programs:
        _programs[schedule] = logical_program(schedule, may_loop=True)
    return _programs[schedule]


def _template_of(unbound: Schedule, count: int) -> _Template | None:
    """It is made from one set of angles, and must then foretell the program at another. None if it does not."""
    first, second = np.random.default_rng(0).uniform(0.13, 0.24, (2, count))
    program, other = (logical_program(with_angles(unbound, angles), may_loop=True) for angles in (first, second))
    if not np.array_equal(program.table, other.table) or program.conditions != other.conditions:
        return None
    varying = np.flatnonzero((program.parameters != other.parameters).any(axis=1))
    numbers, is_link = program.parameters[varying], program.table[varying, 0] == ZZ
    axes = np.eye(4)[1 + np.abs(numbers[:, 1:]).argmax(axis=1)] * ~is_link[:, None]
    found = 2 * np.arctan2((numbers * axes).sum(axis=1), numbers[:, 0]) / np.pi
    found = np.where(is_link, numbers[:, 0], found)
    candidates = np.outer(_FACTORS, first).ravel()
    order = candidates.argsort()
    nearest = order[candidates[order].searchsorted(found - _ROUNDING).clip(max=len(order) - 1)]
    template = _Template(program, varying, axes, nearest % count, np.array(_FACTORS, float)[nearest // count])
    return template if np.abs(template.at(second).parameters - other.parameters).max() < _ROUNDING else None
