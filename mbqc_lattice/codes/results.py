"""The keys of the dictionaries that `mbqc_lattice.codes` returns. docs/codes.md explains them."""

from __future__ import annotations

from typing import NotRequired, TypedDict


class Collision(TypedDict):
    syndrome: str
    errors: list[str]
    harmless: bool


class ErasuresOfSize(TypedDict):
    size: int
    correctable: int
    of: int
    sets: list[list[int]] | None  # None if all can be corrected


class Erasures(TypedDict):
    by_size: list[ErasuresOfSize]
    complete: bool


class CodeGraph(TypedDict):
    edges: list[list[int | str]]
    gates: dict[str, str]


class Analysis(TypedDict):
    """The optional keys are missing, and `stabilizers` is None, for codewords that span no stabilizer code."""

    name: str
    n: int
    k: float
    d: int | None
    d_bounds: list[int]
    witness: str | None
    stabilizers: list[str] | None
    d_x: NotRequired[int | None]
    d_z: NotRequired[int | None]
    d_x_bounds: NotRequired[list[int] | None]
    d_z_bounds: NotRequired[list[int] | None]
    logical_x: NotRequired[list[str]]
    logical_z: NotRequired[list[str]]
    css: NotRequired[bool]
    degenerate: NotRequired[bool | None]
    syndromes: NotRequired[dict[str, str]]
    collisions: NotRequired[list[Collision]]
    erasures: NotRequired[Erasures]
    graph: NotRequired[CodeGraph]
    encoder: NotRequired[str]


class CheckedClaim(TypedDict):
    claim: str
    holds: bool | None  # None if the code is too large to decide
    reason: str
