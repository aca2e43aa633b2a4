"""What is being measured: one row's sweep in some scheme, or a whole schedule."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..codes.catalogue import CodeSource
from ..compiler import one_row_sweep
from ..errors import InputError
from ..machine.noise import NoiseSpec, parse_noise, parse_rates
from ..protocols.wheel.codes import scheme_for
from ..schedule.schedule import Schedule
from ..schedule.schedule_file import load_schedule, schedule_lines
from ..simulation.noisy import NoisyProgram
from ..support.files import PathLike
from .batches import Tally, collect, workers_for
from .fault_analysis import analyse

_Z_95 = 1.959964
_ATTEMPTS_SAMPLED = 20_000


@dataclass(frozen=True, eq=False)
class Experiment:
    schedule: Schedule
    rates: Mapping[str, float]
    is_one_sweep: bool

    @classmethod
    def of(
        cls, schedule: Schedule | PathLike | None, noise: NoiseSpec, code: CodeSource | None, protocol: str | None
    ) -> Experiment:
        rates = parse_rates(noise)
        if schedule is None:
            return cls(one_row_sweep(scheme_for(code or "five-qubit", protocol or "wheel")), rates, True)
        if code or protocol:
            raise InputError("a schedule has its own code and protocol: give those only when there is no schedule")
        return cls(schedule if isinstance(schedule, Schedule) else load_schedule(schedule), rates, False)

    def at(self, rates: NoiseSpec) -> Experiment:
        return Experiment(self.schedule, parse_rates(rates), self.is_one_sweep)

    def noisy_program(self) -> NoisyProgram:
        return NoisyProgram(self.schedule, parse_noise(self.rates), int(self.is_one_sweep))

    @property
    def metadata(self) -> dict[str, Any]:
        program = {} if self.is_one_sweep else {"program": self.schedule.source.name}
        return {**program, "code": self.schedule.code.name, "protocol": self.schedule.protocol, **self.rates}

    @cached_property
    def identity(self) -> str:
        """Results with the same identity can be added up."""
        digest = hashlib.sha256(json.dumps([self.metadata, asdict(parse_noise(self.rates))], sort_keys=True).encode())
        for line in schedule_lines(self.schedule):
            digest.update(line.encode())
        return digest.hexdigest()


def summary(tally: Tally) -> dict[str, Any]:
    """With Wilson's 95% interval."""
    shots, errors = tally.shots, tally.errors
    centre, scale = errors + _Z_95**2 / 2, shots + _Z_95**2
    spread = _Z_95 * math.sqrt(errors * (shots - errors) / max(1, shots) + _Z_95**2 / 4)
    interval = [(centre - spread) / scale if errors else 0.0, (centre + spread) / scale if errors < shots else 1.0]
    return {"shots": shots, "errors": errors, "rate": errors / max(1, shots), "interval": interval}


def estimate(
    noise: NoiseSpec,
    shots: int,
    schedule: Schedule | PathLike | None = None,
    *,
    code: CodeSource | None = None,
    protocol: str | None = None,
    errors: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
) -> dict[str, Any]:
    """Sample a schedule's failure rate or, with none, that of one row's sweep. Stops early at `errors` failures."""
    experiment = Experiment.of(schedule, noise, code, protocol)
    with workers_for(workers, None) as pool:
        found = summary(collect(experiment, Tally(), shots, errors, seed, pool))
    if experiment.schedule.repeat_until:
        found |= experiment.noisy_program().retry_costs(_ATTEMPTS_SAMPLED, np.random.default_rng(seed))
    return found


def single_faults(
    noise: NoiseSpec,
    schedule: Schedule | PathLike | None = None,
    *,
    code: CodeSource | None = None,
    protocol: str | None = None,
) -> dict[str, Any]:
    """Try every single fault, and every pair if no single one fails."""
    experiment = Experiment.of(schedule, noise, code, protocol)
    if not any(experiment.rates.values()):
        raise InputError("noise: give at least one rate above 0, such as circuit=0.001")
    return analyse(experiment.noisy_program(), max(experiment.rates.values()))
