"""Recovery from a lost qubit, and the bound on the four-qubit code's threshold (Knill et al., VIII C)."""

from __future__ import annotations

import stim

from ..codes.stabilizer import StabilizerCode, single_qubit_errors

# Operations that can lose a qubit: a coupling and two measurements, and then the correction.
_PER_TELEPORTATION, _CORRECTION = 3, 1


def recover_erasure(simulator: stim.TableauSimulator, code: StabilizerCode, lost: int) -> None:
    """Put a new qubit in the lost one's place, measure the stabilizers, and correct the new qubit."""
    simulator.reset(lost)
    syndrome = sum(simulator.measure_observable(stim.PauliString(s)) << i for i, s in enumerate(code.stabilizers))
    for qubit, name, mask in single_qubit_errors(code.n):
        if qubit == lost and syndrome and code.syndrome(mask) == syndrome:
            simulator.do(stim.PauliString(f"{name}{lost}"))
            return


def failure_coefficient() -> int:
    """c in the bound c·s² on an encoded coupling's failure. The threshold is at least 1/c.

    The coupling teleports two qubits of each block. A recovery measures two stabilizers, with two teleportations each.
    """
    return 2 * (_PER_TELEPORTATION + _CORRECTION) * (2 * 2 * _PER_TELEPORTATION + _CORRECTION)
