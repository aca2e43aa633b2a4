"""Tells the kinds of OpenQASM file apart: version 2, version 3, and a pattern that graphix wrote."""

from __future__ import annotations

import re

from ..program.model import Program
from ..support.files import TextFile
from .patterns.graphix_qasm import parse_graphix_qasm
from .patterns.translate import from_pattern
from .qasm_text import without_comments

_VERSION = re.compile(r"\s*OPENQASM\s+(\d+)")
_QASM3_WORDS = re.compile(r"stdgates\.inc|\b(qubit|bit|const|for|def)\b")


def read(file: TextFile) -> Program:
    if pattern := parse_graphix_qasm(file):
        return from_pattern(pattern)
    text = without_comments(file)
    version = _VERSION.match(text)
    if version.group(1) == "2" if version else not _QASM3_WORDS.search(text):
        from .qasm2 import from_qasm2

        return from_qasm2(file)
    from .qasm3.interpreter import from_qasm3

    return from_qasm3(file)
