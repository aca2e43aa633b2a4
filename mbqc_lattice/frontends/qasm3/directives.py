"""Pragmas, annotations and calibrations: the parts of a file that speak to one vendor's tools."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import openqasm
from openqasm import ast
from qiskit.circuit.library import UnitaryGate

from ...errors import InputError
from .expressions import Evaluator

_UNITARY = re.compile(r"braket\s+unitary\s*\(\s*\[(.*)\]\s*\)(.*)")
_MOST_QUBITS = 8
_ROUNDED_MATRIX = 1e-6  # how far a printed matrix may be from unitary


def pragma_gate(node: ast.Pragma, evaluator: Evaluator) -> tuple[UnitaryGate, list[Any]] | None:
    """Braket's `unitary`, with its operands. Any other pragma does nothing here, and says so."""
    words = node.command.split()
    if re.match(r"braket\s+unitary", node.command):
        return _braket_unitary(node.command)
    if words[:2] == ["braket", "noise"]:
        evaluator.warn("Braket's noise is ignored; `run --noise` adds the lattice's own", node.span.start_line)
    elif words[:2] == ["braket", "result"]:
        evaluator.warn("Braket's result types are ignored; `run` gives counts of bits", node.span.start_line)
    elif words != ["braket", "verbatim"]:
        evaluator.warn(f'the pragma "{node.command[:40]}" is not known, and is ignored', node.span.start_line)
    return None


def _braket_unitary(command: str) -> tuple[UnitaryGate, list[Any]]:
    match = _UNITARY.match(command)
    try:
        rows = re.findall(r"\[([^\[\]]*)\]", match.group(1)) if match else []
        matrix = np.array(
            [[complex(re.sub(r"\s", "", entry).replace("im", "j")) for entry in row.split(",")] for row in rows]
        )
        operands = [openqasm.parse_expression(text) for text in match.group(2).split(",")] if match else []
    except (ValueError, openqasm.QasmError):
        operands = []
    if not 0 < len(operands) <= _MOST_QUBITS or matrix.shape != (2 ** len(operands),) * 2:
        raise InputError(f"this pragma needs a square matrix of numbers, and then its 1 to {_MOST_QUBITS} qubits")
    if not np.abs(matrix @ matrix.conj().T - np.eye(len(matrix))).max() < _ROUNDED_MATRIX:
        raise InputError("the matrix of this pragma is not unitary")
    left, _, right = np.linalg.svd(matrix)
    # Braket's first qubit is the most significant, and Qiskit's is the least.
    return UnitaryGate(left @ right), operands[::-1]


def warn_of_what_is_ignored(node: Any, evaluator: Evaluator) -> None:
    for annotation in node.annotations:
        evaluator.warn(f"the annotation @{annotation.keyword} is not known, and is ignored", node.span.start_line)
    if isinstance(node, ast.CalibrationBlock | ast.CalibrationDefinition):
        evaluator.warn("calibrations are ignored, so each gate has its usual meaning", node.span.start_line)
