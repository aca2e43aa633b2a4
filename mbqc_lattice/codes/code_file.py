"""From the operators that a file lists to a code: they must commute, and those that follow from others are dropped."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations

import stim

from ..errors import InputError, warn
from ..support import limits
from ..support.files import TextFile
from ..support.gf2 import Span
from .stabilizer import StabilizerCode, mask_of, pauli_text

Listed = tuple[int, stim.PauliString]  # an operator, after its line


@dataclass
class ListedOperators:
    stabilizers: list[Listed] = field(default_factory=list)
    logical_x: list[Listed] = field(default_factory=list)
    logical_z: list[Listed] = field(default_factory=list)

    def code(self, file: TextFile) -> StabilizerCode:
        """Logical operators are kept if they are a full set, and are otherwise chosen anew."""
        found, logicals = self.stabilizers, [*self.logical_x, *self.logical_z]
        if not found and not logicals:
            raise file.error("the file has no stabilizers", 1)
        (first_line, first), *others = found + logicals
        for line, pauli in others:
            if len(pauli) != len(first):
                raise file.error(f"this has {len(pauli)} qubits, but line {first_line} has {len(first)}", line)
        check_size(file, len(first), len(found), first_line)
        stabilizers = _independent(found, file)
        if logicals:
            xs, zs = (tuple(pauli_text(pauli) for _, pauli in part) for part in (self.logical_x, self.logical_z))
            try:
                return StabilizerCode(file.path.stem, tuple(stabilizers), xs, zs)
            except InputError as error:
                warn(file.error(f"the logical operators are not used: {error.cause}", logicals[0][0]))
        return StabilizerCode.generated_by(file.path.stem, stabilizers, len(first))


def check_size(file: TextFile, qubits: int, generators: int, line: int) -> None:
    if max(qubits, generators - 1) > limits.CODE_QUBITS:
        raise file.error(f"a code may have {limits.CODE_QUBITS:,} qubits and generators at most", line)


def all_commute(paulis: Sequence[stim.PauliString]) -> bool:
    return len({len(pauli) for pauli in paulis}) == 1 and all(a.commutes(b) for a, b in combinations(paulis, 2))


def _independent(found: Sequence[Listed], file: TextFile) -> list[str]:
    for (first_line, first), (line, second) in combinations(found, 2):
        if not first.commutes(second):
            which = f"the stabilizers on lines {first_line} and {line}"
            which = which if first_line != line else f"{pauli_text(first)[:40]} and {pauli_text(second)[:40]}"
            raise file.error(f"{which} anticommute", line)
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
    return kept
