"""A pattern as plain commands, with graphix's meaning."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...program.formulas import Formulas
from ...program.gates import IDENTITY, PAULIS, Gate, inverse, snapped

Node = Hashable


class Command(NamedTuple):
    """`N` prepares `gate`|0>; `E` is a CZ; `M` measures the operator `gate`; `C` applies `gate`.

    `X` and `Z` apply that Pauli, and `S` flips the node's outcome, if the outcomes in `domain` have odd parity.
    """

    kind: str
    nodes: tuple[Node, ...]
    gate: Gate = IDENTITY
    domain: tuple[Node, ...] = ()
    line: int | None = None

    def plane_and_angle(self) -> tuple[str, float]:
        """Of a measurement."""
        _, x, y, z = self.gate
        plane, cosine, sine = ("XY", x, y) if not z else ("YZ", z, y) if not x else ("XZ", z, x)
        return plane, float(snapped(np.array(math.atan2(sine, cosine) / math.pi)))


def unmeasured_nodes(inputs: Iterable[Node], commands: Sequence[Command]) -> tuple[Node, ...]:
    """In the order that they appear."""
    measured = {command.nodes[0] for command in commands if command.kind == "M"}
    prepared = [command.nodes[0] for command in commands if command.kind == "N"]
    return tuple(node for node in dict.fromkeys((*inputs, *prepared)) if node not in measured)


def measurement_axis(plane: str, angle: float) -> Gate:
    cosine, sine = math.cos(math.pi * angle), math.sin(math.pi * angle)
    return {"XY": (0.0, cosine, sine, 0.0), "YZ": (0.0, 0.0, sine, cosine), "XZ": (0.0, sine, 0.0, cosine)}[plane]


def pauli_axis(name: str, negative: bool) -> Gate:
    return inverse(PAULIS[name]) if negative else PAULIS[name]


@dataclass(frozen=True)
class Pattern:
    """Inputs start in |+>. Creating one checks that it can be run."""

    name: str
    inputs: tuple[Node, ...]
    outputs: tuple[Node, ...]
    commands: tuple[Command, ...]
    formulas: Formulas = field(default_factory=Formulas)  # whose stand-ins some measurements' angles are
    reported: tuple[Node, ...] = ()  # the measured nodes whose outcomes are the classical bits
    coordinates: Mapping[Node, tuple[float, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        live, measured = set(self.inputs), set()
        if len(live) != len(self.inputs) or len(set(self.outputs)) != len(self.outputs):
            raise InputError("a node is listed twice among the inputs or the outputs")
        for kind, nodes, _, domain, line in self.commands:
            cause = None
            if early := [node for node in (*domain, *(nodes if kind == "S" else ())) if node not in measured]:
                cause = f"it needs the outcome of node {early[0]}, which is not measured yet"
            elif kind == "N" and (nodes[0] in live or nodes[0] in measured):
                cause = f"node {nodes[0]} exists already"
            elif kind not in "NS" and (absent := [node for node in nodes if node not in live]):
                cause = f"node {absent[0]} is {'measured already' if absent[0] in measured else 'not prepared'}"
            elif len(set(nodes)) != len(nodes):
                cause = "a node cannot be joined to itself"
            if cause:
                raise InputError(f"{kind} {' '.join(map(str, nodes))}: {cause}", line=line)
            if kind == "N":
                live.add(nodes[0])
            elif kind == "M":
                live.remove(nodes[0])
                measured.add(nodes[0])
        for node in live ^ set(self.outputs):
            raise InputError(
                f"node {node} is neither measured nor an output"
                if node in live
                else f"the output node {node} is measured, or never prepared"
            )
