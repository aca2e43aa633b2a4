"""What is being measured: one row's sweep in some scheme, or a whole schedule."""

from __future__ import annotations

import hashlib
import json
import os
import pickle
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..by_hand.opening import open_schedule
from ..codes.catalogue import CodeSource
from ..errors import InputError, located
from ..machine.hardware import DeviceSource, Hardware, noisy_hardware
from ..machine.noise import Noise, NoiseSpec, parse_rates
from ..protocols.interface import Encoding
from ..protocols.table import protocol_named
from ..schedule.exposure import warn_of_idle_rates
from ..schedule.migration import identity_lines
from ..schedule.schedule import Schedule
from ..simulation.matching import MatchedProgram
from ..simulation.models import NoisyModel, noisy_model
from ..simulation.windowed.program import WindowedProgram
from ..support.files import PathLike
from ..support.statistics import wilson_interval
from .batches import Tally, collect, noisy_program_of, workers_for
from .fault_analysis import analyse
from .matching_faults import analyse_matching
from .results import Estimate, FailureRate, SingleFaults

_ATTEMPTS_SAMPLED = 20_000
HAS_ITS_OWN = "a schedule has its own code, protocol and distance: give those only when there is no schedule"


@dataclass(frozen=True, eq=False)
class Experiment:
    schedule: Schedule
    rates: Mapping[str, float]
    is_one_sweep: bool
    file: str = ""  # that the schedule came from
    hardware: Hardware = field(default_factory=Hardware)  # whose noise the rates add to, or replace

    @classmethod
    def of(
        cls,
        schedule: Schedule | PathLike | None,
        noise: NoiseSpec,
        code: CodeSource | None,
        protocol: str | None,
        distance: int | None = None,
    ) -> Experiment:
        rates = parse_rates(noise)
        if schedule is None:
            return cls(protocol_named(protocol, Encoding(code or None, distance)).one_row(), rates, True)
        if code or protocol or distance is not None:
            raise InputError(HAS_ITS_OWN)
        if isinstance(schedule, Schedule):
            schedule.require_values()
            return cls(schedule, rates, False)
        if not isinstance(schedule, str | os.PathLike):
            return cls(open_schedule(schedule), rates, False)
        with located(os.fspath(schedule)):
            return replace(cls.of(open_schedule(schedule), rates, None, None), file=Path(schedule).name)

    def at(self, rates: NoiseSpec) -> Experiment:
        return replace(self, rates=parse_rates(rates))

    def on(self, hardware: Hardware) -> Experiment:
        return replace(self, hardware=hardware)

    @property
    def noise(self) -> Noise:
        return self.hardware.noise(self.rates)

    def noisy_program(self) -> NoisyModel:
        return noisy_model(self.schedule, self.noise, int(self.is_one_sweep))

    @property
    def rounds(self) -> int:
        """Of checks, as far as the schedule is noisy."""
        return sum(map(self.schedule.rounds_in, self.schedule.sweeps[self.is_one_sweep :]))

    def warn_of_idle_rates(self) -> None:
        warn_of_idle_rates(self.schedule, self.rates, int(self.is_one_sweep))

    @property
    def _description(self) -> dict[str, Any]:
        """Part of the identity, so an experiment that an earlier release could do can never gain a key."""
        program = {} if self.is_one_sweep else {"program": self.schedule.source.name}
        if self.hardware.has_noise:
            figures = hashlib.sha256(repr(self.hardware.noise()).encode()).hexdigest()[:8]
            program |= {"device": self.hardware.name, "device_figures": figures}
        return {**program, "code": self.schedule.code.name, "protocol": self.schedule.protocol, **self.rates}

    @cached_property
    def metadata(self) -> dict[str, Any]:
        *lines, source = identity_lines(self.schedule)
        whole, program = (hashlib.sha256(text.encode()).hexdigest()[:8] for text in ("".join(lines) + source, source))
        origin: dict[str, Any] = {"schedule": whole} | ({} if self.is_one_sweep else {"source": program})
        if self.schedule.code_distance:
            origin |= {"distance": self.schedule.code_distance, "rounds": self.rounds}
        return self._description | origin | ({"file": self.file} if self.file else {})

    @cached_property
    def pickled(self) -> bytes:
        """What a worker process gets."""
        return pickle.dumps(replace(self))

    @cached_property
    def identity(self) -> str:
        """Results with the same identity can be added up."""
        rates = {name: rate for name, rate in self.noise.rates.items() if rate or name != "unpaired"}
        digest = hashlib.sha256(json.dumps([self._description, rates], sort_keys=True).encode())
        for line in identity_lines(self.schedule):
            digest.update(line.encode())
        return digest.hexdigest()


def summary(tally: Tally) -> FailureRate:
    kept, errors = tally.shots - tally.discards, tally.errors
    found = FailureRate(
        shots=tally.shots, errors=errors, rate=errors / max(1, kept), interval=wilson_interval(errors, kept)
    )
    if tally.discards:
        found["discards"] = tally.discards
    return found


def estimate(
    noise: NoiseSpec,
    shots: int,
    schedule: Schedule | PathLike | None = None,
    *,
    code: CodeSource | None = None,
    protocol: str | None = None,
    distance: int | None = None,
    errors: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    device: DeviceSource | None = None,
) -> Estimate:
    """Sample a failure rate.

    Args:
        noise: Error rates, as text such as "storage=0.01,circuit=1e-4" or as a dictionary of the same.
        shots: How many runs to sample.
        schedule: A schedule, or the path of one. With none, the subject is one row's sweep.
        code: The code of that row.
        protocol: The protocol of that row.
        distance: The distance of that row, if it is a surface-code patch.
        errors: Stop early, at the end of the batch that reaches this many failures.
        seed: Makes the result repeatable, with any number of workers.
        workers: How many processes sample. The default is one for each core.
        device: A device to take the noise from. Any rate in `noise` takes the place of the device's.

    Returns:
        `shots`, `errors`, `rate` and its 95% `interval`. A fault-tolerant schedule also gets `acceptance` and
        `expected_pulses`, and one sweep of a surface-code patch gets `rounds` and `rate_per_round`.

    Examples:
        >>> from mbqc_lattice import noise
        >>> round(noise.estimate("storage=0.05", shots=8000, seed=1)["rate"], 2)
        0.02
    """
    experiment = Experiment.of(schedule, noise, code, protocol, distance).on(noisy_hardware(device, noise))
    experiment.warn_of_idle_rates()
    with workers_for(workers, None) as pool:
        found = Estimate(**summary(collect(experiment, Tally(), shots, errors, seed, pool)))
    repeats = experiment.schedule.is_protected or experiment.schedule.magic_states
    if repeats and not isinstance(model := noisy_program_of(experiment), MatchedProgram):
        found["acceptance"], found["expected_pulses"] = model.retry_costs(
            _ATTEMPTS_SAMPLED, np.random.default_rng(seed)
        )
    if experiment.schedule.code_distance and experiment.is_one_sweep:
        found["rounds"], found["rate_per_round"] = experiment.rounds, found["rate"] / experiment.rounds
    return found


def single_faults(
    noise: NoiseSpec,
    schedule: Schedule | PathLike | None = None,
    *,
    code: CodeSource | None = None,
    protocol: str | None = None,
    distance: int | None = None,
    device: DeviceSource | None = None,
) -> SingleFaults:
    """Follow every single fault exactly, and every pair if no single one fails.

    Args:
        noise: Error rates, as text such as "storage=0.01,circuit=1e-4" or as a dictionary of the same.
        schedule: A schedule, or the path of one. With none, the subject is one row's sweep.
        code: The code of that row.
        protocol: The protocol of that row.
        distance: The distance of that row, if it is a surface-code patch.
        device: A device to take the noise from, as for `estimate`.

    Returns:
        The counts, the circuit distance and the leading term of the failure rate. docs/noise.md lists the keys.

    Examples:
        >>> from mbqc_lattice import noise
        >>> found = noise.single_faults("storage=0.01")
        >>> found["failing"], found["distance"], round(found["coefficient"])
        (0, 3, 10)
    """
    experiment = Experiment.of(schedule, noise, code, protocol, distance).on(noisy_hardware(device, noise))
    if not experiment.noise:
        raise InputError("noise: give at least one rate above 0, such as circuit=0.001")
    experiment.warn_of_idle_rates()
    model, rate = experiment.noisy_program(), max(experiment.noise.largest, *experiment.rates.values(), 0)
    if isinstance(model, WindowedProgram):
        raise InputError(
            "single faults are not listed for non-Clifford gates on patches; `verify --faults` takes those"
        )
    return analyse_matching(model, rate) if isinstance(model, MatchedProgram) else analyse(model, rate)
