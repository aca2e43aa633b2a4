"""Follows the flows that a sweep claims back to its start."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np
import stim

from ..codes.stabilizer import mask_of
from ..errors import CheckError
from ..machine.layers import ACTIONS, BASES, PLUS, PULSES, Layer
from ..machine.state import Machine
from ..program.gates import cliffords
from ..schedule.sweep import ONE, Sweep
from ..support.arrays import Flags, Ints, find, ints, run_starts
from .claims import CHECK, END, Claims, describe
from .legality import Bonds
from .operators import CODES

_BASIS = ints([CODES[BASES[action]] if action in BASES else 0 for action in ACTIONS])


def phase_of(pauli: stim.PauliString) -> int:
    return ((1, 1j, -1, -1j).index(pauli.sign) + len(pauli.pauli_indices("Y"))) % 4


@cache
def _conjugations() -> tuple[Ints, Ints]:
    """By action and code: the code and the phase of G†·P·G."""
    codes, phases = np.tile(np.arange(4), (len(ACTIONS), 1)), np.zeros((len(ACTIONS), 4), np.int64)
    for name in cliffords():
        undo = stim.Tableau.from_named_gate(name).inverse()
        for code, pauli in enumerate(("I", "X", "Z", "-iY")):
            image = undo(stim.PauliString(pauli))
            codes[ACTIONS.index(name), code], phases[ACTIONS.index(name), code] = (mask_of(image), phase_of(image))
    return codes, phases


class PreparedParts(NamedTuple):
    """The Paulis that flows have on the sites of one layer that prepares. The layer -1 is the sweep's start."""

    layer: int
    flows: Ints
    sites: Ints
    codes: Ints
    is_plus: Flags


class Propagation:
    """All flows at once, as one sparse array of (flow, site) keys, carried backwards in time."""

    def __init__(self, sweep: Sweep, claims: Claims, machine: Machine) -> None:
        self._sweep = sweep
        self._claims = claims
        self._machine = machine
        self._size = len(machine.states)
        self.keys = ints([])
        self.codes = ints([])
        self.phases = claims.phases.copy()
        self.last_outcome = np.full(len(claims.flows), -1)
        # If rows come from the preparations, any flow may end on those. `new_rows` then reads these parts.
        self._keeps_preparations = any(step.tile.comes_from_preparations for step in sweep.steps)
        self.on_preparations: list[PreparedParts] = []

    def run(self, bonds: Bonds) -> None:
        sweep, claims = self._sweep, self._claims
        flows, leaves = claims.leaves
        self.phases[flows[leaves == ONE]] += 2
        signals, layers, sites = sweep.measurements()
        layer_of, site_of = np.full((2, len(sweep.signals)), -1)
        layer_of[signals], site_of[signals] = layers, sites
        measured_in = layer_of[leaves]
        np.maximum.at(self.last_outcome, flows, measured_in)
        starts = ints([flow.layer for flow in claims.flows])
        if (early := self.last_outcome >= starts).any():
            flow = claims.flows[early.argmax()]
            cause = f"{'a check' if flow.kind == CHECK else 'the basis'} depends on an outcome that is not known yet"
            raise CheckError(cause, layer=flow.layer, site=self._machine.place(flow.site))

        owners, targets, codes = claims.operators.T
        operator_keys, operator_layers = owners * self._size + targets, claims.operator_layers
        self._multiply(operator_keys[operator_layers == END], codes[operator_layers == END])
        entries = ints(sorted(site for step in sweep.steps for site in step.entry))
        for layer in reversed(sweep.layers):
            if layer.kind in PULSES:
                self._undo_pulse(*bonds[layer.index])
            elif not len(layer.sites):
                continue
            elif layer.kind == "prepare":
                self._undo_prepare(layer, entries if layer is sweep.entry_layer else entries[:0])
            elif layer.kind == "local":
                self._undo_local(layer)
            else:
                here = measured_in == layer.index
                self._undo_measure(layer, flows[here], site_of[leaves[here]])
            here = operator_layers == layer.index
            if here.any():
                # A flow may have reached the site already, and Z·X = -X·Z.
                xs = operator_keys[here & (codes & 1 == 1)]
                self._add_phases(xs[find(self.keys[self.codes & 2 == 2], xs)[1]] // self._size, 2)
                self._multiply(operator_keys[here], codes[here])
        # Before the sweep, every site that holds no data is in |0>.
        idle = ~find(ints(sorted(site for step in sweep.steps for site in step.reads)), self.sites)[1]
        if self._keeps_preparations:
            self._set_aside(-1, idle, np.zeros_like(idle))
        else:
            self._refuse(idle & (self.codes != CODES["Z"]), sweep.layers[0], "starts in |0>")
        self._keep(~idle)

    @property
    def flows(self) -> Ints:
        return self.keys // self._size

    @property
    def sites(self) -> Ints:
        return self.keys % self._size

    def _keep(self, kept: np.ndarray) -> None:
        self.keys, self.codes = self.keys[kept], self.codes[kept]

    def _add_phases(self, flows: Ints, phases: Ints | int) -> None:
        np.add.at(self.phases, flows, phases)

    def _multiply(self, keys: Ints, codes: Ints) -> None:
        """Multiply on the right. The caller accounts for the phase."""
        if len(keys):
            keys, codes = np.concatenate((self.keys, keys)), np.concatenate((self.codes, codes))
            order = keys.argsort(kind="stable")
            starts = run_starts(keys[order])
            self.keys, self.codes = keys[order[starts]], np.bitwise_xor.reduceat(codes[order], starts)
            self._keep(self.codes != 0)

    def _refuse(self, bad: np.ndarray, layer: Layer, what: str) -> None:
        if bad.any():
            index = bad.argmax()
            name = describe(self._claims.flows[self.flows[index]], self._sweep, self._machine)
            pauli = "IXZY"[self.codes[index]]
            raise CheckError(
                f"{name} comes out random: its dependencies need {pauli} on this site, which {what}",
                layer=layer.index,
                site=self._machine.place(self.sites[index]),
            )

    def _undo_pulse(self, first: Ints, second: Ints) -> None:
        if not len(first):
            return
        step = second[0] - first[0]
        xs = self.keys[self.codes & 1 == 1]
        sites = xs % self._size
        forward, backward = xs[find(first, sites)[1]] + step, xs[find(second, sites)[1]] - step
        self._add_phases(forward[find(xs, forward)[1]] // self._size, 2)
        self._multiply(np.concatenate((forward, backward)), np.full(len(forward) + len(backward), CODES["Z"]))

    def _undo_prepare(self, layer: Layer, entries: Ints) -> None:
        sites = self.sites
        index, hit = find(layer.sites, sites)
        hit &= ~find(entries, sites)[1]
        plus = layer.actions[index] == PLUS
        if self._keeps_preparations:
            self._set_aside(layer.index, hit, plus)
        else:
            self._refuse(hit & plus & (self.codes != CODES["X"]), layer, "is prepared in |+>")
            self._refuse(hit & ~plus & (self.codes != CODES["Z"]), layer, "is prepared in |0>")
        self._keep(~hit)

    def _set_aside(self, layer: int, hit: Flags, plus: Flags) -> None:
        self.on_preparations.append(PreparedParts(layer, self.flows[hit], self.sites[hit], self.codes[hit], plus[hit]))

    def _undo_local(self, layer: Layer) -> None:
        index, hit = find(layer.sites, self.sites)
        codes, phases = (table[layer.actions[index[hit]], self.codes[hit]] for table in _conjugations())
        self._add_phases(self.flows[hit], phases)
        self.codes[hit] = codes

    def _undo_measure(self, layer: Layer, flows: Ints, sites: Ints) -> None:
        index, hit = find(layer.sites, self.sites)
        self._refuse(hit & (self.codes != _BASIS[layer.actions[index]]), layer, "is measured in another basis")
        keys, codes = flows * self._size + sites, _BASIS[layer.actions[layer.sites.searchsorted(sites)]]
        # Y is i·XZ. Where a Y is there already, XZ·XZ = -1.
        is_y = codes == CODES["Y"]
        self._add_phases(flows[is_y], 1 + 2 * find(self.keys, keys[is_y])[1])
        self._multiply(keys, codes)
