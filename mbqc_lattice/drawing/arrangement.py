"""Sets a picture's panels out in lines, so that it has about the shape of a page."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Protocol

from .canvas import Point
from .legend import Legend

_GAP, _ASPECT = 1.0, 1.6
# In sites. A wider picture cannot be read on a screen. A tall one can be scrolled, until it has to be shrunk.
_WIDEST, _TALLEST = 85, 190
_LEGEND_AREA = 280  # roughly; the narrower a picture is, the more lines its legend takes


class FigurePart(Protocol):
    @property
    def size(self) -> Point: ...

    def draw(self, legend: Legend, corner: Point, index: int) -> None: ...


def draw_parts(legend: Legend, first: Sequence[FigurePart], second: Sequence[FigurePart] = ()) -> None:
    """Each group is read in lines. The second stands to the right of the first, or under it."""
    choices = []
    for corners, (width, height) in _grids(first):
        for more, (more_width, more_height) in _grids(second):
            for dx, dy in ((width, 0), (0, height)):
                whole_width = max(width, dx + more_width)
                size = whole_width, max(height, dy + more_height) + _LEGEND_AREA / whole_width
                # The longer side sets how small it prints; the area breaks near ties.
                cost = max(size[0] / _ASPECT, size[1]) + math.sqrt(size[0] * size[1])
                excess = max(whole_width - _WIDEST, 0) if size[1] <= _TALLEST else math.inf
                choices.append(((excess, cost), [*corners, *((x + dx, y + dy) for x, y in more)]))
    _, best = min(choices, key=lambda choice: choice[0])
    for index, (part, corner) in enumerate(zip((*first, *second), best, strict=True)):
        part.draw(legend, corner, index)


def _grids(parts: Sequence[FigurePart]) -> list[tuple[list[Point], Point]]:
    """For each number of lines, the parts' corners and the size of the whole."""
    if not parts:
        return [([], (0, 0))]
    sizes = [part.size for part in parts]
    grids: list[tuple[list[Point], Point]] = []
    for across in sorted({math.ceil(len(parts) / lines) for lines in range(1, len(parts) + 1)}):
        widths = [max(width for width, _ in sizes[column::across]) + _GAP for column in range(across)]
        lines = [sizes[start : start + across] for start in range(0, len(parts), across)]
        heights = [max(height for _, height in line) + _GAP / 2 for line in lines]
        corners = [(sum(widths[: index % across]), sum(heights[: index // across])) for index in range(len(parts))]
        grids.append((corners, (sum(widths), sum(heights))))
    return grids
