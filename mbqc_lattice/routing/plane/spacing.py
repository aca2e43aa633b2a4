"""Places rows that stay for many sweeps. No two touch, since every pulse would bond them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from ...machine.device import Device
from ...machine.layers import Site
from ..placer import place, weighted
from .drafting import Brief
from .network import Footprint

# From tight to roomy: the free columns and lines beside a row, and whether every other line of rows is offset by half.
# Bare qubits start as the black squares of a chessboard.
_BARE_SPACINGS = ((1, 0, True), (1, 1, False), (2, 1, True), (2, 2, False), (3, 3, False), (5, 5, False))
_BLOCK_SPACINGS = ((1, 1, False), (2, 2, False), (3, 3, False), (5, 5, False))
_SPARE_SLOTS = 1.3
_MARGIN = 3  # beyond the last row, for paths to go round


def spaced_rows(rows: Brief) -> Iterator[Brief]:
    """The same rows, all pinned, with ever more room between them. A link counts as often as it is listed."""
    count, footprint = len(rows.footprints), rows.footprints[0]
    links = weighted(rows.links)
    for spacing in _BARE_SPACINGS if rows.is_bare else _BLOCK_SPACINGS:
        slots = _slots(rows, footprint, *spacing)
        if len(slots) >= count - len(rows.pinned):
            sites = place(count, links, slots, pinned=rows.pinned, hints=rows.hints)
            width, height = (max(site[axis] for site in sites) + footprint.size[axis] + _MARGIN for axis in (0, 1))
            if device := rows.device:
                width, height = min(width, device.width), min(height, device.height)
            window = Device(width, height, device.dead if device else frozenset())
            yield replace(rows, device=window, pinned=dict(enumerate(sites)), links=())
        if len(rows.pinned) == count:
            return


def _slots(rows: Brief, footprint: Footprint, columns: int, lines: int, is_staggered: bool) -> list[Site]:
    """The nearest to the top left corner, or to the pins."""
    (width, height), (left, top), device = footprint.size, footprint.corner, rows.device
    across, down = width + columns, height + lines
    wanted = math.ceil(_SPARE_SLOTS * (len(rows.footprints) - len(rows.pinned)))
    pins = list(rows.pinned.values())
    reach = 2 * math.isqrt(len(rows.footprints) * across * down) + across + down + max(map(max, pins), default=0)
    right, bottom = (device.width, device.height) if device else (reach, reach)
    margin, own = 0 if device else 1, footprint.sites
    slots = [
        (x - left, y - top)
        for line, y in enumerate(range(margin, bottom - height + 1, down))
        for x in range(margin + is_staggered * (line % 2) * (across // 2), right - width + 1, across)
        if not device or device.dead.isdisjoint((x - left + dx, y - top + dy) for dx, dy in own)
    ]
    slots = [slot for slot in slots if not any(footprint.touches(slot, pin) for pin in pins)]
    if not pins:
        return sorted(slots, key=lambda slot: (max(slot[0] + left, slot[1] + top), slot))[:wanted]
    nearest = sorted(slots, key=lambda slot: min(abs(slot[0] - x) + abs(slot[1] - y) for x, y in pins))
    return nearest[: 2 * wanted]
