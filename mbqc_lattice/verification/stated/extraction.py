"""Turns a schedule that states its measurements into the logical program that it carries out.

Each sweep is split into parts, and each distinct part is proved to do the logical measurements that it lists.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import CheckError
from ...schedule.expand import expanded
from ...schedule.stored import StoredSchedule
from ...support.progress import tracked
from ..check import UndecidedError
from ..transcript import Extraction
from .causality import Causality
from .logic import StatedProgram
from .parts import Part, Splitter, on_its_own_lattice, other_parts
from .proof import Proved, prove


def extract_stated(schedule: StoredSchedule, with_stim: bool) -> Extraction:
    logic, splitter, causality = StatedProgram(schedule), Splitter(schedule), Causality(schedule)
    proofs: dict[tuple[object, ...], Proved] = {}
    totals = [0, 0, 0]
    undecided: list[UndecidedError] = []
    for index, sweep in enumerate(tracked(schedule.sweeps, len(schedule.sweeps), "checking")):
        with _in_sweep(index, undecided):
            if not undecided:
                logic.add(index, sweep)
        with _in_sweep(index, undecided):
            layers, parts = frozenset(schedule.pulse_layers(sweep) or {0}), list(splitter.parts(sweep))
            causality.add(index, sweep, parts)
            for part in (*parts, *other_parts(splitter, sweep, parts).values()):
                if (key := (layers, *part.key)) not in proofs:
                    proofs[key] = _prove_part(schedule, part, layers, with_stim)
                totals = [total + count for total, count in zip(totals, proofs[key], strict=True)]
    if undecided:
        raise undecided[0]
    flows, bonds, detectors = totals
    return logic.finish(flows, bonds, 0, detectors)


@contextmanager
def _in_sweep(index: int, undecided: list[UndecidedError]) -> Iterator[None]:
    """Errors get the sweep's number. What is undecided is put aside, so that it cannot hide a later failure."""
    try:
        yield
    except CheckError as error:
        error.sweep = index
        if not isinstance(error, UndecidedError):
            raise
        undecided.append(error)


def _prove_part(schedule: StoredSchedule, part: Part, layers: frozenset[int], with_stim: bool) -> Proved:
    """The part gets every pulse of the sweep, whichever tile asked for it, and at least one layer."""
    small = on_its_own_lattice(schedule, part)
    try:
        return prove(small, expanded(small, part.sweep, 0, layers), with_stim)
    except CheckError as error:
        x, y = error.site or (0, 0)
        error.site = (part.corner[0] + x, part.corner[1] + y)
        error.cause = re.sub(r"row (\d+)", lambda match: f"row {part.rows[int(match[1])]}", error.cause)
        raise
