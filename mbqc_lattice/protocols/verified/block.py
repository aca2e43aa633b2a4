"""One row of `verified`: five data sites round a ring of ancillas, and the rounds that measure them.

            .  .  0  .  .  3          0 to 4   the code's qubits
            .  j  n  j  .  y          n, j     the nodes and the joints of a cat state
            1  n  c  n  j  n          c        a further joint, which only the last round of a sequence has
            .  j  n  j  .  y          y        joins the arm's last node to qubit 3 or to qubit 4
            .  .  2  .  .  4

A round takes two pulses and measures one Pauli product. Each node takes the Z of the qubit beside it, after a local
gate. A joint tells whether its two nodes differ, so the joints of a closed ring must add up to 0. That sum is a flag.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import reduce
from operator import xor

import stim

from ...codes.catalogue import named_code
from ...machine.layers import HORIZONTAL, VERTICAL, Site
from ...schedule.builder import NOTHING, ONE, Terms, TileBuilder
from ...schedule.tile import Operation
from ...support import cliffords

CODE = named_code("five-qubit")
ROUND = ("local", "prepare", HORIZONTAL, "prepare", VERTICAL, "measure", "measure")
TURN, OPEN, ACROSS, EXTEND, DOWN, READ, READ_AT_ANGLE = range(len(ROUND))

DATA = ((0, -2), (-2, 0), (0, 2), (3, -2), (3, 2))
_NODES = ((0, -1), (-1, 0), (0, 1), (3, 0), (3, 0))
_ARM_START, _CHORD = (1, 0), (0, 0)
_ARM_ENDS = {3: (3, -1), 4: (3, 1)}
_EXITS = {0: ((0, -1),), 2: ((0, 1),), 3: ((1, 0), (0, -1)), 4: ((1, 0), (0, 1))}
# Each of these insulators touches both a qubit and a joint. A last round reads them, since no later one would tell.
_WATCHED = ((-1, 2), (1, 2))


def beside(sites: Iterable[Site]) -> set[Site]:
    return {(x + dx, y + dy) for x, y in sites for dx, dy in ((1, 0), (-1, 0), (0, 1), (0, -1))}


def exits_of(qubit: int, distance: int) -> list[Site]:
    """For each way by which a bridge may leave a qubit: its site at this distance."""
    return [(DATA[qubit][0] + distance * dx, DATA[qubit][1] + distance * dy) for dx, dy in _EXITS[qubit]]


_RING = {(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)}
_ANCILLAS = {*_RING, (2, 0), (3, 0), *_ARM_ENDS.values()}
WORKING = frozenset({*DATA, *_ANCILLAS, *_WATCHED})
SITES = frozenset({*WORKING, *beside(DATA), *beside(_ANCILLAS)})  # with the insulators
LEFT, TOP = (min(site[axis] for site in SITES) for axis in (0, 1))
WIDTH, HEIGHT = (1 + max(site[axis] for site in SITES) - low for axis, low in enumerate((LEFT, TOP)))


class RowBuilder(TileBuilder):
    """Collects a row's rounds in time order, and follows the Pauli frame through them."""

    def __init__(self, renewed: Iterable[Site] = ()) -> None:
        """The insulators beside the data are prepared only as the sweep starts, except for the `renewed` ones."""
        super().__init__()
        self.flags: list[Terms] = []
        self.frame: dict[tuple[int, str], Terms] = defaultdict(frozenset)  # by qubit, and X or Z
        self.rounds = 0
        self._renewed = set(renewed)
        self._used: set[Site] = set()  # by the last round, and not yet back in |0>
        self._bases = ["I"] * CODE.n  # for each qubit, the gate that takes the code's state to the lattice's

    def _layer(self, part: int) -> int:
        return self.rounds * len(ROUND) + part

    def _end_round(self) -> None:
        self.pulses |= {self._layer(ACROSS), self._layer(DOWN)}
        self.rounds += 1

    def start_in(self, paulis: str, first: stim.PauliString) -> None:
        """There is no data yet. Each qubit starts in the +1 state of its Pauli, which is |+> on the lattice.

        The `first` operator to be measured has another Pauli on each of its qubits, which is Z on the lattice.
        """
        self.add(OPEN, "PLUS", DATA)
        for qubit, pauli in enumerate(paulis):
            measured = "IXYZ"[first[qubit]]
            self._bases[qubit] = next(
                gate
                for gate in cliffords.tableaus()
                if cliffords.after(gate, pauli) == "+X" and (measured == "I" or cliffords.after(gate, measured) == "+Z")
            )

    def transversal(self, gate: str) -> None:
        """A gate on every qubit. It costs nothing, since it only changes what the next local layer does."""
        self._bases = [cliffords.then(cliffords.inverse(gate), basis) for basis in self._bases]
        old, self.frame = self.frame, defaultdict(frozenset)
        for (qubit, pauli), terms in old.items():
            self._flip(qubit, cliffords.after(gate, pauli)[1], terms)

    def apply(self, operator: stim.PauliString, when: Terms) -> None:
        """Into the frame."""
        for qubit in operator.pauli_indices():
            self._flip(qubit, "IXYZ"[operator[qubit]], when)

    def _flip(self, qubit: int, pauli: str, when: Terms) -> None:
        for part in "XZ" if pauli == "Y" else pauli:
            self.frame[qubit, part] = self.named(self.frame[qubit, part] ^ when)

    def expose(self, qubit: int, pauli: str) -> Terms:
        """Turn this Pauli of a qubit into its site's Z. Returns whether their values differ."""
        seen = cliffords.after(self._bases[qubit], pauli)
        if seen[1] != "Z":
            self.add(self._layer(TURN), cliffords.TO_Z[seen[1]], [DATA[qubit]])
            self._bases[qubit] = cliffords.then(self._bases[qubit], cliffords.TO_Z[seen[1]])
        return self._negates(qubit, pauli) ^ (ONE if seen[0] == "-" else NOTHING)

    def _negates(self, qubit: int, pauli: str) -> Terms:
        return reduce(xor, (self.frame[qubit, part] for part in "XZ" if part != pauli))

    def sign_of(self, operator: stim.PauliString) -> Terms:
        """Whether the frame anticommutes with it."""
        return reduce(xor, (self._negates(qubit, "IXYZ"[operator[qubit]]) for qubit in operator.pauli_indices()))

    def _open(self, live: set[Site]) -> None:
        """An insulator that had flipped would spoil round after round alike, so a cat's are prepared with it."""
        insulators = self._used | (beside(live) | self._renewed if self.rounds else set())
        self.add(self._layer(OPEN), "ZERO", sorted(insulators - live - set(DATA)))
        self.add(self._layer(OPEN), "PLUS", sorted(live))
        self._used = set(live)

    def measure(self, operator: stim.PauliString, is_last: bool = False) -> Terms:
        """It cannot be on both qubit 3 and qubit 4. A last round can tell where its ring broke."""
        value = self._cat(operator, is_last, None)
        self._end_round()
        return value

    def rotate(self, operator: stim.PauliString) -> None:
        """One node is kept. It holds the operator's value in X, and is measured at an angle. This is not protected."""
        root, layer = _NODES[operator.pauli_indices()[0]], self._layer(READ_AT_ANGLE)
        self.add_angle(layer, "MYZ", root, self.name(self._cat(operator, False, root)))
        self.apply(operator, frozenset({(layer, root)}))
        self._end_round()

    def _cat(self, operator: stim.PauliString, is_last: bool, kept: Site | None) -> Terms:
        paulis = {qubit: "IXYZ"[operator[qubit]] for qubit in operator.pauli_indices()}
        arm = next((qubit for qubit in paulis if qubit in _ARM_ENDS), None)
        nodes = {_NODES[qubit] for qubit in paulis} | ({_ARM_START} if arm or is_last else set())
        joints = {site for site in _ANCILLAS - nodes - {_CHORD} if len(beside([site]) & nodes) == 2}
        in_y = {_ARM_ENDS[arm], _NODES[arm]} if arm else set()
        read, value = self._layer(READ), ONE if operator.sign == -1 else NOTHING
        for qubit, pauli in paulis.items():
            value ^= self.expose(qubit, pauli)
        self._open(nodes | joints | in_y)
        neighbours = {joint: beside([joint]) & nodes for joint in joints}
        if is_last and {_NODES[0], _NODES[2]} <= nodes:
            self.add(self._layer(EXTEND), "PLUS", [_CHORD])
            self._used.add(_CHORD)
            neighbours[_CHORD] = {_NODES[0], _NODES[2]}
        self.add(read, "MX", sorted(self._used - in_y - {kept}))
        self.add(read, "MY", sorted(in_y))
        if is_last:
            self.add(read, "MZ", _WATCHED)
            self._used.update(_WATCHED)
            self.flags += (frozenset({(read, site)}) for site in _WATCHED)

        offsets = self._offsets(kept or min(nodes), neighbours)
        for qubit, pauli in paulis.items():
            self._flip(qubit, pauli, offsets[_NODES[qubit]])
        if arm:
            # A site that is measured in Y leaves a CZ between its neighbours, an S on each, and perhaps a Z on each.
            end = frozenset({(read, _ARM_ENDS[arm])})
            self._flip(arm, paulis[arm], end)
            self._bases[arm], value = cliffords.then(self._bases[arm], "S"), value ^ end
        return self.named(value ^ {(read, node) for node in nodes - {kept}})

    def _offsets(self, root: Site, joints: Mapping[Site, set[Site]]) -> dict[Site, Terms]:
        """Whether each node differs from the root. A joint that closes a loop gives a flag."""
        offsets, unused, reached = {root: NOTHING}, dict(sorted(joints.items())), [root]
        for node in reached:
            for joint in [joint for joint, ends in unused.items() if node in ends]:
                (other,), offset = unused.pop(joint) - {node}, offsets[node] ^ {(self._layer(READ), joint)}
                if other in offsets:
                    self.flags.append(offset ^ offsets[other])
                else:
                    offsets[other] = offset
                    reached.append(other)
        return offsets

    def lend(self, operator: stim.PauliString, qubit: int, byproduct: Terms) -> Terms:
        """A round in which a bridge from outside takes a CZ to one factor of the operator, and leaves a byproduct.

        Returns whether that factor's value differs from its site's. The first factor has the operator's sign.
        """
        pauli = "IXYZ"[operator[qubit]]
        difference = self.expose(qubit, pauli)
        self._open(set())
        self._flip(qubit, pauli, byproduct)
        self._end_round()
        return difference ^ (ONE if operator.sign == -1 and qubit == operator.pauli_indices()[0] else NOTHING)

    def finish(self, keeps_data: bool = True) -> None:
        """Put the data back into the code's basis, or clear it, and clear the ancillas.

        Other rows' pulses may follow, and a flipped insulator must not strike both before the decoder and after.
        """
        cleared = self._used | (beside(DATA) if keeps_data else set(DATA))
        for site, basis in zip(DATA, self._bases, strict=True):
            if keeps_data and basis != "I":
                self.add(self._layer(TURN), cliffords.inverse(basis), [site])
        self.add(self._layer(OPEN), "ZERO", sorted(cleared))

    def operations(self) -> tuple[Operation, ...]:
        """Those with an angle come last, so that the other outcomes have the same numbers with them as without."""
        return tuple(sorted(super().operations(), key=lambda operation: operation.angle is not None))
