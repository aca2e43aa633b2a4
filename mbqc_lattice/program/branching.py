"""Walks a program's branches, with any kind of state.

A measurement is put off until something needs its value, so a circuit that only measures at the end
has one branch.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Generic, Protocol, Self, TypeVar

from . import gates
from .classical import TRUE, evaluate, needed_variables
from .gates import Gate
from .model import CZ, GATE, MEASURE, PREPARE, Program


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


def branches(
    program: Program, state: AnyState, weight: float, share_of_ones: Callable[[float, float], float]
) -> Iterator[Branch[AnyState]]:
    """Each finished branch. `share_of_ones(weight, chance)` splits a weight at a measurement."""
    instructions, products = list(program), program.interface.products
    stack = [Branch(state, weight)]
    while stack:
        branch = stack.pop()
        while branch.position < len(instructions):
            kind, wire, other, gate, when = instructions[branch.position]
            due = None
            if kind == PREPARE and wire in branch.deferred:
                due = wire
            elif kind == PREPARE and len(branch.state) >= state.capacity:
                due = next(iter(branch.deferred), None)
            elif when != TRUE:
                needed = needed_variables(when, products, branch.values.__contains__)
                due = next((w for w, variable in branch.deferred.items() if variable in needed), None)
            if due is not None:
                stack += _split(branch, due, share_of_ones)
                break
            branch.position += 1
            if when != TRUE and not evaluate(when, products, branch.values):
                continue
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
        else:
            yield branch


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
        children.append(Branch(state, weight, branch.position, values, dict(branch.deferred)))
    return children


def most_live_wires(program: Program) -> int:
    kinds = program.table[:, 0]
    return int(((kinds == PREPARE).cumsum() - (kinds == MEASURE).cumsum()).max(initial=0))
