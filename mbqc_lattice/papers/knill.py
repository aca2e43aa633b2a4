"""E. Knill, R. Laflamme and G. Milburn, "Thresholds for linear optics quantum computation"."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np
import stim
from scipy.optimize import brentq

from .. import codes
from ..codes.catalogue import named_code
from ..optics import erasure, resources
from ..optics import two_qubit_code as code
from ..optics.failing_gates import FailingGates
from ..optics.threshold import sample_failures
from .claim import Finding, same_state, same_value

_SHOTS = 1500
_DEPTHS = range(1, 6)


def _matrix(text: str) -> np.ndarray:
    return np.asarray(stim.PauliString(text).to_unitary_matrix(endian="big"))


def _same_gate(claim: str, printed: str, first: stim.Circuit, second: stim.Circuit) -> Finding:
    equal = first.to_tableau() == second.to_tableau()
    return claim, printed, "the same gate" if equal else "another gate", equal


def _algebra() -> Iterator[Finding]:
    yield _same_gate(
        "Eq. 1",
        "(ZZ)90 from CZ",
        code.circuit(("Z0*Z1", 90)),
        code.circuit(("Z0", 90), ("Z1", 90)) + stim.Circuit("CZ 0 1"),
    )
    plus, minus, encode = np.array([1, 1]), np.array([1, -1]), code.encoder(0, 1).to_tableau()
    words = encode.to_unitary_matrix(endian="big")[:, ::2]
    printed = np.column_stack([np.kron(plus, plus) + sign * np.kron(minus, minus) for sign in (1, -1)])
    yield same_state("Eq. 2, 3 and 7: the encoder", "|00> + |11> and |01> + |10>", (words, printed))
    for claim, logical, forms in (
        ("Eq. 4 and 8", "X", ("XI", "IX")),
        ("Eq. 5", "Z", ("ZZ", "-II")),
        ("Eq. 5 with -Y1Y2, and Eq. 9", "Z", ("ZZ", "-YY")),
        ("Eq. 6 and 10", "Y", ("YZ", "ZY")),
    ):
        miss = max(np.abs(_matrix(form) @ words - words @ _matrix(logical)).max() for form in forms)
        yield claim, f"logical {logical} = {' = '.join(forms)}", f"off by {round(miss, 5):g}", miss < 1e-5
    yield _same_gate("Eq. 11", "(ZZZZ)90", code.direct_zz((0, 1), (2, 3)), code.circuit(("Z0*Z1*Z2*Z3", 90)))
    sides = [((np.eye(4) + s * _matrix("ZI")) @ words, (np.eye(4) + 1j * s * _matrix("YX")) @ words) for s in (1, -1)]
    yield same_state("Eq. 18", "a Z measurement acts as a 90° rotation about YX", *sides)
    for claim, degrees in (("Eq. 19", 90), ("Eq. 19, with its rotations exchanged", -90)):
        result = (stim.Circuit("RX 0 1") + code.xx_measurement(0, 1, degrees)).reference_sample()[0]
        yield same_value(f"{claim}: what it measures", "+XX", "-XX" if result else "+XX")
    for claim, degrees in (("Eq. 33", -90), ("Eq. 33, with +90° on the control", 90)):
        steps = (("Y1", 90), ("Z0*Z1", 90), ("Y1", -90), ("X1", 90), ("Z0", degrees))
        yield _same_gate(claim, "CNOT", code.circuit(*steps), stim.Circuit("CX 0 1"))


def _teleportation() -> Iterator[Finding]:
    good = set()
    for seed in range(24):
        gates = FailingGates(0, np.random.default_rng(seed))
        reference, qubit = gates.new_qubit(), gates.new_qubit()
        gates.simulator.do(stim.Circuit(f"H {reference}\nCX {reference} {qubit}"))
        pair = code.prepared_pair(gates)
        correction = code.teleport(gates, qubit, pair).correction
        arrived = all(gates.expectation(f"{p}{reference}*{p}{pair.destination}") == 1 for p in "XZ")
        good.add(correction if arrived else "a failure")
    yield same_value("Eq. 12 and 17: corrections under which the qubit arrives", list("IXYZ"), sorted(map(str, good)))


def _rates() -> Iterator[Finding]:
    for claim, operation in (("Eq. 21: F_r", "recovery"), ("Eq. 23: F_Z", "z90"), ("Eq. 25: F_ZZ", "zz90")):
        found = sample_failures(operation, 1 / 4, _SHOTS, seed=2)
        low, high = found["interval"]
        computed = f"{low:.3f} to {high:.3f} (95%, {_SHOTS} shots in stim)"
        holds = low < found["expected"] < high and not found["wrong"]
        yield f"{claim} at f = 1/4", f"{found['expected']:.5f}", computed, holds
    yield same_value(
        "Eq. 26: the threshold", 0.5, round(brentq(lambda f: resources.encoded_failure(f) - f, 0.1, 0.9), 9)
    )
    rates = [resources.encoded_failure(1 / 4, level) for level in (1, 2)]
    close = np.allclose(rates, (0.135, 0.038), atol=5e-4)
    yield "Two levels from f = 1/4", "0.135, 0.038", ", ".join(f"{rate:.5f}" for rate in rates), close
    gates = FailingGates(1 / 4, np.random.default_rng(0))
    failed = np.mean([gates.couple("Z0", "Z1") is not None for _ in range(10 * _SHOTS)])
    computed = f"{failed:.2f} sampled, and f(2 - f) = 0.44"
    yield "A coupling's failure probability at f = 1/4", "1 - f(2 - f) = 0.56", computed, abs(failed - 9 / 16) < 0.02


def _resources() -> Iterator[Finding]:
    trees = np.array([resources.parity_tree(depth) for depth in _DEPTHS])
    for number, kind, factor, less, more in (
        (40, 0, 8, 4, 0),
        (41, 1, 7, 4, 0),
        (42, 2, 3, 1, 0),
        (43, 0, 7, 2, 1),
        (44, 1, 7, 2, 2),
        (45, 2, 3, 1, 0),
    ):
        printed = [factor * 2 ** (depth - 1) - less for depth in _DEPTHS]
        yield same_value(f"Eq. {number}, for l = 1 to 5", printed, (trees[:, kind] + more).tolist())
    solved = [int((depth + 11) * 2 ** (depth - 2)) - 2 for depth in _DEPTHS]
    yield same_value("Eq. 40, corrected to (l + 11) 2^(l-2) - 2", solved, trees[:, 0].tolist())
    # R0 by Eq. 40; R1 and R2 as the bounds of Eq. 56 and 57 have them.
    tree = np.array([8 * 4 - 4, 4 - 2, 3 * 4 - 1])
    bounds = (resources.level_counts(resources.encoded_failure(1 / 4), tree) @ resources.level_counts(1 / 4, tree))[2]
    levels = resources.concatenation_cost(1 / 4, 0.05)
    for claim, counts in (
        ("from the printed bounds", bounds),
        ("from the recurrences", [levels[2]["one_qubit"], levels[2]["rotations"], levels[2]["couplings"]]),
    ):
        holds = np.ceil(counts).tolist() == [656, 169, 239]
        yield f"Eq. 58 to 60, {claim}", "656 / 169 / 239", " / ".join(f"{count:.1f}" for count in counts), holds
    yield same_value(
        "Attempts at a recovery state", [3.16, 2.38], [round(level["attempts"], 2) for level in levels[1:]]
    )


def _other_codes() -> Iterator[Finding]:
    four, found = named_code("four-qubit"), codes.analyze("four-qubit")
    yield same_value("Eq. 61 to 63: n, k and d", [4, 1, 2], [found["n"], found["k"], found["d_bounds"][0]])
    recovered = 0
    for lost, seed in product(range(4), range(8)):
        simulator = stim.TableauSimulator(seed=seed)
        state = [
            stim.PauliString(text) for text in (*four.stabilizers, four.logical_x[0] + "X", four.logical_z[0] + "Z")
        ]
        simulator.set_state_from_stabilizers(state)
        erasure.recover_erasure(simulator, four, lost)
        recovered += all(simulator.peek_observable_expectation(pauli) == 1 for pauli in state)
    yield same_value("Runs that recover from a lost qubit", 32, recovered)
    factor = erasure.failure_coefficient()
    yield "The erasure bound (arithmetic only)", "104 s², about 1%", f"{factor} s², {1 / factor:.2%}", factor == 104
    stabilizers, distances = ["XX"], []
    for _ in range(3):
        found = codes.analyze(stabilizers)
        distances.append(tuple(min(bounds or [0]) for bounds in (found["d_z_bounds"], found["d_x_bounds"])))
        size = found["n"]
        inner = [("II" * block + "XX").ljust(2 * size, "I") for block in range(size)]
        stabilizers = inner + ["".join(letter + "I" for letter in text) for text in stabilizers]
    yield same_value("Z and X distances of 1 to 3 levels", [(2**k, 1) for k in (1, 2, 3)], distances)


def findings() -> Iterator[Finding]:
    for part in (_algebra, _teleportation, _rates, _resources, _other_codes):
        yield from part()
