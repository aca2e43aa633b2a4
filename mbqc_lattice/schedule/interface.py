"""What a row holds between two sweeps: its sites, their code, and the bits of its Pauli frame.

A tile declares one interface that it takes and one that it gives. That is a claim, which the verifier checks.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from itertools import starmap
from typing import Any

from ..codes.grid_code import GridCode
from ..codes.stabilizer import UNENCODED, StabilizerCode
from ..machine.layers import Site

Factors = tuple[tuple[int, str], ...]  # qubits, each with a Pauli


def frame_names(side: str, sites: int) -> list[str]:
    """The signals of the `in` or `out` frame of a block: an X for each site, and then a Z for each."""
    return [f"{side}_{pauli}{index}" for pauli in "xz" for index in range(sites)]


@dataclass(frozen=True, eq=False)
class RowInterface:
    """A block: the frame has an X and a Z for each site, and with it applied every check is +1."""

    code: StabilizerCode
    sites: tuple[Site, ...]

    carries_checks = False

    @property
    def check_sites(self) -> tuple[Site, ...]:
        """The first bits of the frame are the values of the checks that these sites name."""
        return ()

    @property
    def frame_size(self) -> int:
        return 2 * len(self.sites)

    @property
    def is_nowhere(self) -> bool:
        return self.carries_checks and not self.sites

    def frame_names(self, side: str) -> list[str]:
        return frame_names(side, len(self.sites))

    @property
    def frame_paulis(self) -> tuple[Factors, ...]:
        """For each later bit of the frame: the operator that gives the true state, if that bit is 1."""
        return _single_paulis(len(self.sites))

    def moved(self, move: Callable[[int, int], Site]) -> RowInterface:
        return RowInterface(self.code, tuple(starmap(move, self.sites)))


class CarriedInterface(RowInterface):
    """The frame has the last value of each check, for the next sweep to compare with, and a logical X and Z."""

    carries_checks = True

    @property
    def check_sites(self) -> tuple[Site, ...]:
        return self.code.check_sites if isinstance(self.code, GridCode) else ()

    @property
    def frame_size(self) -> int:
        return len(self.check_sites) + 2

    def frame_names(self, side: str) -> list[str]:
        return [*(f"{side}_check{index}" for index in range(len(self.check_sites))), f"{side}_x", f"{side}_z"]

    @property
    def frame_paulis(self) -> tuple[Factors, ...]:
        return tuple(operator.factors for operator in self.code.operators[-2:])

    def moved(self, move: Callable[[int, int], Site]) -> RowInterface:
        raise NotImplementedError("a code that is drawn on the lattice moves with its tile's placement")


# A row that enters on no site of its own still has a logical frame, which flips can reach.
NOWHERE = CarriedInterface(UNENCODED, ())


def block_row(code: StabilizerCode, reads: Iterable[Site], writes: Iterable[Site], enters: bool) -> dict[str, Any]:
    """The fields of a tile that moves a row from block to block. One that enters is |+> on the site that it reads."""
    reads, writes = tuple(reads), tuple(writes)
    return {
        "takes": RowInterface(UNENCODED if enters else code, reads) if reads else None,
        "gives": RowInterface(code, writes) if writes else None,
        "start": "H" if enters else None,
    }


def carried_row(code: GridCode, start: str | None = None, leaves: bool = False) -> dict[str, Any]:
    """The fields of a tile whose row stays where its code is drawn. With a `start`, the row is new."""
    return {"takes": NOWHERE if start else carried(code), "gives": None if leaves else carried(code), "start": start}


@cache
def carried(code: GridCode) -> RowInterface:
    return CarriedInterface(code, code.data_sites)


@cache
def _single_paulis(qubits: int) -> tuple[Factors, ...]:
    return tuple(((qubit, pauli),) for pauli in "XZ" for qubit in range(qubits))
