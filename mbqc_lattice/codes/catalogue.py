"""Codes by name or from a file. The catalogue holds only generators; everything else is computed."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import cache
from typing import Any

from ..errors import InputError
from ..support import limits
from ..support.files import PathLike
from ..support.formats import Content, read_content
from .codewords import Codewords
from .grid_code import GridCode
from .patch import patch_code
from .reading import content_of, parse_code
from .stabilizer import UNENCODED, StabilizerCode

CodeSource = PathLike | Iterable[Any]  # docs/codes.md lists the objects

_FIVE_QUBIT = "XZZXI IXZZX XIXZZ ZXIXZ"
# The stabilizers, then logical X and logical Z.
_CATALOGUE = {
    "five-qubit": (_FIVE_QUBIT, "ZZZZZ", "-XXXXX"),
    "steane": ("IIIXXXX IXXIIXX XIXIXIX IIIZZZZ IZZIIZZ ZIZIZIZ", "XXXXXXX", "ZZZZZZZ"),
    "shor": (
        "ZZIIIIIII IZZIIIIII IIIZZIIII IIIIZZIII IIIIIIZZI IIIIIIIZZ XXXXXXIII IIIXXXXXX",
        "ZIIZIIZII",
        "XXXIIIIII",
    ),
    "bit-flip": ("ZZI IZZ", "XXX", "ZII"),
    "phase-flip": ("XXI IXX", "ZZZ", "XII"),
    "surface-3": (
        "XXIXXIIII IIIIXXIXX IXXIIIIII IIIIIIXXI IZZIZZIII IIIZZIZZI ZIIZIIIII IIIIIZIIZ",
        "XIIXIIXII",
        "ZZZIIIIII",
    ),
    "six-qubit": ("ZZZZII IIZZZZ ZIZZIZ XIXIXI IXIXIX", "IIXXII", "ZIZIII"),  # Majumdar and Sur-Kolay
    "two-qubit": ("XX", "XI", "ZZ"),  # Knill, Laflamme and Milburn
    "four-qubit": ("XXXI IYYY ZIZZ", "IIXX", "IZZI"),  # their erasure code
    "bell-pair": ("XXII IIXX ZZZZ", "XIXI", "ZZII"),  # as Yamaguchi, Nemoto and Munro use it
}
NAMES = (*_CATALOGUE, "concatenated", "none")
_ALIASES = {"surface": "surface-3", "pentagon": "five-qubit"}


def _concatenated() -> StabilizerCode:
    """The five-qubit code inside itself. Its XXXXX and ZZZZZ let each outer Pauli be repeated five times."""
    inner = [("I" * 5 * block + text).ljust(25, "I") for block in range(5) for text in _FIVE_QUBIT.split()]
    outer = ["".join(5 * pauli for pauli in text) for text in _FIVE_QUBIT.split()]
    return StabilizerCode("concatenated", (*inner, *outer), ("X" * 25,), ("Z" * 25,))


def catalogue_name(source: CodeSource) -> str | None:
    name = source.lower().replace("_", "-") if isinstance(source, str) else ""
    return _ALIASES.get(name, name) if name in (*NAMES, *_ALIASES) else None


@cache
def named_code(name: str) -> StabilizerCode:
    if name not in _CATALOGUE:
        return UNENCODED if name == "none" else _concatenated()
    stabilizers, x, z = _CATALOGUE[name]
    return StabilizerCode(name, tuple(stabilizers.split()), (x,), (z,))


def code_content(source: CodeSource) -> Content:
    if not isinstance(source, str | os.PathLike):
        return content_of(source)
    if source != "-" and not os.path.exists(source):
        raise InputError(f"there is no such file or code; the codes are {', '.join(NAMES)}", os.fspath(source))
    return read_content(source)


def read_code(source: CodeSource | Content | StabilizerCode | Codewords) -> StabilizerCode | Codewords:
    """Codewords come back as they are only if they do not span a stabilizer code."""
    if isinstance(source, StabilizerCode | Codewords):
        return source
    if isinstance(source, Content):
        return parse_code(source)
    name = catalogue_name(source)
    return named_code(name) if name else parse_code(code_content(source))


def stabilizer_code(source: CodeSource | Content | StabilizerCode) -> StabilizerCode:
    code = read_code(source)
    if isinstance(code, Codewords):
        raise InputError(f"the codewords of {code.name} do not span a stabilizer code")
    return code


def is_known_code(code: StabilizerCode) -> bool:
    """Whether the catalogue, or the family of square patches, has these very stabilizers under this name."""
    if isinstance(code, GridCode):
        return 2 <= code.distance <= limits.DISTANCE and code == patch_code(code.distance)
    name = catalogue_name(code.name)
    known = named_code(name) if name else None
    return known is not None and known.n == code.n and not any(map(known.syndrome, code.stabilizer_masks))
