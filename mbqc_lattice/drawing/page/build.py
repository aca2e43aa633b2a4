"""Writes the page. Each sweep is compressed on its own, so the browser only unpacks what it shows."""

from __future__ import annotations

import base64
import html
import json
import zlib
from importlib.resources import files
from itertools import islice
from string import Template
from typing import Any

import numpy as np

from ...errors import CheckError
from ...exports.controller_sweep import SweepWriter
from ...machine.layers import ACTIONS
from ...schedule.schedule import Schedule
from ...schedule.sweep import NO_SIGNAL
from ...support.arrays import Ints, ints
from ...support.files import PathLike, atomic_write
from ...support.progress import tracked
from ...verification.extract import states_its_logic
from ..chart import angle_text, entry_caption, program_columns, row_names, step_columns, with_rows_held
from ..floor_plan import floor_plan
from ..row_boxes import row_boxes
from ..scene import ROLES, SweepScene, sweep_scenes
from ..selection import Choice, chosen, described

_DEFAULT_MEASUREMENTS = 8_000_000
_SCRIPTS = ("viewport", "gestures", "marks", "names", "tooltip", "lattice", "program", "player")


def write_page(schedule: Schedule, path: PathLike, sweep: Choice, rows: Choice) -> str:
    """Returns what part of the schedule the page holds. `rows` only sets where the view starts."""
    count = len(schedule.sweeps)
    sweeps = chosen(sweep, count, "sweep") or _default_sweeps(schedule)
    shown = chosen(rows, schedule.interface.wires, "row")
    boxes = row_boxes(schedule)
    try:
        columns, problem = program_columns(schedule), ""
    except CheckError as error:
        columns, problem = step_columns(schedule), f"This schedule is not valid: {error}"
    packed, layer_counts = [], []
    for scene in tracked(sweep_scenes(schedule, sweeps), len(sweeps), "drawing"):
        value = _sweep_value(scene, schedule)
        packed.append(base64.b64encode(zlib.compress(json.dumps(value, separators=(",", ":")).encode())).decode())
        layer_counts.append(max(1, len(scene.layers)))
    data = {
        "summary": f"{_sweeps_text(sweeps, count)}; {schedule.scheme_text()}",
        "problem": problem,
        "width": schedule.width,
        "height": schedule.height,
        "dead": schedule.dead_sites.tolist(),
        "focus": [box for row, box in boxes.items() if shown and row in shown],
        "rowBoxes": list(boxes.items()),
        "hasFloor": states_its_logic(schedule),
        "actions": ACTIONS,
        "roles": ROLES,
        "rowNames": row_names(schedule),
        "entryCaption": entry_caption(schedule),
        "firstSweep": sweeps.start,
        "layerCounts": layer_counts,
        "columns": [
            {"steps": column.steps, "links": column.links, "held": sorted(held)}
            for column, held in islice(with_rows_held(columns), sweeps.start, sweeps.stop)
        ],
        "sweeps": packed,
    }
    folder = files(__package__)
    page = Template(folder.joinpath("page.html").read_text("utf-8")).substitute(
        title=html.escape(schedule.source.name),
        style=folder.joinpath("page.css").read_text("utf-8"),
        script="\n".join(folder.joinpath(f"{name}.js").read_text("utf-8") for name in _SCRIPTS),
        # No text of the user's can close the element that holds it.
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
    )
    with atomic_write(path) as stream:
        stream.write(page.encode("utf-8", "replace").decode())
    return described(sweeps, count, "sweep")


def _sweeps_text(sweeps: range, count: int) -> str:
    """Sweeps are numbered from 0, so "sweep 1 of 5" would pass for the first."""
    if len(sweeps) == count:
        return f"{count:,} sweeps, numbered from 0" if count > 1 else "one sweep"
    part = f"sweep {sweeps[0]}" if len(sweeps) == 1 else f"sweeps {sweeps[0]} to {sweeps[-1]}"
    return f"only {part} (the schedule has sweeps 0 to {count - 1})"


def _default_sweeps(schedule: Schedule) -> range:
    per_tile = ints([tile.measurements for tile in schedule.tiles])
    totals = np.cumsum([per_tile[sweep.placements[:, 0]].sum() for sweep in schedule.sweeps])
    return range(max(1, int(totals.searchsorted(_DEFAULT_MEASUREMENTS, "right"))))


def _steps_between(sites: Ints) -> list[int]:
    """Differences compress far better than the sites themselves."""
    return np.diff(sites, prepend=0).tolist()


def _sweep_value(scene: SweepScene, schedule: Schedule) -> dict[str, Any]:
    writer, layers = SweepWriter(scene.sweep, schedule), []
    for part in scene.layers:
        layer, angles = part.layer, {}
        for index in np.flatnonzero(layer.signs != NO_SIGNAL).tolist():
            site = int(layer.sites[index])
            text = angle_text(float(layer.angles[index]))
            if site in layer.switches:
                text += f", or {angle_text(layer.switches[site][1])} on a condition"
            angles[site] = {"angle": text, "sign": writer.terms(int(layer.signs[index]))}
        layers.append(
            {
                "index": layer.index,
                "kind": layer.kind,
                **({"repeats": True} if layer.index < scene.sweep.repeated_layers else {}),
                "sites": _steps_between(layer.sites),
                "actions": layer.actions.tolist(),
                "roles": part.roles.tolist(),
                "bonds": _steps_between(part.bonds[0]),
                "angles": angles,
            }
        )
    blocks = [*scene.stored.items(), *((step.row, step.writes) for step in scene.sweep.steps)]
    stored = [site for block in scene.stored.values() for site in block]
    plan = floor_plan(schedule, scene.sweep.index)._asdict() if scene.carries_checks else None
    return {"stored": stored, "blocks": blocks, "layers": layers, "plan": plan}
