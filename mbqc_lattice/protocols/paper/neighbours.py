"""Rewrites a program so that its only two-qubit gate is a CZ between neighbouring rows."""

from __future__ import annotations

from dataclasses import replace

from ...program import gates
from ...program.model import CZ, GATE, MEASURE, PREPARE, ZZ, Program, Recorder
from ...program.two_czs import zz_from_two_czs
from ...support import limits


class NeighbourRouting:
    """`program` is on rows. `swaps` holds the number, among all its CZs, of each swap's first."""

    def __init__(self, source: Program) -> None:
        interface = source.interface
        self.swaps: set[int] = set()
        self._recorder = recorder = Recorder()
        self._rows = list(range(interface.wires))
        self._wires = list(range(interface.wires))
        self._live: set[int] = set()
        self._links = 0
        for kind, wire, other, gate, when in source:
            if kind == PREPARE:
                self._make_live(wire)
            elif kind == CZ:
                self._cz(*self._bring_together(wire, other))
            elif kind == ZZ:
                control, target = self._bring_together(min(wire, other), max(wire, other))
                for instruction in zz_from_two_czs(control, target, gate[0], when, fuse=False):
                    recorder.add(*instruction)
                self._links += 2
            else:
                recorder.add(kind, self._rows[wire], other, gate, when)
                if kind == MEASURE:
                    self._live.remove(wire)
        unused_variables = source.unused_variables()
        for wire in sorted(self._live - set(interface.outputs)):
            recorder.add(MEASURE, self._rows[wire], next(unused_variables))
        outputs = tuple(None if wire is None else self._rows[wire] for wire in interface.outputs)
        self.program = recorder.program(replace(interface, outputs=outputs))

    def _make_live(self, wire: int) -> None:
        if wire not in self._live:
            self._live.add(wire)
            self._recorder.add(PREPARE, self._rows[wire])

    def _cz(self, first: int, second: int) -> None:
        self._recorder.add(CZ, first, second)
        self._links += 1

    def _cx(self, control: int, target: int) -> None:
        self._recorder.add(GATE, target, 0, gates.H)
        self._cz(control, target)
        self._recorder.add(GATE, target, 0, gates.H)

    def _bring_together(self, first: int, second: int) -> tuple[int, int]:
        """Both qubits move, so that their swaps share sweeps."""
        rows, mover, waiter = self._rows, first, second
        while abs(rows[first] - rows[second]) > 1:
            self._swap(rows[mover] - (rows[mover] > rows[waiter]))
            mover, waiter = waiter, mover
        return rows[first], rows[second]

    def _swap(self, upper: int) -> None:
        limits.check_limit(len(self._recorder), limits.GATES, "operations after routing between neighbours")
        first, second = self._wires[upper : upper + 2]
        # A row with no qubit gets one early; it is in |0> when its wire is next prepared.
        self._make_live(first)
        self._make_live(second)
        self.swaps.add(self._links)
        self._cx(upper, upper + 1)
        self._cx(upper + 1, upper)
        self._cx(upper, upper + 1)
        self._wires[upper : upper + 2] = second, first
        self._rows[first], self._rows[second] = upper + 1, upper
