import json
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

import mbqc_lattice
from mbqc_lattice.codes import pentagon
from mbqc_lattice.codes.decoding import failure_polynomial, pseudo_threshold
from mbqc_lattice.program.model import CZ, ZZ
from mbqc_lattice.schedule.expand import Expander
from mbqc_lattice.verification.extract import extract
from tests.helpers.circuits import DIAGONAL_HEAVY, measured, random_circuit
from tests.helpers.oracles import assert_drawn_from, assert_proved_by_cancellation, exact_distribution


def test_apply_agrees_with_qiskit():
    circuit = QuantumCircuit.from_qasm_str(pentagon.cluster_circuit().to_qasm(open_qasm_version=2))
    start = Statevector([0.6, 0.8j]).expand(Statevector.from_int(0, 2**9))
    expected = start.evolve(circuit).reverse_qargs().data
    assert np.allclose(pentagon.apply(pentagon.cluster_circuit(), [0.6, 0.8j]), expected, atol=1e-12)


@pytest.mark.parametrize("before_link", [False, True])
@pytest.mark.parametrize("row", pentagon.correction_table(), ids=lambda row: row.error)
def test_encoded_teleportation_at_any_angle(row, before_link):
    random = np.random.default_rng(int(row.syndrome, 2))
    state, angle, outcome = random.normal(size=2) + 1j * random.normal(size=2), random.uniform(0, 7), random.integers(2)
    circuit = QuantumCircuit(1)
    circuit.rz(angle, 0)
    circuit.h(0)
    if outcome:
        circuit.x(0)
    expected = pentagon.logical_state(*Statevector(state / np.linalg.norm(state)).evolve(circuit).data)
    found = pentagon.teleport(*state, angle, outcome, row.error, before_link)
    assert abs(np.vdot(found, expected)) == pytest.approx(1)


def test_the_codes_failure_polynomial():
    code = pentagon.paper_code()
    assert failure_polynomial(code) == [0, 0, 10, Fraction(-200, 9), Fraction(160, 9), Fraction(-128, 27)]
    assert pseudo_threshold(code) == pytest.approx(0.13763, abs=5e-6)


@pytest.mark.parametrize("seed", range(6))
def test_a_sweep_holds_only_the_papers_pieces(seed):
    schedule = mbqc_lattice.compile(measured(random_circuit(seed, 5, 15)), protocol="paper")
    extraction = extract(schedule)
    links = Counter()
    for (kind, row, other, _, _), sweep in zip(extraction.program, extraction.origins[:, 0], strict=True):
        assert kind != ZZ
        if kind == CZ:
            assert abs(row - other) == 1
            links.update([(sweep, row), (sweep, other)])
    assert set(links.values()) <= {1, 2}
    for sweep in Expander(schedule):
        assert sum(layer.kind.endswith("pulse") for layer in sweep.layers) <= 7
        assert sum((layer.signs >= 0).sum() for layer in sweep.layers) <= sum(not s.enters for s in sweep.steps)


def test_routing_is_proved_at_any_size():
    circuit = random_circuit(1, 30, 60, [*DIAGONAL_HEAVY, "swap", "u"])
    schedule = mbqc_lattice.compile(circuit, protocol="paper")
    assert schedule.swaps
    assert_proved_by_cancellation(schedule, circuit)


def test_routing_passes_rows_that_are_measured_or_not_started():
    circuit = QuantumCircuit(5, 5)
    circuit.h([0, 1])
    circuit.measure(1, 1)
    circuit.cx(0, 4)
    circuit.ry(0.7, 2)
    circuit.measure([0, 2, 3, 4], [0, 2, 3, 4])
    schedule = mbqc_lattice.compile(circuit, protocol="paper")
    assert_proved_by_cancellation(schedule)
    assert_drawn_from(mbqc_lattice.run(schedule, 2000, seed=1), exact_distribution(circuit))


def test_a_false_swap_hint_proves_nothing(tmp_path):
    circuit = QuantumCircuit(2)
    circuit.ry(0.3, 0)
    for _ in range(3):
        circuit.cz(0, 1)
        circuit.rx(0.4, [0, 1])
    mbqc_lattice.compile(circuit, protocol="paper").save(tmp_path / "s.json")
    value = json.loads((tmp_path / "s.json").read_text())
    value["swaps"] = [[sweep, 0] for sweep in range(len(value["sweeps"]))]
    value["logic"]["outputs"].reverse()
    (tmp_path / "s.json").write_text(json.dumps(value))
    assert mbqc_lattice.verify(tmp_path / "s.json").status == "failed"
