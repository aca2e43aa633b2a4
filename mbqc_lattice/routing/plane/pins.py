"""Whether rows can be where the user has put them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator

from .drafting import Brief


def faults_of_pins(rows: Brief, bonds: Collection[tuple[int, int]] | None, name: Callable[[int], str]) -> Iterator[str]:
    """Bare qubits may be neighbours if they are among the `bonds`. None means that no pulse is ever fired."""
    footprint, device = rows.footprints[0], rows.device
    for row, (x, y) in rows.pinned.items():
        for site in sorted((x + dx, y + dy) for dx, dy in footprint.sites):
            needs = f"the place of {name(row)} needs the site {site}, which is"
            if min(site) < 0:
                yield f"{needs} outside the lattice"
            elif device and (site[0] >= device.width or site[1] >= device.height):
                yield f"{needs} outside the {device.width} x {device.height} device"
            elif device and site in device.dead:
                yield f"{needs} dead"
    for pair in _touching(rows):
        names = " and ".join(map(name, pair))
        if not rows.is_bare:
            yield "the places of {} touch, since each takes {} x {} sites".format(names, *footprint.size)
        elif bonds is not None and pair not in bonds:
            yield f"{names} are placed as neighbours, so every pulse on their axis would bond them"


def _touching(brief: Brief) -> list[tuple[int, int]]:
    from scipy.spatial import KDTree

    rows, footprint, pinned = sorted(brief.pinned), brief.footprints[0], brief.pinned
    near = KDTree([pinned[row] for row in rows]).query_pairs(sum(footprint.size)) if rows else ()
    return [(rows[a], rows[b]) for a, b in sorted(near) if footprint.touches(pinned[rows[a]], pinned[rows[b]])]
