"""Decides when each operation of a Pauli circuit happens. Only rotations that anticommute wait for each other."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from ..optimize.pauli_circuit import Link, Local, Operation, PauliCircuit, Read, Rotation, Start
from ..program.classical import Parity
from ..program.pauli_columns import PauliColumns
from .readiness import Readiness


@dataclass(frozen=True, eq=False)
class Layering:
    """A rotation's layer says when it is measured. That can be in a sweep before the segment that it stands in."""

    circuit: PauliCircuit
    layers_per_sweep: int
    segments: list[list[Operation]]  # the circuit, cut up: each sweep carries out the Clifford gates of one
    layers: dict[Rotation, int]

    @property
    def angle_rounds(self) -> int:
        return len(set(self.layers.values()))


def layering_of(circuit: PauliCircuit, layers_per_sweep: int, most_rotations: float = math.inf) -> Layering:
    """Everything happens as early as it can, except that every row is stored at least once before it is read.

    A sweep takes at most `most_rotations`.
    """
    clock = _Clock(circuit, layers_per_sweep, most_rotations)
    segments: dict[int, list[Operation]] = defaultdict(list)
    for operation in circuit.operations:
        segments[clock.segment_of(operation)].append(operation)
    return Layering(circuit, layers_per_sweep, [segments[sweep] for sweep in range(max(segments) + 1)], clock.layers)


class _Clock:
    """Follows the circuit, and keeps two sweeps for each qubit."""

    def __init__(self, circuit: PauliCircuit, layers_per_sweep: int, most_rotations: float) -> None:
        self.layers: dict[Rotation, int] = {}
        self._circuit = circuit
        self._layers_per_sweep = layers_per_sweep
        self._most_rotations = most_rotations
        self._rotations_by_sweep: Counter[int] = Counter()
        self._segments: dict[int, int] = {}  # the one that the qubit has reached
        self._floors: dict[int, int] = {}  # the first in which all that it depends on exists: qubits, and ANDs
        self._records: set[int] = set()
        self._freed: dict[int, int] = {}  # by wire: when its last life was read
        self._last_lives = set({wire: qubit for qubit, wire in circuit.wires.items()}.values())
        self._ready = Readiness(circuit.interface.products)
        self._earlier = PauliColumns()
        self._layer_by_number = np.zeros(len(circuit.operations), np.int64)
        self._highest_so_far: list[int] = []

    def segment_of(self, operation: Operation) -> int:
        if isinstance(operation, Local):
            self._earlier.gate(*operation)
        elif isinstance(operation, Link):
            self._earlier.cz(*operation)
            return self._meet(operation)
        elif isinstance(operation, Rotation):
            return self._rotate(operation)
        elif isinstance(operation, Start):
            sweep = self._freed.get(self._circuit.wires[operation.qubit], 0)
            self._segments[operation.qubit] = self._floors[operation.qubit] = sweep
            if operation.is_open:
                self._last_lives.discard(operation.qubit)  # it is stored already
        else:
            self._read(operation)
        return self._segments[operation.qubit]

    def _read(self, read: Read) -> None:
        sweep = max(self._segments[read.qubit], int(read.qubit in self._last_lives))
        self._segments[read.qubit] = self._freed[self._circuit.wires[read.qubit]] = sweep
        self._records.add(read.qubit)
        self._ready.measured(self._circuit.variables[read.qubit], sweep)

    def _meet(self, qubits: tuple[int, ...]) -> int:
        """An operation on several qubits waits for all of them. Using a record does not hold up its other users."""
        for qubit in qubits:
            if qubit not in self._segments:
                # An AND is worked out between sweeps.
                self._segments[qubit] = self._floors[qubit] = self._ready(Parity.of(self._circuit.variables[qubit]))
                self._records.add(qubit)
        segment, floor = max(map(self._segments.__getitem__, qubits)), max(map(self._floors.__getitem__, qubits))
        for qubit in qubits:
            if qubit not in self._records:
                self._segments[qubit], self._floors[qubit] = segment, floor
        return segment

    def _rotate(self, rotation: Rotation) -> int:
        qubits = tuple(qubit for qubit, _ in rotation.axis)
        segment = self._meet(qubits)
        floor = self._layers_per_sweep * self._floors[qubits[0]]
        layer = max(floor, 1 + self._last_layer_of(self._earlier.anticommuting(rotation.axis)))
        while self._rotations_by_sweep[sweep := layer // self._layers_per_sweep] >= self._most_rotations:
            layer = (sweep + 1) * self._layers_per_sweep
        self._rotations_by_sweep[sweep] += 1
        number = len(self.layers)
        self._earlier.add(number, rotation.axis)
        self.layers[rotation] = self._layer_by_number[number] = layer
        self._highest_so_far.append(max([layer, *self._highest_so_far[-1:]]))
        self._segments[qubits[0]] = max(segment, sweep)
        return self._meet(qubits)

    def _last_layer_of(self, rotations: int) -> int:
        """Of the rotations in a mask, or -1. The newest one's layer rules out all that came before a higher one."""
        if not rotations:
            return -1
        newest = int(self._layer_by_number[rotations.bit_length() - 1])
        first = bisect_right(self._highest_so_far, newest)
        if not (rivals := rotations >> first):
            return newest
        packed = np.frombuffer(rivals.to_bytes((rivals.bit_length() + 7) // 8, "little"), np.uint8)
        numbers = first + np.flatnonzero(np.unpackbits(packed, bitorder="little"))
        return int(self._layer_by_number[numbers].max())
