"""What every graph reader shares: vertex names, the names of columns, and the checks on an edge."""

from __future__ import annotations

import ast
import re
from collections.abc import Mapping, Sequence
from typing import Any

import networkx as nx

from ..errors import InputError
from ..support import limits
from .adjacency import Vertex

_WHOLE_NUMBER = re.compile(r"[+-]?\d{1,18}(\.0*)?")
_SCIENTIFIC = re.compile(r"[+-]?\d(\.\d+)?[eE][+-]\d\d")  # as numpy's savetxt and spreadsheets write it
_NUMPY_WRAPPER = re.compile(r"np\.\w+\(([^()]*)\)")
_SOURCE = re.compile(r"(?i)source|src|from|u|control|(node|vertex|qubit)[ _]?(1|a)")
_TARGET = re.compile(r"(?i)target|dst|to|v|(node|vertex|qubit)[ _]?(2|b)")
WEIGHTS = ("weight", "value", "w")


def literal(text: str) -> Any:
    """What a field is as a Python literal, or None."""
    try:
        return ast.literal_eval(_NUMPY_WRAPPER.sub(r"\1", text))
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return None


def as_number(name: object) -> int | None:
    text = str(name)
    if _WHOLE_NUMBER.fullmatch(text):
        return int(text.partition(".")[0])
    return int(float(text)) if _SCIENTIFIC.fullmatch(text) and float(text).is_integer() else None


def as_tuple(name: object) -> tuple | None:
    value = literal(name) if isinstance(name, str) and name.startswith("(") else name
    return value if isinstance(value, tuple) and all(isinstance(part, int | float | str) for part in value) else None


def with_typed_names(graph: nx.Graph) -> nx.Graph:
    """Vertices become numbers, or tuples, if they all look like them. That decides the order of the qubits."""
    for convert in (as_number, as_tuple):
        names = {vertex: convert(vertex) for vertex in graph}
        if None not in names.values():
            return nx.relabel_nodes(graph, names)
    return graph


def end_columns(names: Sequence[Any]) -> list[int]:
    """Which two of these columns or keys hold the ends of an edge. Empty unless their names say so."""
    found = [[index for index, name in enumerate(names) if end.fullmatch(str(name))] for end in (_SOURCE, _TARGET)]
    return [found[0][0], found[1][0]] if all(found) else []


def stated_weight(attributes: Mapping[Any, Any]) -> object:
    """The first weight that is not 1, under any usual name; or 1."""
    weights = (value for key, value in attributes.items() if str(key).lower() in WEIGHTS)
    return next((weight for weight in weights if not _is_one(weight)), 1)


def _is_one(weight: object) -> bool:
    try:
        return weight is True or float(str(weight)) == 1
    except ValueError:
        return False


def add_edge(graph: nx.Graph, first: Vertex, second: Vertex, weight: object = 1) -> None:
    if first == second or (as_number(first) is not None and as_number(first) == as_number(second)):
        raise InputError(f"vertex {first} has an edge to itself, which a graph state cannot have")
    if not _is_one(weight):
        raise InputError(f'the edge {first} {second} has the weight "{weight}"; only weight 1 makes a graph state')
    graph.add_edge(first, second)
    limits.check_limit(len(graph), limits.QUBITS, "vertices")
