import json

import numpy as np
import pytest
import stim
from qiskit.quantum_info import Clifford

import mbqc_lattice

from .circuits import CLIFFORDS, DIAGONAL_HEAVY, measured, random_circuit
from .conftest import EXAMPLES
from .controller import Controller
from .oracles import (
    assert_drawn_from,
    exact_distribution,
    exported,
    load_qasm,
    outside_counts,
    site_numbers,
    stim_state,
)


@pytest.mark.parametrize("name", ["ghz", "toffoli", "phase_estimation"])
def test_symft_agrees_on_the_examples(name, tmp_path):
    path = EXAMPLES / f"{name}.qasm"
    counts = outside_counts(exported(mbqc_lattice.compile(path), tmp_path), 3000)
    assert_drawn_from(counts, exact_distribution(load_qasm(path)))


@pytest.mark.parametrize("seed", range(8))
def test_symft_agrees_on_random_circuits(seed, tmp_path):
    circuit = measured(random_circuit(seed, 4, 20, [*DIAGONAL_HEAVY, "u", "u", "u"]))
    counts = outside_counts(exported(mbqc_lattice.compile(circuit), tmp_path), 2000)
    assert_drawn_from(counts, exact_distribution(circuit))


def assert_holds_the_encoded_state(circuit, schedule, folder, stabilizers):
    stats = schedule.stats
    expect = stim_state(exported(schedule, folder), seed=1)
    for block in stats["outputs"]:
        assert [expect((stabilizer, block)) for stabilizer in stabilizers] == [1] * len(stabilizers)
    x, z = stim.PauliString(stats["logical_x"]), stim.PauliString(stats["logical_z"])
    logical = {"X": x, "Y": 1j * x * z, "Z": z}
    for sign, *paulis in Clifford(circuit).to_labels(mode="S"):
        parts = [(logical[p], block) for p, block in zip(paulis[::-1], stats["outputs"], strict=True) if p != "I"]
        assert expect(*parts) == int(f"{sign}1")


@pytest.mark.parametrize("seed", range(10))
def test_a_clifford_program_ends_in_the_five_qubit_code(seed, tmp_path):
    circuit = random_circuit(seed, 4, 25, CLIFFORDS)
    stabilizers = ("XZZXI", "IXZZX", "XIXZZ", "ZXIXZ")
    assert_holds_the_encoded_state(circuit, mbqc_lattice.compile(circuit), tmp_path, stabilizers)


def test_the_export_keeps_its_contract(tmp_path):
    schedule = mbqc_lattice.compile(EXAMPLES / "ghz.qasm")
    text, stats = exported(schedule, tmp_path), schedule.stats
    circuit = stim.Circuit(text)
    assert len(site_numbers(text)) == circuit.num_qubits == stats["sites"]
    assert circuit.num_measurements == stats["measurements"]
    assert circuit.num_observables == 3
    assert sum(moment.startswith("CZ ") for moment in text.split("TICK\n")) == stats["pulses"]
    assert "REPEAT" not in text and not any(instruction.tag for instruction in circuit)


def test_storage_noise_trips_the_detectors(tmp_path, write):
    source = write("one.qasm", 'include "qelib1.inc"; qreg q[1]; creg c[1]; x q; measure q -> c;')
    circuit = stim.Circuit(exported(mbqc_lattice.compile(source), tmp_path, "storage=0.03"))
    assert [len(i.targets_copy()) for i in circuit if i.name == "DEPOLARIZE1"] == [5]
    # The five-qubit code is perfect: its 15 errors take the 15 syndromes.
    errors = [error for error in circuit.detector_error_model() if error.type == "error"]
    syndromes = {tuple(t.val for t in e.targets_copy() if t.is_relative_detector_id()) for e in errors}
    assert len(errors) == len(syndromes) == 15 and () not in syndromes


@pytest.mark.parametrize("seed", range(4))
def test_a_controller_corrects_an_error_in_every_block_and_window(seed, tmp_path):
    forward = random_circuit(seed, 3, 12, CLIFFORDS)
    circuit = forward.copy()
    circuit.x([0, 2])
    expected = exact_distribution(circuit)
    mbqc_lattice.export(mbqc_lattice.compile(measured(circuit)), tmp_path / "layers.jsonl")
    lines = [json.loads(line) for line in (tmp_path / "layers.jsonl").read_text().splitlines()]
    random = np.random.default_rng(seed)

    def errors(sweep, row):
        return [(random.integers(5), "XYZ"[random.integers(3)])]

    found = {Controller(lines, shot).run(errors) for shot in range(30)}
    assert found <= {bits for bits, chance in expected.items() if chance > 1e-9}
