"""A schedule under noise, decoded by correlated matching over all of space and time.

The circuit is the one that `export` writes. Its observables are the program's certainties, so a shot has failed
exactly if the decoder mistakes one of them.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import stim

from ..exports.stim_writer import CircuitWriter
from ..machine.noise import Noise
from ..program.certainties import certainties, faultless_deviation
from ..schedule.expand import Expander
from ..schedule.schedule import Schedule
from ..support import limits
from ..support.shots import packed
from ..verification.extract import extract
from .matchers import Matcher, matcher_for
from .outcome import Outcome

_DETECTOR_BITS_AT_ONCE = 2**29
_FEWEST_SHOTS_AT_ONCE = 256  # stim simulates that many for the price of one


class MatchedProgram:
    def __init__(self, schedule: Schedule, noise: Noise, first_sweep: int = 0) -> None:
        """From `first_sweep` on, if that is not 0, the rows only wait, in unknown states: any logical error counts."""
        extraction = extract(schedule)
        limits.check_limit(extraction.detectors, limits.DETECTORS_IN_ONE_GRAPH, "detectors to decode")
        self.schedule, self.program = schedule, extraction.program
        self.noise, self._first_sweep = noise, first_sweep
        self._faultless = faultless_deviation(self.program)
        self._certainties = [] if first_sweep else certainties(self.program)
        self.circuit = self._written_with(noise)

    def written(self, writer: CircuitWriter) -> stim.Circuit:
        circuit = stim.Circuit()
        for text in self._waiting(writer) if self._first_sweep else self._whole(writer):
            circuit.append_from_stim_program_text(text)
        return circuit

    def _whole(self, writer: CircuitWriter) -> Iterator[str]:
        yield from writer.sweeps(self._certainties)
        yield "\n".join(writer.certainties(self._certainties))

    def _waiting(self, writer: CircuitWriter) -> Iterator[str]:
        """Each logical operator is compared before and after, which no real measurement could do for both X and Z."""
        operators = [(row, pauli) for row in self.schedule.final_rows for pauli in "ZX"]

        def watch() -> Iterator[str]:
            for index, operator in enumerate(operators):
                yield f"OBSERVABLE_INCLUDE({index}) {' '.join(writer.logical_targets([operator]))}"

        for sweep in Expander(self.schedule):
            yield from watch() if sweep.index == self._first_sweep else ()
            yield writer.sweep_text(sweep, writer.noise if sweep.index >= self._first_sweep else Noise())
        yield from (*watch(), *writer.perfect_round())

    @cached_property
    def matcher(self) -> Matcher:
        assumed = self.noise.for_matching()
        return matcher_for(self.circuit if assumed == self.noise else self._written_with(assumed))

    def _written_with(self, noise: Noise) -> stim.Circuit:
        return self.written(CircuitWriter(self.schedule, noise))

    def sample(self, shots: int, random: np.random.Generator) -> Outcome:
        sampler = self.circuit.compile_detector_sampler(seed=int(random.integers(2**63)))
        most = max(_FEWEST_SHOTS_AT_ONCE, _DETECTOR_BITS_AT_ONCE // max(1, self.circuit.num_detectors))
        observables, mistakes = self.circuit.num_observables, []
        for start in range(0, shots, most):
            detectors, flips = sampler.sample(min(most, shots - start), separate_observables=True, bit_packed=True)
            mistakes.append(flips ^ self.matcher.predicted(detectors) if observables else flips)
        harms = list(map(packed, np.unpackbits(np.concatenate(mistakes), 1, observables, "little").T))
        # Two deviations with the same harms differ only by what is random anyway.
        by_part = {certainty.part: harm for certainty, harm in zip(self._certainties, harms, strict=False)}
        parts = (by_part.get(index, 0) for index in range(len(self._faultless.parts)))
        return Outcome(self._faultless.with_parts(parts), [], harms)
