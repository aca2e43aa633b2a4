"""Plans for sweeps that hold any gate per row and any commuting links."""

from __future__ import annotations

import numpy as np

from ..arrays import ints
from ..program import gates
from ..program.classical import TRUE, Parity, Products, needed_variables
from ..program.gates import IDENTITY
from ..program.model import Program
from .plan import MOVE, READ, Flip, Plan
from .stages import Link, Stage, Stages


class Readiness:
    """The first sweep in which each classical value is known."""

    def __init__(self, products: Products) -> None:
        self._products = products
        self._known: dict[int, int] = {}

    def measured(self, variable: int, sweep: int) -> None:
        self._known[variable] = sweep + 1

    def __call__(self, parity: Parity) -> int:
        if not parity.variables:
            return 0
        for variable in needed_variables(parity, self._products, self._known.__contains__):
            self._known[variable] = max(map(self, self._products[variable]), default=0)
        return max(self._known[variable] for variable in parity.variables)


def plan_sweeps(program: Program) -> Plan:
    """Put every link in the earliest sweep that it can have, and each gate with its first link."""
    stages = Stages(program)
    ready = Readiness(program.interface.products)
    earliest: dict[Stage, int] = {}
    active: dict[Stage, set[int]] = {}
    links: list[tuple[int, Link]] = []

    def start(stage: Stage) -> int:
        if stage not in earliest:
            sweep = max(active[stage.previous]) + 1 if stage.previous else 0
            for _, when in stage.flips:
                sweep = max(sweep, ready(when))
            earliest[stage] = max(sweep, ready(stage.switch[0])) if stage.switch else sweep
            active[stage] = set()
        return earliest[stage]

    for event in stages.events:
        if isinstance(event, Stage):
            sweep = start(event)
            active[event].add(sweep)
            if event.kind == READ:
                ready.measured(event.variable, sweep)
        elif not event.cancelled:
            sweep = max(start(event.first), start(event.second), ready(event.when))
            active[event.first].add(sweep)
            active[event.second].add(sweep)
            links.append((sweep, event))

    steps: list[tuple[int, int, Stage | None]] = []
    for stage, sweeps in active.items():
        first = min(sweeps)
        steps += [(sweep, stage.wire, stage if sweep == first else None) for sweep in sweeps]
    steps.sort(key=lambda step: step[:2])
    links.sort(key=lambda link: link[0])
    count = steps[-1][0] + 1
    flips = [Flip(sweep, row, *flip) for sweep, row, stage in steps if stage for flip in stage.flips]
    for row, stage in stages.waiting.items():
        flips += [Flip(count, row, *flip) for flip in stage.flips if stage.kind != READ]
    return Plan(
        interface=program.interface,
        sweeps=count,
        steps=ints([(s, row, *((t.kind, t.variable) if t else (MOVE, 0))) for s, row, t in steps]),
        gates=np.array([stage.gate if stage else IDENTITY for _, _, stage in steps]),
        switches={i: stage.switch for i, (_, _, stage) in enumerate(steps) if stage and stage.switch},
        links=ints([(sweep, link.first.wire, link.second.wire) for sweep, link in links]).reshape(-1, 3),
        link_angles=gates.snapped(np.array([np.nan if link.is_cz else link.angle for _, link in links], float)),
        link_conditions={i: link.when for i, (_, link) in enumerate(links) if link.when != TRUE},
        flips=tuple(flips),
    )
