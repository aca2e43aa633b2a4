"""The baseline with no code: a row is one site, which local gates turn and links join."""

from __future__ import annotations

from dataclasses import replace
from functools import cache, reduce

from ...codes.stabilizer import UNENCODED
from ...machine.layers import HORIZONTAL, VERTICAL
from ...planning.plan import ENTER, MOVE, READ
from ...routing.bridges import Phase, Timing
from ...routing.gadget import Gadget, RowTile
from ...routing.tile_editor import Turns
from ...routing.tile_logic import TileIntent, with_logic
from ...routing.tracks import RowShape
from ...schedule.interface import block_row
from ...schedule.tile import Operation, Tile
from ...support import cliffords

_LAYERS = (
    *("prepare", "local", "local", "local"),
    *(HORIZONTAL, "measure", "prepare", VERTICAL),
    *("local", "measure", "measure", "prepare"),
)
_TIMING = Timing(4, 7, Phase(0, 5, 6), Phase(6, 9, 11), node=Phase(0, 9, 11), middle_rounds=(9, 10), phases=8)
_SITE = (0, 0)
_NAMES = {ENTER: "enter", MOVE: "turn", READ: "read"}
_AXES = "ZXZ"


def _row_tile(kind: int, side: int, turns: Turns, is_linked: bool) -> RowTile:
    # A last rotation about Z makes no difference to a readout.
    return _tile(kind, turns[:2] if kind == READ else turns)


@cache
def _tile(kind: int, turns: Turns) -> RowTile:
    """A Clifford gate is one local gate. Any other is those of its three rotations that are not by 0."""
    here, gate = (_SITE,), "I"
    operations = [Operation(0, "PLUS", here)] if kind == ENTER else []
    slots = tuple(slot for slot, count in enumerate(turns) if count != 0) if None in turns else ()
    operations += [Operation(1 + index, f"ROT_{_AXES[slot]}", here, index) for index, slot in enumerate(slots)]
    if not slots:
        quarters = (cliffords.QUARTER_TURN_GATES[axis][count or 0] for axis, count in zip(_AXES, turns, strict=False))
        gate = reduce(cliffords.then, quarters, "I")
    x, z = (cliffords.before(gate, pauli) for pauli in "XZ")
    if kind == READ:
        # The frame takes a gate's sign, and the basis takes the rest of it.
        operations += (Operation(_TIMING.node.measure, f"M{z[1]}", here), Operation(_TIMING.node.clear, "ZERO", here))
    elif (x[1], z[1]) != ("X", "Z"):
        operations.append(Operation(1, gate, here))
    row = block_row(UNENCODED, here, () if kind == READ else here, kind == ENTER)
    tile = Tile(_NAMES[kind], tuple(operations), (), **row)
    axes = "".join(_AXES[slot] for slot in slots)
    claims = TileIntent(axes, x, z, None if kind == READ else _SITE, _TIMING.vertical_pulse)
    return RowTile(with_logic(tile, _LAYERS, UNENCODED, claims), slots)


def unencoded_gadget() -> Gadget:
    return Gadget("wheel", UNENCODED, _LAYERS, _TIMING, RowShape(1, 2, (_SITE, _SITE), 0), len(_AXES), _row_tile)


def thrifty_gadget() -> Gadget:
    """With as few local gates as can be, for the least failure."""
    return replace(unencoded_gadget(), row_tile=_thrifty_tile, defers_z_turns=True)


def _thrifty_tile(kind: int, side: int, turns: Turns, is_linked: bool) -> RowTile:
    if kind != READ or None not in turns[:2]:
        return _row_tile(kind, side, turns, is_linked)
    return _tile(READ, (0, turns[1])) if turns[1] in (0, 2) else _angled_readout(turns[0] != 0, turns[1])


@cache
def _angled_readout(turns_about_z: bool, x_turns: int | None) -> RowTile:
    """The last rotation becomes the angle of the measurement."""
    here, measure, shift = (_SITE,), _TIMING.node.measure, 0.0
    slots: tuple[int, ...]
    if x_turns is not None:
        # After a quarter turn about X, reading Z is reading Y or -Y, which is X a quarter turn earlier.
        operations, slots, claims = [Operation(measure, "MXY", here, 0)], (0,), TileIntent("Z", z="X")
        shift = -0.5 if x_turns == 1 else 0.5
    else:
        slots = (0, 1)[not turns_about_z :]
        operations = [Operation(1, "ROT_Z", here, 0)] * turns_about_z + [
            Operation(measure, "MYZ", here, len(slots) - 1)
        ]
        claims = TileIntent("ZX"[not turns_about_z :])
    operations.append(Operation(_TIMING.node.clear, "ZERO", here))
    tile = Tile(_NAMES[READ], tuple(operations), (), **block_row(UNENCODED, here, (), False))
    return RowTile(with_logic(tile, _LAYERS, UNENCODED, claims), slots, shift=shift)


def bare_qubit() -> Gadget:
    """What a code's sweep is compared with: a site that does all three rotations of a gate, even by 0."""
    return replace(unencoded_gadget(), row_tile=lambda kind, side, turns, is_linked: _tile(kind, (None,) * len(turns)))
