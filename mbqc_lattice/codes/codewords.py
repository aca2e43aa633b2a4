"""Codes given by their codewords, as sparse state vectors."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

import stim

from ..errors import warn
from ..support.files import TextFile
from ..support.gf2 import Span
from .pauli_text import uncommented_lines
from .stabilizer import Mask, mask_of, pauli_of

# Basis state (bit i is qubit i) -> amplitude
State = dict[int, complex]

_TOLERANCE = 1e-9
_MOST_TERMS = 4096
_MOST_QUBITS = 64
_TERM = re.compile(r"([+-]?)(?:((?:\d+\.?\d*|\.\d+)(?=[ij*|]))?([ij])?\*?)(?:\|([01]+)[>⟩]|([01]+))")


@dataclass(frozen=True)
class Codewords:
    name: str
    n: int
    states: tuple[State, ...]  # orthonormal
    lines: tuple[int, ...]


def _one_each(file: TextFile) -> Iterator[tuple[int, str]]:
    """Each codeword's text, after its line. Commas between bare words or kets could mean a sum, or a list."""
    lines = [
        (line, re.sub("[\"']", " ", text).replace("−", "-").strip(" ,;")) for line, text in uncommented_lines(file)
    ]
    for line, text in lines:
        parts = [part for part in re.split("[,;]", text) if part.strip()]
        if len(parts) > 1 and (len(lines) == 1 or all(re.search("[=:+-]", part) for part in parts)):
            if not all(re.search("[=:+-]", part) for part in parts):
                warn(file.error("commas are read as parting codewords; write + between the terms of one", line))
            yield from ((line, part) for part in parts)
        else:
            yield line, " ".join(parts)


def parse_codewords(file: TextFile) -> Codewords:
    """One codeword a line, such as `0_L = |000> + |111>` or `000 - 111`. They need not be normalised."""
    states: list[State] = []
    lines: list[int] = []
    n = 0
    for line, raw in _one_each(file):
        text = re.sub(r"(?<=[01>⟩])\s+(?=[|01])", "+", re.split("[=:]", raw)[-1].strip()).replace(" ", "")
        state: State = {}
        position = 0
        while position < len(text):
            term = _TERM.match(text, position)
            if not term or (position and not term.group(1)):
                raise file.error(f'"{text[position:][:30]}" is not a term such as +0101 or -0.5i|0101>', line)
            sign, size, imaginary, *kets = term.groups()
            bits, position = kets[0] or kets[1], term.end()
            n = n or len(bits)
            if len(bits) != n:
                raise file.error(f"{bits} has {len(bits)} qubits, but the first term has {n}", line)
            index = int(bits[::-1], 2)
            state[index] = state.get(index, 0) + float(f"{sign}{size or 1}") * (1j if imaginary else 1)
        norm = math.sqrt(inner(state, state).real)
        if not 0 < norm < math.inf or n > _MOST_QUBITS or sum(map(len, (*states, state))) > _MOST_TERMS:
            raise file.error(
                f"a codeword is zero, or there are over {_MOST_TERMS} terms or {_MOST_QUBITS} qubits", line
            )
        state = {index: amplitude / norm for index, amplitude in state.items() if amplitude}
        for other_line, other in zip(lines, states, strict=True):
            if abs(inner(other, state)) > _TOLERANCE:
                raise file.error(f"the codewords on lines {other_line} and {line} are not orthogonal", line)
        states.append(state)
        lines.append(line)
    return Codewords(file.path.stem, n, tuple(states), tuple(lines))


def inner(first: State, second: State) -> complex:
    return complex(sum(amplitude.conjugate() * second.get(index, 0) for index, amplitude in first.items()))


def applied(pauli: stim.PauliString, state: State) -> State:
    z, x = divmod(mask_of(pauli), 1 << len(pauli))
    phase = pauli.sign * 1j ** (x & z).bit_count()
    return {index ^ x: phase * (-1) ** (index & z).bit_count() * amplitude for index, amplitude in state.items()}


def expectation(pauli: stim.PauliString, state: State) -> float:
    return inner(state, applied(pauli, state)).real


def stabilizers_of(words: Codewords) -> list[stim.PauliString]:
    """Generators of all the Paulis that fix every codeword."""
    n, first = words.n, words.states[0]
    origin = next(iter(first))
    offsets = Span(index ^ origin for state in words.states for index in state)
    candidates: list[Mask] = [z << n for z in offsets.null_space(n)]
    shifts = Span()
    for x in (index ^ origin for index in first):
        if x in shifts or any(index ^ x not in state for state in words.states for index in state):
            continue
        # X^x·Z^z must multiply every amplitude by the same factor. That fixes z·(index XOR origin), in bit 0.
        factor = first[origin ^ x] / first[origin]
        ratios = [(index, state[index ^ x] / state[index] / factor) for state in words.states for index in state]
        equations = Span((index ^ origin) << 1 | (ratio.real < 0) for index, ratio in ratios)
        if 0 not in equations.rows and all(abs(ratio**2 - 1) < _TOLERANCE for _, ratio in ratios):
            z = next(vector for vector in equations.null_space(n + 1) if vector & 1) >> 1
            if abs(expectation(pauli_of(x | z << n, n), first)) > 1 - _TOLERANCE:
                candidates.append(x | z << n)
                shifts.add(x)
    paulis = (pauli_of(mask, n) for mask in candidates)
    return [pauli * round(expectation(pauli, first)) for pauli in paulis]


def errors_of_weight(n: int, weight: int) -> Iterator[stim.PauliString]:
    for qubits in combinations(range(n), weight):
        for names in product("XZY", repeat=weight):
            error = stim.PauliString(n)
            for qubit, name in zip(qubits, names, strict=True):
                error[qubit] = name
            yield error


def undetected_error(words: Codewords, weight: int) -> stim.PauliString | None:
    """An error E of this weight for which <i|E|j> is not a multiple of the identity (Knill and Laflamme)."""
    for error in errors_of_weight(words.n, weight):
        images = [applied(error, state) for state in words.states]
        diagonal = inner(words.states[0], images[0])
        for (i, state), (j, image) in product(enumerate(words.states), enumerate(images)):
            if abs(inner(state, image) - diagonal * (i == j)) > _TOLERANCE:
                return error
    return None
