"""Proves that the layers of one part of a sweep do what the sweep claims: its patches enter, are measured, and stay.

The claim is a small circuit on logical qubits, and its flows fix it completely. Each of those, each detector and each
check that a patch carries on is followed back through the layers. It must arrive at the start as exactly the operator
that the claim, the frames and the carried values name, with a plus sign.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple, cast

import numpy as np
import stim

from ...codes.patch import PatchCode
from ...errors import CheckError
from ...machine.layers import ACTIONS, ROTATIONS
from ...machine.state import Machine
from ...schedule.grid_expand import PatchSweep
from ...schedule.grid_tile import GridTile
from ...schedule.stored import StoredSchedule
from ...schedule.sweep import record_order
from ...support.arrays import Ints, gather, ints, odd_keys, offsets
from ..blocks import flow_failure
from ..flows import CODES, DETECTOR, END, LOGICAL, ROTATION, STABILIZER, Claims, Flow, Propagation
from ..legality import Lattice
from ..stim_check import confirm_flows
from .logical_flows import logical_flows, start_of


class Proved(NamedTuple):
    flows: int
    bonds: int
    detectors: int


def prove(schedule: StoredSchedule, sweep: PatchSweep, code: PatchCode, with_stim: bool) -> Proved:
    """`schedule` has the part as its only sweep, on a lattice where nothing else is stored."""
    if any(cast(GridTile, schedule.tiles[tile]).checked for tile in schedule.sweeps[0].placements[:, 0]):
        _check_attempt(sweep)
    lattice = Lattice(schedule)
    for step in sweep.steps:
        if step.reads:
            lattice.hold(step.row, step.reads)
    bonds = lattice.run(sweep)
    logical = logical_flows(sweep)
    claims = _claims(sweep, code, logical)
    inputs = Propagation(sweep, claims, lattice.machine)
    inputs.run(bonds)
    if with_stim:
        confirm_flows(sweep, bonds, claims, inputs)
    _check_arrivals(sweep, code, logical, claims, inputs, lattice.machine)
    return Proved(len(claims.flows), sum(len(ends) for ends, _ in bonds.values()), len(sweep.detectors.signals))


def _check_attempt(sweep: PatchSweep) -> None:
    """For a patch that enters again until its checks pass."""
    checks = ints([signal for signal, _ in sweep.checks])
    if not len(checks) or not np.isin(sweep.signals.leaves(checks, checks)[1], record_order(sweep)).any():
        raise CheckError("a patch is said to be checked, but its checks hold no outcome, so every attempt passes")
    # A failed attempt leaves its patch behind, so the next must begin by preparing all of it.
    first = sweep.layers[0]
    if first.kind != "prepare" or not all(np.isin(step.writes, first.sites).all() for step in sweep.steps):
        raise CheckError("a patch that may enter again is not wholly prepared in the first layer", layer=first.index)


@cache
def _operators(code: PatchCode) -> tuple[Ints, Ints, Ints]:
    """A ragged table of qubits and their Pauli codes, by the bit of a row's frame that holds the operator's sign.

    That is each check, then logical Z (which the frame's X flips), then logical X.
    """
    lists = [code.support(check) for check in range(len(code.check_sites))]
    lists += [[(qubit, pauli) for qubit in code.logical_qubits(pauli).tolist()] for pauli in "ZX"]
    qubits, codes = ints([(qubit, CODES[pauli]) for entries in lists for qubit, pauli in entries]).T
    return offsets(list(map(len, lists))), qubits, codes


def _logical_bits(code: PatchCode, pauli: int) -> list[int]:
    """The bits of a frame that flip a logical I, X, Y or Z."""
    first = len(code.check_sites)
    return [first] * (pauli in (2, 3)) + [first + 1] * (pauli in (1, 2))


def _claims(sweep: PatchSweep, code: PatchCode, logical: Sequence[stim.Flow]) -> Claims:
    """The logical flows come first."""
    checks, steps = len(code.check_sites), sweep.steps
    flows: list[Flow] = []
    phases: list[int] = []
    seeds: list[tuple[int, int]] = []
    outputs: list[tuple[int, int, int]] = []  # a flow, a step and a bit of its frame
    for index, flow in enumerate(logical):
        before, after = flow.input_copy(), flow.output_copy()
        owner = max((*before.pauli_indices(), *after.pauli_indices()), default=0)
        flows.append(Flow(LOGICAL, END, steps[owner].site, owner))
        signs = [
            before.sign,
            after.sign,
            *(start_of(sweep, steps[q]).sign for q in before.pauli_indices() if steps[q].enters),
        ]
        # Y is i·X·Z.
        phases.append(2 * signs.count(-1) + len(after.pauli_indices("Y")))
        seeds += [(index, sweep.measures[measurement].signal) for measurement in flow.measurements_copy()]
        outputs += [(index, qubit, bit) for qubit in after.pauli_indices() for bit in _logical_bits(code, after[qubit])]
    axes = []  # a flow, a site, a Pauli code and a layer
    for index, site in sweep.rotations.values():
        (layer,) = (layer for layer in sweep.layers if layer.index == index)
        position, flow_number = int(layer.sites.searchsorted(site)), len(logical) - 1
        flows[flow_number] = Flow(ROTATION, index, site, position)
        seeds.append((flow_number, int(layer.signs[position])))
        axes.append((flow_number, site, CODES[ROTATIONS[ACTIONS[layer.actions[position]]][0]], index))
    for owner, step in enumerate(steps):
        for check in range(checks) if step.writes else ():
            outputs.append((len(flows), owner, check))
            flows.append(Flow(STABILIZER, END, step.writes[code.support(check)[0][0]], owner))
    seeds += [(flow, steps[owner].frame_out + bit) for flow, owner, bit in outputs]
    seeds += enumerate(sweep.detectors.signals.tolist(), len(flows))
    flows += (Flow(DETECTOR, END, site, -1) for site in sweep.detectors.sites.tolist())
    operators = _written_out(ints(outputs).reshape(-1, 3), [step.writes for step in steps], code)
    leaves = sweep.signals.leaves(*ints(seeds).reshape(-1, 2).T)
    operators[:, 3] = END
    operators = np.concatenate((operators, ints(axes).reshape(-1, 4)))
    return Claims(flows, operators[:, :3], ints(phases + [0] * (len(flows) - len(phases))), leaves, operators[:, 3])


def _written_out(factors: Ints, blocks: Sequence[tuple[int, ...]], code: PatchCode) -> Ints:
    """For each (flow, step, bit of its frame), the operator's entries: flow, site, Pauli code and qubit."""
    starts, qubits, codes = _operators(code)
    factor, entry = gather(starts, factors[:, 2])
    sites = ints([block or (0,) * code.n for block in blocks]).reshape(-1, code.n)
    return np.column_stack((factors[factor, 0], sites[factors[factor, 1], qubits[entry]], codes[entry], qubits[entry]))


def _check_arrivals(
    sweep: PatchSweep,
    code: PatchCode,
    logical: Sequence[stim.Flow],
    claims: Claims,
    inputs: Propagation,
    machine: Machine,
) -> None:
    checks, size = len(code.check_sites), len(machine.states)

    def refuse(flows: Ints, cause: str, sites: Ints | None = None) -> None:
        if len(flows):
            raise flow_failure(claims.flows[flows[0]], sweep, machine, cause, None if sites is None else int(sites[0]))

    # The frame bits that each flow depends on: a flow, a step and a bit.
    flows, leaves = claims.leaves
    used = [np.zeros((0, 3), np.int64)]
    for owner, step in enumerate(sweep.steps):
        here = (leaves >= step.frame_in) & (leaves < step.frame_in + checks + 2)
        used.append(np.column_stack((flows[here], np.full(here.sum(), owner), leaves[here] - step.frame_in)))
    factors = np.concatenate(used)
    befores = [flow.input_copy() for flow in logical]
    due = {
        (i, q, bit)
        for i, before in enumerate(befores)
        for q in before.pauli_indices()
        for bit in _logical_bits(code, before[q])
    }
    wrong = due.symmetric_difference(map(tuple, factors[factors[:, 2] >= checks].tolist()))
    refuse(
        ints(sorted(flow for flow, _, _ in wrong)), "does not follow the logical frame of the rows that it comes from"
    )

    # Those bits name the operator that the flow must arrive as. A row that enters has no sites to arrive on.
    is_stored = np.array([bool(step.reads) for step in sweep.steps], bool)
    expected = _written_out(factors[is_stored[factors[:, 1]]], [step.reads for step in sweep.steps], code)
    keys = expected[:, 0] * size + expected[:, 1]
    xs, zs = (odd_keys(keys[expected[:, 2] == CODES[pauli]]) for pauli in "XZ")
    for found, wanted in ((inputs.keys[inputs.codes & 1 == 1], xs), (inputs.keys[inputs.codes & 2 == 2], zs)):
        stray = np.setxor1d(found, wanted, assume_unique=True)
        refuse(
            stray // size,
            "depends on the state of this site, beyond what the frames and carried values say",
            stray % size,
        )

    # Write that operator as (those with X on the outer data) times (those with Z there). On the inner data their
    # Paulis are the other way round, so each inner site that has both gives a minus sign.
    is_inner = np.array([x % 2 == 1 for x, _ in code.data_sites])
    both = np.intersect1d(np.intersect1d(xs, zs, assume_unique=True), keys[is_inner[expected[:, 3]]])
    phases = inputs.phases - 2 * np.bincount(both // size, minlength=len(claims.flows))
    for index, before in enumerate(befores):
        phases[index] -= sum(is_stored[qubit] for qubit in before.pauli_indices("Y"))
    refuse(np.flatnonzero(phases % 4), "has the wrong sign")
