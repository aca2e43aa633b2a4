"""The sweeps of a surface-code schedule for a controller.

A patch with a choice or with checks is written apart from the rest, once for each thing that it may do.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..codes.patch import PatchCode
from ..program.storage import parity_to_json
from ..schedule.file_writer import flips_to_json
from ..schedule.grid_expand import PatchSweep, expanded
from ..schedule.stored import StoredSchedule, StoredSweep
from ..schedule.sweep import RowStep
from .controller_sweep import SweepWriter


def patch_sweeps(schedule: StoredSchedule, code: PatchCode) -> Iterator[dict[str, Any]]:
    for index, sweep in enumerate(schedule.sweeps):
        yield _sweep_to_json(schedule, code, index, sweep)


def _sweep_to_json(schedule: StoredSchedule, code: PatchCode, index: int, sweep: StoredSweep) -> dict[str, Any]:
    def written(version: StoredSweep, placements: Collection[int], busy: Collection[int] = ()) -> dict[str, Any]:
        part = expanded(schedule, _only(schedule, version, placements), index, busy)
        return PatchSweepWriter(part, schedule.width, len(code.check_sites)).to_json()

    tiles = sweep.placements[:, 0].tolist()
    checked = [] if sweep.retry_tile is None else [i for i, tile in enumerate(tiles) if tile != sweep.retry_tile]
    rest = set(range(len(tiles))).difference(checked, (choice.placement for choice in sweep.choices))
    taken = sweep.with_choices_taken()
    return {
        "sweep": index,
        "flips": flips_to_json(sweep.flips),
        "horizon": schedule.horizon_of(index),
        **written(sweep, rest, schedule.busy_layers(sweep)),
        "choices": [
            {"when": parity_to_json(when), "if_0": written(sweep, [placement]), "if_1": written(taken, [placement])}
            for placement, _, _, when in sweep.choices
        ],
        "injections": [
            {"attempt": written(sweep, [i]), "passed": written(sweep.after_passing(), [i])} for i in checked
        ],
    }


def _only(schedule: StoredSchedule, sweep: StoredSweep, placements: Collection[int]) -> StoredSweep:
    """These placements must share no signal with the others."""
    kept = np.isin(np.arange(len(sweep.placements)), list(placements))
    tiles = [schedule.tiles[tile] for tile in sweep.placements[:, 0].tolist()]
    ports = sweep.ports[kept.repeat([len(tile.ports) for tile in tiles])]
    slots = np.flatnonzero(kept.repeat([tile.angles for tile in tiles])).tolist()
    return replace(
        sweep,
        placements=sweep.placements[kept],
        ports=ports,
        angles=sweep.angles[slots],
        switches=tuple(
            switch._replace(slot=slots.index(switch.slot)) for switch in sweep.switches if switch.slot in slots
        ),
        measures=tuple(measure for measure in sweep.measures if measure.signal in ports),
    )


class PatchSweepWriter(SweepWriter):
    """For surface-code patches, whose rows carry the values of their checks and a logical frame."""

    _sweep: PatchSweep

    def __init__(self, sweep: PatchSweep, width: int, checks: int) -> None:
        self._checks = checks
        super().__init__(sweep, width)

    def _row_signals(self, names: dict[int, Any]) -> list[int]:
        sweep, checks = self._sweep, self._checks
        wanted = [*sweep.detectors.signals.tolist(), *(measure.signal for measure in sweep.measures)]
        for step in sweep.steps:
            frame = [
                *(["check", step.row, check] for check in range(checks)),
                ["logical_x", step.row],
                ["logical_z", step.row],
            ]
            names |= enumerate(frame, step.frame_in)
            wanted += range(step.frame_out, step.frame_out + len(frame))
        return wanted

    def to_json(self) -> dict[str, Any]:
        signals, sites, layers = (column.tolist() for column in self._sweep.detectors)
        checks = [self.terms(signal) for signal, _ in self._sweep.checks]
        return ({"checks": checks} if checks else {}) | {
            "layers": list(map(self._layer, self._sweep.layers)),
            "rows": list(map(self._row, self._sweep.steps)),
            "detectors": [
                {"site": self._place(site), "layer": layer, "terms": self.terms(signal)}
                for signal, site, layer in zip(signals, sites, layers, strict=True)
            ],
            "decoded": [
                {"variable": variable, "product": paulis, "terms": self.terms(signal)}
                for variable, signal, paulis in self._sweep.measures
            ],
        }

    def _row(self, step: RowStep) -> dict[str, Any]:
        row: dict[str, Any] = {"row": step.row, "enters": step.enters, "corner": self._place(step.site)}
        if step.writes:
            *checks, logical_x, logical_z = (self.terms(step.frame_out + bit) for bit in range(self._checks + 2))
            row |= {"checks": checks, "logical_x": logical_x, "logical_z": logical_z}
        return row
