"""Repeat-until-success. A failed attempt is discarded, but the errors that the waiting data took in it stay."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import or_

import numpy as np

from ..errors import InputError
from ..support.shots import Shots, packed, unpacked

_LEAST_ACCEPTANCE, _ATTEMPTS_TO_JUDGE = 0.005, 20_000


@dataclass
class Retries:
    """Of one sweep, in terms of its observables."""

    checks: list[int] = field(default_factory=list)
    # An observable that shows an error on a waiting site, and the observables that this error goes on to flip.
    waits: dict[int, list[int]] = field(default_factory=dict)

    def rejected(self, flips: Sequence[Shots]) -> Shots:
        return reduce(or_, (flips[index] for index in self.checks), 0)

    def after_one_retry(self, flips: Sequence[Shots]) -> list[Shots]:
        """What is left if each rejected shot goes on to an attempt with no faults."""
        rejected = self.rejected(flips)
        left = [shots & ~rejected for shots in flips]
        for wait, targets in self.waits.items() if rejected else ():
            for target in targets:
                left[target] ^= flips[wait] & rejected
        return left

    def sample(self, attempt: Callable[[int], list[Shots]], shots: int) -> list[Shots]:
        """Repeat each shot until it passes. `attempt` gives the flips of so many fresh attempts."""
        flips = attempt(shots)
        total, pending, attempts = self.after_one_retry(flips), self.rejected(flips), shots
        waiting = np.flatnonzero(unpacked(pending, shots))
        # Later attempts are drawn in bulk, and each waiting shot takes a run of them that ends in a pass.
        later = np.zeros((len(total), shots), bool)
        served = 0
        while served < len(waiting):
            passed = shots - len(waiting) + served
            if attempts >= _ATTEMPTS_TO_JUDGE and passed < _LEAST_ACCEPTANCE * attempts:
                raise InputError(
                    f"at these rates a sweep passes its checks in under {_LEAST_ACCEPTANCE:.1%} of attempts"
                )
            size = min(max(shots, 4096), 256 + (len(waiting) - served) * attempts // max(1, passed))
            flips = attempt(size)
            passes = ~unpacked(self.rejected(flips), size)
            owners = served + passes.cumsum() - passes
            for index, bits in enumerate(self.after_one_retry(flips)):
                if bits:
                    hit = owners[unpacked(bits, size)]
                    np.logical_xor.at(later[index], waiting[hit[hit < len(waiting)]], True)
            served, attempts = served + int(passes.sum()), attempts + size
        return [bits ^ packed(row) for bits, row in zip(total, later, strict=True)]
