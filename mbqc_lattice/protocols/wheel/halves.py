"""A code block and its hub, in two pulses. Every sweep of `wheel` decodes one such half and encodes another."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from ...machine.layers import HORIZONTAL, VERTICAL, Site
from ...routing.bridges import Phase, Timing
from ...schedule.builder import TileBuilder
from ...schedule.layout import CROSSING, HADAMARD_VIA, HORIZONTAL_BRIDGE, VERTICAL_BRIDGE, VIA, Layout, measured_in_y
from ...support import cliffords

UNWRAP, PREPARE, FIRST_PULSE, FIRST_BRIDGES, CORNERS, CROSSINGS, SECOND_PULSE, PHASES, BLOCK = range(9)
_OPENING = ("local", "prepare", HORIZONTAL, "measure", "local", "prepare", VERTICAL, "local", "measure")
ROW_ANGLES = 3  # any gate is Rz·Rx·Rz, on a chain of three hubs
_LEFT_TO_THE_FRAME = ("I", "X", "Y", "Z")


@cache
def sweep_layers(angle_rounds: int) -> tuple[str, ...]:
    """After the round that reads the blocks come those for angles, the new blocks' own gates, and the clearing."""
    return (*_OPENING, *("measure",) * angle_rounds, "local", "prepare")


@cache
def sweep_timing(angle_rounds: int, has_crossings: bool = True) -> Timing:
    """With no crossings, nothing is measured between the pulses."""
    clear = len(sweep_layers(angle_rounds)) - 1
    both_pulses = Phase(PREPARE, BLOCK, clear)
    return Timing(
        horizontal_pulse=FIRST_PULSE,
        vertical_pulse=SECOND_PULSE,
        horizontal=Phase(PREPARE, FIRST_BRIDGES, CROSSINGS) if has_crossings else both_pulses,
        vertical=Phase(CROSSINGS, BLOCK, clear),
        node=both_pulses,
        middle_rounds=tuple(range(BLOCK, BLOCK + angle_rounds + 1)),
        phases=PHASES,
    )


class WheelBuilder(TileBuilder):
    """The operations of a tile that has a layout's block in it."""

    def __init__(self, layout: Layout, timing: Timing) -> None:
        super().__init__()
        self._layout = layout
        self._timing = timing
        self._clear = timing.node.clear

    def ancilla(self, site: Site, symbol: str) -> None:
        timing = self._timing
        phases = {
            VIA: (timing.node,),
            HADAMARD_VIA: (timing.node,),
            HORIZONTAL_BRIDGE: (timing.horizontal,),
            VERTICAL_BRIDGE: (timing.vertical,),
            CROSSING: (timing.horizontal, timing.vertical),
        }[symbol[0]]
        for order, phase in enumerate(phases):
            basis = "Y" if measured_in_y(symbol, order) else "X"
            if symbol[0] == HORIZONTAL_BRIDGE and phase.measure > SECOND_PULSE:
                # Once its outcome is its Z value, the second pulse only leaves known byproducts beside it.
                self.add(CORNERS, "H" if basis == "X" else "H_YZ", [site])
                basis = "Z"
            self.add(phase.prepare, "PLUS", [site])
            self.add(phase.measure, f"M{basis}", [site])
        self.add(phase.clear, "ZERO", [site])
        if symbol[0] == HADAMARD_VIA:
            self.add(CORNERS, "H", [site])

    def hub(self, site: Site, layer: int, basis: str | None = None) -> None:
        """It is measured at the tile's next angle, unless it has a `basis`."""
        self.add(PREPARE, "PLUS", [site])
        if basis:
            self.add(layer, f"M{basis}", [site])
        else:
            self.add_angle(layer, "MXY", site)
        self.add(self._clear, "ZERO", [site])

    def old_block(self, placed: Callable[[Site], Site]) -> tuple[Site, ...]:
        """The block that the row leaves, which is joined to its hub and measured. Returns its data sites."""
        data, gates = self._wheel(placed), self._layout.gates
        for site, gate in zip(data, gates, strict=True):
            self.add(UNWRAP, gate, [] if gate in _LEFT_TO_THE_FRAME else [site])
        self.add(PHASES, "S_DAG", (data[vertex] for vertex in self._layout.phases if vertex < len(data)))
        self.add(BLOCK, "MX", data)
        self.add(self._clear, "ZERO", data)
        return data

    def new_block(self, placed: Callable[[Site], Site]) -> tuple[Site, ...]:
        """The block that the row moves to. Returns its data sites."""
        data, layout = self._wheel(placed), self._layout
        for vertex, (site, gate) in enumerate(zip(data, layout.gates, strict=True)):
            wrap = cliffords.then("S_DAG" if vertex in layout.phases else "I", cliffords.inverse(gate))
            self.add(self._clear - 1, wrap, [] if wrap in _LEFT_TO_THE_FRAME else [site])
        self.add(PREPARE, "PLUS", data)
        return data

    def _wheel(self, placed: Callable[[Site], Site]) -> tuple[Site, ...]:
        """Add the bridges among a block and its hub."""
        layout = self._layout
        for site, symbol in layout.ancillas.items():
            self.ancilla(placed(site), symbol)
        *data, hub = map(placed, layout.homes)
        self.add(PHASES, "S_DAG", [hub] if len(data) in layout.phases else [])
        return tuple(data)
