"""The pipeline from a program to a schedule. It is the same for every protocol."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from .errors import InputError, warn
from .frontends.patterns.commands import Pattern
from .frontends.patterns.written import StandardPattern
from .machine.device import Room
from .optimize.approximation import check_tolerance
from .optimize.clifford_start import prepares_graph_state
from .optimize.complemented_starts import complemented_starts
from .optimize.copy_chains import with_copy_chains
from .optimize.forms import Form, forms_for_rotations, forms_of
from .optimize.links import fold_rotations
from .planning.goal import PULSES, ROTATION_LAYERS, Goal
from .planning.row_order import linked_pairs, with_short_links
from .planning.variant import Variant
from .program.idle import idle_qubits, on_wires, without_qubits
from .program.model import Program
from .protocols.interface import Protocol
from .schedule.binding import without_stand_ins
from .schedule.schedule import Schedule
from .support.notes import note, taking_notes

# Trying sweeps of rotations takes several times as long as all the rest, so a longer program must ask for it.
MOST_LINKS_TRIED = 1000
_OTHER_GRAPHS = 3


def compile_program(
    program: Program, protocol: Protocol, room: Room, goal: Goal, optimize: bool, tolerance: float | None = None
) -> Schedule:
    """Rewrite the program in several ways, order the rows of each, and let the protocol take the best.

    The rewrites are exact, unless there is a `tolerance` for turning angles into Clifford and T gates.
    """
    with taking_notes() as notes:
        forms = _rewritten_for(protocol, program, goal) if optimize else [Form(program)]
        if tolerance is not None:
            forms = [form.approximated(tolerance) for form in forms]
        if room.places:
            forms = [form for form in forms if not form.moves_qubits]
        as_variant = _on_rows if optimize else _as_given
        variants = [as_variant(program, form) for form in forms]
        if optimize and protocol.uses_the_plane:
            variants += _for_the_plane(program, goal, room)
        split = None
        if protocol.carries_cliffords and (goal.insists or (optimize and _is_short_enough(program))):
            split_forms = forms_for_rotations(program, forms) if optimize else forms[0].splits()
            split = (as_variant(program, form) for form in split_forms)
        schedule = protocol.compile_for(goal, variants, split, room)
    return without_stand_ins(replace(schedule, approximation=float(tolerance or 0), notes=tuple(notes)))


def compile_as_written(source: Program | Pattern, open_inputs: bool, protocol: Protocol, room: Room) -> Schedule:
    """Nothing is rewritten."""
    if not isinstance(source, Pattern):
        raise InputError(
            "--as-written keeps the nodes of a measurement pattern, and this is a circuit or a graph state"
        )
    return without_stand_ins(protocol.compile_as_written(StandardPattern(source, open_inputs), room))


def compiler_by_distance(program: Program, protocol: Protocol) -> Callable[[int, Room], Schedule]:
    """Gives what `compile_program` would at any distance, with the work that they share done once."""
    forms = _rewritten_for(protocol, program, Goal.of(None, None))
    at_distance = protocol.for_any_distance([_on_rows(program, form) for form in forms])
    return lambda distance, room: without_stand_ins(at_distance(distance, room))


def _rewritten_for(protocol: Protocol, program: Program, goal: Goal) -> list[Form]:
    forms = forms_of(program, protocol.has_angled_links, goal.insists)
    return [form.with_fewer_rotations() for form in forms] if protocol.pays_for_rotations else forms


def _for_the_plane(program: Program, goal: Goal, room: Room) -> list[Variant]:
    """With other graphs for the state that the program starts with."""
    if program.interface.inputs or not (goal.noise or prepares_graph_state(program)):
        return []
    starts = (Form(program).after([start]) for start in complemented_starts(program, _OTHER_GRAPHS))
    variants = [_on_rows(program, form.after(fold_rotations(form.program))) for form in starts]
    if goal.noise and not room.places and (chains := with_copy_chains(program)):
        variants.append(Variant(program, chains, tuple(range(chains.interface.wires))))
    return [replace(variant, is_for_the_plane=True) for variant in variants]


def _is_short_enough(program: Program) -> bool:
    """To try sweeps of rotations without being asked."""
    if is_long := len(linked_pairs(program)) > MOST_LINKS_TRIED:
        note(
            f"Sweeps of rotations were not tried, since the program has over {MOST_LINKS_TRIED:,} links;"
            " --rotation-layers 3 or --objective time tries them."
        )
    return not is_long


def check_approximation(tolerance: float | None, protocol: Protocol) -> None:
    if tolerance is not None:
        check_tolerance(tolerance)
        if not protocol.pays_for_rotations:
            raise InputError("this protocol does every angle exactly at no extra cost: --approximate is for surface")


def check_goal(goal: Goal, protocol: Protocol) -> None:
    if protocol.carries_cliffords:
        return
    if goal.rotation_layers != ROTATION_LAYERS:
        raise InputError("this protocol corrects errors at a fixed pace: --rotation-layers is for wheel")
    if goal.objective != PULSES and not (goal.noise and protocol.counts_faults):
        warn(InputError("this protocol has one kind of sweep, so this objective gives the same schedule"))


def _as_given(source: Program, form: Form) -> Variant:
    return Variant(source, form.program, tuple(range(source.interface.wires)), form.rounds)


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
