"""A panel of lattice sites, with its coordinates, and the outlines and names of its blocks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from ..machine.layers import Site
from .canvas import BLUE, GREY, INK, ORANGE, PALE, RED, SLATE, Canvas, Point, clear_curve, text_width
from .legend import Legend, Mark, Stroke
from .scene import BRIDGE, DATA, DEAD, HUB, INSULATOR, MEASURED

TITLE, NAME, BLOCK_TINT = 0.62, 0.58, "#d9eaf5"
TITLE_HEIGHT = 1.1
_COORDINATE, _LABEL, _BORDER = 0.42, 0.5, 0.65
_MOST_DOTS = 40_000
_LONGEST_NAME = 4  # that a qubit's mark can hold

MARKS = {
    DATA: Mark("data qubit", "circle", 0.39, BLUE, INK, "white"),
    HUB: Mark("hub", "diamond", 0.39, ORANGE, INK),
    BRIDGE: Mark("bridge", "square", 0.33, "white", INK),
    INSULATOR: Mark("insulator, in |0>", "circle", 0.07, GREY, ink=SLATE),
    MEASURED: Mark("measured earlier", "triangle", 0.17, GREY),
    DEAD: Mark("dead site", "cross", 0.4, INK),
}
BLOCK = Mark("block", "square", 0.5, BLOCK_TINT, BLUE)
BOND = Stroke("bond made by the pulse", 0.2, INK)
EDGE = Stroke("resulting CZ", 0.08, RED)
LEAVING = Mark("has a CZ with a site that is not shown", "circle", 0.6, "none", RED)


class Window(NamedTuple):
    """The columns and lines of the lattice that a picture shows."""

    xs: range
    ys: range

    def shows(self, site: Site) -> bool:
        return site[0] in self.xs and site[1] in self.ys


class Block(NamedTuple):
    row: int
    name: str
    sites: tuple[Site, ...]  # in the order of the code's qubits


@dataclass
class Panel:
    title: str
    window: Window
    roles: Mapping[Site, int]  # any other site is an insulator
    labels: Mapping[Site, str] = field(default_factory=dict)
    bonds: Sequence[tuple[Site, Site]] = ()
    edges: Sequence[tuple[Site, Site]] = ()
    blocks: Sequence[Block] = ()  # these are outlined
    names: Sequence[tuple[float, str]] = ()  # a line, and what stands in the margin there
    qubit_names: Mapping[Site, str] = field(default_factory=dict)  # they stand on the qubits, and not in the margin
    pitch: float = 1.0  # from one site to the next
    terms: Mapping[str, str] = field(default_factory=dict)  # other names for the legend's entries

    @cached_property
    def _margin(self) -> float:
        names = max((text_width(name, NAME) + 0.35 for _, name in self.names), default=0)
        return names + text_width(str(self.window.ys[-1]), _COORDINATE) + 0.25

    @property
    def size(self) -> Point:
        width, height = self._frame
        return self._margin + max(width, text_width(self.title, TITLE)), TITLE_HEIGHT + height + 0.7

    @property
    def _frame(self) -> Point:
        xs, ys = self.window
        return self.pitch * (len(xs) - 1 + 2 * _BORDER), self.pitch * (len(ys) - 1 + 2 * _BORDER)

    @property
    def _has_rows_side_by_side(self) -> bool:
        return is_side_by_side([block for block in self.blocks if all(map(self.window.shows, block.sites))])

    def _named(self, mark: Mark) -> Mark:
        return mark._replace(name=self.terms.get(mark.name, mark.name))

    def draw(self, legend: Legend, corner: Point, index: int) -> None:
        canvas, (xs, ys), shows = legend.canvas, self.window, self.window.shows
        left, top = corner[0] + self._margin, corner[1] + TITLE_HEIGHT
        right, bottom = left + self._frame[0], top + self._frame[1]

        def at(site: Point) -> Point:
            return left + self.pitch * (site[0] - xs.start + _BORDER), top + self.pitch * (site[1] - ys.start + _BORDER)

        canvas.box(left, top, right, bottom, PALE, zorder=0, gid=f"panel-{index}")
        canvas.text((left, top - 0.55), self.title, TITLE, align="left")
        for x in _ticks(xs, 1 if xs[-1] < 10 else 2 if xs[-1] < 100 else 5):
            canvas.text((at((x, 0))[0], bottom + 0.42), str(x), _COORDINATE, SLATE, gid="x")
        for y in _ticks(ys, 1 if len(ys) < 13 else 2):
            canvas.text((left - 0.2, at((0, y))[1]), str(y), _COORDINATE, SLATE, "right", gid="y")
        for line, name in self.names:
            canvas.text((corner[0], at((0, line))[1]), name, NAME, align="left")
        if self.names and self._has_rows_side_by_side:
            legend.note("A name belongs to the block level with it; several names in a line go from left to right.")
        for block in self.blocks:
            if len(block.sites) > 1 and all(map(shows, block.sites)):
                points = np.array([at(site) for site in block.sites])
                (x0, y0), (x1, y1) = points.min(0) - 0.49 * self.pitch, points.max(0) + 0.49 * self.pitch
                canvas.box(x0, y0, x1, y1, BLOCK.face, BLOCK.edge, width=0.035, zorder=1, label=self._named(BLOCK).name)
                legend.add(self._named(BLOCK))

        # A bond joins neighbours, so one that leaves the window still points at its other end.
        bonds = [[at(a), at(b)] for a, b in self.bonds if shows(a) or shows(b)]
        legend.lines(BOND, [np.clip(bond, (left, top), (right, bottom)) for bond in bonds], gid=f"bonds-{index}")
        if any(shows(a) != shows(b) for a, b in self.bonds):
            legend.note("A bond that reaches the border goes on to a site that is not shown.")
        roles = {site: role for site, role in self.roles.items() if shows(site)}
        occupied = np.array([at(site) for site in roles]).reshape(-1, 2)
        inside = [(at(a), at(b)) for a, b in self.edges if shows(a) and shows(b)]
        curves = [clear_curve(a, b, occupied, 0.6, (left, top, right, bottom)) for a, b in inside]
        legend.lines(EDGE, curves, gid=f"edges-{index}")

        labels = {site: label for site, label in {**self.labels, **self.qubit_names}.items() if shows(site)}
        if len(xs) * len(ys) <= _MOST_DOTS and not self.edges:
            roles |= {site: INSULATOR for site in product(xs, ys) if site not in roles and site not in labels}
        for role, mark in MARKS.items():
            legend.marks(self._named(mark), (at(site) for site, found in roles.items() if found == role))
        legend.marks(LEAVING, map(at, ends_of_leaving_edges(self.edges, self.window)), zorder=4)
        for site, label in labels.items():
            draw_label(canvas, at(site), label, MARKS[roles.get(site, INSULATOR)])


def is_side_by_side(blocks: Sequence[Block]) -> bool:
    """Whether two rows share a line of the lattice."""
    row_of_line: dict[int, int] = {}
    return any(row_of_line.setdefault(y, block.row) != block.row for block in blocks for _, y in block.sites)


def names_on_qubits(blocks: Sequence[Block]) -> dict[Site, str]:
    """For unencoded qubits that share lines, if their names are short enough. Brackets and `q` are left out."""
    names = {block.sites[0]: block.name.removeprefix("q[").strip("()[]").replace(" ", "") for block in blocks}
    are_bare = all(len(block.sites) == 1 for block in blocks) and is_side_by_side(blocks)
    fit = all(0 < len(name) <= _LONGEST_NAME for name in names.values()) and len(set(names.values())) == len(names)
    return names if are_bare and fit else {}


def draw_label(canvas: Canvas, at: Point, label: str, mark: Mark) -> None:
    """Inside a site's mark."""
    canvas.text(at, label, min(_LABEL, _LABEL * 0.57 / text_width(label, _LABEL)), mark.ink, gid="label")


def ends_of_leaving_edges(edges: Sequence[tuple[Site, Site]], window: Window) -> list[Site]:
    """The sites in the window that have an edge to one outside it."""
    return sorted({a for edge in edges for a, b in (edge, edge[::-1]) if window.shows(a) and not window.shows(b)})


def margin_names(blocks: Sequence[Block], window: Window) -> list[tuple[float, str]]:
    """Each row's name, level with its leftmost block. Rows that stand side by side are named from left to right."""
    middles = {
        block.row: (
            (min(y for _, y in block.sites) + max(y for _, y in block.sites)) / 2,
            block.sites[0][0],
            block.name,
        )
        for block in sorted(blocks, key=lambda block: min(block.sites), reverse=True)
        if all(map(window.shows, block.sites))
    }
    lines: list[tuple[float, list[tuple[int, str]]]] = []
    for y, x, name in sorted(middles.values()):
        if not lines or y - lines[-1][0] >= 1:
            lines.append((y, []))
        lines[-1][1].append((x, name))
    return [(y, ", ".join(name for _, name in sorted(names))) for y, names in lines]


def _ticks(values: range, step: int) -> list[int]:
    step = max(step, 10 * (len(values) > 150))
    return [value for value in values if value % step == 0] or [values[0]]
