"""Orders the rows so that links are short."""

from __future__ import annotations

import numpy as np

from ..program.idle import on_wires
from ..program.model import CZ, ZZ, Program
from ..support.arrays import Ints

_MOST_WIRES = 1500
_LEAST_GAIN = 0.05
_MOST_PASSES = 60


def linked_pairs(program: Program) -> Ints:
    return program.table[np.isin(program.table[:, 0], (CZ, ZZ)), 1:3]


def link_length(program: Program) -> int:
    """The rows that links pass over, in all. It is 0 if only neighbours link."""
    return int((np.abs(np.diff(linked_pairs(program))) - 1).sum())


def with_short_links(program: Program) -> tuple[Program, tuple[int, ...]]:
    """The program on rows, and the wire that each row starts as. The order stays unless another is clearly better."""
    size, length = program.interface.wires, link_length(program)
    if length and size <= _MOST_WIRES:
        weights = np.zeros((size, size))
        np.add.at(weights, tuple(linked_pairs(program).T), 1)
        order = _untangled(weights + weights.T, _spectral_order(weights + weights.T))
        moved = on_wires(program, order.tolist())
        if link_length(moved) < (1 - _LEAST_GAIN) * length:
            return moved, tuple(order.tolist())
    return program, tuple(range(size))


def _spectral_order(weights: np.ndarray) -> Ints:
    """Each connected part, sorted by its Laplacian's second eigenvector."""
    order: list[int] = []
    unplaced = np.ones(len(weights), bool)
    while unplaced.any():
        part = reached = np.arange(len(weights)) == unplaced.argmax()
        while reached.any():
            reached = weights[reached].any(axis=0) & ~part
            part = part | reached
        inner = weights[np.ix_(part, part)]
        vector = np.linalg.eigh(np.diag(inner.sum(axis=0)) - inner)[1][:, min(1, len(inner) - 1)].round(9)
        order += np.flatnonzero(part)[np.argsort(vector * (1 if vector[0] <= 0 else -1), kind="stable")].tolist()
        unplaced &= ~part
    return np.array(order)


def _untangled(weights: np.ndarray, order: Ints) -> Ints:
    """Exchange neighbouring rows while that helps: the even pairs, then the odd."""
    still = 0
    for step in range(_MOST_PASSES):
        placed = weights[np.ix_(order, order)]
        pull = np.triu(placed).sum(axis=1) - np.tril(placed).sum(axis=1)
        upper = np.arange(step % 2, len(order) - 1, 2)
        upper = upper[pull[upper] - pull[upper + 1] > 2 * placed[upper, upper + 1]]
        order[upper], order[upper + 1] = order[upper + 1], order[upper]
        still = 0 if len(upper) else still + 1
        if still == 2:
            break
    return order
