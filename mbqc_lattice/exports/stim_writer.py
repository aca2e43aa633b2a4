"""A schedule's sweeps as a stim circuit.

The Paulis of each frame are applied as feedback at the end of each sweep. The values that checks carry on are not:
they are compared with the next sweep's, in detectors. Decoding is not linear and is left to the reader, so a table's
syndrome bits are detectors too. So are the checks of a repeated preparation, which the reader post-selects on.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import stim

from ..codes.grid_code import GridCode
from ..machine.layers import PULSES
from ..machine.noise import Noise, noisy_sweep
from ..machine.stim_text import joined
from ..program.certainties import Certainty
from ..schedule.control import FrameFlip
from ..schedule.expand import Expander
from ..schedule.interface import Factors, RowInterface
from ..schedule.schedule import Schedule
from ..schedule.sweep import RowStep, Sweep
from ..support.arrays import grouped, ints
from ..support.cliffords import instructions_of
from ..support.progress import tracked
from .repeats import Repeats
from .stim_layers import LayerWriter
from .stim_records import CONSTANT, SweepParities, feedback_lines, measurements_to_invert

_SWEEP_INDEX = "?"  # stands for it in text that is used again
_LOGICAL_OPERATORS = {"X": (-2,), "Z": (-1,), "Y": (-2, -1)}  # among a code's operators


class _Text(NamedTuple):
    """All of a sweep's lines that depend on neither the noise nor the rows that hold."""

    layers: list[tuple[list[str], str]]  # each one's operations, and what follows their noise
    ending: str
    measurements: int


class StoredRow(NamedTuple):
    sites: tuple[int, ...]
    interface: RowInterface
    check_values: Sequence[set[int]] = ()  # if it carries them

    def targets(self, factors: Factors) -> list[str]:
        return [f"{pauli}{self.sites[qubit]}" for qubit, pauli in factors]


class CircuitWriter(LayerWriter):
    def __init__(self, schedule: Schedule, noise: Noise) -> None:
        super().__init__(schedule)
        self.noise = noise
        self._rows = {row: StoredRow(sites, schedule.input_rows[row]) for row, sites in schedule.input_blocks.items()}
        # The variables whose constant must be 1, so that an inverted classical bit is a raw parity too.
        bits = [{*bit.variables, CONSTANT} if bit.flip else set(bit.variables) for bit in schedule.interface.bits]
        self._inverted_variables = measurements_to_invert(bits)

    def sweeps(self, certainties: Sequence[Certainty] | None = None) -> Iterator[str]:
        """If the ending will have these `certainties`, the open inputs are made ready for them."""
        schedule = self._schedule
        for y in range(schedule.height):
            yield "\n".join(f"QUBIT_COORDS({x}, {y}) {y * schedule.width + x}" for x in range(schedule.width))
        if certainties is not None:
            yield from self._perfect_inputs(certainties)
        expander, sweeps, texts = Expander(schedule), Repeats[Sweep](schedule), Repeats[_Text](schedule)
        for index in tracked(range(len(schedule.sweeps)), len(schedule.sweeps), "exporting"):
            sweep = replace(sweeps.value_for(index, partial(expander.sweep, index)), index=index)
            yield self.sweep_text(sweep, self.noise, texts)
        yield from self._flips(schedule.final_flips, self._rows)

    def _perfect_inputs(self, certainties: Sequence[Certainty]) -> Iterator[str]:
        """Each is put into its code. An observable also takes in the operator on them that it started as."""
        for row, (sites, interface, _) in self._rows.items():
            if interface.carries_checks:
                yield self._perfect_start(row, sites, interface)
                continue
            checks = map(stim.PauliString, interface.code.stabilizers)
            encoder = stim.Tableau.from_stabilizers(list(checks), allow_underconstrained=True).to_circuit()
            for gate in instructions_of(encoder):
                yield f"{gate.name} {' '.join(str(sites[target.value]) for target in gate.targets_copy())}"
        for index, certainty in enumerate(certainties):
            if certainty.inputs:
                yield f"OBSERVABLE_INCLUDE({index}) {' '.join(self.logical_targets(certainty.inputs))}"

    def _perfect_start(self, row: int, sites: tuple[int, ...], interface: RowInterface) -> str:
        checks = interface.code.operators[:-2]
        stored = self._rows[row] = StoredRow(sites, interface, [{self._measured + i} for i in range(len(checks))])
        self._measured += len(checks)
        return "MPP " + " ".join("*".join(stored.targets(check.factors)) for check in checks)

    def sweep_text(self, sweep: Sweep, noise: Noise, texts: Repeats[_Text] | None = None) -> str:
        noisy = noisy_sweep(sweep.layers, self._machine, self._schedule.dead_sites, noise, sweep.waits)
        lines, index = [f"# sweep {sweep.index}"], str(sweep.index)
        if len(noisy.insulators):
            lines.append(f"R {joined(noisy.insulators)}")
        lines += (*self._channels(noisy.opening), *self._flips(sweep.flips, self._rows), "TICK")
        start = self._measured
        text = texts.value_for(sweep.index, partial(self._text, sweep)) if texts else self._text(sweep)
        self._measured = start + text.measurements
        for noisy_layer, (operations, closing) in zip(noisy.layers, text.layers, strict=True):
            lines += (*self._noisy_layer(noisy_layer, operations), closing.replace(_SWEEP_INDEX, index))
        lines.append(text.ending.replace(_SWEEP_INDEX, index))
        for step in sweep.steps:
            stored = self._rows.pop(step.row, None)
            if step.gives:
                values = stored.check_values if stored and step.gives.check_sites else ()
                self._rows[step.row] = StoredRow(step.writes, step.gives, values)
        return "\n".join(filter(None, lines))

    def _given(self, sweep: Sweep) -> dict[int, set[int]]:
        """The bits of the incoming frames that were not applied: the checks, and flips of a row with no sites yet."""
        given: dict[int, set[int]] = {}
        for step in sweep.steps:
            if step.row in self._rows:
                given |= zip(step.bits_in, self._rows[step.row].check_values, strict=False)
        frames = (
            {step.row: step.bits_in for step in sweep.steps if step.takes and not step.reads} if sweep.flips else {}
        )
        for row, pauli, when in sweep.flips:
            for bit in _LOGICAL_OPERATORS[pauli] if row in frames else ():
                given[frames[row][bit]] = given.get(frames[row][bit], set()) ^ self._parity(when)
        return given

    def _signal_values(self, sweep: Sweep, checks: list[tuple[int, int]]) -> tuple[SweepParities, set[int]]:
        """The signals that the circuit needs, and the outcomes to invert so that its raw parities have no constant."""
        raw = [(signal, False) for signal, _ in checks]
        wanted = [*sweep.signs, *sweep.detectors.signals.tolist(), *(measure.signal for measure in sweep.measures)]
        for step in sweep.steps:
            wanted += step.bits_out
            raw += [(signal, False) for signal in step.decoder.syndrome] if step.decoder else []
            if step.readout and not (step.takes and step.takes.carries_checks):
                raw.append((step.readout.signal, step.readout.variable in self._inverted_variables))
        signals = ints(list({*wanted, *(signal for signal, _ in raw)}))
        values = SweepParities(sweep, signals, self._measured, self._given(sweep))
        parities = [values[signal] ^ {CONSTANT} if flip else values[signal] for signal, flip in raw]
        return values, values.invert({index for index in measurements_to_invert(parities) if index >= self._measured})

    def _text(self, sweep: Sweep) -> _Text:
        signals, sites, detector_layers = sweep.detectors
        checks = [check for check in sweep.checks if not (len(signals) and check[0] >= signals[0])]
        start, (values, inverted) = self._measured, self._signal_values(sweep, checks)
        due = dict(grouped(detector_layers, list(zip(signals.tolist(), sites.tolist(), strict=True))))
        layers = []
        for layer in sweep.layers:
            lines, closing, is_last = list(self._layer(layer, values, inverted)), list[str](), layer is sweep.layers[-1]
            if layer is sweep.entry_layer and sweep.flips:
                entries = {s.row: StoredRow(s.entry, s.takes) for s in sweep.steps if s.entry and s.takes}
                closing += self._flips(sweep.flips, entries)
            for at in [at for at in due if at <= layer.index or is_last]:
                closing += (self._detector(site, at, self._records(values[signal])) for signal, site in due.pop(at))
            if layer.kind not in PULSES and not is_last:
                closing.append("TICK")
            layers.append((lines, "\n".join(closing)))
        ending = [self._detector(site, -1, values.records(signal)) for signal, site in checks]
        for step in sweep.steps:
            ending += self._end_of(step, values)
        self._variables |= {measure.variable: values[measure.signal] for measure in sweep.measures}
        return _Text(layers, "\n".join(ending), self._measured - start)

    def _detector(self, site: int, number: int, records: list[str], sweep: str = _SWEEP_INDEX) -> str:
        x, y = self._machine.place(site)
        return f"DETECTOR({x}, {y}, {sweep}, {number}) {' '.join(records)}"

    def _end_of(self, step: RowStep, values: SweepParities) -> Iterator[str]:
        """The row's syndrome, and its frame as feedback. It also keeps the values of its checks."""
        for index, signal in enumerate(step.decoder.syndrome if step.decoder else ()):
            yield self._detector(step.site, index, values.records(signal))
        if step.gives:
            checks = len(step.gives.check_sites)
            if checks:
                self._rows[step.row] = StoredRow(
                    step.writes, step.gives, [values[bit] for bit in step.bits_out[:checks]]
                )
            for signal, factors in zip(step.bits_out[checks:], step.gives.frame_paulis, strict=True):
                has_constant, records = signal in values.constants, values.records(signal)
                if has_constant or records:
                    for qubit, pauli in factors:
                        yield from feedback_lines(pauli, has_constant, records, step.writes[qubit])

    def _flips(self, flips: Iterable[FrameFlip], rows: Mapping[int, StoredRow]) -> Iterator[str]:
        """Apply the program's conditional Paulis, as logical operators on these rows."""
        for row, pauli, when in flips:
            for operator in _LOGICAL_OPERATORS[pauli] if row in rows else ():
                for qubit, part in rows[row].interface.code.operators[operator].factors:
                    yield from self._feedback(part, self._parity(when), rows[row].sites[qubit])

    def bits(self) -> Iterator[str]:
        """An ending in which observable i is classical bit i, and every check of a row that is left is 0."""
        for sites, interface, values in self._rows.values():
            for check, value in enumerate(values):
                assert isinstance(interface.code, GridCode)
                for qubit, pauli in interface.code.restoring(check).factors:
                    yield from self._feedback(pauli, value, sites[qubit])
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
            if certainty.paulis and self._schedule.interface.inputs:
                # An input's X and Z are both followed, which no real measurement could do.
                yield f"OBSERVABLE_INCLUDE({index}) {' '.join(self.logical_targets(certainty.paulis))}"
            elif certainty.paulis:
                parity ^= {self._measured}
                self._measured += 1
                yield f"MPP {'*'.join(self.logical_targets(certainty.paulis))}"
            yield f"OBSERVABLE_INCLUDE({index}) {' '.join(self._records(parity))}".rstrip()

    def perfect_round(self) -> Iterator[str]:
        for row in self._rows.values():
            for index, check in enumerate(row.interface.code.operators[:-2]):
                parity = {self._measured, *(row.check_values[index] if row.check_values else ())}
                self._measured += 1
                yield f"MPP {'*'.join(row.targets(check.factors))}"
                yield self._detector(row.sites[0], index, self._records(parity), str(len(self._schedule.sweeps)))

    def logical_targets(self, paulis: Iterable[tuple[int, str]]) -> list[str]:
        """A product of the stored rows' logical Paulis, up to its sign."""
        products: dict[int, dict[int, int]] = {}
        for row, pauli in paulis:
            product = products.setdefault(row, {})
            for operator in _LOGICAL_OPERATORS[pauli]:
                for qubit, part in self._rows[row].interface.code.operators[operator].factors:
                    product[qubit] = product.get(qubit, 0) ^ "IXZY".index(part)
        targets = []
        for row, product in products.items():
            factors = tuple((qubit, "IXZY"[code]) for qubit, code in sorted(product.items()) if code)
            targets += self._rows[row].targets(factors)
        return targets
