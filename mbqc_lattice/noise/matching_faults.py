"""Decodes every single fault of a schedule that names matching, and finds the circuit distance."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np
import stim

from ..exports.matching_graphs import error_model
from ..exports.stim_writer import CircuitWriter
from ..machine.noise import Channel, Noise, NoisyLayer
from ..schedule.schedule import Schedule
from ..schedule.sweep import Sweep, SweepLayer
from ..simulation.matching import MatchedProgram
from ..simulation.sweep_noise import Fault
from ..support import limits
from ..support.cliffords import errors_of
from ..support.progress import tracked
from .bounds.search import distance_of
from .fault_report import fault_report
from .results import SingleFaults

_AT_ONCE = 4096


class _Labeller(CircuitWriter):
    """Tags each channel with its place in `channels`, by which stim's explanations lead back to it."""

    def __init__(self, schedule: Schedule, noise: Noise) -> None:
        super().__init__(schedule, noise)
        self.channels: list[tuple[int, int, Channel]] = []  # with the sweep and the layer
        self._now = (0, -1)

    def sweep_text(self, sweep: Sweep, *arguments: Any) -> str:
        self._now = (sweep.index, -1)
        return super().sweep_text(sweep, *arguments)

    def _noisy_layer(self, noisy: NoisyLayer[SweepLayer], *arguments: Any) -> Iterator[str]:
        self._now = (self._now[0], noisy.layer.index)
        return super()._noisy_layer(noisy, *arguments)

    def _channels(self, channels: Iterable[Channel]) -> Iterator[str]:
        for channel in channels:
            self.channels.append((*self._now, channel))
            for line in channel.stim_lines(channel.sites):
                yield line.replace("(", f"[{len(self.channels) - 1}](", 1)


def _failing_mechanisms(model: MatchedProgram) -> stim.DetectorErrorModel:
    """A mechanism is a set of detectors and observables that some single fault flips."""
    errors = error_model(model.circuit, as_edges=False)
    limits.check_limit(errors.num_detectors, limits.DETECTORS_FOR_SINGLE_FAULTS, "detectors, to decode every fault")
    mechanisms, failing = errors_of(errors), stim.DetectorErrorModel()
    starts = range(0, len(mechanisms) if errors.num_observables else 0, _AT_ONCE)
    for start in tracked(starts, len(starts), "decoding faults", "batch"):
        batch = mechanisms[start : start + _AT_ONCE]
        detectors, flips = (
            np.zeros((len(batch), (n + 7) // 8), np.uint8) for n in (errors.num_detectors, errors.num_observables)
        )
        for shot, mechanism in enumerate(batch):
            for target in chain(*mechanism.target_groups()):
                (detectors if target.is_relative_detector_id() else flips)[shot, target.val // 8] ^= 1 << target.val % 8
        for shot in np.flatnonzero((model.matcher.predicted(detectors) != flips).any(axis=1)).tolist():
            failing.append(batch[shot])
    return failing


def analyse_matching(model: MatchedProgram, rate: float) -> SingleFaults:
    """There are too many pairs of faults to follow, so the leading term is only given if it is of first order."""
    labeller = _Labeller(model.schedule, model.noise)
    labelled, failing = model.written(labeller), []
    mechanisms = _failing_mechanisms(model)
    for explained in labelled.explain_detector_error_model_errors(dem_filter=mechanisms) if mechanisms else ():
        for location in explained.circuit_error_locations:
            sweep, layer, channel = labeller.channels[int(location.noise_tag)]
            struck = {t.gate_target.value: t.gate_target.pauli_type for t in location.flipped_pauli_product}
            sites = tuple(target.gate_target.value for target in location.instruction_targets.targets_in_range)
            pauli = "".join(struck.get(site, "I") for site in sites)
            failing.append((sweep, Fault(channel.kind, layer, sites, pauli, channel.rate / len(channel.paulis), 0, 0)))
    count = sum(len(channel.sites) * len(channel.paulis) for *_, channel in labeller.channels)
    distance = distance_of(error_model(model.circuit, as_edges=False), model.schedule.code_distance or 1)
    weighted = [(fault, fault.chance / rate) for _, fault in failing]
    return fault_report(count, failing, 1, weighted, (distance.least, distance.is_exact), model.schedule.width)
