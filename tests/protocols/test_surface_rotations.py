"""T gates, other angles and gates with conditions on surface-code patches."""

import json
from itertools import product

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Pauli, Statevector

import mbqc_lattice
from mbqc_lattice import InputError, InputWarning
from tests.conftest import EXAMPLES
from tests.helpers.circuits import CLIFFORDS, measured, random_circuit, random_dynamic_circuit
from tests.helpers.controller import PatchController
from tests.helpers.devices import random_device
from tests.helpers.oracles import (
    aer_counts,
    assert_drawn_from,
    assert_proved_by_cancellation,
    assert_same_source,
    exact_distribution,
    exported,
    layer_density,
    outside_counts,
)


def on_patches(circuit, **options):
    return mbqc_lattice.compile(circuit, protocol="surface", **options)


def qasm(text, qubits=2):
    return QuantumCircuit.from_qasm_str(f'OPENQASM 2.0; include "qelib1.inc"; qreg q[{qubits}]; {text}')


@pytest.mark.parametrize("seed", range(16))
def test_random_circuits_leave_qiskits_state(seed):
    names = [*CLIFFORDS, "t", "tdg", "t", *["rz", "u", "cp", "rxx"] * (seed % 2)]
    circuit = random_circuit(seed, 2 + seed % 3, 14, names)
    schedule, state = on_patches(circuit, optimize=seed % 4 < 2), Statevector(circuit).data
    assert_proved_by_cancellation(schedule)
    assert np.vdot(state, layer_density(schedule) @ state).real == pytest.approx(1)
    assert seed % 2 or seed % 4 < 2 or schedule.stats["unprotected_steps"] == 0


@pytest.mark.parametrize("seed", range(8))
def test_gates_with_conditions_agree_with_aer(seed):
    circuit = random_dynamic_circuit(seed)
    schedule = on_patches(circuit)
    assert mbqc_lattice.verify(schedule).ok
    assert_same_source(mbqc_lattice.run(schedule, 3000, seed=1), aer_counts(circuit, 3000))


@pytest.mark.parametrize("text", ["ry(0.7) q[0]; cx q[0],q[1]; rx(1.9) q[1];", "h q; rzz(1.1) q[0],q[1]; h q;"])
def test_symft_runs_other_angles_with_complete_pulses(text, tmp_path):
    circuit = measured(qasm(text))
    with pytest.warns(InputWarning, match="R_Z"):
        text = exported(on_patches(circuit), tmp_path)
    assert_drawn_from(outside_counts(text, 2000), exact_distribution(circuit))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "text", ["h q; t q[0]; tdg q[1]; cz q[0],q[1];", "h q[0]; t q[0]; cx q[0],q[1]; h q[1]; t q[1];"]
)
def test_a_controller_runs_t_gates_with_their_retries(text, seed, tmp_path):
    circuit = qasm(text)
    schedule = on_patches(circuit, optimize=False)
    mbqc_lattice.export(schedule, tmp_path / "layers.jsonl")
    controller = PatchController(
        [json.loads(line) for line in (tmp_path / "layers.jsonl").read_text().splitlines()], seed
    )
    faults = iter([True])
    controller.run(spoil=lambda _: next(faults, False))
    assert controller.retries == 1
    for paulis in product("IXYZ", repeat=2):
        expected = Statevector(circuit).expectation_value(Pauli("".join(reversed(paulis))))
        assert controller.expectation(paulis, schedule.stats) == pytest.approx(expected.real, abs=1e-9)


def test_stim_cannot_say_a_t_gates_correction():
    with pytest.raises(InputError, match=r"as a T gate does; the \.jsonl export"):
        mbqc_lattice.to_stim(on_patches(qasm("h q[0]; t q[0];")))


@pytest.mark.parametrize(
    ("text", "magic_states", "unprotected"),
    [
        ("h q[0]; t q[0]; h q[0]; t q[0]; h q[0]; tdg q[0]; s q[0]; h q[0]; t q[0];", 4, 0),
        ("h q[0]; rz(0.3) q[0]; h q[0]; t q[0];", 1, 1),
        ("h q[0]; u3(0.1,0.2,0.3) q[0];", 0, 3),
        ("creg c[1]; h q; measure q[0] -> c[0]; if (c==1) h q[1];", 0, 1),
        ("creg c[1]; h q; measure q[0] -> c[0]; if (c==1) y q[1];", 0, 0),
    ],
)
def test_the_steps_are_counted(text, magic_states, unprotected):
    schedule = on_patches(qasm(text), optimize=False)
    assert (schedule.stats["magic_states"], schedule.stats["unprotected_steps"]) == (magic_states, unprotected)
    counts = f"magic states: {magic_states}, unprotected steps: {unprotected}"
    assert (counts in str(mbqc_lattice.verify(schedule))) == bool(magic_states + unprotected)


def test_t_gates_fit_a_device_with_dead_sites():
    assert mbqc_lattice.verify(on_patches(EXAMPLES / "toffoli.qasm", device=random_device(80, 0.001, 3))).ok


@pytest.mark.parametrize("tolerance", [0.1, 1e-3])
def test_approximation_leaves_only_t_gates_and_a_true_bound(tolerance):
    circuit = qasm("ry(0.7) q[0]; h q[1]; rzz(0.4) q[0],q[1];")
    schedule, state = on_patches(circuit, approximate=tolerance), Statevector(circuit).data
    report = mbqc_lattice.verify(schedule, against=circuit)
    bound = float(report.checks[-1].claim.split("to within ")[1].split()[0])
    distance = np.sqrt(2 - 2 * np.sqrt(np.vdot(state, layer_density(schedule) @ state).real))
    assert report.ok and 0 < distance <= 1.01 * bound and bound <= tolerance
    assert schedule.stats["unprotected_steps"] == 0 < schedule.stats["magic_states"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--approximate", 0.01], "--approximate is for surface"),
        *((["--protocol", "surface", "--approximate", value], "at least 1e-10 and below 1") for value in (0, 2, "nan")),
    ],
)
def test_a_bad_approximation_gets_a_clear_error(cli, options, cause):
    result = cli("compile", EXAMPLES / "toffoli.qasm", "-o", "s.json", *options)
    assert result.status == 2 and cause in result.err
