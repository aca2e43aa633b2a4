"""The `.qc` format of QCViewer, in which benchmarks for T-count optimisers are published."""

from __future__ import annotations

import re
from collections.abc import Sequence

from qiskit.circuit import Gate

from ..errors import InputError, located, warn
from ..program import gates
from ..program.builder import ProgramBuilder
from ..program.model import Program
from ..support import limits
from ..support.files import TextFile
from .gate_library import QISKIT_GATES
from .qiskit_circuit import Lowering

# Each acts on its last qubit, or last two, and any qubits before those are controls.
_NAMES = {
    "h": "h", "x": "x", "not": "x", "tof": "x", "cnot": "x", "y": "y", "z": "z", "z*": "z", "zd": "z", "cz": "z",
    "s": "s", "p": "s", "s*": "sdg", "p*": "sdg", "t": "t", "t*": "tdg", "swap": "swap", "f": "swap", "fred": "swap",
}  # fmt: skip
_MOST_CONTROLS = 200

Line = tuple[int, str, list[str]]  # its number, its gate and its qubits


def read(file: TextFile) -> Program:
    names, circuits = _parse(file)
    expansion = _Expansion(file, len(names), circuits)
    expansion.run("", range(len(names)), names, 0)
    return expansion.builder.finish(file.path.stem, names)


def _parse(file: TextFile) -> tuple[list[str], dict[str, tuple[list[str], list[Line]]]]:
    """The qubits' names; and each circuit's own qubits and lines, by name. The main one has the name ""."""
    names: list[str] = []
    circuits: dict[str, tuple[list[str], list[Line]]] = {}
    body: list[Line] | None = None
    opened = 1
    for number, text in enumerate(file.text.split("\n"), 1):
        word, *fields = re.split(r"[\s,;()]+", text.partition("#")[0].strip().rstrip(",;)"))
        if word.lower() == ".v":
            names += fields
        elif word.lower() == ".c" and set(fields) - {"0"}:
            raise file.error("constants other than 0 are not supported: put an X gate on such a qubit", number)
        elif word.startswith(".") and word.lower() not in (".i", ".o", ".c", ".ol"):
            warn(file.error(f"{word} is not known, and is ignored", number))
        elif word.upper() == "BEGIN":
            name = fields[0] if fields else ""
            if body is not None or name in circuits:
                raise file.error("a circuit begins inside another, or for the second time", number)
            body, opened = [], number
            circuits[name] = (fields[1:], body)
        elif word.upper() == "END" and body is not None:
            body = None
        elif word and not word.startswith("."):
            if body is None:
                raise file.error(f'"{word}" stands outside BEGIN and END', number)
            body.append((number, word, fields))
    if body is not None or "" not in circuits:
        raise file.error("the circuit needs a line BEGIN and a line END", opened)
    if len(set(names)) != len(names):
        raise file.error(".v names a qubit twice", 1)
    return names, circuits


class _Expansion:
    def __init__(self, file: TextFile, qubits: int, circuits: dict[str, tuple[list[str], list[Line]]]) -> None:
        self.builder = ProgramBuilder(qubits)
        self._file = file
        self._circuits = circuits
        self._lowering = Lowering(self.builder)

    def run(self, circuit: str, wires: Sequence[int], names: Sequence[str], depth: int) -> None:
        limits.check_limit(depth, limits.NESTING, "levels of nested circuits")
        wire_of = dict(zip(names, wires, strict=True))
        for number, word, operands in self._circuits[circuit][1]:
            with located(self._file.name, number):
                self.builder.spend()
                # A prime marks a control that acts on 0.
                negated = [name not in wire_of and name.endswith("'") for name in operands]
                plain = [name[:-1] if is_negated else name for name, is_negated in zip(operands, negated, strict=True)]
                if unknown := [name for name in plain if name not in wire_of]:
                    raise InputError(f'the qubit "{unknown[0]}" is not declared')
                if len(set(plain)) != len(plain):
                    raise InputError("a gate is given the same qubit twice")
                targets = [wire_of[name] for name in plain]
                flipped = [wire for wire, is_negated in zip(targets, negated, strict=True) if is_negated]
                self._flip(flipped)
                self._apply(word, targets, depth)
                self._flip(flipped)

    def _flip(self, wires: Sequence[int]) -> None:
        for wire in wires:
            self.builder.gate(wire, gates.X)

    def _apply(self, word: str, wires: list[int], depth: int) -> None:
        if word not in self._circuits:
            self._lowering.operation(_gate(word, len(wires)), wires)
            return
        names = self._circuits[word][0]
        if len(names) != len(wires):
            raise InputError(f"{word} acts on {len(names)} qubits, not {len(wires)}")
        self.run(word, wires, names, depth + 1)


def _gate(word: str, qubits: int) -> Gate:
    # t1, t2, t3 and so on are NOT gates with 0, 1, 2 controls.
    name = "x" if word.lower() == f"t{qubits}" else _NAMES.get(word.lower())
    if name is None:
        raise InputError(f'"{word}" is not a gate; they are {", ".join(_NAMES)}')
    gate = QISKIT_GATES[name].make()
    controls = qubits - gate.num_qubits
    if not 0 <= controls <= _MOST_CONTROLS:
        raise InputError(f"{word} cannot act on {qubits} qubits")
    if controls and name not in ("x", "z", "swap"):
        # Some tools read such a line as a gate on each qubit, and others as a controlled gate.
        raise InputError(f"{word} on several qubits is ambiguous: give it one qubit a line")
    return gate.control(controls, annotated=False) if controls else gate
