"""R. Majumdar and S. Sur-Kolay's six-qubit CSS code, with its correction circuit and its Table 6."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import stim

from .. import codes
from ..codes.catalogue import code_content, named_code
from ..codes.codewords import State, applied, expectation, parse_codewords
from ..codes.stabilizer import mask_of
from ..support.gf2 import Span, all_sums
from .claim import Finding, same_value

__all__ = ["conditional_correction", "correction_circuit", "savings"]

_PRINTED_CODEWORDS = ("000000 + 010101 + 101010 + 111111", "000000 - 010101 - 101010 + 111111")
_CONDITIONAL = (stim.PauliString("ZIZIII"), stim.PauliString("IIIZIZ"))
# Gate counts for the 9-, 7-, 5- and 6-qubit codes; then the savings printed against the first three.
_TABLES_5_AND_6 = {
    "IT": ((105, 85, 1641, 46), (56.19, 45.88, 97.2)),
    "QD": ((133, 127, 3353, 62), (53.38, 51.18, 98.18)),
    "LP": ((56, 55, 1751, 30), (46.43, 45.45, 98.29)),
    "NP": ((56, 55, 2437, 30), (46.43, 45.45, 98.8)),
    "NA": ((87, 95, 1892, 40), (54.02, 57.89, 97.89)),
    "SC": ((84, 85, 2604, 40), (52.38, 52.94, 98.46)),
}
_PRINTED_MEANS = (51.47, 49.8, 98.14)


def correction_circuit() -> stim.Circuit:
    """Fig. 1: qubits 0 to 5 hold the code, and five ancillas measure S1 to S5. Phase flips are undone.

    Returns:
        A stim circuit.

    Examples:
        >>> from mbqc_lattice.papers import majumdar
        >>> majumdar.correction_circuit().num_measurements
        5
    """
    circuit = stim.Circuit()
    for ancilla, text in enumerate(named_code("six-qubit").stabilizers, 6):
        circuit += stim.Circuit(f"RX {ancilla}")
        for qubit, pauli in enumerate(text):
            circuit += stim.Circuit(f"C{pauli} {ancilla} {qubit}" if pauli != "I" else "")
        circuit += stim.Circuit(f"MX {ancilla}")
    return circuit + stim.Circuit("CZ rec[-2] 0 rec[-1] 1")


def conditional_correction(state: State) -> int | None:
    """Tables 1 and 2: find a bit flip with the conditional stabilizers.

    Args:
        state: Amplitudes by basis state, with qubit 1 in bit 0.

    Returns:
        The qubit that is blamed, counted from 1, or None.

    Examples:
        >>> from mbqc_lattice.papers import majumdar
        >>> majumdar.conditional_correction({0b000001: 1})
        1
    """
    first, second = (expectation(stim.PauliString(text), state) < 0 for text in named_code("six-qubit").stabilizers[:2])
    if not (first or second):
        return None
    negative = expectation(_CONDITIONAL[not first], state) < 0
    return (4 if second else 2) - negative if first else 5 + negative


def savings() -> dict[str, list[float]]:
    """Table 6, computed from Table 5.

    Returns:
        For each technology, and for the `mean`, the percent of gates saved against the 9-, 7- and 5-qubit codes.

    Examples:
        >>> from mbqc_lattice.papers import majumdar
        >>> round(majumdar.savings()["IT"][0], 2)
        56.19
    """
    table = {
        name: [100 * (1 - counts[3] / other) for other in counts[:3]] for name, (counts, _) in _TABLES_5_AND_6.items()
    }
    return table | {"mean": [sum(column) / len(column) for column in zip(*table.values(), strict=True)]}


def _pauli(name: str, qubits: tuple[int, ...]) -> stim.PauliString:
    return stim.PauliString("".join(name if qubit in qubits else "I" for qubit in range(1, 7)))


def _survives_phase_flips(qubits: tuple[int, ...]) -> bool:
    """Run the correction circuit on half of a logical Bell pair."""
    code, simulator = named_code("six-qubit"), stim.TableauSimulator()
    simulator.do(stim.Circuit("H 11\nCX 11 5") + code.encoder.to_circuit())
    simulator.do(_pauli("Z", qubits))
    simulator.do(correction_circuit())
    pair = (f"{code.logical_x[0]}IIIIIX", f"{code.logical_z[0]}IIIIIZ")
    return all(
        simulator.peek_observable_expectation(stim.PauliString(text)) == 1 for text in (*code.stabilizers, *pair)
    )


def _best_css_distance(n: int) -> tuple[int, int]:
    """Over every CSS code with one logical qubit: the greatest distance, and how many codes there are."""
    level = {frozenset([0])}
    best = count = 0
    for _ in range(n):
        larger = set()
        for checks in level:
            dual = all_sums(Span(checks).null_space(n))
            for coset in {frozenset(word ^ other for other in checks) for word in range(2**n) if word not in checks}:
                logical = next(iter(coset))
                crossing = (word for word in dual if (word & logical).bit_count() % 2)
                best, count = max(best, min(map(int.bit_count, (*coset, *crossing)))), count + 1
                larger.add(checks | coset)
        level = larger
    return best, count


def findings() -> Iterator[Finding]:
    code, report = named_code("six-qubit"), codes.analyze("six-qubit")
    clashes = [
        " and ".join(c["errors"]) for c in report["collisions"] if not c["harmless"] and c["errors"][0][0] == "X"
    ]
    computed = f"[[6,1,{report['d']}]], with the logical {report['witness']}; {', '.join(clashes)} share a syndrome"
    yield "S1 to S5 correct any single error", "[[6,1,3]]", computed, report["d_bounds"][0] >= 3

    printed = parse_codewords(code_content(_PRINTED_CODEWORDS).file).states
    for name, state in zip(("0_L", "1_L"), printed, strict=True):
        values = [round(expectation(stim.PauliString(text), state)) for text in code.stabilizers]
        true_one = applied(stim.PauliString(code.logical_x[0]), printed[0])
        terms = " + ".join(sorted(f"{index:06b}"[::-1] for index in true_one))
        note = "" if min(values) == 1 else f"; the true one is {terms}"
        yield f"The printed |{name}> is stabilized", "S1 to S5 are all 1", f"{values}{note}", min(values) == 1

    right = sum(
        conditional_correction(applied(_pauli("X", (q,)), state)) == q for q in range(1, 7) for state in printed
    )
    yield same_value("Table 2 finds each bit flip on the printed states", "12 of 12", f"{right} of 12")
    logical = [code.logical_flips(mask_of(operator)) != 0 for operator in _CONDITIONAL]
    computed = "Z1Z3 and Z4Z6 measure the logical Z" if all(logical) else f"{sum(logical)} of them are logical"
    yield "The conditional operators are stabilizers", "measuring them leaves the state", computed, not any(logical)

    pairs = sum(map(_survives_phase_flips, product((1, 3, 5), (2, 4, 6))))
    yield same_value("Lemma 1: one phase flip in each group is corrected", "9 of 9", f"{pairs} of 9")
    patterns = sum(_survives_phase_flips(tuple(q for q in range(1, 7) if bits >> q - 1 & 1)) for bits in range(64))
    yield same_value("Lemma 2: any phase flips are corrected", "64 of 64", f"{patterns} of 64")
    best, count = _best_css_distance(6)
    yield (
        "A six-qubit CSS code can correct an error",
        "distance 3",
        f"at most {best}, over all {count:,} codes",
        best >= 3,
    )

    found = savings()
    for name, row in {**{key: value[1] for key, value in _TABLES_5_AND_6.items()}, "mean": _PRINTED_MEANS}.items():
        digits = [len(str(entry).partition(".")[2]) for entry in row]
        yield same_value(f"Table 6, {name}", row, tuple(map(round, found[name], digits)))
