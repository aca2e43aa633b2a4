"""From a program and the user's options to a schedule."""

from __future__ import annotations

from functools import cache

from ..errors import InputError
from ..files import PathLike, layout_path, read_text
from ..lattice.layout import parse_layout
from ..lattice.schedule import Schedule
from ..planning.graph_states import with_fewer_edges
from ..planning.paper import plan_paper_sweeps
from ..planning.wheel import plan_sweeps
from ..program.model import Program
from .column import Gadget, lay_out
from .paper import paper_gadget
from .unencoded import unencoded_gadget
from .wheel import wheel_gadget

_PLANNERS = {"wheel": plan_sweeps, "paper": plan_paper_sweeps}
_CODES = ("five-qubit", "none")


@cache
def _gadget(code: str, protocol: str) -> Gadget:
    if protocol == "paper":
        if code != "five-qubit":
            raise InputError("the paper protocol is built on the five-qubit code; other codes need wheel")
        return paper_gadget()
    return unencoded_gadget() if code == "none" else wheel_gadget(parse_layout(read_text(layout_path(f"{code}.json"))))


def compile_program(
    program: Program, code: PathLike, protocol: str, device: PathLike | None, optimize: bool
) -> Schedule:
    if code not in _CODES:
        raise InputError(f'the code "{code}" is not supported yet; the codes are {", ".join(_CODES)}')
    if protocol not in _PLANNERS:
        raise InputError(f'there is no protocol "{protocol}"; the protocols are {", ".join(_PLANNERS)}')
    if device is not None:
        raise InputError("devices are not supported yet")
    gadget, plan = _gadget(code, protocol), _PLANNERS[protocol]
    forms = (program, with_fewer_edges(program) if optimize else None)
    schedules = [lay_out(program, plan(form), gadget) for form in forms if form]
    return min(schedules, key=lambda schedule: (schedule.width * schedule.height, len(schedule.sweeps)))
