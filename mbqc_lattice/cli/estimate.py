"""The `estimate` command."""

from __future__ import annotations

import click

from .. import api
from . import listings
from .common import RATES_METAVAR, json_option, refuse_overwriting, report
from .explained import ExplainedCommand


@click.command(
    "estimate",
    cls=ExplainedCommand,
    listings=[listings.PROGRAMS, listings.DEVICES, listings.RATES],
    examples=["estimate examples/ghz.qasm --device rydberg-array --target 0.1"],
)
@click.argument("source", metavar="INPUT")
@click.option("--device", metavar="NAME|FILE", help="Take the size, the times and the noise from this device.")
@click.option("--noise", metavar=RATES_METAVAR, help="Noise rates, in place of the device's.  [default: circuit=1e-3]")
@click.option(
    "--target",
    type=float,
    metavar="P",
    help="Choose the scheme with the fewest sites whose whole range of failure is P at most.",
)
@click.option("--plot", metavar="FILE", help="Draw failure against sites (.png, .svg or .pdf).")
@click.option("--seed", type=int, default=0, show_default=True, help="Seeds the sampling.")
@json_option
def estimate_command(
    source: str, device: str | None, noise: str | None, target: float | None, plot: str | None, seed: int, as_json: bool
) -> None:
    """Compare the ways to encode a program: sites, run time and chance of failure.

    INPUT is a program's file. Each chance of failure comes with a range. With no --target, the best scheme is the one
    whose range ends lowest.
    """
    refuse_overwriting(plot or "", source, device)
    found = api.estimate(source, device, noise, target, seed=seed, plot=plot)
    report(as_json, found, str(found))
