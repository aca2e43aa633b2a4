"""Checks that a sweep's layers are legal for the machine, and finds the bonds that its pulses make."""

from __future__ import annotations

from itertools import takewhile

import numpy as np

from ..codes.stabilizer import StabilizerCode
from ..errors import CheckError
from ..machine.layers import ACTION_CODES, ACTIONS_BY_KIND, PLUS, PULSES, Layer
from ..machine.state import INSULATING, LIVE, MEASURED
from ..schedule.stored import StoredSchedule
from ..schedule.sweep import NO_SIGNAL, Sweep
from ..support.arrays import Flags, Ints, find, ints

# By layer index: the two ends of each bond, sorted.
Bonds = dict[int, tuple[Ints, Ints]]

_ALLOWED = {
    kind: np.isin(np.arange(len(ACTION_CODES)), [ACTION_CODES[action] for action in actions])
    for kind, actions in ACTIONS_BY_KIND.items()
}
_DEAD, _HOLDING = 1, 2


class LayerChecker:
    """The machine, and the block that holds each row between sweeps."""

    def __init__(self, schedule: StoredSchedule) -> None:
        self.machine = schedule.machine_at_start()
        self.blocks: dict[int, tuple[int, ...]] = {}
        self.codes: dict[int, StabilizerCode] = {}  # by row, like the blocks
        self._reserved = np.zeros(len(self.machine.states), np.uint8)
        self._reserved[schedule.dead_sites] = _DEAD
        self._data_sites = 0
        for row, sites in schedule.input_blocks.items():
            if self._reserved[list(sites)].any():
                raise CheckError(f"row {row} comes in on a site that is not free", site=self.machine.place(sites[0]))
            self._hold(row, sites, schedule.input_rows[row].code)

    def _hold(self, row: int, sites: tuple[int, ...], code: StabilizerCode) -> None:
        self.blocks[row], self.codes[row] = sites, code
        self.machine.states[list(sites)], self._reserved[list(sites)] = LIVE, _HOLDING
        self._data_sites += len(sites)

    def hold_all(self, sweep: Sweep) -> None:
        """Start with the rows that this sweep reads stored already."""
        for step in sweep.steps:
            if step.takes and not step.enters:
                self._hold(step.row, step.reads, step.takes.code)

    def run(self, sweep: Sweep, is_last: bool = False) -> Bonds:
        """Follow one sweep, and return each pulse's bonds. Raises `CheckError` at the first illegal operation.

        No pulse follows the last sweep, so it need not clear the sites that it has measured.
        """
        taken = self._take_rows(sweep)
        bonds = {}
        for layer in sweep.layers:
            # While layers may be repeated, the rows that are about to move hold like the others.
            if layer.index >= sweep.repeated_layers:
                self._reserved[taken], taken = 0, taken[:0]
            else:
                self._refuse(layer.signs != NO_SIGNAL, layer.sites, layer, "a repeated layer has an angle")
            if layer.kind in PULSES:
                self._refuse(np.ones(len(layer.sites), bool), layer.sites, layer, "a pulse takes no targets")
                bonds[layer.index] = self._pulse(layer)
            else:
                self._check_targets(layer)
                self.machine.apply(layer)
        self._reserved[taken] = 0
        if is_last:
            self.machine.states[self.machine.states == MEASURED] = INSULATING
        self._store_rows(sweep)
        return bonds

    def _refuse(self, bad: Flags, sites: Ints, layer: Layer | None, cause: str) -> None:
        if bad.any():
            place = self.machine.place(sites[bad.argmax()])
            raise CheckError(cause, layer=layer.index if layer else None, site=place)

    def _take_rows(self, sweep: Sweep) -> Ints:
        """Check that each row is where the sweep reads it. Returns the sites that those rows are about to leave."""
        first = sweep.entry_layer
        if len({step.row for step in sweep.steps}) != len(sweep.steps):
            raise CheckError("a row has two tiles")
        for step in sweep.steps:
            if self.blocks.pop(step.row, None) != (None if step.enters else step.reads):
                cause = "enters while it is stored" if step.enters else "is not stored in the block that is read"
                raise CheckError(f"row {step.row} {cause}", layer=0, site=self.machine.place(step.site))
            if (code := self.codes.pop(step.row, None)) and step.takes and step.takes.code != code:
                cause = f"row {step.row} is stored in the code {code.name!r}, and is read in {step.takes.code.name!r}"
                raise CheckError(cause, layer=0, site=self.machine.place(step.site))
        stored = ints([site for step in sweep.steps if not step.enters for site in step.reads])
        entries = ints(sorted(site for step in sweep.steps for site in step.entry))
        if len(entries):
            prepared = first.sites[first.actions == PLUS] if first else ints([])
            taken = (self._reserved[entries] != 0) | (np.diff(entries, append=-1) == 0)
            self._refuse(taken, entries, first, "a row enters at a site that is not free")
            cause = "a row must enter at a site that the sweep's first preparation puts in |+>"
            self._refuse(~find(prepared, entries)[1], entries, first, cause)
            for layer in takewhile(lambda layer: layer is not first, sweep.layers):
                self._refuse(np.isin(entries, layer.sites), entries, layer, "the site is used before its row enters")
        self._data_sites -= len(stored)
        return stored

    def _check_targets(self, layer: Layer) -> None:
        sites = layer.sites
        self._refuse(sites[1:] <= sites[:-1], sites, layer, "the site gets two operations at once")
        self._refuse(~_ALLOWED[layer.kind][layer.actions], sites, layer, f"not an action of a {layer.kind} layer")
        reserved = self._reserved[sites]
        if reserved.any():
            self._refuse(reserved == _DEAD, sites, layer, "the site is dead")
            self._refuse(reserved == _HOLDING, sites, layer, "the site belongs to a row that is holding")

    def _pulse(self, layer: Layer) -> tuple[Ints, Ints]:
        bonds = self.machine.bonds(layer.kind)
        for ends in bonds:
            cause = "missing insulator: the pulse reaches a site that was measured and not prepared again"
            self._refuse(self.machine.states[ends] == MEASURED, ends, layer, cause)
            cause = "missing insulator: the pulse reaches a row that is holding"
            self._refuse(self._reserved[ends] == _HOLDING, ends, layer, cause)
        return bonds

    def _store_rows(self, sweep: Sweep) -> None:
        """Check that the blocks written are live, and that every other site is back in |0>."""
        last = sweep.layers[-1] if sweep.layers else None
        written = np.sort(ints([site for step in sweep.steps for site in step.writes]))
        clash = (self._reserved[written] != 0) | (np.diff(written, append=-1) == 0)
        self._refuse(clash, written, last, "a block is stored on a site that is not free")
        self._refuse(self.machine.states[written] != LIVE, written, last, "a block's site holds no qubit")
        self._reserved[written] = _HOLDING
        self._data_sites += len(written)
        self.blocks |= {step.row: step.writes for step in sweep.steps if step.writes}
        self.codes |= {step.row: step.gives.code for step in sweep.steps if step.gives}
        if np.count_nonzero(self.machine.states) != self._data_sites:
            occupied = self.machine.occupied()
            cause = "missing insulator: the site holds no data, and is not in |0> when the sweep ends"
            self._refuse(self._reserved[occupied] != _HOLDING, occupied, last, cause)
