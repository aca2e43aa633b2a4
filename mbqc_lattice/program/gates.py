"""Single-qubit gates as unit quaternions: (w, x, y, z) is w - i(xX + yY + zZ), up to phase.

Angles are in half turns everywhere: `rz(1)` is Z.
"""

from __future__ import annotations

import cmath
import math
from functools import cache

import numpy as np

from ..support.arrays import Floats
from ..support.cliffords import matrix_of, tableaus
from .formulas import Formula, OpenGate

Gate = tuple[float, float, float, float]

# Differences this small are floating-point rounding, not part of the program.
ROUNDING = 2.5e-13

# A rotation by 0 would forget its axis, which the verifier needs where a parameter was bound to 0. This one keeps it.
AS_GOOD_AS_ZERO = 1e-30

_ROOT_HALF = math.sqrt(0.5)
IDENTITY: Gate = (1.0, 0.0, 0.0, 0.0)
X: Gate = (0.0, 1.0, 0.0, 0.0)
Y: Gate = (0.0, 0.0, 1.0, 0.0)
Z: Gate = (0.0, 0.0, 0.0, 1.0)
H: Gate = (0.0, _ROOT_HALF, 0.0, _ROOT_HALF)
S: Gate = (_ROOT_HALF, 0.0, 0.0, _ROOT_HALF)
PAULIS = {"X": X, "Y": Y, "Z": Z}


def rotation(axis: Gate, angle: float) -> Gate:
    """exp(-iπ·angle·P/2), where the half turn `axis` is the operator P."""
    if type(angle) is Formula:
        return _open_rotation(axis, angle)
    half = angle * math.pi / 2
    sine = math.sin(half)
    return (math.cos(half), sine * axis[1], sine * axis[2], sine * axis[3])


def _open_rotation(axis: Gate, angle: Formula) -> OpenGate:
    gate = OpenGate(rotation(axis, float(angle)))
    gate.axis, gate.angle = next(name for name, pauli in PAULIS.items() if pauli == axis), angle
    return angle.formulas.rotations.setdefault(gate, gate)


def reduced(angle: float) -> float:
    """Exactly the same turn, small enough that adding to it loses nothing."""
    return angle if abs(angle) <= 2 else math.remainder(angle, 2)


def wrapped(angle: float) -> float:
    """The same turn, from -1 to 1. A formula is left to be wrapped once it has a value."""
    return angle if type(angle) is Formula else math.remainder(angle, 2)


def rz(angle: float) -> Gate:
    return rotation(Z, angle)


def multiply(later: Gate, earlier: Gate) -> Gate:
    a, b, c, d = later
    e, f, g, h = earlier
    product = (
        a * e - b * f - c * g - d * h,
        a * f + b * e + c * h - d * g,
        a * g - b * h + c * e + d * f,
        a * h + b * g - c * f + d * e,
    )
    if type(later) is OpenGate or type(earlier) is OpenGate:
        product = OpenGate(product)
        product.parts = (earlier, later)
    return product


def inverse(gate: Gate) -> Gate:
    """Of an `OpenGate`, only the numbers."""
    return (gate[0], -gate[1], -gate[2], -gate[3])


def moved_before(gate: Gate, earlier: Gate) -> Gate:
    """The gate that, done before `earlier`, has the effect of `gate` done after it."""
    return multiply(inverse(earlier), multiply(gate, earlier))


def turning_to_z(axis: Gate) -> Gate:
    """A gate that carries the operator `axis` to Z."""
    _, x, y, z = axis
    return multiply(
        rotation(Y, -math.atan2(math.hypot(x, y), z) / math.pi),
        rz(-math.atan2(y, x) / math.pi if math.hypot(x, y) > ROUNDING else 0),
    )


def is_diagonal(gate: Gate, tolerance: float = ROUNDING) -> bool:
    return abs(gate[1]) < tolerance and abs(gate[2]) < tolerance


def is_antidiagonal(gate: Gate, tolerance: float = ROUNDING) -> bool:
    return abs(gate[0]) < tolerance and abs(gate[3]) < tolerance


def is_identity(gate: Gate, tolerance: float = ROUNDING) -> bool:
    return is_diagonal(gate, tolerance) and abs(gate[3]) < tolerance


def pauli_name(gate: Gate) -> str | None:
    """`I`, `X`, `Y` or `Z` if the gate is one."""
    large = [name for name, part in zip("IXYZ", gate, strict=True) if abs(part) >= ROUNDING]
    return large[0] if len(large) == 1 else None


def nearest_pauli(gate: Gate) -> str:
    """The one of X, Y and Z that the gate's axis is closest to."""
    return "XYZ"[max(range(3), key=lambda index: abs(gate[1 + index]))]


def from_matrix(matrix: np.ndarray) -> Gate:
    (a, b), (c, d) = matrix.tolist()
    phase = cmath.sqrt(a * d - b * c)
    a, c = a / phase, c / phase
    return (a.real, -c.imag, c.real, -a.imag)


def preparing(zero: complex, one: complex) -> Gate:
    """It takes |0> to the state with these amplitudes."""
    return from_matrix(np.array([[zero, -np.conj(one)], [one, np.conj(zero)]], complex))


def to_matrix(gate: Gate) -> np.ndarray:
    w, x, y, z = gate
    return np.array([[complex(w, -z), complex(-y, -x)], [complex(y, -x), complex(w, z)]])


def snapped(angles: Floats) -> Floats:
    """Angles in (-1, 1], with those that rounding moved off a quarter turn put back on it."""
    quarters = np.round(2 * angles) / 2
    angles = np.where(np.abs(angles - quarters) < ROUNDING, quarters, angles)
    return angles - 2 * np.ceil((angles - 1) / 2) + 0.0


def euler_angles(gates: Floats) -> Floats:
    """Per gate, the (a, b, c) of Rz(c)·Rx(b)·Rz(a). A Clifford gate gets exact quarter turns."""
    w, x, y, z = gates.reshape(-1, 4).T
    level, tilted = np.hypot(w, z), np.hypot(x, y)
    total, difference = np.arctan2(z, w), np.arctan2(y, x)
    # At b = 0 or 1 only one combination of a and c matters; give all of it to c.
    total, difference = (np.where(level < ROUNDING, difference, total), np.where(tilted < ROUNDING, total, difference))
    radians = np.stack((total - difference, 2 * np.arctan2(tilted, level), total + difference), axis=1)
    return snapped(radians / np.pi)


def _clifford_key(gate: Gate) -> tuple[int, ...] | None:
    squares = [4 * part * abs(part) for part in gate]
    key = tuple(round(square) for square in squares)
    exact = [math.copysign(math.sqrt(abs(entry)) / 2, entry) for entry in key]
    return key if math.dist(gate, exact) < 1e-11 else None


@cache
def cliffords() -> dict[str, Gate]:
    """The 24 single-qubit Clifford gates, by their names in stim."""
    found = {}
    for name in tableaus():
        # Stim's matrices are single precision.
        rough = from_matrix(matrix_of(name))
        w, x, y, z = (math.copysign(math.sqrt(round(4 * part**2)) / 2, part) for part in rough)
        found[name] = (w, x, y, z)
    return found


@cache
def _clifford_names() -> dict[tuple[int, ...] | None, str]:
    return {
        _clifford_key((sign * w, sign * x, sign * y, sign * z)): name
        for name, (w, x, y, z) in cliffords().items()
        for sign in (1, -1)
    }


def clifford_name(gate: Gate) -> str | None:
    return _clifford_names().get(_clifford_key(gate))
