"""Whatever takes a schedule also takes a `Lattice`, or a `.lattice` file."""

from __future__ import annotations

import os
import re
from typing import Any

from ..errors import InputError, located
from ..machine.hardware import Hardware
from ..schedule import layout
from ..schedule.file_reader import parse_schedule
from ..schedule.schedule import Schedule
from ..support.files import TextFile, read_nonempty_text
from ..support.formats import LAYERS, Content, is_lattice_text
from ..support.garbage import collector_paused
from ..support.objects import is_a


def open_schedule(source: Any) -> Schedule:
    opened = open_schedule_or_layout(source)
    if not isinstance(opened, Schedule):
        raise InputError("this is a layout, and not a schedule: give it to `compile --code`", os.fspath(source), 1)
    return opened


def open_schedule_or_layout(source: Any) -> Schedule | layout.Layout:
    if isinstance(source, Schedule):
        return source
    if is_a(source, "mbqc_lattice", "Lattice"):
        schedule: Schedule = source.schedule()
        return schedule
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a Schedule, a Lattice or the path of one, not a {type(source).__name__}")
    with collector_paused():
        file = read_nonempty_text(source)
        if re.search(rf'"format"\s*:\s*"{layout.FORMAT}"', file.text):
            return layout.parse_layout(file)
        return schedule_of_text(file, Hardware()) if is_lattice_text(file) else parse_schedule(file)


def schedule_of_text(file: TextFile, hardware: Hardware) -> Schedule:
    from .scheduling import schedule_of
    from .text import read_script

    with located(file.name, 1):
        return schedule_of(read_script(file, hardware))


def written_by_hand(source: Any, hardware: Hardware) -> Schedule | None:
    """None unless it is a `Lattice`, or the content of a `.lattice` file."""
    if isinstance(source, Content):
        return schedule_of_text(source.file, hardware) if source.subject == LAYERS else None
    if not is_a(source, "mbqc_lattice", "Lattice"):
        return None
    if hardware != Hardware():
        raise InputError("a Lattice gets its device when it is made")
    return open_schedule(source)


def program_if_by_hand(source: Any) -> Any:
    schedule = written_by_hand(source, Hardware())
    return source if schedule is None else schedule.source
