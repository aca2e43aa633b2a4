"""Tiles written out as tables of numbers, from which a sweep is put together with no loop over sites."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..machine.layers import ACTION_CODES, BASES
from ..support.arrays import Ints, gather, ints, offsets
from .sweep import NO_SIGNAL
from .tile import Box, Sums, Term, Tile

_TILES_KEPT = 96


class NumberedTile(NamedTuple):
    """Its signals are numbered: 1, the ports, its listed outcomes, its two frames, and then the rest.

    A point is three columns: x, y and a layer.
    """

    operations: Ints  # a point, its action, its outcome, and its row in `angled`
    angled: Ints  # a sign, and a slot among the tile's angles
    is_leaf: Ints  # by signal
    terms: Ints  # a signal, and one of the signals that it is the XOR of
    box_terms: Ints  # the point of an outcome, and a signal that includes it
    detectors: Ints  # the point of an outcome, and that of a detector which includes it
    carries: Ints  # likewise, for the value that a check carries on
    odd_detectors: Ints  # a point
    numbers: dict[Term, int]


def stacked(tables: Iterable[Ints], columns: int) -> Ints:
    return np.concatenate([np.zeros((0, columns), np.int64), *tables])


def _with_columns(points: Ints, *values: int) -> Ints:
    table = np.empty((len(points), 3 + len(values)), np.int64)
    table[:, :3], table[:, 3:] = points, values
    return table


def _pairs(sums: Sequence[Sums]) -> Ints:
    tables = []
    for box, steps in sums:
        points = box.points()
        tables += [np.hstack((points + step, points)) for step in steps]
    return stacked(tables, 6)


def numbered(tile: Tile) -> NumberedTile:
    names: list[Term] = ["one", *tile.ports, *range(tile.listed_measurements)]
    for side, interface in (("in", tile.takes), ("out", tile.gives)):
        names += interface.frame_names(side) if interface else []
    names += ["result", "zero", *tile.given_signals, *tile.signals]
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    angled: list[tuple[int, int]] = []

    def angle_row(slot: int | None, sign: str | None) -> int:
        if slot is None:
            return NO_SIGNAL
        angled.append((numbers[sign or "zero"], slot))
        return len(angled) - 1

    operations, outcome = [], 1 + len(tile.ports)
    for op in tile.operations:
        table = np.empty((len(op.sites), 6), np.int64)
        table[:, :2] = ints(op.sites).reshape(-1, 2)
        table[:, 2:] = op.layer, ACTION_CODES[op.action], NO_SIGNAL, angle_row(op.angle, op.sign)
        if op.action in BASES:
            table[:, 4] = outcome + np.arange(len(op.sites))
            outcome += len(op.sites)
        operations.append(table)
    for action, box, slot, sign in tile.boxes:
        operations.append(_with_columns(box.points(), ACTION_CODES[action], NO_SIGNAL, angle_row(slot, sign)))

    terms, box_terms = [], []
    for name, parts in tile.signals.items():
        for term in parts:
            if isinstance(term, Box):
                box_terms.append(_with_columns(term.points(), numbers[name]))
            else:
                terms.append((numbers[name], numbers[term]))
    given = set(tile.given_signals)
    return NumberedTile(
        stacked(operations, 6),
        ints(angled).reshape(-1, 2),
        ints([isinstance(name, int) or name in given for name in numbers]),
        ints(terms).reshape(-1, 2),
        stacked(box_terms, 4),
        _pairs(tile.detectors),
        _pairs(tile.carries),
        stacked((box.points() for box in tile.odd_detectors), 3),
        numbers,
    )


_recently_numbered = lru_cache(maxsize=_TILES_KEPT)(numbered)


class TileTables:
    """Writes a tile out when it is needed, and keeps only the latest. That suits large tiles, and single sweeps."""

    def __init__(self, tiles: Sequence[Tile]) -> None:
        self._tiles = tiles
        self._held: dict[int, NumberedTile] = {}

    def hold(self, placed: Ints) -> None:
        """Have the tiles of one sweep ready, however many they are."""
        self._held = {tile: _recently_numbered(self._tiles[tile]) for tile in set(placed.tolist())}

    def __getitem__(self, tile: int) -> NumberedTile:
        return self._held[tile]

    def lines(self, table: str, placed: Ints) -> tuple[Ints, Ints]:
        """The lines of one table for each of these tiles in turn, after the placement that each line belongs to."""
        parts = [getattr(self[tile], table) for tile in placed.tolist()] or [
            getattr(_recently_numbered(_EMPTY), table)[:0]
        ]
        return np.arange(len(parts)).repeat(list(map(len, parts))), np.concatenate(parts)


class JoinedTables(TileTables):
    """Holds all tiles end to end, so that a sweep of any size takes a fixed number of numpy calls."""

    def __init__(self, tiles: Sequence[Tile]) -> None:
        self._numbered = list(map(numbered, tiles))
        self._joined: dict[str, tuple[Ints, Ints]] = {}
        for table in NumberedTile._fields[:-1]:
            parts = [getattr(tile, table) for tile in self._numbered]
            self._joined[table] = offsets(list(map(len, parts))), np.concatenate(parts)

    def hold(self, placed: Ints) -> None:
        pass

    def __getitem__(self, tile: int) -> NumberedTile:
        return self._numbered[tile]

    def lines(self, table: str, placed: Ints) -> tuple[Ints, Ints]:
        starts, joined = self._joined[table]
        if not len(joined):
            return starts[:0], joined
        owners, entries = gather(starts, placed)
        return owners, joined.take(entries, axis=0)


_EMPTY = Tile("", (), ())
