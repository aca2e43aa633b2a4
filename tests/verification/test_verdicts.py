"""`verify` says no more than it proved, and decides whatever we compile."""

import json
import math
import re

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

import mbqc_lattice
from mbqc_lattice.verification.check import rounded_up
from tests.conftest import ROOT, SAMPLES
from tests.helpers.circuits import STANDARD
from tests.helpers.oracles import assert_proved_by_cancellation

CASES = ROOT / "tests" / "cases" / "schedules"


def failed_check(report):
    (check,) = (check for check in report.checks if check.status == "failed")
    return check


def test_a_huge_angle_swallows_nothing():
    assert failed_check(mbqc_lattice.verify(CASES / "big-link.json")).name == "program"


def test_layers_that_are_said_to_repeat_are_checked_even_with_no_checks():
    assert "repeated layer" in failed_check(mbqc_lattice.verify(CASES / "false-repeat.json")).claim


def test_a_codes_name_is_not_taken_on_trust():
    text = str(mbqc_lattice.verify(CASES / "false-code-name.json"))
    assert "five-qubit" not in text and "own code, on 1 site" in text
    assert "'five-qubit'" in str(mbqc_lattice.verify(CASES / "nothing.json"))


def test_protection_is_proved_and_not_assumed(write):
    assert failed_check(mbqc_lattice.verify(CASES / "no-checks.json")).name == "protection"
    document = json.loads((SAMPLES / "protected-v4.json").read_text())
    decoder = document["tiles"][-1]["decoder"]
    flags = range(len(decoder["syndrome"]) - 1, len(decoder["syndrome"]))
    decoder["table"] = {key: value for key, value in decoder["table"].items() if all(key[i] == "0" for i in flags)}
    assert failed_check(mbqc_lattice.verify(write("s.json", json.dumps(document)))).name == "protection"


def test_a_tiny_rotation_is_not_nothing():
    check = failed_check(mbqc_lattice.verify(CASES / "nothing.json", against=CASES / "tiny.qasm"))
    assert float(re.search(r"distance is (\S+)", check.method)[1]) == pytest.approx(math.sin(0.7e-4) ** 2, rel=0.02)


@pytest.mark.parametrize("optimize", [True, False])
@pytest.mark.parametrize("name", ["adder37.qasm", "small-angles.qasm"])
def test_small_angles_are_dropped_alike_and_the_bound_is_given(name, optimize):
    report = mbqc_lattice.verify(mbqc_lattice.compile(CASES / name, optimize=optimize))
    assert report.ok and float(re.search(r"to within (\S+)", report.checks[-1].claim)[1]) < 1e-7


def bound_of(check):
    return float(re.search(r"to within (\S+)", check.claim)[1])


@pytest.mark.parametrize("method", ["cancel", "stabilizer groups", "state vectors"])
def test_a_verdict_names_the_start_that_it_assumes(method):
    """Each circuit leaves |000> as the empty circuit does, though none is the identity."""
    circuit = QuantumCircuit(3)
    for control, target in ((0, 1), (1, 2), (0, 2), (2, 0), (0, 1)):
        circuit.cx(control, target)
    schedule = mbqc_lattice.compile(circuit if method == "cancel" else QuantumCircuit(3))
    if method == "state vectors":
        circuit.ccx(0, 1, 2)
    check = mbqc_lattice.verify(schedule, against=circuit).checks[-1]
    assert check.status == "proved" and method in check.method
    assert check.claim.endswith("in trace distance, starting from |0...0>") and "norm" not in str(check)


def rotated_pair(angle, opening=False):
    """The opening is a CZ on |00>, which does nothing but keeps the gates from cancelling."""
    circuit = QuantumCircuit(2)
    if opening:
        circuit.cz(0, 1)
    circuit.rx(angle, 0)
    circuit.cx(0, 1)
    return circuit


@pytest.mark.parametrize("is_measured", [False, True])
def test_an_approximation_is_allowed_against_any_equal_circuit_and_no_distant_one(is_measured):
    source, twin, distant = rotated_pair(0.3), rotated_pair(0.3, opening=True), rotated_pair(1.0, opening=True)
    if is_measured:
        for circuit in (source, twin, distant):
            circuit.measure_all()
    schedule = mbqc_lattice.compile(source, protocol="surface", approximate=0.1)
    report = mbqc_lattice.verify(schedule, twin)
    assert report.ok and 1e-4 < bound_of(report.checks[-1]) <= 0.1
    assert failed_check(mbqc_lattice.verify(schedule, distant)).name == "program"


def test_the_bound_of_an_approximation_holds_the_true_distance():
    """So small a rotation is approximated by nothing at all."""
    schedule = mbqc_lattice.compile(rotated_pair(0.05), protocol="surface", approximate=0.2)
    assert schedule.angle_count == 0
    true = math.sqrt(1 - Statevector(rotated_pair(0.05)).probabilities()[0])
    for against in (None, rotated_pair(0.05, opening=True)):
        assert true <= bound_of(mbqc_lattice.verify(schedule, against).checks[-1]) < 1.05 * true


def test_an_approximation_is_allowed_against_a_state_of_the_sites(write):
    """The turns add up to nothing, but the CZs keep them apart, so each is approximated."""
    circuit = QuantumCircuit(2)
    for angle in (0.7, -0.3, -0.4):
        circuit.rx(angle, 0)
        circuit.cz(0, 1)
    schedule = mbqc_lattice.compile(circuit, protocol="surface", approximate=0.2, optimize=False)
    first_z = schedule.code.logical_z[0] + "I" * schedule.code.n
    report = mbqc_lattice.verify(schedule, write("state.txt", first_z))
    assert report.ok and 1e-6 < bound_of(report.checks[-1]) <= 2 * 0.2**2
    assert failed_check(mbqc_lattice.verify(schedule, write("state.txt", f"-{first_z}"))).name == "state"


def test_a_bound_is_never_rounded_down():
    assert [rounded_up(bound) for bound in (0.1, 0.10001, 1.2341e-9, 0)] == ["0.1", "0.101", "1.24e-09", "0"]


def with_extreme_angles(seed):
    """Few of its qubits are busy, so that gates meet. The others rule out a state vector."""
    random = np.random.default_rng(seed)
    circuit = QuantumCircuit(int(random.choice([24, 40, 64])))
    circuit.h(range(circuit.num_qubits))
    busy = random.choice(circuit.num_qubits, random.integers(2, 7), replace=False)
    low, high = [(-15, 15), (-14, -8)][seed % 2]
    for name in random.choice(
        ["u", "cu3", "cp", "rzz", "rx", "rz", "crx", "cx", "cz", "h", "rxx"], random.integers(3, 40)
    ):
        gate = STANDARD[name]
        offsets = (random.choice([-1, 1]) * 10 ** random.uniform(low, high) for _ in gate.params)
        angles = [offset + np.pi / 2 * random.choice([0, 0, 1, 2, -1]) for offset in offsets]
        circuit.append(gate.base_class(*angles), random.choice(busy, gate.num_qubits, replace=False).tolist())
    return circuit if seed % 3 else circuit.measure_all(inplace=False)


OPTIONS = [{}, {"optimize": False}, {"objective": "time"}, {"code": "none"}, {"protocol": "paper"}]


@pytest.mark.parametrize("seed", range(30))
def test_angles_from_1e_minus_15_to_1e15_are_decided(seed):
    assert_proved_by_cancellation(mbqc_lattice.compile(with_extreme_angles(seed), **OPTIONS[seed % 5]))
