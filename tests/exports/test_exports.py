import json
import re
from itertools import product

import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford

import mbqc_lattice
from tests.conftest import EXAMPLES
from tests.helpers.circuits import CLIFFORDS, DIAGONAL_HEAVY, measured, random_circuit
from tests.helpers.controller import Controller
from tests.helpers.oracles import (
    assert_drawn_from,
    assert_holds_the_encoded_state,
    exact_distribution,
    exported,
    load_qasm,
    outside_counts,
    site_numbers,
)


@pytest.mark.parametrize("code", ["five-qubit", "none"])
@pytest.mark.parametrize("name", ["ghz", "toffoli", "phase_estimation"])
def test_symft_agrees_on_the_examples(name, code, tmp_path):
    path = EXAMPLES / f"{name}.qasm"
    counts = outside_counts(exported(mbqc_lattice.compile(path, code=code), tmp_path), 3000)
    assert_drawn_from(counts, exact_distribution(load_qasm(path)))


@pytest.mark.parametrize("seed", range(5))
def test_symft_agrees_on_random_circuits(seed, scheme, tmp_path):
    # Symft's time grows quickly with the long schedules of the paper protocol.
    qubits, gates = (2, 7) if "protocol" in scheme else (4, 20)
    circuit = measured(random_circuit(seed, qubits, gates, [*DIAGONAL_HEAVY, "u", "u", "u"]))
    counts = outside_counts(exported(mbqc_lattice.compile(circuit, **scheme), tmp_path), 2000)
    assert_drawn_from(counts, exact_distribution(circuit))


@pytest.mark.parametrize("protocol", ["wheel", "paper"])
@pytest.mark.parametrize("seed", range(6))
def test_a_clifford_program_ends_in_the_five_qubit_code(seed, protocol, tmp_path):
    circuit = random_circuit(seed, 4, 25, CLIFFORDS)
    stabilizers = ("XZZXI", "IXZZX", "XIXZZ", "ZXIXZ")
    assert_holds_the_encoded_state(circuit, mbqc_lattice.compile(circuit, protocol=protocol), tmp_path, stabilizers)


def test_the_export_keeps_its_contract(tmp_path):
    schedule = mbqc_lattice.compile(EXAMPLES / "ghz.qasm")
    text, stats = exported(schedule, tmp_path), schedule.stats
    circuit = stim.Circuit(text)
    assert len(site_numbers(text)) == circuit.num_qubits == stats["sites"]
    assert circuit.num_measurements == stats["measurements"]
    assert circuit.num_observables == 3
    assert sum(moment.startswith("CZ ") for moment in text.split("TICK\n")) == stats["pulses"]
    assert "REPEAT" not in text and not any(instruction.tag for instruction in circuit)


@pytest.mark.parametrize("noise", [None, "bond=0.01", "circuit=0.01"])
@pytest.mark.parametrize("protocol", ["wheel", "paper", "verified", "surface"])
def test_no_gate_in_an_export_is_empty_and_every_pulse_keeps_its_place(protocol, noise, tmp_path):
    circuit = QuantumCircuit(2)
    circuit.rx(0.3, 0)
    circuit.cx(0, 1)
    schedule = mbqc_lattice.compile(measured(circuit), protocol=protocol)
    text = exported(schedule, tmp_path, noise)
    bare = {line.strip().partition("(")[0] for line in text.splitlines() if re.fullmatch(r"\w+(\(.*\))?\s*", line)}
    assert bare == {"TICK"}
    assert (
        sum(moment.startswith("CZ ") and "rec" not in moment for moment in text.split("TICK\n"))
        == schedule.stats["pulses"]
    )


def test_a_pulse_that_bonds_nothing_changes_no_result(tmp_path):
    circuit = QuantumCircuit(2)
    circuit.rx(0.9, 0)
    circuit.cx(0, 1)
    text = exported(mbqc_lattice.compile(measured(circuit), protocol="verified"), tmp_path)
    assert "\nCZ 0 " in text
    assert_drawn_from(outside_counts(text, 1000), exact_distribution(measured(circuit)))


def test_storage_noise_trips_the_detectors(tmp_path, write):
    source = write("one.qasm", 'include "qelib1.inc"; qreg q[1]; creg c[1]; x q; measure q -> c;')
    circuit = stim.Circuit(exported(mbqc_lattice.compile(source), tmp_path, "storage=0.03"))
    assert [len(i.targets_copy()) for i in circuit if i.name == "DEPOLARIZE1"] == [5]
    # The five-qubit code is perfect: its 15 errors take the 15 syndromes.
    errors = [error for error in circuit.detector_error_model() if error.type == "error"]
    syndromes = {tuple(t.val for t in e.targets_copy() if t.is_relative_detector_id()) for e in errors}
    assert len(errors) == len(syndromes) == 15 and () not in syndromes


def controller_lines(schedule, folder):
    mbqc_lattice.export(schedule, folder / "layers.jsonl")
    return [json.loads(line) for line in (folder / "layers.jsonl").read_text().splitlines()]


def assert_storage_errors_are_corrected(folder, **options):
    """On the lattice itself, each error strikes each block in every window. The right answer is always 01."""
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.s(0)
    circuit.cx(0, 1)
    circuit.h(1)
    circuit.cx(1, 0)
    # Undone in other gates, so that the compiler cannot cancel the two halves.
    circuit.compose(Clifford(circuit).adjoint().to_circuit(), inplace=True)
    circuit.x(0)
    schedule = mbqc_lattice.compile(measured(circuit), optimize=False, **options)
    assert schedule.stats["sweeps"] >= 3
    lines = controller_lines(schedule, folder)
    for qubit, pauli, struck in product(range(schedule.code.n), "XYZ", ({0}, {1}, {0, 1})):
        errors = {row: [(qubit, pauli)] for row in struck}
        assert Controller(lines, qubit).run(lambda sweep, row, errors=errors: errors.get(row, ())) == "01"
    return lines


@pytest.mark.parametrize("protocol", ["wheel", "paper"])
def test_all_15_errors_on_each_block_are_corrected_on_the_lattice(protocol, tmp_path):
    lines = assert_storage_errors_are_corrected(tmp_path, protocol=protocol)
    last = len(lines) - 2
    pairs = [[(0, first), (1, second)] for first, second in product("XYZ", repeat=2)]
    found = {Controller(lines, 0).run(lambda sweep, row, pair=pair: pair * (sweep == last)) for pair in pairs}
    assert found != {"01"}, "two errors in one block are too many"
