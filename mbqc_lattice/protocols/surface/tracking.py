"""Tracks single-qubit Clifford gates at compile time, and turns each wire into a list of tasks for its patch.

A wire's true state is a known Clifford gate times the state on its patch. A bus can meet a patch's X or its Z, so a
Hadamard costs nothing. Only where the program needs the patch's Y must the patch really be turned, by a quarter turn
that uses up a |Y> state. A rotation with no condition can take in one more quarter turn about its axis for nothing.
The fewest turns are found for each wire by dynamic programming.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import cast

import stim

from ...program import gates, rotations
from ...program.classical import TRUE, Parity
from ...program.formulas import OpenGate
from ...program.model import CZ, GATE, MEASURE, ZZ, Instruction, Program
from ...program.two_czs import zz_from_two_czs
from ...support.cliffords import ORIENTATIONS, QUARTER_TURN_GATES, inverse, tableaus, then
from .cells import OTHER_PAULI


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


@dataclass(frozen=True)
class Rotate:
    """By an angle that Clifford gates cannot give, or on a condition."""

    pauli: str
    angle: float
    when: Parity = TRUE

    @property
    def is_t_gate(self) -> bool:
        return self.angle == 0.25 and self.when == TRUE


Task = Enter | Flip | Turn | Link | Read | Rotate
# A Clifford gate by name, or a task in terms of the true state.
_Event = str | Flip | Link | Read | Rotate


def tasks_by_wire(program: Program) -> list[list[Task]]:
    tasks: list[list[Task]] = [[] for _ in range(program.interface.wires)]
    lives: dict[int, list[_Event]] = defaultdict(list)
    inputs = set(program.interface.inputs)
    for number, (kind, wire, other, gate, when) in enumerate(_with_plain_links(program)):
        if kind == GATE:
            lives[wire] += _gate_events(gate, when)
        elif kind == MEASURE:
            tasks[wire] += _tasks_of([*lives.pop(wire, ()), Read("Z", other)], wire in inputs)
            inputs.discard(wire)
        elif kind == CZ:
            lives[wire].append(Link(number, "Z", other))
            lives[other].append(Link(number, "Z", wire))
    for output in program.interface.outputs:
        if output is not None:
            tasks[output] += _tasks_of(lives[output], output in inputs)
    return tasks


def _with_plain_links(program: Program) -> Iterator[Instruction]:
    for instruction in program:
        kind, wire, other, (angle, *_), when = instruction
        if kind != ZZ:
            yield instruction
        elif angle.is_integer() or (when == TRUE and (2 * angle).is_integer()):
            # A half turn is a Z on each wire. A quarter turn is a CZ, and that turn about each Z.
            yield from [(CZ, wire, other, gates.IDENTITY, TRUE)] * (not angle.is_integer())
            yield from ((GATE, end, 0, gates.rz(angle), when) for end in (wire, other))
        else:
            yield from zz_from_two_czs(min(wire, other), max(wire, other), angle, when, fuse=True)


def _gate_events(gate: gates.Gate, when: Parity) -> Iterator[_Event]:
    if isinstance(gate, OpenGate):
        yield Rotate(gate.axis, gate.angle, when)
        return
    for factor in rotations.cheapest_factors(gate) if when == TRUE else rotations.exact_rotations(gate):
        name = gates.clifford_name(factor)
        if name and (when == TRUE or name == "I"):
            yield name
        elif name in ("X", "Y", "Z"):
            yield Flip(name, when)
        else:
            pauli, angle = cast(tuple[str, float], rotations.as_rotation(factor))
            yield Rotate(pauli, angle, when)


@cache
def _on_patch(frame: str, pauli: str) -> tuple[str, bool]:
    """The patch's Pauli for a true one, and whether it has a minus sign."""
    image = tableaus()[inverse(frame)](stim.PauliString(pauli))
    return "IXYZ"[image[0]], image.sign == -1


@cache
def _orientation(frame: str) -> str:
    return next(o for o in ORIENTATIONS if all(_on_patch(o, p)[0] == _on_patch(frame, p)[0] for p in "XZ"))


def _turned(frame: str, pauli: str) -> str:
    return then(inverse(QUARTER_TURN_GATES[pauli][1]), frame)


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


def _best_orientations(events: Sequence[_Event], is_open: bool) -> list[str]:
    """The orientation to enter in, then one for each task that needs a side, and one for the end of an output.

    A rotation with no condition has a second, which holds after it.
    """
    costs = {"I": 0} if is_open else {o: 0 for o in ORIENTATIONS if _on_patch(o, "Z")[0] != "Y"}
    choices: list[dict[str, str]] = []  # for each such task, by orientation: the best one to have had before it
    gate = "I"
    is_output = not events or not isinstance(events[-1], Read)
    for event in (*events, *[None] * is_output):
        if isinstance(event, str):
            gate = then(gate, event)
        elif not isinstance(event, Flip):
            allowed = ["I"] if event is None else [o for o in ORIENTATIONS if _on_patch(o, event.pauli)[0] != "Y"]
            ways = {
                after: min(
                    (cost + len(_turns_between(_orientation(then(o, gate)), after)), o) for o, cost in costs.items()
                )
                for after in allowed
            }
            choices.append({after: before for after, (_, before) in ways.items()})
            costs, gate = {after: cost for after, (cost, _) in ways.items()}, "I"
            if isinstance(event, Rotate) and event.when == TRUE:
                twins = {o: (o, _orientation(_turned(o, _on_patch(o, event.pauli)[0]))) for o in costs}
                choices.append({o: min(pair, key=costs.__getitem__) for o, pair in twins.items()})
                costs = {o: costs[before] for o, before in choices[-1].items()}
    path = [min(costs, key=costs.__getitem__)]
    for choice in reversed(choices):
        path.append(choice[path[-1]])
    return path[::-1]


def _rotation(pauli: str, angle: float, when: Parity) -> list[Task]:
    """Paulis turn every kind of T gate into the one by a positive quarter."""
    if when != TRUE or not rotations.is_t_angle(angle):
        return [Rotate(pauli, angle, when)]
    is_inverse = 4 * angle % 4 == 3
    reversal: list[Task] = [Flip(OTHER_PAULI[pauli], TRUE)] * is_inverse
    return [*reversal, Rotate(pauli, 0.25), *reversal, *[Flip(pauli, TRUE)] * (round(angle) % 2)]


def _tasks_of(events: Sequence[_Event], is_open: bool) -> Iterator[Task]:
    """One life of a wire. It is an output unless its last event is a `Read`. An open input does not enter."""
    frame, *orientations = _best_orientations(events, is_open)
    wanted = iter(orientations)
    if not is_open:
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
            if isinstance(event, Rotate):
                takes_a_turn = event.when == TRUE and next(wanted) != _orientation(frame)
                frame = _turned(frame, pauli) if takes_a_turn else frame
                yield from _rotation(pauli, event.angle * (-1) ** is_negative + takes_a_turn / 2, event.when)
                continue
            if is_negative:
                frame = then(OTHER_PAULI[pauli], frame)
                yield Flip(OTHER_PAULI[pauli], TRUE)
            yield Link(event.number, pauli, event.other) if isinstance(event, Link) else Read(pauli, event.variable)
    if not events or not isinstance(events[-1], Read):
        yield from turn_to_next()
        if frame != "I":
            yield Flip(frame, TRUE)
