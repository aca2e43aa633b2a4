"""From the operators that a file lists to a code. Their labels say what they are, and stabilizers must commute."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

import stim

from ..errors import InputError, warn
from ..support import limits
from ..support.files import TextFile
from ..support.gf2 import dependencies
from .stabilizer import StabilizerCode, mask_of, pauli_text

Listed = tuple[int, stim.PauliString]  # an operator, after its line

_NOT_STABILIZER = re.compile(r"destab|gauge|obs|err|excit")
_LOGICAL = re.compile(r"log|bar|̄|^l[_ ]?[xz]?\d*$|^[xz][_ ]?\{?l|^l_?[xz]")
_STABILIZER = re.compile(r"stab|gen|check|matrix|plaq|star|face|vertex|type|^(\d*|[abghkmps](_.*|[xzvpf]?\d*))$")
_LETTER = re.compile(r"(?<![a-z])[hsglq]?([xz])(?![a-z])|(?:log|logical|bar)([xz])|([xz])(?:l|bar)")


class Entry(NamedTuple):
    line: int
    label: str  # what it stands after or under; empty if nothing
    pauli: stim.PauliString


def letter_of(label: str) -> str:
    """X or Z, if the label names just one of them, as Hx and `logical Z` do."""
    letters = {"".join(found) for found in _LETTER.findall(label.lower())}
    return letters.pop().upper() if len(letters) == 1 else ""


def role_of(label: str) -> str:
    """A field of `ListedOperators`, or "other" for operators that a code here does not have, or "unknown"."""
    name = label.strip().lower()
    if _NOT_STABILIZER.search(name):
        return "other"
    if _LOGICAL.search(name):
        return f"logical_{letter_of(name).lower()}" if letter_of(name) else "other"
    return "stabilizers" if _STABILIZER.search(name) else "unknown"


@dataclass
class ListedOperators:
    stabilizers: list[Listed] = field(default_factory=list)
    logical_x: list[Listed] = field(default_factory=list)
    logical_z: list[Listed] = field(default_factory=list)

    @classmethod
    def of(cls, entries: Sequence[Entry], file: TextFile) -> ListedOperators:
        """An operator is a stabilizer if its label says so, or if it has none. The user is told of any other."""
        roles = {entry.label: role_of(entry.label) for entry in entries}
        has_stabilizers = "stabilizers" in roles.values()
        for label, role in roles.items():
            line = next(entry.line for entry in entries if entry.label == label)
            if role == "unknown" and not has_stabilizers:
                roles[label] = "stabilizers"
                warn(file.error(f'"{label}" is taken to name stabilizers', line))
            elif role in ("unknown", "other"):
                warn(file.error(f'"{label}" is left out, since it names no stabilizer and no logical X or Z', line))
        listed = cls()
        for line, label, pauli in entries:
            getattr(listed, roles[label], []).append((line, pauli))
        return listed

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
    kept = []
    for (line, pauli), earlier in zip(found, dependencies([mask_of(pauli) for _, pauli in found]), strict=True):
        if earlier is None:
            kept.append(pauli_text(pauli))
            continue
        product = pauli.copy()
        for other in earlier:
            product *= found[other][1]
        if product.sign != 1:
            raise file.error("with the lines above it, this stabilizer gives -1, so no state satisfies them all", line)
    return kept
