"""Every single fault of a gadget under circuit noise, with what the decoder would see of it and what it does."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import stim

from ...machine.layers import ACTION_CODES, PULSES, Layer, Site
from ...machine.noise import Noise, noisy_sweep, parse_noise
from ...machine.state import LIVE, Machine
from ...machine.stim_text import clifford_lines, joined
from ...support.arrays import Floats, Ints, ints
from ...support.cliffords import errors_of, instructions_of
from .block import ACROSS, CODE, DATA, HEIGHT, LEFT, ROUND, TOP, WIDTH, Terms
from .gadgets import (
    BRIDGES,
    ENDS,
    LOGICAL,
    PREPARE,
    READ,
    STABILIZERS,
    CheckSequence,
    bridge_rounds,
    gadget_on,
    new_block,
)

_RATE = 1e-7
# A bridge is modelled as a CZ, with this many faults of any kind on each side, and so many more of each Z.
_BOND_FAULTS, _BRIDGE_FAULTS = 1.0, 25.0


class Faults(NamedTuple):
    """One line for each class of faults, and in `seen` and `left` one column for each block."""

    weights: Floats  # the chance of each, divided by the error rate
    seen: Ints  # the decoder's bits
    # Which of the stabilizers, logical X and logical Z the error anticommutes with; or if the result is wrong.
    left: Ints


def faults_of(kinds: Sequence[str], in_storage: bool = False) -> Faults:
    """Of one block, or of the two ends of a link. With `in_storage`, the errors that they may come in with."""
    model = _Model(kinds, Noise(storage=_RATE) if in_storage else parse_noise({"circuit": _RATE}))
    weights, flipped = [], []
    for error in errors_of(model.circuit.detector_error_model()):
        weights.append(error.args_copy()[0] / _RATE)
        flipped.append(sum(1 << target.val for group in error.target_groups() for target in group))
    seen, left = (
        ints([[mask >> span.start & (1 << len(span)) - 1 for span in spans] for mask in flipped]).reshape(
            -1, len(kinds)
        )
        for spans in (model.seen, model.left)
    )
    return Faults(np.array(weights), seen, left)


class _Model:
    """The blocks side by side as one stim circuit, in which every bit of interest is an observable."""

    def __init__(self, kinds: Sequence[str], noise: Noise) -> None:
        self._kinds = kinds
        self._noise = noise
        self._gadgets: list[CheckSequence] = [gadget_on(new_block(kind), kind) for kind in kinds]
        for gadget, kind in zip(self._gadgets, kinds, strict=True):
            gadget.block.finish(keeps_data=kind != READ)
        self._machine = Machine(WIDTH, HEIGHT * len(kinds))
        self._records: dict[tuple[int, Hashable], int] = {}
        self._expanded: dict[tuple[int, Hashable], frozenset[int]] = {}
        self._observables = 0
        self._lines = list(self._encoded_inputs())
        self._add_layers()
        rows = range(len(kinds))
        self.seen = [self._observe(row, [(bit, "") for bit in self._gadgets[row].bits]) for row in rows]
        self.left = [self._observe(row, self._outputs(row)) for row in rows]
        self.circuit = stim.Circuit("\n".join(self._lines))

    def _qubit(self, row: int, site: Site) -> int:
        return (row * HEIGHT + site[1] - TOP) * WIDTH + site[0] - LEFT

    def _reference(self, row: int) -> int:
        return len(self._machine.states) + row

    def _targets(self, row: int, operator: stim.PauliString) -> str:
        return " ".join(f"{'IXYZ'[operator[q]]}{self._qubit(row, DATA[q])}" for q in operator.pauli_indices())

    def _encoded_inputs(self) -> Iterator[str]:
        """Each logical qubit is half of a Bell pair, so every logical error shows."""
        for row, kind in enumerate(self._kinds):
            if kind != PREPARE:
                data = [self._qubit(row, site) for site in DATA]
                self._machine.states[data] = LIVE
                yield f"H {self._reference(row)}\nCX {self._reference(row)} {data[-1]}"
                for gate in instructions_of(CODE.encoder.to_circuit()):
                    yield f"{gate.name} {' '.join(str(data[target.value]) for target in gate.targets_copy())}"

    def _layers(self) -> Iterator[Layer]:
        actions: dict[int, dict[int, int]] = defaultdict(dict)
        for row, gadget in enumerate(self._gadgets):
            for op in gadget.block.operations():
                actions[op.layer] |= {self._qubit(row, site): ACTION_CODES[op.action] for site in op.sites}
        for index in sorted({*actions, *self._gadgets[0].block.pulses}):
            sites = sorted(actions[index])
            yield Layer(index, ROUND[index % len(ROUND)], ints(sites), ints([actions[index][site] for site in sites]))

    def _add_layers(self) -> None:
        noisy = noisy_sweep(self._layers(), self._machine, ints([]), self._noise)
        starts = (number * len(ROUND) + ACROSS for number in bridge_rounds())
        bridges = dict(zip(starts, BRIDGES, strict=True)) if self._kinds[0] in ENDS else {}
        self._lines += (line for channel in noisy.opening for line in channel.stim_lines(channel.sites))
        for layer, pairs, before, after in noisy.layers:
            self._lines += (line for channel in before for line in channel.stim_lines(channel.sites))
            self._lines += (
                [f"CZ {joined(pairs)}"] if layer.kind in PULSES else clifford_lines(layer.actions, layer.sites)
            )
            for qubit in layer.sites[layer.actions.argsort(kind="stable")].tolist() if layer.kind == "measure" else ():
                row, place = divmod(qubit, WIDTH * HEIGHT)
                self._records[row, (layer.index, (place % WIDTH + LEFT, place // WIDTH + TOP))] = len(self._records)
            self._lines += (line for channel in after for line in channel.stim_lines(channel.sites))
            if layer.index in bridges:
                self._add_bridge(bridges[layer.index])

    def _add_bridge(self, pair: tuple[int, int]) -> None:
        ends = (self._qubit(row, DATA[ENDS[self._kinds[row]].qubits[index]]) for row, index in enumerate(pair))
        first, second = ends
        bond, chain = (self._noise.bond * count for count in (_BOND_FAULTS, _BRIDGE_FAULTS))
        noise = f"DEPOLARIZE2({bond}) {first} {second}"
        self._lines += (noise, f"CZ {first} {second}", noise, f"Z_ERROR({chain}) {first} {second}")
        self._lines.append(f"E({chain / 4}) Z{first} Z{second}")

    def _outcomes(self, row: int, term: Hashable) -> frozenset[int]:
        """The records that a term is the XOR of. Constants do not matter here."""
        if (row, term) not in self._expanded:
            found: frozenset[int] = frozenset()
            if isinstance(term, str) and term.startswith("their"):
                found = self._outcomes(1 - row, term.replace("their_z", "own_x").replace("their", "own"))
            elif isinstance(term, str):
                found = self._sum(row, self._gadgets[row].block.signals.get(term, frozenset()))
            else:
                found = frozenset({self._records[row, term]})
            self._expanded[row, term] = found
        return self._expanded[row, term]

    def _sum(self, row: int, terms: Terms) -> frozenset[int]:
        total: frozenset[int] = frozenset()
        for term in terms:
            total ^= self._outcomes(row, term)
        return total

    def _outputs(self, row: int) -> list[tuple[Terms, str]]:
        """What a perfect round would find at the end, as terms and stim's targets."""
        kind, gadget, reference = self._kinds[row], self._gadgets[row], self._reference(row)
        if kind == READ:
            return [(gadget.result, f"Z{reference}")]
        linked = f" Z{self._reference(1 - row)}" if kind in ENDS else ""
        operators = [(stabilizer, "") for stabilizer in STABILIZERS]
        operators += [(LOGICAL["X"], "" if kind == PREPARE else f" X{reference}{linked}")]
        operators += [(LOGICAL["Z"], f" Z{reference}")] * (kind != PREPARE)
        return [(gadget.block.sign_of(operator), self._targets(row, operator) + rest) for operator, rest in operators]

    def _observe(self, row: int, parts: Sequence[tuple[Terms, str]]) -> range:
        start = self._observables
        for terms, targets in parts:
            records = " ".join(f"rec[{index - len(self._records)}]" for index in self._sum(row, terms))
            self._lines.append(f"OBSERVABLE_INCLUDE({self._observables}) {records} {targets}")
            self._observables += 1
        return range(start, self._observables)
