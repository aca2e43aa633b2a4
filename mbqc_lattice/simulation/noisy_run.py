"""Shots of a noisy schedule. Shots whose faults change the same angles share one simulation."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from ..machine.noise import Noise
from ..program.classical import TRUE
from ..program.logical_frame import Deviation
from ..program.model import GATE, Program
from ..support.progress import progress
from ..support.shots import unpacked
from .models import noisy_model
from .sampling import Reading, tally

_BATCH_BITS = 2**26


def sample_noisy(reading: Reading, noise: Noise, shots: int, random: np.random.Generator) -> dict[str, int]:
    noisy, counts = noisy_model(reading.schedule, noise), Counter[str]()
    batch = max(256, min(2**17, _BATCH_BITS // len(noisy.program)))
    with progress(shots, "running", "shot") as advance:
        for size in (min(batch, shots - start) for start in range(0, shots, batch)):
            deviation = noisy.sample(size, random).deviation
            # With no classical bits the qubits are read in Z, which only an X changes.
            of_qubits = deviation.qubits[::2] if reading.reads_qubits else ()
            flips = np.array([unpacked(bit, size) for bit in (*of_qubits, *deviation.bits)]).T
            changes = np.array([unpacked(change, size) for change in (0, *deviation.changes)]).T
            _, first, group = np.unique(np.packbits(changes, axis=1), axis=0, return_index=True, return_inverse=True)
            members = np.split(group.argsort(kind="stable"), np.bincount(group).cumsum()[:-1])
            for example, shot_numbers in zip(first, members, strict=True):
                changed = _changed(noisy.program, deviation, changes[example, 1:])
                bits = np.concatenate(list(reading.bits(changed, len(shot_numbers), random)))
                # Shots come out branch by branch, but faults are independent of the branch.
                counts.update(tally(random.permutation(bits) ^ flips[shot_numbers]))
                advance(len(shot_numbers))
    return reading.in_order(counts)


def _changed(program: Program, deviation: Deviation, chosen: np.ndarray) -> Program:
    """`chosen` says which of the deviation's changes happen."""
    flags = iter(chosen.tolist())
    table, parameters, conditions = program.table.copy(), program.parameters.copy(), list(program.conditions)
    for index in deviation.signs:
        if next(flags):
            parameters[index] *= (1, -1, -1, -1) if table[index, 0] == GATE else -1
    for index in deviation.conditions:
        if next(flags):
            conditions.append(conditions[table[index, 3]] ^ TRUE)
            table[index, 3] = len(conditions) - 1
    products = {
        variable: tuple(~factor if next(flags) else factor for factor in factors)
        for variable, factors in program.interface.products.items()
    }
    return Program(replace(program.interface, products=products), table, parameters, tuple(conditions))
