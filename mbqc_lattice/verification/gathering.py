"""Checks a rewrite that gathers rotations into one, by carrying their axis forward through the gates between."""

from __future__ import annotations

import math
from collections.abc import Container, Sequence

import stim

from ..errors import CheckError
from ..program.classical import TRUE
from ..program.clifford import are_clifford, local_tableau
from ..program.model import CZ, MEASURE, PREPARE, ZZ, Instruction
from ..program.rewrites import Rewrite
from ..program.rotations import axis_of
from .miter import TOLERANCE

# `axis_of` overlooks a tilt of up to this, in each rotation that it is asked about.
_TILT = 4e-12


def gathering_error(instructions: Sequence[Instruction], rewrite: Rewrite, removed: Container[int]) -> float:
    """`removed` has the instructions of every rewrite of the round. Those move, so they are never turned through."""
    members = set(rewrite.remove)

    def refuse(cause: str) -> CheckError:
        return CheckError(f"the rotations gathered from instruction {min(members)} on {cause}")

    def rotation_of(instruction: Instruction) -> tuple[dict[int, str], float]:
        found = axis_of(instruction)
        if not found or instruction[4] != TRUE or found[0] != (axis or found[0]):
            raise refuse("are not about one axis")
        return found

    axis: dict[int, str] = {}
    angle, asked = 0.0, len(members) + len(rewrite.insert)
    for index in range(min(members), max(members) + 1):
        kind, wire, other, _, when = instruction = instructions[index]
        wires = (wire, other) if kind in (CZ, ZZ) else (wire,)
        if index in members:
            axis, more = rotation_of(instruction)
            angle += more
        elif wire not in axis and wires[-1] not in axis:
            continue
        elif kind not in (PREPARE, MEASURE) and when == TRUE and index not in removed and are_clifford([instruction]):
            image = local_tableau(instruction)(stim.PauliString("".join(axis.pop(w, "I") for w in wires)))
            axis |= {wires[qubit]: "IXYZ"[image[qubit]] for qubit in image.pauli_indices()}
            angle *= image.sign.real
        else:
            passed, asked = axis_of(instruction), asked + 1
            if not passed or sum(axis.get(w, pauli) != pauli for w, pauli in passed[0].items()) % 2:
                raise refuse(f"move past instruction {index}, which does not commute with them")
    error = abs(math.remainder(angle - sum(rotation_of(new)[1] for new in rewrite.insert), 2)) * math.pi / 2
    if error > TOLERANCE or rewrite.swap:
        raise refuse("add up to another angle")
    return error + asked * _TILT
