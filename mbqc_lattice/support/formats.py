"""The table of text formats, and how to tell which one a file is in."""

from __future__ import annotations

import re
from typing import NamedTuple

from .files import TextFile


class Format(NamedTuple):
    """`header` and `start` are patterns for the beginning of a file, once its comments are taken out."""

    extensions: str = ""
    reader: str | None = None  # for a program: the module of `frontends` whose `read` takes such a file
    header: str | None = None  # what no other format begins with
    start: str | None = None  # what a first statement usually looks like


_STIM_GATES = (
    r"[HXYZSIRMT]|[CMR][XYZR]|MR[XYZ]|CNOT|I?SWAP|[ST]_DAG|SQRT_\w+|MPP|R_[XYZ]|U3"
    r"|TICK|REPEAT|QUBIT_COORDS|DEPOLARIZE\d"
)
_GRAPH = "graph_state"

# Where several patterns match, the first in this table wins.
FORMATS = {
    "qasm": Format(
        ".qasm .qasm2 .qasm3", "qasm", r"OPENQASM\b|include\s*[\"']", r"(qreg|creg|qubit|bit|gate|const)\b.*[;{]"
    ),
    "pattern": Format(
        ".mbqc .pattern", "patterns.text_format", start=r"(?i:inputs?|outputs?)\b|[NE] +\d+( +\d+)?\s*\n"
    ),
    "qc": Format(".qc", "qc_format", r"\.[vV]\s"),
    "ptn": Format(".ptn", "patterns.ptn_format", r"\.version\b"),
    "stim": Format(".stim", "stim_circuit", start=rf"({_STIM_GATES})(\[.*\])?(\(.*\))?( +!?[XYZ]?\d| *\n)"),
    "gexf": Format(".gexf", _GRAPH, r"(<\?[^>]*>\s*)?<gexf"),
    "graphml": Format(".graphml", _GRAPH, r"<[?!]|<graphml"),
    "gml": Format(".gml", _GRAPH, r"((Creator|Version)\b.*+\s++)*+graph\s*\["),
    "pajek": Format(".net", _GRAPH, r"(?i:\*(network|vertices))\s"),
    "dimacs": Format(".col .clq .dimacs", _GRAPH, r"(c\b.*+\s++)*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+"),
    "sparse6": Format(".s6 .sparse6", _GRAPH, r">>sparse6<<", r":[?-~]+\s*\Z"),
    "graph6": Format(".g6 .graph6", _GRAPH, r">>graph6<<", r"[?-~]+\s*\Z"),
    "matrix-market": Format(".mtx", _GRAPH),
    "adjlist": Format(".adjlist .adj", _GRAPH),
    "node-link": Format("", _GRAPH, r'(?s)\{(?=\s*").*?"(nodes|vertices)"\s*:'),
    "json": Format(header=r'\{\s*"'),
    "edgelist": Format(
        ".edgelist .edges .csv",
        _GRAPH,
        start=r"[\d(\[{]|[\w\"+.:>–-]+([ \t,;]+[\w\"+.:>–-]+){0,2}[ \t]*(\{.*\})?\s*\n|\w+:|[\w.]+\s*[=(]\s*\[\s*[(\[]",
    ),
}
GRAPH_FORMATS = tuple(name for name, entry in FORMATS.items() if entry.reader == _GRAPH)
_COMMENTS = re.compile(r"//[^\n]*|/\*.*?\*/|[#%][^\n]*", re.DOTALL)


def format_of_extension(suffix: str) -> str | None:
    return next((name for name, entry in FORMATS.items() if suffix.lower() in entry.extensions.split()), None)


def detect_format(file: TextFile) -> str | None:
    """A header is the best evidence, then the extension, then the first statement."""
    text = file.text[:1_000_000].lstrip()
    if text.lower().startswith("%%matrixmarket"):
        return "matrix-market"
    text = (text if text.startswith("{") else _COMMENTS.sub("", text).lstrip()) + "\n"
    by_header = (name for name, entry in FORMATS.items() if entry.header and re.match(entry.header, text))
    by_start = (name for name, entry in FORMATS.items() if entry.start and re.match(entry.start, text))
    return next(by_header, None) or format_of_extension(file.path.suffix) or next(by_start, None)
