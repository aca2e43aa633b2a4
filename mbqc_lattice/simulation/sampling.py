"""Shots of the logical program that a schedule's layers are proved to carry out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..frontends.patterns.simplifying import on_few_wires
from ..program import gates
from ..program.branching import branches, most_live_wires
from ..program.classical import TRUE, Parity, evaluate, needed_variables
from ..program.clifford import StabilizerState, are_clifford, linear_circuit
from ..program.model import CZ, GATE, MEASURE, ZZ, Interface, Program, Recorder
from ..schedule.schedule import Schedule
from ..support import limits
from ..verification.tiled.extraction import logical_program
from .input_states import Started, started

_BATCH_BITS = 2**24

# A number of shots, and each measured variable's value in them (one value if they all agree).
Batch = tuple[int, dict]


class Reading(NamedTuple):
    """What a run starts from, and what it counts."""

    schedule: Schedule  # the outcomes of any nodes that are counted follow its own bits
    input_state: Any = None
    nodes: int = 0

    @classmethod
    def of(cls, schedule: Schedule, input_state: Any, with_nodes: bool) -> Reading:
        if not with_nodes:
            return cls(schedule, input_state)
        if not (outcomes := tuple(node.outcome for node in schedule.nodes if node.outcome is not None)):
            raise InputError("the nodes' outcomes are only kept for a pattern that has --as-written and --code none")
        interface = replace(schedule.interface, bits=(*schedule.interface.bits, *outcomes))
        return cls(replace(schedule, interface=interface), input_state, len(outcomes))

    @property
    def reads_qubits(self) -> bool:
        """With no classical bits of its own, qubit i is read in Z into bit i."""
        return len(self.schedule.interface.bits) == self.nodes

    def bits(self, program: Program, shots: int, random: np.random.Generator) -> Iterator[np.ndarray]:
        program = on_few_wires(program) if self.schedule.nodes else program
        return sample_bits(program, shots, random, self.input_state, self.reads_qubits)

    def in_order(self, counts: Counter[str]) -> dict[str, int]:
        nodes = self.nodes
        return {f"{bits[:nodes]} {bits[nodes:]}" if nodes else bits: count for bits, count in sorted(counts.items())}


def sample_schedule(reading: Reading, shots: int, random: np.random.Generator) -> dict[str, int]:
    counts: Counter[str] = Counter()
    for bits in reading.bits(logical_program(reading.schedule, may_loop=True), shots, random):
        counts.update(tally(bits))
    return reading.in_order(counts)


def check_shots(shots: int) -> None:
    if not isinstance(shots, int | np.integer) or not 1 <= shots <= limits.SHOTS:
        raise InputError(f"shots must be a whole number from 1 to {limits.SHOTS:,}, not {shots!r}")


def check_seed(seed: int | None) -> None:
    if seed is not None and (not isinstance(seed, int | np.integer) or seed < 0):
        raise InputError(f"the seed must be a whole number that is not negative, not {seed!r}")


def sample_bits(
    program: Program, shots: int, random: np.random.Generator, input_state: Any = None, reads_qubits: bool = False
) -> Iterator[np.ndarray]:
    """Batches of shots by classical bits."""
    start = started(program, input_state)
    start = start._replace(program=with_readout(start.program, reads_qubits))
    interface = start.program.interface
    for size, values in _batches(start, shots, random):
        bits = np.empty((size, len(interface.bits)), bool)
        for column, bit in enumerate(interface.bits):
            bits[:, column] = evaluate(bit, interface.products, values)
        yield bits


def tally(bits: np.ndarray) -> dict[str, int]:
    digits = np.ascontiguousarray(bits[:, ::-1] + np.uint8(ord("0")))
    strings, repeats = np.unique(digits.view(f"S{bits.shape[1]}"), return_counts=True)
    return dict(zip(map(bytes.decode, strings.tolist()), repeats.tolist(), strict=True))


def with_readout(program: Program, always: bool = False) -> Program:
    """A program with no classical bits is run with qubit i measured into bit i. If `always`, its own bits follow."""
    interface = program.interface
    if interface.bits and not always:
        return program
    recorder = Recorder()
    for instruction in program:
        recorder.add(*instruction)
    if not interface.outputs:
        raise InputError("there is nothing to count: no site is live at the end, and no outcome is numbered as a bit")
    first = next(program.unused_variables())
    wires = [wire for wire in interface.outputs if wire is not None]
    for variable, wire in enumerate(wires, first):
        recorder.add(MEASURE, wire, variable)
    bits = (*(Parity.of(first + index) for index in range(len(wires))), *interface.bits)
    read = recorder.program(Interface(interface.wires, (None,) * len(wires), bits, interface.products))
    return replace(read, loops=program.loops)


def _without_wires_in_zero(program: Program) -> tuple[Program, dict[int, bool]]:
    """A wire with no link, whose gates multiply to a phase, needs no amplitudes. Also gives what those wires read."""
    if program.loops:
        return program, {}
    conditions = Parity(frozenset().union(*(condition.variables for condition in program.conditions)))
    needed = set(needed_variables(conditions, program.interface.products, lambda _: False))
    active: set[int] = set()
    turns: dict[int, gates.Gate] = {}
    for kind, wire, other, gate, when in program:
        if kind in (CZ, ZZ):
            active.update((wire, other))
        elif when != TRUE or (kind == MEASURE and (other in needed or not gates.is_diagonal(turns[wire], 1e-11))):
            active.add(wire)
        else:
            turns[wire] = gates.multiply(gate, turns[wire]) if kind == GATE else gates.IDENTITY
    kept = np.isin(program.table[:, 1], list(active))
    zeros = dict.fromkeys(program.table[~kept & (program.table[:, 0] == MEASURE), 2].tolist(), False)
    outputs = tuple(wire if wire in active else None for wire in program.interface.outputs)
    interface = replace(program.interface, outputs=outputs)
    return replace(program, interface=interface, table=program.table[kept], parameters=program.parameters[kept]), zeros


def _sizes(shots: int, program: Program) -> Iterator[int]:
    width = len(program.interface.bits) + int((program.table[:, 0] == MEASURE).sum())
    most = max(256, _BATCH_BITS // max(1, width))
    return (min(most, shots - start) for start in range(0, shots, most))


def _batches(start: Started, shots: int, random: np.random.Generator) -> Iterator[Batch]:
    """Use the cheapest simulator that is exact: a state vector, one stim circuit, or a stabilizer state per branch."""

    def split(weight: float, chance: float) -> float:
        return int(random.binomial(int(weight), chance))

    program = start.program
    if start.wires or not are_clifford(program):
        program, zeros = (program, {}) if start.wires else _without_wires_in_zero(program)
        live = most_live_wires(program, len(start.wires))
        if live > limits.STATE_VECTOR_QUBITS:
            raise InputError(
                f"the program is not Clifford and keeps {live} qubits live at once; "
                f"`run` can simulate {limits.STATE_VECTOR_QUBITS}"
            )
        for branch in branches(program, start.state_vector(), shots, split):
            unread = [wire for wire in program.interface.outputs if wire is not None]
            amplitudes = branch.state.amplitudes([*branch.deferred, *unread])
            chances = (np.abs(amplitudes) ** 2).reshape(-1, 1 << len(branch.deferred)).sum(axis=0)
            for size in _sizes(int(branch.weight), program):
                picks = random.choice(len(chances), size, p=chances / chances.sum())
                values = {v: picks >> bit & 1 == 1 for bit, v in enumerate(branch.deferred.values())}
                yield size, zeros | branch.values | values
    elif linear := linear_circuit(program):
        sampler = linear[0].compile_sampler(seed=int(random.integers(2**63)))
        for size in _sizes(shots, program):
            record = sampler.sample(size)
            yield size, {variable: record[:, index] for variable, index in linear[1].items()}
    else:
        for leaf in branches(program, StabilizerState(), shots, split):
            for size in _sizes(int(leaf.weight), program):
                seeds = random.integers(2**63, size=size).tolist()
                record = np.array([leaf.state.simulator.copy(seed=s).measure_many(*leaf.deferred) for s in seeds])
                yield size, leaf.values | {v: record[:, i] for i, v in enumerate(leaf.deferred.values())}
