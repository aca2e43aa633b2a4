"""A schedule written out for a controller: one JSON value per sweep, with no tiles left in it."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..machine.layers import ACTIONS
from ..program.storage import interface_to_json, parity_to_json
from ..schedule.expand import expander_of
from ..schedule.file_writer import code_to_json, flips_to_json, version_of
from ..schedule.grid_expand import PatchSweep
from ..schedule.schedule import Schedule
from ..schedule.sweep import NO_SIGNAL, ONE, RowStep, Sweep, SweepLayer
from ..schedule.tile_file import bit_string
from ..support.arrays import grouped, ints
from ..support.progress import tracked


def lines(schedule: Schedule) -> Iterator[str]:
    yield json.dumps(
        {
            "format": "mbqc-lattice-layers",
            "version": version_of(schedule),
            "width": schedule.width,
            "height": schedule.height,
            "code": code_to_json(schedule.code),
            "logic": interface_to_json(schedule.interface),
            "final_flips": flips_to_json(schedule.final_flips),
        }
    )
    for sweep in tracked(expander_of(schedule), len(schedule.sweeps), "exporting"):
        yield json.dumps(writer_of(sweep, schedule).to_json())


def writer_of(sweep: Sweep, schedule: Schedule) -> SweepWriter:
    if isinstance(sweep, PatchSweep) and schedule.patch_code:
        return PatchSweepWriter(sweep, schedule.width, len(schedule.patch_code.check_sites))
    return SweepWriter(sweep, schedule.width)


class SweepWriter:
    """Names every leaf signal by what it is, and writes each dependency as a list of leaves."""

    def __init__(self, sweep: Sweep, width: int) -> None:
        self._sweep = sweep
        self._width = width
        names: dict[int, Any] = {ONE: "one"}
        for signal, layer, site in zip(*(part.tolist() for part in sweep.measurements()), strict=True):
            names[signal] = ["outcome", layer, *self._place(site)]
        wanted = [sign for layer in sweep.layers for sign in layer.signs[layer.signs != NO_SIGNAL].tolist()]
        signals = np.unique(ints([*wanted, *(signal for signal, _ in sweep.checks), *self._row_signals(names)]))
        owners, leaves = sweep.signals.leaves(signals, signals)
        self._terms = dict(grouped(owners, [names[leaf] for leaf in leaves.tolist()]))

    def _row_signals(self, names: dict[int, Any]) -> list[int]:
        """Names the leaves that the rows bring, and returns the signals that they need."""
        wanted: list[int] = []
        for step in self._sweep.steps:
            for bit, (kind, site) in enumerate((k, s) for k in ("frame_x", "frame_z") for s in step.reads):
                names[step.frame_in + bit] = [kind, *self._place(site)]
            wanted += (step.result, *range(step.frame_out, step.frame_out + 2 * len(step.writes)))
            if step.decoder:
                wanted += step.decoder.syndrome
                names |= {signal: ["decoded", step.row, bit] for bit, signal in enumerate(step.decoder.outputs)}
        return wanted

    def terms(self, signal: int) -> list[Any]:
        return self._terms.get(signal, [])

    def _place(self, site: int) -> list[int]:
        return [site % self._width, site // self._width]

    def to_json(self) -> dict[str, Any]:
        sweep = self._sweep
        checks = [self.terms(signal) for signal, _ in sweep.checks]
        return {
            "sweep": sweep.index,
            "flips": flips_to_json(sweep.flips),
            "layers": [self._layer(layer) for layer in sweep.layers],
            "rows": [self._row(step) for step in sweep.steps],
        } | ({"repeat_until": sweep.repeat_until, "checks": checks} if checks else {})

    def _layer(self, layer: SweepLayer) -> dict[str, Any]:
        operations = []
        columns = (layer.sites, layer.actions, layer.signs, layer.angles)
        for site, action, sign, angle in zip(*(column.tolist() for column in columns), strict=True):
            operation = {"site": self._place(site), "action": ACTIONS[action]}
            if sign != NO_SIGNAL:
                operation |= {"angle": angle, "sign": self.terms(sign)}
            if site in layer.switches:
                when, other = layer.switches[site]
                operation["switch"] = {"when": parity_to_json(when), "angle": other}
            operations.append(operation)
        return {"layer": layer.index, "kind": layer.kind, "operations": operations}

    def _row(self, step: RowStep) -> dict[str, Any]:
        n = len(step.writes)
        row: dict[str, Any] = {
            "row": step.row,
            "enters": step.enters,
            "reads": [self._place(site) for site in step.reads],
            "writes": [self._place(site) for site in step.writes],
            "frame_x": [self.terms(step.frame_out + qubit) for qubit in range(n)],
            "frame_z": [self.terms(step.frame_out + n + qubit) for qubit in range(n)],
        }
        if step.decoder:
            syndrome, outputs, table = step.decoder
            row["syndrome"] = [self.terms(signal) for signal in syndrome]
            row["decoder"] = {bit_string(key, len(syndrome)): bit_string(out, len(outputs)) for key, out in table}
        if step.variable is not None:
            row |= {"variable": step.variable, "result": self.terms(step.result)}
        return row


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
        return super().to_json() | {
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
