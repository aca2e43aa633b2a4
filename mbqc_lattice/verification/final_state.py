"""Checks the state of a schedule's output sites against stabilizers, such as those of a graph state.

The other checks show that those sites hold valid blocks. So an operator on them either breaks a block, or is a logical
operator, whose value the logical program of the layers gives.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import stim

from ..codes.stabilizer import on_logical_qubits, pauli_text
from ..program.model import Program
from ..schedule.schedule import Schedule
from ..support.wording import counted
from .check import Check, rounded_up
from .exact_states import SAME_STATE, expectations


class SiteState(NamedTuple):
    """Operators on the output sites, in order, that must all be +1."""

    name: str
    stabilizers: Sequence[stim.PauliString]


def output_sites(schedule: Schedule) -> int:
    return sum(code.n for code in schedule.output_codes)


def compare_with_state(schedule: Schedule, program: Program, state: SiteState) -> Check:
    """`program` is what the layers carry out."""
    sites, wanted = output_sites(schedule), len(state.stabilizers[0])
    if sites != wanted:
        cause = f"the schedule ends on {counted(sites, 'output site')}, but {state.name} is on {wanted:,}"
        return Check("state", "failed", cause, "counting")
    method = "each stabilizer as a logical operator of the blocks"
    logical = [on_logical_qubits(operator, schedule.output_codes) for operator in state.stabilizers]
    found = expectations(program, [operator for operator in logical if operator is not None])
    if found is None and all(operator is not None for operator in logical):
        cause = f"the output sites could not be compared with {state.name}"
        return Check("state", "undecided", cause, "the program is not Clifford, and is too large for state vectors")
    values, how = found or ([1.0] * len(logical), "")
    remaining = iter(values)
    # A state that is an approximation's error away from an eigenstate has a mean this close to 1.
    allowed, shortfall = SAME_STATE + 2 * min(schedule.approximation, 0.5) ** 2, SAME_STATE
    for number, (stabilizer, operator) in enumerate(zip(state.stabilizers, logical, strict=True), 1):
        if (value := 0.0 if operator is None else next(remaining)) < 1 - allowed:
            cause = f"stabilizer {number} of {state.name}, {pauli_text(stabilizer):.60}, has the mean {value:.6g}"
            return Check("state", "failed", f"{cause} on the output sites", method + how)
        shortfall = max(shortfall, 1 - value)
    claim = f"with the frame applied, the {counted(sites, 'output site')} have each of the"
    claim += (
        f" {counted(len(logical), 'stabilizer')} of {state.name} at +1, to within {rounded_up(shortfall)} in the mean"
    )
    return Check("state", "proved", claim, method + how)
