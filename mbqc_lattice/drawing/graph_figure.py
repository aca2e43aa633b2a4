"""Graph states, alone or before and after a complementation."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np

from .. import graphs
from ..codes.graph_code import graph_form, with_hubs
from ..codes.stabilizer import StabilizerCode
from ..errors import InputError
from ..graphs.adjacency import Vertex, qubit_order
from ..graphs.objects import coordinates_of
from ..graphs.pauli_masks import natural_graph
from ..support import cliffords
from ..support.limits import check_limit
from ..support.wording import counted
from .canvas import BLUE, INK, ORANGE, RED, Canvas, clear_curve, distances_to_segments, shortened, text_width
from .legend import Legend
from .pentagons_figure import VERTEX_RADIUS, draw_pentagons, draw_vertex_name, pentagon_links, pentagon_positions
from .rings import circle

_MOST_VERTICES, _MOST_FOR_SPRINGS = 2000, 150
_MOST_CURVED_EDGES = 400
_MOST_EDGES, _MOST_EDGES_COMPARED = 20_000, 100_000
_MATRIX_SIDE = 60
_LEAST_GAP = 2.6  # between two vertices

Positions = Mapping[Vertex, np.ndarray]


def _known_layout(graph: nx.Graph, vertices: Sequence[Vertex]) -> np.ndarray | None:
    layouts = {
        "pentagon": circle(5, 3),
        "wheel": np.vstack((circle(5, 3.5), [(0, 0)])),
        "k55": np.array([(side * (6.5 - 0.16 * line**2), 2 * line) for side in (-1, 1) for line in range(5)]),
    }
    numbered = (
        {frozenset(vertices.index(end) + 1 for end in edge) for edge in graph.edges} if len(graph) <= 10 else None
    )
    for name, points in layouts.items():
        if len(points) == len(graph) and numbered == set(map(frozenset, graphs.named_graph(name).edges)):
            return points
    return None


def _is_readable(points: np.ndarray, edges: Sequence[tuple[int, int]]) -> bool:
    """Whether it is compact, and no edge runs through a vertex that it does not end on."""
    first, second = np.array(edges).T
    vertices_met = (distances_to_segments(points, points[first], points[second]) < 1.2 * VERTEX_RADIUS).sum(axis=0)
    return bool(vertices_met.max() <= 2 and np.ptp(points, axis=0).max() < 3 * len(points))


def _spread(points: np.ndarray) -> np.ndarray | None:
    """So that the closest two vertices have room. None if the picture would then be mostly empty."""
    from scipy.spatial import KDTree

    points = points * _LEAST_GAP / KDTree(points).query(points, 2)[0][:, 1].min()
    return points if np.ptp(points, axis=0).max() < 3 * _LEAST_GAP * len(points) else None


def _positions(graph: nx.Graph, *others: nx.Graph) -> Positions:
    vertices = qubit_order(graph)
    check_limit(len(vertices), _MOST_VERTICES, "vertices to draw")
    points = pentagon_positions(graph) if pentagon_links(graph) else _known_layout(graph, vertices)
    if points is None and len(vertices) > 1 and (given := coordinates_of(graph)):
        points = _spread(np.array([given[vertex] for vertex in vertices]))
    union = nx.convert_node_labels_to_integers(nx.compose_all([nx.empty_graph(vertices), graph, *others]))
    if points is None and 2 < len(vertices) <= _MOST_FOR_SPRINGS and nx.is_connected(union):
        sprung = np.array(list(nx.kamada_kawai_layout(union, weight=None).values()))
        gaps = np.linalg.norm(sprung[:, None] - sprung, axis=2) + np.eye(len(sprung)) * 1e9
        sprung *= _LEAST_GAP / max(gaps.min(), 1e-9)
        points = sprung if gaps.min() > 1e-9 and _is_readable(sprung, list(union.edges)) else None
    if points is None:
        points = circle(len(vertices), max(1.5, 0.5 * len(vertices)))
    return dict(zip(vertices, points, strict=True))


def _draw(
    canvas: Canvas, graph: nx.Graph, at: Positions, marked: Collection[Vertex], changed: Any, **style: Any
) -> None:
    points = np.array(list(at.values()))

    def paths(edges: list[tuple[Vertex, Vertex]]) -> list[Any]:
        if graph.size() > _MOST_CURVED_EDGES:
            return [(at[a], at[b]) for a, b in edges]
        return [clear_curve(tuple(at[a]), tuple(at[b]), points, 1.3 * VERTEX_RADIUS) for a, b in edges]

    plain = paths([edge for edge in graph.edges if not changed(*edge)])
    canvas.lines(plain, 0.07 if graph.size() < 60 else 0.04, INK, gid="edges")
    canvas.lines(paths([edge for edge in graph.edges if changed(*edge)]), colour=RED, zorder=3, **style)
    canvas.marks((tuple(at[v]) for v in graph if v not in marked), "circle", VERTEX_RADIUS, BLUE, INK)
    canvas.marks((tuple(at[v]) for v in marked), "diamond", 1.1 * VERTEX_RADIUS, ORANGE, INK)
    for vertex in graph:
        draw_vertex_name(canvas, tuple(at[vertex]), vertex, INK if vertex in marked else "white")


def _draw_matrix(canvas: Canvas, graph: nx.Graph) -> None:
    check_limit(len(graph), _MOST_VERTICES, "vertices to draw")
    matrix = nx.to_numpy_array(graph, qubit_order(graph), weight=None)
    canvas.ax.imshow(matrix, "Greys", vmin=0, vmax=1, extent=(0, _MATRIX_SIDE, _MATRIX_SIDE, 0))
    canvas.box(0, 0, _MATRIX_SIDE, _MATRIX_SIDE, "none", INK)


def draw_code(canvas: Canvas, code: StabilizerCode) -> None:
    """As a graph state on its qubits and its hubs. A code that is one as it stands is shown so."""
    edges, gates = natural_graph(with_hubs(code))
    if any(cliffords.up_to_paulis(gate) != "I" for qubit, gate in gates.items() if qubit < code.n):
        form = graph_form(code)
        edges, gates = set(form.edges), dict(enumerate(form.gates))
    graph = nx.empty_graph(code.n + code.k)
    graph.add_edges_from(edges)
    graph = nx.relabel_nodes(graph, lambda vertex: vertex + 1)
    hubs: dict[Vertex, Vertex] = {
        code.n + index + 1: "g" if code.k == 1 else f"g{index + 1}" for index in range(code.k)
    }
    at = {hubs.get(vertex, vertex): point for vertex, point in _positions(graph).items()}
    _draw(canvas, nx.relabel_nodes(graph, hubs), at, list(hubs.values()), lambda a, b: False, width=0.07)
    legend = Legend(canvas)
    legend.note("Numbers count the code's qubits. A diamond is a hub, which is in a Bell pair with a logical qubit.")
    turned = {qubit + 1: cliffords.up_to_paulis(gates.get(qubit, "I")) for qubit in range(code.n)}
    listed = ", ".join(f"{gate} on {qubit}" for qubit, gate in turned.items() if gate != "I")
    how = f"becomes this graph state after {listed}" if listed else "is this graph state"
    legend.note(f"Up to Paulis and gates on the hubs, the code {how}.")
    legend.draw()
    canvas.heading(shortened(code.name, 40), f"[[{code.n}, {code.k}]], {counted(graph.size(), 'edge')}")


def draw_graph(canvas: Canvas, graph: nx.Graph, complement: Sequence[Vertex] = ()) -> None:
    name = shortened(str(graph.name) or "graph", 40)
    if not len(graph):
        raise InputError("the graph has no vertices")
    if graph.size() > _MOST_EDGES and not complement:
        _draw_matrix(canvas, graph)
        note = "too many for lines, so a dark point marks each edge, with the vertices in order along both sides"
        canvas.heading(name, f"{len(graph):,} vertices, {graph.size():,} edges: {note}")
        return
    if not complement:
        if pentagon_links(graph):
            draw_pentagons(canvas, graph)
        else:
            _draw(canvas, graph, _positions(graph), (), lambda a, b: False, width=0.07)
        vertices = "1 vertex" if len(graph) == 1 else f"{len(graph):,} vertices"
        canvas.heading(name, f"{vertices}, {counted(graph.size(), 'edge')}")
        return
    if len(complement) > 2:
        raise InputError("a complementation is at one vertex, or at the two ends of an edge")
    move: Any = graphs.local_complement if len(complement) == 1 else graphs.edge_complement
    after = move(graph, *complement).graph
    check_limit(max(graph.size(), after.size()), _MOST_EDGES_COMPARED, "edges to draw before and after")
    at = _positions(graph, after)
    _draw(canvas, graph, at, complement, lambda a, b: not after.has_edge(a, b), width=0.07, linestyles="dashed")
    left, _, right, bottom = canvas.bounds
    goes, comes = (any(not b.has_edge(*edge) for edge in a.edges) for a, b in ((graph, after), (after, graph)))
    captions = (
        f"before: {counted(graph.size(), 'edge')}" + "; dashed ones go" * goes,
        f"after: {counted(after.size(), 'edge')}" + "; thick ones are new" * comes,
    )
    shift = max(right - left, text_width(captions[0], 0.58)) + 2.5
    moved = {vertex: np.add(point, (shift, 0)) for vertex, point in at.items()}
    _draw(canvas, after, moved, complement, lambda a, b: not graph.has_edge(a, b), width=0.17)
    for index, caption in enumerate(captions):
        canvas.text((left + index * shift, bottom + 1), caption, 0.58, align="left")
    kind = "local" if len(complement) == 1 else "edge"
    canvas.heading(f"{name}: {kind} complementation at {' and '.join(shortened(str(v), 8) for v in complement)}")
