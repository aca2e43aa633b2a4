"""`Plan`: a program cut into sweeps, with no lattice in it yet."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ..arrays import Floats, Ints
from ..program.classical import Parity
from ..program.gates import Gate
from ..program.model import Interface

# A row ENTERs as |+>, MOVEs to its other block, or is READ in Z. Each comes with a gate.
ENTER, MOVE, READ = range(3)


class Flip(NamedTuple):
    """A logical Pauli that goes into a row's frame before a sweep, if a condition holds."""

    sweep: int  # the number of sweeps, for a flip at the very end
    row: int
    pauli: str
    when: Parity


@dataclass(frozen=True, eq=False)
class Plan:
    """In a sweep every step's gate comes first, then the links. Both arrays are sorted by sweep."""

    interface: Interface  # its wires are rows
    sweeps: int
    steps: Ints  # sweep, row, kind, the variable that a READ sets
    gates: Floats  # per step
    switches: Mapping[int, tuple[Parity, Gate]]  # step -> a condition, and the gate to do instead
    links: Ints  # sweep, upper row, lower row
    link_angles: Floats  # a ZZ rotation's angle; NaN for a CZ
    link_conditions: Mapping[int, Parity]
    flips: tuple[Flip, ...]
