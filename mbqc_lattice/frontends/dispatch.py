"""Picks the reader for a file or an object. A library is only imported if its format turns up."""

from __future__ import annotations

import os
import re
from importlib import import_module
from typing import Any

from ..errors import InputError, located
from ..program.model import Program
from ..support.files import TextFile, read_nonempty_text
from ..support.formats import GRAPH_FORMATS, detect_format

_OBJECT_READERS = {
    ("qiskit", "QuantumCircuit"): ("qiskit_circuit", "from_qiskit"),
    ("graphix", "Pattern"): ("graphix_objects", "from_graphix_pattern"),
    ("graphix", "Circuit"): ("graphix_objects", "from_graphix_circuit"),
    ("graphix", "OpenGraph"): ("graphix_objects", "from_open_graph"),
    ("stim", "Circuit"): ("stim_circuit", "from_stim"),
    ("networkx", "Graph"): ("graph_state", "from_graph"),
}
_VERSION = re.compile(r"\s*OPENQASM\s+(\d+)")
_QASM3_WORDS = re.compile(r"stdgates\.inc|\b(qubit|bit|const|for|def)\b")


def read_program(source: Any) -> Program:
    if isinstance(source, str | os.PathLike):
        if re.search(r"[\n\0]", os.fspath(source)):
            raise InputError("expected the path of a file, not its text")
        return read_file(read_nonempty_text(source))
    for kind in type(source).__mro__:
        if reader := _OBJECT_READERS.get((kind.__module__.partition(".")[0], kind.__name__)):
            return getattr(import_module(f".{reader[0]}", __package__), reader[1])(source)
    raise InputError(
        f"cannot compile a {type(source).__name__}: give a path, or a Qiskit, graphix, stim or networkx object"
    )


def read_file(file: TextFile) -> Program:
    kind = detect_format(file)
    with located(file.name, 1):
        if kind == "qasm":
            return _from_qasm(file)
        if kind == "stim":
            from .stim_circuit import from_stim_text

            return from_stim_text(file)
        if kind in ("pattern", "ptn"):
            from .patterns import ptn_format, text_format, translate

            return translate.from_pattern((ptn_format.parse_ptn if kind == "ptn" else text_format.parse_pattern)(file))
        if kind in GRAPH_FORMATS:
            from ..graphs.graph_files import parse_graph
            from .graph_state import from_graph

            return from_graph(parse_graph(file))
        raise InputError("this is not a program: expected OpenQASM 2 or 3, a stim circuit, a pattern or a graph")


def _from_qasm(file: TextFile) -> Program:
    from .patterns.graphix_qasm import parse_graphix_qasm
    from .qasm_text import without_comments

    if pattern := parse_graphix_qasm(file):
        from .patterns.translate import from_pattern

        return from_pattern(pattern)
    text = without_comments(file)
    version = _VERSION.match(text)
    if version.group(1) == "2" if version else not _QASM3_WORDS.search(text):
        from .qasm2 import from_qasm2

        return from_qasm2(file)
    from .qasm3.interpreter import from_qasm3

    return from_qasm3(file)
