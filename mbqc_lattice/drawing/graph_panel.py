"""A panel with the graph that a sweep's bridges leave, freed from the lattice so that its shape shows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ..machine.layers import Site
from .canvas import BLUE, Point, clear_curve, text_width
from .graph_placement import place_graph, stand_in_a_circle, stand_on_their_sites
from .legend import Legend, Stroke
from .panels import (
    BLOCK,
    BLOCK_TINT,
    EDGE,
    LEAVING,
    MARKS,
    NAME,
    TITLE,
    TITLE_HEIGHT,
    Block,
    draw_label,
    names_on_qubits,
)
from .scene import DATA, HUB

INNER_EDGE = Stroke("resulting CZ in a block", 0.13, BLUE)


class GraphPanel:
    def __init__(
        self,
        title: str,
        edges: Sequence[tuple[Site, Site]],
        blocks: Sequence[Block],
        labels: Mapping[Site, str],
        leaving: Sequence[Site] = (),
    ) -> None:
        """`labels` go on hubs. The sites of `leaving` have further edges, which are not drawn."""
        self.title, self.edges, self._blocks, self._labels, self._leaving = title, edges, blocks, labels, leaving
        self._block_of = {site: block for block in blocks for site in block.sites}
        self._at = place_graph(edges, blocks, [*leaving, *labels])
        self._curves = [self._curve(*edge) for edge in edges]
        points = np.concatenate([np.array(list(self._at.values())), *self._curves])
        self._names = names_on_qubits(blocks) if stand_on_their_sites(blocks) else {}
        self._margin = max((text_width(b.name, NAME) + 0.3 for b in blocks if b.name and not self._names), default=0)
        self._low, self._high = points.min(axis=0) - 0.7, points.max(axis=0) + 0.7
        if stand_in_a_circle(blocks):
            self._high[0] += self._margin

    @property
    def size(self) -> Point:
        width, height = self._high - self._low
        return max(self._margin + width, text_width(self.title, TITLE)), TITLE_HEIGHT + height

    def _ring(self, block: Block) -> np.ndarray:
        return np.array([self._at[site] for site in block.sites])

    def _curve(self, first: Site, second: Site) -> np.ndarray:
        """It keeps clear of other vertices, and goes around the blocks that it has no business in."""
        start, end = self._at[first], self._at[second]
        obstacles = [np.array(list(self._at.values()))]
        for ring in map(self._ring, self._blocks):
            centre = ring.mean(axis=0)
            if min(np.linalg.norm((start, end) - centre, axis=1)) > np.linalg.norm(ring[0] - centre) + 0.1:
                obstacles += [(ring + centre) / 2, (ring + np.roll(ring, 1, axis=0)) / 2]
        return clear_curve(tuple(start), tuple(end), np.concatenate(obstacles), 0.56)

    def draw(self, legend: Legend, corner: Point, index: int) -> None:
        canvas, shift = legend.canvas, np.add(corner, (self._margin, TITLE_HEIGHT)) - self._low
        at = {site: tuple(point + shift) for site, point in self._at.items()}
        canvas.text((corner[0], corner[1] + TITLE_HEIGHT - 0.55), self.title, TITLE, align="left")
        rings = [self._ring(block) + shift for block in self._blocks if len(block.sites) > 2]
        canvas.polygons(rings, BLOCK_TINT, zorder=1, label=BLOCK.name)
        if rings:
            legend.add(BLOCK)
        for block in {block.row: block for block in self._blocks if block.name and not self._names}.values():
            x, y = self._ring(block).mean(axis=0)
            if stand_on_their_sites(self._blocks):
                canvas.text((x + shift[0] - 0.3, y + shift[1] - 0.55), block.name, 0.6 * NAME, align="right")
            elif stand_in_a_circle(self._blocks):
                side = 1 if x >= 0 else -1
                outside = (x + 0.7 * side + shift[0], y + np.copysign(0.25, y) + shift[1])
                canvas.text(outside, block.name, NAME, align="left" if side > 0 else "right")
            else:
                canvas.text((corner[0], y + shift[1]), block.name, NAME, align="left")
        for stroke, name in ((EDGE, "graph"), (INNER_EDGE, "inner")):
            curves = [
                curve + shift
                for (a, b), curve in zip(self.edges, self._curves, strict=True)
                if (a in self._block_of and self._block_of[a] == self._block_of.get(b)) == (stroke is INNER_EDGE)
            ]
            legend.lines(stroke, curves, gid=f"{name}-{index}")
        legend.marks(MARKS[DATA], (at[site] for site in self._block_of))
        legend.marks(MARKS[HUB], (point for site, point in at.items() if site not in self._block_of))
        legend.marks(LEAVING, (at[site] for site in self._leaving), zorder=4)
        for block in self._blocks:
            for number, site in enumerate(block.sites, 1) if len(block.sites) > 1 else ():
                draw_label(canvas, at[site], str(number), MARKS[DATA])
        for site, name in self._names.items():
            draw_label(canvas, at[site], name, MARKS[DATA])
        for site, label in self._labels.items():
            draw_label(canvas, at[site], label, MARKS[HUB])
