"""The pipeline from a program to a schedule. It is the same for every protocol."""

from __future__ import annotations

from .machine.device import Room
from .optimize.forms import forms_of
from .planning.row_order import with_short_links
from .planning.variant import Variant
from .program.model import Program
from .protocols.interface import Protocol
from .schedule.schedule import Schedule


def compile_program(program: Program, protocol: Protocol, room: Room, optimize: bool) -> Schedule:
    """Rewrite the program in several exact ways, order the rows of each, and let the protocol take the best."""
    if not optimize:
        return protocol.compile([Variant(program, program, tuple(range(program.interface.wires)))], room)
    forms = forms_of(program, protocol.has_angled_links)
    variants = [Variant(program, *with_short_links(form.program), form.rounds) for form in forms]
    return protocol.compile(variants, room)
