"""A rotation about Z commutes with every link, so a row's last one can wait and join the first of its next gate.

For unencoded qubits that saves a gate and often a whole layer, in which all the other qubits would idle.
"""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from ..planning.plan import ENTER, READ, Plan
from ..program import gates
from ..support.arrays import Floats
from .tile_editor import QUARTER_TURNS


def with_z_turns_deferred(plan: Plan, angles: Floats) -> Floats:
    """`angles` has a line for each step: its rotations about Z, X and Z, in half turns."""
    steps, lines, found = plan.steps, np.lexsort((plan.steps.sweeps, plan.steps.rows)).tolist(), angles.tolist()
    sweeps, rows, kinds = steps.sweeps.tolist(), steps.rows.tolist(), steps.kinds.tolist()
    flipped = {(flip.sweep, flip.row) for flip in plan.flips}
    for line, later in pairwise(lines):
        is_same_qubit = rows[line] == rows[later] and kinds[line] != READ and kinds[later] != ENTER
        has_condition = line in steps.switches or later in steps.switches or (sweeps[later], rows[later]) in flipped
        if not is_same_qubit or has_condition:
            continue
        first, middle, last = found[line]
        if middle == 0:
            found[line], waiting = [0.0, 0.0, 0.0], first + last
        elif all(angle in QUARTER_TURNS for angle in found[line]):
            continue  # a Clifford gate is one operation as it is
        else:
            found[line], waiting = [first, middle, 0.0], last
        found[later][0] = gates.snapped(np.array(math.remainder(found[later][0] + waiting, 2))).item()
    return np.array(found)
