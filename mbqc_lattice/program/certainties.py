"""The parities of a program's results that are the same in every faultless run."""

from __future__ import annotations

from typing import NamedTuple

from ..support.gf2 import dependencies
from .classical import Parity
from .logical_frame import Deviation, LogicalFrame
from .model import Program


class Certainty(NamedTuple):
    """A parity of measured variables, times a Pauli product on the wires that are left at the end."""

    parity: Parity
    paulis: tuple[tuple[int, str], ...]
    part: int  # in `Deviation.parts`: one that is in this certainty and in no other


def faultless_deviation(program: Program) -> Deviation:
    """Shot i of it follows a Z on the i-th fresh |0>. Those errors do nothing, so what they flip is random."""
    frame = LogicalFrame(program.interface, 0)
    for index, instruction in enumerate(program):
        frame.step(index, instruction, 0)
    return frame.deviation()


def certainties(program: Program) -> list[Certainty]:
    """Independent generators, for a Clifford program. Those that need no Pauli come first.

    The factors of a product count as results too, since a wrong one changes what the program does.
    """
    interface, parts = program.interface, faultless_deviation(program).parts
    factors = [factor for product in interface.products.values() for factor in product]
    parities = [*factors, *interface.bits]
    # An X error flips Z, and a Z error flips X.
    paulis = [(wire, pauli) for wire in interface.outputs if wire is not None for pauli in "ZX"]
    found = []
    for index, earlier in enumerate(dependencies(parts)):
        if earlier is None:
            continue
        members = [*earlier, index]
        parity = Parity()
        for member in members:
            parity ^= parities[member] if member < len(parities) else Parity()
        found.append(Certainty(parity, tuple(paulis[m - len(parities)] for m in members if m >= len(parities)), index))
    return found
