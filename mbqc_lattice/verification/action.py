"""What one sweep does to the logical qubits, as its flows prove it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import stim

from ..codes.stabilizer import StabilizerCode
from ..errors import CheckError
from ..machine.state import Machine
from ..program import gates
from ..program.gates import Gate
from ..schedule.sweep import Sweep
from .blocks import Logical, flow_failure, logical_inputs
from .flows import LOGICAL_X, LOGICAL_Z, RESULT, ROTATION, Flow, Propagation, claimed_flows
from .legality import Bonds
from .stim_check import confirm_flows


class Rotation(NamedTuple):
    """The angle at a position of a layer turns the logical qubits about `axis`."""

    layer: int
    position: int
    axis: Logical


@dataclass(frozen=True)
class Action:
    """Rotations, then one Clifford gate per step, then CZs. It does not depend on the angles."""

    rotations: list[Rotation]
    cliffords: list[Gate]  # after its gate, a row that is read out is measured in Z
    links: list[tuple[int, int]]  # by the index of the row's step
    flows: int


def sweep_action(sweep: Sweep, bonds: Bonds, code: StabilizerCode, machine: Machine, with_stim: bool) -> Action:
    """Carry the sweep's flows back to its start, and read a logical operation off where they arrive."""
    if not sweep.layers:
        raise CheckError("the sweep has no layers")
    claims = claimed_flows(sweep, code)
    inputs = Propagation(sweep, claims, machine)
    inputs.run(bonds)
    if with_stim:
        confirm_flows(sweep, bonds, claims, inputs)
    logicals = logical_inputs(sweep, code, claims, inputs, machine)

    def fail(flow: Flow, cause: str) -> CheckError:
        return flow_failure(flow, sweep, machine, cause)

    rotations = []
    zs: dict[int, tuple[int, str]] = {}
    xs: dict[int, tuple[Flow, Logical]] = {}
    for flow, logical in zip(claims.flows, logicals, strict=True):
        if flow.kind == ROTATION:
            if len(logical.paulis) > 2:
                raise fail(flow, "belongs to a rotation of more than two rows, which is not decided here")
            rotations.append(Rotation(flow.layer, flow.owner, logical))
        elif flow.kind in (LOGICAL_Z, RESULT):
            if list(logical.paulis) != [flow.owner]:
                raise fail(flow, "does not come from that row's own logical qubit")
            zs[flow.owner] = (logical.sign, logical.paulis[flow.owner])
        elif flow.kind == LOGICAL_X and sweep.steps[flow.owner].reads:
            xs[flow.owner] = (flow, logical)
        elif logical.paulis:
            raise fail(flow, "depends on the logical state")
        elif logical.sign < 0:
            raise fail(flow, "has the wrong sign")

    cliffords, links = [], []
    for owner, step in enumerate(sweep.steps):
        if owner not in xs:
            # A row that enters as a whole block is in logical |+>.
            cliffords.append(_clifford(None, zs[owner]) if step.reads else gates.IDENTITY)
            continue
        flow, (sign, paulis) = xs[owner]
        for other, pauli in paulis.items():
            if other != owner:
                if other not in xs or pauli != zs[other][1]:
                    raise fail(flow, f"is tied to row {sweep.steps[other].row} by something other than a CZ")
                sign *= zs[other][0]
                links += [(owner, other)] if owner < other else []
        cliffords.append(_clifford((sign, paulis[owner]), zs[owner]))
    # Rotations of one layer commute. Rows' own come first, as in a plan.
    rotations.sort(key=lambda rotation: (rotation.layer, len(rotation.axis.paulis)))
    return Action(rotations, cliffords, links, len(claims.flows))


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
