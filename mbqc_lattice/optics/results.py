"""The keys of the dictionaries that `mbqc_lattice.optics` returns. docs/optics.md explains them."""

from __future__ import annotations

from typing import TypedDict


class _Costs(TypedDict):
    probes: int
    rotations: int
    displacements: int
    detections: int
    qubit_measurements: int
    readout: float  # the chance of a wrong syndrome
    dephasing: float  # the infidelity of the qubits


class StabilizerReport(_Costs):
    stabilizer: str
    weight: int
    steps: list[str]


class ExtractionReport(_Costs):
    code: str
    scheme: str
    alpha: float
    theta: float
    loss: float
    stabilizers: list[StabilizerReport]
    error: float


class RequiredAlpha(TypedDict):
    alpha: float
    error: float
    reached: bool


class SampledFailures(TypedDict):
    operation: str
    f: float
    shots: int
    trials: int
    failures: int
    short: int
    wrong: int
    rate: float
    interval: list[float]
    expected: float


class LevelCost(TypedDict):
    level: int
    failure: float
    qubits: int
    one_qubit: float
    rotations: float
    couplings: float
    attempts: float
