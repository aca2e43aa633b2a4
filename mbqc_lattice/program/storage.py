"""A `Program` as JSON values, inside a schedule file."""

from __future__ import annotations

import math
from collections.abc import Container, Sequence
from dataclasses import replace
from itertools import repeat
from typing import Any

from ..support import limits
from ..support.jsonfile import Field
from .classical import TRUE, Parity, needed_variables
from .gates import IDENTITY, reduced
from .model import CZ, GATE, KIND_NAMES, MEASURE, PREPARE, ZZ, Instruction, Interface, Program, Recorder

_OPERANDS = {PREPARE: 1, GATE: 5, CZ: 2, ZZ: 3, MEASURE: 2}


def parity_to_json(parity: Parity) -> list[int | str]:
    return [*sorted(parity.variables), *(["one"] if parity.flip else [])]


def parity_from_json(field: Field) -> Parity:
    variables: set[int] = set()
    flip = False
    for term in field:
        if term.value == "one":
            flip = not flip
        else:
            variables ^= {term.integer()}
    return Parity(frozenset(variables), flip)


def interface_to_json(interface: Interface) -> dict[str, Any]:
    return {
        "wires": interface.wires,
        "outputs": interface.outputs,
        "bits": [parity_to_json(bit) for bit in interface.bits],
        "products": [
            [variable, [parity_to_json(factor) for factor in factors]]
            for variable, factors in sorted(interface.products.items())
        ],
    } | ({"inputs": interface.inputs} if interface.inputs else {})


def interface_from_json(field: Field) -> Interface:
    wires = field["wires"].integer(1, limits.QUBITS)
    outputs = tuple(None if wire.value is None else wire.integer(0, wires - 1) for wire in field["outputs"])
    held = [wire for wire in outputs if wire is not None]
    if len(set(held)) != len(held):
        raise field["outputs"].error("two qubits end on the same wire")
    products = {}
    for entry in field["products"]:
        number, factors = entry.fixed(2)
        variable = number.integer()
        products[variable] = tuple(parity_from_json(factor) for factor in factors)
        if any(other >= variable for factor in products[variable] for other in factor.variables):
            raise entry.error("a product may only use variables with smaller numbers")
    bits = tuple(parity_from_json(bit) for bit in field["bits"])
    if not bits and len(held) != len(outputs):
        raise field["outputs"].error("with no classical bits, every qubit must end on a wire")
    inputs = tuple(wire.integer(0, wires - 1) for wire in field.get("inputs", []))
    if len(set(inputs)) != len(inputs):
        raise field["inputs"].error("two inputs come in on the same wire")
    return Interface(wires, outputs, bits, products, inputs=inputs)


def unmeasured_variable(parity: Parity, interface: Interface, measured: Container[int]) -> int | None:
    """A variable that the parity needs and that nothing has given a value."""
    needed = needed_variables(parity, interface.products, measured.__contains__)
    return next((variable for variable in needed if variable not in interface.products), None)


def instruction_to_json(instruction: Instruction) -> tuple[Any, ...]:
    kind, wire, other, gate, when = instruction
    if kind == GATE:
        row: tuple[Any, ...] = (KIND_NAMES[kind], wire, *gate)
    else:
        row = (KIND_NAMES[kind], wire, other, gate[0])[: 1 + _OPERANDS[kind]]
    return row if when == TRUE else (*row, parity_to_json(when))


def instruction_from_json(entry: Field, wires: int) -> Instruction:
    parts = list(entry)
    if not parts:
        raise entry.error("the instruction is empty")
    kind = KIND_NAMES.index(parts.pop(0).text(KIND_NAMES))
    when = parity_from_json(parts.pop()) if kind in (GATE, ZZ) and len(parts) > _OPERANDS[kind] else TRUE
    if len(parts) != _OPERANDS[kind]:
        raise entry.error(f"{KIND_NAMES[kind]} takes {_OPERANDS[kind]} operands")
    wire = parts[0].integer(0, wires - 1)
    if kind == GATE:
        w, x, y, z = (part.number() for part in parts[1:])
        if abs(math.hypot(w, x, y, z) - 1) > 1e-8:
            raise entry.error("the gate is not a unit quaternion")
        return kind, wire, 0, (w, x, y, z), when
    if kind in (PREPARE, MEASURE):
        return kind, wire, parts[1].integer() if kind == MEASURE else 0, IDENTITY, when
    if (other := parts[1].integer(0, wires - 1)) == wire:
        raise entry.error("a link needs two different wires")
    return kind, wire, other, (reduced(parts[2].number()), 0.0, 0.0, 0.0) if kind == ZZ else IDENTITY, when


def _instructions_to_json(program: Program) -> list[Sequence[Any]]:
    """Nearly all are plain gates and CZs, which are written a kind at a time."""
    kinds, wires, others, conditions = program.table.T
    is_gate, is_cz = (kinds == GATE) & (conditions == 0), kinds == CZ
    rest = replace(program, table=program.table[~(is_gate | is_cz)], parameters=program.parameters[~(is_gate | is_cz)])
    sources = (
        map(instruction_to_json, rest),
        zip(repeat(KIND_NAMES[GATE]), wires[is_gate].tolist(), *program.parameters[is_gate].T.tolist()),
        zip(repeat(KIND_NAMES[CZ]), wires[is_cz].tolist(), others[is_cz].tolist()),
    )
    return [next(sources[source]) for source in (is_gate + 2 * is_cz).tolist()]


def program_to_json(program: Program) -> dict[str, Any]:
    return {
        "name": program.name,
        "qubit_names": program.qubit_names,
        **interface_to_json(program.interface),
        "instructions": _instructions_to_json(program),
    }


def program_from_json(field: Field) -> Program:
    interface = interface_from_json(field)
    recorder = Recorder()
    live: set[int] = set()
    measured: set[int] = set()

    def require_known(parity: Parity, entry: Field) -> None:
        if (variable := unmeasured_variable(parity, interface, measured)) is not None:
            raise entry.error(f"variable {variable} is used before it is measured")

    for entry in field["instructions"]:
        kind, wire, other, gate, when = instruction_from_json(entry, interface.wires)
        if when != TRUE:
            require_known(when, entry)
        if (wire in live) == (kind == PREPARE) or (kind in (CZ, ZZ) and other not in live):
            raise entry.error("a wire is prepared twice, or used while not prepared")
        live.add(wire)
        if kind == MEASURE:
            if other in measured or other in interface.products:
                raise entry.error(f"variable {other} is set twice")
            measured.add(other)
            live.remove(wire)
        recorder.add(kind, wire, other, gate, when)
    for bit, entry in zip(interface.bits, field["bits"], strict=True):
        require_known(bit, entry)
    if live != set(interface.outputs) - {None}:
        raise field["outputs"].error("these are not the wires that are live at the end")
    names = tuple(name.text() for name in field["qubit_names"].fixed(len(interface.outputs)))
    return recorder.program(interface, field["name"].text(), names)
