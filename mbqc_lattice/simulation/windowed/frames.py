"""Carries the logical errors that decoding leaves through a schedule's own measurements and corrections."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from ...program.logical_frame import LogicalFrame
from ...program.model import Interface
from ...schedule.control import FrameFlip
from ...schedule.stored import NO_ROW, StoredSchedule, StoredSweep
from ...schedule.tile import Tile
from ...support import cliffords
from ...support.shots import Shots


class StatedFrame(LogicalFrame):
    """Its wires are rows, helpers included."""

    def __init__(self, interface: Interface, spare_shot: int, angled: Mapping[int, range]) -> None:
        super().__init__(interface, spare_shot)
        self._angled = angled

    def flip(self, flips: Iterable[FrameFlip]) -> None:
        for row, pauli, when in flips:
            self._apply(pauli, row, self._flipped(when))

    def add_fault(self, pauli: str, row: int, shots: Shots) -> None:
        self._apply(pauli, row, shots)

    def sweep(
        self,
        schedule: StoredSchedule,
        sweep: StoredSweep,
        taken: Mapping[int, Shots],
        wrong_results: Mapping[int, Shots],
        reversed_angles: Mapping[int, Shots],
    ) -> None:
        """`taken` has the shots in which each row's choice is taken. Faults on the rows are added afterwards."""
        tiles = {row: schedule.tiles[tile] for tile, _, _, row in sweep.placements.tolist() if row != NO_ROW}
        for row, tile in tiles.items():
            if tile.enters:
                self._enter(row, tile)
        self.flip(sweep.flips)
        choices = {
            row: (pauli, branch.when) for branch in sweep.ifs for _, other in branch.products for row, pauli in other
        }
        turned = [row for row, tile in tiles.items() if tile.angles]
        conditions = {turned[slot]: when for slot, _, when in sweep.switches}
        for variable, _, paulis in sweep.measures:
            flipped, (row, _) = wrong_results.get(variable, 0), paulis[0]
            for member, pauli in paulis:
                flipped ^= self._crossing(member, pauli)
            if choice := choices.get(row):
                flipped ^= taken[row] & (self._crossing(row, paulis[0][1]) ^ self._crossing(row, choice[0]))
                # The wrong readout of a magic state gives the inverse of its gate.
                self._signs |= dict.fromkeys(self._angled.get(variable, ()), self._flipped(choice[1]))
            elif row in turned:
                self._signs |= dict.fromkeys(self._angled[variable], self.x[row] ^ reversed_angles.get(row, 0))
                if row in conditions:
                    self._conditions[self._angled[variable][-1]] = self._flipped(conditions[row])
            self._variables[variable] = flipped

    def _enter(self, row: int, tile: Tile) -> None:
        self.x[row] = self.z[row] = 0
        if row < self._interface.wires and not tile.angles:
            # This extra shot follows the state's own stabilizer, an error that changes nothing.
            self._apply("IXYZ"[cliffords.tableaus()[tile.start or "I"].z_output(0)[0]], row, 1 << self._spare_shot)
            self._spare_shot += 1

    def _crossing(self, row: int, pauli: str) -> Shots:
        """The shots in which the row's error anticommutes with this Pauli."""
        return self.x[row] * (pauli != "X") ^ self.z[row] * (pauli != "Z")
