"""Stabilizers as people type them: one a line or several, with labels, and dense (XZZXI) or sparse (X0*Z1)."""

from __future__ import annotations

import re
from typing import NamedTuple

import stim

from ..errors import warn
from ..support import limits
from ..support.files import TextFile
from .code_file import Entry, Listed, all_commute, check_size, role_of

_DENSE = re.compile(r"[+-]?[IXYZ_]+")
_FACTOR = re.compile(r"([IXYZ])_?\{?(\d{1,9})\}?")
_SPARSE = re.compile(rf"[+-]?({_FACTOR.pattern})+")
_LABEL = re.compile(r"^\s*(?:([^=:]*?)\s*(?::=|=|:)|\(?\d+[.)]\s|[gGsSmMkK]_?\{?\d+\}?\s)")
_CALL = re.compile(r"(?:qml\.|cirq\.)?(?:Pauli)?([IXYZ])\((?:wires=)?\[?(?:q\()?(\d+)\)?\]?\)")  # PennyLane's X(0)
_WRAPPERS = re.compile(r"stim\.PauliString|[\[\]<>⟨⟩()\"']|^\s*\{|(?<!\d)\}\s*$")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉−–⊗·@", "0123456789--***")


class PauliLine(NamedTuple):
    number: int
    text: str
    heading: str | None = None  # the key that it stands under, if the file has keys


class _Entry(NamedTuple):
    """One operator, or several with only spaces between them."""

    line: int
    label: str
    words: list[str]


def uncommented_lines(file: TextFile) -> list[tuple[int, str]]:
    lines = ((number, re.split("#|//", text)[0].strip()) for number, text in enumerate(file.text.split("\n"), 1))
    return [(number, text) for number, text in lines if text.strip(" \t,;\"'")]


def parse_paulis(lines: list[PauliLine], file: TextFile, qubits: int | None = None) -> list[Entry]:
    """`qubits` is how many the file says there are, which sparse operators do not show."""
    texts = [line.text for line in lines]
    if len(lines) > 1 and lines[0].heading is None and all(re.match(r"[-*] ", text) for text in texts):
        warn(file.error("each line is read as an item of a list; for a minus sign, leave no space after it", 1))
        lines = [line._replace(text=line.text[2:]) for line in lines]
    entries = _entries(lines, file)
    is_sparse = any(re.search(r"[IXYZ]_?\{?\d", word) for entry in entries for word in entry.words)
    found = _sparse(file, entries, qubits, "MPP" in file.text) if is_sparse else _dense(file, entries)
    return [
        Entry(line, entry.label, pauli) for entry, paulis in zip(entries, found, strict=True) for line, pauli in paulis
    ]


def _entries(lines: list[PauliLine], file: TextFile) -> list[_Entry]:
    entries, heading = [], ""
    for line, text, key in lines:
        if products := re.fullmatch(r"MPP\s+(.*)", text):  # as stim measures stabilizers
            text = ",".join("-" * (word.count("!") % 2) + word.replace("!", "") for word in products[1].split())
        text = _WRAPPERS.sub(" ", _CALL.sub(r"\1\2", re.sub(r"^\(?\d+\)", "", text))).translate(_SUBSCRIPTS)
        parts = [part for part in re.split("[,;]", text) if part.strip()]
        # A spreadsheet puts each letter in a cell of its own, perhaps after a label.
        if len(parts) > 1 and all(re.fullmatch(r"\s*[+-]?[IXYZ_]\s*", part, re.IGNORECASE) for part in parts[1:]):
            parts = [" ".join(parts)]
        label = heading = heading if key is None else key
        for part in parts:
            named = _LABEL.match(part + " ")
            operand = re.sub(r"(?<=[+-])\s+", "", part[named.end() if named else 0 :])
            words = re.sub(r"\s*\*\s*", "*", operand).upper().split()
            if named and named[1] is not None and not words:
                label = heading = named[1]
            elif named and named[1] is not None:
                label = _within(heading, named[1])
            if words and words != ["NONE"]:
                entries.append(_Entry(line, label, words))
        check_size(file, 0, len(entries) - 2 * limits.CODE_QUBITS, line)
    return entries


def _within(heading: str, label: str) -> str:
    """A short label, such as g1 or X, only tells apart the operators under a heading."""
    if not heading or len(label) >= 5 or role_of(label).startswith("logical"):
        return label
    return f"{heading} {label}" if role_of(heading).startswith(("logical", "other")) else heading


def _dense(file: TextFile, entries: list[_Entry]) -> list[list[Listed]]:
    """Spaces may part whole operators (ZZI IZZ), or only the blocks of one (XXX XXX III)."""
    for line, _, words in entries:
        if not _DENSE.fullmatch("".join(words).replace("*", "")) and not all(map(_DENSE.fullmatch, words)):
            raise file.error(f'"{" ".join(words)[:40]}" is not a Pauli operator such as XZZXI', line)
        check_size(file, max(len(word.lstrip("+-")) for word in words) // 2, len(words) // 2, line)
    joined = _paulis([(entry.line, ["".join(entry.words).replace("*", "")]) for entry in entries])
    apart = _paulis([(entry.line, entry.words) for entry in entries])
    spaced = [entry for entry in entries if len(entry.words) > 1]
    if joined is None and apart is None:
        raise file.error("these lines are not Pauli operators such as XZZXI", spaced[0].line)
    if joined is None or apart is None or not spaced:
        return joined or apart or []
    pieces, wholes = (
        [
            pauli
            for entry, found in zip(entries, reading, strict=True)
            for _, pauli in found
            if role_of(entry.label) in ("stabilizers", "unknown")
        ]
        for reading in (apart, joined)
    )
    check_size(file, 0, len(wholes), spaced[0].line)
    is_list = (
        len({len(pauli) for found in apart for _, pauli in found}) == 1
        and all(p.weight for p in pieces)
        and len(apart[0][0][1]) > 1
    )
    if is_list and len(wholes) <= 1:
        return apart
    if is_list and len(pieces) <= limits.CODE_QUBITS and all_commute(pieces):
        if not all_commute(wholes):
            return apart
        warn(
            file.error(
                "each line is read as one stabilizer; if it holds several, put commas between them", spaced[0].line
            )
        )
    return joined


def _paulis(lines: list[tuple[int, list[str]]]) -> list[list[Listed]] | None:
    if not all(_DENSE.fullmatch(word) for _, words in lines for word in words):
        return None
    return [[(line, stim.PauliString(word)) for word in words] for line, words in lines]


def _sparse(file: TextFile, entries: list[_Entry], qubits: int | None, is_from_zero: bool) -> list[list[Listed]]:
    """Spaces part the factors of one operator (X0 Z1), unless those are written together (X0*X1 Z0*Z1)."""
    products: list[list[str]] = []
    for line, _, words in entries:
        texts = [word.replace("*", "") for word in words]
        if not all(map(_SPARSE.fullmatch, texts)):
            raise file.error(f'"{" ".join(words)[:40]}" is not a Pauli operator such as X0*Z1', line)
        are_whole = any(
            len(_FACTOR.findall(text)) > 1 or (index and text[0] in "+-") for index, text in enumerate(texts)
        )
        products.append(texts if are_whole else ["".join(texts)])
    indices = [int(index) for texts in products for text in texts for _, index in _FACTOR.findall(text)]
    first = 0 if is_from_zero else min(1, *indices)
    width = max(max(indices) + 1 - first, qubits or 0)
    check_size(file, width, 0, entries[0].line)
    if first:
        warn(file.error("no operator names a qubit 0, so the qubits are counted from 1", entries[0].line))
    listed: list[list[Listed]] = []
    for entry, texts in zip(entries, products, strict=True):
        listed.append([])
        for text in texts:
            factors = _FACTOR.findall(text)
            if len({int(index) for _, index in factors}) < len(factors):
                raise file.error(f"{text[:40]} names a qubit twice; put commas between operators", entry.line)
            pauli = stim.PauliString(width)
            for letter, index in factors:
                pauli[int(index) - first] = letter
            listed[-1].append((entry.line, -pauli if text[0] == "-" else pauli))
    return listed
