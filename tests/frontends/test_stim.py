from collections import Counter

import numpy as np
import pytest
import stim

import mbqc_lattice
from mbqc_lattice import InputError, InputWarning
from tests.helpers.oracles import assert_same_source, exported, outside_counts
from tests.program.test_dynamic import counts_of

UNITARY = {name: gate for name, gate in stim.gate_data().items() if gate.is_unitary and "ERROR" not in name}


def stim_counts(circuit, shots=3000):
    return Counter(
        "".join("01"[bit] for bit in shot[::-1].tolist()) for shot in circuit.compile_sampler(seed=1).sample(shots)
    )


def random_stim_circuit(seed):
    random = np.random.default_rng(seed)

    def product():
        factors = (f"{random.choice(list('XYZ'))}{q}" for q in random.choice(3, random.integers(1, 4), replace=False))
        return random.choice(["", "!"]) + "*".join(factors)

    lines = ["H 0", "M 0"]
    for _ in range(4):
        for name in random.choice(list(UNITARY), 3):
            a, b = random.choice(3, 2, replace=False)
            lines.append(f"{name} {product() if name.startswith('SPP') else f'{a} {b}'}")
        collapses = [f"MPP {product()}", f"MXX {a} !{b}", f"MYY {a} {b}", f"MRY !{a}", f"MX {a}", f"MY {a}\nRX {b}"]
        feedback = [f"CX rec[-1] {a}", f"CZ {a} rec[-1]", f"YCZ {b} rec[-2]", f"CY rec[-2] {a}"]
        lines += (random.choice(collapses), random.choice(feedback))
    return stim.Circuit("\n".join([*lines, "M 0 1 2"]))


@pytest.mark.parametrize("seed", range(40))
def test_random_circuits_agree_with_stim(seed):
    circuit = random_stim_circuit(seed)
    counts, expected = counts_of(circuit, 5000), stim_counts(circuit, 5000)
    assert set(counts) == set(expected)
    assert_same_source(counts, expected)


@pytest.mark.parametrize("name", [name for name in UNITARY if not name.startswith("SPP")])
def test_every_gate_has_stims_tableau(name):
    pairs = stim.Circuit(f"H 0 1\nCX 0 2 1 3\n{name} 0 1")
    stabilizers = stim.Tableau.from_circuit(pairs).to_stabilizers()
    pairs.append("MPP", [target for pauli in stabilizers for target in stim.target_combined_paulis(pauli)])
    assert counts_of(pairs, 20) == {"0000": 20}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("H 0\nMR 0 0", {"00", "01"}),
        ("X 0\nREPEAT 2 {\n M 0\n REPEAT 3 { X 0 }\n}", {"01"}),
        ("MPAD 1 0\nM !0", {"101"}),
        ("H[a tag] 0\nMPP X0*Z1*Z1 X0*X0 # a comment\nDETECTOR rec[-1]", {"00"}),
        ("RX 0\nMX 0 0\nM 0", {"000", "100"}),
    ],
)
def test_small_cases(write, tmp_path, text, expected):
    assert set(counts_of(write("c.stim", text), 100)) == expected
    export = stim.Circuit(exported(mbqc_lattice.compile(write("c.stim", text)), tmp_path))
    assert export.num_observables == len(next(iter(expected)))
    if "MPAD" not in text:
        assert set(outside_counts(exported(mbqc_lattice.compile(write("c.stim", text)), tmp_path), 100)) == expected


def test_inverted_results_are_raw_parities_in_the_export(tmp_path):
    schedule = mbqc_lattice.compile(stim.Circuit("X 1\nM !0 !1 2"))
    assert outside_counts(exported(schedule, tmp_path), 10) == {"001": 10}


def test_noise_is_ignored_and_said_so(cli, write):
    circuit = stim.Circuit.generated("repetition_code:memory", distance=3, rounds=2, after_clifford_depolarization=0.3)
    with pytest.warns(InputWarning, match="DEPOLARIZE2"):
        assert set(counts_of(circuit, 20)) == {"0" * circuit.num_measurements}
    result = cli("compile", write("c.stim", "H 0\nX_ERROR(0.1) 0\nM(0.01) 0"), "-o", "s.json", "--json")
    assert result.status == 0 and result.out.startswith("{")
    assert result.err.endswith("c.stim:2: noise and sweep bits are ignored: X_ERROR, the error rate of M\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("H 0\nFOO 1", ":2: Gate not found"),
        ("H 0\nCX 0", ":2: .*even number"),
        ("CX rec[-1] 0", ":1: .*before the first measurement"),
        ("M 0\nCX 0 rec[-1]", ":2: .*classical bit as its target"),
        ("H 0\nREPEAT 2 {\nH 0", ":2: .*never closed"),
        ("H 0\n}", ":2: "),
        ("REPEAT 1000000000000 {\nH 0\n}", ":1: too many operations"),
        ("H 16000000", ":1: too many qubits"),
        ("MPP X0*Z0", ":1: .*not Hermitian"),
    ],
)
def test_refusals(write, text, message):
    with pytest.raises(InputError, match=r"c\.stim" + message):
        mbqc_lattice.compile(write("c.stim", text))
