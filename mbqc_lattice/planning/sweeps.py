"""Plans for sweeps that hold any gate per row and any commuting links.

A row's gate is three angles, Rz·Rx·Rz. If its links spread over several sweeps, the gate goes in the first, and
the row then moves on with no turn.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..program import gates
from ..program.classical import TRUE, Parity
from ..program.euler import euler_of
from ..program.formulas import OpenGate
from ..program.model import Program
from ..support.arrays import float_table, ints, run_starts
from ..support.progress import tracked
from .plan import ENTER, LEFT, MOVE, READ, RIGHT, Admit, Flip, Links, Plan, Steps
from .readiness import Readiness
from .stages import Link, Stage, Stages


def plan_sweeps(
    program: Program,
    admit: Admit | None = None,
    *,
    reads_take_gates: bool = False,
    late: bool = False,
    nodes: Mapping[int, str] | None = None,
) -> Plan:
    """Put every link in the earliest sweep that it can have, and each gate with its first link.

    If `late`, and room is not short, all but the readouts then wait as long as they can. So rows enter later.
    """
    stages = Stages(program, reads_take_gates=reads_take_gates, nodes=nodes)
    timeline = _Timeline(Readiness(program.interface.products))
    timeline.place(stages.events, admit)
    if late and not admit:
        timeline.postpone(stages.events)
    steps, flips = timeline.steps()
    places = ((name, stage.wire, timeline.first_sweep(stage)) for name, stage in stages.of_nodes.items())
    return Plan.of(program.interface, steps, timeline.links(), flips, stages.final_flips(), nodes=places)


class _Timeline:
    """The sweeps in which each stage is active. Stages are numbered as they come up, so in order along each wire."""

    def __init__(self, ready: Readiness) -> None:
        self._ready = ready
        self._numbers: dict[Stage, int] = {}
        self._earliest: list[int] = []  # by stage
        self._latest: list[int] = []
        self._alone: list[int] = []  # in pairs: a stage that needs a sweep whatever its links, and that sweep
        self._linked: list[int] = []  # in threes: a link's two stages, and its sweep
        self._links: list[Link] = []
        self._first_sweeps = ints([])  # by stage, once the steps are made

    def _number(self, stage: Stage) -> int:
        number = self._numbers.get(stage)
        if number is None:
            number = self._numbers[stage] = len(self._earliest)
            sweep = self._latest[self._numbers[stage.previous]] + 1 if stage.previous else 0
            if stage.flips or stage.switch:
                sweep = max(sweep, self._ready.for_stage(stage))
            self._earliest.append(sweep)
            self._latest.append(sweep)
        return number

    def place(self, events: list[Stage | Link], admit: Admit | None) -> None:
        earliest, latest = self._earliest, self._latest
        for event in tracked(events, len(events), "planning", "link") if admit else events:
            if isinstance(event, Stage):
                number = self._number(event)
                self._alone += (number, earliest[number])
                if event.kind == READ:
                    self._ready.measured(event.variable, earliest[number])
            elif event.is_cz or event.rotates:
                first, second = self._number(event.first), self._number(event.second)
                sweep = max(earliest[first], earliest[second], 0 if event.when is TRUE else self._ready(event.when))
                while admit and not admit(sweep, event.first.wire, event.second.wire, not event.is_cz):
                    sweep += 1
                if sweep > latest[first]:
                    latest[first] = sweep
                if sweep > latest[second]:
                    latest[second] = sweep
                self._linked += (first, second, sweep)
                self._links.append(event)

    def postpone(self, events: list[Stage | Link]) -> None:
        """Go back through the placed events, and move each up to the next stages of its wires."""
        deadlines = dict.fromkeys(self._numbers, max(self._latest))
        alone, linked = len(self._alone), len(self._linked)
        for event in reversed(events):
            stages: tuple[Stage, ...] = ()
            if isinstance(event, Stage):
                alone, stages = alone - 2, (event,)
                sweep = self._alone[alone + 1] = self._alone[alone + 1] if event.kind == READ else deadlines[event]
            elif event.is_cz or event.rotates:
                linked, stages = linked - 3, (event.first, event.second)
                sweep = self._linked[linked + 2] = min(deadlines[event.first], deadlines[event.second])
            for stage in stages:
                if stage.previous:
                    deadlines[stage.previous] = min(deadlines[stage.previous], sweep - 1)

    def steps(self) -> tuple[Steps, list[Flip]]:
        """A stage has a step in each sweep in which it is active. The first has its gate and its flips."""
        stages, linked = list(self._numbers), ints(self._linked).reshape(-1, 3)
        numbers, sweeps = np.concatenate((ints(self._alone).reshape(-1, 2), linked[:, ::2], linked[:, 1:])).T
        wires = ints([stage.wire for stage in stages])
        keys = wires[numbers] * (sweeps.max() + 1) + sweeps
        order = keys.argsort()
        order = order[run_starts(keys[order])]
        numbers, sweeps = numbers[order], sweeps[order]
        firsts = np.zeros(len(stages), np.int64)
        firsts[numbers[run_starts(numbers)]] = run_starts(numbers)
        self._first_sweeps = sweeps[firsts]

        kinds, variables, angles = np.full_like(sweeps, MOVE), np.zeros_like(sweeps), np.zeros((len(sweeps), 3))
        kinds[firsts], variables[firsts] = [stage.kind for stage in stages], [stage.variable for stage in stages]
        angles[firsts] = gates.euler_angles(float_table([stage.gate for stage in stages], 4))
        for number in (number for number, stage in enumerate(stages) if type(stage.gate) is OpenGate):
            angles[firsts[number]] = euler_of(stages[number].gate)
        # A row enters from the right, or is an open input on the left. It changes sides at every step.
        lines, is_first = np.arange(len(sweeps)), kinds == ENTER
        is_first[run_starts(wires[numbers])] = True
        beginnings = np.maximum.accumulate(lines * is_first)
        sides = (np.where(kinds[beginnings] == ENTER, RIGHT, LEFT) + lines - beginnings) % 2
        switches: dict[int, tuple[Parity, tuple[float, ...]]] = {}
        flips = []
        for number, stage in [(number, stage) for number, stage in enumerate(stages) if stage.switch or stage.flips]:
            flips += [Flip(int(sweeps[firsts[number]]), stage.wire, *flip) for flip in stage.flips]
            if stage.switch:
                switches[int(firsts[number])] = (stage.switch[0], euler_of(stage.switch[1]))
        return Steps(sweeps, wires[numbers], kinds, sides, variables, angles, switches), flips

    def first_sweep(self, stage: Stage) -> int:
        return int(self._first_sweeps[self._numbers[stage]])

    def links(self) -> Links:
        first, second, sweeps = ints(self._linked).reshape(-1, 3).T
        wires = ints([stage.wire for stage in self._numbers])
        angles = gates.snapped(np.array([np.nan if link.is_cz else link.angle for link in self._links], float))
        conditions = {line: link.when for line, link in enumerate(self._links) if link.when != TRUE}
        return Links(sweeps, wires[first], wires[second], angles, conditions)
