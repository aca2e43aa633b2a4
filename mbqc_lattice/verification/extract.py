"""Turns a schedule's layers into the logical program that they carry out."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass

from ..errors import CheckError
from ..machine.layers import ACTIONS, PULSES, ROTATIONS
from ..program import gates
from ..program.classical import TRUE, Parity
from ..program.gates import PAULIS
from ..program.model import CZ, GATE, MEASURE, PREPARE, Program, Recorder
from ..program.storage import unmeasured_variable
from ..schedule.expand import Expander
from ..schedule.schedule import Schedule
from ..schedule.sweep import FrameFlip, Sweep
from ..support.arrays import Ints, ints
from ..support.progress import tracked
from .action import Action, sweep_action
from .legality import Lattice

_CACHED_FLOWS = 500_000


@dataclass(frozen=True, eq=False)
class Extraction:
    program: Program  # its wires are rows
    origins: Ints  # per instruction: sweep, layer, site, and whether it is an angle's rotation
    flows: int
    bonds: int
    blocks_read: int


def extract(schedule: Schedule, sweeps: Iterable[Sweep] | None = None, with_stim: bool = False) -> Extraction:
    """Raises `CheckError` unless the layers are legal and do one logical operation for every outcome."""
    extractor = _Extractor(schedule, with_stim)
    for sweep in tracked(Expander(schedule) if sweeps is None else sweeps, len(schedule.sweeps), "checking"):
        try:
            extractor.add(sweep)
        except CheckError as error:
            error.sweep = sweep.index
            raise
    return extractor.finish()


def shape_of(sweep: Sweep) -> bytes:
    """A digest of everything that a sweep's flows depend on, which is all but its angles.

    Holding rows are left out because the legality check has shown that nothing touches them.
    """
    digest = hashlib.blake2b()
    arrays = [sweep.signals.is_leaf, sweep.signals.starts, sweep.signals.terms]
    for layer in sweep.layers:
        arrays += (layer.sites, layer.actions, layer.outcomes, layer.signs)
    for array in arrays:
        digest.update(array.tobytes())
    steps = [(s.reads, s.writes, s.enters, s.frame_in, s.frame_out, s.result, s.decoder) for s in sweep.steps]
    layers = [(layer.index, layer.kind) for layer in sweep.layers]
    digest.update(repr((steps, layers, sweep.checks, sweep.repeat_until, [len(array) for array in arrays])).encode())
    return digest.digest()


class _Extractor:
    """Checks the sweeps in turn and appends what each does. Sweeps of one shape share one proof."""

    def __init__(self, schedule: Schedule, with_stim: bool) -> None:
        self._schedule = schedule
        self._with_stim = with_stim
        self._lattice = Lattice(schedule)
        self._recorder = Recorder()
        self._origins: list[int] = []
        self._measured: set[int] = set()
        self._actions: dict[bytes, Action] = {}
        self._cached_flows = self._flows = self._bonds = self._blocks_read = 0

    def add(self, sweep: Sweep) -> None:
        entering = [step for step in sweep.steps if step.enters]
        present = self._lattice.blocks | {s.row: s.entry for s in entering if s.entry} if sweep.flips else {}
        bonds = self._lattice.run(sweep)
        shape = shape_of(sweep)
        action = self._actions.get(shape)
        if action is None:
            action = sweep_action(sweep, bonds, self._schedule.code, self._lattice.machine, self._with_stim)
            if self._cached_flows < _CACHED_FLOWS:
                self._actions[shape] = action
                self._cached_flows += action.flows
        self._flows += action.flows
        self._bonds += sum(len(ends) for ends, _ in bonds.values())
        self._blocks_read += len(sweep.steps) - len(entering)

        for step in entering:
            self._recorder.add(PREPARE, step.row)
            self._recorder.add(GATE, step.row, 0, gates.H)
            self._mark(sweep.index, 0, step.site)
        self._flip(sweep.flips, present, sweep.index)
        self._rotate(sweep, action)
        last = sweep.layers[-1].index
        for step, gate in zip(sweep.steps, action.cliffords, strict=True):
            if gate != gates.IDENTITY:
                self._recorder.add(GATE, step.row, 0, gate)
            if step.variable is not None:
                if step.variable in self._measured or step.variable in self._schedule.interface.products:
                    raise CheckError(f"variable {step.variable} is set twice")
                self._measured.add(step.variable)
                self._recorder.add(MEASURE, step.row, step.variable)
            self._mark(sweep.index, last, step.site)
        pulse = max((layer.index for layer in sweep.layers if layer.kind in PULSES), default=last)
        for first, second in action.links:
            self._recorder.add(CZ, sweep.steps[first].row, sweep.steps[second].row)
            self._mark(sweep.index, pulse, sweep.steps[first].writes[0])

    def finish(self) -> Extraction:
        schedule, blocks = self._schedule, self._lattice.blocks
        self._flip(schedule.final_flips, blocks, len(schedule.sweeps) - 1)
        for bit in schedule.interface.bits:
            self._require_known(bit)
        if stray := set(blocks) ^ (set(schedule.interface.outputs) - {None}):
            raise CheckError(f"the outputs and the rows stored at the end differ in row {stray.pop()}")
        program = self._recorder.program(schedule.interface, schedule.source.name, schedule.source.qubit_names)
        return Extraction(program, ints(self._origins).reshape(-1, 4), self._flows, self._bonds, self._blocks_read)

    def _mark(self, sweep: int, layer: int, site: int, is_angle: bool = False) -> None:
        """Say where the instructions since the last mark came from."""
        self._origins += (sweep, layer, site, is_angle) * (len(self._recorder) - len(self._origins) // 4)

    def _require_known(self, parity: Parity) -> None:
        variable = unmeasured_variable(parity, self._schedule.interface, self._measured)
        if variable is not None:
            raise CheckError(f"variable {variable} is needed before a sweep has measured it")

    def _flip(self, flips: Iterable[FrameFlip], blocks: dict[int, tuple[int, ...]], sweep: int) -> None:
        for row, pauli, when in flips:
            if row not in blocks:
                raise CheckError(f"row {row} gets a frame flip while it holds no qubit")
            self._require_known(when)
            self._recorder.add(GATE, row, 0, PAULIS[pauli], when)
            self._mark(sweep, 0, blocks[row][0])

    def _rotate(self, sweep: Sweep, action: Action) -> None:
        """Append the logical rotation that each of the sweep's angles was proved to be."""
        recorder = self._recorder
        layers = {layer.index: layer for layer in sweep.layers}
        for index, position, (sign, paulis) in action.rotations:
            layer = layers[index]
            site, angle = layer.sites.item(position), layer.angles.item(position)
            sign *= ROTATIONS[ACTIONS[layer.actions.item(position)]][1]
            turns = [(sign * angle, TRUE)]
            if site in layer.switches:
                when, other = layer.switches[site]
                self._require_known(when)
                turns.append((sign * (other - angle), when))
            axes = [(sweep.steps[owner].row, PAULIS[pauli]) for owner, pauli in paulis.items()]
            if len(axes) == 1:
                for angle, when in turns:
                    recorder.add(GATE, axes[0][0], 0, gates.rotation(axes[0][1], angle), when)
            elif axes:
                changes = [(row, gates.turning_to_z(axis)) for row, axis in axes if axis != gates.Z]
                for row, change in changes:
                    recorder.add(GATE, row, 0, change)
                self._mark(sweep.index, index, site)
                for angle, when in turns:
                    recorder.add_zz(axes[0][0], axes[1][0], angle, when)
                self._mark(sweep.index, index, site, is_angle=True)
                for row, change in changes:
                    recorder.add(GATE, row, 0, gates.inverse(change))
            self._mark(sweep.index, index, site, is_angle=len(axes) == 1)
