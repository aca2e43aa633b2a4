"""Scans over rates and schemes, kept in sinter's CSV format."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any, cast

from ..codes.catalogue import CodeSource
from ..errors import InputError, warn
from ..machine.hardware import DeviceSource, noisy_hardware
from ..protocols.table import DEFAULT_PROTOCOL, protocol_class
from ..schedule.schedule import Schedule
from ..schedule.stored import MATCHING, TABLE
from ..support.files import PathLike, locked
from ..support.progress import tracked
from .batches import Tally, collect, workers_for
from .experiments import HAS_ITS_OWN, Experiment, summary
from .results import ScanPoint
from .scan_file import Batch, append, read_scan_file, resume

_DECODER_NAMES = {TABLE: "lookup", MATCHING: "pymatching-correlated"}  # in sinter's column


def scan(
    rates: Mapping[str, Sequence[float]],
    shots: int,
    path: PathLike,
    schedules: Iterable[Schedule | PathLike] = (),
    *,
    codes: Sequence[CodeSource] = (),
    protocols: Sequence[str] = (),
    distances: Sequence[int] = (),
    errors: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    dask: str | None = None,
    device: DeviceSource | None = None,
) -> list[ScanPoint]:
    """Sample every combination of some rates into a CSV file. What the file already has is not redone.

    With no schedules it measures one row's sweep in each scheme, and always the bare qubit.

    Args:
        rates: For each name of a rate, its values.
        shots: How many runs to sample at each point.
        path: The file, in sinter's format, or `-` for standard output. Only one scan at a time may use a file.
        schedules: Schedules, or their paths.
        codes: Codes to try with the default protocol.
        protocols: Protocols to try with their default code.
        distances: Distances to try with each of those protocols that has one.
        errors: Stop early, at the end of the batch that reaches this many failures.
        seed: Makes the result repeatable, with any number of workers.
        workers: How many processes sample. The default is one for each core.
        dask: The address of a Dask scheduler to sample on.
        device: A device to take the noise from. The rates that are scanned take the place of its own.

    Returns:
        Each point: its `code`, `protocol` and rates, with `shots`, `errors`, `rate` and `interval`.

    Examples:
        >>> from mbqc_lattice import noise
        >>> points = noise.scan({"storage": [0.05, 0.3]}, 4000, "scan.csv", seed=1, workers=1)
        >>> [point['code'] for point in points]
        ['five-qubit', 'five-qubit', 'none', 'none']
    """
    subjects = [Experiment.of(schedule, None, None, None) for schedule in schedules]
    if subjects and (codes or protocols or distances):
        raise InputError(HAS_ITS_OWN)
    hardware = noisy_hardware(device, dict.fromkeys(rates, 0))
    subjects = [subject.on(hardware) for subject in subjects or _one_row_each(codes, protocols, distances)]
    grid = [dict(zip(rates, values, strict=True)) for values in product(*rates.values())]
    unique = (subject.at(point) for subject in subjects for point in grid)
    experiments = {experiment.identity: experiment for experiment in unique}
    for subject in subjects:
        subject.at({name: max(values, default=0) for name, values in rates.items()}).warn_of_idle_rates()

    def record(experiment: Experiment, tally: Tally) -> None:
        decoder = _DECODER_NAMES[experiment.schedule.decoder]
        append(path, Batch(experiment.identity, experiment.metadata, tally, decoder))

    points = []
    # Two scans with one seed would draw the same shots, and the file would count them twice.
    with locked(path), workers_for(workers, dask) as pool:
        done = resume(path, {identity: experiment.metadata for identity, experiment in experiments.items()}).totals()
        for identity, experiment in tracked(experiments.items(), len(experiments), "scanning", "point"):
            before = done[identity][1] if identity in done else Tally()
            tally = collect(experiment, before, shots, errors, seed, pool, partial(record, experiment))
            points.append(_point(experiment.metadata, tally))
    return points


def _one_row_each(codes: Sequence[CodeSource], protocols: Sequence[str], distances: Sequence[int]) -> list[Experiment]:
    subjects = [Experiment.of(None, None, code, None) for code in codes]
    names = [*protocols] or [DEFAULT_PROTOCOL] * (bool(distances) or not codes)
    # If no protocol takes the distances, they go to one that says so.
    sized = [name for name in names if protocol_class(name).takes_distance] or names
    for name in names:
        sizes = distances if distances and name in sized else [None]
        subjects += (Experiment.of(None, None, None, name, distance) for distance in sizes)
    return [*subjects, Experiment.of(None, None, "none", None)]


def _point(metadata: dict[str, Any], tally: Tally) -> ScanPoint:
    return cast(ScanPoint, {**metadata, **summary(tally)})


def read_scan(path: PathLike) -> list[ScanPoint]:
    """Read the file that a scan wrote.

    Args:
        path: The file.

    Returns:
        Its points, as `scan` returns them.

    Examples:
        >>> from mbqc_lattice import noise
        >>> points = noise.scan({"storage": [0.05, 0.3]}, 4000, "scan.csv", seed=1, workers=1)
        >>> noise.read_scan("scan.csv") == points
        True
    """
    found = read_scan_file(path).totals().values()
    ours = [(data, tally) for data, tally in found if isinstance(data, dict) and {"code", "protocol"} <= set(data)]
    if len(ours) < len(found):
        warn(InputError(f"{len(found) - len(ours)} points name no code and protocol, and are left out", str(path)))
    if len({json.dumps(data, sort_keys=True) for data, _ in ours}) < len(ours):
        warn(InputError("different schedules share a label here; scanning them again labels them apart", str(path)))
    return [_point(data, tally) for data, tally in ours]
