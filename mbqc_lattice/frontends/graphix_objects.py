"""Patterns from graphix."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..errors import InputError
from ..program import gates
from ..program.model import Program
from .patterns.commands import Command, Pattern, measurement_axis
from .patterns.translate import from_pattern


def _angle(value: Any, place: str) -> float:
    try:
        angle = float(value)
    except (TypeError, ValueError):
        raise InputError(f"{place}: the parameter {value} is not bound to a value") from None
    if not math.isfinite(angle):
        raise InputError(f"{place}: the angle {angle} is not a finite number")
    return angle


def from_graphix_pattern(pattern: Any) -> Program:
    commands = []
    for command in pattern:
        kind = command.kind.name
        if kind == "T":
            continue  # a clock tick
        nodes = tuple(command.nodes) if kind == "E" else (getattr(command, "node", None),)
        if kind == "N":
            zero, one = command.state.to_statevector_numpy()
            gate = gates.from_matrix(np.array([[zero, -np.conj(one)], [one, np.conj(zero)]], complex))
            commands.append(Command("N", nodes, gate))
        elif kind == "M":
            bloch = command.measurement.to_bloch()
            axis = measurement_axis(bloch.plane.name, _angle(bloch.angle, f"node {command.node}"))
            domains = (("X", command.s_domain), ("Z", command.t_domain))
            commands += [Command(pauli, nodes, domain=tuple(domain)) for pauli, domain in domains if domain]
            commands.append(Command("M", nodes, axis))
        elif kind == "C":
            commands.append(Command("C", nodes, gates.from_matrix(command.clifford.matrix)))
        elif kind in ("E", "X", "Z", "S"):
            commands.append(Command(kind, nodes, domain=tuple(getattr(command, "domain", ()))))
        else:
            raise InputError(f"the pattern has a command of kind {kind}, which is not supported")
    inputs, outputs = tuple(pattern.input_nodes), tuple(pattern.output_nodes)
    return from_pattern(Pattern("pattern", inputs, outputs, tuple(commands)))
