"""What the compiler asks of every protocol."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar

from ..codes.catalogue import CodeSource, catalogue_name
from ..errors import InputError
from ..frontends.patterns.written import StandardPattern
from ..machine.device import Room
from ..planning.goal import Goal
from ..planning.variant import Variant
from ..schedule.schedule import Schedule


@dataclass(frozen=True)
class Encoding:
    """How the user wants qubits stored. None leaves the choice to the protocol."""

    code: CodeSource | None = None
    distance: int | None = None

    def require_five_qubit_code(self, protocol: str) -> None:
        if self.code is not None and catalogue_name(self.code) != "five-qubit":
            raise InputError(f"the {protocol} protocol is built on --code five-qubit; other codes need wheel")


class Protocol(ABC):
    """A way to carry out programs on the lattice."""

    # Whether a ZZ rotation by any angle costs no more than a CZ. The optimiser then looks for such rotations.
    has_angled_links: ClassVar[bool] = False
    takes_distance: ClassVar[bool] = False
    # Whether a rotation that is not a Clifford gate costs far more than one that is. The optimiser then merges them.
    pays_for_rotations: ClassVar[bool] = False
    # Whether it has sweeps of Pauli rotations, which carry the Clifford gates with them.
    carries_cliffords: ClassVar[bool] = False
    counts_faults: ClassVar[bool] = False  # whether it has a choice of schedules for the least failure
    uses_the_plane: ClassVar[bool] = False  # whether it routes graphs in two dimensions, and so wants a choice of them

    @abstractmethod
    def __init__(self, encoding: Encoding) -> None:
        """Raises `InputError` for an encoding that the protocol cannot use."""

    @abstractmethod
    def compile(self, variants: Sequence[Variant], room: Room) -> Schedule:
        """The best schedule for any of the variants. The first is the one closest to the user's program."""

    def compile_for(
        self, goal: Goal, variants: Sequence[Variant], split: Iterable[Variant] | None, room: Room
    ) -> Schedule:
        """Like `compile`, with a goal. If sweeps of rotations may be taken, `split` has the forms for them."""
        return self.compile(variants, room)

    def compile_as_written(self, pattern: StandardPattern, room: Room) -> Schedule:
        """With one measurement for each of the pattern's nodes."""
        raise InputError("this protocol merges or moves a pattern's measurements: --as-written is for wheel")

    def for_any_distance(self, variants: Sequence[Variant]) -> Callable[[int, Room], Schedule]:
        """Like `compile`, for several distances. A protocol may plan only once for them all."""
        return lambda distance, room: type(self)(Encoding(distance=distance)).compile(variants, room)

    @abstractmethod
    def one_row(self) -> Schedule:
        """One qubit enters in the first sweep, and is then kept with no gate. `noise` measures the keeping."""
