"""`Plan`: a program cut into sweeps, with no lattice in it yet."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from ..program.classical import TRUE, Parity
from ..program.model import Interface
from ..program.nodes import NodePlace
from ..support.arrays import Floats, Ints, ints

# A row ENTERs as |+>, MOVEs to its other block, or is READ in Z.
ENTER, MOVE, READ = range(3)
LEFT, RIGHT = range(2)

# Offered a sweep, two rows and whether their link has an angle: takes the link, or says that there is no room.
Admit = Callable[[int, int, int, bool], bool]


class Step(NamedTuple):
    """What a row does in a sweep, before the links."""

    sweep: int
    row: int
    kind: int
    side: int  # the block that it leaves; a row that enters goes to the other one
    angles: tuple[float, ...]
    variable: int = 0  # what a READ sets
    switch: tuple[Parity, tuple[float, ...]] | None = None  # a condition, and the angles to use instead


class PlannedLink(NamedTuple):
    sweep: int
    upper: int
    lower: int
    angle: float  # of a ZZ rotation; NaN for a CZ
    when: Parity


class Flip(NamedTuple):
    """A logical Pauli that goes into a row's frame before a sweep, if a condition holds."""

    sweep: int
    row: int
    pauli: str
    when: Parity


class Steps(NamedTuple):
    """Every `Step` of a plan, in order of sweep and then of row. Each array has a line for each."""

    sweeps: Ints
    rows: Ints
    kinds: Ints
    sides: Ints
    variables: Ints
    angles: Floats
    switches: dict[int, tuple[Parity, tuple[float, ...]]]  # by line


class Links(NamedTuple):
    """Every `PlannedLink` of a plan, in order of sweep."""

    sweeps: Ints
    uppers: Ints
    lowers: Ints
    angles: Floats
    conditions: dict[int, Parity]  # by line, for those that have one


@dataclass(frozen=True, eq=False)
class Plan:
    """It is held in arrays, because a long program has many thousands of steps."""

    interface: Interface  # its wires are rows
    sweep_count: int
    steps: Steps
    links: Links
    flips: tuple[Flip, ...]
    final_flips: tuple[tuple[int, str, Parity], ...]
    swaps: tuple[tuple[int, int], ...] = ()  # a sweep and an upper row, where three CZs start that swap two rows
    nodes: tuple[NodePlace, ...] = ()  # of a pattern that is kept as written

    @classmethod
    def of(
        cls,
        interface: Interface,
        steps: Sequence[Step] | Steps,
        links: Sequence[PlannedLink] | Links,
        flips: Iterable[Flip],
        final_flips: Iterable[tuple[int, str, Parity]],
        swaps: tuple[tuple[int, int], ...] = (),
        nodes: Iterable[tuple[str, int, int]] = (),
    ) -> Plan:
        """The steps and links may be in any order. A sweep in which every row holds is left out."""
        steps = steps if isinstance(steps, Steps) else _steps_in_arrays(steps)
        links = links if isinstance(links, Links) else _links_in_arrays(links)
        is_busy = np.bincount(steps.sweeps) > 0
        numbers = is_busy.cumsum() - 1
        return cls(
            interface,
            int(is_busy.sum()),
            _reordered(steps._replace(sweeps=numbers[steps.sweeps]), np.lexsort((steps.rows, steps.sweeps))),
            _reordered(links._replace(sweeps=numbers[links.sweeps]), links.sweeps.argsort(kind="stable")),
            tuple(flip._replace(sweep=int(numbers[flip.sweep])) for flip in flips if is_busy[flip.sweep]),
            tuple(final_flips),
            tuple((int(numbers[sweep]), row) for sweep, row in swaps),
            tuple(NodePlace(name, row, int(numbers[sweep])) for name, row, sweep in nodes),
        )

    def by_sweep(self) -> Iterator[tuple[list[Flip], list[Step], list[tuple[int, int]]]]:
        """Each sweep's flips, its steps, and the two rows of each of its links."""
        parts: list[tuple[list, list, list]] = [([], [], []) for _ in range(self.sweep_count)]
        for flip in self.flips:
            parts[flip.sweep][0].append(flip)
        columns = zip(*(column.tolist() for column in self.steps[:6]), strict=True)
        for line, (sweep, row, kind, side, variable, angles) in enumerate(columns):
            parts[sweep][1].append(Step(sweep, row, kind, side, tuple(angles), variable, self.steps.switches.get(line)))
        for sweep, upper, lower in np.stack(self.links[:3], axis=1).tolist():
            parts[sweep][2].append((upper, lower))
        return iter(parts)

    def steps_of(self, sweeps: Ints, rows: Ints) -> Ints:
        """The line of each row's step in each of these sweeps."""
        wires = self.interface.wires
        return (self.steps.sweeps * wires + self.steps.rows).searchsorted(sweeps * wires + rows)


_Table = TypeVar("_Table", Steps, Links)


def _reordered(table: _Table, order: Ints) -> _Table:
    *arrays, by_line = cast(tuple[Any, ...], table)
    lines = order.argsort().tolist() if by_line else []
    return cast(Any, type(table))(*(array[order] for array in arrays), {lines[k]: v for k, v in by_line.items()})


def _steps_in_arrays(steps: Sequence[Step]) -> Steps:
    """A step with fewer angles than others gets zeros, which no tile takes."""
    count = max(len(step.angles) for step in steps)
    angles = np.array([(*step.angles, *[0.0] * count)[:count] for step in steps])
    sweeps, rows, kinds, sides, variables = ints([(*step[:4], step.variable) for step in steps]).T
    switches = {line: step.switch for line, step in enumerate(steps) if step.switch}
    return Steps(sweeps, rows, kinds, sides, variables, angles, switches)


def _links_in_arrays(links: Sequence[PlannedLink]) -> Links:
    sweeps, uppers, lowers = ints([link[:3] for link in links]).reshape(-1, 3).T
    conditions = {line: link.when for line, link in enumerate(links) if link.when != TRUE}
    return Links(sweeps, uppers, lowers, np.array([link.angle for link in links]), conditions)
