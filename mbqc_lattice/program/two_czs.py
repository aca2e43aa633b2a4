"""A ZZ rotation for protocols whose only link is a CZ."""

from __future__ import annotations

from . import gates
from .classical import TRUE, Parity
from .gates import IDENTITY
from .model import CZ, GATE, Instruction


def zz_from_two_czs(control: int, target: int, angle: float, when: Parity, fuse: bool) -> list[Instruction]:
    """CX·Rz·CX, where CX is H·CZ·H. Only the rotation has the condition, since the rest cancels without it.

    With `fuse`, the H·Rz·H in the middle is written as the one gate Rx. The two forms round differently.
    """
    hadamard: Instruction = (GATE, target, 0, gates.H, TRUE)
    cz: Instruction = (CZ, control, target, IDENTITY, TRUE)
    turn: Instruction = (GATE, target, 0, gates.rotation(gates.X if fuse else gates.Z, angle), when)
    return [hadamard, cz, *([turn] if fuse else [hadamard, turn, hadamard]), cz, hadamard]
