"""The table of text formats, and how to tell which one a file is in."""

from __future__ import annotations

import re
from typing import NamedTuple

from .files import TextFile


class Format(NamedTuple):
    """`header` and `start` are patterns for the beginning of a file, once its comments are taken out."""

    extensions: tuple[str, ...] = ()
    header: str | None = None  # what no other format begins with
    start: str | None = None  # what a first statement usually looks like
    reader: str | None = None  # for a program: the module of `frontends` whose `read` takes such a file


_STIM_GATES = r"[HXYZSIRM]|[CMR][XYZR]|MR[XYZ]|CNOT|I?SWAP|S_DAG|SQRT_\w+|MPP|TICK|REPEAT|QUBIT_COORDS|DEPOLARIZE\d"
_GRAPH_READER = "graph_state"

# Where several starts match, the first in this table wins.
FORMATS = {
    "qasm": Format(
        (".qasm", ".qasm2", ".qasm3"),
        r"OPENQASM\b|include\s*[\"']",
        r"(qreg|creg|qubit|bit|gate|const)\b.*[;{]",
        "qasm",
    ),
    "pattern": Format(
        (".mbqc", ".pattern"), None, r"(?i:inputs?|outputs?)\b|[NE] +\d+( +\d+)?\s*\n", "patterns.text_format"
    ),
    "ptn": Format((".ptn",), r"\.version\b", None, "patterns.ptn_format"),
    "stim": Format((".stim",), None, rf"({_STIM_GATES})(\(.*\))?( +!?[XYZ]?\d| *\n)", "stim_circuit"),
    "graphml": Format((".graphml",), r"<[?!]|<graphml", None, _GRAPH_READER),
    "graph6": Format((".g6", ".graph6"), r">>graph6<<", r"[?-~]+\s*\Z", _GRAPH_READER),
    "edgelist": Format(
        (".edgelist", ".edges", ".csv"), None, r"[\w\"+.-]+([ \t,;]+[\w\"+.-]+){0,2}[ \t]*(\{.*\})?\s*\n", _GRAPH_READER
    ),
    "json": Format(header=r"\{\s*\""),
}
GRAPH_FORMATS = tuple(name for name, entry in FORMATS.items() if entry.reader == _GRAPH_READER)
_COMMENTS = re.compile(r"//[^\n]*|/\*.*?\*/|[#%][^\n]*", re.DOTALL)


def detect_format(file: TextFile) -> str | None:
    """A header is the best evidence, then the extension, then the first statement."""
    text, suffix = _COMMENTS.sub("", file.text[:1_000_000]).lstrip() + "\n", file.path.suffix.lower()
    by_header = (name for name, entry in FORMATS.items() if entry.header and re.match(entry.header, text))
    by_extension = (name for name, entry in FORMATS.items() if suffix in entry.extensions)
    by_start = (name for name, entry in FORMATS.items() if entry.start and re.match(entry.start, text))
    return next(by_header, None) or next(by_extension, None) or next(by_start, None)
