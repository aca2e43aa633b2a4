"""Reads what a schedule is to be compared with: a program, or a state of its output sites."""

from __future__ import annotations

from typing import Any

import stim

from ..codes.codewords import Codewords, stabilizers_of
from ..codes.reading import content_of, stated_in
from ..errors import InputError, located
from ..frontends.dispatch import is_state_name, read_program
from ..frontends.stim_circuit import from_tableau
from ..program.gates import IDENTITY, H
from ..program.model import CZ, GATE, PREPARE, Program, Recorder
from ..schedule.parameters import listed
from ..schedule.schedule import Schedule
from ..support.formats import CODE, GRAPH, Content
from ..support.objects import holds_paulis, is_a
from .final_state import SiteState, output_sites


def read_reference(source: Any, schedule: Schedule) -> Program | SiteState:
    """A file comes as its content. A state is on the output sites, unless its size is that of the logical qubits."""
    reference = _program_or_state(source, schedule)
    if isinstance(reference, Program):
        return reference
    qubits = len(reference.stabilizers[0])
    if qubits == output_sites(schedule) or qubits != len(schedule.interface.outputs):
        return reference
    try:
        return from_tableau(stim.Tableau.from_stabilizers(reference.stabilizers, allow_redundant=True))
    except ValueError:
        raise InputError(f"{reference.name} is on the {qubits} logical qubits, so it must fix one state") from None


def _program_or_state(source: Any, schedule: Schedule) -> Program | SiteState:
    content = source if isinstance(source, Content) else None
    if (isinstance(source, list | tuple) and not content) or holds_paulis(source) or is_a(source, "numpy", "ndarray"):
        return _state_of(content_of(source, "stabilizers"))
    if isinstance(source, Program):
        return source
    if is_state_name(source):
        from ..graphs.states import named_graph

        if schedule.interface.inputs:
            return _open_graph(read_program(named_graph(source)), schedule)
        return _graph_state(named_graph(source), f"the graph {source}")
    if content and content.subject == CODE:
        return _state_of(content)
    program = read_program(source)
    if content:
        is_graph = content.subject in (GRAPH, None)
    else:
        is_graph = is_a(source, "networkx", "Graph") or is_a(source, "rustworkx", "PyGraph")
    if is_graph and schedule.interface.inputs:
        return _open_graph(program, schedule)
    if is_graph and len(program.interface.outputs) == output_sites(schedule) > len(schedule.output_codes):
        state = _graph_state(_graph_of(program) if content else source, "the given graph")
        return state._replace(vertices=program.qubit_names)
    if inputs := len(schedule.interface.inputs):
        # Layers that were written by hand may leave only some of a circuit's qubits open.
        opened = read_program(source, open_inputs=True)
        program = opened if len(opened.interface.inputs) <= inputs and opened.interface.inputs else program
    if program.interface.formulas:
        names = listed(program.interface.formulas.names)
        cause = f"the program to compare with needs values for its parameters: {names}"
        raise InputError(cause, content.file.name if content else None)
    return program


def _graph_state(graph: Any, name: str) -> SiteState:
    from ..graphs.adjacency import qubit_order
    from ..graphs.states import stabilizers

    return SiteState(name, stabilizers(graph), [str(vertex) for vertex in qubit_order(graph)])


def _open_graph(program: Program, schedule: Schedule) -> Program:
    """The vertices that are open inputs do not start in |+>."""
    inputs, kinds = set(schedule.source.interface.inputs), program.table[:, 0]
    recorder = Recorder()
    for wire in range(program.interface.wires):
        recorder.add(PREPARE, wire)
        recorder.add(GATE, wire, 0, IDENTITY if wire in inputs else H)
    for first, second in program.table[kinds == CZ, 1:3].tolist():
        recorder.add(CZ, first, second)
    return recorder.program(program.interface, program.name, program.qubit_names)


def _graph_of(program: Program) -> Any:
    """The program is a Hadamard on each vertex, and a CZ for each edge."""
    import networkx as nx

    graph = nx.empty_graph(program.interface.wires)
    graph.add_edges_from(program.table[program.table[:, 0] == CZ, 1:3].tolist())
    return graph


def _state_of(content: Content) -> SiteState:
    file = content.file
    with located(file.name, 1):
        operators = stated_in(content).operators
        if isinstance(operators, Codewords):
            generators = stabilizers_of(operators)
            if len(generators) != operators.n:
                raise InputError("these codewords are not one stabilizer state")
            return SiteState("the given state", generators)
        if extra := operators.logical_x + operators.logical_z:
            raise file.error("a state has only stabilizers, and this is a logical operator", extra[0][0])
        operators.code(file)  # refuses operators that no state can satisfy
    return SiteState("the given list", [operator for _, operator in operators.stabilizers])
