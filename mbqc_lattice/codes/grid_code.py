"""A stabilizer code that is drawn on the lattice, such as a surface-code patch of any shape.

Its checks repeat over rectangles of sites, so its description does not grow with its size.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from .stabilizer import SparsePauli, StabilizerCode

Site = tuple[int, int]


class Area(NamedTuple):
    """Every combination of a column and a line from these ranges."""

    xs: range
    ys: range

    @classmethod
    def at(cls, site: Site) -> Area:
        return cls(range(site[0], site[0] + 1), range(site[1], site[1] + 1))

    def sites(self) -> Iterator[Site]:
        return ((x, y) for y in self.ys for x in self.xs)


class CheckArea(NamedTuple):
    """Each site of the area names a check. That is the product of these Paulis, on those neighbours that are data."""

    area: Area
    neighbours: tuple[tuple[int, int, str], ...]  # dx, dy and a Pauli


AreaPaulis = tuple[tuple[Area, str], ...]


class GridCode(StabilizerCode):
    """It holds one qubit. Its data and its checks are each counted line by line.

    The operators are only written out as text if something asks for that, since it takes memory in proportion to n².
    Nothing is checked here: the verifier proves that this is a code, and `verify --faults` tests the `distance`.
    """

    distance: int
    data: tuple[Area, ...]
    checks: tuple[CheckArea, ...]
    logicals: tuple[AreaPaulis, AreaPaulis]  # X, then Z

    def __init__(
        self,
        name: str,
        distance: int,
        data: tuple[Area, ...],
        checks: tuple[CheckArea, ...],
        logicals: tuple[AreaPaulis, AreaPaulis],
    ) -> None:
        vars(self).update(name=name, distance=distance, data=data, checks=checks, logicals=logicals)

    @staticmethod
    def of(
        name: str,
        distance: int,
        checks: Mapping[Site, Mapping[Site, str]],
        logical_x: Mapping[Site, str],
        logical_z: Mapping[Site, str],
    ) -> GridCode:
        """From the Pauli that each operator has on each of its sites. A check is named by a site of its own."""
        data = sorted({*logical_x, *logical_z}.union(*checks.values()))
        areas = []
        for (x, y), paulis in checks.items():
            areas.append(CheckArea(Area.at((x, y)), tuple((a - x, b - y, pauli) for (a, b), pauli in paulis.items())))
        xs, zs = (tuple((Area.at(site), pauli) for site, pauli in part.items()) for part in (logical_x, logical_z))
        return GridCode(name, distance, tuple(map(Area.at, data)), tuple(areas), (xs, zs))

    @property
    def _description(self) -> tuple[object, ...]:
        return self.name, self.distance, self.data, self.checks, self.logicals

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, GridCode) and other._description == self._description)

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return f"<GridCode {self.name}>"

    def __reduce__(self) -> tuple[object, ...]:
        return GridCode, self._description

    @property
    def k(self) -> int:
        return 1

    @property
    def n(self) -> int:
        return len(self.data_sites)

    @cached_property
    def data_sites(self) -> tuple[Site, ...]:
        return _line_by_line(site for area in self.data for site in area.sites())

    @cached_property
    def check_sites(self) -> tuple[Site, ...]:
        return _line_by_line(site for area, _ in self.checks for site in area.sites())

    @cached_property
    def qubits(self) -> dict[Site, int]:
        return {site: qubit for qubit, site in enumerate(self.data_sites)}

    def _operator(self, paulis: Iterable[tuple[Site, str]]) -> SparsePauli:
        by_qubit = {self.qubits[site]: pauli for site, pauli in paulis if site in self.qubits}
        return SparsePauli(1, tuple(sorted(by_qubit.items())))

    @cached_property
    def operators(self) -> tuple[SparsePauli, ...]:
        checks = {}
        for area, neighbours in self.checks:
            for x, y in area.sites():
                checks[x, y] = self._operator(((x + dx, y + dy), pauli) for dx, dy, pauli in neighbours)
        operators = [checks[site] for site in self.check_sites]
        for logical in self.logicals:
            operators.append(self._operator((site, pauli) for area, pauli in logical for site in area.sites()))
        return tuple(operators)

    @cached_property
    def _flipped_by(self) -> dict[tuple[int, str], set[int]]:
        """By a qubit and an X or a Z on it: the operators that this error flips."""
        flipped: dict[tuple[int, str], set[int]] = {(qubit, error): set() for qubit in range(self.n) for error in "XZ"}
        for number, operator in enumerate(self.operators):
            for qubit, pauli in operator.factors:
                for error in "XZ".replace(pauli, ""):
                    flipped[qubit, error].add(number)
        return flipped

    def restoring(self, check: int) -> SparsePauli:
        """An operator that flips this check alone, and no logical operator. A straight string is quickest to find."""
        x, y = self.check_sites[check]
        for pauli, dx, dy in (("X", 1, 0), ("Z", 0, 1), ("Z", 1, 0), ("X", 0, 1)):
            string, flipped, site = [], set[int](), (x + dx, y + dy)
            while site in self.qubits:
                string.append((self.qubits[site], pauli))
                flipped ^= self._flipped_by[string[-1]]
                site = (site[0] + 2 * dx, site[1] + 2 * dy)
            if flipped == {check}:
                return SparsePauli(1, tuple(string))
        return SparsePauli.of(self.encoder.x_output(check))

    def _text(self, operator: SparsePauli) -> str:
        paulis = dict(operator.factors)
        return "".join(paulis.get(qubit, "I") for qubit in range(self.n))

    @cached_property
    def stabilizers(self) -> tuple[str, ...]:
        return tuple(map(self._text, self.operators[:-2]))

    @cached_property
    def logical_x(self) -> tuple[str, ...]:
        return (self._text(self.operators[-2]),)

    @cached_property
    def logical_z(self) -> tuple[str, ...]:
        return (self._text(self.operators[-1]),)


def _line_by_line(sites: Iterable[Site]) -> tuple[Site, ...]:
    return tuple(sorted(set(sites), key=lambda site: site[::-1]))
