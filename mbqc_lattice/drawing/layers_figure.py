"""One sweep, as a strip with a panel for each layer."""

from __future__ import annotations

from dataclasses import replace

from ..errors import InputError
from ..machine.layers import HORIZONTAL
from ..schedule.schedule import Schedule
from ..support import cliffords
from .arrangement import draw_parts
from .canvas import Canvas
from .legend import Legend
from .panels import Panel
from .scene import BRIDGE, DATA, DEAD, HUB, MEASURED, LayerScene, SweepScene
from .selection import Choice, chosen, spans
from .sweep_view import MOST_LABELS, SweepView
from .symbols import Symbols

_MOST_DEFAULT_LAYERS, _MOST_EDGES, _MOST_GATES = 40, 1500, 20


def draw_layers(canvas: Canvas, schedule: Schedule, sweep: Choice, rows: Choice, layers: Choice) -> str:
    """Returns what part of the schedule is shown."""
    view, legend, symbols = SweepView(schedule, sweep, rows), Legend(canvas), Symbols()
    wanted = chosen(layers, len(schedule.layer_kinds), "layer") or typical_layers(schedule, view.scene)
    parts = [part for part in view.scene.layers if part.layer.index in wanted]
    if not parts:
        raise InputError(f"sweep {view.scene.sweep.index} does nothing in {spans(wanted, 'layer')}")
    targets = [
        {site: index for index, site in enumerate(view.places(part.layer.sites.tolist())) if view.window.shows(site)}
        for part in parts
    ]
    has_labels = 0 < sum(map(len, targets)) <= MOST_LABELS
    panels = []
    for part, positions in zip(parts, targets, strict=True):
        layer = part.layer
        title = f"{layer.index}  {layer.kind.replace('-', ' ')}" + " ↻" * (
            layer.index < view.scene.sweep.repeated_layers
        )
        labels = {site: symbols.label(layer, index) for site, index in positions.items()} if has_labels else {}
        panels.append(replace(view.panel(title, part), labels=labels))
        if view.is_by_hand:
            panels += _state_panels(view, legend) if part is view.scene.layers[-1] else ()
        elif any(view.window.shows(end) for edge in view.edges.get(layer.index, ()) for end in edge):
            panels.append(_edges_panel(view, part))
    draw_parts(legend, panels)
    for sentence in ("A label is the state prepared, the gate, or the basis measured.", *symbols.key()) * has_labels:
        legend.note(sentence)
    legend.draw()
    is_whole = len(parts) == len(view.scene.layers)
    return view.draw_heading(canvas, "" if is_whole else f"only {spans(wanted, 'layer')}")


def _state_panels(view: SweepView, legend: Legend) -> list[Panel]:
    """The graph of the outputs, on their own sites."""
    if (state := view.final_state) is None:
        return []
    if state.graph.number_of_edges() > _MOST_EDGES:
        legend.note("The final state has too many edges to draw.")
        return []
    schedule, names = view.schedule, dict(zip(state.sites, view.schedule.source.qubit_names, strict=True))
    assumed = [
        text for text, holds in (("inputs in |+>", schedule.input_rows), ("angles at 0", schedule.angle_count)) if holds
    ]
    sentence = "The last panel numbers the outputs, and shows their graph state up to Paulis"
    legend.note(f"{sentence}{', with ' if assumed else ''}{' and '.join(assumed)}.")
    gates = {site: cliffords.up_to_paulis(state.gates.get(site, "I")) for site in state.sites}
    if others := [f"{gate} on {names[site]}" for site, gate in gates.items() if gate != "I"]:
        more = f", and {len(others) - _MOST_GATES} more" if len(others) > _MOST_GATES else ""
        legend.note(f"Gates follow its CZs: {', '.join(others[:_MOST_GATES])}{more}.")
    panel = view.panel("the final state", view.scene.layers[-1])
    roles = dict.fromkeys(schedule.dead, DEAD) | dict.fromkeys(state.sites, DATA)
    return [replace(panel, roles=roles, edges=list(state.graph.edges), bonds=(), labels=names)]


def _edges_panel(view: SweepView, part: LayerScene) -> Panel:
    panel, edges = view.panel("resulting edges", part), view.edges[part.layer.index]
    ends = {site: role for site, role in panel.roles.items() if role not in (BRIDGE, MEASURED)}
    # A qubit that was measured between the pulses is still a vertex of the graph.
    data = {site for block in view.blocks for site in block.sites}
    ends |= {site: DATA if site in data else HUB for edge in edges for site in edge}
    return replace(panel, roles=ends, edges=edges, bonds=())


def typical_layers(schedule: Schedule, scene: SweepScene) -> range:
    """All of them, or one round of a patch. Of a long sweep that repeats: the last repeated round and the next.

    Of any other long sweep, it is the start, up to a measurement.
    """
    indices, until = [part.layer.index for part in scene.layers], scene.sweep.repeated_layers
    if scene.carries_checks:
        # The second round is the first in which every check is under way.
        starts = [part.layer.index for part in scene.layers if part.layer.kind == HORIZONTAL]
        return range(starts[1] - 2, starts[2] - 2) if len(starts) > 2 else range(len(schedule.layer_kinds))
    if len(indices) <= _MOST_DEFAULT_LAYERS:
        return range(len(schedule.layer_kinds))
    reads = [part.layer.index for part in scene.layers if part.layer.kind == "measure"]
    if not until:
        last = indices[_MOST_DEFAULT_LAYERS // 2]
        return range(max((index for index in reads if index <= last), default=last) + 1)
    before, after = [index for index in reads if index < until], [index for index in reads if index >= until]
    return range(before[-2] + 1 if len(before) > 1 else 0, (after or indices[-1:])[0] + 1)
