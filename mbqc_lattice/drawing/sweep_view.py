"""The sweep and the part of the lattice that a picture of one sweep shows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain, pairwise

import networkx as nx

from ..by_hand.replay import is_one_tile_of_layers, outcomes_for_bits, script_for, written_layers
from ..by_hand.state import LatticeState
from ..errors import InputError
from ..machine.layers import PULSES, Site
from ..schedule.schedule import Schedule
from ..schedule.stored import NO_ROW
from ..support.wording import counted
from .canvas import Canvas, shortened
from .chart import row_names
from .panels import Block, Panel, Window, margin_names
from .row_boxes import Box, row_boxes
from .scene import DATA, DEAD, Edge, LayerScene, resulting_edges, sweep_scenes
from .selection import Choice, chosen, described

_DEFAULT_LINES, _DEFAULT_ROWS = 30, 4
_MOST_LINES_WITH_LINKS, _MOST_SITES_WITH_LINKS = 48, 2500
_PATCH_TERMS = {"block": "patch", "bridge": "ancilla, or site of a bus"}
_BY_HAND_TERMS = {"data qubit": "input or output", "bridge": "ancilla", "hub": "measured at an angle"}
MOST_LABELS = 6000


class SweepView:
    def __init__(self, schedule: Schedule, sweep: Choice, rows: Choice) -> None:
        self.schedule = schedule
        self._sweeps = chosen(sweep, len(schedule.sweeps), "sweep") or _typical_sweep(schedule)
        if len(self._sweeps) > 1:
            raise InputError("this view shows one sweep; the program view and the page show more")
        (self.scene,) = sweep_scenes(schedule, self._sweeps)
        self._states = dict(zip(self.scene.layers, self.scene.states(), strict=True))
        boxes = row_boxes(schedule)
        wanted = chosen(rows, schedule.interface.wires, "row")
        self.is_by_hand = is_one_tile_of_layers(schedule)
        wanted, self.window = (wanted, self._window(wanted, boxes)) if wanted else self._default_part(boxes)
        self.rows = sorted({*wanted, *(row for row, box in boxes.items() if _meets(box, self.window))})

    def places(self, sites: Iterable[int]) -> list[Site]:
        return [(site % self.schedule.width, site // self.schedule.width) for site in sites]

    @cached_property
    def blocks(self) -> list[Block]:
        """Those that hold a row when the sweep starts, and those that it writes."""
        names = [shortened(name, 12) for name in row_names(self.schedule, self.scene.sweep.index)]
        names += ["helper"] * self.schedule.helpers
        held = [*self.scene.stored.items(), *((step.row, step.writes) for step in self.scene.sweep.steps)]
        unique = {(row, frozenset(sites)): (row, sites) for row, sites in held if sites}
        return [Block(row, names[row], tuple(self.places(sites))) for row, sites in unique.values()]

    @cached_property
    def edges(self) -> dict[int, list[tuple[Site, Site]]]:
        """By the layer that completes them, the CZs that result. Cats and checks measure operators, and leave none."""
        if self.is_by_hand:
            final = self.final_state
            return {self.scene.layers[-1].layer.index: list(final.graph.edges)} if final else {}
        measures_only = self.schedule.is_protected or self.scene.carries_checks
        found: dict[int, list[Edge]] = {} if measures_only else resulting_edges(self.scene)
        # The two pulses of a pair make one graph, if nothing happens between them.
        for first, second in pairwise(part.layer for part in self.scene.layers):
            if {first.kind, second.kind} == set(PULSES) and {first.index, second.index} <= found.keys():
                found[second.index] = found.pop(first.index) + found[second.index]
        return {layer: [(a, b) for a, b in map(self.places, edges)] for layer, edges in found.items()}

    @cached_property
    def final_state(self) -> LatticeState | None:
        """Layers that a user wrote may do anything, so they are followed exactly. None if the bits decide the state."""
        schedule = self.schedule
        try:
            state = LatticeState(script_for(schedule, written_layers(schedule), outcomes_for_bits(schedule)))
        except InputError:
            return None
        return state if state.sites and {end for edge in state.graph.edges for end in edge} <= {*state.sites} else None

    def roles(self, part: LayerScene) -> dict[Site, int]:
        state = self._states[part]
        return dict(zip(self.places(state), state.values(), strict=True)) | dict.fromkeys(self.schedule.dead, DEAD)

    def panel(self, title: str, part: LayerScene) -> Panel:
        """The lattice in one layer, with no labels yet."""
        roles = self.roles(part)
        bonds = list(zip(*(self.places(ends.tolist()) for ends in part.bonds), strict=True))
        live = [block for block in self.blocks if any(roles.get(site) == DATA for site in block.sites)]
        names = [] if self.is_by_hand else margin_names(self.blocks, self.window)
        terms = _PATCH_TERMS if self.scene.carries_checks else _BY_HAND_TERMS if self.is_by_hand else {}
        return Panel(title, self.window, roles, bonds=bonds, blocks=live, names=names, terms=terms)

    def draw_heading(self, canvas: Canvas, more: str = "") -> str:
        """Returns what part of the schedule is shown."""
        schedule = self.schedule
        sweeps = described(self._sweeps, len(schedule.sweeps), "sweep")
        part = ", ".join(filter(None, (sweeps, described(self.rows, schedule.interface.wires, "row"), more)))
        scheme = schedule.scheme_text()
        if self.is_by_hand:
            part, scheme = (
                more or counted(len(schedule.layer_kinds), "layer"),
                f"{schedule.width} x {schedule.height} sites",
            )
        if repeated := self.scene.sweep.repeated_layers:
            scheme += f"; layers 0-{repeated - 1} (↻) repeat until the checks pass"
        canvas.heading(f"{shortened(schedule.source.name, 40)}: {part}", shortened(scheme, 130))
        return part

    @cached_property
    def _busy_sites(self) -> list[Site]:
        return self.places({site for state in self._states.values() for site in state})

    def _default_part(self, boxes: dict[int, Box]) -> tuple[range, Window]:
        """A few rows, with all that pulses join to them. Only if that is too large does a link leave the window."""
        first, total = _first_linked_row(self.schedule, self._sweeps[0], boxes), self.schedule.interface.wires
        if self.is_by_hand:
            return range(total), _around([(0, 0), *self._busy_sites, *self.schedule.dead])
        counts = range(min(total, _DEFAULT_ROWS), min(total, 1 if self.scene.carries_checks else 2) - 1, -1)
        choices = [range(min(first, total - count), min(first + count, total)) for count in counts]
        choices = [rows for rows in choices if len(self._window(rows, boxes).ys) <= _DEFAULT_LINES] or choices[-1:]
        bonds = (zip(*(ends.tolist() for ends in part.bonds), strict=True) for part in self.scene.layers)
        joined = [_box_of(self.places(sites)) for sites in nx.connected_components(nx.Graph(list(chain(*bonds))))]
        for rows in choices:
            xs, ys = window = self._window(rows, boxes, joined)
            is_small = len(ys) <= _MOST_LINES_WITH_LINKS and len(xs) * len(ys) <= _MOST_SITES_WITH_LINKS
            # Half a bus means nothing, where half a link still shows where it leaves.
            if is_small or (self.scene.carries_checks and rows == choices[-1]):
                return rows, window
        return choices[0], self._window(choices[0], boxes)

    def _window(self, rows: range, boxes: dict[int, Box], joined: Sequence[Box] = ()) -> Window:
        """It holds the rows and their links' tracks. A row, block or `joined` box that it would cut is taken in."""
        busy = self._busy_sites
        corners = [corner for row in rows if row in boxes for corner in (boxes[row][:2], boxes[row][2:])]
        if len(rows) == self.schedule.interface.wires:
            return _around(busy or corners or [(0, 0)])
        window = _around(corners or [(0, 0)])
        others = [box for row, box in boxes.items() if row not in rows]
        if not any(box[1] <= window.ys.stop <= box[3] for box in others):
            corners += [site for site in busy if site[1] == window.ys.stop]  # the last row's way into the channel
        if not any(box[1] <= window.ys[-1] and box[3] >= window.ys[0] for box in others):
            corners += [site for site in busy if site[1] in window.ys]
        whole = [*boxes.values(), *(_box_of(block.sites) for block in self.blocks), *joined]
        while True:
            window = _around(corners or [(0, 0)])
            met = [corner for box in whole if _meets(box, window) for corner in (box[:2], box[2:])]
            if all(map(window.shows, met)):
                return window
            corners += met


def _box_of(sites: Sequence[Site]) -> Box:
    xs, ys = zip(*sites, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def _around(sites: list[Site]) -> Window:
    left, top, right, bottom = _box_of(sites)
    return Window(range(left, right + 1), range(top, bottom + 1))


def _meets(box: Box, window: Window) -> bool:
    xs, ys = window
    return box[0] <= xs[-1] and box[2] >= xs[0] and box[1] <= ys[-1] and box[3] >= ys[0]


def _typical_sweep(schedule: Schedule) -> range:
    """The first with a link and the most complete steps: it shows every part of the protocol."""

    def interest(index: int) -> tuple[bool, int]:
        placements = schedule.sweeps[index].placements.tolist()
        moves = sum(bool(schedule.tiles[t].writes) and not schedule.tiles[t].enters for t, _, _, _ in placements)
        return any(row == NO_ROW for _, _, _, row in placements), min(moves, 2)

    best = max(range(min(len(schedule.sweeps), 200)), key=interest)
    return range(best, best + 1)


def _first_linked_row(schedule: Schedule, sweep: int, boxes: dict[int, Box]) -> int:
    placements = schedule.sweeps[sweep].placements.tolist()
    active = [row for _, _, _, row in placements if row in boxes]
    starts = [(x, y) for _, x, y, row in placements if row == NO_ROW]
    linked = [
        r for r in active if any(boxes[r][0] <= x <= boxes[r][2] and boxes[r][1] <= y <= boxes[r][3] for x, y in starts)
    ]
    return min(linked or active, default=0)
