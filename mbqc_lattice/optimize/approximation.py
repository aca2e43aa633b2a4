"""Turns rotations into Clifford and T gates, by Ross and Selinger's method as Qiskit has it."""

from __future__ import annotations

import math
from functools import lru_cache

from ..errors import InputError
from ..program import gates
from ..program.classical import TRUE
from ..program.gates import Gate
from ..program.model import GATE, ZZ, Program
from ..program.rewrites import Rewrite
from ..program.rotations import axis_of, is_t_angle
from ..program.two_czs import zz_from_two_czs

# Below this, rounding in the proof would be as large as the error allowed.
_FINEST = 1e-10


def check_tolerance(tolerance: float) -> None:
    if isinstance(tolerance, bool) or not isinstance(tolerance, int | float) or not _FINEST <= tolerance < 1:
        raise InputError(f"the error to approximate to must be at least {_FINEST:g} and below 1, not {tolerance!r}")


def _needs_synthesis(angle: float) -> bool:
    return not (is_t_angle(angle) or (2 * angle).is_integer())


def open_links(program: Program) -> list[Rewrite]:
    """A ZZ rotation becomes two CZs around a rotation of one wire, which can then be approximated."""
    return [
        Rewrite([index], zz_from_two_czs(wire, other, angle, TRUE, fuse=True))
        for index, (kind, wire, other, (angle, *_), when) in enumerate(program)
        if kind == ZZ and when == TRUE and _needs_synthesis(angle)
    ]


def approximate_rotations(program: Program, tolerance: float) -> list[Rewrite]:
    """The rotations share the tolerance evenly. One with a condition stays as it is."""
    axes = ((index, axis_of(step)) for index, step in enumerate(program) if step[0] == GATE and step[4] == TRUE)
    wanted = [(index, *axis) for index, axis in axes if axis and _needs_synthesis(axis[1])]
    share, rewrites = tolerance / max(1, len(wanted)), []
    if share < _FINEST:
        raise InputError(f"{len(wanted):,} rotations cannot share an error of {tolerance:g}: each needs {_FINEST:g}")
    for index, paulis, angle in wanted:
        ((wire, pauli),) = paulis.items()
        to_z = gates.turning_to_z(gates.PAULIS[pauli])
        sequence = (to_z, *_synthesized(angle, share), gates.inverse(to_z))
        rewrites.append(Rewrite([index], [(GATE, wire, 0, gate, TRUE) for gate in sequence], approximate=True))
    return rewrites


@lru_cache(maxsize=4096)
def _synthesized(angle: float, tolerance: float) -> list[Gate]:
    try:
        from qiskit.synthesis import gridsynth_rz
    except ImportError:
        raise InputError("approximating angles needs Qiskit 2.3 or later") from None
    circuit = gridsynth_rz(math.pi * angle, tolerance)
    return [gates.from_matrix(instruction.operation.to_matrix()) for instruction in circuit.data]
