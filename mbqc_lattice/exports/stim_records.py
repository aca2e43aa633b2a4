"""Parities of outcomes, as sets of indices into stim's record of measurements, and as the text that names them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from ..errors import InputError
from ..schedule.sweep import ONE, Sweep, record_order
from ..support.arrays import Ints, find, gather, ints, odd_keys, offsets, run_starts

_FURTHEST_LOOKBACK = 2**24 - 1
CONSTANT = -1  # among the indices of measurements, this stands for the constant 1


@cache
def _usual_record_names() -> np.ndarray:
    return np.array([f"rec[{-back}]" for back in range(4096)], object)


def record_names(backs: Ints) -> list[str]:
    """Stim's names for the outcomes that lie this many measurements back. Most of a circuit's text is these."""
    furthest, usual = backs.max(initial=0), _usual_record_names()
    if furthest > _FURTHEST_LOOKBACK:
        raise InputError(f"stim's format cannot refer to an outcome {furthest:,} measurements back")
    return usual[backs].tolist() if furthest < len(usual) else [f"rec[{-back}]" for back in backs.tolist()]


def feedback_lines(pauli: str, has_constant: bool, records: Sequence[str], site: int) -> list[str]:
    """Apply a Pauli to a site if the parity of these outcomes, and of a 1 if it has a constant, is 1."""
    lines = [f"{pauli} {site}"] if has_constant else []
    return [*lines, f"C{pauli} {f' {site} '.join(records)} {site}"] if records else lines


def measurements_to_invert(parities: Sequence[set[int]]) -> set[int]:
    """Choose outcomes to invert so that none of these parities needs a constant, as far as that can be done.

    A detector or an observable in stim is a bare XOR of outcomes. Finding the choice is Gaussian elimination.
    """
    if not any(CONSTANT in parity for parity in parities):
        return set()
    pivots: dict[int, set[int]] = {}
    for parity in parities:
        rest = set(parity)
        while (pivot := max(rest, default=CONSTANT)) in pivots:
            rest ^= pivots[pivot]
        if pivot != CONSTANT:
            pivots[pivot] = rest
    inverted = {CONSTANT}
    for pivot in sorted(pivots):
        if len(pivots[pivot] & inverted) % 2:
            inverted.add(pivot)
    return inverted - {CONSTANT}


class SweepParities(dict[int, set[int]]):
    """Some of a sweep's signals as sets of measurements. A set is made when asked for, since most are only written out.

    `first` is the index of the sweep's first measurement. The `given` leaves stand for earlier measurements. Any other
    bit of a frame is 0, since the frame was applied; so is a decoder's output, when there is no error.
    """

    def __init__(self, sweep: Sweep, wanted: Ints, first: int, given: Mapping[int, set[int]]) -> None:
        super().__init__()
        self._first, self._outcomes = first, record_order(sweep)
        end = first + len(self._outcomes)
        meaning = np.full(len(sweep.signals), CONSTANT - 1)
        meaning[ONE], meaning[self._outcomes] = CONSTANT, np.arange(first, end)
        owners, leaves = sweep.signals.leaves(wanted, wanted)
        is_known, span = meaning[leaves] >= CONSTANT, end + 1
        keys = owners[is_known] * span + meaning[leaves[is_known]] - CONSTANT
        if given:
            listed = sorted(given)
            position, is_given = find(ints(listed), leaves)
            use, entry = gather(offsets([len(given[leaf]) for leaf in listed]), position[is_given])
            earlier = ints([index for leaf in listed for index in given[leaf]])
            keys = odd_keys(np.concatenate((keys, owners[is_given][use] * span + earlier[entry] - CONSTANT)))
        signals, measurements = np.divmod(np.sort(keys, kind="stable"), span)
        measurements += CONSTANT
        self.constants = set(signals[measurements == CONSTANT].tolist())
        self._signals, self._measurements = signals[measurements > CONSTANT], measurements[measurements > CONSTANT]
        starts = run_starts(self._signals)
        bounds = [*starts.tolist(), len(self._signals)]
        self._parts = dict(zip(self._signals[starts].tolist(), map(slice, bounds, bounds[1:]), strict=True))
        # Detectors have the highest numbers, and are written before the sweep ends.
        at_the_end = self._signals.searchsorted(len(sweep.signals) - len(sweep.detectors.signals))
        self._names = record_names(end - self._measurements[:at_the_end])

    def __missing__(self, signal: int) -> set[int]:
        parity = set(self._measurements[self._parts.get(signal, slice(0))].tolist())
        return parity | {CONSTANT} if signal in self.constants else parity

    def invert(self, measurements: set[int]) -> set[int]:
        """Each of these outcomes is turned over before it is measured. Returns their signals."""
        if measurements:
            self.constants ^= set(odd_keys(self._signals[np.isin(self._measurements, list(measurements))]).tolist())
        return {int(self._outcomes[index - self._first]) for index in measurements}

    def records(self, signal: int) -> list[str]:
        """As stim names them at the end of the sweep."""
        return self._names[self._parts.get(signal, slice(0))]
