"""The logical program that the sweeps are proved to carry out, as it is written down."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ..errors import CheckError
from ..program.classical import Parity
from ..program.model import MEASURE, Program, Recorder
from ..program.storage import unmeasured_variable
from ..schedule.stored import StoredSchedule
from ..support.arrays import Ints, ints


@dataclass(frozen=True, eq=False)
class Extraction:
    program: Program  # its wires are rows
    origins: Ints  # per instruction: sweep, layer, site, and whether it is an angle's rotation
    flows: int
    bonds: int
    blocks_read: int
    detectors: int = 0
    # By each variable of a gate on patches that has an angle: the instructions that it became.
    angled: Mapping[int, range] = field(default_factory=dict, kw_only=True)


class Transcript(Recorder):
    """Instructions, each with the place in the schedule that it comes from."""

    def __init__(self, schedule: StoredSchedule) -> None:
        super().__init__()
        self._schedule = schedule
        self._origins: list[int] = []
        self._measured: set[int] = set()

    def mark(self, sweep: int, layer: int, site: int, is_angle: bool = False) -> None:
        """Say where the instructions since the last mark came from."""
        self._origins += (sweep, layer, site, is_angle) * (len(self) - len(self._origins) // 4)

    def measure(self, row: int, variable: int) -> None:
        if variable in self._measured or variable in self._schedule.interface.products:
            raise CheckError(f"variable {variable} is set twice")
        self._measured.add(variable)
        self.add(MEASURE, row, variable)

    def require_known(self, parity: Parity) -> None:
        variable = unmeasured_variable(parity, self._schedule.interface, self._measured)
        if variable is not None:
            raise CheckError(f"variable {variable} is needed before a sweep has measured it")

    def finish(self, stored_rows: Collection[int], *counts: int) -> Extraction:
        interface, source = self._schedule.interface, self._schedule.source
        for bit in interface.bits:
            self.require_known(bit)
        if stray := set(stored_rows) ^ (set(interface.outputs) - {None}):
            raise CheckError(f"the outputs and the rows stored at the end differ in row {stray.pop()}")
        program = self.program(interface, source.name, source.qubit_names)
        return Extraction(program, ints(self._origins).reshape(-1, 4), *counts)
