"""Linear algebra over GF(2), with vectors as integers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

_ROWS_AT_ONCE = 512


class Span:
    """The span of some vectors, in echelon form."""

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self.rows: dict[int, int] = {}  # by highest bit
        for vector in vectors:
            self.add(vector)

    def __len__(self) -> int:
        return len(self.rows)

    def remainder(self, vector: int) -> int:
        while vector and (row := self.rows.get(vector.bit_length() - 1)):
            vector ^= row
        return vector

    def __contains__(self, vector: int) -> bool:
        return not self.remainder(vector)

    def add(self, vector: int) -> bool:
        """Returns whether the span grew."""
        vector = self.remainder(vector)
        if vector:
            self.rows[vector.bit_length() - 1] = vector
        return bool(vector)

    def null_space(self, width: int) -> list[int]:
        """A basis of the vectors that are orthogonal to the span."""
        rows, basis = sorted(self.rows.items()), []
        for free in (bit for bit in range(width) if bit not in self.rows):
            vector = 1 << free
            for pivot, row in rows:
                vector |= ((row & vector).bit_count() & 1) << pivot
            basis.append(vector)
        return basis


def dependencies(vectors: Sequence[int]) -> Iterator[list[int] | None]:
    """For each vector in turn: the indices of earlier, independent ones that add up to it, or None if none do."""
    # The low bits record which vectors were combined.
    span, count = Span(), len(vectors)
    for index, vector in enumerate(vectors):
        rest = span.remainder(vector << count)
        if rest >> count:
            span.add(rest | 1 << index)
        yield None if rest >> count else list(members(rest))


def combinations_for(vectors: Sequence[int], targets: Sequence[int]) -> list[list[int] | None]:
    """For each target, the indices of the earliest vectors that add up to it, or None if none do."""
    found = list(dependencies([*vectors, *targets]))[len(vectors) :]
    return [None if indices is None or max(indices, default=-1) >= len(vectors) else indices for indices in found]


def all_sums(vectors: Iterable[int]) -> list[int]:
    sums = [0]
    for vector in vectors:
        sums += [total ^ vector for total in sums]
    return sums


def members(mask: int) -> Iterator[int]:
    """The positions of the bits that are set, from the lowest."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def transposed(rows: Sequence[int], width: int) -> list[int]:
    """The columns of a matrix whose rows have at most `width` bits."""
    import numpy as np

    length, parts = (width + 7) // 8, []
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        data = b"".join(row.to_bytes(length, "little") for row in rows[start : start + _ROWS_AT_ONCE])
        bits = np.unpackbits(np.frombuffer(data, np.uint8).reshape(-1, length), axis=1, bitorder="little")
        parts.append(np.packbits(np.ascontiguousarray(bits[:, :width].T), axis=1, bitorder="little"))
    return [int.from_bytes(column.tobytes(), "little") for column in np.hstack(parts)]
