"""Reads a graph in any of its formats, and writes one so that it reads back with its qubits in the same order."""

from __future__ import annotations

import json
import re
import warnings
from collections.abc import Callable

import networkx as nx

from ..errors import InputError, InputWarning, located, warn
from ..support.files import PathLike, TextFile, atomic_write, unpacked_name
from ..support.formats import GRAPH, Content, describe, format_of_extension, identify, read_content
from .adjacency import GraphState, adjacency_of, qubit_order
from .edges import as_tuple, with_typed_names
from .library_formats import READERS
from .objects import as_graph
from .records import graph_of_matrix, graph_of_value
from .typed_text import read_typed_text


def read_graph(path: PathLike) -> nx.Graph:
    """Read a graph from a file in any format that docs/graphs.md lists.

    Args:
        path: The file, or `-` for standard input.

    Returns:
        The graph. Its vertices are numbers if they all look like numbers.

    Examples:
        >>> from mbqc_lattice import graphs
        >>> graphs.read_graph("examples/petersen.edgelist").number_of_edges()
        15
    """
    return parse_graph(read_content(path))


def parse_graph(content: Content) -> nx.Graph:
    file, kind, subject, value = content
    with located(file.name, 1):
        if subject not in (GRAPH, None):
            raise InputError(f"this is not a graph: it looks like {describe(content)}")
        if kind in READERS:
            graph = READERS[kind](file)
        elif kind == "matrix-market":
            graph = graph_of_matrix(value, range(len(value)))
        elif value is not None:
            graph = graph_of_value(value, file)
        else:
            graph = read_typed_text(file, kind == "adjlist")
        if not len(graph):
            raise InputError("the graph has no edges and no vertices")
        graph = GraphState(with_typed_names(graph), name=file.path.stem)
        qubit_order(graph)
    return graph


def guess_graph(content: Content) -> nx.Graph:
    """For a command that takes other files too. Any lines of two words would make a graph, so this one is doubtful."""
    graph = parse_graph(content)
    if content.subject is None and not all(isinstance(vertex, int | tuple) for vertex in graph):
        if not graph.size():
            raise content.file.error("it has only names, and no edges", 1)
        warn(content.file.error("this is read as the edges of a graph; if that is right, name it .edgelist", 1))
    return graph


def _field(vertex: object) -> str:
    text = str(vertex)
    if re.search(r'["\n]', text) or not text.strip():
        raise InputError(f'the vertex "{vertex}" cannot stand in an edge list: write GraphML instead')
    return text if as_tuple(vertex) or re.fullmatch(r"[^\s,;#%{(]+", text) else f'"{text}"'


def _edge_list_text(graph: nx.Graph) -> str:
    order = {vertex: index for index, vertex in enumerate(graph)}
    rows = [sorted(edge, key=order.__getitem__) for edge in graph.edges] + [[lone] for lone in nx.isolates(graph)]
    rows.sort(key=lambda row: [order[vertex] for vertex in row])
    return "".join(" ".join(map(_field, row)) + "\n" for row in rows)


def _dimacs_text(graph: nx.Graph) -> str:
    edges = nx.convert_node_labels_to_integers(graph, first_label=1).edges
    return f"p edge {len(graph)} {len(edges)}\n" + "".join(f"e {first} {second}\n" for first, second in edges)


_WRITERS: dict[str | None, Callable[[nx.Graph], str]] = {
    None: _edge_list_text,
    "edgelist": _edge_list_text,
    "adjlist": lambda graph: "".join(" ".join(map(_field, (vertex, *graph[vertex]))) + "\n" for vertex in graph),
    "graph6": lambda graph: nx.to_graph6_bytes(graph, header=False).decode(),
    "sparse6": lambda graph: nx.to_sparse6_bytes(graph, header=False).decode(),
    "graphml": lambda graph: "\n".join(nx.generate_graphml(graph)) + "\n",
    "gml": lambda graph: "\n".join(nx.generate_gml(nx.relabel_nodes(graph, str))) + "\n",
    "node-link": lambda graph: json.dumps(nx.node_link_data(graph, edges="edges"), default=str) + "\n",
    "dimacs": _dimacs_text,
}


def _reads_back(text: str, name: str, graph: nx.Graph) -> bool:
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            found = parse_graph(identify(TextFile(name, text)))
    except InputError:
        return False
    return adjacency_of(found, qubit_order(found)) == adjacency_of(graph, list(graph))


def graph_text(graph: nx.Graph, name: str = "graph.edgelist") -> str:
    """In the format that the name's extension stands for."""
    suffix = unpacked_name(name).suffix.lower()
    kind = "node-link" if suffix == ".json" else format_of_extension(suffix)
    if kind not in _WRITERS:
        raise InputError(f"a graph cannot be written as {suffix}: use .edgelist, .g6, .graphml, .gml or .json", name)
    ordered = nx.empty_graph(qubit_order(graph))
    ordered.add_edges_from(graph.edges)
    text = _WRITERS[kind](ordered)
    if len(graph) and not _reads_back(text, name, ordered):
        warn(InputError("the vertices are numbered from 0, since their names would not read back in order", name))
        text = _WRITERS[kind](nx.convert_node_labels_to_integers(ordered))
    return text


def write_graph(graph: nx.Graph, path: PathLike) -> None:
    """Write a graph to a file.

    Args:
        graph: The graph of a graph state.
        path: Its extension chooses the format, as docs/graphs.md lists. The default is an edge list.

    Examples:
        >>> from mbqc_lattice import graphs
        >>> graphs.write_graph(graphs.named_graph("pentagon"), "pentagon.g6")
        >>> len(graphs.read_graph("pentagon.g6"))
        5
    """
    text = graph_text(as_graph(graph), str(path))
    with atomic_write(path) as stream:
        stream.write(text)
