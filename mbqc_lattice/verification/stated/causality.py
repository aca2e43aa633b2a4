"""Checks that no basis needs a detector from its own future.

A sweep's horizon is the last sweep whose detectors go into decoding it. Its bits and frames are known only after that.
"""

from __future__ import annotations

from collections.abc import Iterable

from ...errors import CheckError
from ...machine.layers import Site
from ...program.classical import Parity, needed_variables
from ...schedule.stored import StoredSchedule, StoredSweep
from ...schedule.tile import Tile
from .parts import Part


class Causality:
    def __init__(self, schedule: StoredSchedule) -> None:
        self._schedule = schedule
        self._distance = schedule.code_distance or 0
        self._measured_in: dict[int, int] = {}  # by variable
        # By row: the last sweep whose decoding by itself does not give the row's frame.
        self._tied_to: dict[int, int] = {}

    def add(self, index: int, sweep: StoredSweep, parts: Iterable[Part]) -> None:
        last, horizon_of = len(self._schedule.sweeps) - 1, self._schedule.horizon_of
        if not max(index, horizon_of(index - 1) if index else 0) <= horizon_of(index) <= last:
            raise CheckError("the horizon lies before this sweep, or before that of an earlier one")
        for row, _, when in sweep.flips:
            self._tied_to[row] = max(self._tied_to.get(row, -1), self._latest(when))
        placements = sweep.placements.tolist()
        for branch in sweep.tile_choices:
            placement = branch.tiles[0][0] if branch.tiles else 0
            self._require_decoded(self._latest(branch.when), index, tuple(placements[placement][1:3]))
        tiles = self._schedule.tiles
        turned = [placement for placement in placements for _ in range(tiles[placement[0]].angles)]
        for slot, _, when in sweep.switches:
            self._require_decoded(self._latest(when), index, tuple(turned[slot][1:3]))
        for number, x, y, row in turned:
            if not tiles[number].enters:
                self._require_decoded(self._tied_to.get(row, -1), index, (x, y))
                _require_earlier_detectors(tiles[number], (x, y))
        for part in parts:
            self._tied_to |= dict.fromkeys(part.rows if len(part.sweep.placements) > 1 else (), index)
        self._measured_in |= {measure.variable: index for measure in sweep.measures}

    def _latest(self, parity: Parity) -> int:
        """The last sweep that measures something which the parity needs."""
        products, latest = self._schedule.interface.products, -1
        for variable in needed_variables(parity, products, lambda _: False):
            if variable not in products and variable not in self._measured_in:
                raise CheckError(f"variable {variable} is needed before a sweep has measured it")
            latest = max(latest, self._measured_in.get(variable, -1))
        return latest

    def _require_decoded(self, source: int, now: int, site: Site) -> None:
        if source < 0:
            return
        horizon, sweeps = self._schedule.horizon_of(source), self._schedule.sweeps
        if horizon >= now:
            cause = f"a basis uses a later detector: it needs sweep {source}, which is decoded after sweep {horizon}"
            raise CheckError(cause, site=site)
        rounds = sum(map(self._schedule.rounds_in, sweeps[source + 1 : horizon + 1]))
        if rounds < self._distance:
            cause = (
                f"a basis needs sweep {source}, for which the decoder waits {rounds} rounds and not {self._distance}"
            )
            raise CheckError(cause, site=site)


def _require_earlier_detectors(tile: Tile, site: Site) -> None:
    """The sign of a row's angle is decoded from that row's own detectors."""
    layer = tile.angled_sites[0].layer
    if any(box.layers[-1] + later >= layer for box, offsets in tile.detectors for _, _, later in offsets):
        raise CheckError(
            "a basis uses a later detector: one of its own row is not complete yet", layer=layer, site=site
        )
