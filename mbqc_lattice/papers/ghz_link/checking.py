"""Prepares blocks and checks them until they pass, and reads a block by a Bell measurement with a checked one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, reduce
from itertools import product
from operator import add, xor
from typing import NamedTuple

import stim

from ...codes.catalogue import named_code
from ...codes.decoding import decoder_table
from ...schedule.builder import NOTHING, Terms
from ...schedule.interface import block_row, frame_names
from ...schedule.tile import Tile, TileDecoder
from .rounds import ROUND, TURN, Operator, Rounds, block_sites

CODE = named_code("five-qubit")
BLOCK_PITCH = 6

# A pass measures the four stabilizers, and then a logical operator.
Z_ROUND, PASS = 4, 5
_THIRD_PASS = 2 * PASS - Z_ROUND  # it has no rounds for the stabilizers
LINK_ROUND = _THIRD_PASS + PASS
BELL_ROUND = LINK_ROUND + 1
LAYER_KINDS = (*ROUND * (BELL_ROUND + 1), "prepare", "local")
REPEAT_UNTIL = LINK_ROUND * len(ROUND)

_STABILIZERS = [stim.PauliString(text) for text in CODE.stabilizers]
_SYNDROME = tuple(f"syndrome{index}" for index in range(len(_STABILIZERS)))
_ERRORS = ("error_x", "error_z")
_GIVEN = (*frame_names("in", CODE.n), *_ERRORS)
_FOUND = (*_SYNDROME, *frame_names("out", CODE.n), "result")
SHARED = (*_GIVEN, *_FOUND)
X, Z = stim.PauliString("X"), stim.PauliString("Z")


def logical(pauli: stim.PauliString) -> stim.PauliString:
    """The logical operator for a Pauli on one qubit."""
    return CODE.encoder(stim.PauliString(CODE.n - 1) + pauli)


@cache
def _light(text: str) -> stim.PauliString:
    full = logical(stim.PauliString(text))
    choices = product(*((stim.PauliString(CODE.n), stabilizer) for stabilizer in _STABILIZERS))
    return next(p for p in (reduce(stim.PauliString.__mul__, c, full) for c in choices) if not (p[3] or p[4]))


def light(pauli: stim.PauliString) -> stim.PauliString:
    """The logical operator on qubits 0 to 2. Any part of it, times the whole, is on one qubit at most."""
    return _light(str(pauli))


class Generator(NamedTuple):
    round: int
    operator: Operator
    beside: int  # the block that the cat's lines run along


def code_generators(block: int) -> Iterator[Generator]:
    return (Generator(number, {block: stabilizer}, block) for number, stabilizer in enumerate(_STABILIZERS))


def prepare_checked(rounds: Rounds, generators: Sequence[Generator]) -> None:
    """The first pass over the generators makes the state, and the later passes must agree with it.

    Two wrong readings of a stabilizer show in a later syndrome. Those of a logical operator would not, so it has three.
    """
    blocks = sorted({block for generator in generators for block in generator.operator})
    for block in blocks:
        rounds.create(block)
    generators = sorted(generators, key=lambda generator: generator.round)
    values = [rounds.measure(number, operator, [y - 2]) for number, operator, y in generators]
    for start, first in ((PASS, 0), (_THIRD_PASS, Z_ROUND)):
        for (number, operator, y), value in zip(generators, values, strict=True):
            if number >= first:
                # A broken line would put errors on several qubits, which no later pass may see. So there are two.
                rounds.check(value ^ rounds.measure(start + number, operator, [y - 2, y + 2]))
    nothing = stim.PauliString(CODE.n)
    joined = [reduce(add, (generator.operator.get(block, nothing) for block in blocks)) for generator in generators]
    tableau = stim.Tableau.from_stabilizers(joined)
    for index, value in enumerate(values):
        partner = tableau.x_output(index)
        rounds.apply({block: partner[CODE.n * i : CODE.n * (i + 1)] for i, block in enumerate(blocks)}, value)


class Port:
    """A row's signals, which the tile that does the work shares with the tile that names the row."""

    def __init__(self, rounds: Rounds, index: int) -> None:
        self._rounds = rounds
        self._suffix = f"_{index}"
        self.names = [name + self._suffix for name in SHARED]
        self._pairs: list[dict[int, Terms]] = []

    def get(self, name: str) -> Terms:
        return frozenset({name + self._suffix})

    def set(self, name: str, value: Terms) -> None:
        self._rounds.signals[name + self._suffix] = value

    def take(self, block: int) -> None:
        self._rounds.hold(block)
        for key, name in zip(product("XZ", block_sites(block)), frame_names("in", CODE.n), strict=True):
            self._rounds.frame[key[::-1]] = self.get(name)

    def give(self, block: int) -> None:
        for key, name in zip(product("XZ", block_sites(block)), frame_names("out", CODE.n), strict=True):
            self.set(name, self._rounds.frame[key[::-1]])

    def measure_pairs(self, source: int, middle: int) -> None:
        """A Bell measurement of each qubit with its opposite number. It gives the data's syndrome."""
        rounds = self._rounds
        rounds.set_bases(BELL_ROUND * len(ROUND) + TURN, dict.fromkeys(block_sites(middle), "Z"))
        singles = [stim.PauliString(CODE.n) * stim.PauliString(f"Z{qubit}") for qubit in range(CODE.n)]
        zzs = [rounds.measure(BELL_ROUND, {source: single, middle: single}) for single in singles]
        xxs = [rounds.read_out(BELL_ROUND, pair) for pair in zip(block_sites(source), block_sites(middle), strict=True)]
        self._pairs = [{0: NOTHING, 1: xx, 2: xx ^ zz, 3: zz} for xx, zz in zip(xxs, zzs, strict=True)]
        for name, stabilizer in zip(_SYNDROME, _STABILIZERS, strict=True):
            self.set(name, self._paired(stabilizer))

    def _paired(self, pauli: stim.PauliString) -> Terms:
        return reduce(xor, (pair[pauli[qubit]] for qubit, pair in enumerate(self._pairs)))

    def decoded(self, pauli: stim.PauliString) -> Terms:
        """The Bell measurement's value for a logical Pauli, after correction."""
        errors = (self.get(name) for name, error in zip(_ERRORS, (X, Z), strict=True) if not pauli.commutes(error))
        return self._rounds.named(reduce(xor, errors, self._paired(logical(pauli))))


@cache
def row_tile(source: int | None, target: int | None) -> Tile:
    """Names a row's blocks and its decoder. It has no operations, and hands its signals to a work tile."""
    reads, writes = (() if y is None else block_sites(y) for y in (source, target))
    found = [*(_SYNDROME if reads else ()), *(frame_names("out", len(writes)) or ["result"])]
    signals = {f"shared_{name}": (name,) for name in _GIVEN if reads} | {name: (f"shared_{name}",) for name in found}
    table = {syndrome: error for syndrome, error in sorted(decoder_table(CODE).items()) if error}
    decoder = TileDecoder(_SYNDROME, _ERRORS, table) if reads else None
    ports = tuple(f"shared_{name}" for name in SHARED)
    name = "move" if reads and writes else "read" if reads else "enter"
    return Tile(name, (), (), signals, ports, decoder=decoder, **block_row(CODE, reads, writes, not reads))
