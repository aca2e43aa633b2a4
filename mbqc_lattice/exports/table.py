"""The exports, by the extension of the file. Each is a module here, whose function `lines` gives the text."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..machine.noise import NoiseSpec, parse_noise
from ..schedule.schedule import Schedule
from ..support.files import PathLike, atomic_write


class Export(NamedTuple):
    module: str
    takes_noise: bool = False  # whether `lines` has the noise as a second argument


EXPORTS = {
    ".stim": Export("stim_circuit", takes_noise=True),
    ".jsonl": Export("controller"),
    ".mbqc": Export("pattern"),
}


def write_export(schedule: Schedule, path: PathLike, noise: NoiseSpec) -> None:
    rates, export = parse_noise(noise), EXPORTS.get(Path(path).suffix.lower(), EXPORTS[".stim"])
    if noise and not export.takes_noise:
        raise InputError("noise can only be written into a stim circuit")
    lines = import_module(f".{export.module}", __package__).lines
    with atomic_write(path) as stream:
        for line in lines(schedule, rates) if export.takes_noise else lines(schedule):
            stream.write(line + "\n")
