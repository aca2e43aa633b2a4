"""One line of a verification report, and the error that makes a line `undecided`."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import ROUND_CEILING, Context

from ..errors import CheckError
from ..machine.layers import Site


class UndecidedError(CheckError):
    """The schedule may well be right, but it does something that the verifier has no proof for."""

    def __init__(self, cause: str, site: Site | None = None) -> None:
        super().__init__(f"{cause}, which is not decided here", site=site)


@dataclass(frozen=True)
class Check:
    """`status` is `proved`, `failed` or `undecided`. A failure says where, as far as that is known."""

    name: str
    status: str
    claim: str
    method: str
    sweep: int | None = None
    layer: int | None = None
    site: Site | None = None

    def __str__(self) -> str:
        claim = CheckError(self.claim, self.sweep, self.layer, self.site)
        return f"{self.status:<9} {self.name}: {claim}\n{'':<9} method: {self.method}"


def rounded_up(bound: float) -> str:
    """To three digits. A bound that was rounded down would no longer be one."""
    return f"{float(Context(3, ROUND_CEILING).create_decimal(repr(float(bound)))):.3g}"
