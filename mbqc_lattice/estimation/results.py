"""What `estimate` returns, and how it is printed."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, TypedDict

from ..machine.timing import seconds_text


class Scheme(TypedDict):
    protocol: str
    code: str
    objective: str | None  # for wheel
    distance: int | None  # for surface
    sites: int
    seconds: float | None
    failure: float | None  # None if the noise cannot be simulated for this scheme
    range: list[float] | None  # the least and the most that `failure` may truly be
    method: str
    fits: bool
    pulses: int
    measurement_rounds: int


def range_of(scheme: Scheme) -> tuple[float, float]:
    """With no figure, the chance of failure could be anything."""
    low, high = scheme["range"] or (0.0, 1.0)
    return low, high


def meets(scheme: Scheme, target: float) -> bool:
    """Only if all of its range does."""
    return range_of(scheme)[1] <= target


def label_of(scheme: Scheme) -> str:
    if scheme["code"] == "none":
        return "no code"
    detail = scheme["objective"] and f"fewest {'rounds' if scheme['objective'] == 'time' else 'faults'}"
    detail = f"distance {scheme['distance']}" if scheme["distance"] else detail
    return f"{scheme['protocol']}, {detail}" if detail else scheme["protocol"]


def chance_text(chance: float | None) -> str:
    if chance is None:
        return "-"
    if chance >= 0.995:
        return "over 99%"
    return f"{100 * chance:.2g}%" if chance >= 1e-3 or not chance else f"{chance:.1e}"


def range_text(scheme: Scheme) -> str:
    if scheme["range"] is None:
        return "-"
    low, high = map(chance_text, scheme["range"])
    return low if low == high else f"{low} to {high}"


class Estimates(dict[str, Any]):
    """The schemes for one program, as a dictionary with these keys. Printing it gives a table.

    Attributes:
        schemes: Each has `protocol`, `code`, `objective`, `distance`, `sites`, `seconds`, `failure`, `range`, `method`,
            `fits`, `pulses` and `measurement_rounds`. `range` is the least and the most that `failure` may truly be.
        best: One of the schemes, or None if none will do.
        advice: Sentences that say why, or what limits the one that comes nearest.
        program: The program's name.
        noise: The noise that was used, in words.
        target: The chance of failure that was asked for, or None. A scheme meets it only if all of its range does.

    Examples:
        >>> found = mbqc_lattice.estimate("examples/ghz.qasm", noise="storage=0.01", target=0.01)
        >>> found["best"]["code"], found["best"]["method"]
        ('five-qubit', 'sampled')
    """

    def __str__(self) -> str:
        return "\n".join((f"{self['program']}, with {self['noise']}", *self._table(), *self["advice"]))

    def _table(self) -> Iterator[str]:
        schemes: list[Scheme] = self["schemes"]
        lines = [("scheme", "sites", "rounds", "time", "failure", "range", "method")]
        for scheme in schemes:
            time = "-" if scheme["seconds"] is None else seconds_text(scheme["seconds"])
            remark = "  <- best" if scheme is self["best"] else "" if scheme["fits"] else "  (does not fit)"
            figures = (
                f"{scheme['sites']:,}",
                f"{scheme['measurement_rounds']:,}",
                time,
                chance_text(scheme["failure"]),
                range_text(scheme),
            )
            lines.append((label_of(scheme), *figures, scheme["method"] + remark))
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        for name, *cells, method in lines:
            yield "  ".join(("", name.ljust(widths[0]), *map(str.rjust, cells, widths[1:]), method))
