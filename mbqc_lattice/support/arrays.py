"""Small numpy idioms for ragged and sparse data."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Values = TypeVar("Values", list, np.ndarray)


def ints(values: ArrayLike) -> Ints:
    return np.asarray(values, dtype=np.int64)


def float_table(lines: Sequence[Sequence[float]], columns: int) -> Floats:
    """The same as `np.array`, which is slow for a list of tuples."""
    return np.fromiter(chain.from_iterable(lines), float, len(lines) * columns).reshape(-1, columns)


def offsets(lengths: ArrayLike) -> Ints:
    """Where each of a run of lists starts, and where the last one ends."""
    counts = ints(lengths)
    starts = np.zeros(counts.size + 1, np.int64)
    counts.cumsum(out=starts[1:])
    return starts


def gather(starts: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """Concatenate the chosen lists of a ragged table: (position in `chosen`, index in the table)."""
    first = starts[chosen]
    lengths = starts[chosen + 1] - first
    owner = np.arange(len(chosen)).repeat(lengths)
    return owner, np.arange(len(owner)) + (first - lengths.cumsum() + lengths)[owner]


def find(haystack: Ints, needles: Ints) -> tuple[Ints, Flags]:
    """For each needle, an index into a sorted array, and whether the needle is there."""
    if not len(haystack):
        return np.zeros(len(needles), np.int64), np.zeros(len(needles), bool)
    index = np.minimum(haystack.searchsorted(needles), len(haystack) - 1)
    return index, haystack[index] == needles


def run_starts(keys: Ints) -> Ints:
    """Where each run of equal keys starts."""
    changes = np.empty(len(keys), bool)
    changes[:1], changes[1:] = True, keys[1:] != keys[:-1]
    return changes.nonzero()[0]


def odd_keys(keys: Ints) -> Ints:
    """The keys that occur an odd number of times, sorted: addition over GF(2)."""
    keys = np.sort(keys)
    starts = run_starts(keys)
    ends = np.concatenate((starts[1:], (len(keys),)))
    return keys[starts[(ends - starts) & 1 == 1]] if len(keys) else keys


def distinct_lines(*columns: Ints) -> tuple[list[list[int]], Ints]:
    """The distinct lines of a table of small numbers, and which of them each line is."""
    table = np.stack(columns)
    low, high = table.min(axis=1, initial=0), table.max(axis=1, initial=0)
    keys = np.ravel_multi_index(tuple(table - low[:, None]), tuple(high - low + 1))
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    return table[:, firsts].T.tolist(), which


def grouped(keys: Ints, values: Values) -> Iterator[tuple[int, Values]]:
    """Each distinct key of a sorted array, with its values."""
    starts: Ints = run_starts(keys)
    bounds = [*starts.tolist(), len(keys)]
    for key, start, end in zip(keys[starts].tolist(), bounds, bounds[1:], strict=False):
        yield key, values[start:end]


def as_ranges(values: Iterable[int]) -> list[range]:
    """The same numbers, sorted, as a few evenly spaced runs."""
    runs: list[range] = []
    for value in sorted(values):
        last = runs[-1] if runs else None
        if last and value > last[-1] and (len(last) == 1 or value == last[-1] + last.step):
            runs[-1] = range(last[0], value + 1, value - last[-1])
        else:
            runs.append(range(value, value + 1))
    return runs


def component_labels(count: int, pairs: Ints) -> Ints:
    """For each of so many things, a label that it shares with all that these pairs join it to."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(pairs), bool), tuple(pairs.T)), shape=(count, count))
    return ints(connected_components(graph, directed=False)[1])
