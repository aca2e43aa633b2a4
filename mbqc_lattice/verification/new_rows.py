"""Finds the rows that a sweep makes from its preparations, where no site is named for them to enter at.

Take every preparation to be |+>. Each flow arrives there as Xs, which are +1, and as Zs, which flip some of them. CNOTs
among the preparations leave their state alone, and can gather all those flips onto as few of them as their span has
dimensions. Those few are the new rows, in |+>. If there are more of them than rows, some outcome is left uncorrected.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from ..errors import CheckError
from ..machine.state import Machine
from ..schedule.sweep import Sweep
from ..support.gf2 import Span, members
from .arrivals import Arrivals
from .blocks import flow_failure
from .claims import LOGICAL_X, LOGICAL_Z, RESULT, ROTATION, Claims
from .flows import PreparedParts

# The Zs come first, so that a graph state's rows are its vertices.
_ORDER = (LOGICAL_Z, RESULT, LOGICAL_X, ROTATION)


class _Wires:
    """Each has a Z that flips some preparations. Its X is any product of theirs that anticommutes with that alone."""

    def __init__(self, most: int) -> None:
        self.count, self._most = 0, most
        self._span = Span()  # of the flips, above a bit for each wire that they are the sum of
        self._flipping: dict[int, int] = defaultdict(int)  # by preparation: the wires that flip it

    def zs_of(self, flips: int) -> int | None:
        rest = self._span.remainder(flips << self._most)
        return None if rest >> self._most else rest

    def xs_of(self, prepared: int) -> int:
        wires = 0
        for preparation in members(prepared):
            wires ^= self._flipping[preparation]
        return wires

    def add(self, flips: int) -> None:
        self._span.add(flips << self._most | 1 << self.count)
        for preparation in members(flips):
            self._flipping[preparation] |= 1 << self.count
        self.count += 1


def read_on_new_rows(
    sweep: Sweep, claims: Claims, parts: Sequence[PreparedParts], machine: Machine, arrivals: Arrivals
) -> None:
    """Adds each flow's Paulis on those rows to the arrivals."""
    flows, rows = claims.flows, [owner for owner, step in enumerate(sweep.steps) if step.tile.comes_from_preparations]
    xs, flips, preparations = _as_masks(parts, arrivals)
    wires, owners, unused = _Wires(len(rows)), dict[int, int](), dict.fromkeys(rows)
    for number in sorted(flips, key=lambda number: (*_ORDER, flows[number].kind).index(flows[number].kind)):
        if wires.zs_of(flips[number]) is None or flows[number].kind not in _ORDER:
            if wires.count == len(rows) or flows[number].kind not in _ORDER:
                raise flow_failure(
                    flows[number], sweep, machine, "comes out random: an outcome that it needs is left out"
                )
            if flows[number].kind in _ORDER[:2] and flows[number].owner in unused:
                owners[wires.count] = flows[number].owner
                del unused[flows[number].owner]
            wires.add(flips[number])
    # A result that is certain, or follows from others, flips nothing. It is the X of a wire that nothing else uses.
    flipped, results = (1 << wires.count) - 1, Span()
    for number in (number for number, flow in enumerate(flows) if flow.kind == RESULT):
        on_old_rows = sum(" XZY".index(pauli) << 2 * owner for owner, pauli in arrivals.paulis.get(number, {}).items())
        on_wires = (on_old_rows << len(rows) | (wires.zs_of(flips[number]) or 0)) << len(rows) | wires.xs_of(xs[number])
        results.add(on_wires << preparations | xs[number])
    certain = [preparation for preparation in sorted(results.rows) if preparation < preparations]
    if wires.count + len(certain) != len(rows):
        raise CheckError("the outputs and the results of the sweep are not independent, or an outcome is left out")
    for preparation in certain:
        wires.add(1 << preparation)
    owners |= zip((wire for wire in range(len(rows)) if wire not in owners), unused, strict=True)

    for number in {*xs, *flips}:
        x, z = wires.xs_of(xs[number]), wires.zs_of(flips[number]) or 0
        # To a detector, a wire that no rotation and no output reaches is a preparation like any other.
        x &= x if flows[number].kind in _ORDER else flipped
        arrivals.phases[number] -= (x & z).bit_count()  # X·Z is -i·Y
        for wire in members(x | z):
            arrivals.paulis[number][owners[wire]] = " XZY"[(x >> wire & 1) + 2 * (z >> wire & 1)]


def _as_masks(parts: Sequence[PreparedParts], arrivals: Arrivals) -> tuple[dict[int, int], dict[int, int], int]:
    """By flow: the preparations whose stabilizer it has, and those that it flips. With how many there are."""
    numbers: dict[tuple[int, int], int] = {}
    xs: dict[int, int] = defaultdict(int)
    flips: dict[int, int] = defaultdict(int)
    for layer, *columns in reversed(parts):
        for flow, site, code, is_plus in zip(*(column.tolist() for column in columns), strict=True):
            bit = 1 << numbers.setdefault((layer, site), len(numbers))
            stabilizer, flip = (1, 2) if is_plus else (2, 1)
            if code & stabilizer:
                xs[flow] |= bit
            if code & flip:
                flips[flow] |= bit
            if code == 3 and not is_plus:
                arrivals.phases[flow] += 2  # a Hadamard turns X·Z into Z·X
    return xs, flips, len(numbers)
