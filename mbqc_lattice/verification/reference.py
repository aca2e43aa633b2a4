"""Reads what a schedule is to be compared with: a program, or a state of its output sites."""

from __future__ import annotations

import os
import re
from typing import Any

import stim

from ..codes.codewords import Codewords, stabilizers_of
from ..codes.reading import content_of, stated_in
from ..errors import InputError, located
from ..frontends.dispatch import is_state_name, read_file, read_program
from ..frontends.stim_circuit import from_tableau
from ..program.model import CZ, Program
from ..schedule.parameters import listed
from ..schedule.schedule import Schedule
from ..support.formats import CODE, GRAPH, Content, read_content
from ..support.objects import holds_paulis, is_a
from .final_state import SiteState, output_sites


def read_reference(source: Any, schedule: Schedule) -> Program | SiteState:
    """A state is that of the output sites, unless its size shows that it is one of the logical qubits."""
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
    if isinstance(source, list | tuple) or holds_paulis(source) or is_a(source, "numpy", "ndarray"):
        return _state_of(content_of(source, "stabilizers"))
    if is_state_name(source):
        from ..graphs.states import named_graph

        return _graph_state(named_graph(source), f"the graph {source}")
    is_path = isinstance(source, str | os.PathLike) and not re.search(r"[\n\0]", os.fspath(source))
    content = read_content(source) if is_path else None
    if content and content.subject == CODE:
        return _state_of(content)
    program = read_file(content) if content else read_program(source)
    if content:
        is_graph = content.subject in (GRAPH, None)
    else:
        is_graph = is_a(source, "networkx", "Graph") or is_a(source, "rustworkx", "PyGraph")
    if is_graph and len(program.interface.outputs) == output_sites(schedule) > len(schedule.output_codes):
        return _graph_state(_graph_of(program) if content else source, "the given graph")
    if program.interface.formulas:
        names = listed(program.interface.formulas.names)
        cause = f"the program to compare with needs values for its parameters: {names}"
        raise InputError(cause, content.file.name if content else None)
    return program


def _graph_state(graph: Any, name: str) -> SiteState:
    from ..graphs.states import stabilizers

    return SiteState(name, stabilizers(graph))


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
