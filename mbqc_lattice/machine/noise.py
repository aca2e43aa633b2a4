"""The noise model: its rates, and where in a sweep's layers each one strikes. docs/noise.md describes it."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ..errors import InputError
from ..support.arrays import Ints, ints
from .layers import ACTIONS, BASES, HORIZONTAL, LAYER_KINDS, PLUS, PULSES, Layer
from .state import INSULATING, LIVE, Machine
from .stim_text import joined
from .timing import Coherence, Times

OPERATIONS = ("prepare", "gate", "bond", "phase", "measure", "idle")
_LEAST_SHARE = 1e-4
_MEASURES_Z = np.array([BASES.get(action) == "Z" for action in ACTIONS])


class Decay(NamedTuple):
    """Idle noise that follows the time that passes."""

    times: Times
    coherence: Coherence

    def flip_chances(self, kind: str | None) -> tuple[float, float, float]:
        """Of X, Y and Z, during a layer of that kind. None is a wait for the feed-forward."""
        return self.coherence.flip_chances(self.times.feed_forward if kind is None else self.times.of(kind))


@dataclass(frozen=True)
class Noise:
    """The chance of each kind of fault. It is false if they are all 0."""

    storage: float = 0.0
    loss: float = 0.0
    prepare: float = 0.0
    gate: float = 0.0
    bond: float = 0.0
    phase: float = 0.0
    measure: float = 0.0
    idle: float = 0.0
    unpaired: float = 0.0
    decay: Decay | None = None

    def __bool__(self) -> bool:
        return bool(self.largest)

    @property
    def rates(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in NAMES[1:]}

    @property
    def largest(self) -> float:
        decays = (sum(self.decay.flip_chances(kind)) for kind in (*LAYER_KINDS, None)) if self.decay else ()
        return max(*self.rates.values(), *decays)

    def while_idle(self, kind: str | None) -> float:
        """The chance of a fault on a live site that a layer leaves alone. None is a wait for the feed-forward."""
        decay = sum(self.decay.flip_chances(kind)) if self.decay else 0
        return decay + self.idle * (kind is not None) + self.unpaired * (kind in PULSES)

    def for_matching(self) -> Noise:
        """A fault that trips many detectors is split into edges, and each of those must be some fault of its own."""
        least = _LEAST_SHARE * self.largest
        gate, bond, measure, idle = (max(least, rate) for rate in (self.gate, self.bond, self.measure, self.idle))
        return replace(self, gate=gate, bond=bond, measure=measure, idle=idle)

    def scaled(self, factor: float) -> Noise:
        """With every fault that many times as likely."""
        decay = self.decay and Decay(self.decay.times, Coherence(*(time / factor for time in self.decay.coherence)))
        return Noise(**{name: rate * factor for name, rate in self.rates.items()}, decay=decay)


NAMES = ("circuit", *(field.name for field in fields(Noise) if field.name != "decay"))
NoiseSpec = str | Mapping[str, float] | None


def parse_rates(spec: NoiseSpec) -> dict[str, float]:
    """Read `name=value,...`, or check a dictionary of the same."""
    if isinstance(spec, str):
        pairs = [tuple(piece.strip() for piece in part.partition("=")[::2]) for part in spec.split(",") if part.strip()]
    else:
        pairs = [(name, str(value)) for name, value in (spec or {}).items()]
    rates: dict[str, float] = {}
    for name, value in pairs:
        problem = None
        try:
            rate = float(value)
        except ValueError:
            rate, problem = 0, f'write {name}=P with a number P, not "{value}"'
        if name not in NAMES or name in rates:
            problem = f'"{name}" is given twice' if name in rates else f'"{name}" is not a known rate'
        elif not 0 <= rate <= 1:
            problem = f"{name}={value} is outside [0, 1]"
        if problem:
            raise InputError(f"noise: {problem}; the names are {', '.join(NAMES)}")
        rates[name] = rate
    return rates


def parse_noise(spec: NoiseSpec, decay: Decay | None = None) -> Noise:
    """`circuit` sets every operation's rate that is not given by itself."""
    rates = parse_rates(spec)
    return Noise(**dict.fromkeys(OPERATIONS, rates.pop("circuit", 0.0)) | rates, decay=decay)


class Channel(NamedTuple):
    """Strikes each row of `sites` on its own, with one of `paulis` chosen evenly."""

    kind: str
    rate: float
    paulis: tuple[str, ...]
    sites: Ints  # one or two columns

    def stim_lines(self, qubits: Ints) -> Iterator[str]:
        """`qubits` has the shape of `sites`."""
        if self.paulis == _DEPHASING and self.rate <= 0.75:
            # The same channel as three independent errors, which stim can turn into an error model.
            each = (1 - math.sqrt(1 - 4 * self.rate / 3)) / 2
            yield f"Z_ERROR({each!r}) {joined(qubits)}"
            yield from (f"E({each!r}) Z{first} Z{second}" for first, second in qubits.tolist())
        elif self.paulis == _DEPHASING:
            chances = (self.rate / 3 * (pauli in _DEPHASING) for pauli in _TWO_QUBIT)
            yield f"PAULI_CHANNEL_2({', '.join(map(repr, chances))}) {joined(qubits)}"
        else:
            yield f"{_STIM_NAMES[self.paulis]}({self.rate!r}) {joined(qubits)}"


_ONE_QUBIT, _ERASURE, _DEPHASING = ("X", "Y", "Z"), ("I", "X", "Y", "Z"), ("IZ", "ZI", "ZZ")
_TWO_QUBIT = tuple(first + second for first in "IXYZ" for second in "IXYZ")[1:]
_STIM_NAMES: dict[tuple[str, ...], str] = {
    ("X",): "X_ERROR",
    ("Y",): "Y_ERROR",
    ("Z",): "Z_ERROR",
    _ONE_QUBIT: "DEPOLARIZE1",
    _TWO_QUBIT: "DEPOLARIZE2",
    _ERASURE: "HERALDED_ERASE",
}


_NO_PAIRS = np.zeros((0, 2), np.int64)
AnyLayer = TypeVar("AnyLayer", bound=Layer)


class NoisyLayer(NamedTuple, Generic[AnyLayer]):
    layer: AnyLayer
    pairs: Ints  # a pulse's CZs: its bonds, and those with an insulator that may have flipped
    before: list[Channel]
    after: list[Channel]


class NoisySweep(NamedTuple, Generic[AnyLayer]):
    insulators: Ints  # prepared afresh as the sweep starts
    opening: list[Channel]  # the storage window, and that preparation
    layers: list[NoisyLayer[AnyLayer]]


def noisy_sweep(
    sweep: Iterable[AnyLayer], machine: Machine, dead: Ints, noise: Noise, waits: Container[int] = ()
) -> NoisySweep[AnyLayer]:
    """Each layer of a sweep, with the faults that can strike before and after it. `machine` follows the layers.

    `waits` has the indices of the layers that must first wait for the feed-forward.
    """

    def channels(*candidates: tuple[str, tuple[str, ...], Ints]) -> list[Channel]:
        rated = ((kind, getattr(noise, kind), paulis, sites) for kind, paulis, sites in candidates)
        return [
            Channel(k, rate, p, sites.reshape(len(sites), -1)) for k, rate, p, sites in rated if rate and len(sites)
        ]

    if not noise:
        return NoisySweep(ints([]), [], [_without_noise(layer, machine) for layer in sweep])
    stored, layers = machine.occupied(), []
    prepared, insulators = ints([]), ints([])
    for layer in sweep:
        pairs, sites, before, after = _NO_PAIRS, layer.sites, [], []
        if layer.kind in PULSES:
            pairs = np.stack(machine.bonds(layer.kind), axis=1)
            sites, after = pairs.ravel(), channels(("bond", _TWO_QUBIT, pairs), ("phase", _DEPHASING, pairs))
            if noise.prepare:
                touching = _next_to_insulators(machine, layer.kind, dead)
                insulators = np.union1d(insulators, np.setdiff1d(touching[:, 1], prepared))
                pairs = np.concatenate((pairs, np.sort(touching, axis=1)))
        elif layer.kind == "prepare":
            plus, prepared = layer.actions == PLUS, np.union1d(prepared, sites) if noise.prepare else prepared
            after = channels(("prepare", ("Z",), sites[plus]), ("prepare", ("X",), sites[~plus]))
        elif layer.kind == "local":
            after = channels(("gate", _ONE_QUBIT, sites))
            if noise.prepare and len(raised := sites[machine.states[sites] == INSULATING]):
                insulators = np.union1d(insulators, np.setdiff1d(raised, prepared))
        else:
            # A measured qubit is never used again, so flipping it first is the same as flipping its outcome.
            in_z = _MEASURES_Z[layer.actions]
            before = channels(("measure", ("X",), sites[in_z]), ("measure", ("Z",), sites[~in_z]))
        if layer.index in waits:
            before = _decay(noise.decay, None, np.flatnonzero(machine.states == LIVE)) + before
        machine.apply(layer)
        if noise.idle or noise.decay or noise.unpaired:
            left_alone = np.setdiff1d(np.flatnonzero(machine.states == LIVE), sites)
            after += channels(("idle", _ONE_QUBIT, left_alone)) + _decay(noise.decay, layer.kind, left_alone)
            after += channels(("unpaired", _ONE_QUBIT, left_alone)) if layer.kind in PULSES else []
        layers.append(NoisyLayer(layer, pairs, before, after))
    opening = channels(("loss", _ERASURE, stored), ("storage", _ONE_QUBIT, stored), ("prepare", ("X",), insulators))
    return NoisySweep(insulators, opening, layers)


def _decay(decay: Decay | None, kind: str | None, sites: Ints) -> list[Channel]:
    chances = zip(_ONE_QUBIT, decay.flip_chances(kind), strict=True) if decay and len(sites) else ()
    return [Channel("idle", chance, (pauli,), sites[:, None]) for pauli, chance in chances if chance]


def _without_noise(layer: AnyLayer, machine: Machine) -> NoisyLayer[AnyLayer]:
    machine.apply(layer)
    return NoisyLayer(layer, np.array(machine.bonds(layer.kind)).T if layer.kind in PULSES else _NO_PAIRS, [], [])


def _next_to_insulators(machine: Machine, pulse: str, dead: Ints) -> Ints:
    """Pairs of an occupied site and an insulator beside it, along the pulse's axis."""
    sites, step = machine.occupied(), 1 if pulse == HORIZONTAL else machine.width
    pairs = np.concatenate([np.stack((sites, sites + offset), axis=1) for offset in (-step, step)])
    inside = (pairs[:, 1] >= 0) & (pairs[:, 1] < len(machine.states))
    if pulse == HORIZONTAL:
        inside &= pairs[:, 0] // machine.width == pairs[:, 1] // machine.width
    pairs = pairs[inside]
    return pairs[(machine.states[pairs[:, 1]] == INSULATING) & ~np.isin(pairs[:, 1], dead)]
