"""Builds a `Program` from circuit operations, with their usual meaning."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from ..errors import InputError, TooLongError
from ..support import limits
from . import gates
from .classical import FALSE, TRUE, Parity
from .formulas import Formula, Formulas, OpenGate
from .gates import IDENTITY, Gate
from .model import CZ, GATE, MEASURE, PREPARE, Interface, Program, Recorder, Start

_NO_TURN = 1e-15  # what rounding leaves of a gate times its inverse


class ProgramBuilder:
    """Qubits start in |0> and survive measurement. Any operation may have a condition, `when`."""

    def __init__(self, qubits: int = 0, bits: int = 0, formulas: Formulas | None = None) -> None:
        self.bits: list[Parity] = []
        self.formulas = formulas or Formulas()
        self._recorder = Recorder()
        self._has_formulas = False
        # A wire that is not live holds a classical value, and is prepared when next needed.
        self._resting: list[Parity | None] = []
        self._measured: set[int] = set()
        self._untouched: set[int] = set()
        self._reset_first: set[int] = set()
        self._pending: list[Gate] = []
        self._spare: list[int] = []
        self._products: dict[frozenset[Parity], int] = {}
        self._variables = 0
        self._work = 0
        self._controlled_gates: list[range] = []
        self.add_wires(qubits)
        self.add_bits(bits)

    def add_wires(self, count: int) -> range:
        start = len(self._resting)
        limits.check_limit(start + count, limits.QUBITS, "qubits")
        self._resting += [FALSE] * count
        self._pending += [IDENTITY] * count
        self._untouched.update(range(start, start + count))
        return range(start, start + count)

    def add_bits(self, count: int) -> range:
        start = len(self.bits)
        limits.check_limit(start + count, limits.BITS, "classical bits")
        self.bits += [FALSE] * count
        return range(start, start + count)

    def borrow_wire(self) -> int:
        """A wire in |0> that is not one of the program's qubits."""
        return self._spare.pop() if self._spare else self.add_wires(1)[0]

    def return_wire(self, wire: int) -> None:
        self.reset(wire)
        self._spare.append(wire)

    def spend(self, work: int = 1) -> None:
        """Count steps of expansion, so that a runaway input ends in a refusal."""
        self.make_sure_of_room(work)
        self._work += work

    def make_sure_of_room(self, work: int) -> None:
        if self._work + work > limits.GATES:
            raise TooLongError(f"too many operations: the limit is {limits.GATES:,}, after expansion")

    def gate(self, wire: int, gate: Gate, when: Parity = TRUE) -> None:
        if when is not TRUE and when == FALSE:
            return
        if self._resting[wire] is not None:
            self._wake(wire)
        if type(gate) is OpenGate:
            self._open_gate(wire, gate, when)
        elif when is TRUE or when == TRUE:
            pending = self._pending[wire]
            self._pending[wire] = gate if pending is IDENTITY else gates.multiply(gate, pending)
        elif not gates.is_identity(gate):
            self._flush(wire)
            self._recorder.add(GATE, wire, 0, gate, when)

    def _open_gate(self, wire: int, gate: OpenGate, when: Parity) -> None:
        self._has_formulas = True
        for factor in gate.factors():
            if isinstance(factor, OpenGate):
                self._flush(wire)
                self._recorder.add(GATE, wire, 0, factor, when)
            else:
                self.gate(wire, factor, when)

    def cz(self, first: int, second: int, when: Parity = TRUE) -> None:
        if when is not TRUE and when != TRUE:
            self.controlled_phase(first, second, 1, when)
            return
        self._flush(first)
        self._flush(second)
        self._recorder.add(CZ, first, second)

    def cx(self, control: int, target: int, when: Parity = TRUE) -> None:
        self.gate(target, gates.H)
        self.cz(control, target, when)
        self.gate(target, gates.H)

    def swap(self, first: int, second: int, when: Parity = TRUE) -> None:
        self.cx(first, second)
        self.cx(second, first, when)
        self.cx(first, second)

    def controlled_phase(self, first: int, second: int, angle: float, when: Parity = TRUE) -> None:
        self.gate(first, gates.rz(angle / 2), when)
        self.gate(second, gates.rz(angle / 2), when)
        self.zz(first, second, -angle / 2, when)

    def zz(self, first: int, second: int, angle: float, when: Parity = TRUE) -> None:
        if when == FALSE:
            return
        self._has_formulas |= type(angle) is Formula
        angle = math.remainder(angle, 2)
        quarters = round(2 * angle)
        if abs(angle - quarters / 2) < gates.ROUNDING and (when == TRUE or quarters % 2 == 0):
            # A quarter turn is a CZ and a half turn is two Zs, which are cheaper links.
            if quarters % 2:
                self.cz(first, second)
            self.gate(first, gates.rz(quarters / 2), when)
            self.gate(second, gates.rz(quarters / 2), when)
            return
        self._flush(first)
        self._flush(second)
        self._recorder.add_zz(first, second, angle, when)

    @contextmanager
    def controlled_gate(self, wires: Sequence[int]) -> Iterator[None]:
        """What is added meanwhile is one gate on these wires. It is kept apart from the gates around it."""
        for wire in wires:
            self._flush(wire)
        start = len(self._recorder)
        yield
        for wire in wires:
            self._flush(wire)
        self._controlled_gates.append(range(start, len(self._recorder)))

    def measure(self, wire: int, when: Parity = TRUE) -> Parity:
        """Measure in Z and return the outcome, which is 0 if the condition is false."""
        if when == FALSE:
            return FALSE
        if when != TRUE:
            probe = self.borrow_wire()
            self.cx(wire, probe, when)
            outcome = self.measure(probe)
            self.return_wire(probe)
            return outcome
        value = self._resting[wire]
        if value is None or wire not in self._measured:
            self._flush(wire)
            self._recorder.add(MEASURE, wire, self._variables)
            value = self._resting[wire] = Parity.of(self._variables)
            self._variables += 1
            self._measured.add(wire)
        return value

    def assign(self, bit: int, value: Parity, when: Parity = TRUE) -> None:
        self.bits[bit] ^= self.all_of((when, self.bits[bit] ^ value))

    def reset(self, wire: int, when: Parity = TRUE) -> None:
        if when != TRUE:
            self.gate(wire, gates.X, self.measure(wire, when))
            return
        if self._resting[wire] is None:
            self.measure(wire)
        elif wire in self._untouched:
            self._reset_first.add(wire)
        self._resting[wire] = FALSE
        self._measured.discard(wire)

    def all_of(self, parities: Iterable[Parity]) -> Parity:
        factors = frozenset(parities) - {TRUE}
        if FALSE in factors or any(~factor in factors for factor in factors):
            return FALSE
        if len(factors) <= 1:
            return next(iter(factors), TRUE)
        if factors not in self._products:
            self._products[factors] = self._variables
            self._variables += 1
        return Parity.of(self._products[factors])

    def any_of(self, parities: Iterable[Parity]) -> Parity:
        return ~self.all_of(~parity for parity in parities)

    def finish(
        self,
        name: str,
        qubit_names: Sequence[str],
        qubits: Sequence[int] | None = None,
        inputs: Sequence[int] | None = None,
        first_gate: Gate = IDENTITY,
    ) -> Program:
        """End the program. `qubits` gives each qubit's wire; by default they are the first wires.

        `inputs` are the wires that the source starts with, if not those. Each was given the `first_gate`.
        """
        qubits = range(len(qubit_names)) if qubits is None else qubits
        # With no classical bits the state is the result, so every qubit must be there at the end.
        outputs = tuple(None if wire in self._measured and self.bits else wire for wire in qubits)
        kept = set(outputs)
        for wire, value in enumerate(self._resting):
            if wire in kept:
                self._flush(wire)
            elif value is None:
                self.measure(wire)
        if not len(self._recorder):
            raise InputError("the program has no qubits")
        products = {
            variable: tuple(sorted(factors, key=lambda factor: (sorted(factor.variables), factor.flip)))
            for factors, variable in self._products.items()
        }
        formulas = self.formulas if self._has_formulas else None
        interface = Interface(len(self._resting), outputs, tuple(self.bits), products, formulas)
        program = self._recorder.program(interface, name, tuple(qubit_names))
        starts = (Start(wire, first_gate, wire in self._reset_first) for wire in (qubits if inputs is None else inputs))
        return replace(program, controlled_gates=tuple(self._controlled_gates), starts=tuple(starts))

    def _wake(self, wire: int) -> None:
        value, self._resting[wire] = self._resting[wire], None
        if value is not None:
            self._measured.discard(wire)
            self._untouched.discard(wire)
            self._recorder.add(PREPARE, wire)
            self.gate(wire, gates.X, value)

    def _flush(self, wire: int) -> None:
        if self._resting[wire] is not None:
            self._wake(wire)
        if (gate := self._pending[wire]) is not IDENTITY:
            self._pending[wire] = IDENTITY
            if abs(gate[3]) >= _NO_TURN or abs(gate[1]) >= _NO_TURN or abs(gate[2]) >= _NO_TURN:
                self._recorder.add(GATE, wire, 0, gate)
