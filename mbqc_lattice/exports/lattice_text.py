"""A Clifford schedule as a `.lattice` file.

Such a file has no frame: its state is the one that the layers leave when every random outcome is 0. A schedule's frame
may add fixed Paulis to that. They are found by running its stim circuit, and are written as one more layer.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import stim

from ..by_hand.replay import outcomes_for_bits, script_for, with_negated, written_layers
from ..by_hand.scheduling import readings_in_order
from ..by_hand.script import Script, WrittenLayer
from ..by_hand.text import script_lines
from ..by_hand.tracker import Event
from ..by_hand.words import Word
from ..errors import InputError, warn
from ..graphs.pauli_masks import Tracked, frame_for, mask_from, mask_of, places_in, split_by_reading
from ..machine.noise import Noise
from ..schedule.schedule import Schedule
from ..support import limits
from ..support.arrays import ints
from ..support.cliffords import instructions_of
from ..support.gf2 import Span
from .stim_circuit import stim_circuit

_SPARE_SHOTS = 24  # a sign that is random would look fixed once in 2^23 times
_MOST_SITES = 10_000
_MOST_WORDS = 20_000_000


class _Run(NamedTuple):
    state: stim.TableauSimulator
    bits: np.ndarray


def lines(schedule: Schedule) -> Iterator[str]:
    sites = schedule.width * schedule.height
    limits.check_limit(sites, _MOST_SITES, "sites for a schedule that is written as pictures")
    limits.check_limit(sites * schedule.stats["layers"], _MOST_WORDS, "words in the pictures of its layers")
    if any(((2 * sweep.angles) % 1).any() or sweep.ifs or sweep.until for sweep in schedule.sweeps):
        raise InputError("only a schedule with Clifford angles, and no conditions on them, can be written as .lattice")
    layers, bits = written_layers(schedule), outcomes_for_bits(schedule)
    circuit = stim_circuit(schedule, Noise(), "bits")
    runs = [_run(schedule, circuit, seed) for seed in range(len(bits) + _SPARE_SHOTS)]
    paulis = _missing_paulis(script := script_for(schedule, layers, bits), runs, bits)
    if paulis is None and bits:
        paulis = _missing_paulis(script := script_for(schedule, layers, bits := {}), runs, bits)
    if len(bits) < len(schedule.interface.bits):
        cause = f"only {len(bits)} of the {len(schedule.interface.bits)} classical bits can be named in the file"
        warn(InputError(f"{cause}: a bit there is one outcome, which controls nothing"))
    if paulis is None:
        warn(InputError("the final state depends on random outcomes, and the file gives one of the possible states"))
        paulis = _missing_paulis(script, runs[:1], bits) or {}
    negated = [reading.event for place, reading in readings_in_order(script) if paulis.pop(place, "Z") != "Z"]
    layers = with_negated(layers, negated)
    if paulis:
        layers.append(WrittenLayer("local", {site: Word(pauli) for site, pauli in paulis.items()}, {}))
    return script_lines(script_for(schedule, layers, bits))


def _run(schedule: Schedule, circuit: stim.Circuit, seed: int) -> _Run:
    """Each open input is half of a Bell pair, whose other half is a qubit after the sites."""
    state = stim.TableauSimulator(seed=seed)
    inputs = [site for block in schedule.input_blocks.values() for site in block]
    for reference, site in enumerate(inputs, schedule.width * schedule.height):
        state.h(reference)
        state.cx(reference, site)
    state.do(circuit)
    record, bits = state.current_measurement_record(), np.zeros(len(schedule.interface.bits), bool)
    seen = 0
    for instruction in instructions_of(circuit):
        seen += instruction.num_measurements
        if instruction.name == "OBSERVABLE_INCLUDE":
            outcomes = [record[seen + target.value] for target in instruction.targets_copy()]
            bits[int(instruction.gate_args_copy()[0])] ^= sum(outcomes) % 2 == 1
    return _Run(state, bits)


def _missing_paulis(script: Script, runs: list[_Run], bits: Mapping[int, Event]) -> dict[int, str] | None:
    """By place: what takes the script's state to that of the runs. None if no Paulis do."""
    tracker, sites = script.tracker, script.width * script.height
    if len(tracker.readings) != len(bits):
        return None
    read = [place for place, _ in readings_in_order(script)]
    references = range(sites + len(read), sites + len(read) + tracker.inputs)
    operators = [operator.given(tracker.plain) for operator in tracker.stabilizers]
    for index, logical in enumerate(tracker.logicals):
        bit = 1 << references[index // 2]
        operators.append(logical.given(tracker.plain).times(Tracked(0, bit) if index % 2 else Tracked(bit)))
    random, certain = split_by_reading(operators, mask_of(read))
    samples = [run.bits[sorted(bits)] for run in runs]
    if len(runs) > 1 and len(Span(mask_from(sample ^ samples[0]) for sample in samples)) != len(random):
        return None
    qubits = ints([*range(sites), *references])
    signed = []
    for operator in certain:
        on_bits = [read.index(place) for place in places_in(operator.z & mask_of(read))]
        means = {
            run.state.peek_observable_expectation(operator.on(qubits)) * (-1) ** int(sample[on_bits].sum())
            for run, sample in zip(runs, samples, strict=True)
        }
        if means not in ({1}, {-1}):
            return None
        ours = ~mask_of(references)
        signed.append(Tracked(operator.x & ours, operator.z & ours, 0, int(means == {-1})))
    xs, zs = frame_for(signed)
    return {place: " XZY"[(place in xs) + 2 * (place in zs)] for place in sorted({*xs, *zs})}
