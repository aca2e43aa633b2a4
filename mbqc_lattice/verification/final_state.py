"""Checks the state of a schedule's output sites against stabilizers, such as those of a graph state.

The other checks show that those sites hold valid blocks. So an operator on them either breaks a block, or is a logical
operator, whose value the logical program of the layers gives.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import stim

from ..codes.stabilizer import on_logical_qubits, pauli_text
from ..program.model import Program
from ..program.references import with_references
from ..schedule.schedule import Schedule
from ..support.wording import counted
from .check import Check, rounded_up
from .edges import MOST_QUBITS, edge_differences
from .exact_states import SAME_STATE, expectations, pure_stabilizers


class SiteState(NamedTuple):
    """Operators on the output sites, in order, that must all be +1."""

    name: str
    stabilizers: Sequence[stim.PauliString]
    vertices: Sequence[str] = ()  # the names of the sites, if it is a graph state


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
    # With references, the operators must hold for every state of the open inputs.
    references = stim.PauliString(len(program.interface.inputs))
    closed = with_references(program) if program.interface.inputs else program
    found = expectations(closed, [operator + references for operator in logical if operator is not None])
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
            cause += " on the output sites"
            if edges := _edge_differences(schedule, closed, state):
                cause += f"; {edges}"
            return Check("state", "failed", cause, method + how)
        shortfall = max(shortfall, 1 - value)
    claim = f"with the frame applied, the {counted(sites, 'output site')} have each of the"
    claim += (
        f" {counted(len(logical), 'stabilizer')} of {state.name} at +1, to within {rounded_up(shortfall)} in the mean"
    )
    if program.interface.inputs:
        claim += ", over all states of the open inputs"
    return Check("state", "proved", claim, method + how)


def _edge_differences(schedule: Schedule, program: Program, state: SiteState) -> str | None:
    codes = schedule.output_codes
    if not 0 < len(state.vertices) <= MOST_QUBITS:
        return None
    if len(logical := pure_stabilizers(program) or []) != len(codes):
        return None
    encoder = sum((code.encoder for code in codes), stim.Tableau(0))
    lasts = [end - 1 for end in accumulate(code.n for code in codes)]
    ours = [encoder.z_output(qubit) for qubit in sorted(set(range(len(encoder))) - set(lasts))]
    for operator in logical:
        bare = stim.PauliString(len(encoder)) * operator.sign
        for qubit, last in enumerate(lasts):
            bare[last] = operator[qubit]
        ours.append(encoder(bare))
    return edge_differences(ours, state.stabilizers, state.vertices)
