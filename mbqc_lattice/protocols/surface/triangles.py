"""Splits a patch along its diagonal, which lets one corner stand for the whole logical qubit.

On and above the diagonal the data has the bases of logical X, and below it those of logical Z. The top line then lies
in the first part, and the left column, but for its corner, in the second.
"""

from __future__ import annotations

from collections.abc import Iterator

from ...codes.patch import PatchCode
from .cells import OTHER_PAULI
from .rounds import Sublattice


def data_lines(code: PatchCode, corner: int) -> Iterator[tuple[str, Sublattice]]:
    """Pieces of lines of data, each with its basis. A square of `corner` sites a side is left out."""
    last = code.side - 1
    for y in range(code.side):
        rest = Sublattice(
            range(y % 2, last + 1, 2)[(corner + 1 - y % 2) // 2 if y < corner else 0 :], range(y, y + 1, 2)
        )
        for pauli, part in (("Z", Sublattice.of(y % 2, y - 1, y, y)), ("X", Sublattice.of(y, last, y, y))):
            yield (OTHER_PAULI[pauli] if y % 2 else pauli), rest.within(part)


def known_checks(code: PatchCode) -> Iterator[tuple[str, Sublattice]]:
    """Pieces of lines of checks that lie wholly on their own side, each with its Pauli on the outer data."""
    for y in range(code.side):
        yield ("X", Sublattice.of(y + 1, code.side - 1, y, y)) if y % 2 else ("Z", Sublattice.of(1, y - 3, y, y))
