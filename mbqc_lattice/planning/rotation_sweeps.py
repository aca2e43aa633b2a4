"""What each sweep of rotations does, as Pauli operators on the qubits that it starts with."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from heapq import heappop, heappush
from typing import NamedTuple

from ..optimize.pauli_circuit import Link, Local, Operation, Read, Rotation, Start
from ..program.pauli_columns import Axis, PauliColumns, SignedPauli
from ..support import cliffords
from .rotation_layers import Layering


class Origin(NamedTuple):
    """What an operator was as the sweep started: a product on its qubits, negated by the results in some records."""

    is_negative: bool
    paulis: dict[int, str]
    records: frozenset[int]


class Flip(NamedTuple):
    """After the sweep, a Pauli goes into a qubit's frame if the parity of these records is 1, or else if it is 0."""

    qubit: int
    pauli: str
    records: frozenset[int]
    is_inverted: bool


@dataclass(eq=False)
class RotationSweep:
    """A qubit that enters is in |+>. Qubits that are not listed hold."""

    rotations: list[tuple[Rotation, int, Origin]] = field(default_factory=list)  # with its layer, in time order
    entering: list[int] = field(default_factory=list)
    results: dict[int, Origin] = field(default_factory=dict)  # by qubit, of its Z
    outputs: dict[int, tuple[Origin, Origin]] = field(default_factory=dict)  # by qubit, of its X and its Z
    flips: list[Flip] = field(default_factory=list)


def rotation_sweeps(layering: Layering) -> list[RotationSweep]:
    """Goes backwards through the circuit, since a rotation may be measured before the segment that it stands in."""
    return list(_Rewinder(layering).sweeps())[::-1]


class _Rewinder:
    def __init__(self, layering: Layering) -> None:
        self._layering = layering
        self._carried = PauliColumns()
        # Numbers are used again, which keeps the masks short.
        self._free_numbers: list[int] = []
        self._numbers_used = 0
        self._due: dict[int, dict[int, Rotation]] = defaultdict(dict)  # by sweep and number
        self._records = set(layering.circuit.variables)  # those that are complete before the current sweep
        self._moved: set[int] = set()  # in a later sweep

    def sweeps(self) -> Iterator[RotationSweep]:
        for number, segment in reversed(list(enumerate(self._layering.segments))):
            yield self._sweep(number, segment)

    def _carry(self, axis: Axis) -> int:
        if not self._free_numbers:
            self._free_numbers.append(self._numbers_used)
            self._numbers_used += 1
        number = heappop(self._free_numbers)
        self._carried.add(number, axis)
        return number

    def _sweep(self, index: int, segment: list[Operation]) -> RotationSweep:
        starts = [operation for operation in segment if isinstance(operation, Start)]
        sweep = RotationSweep(entering=[start.qubit for start in starts if not start.is_open])
        results = {op.qubit: self._carry(((op.qubit, "Z"),)) for op in segment if isinstance(op, Read)}
        self._records -= results.keys()
        touched = {operation.qubit for operation in segment if not isinstance(operation, Rotation)}
        touched |= {operation.other for operation in segment if isinstance(operation, Link)}
        outputs = {
            qubit: [self._carry(((qubit, pauli),)) for pauli in "XZ"]
            for qubit in sorted(touched - results.keys() - self._records)
        }
        self._rewind(segment)

        due, layers = self._due.pop(index, {}), self._layering.layers
        numbers = [*due, *results.values(), *(number for pair in outputs.values() for number in pair)]
        origins = {n: self._origin(found) for n, found in self._carried.take(sum(1 << n for n in numbers)).items()}
        for number in numbers:
            heappush(self._free_numbers, number)
        for number, rotation in sorted(due.items(), key=lambda entry: layers[entry[1]]):
            sweep.rotations.append((rotation, layers[rotation] % self._layering.layers_per_sweep, origins[number]))
        sweep.results = {qubit: origins[number] for qubit, number in results.items()}
        sweep.outputs = {qubit: (origins[x], origins[z]) for qubit, (x, z) in outputs.items()}
        # An open input moves at least once, since only a tile can say where it stands.
        _settle_rows(sweep, {start.qubit for start in starts} - self._moved)
        self._moved.update(sweep.outputs, sweep.results)
        return sweep

    def _rewind(self, segment: list[Operation]) -> None:
        for operation in reversed(segment):
            if isinstance(operation, Local):
                self._carried.gate(operation.qubit, cliffords.inverse(operation.gate))
            elif isinstance(operation, Link):
                self._carried.cz(*operation)
            elif isinstance(operation, Start) and not operation.is_open:
                self._carried.gate(operation.qubit, "H")
            elif isinstance(operation, Rotation):
                sweep = self._layering.layers[operation] // self._layering.layers_per_sweep
                self._due[sweep][self._carry(operation.axis)] = operation

    def _origin(self, found: SignedPauli) -> Origin:
        records = frozenset(self._records.intersection(found.paulis))
        paulis = {qubit: pauli for qubit, pauli in found.paulis.items() if qubit not in records}
        return Origin(found.is_negative, paulis, records)


def _settle_rows(sweep: RotationSweep, must_move: set[int]) -> None:
    """A qubit moves if a rotation reaches it, and holds if the sweep's gates come to no more than a Pauli on it."""
    rotated = {qubit for _, _, origin in sweep.rotations for qubit in origin.paulis}
    for qubit in sorted(rotated - sweep.outputs.keys() - sweep.results.keys()):
        sweep.outputs[qubit] = (Origin(False, {qubit: "X"}, frozenset()), Origin(False, {qubit: "Z"}, frozenset()))
    moving = rotated.union(sweep.entering, must_move)
    for qubit, (x, z) in list(sweep.outputs.items()):
        holds = qubit not in moving and (x.paulis, z.paulis) == ({qubit: "X"}, {qubit: "Z"})
        if holds:
            del sweep.outputs[qubit]
        for pauli, origin in (("Z", x), ("X", z)):
            if origin.records or (holds and origin.is_negative):
                sweep.flips.append(Flip(qubit, pauli, origin.records, holds and origin.is_negative))
