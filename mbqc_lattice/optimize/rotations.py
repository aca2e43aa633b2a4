"""Fewer rotations: those about one Pauli product are merged, across the Clifford gates between them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import stim

from ..program import gates
from ..program.classical import TRUE
from ..program.clifford import are_clifford, local_tableau
from ..program.model import CZ, GATE, MEASURE, PREPARE, ZZ, Instruction, Program
from ..program.rewrites import Rewrite
from ..program.rotations import axis_of, cheapest_factors

_FURTHEST_PASSED = 1000  # other rotations that one may move past; it bounds the time, here and in `verify`


def split_gates(program: Program) -> list[Rewrite]:
    """Every gate with no condition becomes Clifford gates and rotations about X, Y or Z."""
    plain = (
        (index, wire, gate) for index, (kind, wire, _, gate, when) in enumerate(program) if (kind, when) == (GATE, TRUE)
    )
    return [
        Rewrite([index], [(GATE, wire, 0, factor, TRUE) for factor in factors])
        for index, wire, gate in plain
        if len(factors := cheapest_factors(gate)) > 1
    ]


@dataclass
class _Group:
    """Rotations about one axis, as it looks from the start of the program."""

    members: list[int]
    angle: float
    position: int  # of its last member, among the obstacles
    last: Instruction
    last_sign: int


def merge_rotations(program: Program) -> list[Rewrite]:
    """For a program whose gates are split. A sum that is a Clifford gate may open the way for another pass."""
    if are_clifford(program):
        return []
    to_start = stim.Tableau(program.interface.wires)
    obstacles: list[stim.PauliString] = []  # what a rotation must commute with, to move past
    groups: list[_Group] = []
    open_groups: dict[str, _Group] = {}

    def at_start(paulis: dict[int, str]) -> stim.PauliString:
        images = [
            {"X": to_start.x_output, "Y": to_start.y_output, "Z": to_start.z_output}[p](w) for w, p in paulis.items()
        ]
        return math.prod(images[1:], start=images[0])

    for index, instruction in enumerate(program):
        kind, wire, other, _, when = instruction
        if kind not in (PREPARE, MEASURE) and when == TRUE and are_clifford([instruction]):
            to_start.prepend(local_tableau(instruction).inverse(), [wire, other] if kind in (CZ, ZZ) else [wire])
            continue
        if not (found := axis_of(instruction)):
            obstacles += (at_start({wire: pauli}) for pauli in "XZ")
            continue
        axis = at_start(found[0])
        sign, key = int(axis.sign.real), str(axis)[1:]
        if when == TRUE:
            group = open_groups.get(key)
            if not (group and _can_pass(axis, obstacles, group.position)):
                group = open_groups[key] = _Group([], 0.0, 0, instruction, sign)
                groups.append(group)
            group.members.append(index)
            group.angle += sign * found[1]
            group.position, group.last, group.last_sign = len(obstacles), instruction, sign
        obstacles.append(axis)
    return [Rewrite(group.members, list(_merged(group)), gathers=True) for group in groups if len(group.members) > 1]


def _can_pass(axis: stim.PauliString, obstacles: list[stim.PauliString], since: int) -> bool:
    return len(obstacles) - since <= _FURTHEST_PASSED and all(map(axis.commutes, obstacles[since:]))


def _merged(group: _Group) -> Iterator[Instruction]:
    (kind, wire, other, _, _), angle = group.last, math.remainder(group.angle * group.last_sign, 2)
    if abs(angle) < gates.ROUNDING:
        return
    if kind == ZZ:
        yield ZZ, wire, other, (angle, 0.0, 0.0, 0.0), TRUE
    elif axis := axis_of(group.last):
        yield GATE, wire, 0, gates.rotation(gates.PAULIS[axis[0][wire]], angle), TRUE
