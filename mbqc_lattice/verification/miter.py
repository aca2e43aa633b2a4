"""Proves two programs equal by cancelling one against the inverse of the other, gate by gate.

Every life of a wire, from PREPARE to its end, is its own strand, and variables are free booleans.
For each value of the variables both programs are then unitaries on the strands. If those agree, up to
diagonal gates on strands that end measured, the programs agree on every branch.
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

from ..program import gates
from ..program.gates import IDENTITY, Gate

# Smaller remainders are dropped as rounding, and added to the reported bound.
TOLERANCE = 1e-11

# An XOR of variables, with no constant. The empty one stands for "always".
Condition = frozenset[Hashable]
ALWAYS: Condition = frozenset()
Letter = tuple[Condition, Gate]


@dataclass(slots=True, eq=False)
class Run:
    """The single-qubit gates between two sets of links: conditional letters, then one fixed gate."""

    gate: Gate = IDENTITY
    letters: list[Letter] = field(default_factory=list)
    # The links that come just before the run and are not cancelled yet, and the run before those.
    links: dict[tuple[Run, Condition], float] = field(default_factory=dict)
    previous: Run | None = None
    strand: Hashable = None

    def commutes_with_links(self) -> bool:
        if not (gates.is_diagonal(self.gate, TOLERANCE) or gates.is_antidiagonal(self.gate, TOLERANCE)):
            return False
        return all(gates.is_diagonal(gate, TOLERANCE) for _, gate in self.letters)


def _commute_up_to_phase(first: Gate, second: Gate) -> bool:
    commutator = gates.multiply(gates.inverse(first), gates.moved_before(first, second))
    return gates.is_identity(commutator, TOLERANCE)


class Miter:
    """The inverse of one program followed by the other. If they are equal, everything that is added cancels."""

    def __init__(self) -> None:
        self.runs: dict[Hashable, Run] = {}
        self.error = 0.0

    def run(self, strand: Hashable) -> Run:
        run = self.runs.get(strand)
        if run is None:
            run = self.runs[strand] = Run(strand=strand)
        return run

    def gate(self, strand: Hashable, gate: Gate, when: Condition = ALWAYS) -> None:
        run = self.run(strand)
        if when:
            self._insert(run.letters, len(run.letters), (when, gates.moved_before(gate, run.gate)))
        else:
            run.gate = gates.multiply(gate, run.gate)

    def _insert(self, letters: list[Letter], position: int, letter: Letter) -> None:
        """Merge the letter with an earlier one of the same condition, if it can be moved that far."""
        when, gate = letter
        if gates.is_identity(gate, TOLERANCE):
            self.error += math.hypot(*gate[1:])
            return
        for index in reversed(range(position)):
            other_when, other = letters[index]
            if other_when == when:
                del letters[index]
                self._insert(letters, index, (when, gates.multiply(gate, other)))
                return
            if not _commute_up_to_phase(gate, other):
                break
        letters.insert(position, letter)

    def zz(self, first: Hashable, second: Hashable, angle: float, when: Condition = ALWAYS) -> bool:
        """Add a link. Returns whether it met an earlier link, or was too small to matter."""
        if abs(angle) < TOLERANCE:
            self.error += abs(angle) * math.pi / 2
            return True
        a, b = self._reach(first), self._reach(second)
        flipped = gates.is_antidiagonal(a.gate, TOLERANCE) != gates.is_antidiagonal(b.gate, TOLERANCE)
        met = (b, when) in a.links
        total = a.links.pop((b, when), 0.0) + (-angle if flipped else angle)
        b.links.pop((a, when), None)
        turns = round(total)
        if turns % 2:
            # A half turn of ZZ is a Z on each strand.
            self.gate(first, gates.Z, when)
            self.gate(second, gates.Z, when)
        if abs(total - turns) >= TOLERANCE:
            a.links[b, when] = b.links[a, when] = total - turns
            return met
        self.error += abs(total - turns) * math.pi / 2
        for run in (a, b):
            if not run.links:
                self._join_previous(run)
        return True

    def _reach(self, strand: Hashable) -> Run:
        """The run whose links a new link joins: the latest if it commutes, or else a new one."""
        run = self.run(strand)
        if not (run.previous and run.commutes_with_links()):
            run = self.runs[strand] = Run(previous=run, strand=strand)
            return run
        w, x, y, z = run.gate
        level, tilted = math.hypot(w, z), math.hypot(x, y)
        self.error += min(level, tilted)
        run.gate = (w / level, 0.0, 0.0, z / level) if level > tilted else (0.0, x / tilted, y / tilted, 0.0)
        return run

    def _join_previous(self, run: Run) -> None:
        if run.previous:
            self.runs[run.strand] = run.previous
            for when, gate in run.letters:
                self.gate(run.strand, gate, when)
            self.gate(run.strand, run.gate)

    def is_cancelled(self, strand: Hashable, measured: bool) -> bool:
        run = self.run(strand)
        leftovers = [run.gate, *(gate for _, gate in run.letters)]
        harmless = gates.is_diagonal if measured else gates.is_identity
        if run.previous or not all(harmless(gate, 10 * TOLERANCE) for gate in leftovers):
            return False
        self.error += sum(math.hypot(*gate[1 : 3 if measured else 4]) for gate in leftovers)
        return True
