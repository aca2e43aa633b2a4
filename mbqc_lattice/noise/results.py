"""The keys of the dictionaries that `mbqc_lattice.noise` returns. docs/noise.md explains them."""

from __future__ import annotations

from typing import NotRequired, TypedDict


class FailureRate(TypedDict):
    shots: int
    errors: int
    rate: float
    interval: list[float]  # Wilson's, at 95%


class Estimate(FailureRate):
    # For a schedule that repeats layers until their checks pass.
    acceptance: NotRequired[float]
    expected_pulses: NotRequired[float]


class FaultExample(TypedDict):
    sweep: int
    layer: int
    kind: str
    pauli: str
    sites: list[list[int]]


class SingleFaults(TypedDict):
    faults: int
    failing: int
    distance: int | None
    distance_at_least: int
    order: int | None
    coefficient: float | None
    by_kind: dict[str, float]
    by_site: list[list[float]]  # x, y and the share
    examples: list[FaultExample]


class ScanPoint(FailureRate):
    """Each rate that the scan set is a key too, under its own name."""

    code: str
    protocol: str
    program: NotRequired[str]


class Crossing(TypedDict):
    scheme: str
    name: str  # of the rate that varies
    value: float
    wins: str  # "below" or "above"
    fixed: dict[str, float]
