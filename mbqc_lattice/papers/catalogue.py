"""The papers, by name."""

from __future__ import annotations

from importlib import import_module

from ..errors import InputError
from .claim import Claim

PAPERS = {
    "joo-feder": "joo_feder",
    "majumdar": "majumdar",
    "yamaguchi": "yamaguchi",
    "myers": "myers",
    "knill": "knill",
}


def claims(paper: str | None = None) -> list[Claim]:
    """Recompute one paper's claims, or all papers'."""
    if paper is not None and paper not in PAPERS:
        raise InputError(f'there is no paper "{paper}"; the papers are {", ".join(PAPERS)}')
    return [
        Claim(name, claim, printed, computed, bool(holds))
        for name in ([paper] if paper else PAPERS)
        for claim, printed, computed, holds in import_module(f".{PAPERS[name]}", __package__).findings()
    ]
