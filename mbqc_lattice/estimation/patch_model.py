"""The expected logical errors of a program on surface-code patches, at any distance.

For each kind of step, that is how many the program takes, times the errors of one, times the share that do harm.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from operator import mul
from typing import NamedTuple

from ..machine.noise import Noise
from .counting import Pause, StepCounts, count_steps
from .ranges import Ranged, total
from .rotation_model import attempts_at_magic_state, errors_of_angle, errors_of_magic_state
from .sensitivity import Sensitivity
from .step_rates import SMALLEST, step_rate
from .surgery_steps import LINK, READOUT, REST, TURN, probe_of

# The errors of a step in a program over those of the step alone, and by what factor that varies between programs.
# `python -m benchmarks.estimate_fits patches` fits them.
_IN_A_PROGRAM, _PROGRAM_SPREAD = 0.777, 1.94


class PatchErrors(NamedTuple):
    """The expected logical errors that do harm, by where they come from."""

    patches: Ranged
    magic_states: Ranged
    angles: Ranged


class PatchModel:
    def __init__(self, counts: StepCounts, noise: Noise, sensitivity: Sensitivity, seed: int) -> None:
        self.counts = counts
        self._noise, self._sensitivity, self._seed = noise, sensitivity, seed
        self._misses = Ranged.within(1.0)  # how far samples of the program have been outside the model's range

    def errors(self, distance: int, scale: float = 1.0) -> PatchErrors:
        """If the noise is `scale` times as strong."""
        noise, share = self._noise.scaled(scale), self._sensitivity.in_gates
        in_steps = total(
            harmful.times(step_rate(kind, its_noise, self._seed).errors(distance, scale))
            for kind, its_noise, harmful in self._steps(scale)
            if harmful.high
        )
        # About half of the faults in a rotation reverse its angle, which always counts as a failure.
        in_rotations = share.through(lambda others: (1 + others) / 2)
        parts = (
            in_steps.times(Ranged.within(_IN_A_PROGRAM, _PROGRAM_SPREAD)),
            errors_of_magic_state(noise).times(in_rotations).scaled(self.counts.magic_states),
            errors_of_angle(noise).times(in_rotations).scaled(self.counts.angles),
        )
        return PatchErrors(*(Ranged(*map(mul, part, self._misses)) for part in parts))

    def allow_for(self, distance: int, sampled: Ranged) -> None:
        """If a sample of the whole program lies outside the range, all later ranges are widened by as much."""
        ours, theirs = total(self.errors(distance)), sampled.through(self._sensitivity.errors)
        _, low, high = self._misses
        if theirs.low > ours.high > 0:
            high *= theirs.value / ours.high
        if sampled.high < self._sensitivity.failure(ours.low):
            low *= min(1, theirs.value / ours.low)
        self._misses = Ranged(1.0, low, high)

    def attempts(self, scale: float = 1.0) -> float:
        """How many a magic state takes."""
        return attempts_at_magic_state(self._noise.scaled(scale)) if self.counts.magic_states else 1.0

    def _steps(self, scale: float) -> Iterator[tuple[str, Noise, Ranged]]:
        """Each kind of step, the noise that it suffers, and its count times the share of its errors that do harm."""
        counts, noise, shares = self.counts, self._noise, self._sensitivity
        rests, pauses = float(counts.rests), dict[Pause, float](counts.pauses)
        for injection, sweeps in counts.injections.items():
            retries = self.attempts(scale) - 1
            # About the mean of the longest of that many waits. A failed attempt's own errors are thrown away.
            repeats = retries * sum(1 / count for count in range(1, injection.states + 1))
            rests += sweeps * (injection.bystanders * repeats + injection.states * (repeats - retries))
            pauses[injection.opening] = pauses.get(injection.opening, 0) + sweeps * injection.bystanders * repeats
        yield REST, noise, shares.at_rest.scaled(rests)
        yield READOUT, noise, shares.in_readouts.scaled(counts.readouts - counts.magic_states)
        yield READOUT, noise, shares.in_gates.scaled(counts.magic_states)
        yield LINK, noise, shares.in_gates.times(self._links())
        yield TURN, noise, shares.in_gates.scaled(counts.turns)
        in_one_layer = replace(noise, storage=0.0, decay=None).largest + noise.while_idle("measure")
        for pause, patches in pauses.items():
            # No check runs in a pause, so its faults pile up as in one longer storage window.
            further = pause.windows * noise.storage + pause.waits * noise.while_idle(None)
            further += sum(map(noise.while_idle, pause.layers))
            if further > in_one_layer:
                yield REST, replace(noise, storage=min(0.75, noise.storage + further)), shares.at_rest.scaled(patches)

    def _links(self) -> Ranged:
        """The errors of a merge may come from its two seams or from the length of its bus. The range allows both."""
        sampled = count_steps(probe_of(LINK, SMALLEST).schedule)
        fewest, most = sorted((self.counts.merges / sampled.merges, self.counts.bus_cells / sampled.bus_cells))
        return Ranged((fewest + most) / 2, fewest, most)
