"""How many faults one run of a schedule expects, whether they do harm or not."""

from __future__ import annotations

import math

from ..machine.noise import Noise, NoisySweep, noisy_sweep
from .expand import Expander
from .schedule import Schedule


def expected_faults(schedule: Schedule, noise: Noise, most: float = math.inf) -> float:
    """Each sweep counts once. The count stops as soon as it is above `most`."""
    machine, expander, faults = schedule.machine_at_start(), Expander(schedule), 0.0
    for index in range(len(schedule.sweeps)):
        sweep = expander.sweep(index)
        faults += faults_of(noisy_sweep(sweep.layers, machine, schedule.dead_sites, noise, sweep.waits))
        if faults > most:
            break
    return faults


def faults_of(sweep: NoisySweep) -> float:
    channels = (*sweep.opening, *(channel for layer in sweep.layers for channel in layer.before + layer.after))
    return sum(channel.rate * len(channel.sites) for channel in channels)
