"""Layout and device files."""

from __future__ import annotations

from ..by_hand.layouts import Wiring, completed, difference, fault_of, wiring_of
from ..errors import InputError
from ..machine.device import Device
from ..machine.layers import HORIZONTAL, PULSES
from ..schedule.layout import Layout
from ..support.wording import counted
from .arrangement import draw_parts
from .canvas import Canvas, shortened
from .graph_panel import GraphPanel
from .legend import Legend
from .panels import Block, Panel, Window
from .scene import BRIDGE, DATA, DEAD, HUB
from .wheels import with_wheels

_PITCH = 1.4  # a layout is small, so its sites can stand further apart
_KEY = {
    "g": "Numbers count the code's qubits, and g is the hub.",
    "H": "H marks a Hadamard between the pulses.",
    "Y": "Y marks a bridge that is measured in Y, not X.",
    "#": "# marks a crossing, which is measured and prepared again between the pulses.",
}


def draw_layout(canvas: Canvas, layout: Layout) -> None:
    *qubits, hub = layout.homes
    homes = dict.fromkeys(qubits, DATA) | {hub: HUB}
    names = {site: str(number) for number, site in enumerate(qubits, 1)} | {hub: "g"}
    window, legend, panels = Window(range(layout.width), range(layout.height)), Legend(canvas), []
    for pulse in PULSES:
        ancillas = layout.live_ancillas(pulse)
        roles = homes | dict.fromkeys(ancillas, BRIDGE)
        dx, dy = (1, 0) if pulse == HORIZONTAL else (0, 1)
        bonds = [((x, y), (x + dx, y + dy)) for x, y in roles if (x + dx, y + dy) in roles]
        marks = {site: symbol.strip("+-|") + "Y" * in_y for site, (symbol, in_y) in ancillas.items()}
        labels = names | {site: mark for site, mark in marks.items() if mark}
        panels.append(Panel(pulse.replace("-", " "), window, roles, labels, bonds, pitch=_PITCH))
    wired = wiring_of(layout)
    edges, blocks = [(layout.homes[a], layout.homes[b]) for a, b in sorted(wired.edges)], [Block(0, "", tuple(qubits))]
    graphs = [GraphPanel(f"the {counted(len(edges), 'edge')} wired", edges, blocks, {hub: "g"})]
    fault = _fault_in(layout, wired)
    wheel = edges if fault else with_wheels(edges, blocks)
    if set(map(frozenset, wheel)) != set(map(frozenset, edges)):
        graphs.append(GraphPanel("the wheel", wheel, blocks, {hub: "g"}))
    draw_parts(legend, panels, graphs)
    for symbol, sentence in _KEY.items():
        if any(symbol in label for panel in panels for label in panel.labels.values()):
            legend.note(sentence)
    if fault:
        legend.note(f"This layout is wrong: {fault}.")
    if len(graphs) > 1:
        legend.note("Single-qubit gates take the wired graph to the wheel: a pentagon with a hub.")
    legend.draw()
    canvas.heading(
        f"{shortened(layout.code.name, 40)}: one block and its hub", f"{layout.width} x {layout.height} sites"
    )


def _fault_in(layout: Layout, wired: Wiring) -> str | None:
    try:
        whole = completed(layout)
    except InputError as refusal:
        return refusal.cause
    return difference(whole, wired, whole.edges) or fault_of(whole)


def draw_device(canvas: Canvas, device: Device, name: str) -> None:
    title, legend = f"{device.width} x {device.height} sites, {len(device.dead):,} dead", Legend(canvas)
    window = Window(range(device.width), range(device.height))
    draw_parts(legend, [Panel(title, window, dict.fromkeys(device.dead, DEAD))])
    legend.draw()
    canvas.heading(shortened(name, 40))
