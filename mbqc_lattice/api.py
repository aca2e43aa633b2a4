"""The public functions. Each imports what it needs when called, so that importing the package is quick."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import InputError, located
from .support.files import PathLike, atomic_write
from .support.garbage import collector_paused

if TYPE_CHECKING:
    from .frontends.patterns.commands import Pattern
    from .machine.noise import NoiseSpec
    from .schedule.schedule import Schedule
    from .verification.report import Report


def compile(
    source: Any,
    code: PathLike | Sequence[str] | None = None,
    protocol: str | None = None,
    device: PathLike | Mapping[str, Any] | None = None,
    *,
    optimize: bool = True,
    max_tracks: int | None = None,
) -> Schedule:
    """Compile a program to a lattice schedule.

    `source` is a path, or a Qiskit, graphix, stim or networkx object. `code` is a name ("five-qubit"
    by default), a file or a list of stabilizers. `protocol` defaults to "wheel". `device` is a file or its JSON value.
    Without `optimize`, the program's two-qubit gates are not rewritten and its rows keep their
    order. `max_tracks` limits the channel's width, at a cost in pulses.
    Raises `InputError` for input that cannot be used.
    """
    from .compiler import compile_program
    from .frontends.dispatch import read_program
    from .machine.device import read_device
    from .protocols.wheel.codes import scheme_for

    scheme = scheme_for("five-qubit" if code is None else code, protocol or "wheel")
    with collector_paused():
        program, lattice = read_program(source), None if device is None else read_device(device)
        with located(_file_name(device)):
            return compile_program(program, scheme, lattice, optimize, max_tracks)


def load(path: PathLike) -> Schedule:
    """Read a schedule that `Schedule.save` wrote."""
    from .schedule.schedule_file import load_schedule

    return load_schedule(path)


def verify(schedule: Schedule | PathLike, against: Any = None) -> Report:
    """Prove that a schedule's layers carry out its source program, or the program `against`.

    The report is true only if everything was proved; printing it says what, and how.
    """
    from .frontends.dispatch import read_program
    from .verification.report import verify_schedule

    loaded = _schedule(schedule)
    program = None if against is None else read_program(against)
    with located(_file_name(schedule)), collector_paused():
        return verify_schedule(loaded, program)


def run(schedule: Schedule | PathLike, shots: int, seed: int | None = None, noise: NoiseSpec = None) -> dict[str, int]:
    """Sample a schedule's layers. Returns counts by bit string, with classical bit 0 rightmost.

    `noise` is text such as "storage=0.01,circuit=1e-4", or a dictionary of the same.
    Raises `CheckError` if the layers do not carry out one definite program.
    """
    import numpy as np

    from .machine.noise import parse_noise
    from .simulation.noisy_run import sample_noisy
    from .simulation.sampling import check_seed, check_shots, sample_schedule

    check_shots(shots)
    check_seed(seed)
    rates, random = parse_noise(noise), np.random.default_rng(seed)
    with located(_file_name(schedule)):
        loaded = _schedule(schedule)
        return sample_noisy(loaded, rates, shots, random) if rates else sample_schedule(loaded, shots, random)


def export(schedule: Schedule | PathLike, path: PathLike, noise: NoiseSpec = None) -> None:
    """Write a schedule as a stim circuit, as layers for a controller (`.jsonl`) or as a pattern (`.mbqc`).

    `noise` is as for `run`.
    """
    from .exports.controller import controller_lines
    from .exports.stim_circuit import stim_lines
    from .frontends.patterns.text_format import pattern_lines
    from .machine.noise import parse_noise

    rates, loaded, suffix = parse_noise(noise), _schedule(schedule), Path(path).suffix.lower()
    writers = {".jsonl": controller_lines, ".mbqc": lambda found: pattern_lines(_logical_pattern(found))}
    if suffix in writers and noise:
        raise InputError("noise can only be written into a stim circuit")
    with located(_file_name(schedule)), atomic_write(path) as stream:
        for line in writers[suffix](loaded) if suffix in writers else stim_lines(loaded, rates):
            stream.write(line + "\n")


def draw(
    subject: Any,
    path: PathLike | None = None,
    *,
    ax: Any = None,
    view: str | None = None,
    sweep: int | str | range | None = None,
    rows: int | str | range | None = None,
    layers: int | str | range | None = None,
    complement: Sequence[Any] = (),
) -> Any:
    """Draw a schedule, a graph, or a layout or device file. Returns the matplotlib figure.

    With `path` it is saved as PNG, SVG or PDF; `.html` gives a page that plays a schedule, and returns None.
    With `ax` it is drawn there. `view` is "sweep" (the default) or "program". `sweep`, `rows` and `layers`
    choose a part. `complement` is a vertex or an edge's two ends, to show a graph before and after.
    """
    from .drawing.pictures import Options, draw_picture

    return draw_picture(subject, path, ax, Options(view, sweep, rows, layers, complement))[0]


def to_pattern(schedule: Schedule | PathLike) -> Any:
    """The logical program of a schedule's layers, as a graphix `Pattern` with no inputs.

    Its outputs are the unmeasured qubits, then those that the final measurements would read, by classical bit.
    """
    from .frontends.graphix_objects import to_graphix_pattern

    with located(_file_name(schedule)):
        return to_graphix_pattern(_logical_pattern(_schedule(schedule)))


def _logical_pattern(schedule: Schedule) -> Pattern:
    from .exports.pattern import to_commands
    from .verification.extract import extract

    return to_commands(extract(schedule).program)


def _file_name(value: object) -> str | None:
    return os.fspath(value) if isinstance(value, str | os.PathLike) else None


def _schedule(schedule: Schedule | PathLike) -> Schedule:
    from .schedule.schedule import Schedule

    if isinstance(schedule, Schedule):
        return schedule
    if _file_name(schedule) is None:
        raise InputError(f"expected a Schedule or the path of one, not a {type(schedule).__name__}")
    return load(schedule)
