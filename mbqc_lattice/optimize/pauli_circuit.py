"""A program as Clifford gates and rotations about Pauli products, with as few rotations as merging leaves.

Each life of a wire is a qubit of its own, and so is each variable that is an AND. A qubit that has been read stays as
the record of its result, so a condition is a product of Zs. A rotation by θ on a condition C is then two rotations by
θ/2, one of them with C in its axis. For a Pauli gate, both of those are Clifford gates.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from ..program import gates
from ..program.classical import TRUE, Parity
from ..program.formulas import Formula
from ..program.model import CZ, GATE, MEASURE, PREPARE, Interface, Program
from ..program.pauli_columns import Axis, PauliColumns
from ..program.rotations import axis_of
from ..support import cliffords

_NEARLY_CLIFFORD = 2e-12


@dataclass(eq=False, slots=True)
class Rotation:
    axis: Axis
    angle: float
    # What was merged into it: twice the index of each instruction, plus 1 for the half that has the condition.
    members: list[int]
    is_kept: bool = True


class Start(NamedTuple):
    """A wire's qubit starts in |0>, unless it is an open input."""

    qubit: int
    is_open: bool = False


class Read(NamedTuple):
    qubit: int


class Local(NamedTuple):
    qubit: int
    gate: str


class Link(NamedTuple):
    """A CZ. Only the second qubit can be a record."""

    qubit: int
    other: int


Operation = Start | Read | Local | Link | Rotation


@dataclass(eq=False)
class PauliCircuit:
    interface: Interface
    operations: list[Operation] = field(default_factory=list)
    wires: dict[int, int] = field(default_factory=dict)  # by qubit, for those that are not an AND
    variables: dict[int, int] = field(default_factory=dict)  # by qubit, for the records
    vanished: list[list[int]] = field(default_factory=list)  # the members of the rotations that need no site


def pauli_circuit(program: Program) -> PauliCircuit:
    """Each gate of the program must be a Clifford gate, or a rotation about X, Y or Z."""
    circuit = _Merger(program).circuit
    _drop_unseen_rotations(circuit)
    rotations = (operation for operation in circuit.operations if isinstance(operation, Rotation))
    circuit.vanished += [rotation.members for rotation in rotations if not rotation.is_kept and rotation.members[1:]]
    circuit.operations = [op for op in circuit.operations if not isinstance(op, Rotation) or op.is_kept]
    return circuit


class _Merger:
    """Carries every rotation forward through the Clifford gates, to meet a later one about the same axis.

    It also carries each qubit's first X and Z. Which of those an axis anticommutes with says what the axis is.
    """

    def __init__(self, program: Program) -> None:
        products = program.interface.products
        self.circuit = PauliCircuit(program.interface)
        self._carried = PauliColumns()
        self._first_rotation = 2 * (int((program.table[:, 0] == PREPARE).sum()) + len(products))
        self._names = (1 << self._first_rotation) - 1
        self._stabilizers = self._names // 3  # the even bits, and both bits of an open input
        self._open = set(program.interface.inputs)
        self._rotations: list[Rotation] = []
        self._kept = 0
        self._numbers: dict[int, list[int]] = {}  # of the rotations that are kept, by the name of their axis
        self._qubit_count = 0
        self._records = {variable: self._new_qubit("X", "Z") for variable in products}
        self.circuit.variables = {qubit: variable for variable, qubit in self._records.items()}
        self._qubits: dict[int, int] = {}
        names: dict[gates.Gate, str | None] = {}
        for index, instruction in enumerate(program):
            kind, wire, other, gate, when = instruction
            if kind == PREPARE:
                self._start(wire)
            elif kind == MEASURE:
                self._read(wire, other)
            elif kind == CZ:
                self._link(self._qubits[wire], self._qubits[other])
            elif (kind, when) == (GATE, TRUE) and (name := names.get(gate) or gates.clifford_name(gate)):
                names[gate] = name
                self._local(self._qubits[wire], name)
            else:
                found = axis_of(instruction)
                assert found, "the program's gates are not split"
                self._rotate_if(when, tuple((self._qubits[end], p) for end, p in found[0].items()), found[1], index)

    def _new_qubit(self, stabilizer: str, other: str) -> int:
        qubit, self._qubit_count = self._qubit_count, self._qubit_count + 1
        self._carried.add(2 * qubit, [(qubit, stabilizer)])
        self._carried.add(2 * qubit + 1, [(qubit, other)])
        return qubit

    def _start(self, wire: int) -> None:
        qubit = self._qubits[wire] = self._new_qubit("Z", "X")
        self.circuit.wires[qubit] = wire
        self.circuit.operations.append(Start(qubit, wire in self._open))
        if wire in self._open:
            self._open.remove(wire)
            self._stabilizers |= 1 << 2 * qubit + 1

    def _read(self, wire: int, variable: int) -> None:
        qubit = self._records[variable] = self._qubits[wire]
        self.circuit.variables[qubit] = variable
        self.circuit.operations.append(Read(qubit))

    def _local(self, qubit: int, gate: str) -> None:
        if gate != "I":
            self._carried.gate(qubit, gate)
            self.circuit.operations.append(Local(qubit, gate))

    def _link(self, qubit: int, other: int) -> None:
        self._carried.cz(qubit, other)
        self.circuit.operations.append(Link(qubit, other))

    def _rotate_if(self, when: Parity, axis: Axis, angle: float, index: int) -> None:
        if when == TRUE:
            self._rotate(axis, angle, 2 * index)
            return
        if isinstance(angle, Formula):
            # Half of it is not the same turn as half of an angle that is a full turn more.
            angle = angle.formulas.apply("wrapped", angle)
        condition = tuple((self._records[variable], "Z") for variable in sorted(when.variables))
        self._rotate(axis, angle / 2, 2 * index)
        self._rotate(axis + condition, angle / 2 if when.flip else -angle / 2, 2 * index + 1)

    def _rotate(self, axis: Axis, angle: float, member: int) -> None:
        if self._absorbed(axis, angle):
            return
        anticommuting = self._carried.anticommuting(axis)
        name, in_the_way = anticommuting & self._names, anticommuting & self._kept
        if (numbers := self._numbers.get(name)) and in_the_way.bit_length() <= (number := numbers[-1]):
            earlier = self._rotations[number - self._first_rotation]
            sign = -1 if self._carried.negative >> number & 1 else 1
            earlier.angle = gates.wrapped(earlier.angle + sign * angle)
            earlier.members.append(member)
            if self._absorbed(axis, sign * earlier.angle):
                earlier.is_kept = False
                self._kept ^= 1 << numbers.pop()
        elif in_the_way or name & self._stabilizers:
            # Otherwise the state is still an eigenstate of the axis, and the rotation does nothing.
            self._keep(Rotation(axis, angle, [member]), name)

    def _keep(self, rotation: Rotation, name: int) -> None:
        number = self._first_rotation + len(self._rotations)
        self._numbers.setdefault(name, []).append(number)
        self._kept |= 1 << number
        self._carried.add(number, rotation.axis)
        self._rotations.append(rotation)
        self.circuit.operations.append(rotation)

    def _absorbed(self, axis: Axis, angle: float) -> bool:
        """If the rotation is a Clifford gate, do it as one. A phase that depends only on records does not matter."""
        quarters = round(2 * angle)
        if isinstance(angle, Formula) or abs(angle - quarters / 2) > _NEARLY_CLIFFORD:
            return False
        live = [(qubit, pauli) for qubit, pauli in axis if qubit not in self.circuit.variables]
        for qubit, pauli in live if quarters % 4 else ():
            self._local(qubit, cliffords.then(cliffords.TO_Z[pauli], cliffords.QUARTER_TURN_GATES["Z"][quarters % 4]))
        for (qubit, _), (other, _) in combinations(axis, 2) if quarters % 2 else ():
            if qubit not in self.circuit.variables:
                self._link(qubit, other)
        for qubit, pauli in live if quarters % 4 else ():
            self._local(qubit, cliffords.TO_Z[pauli])
        return True


def _drop_unseen_rotations(circuit: PauliCircuit) -> None:
    """A rotation changes nothing if it commutes with every readout, and with all the rotations after it that do."""
    seen, count = PauliColumns(), 0
    for qubit in circuit.wires:
        for pauli in "Z" if qubit in circuit.variables else "XZ":
            seen.add(count, [(qubit, pauli)])
            count += 1
    for operation in reversed(circuit.operations):
        if isinstance(operation, Local):
            seen.gate(operation.qubit, cliffords.inverse(operation.gate))
        elif isinstance(operation, Link):
            seen.cz(*operation)
        elif isinstance(operation, Rotation) and operation.is_kept:
            operation.is_kept = bool(seen.anticommuting(operation.axis))
            if operation.is_kept:
                seen.add(count, operation.axis)
                count += 1
