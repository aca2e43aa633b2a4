"""What a batch of noisy shots did to a program, whichever decoder there was."""

from __future__ import annotations

from functools import reduce
from operator import or_
from typing import NamedTuple

from ..program.logical_frame import Deviation
from ..support.gf2 import Span
from ..support.shots import Shots


class Outcome(NamedTuple):
    deviation: Deviation
    alarms: list[Shots]  # every check, syndrome bit and herald; a matching decoder does not list them
    harms: list[Shots]  # the parities of the deviation that no harmless error can change

    @property
    def failures(self) -> Shots:
        return reduce(or_, self.harms, 0)


def harms_of(parts: list[Shots], shots: int) -> list[Shots]:
    """Combine the parts until the extra shots, which follow harmless errors, drop out."""
    span, harms = Span(), []
    for part in parts:
        part = span.remainder(part)
        if part.bit_length() > shots:
            span.add(part)
        else:
            harms.append(part)
    return harms
