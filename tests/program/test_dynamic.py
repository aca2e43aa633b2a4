"""Mid-circuit measurement, reset and classical control."""

import json

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.classical import expr

import mbqc_lattice
from mbqc_lattice import InputError
from tests.conftest import EXAMPLES, HEADER
from tests.exports.test_exports import controller_lines
from tests.helpers.circuits import random_dynamic_circuit
from tests.helpers.controller import Controller
from tests.helpers.oracles import (
    aer_counts,
    assert_drawn_from,
    assert_proved_by_cancellation,
    assert_same_source,
    exported,
    outside_counts,
)


def counts_of(source, shots=3000, **options):
    schedule = mbqc_lattice.compile(source, **options)
    assert_proved_by_cancellation(schedule)
    return mbqc_lattice.run(schedule, shots, seed=1)


@pytest.mark.parametrize("seed", range(20))
def test_random_dynamic_circuits_agree_with_aer(seed, scheme):
    circuit = random_dynamic_circuit(seed)
    assert_same_source(counts_of(circuit, **scheme), aer_counts(circuit, 3000))


@pytest.mark.parametrize("seed", range(6))
def test_a_controller_follows_the_conditions_on_the_lattice(seed, tmp_path):
    circuit = random_dynamic_circuit(seed, ("h", "s", "x", "y", "sx"))
    lines = controller_lines(mbqc_lattice.compile(circuit), tmp_path)
    assert {Controller(lines, shot).run() for shot in range(15)} <= set(aer_counts(circuit, 3000))


def test_parities_on_paulis_reach_the_stim_export(scheme, tmp_path):
    counts = outside_counts(exported(mbqc_lattice.compile(EXAMPLES / "teleport.qasm", **scheme), tmp_path), 2000)
    assert_drawn_from(counts, {f"{bits:03b}": 1 / 16 if bits > 3 else 3 / 16 for bits in range(8)})


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("creg c[1]; measure q[0] -> c[0]; if (c == 1) h q[1];", "not a Pauli"),
        ("creg c[2]; measure q -> c; if (c == 1) x q[1];", "not a parity"),
    ],
)
def test_the_export_refuses_what_stim_cannot_say(write, tmp_path, body, reason):
    schedule = mbqc_lattice.compile(write("c.qasm", f"{HEADER}qreg q[2]; h q; {body}"))
    with pytest.raises(InputError, match=reason):
        exported(schedule, tmp_path)
    assert not (tmp_path / "export.stim").exists()


def test_a_swap_and_then_a_measurement_of_one_of_its_qubits(scheme):
    circuit = QuantumCircuit(3, 1)
    circuit.x(0)
    circuit.swap(0, 2)
    circuit.measure(2, 0)
    assert counts_of(circuit, 9, **scheme) == {"1": 9}
    for optimize in (True, False):  # nothing touches qubit 1
        outputs = mbqc_lattice.compile(circuit, optimize=optimize, **scheme).stats["outputs"]
        assert [bool(block) for block in outputs] == [True, not optimize, False]


def test_loops_switches_and_stored_values():
    circuit = QuantumCircuit(3, 3)
    circuit.h([0, 1])
    with circuit.for_loop(range(3)) as index:
        circuit.rx(0.3 * index, 2)
    circuit.measure([0, 1], [0, 1])
    with circuit.switch(circuit.cregs[0]) as case:
        with case(1, 2):
            circuit.ry(1.0, 2)
        with case(case.DEFAULT):
            circuit.x(2)
    both = expr.bit_and(circuit.clbits[0], circuit.clbits[1])
    direct = circuit.copy()  # Aer cannot run a stored value
    for version, condition in ((direct, both), (circuit, circuit.add_var("both", both))):
        with version.if_test(condition):
            version.h(2)
        version.measure(2, 2)
    assert_same_source(counts_of(circuit, 20000), aer_counts(direct, 20000))


def test_a_while_loop_is_refused_with_the_reason():
    circuit = QuantumCircuit(1, 1)
    with circuit.while_loop((0, 0)):
        circuit.h(0)
        circuit.measure(0, 0)
    with pytest.raises(InputError, match="fixed number of sweeps"):
        mbqc_lattice.compile(circuit)


def many_branches(qubits):
    circuit = QuantumCircuit(qubits, qubits)
    for qubit in range(qubits - 1):
        circuit.h(qubit)
        circuit.measure(qubit, qubit)
        with circuit.if_test((circuit.cregs[0], qubit + 1)):
            circuit.crx(0.3, qubit, qubit + 1)
    return circuit


@pytest.mark.parametrize(("qubits", "status"), [(3, "failed"), (60, "undecided")])
def test_verify_covers_a_branch_that_few_runs_take(qubits, status, tmp_path):
    schedule, path = mbqc_lattice.compile(many_branches(qubits)), tmp_path / "s.json"
    assert_proved_by_cancellation(schedule)
    schedule.save(path)
    value = json.loads(path.read_text())
    next(sweep for sweep in reversed(value["sweeps"]) if "ifs" in sweep)["ifs"][0]["angles"][0][1] += 0.1
    path.write_text(json.dumps(value))
    assert mbqc_lattice.verify(path).status == status


def test_wide_clifford_programs_with_register_conditions_run():
    circuit = QuantumCircuit(40, 40)
    circuit.h(0)
    circuit.cx(0, range(1, 40))
    circuit.measure([0, 1], [0, 1])
    with circuit.if_test((circuit.cregs[0], 3)):
        circuit.x(39)
    circuit.measure(range(2, 40), range(2, 40))
    assert set(counts_of(circuit, 50)) == {"0" * 40, "0" + "1" * 39}
