"""One sweep for a controller, with every dependency written as a list of outcomes and frame bits."""

from __future__ import annotations

from functools import lru_cache
from itertools import repeat
from typing import Any

import numpy as np

from ..machine.layers import ACTIONS
from ..program.storage import parity_to_json
from ..schedule.stored import StoredSchedule
from ..schedule.sweep import NO_SIGNAL, ONE, RowStep, Sweep, SweepLayer
from ..schedule.tile_file import bit_string
from ..support.arrays import Ints, grouped, ints


@lru_cache(maxsize=64)
def _table_in_bits(table: tuple[tuple[int, int], ...], inputs: int, outputs: int) -> dict[str, str]:
    return {bit_string(key, inputs): bit_string(entry, outputs) for key, entry in table}


class SweepWriter:
    """Names every leaf signal by what it is, and writes each dependency as a list of leaves."""

    def __init__(self, sweep: Sweep, schedule: StoredSchedule) -> None:
        self._sweep, self._codes = sweep, schedule.codes
        self._width = width = schedule.width
        outcomes, layers, sites = sweep.measurements()
        labels = zip(repeat("outcome"), layers.tolist(), (sites % width).tolist(), (sites // width).tolist())
        names: dict[int, Any] = {ONE: "one", **dict(zip(outcomes.tolist(), labels, strict=True))}
        wanted = [*sweep.signs, *sweep.detectors.signals.tolist(), *(measure.signal for measure in sweep.measures)]
        signals = np.unique(ints([*wanted, *(signal for signal, _ in sweep.checks), *self._row_signals(names)]))
        owners, leaves = sweep.signals.leaves(signals, signals)
        self._terms = dict(grouped(owners, list(map(names.__getitem__, leaves.tolist()))))

    def _row_signals(self, names: dict[int, Any]) -> list[int]:
        """Names the leaves that the rows bring, and returns the signals that they need."""
        wanted: list[int] = []
        for step in self._sweep.steps:
            if step.takes and step.takes.carries_checks:
                frame = [["check", step.row, check] for check in range(len(step.takes.check_sites))]
                frame += (["logical_x", step.row], ["logical_z", step.row])
            else:
                frame = [[kind, *self._place(site)] for kind in ("frame_x", "frame_z") for site in step.reads]
            names |= enumerate(frame, step.frame_in)
            wanted += step.bits_out
            if step.decoder:
                wanted += step.decoder.syndrome
                names |= {signal: ["decoded", step.row, bit] for bit, signal in enumerate(step.decoder.outputs)}
        return wanted

    def terms(self, signal: int) -> list[Any]:
        return self._terms.get(signal, [])

    def _place(self, site: int) -> list[int]:
        return [site % self._width, site // self._width]

    def to_json(self) -> dict[str, Any]:
        """The keys of a piece."""
        sweep = self._sweep
        piece: dict[str, Any] = {
            "layers": list(map(self._layer, sweep.layers)),
            "rows": list(map(self._row, sweep.steps)),
        }
        piece["detectors"] = [
            {"site": self._place(site), "layer": layer, "terms": self.terms(signal)}
            for signal, site, layer in zip(*(column.tolist() for column in sweep.detectors), strict=True)
        ]
        piece["decoded"] = [
            {"variable": variable, "product": paulis, "terms": self.terms(signal)}
            for variable, signal, paulis in sweep.measures
        ]
        if sweep.checks:
            piece["checks"] = [self.terms(signal) for signal, _ in sweep.checks]
        return piece

    def _layer(self, layer: SweepLayer) -> dict[str, Any]:
        pairs = zip(self._places(layer.sites), layer.actions.tolist(), strict=True)
        operations = [{"site": place, "action": ACTIONS[action]} for place, action in pairs]
        for position in (layer.signs != NO_SIGNAL).nonzero()[0].tolist():
            operation, site = operations[position], layer.sites.item(position)
            operation |= {"angle": layer.angles.item(position), "sign": self.terms(layer.signs.item(position))}
            if site in layer.switches:
                when, other = layer.switches[site]
                operation["switch"] = {"when": parity_to_json(when), "angle": other}
        return {"layer": layer.index, "kind": layer.kind, "operations": operations}

    def _places(self, sites: Ints) -> list[Any]:
        return np.array(np.divmod(sites, self._width)[::-1]).T.tolist()

    def _row(self, step: RowStep) -> dict[str, Any]:
        row: dict[str, Any] = {"row": step.row, "enters": step.enters}
        frame, carries = list(map(self.terms, step.bits_out)), [side.carries_checks for side in step.tile.interfaces]
        if any(carries):
            row["corner"] = self._place(step.origin)
        has_blocks = not (carries and all(carries))
        if has_blocks:
            row |= {"reads": list(map(self._place, step.reads)), "writes": list(map(self._place, step.writes))}
            if step.readout:
                row |= {"variable": step.readout.variable, "result": self.terms(step.readout.signal)}
        if step.gives and step.gives.carries_checks:
            row |= {"checks": frame[:-2], "logical_x": frame[-2], "logical_z": frame[-1]}
        elif has_blocks:
            row |= {"frame_x": frame[: len(step.writes)], "frame_z": frame[len(step.writes) :]}
        if step.gives and len(self._codes) > 1:
            row["code"] = self._codes.index(step.gives.code)
        if step.decoder:
            syndrome, outputs, table = step.decoder
            row["syndrome"] = [self.terms(signal) for signal in syndrome]
            row["decoder"] = _table_in_bits(table, len(syndrome), len(outputs))
        return row
