"""Finds a good drawing of one sweep's graph: as it is if it fits the lattice, and otherwise placed and routed."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from ...machine.device import Device
from ...machine.layers import Site
from ...support.arrays import Floats
from ..placer import length_of, place, spread_out
from .embedding import embedded, is_embedding
from .network import POINT, Drawing, Edge, Footprint, Network
from .search import Search, cost_of
from .sheet import Sheet

# The free room that each vertex starts with, in sites. The first with which all paths can be routed is taken.
_ROOMS = (0.4, 0.7, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0)
_MOST_CROWDED = 0.62  # ancillas to a site. The router has not been seen to untangle more.
# Work is counted in the nodes that the router visits, and not in seconds, so that every machine finds the same drawing.
_WORK_TO_ROUTE, _WORK_TO_IMPROVE, _MOST_WORK_TO_IMPROVE = 3000, 10_000, 2_500_000
_WORK_AROUND_ROWS = 1500  # for each edge
_SMALL_GRAPH = 12  # below this many vertices, there is less to try for each


@dataclass(frozen=True, eq=False)
class Brief:
    """What is to be drawn, and where."""

    footprints: Sequence[Footprint]
    links: Sequence[tuple[int, int]]
    device: Device | None = None
    pinned: Mapping[int, Site] = field(default_factory=dict)
    hints: Floats | None = None  # for each vertex, coordinates at any scale

    @property
    def is_bare(self) -> bool:
        return set(self.footprints) == {POINT}

    def with_links(self, links: Sequence[tuple[int, int]]) -> Brief:
        return replace(self, links=links)


def without_ancillas(brief: Brief) -> Drawing | None:
    sites = _embedding_of(brief) if brief.is_bare else None
    if sites is None:
        return None
    network = Network(list(brief.footprints), [Edge(*link) for link in brief.links], list(range(len(sites))))
    return Drawing(network, sites, [[] for _ in brief.links])


def best_drawing(brief: Brief, attempts: int = 1) -> Drawing | None:
    """Each attempt has a seed of its own. None if no attempt could route every link."""
    drawings = (_attempt(brief, seed) for seed in range(attempts))
    return without_ancillas(brief) or min(filter(None, drawings), key=cost_of, default=None)


def drawing_around(brief: Brief) -> Drawing | None:
    """For rows that are all pinned, on a device. Each other vertex starts among its neighbours."""
    assert brief.device is not None
    wishes = [brief.pinned.get(vertex, (0, 0)) for vertex in range(len(brief.footprints))]
    for row, middle in brief.links:
        if middle not in brief.pinned:
            wishes[middle] = wishes[middle][0] + wishes[row][0], wishes[middle][1] + wishes[row][1]
    wishes[len(brief.pinned) :] = [(x // 2, y // 2) for x, y in wishes[len(brief.pinned) :]]
    network = Network.of(brief.footprints, brief.links, [x for x, _ in wishes])
    sheet = Sheet(brief.device.width, brief.device.height, brief.device.dead)
    if (sites := _settled(network, [wishes[owner] for owner in network.owners], sheet, brief.pinned)) is None:
        return None
    search, work = Search(network, sites, sheet, brief.pinned, 0), len(network.edges) * _breadth(brief)
    if not search.negotiate(_WORK_TO_ROUTE * work) and not search.has_all_paths:
        return None
    is_settled = not sheet.conflicts and len(sites) == len(brief.pinned)
    return search.drawing() if is_settled else search.improved(_WORK_AROUND_ROWS * work)


def _embedding_of(brief: Brief) -> list[Site] | None:
    size = len(brief.footprints)
    if brief.hints is not None and not brief.pinned:
        hinted, device = _on_whole_sites(brief.hints), brief.device
        fits = device is None or all(x < device.width and y < device.height for x, y in hinted)
        if fits and (device is None or device.dead.isdisjoint(hinted)) and is_embedding(size, brief.links, hinted):
            return hinted
    return embedded(size, brief.links, brief.device, brief.pinned)


def _on_whole_sites(points: Floats) -> list[Site]:
    """With the least step along each axis as its unit."""
    moved = points - points.min(axis=0)
    units = [min(np.diff(np.unique(column.round(9))), default=1.0) for column in moved.T]
    return [(round(x), round(y)) for x, y in (moved / units).tolist()]


def _attempt(brief: Brief, seed: int) -> Drawing | None:
    size = len(brief.footprints)
    points = spread_out(size, [(*link, 1.0) for link in brief.links]) if brief.hints is None else brief.hints
    network = Network.of(brief.footprints, brief.links, points[:, seed % 2].tolist())
    vertices, search = len(network.owners), None
    for sheet, wishes in _starts(brief, network, seed):
        if (sites := _settled(network, wishes, sheet, brief.pinned)) is None:
            continue
        search = Search(network, sites, sheet, brief.pinned, seed)
        if search.negotiate(_WORK_TO_ROUTE * vertices * _breadth(brief)):
            break
    if search is None or not search.has_all_paths:
        return None
    work = _WORK_TO_IMPROVE * vertices * min(1.0, vertices / _SMALL_GRAPH)
    return search.improved(min(work, _MOST_WORK_TO_IMPROVE))


def _breadth(brief: Brief) -> float:
    """Paths are longer in a larger graph, and between larger rows."""
    return max(1.0, math.sqrt(sum(len(footprint.sites) for footprint in brief.footprints)) / 8)


def _starts(brief: Brief, network: Network, seed: int) -> Iterator[tuple[Sheet, list[Site]]]:
    """Ever roomier sheets, each with the site that every vertex would like."""
    cell = np.max([footprint.size for footprint in brief.footprints], axis=0)
    corner = np.min([footprint.corner for footprint in brief.footprints], axis=0)
    # Beside a large row, its copies need no slot of their own.
    placed = len(network.owners) if brief.is_bare else len(brief.footprints)
    links = [(*edge[:2], 1.0) for edge in network.edges] if brief.is_bare else [(*link, 1.0) for link in brief.links]
    slots = None if brief.pinned else _in_slots(brief, placed, links, cell, seed)
    for room in _ROOMS:
        pitch = cell + room
        if slots is None:
            sites = _among_pins(brief, placed, links, pitch, seed) - corner
            sites[list(brief.pinned)] = list(brief.pinned.values())
        else:
            sites = (1 + slots * pitch).round() - corner
        size = sites.max(axis=0) + corner + cell + 1 + int(room)
        limit = np.array((brief.device.width, brief.device.height)) if brief.device else size
        if slots is not None and (size > limit).any():
            squeezed = (slots * (limit - cell) / np.maximum(1, slots.max(axis=0))).round() - corner
            sites = np.where(size > limit, squeezed, sites)
        wishes = [(int(x), int(y)) for x, y in sites]
        width, height = map(int, np.minimum(size, limit))
        is_last = room == _ROOMS[-1] or (brief.device is not None and (size >= limit).all())
        rows_own = 0 if brief.is_bare else placed * cell.prod()
        if not is_last and length_of(links, wishes) - len(links) + rows_own > _MOST_CROWDED * width * height:
            continue
        sheet = Sheet(width, height, brief.device.dead if brief.device else ())
        yield sheet, wishes + [wishes[owner] for owner in network.owners[placed:]]
        if is_last:
            break


def _in_slots(brief: Brief, placed: int, links: list[tuple[int, int, float]], cell: Floats, seed: int) -> Floats:
    """The column and the line of each vertex, in a grid with a few slots to spare."""
    if not brief.is_bare and not brief.device and (exact := _embedding_of(brief)):
        return np.array(exact, float) - np.min(exact, axis=0)
    shape = (brief.device.width / cell[0]) / (brief.device.height / cell[1]) if brief.device else cell[1] / cell[0]
    columns = max(1, min(placed, round(math.sqrt(1.2 * placed * shape) + 0.49)))
    if brief.device:
        columns = max(1, min(columns, int((brief.device.width + 1) // (cell[0] + (not brief.is_bare)))))
    lines = math.ceil((1.2 if brief.is_bare else 1.0) * placed / columns)
    scale = (cell + 1) / (cell + 1).min()
    slots = {(round(8 * x * scale[0]), round(8 * y * scale[1])): (x, y) for x in range(columns) for y in range(lines)}
    hints = brief.hints if placed == len(brief.footprints) else None
    return np.array([slots[site] for site in place(placed, links, list(slots), hints=hints, seed=seed)], float)


def _among_pins(brief: Brief, placed: int, links: list[tuple[int, int, float]], pitch: Floats, seed: int) -> Floats:
    """The slots reach as far as the pins do, and further if they are too few."""
    pins = np.array(list(brief.pinned.values()))
    side = math.ceil(math.sqrt(1.2 * placed))
    for extra in count():
        columns, lines = np.maximum(side + extra, pins.max(axis=0) // pitch + 1).astype(int)
        grid = np.array([(x, y) for x in range(columns) for y in range(lines)]) * pitch
        slots = [(round(x), round(y)) for x, y in grid if (abs(pins - (x, y)) >= pitch - 1).any(axis=1).all()]
        if len(slots := sorted(set(slots) - set(brief.pinned.values()))) >= placed - len(pins):
            break
    return np.array(place(placed, links, slots, pinned=brief.pinned, seed=seed), float)


def _settled(network: Network, wishes: list[Site], sheet: Sheet, pinned: Mapping[int, Site]) -> list[Site] | None:
    """Each vertex takes the nearest place where its sites are alive and nobody else's."""
    taken: set[Site] = set()
    sites = list(wishes)
    for vertex in sorted(range(len(wishes)), key=lambda vertex: vertex not in pinned):
        footprint, own = network.footprints[vertex], network.footprints[vertex].sites
        for x, y in _outwards(wishes[vertex], 0 if vertex in pinned else sheet.width + sheet.height):
            if sheet.has_room(footprint, x, y) and taken.isdisjoint(used := {(x + dx, y + dy) for dx, dy in own}):
                sites[vertex] = x, y
                taken |= used
                break
        else:
            return None
    return sites


def _outwards(site: Site, furthest: int) -> Iterator[Site]:
    for distance in range(furthest + 1):
        for dx in range(-distance, distance + 1):
            yield from ((site[0] + dx, site[1] + dy) for dy in sorted({distance - abs(dx), abs(dx) - distance}))
