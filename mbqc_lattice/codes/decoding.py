"""Look-up decoders."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from math import comb

import numpy as np

from ..support.gf2 import Span
from .distance import weight
from .stabilizer import Mask, StabilizerCode, single_qubit_errors

# Heavier errors are added a whole weight at a time, until the table is this long.
_ENOUGH_SYNDROMES = 1024


@lru_cache(maxsize=32)
def decoder_table(code: StabilizerCode) -> dict[int, int]:
    """Syndrome -> the logical flips of a lightest error with that syndrome."""
    errors = [(code.syndrome(mask), code.logical_flips(mask)) for _, _, mask in _likeliest_first(code.n)]
    table = newest = {0: 0}
    while newest and len(table) < _ENOUGH_SYNDROMES:
        found: dict[int, int] = {}
        for syndrome, flips in newest.items():
            for step, step_flips in errors:
                if syndrome ^ step not in table:
                    found.setdefault(syndrome ^ step, flips ^ step_flips)
        table, newest = table | found, found
    return table


@lru_cache(maxsize=2**16)
def erasure_guess(code: StabilizerCode, lost: int, syndrome: int) -> int:
    """The logical flips of an error with this syndrome that is lightest outside the lost qubits (a mask)."""

    def vector(error: Mask) -> int:
        return code.syndrome(error) << 2 | code.logical_flips(error)

    free = Span()
    for qubit, _, error in single_qubit_errors(code.n):
        if lost >> qubit & 1 and (rest := free.remainder(vector(error))) >> 2:
            free.add(rest)
    # The table is in order of weight.
    for outside, flips in decoder_table(code).items():
        if not (rest := free.remainder((syndrome ^ outside) << 2 | flips)) >> 2:
            return rest
    return 0


def _likeliest_first(n: int) -> list[tuple[int, str, Mask]]:
    # On a tie, a bit-flip code must blame X and a phase-flip code Z, not Y.
    return sorted(single_qubit_errors(n), key=lambda error: error[1] == "Y")


def correctable_errors(code: StabilizerCode) -> list[tuple[int, str, Mask]]:
    """The single-qubit errors that a lightest-error decoder undoes: all of them, from distance 3."""
    readings = {0: 0}
    for _, _, mask in _likeliest_first(code.n):
        readings.setdefault(code.syndrome(mask), code.logical_flips(mask))
    errors = single_qubit_errors(code.n)
    return [error for error in errors if readings[code.syndrome(error[2])] == code.logical_flips(error[2])]


def failure_polynomial(code: StabilizerCode) -> list[Fraction]:
    """Coefficients, by power of p, of the chance of a logical error when each qubit is depolarized by p."""
    n, table = code.n, decoder_table(code)
    failures = [0] * (n + 1)
    for error in range(4**n):
        if table.get(code.syndrome(error), 0) != code.logical_flips(error):
            failures[weight(error, n)] += 1
    # An error of weight w has the chance (p/3)^w (1 - p)^(n - w).
    return [
        sum(
            (Fraction(failures[w] * comb(n - w, power - w) * (-1) ** (power - w), 3**w) for w in range(power + 1)),
            Fraction(),
        )
        for power in range(n + 1)
    ]


def pseudo_threshold(code: StabilizerCode) -> float:
    """The least p at which the logical error equals p."""
    excess = np.polynomial.Polynomial([float(c) for c in failure_polynomial(code)[1:]]) - 1
    return min(float(root.real) for root in excess.roots().astype(complex) if abs(root.imag) < 1e-9 and root.real > 0)
