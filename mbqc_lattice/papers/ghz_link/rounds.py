"""Rounds: two pulses in which cat states measure Pauli operators of some blocks.

A block is a line of five sites, and each qubit has a column of its own beside it, its bus. A cat is a grid of nodes
and joints, all measured in X: a joint tells whether its two nodes differ in Z. It runs along a line to join buses,
and along buses to reach qubits. So a fault on a bus touches one qubit of each block, and no more.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import stim

from ...machine.layers import HORIZONTAL, VERTICAL, Site
from ...schedule.builder import NOTHING, ONE, Terms, TileBuilder
from ...schedule.tile import Tile
from ...support import cliffords

ROUND = ("prepare", "local", HORIZONTAL, "prepare", VERTICAL, "measure", "measure")
OPEN, TURN, ACROSS, EXTEND, DOWN, READ, READ_AT_ANGLE = range(len(ROUND))
COLUMN_PITCH = 4

Operator = Mapping[int, stim.PauliString]  # by the line y of each block


def block_sites(y: int) -> tuple[Site, ...]:
    return tuple((COLUMN_PITCH * qubit + 1, y) for qubit in range(5))


def paulis_of(operator: Operator) -> dict[Site, str]:
    return {block_sites(y)[q]: "IXYZ"[part[q]] for y, part in operator.items() for q in part.pauli_indices()}


class Rounds(TileBuilder):
    """Collects one tile's rounds in time order, and follows the Pauli frame through them."""

    def __init__(self) -> None:
        super().__init__()
        self.frame: dict[tuple[Site, str], Terms] = defaultdict(frozenset)
        self._data: set[Site] = set()
        self._bases: dict[Site, str] = {}  # of the blocks made here: the Pauli that each site now holds as Z

    def check(self, terms: Terms) -> None:
        self.checks.append(self.name(terms))

    def hold(self, y: int) -> None:
        """A block that comes in with data."""
        self._data.update(block_sites(y))

    def create(self, y: int) -> None:
        self.hold(y)
        self._bases |= dict.fromkeys(block_sites(y), "Z")
        self.add(0, "PLUS", block_sites(y))

    def apply(self, operator: Operator, when: Terms) -> None:
        for site, pauli in paulis_of(operator).items():
            self._flip(site, pauli, when)

    def _flip(self, site: Site, pauli: str, when: Terms) -> None:
        for part in "XZ" if pauli == "Y" else pauli:
            self.frame[site, part] = self.named(self.frame[site, part] ^ when)

    def sign_of(self, operator: Operator) -> Terms:
        """What turns the parity of its sites' Paulis on the lattice into the operator's true value."""
        terms = ONE if sum(part.sign == -1 for part in operator.values()) % 2 else NOTHING
        for site, pauli in paulis_of(operator).items():
            for part in {"X", "Z"} - {pauli}:
                terms ^= self.frame[site, part]
        return terms

    def measure(self, number: int, operator: Operator, lines: Sequence[int] = ()) -> Terms:
        """A second line repeats the first, and every disagreement is a check."""
        return self._cat(number, operator, lines)[0]

    def _cat(
        self, number: int, operator: Operator, lines: Sequence[int], keep_root: bool = False
    ) -> tuple[Terms, Site]:
        """Returns the operator's value, and the node from which Z values are counted."""
        start, paulis = number * len(ROUND), paulis_of(operator)
        taps = {(x - 1, y) for x, y in paulis}
        columns = sorted({x for x, _ in taps})
        early = taps | {(x, y) for y in lines for x in range(columns[0], columns[-1] + 1)}
        heights = {column: [y for x, y in early if x == column] for column in columns}
        sites = early | {(x, y) for x, ys in heights.items() for y in range(min(ys), max(ys))}
        root = (columns[0], lines[0] if lines else heights[columns[0]][0])
        self.set_bases(start + TURN, paulis)
        self.ancillas(number, early, sites - early, root if keep_root else None)

        offsets, unseen, frontier = {root: NOTHING}, set(sites), [root]
        for x, y in frontier:
            for dx, dy in ((1, 0), (0, 1), (0, -1), (-1, 0)):
                joint, node = (x + dx, y + dy), (x + 2 * dx, y + 2 * dy)
                if joint in unseen:
                    unseen.remove(joint)
                    offset = offsets[x, y] ^ {(start + READ, joint)}
                    if node in offsets:
                        self.check(offset ^ offsets[node])
                    else:
                        offsets[node] = offset
                        frontier.append(node)
        parity = frozenset((start + READ, node) for node in offsets if node != root or not keep_root)
        value = self.named(parity ^ self.sign_of(operator))
        for (x, y), pauli in paulis.items():
            self._flip((x, y), pauli, offsets[x - 1, y])
        return value, root

    def ancillas(self, number: int, early: set[Site], late: set[Site], kept: Site | None = None) -> None:
        """Sites that are live for both pulses, and for the second only."""
        start, add, sites = number * len(ROUND), self.add, early | late
        self.pulses |= {start + ACROSS, start + DOWN}
        add(start + OPEN, "PLUS", sorted(early))
        add(start + EXTEND, "PLUS", sorted(late))
        add(start + READ, "MX", sorted(sites - {kept}))
        add(start + len(ROUND), "ZERO", sorted(sites))
        # An insulator that had flipped would spoil both passes alike, so each round prepares its own.
        for layer, live, dx, dy in ((OPEN, early, 1, 0), (EXTEND, sites, 0, 1)):
            beside = {(x + k * dx, y + k * dy) for x, y in (*live, *self._bases) for k in (1, -1)}
            add(start + layer, "ZERO", sorted(beside - live - self._data))

    def set_bases(self, layer: int, paulis: Mapping[Site, str]) -> None:
        for site, pauli in paulis.items():
            if (old := self._bases.get(site, "Z")) != pauli:
                self.add(layer, cliffords.then(cliffords.TO_Z[old], cliffords.TO_Z[pauli]), [site])
                self._bases[site] = pauli

    def read_out(self, number: int, sites: Iterable[Site]) -> Terms:
        """Measure these data sites in X with the round's ancillas. Returns the true parity."""
        layer, parity = number * len(ROUND) + READ, NOTHING
        for site in sites:
            self.add(layer, "MX", [site])
            self.add(layer - READ + len(ROUND), "ZERO", [site])
            self._bases.pop(site, None)
            parity ^= self.frame[site, "Z"] ^ {(layer, site)}
        return self.named(parity)

    def finish(self, name: str, ports: Sequence[str], last_layer: int) -> Tile:
        self.set_bases(last_layer, dict.fromkeys(self._bases, "Z"))
        return self.tile(name, ports)
