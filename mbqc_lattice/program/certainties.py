"""The parities of a program's results that are the same in every faultless run."""

from __future__ import annotations

from functools import reduce
from operator import xor
from typing import NamedTuple

from ..support.gf2 import dependencies
from ..support.gf2 import members as set_bits
from .classical import Parity
from .logical_frame import Deviation, LogicalFrame
from .model import Program


class Certainty(NamedTuple):
    """A parity of measured variables, times a Pauli product on the wires that are left at the end."""

    parity: Parity
    paulis: tuple[tuple[int, str], ...]
    part: int  # in `Deviation.parts`: one that is in this certainty and in no other
    inputs: tuple[tuple[int, str], ...] = ()  # the Pauli product on the open inputs whose value it has


def faultless_deviation(program: Program) -> Deviation:
    """Shot i of it follows a Z on the i-th fresh |0>. Those errors do nothing, so what they flip is random."""
    frame = LogicalFrame(program.interface, 0)
    for index, instruction in enumerate(program):
        frame.step(index, instruction, 0)
    return frame.deviation()


def _after_errors_on_inputs(program: Program) -> list[int]:
    """The parts of a deviation in which shot 2i follows an X on input i, and the next shot a Z."""
    waiting = {wire: 2 * index for index, wire in enumerate(program.interface.inputs)}
    frame = LogicalFrame(program.interface, 2 * len(waiting))
    for index, instruction in enumerate(program):
        frame.step(index, instruction, 0)
        if (shot := waiting.pop(wire := instruction[1], None)) is not None:
            frame.x[wire], frame.z[wire] = 1 << shot, 2 << shot
    return frame.deviation().parts


def certainties(program: Program) -> list[Certainty]:
    """Independent generators, for a Clifford program. Those that need no Pauli come first.

    The factors of a product count as results too, since a wrong one changes what the program does.
    """
    interface, parts = program.interface, faultless_deviation(program).parts
    factors = [factor for product in interface.products.values() for factor in product]
    parities = [*factors, *interface.bits]
    # An X error flips Z, and a Z error flips X.
    paulis = [(wire, pauli) for wire in interface.outputs if wire is not None for pauli in "ZX"]
    found, by_inputs = [], _after_errors_on_inputs(program) if interface.inputs else None
    for index, earlier in enumerate(dependencies(parts)):
        if earlier is None:
            continue
        members = [*earlier, index]
        parity = Parity()
        for member in members:
            parity ^= parities[member] if member < len(parities) else Parity()
        shots = reduce(xor, (by_inputs[member] for member in members)) if by_inputs else 0
        inputs = tuple((interface.inputs[shot // 2], "ZX"[shot % 2]) for shot in set_bits(shots))
        at_end = tuple(paulis[member - len(parities)] for member in members if member >= len(parities))
        found.append(Certainty(parity, at_end, index, inputs))
    return found
