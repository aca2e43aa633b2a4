"""Lays sweeps of rotations out: a crossbar, with a column of blocks on each side of it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from ...optimize.pauli_circuit import PauliCircuit
from ...planning.plan import LEFT, RIGHT
from ...planning.rotation_layers import Layering
from ...planning.rotation_sweeps import RotationSweep, rotation_sweeps
from ...planning.sweep_graph import SweepGraph, sweep_graph
from ...planning.variant import Variant
from ...program.classical import Parity, xor_all
from ...routing.crossbar import Crossbar, Line, Terminal, Wiring
from ...routing.crossbar_placing import WITH_CROSSINGS, WITH_CROSSOVERS, Angle, CrossbarPlacer, Grid
from ...routing.crossbar_tiles import Turn
from ...schedule.builder import SweepBuilder, TileSet
from ...schedule.control import FrameFlip, Measure
from ...schedule.layout import Layout
from ...schedule.schedule import Schedule
from ...schedule.stored import StoredSweep
from ...support import limits
from ...support.progress import tracked
from .end_tiles import Ends, row_tile
from .halves import BLOCK, ROW_ANGLES, sweep_layers

# A helper's hubs stand this far to the right of a row's, so that no block is in their way.
_HELPER_SHIFT = 2


class Step(NamedTuple):
    """A row takes one qubit in, and either stores or reads one. Those differ if its wire starts afresh meanwhile.

    Each such fresh start takes a helper: a row with no block, which brings the new qubit in and reads the old one.
    """

    row: int
    terminal: Terminal
    coming: int
    going: int


class Size(NamedTuple):
    sites: float
    tracks: float


class _Routed(NamedTuple):
    sweep: RotationSweep
    graph: SweepGraph
    steps: list[Step]
    wiring: Wiring


class RotationPlacer:
    def __init__(self, variant: Variant, layering: Layering, layout: Layout, has_crossings: bool) -> None:
        self._variant = variant
        self._layering = layering
        self._circuit: PauliCircuit = layering.circuit
        self._layout = layout
        self._ends = Ends(layout, max(ROW_ANGLES, layering.layers_per_sweep), has_crossings)
        self._spacing = WITH_CROSSINGS if has_crossings else WITH_CROSSOVERS
        # Blocks of neighbouring rows have a line of insulators between them.
        self._crossbar = Crossbar(self._circuit.interface.wires, max(2, layout.height // self._spacing + 1))
        self._sides: dict[int, int] = defaultdict(lambda: RIGHT, dict.fromkeys(self._circuit.interface.inputs, LEFT))
        self._helpers = 0
        self._has_right_blocks = False
        self._tiles = TileSet()
        self._values = {qubit: Parity.of(variable) for qubit, variable in self._circuit.variables.items()}
        self._merged: list[list[int]] = []

    def schedule(self, most: Size) -> Schedule | None:
        """None if it would be larger than that."""
        routed = []
        for sweep in tracked(rotation_sweeps(self._layering), len(self._layering.segments), "routing"):
            routed.append(self._route(sweep))
            width, height = self._size()
            if width * height > most.sites or self._crossbar.width > most.tracks:
                return None
        if self._circuit.interface.wires + self._helpers > limits.QUBITS:
            return None
        sweeps, flips = [], list[FrameFlip]()
        for part in tracked(routed, len(routed), "placing"):
            if part.steps:
                sweeps.append(self._place(part, flips))
                flips = []
            for qubit, pauli, records, is_inverted in part.sweep.flips:
                when = self._parity(records)
                flips.append(FrameFlip(self._circuit.wires[qubit], pauli, ~when if is_inverted else when))
        return self._finished(sweeps, flips)

    def _route(self, sweep: RotationSweep) -> _Routed:
        graph, lives, wires = sweep_graph(sweep), defaultdict(list), self._circuit.interface.wires
        for qubit in graph.inputs:
            lives[self._circuit.wires[qubit]].append(qubit)
        steps, helpers, terminals = [], list[Step](), {}
        for row, qubits in sorted(lives.items()):
            side, self._sides[row] = self._sides[row], 1 - self._sides[row]
            steps.append(Step(row, Terminal(row, side), qubits[0], qubits[-1]))
            if qubits[-1] in graph.outputs:
                terminals[graph.outputs[qubits[-1]]] = Terminal(row, 1 - side)
            for old, new in pairwise(qubits):
                helpers.append(Step(wires + len(helpers), Terminal(row, LEFT, has_block=False), new, old))
        terminals |= {graph.inputs[step.coming]: step.terminal for step in steps + helpers}
        self._has_right_blocks |= any(terminals[vertex].side == RIGHT for vertex in graph.outputs.values())
        self._helpers = max(self._helpers, len(helpers))
        return _Routed(sweep, graph, steps + helpers, self._crossbar.wire(graph.adjacency, terminals))

    def _grid(self) -> Grid:
        heights = (self._spacing * count for count in self._crossbar.line_counts[:-1])
        first_lines = list(accumulate(heights, initial=self._layout.homes[-1][1]))
        first_track = self._ends.port + 2 + (_HELPER_SHIFT if self._helpers else 0)
        return Grid(self._spacing, first_lines, first_track, self._crossbar.width)

    def _full_width(self) -> int:
        grid = self._grid()
        return grid.x(grid.tracks) + self._ends.port + 1

    def _size(self) -> tuple[int, int]:
        """If rows only ever enter on the right, that side has their hubs and no blocks."""
        grid, layout, last_row = self._grid(), self._layout, len(self._crossbar.line_counts) - 1
        last_line = grid.y(Line(last_row, self._crossbar.line_counts[-1] - 1))
        last_block = grid.y(Line(last_row, RIGHT if self._has_right_blocks else LEFT)) - layout.homes[-1][1]
        width = self._full_width() - (0 if self._has_right_blocks else layout.width - 1)
        return width, max(last_line + 1, last_block + layout.height)

    def _parity(self, records: Iterable[int]) -> Parity:
        return xor_all(map(self._values.__getitem__, records))

    def _place(self, routed: _Routed, flips: list[FrameFlip]) -> StoredSweep:
        (planned, graph, _, wiring), sweep = routed, SweepBuilder()
        sweep.flips += flips
        placer = CrossbarPlacer(sweep, self._tiles, self._ends.timing, self._grid(), wiring, len(graph.adjacency))
        starts = self._place_rows(routed, sweep, placer)
        angles = {}
        for vertex, (rotation, layer, origin) in enumerate(planned.rotations):
            turn, sign = Turn(graph.gates[vertex], BLOCK + 1 + layer), placer.signal_for(graph.signs[vertex])
            angles[vertex] = Angle(turn, rotation.angle, sign, self._parity(origin.records))
        placer.place(starts, angles)
        in_order = sorted(angles, key=lambda vertex: (angles[vertex].turn.layer, *placer.roots[vertex][::-1]))
        self._merged += (planned.rotations[vertex][0].members for vertex in in_order)
        return sweep.finish()

    def _place_rows(self, routed: _Routed, sweep: SweepBuilder, placer: CrossbarPlacer) -> dict[int, int]:
        """Returns the column at which each terminal's line starts."""
        (planned, graph, steps, wiring), grid, width = routed, self._grid(), self._full_width()
        ports, starts, entering = (self._ends.port, width - 1 - self._ends.port), {}, set(planned.entering)
        for row, terminal, coming, going in steps:
            vertex, last_gate = graph.inputs[coming], None
            signals = [placer.x[vertex], placer.z[vertex]]
            x, y = (0, grid.first_lines[row]) if terminal.has_block else (_HELPER_SHIFT, grid.y(wiring.lines[vertex]))
            starts[vertex] = x + ports[terminal.side]
            if going in graph.outputs:
                starts[graph.outputs[going]], last_gate = ports[1 - terminal.side], graph.gates[graph.outputs[going]]
                signals += map(placer.signal_for, graph.frames[going])
            else:
                signals.append(placer.signal_for(graph.results[going]))
                sweep.measures.append(Measure.readout(row, self._circuit.variables[going]))
                self._values[going] ^= self._parity(planned.results[going].records)
            shape = (self._ends, width, self._spacing, terminal.side)
            tile = self._tiles.index(row_tile, *shape, coming in entering, graph.gates[vertex], last_gate)
            sweep.place(tile, x, y, signals, row=row)
        return starts

    def _finished(self, sweeps: Sequence[StoredSweep], final_flips: Sequence[FrameFlip]) -> Schedule:
        """Paulis that a condition left in the way of a readout are not done: they change what its variable means."""
        interface, variant = self._circuit.interface, self._variant
        values = {variable: self._values[qubit] for qubit, variable in self._circuit.variables.items()}

        def meant(parity: Parity) -> Parity:
            return xor_all([Parity(flip=parity.flip), *map(values.__getitem__, parity.variables)])

        interface = replace(
            interface,
            wires=interface.wires + self._helpers,
            bits=tuple(map(meant, interface.bits)),
            products={variable: tuple(map(meant, factors)) for variable, factors in interface.products.items()},
        )
        unused = variant.source.interface.wires
        width, height = self._size()
        return Schedule(
            protocol="wheel",
            width=width,
            height=height,
            dead=(),
            code=self._layout.code,
            layer_kinds=sweep_layers(self._ends.angle_rounds),
            tiles=tuple(self._tiles.tiles),
            sweeps=tuple(sweeps),
            final_flips=tuple(final_flips),
            interface=interface,
            source=variant.source,
            source_wires=(*variant.source_wires, *range(unused, unused + self._helpers)),
            rewrites=variant.rewrites,
            merged=tuple(map(tuple, (*self._merged, *self._circuit.vanished))),
        )
