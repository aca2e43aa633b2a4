"""A stabilizer code, and Pauli operators on one block as bit masks."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import stim

from ..errors import InputError
from ..support.gf2 import Span

# A Pauli on n qubits, without its phase: bit i is its X part on qubit i, bit n + i its Z part.
Mask = int


def mask_of(pauli: stim.PauliString) -> Mask:
    n = len(pauli)
    return sum((pauli[i] in (1, 2)) << i | (pauli[i] in (2, 3)) << (n + i) for i in range(n))


def pauli_of(mask: Mask, n: int) -> stim.PauliString:
    return stim.PauliString("".join("IXZY"[(mask >> i & 1) + 2 * (mask >> (n + i) & 1)] for i in range(n)))


def swapped_halves(mask: Mask, n: int) -> Mask:
    return mask >> n | (mask & ((1 << n) - 1)) << n


def anticommute(first: Mask, second: Mask, n: int) -> bool:
    return bool((first & swapped_halves(second, n)).bit_count() & 1)


def pauli_text(pauli: stim.PauliString) -> str:
    return str(pauli).replace("_", "I").removeprefix("+")


def single_qubit_errors(n: int) -> list[tuple[int, str, Mask]]:
    """Each error's qubit, name and mask."""
    parts = {"X": 1, "Y": 1 | 1 << n, "Z": 1 << n}
    return [(qubit, name, mask << qubit) for qubit in range(n) for name, mask in parts.items()]


class SparsePauli(NamedTuple):
    sign: int
    factors: tuple[tuple[int, str], ...]  # qubits in order, each with its Pauli

    @classmethod
    def of(cls, pauli: stim.PauliString) -> SparsePauli:
        return cls(int(pauli.sign.real), tuple((qubit, "IXYZ"[pauli[qubit]]) for qubit in pauli.pauli_indices()))


@dataclass(frozen=True)
class StabilizerCode:
    """Independent generators, and one logical X and Z per logical qubit, as text like `-XZZXI`."""

    name: str
    stabilizers: tuple[str, ...]
    logical_x: tuple[str, ...]
    logical_z: tuple[str, ...]

    def __post_init__(self) -> None:
        texts = (*self.stabilizers, *self.logical_x, *self.logical_z)
        for text in texts:
            if not re.fullmatch(r"[+-]?[IXYZ]+", text):
                raise InputError(f'"{text}" is not a Pauli operator such as XZZXI')
        if {len(text.lstrip("+-")) for text in texts} != {self.n} or len(self.logical_z) != self.k:
            raise InputError("a code on n qubits needs operators of length n, and n - k stabilizers")
        paulis = [stim.PauliString(text) for text in texts]
        partners = {(self.n - self.k + i, self.n + i) for i in range(self.k)}
        for i, j in combinations(range(len(texts)), 2):
            if paulis[i].commutes(paulis[j]) == ((i, j) in partners):
                verb = "anticommute" if (i, j) in partners else "commute"
                raise InputError(f"{texts[i]} and {texts[j]} must {verb}")
        try:
            _ = self.encoder
        except ValueError:
            raise InputError("the stabilizers are not independent") from None

    @classmethod
    def generated_by(cls, name: str, stabilizers: Sequence[str], n: int) -> StabilizerCode:
        """With logical operators chosen here. For a CSS code they are all X and all Z."""
        masks = [mask_of(stim.PauliString(text)) for text in stabilizers]
        commuting = Span(swapped_halves(mask, n) for mask in masks).null_space(2 * n)
        group = Span(masks)
        candidates = [mask for mask in sorted(commuting, key=lambda mask: mask >> n > 0) if group.add(mask)]
        pairs = []
        while candidates:
            x = candidates.pop(0)
            z = next(mask for mask in candidates if anticommute(mask, x, n))
            candidates = [m ^ x * anticommute(m, z, n) ^ z * anticommute(m, x, n) for m in candidates if m != z]
            pairs.append([pauli_text(pauli_of(mask, n)) for mask in (x, z)])
        return cls(name, tuple(stabilizers), tuple(x for x, _ in pairs), tuple(z for _, z in pairs))

    @property
    def k(self) -> int:
        return len(self.logical_x)

    @property
    def n(self) -> int:
        return len(self.stabilizers) + self.k

    @cached_property
    def operators(self) -> tuple[SparsePauli, ...]:
        """The stabilizers, then each logical X, then each logical Z."""
        texts = (*self.stabilizers, *self.logical_x, *self.logical_z)
        return tuple(SparsePauli.of(stim.PauliString(text)) for text in texts)

    @cached_property
    def encoder(self) -> stim.Tableau:
        """Takes Z on the first n - k qubits to the stabilizers, and the last k to the logical qubits."""
        zs = [stim.PauliString(text) for text in (*self.stabilizers, *self.logical_z)]
        logical_x = [stim.PauliString(text) for text in self.logical_x]
        rough = stim.Tableau.from_stabilizers(zs)
        destabilizers = [rough.x_output(i) for i in range(self.n - self.k)]
        # Undo each logical X's offset from stim's own choice, which is a product of the zs.
        for destabilizer in destabilizers:
            for x, z in zip(logical_x, zs[self.n - self.k :], strict=True):
                if not destabilizer.commutes(x):
                    destabilizer *= z
        return stim.Tableau.from_conjugated_generators(xs=destabilizers + logical_x, zs=zs)

    @cached_property
    def decoder(self) -> stim.Tableau:
        return self.encoder.inverse()

    @cached_property
    def stabilizer_masks(self) -> tuple[Mask, ...]:
        return tuple(mask_of(stim.PauliString(text)) for text in self.stabilizers)

    @cached_property
    def logical_masks(self) -> tuple[Mask, ...]:
        """Z then X, so that bit 0 of a one-qubit `logical_flips` is a logical X and bit 1 a logical Z."""
        return tuple(mask_of(stim.PauliString(text)) for text in (*self.logical_z, *self.logical_x))

    def syndrome(self, error: Mask) -> int:
        return flips(error, self.stabilizer_masks, self.n)

    def logical_flips(self, error: Mask) -> int:
        return flips(error, self.logical_masks, self.n)


def on_logical_qubits(operator: stim.PauliString, codes: Sequence[StabilizerCode]) -> stim.PauliString | None:
    """What an operator on a line of blocks in these codes does to their logical qubits. None if it breaks a block."""
    logical, start = stim.PauliString("") * operator.sign, 0
    for code in codes:
        decoded = code.decoder(operator[start : start + code.n])
        if decoded[: code.n - code.k].pauli_indices("XY"):
            return None
        logical += decoded[code.n - code.k :] * decoded.sign
        start += code.n
    return logical


def flips(error: Mask, observables: tuple[Mask, ...], n: int) -> int:
    """Bit i is set if the error anticommutes with observable i."""
    return sum(anticommute(error, observable, n) << i for i, observable in enumerate(observables))


def syndrome_text(code: StabilizerCode, error: Mask) -> str:
    """The first stabilizer's bit first."""
    return "".join("01"[anticommute(error, mask, code.n)] for mask in code.stabilizer_masks)


UNENCODED = StabilizerCode("none", (), ("X",), ("Z",))
