"""Scans over rates and schemes, kept in sinter's CSV format."""

from __future__ import annotations

import io
import math
import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import pairwise, product
from typing import Any, cast

from ..codes.catalogue import CodeSource
from ..errors import InputError
from ..machine.noise import NAMES
from ..schedule.schedule import Schedule
from ..support.files import PathLike, TextFile, append_line, atomic_write, read_text
from ..support.progress import tracked
from .batches import Tally, collect, workers_for
from .experiments import Experiment, summary
from .results import Crossing, ScanPoint

BARE = "no code"


def scan(
    rates: Mapping[str, Sequence[float]],
    shots: int,
    path: PathLike,
    schedules: Iterable[Schedule | PathLike] = (),
    *,
    codes: Sequence[CodeSource] = (),
    protocols: Sequence[str] = (),
    errors: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    dask: str | None = None,
) -> list[ScanPoint]:
    """Sample every combination of some rates into a CSV file. What the file already has is not redone.

    With no schedules it measures one row's sweep in each scheme, and always the bare qubit.

    Args:
        rates: For each name of a rate, its values.
        shots: How many runs to sample at each point.
        path: The file, in sinter's format.
        schedules: Schedules, or their paths.
        codes: Codes to try with the default protocol.
        protocols: Protocols to try with their default code.
        errors: Stop early, at the end of the batch that reaches this many failures.
        seed: Makes the result repeatable, with any number of workers.
        workers: How many processes sample. The default is one for each core.
        dask: The address of a Dask scheduler to sample on.

    Returns:
        Each point: its `code`, `protocol` and rates, with `shots`, `errors`, `rate` and `interval`.

    Example:
        >>> from mbqc_lattice import noise
        >>> points = noise.scan({"storage": [0.05, 0.3]}, 4000, "scan.csv", seed=1, workers=1)
        >>> [point['code'] for point in points]
        ['five-qubit', 'five-qubit', 'none', 'none']
    """
    import sinter

    subjects = [Experiment.of(schedule, None, None, None) for schedule in schedules]
    if subjects and (codes or protocols):
        raise InputError("a schedule has its own code and protocol: give those only when there is no schedule")
    if not subjects:
        schemes = [*((code, None) for code in codes), *((None, protocol) for protocol in protocols)]
        subjects = [Experiment.of(None, None, *s) for s in (*(schemes or [(None, None)]), ("none", None))]
    grid = [dict(zip(rates, values, strict=True)) for values in product(*rates.values())]
    unique = (subject.at(point) for subject in subjects for point in grid)
    experiments = {experiment.identity: experiment for experiment in unique}
    done = _resume(path)

    def record(experiment: Experiment, batch: Tally) -> None:
        identity = {"strong_id": experiment.identity, "decoder": "lookup", "json_metadata": experiment.metadata}
        append_line(path, sinter.TaskStats(**identity, **batch._asdict()).to_csv_line())

    points = []
    with workers_for(workers, dask) as pool:
        for identity, experiment in tracked(experiments.items(), len(experiments), "scanning", "point"):
            before = done[identity][1] if identity in done else Tally()
            tally = collect(experiment, before, shots, errors, seed, pool, partial(record, experiment))
            points.append(_point(experiment.metadata, tally))
    return points


def _point(metadata: dict[str, Any], tally: Tally) -> ScanPoint:
    return cast(ScanPoint, {**metadata, **summary(tally)})


def rate_of(point: ScanPoint, name: str) -> float:
    """The noise rate of that name at a point, which is 0 if the scan did not set it."""
    return cast(float, point.get(name, 0))


def _resume(path: PathLike) -> dict[str, tuple[dict[str, Any], Tally]]:
    import sinter

    file = read_text(path) if os.path.exists(path) else TextFile(os.fspath(path), "")
    done = _tallies(file)
    # Rows are added as plain UTF-8, after the last whole one.
    with atomic_write(path) as stream:
        stream.write("".join(f"{line}\n" for line in _whole_lines(file) or [sinter.CSV_HEADER]))
    return done


def _whole_lines(file: TextFile) -> list[str]:
    """A crash may have cut the last row short. A whole one ends after its metadata's closing quote and a comma."""
    *lines, last = file.text.split("\n")
    return [*lines, last] if last.strip() and (not lines or '}",' in last) else lines


def _tallies(file: TextFile) -> dict[str, tuple[dict[str, Any], Tally]]:
    import sinter

    rows = [(number, line) for number, line in enumerate(_whole_lines(file), 1) if line.strip(" ,\t")]
    if rows and not {"shots", "errors", "strong_id"} <= {name.strip(' "') for name in rows[0][1].split(",")}:
        raise file.error("this is not a scan's file: it lacks the header of sinter's CSV format", rows[0][0])
    totals: dict[str, tuple[dict[str, Any], Tally]] = {}
    for number, line in rows[1:]:
        try:
            (stats,) = sinter.read_stats_from_csv_files(io.StringIO(f"{rows[0][1]}\n{line}"))
        except (ValueError, TypeError, AssertionError, AttributeError, KeyError):
            raise file.error("this row is not in sinter's CSV format", number) from None
        before = totals[stats.strong_id][1] if stats.strong_id in totals else Tally()
        batch = Tally._make(getattr(stats, field) for field in Tally._fields)
        totals[stats.strong_id] = (stats.json_metadata, before.plus(batch))
    return totals


def read_scan(path: PathLike) -> list[ScanPoint]:
    """Read the file that a scan wrote.

    Args:
        path: The file.

    Returns:
        Its points, as `scan` returns them.

    Example:
        >>> from mbqc_lattice import noise
        >>> points = noise.scan({"storage": [0.05, 0.3]}, 4000, "scan.csv", seed=1, workers=1)
        >>> noise.read_scan("scan.csv") == points
        True
    """
    found = _tallies(read_text(path)).values()
    return [
        _point(data, tally) for data, tally in found if isinstance(data, dict) and {"code", "protocol"} <= set(data)
    ]


def scheme_of(point: ScanPoint) -> str:
    scheme = BARE if point["code"] == "none" else f"{point['protocol']}, {point['code']}"
    return f"{point['program']}: {scheme}" if "program" in point else scheme


def varied_rates(points: Sequence[ScanPoint]) -> list[str]:
    return [name for name in NAMES if len({rate_of(point, name) for point in points}) > 1]


def pseudo_thresholds(points: Sequence[ScanPoint]) -> list[Crossing]:
    """Find where each scheme's curve crosses the bare qubit's, along each rate that varies.

    Args:
        points: From `scan` or `read_scan`.

    Returns:
        For each crossing: the `scheme`, the `name` and `value` of the rate, whether the scheme `wins` below or
        above it, and the other rates, which are `fixed`.

    Example:
        >>> from mbqc_lattice import noise
        >>> points = noise.scan({"storage": [0.05, 0.3]}, 4000, "scan.csv", seed=1, workers=1)
        >>> noise.pseudo_thresholds(points)[0]['wins']
        'below'
    """
    crossings: list[Crossing] = []
    for name in varied_rates(points):
        others = [other for other in NAMES if other != name]
        curves: dict[tuple, dict[float, float]] = defaultdict(dict)
        for point in points:
            if rate_of(point, name) and point["errors"]:
                curves[scheme_of(point), *(rate_of(point, other) for other in others)][rate_of(point, name)] = point[
                    "rate"
                ]
        for (scheme, *fixed), curve in curves.items():
            bare = curves.get((scheme.rpartition(": ")[0] + ": " * (": " in scheme) + BARE, *fixed), {})
            gaps = [(math.log(x), math.log(curve[x] / bare[x])) for x in sorted(curve.keys() & bare.keys())]
            for (left, before), (right, after) in pairwise(gaps):
                if before * after < 0:
                    crossings.append(
                        {
                            "scheme": scheme,
                            "name": name,
                            "value": math.exp(left + (right - left) * before / (before - after)),
                            "wins": "below" if before < 0 else "above",
                            "fixed": {other: value for other, value in zip(others, fixed, strict=True) if value},
                        }
                    )
    return crossings
