"""Finds or makes the layouts of a code for the wheel protocol."""

from __future__ import annotations

import warnings
from functools import cache, lru_cache
from typing import NamedTuple

from ...by_hand.layouts import completed, fault_of
from ...codes.catalogue import CodeSource, catalogue_name, code_content, stabilizer_code
from ...codes.decoding import correctable_errors
from ...codes.stabilizer import UNENCODED, StabilizerCode
from ...errors import InputError, InputWarning, located
from ...schedule.layout import Layout, parse_layout
from ...support import limits
from ...support.files import layout_path, read_text
from ...support.formats import SAVED
from .tiles import wheel_gadget

# With no code, a "block" is one qubit beside its hub. Only sweeps of rotations need it.
_ONE_QUBIT = Layout(UNENCODED, ((0, 1),), ("H",), 2, 1, ((0, 0), (1, 0)), {}, ())


class Layouts(NamedTuple):
    """One code's layouts, each for its purpose. They may all be the same one."""

    usual: Layout  # has the fewest faults
    compact: Layout  # uses the fewest sites, which helps among dead ones
    quick: Layout  # has no crossings, if we know of one that has none


def layouts_for(source: CodeSource) -> Layouts:
    """A catalogue code has its layouts ready, a layout file brings its own, and any other code gets a search."""
    name = catalogue_name(source)
    if name == "none":
        return Layouts(_ONE_QUBIT, _ONE_QUBIT, _ONE_QUBIT)
    if name:
        layouts = Layouts(*(_catalogue_layout(name, suffix) for suffix in ("", "-compact", "-no-crossings")))
    else:
        layout = _own_layout(source)
        layouts = Layouts(layout, layout, layout)
    code = layouts.usual.code
    if (corrected := len(correctable_errors(code))) < 3 * code.n:
        cause = f"it corrects only {corrected} of its {3 * code.n} single-qubit errors"
        warnings.warn(InputWarning(f"the code {code.name} cannot correct every error: {cause}"), stacklevel=2)
    return layouts


def _own_layout(source: CodeSource) -> Layout:
    content = code_content(source)
    with located(content.file.name, 1):
        is_saved = content.subject == SAVED
        layout = completed(parse_layout(content.file)) if is_saved else make_layout(stabilizer_code(content))
        try:
            wheel_gadget(layout)  # refuses a layout that does not work
        except InputError as refusal:
            raise InputError(f"{refusal.cause}: {fault_of(layout)}") from None
    return layout


@cache
def _catalogue_layout(name: str, suffix: str) -> Layout:
    path = layout_path(f"{name}{suffix}.json")
    return _catalogue_layout(name, "") if suffix and not path.exists() else parse_layout(read_text(path))


@lru_cache(maxsize=32)
def make_layout(code: StabilizerCode, seed: int = 0, effort: float = 1.0, crossings: bool = True) -> Layout:
    """Search for a layout. The same arguments always give the same one."""
    from ...routing.synthesis import synthesize

    if code.k != 1:
        raise InputError(f"a row stores one logical qubit, but this code has k = {code.k}")
    limits.check_limit(code.n, limits.BLOCK_SITES, "qubits in a code block")
    return synthesize(code, seed, effort, crossings)
