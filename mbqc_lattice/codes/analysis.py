"""Everything that `mbqc-lattice code` reports."""

from __future__ import annotations

import math
from collections import defaultdict
from functools import lru_cache
from typing import cast

import stim

from ..support.gf2 import Span
from .catalogue import CodeSource, read_code
from .codewords import Codewords, undetected_error
from .distance import Distance, lightest
from .results import Analysis, CodeGraph, Collision, Erasures, ErasuresOfSize
from .stabilizer import Mask, StabilizerCode, pauli_of, pauli_text, single_qubit_errors, syndrome_text

_MOST_ERASURE_SETS = 100_000
_MOST_CODEWORD_WORK = 5_000_000


def analyze(code: CodeSource) -> Analysis:
    """Compute a code's parameters and tables.

    Args:
        code: A name from the catalogue, a file, or a list of stabilizers or codewords.

    Returns:
        A dictionary with the keys that docs/codes.md lists.

    Examples:
        >>> found = mbqc_lattice.codes.analyze(["XXXX", "ZZZZ"])
        >>> found["n"], found["k"], found["d"]
        (4, 2, 2)
    """
    found = read_code(code)
    if isinstance(found, Codewords):
        least, witness = codeword_distance(found)
        k = math.log2(len(found.states))
        return {
            "name": found.name,
            "n": found.n,
            "k": int(k) if k.is_integer() else k,
            "d": least if witness else None,
            "d_bounds": [least, least if witness else found.n],
            "witness": pauli_text(witness) if witness else None,
            "stabilizers": None,
        }
    n, distance = found.n, distance_of(found)
    only_x, only_z = (lightest(n, found.stabilizer_masks, _nontrivial(found), name) for name in "XZ")
    syndromes, collisions = _syndrome_table(found)
    return {
        "name": found.name,
        "n": n,
        "k": found.k,
        "d": distance.exact,
        "d_bounds": [distance.least, distance.most],
        "witness": pauli_text(pauli_of(distance.witness, n)),
        "d_x": only_x.exact if only_x else None,
        "d_z": only_z.exact if only_z else None,
        "d_x_bounds": [only_x.least, only_x.most] if only_x else None,
        "d_z_bounds": [only_z.least, only_z.most] if only_z else None,
        "stabilizers": list(found.stabilizers),
        "logical_x": list(found.logical_x),
        "logical_z": list(found.logical_z),
        "css": _is_css(found),
        "degenerate": _is_degenerate(found, distance),
        "syndromes": syndromes,
        "collisions": collisions,
        "erasures": _erasures(found),
        "graph": _graph(found),
        "encoder": str(found.encoder.to_circuit()),
    }


def _every_pauli(n: int) -> tuple[Mask, ...]:
    return tuple(1 << bit for bit in range(2 * n))


def _nontrivial(code: StabilizerCode) -> tuple[Mask, ...]:
    """With no logical qubit, the distance is by convention the weight of the lightest stabilizer."""
    return code.logical_masks or _every_pauli(code.n)


@lru_cache(maxsize=8)
def distance_of(code: StabilizerCode) -> Distance:
    distance = lightest(code.n, code.stabilizer_masks, _nontrivial(code))
    return cast(Distance, distance)  # every code has a logical operator or a stabilizer


def codeword_distance(words: Codewords) -> tuple[int, stim.PauliString | None]:
    """The distance and a witness; or a lower bound and None, once the search would take too long."""
    cost = len(words.states) * sum(map(len, words.states))
    for weight in range(1, words.n + 1):
        if math.comb(words.n, weight) * 3**weight * (cost + 50) > _MOST_CODEWORD_WORK:
            return weight, None
        if error := undetected_error(words, weight):
            return weight, error
    return words.n, None


def _is_css(code: StabilizerCode) -> bool:
    group = Span(code.stabilizer_masks)
    return all(mask % (1 << code.n) in group for mask in code.stabilizer_masks)


def _is_degenerate(code: StabilizerCode, distance: Distance) -> bool | None:
    """Whether a stabilizer is lighter than the distance. None if the bounds do not say."""
    stabilizer = lightest(code.n, code.stabilizer_masks + code.logical_masks, _every_pauli(code.n))
    if stabilizer is None or stabilizer.least >= distance.most:
        return False
    return True if stabilizer.most < distance.least else None


def _syndrome_table(code: StabilizerCode) -> tuple[dict[str, str], list[Collision]]:
    errors = {"I": 0} | {f"{name}{qubit + 1}": mask for qubit, name, mask in single_qubit_errors(code.n)}
    table = {name: syndrome_text(code, mask) for name, mask in errors.items()}
    sharing = defaultdict(list)
    for name, syndrome in table.items():
        sharing[syndrome].append(name)
    collisions: list[Collision] = [
        {"syndrome": syndrome, "errors": names, "harmless": len({code.logical_flips(errors[e]) for e in names}) == 1}
        for syndrome, names in sharing.items()
        if len(names) > 1
    ]
    return table, collisions


def _erasures(code: StabilizerCode) -> Erasures:
    """A set of lost qubits can be corrected if it supports no logical operator."""
    n, shift = code.n, 2 * code.k
    columns = [[code.syndrome(e) << shift | code.logical_flips(e) for e in (1 << q, 1 << q + n)] for q in range(n)]
    level: dict[tuple[int, ...], Span] = {(): Span()}
    sizes: list[ErasuresOfSize] = []
    examined = 0
    while level and (examined := examined + math.comb(n, len(sizes) + 1)) <= _MOST_ERASURE_SETS:
        grown = {}
        for qubits, span in level.items():
            for qubit in range(qubits[-1] + 1 if qubits else 0, n):
                larger = Span([*span.rows.values(), *columns[qubit]])
                if min(larger.rows, default=shift) >= shift:
                    grown[*qubits, qubit] = larger
        total = math.comb(n, len(sizes) + 1)
        sets = None if len(grown) == total else [[qubit + 1 for qubit in qubits] for qubits in grown]
        sizes.append({"size": len(sizes) + 1, "correctable": len(grown), "of": total, "sets": sets})
        level = grown
    return {"by_size": [size for size in sizes if size["correctable"]], "complete": not level}


def _graph(code: StabilizerCode) -> CodeGraph:
    from .graph_code import graph_form

    form = graph_form(code)
    names: list[int | str] = [*range(1, code.n + 1), *(f"g{hub + 1}" for hub in range(code.k))]
    gates = {str(name): gate for name, gate in zip(names, form.gates, strict=True) if gate != "I"}
    return {"edges": [[names[a], names[b]] for a, b in form.edges], "gates": gates}
