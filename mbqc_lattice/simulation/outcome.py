"""What a batch of noisy shots did to a program, whichever decoder there was."""

from __future__ import annotations

from functools import reduce
from operator import or_
from typing import NamedTuple

from ..program.logical_frame import Deviation
from ..support.shots import Shots


class Outcome(NamedTuple):
    deviation: Deviation
    alarms: list[Shots]  # every check, syndrome bit and herald; a matching decoder does not list them
    harms: list[Shots]  # the parities of the deviation that no harmless error can change

    @property
    def failures(self) -> Shots:
        return reduce(or_, self.harms, 0)
