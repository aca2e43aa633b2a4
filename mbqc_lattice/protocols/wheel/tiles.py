"""The two-pulse sweep: block A, hub g, w, hub h, block B."""

from __future__ import annotations

import stim

from ...machine.layers import HORIZONTAL, VERTICAL, Site
from ...planning.plan import ENTER, LEFT, MOVE, READ, RIGHT
from ...routing.bridges import Phase, Timing
from ...routing.channel import RowShape
from ...routing.gadget import Gadget
from ...routing.tile_builder import TileBuilder, both_directions
from ...routing.tile_logic import Claims, with_logic
from ...schedule.layout import CROSSING, HADAMARD_VIA, HORIZONTAL_BRIDGE, VERTICAL_BRIDGE, VIA, Layout, measured_in_y
from ...schedule.tile import Tile

_LAYERS = {
    "prepare": "prepare",
    "unwrap": "local",
    "first pulse": HORIZONTAL,
    "first bridges": "measure",
    "corners": "local",
    "crossings": "prepare",
    "second pulse": VERTICAL,
    "phases": "local",
    "block": "measure",
    "g": "measure",
    "w": "measure",
    "h": "measure",
    "wrap": "local",
    "clear": "prepare",
}
_AT = {name: index for index, name in enumerate(_LAYERS)}
TIMING = Timing(
    horizontal_pulse=_AT["first pulse"],
    vertical_pulse=_AT["second pulse"],
    horizontal=Phase(_AT["prepare"], _AT["first bridges"], _AT["crossings"]),
    vertical=Phase(_AT["crossings"], _AT["block"], _AT["clear"]),
    node=Phase(_AT["prepare"], _AT["block"], _AT["clear"]),
    middle=Phase(_AT["crossings"], _AT["h"], _AT["clear"]),
    phases=_AT["phases"],
)
_PHASES = {
    VIA: (TIMING.node,),
    HADAMARD_VIA: (TIMING.node,),
    HORIZONTAL_BRIDGE: (TIMING.horizontal,),
    VERTICAL_BRIDGE: (TIMING.vertical,),
    CROSSING: (TIMING.horizontal, TIMING.vertical),
}


class _Row(TileBuilder):
    """The operations of one row tile, for a sweep from left to right."""

    def __init__(self, layout: Layout) -> None:
        super().__init__()
        self._layout = layout

    def ancilla(self, site: Site, symbol: str) -> None:
        for order, phase in enumerate(_PHASES[symbol[0]]):
            self.add(phase.prepare, "PLUS", [site])
            self.add(phase.measure, "MY" if measured_in_y(symbol, order) else "MX", [site])
        self.add(phase.clear, "ZERO", [site])
        if symbol[0] == HADAMARD_VIA:
            self.add(_AT["corners"], "H", [site])

    def angled(self, site: Site, name: str) -> None:
        self.add(_AT["prepare"], "PLUS", [site])
        self.measure_at_angle(_AT[name], site)
        self.add(_AT["clear"], "ZERO", [site])

    def block(self, side: int) -> tuple[Site, ...]:
        """Add the bridges that make one wheel, and return its data sites."""
        layout = self._layout

        def placed(site: Site) -> Site:
            return site if side == LEFT else (2 * layout.width + 2 - site[0], site[1])

        for site, symbol in layout.ancillas.items():
            self.ancilla(placed(site), symbol)
        homes = tuple(map(placed, layout.homes))
        data = homes[:-1]
        self.add(_AT["phases"], "S_DAG", (homes[vertex] for vertex in layout.phases))
        for site, gate in zip(data, layout.gates, strict=True):
            if gate != "I" and side == LEFT:
                self.add(_AT["unwrap"], gate, [site])
            elif gate != "I":
                self.add(_AT["wrap"], stim.gate_data(gate).inverse.name, [site])
        if side == LEFT:
            self.add(_AT["block"], "MX", data)
            self.add(_AT["clear"], "ZERO", data)
        else:
            self.add(_AT["prepare"], "PLUS", data)
        return data


def _row_tile(layout: Layout, kind: int) -> Tile:
    """A row that enters has no block A, and a row that is read has no h and no block B."""
    row, (x, y) = _Row(layout), layout.homes[-1]
    reads = ((x, y),) if kind == ENTER else row.block(LEFT)
    row.angled((x, y), "g")
    row.angled((x + 1, y), "w")
    writes: tuple[Site, ...] = ()
    claims = Claims("ZX")
    if kind != READ:
        # h sits in the middle column in both directions. A bridge copies it to block B's hub.
        row.angled((x + 2, y), "h")
        row.ancilla((x + 3, y), HORIZONTAL_BRIDGE)
        row.ancilla((x + 4, y), VIA)
        writes = row.block(RIGHT)
        claims = Claims("ZXZ", port=(x + 2, y), port_layer=_AT["second pulse"])
    pulses = (TIMING.horizontal_pulse, TIMING.vertical_pulse)
    tile = Tile(layout.code.name, row.operations(), pulses, reads=reads, writes=writes, enters=kind == ENTER)
    return with_logic(tile, tuple(_LAYERS.values()), layout.code, claims)


def wheel_gadget(layout: Layout) -> Gadget:
    width, port = 2 * layout.width + 3, (layout.width + 1, layout.homes[-1][1])
    tiles = both_directions({kind: _row_tile(layout, kind) for kind in (ENTER, MOVE, READ)}, width)
    shape = RowShape(width, layout.bus + 1, (port, port), layout.bus)
    return Gadget("wheel", layout.code, tuple(_LAYERS.values()), TIMING, shape, tiles)
