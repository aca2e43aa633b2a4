"""Picks the reader for a file or an object. A library is only imported if its format turns up."""

from __future__ import annotations

import os
import re
from typing import Any

from ..errors import InputError, located
from ..files import TextFile, read_nonempty_text
from ..formats import GRAPH_FORMATS, detect_format
from ..program.model import Program


def read_program(source: Any) -> Program:
    if isinstance(source, str | os.PathLike):
        file = read_nonempty_text(source)
        with located(file.name, 1):
            return _from_file(file)
    classes = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(source).__mro__}
    if ("qiskit", "QuantumCircuit") in classes:
        from .qiskit_circuit import from_qiskit

        return from_qiskit(source)
    if ("graphix", "Pattern") in classes:
        from .graphix_objects import from_graphix_pattern

        return from_graphix_pattern(source)
    if ("networkx", "Graph") in classes:
        from .graph_state import from_graph

        return from_graph(source)
    raise InputError(f"cannot compile a {type(source).__name__}: give a path, a circuit, a pattern or a graph")


def _from_file(file: TextFile) -> Program:
    if detect_format(file) in GRAPH_FORMATS:
        from ..graphs.graph_files import parse_graph
        from .graph_state import from_graph

        return from_graph(parse_graph(file))
    if version := re.search(r"^\s*OPENQASM\s+3", file.text, re.MULTILINE):
        raise file.error("OpenQASM 3 is not supported yet", file.line_at(version.end()))
    from .qasm2 import from_qasm2

    return from_qasm2(file)
