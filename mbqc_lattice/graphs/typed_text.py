"""Graphs in plain text, which has no specification: edge lists, adjacency lists and matrices.

The lines are split into fields once. Their shape then says which of these the file is. Where two readings would give
different graphs, the user is told.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np

from ..errors import located, warn
from ..support.files import TextFile, check_cells
from .adjacency import Vertex
from .edges import WEIGHTS, add_edge, as_number, end_columns, literal, stated_weight
from .records import graph_of_matrix, graph_of_value, say_ignored

_FIELD = re.compile(r"""[#%].*|(\{.*\})|"([^"]*)"|(\((?:[^()]|\([^()]*\))*\))|([^\s,;{#%]+|\{.*)""")
_WEIGHT = re.compile(r"""(?i)['"]?\b(weight)['"]?\s*[:=]\s*([^,}]*)""")
_DASH = r"(?:<?--?>?|[–—→])"
_BRACKETED_DASHES = re.compile(rf"[\s,;]*(?:[(\[{{](?:\s*\d+(?:\s*{_DASH}\s*\d+)++\s*,?)++\s*[)\]}}][\s,;]*)+")
_PRINTED_SIZE = re.compile(r"\s*(\d+) vertices, (\d+) edges *\n(gates: .*)?")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


class TextRow(NamedTuple):
    line: int
    fields: list[str]
    weight: object = 1  # from the attributes in braces


def read_typed_text(file: TextFile, is_adjacency_list: bool) -> nx.Graph:
    check_cells(file)
    if re.match(r"\s*\d+ graphs *\n", file.text):
        raise file.error("the file holds a list of graphs: keep the line of one", 1)
    rows = _rows(file)
    if is_adjacency_list or "\n# GMT" in file.text[:2000] or (rows and all(map(_has_colon, rows))):
        graph = _adjacency_list(file, rows)
    elif (matrix := _matrix(file, rows)) is not None:
        graph = matrix
    elif rows and all(field.startswith("(") for row in rows for field in row.fields):
        graph = _tuples(file, rows)
    elif (edges := _under_header(file, rows)) is not None:
        graph = _built(file, edges)
    else:
        graph = _edge_list(file, _with_dashes_read(file, rows))
    if (size := _PRINTED_SIZE.match(file.text)) and (int(size[1]), int(size[2])) != (len(graph), graph.size()):
        raise file.error("the lines below do not give the vertices and edges that this line announces", 1)
    return graph


def _rows(file: TextFile) -> list[TextRow]:
    # What our own commands print above a graph, and Excel's line that names the delimiter.
    preamble = _PRINTED_SIZE.match(file.text) or re.match("sep=.", file.text)
    text = "\n" * preamble[0].count("\n") + file.text[preamble.end() :] if preamble else file.text
    lines = [(line, part.strip(" ").removeprefix("graph form:")) for line, part in enumerate(text.split("\n"), 1)]
    lines = [(line, part) for line, part in lines if part.strip("\t,; ") and not part.lstrip().startswith(("#", "%"))]
    if _BRACKETED_DASHES.fullmatch(" ".join(part for _, part in lines)):
        chain = re.compile(rf"\d+(?:\s*{_DASH}\s*\d+)+")
        return [TextRow(line, [re.sub(r"\s", "", found)]) for line, part in lines for found in chain.findall(part)]
    if matlab := re.fullmatch(r"\s*(?:\w+\s*=\s*)?\[([\d\s,]*;[\d\s,;]*)\];?\s*", text):
        lines = [(lines[0][0], row) for row in matlab[1].split(";") if row.strip()]
    elif lines and (delimiter := _delimiter(file, lines[0][1])) and not re.search(r"[({#%]", lines[-1][1]):
        try:
            tables = (
                (line, next(csv.reader([part], delimiter=delimiter, skipinitialspace=True))) for line, part in lines
            )
            return [TextRow(line, _trimmed(cells)) for line, cells in tables]
        except csv.Error as error:
            raise file.error(f"not usable CSV: {error}", 1) from None
    rows: list[TextRow] = []
    for line, part in lines:
        if rows and re.match(r'\s*("")?[,;]\s*\w', part):
            raise file.error("a cell of this line is empty", line)
        found = _FIELD.findall(part)
        fields = [field for _, *kinds in found if (field := "".join(kinds))]
        if any(field.startswith("{") for field in fields):
            raise file.error("this { is never closed", line)
        if found and not fields and any(braces for braces, *_ in found):
            raise file.error("this line has braces, and no vertex before them", line)
        if fields:
            rows.append(TextRow(line, fields, _weight_in("".join(braces for braces, *_ in found))))
    return rows


def _delimiter(file: TextFile, first_line: str) -> str | None:
    """If the file is a spreadsheet's table, by its name or its header. Its cells may then hold spaces."""
    delimiter = max(",;\t", key=first_line.count)
    cells = [cell.strip(' "') for cell in first_line.split(delimiter)]
    is_table = file.path.suffix.lower() in (".csv", ".tsv") or end_columns(cells)
    if re.search(rf"(?m)^\d+([^\w\n.{delimiter}-]+\d+)+$", file.text):
        return None  # a line of numbers is parted in another way, so the table was edited by hand
    has_spaced_edges = any(re.fullmatch(r"\d+\s.*", cell) for cell in cells) or not any(cells[1:])
    return delimiter if is_table and not has_spaced_edges and not re.search(r"\S[ \t]+[#%]", file.text) else None


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells or [""]


def _weight_in(braces: str) -> object:
    attributes = literal(braces) if braces else {}
    return stated_weight(attributes if isinstance(attributes, dict) else dict(_WEIGHT.findall(braces)))


def _has_colon(row: TextRow) -> bool:
    first = row.fields[0]
    return first.endswith(":") or row.fields[1:2] == [":"] or bool(re.fullmatch(r"\d+:\[?\d+\]?", first))


def _adjacency_list(file: TextFile, rows: Sequence[TextRow]) -> nx.Graph:
    """Each line is a vertex and its neighbours."""
    if re.search(r"(?m)^\S+ \{", file.text):
        raise file.error("networkx's multiline adjacency lists are not supported: write a plain one", 1)
    edges, listed = [], set()
    for before, row in pairwise([*rows[:1], *rows]):
        fields = [*row.fields[0].split(":", 1), *row.fields[1:]] if _has_colon(row) else row.fields
        vertex, *neighbours = [name for field in fields if (name := field.strip(":[]"))] or [""]
        if not vertex:
            raise file.error("this line names no vertex", row.line)
        if vertex in listed:
            doubt = file.error(f"vertex {vertex} has a line already, as if the file held more than one graph", row.line)
            if row.line > before.line + 1:
                raise doubt
            warn(doubt)
        listed.add(vertex)
        edges += [row._replace(fields=[vertex]), *(row._replace(fields=[vertex, other]) for other in neighbours)]
    return _built(file, edges)


def _matrix(file: TextFile, rows: Sequence[TextRow]) -> nx.Graph | None:
    """None unless the rows can only be an adjacency matrix."""
    table = [[field.strip("[]") for field in row.fields if field not in ("[", "]", "[[", "]]")] for row in rows]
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
    if len(table) < 2 or not all(len(row) == len(table) and all(map(_NUMBER.fullmatch, row)) for row in table):
        return None
    values = np.array(table, float)
    is_bits = np.isin(values, (0, 1)).all()
    # Two edges, or three with their weights, are square too.
    if not (is_bits and len(table) > 3) and (values.diagonal().any() or (len(table) == 2 and not is_bits)):
        return None
    return graph_of_matrix(values, names, [row.line for row in rows])


def _under_header(file: TextFile, rows: list[TextRow]) -> list[TextRow] | None:
    """None if there is no header. A header names the columns, so they may come in any order."""
    header = rows[0].fields if rows and (len(rows) > 1 or len(rows[0].fields[0]) > 1) else []
    ends = end_columns(header)
    if not ends or any({header[column] for column in ends} & set(row.fields) for row in rows[1:]):
        return None
    if all(len(row.fields) == 1 for row in rows[1:]):
        raise file.error("no line under this header has two vertices", rows[0].line)
    used = ends + [column for column, name in enumerate(header) if name.lower() in WEIGHTS]
    say_ignored(file, "columns", [name for column, name in enumerate(header) if name and column not in used])
    if len(header) == 2:
        return rows[1:]
    for row in rows[1:]:
        if len(row.fields) > len(header) or (len(row.fields) <= max(ends) and sorted(ends) != [0, 1]):
            raise file.error(f"this line has {len(row.fields)} fields, and the header has {len(header)}", row.line)
    return [row._replace(fields=[row.fields[i] for i in used if i < len(row.fields)]) for row in rows[1:]]


def _tuples(file: TextFile, rows: list[TextRow]) -> nx.Graph:
    """Two tuples on a line are the ends of an edge, as networkx writes a grid. Otherwise each tuple is an edge."""
    if max(len(row.fields) for row in rows) != 2:
        return graph_of_value([literal(field) for row in rows for field in row.fields], file)
    if len(rows) == 1 and re.search(r"\)\s*,\s*\(", file.text):
        warn(file.error("this is read as one edge between two tuples; put a list of two edges in [ ]", rows[0].line))
    return _built(file, rows)


def _with_dashes_read(file: TextFile, rows: list[TextRow]) -> list[TextRow]:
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


def _chains_in(row: TextRow) -> list[list[str]]:
    """The names that dashes join, whether or not the dashes have spaces round them."""
    text = re.sub(rf"(?<=\w)\n{_DASH}\n(?=\w)", "-", "\n".join(row.fields))
    return [re.split(_DASH, field) for field in text.split("\n")]


def _edge_list(file: TextFile, rows: Sequence[TextRow]) -> nx.Graph:
    """With no header to say what the lines are, so other readings of them are looked for."""
    graph = _built(file, rows)
    lone = next((row for row in rows if len(row.fields) == 1 and graph.degree(row.fields[0])), None)
    if lone and any(len(row.fields) == 3 for row in rows):
        cause = "this is read as an edge list, whose third column is a weight; name an adjacency list .adjlist"
        warn(file.error(cause, lone.line))
    elif len(rows) > 1 and (other := _other_meaning_of_first_line(rows)):
        what = "an edge" if len(rows[0].fields) > 1 else "a vertex"
        warn(file.error(f"this line is read as {what}; if it is {other}, delete it", rows[0].line))
    elif re.search(r"(?m)^[^#\n].*\n#\s*\n[^#\n]", file.text):
        warn(file.error("this is read as an edge list; name a file of the Trivial Graph Format .tgf", 1))
    elif again := next((row for before, row in pairwise(rows) if _starts_again(rows[0], before, row)), None):
        warn(file.error("the first edge comes again here; if the file holds more than one graph, keep one", again.line))
    return graph


def _starts_again(first: TextRow, before: TextRow, row: TextRow) -> bool:
    return row.line > before.line + 1 and row.fields == first.fields


def _other_meaning_of_first_line(rows: Sequence[TextRow]) -> str | None:
    first, later = rows[0].fields, {field for row in rows[1:] for field in row.fields[:2]}
    if all(len(row.fields) == 1 for row in rows[1:]):
        return None
    count = as_number(first[0])
    if count is None:
        return None if later & set(first) else "a header or a title"
    numbers = {as_number(name) or 0 for name in later}
    counts_vertices = count >= max(*numbers, len(numbers)) and first[1:] in ([], [str(len(rows) - 1)])
    counts_edges = len(rows) > 3 and first == [str(len(rows) - 1)]
    return "a count of vertices or edges" if counts_vertices or counts_edges else None


def _built(file: TextFile, rows: Sequence[TextRow]) -> nx.Graph:
    """Each row is a vertex, or two and perhaps a weight."""
    for line, fields, _ in rows:
        if len(fields) > 3:
            hint = "name an adjacency list .adjlist"
            raise file.error(f"expected two vertices on the line, found {len(fields)} fields; {hint}", line)
        if not all(fields):
            raise file.error("a cell of this line is empty", line)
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
            if len(fields) > 1:
                for stated in (*fields[2:], weight):
                    add_edge(graph, fields[0], fields[1], str(stated).removeprefix("weight="))
    return graph
