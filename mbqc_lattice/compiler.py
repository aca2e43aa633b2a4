"""The pipeline from a program to a schedule. It is the same for every protocol."""

from __future__ import annotations

from dataclasses import replace

from .errors import InputError
from .machine.device import Room
from .optimize.approximation import check_tolerance
from .optimize.forms import Form, forms_of
from .planning.row_order import with_short_links
from .planning.variant import Variant
from .program.idle import idle_qubits, on_wires, without_qubits
from .program.model import Program
from .protocols.interface import Protocol
from .schedule.schedule import Schedule


def compile_program(
    program: Program, protocol: Protocol, room: Room, optimize: bool, tolerance: float | None = None
) -> Schedule:
    """Rewrite the program in several ways, order the rows of each, and let the protocol take the best.

    The rewrites are exact, unless there is a `tolerance` for turning angles into Clifford and T gates.
    """
    forms = forms_of(program, protocol.has_angled_links) if optimize else [Form(program)]
    if optimize and protocol.pays_for_rotations:
        forms = [form.with_fewer_rotations() for form in forms]
    if tolerance is not None:
        forms = [form.approximated(tolerance) for form in forms]
    wires = tuple(range(program.interface.wires))
    schedule = protocol.compile(
        [_on_rows(program, form) if optimize else Variant(program, form.program, wires, form.rounds) for form in forms],
        room,
    )
    return schedule if tolerance is None else replace(schedule, approximation=float(tolerance))


def check_approximation(tolerance: float | None, protocol: Protocol) -> None:
    if tolerance is not None:
        check_tolerance(tolerance)
        if not protocol.pays_for_rotations:
            raise InputError("this protocol does every angle exactly at no extra cost: --approximate is for surface")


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
