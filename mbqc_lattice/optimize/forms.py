"""The forms of a program that are worth compiling."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..program.model import CZ, ZZ, Program
from ..program.rewrites import Rewrite, rewritten
from ..support.notes import note
from .approximation import approximate_rotations, open_links
from .blocks import flatten_pairs, resynthesize_pairs
from .clifford_start import as_graph_state
from .links import fold_rotations
from .phase_polynomials import commuting_controlled_gates
from .rotations import merge_rotations, split_gates
from .splitting import PRICES_OF_Z, split_into_rotations

# Each form is planned in full, so in a long program a rewrite must touch a fair share of the links to be tried.
_MANY_LINKS, _LEAST_SHARE = 2000, 0.2
_LINKS_OF_A_LONG_START = 32  # so many Clifford links in a chain would take as many sweeps
_MOST_MERGING_PASSES = 4


class Form(NamedTuple):
    program: Program
    rounds: tuple[tuple[Rewrite, ...], ...] = ()  # what leads here from the source

    @property
    def fixed_part(self) -> Program:
        """What may be rewritten whatever the parameters' values."""
        return self.program.with_formulas_hidden()

    @property
    def moves_qubits(self) -> bool:
        return any(rewrite.swap for rewrites in self.rounds for rewrite in rewrites)

    def after(self, rewrites: Sequence[Rewrite]) -> Form:
        return Form(rewritten(self.program, rewrites), (*self.rounds, tuple(rewrites))) if rewrites else self

    def with_fewer_rotations(self) -> Form:
        form = self.after(split_gates(self.fixed_part))
        for _ in range(_MOST_MERGING_PASSES):
            if not (merges := merge_rotations(form.fixed_part)):
                break
            form = form.after(merges)
        return form

    def splits(self) -> Iterator[Form]:
        """The ways to split its gates into rotations."""
        program = self.fixed_part
        first, second = (split_into_rotations(program, price) for price in PRICES_OF_Z)
        return map(self.after, [first] if first == second else [first, second])

    def approximated(self, tolerance: float) -> Form:
        form = self.after(split_gates(self.fixed_part))
        form = form.after(open_links(form.fixed_part))
        return form.after(approximate_rotations(form.fixed_part, tolerance))


def forms_of(source: Program, angled_links: bool, tries_all: bool = True) -> list[Form]:
    """Folding rotations never costs a sweep, so every form has it, if links can have angles. The other rewrites
    may or may not win.
    """
    forms: list[Form] = []
    links = np.isin(source.table[:, 0], (CZ, ZZ)).sum()
    fewest_links = _LEAST_SHARE * links if links > _MANY_LINKS and not tries_all else 0
    if fewest_links:
        note(
            f"Rewrites that touch few links were not tried, since the program has over {_MANY_LINKS:,};"
            " --rotation-layers 3 tries them."
        )
    start = as_graph_state(source, min(fewest_links, _LINKS_OF_A_LONG_START))
    for form in [Form(source), *([Form(source).after(start)] if start else [])]:
        folded = form.after(fold_rotations(form.program) if angled_links else ())
        keeping, renaming = resynthesize_pairs(folded.fixed_part, fewest_links)
        choices = [(), *([keeping] if keeping else []), *([renaming] if any(r.swap for r in renaming) else [])]
        forms += map(folded.after, choices)
    return forms


def forms_for_rotations(source: Program, forms: Sequence[Form]) -> Iterator[Form]:
    """The forms of `source` with their gates split, and more of them in which fewer rotations anticommute."""
    extended = list(forms)
    if commuting := commuting_controlled_gates(source.with_formulas_hidden()):
        start = Form(source).after(commuting)
        extended += (Form(form.program, start.rounds + form.rounds) for form in forms_of(start.program, True))
    if flattening := flatten_pairs(extended[-1].fixed_part):
        extended.append(extended[-1].after(flattening))
    for form in extended:
        yield from form.splits()
