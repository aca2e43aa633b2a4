"""Proves that the layers of one part of a sweep do what the sweep states: its rows enter, are measured, and stay.

The statement is a small circuit on logical qubits, and its flows fix it completely. Each of those, each detector and
each check of a row that goes out is followed back through the layers. It must arrive as exactly the stated operator.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import stim

from ...errors import CheckError
from ...schedule.stored import StoredSchedule
from ...schedule.sweep import Sweep, record_order
from ...support.arrays import ints
from ..arrivals import Arrivals, read_arrivals
from ..blocks import flow_failure
from ..claims import END, LOGICAL, ROTATION, ClaimList, Claims, Flow
from ..flows import Propagation
from ..legality import LayerChecker
from ..stim_check import confirm_flows
from .logical_flows import logical_flows, rotated_step, start_of


class Proved(NamedTuple):
    flows: int
    bonds: int
    detectors: int


def prove(schedule: StoredSchedule, sweep: Sweep, with_stim: bool) -> Proved:
    """`schedule` has the part as its only sweep, on a lattice where nothing else is stored."""
    if sweep.until and sweep.until.passed is not None and any(step.tile.checks for step in sweep.steps):
        _check_attempt(sweep)
    lattice = LayerChecker(schedule)
    lattice.hold_all(sweep)
    bonds = lattice.run(sweep)
    logical = logical_flows(sweep)
    claims = _claims(sweep, logical)
    inputs = Propagation(sweep, claims, lattice.machine)
    inputs.run(bonds)
    if with_stim:
        confirm_flows(sweep, bonds, claims, inputs)
    arrivals = read_arrivals(sweep, claims, inputs, lattice.machine, by_table=False)
    if wrong := _first_wrong_arrival(sweep, logical, arrivals):
        raise flow_failure(claims.flows[wrong[0]], sweep, lattice.machine, wrong[1])
    return Proved(len(claims.flows), sum(len(ends) for ends, _ in bonds.values()), len(sweep.detectors.signals))


def _check_attempt(sweep: Sweep) -> None:
    """For a row that enters again until its checks pass."""
    checks = ints([signal for signal, _ in sweep.checks])
    if not len(checks) or not np.isin(sweep.signals.leaves(checks, checks)[1], record_order(sweep)).any():
        raise CheckError("a row is said to be checked, but its checks hold no outcome, so every attempt passes")
    # A failed attempt leaves its block behind, so the next must begin by preparing all of it.
    first = sweep.layers[0]
    if first.kind != "prepare" or not all(np.isin(step.writes, first.sites).all() for step in sweep.steps):
        raise CheckError("a row that may enter again is not wholly prepared in the first layer", layer=first.index)


def _claims(sweep: Sweep, logical: Sequence[stim.Flow]) -> Claims:
    """The logical flows come first."""
    claims, steps, rotated = ClaimList(sweep), sweep.steps, rotated_step(sweep)
    for index, flow in enumerate(logical):
        after = flow.output_copy()
        owner = max((*flow.input_copy().pauli_indices(), *after.pauli_indices()), default=0)
        signals = [sweep.measures[measurement].signal for measurement in flow.measurements_copy()]
        if rotated and index == len(logical) - 1:
            (layer,) = (layer for layer in sweep.layers if layer.index == rotated.tile.angled_sites[0].layer)
            position = int(layer.signs.argmax())
            claims.add_axis(
                claims.add(Flow(ROTATION, layer.index, layer.sites.item(position), position)), layer, position
            )
        else:
            claims.add(Flow(LOGICAL, END, steps[owner].site, owner), signals)
        for qubit in after.pauli_indices():
            claims.add_logical(index, qubit, "IXYZ"[after[qubit]])
    for owner, step in enumerate(steps):
        claims.add_stabilizers(owner, step)
    return claims.finish()


def _first_wrong_arrival(sweep: Sweep, logical: Sequence[stim.Flow], arrivals: Arrivals) -> tuple[int, str] | None:
    """A flow, and what is wrong with it. All but the logical flows must arrive as +1."""
    phases, due = arrivals.phases.copy(), {}
    for index, flow in enumerate(logical):
        before = flow.input_copy()
        steps = {qubit: sweep.steps[qubit] for qubit in before.pauli_indices()}
        due[index] = {qubit: "IXYZ"[before[qubit]] for qubit, step in steps.items() if step.takes}
        signs = [before.sign, flow.output_copy().sign, *(start_of(s).sign for s in steps.values() if s.enters)]
        phases[index] += 2 * signs.count(-1)
    for index in sorted({*due, *arrivals.paulis}):
        if due.get(index, {}) != arrivals.paulis.get(index, {}):
            return index, "does not come from the logical operators that the sweep states"
    wrong = np.flatnonzero(phases % 4)
    return (int(wrong[0]), "has the wrong sign") if len(wrong) else None
