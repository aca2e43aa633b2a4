"""Plans for Joo and Feder's sweeps: one J(a) = H·Rz(a) per row, and CZs between neighbours.

All rows that move in a sweep move the same way, so a row can only hold for an even number of sweeps.
"""

from __future__ import annotations

import math

from ...planning.plan import ENTER, MOVE, READ, Flip, Plan, PlannedLink, Step
from ...planning.readiness import Readiness
from ...planning.stages import Link, Stage, Stages
from ...program import gates
from ...program.classical import TRUE, Parity
from ...program.euler import teleportations
from ...program.formulas import Formula
from ...program.gates import IDENTITY, Gate
from ...program.model import Program
from .neighbours import NeighbourRouting

_MOST_STEPS = 4


def _comparable(rest: float) -> float:
    return rest if isinstance(rest, Formula) else rest % 2


class _Planner:
    """Spreads each stage's gate over as many sweeps as it needs, so that two linked rows arrive together."""

    def __init__(self, program: Program) -> None:
        self.steps: list[Step] = []
        self.flips: list[Flip] = []
        self.ready = Readiness(program.interface.products)
        self.stages = stages = Stages(program, commute=False)
        self._last_sweep: dict[int, int] = {}
        self._carried: dict[int, Gate] = {}
        self._last_links: dict[frozenset[int], int] = {}  # by two rows: the sweep
        opened = [s for e in stages.events for s in ((e.first, e.second) if isinstance(e, Link) else (e,))]
        # A last Rz commutes with the CZ, and can wait for the next stage unless a bit flip comes first.
        self._may_leave_rest = {
            stage.previous for stage in opened if stage.kind != ENTER and all(p == "Z" for p, _ in stage.flips)
        }
        # After a qubit's last stage, a Z can go into the frame.
        self._may_leave_z = {stage.previous for stage in stages.waiting.values() if stage.kind != READ}

    def final_flips(self) -> list[tuple[int, str, Parity]]:
        ending = (stage.wire for stage in self._may_leave_z if stage)
        left = sorted(wire for wire in ending if gates.pauli_name(self._carried[wire]) == "Z")
        return [*self.stages.final_flips(), *((wire, "Z", TRUE) for wire in left)]

    def _options(self, stage: Stage, may_share: bool) -> list[tuple[list[float], list[float], float]]:
        """The shortest ways to do a stage: its angles, the switch's angles, and the rest.

        If it `may_share`, a gate that commutes with links takes no step, and its link joins the row's last sweep.
        """
        carried = self._carried.get(stage.wire, IDENTITY)
        choices = [stage.gate, stage.switch[1]] if stage.switch else [stage.gate]
        options = []
        for steps in range(0 if stage.kind == ENTER or may_share else 1, _MOST_STEPS + 1):
            ways = [way for gate in choices if (way := teleportations(gates.multiply(gate, carried), steps))]
            rests = {0.0 if stage.kind == READ else _comparable(rest) for _, rest in ways}
            may_wait = stage in self._may_leave_rest or (rests == {1.0} and stage in self._may_leave_z)
            if len(ways) == len(choices) and (rests == {0.0} or (len(rests) == 1 and may_wait)):
                options.append((ways[0][0], ways[-1][0], rests.pop()))
                if stage.kind == ENTER or len({len(angles) % 2 for angles, _, _ in options if angles}) == 2:
                    break
        return options

    def place(self, *stages: Stage) -> int:
        """End these stages in the same sweep, as early as they all can."""
        rows = frozenset(stage.wire for stage in stages)
        options = [self._options(stage, self._may_share(stage, rows)) for stage in stages]
        starts = [max(self._last_sweep.get(stage.wire, -1) + 1, self.ready.for_stage(stage)) for stage in stages]
        sweep = max(starts) - 1
        while True:
            chosen = [self._fitting(*parts, sweep) for parts in zip(stages, options, starts, strict=True)]
            if all(chosen):
                break
            sweep += 1
        for stage, fitting in zip(stages, chosen, strict=True):
            self._add(stage, sweep, *fitting[0])
        self._last_links[rows] = sweep
        return sweep

    def _may_share(self, stage: Stage, rows: frozenset[int]) -> bool:
        is_plain = len(rows) == 2 and stage.kind == MOVE and not (stage.flips or stage.switch)
        return is_plain and stage.previous is not None and self._last_links.get(rows) != self._last_sweep[stage.wire]

    def _fitting(
        self, stage: Stage, options: list[tuple[list[float], list[float], float]], start: int, sweep: int
    ) -> list[tuple[list[float], list[float], float]]:
        """The options that can end in this sweep: they start late enough, after holding for an even number of
        sweeps.
        """
        if stage.kind == ENTER:
            return [option for option in options if sweep - len(option[0]) >= start]
        if stage.previous is None:
            # An open input waits on whichever side it will leave.
            return [option for option in options if sweep - len(option[0]) + 1 >= start]
        held = [sweep - len(option[0]) - self._last_sweep[stage.wire] for option in options]
        fits = zip(options, held, strict=True)
        return [
            option
            for option, gap in fits
            if (gap % 2 == 0 if option[0] else gap == 0) and sweep - len(option[0]) + 1 >= start
        ]

    def _add(self, stage: Stage, last: int, angles: list[float], switched: list[float], rest: float) -> None:
        """Record a stage's steps, which end in the sweep `last`. The Rz that is left over waits for the next stage."""
        row, first = stage.wire, last - len(angles) + 1
        if stage.kind == ENTER:
            self.steps.append(Step(first - 1, row, ENTER, (first - 1) % 2, ()))
        self.flips += [Flip(first - (stage.kind == ENTER), row, *flip) for flip in stage.flips]
        for sweep, (angle, other) in enumerate(zip(angles, switched, strict=True), first):
            kind = READ if stage.kind == READ and sweep == last else MOVE
            switch = (stage.switch[0], (other,)) if stage.switch else None
            self.steps.append(Step(sweep, row, kind, sweep % 2, (angle,), stage.variable, switch))
        if stage.kind == READ:
            self.ready.measured(stage.variable, last)
        self._last_sweep[row], self._carried[row] = last, gates.rz(rest)


def plan_paper_sweeps(source: Program) -> Plan:
    routing = NeighbourRouting(source)
    planner = _Planner(routing.program)
    links: list[PlannedLink] = []
    swaps = []
    for event in planner.stages.events:
        if isinstance(event, Stage):
            planner.place(event)
            continue
        sweep = planner.place(event.first, event.second)
        if len(links) in routing.swaps:
            swaps.append((sweep, event.first.wire))
        links.append(PlannedLink(sweep, event.first.wire, event.second.wire, math.nan, TRUE))
    final_flips = planner.final_flips()
    return Plan.of(routing.program.interface, planner.steps, links, planner.flips, final_flips, tuple(swaps))
