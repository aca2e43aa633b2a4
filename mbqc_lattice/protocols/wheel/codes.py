"""Finds or makes the gadget of the wheel protocol for a code."""

from __future__ import annotations

import warnings
from functools import cache, lru_cache

from ...codes.catalogue import CodeSource, catalogue_name, code_text, is_numpy_file, stabilizer_code
from ...codes.decoding import correctable_errors
from ...codes.stabilizer import StabilizerCode
from ...errors import InputError, InputWarning, located
from ...routing.gadget import Gadget
from ...schedule.layout import Layout, parse_layout
from ...support import limits
from ...support.files import layout_path, read_text
from ...support.formats import detect_format
from .tiles import wheel_gadget
from .unencoded import unencoded_gadget


def gadget_for(source: CodeSource) -> Gadget:
    """A catalogue code has its layout ready, a layout file brings its own, and any other code gets a search."""
    name = catalogue_name(source)
    if is_numpy_file(source):
        with located(str(source)):
            gadget = wheel_gadget(make_layout(stabilizer_code(source)))
    elif name is None:
        file = code_text(source)
        with located(file.name, 1):
            is_layout = detect_format(file) == "json" and '"format"' in file.text
            gadget = wheel_gadget(parse_layout(file) if is_layout else make_layout(stabilizer_code(file)))
    else:
        gadget = _catalogue_gadget(name)
    code, corrected = gadget.code, len(correctable_errors(gadget.code))
    if corrected < 3 * code.n and name != "none":
        cause = f"it corrects only {corrected} of its {3 * code.n} single-qubit errors"
        warnings.warn(InputWarning(f"the code {code.name} cannot correct every error: {cause}"), stacklevel=2)
    return gadget


@cache
def _catalogue_gadget(name: str) -> Gadget:
    return unencoded_gadget() if name == "none" else wheel_gadget(parse_layout(read_text(layout_path(f"{name}.json"))))


@lru_cache(maxsize=32)
def make_layout(code: StabilizerCode, seed: int = 0, effort: float = 1.0) -> Layout:
    """Search for a layout. The same arguments always give the same one."""
    from ...routing.synthesis import synthesize

    if code.k != 1:
        raise InputError(f"a row stores one logical qubit, but this code has k = {code.k}")
    limits.check_limit(code.n, limits.BLOCK_SITES, "qubits in a code block")
    return synthesize(code, seed, effort)
