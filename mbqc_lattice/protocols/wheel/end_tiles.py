"""The two ends of a row in a sweep of rotations: where its qubit joins the crossbar, and where it leaves it.

Each end is a chain of three hubs, which does any Clifford gate, with a block or with none. The hub next to the
crossbar is the end's port. Ends are made for the left side, and are mirrored for the right.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache

import numpy as np

from ...machine.layers import Site
from ...planning.plan import RIGHT
from ...program import gates
from ...routing.bridges import Timing
from ...routing.tile_editor import QUARTER_TURNS, TileEditor, Turns
from ...routing.tile_logic import TileIntent, with_logic
from ...schedule.interface import block_row, frame_names
from ...schedule.layout import Layout
from ...schedule.tile import Term, Tile
from .halves import (
    BLOCK,
    FIRST_BRIDGES,
    FIRST_PULSE,
    ROW_ANGLES,
    SECOND_PULSE,
    WheelBuilder,
    sweep_layers,
    sweep_timing,
)

_PULSES = (FIRST_PULSE, SECOND_PULSE)
# The signals that a row shares with the crossbar, in the order of its tile's ports.
_INPUT_PORTS, _RESULT_PORTS, _OUTPUT_PORTS = ("x", "z"), ("value",), ("flip_z", "flip_x")


@cache
def _turns(gate: str) -> Turns:
    return tuple(QUARTER_TURNS[angle] for angle in gates.euler_angles(np.array(gates.cliffords()[gate]))[0].tolist())


@dataclass(frozen=True)
class Ends:
    """The ends for one layout, with its hub's line at y = 0."""

    layout: Layout
    angle_rounds: int
    has_crossings: bool

    @cached_property
    def timing(self) -> Timing:
        return sweep_timing(self.angle_rounds, self.has_crossings)

    @property
    def port(self) -> int:
        """Its column."""
        return self.layout.width + 1

    def _on_hub_line(self, site: Site) -> Site:
        return site[0], site[1] - self.layout.homes[-1][1]

    def _solved(self, tile: Tile, claims: TileIntent, turns: Turns) -> Tile:
        layers = sweep_layers(self.angle_rounds)
        editor = TileEditor(with_logic(tile, layers, self.layout.code, claims))
        editor.fix_angles(turns)
        editor.absorb_gates()
        usable = layers if self.has_crossings else (*layers[:FIRST_BRIDGES], "unused", *layers[FIRST_BRIDGES + 1 :])
        editor.measure_early(usable, [(self.port, 0)], [FIRST_PULSE])
        return editor.finish()[0]

    def input_end(self, gate: str, enters: bool) -> Tile:
        """After the gate, the qubit is the port's vertex. Measuring that in X leaves a Z byproduct."""
        builder, turns = WheelBuilder(self.layout, self.timing), _turns(gate)
        turns = turns[2:] if enters and turns[:2] == (0, 0) else turns
        hubs = [(x, 0) for x in range(self.port + 1 - len(turns), self.port + 1)]
        reads = (hubs[0],) if enters else builder.old_block(self._on_hub_line)
        for order, site in enumerate(hubs):
            builder.hub(site, BLOCK + 1 + order)
        claims = TileIntent("ZXZ"[: len(turns)], port=hubs[-1], port_layer=SECOND_PULSE, result="X")
        tile = Tile("", builder.operations(), _PULSES, **block_row(self.layout.code, reads, (), enters))
        return _renamed(self._solved(tile, claims, turns), {"result": "z"})

    def output_end(self, gate: str) -> Tile:
        """The port's vertex gets the gate and is encoded. All of its byproducts come in afterwards, as flips."""
        builder = WheelBuilder(self.layout, self.timing)
        for order in range(ROW_ANGLES):
            builder.hub((self.port - order, 0), BLOCK + 1 + order)
        writes = builder.new_block(self._on_hub_line)
        tile = Tile("", builder.operations(), _PULSES, **block_row(self.layout.code, [(self.port, 0)], writes, True))
        tile = self._solved(tile, TileIntent("ZXZ"), _turns(gate))
        no_frame = frame_names("in", 1)
        signals = {name: tuple(term for term in terms if term not in no_frame) for name, terms in tile.signals.items()}
        names = {name: f"{name}_new" for name in signals if name.startswith(("sign", "hub"))}
        return _renamed(replace(tile, signals=signals), names)


def _renamed(tile: Tile, names: dict[str, str], offset: int = 0) -> Tile:
    """With other names for some signals, and with its outcomes counted from `offset`."""

    def renamed(term: Term) -> Term:
        if isinstance(term, int):
            return term + offset
        return names.get(term, term) if isinstance(term, str) else term

    signals = {names.get(name, name): tuple(map(renamed, terms)) for name, terms in tile.signals.items()}
    return replace(tile, signals=signals)


_input_end = lru_cache(maxsize=256)(Ends.input_end)
_output_end = lru_cache(maxsize=256)(Ends.output_end)


def _on_side(end: Tile, side: int, width: int, spacing: int) -> Tile:
    return end.mirrored("", width).shifted(0, spacing) if side == RIGHT else end


def row_tile(ends: Ends, width: int, spacing: int, side: int, enters: bool, gate: str, last_gate: str | None) -> Tile:
    """A row that comes from this side. It is read out if it has no `last_gate`, and else it goes to the other side."""
    old = _on_side(_input_end(ends, gate, enters), side, width, spacing)
    if last_gate is None:
        signals = {**old.signals, "result": _RESULT_PORTS}
        name = "helper" if enters else "read"
        return replace(old, name=name, signals=signals, ports=(*_INPUT_PORTS, *_RESULT_PORTS))
    new = _renamed(_on_side(_output_end(ends, last_gate), 1 - side, width, spacing), {}, old.measurements)
    return replace(
        old,
        name=f"{'enter' if enters else 'move'} {'left' if side == RIGHT else 'right'}",
        operations=old.operations + new.operations,
        signals={**old.signals, **new.signals},
        ports=(*_INPUT_PORTS, *_OUTPUT_PORTS),
        gives=new.gives,
    )
