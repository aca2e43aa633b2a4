"""Codes as binary matrices, (X|Z) or Hx and Hz, in text, numpy or Matrix Market files."""

from __future__ import annotations

import io
import re
import zipfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import stim

from ..errors import InputError, warn
from ..support import limits
from ..support.files import PathLike, TextFile, read_bytes, read_nonempty_text
from ..support.matrix_market import parse_matrix_market
from .code_file import Listed, ListedOperators, all_commute
from .pauli_text import uncommented_lines

NUMPY_EXTENSIONS = (".npy", ".npz")
_HEADING = re.compile(r"(?i)\bH_?\{?([xz])\}?\b")
# In a file's name: Hx.npy, code_hz.txt, or QX80.mtx as QDistRnd has it.
_HALF_IN_NAME = re.compile(r"(?:(?<![A-Za-z])[HhQ]|(?<=[a-z])H)[_-]?([XZxz])(?![A-Za-z])")
_PUNCTUATION = re.compile(r"(np\.)?array|dtype\s*=\s*[\w.]+|^\s*\w+\s*=|[\[(){}=:,\"']")
_MOST_BYTES = 64 * 2**20


class Rows(NamedTuple):
    """Each row's bits, after its line."""

    lines: list[int]
    bits: list[str]  # with the bars of an (X|Z) matrix


def looks_like_matrix(file: TextFile) -> bool:
    """Whether it has a heading, a bar between bits, or separators between single bits."""
    lines = [text for _, text in uncommented_lines(file)]
    first = _PUNCTUATION.sub(" ", lines[0]).replace("]", " ").replace(";", " ") if lines else ""
    is_spaced = re.fullmatch(r"(\s*[01](\.0*(e\+00)?)?(?![\d])){2,}\s*", first)
    has_bar = re.fullmatch(r"\s*[+-]?[01.\s]+\|[01.\s|]+", first)
    return bool(is_spaced or has_bar or _HEADING.search(" ".join(lines)) or _is_matrix_market(file))


def _is_matrix_market(file: TextFile) -> bool:
    return file.text.lstrip().lower().startswith("%%matrixmarket")


def names_a_half(name: str) -> bool:
    return bool(_HALF_IN_NAME.search(Path(name).stem))


def parse_matrices(file: TextFile) -> ListedOperators:
    return _operators(file, _text_matrices(file))


def read_numpy_matrices(path: PathLike) -> tuple[TextFile, ListedOperators]:
    file = TextFile(str(path), "")
    return file, _operators(file, _numpy_matrices(path))


def _text_matrices(file: TextFile) -> dict[str, Rows]:
    """By heading: "X", "Z", or "" for none."""
    if _is_matrix_market(file):
        matrix = parse_matrix_market(file, 2 * limits.CODE_QUBITS).toarray()
        # QDistRnd stores X + iZ.
        return {"": _rows_of(matrix.real, file, matrix.imag) if np.iscomplexobj(matrix) else _rows_of(matrix, file)}
    matrices: dict[str, Rows] = {}
    heading, waiting = "", ""
    # A row in brackets of its own may run over several lines, as numpy prints it.
    are_rows_bracketed = bool(re.search(r"\[\s*\[", file.text))
    for line, text in uncommented_lines(file):
        is_spreadsheet = "[" not in text and bool(re.fullmatch(r"(\s*[01]?\s*;)+\s*[01]?", text))
        for index, piece in enumerate(_HEADING.split(text)):
            if index % 2:
                if re.search(r"\d", waiting):
                    raise file.error("the row above this heading is never closed with ]", line)
                heading, waiting = piece.upper(), ""
                if matrices.setdefault(heading, Rows([], [])).bits:
                    raise file.error(f"H{piece.lower()} is given twice", line)
                continue
            *rows, last = re.split(r"\]" if is_spreadsheet else r"[\];]", waiting + piece)
            rows, waiting = (rows, last + " ") if are_rows_bracketed else ([*rows, last], "")
            for bits in filter(None, (_bits_in(row, file, line) for row in rows)):
                matrix = matrices.setdefault(heading, Rows([], []))
                matrix.lines.append(line)
                matrix.bits.append(bits)
    if re.search(r"\d", waiting):
        raise file.error("the last [ is never closed", file.line_at(len(file.text.rstrip())))
    return matrices


def _bits_in(row: str, file: TextFile, line: int) -> str:
    bits = re.sub(r"(?<=[01])\.0*(e\+00)?(?![\d])|[\s;]", "", _PUNCTUATION.sub(" ", row))
    if not re.fullmatch(r"[+-]?[01|]*", bits):
        raise file.error(f'"{row.strip()[:40]}" is not a row of a matrix of 0 and 1', line)
    return bits


def _rows_of(matrix: np.ndarray, file: TextFile, z_half: np.ndarray | None = None) -> Rows:
    halves = [np.atleast_2d(half) for half in (matrix, z_half) if half is not None]
    if matrix.ndim > 2 or matrix.dtype.kind not in "biuf" or not all(np.isin(half, (0, 1)).all() for half in halves):
        raise file.error("expected a matrix of 0 and 1")
    limits.check_limit(max(halves[0].shape), 2 * limits.CODE_QUBITS, "rows or columns")
    bits = ["|".join("".join(map(str, row.astype(int).tolist())) for row in rows) for rows in zip(*halves, strict=True)]
    return Rows(list(range(1, len(bits) + 1)), bits)


def _numpy_matrices(path: PathLike) -> dict[str, Rows]:
    name, data = read_bytes(path)
    file = TextFile(name, "")
    try:
        is_archive = zipfile.is_zipfile(io.BytesIO(data))
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) if is_archive else len(data)
        limits.check_limit(size, _MOST_BYTES, "bytes of matrices")
        loaded = np.load(io.BytesIO(data), allow_pickle=False)
        arrays = {key: np.asarray(value) for key, value in loaded.items()} if is_archive else {"": loaded}
        if {"format", "shape", "data"} <= arrays.keys():
            from scipy.sparse import load_npz

            limits.check_limit(int(arrays["shape"].max()), 2 * limits.CODE_QUBITS, "rows or columns")
            sparse = load_npz(io.BytesIO(data))
            getattr(sparse, "check_format", bool)()
            arrays = {"": sparse.toarray()}
    except InputError as error:
        raise file.error(error.cause) from None
    except (ValueError, OSError, EOFError, KeyError, MemoryError, zipfile.BadZipFile) as error:
        raise file.error(f"this is not a numpy file of numbers: {str(error).split('.')[0]}") from None
    headings = {key: match.group(1).upper() for key in arrays if (match := _HEADING.fullmatch(key))}
    if headings:
        if others := [key for key in arrays if key not in headings]:
            warn(file.error(f"only Hx and Hz are read, and not {', '.join(others)}"))
        return {heading: _rows_of(arrays[key], file) for key, heading in headings.items()}
    if len(arrays) != 1:
        raise file.error(f"expected one matrix, or two named Hx and Hz, but found {', '.join(arrays) or 'none'}")
    (matrix,) = arrays.values()
    if matrix.ndim == 3 and len(matrix) == 2:
        warn(file.error("the two matrices are read as Hx and then Hz"))
        return {heading: _rows_of(half, file) for heading, half in zip("XZ", matrix, strict=True)}
    return {"": _rows_of(matrix, file)}


def _operators(file: TextFile, matrices: dict[str, Rows]) -> ListedOperators:
    if set(matrices) == {""} and not any("|" in bits for bits in matrices[""].bits) and names_a_half(file.name):
        matrices = _with_other_half(file, matrices[""])
    if "" in matrices and len(matrices) > 1:
        raise file.error("this row comes before the heading Hx or Hz", matrices[""].lines[0])
    if "" in matrices:
        return ListedOperators(_symplectic(file, matrices[""]))
    if len(matrices) == 1:
        warn(
            file.error(
                f"there is only H{next(iter(matrices)).lower()}, so the code has no stabilizers of the other kind", 1
            )
        )
    stabilizers = []
    for letter, rows in sorted(matrices.items()):
        for line, bits in zip(*rows, strict=True):
            if "|" in bits:
                raise file.error("a row of Hx or Hz has no bar in it", line)
            stabilizers.append((line, stim.PauliString(bits.replace("0", "I").replace("1", letter))))
    return ListedOperators(stabilizers)


def _with_other_half(file: TextFile, rows: Rows) -> dict[str, Rows]:
    """Hx and Hz are often two files, whose names differ in that letter."""
    match = list(_HALF_IN_NAME.finditer(file.path.stem))[-1]
    letter = match.group(1)
    other = file.path.with_name(
        file.path.name[: match.start(1)]
        + letter.translate(str.maketrans("XZxz", "ZXzx"))
        + file.path.name[match.end(1) :]
    )
    if not other.is_file():
        raise file.error(f"by its name this is half of a code, but there is no {other.name} beside it")
    is_numpy = other.suffix.lower() in NUMPY_EXTENSIONS
    found = _numpy_matrices(other) if is_numpy else _text_matrices(read_nonempty_text(other))
    if set(found) != {""}:
        raise InputError("expected one matrix, with no heading", str(other))
    return {letter.upper(): rows, "XZ"[letter.upper() == "X"]: found[""]}


def _pauli_of_halves(x_half: str, z_half: str) -> stim.PauliString:
    return stim.PauliString("".join("IXZY"[int(x) + 2 * int(z)] for x, z in zip(x_half, z_half, strict=True)))


def is_symplectic_code(rows: list[str]) -> bool:
    """Whether these bare rows of bits would make sense as an (X|Z) matrix."""
    if len({len(row) for row in rows}) != 1 or len(rows[0]) % 2 or len(rows) > limits.CODE_QUBITS:
        return False
    half = len(rows[0]) // 2
    return all("1" in row for row in rows) and all_commute([_pauli_of_halves(row[:half], row[half:]) for row in rows])


def _symplectic(file: TextFile, rows: Rows) -> list[Listed]:
    """A third part, of one bit, is the sign."""
    listed = []
    for line, text in zip(*rows, strict=True):
        bits = text.lstrip("+-")
        x_half, z_half, *sign = bits.split("|") if "|" in bits else (bits[: len(bits) // 2], bits[len(bits) // 2 :])
        if len(x_half) != len(z_half) or sign not in ([], ["0"], ["1"]):
            raise file.error("an (X|Z) matrix needs two halves of one width; write Hx or Hz above any other", line)
        pauli = _pauli_of_halves(x_half, z_half)
        listed.append((line, -pauli if (sign == ["1"]) != text.startswith("-") else pauli))
    if rows.bits and not any("|" in bits for bits in rows.bits):
        warn(
            file.error("the matrix is read as (X|Z), with the X half first; Hx and Hz need those names", rows.lines[0])
        )
    return listed
