"""The logical program of a schedule's layers, as rows against sweeps."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from ..program import gates
from ..program.classical import TRUE
from ..program.model import CZ, GATE, ZZ
from ..schedule.schedule import Schedule
from ..support import cliffords
from ..verification.extract import extract, states_its_logic
from ..verification.transcript import Extraction


class ChartLink(NamedTuple):
    upper: int
    lower: int
    label: str  # empty for a CZ
    lane: int


@dataclass
class Column:
    """One sweep: each active row's kind of step and its labels, and the links."""

    steps: dict[int, tuple[str, list[str]]] = field(default_factory=dict)
    links: list[ChartLink] = field(default_factory=list)


def with_rows_held(columns: Iterable[Column]) -> Iterator[tuple[Column, set[int]]]:
    """Each column, with the rows that hold a qubit as its sweep starts."""
    held: set[int] = set()
    for column in columns:
        yield column, held
        held = (held | column.steps.keys()) - {row for row, (kind, _) in column.steps.items() if kind == "read"}


def angle_text(angle: float) -> str:
    """Of an angle in half turns."""
    fraction = Fraction(angle).limit_denominator(64)
    if abs(fraction - angle) > 1e-12:
        return f"{angle:.3g}π".replace("-", "−")
    numerator = {0: "0", 1: "π", -1: "-π"}.get(fraction.numerator, f"{fraction.numerator}π")
    return (numerator if fraction.denominator == 1 else f"{numerator}/{fraction.denominator}").replace("-", "−")


def row_names(schedule: Schedule, sweep: int = 0) -> list[str]:
    """What each row holds at the start. For a pattern as written, it is the row's next node from this sweep on."""
    if schedule.nodes:
        to_come = (node for node in reversed(schedule.nodes) if node.sweep is None or node.sweep >= sweep)
        last_first = sorted(to_come, key=lambda node: -math.inf if node.sweep is None else -node.sweep)
        by_row = {node.row: node.name for node in (*schedule.nodes, *last_first)}
        return [by_row.get(row, "helper") for row in range(schedule.interface.wires)]
    source = schedule.source
    names = dict(zip(source.interface.outputs, source.qubit_names, strict=True))
    for qubit, wire in enumerate(source.interface.outputs):
        if wire is None and qubit not in names:
            names[qubit] = source.qubit_names[qubit]
    return [names.get(wire, "helper") for wire in schedule.source_wires]


def entry_caption(schedule: Schedule) -> str:
    return "from |0>" if states_its_logic(schedule) else "from |+>"


def step_columns(schedule: Schedule) -> list[Column]:
    kinds = ["enter" if tile.enters else "move" if tile.writes else "read" for tile in schedule.tiles]
    placements = (sweep.placements.tolist() for sweep in schedule.sweeps)
    wires = range(schedule.interface.wires)  # a helper patch is part of a gate
    return [Column({row: (kinds[tile], []) for tile, _, _, row in rows if row in wires}) for rows in placements]


def program_columns(schedule: Schedule) -> list[Column]:
    """A label that ends in `?` depends on earlier results."""
    columns, extraction = step_columns(schedule), extract(schedule)
    is_stated = states_its_logic(schedule)
    if schedule.merged is not None:
        return _with_rotations(columns, extraction)
    for (kind, row, other, gate, when), origin in zip(extraction.program, extraction.origins.tolist(), strict=True):
        column, is_angle, doubt = columns[origin[0]], origin[3], "" if when == TRUE else "?"
        if max(row, other if kind in (CZ, ZZ) else 0) >= schedule.interface.wires:
            continue  # a helper's wire has no line in the chart
        if kind == CZ or (kind == ZZ and gate[0]):
            label = "" if kind == CZ else angle_text(gate[0]) + doubt
            column.links.append(ChartLink(min(row, other), max(row, other), label, 0))
            # Where a link is made of measurements, gates come both before and after a sweep's link.
            for end in column.steps.keys() & {row, other} if is_stated else ():
                column.steps[end][1].append("link")
        elif kind == GATE and row in column.steps and not gates.is_identity(gate):
            if is_angle:
                axis = max((1, 2, 3), key=lambda index: abs(gate[index]))
                angle = math.remainder(2 * math.atan2(gate[axis], gate[0]) / math.pi, 2)
                column.steps[row][1].append(f"R{' xyz'[axis]} {angle_text(angle)}{doubt}")
            elif origin[1] != 0 or gates.pauli_name(gate) or is_stated:
                _add_clifford(column.steps[row][1], f"{gates.clifford_name(gate)}{doubt}")
    for column in columns:
        lanes: list[int] = []
        for index, link in enumerate(sorted(column.links)):
            lane = next((lane for lane, end in enumerate(lanes) if end < link.upper), len(lanes))
            lanes[lane : lane + 1] = [link.lower]
            column.links[index] = link._replace(lane=lane)
    return columns


def _add_clifford(labels: list[str], name: str) -> None:
    """Clifford gates that follow each other with no condition are shown as their product."""
    if labels and {labels[-1], name} <= cliffords.tableaus().keys():
        name = cliffords.then(labels.pop(), name)
    if name != "I":
        labels.append(name)


def _with_rotations(columns: list[Column], extraction: Extraction) -> list[Column]:
    """A sweep's rotations are numbered, and each row lists its own Pauli of those that reach it."""
    counts = [count(1) for _ in columns]
    for sweep, axis, angle, has_condition in extraction.rotations:
        number = next(counts[sweep])
        for row, pauli in axis:
            columns[sweep].steps[row][1].append(f"#{number} {pauli} {angle_text(angle)}{'?' * has_condition}")
    for column in columns:
        for _, labels in column.steps.values():
            labels.append("Clifford")
    return columns
