"""Patterns, circuits and open graphs from graphix."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import InputError, warn
from ..program import gates
from ..program.formulas import Formulas
from ..program.model import Program
from ..support import limits
from ..support.objects import is_a
from .patterns.commands import Command, Pattern, measurement_axis

_QISKIT_NAMES = {"cnot": ("cx",), "i": ("id",), "j": ("p", "h"), "cj": ("cp", "ch")}


class _Placeholders:
    """Turns graphix's angles into numbers, or into multiples of the parameters that `make` gives for a name."""

    def __init__(self, make: Callable[[str], Any]) -> None:
        self._make = make
        self._seen: dict[str, tuple[Any, Any]] = {}

    def angle(self, value: Any, place: str) -> Any:
        placeholder: Any = getattr(value, "x", None)
        if not hasattr(placeholder, "name"):
            return _finite(value, place)
        name = placeholder.name
        if name not in self._seen:
            self._seen[name] = placeholder, self._make(name)
        if self._seen[name][0] is not placeholder:
            raise InputError(f"{place}: two different placeholders are both named {name}")
        return self._seen[name][1] * _finite(value.a, place) + _finite(value.b, place)


def _finite(value: Any, place: str) -> float:
    try:
        angle = float(value)
    except (TypeError, ValueError):
        raise InputError(f"{place}: the angle {value} is neither a number nor linear in one placeholder") from None
    if not math.isfinite(angle):
        raise InputError(f"{place}: the angle {angle} is not a finite number")
    return angle


def from_graphix_result(result: Any) -> Pattern:
    """What `Circuit.transpile` gives, a flow, a set of corrections or a standardized pattern."""
    if is_a(result, "graphix", "PauliFlow"):
        result = result.to_xzcorrections()
    if hasattr(result, "to_pattern"):
        result = result.to_pattern()
    if is_a(result, "graphix", "TranspiledPattern"):
        return from_graphix_pattern(result.pattern, tuple(result.classical_outputs))
    return from_graphix_pattern(result)


def from_graphix_pattern(pattern: Any, reported: tuple[int, ...] = ()) -> Pattern:
    commands, formulas = [], Formulas()
    placeholders = _Placeholders(formulas.parameter)
    for command in pattern:
        kind = command.kind.name
        if kind == "T":
            continue  # a clock tick
        nodes = tuple(command.nodes) if kind == "E" else (getattr(command, "node", None),)
        if kind == "N":
            commands.append(Command("N", nodes, gates.preparing(*command.state.to_statevector_numpy())))
        elif kind == "M":
            bloch = command.measurement.to_bloch()
            axis = measurement_axis(bloch.plane.name, float(placeholders.angle(bloch.angle, f"node {command.node}")))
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
    return Pattern("pattern", inputs, outputs, tuple(commands), formulas, reported)


def from_open_graph(graph: Any) -> Pattern:
    from graphix.opengraph import OpenGraphError

    try:
        return from_graphix_pattern(graph.infer_pauli_measurements().to_pattern())
    except OpenGraphError:
        raise InputError(
            "the open graph has no flow, so it defines no program: give a Pattern with corrections"
        ) from None


def from_graphix_circuit(circuit: Any) -> Program:
    """Like any circuit, it starts in |0...0>. Its measurements are the classical bits, in order."""
    from qiskit import QuantumCircuit
    from qiskit.circuit import Parameter

    from .qiskit_circuit import from_qiskit

    limits.check_limit(circuit.width, limits.QUBITS, "qubits")
    warn(
        InputError(
            "a graphix Circuit starts in |0...0> here, and in |+...+> in graphix; compile its pattern to get that"
        )
    )
    translated = QuantumCircuit(circuit.width, sum(gate.kind.name == "M" for gate in circuit.instruction))
    bits, placeholders = iter(translated.clbits), _Placeholders(Parameter)
    for gate in circuit.instruction:
        kind = gate.kind.name.lower()
        qubits = [
            q for field in ("controls", "control", "targets", "target") for q in np.ravel(getattr(gate, field, ()))
        ]
        fields = [field for field in ("angle", "theta", "phi", "lambda_", "gamma") if hasattr(gate, field)]
        angles = [math.pi * placeholders.angle(getattr(gate, field), kind) for field in fields]
        if kind == "m":
            for name in {"X": ("h",), "Y": ("sdg", "h"), "Z": ()}[gate.axis.name]:
                getattr(translated, name)(*qubits)
            translated.measure(*qubits, next(bits))
        elif kind != "gphase":
            first, *rest = _QISKIT_NAMES.get(kind, (kind,))
            getattr(translated, first)(*angles, *qubits)
            for name in rest:
                getattr(translated, name)(*qubits)
    return from_qiskit(translated)
