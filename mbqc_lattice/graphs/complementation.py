"""Moves between graph states, each with the local Clifford gates that make it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import NamedTuple

import networkx as nx
import stim

from ..errors import InputError
from ..support import cliffords
from ..support.cliffords import instructions_of
from ..support.objects import paulis_of
from .adjacency import GraphState, Vertex, adjacency_of, complemented, graph_of, qubit_order
from .objects import as_graph

# The gates of a local complementation: on the vertex, and on each neighbour.
CENTRE_GATE, NEIGHBOUR_GATE = "SQRT_X", "S_DAG"


class GraphForm(NamedTuple):
    """A graph state, and the local Clifford gates that lead to it from the state in question.

    Attributes:
        graph: The graph.
        gates: For each vertex that needs a gate, the name of that gate in stim.

    Examples:
        >>> from mbqc_lattice import graphs
        >>> graph, gates = graphs.local_complement(graphs.named_graph("pentagon"), 1)
        >>> gates
        {1: 'SQRT_X', 2: 'S_DAG', 5: 'S_DAG'}
    """

    graph: nx.Graph
    gates: dict[Vertex, str]


def without_identities(gates: Mapping[Vertex, str]) -> dict[Vertex, str]:
    return {vertex: gate for vertex, gate in gates.items() if gate != "I"}


def _complement(graph: nx.Graph, *path: Vertex) -> nx.Graph:
    vertices = qubit_order(graph)
    return graph_of(complemented(adjacency_of(graph, vertices), *map(vertices.index, path)), vertices)


def _require(graph: nx.Graph, vertex: Vertex) -> None:
    if vertex not in graph:
        raise InputError(f"the graph has no vertex {vertex}")


def local_complement(graph: nx.Graph, vertex: Vertex) -> GraphForm:
    """Toggle every edge among a vertex's neighbours.

    Args:
        graph: The graph of a graph state.
        vertex: One of its vertices.

    Returns:
        The new graph, and the gates that take the old state to its state.

    Examples:
        >>> from mbqc_lattice import graphs
        >>> graphs.local_complement(graphs.named_graph("pentagon"), 1).graph.has_edge(2, 5)
        True
    """
    graph = as_graph(graph)
    _require(graph, vertex)
    return GraphForm(_complement(graph, vertex), {vertex: CENTRE_GATE} | dict.fromkeys(graph[vertex], NEIGHBOUR_GATE))


def edge_complement(graph: nx.Graph, first: Vertex, second: Vertex) -> GraphForm:
    """Pivot on an edge: local complementation at one end, at the other, and at the first again.

    Args:
        graph: The graph of a graph state.
        first: One end of an edge.
        second: The other end.

    Returns:
        The new graph, and the gates that take the old state to its state.

    Examples:
        >>> from mbqc_lattice import graphs
        >>> graphs.edge_complement(graphs.named_graph("k55"), 1, 6).graph.number_of_edges()
        9
    """
    graph = as_graph(graph)
    if not graph.has_edge(first, second):
        raise InputError(f"the graph has no edge between {first} and {second}")
    common = dict.fromkeys(nx.common_neighbors(graph, first, second), "Z")
    return GraphForm(_complement(graph, first, second, first), {first: "H", second: "H"} | common)


def measure(graph: nx.Graph, vertex: Vertex, basis: str, outcome: int = 0) -> GraphForm:
    """Measure one qubit of a graph state.

    Args:
        graph: The graph of a graph state.
        vertex: The qubit.
        basis: "X", "Y" or "Z".
        outcome: 0 for the eigenvalue +1, or 1 for -1.

    Returns:
        A graph on the other qubits, and the gates that take what is left to that graph's state.

    Examples:
        >>> from mbqc_lattice import graphs
        >>> sorted(graphs.measure(graphs.named_graph("pentagon"), 1, "Z").graph.edges)
        [(2, 3), (3, 4), (4, 5)]
    """
    graph = as_graph(graph)
    _require(graph, vertex)
    if basis not in ("X", "Y", "Z") or outcome not in (0, 1):
        raise InputError("the basis is X, Y or Z, and the outcome is 0 or 1")
    neighbours = [other for other in qubit_order(graph) if other in graph[vertex]]
    if basis == "X" and not neighbours and outcome:
        raise InputError(f"vertex {vertex} has no edges, so measuring it in X always gives 0")
    # Complement until the measurement is of Z, which deletes the vertex.
    if basis == "Y":
        result, gates = local_complement(graph, vertex)
    elif basis == "X" and neighbours:
        result, gates = edge_complement(graph, vertex, neighbours[0])
    else:
        result, gates = GraphState(graph), {}
    turned = cliffords.tableaus()[gates.pop(vertex, "I")](stim.PauliString(basis))
    if (turned.sign == -1) != bool(outcome):
        gates |= {other: cliffords.then(gates.get(other, "I"), "Z") for other in result[vertex]}
    result.remove_node(vertex)
    return GraphForm(result, without_identities(gates))


def from_stabilizers(generators: Iterable[stim.PauliString | str]) -> GraphForm:
    """Find a graph for any stabilizer state.

    Args:
        generators: Pauli operators on n qubits that fix one state, as text or from stim or Qiskit. A tableau
            stands for the state that it makes from |0...0>.

    Returns:
        A graph on the vertices 0 to n - 1, and the gates that take the state to that graph's state.

    Examples:
        >>> from mbqc_lattice import graphs
        >>> list(graphs.from_stabilizers(["XX", "ZZ"]).graph.edges)
        [(0, 1)]
    """
    paulis = paulis_of(generators)
    try:
        tableau = stim.Tableau.from_stabilizers(paulis, allow_redundant=True)
    except ValueError:
        clash = next(((a, b) for a, b in combinations(paulis, 2) if not a.commutes(b)), None)
        cause = "{} and {} anticommute".format(*clash) if clash else "there are too few, or they contradict each other"
        raise InputError(f"the stabilizers do not fix one state: {cause}") from None
    graph = nx.empty_graph(len(tableau), GraphState)
    after: dict[Vertex, str] = dict.fromkeys(graph, "I")
    for instruction in instructions_of(tableau.to_circuit("graph_state")):
        qubits = [target.value for target in instruction.targets_copy()]
        if instruction.name == "CZ":
            graph.add_edges_from(zip(qubits[::2], qubits[1::2], strict=True))
        elif instruction.name != "RX":
            after |= {qubit: cliffords.then(after[qubit], instruction.name) for qubit in qubits}
    return GraphForm(graph, without_identities({qubit: cliffords.inverse(gate) for qubit, gate in after.items()}))
