"""Edge lists, graph6 and GraphML."""

from __future__ import annotations

import os
import re
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx

from ..errors import InputError, located
from ..support.files import PathLike, TextFile, atomic_write, read_nonempty_text
from ..support.formats import detect_format
from .adjacency import GraphState, qubit_order

_WHOLE_NUMBER = re.compile(r"[+-]?\d{1,18}(\.0*)?")
_WEIGHT = re.compile(r"""['"]weight['"]\s*:\s*([^,}]*)""")
_HEADERS = re.compile(r"(source|src|from|u|node_?1) (target|dst|to|v|node_?2)( weight)?", re.IGNORECASE)
_FIELD = re.compile(r'"([^"]*)"|([^\s,;]+)')


def read_graph(path: PathLike) -> nx.Graph:
    """Read a graph from a file in any format that docs/graphs.md lists.

    Args:
        path: The file, or `-` for standard input.

    Returns:
        The graph. Its vertices are numbers if they all look like numbers.

    Example:
        >>> from mbqc_lattice import graphs
        >>> graphs.read_graph("examples/petersen.edgelist").number_of_edges()
        15
    """
    return parse_graph(read_nonempty_text(path))


def parse_graph(file: TextFile) -> nx.Graph:
    kind = detect_format(file)
    readers = {"edgelist": _edge_list, "graph6": _graph6, "graphml": _graphml}
    if kind not in readers:
        raise file.error("this is not a graph: expected an edge list, graph6 or GraphML", 1)
    graph = readers[kind](file)
    if not len(graph):
        raise file.error("the graph has no edges and no vertices", 1)
    if all(_WHOLE_NUMBER.fullmatch(str(vertex)) for vertex in graph):
        graph = nx.relabel_nodes(graph, _as_number)
    graph = GraphState(graph, name=file.path.stem)
    with located(file.name, 1):
        qubit_order(graph)
    return graph


def _as_number(name: object) -> object:
    return int(str(name).partition(".")[0]) if _WHOLE_NUMBER.fullmatch(str(name)) else name


def _check_edge(file: TextFile, first: str, second: str, weight: object, line: int) -> None:
    if _as_number(first) == _as_number(second):
        raise file.error(f"vertex {first} has an edge to itself, which a graph state cannot have", line)
    if not re.fullmatch(r"1(\.0*)?", str(weight).strip()):
        raise file.error(
            f'the edge {first} {second} has the weight "{weight}"; only weight 1 makes a graph state', line
        )


def _edge_list(file: TextFile) -> nx.Graph:
    rows = []
    for line, text in enumerate(file.text.split("\n"), 1):
        text, _, attributes = re.split("[#%]", text)[0].partition("{")
        fields = [quoted or plain for quoted, plain in _FIELD.findall(text) if quoted or plain]
        if weight := _WEIGHT.search(attributes):
            fields.append(weight.group(1))
        if len(fields) > 3:
            raise file.error(f"expected two vertices on the line, found {len(fields)} fields", line)
        if fields:
            rows.append((line, fields))
    if len(rows) > 1 and _HEADERS.fullmatch(" ".join(rows[0][1])):
        header = set(rows[0][1][:2])
        rows = rows if any(header & set(fields) for _, fields in rows[1:]) else rows[1:]
    names = [(line, name) for line, fields in rows for name in fields[:2]]
    words = [(line, name) for line, name in names if not _WHOLE_NUMBER.fullmatch(name)]
    if words and len(words) < len(names):
        # A title or a typing slip would otherwise become a vertex, and change the order of all the qubits.
        raise file.error(f'"{words[0][1]}" is not a whole number, though other vertices are', words[0][0])
    graph = nx.Graph()
    for line, fields in rows:
        graph.add_node(fields[0])
        if len(fields) > 1:
            _check_edge(file, fields[0], fields[1], fields[2] if len(fields) > 2 else 1, line)
            graph.add_edge(fields[0], fields[1])
    return graph


def _graph6(file: TextFile) -> nx.Graph:
    rows = [(line, text.strip()) for line, text in enumerate(file.text.split("\n"), 1) if text.strip()]
    if len(rows) > 1:
        raise file.error("the file holds more than one graph", rows[1][0])
    line, text = rows[0]
    try:
        if not re.fullmatch(r"(>>graph6<<)?[?-~]+", text):
            raise ValueError("it has a character outside ? to ~")
        return nx.from_graph6_bytes(text.encode())
    except (nx.NetworkXError, ValueError, IndexError) as error:
        raise file.error(f"not valid graph6: {error}", line) from None


def _graphml(file: TextFile) -> nx.Graph:
    text = file.text.lstrip()
    try:
        found = nx.parse_graphml(text)
    except ElementTree.ParseError as error:
        line = error.position[0] + file.line_at(len(file.text) - len(text)) - 1
        raise file.error(f"not valid XML: {str(error).partition(':')[0]}", line) from None
    except (nx.NetworkXError, KeyError, ValueError, TypeError) as error:
        raise file.error(f"not valid GraphML: {error}", 1) from None
    for first, second, weight in found.edges(data="weight", default=1):
        if first == second or weight != 1:
            ends = "".join(rf"""(?=[^>]*["']{re.escape(end)}["'])""" for end in (first, second))
            loop = r"""(?=[^>]*source=(["'][^"']*["']))(?=[^>]*target=\1)""" if first == second else ""
            place = re.search(f"<edge{loop}{ends}", file.text)
            _check_edge(file, first, second, weight, file.line_at(place.start()) if place else 1)
    graph = nx.Graph()
    graph.add_nodes_from(found)
    graph.add_edges_from(found.edges())
    return graph


def edge_list_text(graph: nx.Graph) -> str:
    order = {vertex: index for index, vertex in enumerate(qubit_order(graph))}
    for vertex in order:
        if not re.fullmatch(r'[^\s,;#%{"]+', str(vertex)):
            raise InputError(f'the vertex "{vertex}" cannot stand in an edge list: write GraphML instead')
    rows = [sorted(edge, key=order.__getitem__) for edge in graph.edges] + [[lone] for lone in nx.isolates(graph)]
    rows.sort(key=lambda row: [order[vertex] for vertex in row])
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def write_graph(graph: nx.Graph, path: PathLike) -> None:
    """Write a graph to a file.

    Args:
        graph: The graph of a graph state.
        path: `.g6` gets graph6, `.graphml` gets GraphML, and any other path gets an edge list.

    Example:
        >>> from mbqc_lattice import graphs
        >>> graphs.write_graph(graphs.named_graph("pentagon"), "pentagon.g6")
        >>> len(graphs.read_graph("pentagon.g6"))
        5
    """
    suffix = Path(os.fspath(path)).suffix.lower()
    ordered = nx.Graph()
    ordered.add_nodes_from(qubit_order(graph))
    ordered.add_edges_from(graph.edges)
    if suffix in (".g6", ".graph6"):
        text = nx.to_graph6_bytes(ordered, header=False).decode()
    elif suffix == ".graphml":
        text = "\n".join(nx.generate_graphml(ordered)) + "\n"
    else:
        text = edge_list_text(ordered)
    with atomic_write(path) as stream:
        stream.write(text)
