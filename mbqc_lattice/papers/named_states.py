"""The logical programs that leave Joo and Feder's graph states on the sites, in any protocol's logical basis."""

from __future__ import annotations

from string import ascii_uppercase

import stim

from ..codes.stabilizer import StabilizerCode, on_logical_qubits
from ..errors import InputError
from ..frontends.graph_state import from_graph
from ..graphs.complementation import from_stabilizers
from ..graphs.states import named_graph, stabilizers
from ..program import gates
from ..program.builder import ProgramBuilder
from ..program.model import Program

_BLOCK = 5


def program_for_state(name: str, code: StabilizerCode) -> Program:
    """With no code, each vertex is a qubit. Otherwise each five of them are a block."""
    graph = named_graph(name)
    if code.n == 1:
        return from_graph(graph)
    generators = stabilizers(graph)
    is_in_blocks = code.n == _BLOCK and len(generators) % _BLOCK == 0
    logical = (
        [on_logical_qubits(part, [code] * (len(part) // code.n)) for part in generators] if is_in_blocks else [None]
    )
    # A block's five generators differ only by the code's stabilizers, so they must give one logical operator.
    if any(operator is None or operator != logical[i - i % _BLOCK] for i, operator in enumerate(logical)):
        raise InputError(
            f"the graph state {name} is not made of blocks of the code {code.name}; --code none puts it on bare sites,"
            " and saving it with `graph` gives a file that compiles to a logical qubit for each vertex"
        )
    return _preparing([stim.PauliString(operator) for operator in logical[::_BLOCK]], name)


def _with_own_x(operators: list[stim.PauliString]) -> list[stim.PauliString]:
    """Generators of the same group. As far as they can, each has an X or a Y on its own qubit and on no other."""
    operators, done = list(operators), set[int]()
    for qubit in range(len(operators)):
        having = [index for index, operator in enumerate(operators) if qubit in operator.pauli_indices("XY")]
        if (pivot := next((index for index in having if index not in done), None)) is not None:
            for index in set(having) - {pivot}:
                operators[index] = operators[index] * operators[pivot]
            operators[qubit], operators[pivot] = operators[pivot], operators[qubit]
            done.add(qubit)
    return operators


def _preparing(logical: list[stim.PauliString], name: str) -> Program:
    """As a graph state and then one gate on each qubit. A gate that is diagonal takes no sweep of its own."""
    graph, to_graph = from_stabilizers(_with_own_x(logical))
    builder = ProgramBuilder(len(logical))
    for qubit in range(len(logical)):
        builder.gate(qubit, gates.H)
    for first, second in sorted(map(sorted, graph.edges)):
        builder.cz(first, second)
    for qubit in range(len(logical)):
        builder.gate(qubit, gates.inverse(gates.cliffords()[to_graph.get(qubit, "I")]))
    return builder.finish(name, ascii_uppercase[: len(logical)])
