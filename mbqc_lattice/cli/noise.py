"""The `noise` and `scan` commands."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import click

from ..errors import InputError, located
from ..protocols.table import DEFAULT_PROTOCOL
from . import listings
from .common import (
    RATES_METAVAR,
    check_plot_name,
    device_noise_option,
    json_option,
    output_option,
    refuse_overwriting,
    report,
)
from .explained import ExplainedCommand

_SITES_PRINTED = 8


def _sampling_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        click.option("--workers", type=int, help="Processes to sample with.  [default: one per core]"),
        click.option("--seed", type=int, help="Makes the result repeatable."),
        click.option("--errors", "--max-errors", "errors", type=int, help="Stop early at this many failures."),
        click.option(
            "--shots",
            type=int,
            default=100_000,
            show_default=True,
            help="How many runs to sample for each failure rate.",
        ),
    ):
        command = option(command)
    return json_option(command)


def _rate_text(found: Mapping[str, Any]) -> str:
    low, high = found["interval"]
    return f"{found['errors']:,} errors in {found['shots']:,} shots: {found['rate']:.4g} (95%: {low:.4g} to {high:.4g})"


def _fault_lines(found: Mapping[str, Any]) -> Iterator[str]:
    yield f"{found['failing']:,} of {found['faults']:,} single faults cause a failure"
    yield f"circuit distance: {found['distance'] or 'at least ' + str(found['distance_at_least'])}"
    if found["coefficient"]:
        yield f"leading term: {found['coefficient']:.5g} p^{found['order']}, where p is the largest rate given"
        yield "by kind: " + ", ".join(f"{kind} {share:.4g}" for kind, share in found["by_kind"].items())
        yield "by site: " + ", ".join(f"({x}, {y}) {share:.3g}" for x, y, share in found["by_site"][:_SITES_PRINTED])


@click.command(
    "noise",
    cls=ExplainedCommand,
    listings=[listings.RATES, listings.DEVICES, listings.PROTOCOL_NAMES, listings.CODES],
    examples=[
        "noise --noise storage=0.05 --code steane --shots 10000",
        "compile examples/ghz.qasm -o ghz.json",
        "noise ghz.json --noise circuit=1e-4,loss=0.01 --shots 10000",
    ],
)
@click.argument("schedule", required=False)
@click.option("--noise", "spec", metavar=RATES_METAVAR, help="Noise rates, such as storage=0.01,circuit=1e-4.")
@click.option("--code", metavar="NAME|FILE", help="With no schedule: the code to measure.  [default: five-qubit]")
@click.option(
    "--protocol", metavar="NAME", help=f"With no schedule: the protocol to measure.  [default: {DEFAULT_PROTOCOL}]"
)
@click.option("--distance", type=int, metavar="D", help="For the surface protocol: the code distance.  [default: 3]")
@device_noise_option
@click.option(
    "--faults",
    is_flag=True,
    help="Also try every single fault, and report how many do harm, and their kinds and sites.",
)
@_sampling_options
def noise_command(
    schedule: str | None,
    spec: str | None,
    device: str | None,
    code: str | None,
    protocol: str | None,
    distance: int | None,
    faults: bool,
    as_json: bool,
    **sampling: Any,
) -> None:
    """Measure how often a schedule fails under noise.

    With no SCHEDULE, it measures the logical error of one qubit in one sweep. Give --noise, --device or both.
    """
    from .. import api, noise
    from ..machine.noise import parse_rates

    if spec is None and device is None:
        raise click.UsageError("Missing option '--noise', or a '--device' to take the noise from.")
    rates, loaded = parse_rates(spec), None if schedule is None else api.load(schedule)
    scheme: dict[str, Any] = {"code": code, "protocol": protocol, "distance": distance, "device": device}
    found: dict[str, Any] = {**noise.estimate(rates, schedule=loaded, **scheme, **sampling)}
    lines = [_rate_text(found)]
    if "rounds" in found:
        lines.append("{rate_per_round:.4g} for each of the sweep's {rounds} rounds".format(**found))
    if "acceptance" in found:
        lines.append(
            "{acceptance:.1%} of attempts pass in the worst sweep; {expected_pulses:,.1f} pulses".format(**found)
        )
    if faults:
        found["single_faults"] = noise.single_faults(rates, loaded, **scheme)
        lines += _fault_lines(found["single_faults"])
    report(as_json, found, "\n".join(lines))


def _grid(specs: tuple[str, ...]) -> dict[str, list[float]]:
    import numpy as np

    from ..machine.noise import parse_rates

    grid: dict[str, list[float]] = {}
    for spec in specs:
        name, _, values = (part.strip() for part in spec.partition("="))
        if name in grid:
            raise InputError(f'noise: "{name}" is given twice')
        *ends, count = values.split(":")
        grid[name] = [parse_rates(f"{name}={value}")[name] for value in ends or values.split(",")]
        if ends:
            if len(ends) != 2 or 0 in grid[name] or not count.isdecimal() or not 1 < int(count) <= 1000:
                raise InputError(f'noise: write a range as {name}=FIRST:LAST:COUNT, above 0, not "{spec}"')
            grid[name] = [float(f"{value:.4g}") for value in np.geomspace(grid[name][0], grid[name][1], int(count))]
    return grid


@click.command(
    "scan",
    cls=ExplainedCommand,
    listings=[listings.RATES, listings.DEVICES, listings.PROTOCOL_NAMES, listings.CODES],
    examples=["scan --rate storage=0.02:0.3:4 --shots 2000 -o scan.csv --plot scan.png"],
)
@click.argument("schedules", nargs=-1)
@output_option
@click.option(
    "--rate",
    "rates",
    multiple=True,
    metavar="NAME=VALUES",
    help="A noise rate and its values: a list A,B,... or FIRST:LAST:COUNT, spaced on a log scale. May be repeated.",
)
@click.option("--code", "codes", multiple=True, metavar="NAME|FILE", help="A code to compare. May be repeated.")
@click.option("--protocol", "protocols", multiple=True, metavar="NAME", help="A protocol to compare. May be repeated.")
@click.option(
    "--distance",
    "distances",
    multiple=True,
    metavar="D,D,...",
    help="For the surface protocol: the code distances to compare.",
)
@device_noise_option
@click.option(
    "--plot",
    metavar="FILE",
    help="Draw curves over one rate, or a map of where encoding pays over two (.png, .svg or .pdf).",
)
@click.option("--dask", metavar="ADDRESS", help="Sample on the Dask cluster with this scheduler.")
@_sampling_options
def scan_command(
    schedules: tuple[str, ...], output: str, rates: tuple[str, ...], plot: str | None, as_json: bool, **options: Any
) -> None:
    """Measure failure rates over a grid of noise rates.

    It samples each of the SCHEDULES or, with none, one sweep of one qubit in each code and protocol, beside a bare
    qubit. The output is a CSV file that sinter, stim's sampling tool, can read. Running it again resumes.
    """
    from ..noise import curves, scans

    if not rates and options["device"] is None:
        raise click.UsageError("Missing option '--rate', or a '--device' to take the noise from.")
    for written in (output, plot or ""):
        refuse_overwriting(written, *schedules, *options["codes"], options["device"])
    if plot and os.path.realpath(plot) == os.path.realpath(output):
        raise InputError("the plot would overwrite the scan's own file: give --plot another name", plot)
    grid = _grid(rates)
    check_plot_name(plot)
    options["distances"] = [click.INT(part) for text in options["distances"] for part in text.split(",")]
    points = scans.scan(grid, path=output, schedules=schedules, **options)
    crossings = curves.pseudo_thresholds(points)
    lines = [
        f"{label}{',' * bool(grid)}{''.join(f' {n}={curves.rate_of(p, n):g}' for n in grid)}: {_rate_text(p)}"
        for p, label in zip(points, curves.labels_of(points), strict=True)
    ]
    for crossing in crossings:
        fixed = "".join(f", at {name}={value:g}" for name, value in crossing["fixed"].items())
        rival = "the bare qubit" if crossing["against"] == curves.BARE else crossing["against"]
        where = "{wins} {name}={value:.4g} (the crossing lies from {interval[0]:.4g} to {interval[1]:.4g})"
        lines.append(f"{crossing['scheme']} beats {rival} {where.format(**crossing)}{fixed}")
    report(as_json, {"points": points, "pseudo_thresholds": crossings}, "\n".join(lines), output)
    if plot:
        from ..drawing.pictures import save_figure
        from ..noise.plots import plot_scan

        with located(plot):
            save_figure(plot_scan(points), plot)
