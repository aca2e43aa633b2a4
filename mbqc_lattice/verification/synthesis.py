"""Gates that do what a sweep's flows say, where that is more than a gate on each row and CZs."""

from __future__ import annotations

from collections.abc import Mapping

from ..errors import CheckError
from ..program.pauli_columns import PauliColumns
from ..support import cliffords
from .arrivals import Logical

# A gate on a row, or a CZ between two. Rows are named by the index of their step.
CliffordStep = tuple[int, str] | tuple[int, int]


def clifford_steps(zs: Mapping[int, Logical], xs: Mapping[int, Logical]) -> list[CliffordStep]:
    """Gates that turn these operators into each row's Z and X. A row with no X is read out."""
    eliminator = _Eliminator()
    for row, logical in zs.items():
        eliminator.products.add(2 * row, logical.paulis.items(), logical.sign < 0)
    for row, logical in xs.items():
        eliminator.products.add(2 * row + 1, logical.paulis.items(), logical.sign < 0)
    for row in sorted(zs, key=lambda row: row not in xs):
        eliminator.isolate_z(row)
        if row in xs:
            eliminator.isolate_x(row)
    for row in zs:
        eliminator.mend_signs(row)
    return eliminator.steps


class _Eliminator:
    """Clears one row at a time. The operators of the other rows commute with its own, so they let go of it."""

    def __init__(self) -> None:
        self.products = PauliColumns()
        self.steps: list[CliffordStep] = []
        self._done: set[int] = set()

    def _gate(self, row: int, name: str) -> None:
        if name != "I":
            self.products.gate(row, name)
            self.steps.append((row, name))

    def _cz(self, first: int, second: int) -> None:
        self.products.cz(first, second)
        self.steps.append((first, second))

    def _paulis(self, number: int) -> dict[int, str]:
        return self.products.read(1 << number)[number].paulis

    def _clear_others(self, row: int, paulis: Mapping[int, str]) -> None:
        """With X or Y on this row, a CZ takes a Z off another."""
        for other, pauli in paulis.items():
            if other != row:
                self._gate(other, cliffords.TO_Z[pauli])
                self._cz(row, other)

    def isolate_z(self, row: int) -> None:
        paulis = self._paulis(2 * row)
        if row not in paulis:
            donor = next((other for other in paulis if other not in self._done), None)
            if donor is None:
                raise CheckError("the results of the sweep are not independent, so it drops a qubit unread")
            self._gate(donor, "H" if paulis[donor] == "Z" else "I")
            self._cz(donor, row)
            paulis = self._paulis(2 * row)
        if len(paulis) > 1:
            self._gate(row, "H" if paulis[row] == "Z" else "I")
            self._clear_others(row, paulis)
        self._gate(row, cliffords.TO_Z[self._paulis(2 * row)[row]])
        self._done.add(row)

    def isolate_x(self, row: int) -> None:
        paulis = self._paulis(2 * row + 1)
        self._clear_others(row, paulis)
        self._gate(row, "S" if paulis[row] == "Y" else "I")

    def mend_signs(self, row: int) -> None:
        self._gate(row, "IXZY"[self.products.negative >> 2 * row & 3])
