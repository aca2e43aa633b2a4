"""The tiles of one sweep: prepare a resource state, check it, and teleport the data through it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache, reduce
from itertools import product
from operator import add, xor
from typing import NamedTuple

import stim

from ...codes.catalogue import named_code
from ...codes.decoding import decoder_table
from ...planning.plan import ENTER, LEFT, READ
from ...schedule.tile import Tile, TileDecoder, frame_names
from .rounds import NOTHING, ROUND, TURN, Operator, Rounds, Terms, block_sites

CODE = named_code("five-qubit")
BLOCK_PITCH, ROW_PITCH = 6, 18

# A pass measures the four stabilizers, an operator that ends in Z, and one that ends in X. The last has a round for
# rows with no link, and one each for a link's upper and lower row, because those use the buses between the two.
Z_ROUND, X_ROUND, PASS = 4, 5, 8
_THIRD_PASS = 2 * PASS - Z_ROUND  # it has no rounds for the stabilizers
LINK_ROUND = _THIRD_PASS + PASS
BELL_ROUND = LINK_ROUND + 1
_TURN_ROUNDS = (BELL_ROUND + 1, BELL_ROUND + 2, BELL_ROUND + 5)
LAYER_KINDS = (*ROUND * (_TURN_ROUNDS[-1] + 1), "prepare", "local")
REPEAT_UNTIL = LINK_ROUND * len(ROUND)

_STABILIZERS = [stim.PauliString(text) for text in CODE.stabilizers]
_SYNDROME = tuple(f"syndrome{index}" for index in range(len(_STABILIZERS)))
_ERRORS = ("error_x", "error_z")
_GIVEN = (*frame_names("in", CODE.n), *_ERRORS)
_FOUND = (*_SYNDROME, *frame_names("out", CODE.n), "result")
SHARED = (*_GIVEN, *_FOUND)
X, Z = stim.PauliString("X"), stim.PauliString("Z")


class Row(NamedTuple):
    """One row's part in a tile."""

    kind: int
    side: int  # LEFT is the top block
    top: int = 0
    quarter_turns: tuple[int, ...] = ()  # about Z, X and Z; they are built into the resource state
    turns: tuple[int, ...] = ()  # which of those three rotations come afterwards, by an angle

    @property
    def source(self) -> int:
        return self.top + (0 if self.side == LEFT else 2 * BLOCK_PITCH)

    @property
    def middle(self) -> int:
        return self.top + BLOCK_PITCH

    @property
    def target(self) -> int:
        return 2 * self.middle - self.source

    def before(self, pauli: stim.PauliString) -> stim.PauliString:
        """The operator that the row's Clifford gate turns into this one."""
        gates = (f"{name} 0\n" * count for name, count in zip(("S", "SQRT_X", "S"), self.quarter_turns, strict=False))
        return pauli.before(stim.Circuit("".join(gates)))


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


def mirrored(pauli: stim.PauliString) -> stim.PauliString:
    """What a Bell measurement pairs it with: its complex conjugate."""
    return pauli * (-1) ** len(pauli.pauli_indices("Y"))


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


def _outputs(rows: Sequence[Row]) -> list[dict[str, Operator]]:
    """What each row's Z and X become. Two rows in one tile are linked by a CZ."""
    zs = [{row.target: light(Z)} for row in rows]
    partners = zs[::-1] if len(rows) > 1 else [{}]
    return [{"Z": z, "X": {row.target: light(X), **other}} for row, z, other in zip(rows, zs, partners, strict=True)]


@lru_cache(maxsize=512)
def work_tile(rows: tuple[Row, ...]) -> Tile:
    """All the operations of one row, or of two that are linked."""
    rounds = Rounds()
    ports = [Port(rounds, index) for index in range(len(rows))]
    x_rounds = (1, 2) if len(rows) > 1 else (0,)
    parts = list(zip(rows, ports, _outputs(rows), x_rounds, strict=True))
    generators: list[Generator] = []
    for row, port, outputs, x_round in parts:
        if row.kind == ENTER:
            generators += (*code_generators(row.target), Generator(X_ROUND, outputs["X"], row.target))
            continue
        port.take(row.source)
        x, z = ({row.middle: mirrored(light(row.before(pauli)))} for pauli in (X, Z))
        generators += code_generators(row.middle)
        if row.kind == READ:
            generators.append(Generator(Z_ROUND, z, row.middle))
        else:
            generators += (*code_generators(row.target), Generator(Z_ROUND, {**z, **outputs["Z"]}, row.middle))
            generators.append(Generator(X_ROUND + x_round, {**x, **outputs["X"]}, row.middle))
    prepare_checked(rounds, generators)

    for row, port, outputs, _ in parts:
        if row.kind != ENTER:
            port.measure_pairs(row.source, row.middle)
        if row.kind == READ:
            port.set("result", port.decoded(row.before(Z)))
        elif row.kind != ENTER:
            rounds.apply(outputs["X"], port.decoded(row.before(Z)))
            rounds.apply(outputs["Z"], port.decoded(row.before(X)))
    turns = [
        (_TURN_ROUNDS[turn] + x_round * (turn == 1), outputs["ZXZ"[turn]], row.target - 2)
        for row, _, outputs, x_round in parts
        for turn in row.turns
    ]
    for angle, turn in sorted(enumerate(turns), key=lambda entry: entry[1][0]):
        rounds.rotate(*turn, angle)
    for row, port, _, _ in parts:
        if row.kind != READ:
            port.give(row.target)
    name = " and ".join(("prepare", "teleport", "read")[row.kind] for row in rows)
    return rounds.tile(name, [name for port in ports for name in port.names], len(LAYER_KINDS) - 1)


@cache
def row_tile(source: int | None, target: int | None) -> Tile:
    """Names a row's blocks and its decoder. It has no operations, and hands its signals to a work tile."""
    reads, writes = (() if y is None else block_sites(y) for y in (source, target))
    found = [*(_SYNDROME if reads else ()), *(frame_names("out", len(writes)) or ["result"])]
    signals = {f"shared_{name}": (name,) for name in _GIVEN if reads} | {name: (f"shared_{name}",) for name in found}
    table = {syndrome: error for syndrome, error in sorted(decoder_table(CODE).items()) if error}
    decoder = TileDecoder(_SYNDROME, _ERRORS, table) if reads else None
    ports = tuple(f"shared_{name}" for name in SHARED)
    return Tile(
        "move" if reads and writes else "read" if reads else "enter",
        (),
        (),
        signals,
        ports,
        reads,
        writes,
        not reads,
        decoder,
    )
