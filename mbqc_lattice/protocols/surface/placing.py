"""Turns the steps of lattice surgery into a schedule: one placement for each cell in use."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...codes.patch import PatchCode
from ...machine.device import Device
from ...program.classical import TRUE
from ...program.model import Interface, Program
from ...schedule.builder import SweepBuilder, TileSet
from ...schedule.control import FrameFlip, If, Measure, Until
from ...schedule.schedule import Schedule
from ...schedule.stored import MATCHING, StoredSweep
from ...support.progress import tracked
from .angled_readout import angled_readout_tile
from .cells import PatchRole, bus_tile, patch_tile, pauli_at
from .floor import Cell
from .magic import MagicSource, injection
from .rounds import layer_kinds
from .steps import Step, side_towards
from .twist import twist_rounds, twist_tile

PROTOCOL_NAME = "surface"


def pitch_of(code: PatchCode) -> int:
    """From one cell to the next, in sites."""
    return code.side + 1


def lay_out(
    source: Program,
    interface: Interface,
    steps: Sequence[Step],
    final_flips: Sequence[FrameFlip],
    code: PatchCode,
    device: Device,
    origin: tuple[int, int],
) -> Schedule:
    """`origin` is the first site of the cell (0, 0)."""
    placer = _Placer(code, origin, injection)
    sweeps = tuple(map(placer.sweep, tracked(steps, len(steps), "placing")))
    if any(sweep.angles.size for sweep in sweeps):
        sweeps = tuple(replace(sweep, horizon=_horizon(steps, index)) for index, sweep in enumerate(sweeps))
    return Schedule(
        protocol=PROTOCOL_NAME,
        width=device.width,
        height=device.height,
        dead=tuple(sorted(device.dead)),
        code=code,
        layer_kinds=layer_kinds(max(map(placer.rounds, steps))),
        tiles=tuple(placer.tiles.tiles),
        sweeps=sweeps,
        final_flips=tuple(final_flips),
        interface=interface,
        source=source,
        source_wires=tuple(range(interface.wires)),
        decoder=MATCHING,
        helpers=max(0, 1 + max(max(step.cells) for step in steps) - interface.wires),
    )


def _horizon(steps: Sequence[Step], index: int) -> int:
    """A sweep is decoded once the next that has rounds is over."""
    return next((later for later in range(index + 1, len(steps)) if steps[later].has_rounds), len(steps) - 1)


class _Placer:
    def __init__(self, code: PatchCode, origin: tuple[int, int], magic_source: MagicSource) -> None:
        self._magic_source = magic_source
        self.tiles = TileSet()
        self._code = code
        self._origin = origin

    def rounds(self, step: Step) -> int:
        """As many as the distance, so that no fewer wrong outcomes can fake a bus's result."""
        return twist_rounds(self._code) if step.twists else self._code.distance * step.has_rounds

    def _site(self, cell: Cell) -> tuple[int, int]:
        pitch = pitch_of(self._code)
        return self._origin[0] + pitch * cell[0], self._origin[1] + pitch * cell[1]

    def sweep(self, step: Step) -> StoredSweep:
        sweep, code, rounds = SweepBuilder(), self._code, self.rounds(step)
        sweep.flips += step.flips
        sides: dict[int, tuple[int, int]] = {}
        ports: dict[int, list[int]] = {}
        # Buses come first, since a seam's gates follow the Hadamards of the bus that it meets.
        for row, helper, bus, variable in step.merges:
            product, string = sweep.new_signal(), sweep.new_signal()
            path = [step.cells[row], *bus, step.cells[helper]]
            for before, cell, after in zip(path, bus, path[2:], strict=False):
                patches = frozenset(side_towards(cell, c) for c in (before, after) if c in (path[0], path[-1]))
                buses = frozenset(side_towards(cell, c) for c in (before, after)) - patches
                sweep.place(
                    self.tiles.index(bus_tile, code, rounds, buses, patches), *self._site(cell), (product, string)
                )
            sides[row], sides[helper] = side_towards(path[0], path[1]), side_towards(path[-1], path[-2])
            # The string's sign may go into the frame of either patch, and the helper takes it.
            ports[row], ports[helper] = [product, sweep.new_signal()], [product, string]
            sweep.measures.append(
                Measure(variable, product, tuple((end, pauli_at(sides[end])) for end in (row, helper)))
            )
        for row, cell in sorted(step.cells.items()):
            signals, read = ports.get(row, []), step.reads.get(row)
            if read:
                signals.append(sweep.new_signal())
                sweep.measures.append(Measure(read.variable, signals[-1], ((row, read.pauli),)))
            if row in step.in_z_when:
                other = self.tiles.index(patch_tile, code, 0, PatchRole(read_in="Z"))
                in_z = (len(sweep.measures) - 1, ((row, "Z"),))
                sweep.ifs.append(If(step.in_z_when[row], tiles=((len(sweep), other),), products=(in_z,)))
            sweep.place(self._tile(step, row, sides.get(row)), *self._site(cell), signals, row=row)
            if row in step.magic:
                sweep.add_angles([0.25])
            elif task := step.rotations.get(row):
                # To read at an angle is to rotate by minus that angle, and to read X.
                sweep.add_angles([-task.angle if task.when == TRUE else 0.0])
                sweep.switch_last([-task.angle], task.when)
        if step.magic:
            sweep.until = Until(passed=self.tiles.index(patch_tile, code, rounds, PatchRole()))
        return sweep.finish()

    def _tile(self, step: Step, row: int, side: tuple[int, int] | None) -> int:
        if row in step.twists:
            return self.tiles.index(twist_tile, self._code)
        if row in step.magic:
            return self.tiles.index(self._magic_source, self._code, self.rounds(step))
        if row in step.rotations:
            return self.tiles.index(angled_readout_tile, self._code)
        role = PatchRole(step.enters.get(row), side, step.reads[row].pauli if row in step.reads else None)
        return self.tiles.index(patch_tile, self._code, 0 if role.read_in and not side else self.rounds(step), role)
