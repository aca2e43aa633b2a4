"""What a part of a sweep claims to do, as flows on one qubit for each of its rows."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress

import stim

from ...schedule.sweep import RowStep, Sweep
from ...support import cliffords
from ..check import UndecidedError


def logical_flows(sweep: Sweep) -> list[stim.Flow]:
    """Generators for the claimed measurements, on one qubit for each step.

    A row that enters has only its own stabilizer to offer, and a row that is read has no output. The flow of a
    rotation comes last.
    """
    qubits = {step.row: qubit for qubit, step in enumerate(sweep.steps)}
    products = ("*".join(f"{pauli}{qubits[row]}" for row, pauli in measure.paulis) for measure in sweep.measures)
    circuit = stim.Circuit(f"I {' '.join(map(str, qubits.values()))}" + "".join(f"\nMPP {text}" for text in products))
    flows = circuit.flow_generators() if qubits else []
    for qubit, step in enumerate(sweep.steps):
        if step.enters:
            allowed = (0, start_of(step)[0])
            flows = _without(flows, [_pauli(flow.input_copy(), qubit) not in allowed for flow in flows])
        if not step.writes:
            flows = _without(flows, [_pauli(flow.output_copy(), qubit) != 0 for flow in flows])
    if rotated := rotated_step(sweep):
        # The site with the angle stands for the row's Z: as it leaves the sweep if it enters, and else as it arrives.
        flows.append(stim.Flow(input=stim.PauliString("Z"), output=stim.PauliString("Z" if rotated.enters else "I")))
    return flows


def rotated_step(sweep: Sweep) -> RowStep | None:
    """The one row of a part that has an angle."""
    if not sweep.signs:
        return None
    step = sweep.steps[0] if len(sweep.steps) == 1 else None
    if not step or len(sweep.measures) > (not step.enters):
        raise UndecidedError("a row is rotated while it is joined to something")
    if len(sweep.signs) > 1 or not step.tile.angles or bool(step.gives) != step.enters:
        raise UndecidedError("an angle is not on one site of a row that enters or leaves")
    return step


def _pauli(product: stim.PauliString, qubit: int) -> int:
    return int(product[qubit]) if qubit < len(product) else 0


def start_of(step: RowStep) -> stim.PauliString:
    """The stabilizer of the state in which the row enters."""
    return cliffords.tableaus()[step.tile.start or "I"].z_output(0)


def _without(flows: Sequence[stim.Flow], are_bad: Sequence[bool]) -> list[stim.Flow]:
    """Generators of the flows that are not bad, where two bad ones multiply to a good one."""
    bad = list(compress(flows, are_bad))
    return [flow for flow, is_bad in zip(flows, are_bad, strict=True) if not is_bad] + [
        flow * bad[0] for flow in bad[1:]
    ]
