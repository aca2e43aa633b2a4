"""The exports, by the extension of the file. Each is a module here, whose function `lines` gives the text."""

from __future__ import annotations

import re
from importlib import import_module
from typing import NamedTuple

from ..errors import InputError
from ..machine.noise import Noise
from ..schedule.schedule import Schedule
from ..support.files import PathLike, atomic_write, unpacked_name
from ..support.formats import format_of_extension
from ..support.garbage import collector_paused


class Export(NamedTuple):
    module: str
    options: tuple[str, ...] = ()  # what `lines` takes besides the schedule


BITS = "bits"
OBSERVABLES = (BITS, "deterministic")

EXPORTS = {
    ".stim": Export("stim_circuit", ("noise", "observables")),
    ".jsonl": Export("controller", ("noise",)),
    ".qasm": Export("qiskit_circuit"),
    ".qasm3": Export("qiskit_circuit"),
    ".mbqc": Export("pattern"),
    ".pattern": Export("pattern"),
    ".lattice": Export("lattice_text"),
}
# Any other name gets a stim circuit, unless it promises something else: one of these, or a format that we read.
_OTHER_FORMATS = re.compile(r"\.(json|csv|png|svg|pdf|html?|jpe?g|py|ipynb|quil|ll|dem|xml|toml|tex|zip|xlsx?)")


def write_export(schedule: Schedule, path: PathLike, noise: Noise, observables: str) -> None:
    suffix = unpacked_name(path).suffix.lower()
    if suffix not in EXPORTS and (_OTHER_FORMATS.fullmatch(suffix) or format_of_extension(suffix)):
        formats = ", ".join(EXPORTS) + ", each of which may be followed by .gz"
        raise InputError(f"a schedule cannot be exported as {suffix}; the formats are {formats}", str(path))
    export = EXPORTS.get(suffix, EXPORTS[".stim"])
    if noise and "noise" not in export.options:
        raise InputError("noise can only be written into a stim circuit, or into a controller's matching graphs")
    if observables != BITS and "observables" not in export.options:
        raise InputError("observables can only be written into a stim circuit")
    options = {"noise": noise, "observables": observables}
    lines = import_module(f".{export.module}", __package__).lines
    with collector_paused(), atomic_write(path) as stream:
        for line in lines(schedule, **{name: options[name] for name in export.options}):
            stream.writelines((line, "\n"))
