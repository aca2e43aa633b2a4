"""The `draw` command."""

from __future__ import annotations

import click

from .common import json_option, output_option, refuse_overwriting, report


@click.command("draw")
@click.argument("subject", metavar="SCHEDULE|GRAPH|LAYOUT|DEVICE")
@output_option
@click.option(
    "--view",
    type=click.Choice(["sweep", "program", "steps"]),
    help="One sweep's layers, rows against sweeps, or the patches and buses of each sweep.",
)
@click.option("--sweep", "--sweeps", "sweep", metavar="N|A-B|all", help="Which sweep, or sweeps, to show.")
@click.option("--rows", metavar="N|A-B|all", help="Which rows to show.")
@click.option("--layers", metavar="N|A-B|all", help="Which layers of the sweep to show.")
@click.option("--complement", metavar="V[,W]", help="Show a graph before and after complementing here.")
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
    """Draw a figure (.png, .svg, .pdf), or a page that plays a schedule (.html)."""
    from ..drawing.pictures import Options, draw_picture

    refuse_overwriting(output, subject)
    options = Options(view, sweep, rows, layers, complement.split(",") if complement else ())
    _, part = draw_picture(subject, output, None, options)
    hint = " (choose with --sweep and --rows)" if " of " in part and sweep is None and rows is None else ""
    report(as_json, {"output": output, "shown": part}, f"wrote {output}{': ' * bool(part)}{part}{hint}")
