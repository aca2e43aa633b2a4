"""A measurement pattern: its graph, its flow, and its nodes from left to right in the order of measurement.

Graphix's own drawing goes through pyplot's current figure, and so cannot go on a given Axes or be returned.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ..frontends.patterns.commands import Command, Node, Pattern
from ..frontends.patterns.written import StandardPattern
from ..program import gates
from ..program.formulas import Formula
from ..support.limits import check_limit
from ..support.wording import counted
from .canvas import BLUE, INK, ORANGE, RED, Canvas, Point, clear_curve, shortened
from .chart import angle_text
from .legend import Legend
from .pentagons_figure import VERTEX_RADIUS, draw_vertex_name

_MOST_NODES = 400
_ACROSS, _DOWN = 3.0, 2.0  # between nodes


def draw_pattern(canvas: Canvas, pattern: Pattern) -> None:
    standard = StandardPattern(pattern, open_inputs=False)
    check_limit(len(standard.nodes), _MOST_NODES, "nodes to draw")
    rounds = _rounds(standard)
    at = _positions(standard, rounds)
    points = np.array(list(at.values()))
    canvas.lines([clear_curve(at[a], at[b], points, 1.3 * VERTEX_RADIUS) for a, b in standard.edges], 0.05, gid="edges")
    for first, second in _flow(pattern):
        _draw_arrow(canvas, np.array(clear_curve(at[first], at[second], points, 1.3 * VERTEX_RADIUS)))
    canvas.marks((at[name] for name in pattern.inputs), "square", 1.25 * VERTEX_RADIUS, "white", INK)
    canvas.marks((at[name] for name in standard.measured), "circle", VERTEX_RADIUS, BLUE, INK)
    canvas.marks((at[name] for name in pattern.outputs), "circle", VERTEX_RADIUS, ORANGE, INK)
    for name, node in standard.nodes.items():
        draw_vertex_name(canvas, at[name], str(name), "white" if node.axis else INK)
        if node.axis:
            beside = (at[name][0] + 0.15, at[name][1] + 1.8 * VERTEX_RADIUS)  # clear of an edge that goes down
            canvas.text(beside, _basis(pattern, node.axis), 0.34, align="left", gid="basis")
    last = max((rounds[name] for name in standard.measured), default=-1)
    for number in sorted(set(rounds.values())):
        canvas.text((_ACROSS * number, -1.1), f"round {number + 1}" if number <= last else "outputs", 0.36, gid="round")
    legend = Legend(canvas)
    legend.note("A node is measured in the first round that its corrections allow. Inputs stand in squares.")
    legend.note("An arrow is the flow: the outcome at its tail calls for an X on the node at its head.")
    legend.draw()
    sizes = (counted(len(standard.nodes), "node"), counted(len(standard.edges), "edge"), counted(last + 1, "round"))
    canvas.heading(shortened(pattern.name, 40), ", ".join(sizes))


def _flow(pattern: Pattern) -> list[tuple[Node, Node]]:
    pairs: dict[tuple[Node, Node], bool] = defaultdict(bool)
    for command in pattern.commands:
        for source in command.domain if command.kind == "X" else ():
            pairs[source, command.nodes[0]] ^= True
    return [pair for pair, is_odd in pairs.items() if is_odd]


def _rounds(standard: StandardPattern) -> dict[Node, int]:
    rounds: dict[Node, int] = {}
    for name in standard.measured:
        node = standard.nodes[name]
        rounds[name] = 1 + max((rounds[other] for other in node.x | node.z), default=-1)
    return rounds | dict.fromkeys(standard.pattern.outputs, 1 + max(rounds.values(), default=-1))


def _positions(standard: StandardPattern, rounds: dict[Node, int]) -> dict[Node, Point]:
    """A node takes the line of a neighbour that it takes a qubit over from, if that line is free in its round."""
    nodes, lines, taken = standard.nodes, dict[Node, int](), set[tuple[int, int]]()
    sources = {second: first for first, second in _flow(standard.pattern) if first in nodes[second].neighbours}
    fresh = 0
    for name in sorted(nodes, key=rounds.__getitem__):
        line = lines.get(sources.get(name))
        if line is None or (rounds[name], line) in taken:
            line, fresh = fresh, fresh + 1
        lines[name] = line
        taken.add((rounds[name], line))
    return {name: (_ACROSS * rounds[name], _DOWN * lines[name]) for name in nodes}


def _draw_arrow(canvas: Canvas, path: np.ndarray) -> None:
    """Its head stops at the rim of the node."""
    outside = path[np.linalg.norm(path - path[-1], axis=1) > VERTEX_RADIUS]
    along = (path[-1] - outside[-1]) / np.linalg.norm(path[-1] - outside[-1])
    tip, side = path[-1] - VERTEX_RADIUS * along, 0.13 * along[::-1] * (1, -1)
    canvas.lines([[*outside, tip]], 0.03, RED, gid="flow")
    canvas.polygons([[tip, tip - 0.32 * along + side, tip - 0.32 * along - side]], RED, zorder=8)


def _basis(pattern: Pattern, axis: gates.Gate) -> str:
    if name := gates.pauli_name(axis):
        return "−" * (sum(axis) < 0) + name
    plane, angle = Command("M", (), axis).plane_and_angle()
    is_open = isinstance(pattern.formulas.recognised(angle, was_rounded=True), Formula)
    return f"{plane} {'unbound' if is_open else angle_text(angle)}"
