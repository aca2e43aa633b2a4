"""The two-pulse sweep: block A, hub g, w, hub h, block B."""

from __future__ import annotations

from functools import cache, lru_cache

from ...machine.layers import Site
from ...planning.plan import ENTER, MOVE, READ
from ...routing.gadget import Gadget, RowTile, facing, settled
from ...routing.tile_editor import Turns
from ...routing.tile_logic import TileIntent, with_logic
from ...routing.tracks import RowShape
from ...schedule.interface import block_row
from ...schedule.layout import HORIZONTAL_BRIDGE, VIA, Layout
from ...schedule.tile import Tile
from .halves import BLOCK, ROW_ANGLES, SECOND_PULSE, WheelBuilder, sweep_layers, sweep_timing

_LAYERS, _TIMING = sweep_layers(ROW_ANGLES), sweep_timing(ROW_ANGLES)
_AXES = {"g": "Z", "w": "X", "h": "Z"}
_AT_PORT = 2  # how far h is from g
# A row that is read in Z has no hub with an angle: g holds its Z value.
_NO_HUBS = ""


def _general_tile(layout: Layout, kind: int, hubs: str) -> Tile:
    """From left to right, with an angle on each of these hubs. A row that enters has no block A, and a row that is
    read has no block B.
    """
    row, (x, y) = WheelBuilder(layout, _TIMING), layout.homes[-1]
    sites = {name: (x + offset, y) for offset, name in enumerate(_AXES)}
    reads = (sites[hubs[0]],) if kind == ENTER else row.old_block(lambda site: site)
    for order, name in enumerate(hubs, 1):
        row.hub(sites[name], BLOCK + order)
    axes = "".join(map(_AXES.__getitem__, hubs))
    writes: tuple[Site, ...] = ()
    if kind == READ:
        if hubs == _NO_HUBS:
            row.hub(sites["g"], BLOCK, "Z")
        claims = TileIntent(axes, z="X" if hubs == "g" else "Z")
    else:
        # h sits in the middle column in both directions. A bridge copies it to block B's hub.
        row.ancilla((x + 3, y), HORIZONTAL_BRIDGE)
        row.ancilla((x + 4, y), VIA)
        writes = row.new_block(lambda site: (2 * layout.width + 2 - site[0], site[1]))
        claims = TileIntent(axes, port=sites["h"], port_layer=SECOND_PULSE)
    pulses = (_TIMING.horizontal_pulse, _TIMING.vertical_pulse)
    tile = Tile(layout.code.name, row.operations(), pulses, **block_row(layout.code, reads, writes, kind == ENTER))
    return with_logic(tile, _LAYERS, layout.code, claims)


def _hubs_needed(kind: int, turns: Turns) -> str:
    if kind == ENTER and turns[:2] == (0, 0):
        return "h"
    if kind == READ:
        # A quarter turn about X before the readout is the same as reading g in the XY plane.
        return _NO_HUBS if turns[1] == 0 else "g" if turns[1] == 1 else "gw"
    return "gwh"


@lru_cache(maxsize=32)
def wheel_gadget(layout: Layout) -> Gadget:
    width, port = 2 * layout.width + 3, (layout.width - 1 + _AT_PORT, layout.homes[-1][1])
    general_tile = cache(lambda kind, hubs: _general_tile(layout, kind, hubs))
    general_tile(MOVE, "gwh")  # solving for its dependencies proves that the layout works

    @cache
    def rightwards(kind: int, hubs: str, turns: Turns, is_linked: bool) -> RowTile:
        return settled(general_tile(kind, hubs), turns, _LAYERS, _TIMING, port if is_linked else None)

    @cache
    def one_way(kind: int, side: int, hubs: str, turns: Turns, is_linked: bool) -> RowTile:
        tile, slots, port_known, _ = rightwards(kind, hubs, turns, is_linked)
        slots = tuple(list(_AXES).index(hubs[slot]) for slot in slots)
        return RowTile(facing(tile, kind, side, width), slots, port_known, -0.5 if hubs == "g" else 0.0)

    def row_tile(kind: int, side: int, turns: Turns, is_linked: bool) -> RowTile:
        hubs = _hubs_needed(kind, turns)
        kept = tuple(count for name, count in zip(_AXES, turns, strict=True) if name in hubs)
        if hubs == "g" and kept[0] is not None:
            kept = ((kept[0] - 1) % 4,)
        return one_way(kind, side, hubs, kept, is_linked)

    shape = RowShape(width, layout.bus + 1, (port, port), layout.bus)
    return Gadget("wheel", layout.code, _LAYERS, _TIMING, shape, ROW_ANGLES, row_tile)
