"""Direct sampling for the benchmarks of `estimate`, with the counts kept in a file so that a run can be resumed."""

import json
import math
from pathlib import Path

import numpy as np

from mbqc_lattice.estimation.sampling import Sample, sample
from mbqc_lattice.machine.hardware import read_hardware

DEVICES = ("rydberg-array", "superconducting", "optical-lattice")


def noise_of(spec):
    """`spec` is rates or a device's name. Each `*` after it brings a factor."""
    name, *factors = spec.split("*")
    noise = read_hardware(name).noise(None) if name in DEVICES else read_hardware(None).noise(name)
    return noise.scaled(math.prod(map(float, factors)))


class Sampler:
    def __init__(self, path: Path | None):
        self._path = path
        self._kept = json.loads(path.read_text()) if path and path.exists() else {}

    def counts(self, name, schedule, spec, failures, work, first_sweep=0):
        """Until that many failures, or until the shots have made `work` measurements. `name` tells schedules apart."""
        key = f"{name} under {spec}"
        if key not in self._kept:
            shots = int(work) // (schedule.stats["measurements"] + 100)
            random = np.random.default_rng(list(key.encode()))
            self._kept[key] = sample(schedule, noise_of(spec), failures, shots, random, first_sweep)
            if self._path:
                self._path.write_text(json.dumps(self._kept, indent=0))
        return Sample(*self._kept[key])
