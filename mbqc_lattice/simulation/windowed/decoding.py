"""A sliding window of correlated matching.

Each sweep is decoded once, from its own detectors and those up to its horizon, and what is decided for it stands. Its
remaining errors are handed to the next sweep. A window falls into groups of parts that share no patch, and each
distinct group gets one matching graph.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ...exports.part_circuits import Piece, window_circuit
from ...machine.noise import Noise
from ...schedule.schedule import Schedule
from ...support import limits
from ...support.arrays import Flags, Ints
from ..matchers import EdgeMatcher
from .pieces import PieceModel


class Version(NamedTuple):
    piece: Piece
    model: PieceModel
    flips: Flags  # from its own faults, and once it is decoded, all that are left


@dataclass(eq=False)
class SampledPart:
    """One part in a batch of shots. It has two versions if the shots do not all do the same."""

    versions: list[Version]
    chosen: Ints  # by shot

    @property
    def rows(self) -> list[int]:
        return self.versions[0].piece.part.rows


class WindowDecoder:
    def __init__(self, schedule: Schedule, noise: Noise) -> None:
        self._schedule, self._noise = schedule, noise
        self._models: dict[tuple[object, ...], PieceModel] = {}
        self._matchers: dict[tuple[object, ...], EdgeMatcher] = {}
        self._detectors = 0

    def model(self, piece: Piece) -> PieceModel:
        if piece.key not in self._models:
            self._models[piece.key] = PieceModel(self._schedule, self._noise, piece)
        return self._models[piece.key]

    def decode(
        self, window: Sequence[Sequence[SampledPart]], shots: Ints, errors: dict[int, Flags], closed: bool
    ) -> None:
        """Settle the window's first sweep for these shots. `errors` has each row's wrong checks, and is updated."""
        for group in _groups(window):
            runs = [run for sweep in group for run in sweep]
            patterns, pattern_of = np.unique([run.chosen[shots] for run in runs], axis=1, return_inverse=True)
            for number, pattern in enumerate(patterns.T.tolist()):
                chosen = dict(zip(runs, pattern, strict=True))
                versions = [[run.versions[chosen[run]] for run in sweep] for sweep in group]
                self._decode_group(versions, shots[pattern_of.ravel() == number], errors, closed)

    def _decode_group(self, sweeps: list[list[Version]], shots: Ints, errors: dict[int, Flags], closed: bool) -> None:
        tables = []
        passing: dict[int, Flags] = {}  # by row, in the order in which the window's circuit holds them
        for version in (version for sweep in sweeps for version in sweep):
            model, rows, flips = version.model, version.piece.part.rows, version.flips[shots]
            entries = [passing.pop(rows[i]) if rows[i] in passing else errors[rows[i]][shots] for i in model.inputs]
            if entries:
                flips ^= model.response(np.hstack(entries))
            passing |= _exits(model, rows, flips)
            tables.append((model.detectors, flips))
        detectors = np.hstack([flips[:, :count] for count, flips in tables] + [*passing.values()] * closed)
        matcher = self._matcher([[version.piece for version in sweep] for sweep in sweeps], closed)
        guess = np.unpackbits(matcher.predicted(np.packbits(detectors, 1, "little")), 1, bitorder="little").view(bool)
        for version, (count, flips) in zip(sweeps[0], tables, strict=False):
            own, guess = np.split(guess, [flips.shape[1] - count], axis=1)
            flips[:, count:] ^= own
            version.flips[shots] = flips
            for row, left in _exits(version.model, version.piece.part.rows, flips).items():
                if row not in errors or errors[row].shape[1] != left.shape[1]:
                    errors[row] = np.zeros((len(version.flips), left.shape[1]), bool)
                errors[row][shots] = left

    def _matcher(self, sweeps: list[list[Piece]], closed: bool) -> EdgeMatcher:
        parts = [piece.part for sweep in sweeps for piece in sweep]
        (left, top), names = parts[0].corner, {row: None for part in parts for row in part.rows}
        places = tuple((p.corner[0] - left, p.corner[1] - top, *map(list(names).index, p.rows)) for p in parts)
        key = (closed, places, *(tuple(piece.key for piece in sweep) for sweep in sweeps))
        if key not in self._matchers:
            circuit = window_circuit(self._schedule, self._noise.for_matching(), sweeps, closed)
            self._detectors += circuit.num_detectors
            limits.check_limit(self._detectors, limits.DETECTORS_IN_WINDOWS, "detectors in the decoder's graphs")
            self._matchers[key] = EdgeMatcher(circuit)
        return self._matchers[key]


def _exits(model: PieceModel, rows: list[int], flips: Flags) -> dict[int, Flags]:
    bounds = pairwise(accumulate(model.outputs.values(), initial=model.detectors + model.flows))
    return {rows[index]: flips[:, start:stop] for index, (start, stop) in zip(model.outputs, bounds, strict=True)}


def _groups(window: Sequence[Sequence[SampledPart]]) -> Iterator[list[list[SampledPart]]]:
    """Runs that hand a patch to each other, by sweep. Only groups that reach the first sweep matter."""
    groups: dict[SampledPart, set[SampledPart]] = {}
    holders: dict[int, SampledPart] = {}
    for run in (run for sweep in window for run in sweep):
        model = run.versions[0].model
        earlier = (groups[holders.pop(run.rows[index])] for index in model.inputs if run.rows[index] in holders)
        group = {run}.union(*earlier)
        groups |= dict.fromkeys(group, group)
        holders |= {run.rows[index]: run for index in model.outputs}
    for group in {id(groups[run]): groups[run] for run in window[0]}.values():
        yield [members for sweep in window if (members := [run for run in sweep if run in group])]
