"""Graphs in plain data: a list of edges, a matrix, a dictionary of neighbours, or a record of vertices and edges."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import networkx as nx
import numpy as np

from ..errors import InputError, located, warn
from ..support import limits
from ..support.files import TextFile
from .adjacency import Vertex
from .edges import WEIGHTS, add_edge, as_number, end_columns, stated_weight
from .objects import coordinates_of

_VERTICES = re.compile(r"(?i)nodes|vertices|v|n|(n|num)_?(nodes|vertices|qubits)")
_EDGES = re.compile(r"(?i)edges|links|e|edge_?list|adjacency(_matrix)?")
# These name, place or colour something, and so cannot change the state.
_HARMLESS = re.compile(
    r"(?i)id|key|index|label|name|[xyz]|pos(ition)?|coord\w*|viz|graphics|shape|size|style|(font|fill)?colou?r"
    r"|(pen)?width|directed|multigraph|graph|comment|description"
)


def checked(found: nx.Graph, file: TextFile) -> nx.Graph:
    """With no directions, and no attribute but `pos`, after checking each edge and accounting for each attribute."""
    graph = nx.empty_graph(found)
    nx.set_node_attributes(graph, coordinates_of(found), "pos")
    keys = {key for _, attributes in found.nodes(data=True) for key in attributes}
    for first, second, attributes in found.edges(data=True):
        keys.update(key for key in attributes if str(key).lower() not in WEIGHTS)
        try:
            add_edge(graph, first, second, stated_weight(found.graph.get("edge_default", {}) | attributes))
        except InputError as error:
            raise file.error(error.cause, _line_of_edge(file, first, second)) from None
    say_ignored(file, "attributes", sorted(map(str, keys)))
    return graph


def say_ignored(file: TextFile, what: str, names: Sequence[Any]) -> None:
    if ignored := [str(name) for name in names if not _HARMLESS.fullmatch(str(name))]:
        warn(file.error(f"these {what} are ignored: {', '.join(ignored)[:200]}", file.line_of(ignored[0])))


def _line_of_edge(file: TextFile, first: object, second: object) -> int:
    """The parsers keep no positions, so look for the text that names both ends."""
    for ends in ((first, second), (second, first)):
        source, target = (rf"""["']?\s*[=:]?\s*["']?{re.escape(str(end))}["'\s,;)}}\]]""" for end in ends)
        if place := re.search(
            rf"source{source}[^<>{{}}\[\]]*?target{target}|[(\[\n]{source}(-[->])?{target}", file.text
        ):
            return file.line_at(place.start() + 1)
    return 1


def graph_of_value(value: Any, file: TextFile) -> nx.Graph:
    try:
        return checked(_with_attributes(value, file), file)
    except InputError:
        raise
    except (TypeError, ValueError, LookupError, RecursionError):
        forms = "a list of edges, an adjacency matrix, a dictionary of neighbours, or nodes and edges"
        raise file.error(f"this is not one graph: expected {forms}", 1) from None


def _with_attributes(value: Any, file: TextFile) -> nx.Graph:
    if isinstance(value, dict):
        ends = end_columns(list(value))
        if ends and len({len(column) for column in value.values()}) == 1:
            # A table by its columns, each of which pandas makes a dictionary.
            columns = [list(cells.values()) if isinstance(cells, dict) else cells for cells in value.values()]
            return _of_edges([dict(zip(value, row, strict=True)) for row in zip(*columns, strict=True)])
        is_record = set(value) == {"V", "E"} or any(len(str(key)) > 1 and _names_a_part(key) for key in value)
        return _of_record(value, file) if is_record else _of_neighbours(value, file)
    if _is_matrix(value):
        with located(file.name, 1):
            return graph_of_matrix(np.asarray(value), range(len(value)))
    return _of_edges(value.tolist() if isinstance(value, np.ndarray) else value)


def _names_a_part(key: Any) -> bool:
    return bool(_VERTICES.fullmatch(str(key)) or _EDGES.fullmatch(str(key)))


def _is_matrix(rows: Any) -> bool:
    """Two edges, or three with their weights, are square too. But a matrix has zeros on its diagonal."""
    if not len(rows) or not all(isinstance(row, list | tuple | np.ndarray) and len(row) == len(rows) for row in rows):
        return False
    if len(rows) == 2:
        return rows[0][0] == rows[1][1] == 0 and rows[0][1] in (0, 1) and rows[1][0] in (0, 1)
    return len(rows) > 3 or all(row[index] == 0 for index, row in enumerate(rows))


def graph_of_matrix(matrix: np.ndarray, names: Sequence[Vertex], lines: Sequence[int] = ()) -> nx.Graph:
    """The matrix is symmetric, or gives only one of its triangles."""
    if matrix.shape != (len(names), len(names)) or matrix.dtype.kind not in "biuf":
        raise InputError("an adjacency matrix must be square, and hold only 0 and 1")
    limits.check_limit(len(names), limits.QUBITS, "vertices")
    graph, pairs = nx.empty_graph(names), np.argwhere(matrix).tolist()
    has_both_triangles = len({row < column for row, column in pairs}) > 1
    for row, column in pairs:
        with located(line=lines[row] if lines else None):
            add_edge(graph, names[row], names[column], matrix[row, column].item())
            if has_both_triangles and not matrix[column, row]:
                raise InputError(f"the matrix is not symmetric: it joins {names[row]} to {names[column]} only")
    return graph


def _vertex(value: Any) -> Vertex:
    if isinstance(value, dict) or value is None:
        raise InputError("a vertex must be a number, a name or a list of those")
    return tuple(map(_vertex, value)) if isinstance(value, list | tuple) else value


def _of_edges(edges: Any) -> nx.Graph:
    graph = nx.MultiGraph()
    for edge in edges:
        match edge:
            case dict():
                ends = [list(edge)[index] for index in end_columns(list(edge))]
                first, second = (edge[key] for key in ends)
                about = {key: value for key, value in edge.items() if key not in ends}
            case [first, second]:
                about = {}
            case [first, second, about]:
                about = about if isinstance(about, dict) else {"weight": about}
            case _:
                raise ValueError
        graph.add_edges_from([(_vertex(first), _vertex(second), None, about)])
    return graph


def _of_neighbours(neighbours: dict[Any, Any], file: TextFile) -> nx.Graph:
    edges = []
    for vertex, others in neighbours.items():
        if not isinstance(others, list | tuple | dict):
            raise TypeError
        edges += [(vertex, other, others[other] if isinstance(others, dict) else 1) for other in others]
    graph = _of_edges(edges)
    graph.add_nodes_from(neighbours)
    words = {key for key in neighbours if isinstance(key, str) and as_number(key) is None}
    if edges and words and not any(other in neighbours for _, other, _ in edges):
        if not all(isinstance(other, str) and as_number(other) is None for _, other, _ in edges):
            raise TypeError
        warn(file.error("the keys are read as vertices, and their values as neighbours", 1))
    return graph


def _of_record(record: dict[Any, Any], file: TextFile) -> nx.Graph:
    """Networkx's node-link and adjacency forms, what `graph show --json` prints, and records like them."""
    (edges_key,) = (key for key in record if _EDGES.fullmatch(str(key)))
    keys = [key for key in record if _VERTICES.fullmatch(str(key))]
    vertices_key = max(keys, key=lambda key: isinstance(record[key], list), default=None)
    say_ignored(file, "keys", [key for key in record if key not in (edges_key, vertices_key, "gates")])
    listed, edges = record.get(vertices_key, []), record[edges_key]
    if isinstance(listed, int):
        limits.check_limit(listed, limits.QUBITS, "vertices")
        listed = range(listed)
    nodes = [entry if isinstance(entry, dict) else {"id": entry} for entry in listed]
    names = [_vertex(node.get("id", index)) for index, node in enumerate(nodes)]
    if not edges_key.lower().startswith("adjacency"):
        graph = _of_edges(edges)
    elif isinstance(edges, list) and all(isinstance(entry, dict) for row in edges for entry in row):
        graph = _of_edges((name, end["id"], end) for name, row in zip(names, edges, strict=True) for end in row)
    else:
        graph = (
            graph_of_matrix(np.asarray(edges), names) if names and _is_matrix(edges) else graph_of_value(edges, file)
        )
    if vertices_key and (len(set(names)) < len(names) or not set(graph) <= set(names)):
        raise file.error("a vertex is listed twice, or an edge names one that is not listed", file.line_of(edges_key))
    graph.add_nodes_from(zip(names, nodes, strict=True))
    return graph
