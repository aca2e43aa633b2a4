"""Checks claims about a code, and gives a counterexample to each false one."""

from __future__ import annotations

import stim

from ..errors import InputError
from .analysis import codeword_distance, distance_of
from .catalogue import CodeSource, code_content, read_code
from .codewords import Codewords, expectation, parse_codewords
from .results import CheckedClaim
from .stabilizer import StabilizerCode, pauli_of, pauli_text

Verdict = tuple[bool | None, str]


def check(
    code: CodeSource,
    distance: int | None = None,
    codewords: CodeSource | None = None,
    knill_laflamme: int | None = None,
) -> list[CheckedClaim]:
    """Check claims about a code.

    Args:
        code: A name from the catalogue, a file, or a list of stabilizers or codewords.
        distance: The claim that this is its distance.
        codewords: The claim that these span it, as a file or a list.
        knill_laflamme: The claim that the Knill-Laflamme conditions hold for all errors up to this weight.

    Returns:
        For each claim given: the `claim`, whether it `holds` (None if that is too hard to decide), and the
        `reason`.

    Examples:
        >>> mbqc_lattice.codes.check("six-qubit", distance=3)[0]["holds"]
        False
    """
    if min(distance or 0, knill_laflamme or 0) < 0:
        raise InputError("a distance or a weight cannot be negative")
    found, verdicts = read_code(code), {}
    if distance is not None or knill_laflamme is not None:
        bounds = _bounds(found)
        if distance is not None:
            verdicts[f"the distance is {distance}"] = _has_distance(distance, *bounds)
        if knill_laflamme is not None:
            claim = f"the Knill-Laflamme conditions hold for errors up to weight {knill_laflamme}"
            verdicts[claim] = _corrects(knill_laflamme, *bounds) if _has_information(found) else (True, "k is 0")
    if codewords is not None:
        if isinstance(found, Codewords):
            raise InputError("codewords can only be checked against a stabilizer code")
        verdicts["the codewords span the code"] = _spans(found, parse_codewords(code_content(codewords).file))
    return [{"claim": claim, "holds": holds, "reason": reason} for claim, (holds, reason) in verdicts.items()]


def _has_information(code: StabilizerCode | Codewords) -> bool:
    return len(code.states) > 1 if isinstance(code, Codewords) else code.k > 0


def _bounds(code: StabilizerCode | Codewords) -> tuple[int, stim.PauliString | None]:
    if isinstance(code, Codewords):
        return codeword_distance(code)
    distance = distance_of(code)
    return distance.least, pauli_of(distance.witness, code.n)


def _has_distance(claimed: int, least: int, witness: stim.PauliString | None) -> Verdict:
    if witness is not None and witness.weight < claimed:
        return False, f"{pauli_text(witness)} has weight {witness.weight}, and is neither detected nor harmless"
    if claimed < least:
        return False, f"every error of weight below {least} is detected or harmless"
    if witness is not None and least == witness.weight:
        return True, f"{pauli_text(witness)} is a logical operator of that weight, and there is none lighter"
    return None, f"the search stopped at weight {least - 1}"


def _corrects(most: int, least: int, witness: stim.PauliString | None) -> Verdict:
    if least > 2 * most:
        return True, f"every product of two such errors has weight below {least}, so it is detected or harmless"
    if witness is None or witness.weight > 2 * most:
        return None, f"the search stopped at weight {least - 1}"
    half = witness.copy()
    for qubit in witness.pauli_indices()[most:]:
        half[qubit] = "I"
    errors = f"E = {pauli_text(half)} and F = {pauli_text(half * witness)}"
    return False, f"for {errors}, <i|E·F|j> is not a multiple of the identity"


def _spans(code: StabilizerCode, words: Codewords) -> Verdict:
    if words.n != code.n:
        return False, f"they have {words.n} qubits, and the code has {code.n}"
    for line, state in zip(words.lines, words.states, strict=True):
        for text in code.stabilizers:
            if (value := expectation(stim.PauliString(text), state)) < 1 - 1e-9:
                return False, f"the codeword on line {line} gives {text} the value {value:.3g}, not 1"
    if len(words.states) != 2**code.k:
        return False, f"there are {len(words.states)} of them, and the code has {2**code.k} dimensions"
    return True, "they are orthogonal, and every stabilizer fixes each of them"
