"""Pauli products whose signs depend on outcomes. Each is a few bit masks, so a whole layer acts at once."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, reduce
from typing import NamedTuple

import numpy as np
import stim

from ..support import cliffords
from ..support.arrays import Ints
from ..support.gf2 import members


class Tracked(NamedTuple):
    """i^phase · X^x · Z^z, times -1 for each of the `outcomes` that is 1."""

    x: int = 0
    z: int = 0
    phase: int = 0
    outcomes: int = 0

    def times(self, other: Tracked) -> Tracked:
        phase = self.phase + other.phase + 2 * (self.z & other.x).bit_count()
        return Tracked(self.x ^ other.x, self.z ^ other.z, phase % 4, self.outcomes ^ other.outcomes)

    @property
    def weight(self) -> int:
        return (self.x | self.z).bit_count()

    @property
    def is_negative(self) -> bool:
        return (self.phase - (self.x & self.z).bit_count()) % 4 == 2

    def given(self, outcomes: int) -> Tracked:
        """With the sign that it has if just these outcomes are 1."""
        return Tracked(self.x, self.z, (self.phase + 2 * (self.outcomes & outcomes).bit_count()) % 4)

    def after_gate(self, name: str, sites: int) -> Tracked:
        x, z = self.x & sites, self.z & sites
        if not (x or z):
            return self
        of_x, of_z = _images(name)
        phase = self.phase + of_x.phase * x.bit_count() + of_z.phase * z.bit_count()
        phase += 2 * of_x.z * of_z.x * (x & z).bit_count()
        new_x, new_z = x * of_x.x ^ z * of_z.x, x * of_x.z ^ z * of_z.z
        return Tracked(self.x ^ x ^ new_x, self.z ^ z ^ new_z, phase % 4, self.outcomes)

    def after_czs(self, firsts: int, step: int) -> Tracked:
        """Between each of these sites and the one whose number is `step` higher."""
        near, far = self.x & firsts, self.x >> step & firsts
        if not (near or far):
            return self
        phase = self.phase + 2 * (near & far).bit_count()
        return Tracked(self.x, self.z ^ near << step ^ far, phase % 4, self.outcomes)

    def moved(self, old: int, new: int) -> Tracked:
        """To a place where it has no Pauli yet."""
        both = 1 << old | 1 << new
        return self._replace(x=self.x ^ both * (self.x >> old & 1), z=self.z ^ both * (self.z >> old & 1))

    def on(self, places: Ints) -> stim.PauliString:
        """With these places as its qubits."""
        return stim.PauliString.from_numpy(
            xs=bits_at(self.x, places), zs=bits_at(self.z, places), sign=-1 if self.is_negative else 1
        )


@cache
def _images(name: str) -> tuple[Tracked, Tracked]:
    """Of X and of Z, on one site."""

    def tracked(text: str) -> Tracked:
        return Tracked(int(text[1] != "Z"), int(text[1] != "X"), 2 * (text[0] == "-") + (text[1] == "Y"))

    return tracked(cliffords.after(name, "X")), tracked(cliffords.after(name, "Z"))


def product_of(factors: Iterable[Tracked]) -> Tracked:
    return reduce(Tracked.times, factors, Tracked())


def mask_of(places: Iterable[int]) -> int:
    listed = np.fromiter(places, np.int64)
    bits = np.zeros(listed.max(initial=0) + 1, bool)
    bits[listed] = True
    return mask_from(bits)


def mask_from(bits: np.ndarray) -> int:
    return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")


def _unpacked(mask: int, size: int) -> np.ndarray:
    data = mask.to_bytes(max(size, mask.bit_length()) // 8 + 1, "little")
    return np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little").view(bool)


def bits_at(mask: int, places: Ints) -> np.ndarray:
    return _unpacked(mask, int(places.max(initial=0)))[places]


def places_in(mask: int) -> list[int]:
    """Like `members`, but quick for a long mask with many of them."""
    return list(members(mask)) if mask.bit_count() < 8 else np.flatnonzero(_unpacked(mask, 0)).tolist()


class Echelon:
    """Products of some stabilizers, in which no two end on the same Pauli. An X comes after every Z."""

    def __init__(self, stabilizers: Iterable[Tracked] = ()) -> None:
        self.by_x: dict[int, Tracked] = {}  # by the length of its X mask
        self.by_z: dict[int, Tracked] = {}  # those with no X
        for stabilizer in stabilizers:
            self.add(stabilizer)

    def remainder(self, operator: Tracked) -> Tracked:
        while operator.x and (pivot := self.by_x.get(operator.x.bit_length())):
            operator = operator.times(pivot)
        while not operator.x and operator.z and (pivot := self.by_z.get(operator.z.bit_length())):
            operator = operator.times(pivot)
        return operator

    def add(self, stabilizer: Tracked) -> Tracked:
        """Returns what is left of it. If that has no Pauli, it was a product of the others."""
        rest = self.remainder(stabilizer)
        if rest.x:
            self.by_x[rest.x.bit_length()] = rest
        elif rest.z:
            self.by_z[rest.z.bit_length()] = rest
        return rest


def split_by_reading(operators: Iterable[Tracked], read: int) -> tuple[dict[int, Tracked], list[Tracked]]:
    """Products of the operators: those that reading these places in Z destroys, and those that it leaves.

    Each of the first kind has an X on a place that no other ends on, and is listed by that place's number plus 1.
    """
    pivots: dict[int, Tracked] = {}
    kept = []
    for operator in operators:
        while (length := (operator.x & read).bit_length()) in pivots:
            operator = operator.times(pivots[length])
        if length:
            pivots[length] = operator
        else:
            kept.append(operator)
    return pivots, kept


def frame_for(operators: Iterable[Tracked]) -> tuple[dict[int, int], dict[int, int]]:
    """By place, the outcomes whose parity gives an X, and those that give a Z, so that no sign depends on outcomes."""
    echelon = Echelon(operators)
    xs: dict[int, int] = {}
    zs: dict[int, int] = {}
    with_x = with_z = 0
    for length, operator in sorted(echelon.by_z.items()):
        if parity := operator.outcomes ^ _sum_at(operator.z & with_x, xs):
            xs[length - 1], with_x = parity, with_x | 1 << length - 1
    for length, operator in sorted(echelon.by_x.items()):
        if parity := operator.outcomes ^ _sum_at(operator.z & with_x, xs) ^ _sum_at(operator.x & with_z, zs):
            zs[length - 1], with_z = parity, with_z | 1 << length - 1
    return xs, zs


def _sum_at(places: int, parities: Mapping[int, int]) -> int:
    total = 0
    for place in places_in(places):
        total ^= parities[place]
    return total


class GraphWithGates(NamedTuple):
    edges: list[tuple[int, int]]
    gates: dict[int, list[str]]  # by place: some of Z, S and H, in the order that they act on the graph state


def graph_with_gates(stabilizers: Sequence[Tracked], places: int) -> GraphWithGates:
    """With as few Hadamards as can be, and those on the last places that can have them."""
    turned = places ^ mask_of(_by_first_x(stabilizers))
    pivots = _by_first_x([stabilizer.after_gate("H", turned) for stabilizer in stabilizers])
    graph = GraphWithGates([], {})
    for place in sorted(pivots, reverse=True):
        bit = 1 << place
        own = pivots[place] = product_of((pivots[place], *map(pivots.__getitem__, places_in(pivots[place].x ^ bit))))
        graph.edges.extend((other, place) for other in places_in(own.z & bit - 1))
        flags = {"Z": own.is_negative, "S": own.z & bit, "H": turned & bit}
        if gates := [gate for gate, is_there in flags.items() if is_there]:
            graph.gates[place] = gates
    graph.edges.sort()
    return graph


def natural_graph(stabilizers: Sequence[stim.PauliString]) -> tuple[set[tuple[int, int]], dict[int, str]]:
    """The edges, and by qubit the gate that follows them. Unlike `from_stabilizers`, it has the fewest Hadamards."""
    operators = []
    for stabilizer in stabilizers:
        x, z = map(mask_from, stabilizer.to_numpy())
        operators.append(Tracked(x, z, ((x & z).bit_count() + 2 * (stabilizer.sign == -1)) % 4))
    edges, gates = graph_with_gates(operators, (1 << len(operators)) - 1)
    return set(edges), {qubit: reduce(cliffords.then, names) for qubit, names in gates.items()}


def _by_first_x(stabilizers: Iterable[Tracked]) -> dict[int, Tracked]:
    pivots: dict[int, Tracked] = {}
    for stabilizer in stabilizers:
        while stabilizer.x:
            first = (stabilizer.x & -stabilizer.x).bit_length() - 1
            if first not in pivots:
                pivots[first] = stabilizer
                break
            stabilizer = stabilizer.times(pivots[first])
    return pivots
