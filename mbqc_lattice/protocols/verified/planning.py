"""Plans for fault-tolerant sweeps. Links are CZs that do not overlap, and rows enter and leave by Clifford steps."""

from __future__ import annotations

from collections import defaultdict

from ...planning.plan import ENTER, MOVE, READ, RIGHT, Plan, Step
from ...planning.sweeps import plan_sweeps
from ...program.model import ZZ, Program, Recorder
from ...program.two_czs import zz_from_two_czs

_NO_TURN = (0.0, 0.0, 0.0)


def clifford_part(step: Step) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The quarter turns that a step's three rotations begin with, and which of the rest do anything."""
    others = step.switch[1] if step.switch else step.angles
    pairs = list(zip(step.angles, others, strict=True))
    count = next((i for i, (angle, other) in enumerate(pairs) if angle != other or 2 * angle % 1), len(pairs))
    quarter_turns = tuple(int(2 * angle) % 4 for angle in step.angles[:count])
    return quarter_turns, tuple(turn for turn in range(count, len(pairs)) if any(pairs[turn]))


def _with_only_cz(program: Program) -> Program:
    recorder = Recorder()
    for instruction in program:
        kind, wire, other, (angle, *_), when = instruction
        control, target = sorted((wire, other))
        for part in zz_from_two_czs(control, target, angle, when, fuse=True) if kind == ZZ else [instruction]:
            recorder.add(*part)
    return recorder.program(program.interface)


def _before_readout(step: Step) -> Step:
    """Without the rotations about Z that a measurement of Z cannot see."""
    if step.switch:
        return step
    first, tilt, _ = step.angles
    return step._replace(angles=(first if tilt % 1 else 0.0, tilt, 0.0))


def plan_verified_sweeps(program: Program) -> Plan:
    spanned: dict[int, int] = defaultdict(int)  # by sweep: a bit for each row that a link reaches or passes

    def admit(sweep: int, upper: int, lower: int, has_angle: bool) -> bool:
        span = (1 << lower + 1) - (1 << upper)
        if spanned[sweep] & span:
            return False
        spanned[sweep] |= span
        return True

    plan = plan_sweeps(_with_only_cz(program), admit)
    # Sweep n becomes 2n + 1. Sweep 2n takes what must come before it, and is dropped if that is nothing.
    steps, links, flips = [], [], []
    sides: dict[int, int] = {}
    last_sweeps: dict[int, int] = {}

    def add(step: Step, sweep: int) -> None:
        side = RIGHT if step.kind == ENTER else sides[step.row]
        sides[step.row], last_sweeps[step.row] = 1 - side, sweep
        steps.append(step._replace(sweep=sweep, side=side))

    for number, sweep in enumerate(plan.sweeps):
        main = 2 * number + 1
        starts: dict[int, int] = {}
        for step in sweep.steps:
            if step.kind == ENTER:
                is_free = last_sweeps.get(step.row, -1) < main - 2
                add(Step(0, step.row, ENTER, RIGHT, ()), main - 1 - is_free)
                step = step._replace(kind=MOVE)
            elif step.kind == READ and clifford_part(step := _before_readout(step))[1]:
                add(step._replace(kind=MOVE), starts.setdefault(step.row, main - 1))
                step = step._replace(angles=_NO_TURN, switch=None)
            add(step, main)
        links += [link._replace(sweep=main) for link in sweep.links]
        flips += [flip._replace(sweep=starts.get(flip.row, main)) for flip in sweep.flips]
    return Plan.of(plan.interface, steps, links, flips, plan.final_flips)
