"""Tracks single-qubit Clifford gates at compile time, and turns each wire into a list of tasks for its patch.

A wire's true state is a known Clifford gate times the state on its patch. A bus can meet a patch's X or its Z, so a
Hadamard costs nothing. Only where the program needs the patch's Y must the patch really be turned, by a quarter turn
that uses up a |Y> state. The fewest such turns are found for each wire by dynamic programming.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product

import stim

from ...errors import InputError
from ...program import gates
from ...program.classical import TRUE, Parity
from ...program.model import CZ, GATE, MEASURE, PREPARE, Program
from ...support.cliffords import inverse, tableaus, then
from .cells import OTHER_PAULI

QUARTER_TURNS = {"Z": "S", "X": "SQRT_X"}
# One gate for each way of permuting the three axes.
_ORIENTATIONS = ("I", "H", "S", "SQRT_X", "C_XYZ", "C_ZYX")


@dataclass(frozen=True)
class Enter:
    start: str  # the gate that makes the patch's state from |0>


@dataclass(frozen=True)
class Flip:
    pauli: str
    when: Parity


@dataclass(frozen=True)
class Turn:
    pauli: str  # a quarter turn about it


@dataclass(frozen=True)
class Link:
    """One end of a gate in which this Pauli controls the other end's."""

    number: int
    pauli: str
    other: int


@dataclass(frozen=True)
class Read:
    pauli: str
    variable: int


Task = Enter | Flip | Turn | Link | Read
# A Clifford gate by name, or a task in terms of the true state.
_Event = str | Flip | Link | Read


class NotCliffordError(InputError):
    def __init__(self) -> None:
        super().__init__(
            "the surface protocol takes Clifford gates, and Paulis with conditions; this program needs another protocol"
        )


def tasks_by_wire(program: Program) -> list[list[Task]]:
    tasks: list[list[Task]] = [[] for _ in range(program.interface.wires)]
    lives: dict[int, list[_Event]] = defaultdict(list)
    for number, (kind, wire, other, gate, when) in enumerate(program):
        if kind == GATE:
            lives[wire].append(_gate_event(gate, when))
        elif kind == MEASURE:
            tasks[wire] += _tasks_of([*lives.pop(wire, ()), Read("Z", other)])
        elif kind != PREPARE:
            # A ZZ rotation by a quarter turn is a CZ, and that turn about each Z.
            turn = gates.IDENTITY if kind == CZ else gates.rz(gate[0])
            is_link = kind == CZ or not gates.pauli_name(turn)
            for end, partner in ((wire, other), (other, wire)):
                lives[end] += [_gate_event(turn, when), *[Link(number, "Z", partner)] * is_link]
    for output in program.interface.outputs:
        if output is not None:
            tasks[output] += _tasks_of(lives[output])
    return tasks


def _gate_event(gate: gates.Gate, when: Parity) -> _Event:
    name = gates.clifford_name(gate)
    if name is None or (when != TRUE and name not in "IXYZ"):
        raise NotCliffordError
    return name if when == TRUE or name == "I" else Flip(name, when)


@cache
def _on_patch(frame: str, pauli: str) -> tuple[str, bool]:
    """The patch's Pauli for a true one, and whether it has a minus sign."""
    image = tableaus()[inverse(frame)](stim.PauliString(pauli))
    return "IXYZ"[image[0]], image.sign == -1


@cache
def _orientation(frame: str) -> str:
    return next(o for o in _ORIENTATIONS if all(_on_patch(o, p)[0] == _on_patch(frame, p)[0] for p in "XZ"))


def _turned(frame: str, pauli: str) -> str:
    return then(inverse(QUARTER_TURNS[pauli]), frame)


@cache
def _turns_between(first: str, second: str) -> str:
    """The axes of the fewest quarter turns that take one orientation to another."""
    for axes in ("".join(choice) for count in range(4) for choice in product("ZX", repeat=count)):
        frame = first
        for pauli in axes:
            frame = _turned(frame, pauli)
        if _orientation(frame) == second:
            return axes
    raise AssertionError("three quarter turns reach every orientation")


def _best_orientations(events: Sequence[_Event]) -> list[str]:
    """The orientation to enter in, then one for each task that needs a side, and one for the end of an output."""
    costs = {o: 0 for o in _ORIENTATIONS if _on_patch(o, "Z")[0] != "Y"}
    choices: list[dict[str, str]] = []  # for each such task, by orientation: the best one to have had before it
    gate = "I"
    is_output = not events or not isinstance(events[-1], Read)
    for event in (*events, *[None] * is_output):
        if isinstance(event, str):
            gate = then(gate, event)
        elif not isinstance(event, Flip):
            allowed = ["I"] if event is None else [o for o in _ORIENTATIONS if _on_patch(o, event.pauli)[0] != "Y"]
            ways = {
                after: min(
                    (cost + len(_turns_between(_orientation(then(o, gate)), after)), o) for o, cost in costs.items()
                )
                for after in allowed
            }
            choices.append({after: before for after, (_, before) in ways.items()})
            costs, gate = {after: cost for after, (cost, _) in ways.items()}, "I"
    path = [min(costs, key=costs.__getitem__)]
    for choice in reversed(choices):
        path.append(choice[path[-1]])
    return path[::-1]


def _tasks_of(events: Sequence[_Event]) -> Iterator[Task]:
    """One life of a wire. It is an output unless its last event is a `Read`."""
    frame, *orientations = _best_orientations(events)
    wanted = iter(orientations)
    yield Enter(inverse(frame))

    def turn_to_next() -> Iterator[Task]:
        nonlocal frame
        for pauli in _turns_between(_orientation(frame), next(wanted)):
            frame = _turned(frame, pauli)
            yield Turn(pauli)

    for event in events:
        if isinstance(event, str):
            frame = then(frame, event)
        elif isinstance(event, Flip):
            yield Flip(_on_patch(frame, event.pauli)[0], event.when)
        else:
            yield from turn_to_next()
            pauli, is_negative = _on_patch(frame, event.pauli)
            if is_negative:
                frame = then(OTHER_PAULI[pauli], frame)
                yield Flip(OTHER_PAULI[pauli], TRUE)
            yield Link(event.number, pauli, event.other) if isinstance(event, Link) else Read(pauli, event.variable)
    if not events or not isinstance(events[-1], Read):
        yield from turn_to_next()
        if frame != "I":
            yield Flip(frame, TRUE)
