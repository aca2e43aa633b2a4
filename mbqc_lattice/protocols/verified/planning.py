"""Plans fault-tolerant sweeps. In each, every stored row is corrected, and may also be rotated, linked or read.

A Clifford gate takes no sweep. It is carried until a link or a readout needs it, and is then one of the code's own.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...planning import plan
from ...planning.readiness import Readiness
from ...planning.sweeps import plan_sweeps
from ...program.classical import TRUE, Parity
from ...program.model import ZZ, Program, Recorder
from ...program.two_czs import zz_from_two_czs
from ...routing.tile_editor import QUARTER_TURNS
from ...schedule.control import FrameFlip
from ...support import cliffords
from .gadgets import KEEP, LOWER, PREPARE, READ, UPPER
from .symmetries import symmetry_for

_AXES = "ZXZ"

# Offered a sweep and two rows: takes their link, or says that there is no room.
Admit = Callable[[int, int, int], bool]


class Turn(NamedTuple):
    axis: str
    angle: float
    switch: tuple[Parity, float] | None


@dataclass
class Step:
    """Frame flips, a logical gate, the gadget, rotations, and another logical gate."""

    kind: str
    flips: list[FrameFlip] = field(default_factory=list)
    opening: str = "I"
    turns: Sequence[Turn] = ()
    closing: str = "I"
    variable: int = 0
    partner: int = 0


class Plan(NamedTuple):
    sweeps: list[dict[int, Step]]  # by row
    final_flips: list[FrameFlip]

    @property
    def cost(self) -> tuple[int, int]:
        """Unprotected rotations count first, because one fault in any of them can be a logical error."""
        return sum(len(step.turns) for sweep in self.sweeps for step in sweep.values()), len(self.sweeps)


def plan_verified_sweeps(program: Program, admit: Admit) -> Plan:
    gates_and_links = plan_sweeps(_with_only_cz(program))
    planner = _Planner(Readiness(program.interface.products), program.interface.inputs)
    for all_flips, steps, links in gates_and_links.by_sweep():
        flips = defaultdict(list)
        for flip in all_flips:
            flips[flip.row].append(FrameFlip(*flip[1:]))
        for step in steps:
            planner.add(step, flips[step.row])
        for upper, lower in links:
            planner.link(upper, lower, admit)
    return planner.finish(list(map(FrameFlip._make, gates_and_links.final_flips)))


def _with_only_cz(program: Program) -> Program:
    recorder = Recorder()
    for instruction in program:
        kind, wire, other, (angle, *_), when = instruction
        control, target = sorted((wire, other))
        for part in zz_from_two_czs(control, target, angle, when, fuse=True) if kind == ZZ else [instruction]:
            recorder.add(*part)
    return recorder.program(program.interface)


@dataclass
class _Row:
    """The program's qubit is the block's, after the waiting flips and then the carried gate."""

    free: int = 0  # the first sweep with no step yet
    is_new: bool = True  # it is still to be prepared, which is done just in time
    carried: str = "I"
    flips: list[FrameFlip] = field(default_factory=list)


class _Planner:
    def __init__(self, ready: Readiness, inputs: Sequence[int]) -> None:
        self._ready = ready
        self._sweeps: dict[int, dict[int, Step]] = defaultdict(dict)
        self._rows = {row: _Row(is_new=False) for row in inputs}
        self._free_again: dict[int, int] = defaultdict(int)

    def add(self, step: plan.Step, flips: Sequence[FrameFlip]) -> None:
        if step.kind == plan.ENTER:
            self._rows[step.row] = _Row(self._free_again[step.row] + 1)
        self._flip(flips)
        if turns := self._turns(step):
            conditions = [turn.switch[0] for turn in turns if turn.switch]
            self._place(step.row, Step(KEEP, turns=turns), self._earliest(step.row, *conditions))
        if step.kind == plan.READ:
            read = Step(READ, opening=self._open_to_z(step.row), variable=step.variable)
            sweep = self._earliest(step.row)
            self._place(step.row, read, sweep)
            self._ready.measured(step.variable, sweep)
            self._free_again[step.row] = self._rows.pop(step.row).free

    def link(self, upper: int, lower: int, admit: Admit) -> None:
        sweep = max(self._earliest(upper), self._earliest(lower))
        while not admit(sweep, upper, lower):
            sweep += 1
        for row, kind, partner in ((upper, UPPER, lower), (lower, LOWER, upper)):
            self._place(row, Step(kind, opening=self._open_to_z(row), partner=partner), sweep)

    def _flip(self, flips: Sequence[FrameFlip]) -> None:
        for number, pauli, when in flips:
            row = self._rows[number]
            row.flips.append(FrameFlip(number, cliffords.before(row.carried, pauli)[1], when))

    def _turns(self, step: plan.Step) -> list[Turn]:
        """Carries the step's Clifford angles, and returns its other rotations as the block sees them."""
        row, turns = self._rows[step.row], []
        angles = list(zip(step.angles, step.switch[1] if step.switch else step.angles, strict=True))
        if step.kind == plan.READ:
            # A readout cannot see a rotation about Z, and a half turn about X leaves the axis where it is.
            angles = angles[:2] if any(angle % 1 for angle in angles[1]) else [(0.0, 0.0), angles[1]]
        for axis, (angle, other) in zip(_AXES, angles, strict=False):
            if angle == other and angle in QUARTER_TURNS:
                row.carried = cliffords.then(row.carried, cliffords.QUARTER_TURN_GATES[axis][QUARTER_TURNS[angle]])
            else:
                seen = cliffords.before(row.carried, axis)
                sign = -1 if seen[0] == "-" else 1
                switch = (step.switch[0], sign * other) if step.switch and angle != other else None
                turns.append(Turn(seen[1], sign * angle, switch))
        return turns

    def _open_to_z(self, number: int) -> str:
        """A gate with no renaming, after which the block's Z is the qubit's. What is still carried is diagonal."""
        row = self._rows[number]
        for rest in ("I", "S"):
            symmetry = symmetry_for(needed := cliffords.then(row.carried, cliffords.inverse(rest)))
            if not symmetry.renames:
                break
        pauli, row.carried = cliffords.then(needed, cliffords.inverse(symmetry.logical)), rest
        row.flips += [FrameFlip(number, pauli, TRUE)] if pauli != "I" else []
        return symmetry.logical

    def _earliest(self, number: int, *conditions: Parity) -> int:
        row = self._rows[number]
        return max(row.free, 0, *map(self._ready, (*conditions, *(flip.when for flip in row.flips))))

    def _place(self, number: int, step: Step, sweep: int) -> None:
        """A row that waits for this step is corrected meanwhile."""
        row = self._rows[number]
        if row.is_new:
            self._sweeps[sweep - 1][number], row.free, row.is_new = Step(PREPARE), sweep, False
        for waiting in range(row.free, sweep):
            self._sweeps[waiting][number] = Step(KEEP)
        self._sweeps[sweep][number], step.flips, row.flips, row.free = step, row.flips, [], sweep + 1

    def finish(self, final_flips: Sequence[FrameFlip]) -> Plan:
        """Each stored row ends in the last sweep, with the gate that it still carries."""
        self._flip(final_flips)
        end = max(
            [*(row.free + self._needs_a_step(number) for number, row in self._rows.items()), *self._free_again.values()]
        )
        flips: list[FrameFlip] = []
        for number, row in self._rows.items():
            waiting, row.flips = row.flips, []
            closing = symmetry_for(row.carried).logical
            if row.is_new and closing == "I":
                self._sweeps[end - 1][number] = Step(PREPARE)
            elif row.free < end:
                self._place(number, Step(KEEP), end - 1)
            self._sweeps[end - 1][number].closing = closing
            flips += (flip._replace(pauli=cliffords.after(closing, flip.pauli)[1]) for flip in waiting)
            if (pauli := cliffords.then(cliffords.inverse(closing), row.carried)) != "I":
                flips.append(FrameFlip(number, pauli, TRUE))
        return Plan([sweep for _, sweep in sorted(self._sweeps.items()) if sweep], flips)

    def _needs_a_step(self, number: int) -> bool:
        """A new block is |+>, and only a diagonal gate may follow a link in its sweep."""
        row = self._rows[number]
        closing = symmetry_for(row.carried).logical
        if row.is_new:
            return closing != "I"
        if not row.free:
            return True  # an open input that has had no step
        return self._sweeps[row.free - 1][number].kind != KEEP and cliffords.after(closing, "Z") != "+Z"
