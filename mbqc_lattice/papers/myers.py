"""Myers, Silva, Nemoto and Munro, "Stabilizer quantum error correction with quantum bus computation"."""

from __future__ import annotations

from collections.abc import Iterator
from math import cos, sin, sqrt

import numpy as np
from scipy.optimize import brentq

from ..optics import cat
from ..optics.branches import Branches
from ..optics.displacements import displacements, homodyne_system, net_turns
from ..optics.probe import Probe
from ..optics.recording import Recorded, spread_of_faults
from ..optics.single_probe import calibration, measure_parity
from .claim import Finding, same_value

_THETA = 0.1
_CAT_SHOTS = 100


def _close(claim: str, printed: object, computed: object, tolerance: float = 1e-7) -> Finding:
    first, second = (np.real_if_close(np.array(values, complex), 1e12) for values in (printed, computed))
    texts = (", ".join(f"{value:.6g}" for value in values) for values in (first, second))
    return claim, next(texts), next(texts), np.allclose(first, second, rtol=tolerance, atol=0)


def _counting() -> Iterator[Finding]:
    t = _THETA
    printed = [-4 * cos(t / 2) ** 2 * (2 * cos(t) - 1), 1 + 2 * cos(t) + 2 * cos(3 * t)]
    printed.append(cos(2 * t) - cos(3 * t) - cos(t) - 1)
    yield _close("β1, β2 and β3 over α, at θ = 0.1", printed, displacements("counting", 4, t))
    known = calibration("counting", 4, Probe(1, t))
    odd, even = -4 * sin(t / 2) ** 2 * (2 * sin(t) ** 2 + cos(t)), 2 * sin(t) ** 2 * (2 * cos(t) - 1)
    ends = [known.ends[known.turns == turn][0] for turn in (1, 0, 2)]
    yield _close(
        "The end amplitudes over α: odd, and the two even",
        [odd, *sorted((even, -even))],
        [ends[0], *sorted(ends[1:], key=np.real)],
    )

    def error(size: float) -> float:
        return calibration("counting", 4, Probe(size / 0.003**2, 0.003)).errors.readout

    sizes = [brentq(lambda size, target: error(size) - target, 1, 10, (target,)) for target in (1e-2, 1e-3)]
    computed = f"{error(1 / sqrt(3)):.0%} error; 1e-2 and 1e-3 need αθ² = {sizes[0]:.2f} and {sizes[1]:.2f}"
    yield "Counting photons tells the parities apart", "from αθ² = 1/√3", computed, error(1 / sqrt(3)) < 0.05


def _homodyne() -> Iterator[Finding]:
    turns, alpha = net_turns(4), 50
    points = np.exp(1j * _THETA * turns)
    gathering, parting = homodyne_system(4, _THETA)
    left = np.polyval(alpha * gathering + parting, points)
    for name, size in (("as printed", 1), ("with α on its last term", alpha)):
        miss = np.abs(left - (turns % 2 / points - size * points**5)).max()
        yield f"The homodyne system, {name}", "both sides equal", f"they differ by {round(miss, 6):g}", miss < 1e-6
    limit = -3 * 0.01**4 * homodyne_system(4, 0.01)[1].real
    computed = f"-R3 ({', '.join(f'{value:.0f}' for value in limit)}) / 3θ⁴"
    yield "A to E at small θ", "scale as -R3/θ⁴", computed, np.allclose(limit, (1, -4, 6, -4, 1), rtol=0.01)


def _counted(scheme: str, weight: int) -> tuple[int, int]:
    state = Recorded([1])
    measure_parity(state, range(weight), scheme, Probe(10, 0.4))
    return state.counts["displacements"], state.counts["rotations"]


def _any_weight() -> Iterator[Finding]:
    weights = range(2, 9)
    printed = [(n, n * n) if n % 2 else (n - 1, n * n - n) for n in weights]
    claim = "Displacements and rotations for weights 2 to 8"
    yield same_value(f"{claim}, counting", printed, [_counted("counting", n) for n in weights])
    printed = [(n + 1, n * (n + 2)) for n in weights]
    yield same_value(f"{claim}, homodyne", printed, [_counted("homodyne", n) for n in weights])
    known = {n: calibration("counting", n, Probe(10, 0.4)) for n in weights}
    extremes = [int(known[n].turns.max()) for n in (3, 5, 7)]
    yield same_value("The extreme phase over θ, for weights 3, 5 and 7", [2 * n - 1 for n in (3, 5, 7)], extremes)
    local = [n for n in weights if known[n].has_local_corrections()]
    yield same_value("The weights at which local phases undo the displacements' phases", list(weights), local)


def _cats() -> Iterator[Finding]:
    counts = []
    for checks in (0, cat.CHECKS):
        state = Recorded([1])
        cat.measure_parity(state, range(4), Probe(2000, _THETA), rounds=1, checks=checks)
        counts.append(np.array([state.counts[name] for name in ("rotations", "detections", "qubit_measurements")]))
    claim = "rotations, probe measurements and qubit measurements at weight 4"
    yield same_value(f"The cat scheme's {claim}", [3 * 4 + 1, 2 * 4, 4 + 1], counts[0].tolist())
    yield same_value(f"Verification's {claim}", [2 * (4 + 1), 2 * 4, 2], (counts[1] - counts[0]).tolist())
    even, means = np.bitwise_count(np.arange(16)) % 2 == 0, []
    for size in (4, 6.2, 10):
        states = [Branches(even, seed) for seed in range(_CAT_SHOTS)]
        readings = [cat.measure_parity(s, range(4), Probe(size / _THETA**2, _THETA), 1, 0) for s in states]
        means.append(np.mean([s.fidelity(even) * (not odd) for s, odd in zip(states, readings, strict=True)]))
    computed = f"fidelity {', '.join(f'{mean:.2f}' for mean in means)} at αθ² = 4, 6.2, 10 ({_CAT_SHOTS} shots)"
    yield "One unverified cat measures ZZZZ", "with no damage, for a bright probe", computed, bool(means[-1] > 0.99)
    probe = Probe(200, 0.4)
    single = spread_of_faults(lambda state: measure_parity(state, range(4), "counting", probe), 4, probe.theta)
    computed = f"two errors with probability up to {single:.2f}"
    yield "A fault on a single probe spreads", "to several qubits", computed, single > 0.01
    verified = spread_of_faults(lambda state: cat.measure_parity(state, range(4), probe, rounds=1), 4, probe.theta)
    computed = f"two errors with probability up to {abs(round(verified, 9)):g}"
    yield "A fault in the verified cat scheme", "reaches one qubit at most", computed, verified < 1e-9


def findings() -> Iterator[Finding]:
    for part in (_counting, _homodyne, _any_weight, _cats):
        yield from part()
