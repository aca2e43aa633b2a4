"""A schedule's layers as plain Python values, for people and their scripts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..machine.layers import ACTIONS, PULSES
from .expand import Expander
from .stored import StoredSchedule
from .sweep import NO_SIGNAL, SweepLayer

_MOST_SITES_PRINTED = 12


class SiteOperation(NamedTuple):
    """What one layer does to one site.

    Attributes:
        site: Its column and its line, (x, y).
        action: Its name in the schedule format, such as `PLUS`, `H`, `MX` or `MXY`.
        angle: In half turns (1 is π), or None if the action has no angle. Earlier outcomes decide its sign.

    Examples:
        >>> print(mbqc_lattice.SiteOperation((3, 0), "MXY", 0.25))
        MXY(0.25) at (3, 0)
    """

    site: tuple[int, int]
    action: str
    angle: float | None

    def __str__(self) -> str:
        return f"{_action_text(self)} at {self.site}"


@dataclass(frozen=True, repr=False)
class ScheduleLayer:
    """One layer of a schedule: operations that happen at the same time.

    Attributes:
        sweep: The sweep that it belongs to, counted from 0.
        index: Its number within that sweep, as `verify` and the pictures give it.
        kind: `prepare`, `local`, `measure`, `horizontal-pulse` or `vertical-pulse`.
        operations: One for each site that it acts on. A pulse has none, since it takes no targets.

    Examples:
        >>> first, *rest = mbqc_lattice.compile("examples/ghz.qasm", code="none").layers()
        >>> first
        <sweep 0, layer 0, prepare: ... PLUS>
        >>> print(first)
        sweep 0, layer 0, prepare
          PLUS at (0, 0) ...
    """

    sweep: int
    index: int
    kind: str
    operations: tuple[SiteOperation, ...]

    @property
    def _title(self) -> str:
        return f"sweep {self.sweep}, layer {self.index}, {self.kind}"

    def __repr__(self) -> str:
        counts = Counter(operation.action for operation in self.operations)
        listed = ", ".join(f"{count} {action}" for action, count in counts.items())
        return f"<{self._title}: {listed}>" if listed else f"<{self._title}>"

    def __str__(self) -> str:
        if self.kind in PULSES:
            return f"{self._title}: CZ on every adjacent pair along that axis"
        sites_by_action: dict[str, list[tuple[int, int]]] = {}
        for operation in self.operations:
            sites_by_action.setdefault(_action_text(operation), []).append(operation.site)
        lines = [self._title]
        for action, sites in sites_by_action.items():
            left_out = len(sites) - _MOST_SITES_PRINTED
            listed = " ".join(map(str, sites[:_MOST_SITES_PRINTED]))
            lines.append(f"  {action} at {listed}" + (f" and {left_out:,} more" if left_out > 0 else ""))
        return "\n".join(lines)


def _action_text(operation: SiteOperation) -> str:
    return operation.action if operation.angle is None else f"{operation.action}({operation.angle:.6g})"


def listed_layers(schedule: StoredSchedule) -> Iterator[ScheduleLayer]:
    for sweep in Expander(schedule):
        for layer in sweep.layers:
            yield ScheduleLayer(sweep.index, layer.index, layer.kind, tuple(_operations(layer, schedule.width)))


def _operations(layer: SweepLayer, width: int) -> Iterator[SiteOperation]:
    columns = (layer.sites, layer.actions, layer.signs, layer.angles)
    for site, action, sign, angle in zip(*(column.tolist() for column in columns), strict=True):
        yield SiteOperation((site % width, site // width), ACTIONS[action], None if sign == NO_SIGNAL else angle)
