"""A code file: one stabilizer per line."""

from __future__ import annotations

import re
from itertools import combinations

import stim

from ..support import limits
from ..support.files import TextFile
from ..support.gf2 import Span
from .stabilizer import mask_of, pauli_text

_PAULI = re.compile(r"[+-]?[IXYZ_]+")


def content_lines(file: TextFile, keep_spaces: bool = False) -> list[tuple[int, str]]:
    """The numbered lines, without comments, blanks and the punctuation of a pasted list."""
    lines = ((number, re.split("#|//", text)[0]) for number, text in enumerate(file.text.split("\n"), 1))
    tidy = ((number, " ".join(re.sub("[\"',;]", " ", text).replace("−", "-").split())) for number, text in lines)
    return [(number, text if keep_spaces else text.replace(" ", "")) for number, text in tidy if text]


def parse_stabilizers(file: TextFile) -> tuple[list[str], int]:
    """Independent, commuting generators, and the number of qubits. One that follows from earlier ones is dropped."""
    found: list[tuple[int, stim.PauliString]] = []
    for line, text in content_lines(file):
        if not _PAULI.fullmatch(text.upper()):
            raise file.error(f'"{text[:40]}" is not a Pauli operator such as XZZXI', line)
        pauli = stim.PauliString(text.upper())
        if found and len(pauli) != len(found[0][1]):
            raise file.error(f"this has {len(pauli)} qubits, but line {found[0][0]} has {len(found[0][1])}", line)
        if max(len(pauli), len(found)) > limits.CODE_QUBITS:
            raise file.error(f"a code may have {limits.CODE_QUBITS:,} qubits and generators at most", line)
        found.append((line, pauli))
    if not found:
        raise file.error("the file has no stabilizers", 1)
    for (first_line, first), (line, second) in combinations(found, 2):
        if not first.commutes(second):
            raise file.error(f"the stabilizers on lines {first_line} and {line} anticommute", line)
    # The low bits of each vector record which lines it is the product of.
    span, kept, count = Span(), [], len(found)
    for index, (line, pauli) in enumerate(found):
        vector = span.remainder(mask_of(pauli) << count | 1 << index)
        if vector >> count:
            span.add(vector)
            kept.append(pauli_text(pauli))
            continue
        product = stim.PauliString(len(pauli))
        for other in (other for other in range(count) if vector >> other & 1):
            product *= found[other][1]
        if product.sign != 1:
            raise file.error("with the lines above it, this stabilizer gives -1, so no state satisfies them all", line)
    return kept, len(found[0][1])
