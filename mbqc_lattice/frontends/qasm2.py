"""OpenQASM 2, read by Qiskit after a scan that guards its limits and keeps a file's own definitions."""

from __future__ import annotations

import re
from bisect import bisect_left
from itertools import pairwise

from qiskit import qasm2
from qiskit.exceptions import QiskitError

from ..errors import InputError
from ..program.model import Program
from ..support import limits
from .gate_library import QISKIT_GATES
from .qasm_text import QasmText
from .qiskit_circuit import from_qiskit

_STATEMENT = re.compile(r"\s*(?:if\s*\([^);{}]*\)\s*)?(\w*)([^;{}]*)([;{}]|\Z)")
_DECLARED = re.compile(r"\s*(\w+)\s*(?:\[\s*(\d+))?")
_WHOLE_REGISTER = re.compile(r"(\w+)\s*(?:,|->|$)")
_POSITION = re.compile(r"<input>:(\d+),\d+: (.*)", re.DOTALL)
_QELIB1 = {instruction.name: instruction for instruction in qasm2.LEGACY_CUSTOM_INSTRUCTIONS}
_BUILT_IN = {name: qasm2.CustomInstruction(name, *gate, builtin=True) for name, gate in QISKIT_GATES.items()} | _QELIB1
# Qiskit would swap in its own gate for one that the file defines, so the file's gets another name.
_OWN = "__own"


def from_qasm2(source: QasmText, name: str) -> Program:
    scan = _Scan(source)
    try:
        return _parse(scan.renamed(len(source.text)), name, scan)
    except InputError as error:
        line = error.line or _first_bad_line(scan, error.cause)
        raise source.error(error.cause.replace(_OWN, ""), line) from None


def _parse(text: str, name: str, scan: _Scan) -> Program:
    built_in = [instruction for key, instruction in _BUILT_IN.items() if key not in scan.shadowed]
    try:
        circuit = qasm2.loads(
            text, include_path=(), custom_instructions=built_in, custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL
        )
        return from_qiskit(circuit, name)
    except QiskitError as error:
        if position := _POSITION.match(error.message):
            raise InputError(position.group(2), line=int(position.group(1))) from None
        raise InputError(error.message) from None
    except InputError:
        raise
    except (TypeError, IndexError):
        # Qiskit does not count a gate's parameters when the parentheses are left out.
        raise InputError("a gate is missing its angle") from None
    except ZeroDivisionError:
        raise InputError("cannot divide by zero") from None
    except (ArithmeticError, ValueError, RecursionError) as error:
        raise InputError(f"an angle cannot be computed: {error}") from None


def _first_bad_line(scan: _Scan, cause: str) -> int:
    """Qiskit's circuits keep no line numbers, so find the shortest start of the file that fails."""

    def fails(statement: tuple[int, int]) -> bool:
        try:
            _parse(scan.renamed(statement[1]), "", scan)
        except InputError as error:
            return error.cause == cause
        return False

    index = bisect_left(scan.statements, True, key=fails)
    return scan.source.line_at(scan.statements[index][0]) if index < len(scan.statements) else 1


class _Scan:
    """Finds the top-level statements, and refuses a file that would expand past the limits."""

    def __init__(self, source: QasmText) -> None:
        self.source = source
        self.statements: list[tuple[int, int]] = []
        self.registers: dict[str, int] = {}
        self.shadowed: set[str] = set()  # names of built-in gates that the file uses for something else
        self._renames: list[tuple[str, int, int]] = []  # a gate, where its name stands, where its body ends
        self._gates: dict[str, tuple[int, int]] = {}  # size and depth
        self._totals = {"qreg": 0, "creg": 0, "operations": 0}
        self._open: tuple[str, int, int] | None = None
        self._body = (1, 1)
        if huge := re.search(r"(\[|OPENQASM)\s*[\d.]*\d{19}", source.text):
            raise source.error("this number is too large", source.line_at(huge.end()))
        for match in _STATEMENT.finditer(source.text):
            try:
                self._statement(match)
            except InputError as error:
                raise source.error(error.cause, source.line_at(match.start(1))) from None

    def _statement(self, match: re.Match[str]) -> None:
        word, rest, end = match.groups()
        size, depth = self._gates.get(word, (1, 0))
        if self._open:
            self._body = (self._body[0] + size, max(self._body[1], depth + 1))
            if end == "}":
                name, start, position = self._open
                limits.check_limit(self._body[1], limits.NESTING, "levels of nested gates")
                self._gates[name], self._open = self._body, None
                self.statements.append((start, match.end()))
                self._renames += [(name, position, match.end())] if name in _BUILT_IN else []
            return
        if word == "opaque" and (opaque := _DECLARED.match(rest)) and opaque.group(1) not in _QELIB1:
            self.shadowed.add(opaque.group(1))
        declared = _DECLARED.match(rest) if word in ("gate", "qreg", "creg") else None
        if declared and word == "gate":
            self._open, self._body = ((declared.group(1), match.start(1), match.start(2) + declared.end(1)), (0, 1))
            return
        if declared:
            self.shadowed.add(declared.group(1))
            self.registers[declared.group(1)] = width = int(declared.group(2) or 0)
            self._count(word, width, *((limits.QUBITS, "qubits") if word == "qreg" else (limits.BITS, "bits")))
        else:
            widths = () if "," not in rest and rest.endswith("]") else _WHOLE_REGISTER.findall(rest)
            size *= max((self.registers.get(name, 1) for name in widths), default=1)
            self._count("operations", size, limits.GATES, "operations after expansion")
        self.statements.append((match.start(1), match.end()))

    def _count(self, key: str, amount: int, limit: int, what: str) -> None:
        self._totals[key] += amount
        limits.check_limit(self._totals[key], limit, what)

    def renamed(self, end: int) -> str:
        """The text up to `end`, with `_OWN` after each use of a redefined gate."""
        text, marks = self.source.text, []
        for name, position, defined in self._renames:
            uses = re.compile(rf"\b{name}\b").finditer(text, defined, end)
            marks += [position, *(use.end() for use in uses)] if position < end else []
        bounds = [0, *sorted(set(marks)), end]
        return _OWN.join(text[start:stop] for start, stop in pairwise(bounds))
