"""Turns a schedule's layers into the logical program that they carry out."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Iterable
from copy import deepcopy
from dataclasses import replace

from ..errors import CheckError
from ..machine.layers import ACTIONS, PULSES, ROTATIONS
from ..program import gates
from ..program.classical import TRUE, Parity
from ..program.gates import PAULIS
from ..program.model import GATE, PREPARE
from ..schedule.control import OWN_RESULT, FrameFlip
from ..schedule.expand import Expander, expanded
from ..schedule.schedule import Schedule
from ..schedule.stored import MATCHING, StoredSchedule
from ..schedule.sweep import Sweep
from ..schedule.validation import require_valid
from ..support.progress import tracked
from .action import Action, sweep_action
from .check import UndecidedError
from .legality import LayerChecker
from .operators import check_code
from .repeats import check_repeats
from .stated.extraction import extract_stated
from .transcript import Extraction, Transcript

_CACHED_FLOWS = 500_000


def extract(schedule: Schedule, sweeps: Iterable[Sweep] | None = None, with_stim: bool = False) -> Extraction:
    """Raises `CheckError` unless the layers are legal and do one logical operation for every outcome."""
    schedule.require_values()
    require_valid(schedule)
    for code in schedule.codes:
        check_code(code)
    extraction = (
        extract_stated(schedule, with_stim) if states_its_logic(schedule) else _inferred(schedule, sweeps, with_stim)
    )
    check_repeats(schedule, extraction)
    return extraction


def states_its_logic(schedule: StoredSchedule) -> bool:
    """Whether its sweeps say all that they do to the logical qubits. If not, that is read off their flows."""
    if schedule.decoder == MATCHING or schedule.helpers or any(kind.carries_checks for kind in schedule.row_interfaces):
        return True
    return any(measure.signal != OWN_RESULT for sweep in schedule.sweeps for measure in sweep.measures)


def _inferred(schedule: Schedule, sweeps: Iterable[Sweep] | None, with_stim: bool) -> Extraction:
    extractor = _Extractor(schedule, with_stim)
    for sweep in tracked(Expander(schedule) if sweeps is None else sweeps, len(schedule.sweeps), "checking"):
        try:
            extractor.add(sweep)
        except CheckError as error:
            error.sweep = sweep.index
            raise
    return extractor.finish()


def shape_of(sweep: Sweep) -> Hashable:
    """A digest of everything that a sweep's flows depend on, which is all but its angles.

    Holding rows are left out because the legality check has shown that nothing touches them.
    """
    digest = hashlib.blake2b()
    arrays = [sweep.signals.is_leaf, sweep.signals.starts, sweep.signals.terms, sweep.detectors.signals]
    for layer in sweep.layers:
        arrays += (layer.sites, layer.actions, layer.outcomes, layer.signs)
    for array in arrays:
        digest.update(array.tobytes())
    steps = [
        (s.site, s.reads, s.writes, s.enters, s.frame_in, s.frame_out, s.readout and s.readout.signal, s.decoder)
        for s in sweep.steps
    ]
    layers = [(layer.index, layer.kind) for layer in sweep.layers]
    digest.update(repr((steps, layers, sweep.checks, sweep.repeated_layers, [len(array) for array in arrays])).encode())
    return digest.digest(), *(interface.code for step in sweep.steps for interface in step.tile.interfaces)


class _Extractor:
    """Checks the sweeps in turn and appends what each does. Sweeps of one shape share one proof."""

    def __init__(self, schedule: Schedule, with_stim: bool) -> None:
        self._schedule = schedule
        self._with_stim = with_stim
        self._lattice = LayerChecker(schedule)
        self._recorder = Transcript(schedule)
        self._actions: dict[Hashable, Action] = {}
        self._cached_flows = self._flows = self._bonds = self._blocks_read = self._detectors = 0
        for row, sites in schedule.input_blocks.items():
            self._recorder.add(PREPARE, row)
            self._recorder.mark(0, 0, sites[0])

    def add(self, sweep: Sweep) -> None:
        self._recorder.begin_sweep()
        entering = [step for step in sweep.steps if step.enters]
        present = self._lattice.blocks | {s.row: s.entry for s in entering if s.entry} if sweep.flips else {}
        versions = [(other, self._prove(other, deepcopy(self._lattice)), when) for other, when in self._others(sweep)]
        versions.append((sweep, self._prove(sweep, self._lattice), ~versions[0][2] if versions else TRUE))
        self._blocks_read += len(sweep.steps) - len(entering)

        for step in entering:
            self._recorder.add(PREPARE, step.row)
            self._recorder.add(GATE, step.row, 0, gates.H)
            self._recorder.mark(sweep.index, 0, step.site)
        self._flip(sweep.flips, present, sweep.index)
        for version, action, when in versions:
            self._rotate(version, action, when)
            self._add_cliffords(version, action, when, measures=version is sweep)

    def _others(self, sweep: Sweep) -> list[tuple[Sweep, Parity]]:
        """What takes the sweep's place if a condition holds."""
        stored = self._schedule.sweeps[sweep.index]
        if not stored.ifs or not stored.tile_choices:
            return []
        branch, *rest = stored.ifs
        if rest:
            raise UndecidedError("a condition changes the tiles of a sweep that has other conditions too")
        self._recorder.variables.require_known(branch.when)
        angles = stored.angles.copy()
        for slot, angle in branch.angles:
            angles[slot] = angle
        other = replace(stored.with_tiles_of([branch]), angles=angles, ifs=())
        return [(expanded(self._schedule, other, sweep.index, self._schedule.pulse_layers(other)), branch.when)]

    def _prove(self, sweep: Sweep, lattice: LayerChecker) -> Action:
        bonds = lattice.run(sweep, sweep.index == len(self._schedule.sweeps) - 1)
        shape = shape_of(sweep)
        action = self._actions.get(shape)
        if action is None:
            action = sweep_action(sweep, bonds, lattice.machine, self._with_stim)
            if self._cached_flows < _CACHED_FLOWS:
                self._actions[shape] = action
                self._cached_flows += action.flows
        self._flows += action.flows
        self._bonds += sum(len(ends) for ends, _ in bonds.values())
        self._detectors += len(sweep.detectors.signals)
        return action

    def _add_cliffords(self, sweep: Sweep, action: Action, when: Parity, measures: bool) -> None:
        last = sweep.layers[-1].index
        for owner, what in action.mixing:
            if isinstance(what, str):
                self._recorder.add(GATE, sweep.steps[owner].row, 0, gates.cliffords()[what], when)
            else:
                self._recorder.add_cz(sweep.steps[owner].row, sweep.steps[what].row, when)
            self._recorder.mark(sweep.index, last, sweep.steps[owner].site)
        for step, gate in zip(sweep.steps, action.cliffords, strict=True):
            if gate != gates.IDENTITY:
                self._recorder.add(GATE, step.row, 0, gate, when)
            if step.readout and measures:
                self._recorder.measure(step.row, step.readout.variable)
            self._recorder.mark(sweep.index, last, step.site)
        pulse = max((layer.index for layer in sweep.layers if layer.kind in PULSES), default=last)
        for first, second in action.links:
            self._recorder.add_cz(sweep.steps[first].row, sweep.steps[second].row, when)
            self._recorder.mark(sweep.index, pulse, sweep.steps[first].writes[0])

    def finish(self) -> Extraction:
        schedule, blocks = self._schedule, self._lattice.blocks
        self._recorder.begin_sweep()
        self._flip(schedule.final_flips, blocks, len(schedule.sweeps) - 1)
        return self._recorder.finish(blocks, self._flows, self._bonds, self._blocks_read, self._detectors)

    def _flip(self, flips: Iterable[FrameFlip], blocks: dict[int, tuple[int, ...]], sweep: int) -> None:
        for row, pauli, when in flips:
            if row not in blocks:
                raise CheckError(f"row {row} gets a frame flip while it holds no qubit")
            self._recorder.variables.require_known(when)
            self._recorder.add(GATE, row, 0, PAULIS[pauli], when)
            self._recorder.mark(sweep, 0, blocks[row][0])

    def _rotate(self, sweep: Sweep, action: Action, taken: Parity) -> None:
        """Append the logical rotation that each of the sweep's angles was proved to be."""
        layers = {layer.index: layer for layer in sweep.layers}
        for index, position, (sign, paulis) in action.rotations:
            layer = layers[index]
            site, angle = layer.sites.item(position), gates.reduced(layer.angles.item(position))
            sign *= ROTATIONS[ACTIONS[layer.actions.item(position)]][1]
            turns, negated_by = [(sign * angle, taken)], None
            if site in layer.switches and taken == TRUE:
                when, other = layer.switches[site][0], gates.reduced(layer.switches[site][1])
                self._recorder.variables.require_known(when)
                if other == -angle and self._schedule.merged is not None:
                    negated_by = when
                else:
                    turns.append((sign * (other - angle), when))
            if axis := [(sweep.steps[owner].row, pauli) for owner, pauli in paulis.items()]:
                self._recorder.rotate(axis, turns, negated_by, (sweep.index, index, site))
