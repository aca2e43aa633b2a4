"""Walks a program's branches, with any kind of state.

A measurement is put off until something needs its value, so a circuit that only measures at the end
has one branch.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Generic, Protocol, Self, TypeVar

from ..errors import InputError
from ..support import limits
from . import gates
from .classical import TRUE, Parity, Products, evaluate, needed_variables
from .gates import Gate
from .model import CZ, GATE, MEASURE, PREPARE, Instruction, Loop, Program

_DROPPED = -1  # the variable of a wire that is measured only to be rid of it


class State(Protocol):
    capacity: int  # the most wires that it can hold at once

    def __len__(self) -> int: ...
    def copy(self) -> Self: ...
    def prepare(self, wire: int) -> None: ...
    def gate(self, wire: int, gate: Gate) -> None: ...
    def zz(self, first: int, second: int, angle: float) -> None: ...
    def chance_of_one(self, wire: int) -> float: ...
    def collapse(self, wire: int, outcome: bool) -> None: ...


AnyState = TypeVar("AnyState", bound=State)


@dataclass
class Branch(Generic[AnyState]):
    state: AnyState
    weight: float  # shots, or a probability
    position: int = 0
    values: dict[int, bool] = field(default_factory=dict)
    deferred: dict[int, int] = field(default_factory=dict)  # wire -> the variable that it will give
    rounds: dict[Loop, int] = field(default_factory=dict)  # how often each loop has failed


class EndlessLoopError(InputError):
    def __init__(self) -> None:
        super().__init__(f"a run of sweeps was repeated {limits.LOOP_ROUNDS:,} times, and its condition never held")


def branches(
    program: Program, state: AnyState, weight: float, share_of_ones: Callable[[float, float], float]
) -> Iterator[Branch[AnyState]]:
    """Each finished branch. `share_of_ones(weight, chance)` splits a weight at a measurement."""
    instructions, products = list(program), program.interface.products
    endings = defaultdict(list)
    for loop in program.loops:
        endings[loop.end].append(loop)
    stack = [Branch(state, weight)]
    while stack:
        branch = stack.pop()
        due = _advance(branch, instructions, endings, products)
        if due is None:
            yield branch
        else:
            stack += _split(branch, due, share_of_ones)


def _advance(
    branch: Branch[AnyState], instructions: list[Instruction], endings: dict[int, list[Loop]], products: Products
) -> int | None:
    """Go on to the end, or else to a point where some wire's outcome is needed. That wire is returned."""
    while True:
        for loop in endings.get(branch.position, ()):
            if (due := _needed_wire(branch, loop.until, products)) is not None:
                return due
            if not evaluate(loop.until, products, branch.values):
                _repeat(branch, loop, instructions[loop.start : loop.end], products)
                break
        if branch.position == len(instructions):
            return None
        kind, wire, other, gate, when = instructions[branch.position]
        if kind == PREPARE and wire in branch.deferred:
            return wire
        if kind == PREPARE and len(branch.state) >= branch.state.capacity and branch.deferred:
            return next(iter(branch.deferred))
        if when != TRUE and (due := _needed_wire(branch, when, products)) is not None:
            return due
        branch.position += 1
        if when == TRUE or evaluate(when, products, branch.values):
            _apply(branch, kind, wire, other, gate)


def _needed_wire(branch: Branch[AnyState], condition: Parity, products: Products) -> int | None:
    needed = needed_variables(condition, products, branch.values.__contains__)
    return next((wire for wire, variable in branch.deferred.items() if variable in needed), None)


def _apply(branch: Branch[AnyState], kind: int, wire: int, other: int, gate: Gate) -> None:
    if kind == GATE:
        branch.state.gate(wire, gate)
    elif kind == PREPARE:
        branch.state.prepare(wire)
    elif kind == MEASURE:
        branch.deferred[wire] = other
    elif kind == CZ:
        branch.state.zz(wire, other, -0.5)
        branch.state.gate(wire, gates.S)
        branch.state.gate(other, gates.S)
    else:
        branch.state.zz(wire, other, gate[0])


def _repeat(branch: Branch[AnyState], loop: Loop, body: list[Instruction], products: Products) -> None:
    """Go back to the loop's start, and forget what its last round prepared and measured."""
    branch.rounds[loop] = branch.rounds.get(loop, 0) + 1
    if branch.rounds[loop] >= limits.LOOP_ROUNDS:
        raise EndlessLoopError
    last_kinds = {wire: kind for kind, wire, *_ in body if kind in (PREPARE, MEASURE)}
    for wire, kind in last_kinds.items():
        if kind == PREPARE or wire in branch.deferred:
            branch.deferred[wire] = _DROPPED
    for variable in (*products, *(variable for kind, _, variable, *_ in body if kind == MEASURE)):
        branch.values.pop(variable, None)
    branch.position = loop.start


def _split(
    branch: Branch[AnyState], wire: int, share_of_ones: Callable[[float, float], float]
) -> list[Branch[AnyState]]:
    variable = branch.deferred.pop(wire)
    ones = share_of_ones(branch.weight, branch.state.chance_of_one(wire))
    # The lighter child goes on top of the stack, which keeps the stack shallow.
    shares = sorted(((branch.weight - ones, False), (ones, True)), reverse=True)
    children: list[Branch[AnyState]] = []
    for weight, outcome in (share for share in shares if share[0] > 1e-20):
        state = branch.state if children else branch.state.copy()
        state.collapse(wire, outcome)
        values = branch.values | {variable: outcome}
        children.append(Branch(state, weight, branch.position, values, dict(branch.deferred), dict(branch.rounds)))
    return children


def most_live_wires(program: Program, at_start: int = 0) -> int:
    kinds = program.table[:, 0]
    return at_start + int(((kinds == PREPARE).cumsum() - (kinds == MEASURE).cumsum()).max(initial=0))
