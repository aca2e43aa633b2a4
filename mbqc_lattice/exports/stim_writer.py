"""What every stim circuit of a schedule needs: layers, noise, feedback and observables."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache

import numpy as np
import stim

from ..codes.stabilizer import StabilizerCode
from ..errors import InputError
from ..machine.layers import ACTIONS, BASES, HORIZONTAL, PULSES, ROTATIONS
from ..machine.noise import Channel, Noise, NoisyLayer, NoisySweep, noisy_sweep
from ..machine.state import Machine
from ..machine.stim_text import clifford_lines, joined
from ..program.certainties import Certainty
from ..program.classical import Parity
from ..schedule.expand import expander_of
from ..schedule.schedule import Schedule
from ..schedule.sweep import NO_SIGNAL, FrameFlip, Sweep, SweepLayer
from ..support.arrays import Ints, ints
from ..support.progress import tracked

_FURTHEST_LOOKBACK = 2**24 - 1
CONSTANT = -1  # among the indices of measurements, this stands for the constant 1
_QUARTER_TURNS = {"Z": ("", "S", "Z", "S_DAG"), "X": ("", "SQRT_X", "X", "SQRT_X_DAG")}


@cache
def _usual_record_names() -> np.ndarray:
    return np.array([f"rec[{-back}]" for back in range(4096)], object)


def record_names(backs: Ints) -> list[str]:
    """Stim's names for the outcomes that lie this many measurements back. Most of a circuit's text is these."""
    furthest, usual = backs.max(initial=0), _usual_record_names()
    if furthest > _FURTHEST_LOOKBACK:
        raise InputError(f"stim's format cannot refer to an outcome {furthest:,} measurements back")
    return usual[backs].tolist() if furthest < len(usual) else [f"rec[{-back}]" for back in backs.tolist()]


def feedback_lines(pauli: str, has_constant: bool, records: Sequence[str], site: int) -> list[str]:
    """Apply a Pauli to a site if the parity of these outcomes, and of a 1 if it has a constant, is 1."""
    lines = [f"{pauli} {site}"] if has_constant else []
    return [*lines, f"C{pauli} {f' {site} '.join(records)} {site}"] if records else lines


class CircuitWriter(ABC):
    """Writes the sweeps in turn. A parity is held as a set of indices into stim's record of measurements."""

    def __init__(self, schedule: Schedule, noise: Noise) -> None:
        self.has_other_angles = False  # than those of Clifford gates
        self._schedule = schedule
        self.noise = noise
        self._machine = Machine(schedule.width, schedule.height)
        self._blocks: dict[int, tuple[int, ...]] = {}
        self._variables: dict[int, set[int]] = {}
        self._measured = 0

    @abstractmethod
    def _sweep(self, sweep: Sweep, noisy: NoisySweep[SweepLayer]) -> Iterator[str]:
        """From the end of the storage window on."""

    @abstractmethod
    def _stabilizer_values(self, row: int) -> Sequence[set[int]]:
        """What the stabilizers of a stored row read if there was no fault."""

    def sweeps(self) -> Iterator[str]:
        schedule = self._schedule
        for y in range(schedule.height):
            yield "\n".join(f"QUBIT_COORDS({x}, {y}) {y * schedule.width + x}" for x in range(schedule.width))
        for sweep in tracked(self._expanded(), len(schedule.sweeps), "exporting"):
            yield self.sweep_text(sweep, self.noise)
        yield from self._flips(schedule.final_flips, self._blocks, schedule.code)

    def _expanded(self) -> Iterable[Sweep]:
        return expander_of(self._schedule)

    def sweep_text(self, sweep: Sweep, noise: Noise) -> str:
        noisy = noisy_sweep(sweep.layers, self._machine, self._schedule.dead_sites, noise, sweep.waits)
        lines = [f"# sweep {sweep.index}", *[f"R {joined(noisy.insulators)}"] * bool(len(noisy.insulators))]
        lines += (*self._channels(noisy.opening), *self._flips(sweep.flips, self._blocks, self._schedule.code))
        return "\n".join((*lines, "TICK", *self._sweep(sweep, noisy)))

    def bits(self) -> Iterator[str]:
        """An ending in which observable i is classical bit i."""
        for index, bit in enumerate(self._schedule.interface.bits):
            parity = self._parity(bit)
            yield f"OBSERVABLE_INCLUDE({index}) {' '.join(self._records(parity))}".rstrip()
            if CONSTANT in parity:
                yield from ("MPAD 1", f"OBSERVABLE_INCLUDE({index}) rec[-1]")
                self._measured += 1

    def certainties(self, certainties: Iterable[Certainty]) -> Iterator[str]:
        """An ending in which every observable is deterministic. Rows that are still stored are measured perfectly."""
        yield from self.perfect_round()
        for index, certainty in enumerate(certainties):
            parity = self._parity(certainty.parity)
            if certainty.paulis:
                parity ^= {self._measured}
                self._measured += 1
                yield f"MPP {'*'.join(self.logical_targets(certainty.paulis))}"
            yield f"OBSERVABLE_INCLUDE({index}) {' '.join(self._records(parity))}".rstrip()

    def perfect_round(self) -> Iterator[str]:
        for row, block in self._blocks.items():
            x, y = self._machine.place(block[0])
            for index, value in enumerate(self._stabilizer_values(row)):
                self._measured += 1
                yield f"MPP {'*'.join(_targets(stim.PauliString(self._schedule.code.stabilizers[index]), block))}"
                records = " ".join(self._records(value ^ {self._measured - 1}))
                yield f"DETECTOR({x}, {y}, {len(self._schedule.sweeps)}, {index}) {records}"

    def logical_targets(self, paulis: Iterable[tuple[int, str]]) -> list[str]:
        """A product of the stored rows' logical X and Z, up to its sign."""
        code, products = self._schedule.code, dict[int, stim.PauliString]()
        for row, pauli in paulis:
            factor = stim.PauliString((code.logical_x if pauli == "X" else code.logical_z)[0])
            products[row] = products.get(row, stim.PauliString(code.n)) * factor
        return [target for row, product in products.items() for target in _targets(product, self._blocks[row])]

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

    def _flips(
        self, flips: Iterable[FrameFlip], blocks: dict[int, tuple[int, ...]], code: StabilizerCode
    ) -> Iterator[str]:
        """Apply the program's conditional Paulis, as logical operators on these blocks."""
        for row, pauli, when in flips:
            if row in blocks:
                operators = {"X": code.logical_x, "Z": code.logical_z, "Y": code.logical_x + code.logical_z}
                for operator in operators[pauli]:
                    for site, part in zip(blocks[row], operator.lstrip("+-"), strict=True):
                        yield from self._feedback(part, self._parity(when), site) if part != "I" else ()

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
            gate = _QUARTER_TURNS[axis][int(2 * angle) % 4]
            turn = [f"{gate} {site}"] if gate else []
        else:
            self.has_other_angles = True
            turn = [f"R_Z({angle!r}) {site}"]
            turn = turn if axis == "Z" else [f"H {site}", *turn, f"H {site}"]
        if angle.is_integer():
            return turn
        # Conjugating negates the angle. Before a measurement, the second Pauli would change nothing.
        negate = self._feedback("X" if axis == "Z" else "Z", sign - {CONSTANT}, site)
        return [*negate, *turn, *(() if action in BASES else negate)]


def _targets(operator: stim.PauliString, block: Sequence[int]) -> list[str]:
    return [f"{'IXYZ'[operator[qubit]]}{block[qubit]}" for qubit in operator.pauli_indices()]
