"""Tells the kinds of OpenQASM file apart: version 2, its dialects, version 3, and a pattern that graphix wrote."""

from __future__ import annotations

import re
from dataclasses import replace

from ..errors import InputError
from ..program.model import Program
from ..support.files import TextFile
from .patterns.commands import Pattern
from .patterns.graphix_qasm import parse_graphix_qasm
from .qasm_text import QasmText, with_includes

_VERSION = re.compile(r"\s*OPENQASM\s+(\d+)[\d.]*\s*;?")
_VERSION_3_WORDS = re.compile(r"stdgates\.inc|\b(qubit|bit|const|for|def)\b")
# What PennyLane and pytket add to version 2: a global phase, richer conditions, assignments and another library.
_DIALECT = re.compile(r"\bgphase\s*\(|\bif\s*\(\s*\w+\s*[\[<>!]|(?<![=<>!])=(?!=)|hqslib1(_dev)?\.inc")
_STATEMENT = re.compile(r"[^;{}]+")
_ASSIGNMENT = re.compile(r"(?<![=<>!])=(?!=)")


def read(file: TextFile) -> Program | Pattern:
    if pattern := parse_graphix_qasm(file):
        return pattern
    source, name = with_includes(file), file.path.stem
    version = _VERSION.match(source.text)
    if version and version.group(1) == "2":
        is_dialect = _DIALECT.search(source.text) and not re.search(r"\bgate\s+gphase\b", source.text)
        return _version_2_dialect(source, name) if is_dialect else _version_2(source, name)
    if version or _VERSION_3_WORDS.search(source.text):
        return _version_3(source, name)
    # With no header it could be either. Where both fail, the one that read further knows better what is wrong.
    try:
        return _version_2(source, name)
    except InputError as first:
        try:
            return _version_2_dialect(source, name) if "qelib1.inc" in source.text else _version_3(source, name)
        except InputError as second:
            raise max(first, second, key=lambda error: error.line or 0) from None


def _version_2(source: QasmText, name: str) -> Program:
    from .qasm2 import from_qasm2

    return from_qasm2(source, name)


def _version_3(source: QasmText, name: str, is_version_2: bool = False) -> Program:
    from .qasm3.reader import from_qasm3

    return from_qasm3(source, name, is_version_2)


def _version_2_dialect(source: QasmText, name: str) -> Program:
    """The additions are all part of version 3, so rewrite the little that version 2 spells differently."""

    def respelled(statement: re.Match[str]) -> str:
        text = statement.group()
        if re.match(r"\s*(OPENQASM|opaque)\b", text):
            return "barrier" + "\n" * text.count("\n")
        # In an angle ^ is a power. In pytket's assignments it is XOR.
        return text if _ASSIGNMENT.search(text) else text.replace("^", "**")

    return _version_3(replace(source, text=_STATEMENT.sub(respelled, source.text)), name, is_version_2=True)
