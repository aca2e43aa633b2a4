"""The pipeline from a program to a schedule. It is the same for every protocol."""

from __future__ import annotations

from .machine.device import Room
from .optimize.forms import Form, forms_of
from .planning.row_order import with_short_links
from .planning.variant import Variant
from .program.idle import idle_qubits, on_wires, without_qubits
from .program.model import Program
from .protocols.interface import Protocol
from .schedule.schedule import Schedule


def compile_program(program: Program, protocol: Protocol, room: Room, optimize: bool) -> Schedule:
    """Rewrite the program in several exact ways, order the rows of each, and let the protocol take the best."""
    if not optimize:
        return protocol.compile([Variant(program, program, tuple(range(program.interface.wires)))], room)
    forms = forms_of(program, protocol.has_angled_links)
    return protocol.compile([_on_rows(program, form) for form in forms], room)


def _on_rows(source: Program, form: Form) -> Variant:
    """Where the result is classical bits, a qubit that nothing touches needs no row."""
    program, wires = form.program, list(range(source.interface.wires))
    idle = idle_qubits(source) if source.interface.bits else set()
    if 0 < len(idle) < len(wires):
        unused = {source.interface.outputs[qubit] for qubit in idle}
        wires = [wire for wire in wires if wire not in unused]
        program = on_wires(without_qubits(program, idle), wires)
    program, order = with_short_links(program)
    return Variant(source, program, tuple(wires[row] for row in order), form.rounds)
