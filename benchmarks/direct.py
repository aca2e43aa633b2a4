"""Direct sampling for the benchmarks of `estimate`, with the counts kept in a file so that a run can be resumed."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mbqc_lattice.estimation.sampling import sample
from mbqc_lattice.machine.hardware import read_hardware
from mbqc_lattice.support.statistics import wilson_interval

DEVICES = ("rydberg-array", "superconducting", "optical-lattice")


class Counts(NamedTuple):
    shots: int
    failures: int

    @property
    def rate(self):
        return self.failures / self.shots

    @property
    def interval(self):
        return wilson_interval(self.failures, self.shots)


def noise_of(spec):
    """`spec` is rates or a device's name, perhaps with `*` and a factor after it."""
    name, _, factor = spec.partition("*")
    noise = read_hardware(name).noise(None) if name in DEVICES else read_hardware(None).noise(name)
    return noise.scaled(float(factor or 1))


class Sampler:
    def __init__(self, path: Path | None):
        self._path = path
        self._kept = json.loads(path.read_text()) if path and path.exists() else {}

    def counts(self, name, schedule, spec, failures, work, first_sweep=0):
        """Until that many failures, or until the shots have made `work` measurements. `name` tells schedules apart."""
        key = f"{name} under {spec}"
        if key not in self._kept:
            shots = int(work) // (schedule.stats["measurements"] + 100)
            self._kept[key] = sample(schedule, noise_of(spec), failures, shots, np.random.default_rng(1), first_sweep)
            if self._path:
                self._path.write_text(json.dumps(self._kept, indent=0))
        return Counts(*self._kept[key])
