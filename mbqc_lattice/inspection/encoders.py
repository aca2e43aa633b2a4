"""Says what an encoder does: whether it makes a code's stabilizers, and what it does to the logical qubits.

The encoder's inputs start as halves of Bell pairs, so each answer holds for every state of them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral
from typing import TypedDict

import stim

from ..codes.stabilizer import StabilizerCode, pauli_text
from ..errors import InputError
from ..program.model import Program
from ..program.references import with_references
from ..support import cliffords, limits
from ..support.wording import counted
from ..verification.exact_states import output_stabilizers, remainder_in

_MOST_CHOICES = 64


class EncoderReport(TypedDict):
    """What `check_encoder` found. It is a plain dictionary with these keys.

    Attributes:
        holds: Whether the encoder encodes the code. With no code given, it is whether it encodes any.
        reason: That in words, with each stabilizer that is wrong, or with the logical operation.
        inputs: The encoder's qubits that were taken to hold the data, from 0. The others start in |0>.
        wrong_stabilizers: Those of the code that are not +1 for every input.
        logical_operation: If it holds, what each logical X and Z becomes, such as {"X0": "Z", "Z0": "X"}.
        stabilizers: Those of the code that the encoder does make.
        logical_x: What each input's X becomes. It is empty if some of the data is lost.
        logical_z: What each input's Z becomes.

    Examples:
        >>> import stim
        >>> found = mbqc_lattice.check_encoder(stim.Circuit("CX 0 1 0 2"))
        >>> found["stabilizers"], found["logical_x"]
        (['ZIZ', 'IZZ'], ['XXX'])
    """

    holds: bool
    reason: str
    inputs: list[int]
    wrong_stabilizers: list[str]
    logical_operation: dict[str, str]
    stabilizers: list[str]
    logical_x: list[str]
    logical_z: list[str]


class _Encoder:
    def __init__(self, program: Program, inputs: Sequence[int]) -> None:
        interface, self.inputs = program.interface, list(inputs)
        outputs = tuple(wire for wire in interface.outputs if wire is not None)
        closed = with_references(
            replace(program, interface=replace(interface, outputs=outputs, bits=(), inputs=tuple(inputs)))
        )
        self._n, self._k = len(outputs), len(inputs)
        # Each list is in echelon form, so the first tells what an operator on the block is, and the second its inverse.
        references_first = replace(closed.interface, outputs=closed.interface.outputs[self._n :] + outputs)
        by_block, by_input = output_stabilizers(closed), output_stabilizers(replace(closed, interface=references_first))
        if by_block is None or by_input is None:
            raise InputError("an encoder is checked by its stabilizers, so it must have only Clifford gates")
        self._by_block, self._by_input = by_block, by_input

    def on_inputs(self, operator: str) -> stim.PauliString | None:
        """The operator that the encoder turns into this one. None if its value is random."""
        rest = remainder_in(self._by_block, stim.PauliString(operator + "I" * self._k), self._n)
        return None if rest[: self._n].weight else _transposed(rest[self._n :] * rest.sign)

    def fault(self, stabilizer: str) -> str | None:
        found = self.on_inputs(stabilizer)
        if found is None:
            return "comes out random"
        if found.weight:
            return f"is {pauli_text(found)} of the input, and so reads the data"
        return "has the value -1" if found.sign == -1 else None

    def images(self, pauli: str) -> list[str]:
        """Of the inputs for which it has one."""
        starts = (stim.PauliString(("I" * index + pauli).ljust(self._k + self._n, "I")) for index in range(self._k))
        rests = (remainder_in(self._by_input, start, self._k) for start in starts)
        return [pauli_text(rest[self._k :] * rest.sign) for rest in rests if not rest[: self._k].weight]

    @property
    def stabilizers(self) -> list[str]:
        return [pauli_text(one[self._k :] * one.sign) for one in self._by_input if not one[: self._k].weight]


def _transposed(operator: stim.PauliString) -> stim.PauliString:
    return operator * (-1) ** len(operator.pauli_indices("Y"))


def checked_encoder(program: Program, code: StabilizerCode | None, inputs: Sequence[int] | None) -> EncoderReport:
    qubits, n = len(program.interface.outputs), sum(wire is not None for wire in program.interface.outputs)
    limits.check_limit(qubits, limits.CODE_QUBITS, "qubits in an encoder")
    choices = _choices(program, code, inputs)
    if code and code.n != n:
        return _report(_Encoder(program, choices[0]), f"it leaves {counted(n, 'qubit')}, and the code has {code.n}")
    encoders = (_Encoder(program, choice) for choice in choices)
    if code is None:
        report = _report(encoder := next(encoders), "")
        holds = (
            len(report["logical_x"])
            == len(report["logical_z"])
            == len(encoder.inputs)
            == n - len(report["stabilizers"])
        )
        made = f"it makes the code {' '.join(report['stabilizers']) or 'with no stabilizer'}"
        return report | {
            "holds": holds,
            "reason": report["reason"]
            + (made if holds else "it measures or discards some of the state, and so makes no code"),
        }
    encoder = min(encoders, key=lambda one: sum(one.fault(stabilizer) is not None for stabilizer in code.stabilizers))
    faults = {
        text: f"stabilizer {number}, {text}, {fault}"
        for number, text in enumerate(code.stabilizers, 1)
        if (fault := encoder.fault(text))
    }
    if faults:
        return _report(encoder, "; ".join(faults.values())) | {"wrong_stabilizers": list(faults)}
    return _with_operation(encoder, code)


def _choices(program: Program, code: StabilizerCode | None, inputs: Sequence[int] | None) -> list[Sequence[int]]:
    """The qubits that may hold the data. With a code, a run of them may start anywhere."""
    qubits, k = len(program.interface.outputs), code.k if code else 1
    if program.interface.inputs:
        if inputs is not None:
            raise InputError("this encoder has open inputs of its own, so no others can be named")
        return [program.interface.inputs]
    if inputs is None:
        starts = range(min(max(1, qubits - k + 1), _MOST_CHOICES)) if code else [0]
        return [
            range(start, min(qubits, start + k))
            for start in dict.fromkeys((0, max(0, qubits - k) if code else 0, *starts))
        ]
    if len(set(inputs)) < len(inputs) or not all(
        isinstance(qubit, Integral) and 0 <= qubit < qubits for qubit in inputs
    ):
        raise InputError(f"the inputs must be different qubits of the encoder, from 0 to {qubits - 1}")
    return [[int(qubit) for qubit in inputs]]


def _with_operation(encoder: _Encoder, code: StabilizerCode) -> EncoderReport:
    xs, zs = ([encoder.on_inputs(text) for text in texts] for texts in (code.logical_x, code.logical_z))
    found = [operator for operator in xs + zs if operator is not None]
    if len(found) != 2 * code.k or len(encoder.inputs) != code.k:
        cause = f"every stabilizer holds, but the code's {counted(code.k, 'logical qubit')} do not get the data whole"
        return _report(encoder, cause)
    operation = stim.Tableau.from_conjugated_generators(xs=found[: code.k], zs=found[code.k :]).inverse()
    images = {f"X{qubit}": pauli_text(operation.x_output(qubit)) for qubit in range(code.k)}
    images |= {f"Z{qubit}": pauli_text(operation.z_output(qubit)) for qubit in range(code.k)}
    if operation == stim.Tableau(code.k):
        what = "it applies no logical operation"
    else:
        name = f"the logical gate {cliffords.name_of(operation)}" if code.k == 1 else "a logical operation"
        what = f"it applies {name}: {', '.join(f'{before} -> {after}' for before, after in images.items())}"
    return _report(encoder, f"every stabilizer holds, and {what}") | {"holds": True, "logical_operation": images}


def _report(encoder: _Encoder, cause: str) -> EncoderReport:
    """Of a failure, unless the caller says otherwise."""
    qubits = ", ".join(map(str, encoder.inputs)) or "none"
    xs, zs = encoder.images("X"), encoder.images("Z")
    is_whole = len(xs) == len(zs) == len(encoder.inputs)
    return EncoderReport(
        holds=False,
        reason=f"with the data on the encoder's qubit{'' if len(encoder.inputs) == 1 else 's'} {qubits}, {cause}",
        inputs=encoder.inputs,
        wrong_stabilizers=[],
        logical_operation={},
        stabilizers=encoder.stabilizers,
        logical_x=xs if is_whole else [],
        logical_z=zs if is_whole else [],
    )
