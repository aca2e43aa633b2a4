"""States that watch a protocol as it runs: one counts the operations, and one injects a fault."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .branches import Branches
from .detectors import Detector


class Recorded(Branches):
    """Counts what is done to it."""

    def __init__(self, state: ArrayLike, seed: int | None = 0) -> None:
        super().__init__(state, seed)
        self.counts: Counter[str] = Counter()

    def add_mode(self, alpha: complex) -> int:
        self.counts["probes"] += 1
        return super().add_mode(alpha)

    def rotate(self, mode: int, angle: float, control: int | None = None) -> None:
        self.counts["rotations"] += 1
        super().rotate(mode, angle, control)

    def displace(self, mode: int, beta: complex) -> None:
        self.counts["displacements"] += 1
        super().displace(mode, beta)

    def detect(self, mode: int, detector: Detector) -> float:
        self.counts["detections"] += 1
        return super().detect(mode, detector)

    def measure(self, qubit: int) -> int:
        self.counts["qubit_measurements"] += 1
        return super().measure(qubit)


class Faulty(Branches):
    """Calls `fault` on the mode at one place, counted over the controlled rotations and beam splitters."""

    def __init__(self, state: ArrayLike, seed: int, place: int, fault: Callable[[Branches, int], None]) -> None:
        super().__init__(state, seed)
        self.places = 0
        self._place = place
        self._fault = fault

    def rotate(self, mode: int, angle: float, control: int | None = None) -> None:
        super().rotate(mode, angle, control)
        if control is not None:
            self._strike(mode)

    def tap(self, mode: int, share: float) -> int:
        other = super().tap(mode, share)
        self._strike(mode)
        self._strike(other)
        return other

    def _strike(self, mode: int) -> None:
        self.places += 1
        if self.places - 1 == self._place:
            self._fault(self, mode)


def spread_of_faults(measure: Callable[[Branches], object], weight: int, theta: float, shots: int = 1) -> float:
    """The largest chance that one fault on a probe leaves Z errors on two or more of the measured qubits.

    The faults are a lost photon and a turn by ±θ, after each controlled rotation and each beam splitter.
    """
    patterns = np.arange(2**weight)
    ones = np.bitwise_count(patterns)
    # Each pattern of Z errors takes this even state to a different one, but for the measured operator itself.
    even = (ones % 2 == 0).astype(float)
    several = np.minimum(ones, weight - ones) > 1
    faults: list[Callable[[Branches, int], None]] = [
        Branches.lose_photon,
        lambda state, mode: state.rotate(mode, theta),
        lambda state, mode: state.rotate(mode, -theta),
    ]
    clean = Faulty(even, 0, -1, faults[0])
    measure(clean)

    def spread(place: int, fault: Callable[[Branches, int], None], seed: int) -> float:
        state = Faulty(even, seed, place, fault)
        measure(state)
        state.gate("H", *range(weight))
        return float(state.density(weight).diagonal().real[several].sum())

    return max(
        sum(spread(place, fault, place * shots + shot) for shot in range(shots)) / shots
        for place in range(clean.places)
        for fault in faults
    )
