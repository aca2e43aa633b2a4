"""The lightest Pauli operator that commutes with some checks and is not trivial: exactly, or within bounds."""

from __future__ import annotations

import random
from dataclasses import dataclass
from functools import partial
from math import comb
from typing import NamedTuple

import numpy as np

from ..support.gf2 import Span, all_sums
from .stabilizer import Mask, flips, swapped_halves

MOST_ERRORS = 3_000_000  # of one weight, held at once
_MOST_DIMENSIONS_LISTED = 10
_RANDOM_WORK = 3_000_000


class Distance(NamedTuple):
    """`witness` has the weight `most`. The value is exact when the bounds meet."""

    least: int
    most: int
    witness: Mask

    @property
    def exact(self) -> int | None:
        return self.most if self.least == self.most else None


def weight(mask: Mask, n: int) -> int:
    return ((mask | mask >> n) % (1 << n)).bit_count()


@dataclass(frozen=True)
class _Level:
    """Every error of one weight, in order of its last qubit. Each is one of the level below, times one more."""

    syndromes: np.ndarray
    effects: np.ndarray
    parents: np.ndarray
    letters: np.ndarray
    before: list[int]  # by qubit: how many of the errors end before it


def lightest(n: int, checks: tuple[Mask, ...], witnesses: tuple[Mask, ...], paulis: str = "XZY") -> Distance | None:
    """Among products of `paulis` that commute with every check and not with every witness. None if there is none."""
    parts = {"X": 1, "Z": 1 << n, "Y": 1 | 1 << n}
    letters = [parts[name] << qubit for qubit in range(n) for name in paulis]
    banned = [1 << qubit + shift for name, shift in (("X", 0), ("Z", n)) if name not in paulis for qubit in range(n)]
    basis = Span([*(swapped_halves(check, n) for check in checks), *banned]).null_space(2 * n)
    if not any(flips(row, witnesses, n) for row in basis):
        return None
    if len(basis) <= _MOST_DIMENSIONS_LISTED:
        best = next(row for row in sorted(all_sums(basis), key=partial(weight, n=n)) if flips(row, witnesses, n))
        return Distance(weight(best, n), weight(best, n), best)
    best = _random_search(n, basis, witnesses)
    syndromes, effects = (
        _fingerprints([flips(letter, masks, n) for letter in letters]) for masks in (checks, witnesses)
    )
    nothing = np.zeros(1, np.uint64)
    levels = [_Level(nothing, nothing, nothing, nothing, [1] * n)]
    # Meet in the middle: two light errors with one syndrome and different effects make a logical operator.
    for total in range(1, weight(best, n)):
        half = (total + 1) // 2
        if half == len(levels):
            if comb(n, half) * len(paulis) ** half > MOST_ERRORS:
                return Distance(total, weight(best, n), best)
            levels.append(_next_level(levels[-1], syndromes, effects, len(paulis)))
        if pair := _clash(levels[half], levels[total - half]):
            found = _error(levels, half, pair[0], letters) ^ _error(levels, total - half, pair[1], letters)
            return Distance(total, total, found)
    return Distance(weight(best, n), weight(best, n), best)


def _fingerprints(values: list[int]) -> np.ndarray:
    """Linear in the values. Up to 64 bits it loses nothing; beyond, two differ but for a chance of 2^-64."""
    chance = random.Random(0)
    length = max(values).bit_length()
    if length > 64:
        rows = [chance.getrandbits(length) for _ in range(64)]
        values = [sum(((value & row).bit_count() & 1) << bit for bit, row in enumerate(rows)) for value in values]
    return np.array(values, np.uint64)


def _next_level(level: _Level, syndromes: np.ndarray, effects: np.ndarray, per_qubit: int) -> _Level:
    counts = np.repeat(level.before, per_qubit)
    letters = np.repeat(np.arange(len(counts)), counts)
    parents = np.concatenate([np.arange(count) for count in counts])
    before = [0, *np.cumsum(counts)[per_qubit - 1 :: per_qubit][:-1].tolist()]
    syndromes, effects = level.syndromes[parents] ^ syndromes[letters], level.effects[parents] ^ effects[letters]
    return _Level(syndromes, effects, parents, letters, before)


def _clash(first: _Level, second: _Level) -> tuple[int, int] | None:
    order = np.lexsort((second.effects, second.syndromes))
    keys = second.syndromes[order]
    # Within one syndrome the effects are sorted, so if any differs from ours, the first or the last does.
    for position in (keys.searchsorted(first.syndromes), keys.searchsorted(first.syndromes, "right") - 1):
        partner = order[np.clip(position, 0, len(keys) - 1)]
        hits = (second.syndromes[partner] == first.syndromes) & (second.effects[partner] != first.effects)
        if hits.any():
            return int(hits.argmax()), int(partner[hits.argmax()])
    return None


def _error(levels: list[_Level], size: int, index: int, letters: list[Mask]) -> Mask:
    error = 0
    for level in levels[size:0:-1]:
        error ^= letters[level.letters[index]]
        index = level.parents[index]
    return error


def _random_search(n: int, basis: list[Mask], witnesses: tuple[Mask, ...]) -> Mask:
    """Row-reduce the basis with the qubits in random orders, and keep the lightest row that is not trivial."""
    chance, rows = random.Random(0), list(basis)
    best = next(row for row in rows if flips(row, witnesses, n))
    for _ in range(max(1, min(200, _RANDOM_WORK // max(1, n * len(rows) * 2)))):
        done = 0
        for qubit in chance.sample(range(n), n):
            for bit in (1 << qubit, 1 << qubit + n):
                pivot = next((index for index in range(done, len(rows)) if rows[index] & bit), None)
                if pivot is not None:
                    row = rows.pop(pivot)
                    rows = [other ^ row if other & bit else other for other in rows]
                    rows.insert(done, row)
                    done += 1
        for row in rows:
            if weight(row, n) < weight(best, n) and flips(row, witnesses, n):
                best = row
    return best
