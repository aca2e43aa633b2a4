"""The baseline with no code: a row is one site, which local gates turn and links join."""

from __future__ import annotations

from ...codes.stabilizer import UNENCODED
from ...machine.layers import HORIZONTAL, VERTICAL
from ...planning.plan import ENTER, LEFT, MOVE, READ, RIGHT
from ...routing.bridges import Phase, Timing
from ...routing.channel import RowShape
from ...routing.gadget import Gadget
from ...routing.tile_logic import Claims, with_logic
from ...schedule.tile import Operation, Tile

_LAYERS = (
    *("prepare", "local", "local", "local"),
    *(HORIZONTAL, "measure", "prepare", VERTICAL),
    *("local", "measure", "measure", "prepare"),
)
_TIMING = Timing(4, 7, Phase(0, 5, 6), Phase(6, 9, 11), node=Phase(0, 9, 11), middle=Phase(6, 10, 11), phases=8)
_SITE = (0, 0)


def _row_tile(kind: int, name: str) -> Tile:
    here, axes = (_SITE,), "ZX" if kind == READ else "ZXZ"
    operations = [Operation(0, "PLUS", here)] if kind == ENTER else []
    operations += [Operation(1 + index, f"ROT_{axis}", here, index) for index, axis in enumerate(axes)]
    if kind == READ:
        operations += (Operation(_TIMING.node.measure, "MZ", here), Operation(_TIMING.node.clear, "ZERO", here))
    tile = Tile(name, tuple(operations), (), reads=here, writes=() if kind == READ else here, enters=kind == ENTER)
    claims = Claims(axes, port=None if kind == READ else _SITE, port_layer=_TIMING.vertical_pulse)
    return with_logic(tile, _LAYERS, UNENCODED, claims)


def unencoded_gadget() -> Gadget:
    by_kind = {kind: _row_tile(kind, name) for kind, name in ((ENTER, "enter"), (MOVE, "turn"), (READ, "read"))}
    tiles = {(kind, side): tile for kind, tile in by_kind.items() for side in (LEFT, RIGHT)}
    return Gadget("wheel", UNENCODED, _LAYERS, _TIMING, RowShape(1, 2, (_SITE, _SITE), 0), tiles)
