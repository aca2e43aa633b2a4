"""A schedule under noise: each sweep's faults, decoded as its controller would, and their logical effect."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import zip_longest
from operator import or_, xor

import numpy as np

from ..codes.decoding import decoder_table, erasure_guess
from ..codes.stabilizer import StabilizerCode
from ..errors import InputError
from ..machine.noise import Noise, noisy_sweep
from ..program.logical_frame import LogicalFrame
from ..program.model import MEASURE
from ..schedule.expand import Expander
from ..schedule.schedule import Schedule
from ..support.arrays import grouped
from ..support.gf2 import combinations_for
from ..support.progress import tracked
from ..support.shots import Shots, looked_up, packed, unpacked
from ..verification.extract import extract, shape_of
from ..verification.legality import LayerChecker
from .outcome import Outcome, harms_of
from .sweep_noise import RowFlows, SweepNoise

# Given a sweep's number and its model: what its own faults flip.
FaultSource = Callable[[int, SweepNoise], Sequence[Shots]]


class NoisyProgram:
    def __init__(self, schedule: Schedule, noise: Noise, first_sweep: int = 0) -> None:
        """From `first_sweep` on, if that is not 0, the rows hold unknown states: any logical error counts."""
        self.schedule = schedule
        extraction = extract(schedule)
        self.program = extraction.program
        numbered = [(i, *pair) for i, pair in enumerate(zip(self.program, extraction.origins.tolist(), strict=True))]
        self._instructions = dict(grouped(extraction.origins[:, 0], numbered))
        self.sweeps: dict[int, SweepNoise] = {}
        lattice, machine = LayerChecker(schedule), schedule.machine_at_start()
        models: dict[tuple, SweepNoise] = {}
        for sweep in tracked(Expander(schedule), len(schedule.sweeps), "adding noise"):
            stored, codes = dict(lattice.blocks), dict(lattice.codes)
            bonds = lattice.run(sweep, sweep.index == len(schedule.sweeps) - 1)
            noisy = noisy_sweep(sweep.layers, machine, schedule.dead_sites, noise, sweep.waits)
            key = (
                shape_of(sweep),
                noise.decay and sweep.waits,
                tuple(step.row for step in sweep.steps),
                *sorted(stored.items()),
                *(codes[row] for row in sorted(codes)),
            )
            if sweep.index >= first_sweep:
                if key not in models:
                    models[key] = SweepNoise(sweep, noisy, bonds, stored, codes, machine)
                self.sweeps[sweep.index] = models[key]
        self._final_codes = lattice.codes

    def sample(self, shots: int, random: np.random.Generator) -> Outcome:
        return self.follow(shots, lambda _, model: model.sample(shots, random))

    def retry_costs(self, attempts: int, random: np.random.Generator) -> tuple[float, float]:
        """The share of attempts that pass in the worst sweep, and the pulses with all retries counted."""
        schedule, passes, pulses = self.schedule, {}, 0.0
        for number, model in self.sweeps.items():
            if model not in passes:
                passes[model] = max(1, attempts - model.retries.rejected(model.attempt(attempts, random)).bit_count())
            sweep = schedule.sweeps[number]
            layers, repeated = schedule.pulse_layers(sweep), (sweep.until and sweep.until.layer) or 0
            pulses += sum(attempts / passes[model] if layer < repeated else 1 for layer in layers)
        return min(passes.values()) / attempts, pulses

    def follow(self, shots: int, source: FaultSource, decode: bool = True) -> Outcome:
        """Take a batch of shots through the sweeps: add each sweep's faults, decode, and pass the errors on."""
        frame, alarms = LogicalFrame(self.program.interface, shots), []
        # Per stored row: the stabilizers that its errors trip, and the qubits that it has lost.
        tripped: dict[int, list[Shots]] = {}
        lost: dict[int, list[Shots]] = {}
        for number, model in self.sweeps.items():
            flips = list(source(number, model))
            alarms += [flips[index] for index in model.retries.checks]
            flips = model.retries.after_one_retry(flips) if decode and model.retries.checks else flips
            for row, flows in model.rows.items():
                for qubit, herald in enumerate(flows.losses):
                    lost.setdefault(row, [0] * len(flows.losses))[qubit] |= flips[herald]
                if flows.moves:
                    _flip_targets(flips, flows.after_error, tripped.pop(row, ()))
                    alarms += [flips[index] for index in flows.syndrome]
                alarms += [flips[index] for index in flows.losses]
            for row, flows in model.rows.items() if decode else ():
                self.decode(flips, flows, lost.pop(row, []), shots) if flows.moves else None
            for index, instruction, (_, layer, site, is_angle) in self._instructions.get(number, ()):
                flow = model.rows[instruction[1]].result if instruction[0] == MEASURE else None
                flow = model.rotations[layer, site] if is_angle else flow
                frame.step(index, instruction, 0 if flow is None else flips[flow])
            for row, flows in model.rows.items():
                if flows.outputs:
                    *stabilizers, x_flipped, z_flipped = (flips[index] for index in flows.outputs)
                    tripped[row] = [
                        old ^ new for old, new in zip_longest(tripped.get(row, ()), stabilizers, fillvalue=0)
                    ]
                    frame.z[row] ^= x_flipped
                    frame.x[row] ^= z_flipped
        # A block that is left at the end counts as right if a perfect decoder would restore it.
        for row, syndrome in tripped.items():
            alarms += syndrome
            if decode:
                code = self._final_codes[row]
                some_lost, guess = _erasure_guess(code, syndrome, lost.get(row, []), shots)
                usual = looked_up([bit & ~some_lost for bit in syndrome], decoder_table(code), 2)
                frame.x[row] ^= usual[0] ^ guess[0]
                frame.z[row] ^= usual[1] ^ guess[1]
        deviation = frame.deviation()
        return Outcome(deviation, alarms, harms_of(deviation.parts, shots))

    def decode(self, flips: list[Shots], flows: RowFlows, lost: list[Shots], shots: int) -> None:
        if flows.decoder is None:
            return
        if some_lost := reduce(or_, lost, 0):
            # The likeliest error, given where the losses are, is undone first. The table sees what is then left.
            tripped = [reduce(xor, (flips[index] for index in sum_), 0) & some_lost for sum_ in _readers(flows)]
            _flip_targets(flips, flows.after_error, [*tripped, *_erasure_guess(flows.code, tripped, lost, shots)[1]])
        syndrome = [flips[index] for index in flows.syndrome]
        _flip_targets(
            flips, flows.after_decoding, looked_up(syndrome, dict(flows.decoder.table), len(flows.decoder.outputs))
        )


def _readers(flows: RowFlows) -> list[list[int]]:
    """For each of the code's stabilizers, the earliest of a tile's syndrome bits that add up to it."""
    checks = range(flows.code.n - 1)
    seen = [sum((flow in flows.after_error[bit]) << bit for bit in checks) for flow in flows.syndrome]
    sums = combinations_for(seen, [1 << bit for bit in checks])
    if None in sums:
        raise InputError("losses can only be decoded where a tile's syndrome covers the code's stabilizers")
    return [[flows.syndrome[place] for place in places or ()] for places in sums]


def _erasure_guess(
    code: StabilizerCode, syndrome: list[Shots], lost: list[Shots], shots: int
) -> tuple[Shots, list[Shots]]:
    """The shots that lost a qubit, and in those the logical X and Z of the likeliest error."""
    some_lost = reduce(or_, lost, 0)
    if not some_lost:
        return 0, [0, 0]
    chosen = unpacked(some_lost, shots)
    keys = sum(unpacked(bits, shots)[chosen].astype(np.int64) << i for i, bits in enumerate([*syndrome, *lost]))
    cases, case_of = np.unique(keys, return_inverse=True)
    guesses = np.zeros(shots, np.uint8)
    found = [erasure_guess(code, *divmod(case, 1 << len(syndrome))) for case in cases.tolist()]
    guesses[chosen] = np.array(found)[case_of]
    return some_lost, [packed(guesses & 1), packed(guesses >> 1)]


def _flip_targets(flips: list[Shots], targets: dict[int, list[int]], causes: Sequence[Shots]) -> None:
    """In the shots where cause i happens, flip each observable that `targets[i]` lists."""
    for bit, shots in enumerate(causes):
        for index in targets[bit] if shots else ():
            flips[index] ^= shots
