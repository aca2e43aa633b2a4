"""Finds the graph or the vertex that a user's text stands for."""

from __future__ import annotations

import os

import networkx as nx

from .adjacency import Vertex
from .graph_files import read_graph
from .states import NAMED_GRAPHS, named_graph


def is_graph_name(name: str) -> bool:
    """A file wins over a built-in graph of the same name."""
    return name in NAMED_GRAPHS and not os.path.exists(name)


def open_graph(name: str) -> nx.Graph:
    return named_graph(name) if is_graph_name(name) else read_graph(name)


def vertex_named(graph: nx.Graph, name: Vertex) -> Vertex:
    """The vertex that prints like `name`: on a command line, the vertex 3 arrives as "3"."""
    return next((vertex for vertex in graph if str(vertex) == str(name)), name)
