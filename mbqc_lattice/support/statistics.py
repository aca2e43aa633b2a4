"""How sure a sampled rate is."""

from __future__ import annotations

import math

_Z_95 = 1.959964  # 95% of a normal distribution lies within this many standard deviations


def wilson_interval(events: int, trials: int) -> list[float]:
    """The 95% interval for the chance of an event. Unlike the usual one, it holds with few events or none."""
    centre, scale = events + _Z_95**2 / 2, trials + _Z_95**2
    spread = _Z_95 * math.sqrt(events * (trials - events) / max(1, trials) + _Z_95**2 / 4)
    return [(centre - spread) / scale if events else 0.0, (centre + spread) / scale if events < trials else 1.0]
