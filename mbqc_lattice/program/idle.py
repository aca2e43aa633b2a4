"""Qubits that nothing touches, of which a circuit transpiled for a large device has a hundred."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from .model import CZ, ZZ, Program


def idle_qubits(program: Program) -> set[int]:
    """Those whose wire is prepared, and then left in |0> to the end."""
    table, interface = program.table, program.interface
    uses = np.concatenate((table[:, 1], table[np.isin(table[:, 0], (CZ, ZZ)), 2]))
    counts = np.bincount(uses, minlength=interface.wires).tolist()
    for wire in interface.inputs:
        counts[wire] += 1
    return {qubit for qubit, wire in enumerate(interface.outputs) if wire is not None and counts[wire] == 1}


def without_qubits(program: Program, idle: Collection[int]) -> Program:
    """Those idle qubits are never prepared. The other wires keep their numbers."""
    if not idle:
        return program
    outputs = program.interface.outputs
    kept = ~np.isin(program.table[:, 1], [outputs[qubit] or 0 for qubit in idle])
    interface = replace(program.interface, outputs=tuple(None if q in idle else wire for q, wire in enumerate(outputs)))
    return replace(program, interface=interface, table=program.table[kept], parameters=program.parameters[kept])


def on_wires(program: Program, order: Sequence[int]) -> Program:
    """The same program, with wire `order[i]` renumbered as i. Wires that it does not use may be left out."""
    numbers, table = np.zeros(program.interface.wires, np.int64), program.table.copy()
    numbers[list(order)] = np.arange(len(order))
    is_link = np.isin(table[:, 0], (CZ, ZZ))
    table[:, 1], table[is_link, 2] = numbers[table[:, 1]], numbers[table[is_link, 2]]
    outputs = tuple(None if wire is None else int(numbers[wire]) for wire in program.interface.outputs)
    inputs = tuple(numbers[list(program.interface.inputs)].tolist())
    interface = replace(program.interface, wires=len(order), outputs=outputs, inputs=inputs)
    return replace(program, table=table, interface=interface)
