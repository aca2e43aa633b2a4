"""The planar XZZX surface code, the five-qubit code's larger relative, on a square patch of sites."""

from __future__ import annotations

from functools import cache, cached_property

import numpy as np

from ..support.arrays import Ints, ints
from .stabilizer import StabilizerCode

MOST_DISTANCE = 51
# What a check measures on its neighbours, by their offset.
NEIGHBOURS = {(-1, 0): "Z", (1, 0): "Z", (0, -1): "X", (0, 1): "X"}


class PatchCode(StabilizerCode):
    """Data lies where x + y is even, and a check (a stabilizer) at every other site. Both are counted line by line.

    Logical X runs along the top line, and logical Z down the left column. The operators are only written out as
    text if something asks for them, since that takes memory in proportion to the distance's fourth power.
    """

    distance: int
    side: int  # of the square, in sites

    def __init__(self, distance: int) -> None:
        vars(self).update(name=f"xzzx-{distance}", distance=distance, side=2 * distance - 1)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PatchCode) and other.distance == self.distance

    def __hash__(self) -> int:
        return self.distance

    def __reduce__(self) -> tuple[object, tuple[int]]:
        return patch_code, (self.distance,)

    @property
    def k(self) -> int:
        return 1

    @property
    def n(self) -> int:
        return len(self.data_sites)

    @cached_property
    def data_sites(self) -> tuple[tuple[int, int], ...]:
        return tuple((x, y) for y in range(self.side) for x in range(y % 2, self.side, 2))

    @cached_property
    def check_sites(self) -> tuple[tuple[int, int], ...]:
        return tuple((x, y) for y in range(self.side) for x in range(1 - y % 2, self.side, 2))

    def qubit_at(self, x: int, y: int) -> int:
        return (y * self.side + x) // 2

    def support(self, check: int) -> list[tuple[int, str]]:
        """A check's qubits, each with its Pauli."""
        x, y = self.check_sites[check]
        inside = ((x + dx, y + dy, p) for (dx, dy), p in NEIGHBOURS.items() if min(x + dx, y + dy) >= 0)
        return [(self.qubit_at(a, b), pauli) for a, b, pauli in inside if max(a, b) < self.side]

    def logical_qubits(self, pauli: str) -> Ints:
        """The qubits on which the logical X or Z acts, with that same Pauli."""
        return ints(np.arange(self.distance) * (1 if pauli == "X" else self.side))

    def restoring(self, check: int) -> tuple[str, list[int]]:
        """A Pauli, and the qubits on which it flips this check alone and no logical operator."""
        x, y = self.check_sites[check]
        if x % 2:
            return "X", [self.qubit_at(column, y) for column in range(x + 1, self.side, 2)]
        return "Z", [self.qubit_at(x, line) for line in range(y + 1, self.side, 2)]

    def _text(self, paulis: dict[int, str]) -> str:
        return "".join(paulis.get(qubit, "I") for qubit in range(self.n))

    @cached_property
    def stabilizers(self) -> tuple[str, ...]:
        return tuple(self._text(dict(self.support(check))) for check in range(len(self.check_sites)))

    @cached_property
    def logical_x(self) -> tuple[str, ...]:
        return (self._text(dict.fromkeys(self.logical_qubits("X").tolist(), "X")),)

    @cached_property
    def logical_z(self) -> tuple[str, ...]:
        return (self._text(dict.fromkeys(self.logical_qubits("Z").tolist(), "Z")),)


@cache
def patch_code(distance: int) -> PatchCode:
    return PatchCode(distance)
