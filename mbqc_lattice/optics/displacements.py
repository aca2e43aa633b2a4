"""Solves for the displacements that fold a probe's many phases into one reading per parity (Myers et al., III).

A pass turns the probe by +θ, -θ, +θ, ... for the qubits that are 1, so by kθ in all, and k has the qubits' parity.
With a displacement after each pass, the probe ends as a polynomial in z = exp(ikθ).
"""

from __future__ import annotations

from functools import lru_cache
from itertools import product

import numpy as np

from ..errors import InputError

_MOST_WEIGHT = 24
_MOST_MISS = 1e-6  # of the gap between the two parities


def net_turns(weight: int) -> np.ndarray:
    return np.arange(-(weight // 2), (weight + 1) // 2 + 1)


@lru_cache(maxsize=256)
def displacements(scheme: str, weight: int, theta: float) -> tuple[complex, ...]:
    """One for each pass, in units of α. 0 stands for none."""
    if not 1 <= weight <= _MOST_WEIGHT:
        raise InputError(f"one probe measures weights from 1 to {_MOST_WEIGHT}, not {weight}")
    if scheme == "parity":
        if weight > 2:
            raise InputError(f"the parity gate measures weights up to 2, not {weight}; use another scheme")
        return (0,)
    turns = net_turns(weight)
    try:
        found = (_for_counting if scheme == "counting" else _for_homodyne)(weight, theta)
    except np.linalg.LinAlgError:
        found = np.zeros(weight)
    ends = np.polyval([1, *found], np.exp(1j * theta * turns))
    seen = np.abs(ends) if scheme == "counting" else ends
    even, odd = seen[turns % 2 == 0], seen[turns % 2 == 1]
    if not max(np.abs(part - part[0]).max() for part in (even, odd)) < _MOST_MISS * (abs(even[0] - odd[0]) - 1e-12):
        raise InputError(
            f"at theta = {theta:g}, weight {weight} has no displacements within floating-point precision;"
            f" try a theta near {min(1, 4 / weight):.2g}"
        )
    return tuple(found.tolist())


def _for_counting(weight: int, theta: float) -> np.ndarray:
    """Every end is real, with one size for each parity. Of the choices of signs, the widest gap wins."""
    if weight <= 2:
        return np.array([-1.0])
    reach = (weight + 1) // 2
    turns = np.arange(reach + 1)
    powers = np.exp(1j * theta * np.outer(turns, np.arange(2 * reach)[::-1]))
    equations = np.concatenate((powers.real, powers.imag[1:]))
    best, widest = np.zeros(2 * reach - 1), 0.0
    for signs in product((1, -1), repeat=reach - 1):
        sizes = np.zeros((len(equations), 2))
        sizes[turns, turns % 2] = (1, 1, *signs)
        system = np.hstack((equations[:, 1:], -sizes))
        solution = np.linalg.lstsq(system, -equations[:, 0], rcond=1e-15)[0]
        gap = abs(abs(solution[-1]) - abs(solution[-2]))
        # Some choices of signs have no solution.
        if gap > widest and np.abs(system @ solution + equations[:, 0]).max() < _MOST_MISS / 10 * gap:
            best, widest = solution[:-2], gap
    return best


def homodyne_system(weight: int, theta: float) -> tuple[np.ndarray, np.ndarray]:
    """The displacements that bring every k to 0; and those to add, per unit of distance, to move the odd k away."""
    turns = net_turns(weight)
    points = np.exp(1j * theta * turns)
    return np.poly(points)[1:], np.linalg.solve(np.vander(points), turns % 2 / points)


def _for_homodyne(weight: int, theta: float) -> np.ndarray:
    """The distance is free. It is as large as it can be if none of the added displacements exceeds α."""
    gathering, parting = homodyne_system(weight, theta)
    return np.append(gathering + parting / np.abs(parting).max(), 0)
