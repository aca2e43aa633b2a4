"""Places the vertices of a sweep's graph: each block as a ring around its hub, and the other hubs between them."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

import numpy as np

from ..machine.layers import Site
from .canvas import distances_to_segments
from .panels import Block, is_side_by_side
from .rings import circle, ring_radius
from .wheels import hub_of

_STEP = 1.4  # of the grid on which the other hubs stand
_SITE_PITCH = 2.0
_ROOM, _CELLS_TRIED, _PASSES = 0.7, 70, 4

Positions = dict[Site, np.ndarray]


def place_graph(edges: Sequence[tuple[Site, Site]], blocks: Sequence[Block], others: Collection[Site]) -> Positions:
    """Rows keep their order on the lattice, and blocks their side. `others` are vertices that may have no edge."""
    size = max((len(block.sites) for block in blocks), default=1)
    if stand_on_their_sites(blocks):
        sites = {*others, *(block.sites[0] for block in blocks), *(site for edge in edges for site in edge)}
        return {site: _SITE_PITCH * np.array(site, float) for site in sorted(sites)}
    if stand_in_a_circle(blocks):
        return _place_bare_qubits(edges, blocks, others)
    radius = ring_radius(size)
    reach = _STEP * math.ceil((radius + 0.85) / _STEP)
    middles = {block: np.mean(block.sites, axis=0) for block in blocks}
    rows = list(dict.fromkeys(block.row for block in sorted(blocks, key=lambda block: tuple(middles[block][::-1]))))
    data = {site for block in blocks for site in block.sites}
    hubs = {block: hub for block in blocks if size > 1 and (hub := hub_of(block, edges)) and hub not in data}
    hubs = {block: hub for hub, block in {hub: block for block, hub in hubs.items()}.items()}
    free = sorted({*others, *(site for edge in edges for site in edge)} - data - set(hubs.values()))

    lines = max(len(rows) * round(2 * reach / _STEP) - 1, math.ceil(math.sqrt(3 * len(free))))
    columns = math.ceil(len(free) * (2 if len(free) <= 2 * len(rows) else 4) / max(lines, 1))
    span = 2 * reach + _STEP * (columns // 2 * 2 if hubs else max(columns, 1))
    at: Positions = {}
    centres = {}
    for block in blocks:
        side = _side(block, middles, hubs.get(block)) if size > 1 else 0
        centres[block] = np.array([side * span, 2 * reach * rows.index(block.row)])
        # A hub's edge leaves between two qubits. With no hub, the first qubit faces the middle.
        angles = 2 * np.pi * np.arange(size) / size + np.pi * (side + (block in hubs))
        at |= zip(block.sites, centres[block] + radius * np.stack((np.cos(angles), np.sin(angles)), 1), strict=True)
    at |= {hub: centres[block] for block, hub in hubs.items()}
    if free:
        top = _STEP * ((2 * reach * (len(rows) - 1) / _STEP - lines + 1) // 2)
        cells = np.array([(x, top + _STEP * y) for x in np.arange(0, span + 0.1, _STEP) for y in range(lines)])
        for centre in centres.values():
            cells = cells[np.linalg.norm(cells - centre, axis=1) > radius + 0.85]
        levels = sorted((middles[block][1], centres[block][1]) for block in blocks) or [(0, 0)]
        heights = np.interp([y for _, y in free], *np.array(levels).T)
        _settle(at, dict(zip(free, heights, strict=True)), edges, cells)
    return at


def stand_on_their_sites(blocks: Sequence[Block]) -> bool:
    """Unencoded qubits that are placed in the plane."""
    return _are_many_and_bare(blocks) and is_side_by_side(blocks)


def stand_in_a_circle(blocks: Sequence[Block]) -> bool:
    """In a column, the edges between many unencoded qubits would lie on top of each other."""
    return _are_many_and_bare(blocks) and not stand_on_their_sites(blocks)


def _are_many_and_bare(blocks: Sequence[Block]) -> bool:
    return len(blocks) > 2 and all(len(block.sites) == 1 for block in blocks)


def _place_bare_qubits(
    edges: Sequence[tuple[Site, Site]], blocks: Sequence[Block], others: Collection[Site]
) -> Positions:
    data = sorted((block.sites[0] for block in blocks), key=lambda site: site[::-1])
    free = sorted({*others, *(site for edge in edges for site in edge)} - set(data))
    radius = max(2.4, 0.45 * len(data), 1 + _STEP * math.sqrt(len(free)))
    at = dict(zip(data, circle(len(data), radius, 0.5), strict=True))
    steps = _STEP * np.arange(-int(radius / _STEP), int(radius / _STEP) + 1)
    cells = np.array([(x, y) for x in steps for y in steps if math.hypot(x, y) < radius - 0.95])
    _settle(at, dict.fromkeys(free, 0.0), edges, cells)
    return at


def _side(block: Block, middles: dict[Block, np.ndarray], hub: Site | None) -> int:
    """0 for the left column, and 1 for the right."""
    twins = sorted((other for other in middles if other.row == block.row), key=lambda other: middles[other][0])
    if len(twins) > 1:
        return int(twins[0] != block)
    return int(middles[block][0] > (hub[0] if hub else np.mean([x for x, _ in middles.values()])))


def _settle(at: Positions, heights: dict[Site, float], edges: Sequence[tuple[Site, Site]], cells: np.ndarray) -> None:
    """Move each vertex in turn to its best cell: short edges, few crossings, and no edge through a vertex."""
    middle = cells[:, 0].mean()
    for _ in range(_PASSES if len(heights) < 100 else 1):
        for site, height in heights.items():
            at.pop(site, None)
            points = np.array(list(at.values())).reshape(-1, 2)
            ends = [at[b] for edge in edges for a, b in (edge, edge[::-1]) if a == site and b in at]
            costs = 0.04 * (cells[:, 1] - height) ** 2 + 0.002 * (cells[:, 0] - middle) ** 2
            costs += sum(0.05 * ((cells - end) ** 2).sum(axis=1) for end in ends)
            costs += 1e6 * (np.abs(cells[:, None] - points).sum(axis=2) < 0.1).any(axis=1)
            tried = costs.argsort(kind="stable")[:_CELLS_TRIED]
            near, costs = cells[tried], costs[tried]
            placed = np.array([(at[a], at[b]) for a, b in edges if a in at and b in at]).reshape(-1, 2, 2)
            costs += 5 * (distances_to_segments(near, placed[:, 0], placed[:, 1]) < _ROOM).sum(axis=1)
            for end in ends:
                costs += 5 * (distances_to_segments(points, near, np.broadcast_to(end, near.shape)) < _ROOM).sum(axis=0)
                costs += 0.6 * _crossings(near, end, placed)
            at[site] = near[costs.argmin()]


def _crossings(starts: np.ndarray, end: np.ndarray, segments: np.ndarray) -> np.ndarray:
    """How many of the segments the line from each start to the end crosses."""

    def turn(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
        return (b - a)[..., 0] * (c - a)[..., 1] - (b - a)[..., 1] * (c - a)[..., 0]

    start, first, second = starts[:, None], segments[:, 0], segments[:, 1]
    splits_segment = turn(start, end, first) * turn(start, end, second) < -1e-9
    return (splits_segment & (turn(first, second, start) * turn(first, second, end) < -1e-9)).sum(axis=1)
