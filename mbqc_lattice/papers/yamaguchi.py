"""F. Yamaguchi, K. Nemoto and W. J. Munro, "Quantum error correction via robust probe modes"."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import reduce
from itertools import product

import numpy as np
from scipy.optimize import brentq

from ..optics import probe_codes as protocols
from ..optics.branches import Branches
from ..optics.detectors import HOMODYNE
from ..optics.probe import Probe
from ..optics.single_probe import calibration
from .claim import Finding, same_state, same_value, surely

_PROBE = Probe(2000, 0.1)
_C0, _C1 = 0.6, 0.8j
_SEEDS = range(12)
_PAIRS = ((0, 1), (2, 3))


def _ket(*parts: str) -> np.ndarray:
    """A product of sums such as "00+11", with the first qubit leftmost."""
    factors = []
    for part in parts:
        terms = part.replace("-", "+-").split("+")
        vector = np.zeros(2 ** len(terms[0]))
        for term in terms:
            vector[int(term.lstrip("-")[::-1], 2)] = -1 if term[0] == "-" else 1
        factors.append(vector)
    return reduce(np.kron, factors[::-1])


_SHOR = _C0 * _ket(*["000+111"] * 3) + _C1 * _ket(*["000-111"] * 3)
_BIT_FLIP = _C0 * _ket("000") + _C1 * _ket("111")
_ERASURE = _C0 * _ket("00+11", "00+11") + _C1 * _ket("01+10", "01+10")


def _gates() -> Iterator[Finding]:
    start, undone, bare = np.array([0.5, 0.1j, -0.7, 0.5]), [], []
    for seed in _SEEDS:
        state = Branches(start, seed)
        odd = protocols.parity_gate(state, 0, 1, _PROBE)
        undone.append(state.fidelity(start * _ket("01+10" if odd else "00+11")))
        state = Branches(_ket("01+10"), seed)
        mode = state.add_mode(_PROBE.alpha)
        state.rotate(mode, _PROBE.theta, 0)
        state.rotate(mode, -_PROBE.theta, 1)
        state.homodyne(mode)
        bare.append(state.fidelity(_ket("01+10")))
    claim = (
        f"The parity gate projects, once the odd branches' phases are undone (without that, down to {min(bare):.2f})"
    )
    yield surely(claim, "the even or the odd part", undone)

    def expansion(x: int, y: int, power: int) -> np.ndarray:
        even = _ket("0+1", "0+1") + (-1) ** (x + y) * _ket("0-1", "0-1")
        return even + (-1) ** power * (_ket("0+1", "0-1") + (-1) ** (x + y) * _ket("0-1", "0+1"))

    cases = list(product((0, 1), repeat=2))
    yield same_state("Eq. 4", "(-1)^x on the odd part", *((_ket(f"{x}{y}"), expansion(x, y, x)) for x, y in cases))
    yield same_state(
        "Eq. 4, corrected", "(-1)^y in its place", *((_ket(f"{x}{y}"), expansion(x, y, y)) for x, y in cases)
    )
    plain, signed = [], []
    for seed in _SEEDS:
        state = Branches(_C0 * _ket("00") + _C1 * _ket("01"), seed)
        odd = protocols.symmetrize(state, 0, 1, _PROBE)
        plain.append(state.fidelity(_C0 * _ket("00+11") + _C1 * _ket("01+10")))
        signed.append(state.fidelity(_C0 * _ket("00+11") + (-1) ** odd * _C1 * _ket("01+10")))
    yield surely("The symmetrizer, on a superposition", "|xy> becomes |xy> + its complement", plain)
    yield surely("The symmetrizer, corrected", "the flip is Z on qubit 2, and leaves (-1)^y on odd outcomes", signed)


def _three_qubits() -> Iterator[Finding]:
    readings: list[int] = []
    fidelities = []
    for read, flipped in product((protocols.binary_syndrome, protocols.modulo_syndrome), ((), (0,), (1,), (2,))):
        state = Branches(_BIT_FLIP, len(readings))
        state.gate("X", *flipped)
        first, second = read(state, (0, 1, 2), _PROBE)
        state.gate("X", *flipped)
        readings.append(2 * first + second)
        fidelities.append(state.fidelity(_BIT_FLIP))
    yield same_value("Table I, binary readout", [0, 2, 3, 1], readings[:4])
    yield same_value("Table I, modulo-4 readout", [0, 2, 3, 1], readings[4:])
    yield surely("Both readouts keep the encoded state", "no damage", fidelities)
    states = [Branches([_C0, _C1], seed) for seed in _SEEDS]
    seen = {protocols.encode_bit_flip(state, (0, 1, 2), _PROBE) for state in states}
    claim = f"Encoding by correction, over {len(seen)} syndromes"
    yield surely(claim, "c0|000> + c1|111>", [state.fidelity(_BIT_FLIP) for state in states])


def _shor() -> Iterator[Finding]:
    state = Branches([_C0, _C1], 0)
    protocols.encode_shor(state, _PROBE)
    yield surely("Shor encoding", "c0|0_L> + c1|1_L>", [state.fidelity(_SHOR)])
    for as_printed, claim in (
        (True, "Eq. 6 and Shor correction"),
        (False, "Shor correction, with Z after odd outcomes"),
    ):
        recovered = 0
        for seed, (qubit, error) in enumerate(product(range(9), "XYZ")):
            state = Branches(_SHOR, seed)
            state.gate(error, qubit)
            protocols.correct_shor(state, _PROBE, as_printed)
            recovered += state.fidelity(_SHOR) > 1 - 1e-6
        yield same_value(f"{claim}: errors recovered, one run each", 27, recovered)


def _erasure() -> Iterator[Finding]:
    found: list[list[float]] = [[] for _ in range(4)]
    for seed in _SEEDS:
        state = Branches([_C0, _C1], seed)
        protocols.encode_pairs(state, _PAIRS, _PROBE)
        found[0].append(state.fidelity(_ERASURE))
        protocols.unpair(state, _PAIRS[1])
        found[1].append(state.fidelity(_C0 * _ket("00+11", "00") + _C1 * _ket("01+10", "10")))
        for fidelities in found[2:]:
            state, lost = Branches(_ERASURE, seed), seed % 4
            survivor, broken = _PAIRS[1 - lost // 2], _PAIRS[lost // 2]
            state.gate("H", *[lost] * (seed // 4 % 2))
            state.measure(lost)
            protocols.recover_pairs(state, lost ^ 1, survivor)
            if fidelities is found[2]:
                protocols.regrow_pair(state, survivor, broken, _PROBE)
            else:
                protocols.unpair(state, survivor)
                for pair in _PAIRS:
                    protocols.symmetrize(state, *pair, _PROBE)
            fidelities.append(state.fidelity(_ERASURE))
    yield surely("Encoding in the erasure code", "two Bell pairs", found[0])
    yield surely("Eq. 7, with XX on the pair after outcome 1", "c0|0_L>|00> + c1|1_L>|10>", found[1])
    yield surely("Loss recovery, with ZZ as the phase flip; regrowth with H and a parity gate", "the code", found[2])
    yield surely("Regrowth by symmetrizers alone", "the code", found[3])


def _errors() -> Iterator[Finding]:
    theta = 0.01
    probe = Probe(3.09 / theta, theta)
    fields = calibration("parity", 2, probe).ends
    low, high = complex(-1j * probe.alpha), complex(-1j * fields[fields.imag.argmax()])
    in_p = max(HOMODYNE.tails(HOMODYNE.threshold(low, high), low, high))
    in_x, counted = (calibration(scheme, 2, probe).errors.readout for scheme in ("parity", "counting"))
    computed = f"{in_x:.2g} for x; {in_p:.1e} for p, which collapses odd states; counting misses {2 * counted:.1e}"
    yield "The parity gate's error at αθ = 3.09", "1e-3", computed, in_x < 2e-3
    needed = brentq(lambda size: calibration("parity", 2, Probe(size / theta**2, theta)).errors.readout - 1e-3, 1, 20)
    yield "What an error of 1e-3 takes", "αθ = 3.09", f"αθ² = {needed:.2f}", math.isclose(needed / theta, 3.09)
    flips = calibration("parity", 2, Probe(probe.alpha, theta, 0.035**2)).errors.dephasing
    computed = f"γ = {-math.log(1 - 2 * flips):.2e}, flip probability {flips:.1e}"
    yield "Dephasing at αθ = 3.09 and η = 0.035", "of the order 1e-3", computed, 10**-3.5 < flips < 10**-2.5


def findings() -> Iterator[Finding]:
    for part in (_gates, _three_qubits, _shor, _erasure, _errors):
        yield from part()
