"""From a program and the user's options to a schedule."""

from __future__ import annotations

from functools import cache

from ..errors import InputError
from ..files import PathLike, layout_path, read_text
from ..lattice.layout import parse_layout
from ..lattice.schedule import Schedule
from ..planning.wheel import plan_sweeps
from ..program.model import Program
from .column import Gadget, lay_out
from .wheel import wheel_gadget


@cache
def _five_qubit_wheel() -> Gadget:
    return wheel_gadget(parse_layout(read_text(layout_path("five-qubit.json"))))


def compile_program(program: Program, code: PathLike, protocol: str, device: PathLike | None) -> Schedule:
    if code != "five-qubit":
        raise InputError(f'the code "{code}" is not supported yet; the codes are: five-qubit')
    if protocol != "wheel":
        raise InputError(f'the protocol "{protocol}" is not supported yet; the protocols are: wheel')
    if device is not None:
        raise InputError("devices are not supported yet")
    return lay_out(program, plan_sweeps(program), _five_qubit_wheel())
