"""The `draw` command."""

from __future__ import annotations

import click

from .common import json_option, output_option, refuse_overwriting, report
from .explained import ExplainedCommand


@click.command(
    "draw",
    cls=ExplainedCommand,
    examples=[
        "compile examples/toffoli.qasm -o toffoli.json",
        "draw toffoli.json -o sweep.pdf",
        "draw toffoli.json -o layers.png --view layers --sweep 0 --rows 0-1",
        "draw toffoli.json -o toffoli.html",
        "draw k55 -o pivot.svg --complement 1,6",
    ],
)
@click.argument("subject", metavar="SCHEDULE|GRAPH|CODE|LAYOUT|DEVICE")
@output_option
@click.option(
    "--view",
    type=click.Choice(["sweep", "layers", "program", "steps"]),
    help="How to show a schedule. sweep (the default): one sweep's pulses and the graph that they make. "
    "layers: a panel for each layer of one sweep. program: rows against sweeps. "
    "steps (the default for surface-code patches): the patches and buses of each sweep.",
)
@click.option(
    "--sweep",
    "--sweeps",
    "sweep",
    metavar="N|A-B|all",
    help="Which sweeps to show, counted from 0. The sweep and layers views take one.",
)
@click.option("--rows", metavar="N|A-B|all", help="Which rows (logical qubits) to show, counted from 0.")
@click.option("--layers", metavar="N|A-B|all", help="Which layers to show, counted from 0. It selects the layers view.")
@click.option(
    "--complement", metavar="V[,W]", help="Show a graph before and after complementing at this vertex or edge."
)
@json_option
def draw_command(
    subject: str,
    output: str,
    view: str | None,
    sweep: str | None,
    rows: str | None,
    layers: str | None,
    complement: str | None,
    as_json: bool,
) -> None:
    """Draw a figure (.png, .svg, .pdf), or a page that plays a schedule (.html).

    The subject is a schedule, a .lattice file, a layout, a device, a code by its name or its file, a graph file, or a
    graph's name: pentagon, wheel, cluster, horseshoe, concatenated or k55. The name of the output chooses the format.
    """
    from ..drawing.pictures import Options, draw_picture

    refuse_overwriting(output, subject)
    options = Options(view, sweep, rows, layers, complement.split(",") if complement else ())
    _, part = draw_picture(subject, output, None, options)
    hint = "; choose with --sweep and --rows" if " of " in part and sweep is None and rows is None else ""
    report(as_json, {"output": output, "shown": part}, f"wrote {output}{': ' * bool(part)}{part}{hint}")
