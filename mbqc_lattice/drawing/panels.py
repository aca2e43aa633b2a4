"""Panels of lattice sites, set out in a strip with a legend."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from ..machine.layers import Site
from .canvas import BLUE, GREY, INK, ORANGE, PALE, RED, Canvas, Point, clear_curve, text_width
from .scene import BRIDGE, DATA, DEAD, HUB, INSULATOR, MEASURED

_MOST_LABELS = 6000
_MOST_DOTS = 150_000
_TITLE, _LEGEND, _GAP = 0.6, 0.55, 1.0


class _Style(NamedTuple):
    name: str
    shape: str
    radius: float
    face: str
    edge: str
    ink: str


_STYLES = {
    DATA: _Style("data", "circle", 0.39, BLUE, INK, "white"),
    HUB: _Style("hub", "diamond", 0.33, ORANGE, INK, INK),
    BRIDGE: _Style("bridge", "square", 0.33, "white", INK, INK),
    INSULATOR: _Style("insulator, in |0>", "square", 0.06, GREY, "none", "#555555"),
    MEASURED: _Style("measured earlier", "cross", 0.17, GREY, "none", INK),
    DEAD: _Style("dead site", "cross", 0.4, INK, "none", INK),
}


@dataclass
class Panel:
    title: str
    roles: Mapping[Site, int]  # any other site is an insulator
    labels: Mapping[Site, str] = field(default_factory=dict)
    bonds: Sequence[tuple[Site, Site]] = ()
    edges: Sequence[tuple[Site, Site]] = ()
    notes: Mapping[Site, str] = field(default_factory=dict)  # written beside a site


def draw_panels(canvas: Canvas, panels: Sequence[Panel], xs: range, ys: range, key: str = "") -> None:
    """The part of each panel inside the given columns and lines. `key` explains the labels."""
    width = max(len(xs), *(text_width(panel.title, _TITLE) for panel in panels)) + _GAP
    height = len(ys) + 1.2 + _GAP
    lines = max(1, round(math.sqrt(len(panels) * width / height / 1.7)))
    across = math.ceil(len(panels) / lines)
    with_labels = sum(x in xs and y in ys for panel in panels for x, y in panel.labels) <= _MOST_LABELS
    with_dots = len(panels) * len(xs) * len(ys) <= _MOST_DOTS
    for index, panel in enumerate(panels):
        origin = (index % across * width - xs.start, index // across * height - ys.start)
        _draw_panel(canvas, panel, origin, xs, ys, with_labels, with_dots, index)
    used = {INSULATOR, *(role for panel in panels for (x, y), role in panel.roles.items() if x in xs and y in ys)}
    _legend(canvas, used, any(p.bonds for p in panels), any(p.edges for p in panels), key if with_labels else "")


def _draw_panel(
    canvas: Canvas, panel: Panel, origin: Point, xs: range, ys: range, labels: bool, dots: bool, index: int
) -> None:
    def shown(site: Site) -> bool:
        return site[0] in xs and site[1] in ys

    def at(site: Site) -> Point:
        return site[0] + origin[0], site[1] + origin[1]

    (left, top), (right, bottom) = np.add(at((xs[0], ys[0])), -0.55), np.add(at((xs[-1], ys[-1])), 0.55)

    def cut(path: np.ndarray) -> np.ndarray:
        """A line that leaves the part shown stops at the panel's border."""
        return np.clip(path, (left, top), (right, bottom))

    canvas.box(left, top, right, bottom, PALE, zorder=0, gid=f"panel-{index}")
    canvas.text((left, top - 0.55), panel.title, _TITLE, align="left")
    bonds = [cut(np.array([at(a), at(b)])) for a, b in panel.bonds if shown(a) or shown(b)]
    canvas.lines(bonds, 0.2, gid=f"bonds-{index}")
    occupied = np.array([at(site) for site in panel.roles if shown(site)]).reshape(-1, 2)
    curves = [clear_curve(at(a), at(b), occupied, 0.56, (left, right)) for a, b in panel.edges if shown(a) or shown(b)]
    canvas.lines([cut(curve) for curve in curves], 0.08, RED, gid=f"edges-{index}")
    notes = _place_notes(panel, xs, ys) if labels else {}
    noted = {(x + dx, y) for x, y in notes for dx in (-1, 0, 1)}
    roles = {site: role for site, role in panel.roles.items() if shown(site) and site not in noted}
    if dots and not panel.edges:
        covered = {*roles, *noted, *(panel.labels if labels else ())}
        roles |= {site: INSULATOR for site in product(xs, ys) if site not in covered}
    for role, style in _STYLES.items():
        points = (at(site) for site, found in roles.items() if found == role)
        canvas.marks(points, style.shape, style.radius, style.face, style.edge)
    for site, label in panel.labels.items() if labels else ():
        if shown(site):
            size = min(0.48, 0.5 * 0.52 / text_width(label, 0.5))
            canvas.text(at(site), label, size, _STYLES[panel.roles.get(site, INSULATOR)].ink)
    for site, note in notes.items():
        canvas.text(at(site), note, min(0.5, 0.5 * 2.8 / text_width(note, 0.5)))


def _place_notes(panel: Panel, xs: range, ys: range) -> dict[Site, str]:
    """Each note is centred on three sites in a line near its own, where no live qubit or other note is."""
    taken = {site for site, role in panel.roles.items() if role != MEASURED}
    placed = {}
    for (x, y), note in panel.notes.items():
        for dx, dy in ((0, 1), (2, 0), (-2, 0), (0, -1), (1, 1), (-1, 1)) if x in xs and y in ys else ():
            cells = {(x + dx + step, y + dy) for step in (-1, 0, 1)}
            if not cells & taken and all(a in xs and b in ys for a, b in cells):
                placed[x + dx, y + dy] = note
                taken |= cells
                break
    return placed


def _legend(canvas: Canvas, roles: set[int], bonds: bool, edges: bool, key: str) -> None:
    left, _, right, bottom = canvas.bounds
    x, y = left, bottom + 1.1
    entries: list[_Style | tuple[str, float, str]] = [style for role, style in _STYLES.items() if role in roles]
    entries += [("bond made by the pulse", 0.2, INK)] * bonds + [("resulting CZ", 0.08, RED)] * edges
    for entry in entries:
        length = 1.2 + text_width(entry[0], _LEGEND)
        if x > left and x + length > max(right, left + 22):
            x, y = left, y + 1.1
        if isinstance(entry, _Style):
            canvas.marks([(x + 0.5, y)], entry.shape, entry.radius, entry.face, entry.edge)
        else:
            canvas.lines([[(x, y), (x + 0.9, y)]], entry[1], entry[2])
        canvas.text((x + 1.2, y), entry[0], _LEGEND, align="left")
        x += length + 1.0
    for line, text in enumerate(key.splitlines(), 1):
        canvas.text((left, y + 0.2 + 0.9 * line), text, _LEGEND, align="left")
