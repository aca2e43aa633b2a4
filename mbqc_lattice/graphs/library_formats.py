"""Graph formats with a specification. Networkx reads those that it reads strictly, and the rest are read here."""

from __future__ import annotations

import io
import re
import shlex
from collections.abc import Callable
from itertools import pairwise
from xml.etree import ElementTree

import networkx as nx

from ..errors import InputError, located
from ..support import limits
from ..support.files import TextFile
from .edges import add_edge
from .records import checked

_PARSER_ERRORS = (nx.NetworkXException, ValueError, TypeError, LookupError, AttributeError, NameError, RecursionError)
_DOT_NAME = r'"(?:[^"\\]|\\.)*+"|\w[\w.]*+|-[\d.]++'
_DOT_STATEMENT = re.compile(
    rf"[\s;]*+(?:(?:{_DOT_NAME})\s*=\s*(?:{_DOT_NAME})"
    rf'|(?P<chain>(?:{_DOT_NAME})(?:\s*-[->]\s*(?:{_DOT_NAME}))*+)\s*(?P<about>\[(?:"[^"]*"|[^]"])*\])?)'
)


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
        return checked(found, file)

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


def _labelled(graph: nx.Graph) -> nx.Graph:
    """A vertex is known by its label if each has one of its own, and otherwise by its number."""
    labels = nx.get_node_attributes(graph, "label")
    return nx.relabel_nodes(graph, labels) if len(set(labels.values())) == len(graph) else graph


def _dot(text: str) -> nx.Graph:
    """Graphviz's vertices and edges, with no subgraphs or ports."""
    text = re.sub(r'(?ms)("[^"]*")|//[^\n]*|^#[^\n]*|/\*.*?\*/', lambda m: m[1] or "\n" * m[0].count("\n"), text)
    graph, position = nx.MultiGraph(), text.index("{") + 1
    defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
    while statement := _DOT_STATEMENT.match(text, position):
        position = statement.end()
        names = [name.strip('"') for name in re.findall(_DOT_NAME, re.sub("-[->]", " ", statement["chain"] or ""))]
        pairs = re.findall(rf"(\w+)\s*=\s*({_DOT_NAME})", statement["about"] or "")
        about = {key: value.strip('"') for key, value in pairs}
        if (statement["chain"] or "").lower() in defaults:
            defaults[names[0].lower()] |= about
        elif len(names) == 1:
            graph.add_nodes_from([(names[0], about)])
        else:
            graph.add_edges_from((*ends, None, defaults["edge"] | about) for ends in pairwise(names))
    if (rest := text[position:].lstrip("; \t\n")).rstrip("; \t\n") != "}":
        cause = "the file holds more than one graph" if rest.startswith("}") else "expected a vertex or an edge of DOT"
        raise InputError(cause, line=text.count("\n", 0, len(text) - len(rest)) + 1)
    return graph


def _numbered(count: str) -> nx.Graph:
    limits.check_limit(int(count[:19]), limits.QUBITS, "vertices")
    return nx.empty_graph(range(1, int(count) + 1))


def _member(graph: nx.Graph, number: str) -> int:
    if not number.isdecimal() or int(number[:19]) not in graph:
        raise InputError(f"the number of vertices must come first, and the vertices are 1 to {len(graph)}")
    return int(number)


def _pajek(file: TextFile) -> nx.Graph:
    graph, section = nx.Graph(), ""
    for line, text in enumerate(file.text.split("\n"), 1):
        with located(file.name, line):
            try:
                fields = [] if text.lstrip().startswith(("%", "#")) else shlex.split(text)
            except ValueError:
                raise InputError("a quotation mark is not closed") from None
            if fields and fields[0].startswith("*"):
                section, *fields = fields[0].lower(), *fields[1:]
                if section == "*vertices" and not graph and fields and fields[0].isdecimal():
                    graph = _numbered(fields[0])
                elif section not in ("*network", "*edges", "*arcs", "*edgeslist", "*arcslist"):
                    raise InputError("expected one graph, with *Vertices and their number, and then *Edges or *Arcs")
            elif fields and section == "*vertices":
                about = graph.nodes[_member(graph, fields[0])]
                about |= {"label": fields[:2][-1]} | ({"pos": ",".join(fields[2:4])} if fields[3:] else {})
            elif fields and section.endswith("list"):
                for other in fields[1:]:
                    add_edge(graph, _member(graph, fields[0]), _member(graph, other))
            elif fields:
                first, second, *weight = (*fields[:3], "") if len(fields) == 1 else fields[:3]
                add_edge(graph, _member(graph, first), _member(graph, second), *weight)
    return _labelled(graph)


def _dimacs(file: TextFile) -> nx.Graph:
    graph, announced, listed, header_line = nx.Graph(), None, 0, 1
    for line, text in enumerate(file.text.split("\n"), 1):
        with located(file.name, line):
            match text.split():
                case [] | ["c", *_]:
                    pass
                case ["p", _, vertices, edges] if announced is None and f"{vertices}{edges}".isdecimal():
                    graph, announced, header_line = _numbered(vertices), int(edges[:19]), line
                case ["e" | "a", first, second, *weight] if len(weight) < 2:
                    add_edge(graph, _member(graph, first), _member(graph, second), *weight)
                    listed += 1
                case _:
                    raise InputError("expected `c` and a comment, `p edge VERTICES EDGES`, or `e VERTEX VERTEX`")
    if announced not in (None, listed, graph.size()):
        raise file.error(f"this line announces {announced} edges, but the file has {listed}", header_line)
    return graph


def _tgf(file: TextFile) -> nx.Graph:
    """A vertex on each line, then #, then an edge on each line. The rest of a line is a label."""
    graph, are_edges = nx.Graph(), False
    for line, text in enumerate(file.text.split("\n"), 1):
        with located(file.name, line):
            match text.split():
                case ["#"] if not are_edges:
                    are_edges = True
                case [vertex, *_] if not are_edges:
                    graph.add_node(vertex)
                case [first, second, *label] if first in graph and second in graph:
                    add_edge(graph, first, second, *(word for word in label[:1] if re.fullmatch(r"-?[\d.]+", word)))
                case [_, *_]:
                    raise InputError("expected an edge between two of the vertices that stand above the line #")
    return graph


READERS: dict[str | None, Callable[[TextFile], nx.Graph]] = {
    "graph6": _with_networkx("graph6", lambda text: nx.from_graph6_bytes(_one_line(text, "graph6"))),
    "sparse6": _with_networkx("sparse6", lambda text: nx.from_sparse6_bytes(_one_line(text, "sparse6"))),
    "graphml": _with_networkx("GraphML", lambda text: nx.parse_graphml(_only_graph(text))),
    "gexf": _with_networkx("GEXF", lambda text: nx.read_gexf(io.StringIO(text))),
    "gml": _with_networkx("GML", lambda text: _labelled(nx.parse_gml(text, label=None))),
    "dot": _with_networkx("DOT", _dot),
    "pajek": _pajek,
    "dimacs": _dimacs,
    "tgf": _tgf,
}
