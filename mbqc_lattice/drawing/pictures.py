"""Chooses the picture for a subject, and saves it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..by_hand.opening import open_schedule, schedule_of_text
from ..codes.catalogue import catalogue_name, stabilizer_code
from ..codes.stabilizer import StabilizerCode
from ..errors import InputError, located
from ..frontends.dispatch import read_source
from ..frontends.patterns.commands import Pattern
from ..machine.device import Device
from ..machine.hardware import Hardware, parse_hardware
from ..schedule import layout
from ..schedule.file_reader import parse_schedule
from ..schedule.schedule import Schedule
from ..support.files import PathLike, atomic_write
from ..support.formats import CODE, GRAPH, LAYERS, PROGRAM, read_content
from ..support.jsonfile import parse_json
from ..support.objects import is_a
from .selection import Choice

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .canvas import Canvas

VIEWS = ("sweep", "layers", "program", "steps")
IMAGE_FORMATS = ("png", "svg", "pdf")
_DOTS_PER_INCH = 150
# With no date in it, the same picture is the same file.
_NO_DATE = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


@dataclass(frozen=True)
class Options:
    view: str | None = None
    sweep: Choice = None
    rows: Choice = None
    layers: Choice = None
    complement: Sequence[Any] = ()


def draw_picture(subject: Any, path: PathLike | None, ax: Axes | None, options: Options) -> tuple[Figure | None, str]:
    """Returns the figure (None for a page), and which part of a schedule it shows."""
    kind = None if path is None else Path(path).suffix.lower().lstrip(".")
    if path is not None and kind not in (*IMAGE_FORMATS, "html"):
        raise InputError("a picture's name must end in .png, .svg, .pdf or .html", os.fspath(path))
    name = os.fspath(subject) if isinstance(subject, str | os.PathLike) else None
    subject = subject if name is None else _open(name)
    if is_a(subject, "mbqc_lattice", "Lattice"):
        subject = open_schedule(subject)
    if is_a(subject, "graphix", "Pattern", "OpenGraph", "PauliFlow", "XZCorrections", "TranspiledPattern"):
        subject = read_source(subject)
    with located(name):
        if isinstance(subject, Schedule):
            subject.require_values()
        if path is not None and kind == "html":
            if not isinstance(subject, Schedule):
                raise InputError("only a schedule can be drawn as a page: use .png, .svg or .pdf")
            from .page.build import write_page

            return None, write_page(subject, path, options.sweep, options.rows)
        figure, part = _figure(subject, ax, options, Path(name or "device").stem)
    if path is not None:
        save_figure(figure, path)
    return figure, part


def image_format(path: PathLike) -> str:
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in IMAGE_FORMATS:
        raise InputError("a figure's name must end in .png, .svg or .pdf", os.fspath(path))
    return kind


def save_figure(figure: Figure, path: PathLike) -> None:
    from matplotlib import rc_context

    kind = image_format(path)
    with atomic_write(path, binary=True) as stream, rc_context({"svg.hashsalt": "mbqc-lattice", "pdf.fonttype": 42}):
        figure.savefig(stream, format=kind, dpi=_DOTS_PER_INCH, metadata=_NO_DATE[kind])


def _open(name: str) -> Any:
    from ..graphs.graph_files import guess_graph
    from ..graphs.lookup import is_graph_name, open_graph

    if is_graph_name(name):
        return open_graph(name)
    if catalogue_name(name) and not os.path.exists(name):
        return stabilizer_code(name)
    content = read_content(name)
    file = content.file
    if content.subject == CODE:
        with located(file.name, 1):
            return stabilizer_code(content)
    if content.subject == LAYERS:
        return schedule_of_text(file, Hardware())
    if content.subject in (GRAPH, None):
        return guess_graph(content)
    if content.subject == PROGRAM and isinstance(pattern := read_source(content), Pattern):
        return pattern
    if content.format != "json":
        raise file.error(
            "this is not a schedule, a pattern, a graph, a code, a layout or a device; compile a circuit first", 1
        )
    root = parse_json(file)
    if root.get("format", None).value == layout.FORMAT:
        return layout.parse_layout(file)
    if "sweeps" in root or "tiles" in root:
        return parse_schedule(file)
    if not (lattice := parse_hardware(file).lattice):
        raise file.error('this device has no "width" and "height", so it has no sites to draw', 1)
    return lattice


def _draw_schedule(canvas: Canvas, schedule: Schedule, options: Options) -> str:
    from ..by_hand.replay import is_one_tile_of_layers
    from ..verification.extract import states_its_logic
    from . import layers_figure, program_figure, steps_figure, sweep_figure

    chooses_sites = {options.rows, options.layers} != {None}
    if options.view == "program":
        return program_figure.draw_program(canvas, schedule, options.sweep, options.rows)
    if options.view == "steps" and chooses_sites:
        raise InputError("the steps view shows the whole floor: rows and layers go with the sweep and layers views")
    if options.view == "steps" or (options.view is None and states_its_logic(schedule) and not chooses_sites):
        return steps_figure.draw_steps(canvas, schedule, options.sweep)
    if options.view == "layers" or options.layers is not None or (not options.view and is_one_tile_of_layers(schedule)):
        return layers_figure.draw_layers(canvas, schedule, options.sweep, options.rows, options.layers)
    return sweep_figure.draw_sweep(canvas, schedule, options.sweep, options.rows)


def _figure(subject: Any, ax: Axes | None, options: Options, name: str) -> tuple[Figure, str]:
    import networkx as nx

    from ..graphs.lookup import vertex_named
    from ..graphs.objects import as_graph, is_graph
    from . import graph_figure, layout_figure, pattern_figure
    from .canvas import Canvas

    subject = getattr(subject, "graph", subject) if isinstance(subject, tuple) else subject
    if is_graph(subject):
        subject = as_graph(subject)
    if options.view not in (None, *VIEWS):
        raise InputError(f'there is no view "{options.view}"; the views are sweep, layers, program and steps')
    if options.complement and not isinstance(subject, nx.Graph):
        raise InputError("only a graph can be complemented")
    if not isinstance(subject, Schedule) and {options.view, options.sweep, options.rows, options.layers} != {None}:
        raise InputError("only a schedule has views, sweeps, rows and layers")
    canvas, part = Canvas(ax), ""
    if isinstance(subject, Schedule):
        part = _draw_schedule(canvas, subject, options)
    elif isinstance(subject, nx.Graph):
        graph_figure.draw_graph(canvas, subject, [vertex_named(subject, end) for end in options.complement])
    elif isinstance(subject, Pattern):
        pattern_figure.draw_pattern(canvas, subject)
    elif isinstance(subject, StabilizerCode):
        graph_figure.draw_code(canvas, subject)
    elif isinstance(subject, layout.Layout):
        layout_figure.draw_layout(canvas, subject)
    elif isinstance(subject, Device):
        layout_figure.draw_device(canvas, subject, name)
    else:
        raise InputError(f"cannot draw a {type(subject).__name__}: give a schedule, a graph, or a file's path")
    return canvas.finish(), part
