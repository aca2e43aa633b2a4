"""Checks that each bridge is given the signals of the nodes that it takes, and finds those nodes' rows."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ...machine.layers import BASES
from ...schedule.stored import NO_ROW, StoredSweep
from ...schedule.tile import Box, Term, Tile
from ...support.arrays import Ints, ints, offsets
from .placements import Placements, require

AT_ONCE, NEVER = -1, 10**6  # as layers


class Role(NamedTuple):
    """What a tile's ports are for, by their positions. It is a guess from their number, which the proof bears out."""

    takes: int  # how many nodes; the k-th has its `x` and `z` in the ports 2k and 2k + 1
    offers: int  # the port with the `x` of the node that it offers, or -1. That node's `z` is in port 1
    known_after: int  # the layer of the last of the tile's own outcomes that this `x` needs
    needed_in: int  # the layer of a bridge's first angle, whose sign needs the `x` of both nodes


def role_of(tile: Tile) -> Role:
    is_row, ports = tile.has_row, tile.ports
    require(not (tile.boxes or tile.detectors or tile.carries))
    require(len(ports) in ((0, 2) if is_row else (3, 4)) and len(set(ports)) == len(ports) and not tile.checks)
    takes = 0 if is_row else len(ports) // 2
    offers = {2: 0, 3: 2}.get(len(ports), -1)
    # Other tiles share these signals, so a bridge may not add to an `x` that it takes, nor read a `z`.
    read = {op.sign for op in tile.operations}.union(*tile.signals.values())
    require(not any(tile.signals.get(ports[2 * k]) or ports[2 * k + 1] in read for k in range(takes)))
    require(not any(isinstance(term, Box) for term in read))
    angled = [op.layer for op in tile.operations if op.angle is not None and not is_row]
    return Role(
        takes, offers, _known_after(tile, ports[offers]) if offers >= 0 else AT_ONCE, min(angled, default=NEVER)
    )


def _known_after(tile: Tile, signal: str) -> int:
    layers = [op.layer for op in tile.operations if op.action in BASES for _ in op.sites]
    decoded = dict.fromkeys(tile.decoder.outputs, tile.decoder.syndrome) if tile.decoder else {}
    needs: dict[Term, tuple[Term, ...]] = {}
    needs |= tile.signals.items()
    needs |= decoded.items()

    @cache
    def known_after(term: Term) -> int:
        return layers[term] if isinstance(term, int) else max(map(known_after, needs.get(term, ())), default=AT_ONCE)

    try:
        return known_after(signal)
    except RecursionError:
        return NEVER


class Takings(NamedTuple):
    """One entry for each node that a placement takes."""

    takers: Ints
    ends: Ints  # which of the taker's nodes it is, 0 or 1
    owners: Ints  # the placement that offers it
    rows: Ints


def checked_wiring(sweeps: Sequence[StoredSweep], placed: Placements, tiles: Sequence[Tile], roles: Ints) -> Takings:
    """`roles` has a line for each tile."""
    takes, offers, known, needed_in = roles[placed.tiles].T
    require((placed.rows == NO_ROW) == (takes > 0))
    first_ports = offsets(ints([len(tile.ports) for tile in tiles])[placed.tiles])
    counts = [len(sweep.ports) for sweep in sweeps]
    require(first_ports[placed.starts] == offsets(counts))
    numbers = np.concatenate([sweep.ports for sweep in sweeps])
    require((numbers >= 0) & (numbers < 2**31))
    # Each signal gets a number of its own among all the sweeps.
    distinct, signals = np.unique(numbers + (np.repeat(np.arange(len(sweeps)), counts) << 31), return_inverse=True)

    # Every signal has one home: an `x` in the tile that offers its node, and a `z` in its row.
    offering = np.flatnonzero(offers >= 0)
    offered, with_z = signals[first_ports[offering] + offers[offering]], offering[takes[offering] == 0]
    require(np.bincount(np.concatenate((offered, signals[first_ports[with_z] + 1])), minlength=len(distinct)) == 1)
    owner_of = np.full(len(distinct), -1)
    owner_of[offered] = offering

    takers = np.repeat(np.arange(len(placed)), takes)
    ends = np.arange(len(takers)) - offsets(takes)[takers]
    x_ports = first_ports[takers] + 2 * ends
    owners = owner_of[signals[x_ports]]
    require(owners >= 0)
    require(signals[x_ports + 1] == signals[first_ports[owners] + 1])

    # Follow each chain of copies back to its row, doubling the distance at each step.
    roots = np.arange(len(placed))
    is_copy = offers[takers] >= 0
    roots[takers[is_copy]] = owners[is_copy]
    for _ in range(len(placed).bit_length()):
        known, roots = np.maximum(known, known[roots]), roots[roots]
        if not takes[roots[offering]].any():
            break
    known = np.maximum(known, known[roots])
    rows = placed.rows[roots[owners]]
    require((rows != NO_ROW) & (known[owners] < needed_in[takers]))
    second = np.flatnonzero(ends)
    require(rows[second] != rows[second - 1])
    return Takings(takers, ends, owners, rows)
