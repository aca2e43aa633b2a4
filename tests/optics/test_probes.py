"""Probe modes, against a Fock-space calculation and against stim."""

import json
import math
from functools import reduce

import numpy as np
import pytest
import stim
from scipy.linalg import expm
from scipy.special import eval_hermite, factorial

from mbqc_lattice import InputError
from mbqc_lattice.codes import NAMES
from mbqc_lattice.codes.catalogue import named_code
from mbqc_lattice.optics import Branches, Probe, cat, extract_syndrome, extraction_report, measure_pauli, probe_codes
from mbqc_lattice.optics import required_alpha as alpha_for
from mbqc_lattice.optics.branches import GATES
from mbqc_lattice.optics.extraction import COUNTS, operation_counts
from mbqc_lattice.optics.recording import Recorded, spread_of_faults
from mbqc_lattice.optics.single_probe import measure_parity
from mbqc_lattice.papers import claims
from tests.helpers.oracles import assert_drawn_from

LEVELS = np.arange(40)
LOWER = np.diag(np.sqrt(LEVELS[1:]), 1)
# The parameters that docs/optics.md states.
PROBES = {"counting": Probe(1000, 0.1), "homodyne": Probe(200_000, 0.1), "cat": Probe(2000, 0.1)}


def displacement(beta):
    return expm(beta * LOWER.T - np.conj(beta) * LOWER)


def both_ways(seed, shot=0):
    """A random circuit on two qubits and a mode: as branches, and as amplitudes by qubits and photon number."""
    random = np.random.default_rng(seed)
    start, alpha = random.normal(size=(4, 2)) @ (1, 1j), random.normal(size=2) @ (0.5, 0.5j)
    state = Branches(start, shot)
    mode, fock = state.add_mode(alpha), np.outer(start / np.linalg.norm(start), displacement(alpha)[:, 0])
    for qubit in (0, 1, 0):
        angle, beta, gate = random.uniform(-2, 2), random.normal(size=2) @ (0.4, 0.4j), random.choice(["H", "H_YZ"])
        state.rotate(mode, angle, qubit)
        state.displace(mode, beta)
        state.gate(str(gate), qubit)
        fock = fock * np.exp(1j * angle * np.outer(np.arange(4) >> qubit & 1, LEVELS)) @ displacement(beta).T
        fock = reduce(np.kron, [GATES[gate] if place == qubit else np.eye(2) for place in (1, 0)]) @ fock
    return state, mode, fock


def quadrature_states(x):
    return eval_hermite(LEVELS, x / 2**0.5) * np.exp(-(x**2) / 4) / np.sqrt(2.0**LEVELS * factorial(LEVELS))


@pytest.mark.parametrize("seed", range(8))
def test_branches_agree_with_fock_space(seed):
    state, mode, fock = both_ways(seed)
    assert np.allclose(state.density(), fock @ fock.conj().T, atol=1e-9)
    assert state.fidelity([1, 0, 1j, 0]) == pytest.approx(np.linalg.norm(fock[0] - 1j * fock[2]) ** 2 / 2)
    column = fock @ quadrature_states(state.homodyne(mode))
    assert state.fidelity(column) == pytest.approx(1)
    state, mode, fock = both_ways(seed)
    state.lose_photon(mode)
    column = fock[:, state.count_photons(mode) + 1]
    assert state.fidelity(column) == pytest.approx(1)


def test_outcomes_and_loss_follow_fock_space():
    from copy import deepcopy

    start, mode, fock = both_ways(3)
    start._random = None  # each copy gets the one generator below
    random, shots, edges = np.random.default_rng(0), 1500, np.arange(-12, 13)

    def fresh():
        state = deepcopy(start)
        state._random = random
        return state

    def tally(values):
        return dict(zip(*(part.tolist() for part in np.unique(values, return_counts=True)), strict=True))

    photons = (np.abs(fock) ** 2).sum(axis=0)
    assert_drawn_from(tally([fresh().count_photons(mode) for _ in range(shots)]), dict(enumerate(photons)))
    grid = edges[:, None] + np.arange(0.005, 1, 0.01)
    density = np.array([[np.linalg.norm(fock @ quadrature_states(x)) ** 2 for x in row] for row in grid]).sum(axis=1)
    expected = dict(zip(edges.tolist(), density / density.sum(), strict=True))
    assert_drawn_from(tally([math.floor(fresh().homodyne(mode)) for _ in range(shots)]), expected)
    # Loss keeps each photon with a fixed chance.
    kept, counts = (
        {m: sum(photons[n] * math.comb(n, m) * 0.7**m * 0.3 ** (n - m) for n in range(m, 40)) for m in range(40)},
        [],
    )
    for state in (fresh() for _ in range(shots)):
        state.lose(mode, 0.3)
        counts.append(state.count_photons(mode))
    assert_drawn_from(tally(counts), kept)


def encoded(code):
    vectors = []
    for sign in (1, -1):
        group = [*map(stim.PauliString, code.stabilizers), sign * stim.PauliString(code.logical_z[0])]
        vectors.append(stim.Tableau.from_stabilizers(group).to_state_vector(endian="little").astype(complex))
    return 0.6 * vectors[0] + 0.8j * vectors[1]


@pytest.mark.parametrize("scheme", PROBES)
@pytest.mark.parametrize("name", ["five-qubit", "steane"])
def test_extraction_gives_stims_syndrome_and_keeps_the_logical_state(name, scheme):
    code = named_code(name)
    vector = encoded(code)
    for seed, error in enumerate(stim.PauliString.iter_all(code.n, max_weight=1)):
        damaged = error.to_unitary_matrix(endian="little") @ vector
        state = Branches(damaged, seed)
        expected = "".join("10"[error.commutes(stim.PauliString(text))] for text in code.stabilizers)
        assert extract_syndrome(state, name, scheme, PROBES[scheme]) == expected
        assert state.fidelity(damaged) > 1 - 1e-6


@pytest.mark.parametrize("scheme", PROBES)
@pytest.mark.parametrize("weight", range(1, 8))
def test_any_pauli_is_measured_by_projection(scheme, weight):
    random = np.random.default_rng(weight)
    text = random.choice(["+", "-"]) + "".join(random.choice(list("XYZ"), weight))
    vector = random.normal(size=(2**weight, 2)) @ (1, 1j)
    state, alpha = Branches(vector, weight), alpha_for([text], scheme, 1e-12, 0.4)["alpha"]
    sign = (-1) ** measure_pauli(state, text, scheme, Probe(alpha, 0.4))
    assert state.fidelity(vector + sign * stim.PauliString(text).to_unitary_matrix(endian="little") @ vector) > 1 - 1e-6


@pytest.mark.parametrize(
    ("scheme", "stabilizer", "probe", "shots"),
    [
        ("parity", "ZZ", Probe(250, 0.1), 600),
        ("parity", "ZZ", Probe(2000, 0.1, 1e-5), 600),
        ("counting", "ZZZZ", Probe(150, 0.1), 600),
        ("counting", "ZZZZ", Probe(1000, 0.1, 3e-6), 600),
        ("homodyne", "ZZZ", Probe(400, 0.4, 6e-7), 600),
        ("cat", "ZZ", Probe(2000, 0.1, 3e-6), 120),
    ],
)
def test_the_stated_errors_are_what_the_simulator_does(scheme, stabilizer, probe, shots):
    report, wrong, damage = extraction_report([stabilizer], scheme, probe), [], []
    for seed in range(shots):
        vector = np.bitwise_count(np.arange(2 ** len(stabilizer))) % 2 == seed % 2
        state = Branches(vector, seed)
        wrong.append(measure_pauli(state, stabilizer, scheme, probe) != seed % 2)
        damage += [] if wrong[-1] and scheme != "cat" else [1 - state.fidelity(vector)]
    assert report["error"] > 0.05
    for found, stated in ((wrong, report["readout"]), (damage, report["dephasing"])):
        assert np.mean(found) == pytest.approx(stated, abs=4 * np.std(found) / len(found) ** 0.5 + 1e-6)


def test_one_fault_spreads_from_a_single_probe_but_not_from_a_verified_cat():
    probe = Probe(200, 0.4)
    for scheme in ("counting", "homodyne"):
        single = Probe(2000, 0.4) if scheme == "homodyne" else probe
        assert spread_of_faults(lambda s, p=single, name=scheme: measure_parity(s, range(4), name, p), 4, 0.4) > 0.1
    assert spread_of_faults(lambda state: cat.measure_parity(state, range(4), probe, 1, checks=0), 4, 0.4, 4) > 0.1
    assert spread_of_faults(lambda state: cat.measure_parity(state, range(4), probe, 1), 4, 0.4, 2) < 1e-9


@pytest.mark.parametrize("scheme", PROBES)
def test_the_stated_counts_are_what_the_simulator_does(scheme):
    for weight in (2, 3, 5):
        state = Recorded([1])
        measure_pauli(state, "Z" * weight, scheme, Probe(500, 0.4))
        assert {name: state.counts[name] for name in COUNTS} == operation_counts(scheme, weight, 0.4)


def test_three_bell_pairs_survive_two_losses_and_grow_again():
    probe, pairs = PROBES["cat"], ((0, 1), (2, 3), (4, 5))
    vector = 0.6 * reduce(np.kron, [[1, 0, 0, 1]] * 3) + 0.8j * reduce(np.kron, [[0, 1, 1, 0]] * 3)
    for seed in range(6):
        state = Branches([0.6, 0.8j], seed)
        probe_codes.encode_pairs(state, pairs, probe)
        for lost in (0, 5):
            state.measure(lost)
            probe_codes.recover_pairs(state, lost ^ 1, pairs[1])
        for new in pairs[::2]:
            probe_codes.regrow_pair(state, pairs[1], new, probe)
        assert state.fidelity(vector) == pytest.approx(1)


@pytest.mark.parametrize("name", [name for name in NAMES if name != "none"])
def test_every_catalogue_code_meets_a_target_under_each_scheme(cli, name):
    rows = json.loads(cli("optics", "probe", name, "--theta", 0.2, "--target", 1e-4, "--json").out)
    assert {"counting", "homodyne", "cat"} <= {row["scheme"] for row in rows}
    for row in rows:
        assert row["meets_target"] and row["error"] == pytest.approx(1e-4, rel=1e-3)
        assert len(row["stabilizers"]) == len(named_code(name).stabilizers)


def test_loss_can_put_a_target_out_of_reach():
    found = alpha_for("steane", "counting", 1e-3, 0.1, loss=1e-6)
    nearby = [
        extraction_report("steane", "counting", Probe(found["alpha"] * k, 0.1, 1e-6))["error"] for k in (0.8, 1.2)
    ]
    assert not found["reached"] and 1e-3 < found["error"] < min(nearby)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("probe --alpha -1", "alpha must be above 0"),
        ("probe --alpha 0", "alpha must be above 0"),
        ("probe --alpha nan", "alpha must be above 0"),
        ("probe --theta 30", "radians"),
        ("probe --loss 1", "loss must be"),
        ("probe --target 0", "target must"),
        ("probe --scheme parity", "weights up to 2"),
        ("probe --scheme laser", "no scheme"),
        ("probe none", "no stabilizers"),
        ("probe concatenated --scheme homodyne --theta 0.02", "try a theta near 0.2"),
        ("probe --plot figure.txt", "must end in"),
        ("phase-space -o p.png --weight 0", "weights from 1"),
    ],
)
def test_unphysical_parameters_get_a_clear_error(cli, arguments, cause):
    result = cli("optics", *arguments.split())
    assert result.status == 2 and cause in result.err and not result.out


def test_misuse_of_the_simulator_gets_a_clear_error():
    state = Branches([1, 0])
    mode = state.add_mode(0)
    for call, cause in (
        (lambda: Branches([0, 0]), "not all 0"),
        (lambda: state.gate([[1, 1], [0, 1]], 0), "unitary"),
        (lambda: state.gate("H", -1), "numbered from 0"),
        (lambda: state.lose_photon(mode), "no photon"),
        (lambda: state.lose(mode, 2), "below 1"),
        (lambda: state.homodyne(mode + 1), "no mode"),
        (lambda: measure_pauli(state, "II", "cat", Probe(1, 1)), "not a Pauli"),
        (lambda: measure_pauli(state, "ZZ", "parity", Probe(1e8, 1)), "too bright"),
    ):
        with pytest.raises(InputError, match=cause):
            call()


@pytest.mark.parametrize(
    ("paper", "failing", "figures"),
    [
        (
            "yamaguchi",
            ["Eq. 4", "The symmetrizer, on", "Eq. 6", "Regrowth by", "The parity gate's error", "What an error"],
            ["1.0e-03 for p", "7.1e-05", "αθ² = 6.18", "γ = 5.85e-03, flip probability 2.9e-03"],
        ),
        (
            "myers",
            ["Counting photons", "The homodyne system, as", "The extreme phase", "The weights at which"],
            ["27% error", "2.30 and 3.07", "(1, -4, 6, -4, 1)", "[2, 3, 4]", "1.00 at αθ²"],
        ),
        (
            "knill",
            ["Eq. 5", "Eq. 19:", "Eq. 33", "A coupling's", "Eq. 40,", "Eq. 43", "Eq. 58 to 60, from the rec"],
            ["0.13462, 0.03826", "655.1 / 168.5 / 238.9", "712.6 / 476.7 / 290.6", "[3.16, 2.38]", "0.96%"],
        ),
    ],
)
def test_the_optical_papers_claims(paper, failing, figures):
    found = claims(paper)
    wrong = [claim.claim for claim in found if not claim.holds]
    assert len(wrong) == len(failing) and all(map(str.startswith, wrong, failing))
    assert [figure for figure in figures if not any(figure in claim.computed for claim in found)] == []
