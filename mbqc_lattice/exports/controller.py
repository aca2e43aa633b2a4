"""A schedule written out for a controller: one JSON value per sweep, with no tiles left in it."""

from __future__ import annotations

import json
from collections.abc import Iterator

from ..program.storage import interface_to_json
from ..schedule.expand import Expander
from ..schedule.file_writer import code_to_json, flips_to_json, version_of
from ..schedule.schedule import Schedule
from ..support.progress import tracked
from .controller_patches import patch_sweeps
from .controller_sweep import SweepWriter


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
    sweeps = (
        patch_sweeps(schedule, schedule.patch_code)
        if schedule.patch_code
        else (SweepWriter(sweep, schedule.width).to_json() for sweep in Expander(schedule))
    )
    yield from map(json.dumps, tracked(sweeps, len(schedule.sweeps), "exporting"))
