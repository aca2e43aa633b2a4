"""Tells which format a text file is in: by its header, then its extension, then its first statement."""

from __future__ import annotations

import re

from .files import TextFile

GRAPH_FORMATS = ("edgelist", "graph6", "graphml")

_EXTENSIONS = {
    ".qasm": "qasm",
    ".qasm2": "qasm",
    ".qasm3": "qasm",
    ".stim": "stim",
    ".mbqc": "pattern",
    ".pattern": "pattern",
    ".ptn": "ptn",
    ".edgelist": "edgelist",
    ".edges": "edgelist",
    ".csv": "edgelist",
    ".g6": "graph6",
    ".graph6": "graph6",
    ".graphml": "graphml",
}
_COMMENTS = re.compile(r"//[^\n]*|/\*.*?\*/|[#%][^\n]*", re.DOTALL)
_HEADERS = {
    "qasm": r"OPENQASM\b|include\s*[\"']",
    "graphml": r"<[?!]|<graphml",
    "graph6": r">>graph6<<",
    "ptn": r"\.version\b",
    "json": r"\{\s*\"",
}
_STIM_GATES = r"[HXYZSIRM]|[CMR][XYZR]|MR[XYZ]|CNOT|I?SWAP|S_DAG|SQRT_\w+|MPP|TICK|REPEAT|QUBIT_COORDS|DEPOLARIZE\d"
_STARTS = {
    "qasm": r"(qreg|creg|qubit|bit|gate|const)\b.*[;{]",
    "pattern": r"(?i:inputs?|outputs?)\b|[NE] +\d+( +\d+)?\s*\n",
    "stim": rf"({_STIM_GATES})(\(.*\))?( +!?[XYZ]?\d| *\n)",
    "graph6": r"[?-~]+\s*\Z",
    "edgelist": r"[\w\"+.-]+([ \t,;]+[\w\"+.-]+){0,2}[ \t]*(\{.*\})?\s*\n",
}


def detect_format(file: TextFile) -> str | None:
    start = _COMMENTS.sub("", file.text[:1_000_000]).lstrip() + "\n"
    by_header = next((name for name, pattern in _HEADERS.items() if re.match(pattern, start)), None)
    by_extension = _EXTENSIONS.get(file.path.suffix.lower())
    return by_header or by_extension or next((n for n, pattern in _STARTS.items() if re.match(pattern, start)), None)
