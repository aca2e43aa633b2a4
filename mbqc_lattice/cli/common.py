"""Options and printing that the commands share."""

from __future__ import annotations

import json
import os
from typing import Any

import click

from ..errors import InputError

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON value instead of text.")
output_option = click.option("-o", "--output", required=True, metavar="FILE", help="The file to write.")
RATES_METAVAR = "NAME=P,..."
device_noise_option = click.option(
    "--device", metavar="NAME|FILE", help="Take the noise from this device; see the list below."
)


def report(as_json: bool, value: Any, text: str, output: str | None = None) -> None:
    """Print a result, on stderr if the file being written has taken stdout."""
    click.echo(json.dumps(value) if as_json else text, err=output == "-")


def refuse_overwriting(output: str, *inputs: str | None) -> None:
    for path in inputs:
        if path and os.path.isfile(path) and os.path.exists(output) and os.path.samefile(path, output):
            raise InputError("the output would overwrite this input file", path)


def check_plot_name(path: str | None) -> None:
    """Before the work that the plot is of, which can be long."""
    if path:
        from ..drawing.pictures import image_format

        image_format(path)


input_state_option = click.option(
    "--input-state",
    metavar="LABEL|FILE",
    help="The state of the open inputs: a label such as 0+1, with qubit 0 rightmost, or a .npy file of amplitudes in "
    "that order.  [default: all 0]",
)
