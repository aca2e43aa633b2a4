"""Graphs in plain text, which has no specification: edge lists, adjacency lists, matrices and pasted Python.

The lines are split into fields once. Their shape then says which of these the file is. Where two readings would give
different graphs, the user is told.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import networkx as nx

from ..errors import InputError, located, warn
from ..support import limits
from ..support.files import TextFile
from .adjacency import Vertex
from .edges import add_edge, as_number, python_value, stated_weight

_FIELD = re.compile(r"""[#%].*|(\{.*\})|"([^"]*)"|(\((?:[^()]|\([^()]*\))*\))|([^\s,;{#%]+|\{.*)""")
_WEIGHT = re.compile(r"""(?i)['"]?\b(weight)['"]?\s*[:=]\s*([^,}]*)""")
_SOURCE, _TARGET = re.compile(r"(?i)source|src|from|u|node_?1"), re.compile(r"(?i)target|dst|to|v|node_?2")
_DASH = r"(?:<?--?>?|[–—→])"
_BROKEN_CELL = re.compile(r'(^|[,;\t])"?#(N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)')
_PRINTED_SIZE = re.compile(r"(\d+) vertices, (\d+) edges")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


class Row(NamedTuple):
    line: int
    fields: list[str]
    weight: object = 1  # from the attributes in braces


def read_typed_text(file: TextFile, is_adjacency_list: bool) -> nx.Graph:
    text = re.sub(r"^\s*(?:\w+\s*=\s*)?(?:np\.array|array|EdgeView)?\s*(?=\(?[\[{])", "", file.text)
    if text.startswith(("[", "{", "([")) and isinstance(value := python_value(text.strip()), list | set | dict):
        with located(file.name, 1):
            return from_python_value(value)
    rows, printed_size = _rows(file)
    if is_adjacency_list or "\n# GMT" in file.text[:2000] or (rows and all(map(_has_colon, rows))):
        graph = _adjacency_list(file, rows)
    elif (matrix := _matrix(file, rows)) is not None:
        graph = matrix
    else:
        graph = _edge_list(file, _with_dashes_read(file, _with_tuples_read(file, _without_header(file, rows))))
    if printed_size and printed_size != (len(graph), graph.size()):
        raise file.error("the lines below do not give the vertices and edges that this line announces", 1)
    return graph


def _rows(file: TextFile) -> tuple[list[Row], tuple[int, ...] | None]:
    """With the numbers of vertices and edges, if the text is what our own commands print."""
    rows: list[Row] = []
    printed_size = None
    for line, text in enumerate(file.text.split("\n"), 1):
        if not rows and (size := _PRINTED_SIZE.fullmatch(text.strip())):
            printed_size = tuple(map(int, size.groups()))
        elif not rows and re.fullmatch(r"\d+ graphs", text.strip()):
            raise file.error("the file holds a list of graphs: keep the line of one", line)
        elif _BROKEN_CELL.search(text) or (rows and re.match(r'\s*("")?[,;]\s*\w', text)):
            raise file.error("a cell of this line is empty, or holds a spreadsheet's error", line)
        elif rows or not (text.startswith("sep=") or (printed_size and text.startswith("gates: "))):
            found = _FIELD.findall(text.strip().removeprefix("graph form:"))
            fields = [field for _, *kinds in found if (field := "".join(kinds))]
            if any(field.startswith("{") for field in fields):
                raise file.error("this { is never closed", line)
            rows += [Row(line, fields, _weight_in("".join(braces for braces, *_ in found)))] if fields else []
    return rows, printed_size


def _weight_in(braces: str) -> object:
    attributes = python_value(braces) if braces else {}
    return stated_weight(attributes if isinstance(attributes, dict) else dict(_WEIGHT.findall(braces)))


def _has_colon(row: Row) -> bool:
    return (
        row.fields[0].endswith(":") or row.fields[1:2] == [":"] or bool(re.fullmatch(r"\d+:\[?\d+\]?", row.fields[0]))
    )


def _adjacency_list(file: TextFile, rows: Sequence[Row]) -> nx.Graph:
    """Each line is a vertex and its neighbours."""
    if re.search(r"(?m)^\S+ \{", file.text):
        raise file.error("networkx's multiline adjacency lists are not supported: write a plain one", 1)
    edges = []
    for row in rows:
        fields = [*row.fields[0].split(":", 1), *row.fields[1:]] if _has_colon(row) else row.fields
        vertex, *neighbours = [name for field in fields if (name := field.strip(":[]"))] or [""]
        if not vertex:
            raise file.error("this line names no vertex", row.line)
        edges += [row._replace(fields=[vertex]), *(row._replace(fields=[vertex, other]) for other in neighbours)]
    return _built(file, edges)


def _matrix(file: TextFile, rows: Sequence[Row]) -> nx.Graph | None:
    """None unless the rows can only be an adjacency matrix."""
    table = [[entry for field in row.fields if (entry := field.strip("[]"))] for row in rows]
    size = len(table)
    if size > 1 and all(len(entries) == 1 and re.fullmatch("[01]+", entries[0]) for entries in table):
        if {len(entries[0]) for entries in table} == {size}:
            table = [list(entries[0]) for entries in table]
        elif any(len(entries[0]) > 1 and entries[0][0] == "0" for entries in table):
            raise file.error("these rows of bits look like an adjacency matrix, but it is not square", rows[0].line)
    names: Sequence[Vertex] = range(size)
    # A table with its vertices' names along the top and down the side.
    side = [entries[0] for entries in table[1:] if entries]
    has_names = size > 2 and (side == table[0] or (side == table[0][1:] and not _NUMBER.fullmatch(table[0][0])))
    if has_names and len(set(side)) == size - 1 and {*map(len, table[1:])} == {size}:
        names, table, rows = side, [entries[1:] for entries in table[1:]], rows[1:]
    if len(table) < 2 or not all(
        len(entries) == len(table) and all(map(_NUMBER.fullmatch, entries)) for entries in table
    ):
        return None
    values = [[float(entry) for entry in entries] for entries in table]
    is_bits = all(value in (0, 1) for row in values for value in row)
    # Two edges, or three with their weights, are square too.
    if not (is_bits and len(table) > 3) and (
        any(row[i] for i, row in enumerate(values)) or (len(table) == 2 and not is_bits)
    ):
        return None
    entries = ((i, j, value) for i, row in enumerate(values) for j, value in enumerate(row) if value)
    try:
        return from_matrix_entries(names, entries)
    except InputError as error:
        raise file.error(f"as an adjacency matrix: {error.cause}", rows[(error.line or 1) - 1].line) from None


def from_matrix_entries(names: Sequence[Vertex], entries: Iterable[tuple[int, int, Any]]) -> nx.Graph:
    """The matrix is symmetric, or gives only one of its triangles. An error's line is its row, from 1."""
    limits.check_limit(len(names), limits.QUBITS, "vertices")
    graph, pairs = nx.empty_graph(names), set()
    for row, column, value in entries:
        if value:
            try:
                add_edge(graph, names[row], names[column], value)
            except InputError as error:
                raise InputError(error.cause, line=row + 1) from None
            pairs.add((row, column))
    one_way = sorted((row, column) for row, column in pairs if (column, row) not in pairs)
    if one_way and len({row < column for row, column in pairs}) > 1:
        first, second = (names[index] for index in one_way[0])
        raise InputError(f"the matrix is not symmetric: it joins {first} to {second} only", line=one_way[0][0] + 1)
    return graph


def from_python_value(value: Any) -> nx.Graph:
    """A list of edges, a matrix, or a dictionary of neighbours."""
    graph = nx.Graph()
    try:
        if isinstance(value, dict):
            for vertex, neighbours in value.items():
                graph.add_node(vertex)
                if isinstance(neighbours, str):
                    raise TypeError
                for other in neighbours:
                    about = neighbours[other] if isinstance(neighbours, dict) else 1
                    add_edge(graph, vertex, other, stated_weight(about) if isinstance(about, dict) else about)
            return graph
        rows = list(value)
        is_square = len(rows) > 2 and all(len(row) == len(rows) for row in rows)
        if is_square and (len(rows) > 3 or all(row[index] == 0 for index, row in enumerate(rows))):
            entries = ((i, j, entry) for i, row in enumerate(rows) for j, entry in enumerate(row))
            return from_matrix_entries(range(len(rows)), entries)
        for row in rows:
            first, second, about = (*row, 1) if len(row) == 2 and not isinstance(row, str) else row
            first, second = (tuple(end) if isinstance(end, list) else end for end in (first, second))
            add_edge(graph, first, second, stated_weight(about) if isinstance(about, dict) else about)
    except InputError as error:
        raise InputError(error.cause) from None
    except (TypeError, ValueError):
        raise InputError("expected a list of edges, an adjacency matrix, or a dictionary of neighbours") from None
    return graph


def _without_header(file: TextFile, rows: list[Row]) -> list[Row]:
    """A header names the columns, so they may come in any order."""
    header = rows[0].fields if rows and (len(rows) > 1 or len(rows[0].fields[0]) > 1) else []
    columns = [
        next((i for i, name in enumerate(header) if pattern.fullmatch(name)), -1) for pattern in (_SOURCE, _TARGET)
    ]
    if -1 in columns or any({header[i] for i in columns} & set(row.fields) for row in rows[1:]):
        return rows
    if all(len(row.fields) == 1 for row in rows[1:]):
        raise file.error("no line under this header has two vertices", rows[0].line)
    if len(header) == 2:
        return rows[1:]
    weights = [i for i, name in enumerate(header) if name.lower() in ("weight", "value", "w")]
    if others := [name for i, name in enumerate(header) if i not in (*columns, *weights)]:
        warn(file.error(f"these columns are ignored: {', '.join(others)}", rows[0].line))
    for row in rows[1:]:
        if len(row.fields) > len(header) or (len(row.fields) < len(header) and (others or sorted(columns) != [0, 1])):
            raise file.error(f"this line has {len(row.fields)} fields, and the header has {len(header)}", row.line)
    return [
        row._replace(fields=[row.fields[i] for i in (*columns, *weights) if i < len(row.fields)]) for row in rows[1:]
    ]


def _with_tuples_read(file: TextFile, rows: list[Row]) -> list[Row]:
    """Two tuples on a line are the ends of an edge, as networkx writes a grid. Otherwise each tuple is an edge."""
    if not rows or not all(field.startswith("(") for row in rows for field in row.fields):
        return rows
    if max(len(row.fields) for row in rows) == 2:
        if len(rows) == 1 and re.search(r"\)\s*,\s*\(", file.text):
            warn(
                file.error("this is read as one edge between two tuples; put a list of two edges in [ ]", rows[0].line)
            )
        return rows
    edges = []
    for row in rows:
        for field in row.fields:
            match python_value(field):
                case (first, second, *about) if len(about) < 2:
                    weight = (
                        stated_weight(about[0]) if about and isinstance(about[0], dict) else (*about, row.weight)[0]
                    )
                    edges.append(Row(row.line, [str(first), str(second)], weight))
                case _:
                    raise file.error(f"{field[:40]} is not an edge such as (0, 1)", row.line)
    return edges


def _with_dashes_read(file: TextFile, rows: list[Row]) -> list[Row]:
    """`1-2`, `a -- b` and `1-2-3` are edges. A dash may also be part of a name, or a minus sign."""
    chains = [_chains_in(row) for row in rows]
    dashed = [chain for found in chains for chain in found if len(chain) > 1]
    if not dashed or not all(re.fullmatch(r"\w+", name) for chain in dashed for name in chain):
        return rows
    is_numbered = all(as_number(name) is not None for chain in dashed for name in chain)
    if max(map(len, chains)) == 2 and (len(rows) > 1 or not is_numbered):
        # Each line could as well be one edge between two names.
        if all(len(chain) > 1 for found in chains for chain in found):
            advice = "if the dashes are edges, put one on each line"
            warn(file.error(f"each line is read as one edge between two names with dashes; {advice}", rows[0].line))
            return rows
        if not is_numbered:
            return rows
    edges = []
    for row, found in zip(rows, chains, strict=True):
        if len(found) > 1 and all(len(chain) == 1 for chain in found):
            edges.append(row)
        elif list(map(len, found)) == [2, 1] and len(rows) > 1:
            edges.append(row._replace(fields=found[0] + found[1]))  # an edge and its weight
        else:
            for chain in found:
                edges += [row._replace(fields=list(pair)) for pair in (pairwise(chain) if chain[1:] else [chain])]
    return edges


def _chains_in(row: Row) -> list[list[str]]:
    """The names that dashes join, whether or not the dashes have spaces round them."""
    text = re.sub(rf"(?<=\w)\n{_DASH}\n(?=\w)", "-", "\n".join(row.fields))
    return [re.split(_DASH, field) for field in text.split("\n")]


def _edge_list(file: TextFile, rows: Sequence[Row]) -> nx.Graph:
    hint = "name an adjacency list .adjlist"
    for row in rows:
        if len(row.fields) > 3:
            raise file.error(f"expected two vertices on the line, found {len(row.fields)} fields; {hint}", row.line)
    graph = _built(file, rows)
    lone = (row for row in rows if len(row.fields) == 1 and graph.degree(row.fields[0]))
    if any(len(row.fields) == 3 for row in rows) and (doubtful := next(lone, None)):
        warn(file.error(f"this is read as an edge list, whose third column is a weight; {hint}", doubtful.line))
    elif _starts_with_counts(rows):
        what = "an edge" if len(rows[0].fields) > 1 else "a vertex"
        warn(file.error(f"this line is read as {what}; if it is a count of vertices or edges, delete it", rows[0].line))
    return graph


def _starts_with_counts(rows: Sequence[Row]) -> bool:
    """Whether the first line could as well give the number of vertices, and perhaps of edges."""
    counts = [as_number(field) for field in rows[0].fields] if len(rows) > 1 else []
    names = [as_number(field) or 0 for row in rows[1:] for field in row.fields[:2]]
    if not counts or counts[0] is None or not any(len(row.fields) > 1 for row in rows[1:]):
        return False
    fits = counts[0] >= max(max(names), len(set(names)))
    return (fits and counts[1:] in ([], [len(rows) - 1])) or (len(rows) > 3 and counts == [len(rows) - 1])


def _built(file: TextFile, rows: Sequence[Row]) -> nx.Graph:
    """Each row is a vertex, or two and perhaps a weight."""
    names = [(row.line, name) for row in rows for name in row.fields[:2]]
    # A hub of a code's graph form is g1, g2 and so on.
    words = [(line, name) for line, name in names if as_number(name) is None and not re.fullmatch(r"g\d+", name)]
    if words and any(as_number(name) is not None for _, name in names):
        # A title or a typing slip would otherwise become a vertex, and change the order of all the qubits.
        raise file.error(f'"{words[0][1]}" is not a whole number, though other vertices are', words[0][0])
    for line, name in words:
        if re.search(r"^[\[(]|[\])]$", name) and name.count("[") + name.count("(") != name.count("]") + name.count(")"):
            raise file.error(f'"{name[:40]}" has a bracket that is not closed, so it is not a vertex', line)
    graph = nx.Graph()
    for line, fields, weight in rows:
        with located(file.name, line):
            graph.add_node(fields[0])
            for stated in (*fields[2:], weight) if len(fields) > 1 else ():
                add_edge(graph, fields[0], fields[1], str(stated).removeprefix("weight="))
    return graph
