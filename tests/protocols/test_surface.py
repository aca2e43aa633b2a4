"""Lattice surgery on surface-code patches, against stim on the export with complete pulses."""

import json
import re

import pytest
import stim
from qiskit import QuantumCircuit

import mbqc_lattice
from mbqc_lattice import InputError
from tests.conftest import EXAMPLES
from tests.helpers.controller import PatchController
from tests.helpers.devices import random_device
from tests.helpers.oracles import (
    aer_counts,
    assert_proved_by_cancellation,
    assert_same_source,
    exported,
    stim_state,
    with_complete_pulses,
)
from tests.helpers.stim_programs import assert_same_support, random_program, raw_results


def on_patches(program, distance=3, **options):
    program = stim.Circuit(program.replace(";", "\n")) if isinstance(program, str) else program
    return mbqc_lattice.compile(program, protocol="surface", distance=distance, **{"optimize": False} | options)


def complete_circuit(schedule, noise=None, **options):
    lattice, *perfect_ending = f"{mbqc_lattice.to_stim(schedule, noise, **options)}\n".partition("MPP")
    return stim.Circuit(with_complete_pulses(lattice) + "".join(perfect_ending))


def assert_agrees_with_stim(schedule, program):
    assert mbqc_lattice.verify(schedule).ok
    detectors, bits = raw_results(complete_circuit(schedule), 64)
    assert detectors.size and not detectors.any()
    assert_same_support(bits, program.compile_sampler(seed=2).sample(64))


@pytest.mark.parametrize("seed", range(24))
def test_random_dynamic_programs_agree_with_stim(seed):
    program = random_program(seed, 2 + seed % 3, 6 + seed % 7)
    assert_agrees_with_stim(on_patches(program, 5 if seed % 12 == 11 else 3, optimize=seed % 2 == 0), program)


@pytest.mark.parametrize("seed", range(6))
def test_crowded_floors_verify(seed):
    assert_proved_by_cancellation(on_patches(random_program(seed, 5 + 2 * seed, 150)))


@pytest.mark.parametrize("gate", ["I", "H", "S", "C_XYZ", "SQRT_X_DAG", "Y"])
def test_unmeasured_qubits_end_in_the_right_state_and_in_the_code(gate, tmp_path):
    program = stim.Circuit(f"H 0\nCX 0 1\n{gate} 1")
    schedule = on_patches(program)
    expect, stats = stim_state(exported(schedule, tmp_path), 1), schedule.stats
    x, z = stim.PauliString(stats["logical_x"]), stim.PauliString(stats["logical_z"])
    operators = [x * x, x, 1j * x * z, z]
    for stabilizer in stim.Tableau.from_circuit(program).to_stabilizers():
        parts = [(operators[stabilizer[qubit]], stats["outputs"][qubit]) for qubit in range(2)]
        assert expect(*parts) == stabilizer.sign
    assert all(expect((check, block)) == 1 for check in schedule.code.stabilizers for block in stats["outputs"])


# Each leaves a Bell pair or more, so that every kind of logical error shows.
GATES = {
    "preparation and readout in Z": "M 0",
    "preparation and readout in X": "RX 0; MX 0",
    "memory": "H 0; CX 0 1 1 2 1 3",
    "H": "H 0; CX 0 1; H 1",
    "S": "H 0; CX 0 1; S 1",
    "distant CZ": "H 0 4; CX 0 1 4 5; CZ 1 4; H 2 3",
    "readout of a pair": "H 0; CX 0 1; MX 0 1",
}


@pytest.mark.parametrize("distance", [3, 5])
@pytest.mark.parametrize("program", GATES.values(), ids=GATES)
def test_the_circuit_distance_is_the_codes(program, distance):
    circuit = complete_circuit(on_patches(program, distance), "circuit=1e-3", observables="deterministic")
    model = circuit.detector_error_model(decompose_errors=True)
    assert len(model.shortest_graphlike_error(ignore_ungraphlike_errors=False)) == distance
    if distance == 3:
        # This search also takes faults that trip more than two detectors.
        found = circuit.search_for_undetectable_logical_errors(
            dont_explore_detection_event_sets_with_size_above=4,
            dont_explore_edges_with_degree_above=4,
            dont_explore_edges_increasing_symptom_degree=True,
        )
        assert len(found) == distance


@pytest.mark.parametrize("distance", [3, 7, 25])
def test_a_round_takes_two_pulses(distance):
    stats = on_patches("H 0; M 0", distance).stats
    # One more lets the checks that started second finish.
    assert (stats["rounds"], stats["pulses"]) == (distance, 2 * distance + 1)


def test_the_file_hardly_grows_with_the_distance(tmp_path):
    sizes = []
    for distance in (5, 51):
        on_patches(GATES["S"], distance).save(tmp_path / "s.json")
        sizes.append((tmp_path / "s.json").stat().st_size)
    assert sizes[1] < 1.25 * sizes[0]


def test_gates_that_do_not_collide_run_together():
    pairs = " ".join(map(str, range(8)))
    assert on_patches(f"H {pairs}; CZ {pairs}").stats["sweeps"] == on_patches("H 0 1; CZ 0 1").stats["sweeps"]


def test_hadamards_and_paulis_cost_nothing():
    assert on_patches("H 0; CX 0 1; H 0 1; X 0; CX 0 1; H 1; M 0 1").stats["rounds"] == 4 * 3


def test_without_optimizing_every_link_is_done():
    program = "H 0 1; CZ 0 1 0 1; MX 0 1"
    links = [
        sum(
            len(measure.paulis) == 2
            for sweep in on_patches(program, optimize=flag).sweeps
            for measure in sweep.measures
        )
        for flag in (False, True)
    ]
    assert links == [4, 0]


def test_a_pauli_may_depend_on_a_registers_value():
    circuit = QuantumCircuit(3, 3)
    circuit.h([0, 1])
    circuit.measure([0, 1], [0, 1])
    with circuit.if_test((circuit.cregs[0], 3)):
        circuit.x(2)
    circuit.measure(2, 2)
    schedule = on_patches(circuit)
    assert mbqc_lattice.verify(schedule).ok
    for noise in (None, "circuit=1e-6"):
        assert_same_source(mbqc_lattice.run(schedule, 2000, 1, noise), aer_counts(circuit, 2000))


@pytest.mark.parametrize("seed", range(3))
def test_a_controller_can_run_the_layers(seed, tmp_path):
    program = stim.Circuit("H 1\nCX 1 2\nRY 0\nCX 0 1\nMX 0\nM 1\nCX rec[-1] 2\nCZ rec[-2] 2\nX 2\nMY 2")
    mbqc_lattice.export(on_patches(program), tmp_path / "layers.jsonl")
    lines = [json.loads(line) for line in (tmp_path / "layers.jsonl").read_text().splitlines()]
    assert lines[0]["version"] == 3 and PatchController(lines, seed).run()[0] == "1"


@pytest.mark.parametrize("seed", range(4))
def test_patches_go_round_dead_sites(seed):
    program, device = random_program(seed, 3, 6), random_device(60, 0.004, seed)
    schedule = on_patches(program, device=device)
    assert (schedule.stats["width"], schedule.stats["height"]) == (60, 60)
    assert_agrees_with_stim(schedule, program)
    used = {tuple(operation.site) for layer in schedule.layers() for operation in layer.operations}
    assert used.isdisjoint(map(tuple, device["dead"]))


def test_a_small_device_is_told_what_would_fit():
    stats = on_patches(GATES["S"], 5).stats
    size = {"width": stats["width"], "height": stats["height"]}
    with pytest.raises(InputError, match="do not fit 20 x 20 .* would fit {width} x {height} sites".format(**size)):
        on_patches(GATES["S"], 5, device={"width": 20, "height": 20})
    assert mbqc_lattice.verify(on_patches(GATES["S"], 5, device=size)).ok


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *((["--protocol", "surface", "--distance", d], f"odd number from 3 to 51, not {d}") for d in (4, 1, -3, 53)),
        (["--distance", 3], "wheel protocol has no distance.*--protocol surface"),
        (["--protocol", "paper", "--distance", 5], "paper protocol has no distance"),
        (["--protocol", "surface", "--code", "steane"], "--distance, not --code"),
    ],
)
def test_bad_options_get_a_clear_error(cli, options, cause):
    result = cli("compile", EXAMPLES / "ghz.qasm", "-o", "s.json", *options)
    assert result.status == 2 and re.search(cause, result.err)
