"""Gives each of some things a slot, so that the links between them are short. Every protocol places its rows with this.

It starts from given coordinates, or from a drawing that keeps the graph's distances, and improves that by annealing.
"""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ..machine.layers import Site
from ..support.arrays import Floats

# Two things, and how much their distance counts.
WeightedLink = tuple[int, int, float]

_NEARBY_SLOTS = 13
_ANGLES_TRIED = 12
_MOST_MATCHED = 1200  # the best matching of points to slots takes cubic time
_PIVOTS = 40


def place(
    count: int,
    links: Sequence[WeightedLink],
    slots: Sequence[Site],
    *,
    pinned: Mapping[int, Site] | None = None,
    hints: Floats | None = None,
    moves: int = 300,
    seed: int = 0,
) -> list[Site]:
    """There must be a slot for each thing that is not pinned. Each of those is offered about `moves` moves."""
    pinned = pinned or {}
    free = [thing for thing in range(count) if thing not in pinned]
    if not free:
        return [pinned[thing] for thing in range(count)]
    drawings = [spread_out(count, links)] if hints is None else [hints, spread_out(count, links)]
    starts = [_matched(points, free, slots, pinned) for drawing in drawings for points in _turned(drawing, count)]
    sites = min(starts, key=lambda start: length_of(links, start))
    return _annealed(sites, free, links, slots, moves, random.Random(seed))


def weighted(pairs: Iterable[Sequence[int]]) -> list[WeightedLink]:
    """Each pair counts as often as it is listed."""
    counts = Counter((min(pair), max(pair)) for pair in pairs)
    return [(*pair, float(times)) for pair, times in sorted(counts.items())]


def length_of(links: Sequence[WeightedLink], sites: Sequence[Site]) -> float:
    return sum(weight * (abs(sites[a][0] - sites[b][0]) + abs(sites[a][1] - sites[b][1])) for a, b, weight in links)


def spread_out(count: int, links: Sequence[WeightedLink]) -> Floats:
    """Multidimensional scaling of the distances to a few pivots, after Brandes and Pich."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import shortest_path

    ends = np.array([link[:2] for link in links], np.int32).reshape(-1, 2)  # scipy 1.14 takes no wider indices
    graph = coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(count, count)).tocsr()
    pivots = np.unique(np.linspace(0, count - 1, _PIVOTS).astype(int))
    distances = shortest_path(graph, directed=False, unweighted=True, indices=pivots).T
    distances[np.isinf(distances)] = distances[np.isfinite(distances)].max() + 2
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    vectors, values, _ = np.linalg.svd(centred, full_matrices=False)
    points = np.zeros((count, 2))
    points[:, : len(values[:2])] = vectors[:, :2] * np.sqrt(values[:2])
    return points.round(6)


def _turned(points: Floats, count: int) -> list[Floats]:
    """A drawing has no up or down, and the lattice has."""
    tried = _ANGLES_TRIED if count <= _MOST_MATCHED // 6 else 4
    angles = (math.pi * step / tried for step in range(tried))
    return [points @ [[math.cos(a), math.sin(a)], [-math.sin(a), math.cos(a)]] for a in angles]


def _matched(points: Floats, free: list[int], slots: Sequence[Site], pinned: Mapping[int, Site]) -> list[Site]:
    """Stretches the drawing over the slots, and moves each point to a slot of its own nearby."""
    from scipy.optimize import linear_sum_assignment

    targets, own = np.array(slots, float), points[free]
    own = (own - own.min(axis=0)) / np.maximum(np.ptp(own, axis=0), 1e-9) * np.ptp(targets, axis=0) + targets.min(
        axis=0
    )
    if len(free) <= _MOST_MATCHED:
        chosen = linear_sum_assignment(((own[:, None] - targets) ** 2).sum(axis=2).round(6))[1]
    else:
        chosen = _by_columns(own, targets)
    sites = dict(pinned) | {thing: slots[slot] for thing, slot in zip(free, chosen.tolist(), strict=True)}
    return [sites[thing] for thing in range(len(points))]


def _by_columns(points: Floats, targets: Floats) -> np.ndarray:
    """Cuts both into the same number of upright strips, and pairs them in order down each."""
    used = np.lexsort(targets.T[::-1])[np.linspace(0, len(targets) - 1, len(points)).round().astype(int)]
    chosen, strips = np.zeros(len(points), int), len(np.unique(targets[:, 0]))
    for things, slots in zip(
        np.array_split(points[:, 0].argsort(kind="stable"), strips), np.array_split(used, strips), strict=True
    ):
        chosen[things[points[things, 1].argsort(kind="stable")]] = slots[targets[slots, 1].argsort(kind="stable")]
    return chosen


def _annealed(
    sites: list[Site],
    free: list[int],
    links: Sequence[WeightedLink],
    slots: Sequence[Site],
    moves: int,
    dice: random.Random,
) -> list[Site]:
    from scipy.spatial import KDTree

    if len(slots) < 2 or not links or not moves:
        return sites
    tree, nearest = KDTree(slots), min(_NEARBY_SLOTS, len(slots))
    distances, found = tree.query(slots, nearest)
    nearby = {slot: [slots[other] for other in others] for slot, others in zip(slots, found.tolist(), strict=True)}
    for site in set(sites) - nearby.keys():
        nearby[site] = [slots[other] for other in tree.query(site, nearest)[1].tolist()]
    neighbours: list[list[tuple[int, float]]] = [[] for _ in sites]
    for first, second, weight in links:
        neighbours[first].append((second, weight))
        neighbours[second].append((first, weight))
    holders = {sites[thing]: thing for thing in free}

    def pull(thing: int) -> float:
        (x, y), total = sites[thing], 0.0
        for other, weight in neighbours[thing]:
            a, b = sites[other]
            total += weight * (abs(x - a) + abs(y - b))
        return total

    hottest = 0.9 * float(distances[:, 1].mean()) * sum(weight for *_, weight in links) / len(links)
    length = length_of(links, sites)
    best, shortest = list(sites), length
    for step in range(moves):
        temperature = hottest * (1 - 0.9 * step / moves)
        for thing in free:
            beside = dice.choice(neighbours[thing])[0] if neighbours[thing] and dice.random() < 0.5 else thing
            old, new = sites[thing], dice.choice(nearby[sites[beside]])
            other = holders.get(new, thing)
            change = -pull(thing) - (pull(other) if other != thing else 0)
            sites[other], sites[thing] = old, new
            change += pull(thing) + (pull(other) if other != thing else 0)
            if change <= 0 or dice.random() < math.exp(-change / temperature):
                del holders[old]
                holders[sites[other]], holders[new] = other, thing
                length += change
            else:
                sites[other], sites[thing] = new, old
        if length < shortest - 1e-9:
            best, shortest = list(sites), length
    return best
