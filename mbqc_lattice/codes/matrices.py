"""Codes as binary matrices: (X|Z), or Hx and Hz."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import stim

from ..errors import warn
from ..support import limits
from ..support.files import TextFile
from .code_file import Entry, all_commute, letter_of, role_of
from .pauli_text import uncommented_lines

# In a file's name: Hx.npy, code_hz.txt, or QX80.mtx as QDistRnd has it.
_HALF_IN_NAME = re.compile(r"(?:(?<![A-Za-z])[HhQ]|(?<=[a-z])H)[_-]?([XZxz])(?![A-Za-z])")
_NUMPY_WORDS = re.compile(r"(np\.)?array|dtype\s*=\s*[\w.]+|(?<=[01])\.0*(e\+00)?(?!\d)")
_LABEL = re.compile(r"([^\W\d](?:[\w{}^()-]| (?![\d\s]))*)\s*[\"']?\s*(?::=|[=:])?")
_ROW = re.compile(r"[\[(\s]*[+-]?([01][\s,;|]+[01][\s,;|\])01]*|[01]+\|[01|]+[\])]*)")


class MatrixRow(NamedTuple):
    line: int
    label: str
    bits: str  # with the sign and the bars of an (X|Z) matrix


def looks_like_matrix(file: TextFile) -> bool:
    """Whether some line has Hx or Hz, a bar between bits, or separators between single bits."""
    for _, text in uncommented_lines(file):
        row = re.split("[=:]", _NUMPY_WORDS.sub("", text))[-1]
        if _ROW.fullmatch(row) or re.match(r"(?i)H_?\{?[xz]\}?\b(?!.*[IXYZ]{2})", text):
            return True
    return False


def text_rows(file: TextFile) -> list[MatrixRow]:
    """Any words are a label for the rows that follow. `Hx = Hz =` gives them two."""
    rows: list[MatrixRow] = []
    labels: list[str] = [""]
    is_used, waiting = True, ""
    # A row in brackets of its own may run over several lines, as numpy prints it.
    are_rows_bracketed = bool(re.search(r"\[\s*\[", file.text))
    for line, text in uncommented_lines(file):
        is_spreadsheet = bool(re.fullmatch(r"(\s*[01]?\s*;)+\s*[01]?", text))
        for index, piece in enumerate(_LABEL.split(_NUMPY_WORDS.sub("", text))):
            if index % 2:
                if re.search(r"\d", waiting):
                    raise file.error("the row above this heading is never closed with ]", line)
                if piece.strip() in {row.label for row in rows}:
                    raise file.error(f"{piece.strip()} is given twice", line)
                is_chained = not is_used and bool(re.search(rf"{re.escape(labels[-1])}\s*=\s*{re.escape(piece)}", text))
                if not (is_used or is_chained or role_of(labels[-1]) == "stabilizers"):
                    warn(
                        file.error(
                            f'"{labels[-1][:40]}" has no rows under it, and is left out', file.line_of(labels[-1])
                        )
                    )
                labels, is_used, waiting = [*labels, piece.strip()] if is_chained else [piece.strip()], False, ""
                continue
            *texts, waiting = re.split(r"\]" if is_spreadsheet else r"[\];]", f"{waiting} {piece}")
            if not are_rows_bracketed:
                texts, waiting = [*texts, waiting], ""
            for row in texts:
                bits = re.sub(r"[\s;\[(){},\"']", "", row)
                if not re.fullmatch(r"[+-]?[01|]*", bits):
                    raise file.error(f'"{row.strip()[:40]}" is not a row of a matrix of 0 and 1', line)
                if bits:
                    rows += [MatrixRow(line, label, bits) for label in labels]
                    is_used = True
    if re.search(r"\d", waiting):
        raise file.error("the last [ is never closed", file.line_at(len(file.text.rstrip())))
    if not is_used:
        warn(file.error(f'"{labels[-1][:40]}" has no rows under it, and is left out', file.line_of(labels[-1])))
    return rows


def array_rows(value: Any, label: str, file: TextFile) -> list[MatrixRow]:
    line = file.line_of(label)
    try:
        matrix = np.atleast_2d(value.toarray() if hasattr(value, "toarray") else value)
    except ValueError:
        raise file.error(f"the rows of {label or 'the matrix'} differ in length", line) from None
    # QDistRnd stores X + iZ, or each qubit's X and Z side by side.
    halves = [matrix.real, matrix.imag] if np.iscomplexobj(matrix) else [matrix]
    if re.search(r"(?im)^%.*inter(calat|leav)", file.text) and len(halves) == 1:
        halves = [matrix[:, ::2], matrix[:, 1::2]]
    limits.check_limit(max(matrix.shape), 2 * limits.CODE_QUBITS, "rows or columns")
    if matrix.ndim > 2 or matrix.dtype.kind not in "biufc" or not all(np.isin(half, (0, 1)).all() for half in halves):
        raise file.error(f"expected a matrix of 0 and 1 for {label or 'the stabilizers'}", line)
    texts = [["".join(map(str, row)) for row in half.astype(int).tolist()] for half in halves]
    rows = ["|".join(parts) for parts in zip(*texts, strict=True)]
    return [MatrixRow(line if file.text else number, label, bits) for number, bits in enumerate(rows, 1) if bits]


def other_half(path: Path) -> tuple[str, Path] | None:
    """Hx and Hz are often two files, whose names differ in that letter. This gives the letter and the other name."""
    found = list(_HALF_IN_NAME.finditer(path.name.partition(".")[0]))
    if not found:
        return None
    letter, (start, end) = found[-1][1], found[-1].span(1)
    swapped = letter.translate(str.maketrans("XZxz", "ZXzx"))
    return letter.upper(), path.with_name(path.name[:start] + swapped + path.name[end:])


def entries_of(rows: list[MatrixRow], file: TextFile, names_both_halves: bool = False) -> list[Entry]:
    """A row under a label with X or Z in it is all of that kind, unless it has a bar."""
    checks = [row for row in rows if role_of(row.label) in ("stabilizers", "unknown")]
    letters = {letter_of(row.label) for row in checks if "|" not in row.bits}
    if "" in letters and len(letters) > 1:
        raise file.error(
            "this row has no heading Hx or Hz", next(row.line for row in checks if not letter_of(row.label))
        )
    entries = []
    for line, label, bits in sorted(rows, key=lambda row: letter_of(row.label)):
        if letters - {""} and "|" not in bits:
            pauli = stim.PauliString(bits.replace("0", "I").replace("1", letter_of(label) or "X"))
        else:
            pauli = _symplectic(bits, file, line)
        entries.append(Entry(line, label, pauli))
    if letters == {""}:
        guess = "the matrix is read as (X|Z), with the X half first; Hx and Hz need those names"
        warn(file.error(guess, checks[0].line))
    elif len(letters) == 1 and not names_both_halves:
        only = f"H{min(letters).lower()}"
        warn(file.error(f"there is only {only}, so the code has no stabilizers of the other kind", checks[0].line))
    return entries


def _symplectic(text: str, file: TextFile, line: int) -> stim.PauliString:
    """A third part, of one bit, is the sign."""
    bits = text.lstrip("+-")
    x_half, z_half, *sign = bits.split("|") if "|" in bits else (bits[: len(bits) // 2], bits[len(bits) // 2 :])
    if len(x_half) != len(z_half) or sign not in ([], ["0"], ["1"]):
        raise file.error("an (X|Z) matrix needs two halves of one width; write Hx or Hz above any other", line)
    pauli = stim.PauliString("".join("IXZY"[int(x) + 2 * int(z)] for x, z in zip(x_half, z_half, strict=True)))
    return -pauli if (sign == ["1"]) != text.startswith("-") else pauli


def is_symplectic_code(rows: list[str], file: TextFile) -> bool:
    """Whether these bare rows of bits would make sense as an (X|Z) matrix."""
    if len({len(row) for row in rows}) != 1 or len(rows[0]) % 2 or len(rows) > limits.CODE_QUBITS:
        return False
    return all("1" in row for row in rows) and all_commute([_symplectic(row, file, 1) for row in rows])
