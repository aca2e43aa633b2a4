"""Graph formats with a specification: graph6, sparse6, GraphML, GEXF, GML, Pajek, JSON, DIMACS and Matrix Market."""

from __future__ import annotations

import io
import re
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

import networkx as nx

from ..errors import InputError, located
from ..support import limits
from ..support.files import TextFile
from ..support.jsonfile import parse_json
from ..support.matrix_market import parse_matrix_market
from .edges import add_edge, stated_weight
from .typed_text import from_matrix_entries, from_python_value

_PARSER_ERRORS = (
    nx.NetworkXException,
    ValueError,
    TypeError,
    LookupError,
    AttributeError,
    StopIteration,
    NameError,
    RecursionError,
)


def _plain(found: nx.Graph, file: TextFile) -> nx.Graph:
    """Without directions or attributes, after checking each edge."""
    graph = nx.empty_graph(found)
    for first, second, attributes in found.edges(data=True):
        try:
            add_edge(graph, first, second, stated_weight(found.graph.get("edge_default", {}) | attributes))
        except InputError as error:
            raise file.error(error.cause, _line_of_edge(file, first, second)) from None
    return graph


def _line_of_edge(file: TextFile, first: object, second: object) -> int:
    """Networkx keeps no positions, so look for the text that names both ends."""
    for ends in ((first, second), (second, first)):
        source, target = (rf"""["']?\s*[=:]?\s*["']?{re.escape(str(end))}["'\s,}}\]]""" for end in ends)
        if place := re.search(rf"source{source}[^<>{{}}\[\]]*?target{target}", file.text):
            return file.line_at(place.start())
    return 1


def _with_networkx(name: str, parse: Callable[[str], nx.Graph]) -> Callable[[TextFile], nx.Graph]:
    def read(file: TextFile) -> nx.Graph:
        text = file.text.lstrip()
        first_line = file.line_at(len(file.text) - len(text))
        try:
            found = parse(text)
        except ElementTree.ParseError as error:
            line = error.position[0] + first_line - 1
            raise file.error(f"not valid XML: {str(error).partition(':')[0]}", line) from None
        except InputError as error:
            raise file.error(error.cause, first_line + (error.line or 1) - 1) from None
        except _PARSER_ERRORS as error:
            place = re.search(r" at \((\d+), \d+\)", str(error))
            raise file.error(f"not valid {name}: {error}", first_line + (int(place[1]) - 1 if place else 0)) from None
        return _plain(found, file)

    return read


def _one_line(text: str, kind: str) -> bytes:
    first, *others = text.split()
    if others:
        line = text.count("\n", 0, text.index(others[0], len(first))) + 1
        raise InputError("the file holds more than one graph", line=line)
    body = first.removeprefix(f">>{kind}<<").removeprefix(":" if kind == "sparse6" else "")
    if not re.fullmatch(r"[?-~]+", body):
        raise ValueError("it has a character outside ? to ~")
    if body.startswith("~~"):
        raise InputError(f"too many vertices: the limit is {limits.QUBITS:,}")
    return first.encode()


def _only_graph(text: str) -> str:
    if len(re.findall(r"<graph[\s>]", text)) > 1:
        raise InputError("the file holds more than one graph")
    return text


def _gml(text: str) -> nx.Graph:
    """A vertex is known by its label if each has one of its own, and otherwise by its id."""
    graph = nx.parse_gml(text, label=None)
    labels = nx.get_node_attributes(graph, "label")
    return nx.relabel_nodes(graph, labels) if len(set(labels.values())) == len(graph) else graph


def _pajek(text: str) -> nx.Graph:
    if re.search(r"(?im)^\*(edges|arcs)list", text):
        raise ValueError("lists of neighbours are not supported")
    return nx.parse_pajek(text)


def _json(file: TextFile) -> nx.Graph:
    """Networkx's node-link and adjacency forms, what `graph show --json` prints, or a dictionary of neighbours."""
    root = parse_json(file)
    if "vertices" in root:
        graph = nx.empty_graph(_hashable(vertex.value) for vertex in root["vertices"])
        for edge in root["edges"]:
            ends = [_hashable(end.value) for end in edge.fixed(2)]
            if not all(end in graph for end in ends):
                raise edge.error("an end of this edge is not among the vertices")
            try:
                add_edge(graph, *ends)
            except InputError as error:
                raise edge.error(error.cause) from None
        return graph
    if "nodes" not in root:
        if "format" in root or "graphs" in root or not all(isinstance(v, list | dict) for v in root.value.values()):
            raise root.error('this JSON is not one graph: it has neither "nodes" nor "vertices"')
        with located(file.name, 1):
            return from_python_value(root.value)

    def parse(_: str) -> nx.Graph:
        if "adjacency" in root:
            # Networkx's reader would leave tuples as the lists that JSON makes of them.
            nodes, *lists = (
                [node | {"id": _hashable(node["id"])} for node in part]
                for part in (root.value["nodes"], *root.value["adjacency"])
            )
            return nx.adjacency_graph(root.value | {"nodes": nodes, "adjacency": lists})
        graph = nx.node_link_graph(root.value, edges="links" if "links" in root else "edges")
        if len(graph) != len(root.value["nodes"]):
            raise ValueError("a node is listed twice, or a link names one that is not listed")
        return graph

    return _with_networkx("node-link JSON", parse)(file)


def _hashable(value: Any) -> Any:
    if isinstance(value, dict) or value is None:
        raise InputError("a vertex must be a number, a name or a list of those")
    return tuple(map(_hashable, value)) if isinstance(value, list) else value


def _dimacs(file: TextFile) -> nx.Graph:
    graph, announced, listed, header_line = nx.Graph(), None, 0, 1
    for line, text in enumerate(file.text.split("\n"), 1):
        with located(file.name, line):
            match text.split():
                case [] | ["c", *_]:
                    pass
                case ["p", _, vertices, edges] if announced is None and f"{vertices}{edges}".isdecimal():
                    limits.check_limit(int(vertices[:19]), limits.QUBITS, "vertices")
                    graph, announced, header_line = nx.empty_graph(range(1, int(vertices) + 1)), int(edges[:19]), line
                case ["e" | "a", first, second, *weight] if len(weight) < 2 and f"{first}{second}".isdecimal():
                    if not all(int(end[:19]) in graph for end in (first, second)):
                        raise InputError(f"the line `p` must come first, and its vertices are 1 to {len(graph)}")
                    add_edge(graph, int(first), int(second), *weight)
                    listed += 1
                case _:
                    raise InputError("expected `c` and a comment, `p edge VERTICES EDGES`, or `e VERTEX VERTEX`")
    if announced not in (None, listed, graph.size()):
        raise file.error(f"this line announces {announced} edges, but the file has {listed}", header_line)
    return graph


def _matrix_market(file: TextFile) -> nx.Graph:
    matrix = parse_matrix_market(file, limits.QUBITS)
    with located(file.name, 1):
        if matrix.shape[0] != matrix.shape[1]:
            raise InputError("an adjacency matrix must be square")
        entries = zip(matrix.row.tolist(), matrix.col.tolist(), matrix.data.tolist(), strict=True)
        return from_matrix_entries(range(matrix.shape[0]), entries)


READERS: dict[str, Callable[[TextFile], nx.Graph]] = {
    "graph6": _with_networkx("graph6", lambda text: nx.from_graph6_bytes(_one_line(text, "graph6"))),
    "sparse6": _with_networkx("sparse6", lambda text: nx.from_sparse6_bytes(_one_line(text, "sparse6"))),
    "graphml": _with_networkx("GraphML", lambda text: nx.parse_graphml(_only_graph(text))),
    "gexf": _with_networkx("GEXF", lambda text: nx.read_gexf(io.StringIO(text))),
    "gml": _with_networkx("GML", _gml),
    "pajek": _with_networkx("Pajek", _pajek),
    "node-link": _json,
    "json": _json,
    "dimacs": _dimacs,
    "matrix-market": _matrix_market,
}
