"""The table of file formats, and how to tell which one a file is in. Every command asks `identify`."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from ..errors import InputError
from .files import PathLike, TextFile, decoded, read_bytes

# What a file holds. SAVED is a schedule, a layout or a device, and LAYERS a schedule that was written by hand.
# DATA may be any of these, and its value says which.
PROGRAM, GRAPH, CODE, SAVED, LAYERS, DATA = "program", "graph", "code", "saved", "layers", "data"


class Format(NamedTuple):
    """`header` and `start` are patterns for the beginning of a file, once its comments are taken out."""

    subject: str
    extensions: str = ""
    header: str | None = None  # what no other format begins with
    start: str | None = None  # what a first statement usually looks like
    reader: str = ""  # for a program: the module of `frontends` whose `read` takes such a file


class Content(NamedTuple):
    file: TextFile
    format: str | None
    subject: str | None  # None if nothing in the file shows it
    value: Any = None  # of data, or the bytes of a binary program


_STIM_GATES = (
    r"[HXYZSIRMT]|[CMR][XYZR]|MR[XYZ]|CNOT|I?SWAP|[ST]_DAG|SQRT_\w+|MPP|R_[XYZ]|U3"
    r"|TICK|REPEAT|QUBIT_COORDS|DEPOLARIZE\d"
)
_STIM = rf"({_STIM_GATES})(\[.*\])?(\(.*\))?( +!?[XYZ]?\d| *\n)"
_PATTERN = r"(?i:inputs?|outputs?)\b|[NE] +\d+( +\d+)?\s*\n|(\{[\d,]+\})?\[?([NEMC]\(\d|[XZS]\(\d+,\{)"
_LATTICE = (
    r"(?i:prepare:?\s+[+0.·]\s|pulse\s+(horizontal|vertical)\s|inputs:?\s*\n[\s\d.·]+(prepare|local|pulse|measure)\b)"
)
_HEADINGS = r"(.*(:|\[\[\d+, *\d+.*\]\].*)\s*\n|[nkd] *[=:].*\s*\n)*"
_PAULI = r"[IXYZ_]{2,}|[IXYZ]([ ,⊗*]+[IXYZ])+|([XYZ](_?\{?[\d₀-₉]+\}?|\(\d+\))[ *@]*)+"
_PAULIS = rf"{_HEADINGS}([\w ]+[:=.)]\s*)?[\[(<⟨\"'\s]*[-+−]?\s*({_PAULI})[\"' ]*[,;\])>⟩\n]"
_CHECKS = rf"{_HEADINGS}(\[*[+-]?[01 ,]+\|[01 ]|(?i:H_?\{{?[xz])\}}?\s*[=:\n]|.*\|[01]+[>⟩])"
_NUMBERED_EDGES = r"[(\[{ ]*\d|(?i:[^\n]*\b(source|src|from)\b[^\n]*\b(target|dst|to)\b)|\w+ *(--|<?->) *\w"

# Where several patterns match, the first in this table wins.
FORMATS = {
    "qasm": Format(
        PROGRAM,
        ".qasm .qasm2 .qasm3",
        r"OPENQASM\b|include\s*[\"']",
        r"(qreg|creg|qubit|bit|gate|const)\b.*[;{]",
        "qasm",
    ),
    "lattice": Format(LAYERS, ".lattice", _LATTICE),
    "qpy": Format(PROGRAM, ".qpy", reader="qpy_file"),
    "pattern": Format(PROGRAM, ".mbqc .pattern", start=_PATTERN, reader="patterns.reader"),
    "qc": Format(PROGRAM, ".qc", r"\.[vV]\s", reader="qc_format"),
    "ptn": Format(PROGRAM, ".ptn", r"\.version\b", reader="patterns.ptn_format"),
    "stim": Format(PROGRAM, ".stim", start=_STIM, reader="stim_circuit"),
    "operators": Format(CODE, start=f"{_PAULIS}|{_CHECKS}"),
    "gexf": Format(GRAPH, ".gexf", r"(<\?[^>]*>\s*)?<gexf"),
    "graphml": Format(GRAPH, ".graphml", r"<[?!]|<graphml"),
    "gml": Format(GRAPH, ".gml", r"((Creator|Version)\b.*+\s++)*+graph\s*\["),
    "dot": Format(GRAPH, ".dot .gv", r'(?i:(strict\s+)?(di)?graph)\b\s*(\w*|"[^"]*")\s*\{'),
    "pajek": Format(GRAPH, ".net", r"(?i:\*(network|vertices))\s"),
    "dimacs": Format(GRAPH, ".col .clq .dimacs", r"(c\b.*+\s++)*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+"),
    "sparse6": Format(GRAPH, ".s6 .sparse6", r">>sparse6<<", r":[?-~]+\s*\Z"),
    "graph6": Format(GRAPH, ".g6 .graph6", r">>graph6<<", r"[?-~]+\s*\Z"),
    "tgf": Format(GRAPH, ".tgf"),
    "adjlist": Format(GRAPH, ".adjlist .adj"),
    "edgelist": Format(GRAPH, ".edgelist .edges", start=_NUMBERED_EDGES),
    "json": Format(DATA, header=r'\{\s*"'),
    "python": Format(DATA),
    "yaml": Format(DATA, ".yaml .yml", start=r"---\s|(\w+:.*\s+)*\w+:\s*\n\s*- "),
    "numpy": Format(DATA, ".npy .npz"),
    "matrix-market": Format(DATA, ".mtx"),
}
_BINARY = {b"\x93NUMPY": "numpy", b"PK\x03\x04": "numpy", b"QISKIT": "qpy"}
_FENCED = re.compile(r"(\s*)```[\w-]* *(\n.*\n)```\s*", re.DOTALL)  # as it was copied out of Markdown
_COMMENTS = re.compile(r"//[^\n]*|/\*.*?\*/|[#%][^\n]*", re.DOTALL)

_AS_QASM = "export the circuit that it was made from as OpenQASM"
# Other tools' files: a mark that is found in them, and how to convert them.
_FOREIGN = {
    "Cirq's JSON": (r'"cirq_type"', "convert it with cirq.qasm(cirq.read_json(path))"),
    "pytket's JSON": (r'"implicit_permutation"|"commands"\s*:\s*\[\s*\{\s*"args"', "use pytket.qasm.circuit_to_qasm"),
    "a ZX diagram": (
        r'"(wire|node)_vertices"|"variable_types"|"t"\s*:\s*\d,\s*"pos"'
        r'|attr\.name="edge type"|\[style=[ZX] (phase )?dot',
        "its vertices are not qubits, so convert it with pyzx.extract_circuit(diagram).to_qasm()",
    ),
    "Amazon Braket's JSON": (r'"braketSchemaHeader"', "save the OpenQASM that is its source"),
    "IonQ's JSON": (r'"circuit"\s*:\s*\[\s*\{\s*"gate"', _AS_QASM),
    "a Qiskit Qobj": (r'"qobj_id"', f"{_AS_QASM} or QPY"),
    "Quirk's JSON": (r'\A\s*\{\s*"cols"', "convert it with cirq.qasm(cirq.quirk_json_to_circuit(data))"),
    "a Jupyter notebook": (r'\A\s*\{\s*"cells"', "call mbqc_lattice.compile from the notebook"),
    "Quil": (r"^(DECLARE \w+ [A-Z]|DEFGATE \w|PRAGMA \w|MEASURE \d|(R[XYZ]|C?PHASE)\(.*\) \d)", _AS_QASM),
    "QIR": (r"\A\s*; ModuleID|@__quantum__(qis|rt)__", _AS_QASM),
    "cQASM": (r"^version \d.*\s+qubits?\b", _AS_QASM),
    "a Python program": (
        r"^(from|import) (qiskit|cirq|graphix|pennylane|pytket|pyquil)",
        f"it is never run: {_AS_QASM}",
    ),
}
_FOREIGN_EXTENSIONS = {
    ".quil": "Quil",
    ".ll": "QIR",
    ".bc": "QIR",
    ".qir": "QIR",
    ".cq": "cQASM",
    ".qgraph": "a ZX diagram",
}

_CODE_KEY = re.compile(r"(?i)(?<![a-z])[hl]_?[xz](?![a-z])|stabili[sz]er|generator|check|logical|gauge|^code(words)?$")
_SAVED_KEYS = {"format", "sweeps", "tiles", "width", "height", "dead", "noise", "times"}


def format_of_extension(suffix: str) -> str | None:
    return next((name for name, entry in FORMATS.items() if suffix.lower() in entry.extensions.split()), None)


def is_lattice_text(file: TextFile) -> bool:
    text = _COMMENTS.sub("", file.text[:100_000]).lstrip()
    return not text.startswith("{") and (file.path.suffix.lower() == ".lattice" or bool(re.match(_LATTICE, text)))


def describe(content: Content) -> str:
    if content.subject == LAYERS:
        return "layers that were written by hand, for `compile`, `verify`, `run`, `draw` or `export`"
    if content.subject == CODE:
        return "stabilizers or a code, for `code` or `graph from-stabilizers`"
    return "a schedule, a layout or a device" if content.subject == SAVED else f"a {content.subject} ({content.format})"


def read_content(path: PathLike) -> Content:
    name, data = read_bytes(path)
    file = TextFile(name, "")
    kind = next((kind for mark, kind in _BINARY.items() if data.startswith(mark)), None)
    if kind == "qpy":
        return Content(file, kind, PROGRAM, data)
    if kind == "numpy":
        from .values import numpy_value

        return _data(file, kind, numpy_value(file, data))
    if data.startswith(b"BC\xc0\xde"):
        raise _foreign(file, "QIR")
    if (kind := format_of_extension(file.path.suffix)) in _BINARY.values():
        raise file.error(f"this does not begin as a {kind} file does")
    return identify(decoded(name, data))


def identify(file: TextFile) -> Content:
    """Each answer rests on something that the file shows: a header, an extension, its syntax or its first statement."""
    if fenced := _FENCED.fullmatch(file.text):
        file = TextFile(file.name, fenced[1] + fenced[2])
    if not file.text.strip():
        raise file.error("the file is empty", 1)
    text = file.text[:1_000_000].lstrip()
    if text.lower().startswith("%%matrixmarket"):
        kind: str | None = "matrix-market"
    else:
        text = (text if text.startswith("{") else _COMMENTS.sub("", text).lstrip()) + "\n"
        kind = _first_match("header", text) or format_of_extension(file.path.suffix)
    if kind == "json" and re.match(r'\{\s*"format"\s*:', text):
        return Content(file, kind, SAVED)  # a schedule can be large, and its own reader parses it
    if kind in (None, "json", "graphml"):
        _refuse_foreign(file, text)
    if kind and FORMATS[kind].subject != DATA:
        if kind == "edgelist" and re.match(r"[\w.\s=]*\(?[\[{]", text):
            return _literal(file) or Content(file, kind, GRAPH)
        return Content(file, kind, FORMATS[kind].subject)
    if not kind and (literal := _literal(file)):
        return literal
    kind = kind or _first_match("start", text[:10_000])
    if kind and FORMATS[kind].subject == DATA:
        from .values import PARSERS

        return _data(file, kind, PARSERS[kind](file))
    return Content(file, kind, FORMATS[kind].subject if kind else None)


def _first_match(field: str, text: str) -> str | None:
    patterns = {name: getattr(entry, field) for name, entry in FORMATS.items()}
    return next((name for name, pattern in patterns.items() if pattern and re.match(pattern, text)), None)


def _refuse_foreign(file: TextFile, text: str) -> None:
    if name := _FOREIGN_EXTENSIONS.get(file.path.suffix.lower()):
        raise _foreign(file, name)
    for name, (mark, _) in _FOREIGN.items():
        if re.search(mark, text, re.MULTILINE):
            raise _foreign(file, name)


def _foreign(file: TextFile, name: str) -> InputError:
    return file.error(f"this is {name}, which cannot be read here; {_FOREIGN[name][1]}", 1)


def _literal(file: TextFile) -> Content | None:
    from .values import python_value

    value = python_value(file)
    return None if value is None else _data(file, "python", value)


def _data(file: TextFile, kind: str, value: Any) -> Content:
    from .values import Assignments

    if isinstance(value, Assignments) and len(value) == 1 and not _CODE_KEY.search(next(iter(value))):
        (value,) = value.values()
    return Content(file, kind, _subject_of(value), value)


def _subject_of(value: Any) -> str:
    if isinstance(value, dict):
        if _SAVED_KEYS & set(value) and not {"nodes", "edges", "links", "stabilizers"} & set(value):
            return SAVED
        return CODE if any(_CODE_KEY.search(str(key)) for key in value) else GRAPH
    first = next(iter(value), ()) if hasattr(value, "__iter__") else ()
    if isinstance(first, str) or getattr(value, "ndim", 0) == 3 or getattr(value, "dtype", None) == "complex128":
        return CODE
    # An edge has two or three entries, and an adjacency matrix is square.
    width = value.shape[-1] if getattr(value, "ndim", 0) else len(first) if hasattr(first, "__len__") else 0
    return CODE if width > 3 and width != (value.shape[0] if hasattr(value, "shape") else len(value)) else GRAPH
