"""Reads the operator as which each flow arrives at the start of its sweep, against the interfaces that come in.

It must be a logical operator times checks, and the flow must depend on exactly the frame bits that give its sign.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..machine.state import Machine
from ..schedule.sweep import ONE, Sweep
from ..support.arrays import Ints, gather, ints
from .blocks import flow_failure, read_on_blocks
from .claims import Claims
from .flows import Propagation
from .operators import multiplied, operators_of


class Logical(NamedTuple):
    """± a product of logical Paulis, by the index of the row's step."""

    sign: int
    paulis: dict[int, str]


class Arrivals(NamedTuple):
    """Each flow is i^phase times logical Paulis. Those that have none are left out of `paulis`."""

    phases: Ints
    paulis: dict[int, dict[int, str]]

    def logical(self, flow: int) -> Logical:
        return Logical(1 if self.phases.item(flow) % 4 == 0 else -1, self.paulis.get(flow, {}))


def read_arrivals(sweep: Sweep, claims: Claims, inputs: Propagation, machine: Machine, by_table: bool) -> Arrivals:
    """With `by_table`, each flow must also keep its sign after any error that its blocks' tables should correct."""
    flows, leaves = claims.leaves
    accounted = np.zeros(len(sweep.signals), bool)
    accounted[[ONE, *(bit for step in sweep.steps for bit in step.bits_in)]] = accounted[sweep.measurements()[0]] = True
    accounted[[output for step in sweep.steps if step.decoder for output in step.decoder.outputs]] = True
    if not accounted[leaves].all():
        flow = claims.flows[flows[accounted[leaves].argmin()]]
        raise flow_failure(flow, sweep, machine, "depends on an outcome that is never measured")
    arrivals = Arrivals(inputs.phases.copy(), defaultdict(dict))
    for flow_number, owner, pauli, phase in read_on_blocks(sweep, claims, inputs, machine, by_table):
        arrivals.phases[flow_number] += phase
        if pauli != "I":
            arrivals.paulis[flow_number][owner] = pauli
    for owner, step in enumerate(sweep.steps):
        if step.takes and step.takes.carries_checks:
            _read_on_carried(sweep, claims, inputs, machine, owner, arrivals)
    return arrivals


def _read_on_carried(
    sweep: Sweep, claims: Claims, inputs: Propagation, machine: Machine, owner: int, arrivals: Arrivals
) -> None:
    """Each bit of this frame is the sign of one operator, so the bits that a flow uses name what it must arrive as."""
    step, size = sweep.steps[owner], len(machine.states)
    assert step.takes
    flows, leaves = claims.leaves
    here = (leaves >= step.bits_in.start) & (leaves < step.bits_in.stop)
    flows, bits, checks = flows[here], leaves[here] - step.frame_in, len(step.takes.check_sites)
    for flow, bit in zip(flows[bits >= checks].tolist(), bits[bits >= checks].tolist(), strict=True):
        paulis = arrivals.paulis[flow]
        paulis[owner] = "Y" if owner in paulis else "Z" if bit == checks else "X"
        if paulis[owner] == "Y" and step.reads:
            arrivals.phases[flow] += 1  # Z·X is i·Y
    if not step.reads:
        return

    table = operators_of(step.takes.code, True)
    operators = table.bits.argsort()[bits]
    factor, entry = gather(table.starts, operators)
    sites = ints(step.reads)
    keys, codes, negative = multiplied(flows[factor] * size + sites[table.qubits[entry]], table.codes[entry])
    on_row = np.isin(inputs.sites, sites)
    stray = np.setxor1d(4 * keys + codes, 4 * inputs.keys[on_row] + inputs.codes[on_row], assume_unique=True)
    if len(stray):
        flow, site = divmod(int(stray[0]) // 4, size)
        cause = "depends on the state of this site, beyond what the frames and carried values say"
        raise flow_failure(claims.flows[flow], sweep, machine, cause, site)
    np.subtract.at(arrivals.phases, flows, table.phases[operators])
    np.add.at(arrivals.phases, negative // size, 2)
