"""What one sweep does to the logical qubits, as its flows prove it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import stim

from ..errors import CheckError
from ..machine.state import Machine
from ..program import gates
from ..program.gates import Gate
from ..schedule.sweep import Sweep
from .arrivals import Logical, read_arrivals
from .blocks import flow_failure
from .claims import LOGICAL_X, LOGICAL_Z, RESULT, ROTATION, claimed_flows
from .flows import Propagation
from .legality import Bonds
from .new_rows import read_on_new_rows
from .stim_check import confirm_flows
from .synthesis import CliffordStep, clifford_steps


class AngleAxis(NamedTuple):
    """The angle at a position of a layer turns the logical qubits about `axis`."""

    layer: int
    position: int
    axis: Logical


@dataclass(frozen=True)
class Action:
    """Rotations, then Clifford gates. It does not depend on the angles.

    Those gates are one for each step and then CZs, if that is enough. If it is not, `mixing` comes first.
    """

    rotations: list[AngleAxis]
    mixing: list[CliffordStep]
    cliffords: list[Gate]  # after its gate, a row that is read out is measured in Z
    links: list[tuple[int, int]]  # by the index of the row's step
    flows: int


def sweep_action(sweep: Sweep, bonds: Bonds, machine: Machine, with_stim: bool) -> Action:
    """Carry the sweep's flows back to its start, and read a logical operation off where they arrive."""
    if not sweep.layers:
        raise CheckError("the sweep has no layers")
    claims = claimed_flows(sweep)
    inputs = Propagation(sweep, claims, machine)
    inputs.run(bonds)
    if with_stim:
        confirm_flows(sweep, bonds, claims, inputs)
    arrivals = read_arrivals(sweep, claims, inputs, machine, by_table=True)
    if inputs.on_preparations:
        read_on_new_rows(sweep, claims, inputs.on_preparations, machine, arrivals)

    rotations = []
    zs: dict[int, Logical] = {}
    xs: dict[int, Logical] = {}
    for number, flow in enumerate(claims.flows):
        logical = arrivals.logical(number)
        if flow.kind == ROTATION:
            rotations.append(AngleAxis(flow.layer, flow.owner, logical))
        elif flow.kind in (LOGICAL_Z, RESULT):
            if not logical.paulis:
                raise flow_failure(flow, sweep, machine, "does not come from a logical qubit")
            zs[flow.owner] = logical
        elif flow.kind == LOGICAL_X and sweep.steps[flow.owner].has_logical_z:
            xs[flow.owner] = logical
        elif logical.paulis:
            raise flow_failure(flow, sweep, machine, "depends on the logical state")
        elif logical.sign < 0:
            raise flow_failure(flow, sweep, machine, "has the wrong sign")
    # Rotations of one layer commute. Rows' own come first, as in a plan.
    rotations.sort(key=lambda rotation: (rotation.layer, len(rotation.axis.paulis)))
    if simple := _gates_and_links(len(sweep.steps), zs, xs):
        return Action(rotations, [], *simple, len(claims.flows))
    return Action(rotations, clifford_steps(zs, xs), [gates.IDENTITY] * len(sweep.steps), [], len(claims.flows))


def _gates_and_links(
    steps: int, zs: Mapping[int, Logical], xs: Mapping[int, Logical]
) -> tuple[list[Gate], list[tuple[int, int]]] | None:
    """One gate for each step and then CZs, if the sweep's Clifford part is no more than that."""
    if any(list(z.paulis) != [owner] for owner, z in zs.items()):
        return None
    cliffords, links = [], []
    for owner in range(steps):
        z = (zs[owner].sign, zs[owner].paulis[owner]) if owner in zs else None
        if z is None or owner not in xs:
            # A row that enters as a whole block is in logical |+>.
            cliffords.append(_clifford(None, z) if z else gates.IDENTITY)
            continue
        sign, paulis = xs[owner]
        for other in paulis:
            if other != owner:
                if other not in xs:
                    return None
                sign *= zs[other].sign
                links += [(owner, other)] if owner < other else []
        cliffords.append(_clifford((sign, paulis[owner]), z))
    return cliffords, links


@cache
def _clifford(x: tuple[int, str] | None, z: tuple[int, str]) -> Gate:
    """A gate that turns the signed Pauli `z` into Z, and `x` into X."""
    # A readout fixes only Z, so several gates would do. Take the most familiar.
    for name, gate in sorted(gates.cliffords().items(), key=lambda entry: (entry[0] != "I", len(entry[0]))):
        undo = stim.Tableau.from_named_gate(name).inverse()
        wanted = ((x, undo.x_output(0)), (z, undo.z_output(0)))
        if all(pauli is None or pauli[0] * stim.PauliString(pauli[1]) == found for pauli, found in wanted):
            return gate
    raise CheckError("a row's logical X and Z commute")
