"""Where the nodes of a pattern that is compiled as written end up."""

from __future__ import annotations

from typing import NamedTuple

from .classical import Parity


class NodePlace(NamedTuple):
    name: str
    row: int
    sweep: int | None  # in which it is measured; None for an output
    outcome: Parity | None = None  # as the pattern means it, if the node is read out and not teleported
