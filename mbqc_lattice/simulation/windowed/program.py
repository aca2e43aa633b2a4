"""A batch of noisy shots of a whole schedule: retries, choices, decoding and the logical effect.

The outcome behind a choice is 0 or 1 with equal chances, whatever the faults and the state. So it is drawn here.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import stim

from ...errors import InputError
from ...exports.matching_graphs import require_carried_checks
from ...exports.part_circuits import Piece, pieces_by_sweep, window_circuit
from ...machine.noise import Noise
from ...schedule.schedule import Schedule
from ...support.arrays import Flags, Ints
from ...support.progress import tracked
from ...support.shots import Shots, packed
from ...verification.extract import extract
from ..outcome import Outcome, harms_of
from .decoding import SampledPart, Version, WindowDecoder
from .frames import StatedFrame

_FLIPS_AT_ONCE = 2**28


class _Faults(NamedTuple):
    """The logical faults of one sweep, by shot."""

    paulis: dict[tuple[str, int], Flags]  # by Pauli and row
    results: dict[int, Flags]  # by variable
    angles: dict[int, Flags]  # by row
    taken: dict[int, Flags]  # by row: its choice


class WindowedProgram:
    def __init__(self, schedule: Schedule, noise: Noise) -> None:
        extraction = extract(schedule)
        require_carried_checks(schedule)
        if extraction.angled is None or schedule.repeated_layers:
            raise InputError("noise is only simulated with angles and choices that are part of a gate on one row")
        self.schedule, self.program, self._angled, self._noise = schedule, extraction.program, extraction.angled, noise
        self._decoder = WindowDecoder(schedule, noise)
        self._pieces = list(pieces_by_sweep(schedule, noise))
        for index in range(len(schedule.sweeps)):
            if any(later.until for later in schedule.sweeps[index + 1 : schedule.horizon_of(index)]):
                raise InputError(
                    f"the horizon of sweep {index} lies beyond a sweep that repeats, which is not simulated"
                )

    def step_circuits(self, with_angle: bool) -> Iterator[stim.Circuit]:
        """Each distinct part, between two perfect rounds."""
        for piece in {piece.key: piece for sweep in self._pieces for both in sweep for piece in both}.values():
            if bool(piece.part.sweep.angles.size) == with_angle:
                yield window_circuit(self.schedule, self._noise, [[piece]], closed=True, exits=False)

    def retry_costs(self, attempts: int, random: np.random.Generator) -> tuple[float, float]:
        """The share of attempts at a magic state that pass, and the pulses with all retries counted."""
        chances: dict[object, float] = {}
        pulses = 0.0
        for sweep, pieces in zip(self.schedule.sweeps, self._pieces, strict=True):
            models = [model for piece, *_ in pieces if len((model := self._decoder.model(piece)).checked)]
            for model in set(models) - chances.keys():
                chances[model] = (
                    max(1, (~model.own_flips(attempts, random)[:, model.checked].any(axis=1)).sum()) / attempts
                )
            runs = (
                np.max([random.geometric(chances[model], attempts) for model in models], axis=0).mean() if models else 1
            )
            pulses += float(runs) * len(self.schedule.pulse_layers(sweep))
        return float(min(chances.values())), pulses

    def sample(self, shots: int, random: np.random.Generator) -> Outcome:
        sizes = [sum(self._decoder.model(both[0]).detectors for both in sweep) for sweep in self._pieces]
        most = max(256, _FLIPS_AT_ONCE // max(1, 3 * max(sizes)))
        batches = [self._faults(min(most, shots - start), random) for start in range(0, shots, most)]
        frame = StatedFrame(self.program.interface, shots, self._angled)
        for sweep, *parts in zip(self.schedule.sweeps, *batches, strict=True):
            paulis, results, angles, taken = (_joined(tables) for tables in zip(*parts, strict=True))
            frame.sweep(self.schedule, sweep, taken, results, angles)
            for (pauli, row), flipped in paulis.items():
                frame.add_fault(pauli, row, flipped)
        frame.flip(self.schedule.final_flips)
        deviation = frame.deviation()
        return Outcome(deviation, [], harms_of(deviation.parts, shots))

    def _faults(self, shots: int, random: np.random.Generator) -> list[_Faults]:
        sweeps, found, everyone = self.schedule.sweeps, [], np.arange(shots)
        sampled: dict[int, list[SampledPart]] = {}
        # Open inputs arrive with no check wrong.
        inputs = self.schedule.input_rows.items()
        errors = {row: np.zeros((shots, len(held.check_sites)), bool) for row, held in inputs}
        for index in tracked(range(len(sweeps)), len(sweeps), "decoding"):
            window = range(index, self.schedule.horizon_of(index) + 1)
            sampled |= {
                i: [self._run(both, shots, random) for both in self._pieces[i]] for i in window if i not in sampled
            }
            faults = _Faults(*(defaultdict(lambda: np.zeros(shots, bool)) for _ in _Faults._fields))
            if sweeps[index].until:
                self._repeat(sampled[index], self._pieces[index], errors, faults, random)
            self._decoder.decode([sampled[i] for i in window], everyone, errors, closed=window[-1] == len(sweeps) - 1)
            for run in sampled.pop(index):
                _add_faults(faults, run, everyone)
                if sweeps[index].tile_choices and len(run.versions) > 1:
                    faults.taken[run.rows[0]] = run.chosen == 1
            found.append(faults)
        return found

    def _run(self, pieces: list[Piece], shots: int, random: np.random.Generator) -> SampledPart:
        versions = [
            Version(piece, model := self._decoder.model(piece), model.own_flips(shots, random)) for piece in pieces
        ]
        return SampledPart(versions, random.integers(len(versions), size=shots))

    def _repeat(
        self,
        runs: list[SampledPart],
        pieces: list[list[Piece]],
        errors: dict[int, Flags],
        faults: _Faults,
        random: np.random.Generator,
    ) -> None:
        """Decodes every time but the last that the sweep runs, and leaves that last one in `runs`."""
        shots = len(runs[0].chosen)
        first_run = {run: np.ones(shots, np.int64) for run in runs}  # in which the patch is there, and is good
        for run in runs:
            if len(run.versions) > 1:
                run.versions[0].flips[:], first_run[run] = run.versions[0].model.until_passed(shots, random)
                run.chosen[:] = 0
        total = np.max(list(first_run.values()), axis=0)
        for run, (*_, waiting) in zip(runs, pieces, strict=True):
            for repeat in range(1, int(total.max())):
                going_on = np.flatnonzero((first_run[run] <= repeat) & (repeat < total))
                if not len(going_on):
                    continue
                kept = run.versions[-1]
                following = kept._replace(flips=np.zeros_like(kept.flips))
                following.flips[going_on] = self._decoder.model(waiting).own_flips(len(going_on), random)
                self._decoder.decode(
                    [[run], [SampledPart([following], np.zeros(shots, np.int64))]], going_on, errors, closed=False
                )
                _add_faults(faults, run, going_on)
                kept.flips[going_on], run.chosen[going_on] = following.flips[going_on], len(run.versions) - 1


def _add_faults(faults: _Faults, run: SampledPart, shots: Ints) -> None:
    for number, (piece, model, flips) in enumerate(run.versions):
        here, part = shots[run.chosen[shots] == number], piece.part
        for column, equivalents in enumerate(model.equivalents, model.detectors):
            for kind, index in equivalents:
                if kind == "result":
                    faults.results[part.variables[index]][here] ^= flips[here, column]
                elif kind == "angle":
                    faults.angles[part.rows[index]][here] ^= flips[here, column]
                else:
                    faults.paulis[kind, part.rows[index]][here] ^= flips[here, column]


def _joined(batches: tuple[dict[Any, Flags], ...]) -> dict[Any, Shots]:
    return {key: packed(np.concatenate([batch[key] for batch in batches])) for key in batches[0]}
