"""A row's interface as tables of Pauli operators, and the proof that it is a code."""

from __future__ import annotations

from collections import defaultdict
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..codes.stabilizer import StabilizerCode
from ..errors import CheckError
from ..support.arrays import Ints, ints, offsets, run_starts
from ..support.gf2 import Span

# On one site, a Pauli is i^phase · X^(bit 0) · Z^(bit 1) of its code.
CODES = {"X": 1, "Z": 2, "Y": 3}
# As indices among a code's operators, after its checks.
X_OPERATOR, Z_OPERATOR = -2, -1


class OperatorTable(NamedTuple):
    """A code's checks, its logical X and its logical Z, in two ragged tables."""

    phases: Ints
    starts: Ints
    qubits: Ints
    codes: Ints
    bit_starts: Ints
    bits: Ints  # those of the frame that change each operator's sign


@lru_cache(maxsize=64)
def operators_of(code: StabilizerCode, carries_checks: bool) -> OperatorTable:
    factors = [operator.factors for operator in code.operators]
    phases = [2 * (sign < 0) + sum(pauli == "Y" for _, pauli in part) for sign, part in code.operators]
    if carries_checks:
        checks = len(factors) - 2
        bits = [[check] for check in range(checks)] + [[checks + 1], [checks]]  # the frame's Z flips X
    else:
        bits = [[q for q, p in part if p != "X"] + [code.n + q for q, p in part if p != "Z"] for part in factors]
    qubits, codes = ints([(qubit, CODES[pauli]) for part in factors for qubit, pauli in part]).reshape(-1, 2).T
    flat_bits = ints([bit for part in bits for bit in part])
    return OperatorTable(
        ints(phases), offsets(list(map(len, factors))), qubits, codes, offsets(list(map(len, bits))), flat_bits
    )


def multiplied(keys: Ints, codes: Ints) -> tuple[Ints, Ints, Ints]:
    """Multiplies the Paulis that have one key, in the order given.

    Returns the keys in order, their products, and the keys whose product has a minus sign, since Z·X = -X·Z.
    """
    if not len(keys):
        return keys, codes, keys
    order = keys.argsort(kind="stable")
    keys, codes = keys[order], codes[order]
    starts = run_starts(keys)
    zs_so_far = np.cumsum(codes >> 1) - (codes >> 1)
    zs_before = zs_so_far - zs_so_far[starts].repeat(np.diff(starts, append=len(keys)))
    is_negative = np.add.reduceat(zs_before * (codes & 1), starts) & 1 == 1
    products = np.bitwise_xor.reduceat(codes, starts)
    return keys[starts][products != 0], products[products != 0], keys[starts][is_negative]


@lru_cache(maxsize=64)
def check_code(code: StabilizerCode) -> None:
    """Raises `CheckError` unless the operators are those of one logical qubit."""
    count = len(code.operators)
    names = [*(f"check {index}" for index in range(count - 2)), "logical X", "logical Z"]
    by_qubit = defaultdict(list)
    for number, operator in enumerate(code.operators):
        for qubit, pauli in operator.factors:
            by_qubit[qubit].append((number, pauli))
    wrong = {(count + X_OPERATOR, count + Z_OPERATOR)}
    for entries in by_qubit.values():
        wrong ^= {(first, second) for (first, one), (second, other) in combinations(entries, 2) if one != other}
    if wrong:
        first, second = min(wrong)
        verb = "commute" if first == count + X_OPERATOR else "anticommute"
        raise CheckError(f"in the code {code.name!r}, {names[first]} and {names[second]} {verb}")
    span = Span(sum(CODES[pauli] << 2 * qubit for qubit, pauli in check.factors) for check in code.operators[:-2])
    if not len(span) == count - 2 == code.n - 1:
        cause = f"has {count - 2:,} checks, of which {len(span):,} are independent"
        raise CheckError(f"the code {code.name!r} {cause}, and its {code.n:,} sites need {code.n - 1:,}")
