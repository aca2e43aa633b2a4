"""Which kinds of noise a schedule is exposed to at all."""

from __future__ import annotations

from collections.abc import Mapping

from ..errors import InputError, warn
from ..machine.noise import OPERATIONS, noisy_sweep, parse_noise
from .expand import Expander
from .stored import StoredSchedule

_WHY = dict.fromkeys(("storage", "loss"), ", since no data is stored between two sweeps")


def warn_of_idle_rates(schedule: StoredSchedule, rates: Mapping[str, float], first_sweep: int = 0) -> None:
    """A rate with nowhere to strike causes no failures, which would read as perfect protection."""
    idle, noise = [name for name, rate in rates.items() if rate], parse_noise(rates)
    machine = schedule.machine_at_start()
    for sweep in Expander(schedule) if idle else ():
        noisy = noisy_sweep(sweep.layers, machine, schedule.dead_sites, noise)
        channels = [*noisy.opening, *(channel for layer in noisy.layers for channel in layer.before + layer.after)]
        kinds = {channel.kind for channel in channels if sweep.index >= first_sweep}
        idle = [name for name in idle if kinds.isdisjoint(OPERATIONS if name == "circuit" else (name,))]
        if not idle:
            return
    where = f"{schedule.source.name} ({schedule.code.name})"
    for name in idle:
        warn(InputError(f"the rate {name} has no effect: in {where} it has nowhere to strike{_WHY.get(name, '')}"))
