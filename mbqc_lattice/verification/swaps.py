"""Replaces three CZs that swap two rows by a change of names, after checking that they do."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby

from ..program.classical import TRUE
from ..program.gates import Gate
from ..program.model import CZ, GATE, ZZ, Instruction, Program, Recorder
from ..program.pairs import SWAP, as_two_gates, pair_matrix
from ..support.arrays import Ints
from .miter import TOLERANCE


@dataclass
class _Swap:
    upper: int
    instructions: list[Instruction] = field(default_factory=list)
    links: int = 0

    def gates_after_swapping(self) -> list[Gate] | None:
        """A and B, if the matrix is (A ⊗ B)·SWAP."""
        return as_two_gates(pair_matrix(self.instructions, self.upper) @ SWAP, TOLERANCE)


def _in_swap_order(
    program: Program, sweeps: list[int], starts: set[tuple[int, int]], open_swaps: Mapping[int, _Swap]
) -> Iterator[tuple[int, Instruction]]:
    """A sweep's CZs commute. Those that go on with a swap come first, and those that start one come last."""

    def turn(numbered: tuple[int, Instruction]) -> int:
        index, (_, row, other, _, _) = numbered
        upper = min(row, other)
        if upper in open_swaps and open_swaps[upper].upper == upper:
            return 0
        return 2 if (sweeps[index], upper) in starts else 1

    for (_, is_cz), run in groupby(enumerate(program), lambda one: (sweeps[one[0]], one[1][0] == CZ)):
        yield from sorted(run, key=turn if is_cz else None)


def without_swaps(
    program: Program, origins: Ints, hints: Iterable[tuple[int, int]], rows_in_all: int
) -> tuple[Program, Ints]:
    """The same program, with each wire named by the row that it starts in. A false hint changes nothing.

    Wires after the rows, such as the references of open inputs, take part in no swap.
    """
    starts = set(hints)
    if not starts:
        return program, origins
    recorder, kept = Recorder(), []
    names = list(range(program.interface.wires))
    open_swaps: dict[int, _Swap] = {}
    sweeps = origins[:, 0].tolist()
    for index, (kind, row, other, gate, when) in _in_swap_order(program, sweeps, starts, open_swaps):
        rows = sorted((row, other)) if kind in (CZ, ZZ) else [row]
        swap = open_swaps.get(rows[0]) or open_swaps.get(rows[-1])
        if swap is None and kind == CZ and rows[1] == rows[0] + 1 < rows_in_all and (sweeps[index], rows[0]) in starts:
            swap = open_swaps[rows[0]] = open_swaps[rows[0] + 1] = _Swap(rows[0])
        if swap is None:
            recorder.add(kind, names[row], names[other] if kind in (CZ, ZZ) else other, gate, when)
            kept.append(index)
        elif kind == GATE and when == TRUE:
            swap.instructions.append((kind, row, other, gate, when))
        elif kind != CZ or rows != [swap.upper, swap.upper + 1]:
            return program, origins
        else:
            swap.instructions.append((kind, row, other, gate, when))
            swap.links += 1
            if swap.links == 3:
                closing = swap.gates_after_swapping()
                if closing is None:
                    return program, origins
                names[row], names[other] = names[other], names[row]
                for end, last_gate in zip(rows, closing, strict=True):
                    recorder.add(GATE, names[end], 0, last_gate)
                    kept.append(index)
                    del open_swaps[end]
    if open_swaps:
        return program, origins
    outputs = tuple(None if row is None else names[row] for row in program.interface.outputs)
    return recorder.program(replace(program.interface, outputs=outputs)), origins[kept]
