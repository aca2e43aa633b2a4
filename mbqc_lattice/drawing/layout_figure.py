"""Layout and device files."""

from __future__ import annotations

from ..machine.device import Device
from ..machine.layers import HORIZONTAL, PULSES
from ..schedule.layout import Layout
from .canvas import Canvas, shortened
from .panels import Panel, draw_panels
from .scene import BRIDGE, DATA, DEAD, HUB

_KEY = """H: a Hadamard between the pulses.  Y: measured in Y, not X.
#: a crossing, measured and prepared again between the pulses."""


def draw_layout(canvas: Canvas, layout: Layout) -> None:
    homes = dict.fromkeys(layout.homes, DATA) | {layout.homes[-1]: HUB}
    names = {site: str(number) for number, site in enumerate(layout.homes, 1)} | {layout.homes[-1]: "g"}
    panels = []
    for pulse in PULSES:
        ancillas = layout.live_ancillas(pulse)
        roles = homes | dict.fromkeys(ancillas, BRIDGE)
        dx, dy = (1, 0) if pulse == HORIZONTAL else (0, 1)
        bonds = [((x, y), (x + dx, y + dy)) for x, y in roles if (x + dx, y + dy) in roles]
        marks = {site: symbol.strip("+-|") + "Y" * in_y for site, (symbol, in_y) in ancillas.items()}
        panels.append(Panel(pulse.replace("-", " "), roles, names | {s: m for s, m in marks.items() if m}, bonds))
    edges = [(layout.homes[a], layout.homes[b]) for a, b in layout.edges]
    panels.append(Panel("the code's graph", homes, names, edges=edges))
    draw_panels(canvas, panels, range(-1, layout.width + 1), range(-1, layout.height + 1), _KEY)
    canvas.heading(
        f"{shortened(layout.code.name, 40)}: one block and its hub", f"{layout.width} x {layout.height} sites"
    )


def draw_device(canvas: Canvas, device: Device, name: str) -> None:
    title = f"{device.width} x {device.height} sites, {len(device.dead):,} dead"
    draw_panels(canvas, [Panel(title, dict.fromkeys(device.dead, DEAD))], range(device.width), range(device.height))
    canvas.heading(shortened(name, 40))
