"""The logical program that the sweeps are proved to carry out, as it is written down."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..errors import CheckError
from ..program import gates
from ..program.classical import TRUE, Parity
from ..program.gates import PAULIS
from ..program.model import CZ, GATE, MEASURE, Instruction, Interface, Loop, Program, Recorder
from ..program.storage import unmeasured_variable
from ..schedule.stored import StoredSchedule
from ..support.arrays import Ints, ints
from ..support.cliffords import TO_Z


class LogicalRotation(NamedTuple):
    sweep: int
    axis: Sequence[tuple[int, str]]  # rows, with their Paulis as the sweep starts
    angle: float
    has_condition: bool


@dataclass(frozen=True, eq=False)
class Extraction:
    program: Program  # its wires are rows
    origins: Ints  # per instruction: sweep, layer, site, and whether it is an angle's rotation
    flows: int
    bonds: int
    blocks_read: int
    detectors: int = 0
    tiles: int = field(default=0, kw_only=True)  # how many were proved, if the proof went tile by tile
    rotations: Sequence[LogicalRotation] = field(default=(), kw_only=True)  # if the Clifford gates are carried
    # By each variable of a gadget that has an angle: the instructions that it became. It is None unless each angle is
    # one gate on one row, and each measurement that is no part of a gate is a plain readout.
    angled: Mapping[int, range] | None = field(default_factory=dict, kw_only=True)


def _gate(row: int, name: str) -> Instruction:
    return GATE, row, 0, gates.cliffords()[name], TRUE


class Variables:
    """Checks that each variable is measured once, and before it is needed."""

    def __init__(self, interface: Interface) -> None:
        self._interface = interface
        self._measured: set[int] = set()

    def set(self, variable: int) -> None:
        if variable in self._measured or variable in self._interface.products:
            raise CheckError(f"variable {variable} is set twice")
        self._measured.add(variable)

    def require_known(self, parity: Parity) -> None:
        variable = unmeasured_variable(parity, self._interface, self._measured)
        if variable is not None:
            raise CheckError(f"variable {variable} is needed before a sweep has measured it")

    def check_ending(self, stored_rows: Collection[int]) -> None:
        for bit in self._interface.bits:
            self.require_known(bit)
        if stray := {*stored_rows} ^ ({*self._interface.outputs} - {None}):
            raise CheckError(f"the outputs and the rows stored at the end differ in row {stray.pop()}")


class Transcript(Recorder):
    """Instructions, each with the place in the schedule that it comes from."""

    def __init__(self, schedule: StoredSchedule) -> None:
        super().__init__()
        self._schedule = schedule
        self._origins: list[int] = []
        self.variables = Variables(schedule.interface)
        self._rotations: list[LogicalRotation] = []
        self._boundaries: list[int] = []  # the instruction with which each sweep begins, and then the final flips

    def begin_sweep(self) -> None:
        """Also called once after the last sweep."""
        if self._boundaries and (until := self._schedule.sweeps[len(self._boundaries) - 1].until):
            self.variables.require_known(until.when)
        self._boundaries.append(len(self))

    def mark(self, sweep: int, layer: int, site: int, is_angle: bool = False) -> None:
        """Say where the instructions since the last mark came from."""
        self._origins += (sweep, layer, site, is_angle) * (len(self) - len(self._origins) // 4)

    def rotate(
        self,
        axis: Sequence[tuple[int, str]],
        turns: Sequence[tuple[float, Parity]],
        negated_by: Parity | None,
        origin: tuple[int, int, int],
    ) -> None:
        """A rotation about a product of the rows' Paulis, by each of these angles on its condition.

        With more than two rows, CZs first take all the other Paulis off an X on the first row.
        """
        if self._schedule.merged is not None:
            self._rotations.append(LogicalRotation(origin[0], axis, turns[0][0], bool(negated_by or turns[1:])))
        (first, pauli), *others = axis
        if len(others) > 1:
            changes = [(first, "I" if pauli == "X" else "H" if pauli == "Z" else "H_XY")]
            changes, pauli = changes + [(row, TO_Z[name]) for row, name in others], "X"
            opening = [_gate(row, name) for row, name in changes if name != "I"]
            opening += [(CZ, first, row, gates.IDENTITY, TRUE) for row, _ in others]
        elif others:
            opening = [(GATE, row, 0, gates.turning_to_z(PAULIS[name]), TRUE) for row, name in axis if name != "Z"]
            pauli = "Z"
        else:
            opening = []
        if negated_by:
            opening.append((GATE, first, 0, PAULIS["X" if pauli == "Z" else "Z"], negated_by))
        for instruction in opening:
            self.add(*instruction)
        self.mark(*origin)
        for angle, when in turns:
            if len(others) == 1:
                self.add_zz(first, others[0][0], angle, when)
            else:
                self.add(GATE, first, 0, gates.rotation(PAULIS[pauli], angle or gates.AS_GOOD_AS_ZERO), when)
        self.mark(*origin, is_angle=True)
        for kind, row, other, gate, when in reversed(opening):
            self.add(kind, row, other, gates.inverse(gate) if kind == GATE else gate, when)
        self.mark(*origin)

    def add_cz(self, first: int, second: int, when: Parity) -> None:
        """Only rotations can have a condition, so such a CZ is a quarter turn about each Z, and one back about ZZ."""
        if when == TRUE:
            self.add(CZ, first, second)
            return
        self.add_zz(first, second, -0.5, when)
        for row in (first, second):
            self.add(GATE, row, 0, gates.rz(0.5), when)

    def measure(self, row: int, variable: int) -> None:
        self.variables.set(variable)
        self.add(MEASURE, row, variable)

    def finish(self, stored_rows: Collection[int], *counts: int, wires: int = 0) -> Extraction:
        """`wires` counts any that were needed besides the rows."""
        interface, source = self._schedule.interface, self._schedule.source
        self.variables.check_ending(stored_rows)
        program = self.program(replace(interface, wires=max(wires, interface.wires)), source.name, source.qubit_names)
        loops = [
            Loop(self._boundaries[run.start], self._boundaries[run.stop], condition)
            for run, condition in self._schedule.decoded_repeats
        ]
        program = replace(program, loops=tuple(loops))
        return Extraction(program, ints(self._origins).reshape(-1, 4), *counts, rotations=self._rotations)
