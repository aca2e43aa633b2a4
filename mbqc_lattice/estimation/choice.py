"""Lists the schemes for a program, and picks one."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from numbers import Real

import numpy as np

from ..errors import InputError
from ..machine.hardware import Hardware
from ..machine.noise import NoiseSpec, parse_rates
from ..program.model import Program
from ..simulation.sampling import check_seed
from ..support.progress import progress
from .results import Estimates, Scheme, chance_text, label_of, meets, range_of, range_text
from .schemes import Comparison, Row

_USUAL_RATES = {"circuit": 1e-3}
_USUAL_ROWS = 8


def estimates_for(
    program: Program, hardware: Hardware, given: NoiseSpec, target: float | None, seed: int | None
) -> Estimates:
    if target is not None and (isinstance(target, bool) or not isinstance(target, Real) or not 0 < target <= 1):
        raise InputError(f"the target is a chance of failure, above 0 and at most 1, not {target!r}")
    check_seed(seed)
    rates = parse_rates(given)
    is_assumed = not (rates or hardware.has_noise)
    rates = _USUAL_RATES if is_assumed else rates
    if not (noise := hardware.noise(rates)):
        raise InputError("noise: give at least one rate above 0, such as circuit=0.001")
    comparison, rows = Comparison(program, hardware, noise, np.random.default_rng(seed)), []
    with progress(_USUAL_ROWS, "estimating", "scheme") as advance:
        for row in chain(comparison.block_rows(), comparison.patch_rows(target)):
            rows.append(row)
            advance(len(rows) <= _USUAL_ROWS)
    best, verdict = _chosen([row for row in rows if row.scheme["failure"] is not None], target)
    sources = [f"the noise of {hardware.name}"] * hardware.has_noise + [f"{n}={rate:g}" for n, rate in rates.items()]
    return Estimates(
        schemes=[row.scheme for row in rows],
        best=best and best.scheme,
        advice=[*verdict, *comparison.notes],
        program=program.name,
        noise=", ".join(sources) + " (assumed, since no noise was given)" * is_assumed,
        target=target,
    )


def _safest(rows: Sequence[Row]) -> Row:
    """By the top of its range, so that an unsure figure does not win against a sure one that is about as good."""
    return min(rows, key=lambda row: (row.hopeless, range_of(row.scheme)[1], row.scheme["sites"]))


def _smallest(rows: Sequence[Row]) -> Row:
    return min(rows, key=lambda row: (row.scheme["sites"], range_of(row.scheme)[1]))


def _with_range(row: Row) -> str:
    return f"{label_of(row.scheme)}, at {chance_text(row.scheme['failure'])} ({range_text(row.scheme)})"


def _chosen(rows: Sequence[Row], target: float | None) -> tuple[Row | None, list[str]]:
    fitting = [row for row in rows if row.scheme["fits"]]
    if not fitting:
        return None, [f"No scheme fits the device. The smallest needs {_smallest(rows).scheme['sites']:,} sites."]
    if target is None:
        return _least_failing(fitting)
    meeting = [row for row in fitting if meets(row.scheme, target)]
    unsure = [row for row in fitting if range_of(row.scheme)[0] <= target and not meets(row.scheme, target)]
    if meeting:
        best = _smallest(meeting)
        advice = [f"Best: {label_of(best.scheme)}, which meets the target of {target:g} on the fewest sites."]
        if smaller := [row for row in unsure if row.scheme["sites"] < best.scheme["sites"]]:
            advice.append(
                f"A smaller scheme may meet it too, but not all of its range does: {_with_range(_safest(smaller))}."
            )
        return best, advice
    nearest = _safest(unsure or fitting)
    verdict = "is sure to meet" if unsure else "meets"
    advice = [
        f"No scheme {verdict} the target of {target:g}. The nearest is {_with_range(nearest)}.",
        f"It is limited by {nearest.limit}.",
    ]
    if larger := [row for row in rows if meets(row.scheme, target)]:
        needed = _smallest(larger).scheme
        advice[1] = f"The device's size is the limit: {label_of(needed)} would meet it, on {needed['sites']:,} sites."
    return None, advice


def _least_failing(rows: Sequence[Row]) -> tuple[Row, list[str]]:
    best = _safest(rows)
    name = label_of(best.scheme)
    if best.hopeless:
        said = "In every scheme the result is about as good as random."
        return best, [said, f"The one with the fewest errors, {name}, is limited by {best.limit}."]
    rivals = [row for row in rows if _may_fail_less(row.scheme, best.scheme)]
    if not rivals:
        return best, [f"Best: {name}, which fails least."]
    rival = min(rivals, key=lambda row: row.scheme["failure"] or 0)
    return best, [f"Best: {name}, whose range ends lowest.", f"Another scheme may fail less: {_with_range(rival)}."]


def _may_fail_less(scheme: Scheme, best: Scheme) -> bool:
    """Two sizes of patch share one model and most of its errors, so their own figures decide between them."""
    if scheme["distance"] and best["distance"]:
        return (scheme["failure"] or 0) < (best["failure"] or 0)
    return scheme is not best and range_of(scheme)[0] < range_of(best)[1]
