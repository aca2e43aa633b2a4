"""The flows that a sweep claims, read off its rows' interfaces and its dependencies.

A site that is rotated by an angle is an open output. With the angles at 0 the rest is a Clifford circuit, in which
each flow's operator, times its outcomes, must be an operator on the rows that come in.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..machine.layers import ACTIONS, ROTATIONS
from ..machine.state import Machine
from ..schedule.sweep import NO_SIGNAL, RowStep, Sweep, SweepLayer
from ..support.arrays import Ints, gather, ints
from .operators import CODES, X_OPERATOR, Z_OPERATOR, multiplied, operators_of

ROTATION, STABILIZER, LOGICAL_X, LOGICAL_Z, SYNDROME, RESULT, CHECK, DETECTOR, LOGICAL = range(9)
END = 10**6  # later than every layer

_AXIS = ints([CODES[ROTATIONS[action][0]] if action in ROTATIONS else 0 for action in ACTIONS])


class Flow(NamedTuple):
    kind: int
    layer: int  # where its operator stands
    site: int  # where to point at if it fails
    owner: int  # a rotation's position in its layer, or the index of the row's step; -1 for a check


@dataclass(frozen=True, eq=False)
class Claims:
    flows: list[Flow]
    operators: Ints  # flow, site, code
    operator_layers: Ints
    phases: Ints
    leaves: tuple[Ints, Ints]  # flow, and a leaf signal that it depends on


class ClaimList:
    """Collects flows. Each has operators on the rows that go out, an operator on an angled site, or only signals."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep = sweep
        self._flows: list[Flow] = []
        self._signals: list[int] = []  # a flow and a signal, in turn
        self._axes: list[int] = []  # a flow, a site, a code and a layer, in turn
        self._outputs: list[int] = []  # a flow, a step and one of its code's operators, in turn
        self._ys: list[int] = []  # the flows with a logical Y, which is i·X·Z

    def add(self, flow: Flow, signals: Iterable[int] = ()) -> int:
        for signal in signals:
            self._signals += (len(self._flows), signal)
        self._flows.append(flow)
        return len(self._flows) - 1

    def add_axis(self, flow: int, layer: SweepLayer, position: int) -> None:
        """The flow gets the axis of this angle, and the signal that negates it."""
        self._axes += (flow, layer.sites.item(position), _AXIS.item(layer.actions.item(position)), layer.index)
        if (sign := layer.signs.item(position)) != NO_SIGNAL:
            self._signals += (flow, sign)

    def add_logical(self, flow: int, owner: int, pauli: str) -> None:
        for part, operator in (("X", X_OPERATOR), ("Z", Z_OPERATOR)):
            if pauli in (part, "Y"):
                self._outputs += (flow, owner, operator)
        if pauli == "Y":
            self._ys.append(flow)

    def add_syndrome(self, owner: int, step: RowStep) -> None:
        for signal in step.decoder.syndrome if step.decoder else ():
            self.add(Flow(SYNDROME, END, step.site, owner), [signal])

    def add_stabilizers(self, owner: int, step: RowStep) -> None:
        for check, (_, factors) in enumerate(step.gives.code.operators[:-2] if step.gives else ()):
            self._outputs += (len(self._flows), owner, check)
            self._flows.append(Flow(STABILIZER, END, step.writes[factors[0][0]], owner))

    def finish(self) -> Claims:
        """Adds the sweep's checks and its detectors."""
        sweep = self._sweep
        detectors = set(sweep.detectors.signals.tolist()) if sweep.checks else set()
        for signal, site in sweep.checks:
            if signal not in detectors or sweep.repeated_layers:
                self.add(Flow(CHECK, sweep.repeated_layers or END, site, -1), [signal])
        seeds = [ints(self._signals).reshape(-1, 2).T]
        seeds.append(np.stack((len(self._flows) + np.arange(len(sweep.detectors.signals)), sweep.detectors.signals)))
        self._flows += (Flow(DETECTOR, END, site, -1) for site in sweep.detectors.sites.tolist())

        phases = np.bincount(ints(self._ys), minlength=len(self._flows))
        outputs, frame_bits = self._on_sites(phases)
        operators = np.concatenate((outputs, ints(self._axes).reshape(-1, 4)))
        leaves = sweep.signals.leaves(*np.hstack((*seeds, frame_bits)))
        return Claims(self._flows, operators[:, :3], operators[:, 3], phases, leaves)

    def _on_sites(self, phases: Ints) -> tuple[Ints, Ints]:
        """The operators on the rows that go out, and the bits of their frames. Their phases are added to `phases`."""
        steps = self._sweep.steps
        flows, owners, operators = ints(self._outputs).reshape(-1, 3).T
        size = 1 + max((max(step.writes) for step in steps if step.writes), default=0)
        keys, codes, bits = [ints([])], [ints([])], [np.zeros((2, 0), np.int64)]
        for members in _alike(steps):
            gives = steps[members[0]].gives
            assert gives
            table, here = operators_of(gives.code, gives.carries_checks), np.flatnonzero(np.isin(owners, members))
            chosen, member = operators[here] % len(table.phases), ints(members).searchsorted(owners[here])
            np.add.at(phases, flows[here], table.phases[chosen])
            factor, entry = gather(table.starts, chosen)
            sites = ints([steps[owner].writes for owner in members])[member[factor], table.qubits[entry]]
            keys.append(flows[here][factor] * size + sites)
            codes.append(table.codes[entry])
            factor, entry = gather(table.bit_starts, chosen)
            frames = ints([steps[owner].frame_out for owner in members])
            bits.append(np.stack((flows[here][factor], frames[member[factor]] + table.bits[entry])))
        product_keys, products, negative = multiplied(np.concatenate(keys), np.concatenate(codes))
        np.add.at(phases, negative // size, 2)
        return np.column_stack((*np.divmod(product_keys, size), products, np.full(len(products), END))), np.hstack(bits)


def _alike(steps: Sequence[RowStep]) -> Iterable[list[int]]:
    """The steps that give a row, grouped by the kind of their interface."""
    groups: dict[object, list[int]] = {}
    for owner, step in enumerate(steps):
        if step.gives:
            groups.setdefault((step.gives.code, step.gives.carries_checks), []).append(owner)
    return groups.values()


def claimed_flows(sweep: Sweep) -> Claims:
    """For a sweep that states no logical measurement: every angle, and every operator that leaves the sweep."""
    claims = ClaimList(sweep)
    for layer in sweep.layers:
        for position in np.flatnonzero(_AXIS[layer.actions]).tolist():
            claims.add_axis(
                claims.add(Flow(ROTATION, layer.index, layer.sites.item(position), position)), layer, position
            )
    for owner, step in enumerate(sweep.steps):
        claims.add_syndrome(owner, step)
        if step.readout:
            claims.add(Flow(RESULT, END, step.site, owner), [step.readout.signal])
        claims.add_stabilizers(owner, step)
        if step.gives:
            operators = ((LOGICAL_X, "X", X_OPERATOR), (LOGICAL_Z, "Z", Z_OPERATOR))
            for kind, pauli, operator in operators if step.has_logical_z else operators[:1]:
                site = step.writes[step.gives.code.operators[operator].factors[0][0]]
                claims.add_logical(claims.add(Flow(kind, END, site, owner)), owner, pauli)
    return claims.finish()


def describe(flow: Flow, sweep: Sweep, machine: Machine) -> str:
    if flow.kind == ROTATION:
        return f"the sign of the angle at {machine.place(flow.site)}"
    if flow.kind in (CHECK, DETECTOR):
        return "a check" if flow.kind == CHECK else "a detector"
    if flow.kind == LOGICAL:
        return "a logical operator"
    names = ("", "a stabilizer", "logical X", "logical Z", "a syndrome bit", "the result")
    return f"{names[flow.kind]} of row {sweep.steps[flow.owner].row}"
