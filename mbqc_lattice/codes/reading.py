"""Reads a code from a file's content or from an object, and accounts for each of its lines and keys."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, located, warn
from ..support.files import TextFile, check_cells
from ..support.formats import CODE, Content, describe, read_content
from ..support.objects import holds_paulis, paulis_of
from .code_file import Entry, ListedOperators, letter_of, role_of
from .codewords import Codewords, parse_codewords, stabilizers_of
from .matrices import MatrixRow, array_rows, entries_of, is_symplectic_code, looks_like_matrix, other_half, text_rows
from .pauli_text import PauliLine, parse_paulis, uncommented_lines
from .stabilizer import StabilizerCode, pauli_text

_OUR_REPORT = re.compile(r"\s*.*: \[\[\d+, [\d.e+]+, [\w ]+\]\]\s+(witness|X distance|the codewords)")
_TITLE = re.compile(r"(?m)^[^\[\n#]*(?:\[\d\]:\s*)?\[\[ *([2-9]|\d\d+) *, *(\d+) *(?:,[^\]]*)?\]\][^\[\n]*$")
_SIZE = re.compile(r"(?m)^ *([nkd]) *[=:] *(\d{1,9})[ ,;]*$")
_CODEWORD = re.compile(r"(?:.*[=:])?(?=.*[01](?![.)]\s))[^A-Za-hk-z_=:]*")
_SIZE_KEYS = {"n": "n", "num_qubits": "n", "n_qubits": "n", "qubits": "n", "k": "k"}
_DESCRIPTIONS = {"name", "d", "distance", "description", "comment", "source", "reference"}
# A code's text may begin as these formats do.
_LOOKALIKES = (None, "operators", "edgelist", "graph6", "stim")


class Stated(NamedTuple):
    """What a file says: its operators or its codewords, and perhaps n and k."""

    operators: ListedOperators | Codewords
    sizes: dict[str, int]


def parse_code(content: Content) -> StabilizerCode | Codewords:
    """Codewords come back as they are only if they do not span a stabilizer code."""
    file = content.file
    with located(file.name, 1):
        operators, sizes = stated_in(content)
        code = _spanned_by(operators) if isinstance(operators, Codewords) else operators.code(file)
    for name, size in sizes.items():
        if (found := getattr(code, name, size)) != size:
            raise file.error(f"the file says that {name} is {size}, but its operators give {found}", 1)
    return code


def content_of(source: Any, name: str = "code") -> Content:
    """Of an object. A list of strings is the lines of a file."""
    if isinstance(source, Iterable) and not (isinstance(source, dict) or _is_array(source) or holds_paulis(source)):
        source = list(source)
    if isinstance(source, list) and all(isinstance(entry, str) for entry in source):
        return Content(TextFile(name, "\n".join(source)), None, CODE)
    if not (isinstance(source, list | dict) or _is_array(source) or holds_paulis(source)):
        forms = "a name, a file, Pauli operators, codewords, a tableau or check matrices"
        raise InputError(f"a {type(source).__name__} is not a code: give {forms}")
    return Content(TextFile(name, ""), "python", CODE, source)


def _is_array(value: Any) -> bool:
    return isinstance(value, np.ndarray) or hasattr(value, "toarray")


def stated_in(content: Content) -> Stated:
    file, kind, _, value = content
    if kind == "json" and value is None:
        from ..support.jsonfile import parse_json

        value = parse_json(file).value
    if value is not None and kind != "qpy":
        return _from_value(value, file)
    if kind not in _LOOKALIKES:
        raise file.error(f"this is not a code: it looks like {describe(content)}", 1)
    return _from_text(file)


def _from_text(file: TextFile) -> Stated:
    check_cells(file)
    if _OUR_REPORT.match(file.text):
        found = re.finditer(r"(?m)^(stabilizers|logical [XZ]): (.*)", file.text)
        lines = [PauliLine(file.line_at(m.start()), text, m[1]) for m in found for text in m[2].split()]
        return Stated(ListedOperators.of(parse_paulis(lines, file), file), {})
    sizes = {name: int(size) for name, size in _SIZE.findall(file.text) if name != "d"}
    if title := _TITLE.search(file.text):
        sizes = {"n": int(title[1]), "k": int(title[2])}
    file = TextFile(file.name, _SIZE.sub("", _TITLE.sub("", file.text)))
    texts = [text.strip(" ,;\"'") for _, text in uncommented_lines(file)]
    are_bare_bits = bool(texts) and all(re.fullmatch("[01]+", text) for text in texts)
    if looks_like_matrix(file) or (are_bare_bits and other_half(file.path)):
        return Stated(ListedOperators.of(_matrix_entries(text_rows(file), file), file), sizes)
    if texts and _CODEWORD.fullmatch(texts[0]):
        words = parse_codewords(file)
        if are_bare_bits:
            _say_if_it_may_be_a_matrix(file, texts, words)
        return Stated(words, sizes)
    lines = [PauliLine(number, text) for number, text in uncommented_lines(file)]
    return Stated(ListedOperators.of(parse_paulis(lines, file, sizes.get("n")), file), sizes)


def _from_value(value: Any, file: TextFile) -> Stated:
    record, sizes = _as_record(value, file), {}
    lines: list[PauliLine] = []
    rows: list[MatrixRow] = []
    entries: list[Entry] = []
    for key, part in record.items():
        label = str(key)
        if label.lower() in _SIZE_KEYS and type(part) is int:
            sizes[_SIZE_KEYS[label.lower()]] = part
        elif label.lower() in _DESCRIPTIONS:
            continue
        elif label == "codewords" and _are_texts(part):
            return _from_text(TextFile(file.name, "\n".join(part)))
        elif label and role_of(label) in ("other", "unknown") and not isinstance(part, list | tuple | np.ndarray):
            warn(file.error(f'the key "{label}" is ignored', file.line_of(label)))
        elif _are_texts(part) or isinstance(part, str):
            for text in [part] if isinstance(part, str) else part:
                if re.fullmatch(r"[+-]?[01| ]+", text):
                    rows.append(MatrixRow(file.line_of(text), label, text.replace(" ", "")))
                else:
                    lines.append(PauliLine(file.line_of(text), text, label))
        elif holds_paulis(part) or (isinstance(part, list | tuple) and any(map(holds_paulis, part))):
            entries += [Entry(number, label, pauli) for number, pauli in enumerate(paulis_of(part), 1)]
        else:
            rows += array_rows(part, label, file)
    entries += parse_paulis(lines, file, sizes.get("n")) + _matrix_entries(rows, file, map(str, record))
    return Stated(ListedOperators.of(entries, file), sizes)


def _are_texts(value: Any) -> bool:
    is_list = isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim == 1)
    return is_list and len(value) > 0 and all(isinstance(entry, str) for entry in value)


def _as_record(value: Any, file: TextFile) -> dict[Any, Any]:
    if isinstance(value, dict):
        if isinstance(value.get("code"), dict) and "stabilizers" not in value:  # a layout or a schedule
            value = value["code"]
        if "d_bounds" in value:  # what `code --json` prints, of which the rest is worked out again
            return {key: value.get(key) or [] for key in ("stabilizers", "logical_x", "logical_z")}
        return value
    if _are_texts(value) and _CODEWORD.fullmatch(value[0]) and not re.search(r"[01] *\| *[01 |]+$", value[0]):
        return {"codewords": value}
    is_sequence = isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 3
    if is_sequence and len(value) == 2 and all(map(_is_matrix, value)):
        warn(file.error("the two matrices are read as Hx and then Hz"))
        return {"Hx": value[0], "Hz": value[1]}
    return {"": value}


def _is_matrix(value: Any) -> bool:
    if _is_array(value):
        return bool(value.ndim == 2)
    return isinstance(value, list | tuple) and all(isinstance(row, list | tuple | np.ndarray) for row in value)


def _matrix_entries(rows: list[MatrixRow], file: TextFile, keys: Iterable[str] = ()) -> list[Entry]:
    """One matrix with no heading may be half of a code, by its file's name."""
    half = other_half(Path(file.name))
    if half and rows and not any(row.label or "|" in row.bits for row in rows):
        letter, other = half
        if not other.is_file():
            raise file.error(f"by its name this is half of a code, but there is no {other.name} beside it")
        partner, _, _, value = read_content(other)
        others = text_rows(partner) if value is None else array_rows(value, "", partner)
        if any(row.label for row in others):
            raise partner.error("expected one matrix, with no heading")
        labels = ("Hx", "Hz") if letter == "X" else ("Hz", "Hx")
        rows = [row._replace(label=labels[0]) for row in rows] + [row._replace(label=labels[1]) for row in others]
    named = {letter_of(key) for key in keys if role_of(key) == "stabilizers"}
    return entries_of(rows, file, names_both_halves={"X", "Z"} <= named)


def _spanned_by(words: Codewords) -> StabilizerCode | Codewords:
    generators = stabilizers_of(words)
    if 2 ** (words.n - len(generators)) != len(words.states):
        return words
    return StabilizerCode.generated_by(words.name, list(map(pauli_text, generators)), words.n)


def _say_if_it_may_be_a_matrix(file: TextFile, rows: list[str], words: Codewords) -> None:
    advice = "for a matrix put | between its X and Z halves, or Hx or Hz above it; for codewords write |0101>"
    is_sound, is_matrix = isinstance(_spanned_by(words), StabilizerCode), is_symplectic_code(rows, file)
    if is_matrix and not is_sound:
        raise file.error(f"these rows of bits could be codewords or a matrix: {advice}", 1)
    # A set of classical codewords that is a linear code holds the word 0, and a check matrix never does.
    if not is_sound or is_matrix or (len(rows) > 2 and all("1" in row for row in rows)):
        warn(file.error(f"these rows of bits are read as codewords: {advice}", 1))
