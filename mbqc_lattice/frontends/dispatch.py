"""Picks the reader for a file or an object. A library is only imported if its format turns up."""

from __future__ import annotations

import os
import re
from contextlib import nullcontext
from importlib import import_module

from ..errors import InputError, located
from ..program.model import Program
from ..program.open_inputs import with_open_inputs
from ..support.formats import FORMATS, GRAPH, PROGRAM, Content, describe, read_content
from ..support.objects import is_a
from .patterns.commands import Pattern

_GRAPHIX_RESULTS = "TranspiledPattern TranspiledFlow StandardizedPattern XZCorrections PauliFlow"
# A library and some of its classes, and then the module and the function that read them.
_OBJECT_READERS = (
    ("qiskit", "QuantumCircuit", "qiskit_circuit", "from_qiskit"),
    ("graphix", "Pattern", "graphix_objects", "from_graphix_pattern"),
    ("graphix", "Circuit", "graphix_objects", "from_graphix_circuit"),
    ("graphix", "OpenGraph", "graphix_objects", "from_open_graph"),
    ("graphix", _GRAPHIX_RESULTS, "graphix_objects", "from_graphix_result"),
    ("stim", "Circuit", "stim_circuit", "from_stim"),
    ("stim", "Tableau", "stim_circuit", "from_tableau"),
    ("networkx", "Graph", "graph_state", "from_graph"),
    ("rustworkx", "PyGraph", "graph_state", "from_graph"),
)


def is_state_name(source: object) -> bool:
    """Of one of the paper's graph states. A file of the same name wins."""
    if not isinstance(source, str) or not source.isalnum() or os.path.exists(source):
        return False
    from ..graphs.states import NAMED_GRAPHS

    return source in NAMED_GRAPHS


def content_if_path(source: object) -> object:
    if not isinstance(source, str | os.PathLike):
        return source
    if re.search(r"[\n\0]", os.fspath(source)):
        raise InputError("expected the path of a file, not its text")
    return read_content(source)


def read_program(source: object, open_inputs: bool = False) -> Program:
    """With `open_inputs`, a circuit's qubits, a pattern's input nodes or a graph's vertices come in with any state."""
    content = content_if_path(source)
    found = read_source(content)
    if isinstance(found, Pattern):
        from .patterns.translate import from_pattern

        with located(content.file.name, 1) if isinstance(content, Content) else nullcontext():
            found = from_pattern(found, open_inputs)
    return with_open_inputs(found) if open_inputs else found


def read_source(source: object) -> Program | Pattern:
    """A measurement pattern stays as it is written."""
    if isinstance(content := content_if_path(source), Content):
        return _read_file(content)
    for library, classes, module, function in _OBJECT_READERS:
        if is_a(source, library, *classes.split()):
            return getattr(import_module(f".{module}", __package__), function)(source)
    kinds = "a Qiskit, graphix or stim circuit, a graphix pattern or flow, a stim tableau, or a graph"
    raise InputError(f"cannot compile a {type(source).__name__}: give a path, {kinds}")


def _read_file(content: Content) -> Program | Pattern:
    file, kind, subject, value = content
    with located(file.name, 1):
        if subject == PROGRAM:
            read = import_module(f".{FORMATS[str(kind)].reader}", __package__).read
            found: Program | Pattern = read(file) if value is None else read(file, value)
            return found
        if subject not in (GRAPH, None):
            raise InputError(f"this is not a program: it looks like {describe(content)}")
        from ..graphs.graph_files import guess_graph
        from .graph_state import from_graph

        try:
            return from_graph(guess_graph(content))
        except InputError as error:
            if subject is None:
                error.cause = f"this is not a program in any format that is read here, nor a graph: {error.cause}"
            raise
