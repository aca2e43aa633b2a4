"""Layers, noise and feedback as lines of a stim circuit."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

import numpy as np

from ..errors import InputError
from ..machine.layers import ACTIONS, BASES, HORIZONTAL, PULSES, ROTATIONS
from ..machine.noise import Channel, NoisyLayer
from ..machine.stim_text import clifford_lines, joined
from ..program.classical import Parity
from ..schedule.schedule import Schedule
from ..schedule.sweep import NO_SIGNAL, SweepLayer
from ..support.arrays import ints
from ..support.cliffords import QUARTER_TURN_GATES
from .stim_records import CONSTANT, feedback_lines, record_names


class LayerWriter:
    """Counts the measurements as it goes. A parity is held as a set of indices into stim's record of them."""

    def __init__(self, schedule: Schedule) -> None:
        self.has_other_angles = False  # than those of Clifford gates
        self._schedule = schedule
        self._machine = schedule.machine_at_start()
        # A product is not a parity. Whoever uses this writer with one follows its factors instead.
        self._variables: dict[int, set[int]] = {variable: set() for variable in schedule.interface.products}
        self._measured = 0

    def _records(self, parity: Iterable[int]) -> list[str]:
        backs = [self._measured - index for index in sorted(parity) if index != CONSTANT]
        if backs and backs[-1] <= 0:
            raise InputError("a basis depends on a later outcome: `verify` says where")
        return record_names(ints(backs)) if backs else []

    def _feedback(self, pauli: str, parity: set[int], site: int) -> list[str]:
        return feedback_lines(pauli, CONSTANT in parity, self._records(parity), site)

    def _parity(self, parity: Parity) -> set[int]:
        result = {CONSTANT} if parity.flip else set()
        for variable in parity.variables:
            if variable not in self._variables:
                raise InputError(f"variable {variable} is needed before it is measured: `verify` says where")
            result ^= self._variables[variable]
        return result

    def _channels(self, channels: Iterable[Channel]) -> Iterator[str]:
        for channel in channels:
            yield from channel.stim_lines(channel.sites)
            if channel.kind == "loss":
                self._measured += len(channel.sites)
                for offset, site in enumerate(channel.sites.ravel().tolist(), -len(channel.sites)):
                    yield "DETECTOR({}, {}) rec[{}]".format(*self._machine.place(site), offset)

    def _noisy_layer(self, noisy: NoisyLayer[SweepLayer], lines: Iterable[str]) -> Iterator[str]:
        """A pulse gets a moment of its own, so that a reader can put the pairs with an insulator back in."""
        layer, pairs, before, after = noisy
        if layer.kind in PULSES:
            yield from (*self._channels(before), *["TICK"] * bool(before))
            if targets := joined(pairs) or self._idle_pair(layer.kind):
                yield f"CZ {targets}"
            yield from ("TICK", *self._channels(after), *["TICK"] * bool(after))
        else:
            yield from (*self._channels(before), *lines, *self._channels(after))

    def _idle_pair(self, pulse: str) -> str:
        """One pair of a pulse that bonds nothing, to mark its place: other simulators refuse a CZ with no targets."""
        width, height, dead = self._schedule.width, self._schedule.height, set(self._schedule.dead_sites.tolist())
        dx, dy = (1, 0) if pulse == HORIZONTAL else (0, 1)
        for y in range(height - dy):
            for x in range(width - dx):
                first, second = y * width + x, (y + dy) * width + x + dx
                if dead.isdisjoint((first, second)):
                    return f"{first} {second}"
        return ""

    def _layer(
        self, layer: SweepLayer, values: Mapping[int, set[int]], inverted: Collection[int] = ()
    ) -> Iterator[str]:
        for position in (layer.signs != NO_SIGNAL).nonzero()[0].tolist():
            action, site = ACTIONS[layer.actions[position]], int(layer.sites[position])
            sign = values[int(layer.signs[position])]
            if site in layer.switches:
                # Only a switch to the negative angle gets this far.
                sign = sign ^ self._parity(layer.switches[site][0])
            yield from self._rotation(action, site, float(layer.angles[position]), sign)
        if layer.kind == "measure":
            for position in np.flatnonzero(np.isin(layer.outcomes, list(inverted))).tolist() if inverted else ():
                yield f"{'X' if BASES[ACTIONS[layer.actions[position]]] == 'Z' else 'Z'} {layer.sites[position]}"
            self._measured += len(layer.sites)
        yield from clifford_lines(layer.actions, layer.sites)

    def _rotation(self, action: str, site: int, angle: float, sign: set[int]) -> Sequence[str]:
        """Turn a site by an angle whose sign depends on outcomes."""
        axis, sense = ROTATIONS[action]
        angle *= -sense if CONSTANT in sign else sense
        if (2 * angle).is_integer():
            gate = QUARTER_TURN_GATES[axis][int(2 * angle) % 4]
            turn = [f"{gate} {site}"] if gate != "I" else []
        else:
            self.has_other_angles = True
            turn = [f"R_Z({angle!r}) {site}"]
            turn = turn if axis == "Z" else [f"H {site}", *turn, f"H {site}"]
        if angle.is_integer():
            return turn
        # Conjugating negates the angle. Before a measurement, the second Pauli would change nothing.
        negate = self._feedback("X" if axis == "Z" else "Z", sign - {CONSTANT}, site)
        return [*negate, *turn, *(() if action in BASES else negate)]
