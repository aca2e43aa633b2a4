"""Parses OpenQASM 3, and has the parser's own analysis reject what the specification does not allow."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import openqasm
from openqasm import ast

from ...errors import InputError
from ..gate_library import GATES

# After a gate's name, so that it can clash neither with a variable nor with a file's own gate of the same name.
LIBRARY, OWN = " (library gate)", " (own gate)"
# Names that files use, from OpenQASM 2 and from C, and that the specification spells otherwise.
_OTHER_SPELLINGS = ("ln", "asin", "acos", "atan")


def plain_names(message: str) -> str:
    return message.replace(LIBRARY, "").replace(OWN, "")


class Syntax:
    """The tree, with each call of a library gate marked as the library's or as the file's own."""

    def __init__(self, text: str) -> None:
        self.tree = openqasm.parse(text)
        self.hardware_qubits = 0
        self.has_open_ended_loop = False
        self._library_gates: set[str] = set()
        self._functions: set[str] = set()
        self._defined: set[str] = set()
        for statement in self.tree.statements:
            if not isinstance(statement, ast.CalibrationDefinition):
                for node in openqasm.walk(statement):
                    self._visit(node)
            if isinstance(statement, ast.GateDefinition | ast.SubroutineDefinition | ast.ExternDeclaration):
                self._defined.add(statement.name.name)
                self._mark(statement.name)

    def _mark(self, name: ast.Identifier) -> None:
        if name.name in GATES:
            if name.name not in self._defined:
                self._library_gates.add(name.name)
            name.name += OWN if name.name in self._defined else LIBRARY

    def _visit(self, node: Any) -> None:
        match node:
            case ast.GateCall(name=name):
                self._mark(name)
            case ast.FunctionCall(name=name) if name.name in self._defined:
                self._mark(name)
            case ast.FunctionCall(name=name):
                self._functions.add(name.name)
            case ast.HardwareQubit(index=index):
                self.hardware_qubits = max(self.hardware_qubits, index + 1)
            case ast.While() | ast.Break() | ast.End():
                self.has_open_ended_loop = True

    def _library_declarations(self) -> Iterator[ast.Statement]:
        for name in sorted(self._library_gates):
            angles = [ast.Identifier(f"angle{index}") for index in range(GATES[name].angles)]
            qubits = [ast.Identifier(f"qubit{index}") for index in range(GATES[name].qubits)]
            yield ast.GateDefinition(ast.Identifier(name + LIBRARY), angles, qubits, [])
        for name in self._functions.intersection(_OTHER_SPELLINGS):
            yield ast.ExternDeclaration(ast.Identifier(name), [ast.ExternArgument(ast.FloatType())], ast.FloatType())

    def check(self) -> None:
        """Also looks at the statements that never ran."""
        own = [statement for statement in self.tree.statements if not isinstance(statement, ast.Include)]
        for problem in openqasm.analyze(ast.Program([*self._library_declarations(), *own], "3")).errors:
            raise InputError(problem.message, line=problem.line)
