"""One sweep, as one compact figure: its pulses on the lattice, and the graph that they make."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from string import ascii_lowercase

from ..machine.layers import PULSES, Site
from ..schedule.schedule import Schedule
from ..support.wording import counted
from .arrangement import draw_parts
from .canvas import Canvas
from .chart import angle_text
from .graph_panel import GraphPanel
from .layers_figure import typical_layers
from .legend import Legend
from .panels import Block, Panel, ends_of_leaving_edges, names_on_qubits
from .scene import BRIDGE, DATA, HUB, LayerScene
from .selection import Choice, spans
from .state_panel import StatePanel
from .stored_state import stored_graph
from .sweep_view import MOST_LABELS, SweepView
from .symbols import Symbols
from .wheels import with_wheels

_MOST_PULSES, _MOST_EDGES = 8, 1500
# A narrow lattice is spread out, so that its rows stand about level with the graph's.
_NARROW, _WIDE_PITCH = 8, 1.4
_MOST_NODES_LISTED = 60


def draw_sweep(canvas: Canvas, schedule: Schedule, sweep: Choice, rows: Choice) -> str:
    """Returns what part of the schedule is shown."""
    view, legend, symbols = SweepView(schedule, sweep, rows), Legend(canvas), Symbols()
    pulses = [part for part in view.scene.layers if part.layer.kind in PULSES]
    wanted = typical_layers(schedule, view.scene) if view.scene.carries_checks else range(len(schedule.layer_kinds))
    shown = [part for part in pulses if part.layer.index in wanted][:_MOST_PULSES]
    lattices = [_pulse_panel(view, part, pulses, symbols) for part in shown] or _panel_with_no_pulse(view)
    _explain_labels(legend, lattices)
    results: list[GraphPanel | StatePanel] = [*_graph_panels(view, pulses, symbols, legend)]
    if len(view.rows) == schedule.interface.wires and (state := stored_graph(schedule, view.scene.sweep.index)):
        names = {block.row: block.name for block in view.blocks}
        title = "the final state" if view.scene.sweep.index == len(schedule.sweeps) - 1 else "the stored state"
        results.append(StatePanel(title, [names[row] for row in state.rows], state.size, state.edges))
        legend.note(f"{title.capitalize()} is that of the data once all else is measured, up to the Pauli frame.")
    if results and len(lattices) <= 2 and len(view.window.xs) <= _NARROW:
        lattices = [replace(panel, pitch=_WIDE_PITCH) for panel in lattices]
    panels: list[Panel | GraphPanel | StatePanel] = [*lattices, *results]
    for letter, panel in zip(ascii_lowercase, panels if len(panels) > 1 else (), strict=False):
        panel.title = f"({letter}) {panel.title}"
    draw_parts(legend, lattices, results)
    if pulses and (schedule.is_protected or view.scene.carries_checks):
        legend.note("Checks are measured between the pulses, so they do not add up to one graph.")
    for sentence in symbols.key():
        legend.note(sentence)
    if sentence := _about_nodes(view):
        legend.note(sentence)
    legend.draw()
    if len(shown) == len(pulses):
        return view.draw_heading(canvas)
    numbers = [pulses.index(part) + 1 for part in shown]
    return view.draw_heading(canvas, f"{spans(numbers, 'pulse')} of {len(pulses):,}")


def _about_nodes(view: SweepView) -> str:
    """Unencoded nodes are measured after the sweep that links them. Their bases are read off those later layers."""
    places = view.schedule.node_sites.items()
    shown = {block.name for block in view.blocks if view.window.shows(block.sites[0])}
    due = {
        (node.sweep, sites[0]): node.name for node, sites in places if node.outcome is not None and node.name in shown
    }
    bases = []
    for layer in view.schedule.layers() if 0 < len(due) <= _MOST_NODES_LISTED else ():
        for done in layer.operations if layer.kind == "measure" else ():
            if name := due.get((layer.sweep, done.site)):
                angle = "" if done.angle is None else f" at {angle_text(done.angle)}"
                bases.append(f"{name} in {done.action[1:]}{angle}")
    return f"The nodes are measured in this order: {', '.join(bases)}." if bases else ""


def _pulse_panel(view: SweepView, pulse: LayerScene, pulses: Sequence[LayerScene], symbols: Symbols) -> Panel:
    axis = pulse.layer.kind.removesuffix("-pulse")
    title = f"{axis} pulse" if len(pulses) <= 2 else f"pulse {pulses.index(pulse) + 1}, {axis}"
    panel = view.panel(title + " ↻" * (pulse.layer.index < view.scene.sweep.repeated_layers), pulse)
    if sum(map(view.window.shows, panel.roles)) * min(len(pulses), _MOST_PULSES) > MOST_LABELS:
        return panel
    later = view.scene.layers[view.scene.layers.index(pulse) + 1 :]
    ancillas = {site for site, role in panel.roles.items() if role in (BRIDGE, HUB) and view.window.shows(site)}
    bases = _bases(view, list(takewhile(lambda part: part not in pulses, later)), ancillas, symbols)
    if names := names_on_qubits(view.blocks):
        return replace(panel, labels=bases, names=(), qubit_names={s: n for s, n in names.items() if s in panel.roles})
    return replace(panel, labels=bases | _qubit_numbers(view, panel))


def _panel_with_no_pulse(view: SweepView) -> list[Panel]:
    if not view.scene.layers:
        return [Panel("this sweep has no layers", view.window, {})]
    panel = view.panel("this sweep has no pulse", view.scene.layers[0])
    return [replace(panel, labels=_qubit_numbers(view, panel))]


def _qubit_numbers(view: SweepView, panel: Panel) -> dict[Site, str]:
    blocks = [] if view.scene.carries_checks else [block for block in panel.blocks if len(block.sites) > 1]
    numbers = ((site, str(number)) for block in blocks for number, site in enumerate(block.sites, 1))
    return {site: number for site, number in numbers if panel.roles.get(site) == DATA and view.window.shows(site)}


def _bases(view: SweepView, parts: Sequence[LayerScene], sites: set[Site], symbols: Symbols) -> dict[Site, str]:
    """For each of the sites that these layers measure, the first basis."""
    bases: dict[Site, str] = {}
    for layer in (part.layer for part in parts if part.layer.kind == "measure"):
        for position, site in enumerate(view.places(layer.sites.tolist())):
            if site in sites and site not in bases:
                bases[site] = symbols.label(layer, position)
    return bases


def _explain_labels(legend: Legend, panels: Sequence[Panel]) -> None:
    are_numbers = {label.isdigit() for panel in panels for label in panel.labels.values()}
    if True in are_numbers:
        legend.note("A number is a qubit of its block.")
    if False in are_numbers:
        legend.note("A letter is the basis in which a site is measured after that pulse.")
    legend.note("Single-qubit gates are not shown.")


def _graph_panels(view: SweepView, pulses: Sequence[LayerScene], symbols: Symbols, legend: Legend) -> list[GraphPanel]:
    """One for each group of pulses that ends with all its bridges measured."""
    panels, start, shows = [], -1, view.window.shows
    for end, wired in view.edges.items():
        numbers = [number for number, part in enumerate(pulses, 1) if start < part.layer.index <= end]
        start, inside = end, [edge for edge in wired if all(map(shows, edge))]
        if len(inside) > _MOST_EDGES:
            legend.note("The resulting graph is too large to draw; choose fewer rows to see it.")
            continue
        leaving = ends_of_leaving_edges(wired, view.window)
        vertices = {*leaving, *(site for edge in inside for site in edge)}
        if not vertices:
            continue
        blocks = [block for block in view.blocks if vertices & set(block.sites)]
        title, edges = f"the CZs of {spans(numbers, 'pulse')}", inside
        if len(view.edges) == 1:
            title, edges = "the resulting graph", inside if view.is_by_hand else with_wheels(inside, blocks, leaving)
            legend.note("The resulting graph is what is left once any bridges are measured, up to such gates.")
        if counts := sorted({len(block_edges) for block_edges in _rewired(inside, edges, blocks)}):
            wiring = " or ".join(counted(count, "edge") for count in counts)
            legend.note(f"A pentagon and its hub are wired as {wiring}, which such gates take to the ten drawn.")
        hubs = vertices - {site for block in blocks for site in block.sites}
        # Single-qubit gates would change a Pauli basis, so only the angles are marked.
        bases = _bases(view, [_only_hubs(part) for part in view.scene.layers], hubs, symbols)
        angles = {site: label for site, label in bases.items() if label not in "XYZ"}
        panels.append(GraphPanel(title, edges, blocks, angles, leaving))
    return panels


def _only_hubs(part: LayerScene) -> LayerScene:
    """A hub's site may have been a bridge's earlier in the sweep."""
    keep, layer = part.roles == HUB, part.layer
    arrays = {name: getattr(layer, name)[keep] for name in ("sites", "actions", "signs", "angles")}
    return replace(part, layer=replace(layer, **arrays))


def _rewired(
    wired: Sequence[tuple[Site, Site]], drawn: Sequence[tuple[Site, Site]], blocks: Sequence[Block]
) -> list[set[frozenset[Site]]]:
    """The wired edges of each block that is drawn with others."""
    pairs = (
        [{frozenset(edge) for edge in edges if set(edge) & set(block.sites)} for edges in (wired, drawn)]
        for block in blocks
    )
    return [before for before, after in pairs if before != after]
