"""A code with one logical qubit, as a graph with a hub."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import stim

from .stabilizer import StabilizerCode, pauli_text


@dataclass(frozen=True)
class GraphCode:
    """Enc|x> = (Z on the hub's neighbours)^x |graph state>."""

    name: str
    n: int
    edges: tuple[tuple[int, int], ...]
    spokes: tuple[int, ...]  # the hub's neighbours

    def _generator(self, vertex: int) -> stim.PauliString:
        generator = stim.PauliString(self.n)
        generator[vertex] = "X"
        for first, second in self.edges:
            if vertex in (first, second):
                generator[first + second - vertex] = "Z"
        return generator

    @cached_property
    def code(self) -> StabilizerCode:
        stabilizers = [self._generator(vertex) for vertex in range(self.n) if vertex not in self.spokes]
        stabilizers += [self._generator(a) * self._generator(b) for a, b in pairwise(self.spokes)]
        logical_x = "".join("Z" if vertex in self.spokes else "I" for vertex in range(self.n))
        logical_z = pauli_text(self._generator(self.spokes[0]))
        return StabilizerCode(self.name, tuple(map(pauli_text, stabilizers)), (logical_x,), (logical_z,))


PENTAGON = GraphCode("five-qubit", 5, ((0, 1), (1, 2), (2, 3), (3, 4), (0, 4)), (0, 1, 2, 3, 4))
