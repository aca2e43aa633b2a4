"""One noisy sweep as a stim circuit whose observables are the sweep's flows.

A flow that flips is a wrong sign, syndrome bit, result or output operator. Faults are Paulis, so this is
exact for any angles.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import NamedTuple, cast

import numpy as np
import stim

from ..codes.stabilizer import UNENCODED, StabilizerCode, anticommute, mask_of
from ..machine.layers import PULSES
from ..machine.noise import Channel, NoisySweep
from ..machine.state import Machine
from ..machine.stim_text import clifford_lines, joined
from ..schedule.sweep import Decoder, Sweep, SweepLayer
from ..support.arrays import ints
from ..support.shots import Shots
from ..verification.blocks import input_parts
from ..verification.claims import CHECK, DETECTOR, END, RESULT, ROTATION, SYNDROME, claimed_flows
from ..verification.flows import Propagation
from ..verification.legality import Bonds
from ..verification.operators import CODES
from ..verification.stim_check import pauli_includes, record_includes
from .retries import Retries


@dataclass
class RowFlows:
    """The observables that concern one row. A holding row has `outputs` and `losses` only."""

    code: StabilizerCode  # of the block that comes in
    new_code: StabilizerCode  # of the one that goes out
    moves: bool = False
    decoder: Decoder | None = None
    is_new: bool = False  # it enters as a whole block
    is_rotated: bool = False  # an angle of the sweep acts on it
    partners: set[int] = field(default_factory=set)  # the rows whose errors a link of the sweep brings to it
    losses: list[int] = field(default_factory=list)  # by qubit
    syndrome: list[int] = field(default_factory=list)
    outputs: list[int] = field(default_factory=list)  # the stabilizers, logical X, logical Z
    result: int | None = None
    # What flips with an incoming error: one list per stabilizer that it trips, then a logical X, a logical Z.
    after_error: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    after_decoding: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))


class Fault(NamedTuple):
    kind: str
    layer: int  # -1 is the storage window
    sites: tuple[int, ...]
    pauli: str
    chance: float
    location: int  # faults of one location exclude each other
    flips: int  # a bit per observable


@cache
def _incoming_errors(code: StabilizerCode) -> list[int]:
    """One that trips each stabilizer, then a logical X, then a logical Z."""
    return [mask_of(code.encoder.x_output(qubit)) for qubit in range(code.n)] + [code.logical_masks[0]]


class SweepNoise:
    def __init__(
        self,
        sweep: Sweep,
        noisy: NoisySweep[SweepLayer],
        bonds: Bonds,
        stored: Mapping[int, tuple[int, ...]],
        codes: Mapping[int, StabilizerCode],
        machine: Machine,
    ) -> None:
        claims = claimed_flows(sweep)
        inputs = Propagation(sweep, claims, machine)
        inputs.run(bonds)
        self.rows = rows = {row: RowFlows(codes[row], codes[row]) for row in stored}
        for step in sweep.steps:
            sides = [interface.code for interface in step.tile.interfaces] or [UNENCODED]
            rows[step.row] = RowFlows(sides[0], sides[-1], True, step.decoder, not step.reads)
        self.rotations: dict[tuple[int, int], int] = {}
        self.retries = Retries()
        for index, flow in enumerate(claims.flows):
            if flow.kind == ROTATION:
                self.rotations[flow.layer, flow.site] = index
            elif flow.kind == CHECK:
                self.retries.checks.append(index)
            elif flow.kind == RESULT:
                rows[sweep.steps[flow.owner].row].result = index
            elif flow.kind == SYNDROME:
                rows[sweep.steps[flow.owner].row].syndrome.append(index)
            elif flow.kind != DETECTOR:
                rows[sweep.steps[flow.owner].row].outputs.append(index)
        for part in input_parts(sweep, claims, inputs):
            step = sweep.steps[part.step]
            rows[step.row].is_rotated |= claims.flows[part.flow].kind == ROTATION and bool(part.operator)
            if (flow := claims.flows[part.flow]).kind not in (ROTATION, CHECK, SYNDROME, DETECTOR) and part.operator:
                rows[sweep.steps[flow.owner].row].partners.add(step.row)
            code = rows[step.row].code
            for bit, error in enumerate(() if step.enters else _incoming_errors(code)):
                rows[step.row].after_error[bit] += [part.flow] * anticommute(error, part.operator, code.n)
            for bit in range(part.decoded.bit_length()):
                rows[step.row].after_decoding[bit] += [part.flow] * (part.decoded >> bit & 1)

        self.observables = len(claims.flows)
        for step in sweep.steps:
            # A row that enters as a whole block has no logical Z to lose.
            rows[step.row].outputs += [] if step.has_logical_z else [self._new_observable()]
        sites = [ints([s for block in stored.values() for s in block]), noisy.insulators, claims.operators[:, 1]]
        self._sites = np.unique(np.concatenate(sites + [np.append(n.layer.sites, n.pairs) for n in noisy.layers]))
        # Noiseless text, and between its pieces the channels with their layers.
        self._pieces: list[str | tuple[int, Channel]] = [(-1, channel) for channel in noisy.opening]
        self._heralds: dict[int, int] = {}
        for row, block in stored.items() if any(channel.kind == "loss" for channel in noisy.opening) else ():
            rows[row].losses = [self._new_observable() for _ in block]
            self._heralds |= zip(block, rows[row].losses, strict=True)
        starts = claims.operator_layers
        waiting = [site for block in stored.values() for site in block] if sweep.checks else []
        # Seen before and after the repeated layers, these show what each waiting site suffers in one attempt.
        waits = {(site, half): self._new_observable() for site in waiting for half in (CODES["X"], CODES["Z"])}
        watch = pauli_includes(ints([(index, *key) for key, index in waits.items()]).reshape(-1, 3), self._sites)
        self._pieces += watch
        for layer, pairs, before, after in noisy.layers:
            if layer.index >= sweep.repeated_layers:
                self._pieces, watch = self._pieces + watch, []
            lines = pauli_includes(claims.operators[starts == layer.index], self._sites)
            if layer.kind in PULSES:
                lines.append(f"CZ {joined(self._sites.searchsorted(pairs))}")
            else:
                lines += clifford_lines(layer.actions, self._sites.searchsorted(layer.sites))
            self._pieces += [*((layer.index, c) for c in before), "\n".join(lines), *((layer.index, c) for c in after)]
        lines = watch + pauli_includes(claims.operators[starts == END], self._sites) + record_includes(sweep, claims)
        touches = list(zip(inputs.flows.tolist(), inputs.sites.tolist(), inputs.codes.tolist(), strict=True))
        for row, block in stored.items():
            code = codes[row]
            for text in () if rows[row].moves else (*code.stabilizers, *code.logical_x, *code.logical_z):
                rows[row].outputs.append(self._new_observable())
                qubits = self._sites.searchsorted(block).tolist()
                targets = (f"{p}{qubit}" for p, qubit in zip(text.lstrip("+-"), qubits, strict=True) if p != "I")
                lines.append(f"OBSERVABLE_INCLUDE({rows[row].outputs[-1]}) {' '.join(targets)}")
                letters = zip(text.lstrip("+-"), block, strict=True)
                touches += [(rows[row].outputs[-1], site, CODES[p]) for p, site in letters if p != "I"]
        for index, site, letter in touches if waits else ():
            for half in (CODES["X"], CODES["Z"]):
                if letter & half and (site, half) in waits:
                    self.retries.waits.setdefault(waits[site, half], []).append(index)
        self._pieces.append("\n".join([*lines, f"OBSERVABLE_INCLUDE({self.observables - 1})"]))

    def _new_observable(self) -> int:
        self.observables += 1
        return self.observables - 1

    @cached_property
    def circuit(self) -> stim.Circuit:
        lines = []
        for piece in self._pieces:
            if isinstance(piece, str):
                lines.append(piece)
                continue
            channel = piece[1]
            lines += channel.stim_lines(self._sites.searchsorted(channel.sites))
            for offset, site in enumerate(channel.sites.ravel().tolist(), -len(channel.sites)):
                lines += [f"OBSERVABLE_INCLUDE({self._heralds[site]}) rec[{offset}]"] if channel.kind == "loss" else ()
        return stim.Circuit("\n".join(lines))

    def _simulator(self, shots: int, seed: int) -> stim.FlipSimulator:
        return stim.FlipSimulator(
            batch_size=shots, num_qubits=len(self._sites), disable_stabilizer_randomization=True, seed=seed
        )

    def sample(self, shots: int, random: np.random.Generator) -> list[Shots]:
        """Each observable's flips, from this sweep's own faults, over as many attempts as each shot needs."""
        if self.retries.checks:
            return self.retries.sample(lambda size: self.attempt(size, random), shots)
        return self.attempt(shots, random)

    def attempt(self, shots: int, random: np.random.Generator) -> list[Shots]:
        simulator, mask = self._simulator(shots, int(random.integers(2**63))), (1 << shots) - 1
        simulator.do(self.circuit)
        return [int.from_bytes(row, "little") & mask for row in simulator.get_observable_flips(bit_packed=True)]

    @cached_property
    def faults(self) -> list[Fault]:
        return self.list_faults()

    def list_faults(self) -> list[Fault]:
        """Every single fault. An X and a Z are followed from each place; the rest are their products."""
        channels = [piece for piece in self._pieces if not isinstance(piece, str)]
        simulator = self._simulator(max(1, 2 * sum(channel.sites.size for _, channel in channels)), 0)
        shot = 0
        for piece in self._pieces:
            if isinstance(piece, str):
                simulator.do(stim.Circuit(piece))
                continue
            for qubit in self._sites.searchsorted(piece[1].sites).ravel().tolist():
                simulator.set_pauli_flip("X", qubit_index=qubit, instance_index=shot)
                simulator.set_pauli_flip("Z", qubit_index=qubit, instance_index=shot + 1)
                shot += 2
        table = cast(tuple, simulator.to_numpy(bit_packed=True, transpose=True, output_observable_flips=True))[4]
        return list(self._products(channels, (int.from_bytes(row, "little") for row in table)))

    def _products(self, channels: list[tuple[int, Channel]], flips: Iterator[int]) -> Iterator[Fault]:
        """Every Pauli of every channel. A Pauli's effect is the XOR of the effects of its X and Z parts."""
        location = 0
        for layer, channel in channels:
            chance = channel.rate / len(channel.paulis)
            for sites in map(tuple, channel.sites.tolist()):
                effects = [{"I": 0, "X": (x := next(flips)), "Z": (z := next(flips)), "Y": x ^ z} for _ in sites]
                herald = 1 << self._heralds[sites[0]] if channel.kind == "loss" else 0
                for pauli in channel.paulis:
                    total = herald ^ effects[0][pauli[0]] ^ (effects[1][pauli[1]] if len(sites) > 1 else 0)
                    yield Fault(channel.kind, layer, sites, pauli, chance, location, total)
                location += 1
