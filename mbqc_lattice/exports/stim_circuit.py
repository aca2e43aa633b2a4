"""A schedule as a stim circuit that anyone can check without this package.

The frame is applied as feedback at the end of each sweep, so no dependency reaches further back than
one sweep, except through a classical bit. The decoder is not linear and is left to the reader: the
syndrome bits are detectors. So are the checks of a repeated preparation, which the reader post-selects on.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import stim

from ..codes.stabilizer import UNENCODED, StabilizerCode
from ..errors import InputError, warn
from ..machine.layers import ACTIONS, BASES, PULSES, ROTATIONS
from ..machine.noise import Channel, NoiseSpec, noisy_sweep, parse_noise, parse_rates
from ..machine.state import Machine
from ..machine.stim_text import clifford_lines, joined
from ..program.classical import Parity
from ..schedule.expand import Expander
from ..schedule.exposure import warn_of_idle_rates
from ..schedule.schedule import Schedule
from ..schedule.sweep import NO_SIGNAL, ONE, FrameFlip, Sweep, SweepLayer, record_order
from ..support.arrays import grouped, ints
from ..support.progress import tracked

_FURTHEST_LOOKBACK = 2**24 - 1
_CONSTANT = -1  # among the indices of measurements, this stands for the constant 1
_QUARTER_TURNS = {"Z": ("", "S", "Z", "S_DAG"), "X": ("", "SQRT_X", "X", "SQRT_X_DAG")}


def lines(schedule: Schedule, noise: NoiseSpec) -> Iterator[str]:
    """The circuit's lines, made one sweep at a time."""
    exporter = _Exporter(schedule, noise)
    yield from exporter.lines()
    if exporter.has_other_angles:
        warn(InputError("the export has R_Z gates, which plain stim cannot read; the simulators symft and clifft can"))


def stim_circuit(schedule: Schedule, noise: NoiseSpec) -> stim.Circuit:
    exporter = _Exporter(schedule, noise)
    text = "\n".join(exporter.lines())
    if exporter.has_other_angles:
        raise InputError(
            "a stim.Circuit holds only Clifford gates, and this schedule has other angles;"
            " `export` writes those as R_Z, which the simulators symft and clifft read"
        )
    return stim.Circuit(text)


def _refuse_what_stim_cannot_say(schedule: Schedule) -> None:
    def refuse(reason: str) -> InputError:
        return InputError(f"stim's format only has Paulis controlled by parities of outcomes, but {reason}")

    products = schedule.interface.products.keys()
    flips = [(len(schedule.sweeps) - 1, flip) for flip in schedule.final_flips]
    for index, sweep in enumerate(schedule.sweeps):
        if sweep.switches:
            raise refuse(f"sweep {index} has a condition on a gate that is not a Pauli")
        flips += [(index, flip) for flip in sweep.flips]
    for index, flip in flips:
        if not products.isdisjoint(flip.when.variables):
            raise refuse(f"sweep {index} has a condition that is not a parity, such as a register's value")
    for index, bit in enumerate(schedule.interface.bits):
        if not products.isdisjoint(bit.variables):
            raise refuse(f"classical bit {index} is not a parity")


def _measurements_to_invert(parities: Iterable[set[int]]) -> set[int]:
    """Choose outcomes to invert so that none of these parities needs a constant, as far as that can be done.

    A detector or an observable in stim is a bare XOR of outcomes. Finding the choice is Gaussian elimination.
    """
    pivots: dict[int, set[int]] = {}
    for parity in parities:
        rest = set(parity)
        while (pivot := max(rest, default=_CONSTANT)) in pivots:
            rest ^= pivots[pivot]
        if pivot != _CONSTANT:
            pivots[pivot] = rest
    inverted = {_CONSTANT}
    for pivot in sorted(pivots):
        if len(pivots[pivot] & inverted) % 2:
            inverted.add(pivot)
    return inverted - {_CONSTANT}


class _Exporter:
    """Writes the sweeps in turn. A parity is held as a set of indices into stim's record of measurements."""

    def __init__(self, schedule: Schedule, noise: NoiseSpec) -> None:
        _refuse_what_stim_cannot_say(schedule)
        warn_of_idle_rates(schedule, parse_rates(noise))
        self.has_other_angles = False  # than those of Clifford gates
        self._schedule = schedule
        self._noise = parse_noise(noise)
        self._machine = Machine(schedule.width, schedule.height)
        self._blocks: dict[int, tuple[int, ...]] = {}
        self._variables: dict[int, set[int]] = {}
        self._measured = 0
        # The variables whose constant must be 1, so that an inverted classical bit is a raw parity too.
        bits = schedule.interface.bits
        self._inverted_variables = _measurements_to_invert({*b.variables, *([_CONSTANT] * b.flip)} for b in bits)

    def lines(self) -> Iterator[str]:
        schedule = self._schedule
        for y in range(schedule.height):
            yield "\n".join(f"QUBIT_COORDS({x}, {y}) {y * schedule.width + x}" for x in range(schedule.width))
        for sweep in tracked(Expander(schedule), len(schedule.sweeps), "exporting"):
            yield "\n".join(self._sweep(sweep))
        yield from self._flips(schedule.final_flips, self._blocks, schedule.code)
        for index, bit in enumerate(schedule.interface.bits):
            parity = self._parity(bit)
            yield f"OBSERVABLE_INCLUDE({index}) {' '.join(self._records(parity))}".rstrip()
            if _CONSTANT in parity:
                yield from ("MPAD 1", f"OBSERVABLE_INCLUDE({index}) rec[-1]")
                self._measured += 1

    def _records(self, parity: Iterable[int]) -> list[str]:
        offsets = sorted(index - self._measured for index in parity if index != _CONSTANT)
        if offsets and offsets[0] < -_FURTHEST_LOOKBACK:
            raise InputError(f"stim's format cannot refer to an outcome {-offsets[0]:,} measurements back")
        if offsets and offsets[-1] >= 0:
            raise InputError("a basis depends on a later outcome: `verify` says where")
        return [f"rec[{offset}]" for offset in offsets]

    def _feedback(self, pauli: str, parity: set[int], site: int) -> list[str]:
        """Apply a Pauli to a site if the parity is 1."""
        lines = [f"{pauli} {site}"] if _CONSTANT in parity else []
        if records := self._records(parity):
            lines.append(f"C{pauli} {' '.join(f'{record} {site}' for record in records)}")
        return lines

    def _parity(self, parity: Parity) -> set[int]:
        result = {_CONSTANT} if parity.flip else set()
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

    def _signal_values(self, sweep: Sweep) -> tuple[dict[int, set[int]], set[int]]:
        """The signals that the circuit needs, as sets of measurements; and the outcomes to invert."""
        raw = [(signal, False) for signal, _ in sweep.checks]
        wanted = [sign for layer in sweep.layers for sign in layer.signs[layer.signs != NO_SIGNAL].tolist()]
        for step in sweep.steps:
            wanted += range(step.frame_out, step.frame_out + 2 * len(step.writes))
            raw += [(signal, False) for signal in step.decoder.syndrome] if step.decoder else []
            if step.variable is not None:
                raw.append((step.result, step.variable in self._inverted_variables))
        signals = np.unique(ints(wanted + [signal for signal, _ in raw]))
        outcomes = record_order(sweep)
        # The frame was applied, so its bits are 0; so are the decoder's when there is no error.
        meaning = np.full(len(sweep.signals), _CONSTANT - 1)
        meaning[ONE], meaning[outcomes] = _CONSTANT, self._measured + np.arange(len(outcomes))
        owners, leaves = sweep.signals.leaves(signals, signals)
        kept = meaning[leaves] >= _CONSTANT
        values: dict[int, set[int]] = {signal: set() for signal in signals.tolist()} | {
            owner: set(part) for owner, part in grouped(owners[kept], meaning[leaves[kept]].tolist())
        }
        inverted = _measurements_to_invert(values[signal] ^ ({_CONSTANT} if flip else set()) for signal, flip in raw)
        for value in values.values():
            if len(value & inverted) % 2:
                value ^= {_CONSTANT}
        return values, {int(outcomes[index - self._measured]) for index in inverted}

    def _sweep(self, sweep: Sweep) -> Iterator[str]:
        yield f"# sweep {sweep.index}"
        noisy = noisy_sweep(sweep.layers, self._machine, self._schedule.dead_sites, self._noise)
        if len(noisy.insulators):
            yield f"R {joined(noisy.insulators)}"
        yield from self._channels(noisy.opening)
        yield from self._flips(sweep.flips, self._blocks, self._schedule.code)
        values, inverted = self._signal_values(sweep)
        yield "TICK"
        for layer, pairs, before, after in noisy.layers:
            if layer.kind in PULSES:
                yield from (f"CZ {joined(pairs)}".rstrip(), "TICK", *self._channels(after))
                yield from ["TICK"] * bool(after)
                continue
            yield from (*self._channels(before), *self._layer(layer, values, inverted), *self._channels(after))
            if layer is sweep.layers[0]:
                entries = {step.row: step.entry for step in sweep.steps if step.entry}
                yield from self._flips(sweep.flips, entries, UNENCODED)
            yield from ["TICK"] * (layer is not sweep.layers[-1])
        for signal, site in sweep.checks:
            x, y = self._machine.place(site)
            yield f"DETECTOR({x}, {y}, {sweep.index}, -1) {' '.join(self._records(values[signal]))}"
        for step in sweep.steps:
            x, y = self._machine.place(step.site)
            for index, signal in enumerate(step.decoder.syndrome if step.decoder else ()):
                yield f"DETECTOR({x}, {y}, {sweep.index}, {index}) {' '.join(self._records(values[signal]))}"
            for bit, (pauli, site) in enumerate((p, site) for p in "XZ" for site in step.writes):
                yield from self._feedback(pauli, values[step.frame_out + bit], site)
            self._blocks.pop(step.row, None)
            if step.variable is None:
                self._blocks[step.row] = step.writes
            else:
                self._variables[step.variable] = values[step.result]

    def _channels(self, channels: Iterable[Channel]) -> Iterator[str]:
        for channel in channels:
            yield from channel.stim_lines(channel.sites)
            if channel.kind == "loss":
                self._measured += len(channel.sites)
                for offset, site in enumerate(channel.sites.ravel().tolist(), -len(channel.sites)):
                    yield "DETECTOR({}, {}) rec[{}]".format(*self._machine.place(site), offset)

    def _layer(self, layer: SweepLayer, values: dict[int, set[int]], inverted: set[int]) -> Iterator[str]:
        for position in np.flatnonzero(layer.signs != NO_SIGNAL).tolist():
            action, site = ACTIONS[layer.actions[position]], int(layer.sites[position])
            sign = values[int(layer.signs[position])]
            yield from self._rotation(action, site, float(layer.angles[position]), sign)
        if layer.kind == "measure":
            for position in np.flatnonzero(np.isin(layer.outcomes, list(inverted))).tolist():
                yield f"{'X' if BASES[ACTIONS[layer.actions[position]]] == 'Z' else 'Z'} {layer.sites[position]}"
            self._measured += len(layer.sites)
        yield from clifford_lines(layer.actions, layer.sites)

    def _rotation(self, action: str, site: int, angle: float, sign: set[int]) -> Sequence[str]:
        """Turn a site by an angle whose sign depends on outcomes."""
        axis, sense = ROTATIONS[action]
        angle *= -sense if _CONSTANT in sign else sense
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
        negate = self._feedback("X" if axis == "Z" else "Z", sign - {_CONSTANT}, site)
        return [*negate, *turn, *(() if action in BASES else negate)]
