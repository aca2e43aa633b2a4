"""Sweeps that hold rotations about Pauli products, with the Clifford gates carried."""

import json

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import MCPhaseGate, MCXGate, PauliEvolutionGate, RYGate
from qiskit.quantum_info import SparsePauliOp, Statevector

import mbqc_lattice
from mbqc_lattice import InputError, InputWarning, noise
from mbqc_lattice.schedule.expand import Expander
from tests.conftest import EXAMPLES, ROOT
from tests.helpers.circuits import CLIFFORDS, add_gates, measured, random_circuit, random_dynamic_circuit
from tests.helpers.controller import Controller
from tests.helpers.oracles import (
    aer_counts,
    assert_drawn_from,
    assert_proved_by_cancellation,
    assert_same_source,
    exact_distribution,
    exported,
    layer_states,
    outside_counts,
)
from tests.helpers.rotation_depth import rotation_depth

CLIFFORD_AND_T = [*CLIFFORDS, "t", "tdg", "ccx", "t"]
# This one has a crossing, so its sweeps measure between the pulses, and its crossbar is the tight one.
WITH_CROSSINGS = ROOT / "layouts" / "five-qubit.json"


def quick(source, **options):
    schedule = mbqc_lattice.compile(source, objective="time", **options)
    assert_proved_by_cancellation(schedule)
    return schedule


def angle_rounds(schedule):
    return [sum((layer.signs >= 0).any() for layer in sweep.layers) for sweep in Expander(schedule)]


def between_turns(operation, qubits):
    """With rotations before and after, so that the operation is neither at the start nor at the end."""
    circuit = QuantumCircuit(qubits)
    circuit.rx(0.3, range(qubits))
    circuit.append(operation, range(qubits))
    circuit.ry(0.4, range(qubits))
    return circuit


@pytest.mark.parametrize("code", [None, WITH_CROSSINGS], ids=["crossovers", "crossings"])
@pytest.mark.parametrize("layers", [1, 2, 3, 7])
@pytest.mark.parametrize("seed", range(4))
def test_any_number_of_layers_makes_qiskits_state(seed, layers, code):
    circuit = random_circuit(seed, 4, 25, [*CLIFFORD_AND_T, "u", "rzz"])
    schedule = quick(circuit, rotation_layers=layers, code=code)
    ((_, state),) = layer_states(schedule)
    assert abs(np.vdot(Statevector(circuit).data, state)) == pytest.approx(1, abs=1e-9)
    assert max(angle_rounds(schedule)) <= layers


@pytest.mark.parametrize("seed", range(8))
def test_rounds_follow_rotation_depth(seed):
    circuit = random_circuit(seed, 5, 60, CLIFFORD_AND_T)
    depth, schedule = rotation_depth(circuit), quick(measured(circuit))
    assert schedule.stats["measurement_rounds"] <= depth + max(2, -(-depth // 3))
    assert max(angle_rounds(schedule)) <= 3


@pytest.mark.parametrize(
    "operation",
    [
        QuantumCircuit(3).ccx(0, 1, 2)[0].operation,
        MCPhaseGate(0.7, 3),
        MCXGate(5, ctrl_state=0b10110),
        RYGate(0.6).control(3, annotated=True),
        PauliEvolutionGate(SparsePauliOp(["XXYY", "YYXX", "XYYX", "ZZZZ", "ZZII"], [0.1, 0.2, 0.3, 0.4, 0.5])),
    ],
    ids=lambda operation: operation.name,
)
def test_commuting_rotations_of_any_weight_take_one_round(operation):
    schedule = quick(circuit := between_turns(operation, operation.num_qubits))
    assert (schedule.stats["sweeps"], angle_rounds(schedule)) == (1, [3])
    ((_, state),) = layer_states(schedule)
    assert abs(np.vdot(Statevector(circuit).data, state)) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("gates", [30, 1500])
def test_a_clifford_circuit_in_the_middle_takes_no_sweep(gates):
    schedule = quick(measured(between_turns(random_circuit(1, 8, gates, CLIFFORDS).to_gate(), 8)))
    assert (schedule.stats["sweeps"], schedule.stats["measurement_rounds"]) == (2, 4)


@pytest.mark.parametrize("options", [{}, {"objective": "time"}, {"objective": "time", "code": WITH_CROSSINGS}], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_symft_agrees_on_the_export_with_complete_pulses(seed, options, tmp_path):
    circuit = QuantumCircuit(3)
    add_gates(circuit, np.random.default_rng(seed), 4, ["h", "rx", "s"])
    circuit.h([0, 1])
    circuit.ccx(0, 1, 2)
    circuit.rx(0.4 + seed, 0)
    schedule = mbqc_lattice.compile(circuit := measured(circuit), **options)
    assert schedule.merged
    with pytest.warns(InputWarning, match="R_Z"):
        text = exported(schedule, tmp_path)
    assert_drawn_from(outside_counts(text, 1500), exact_distribution(circuit))


def feedback_circuit():
    """Results of the first sweep negate an angle, flip a row that holds, and change a result in later ones."""
    circuit = QuantumCircuit(4, 4)
    circuit.rx(1.0, [0, 1, 2])
    circuit.measure(0, 0)
    circuit.reset(0)
    circuit.rz(0.7, 1)
    circuit.rx(0.9, 1)
    circuit.cx(1, 0)
    circuit.rz(0.5, 1)
    circuit.rx(0.6, 1)
    with circuit.if_test((circuit.clbits[0], 1)):
        circuit.y([1, 2, 3])
    circuit.rx(0.8, 1)
    circuit.measure([1, 2, 3], [1, 2, 3])
    return circuit


@pytest.mark.filterwarnings("ignore:.*R_Z")
def test_parities_of_earlier_sweeps_reach_the_export(tmp_path):
    circuit = feedback_circuit()
    schedule = quick(circuit, rotation_layers=1)
    assert any(sweep.switches for sweep in schedule.sweeps)
    assert_same_source(outside_counts(exported(schedule, tmp_path), 3000), aer_counts(circuit, 3000))


@pytest.mark.parametrize("layers", [1, 3])
@pytest.mark.parametrize("seed", range(12))
def test_dynamic_circuits_agree_with_aer(seed, layers):
    circuit = random_dynamic_circuit(100 + seed)
    counts = mbqc_lattice.run(quick(circuit, rotation_layers=layers), 3000, seed=seed)
    assert_same_source(counts, aer_counts(circuit, 3000))


@pytest.mark.parametrize("code", [None, WITH_CROSSINGS], ids=["crossovers", "crossings"])
def test_a_controller_corrects_a_storage_error_on_every_block(code, tmp_path):
    circuit = random_circuit(3, 4, 30, CLIFFORDS)
    circuit.measure_all()
    circuit.reset([0, 2])
    circuit.cx(1, 2)
    circuit.measure(2, 0)
    mbqc_lattice.export(quick(circuit, code=code), tmp_path / "layers.jsonl")
    lines = list(map(json.loads, (tmp_path / "layers.jsonl").read_text().splitlines()))
    possible = aer_counts(circuit, 1000).keys()
    for seed in (0, 4, 8):
        assert Controller(lines, seed).run(lambda *_, seed=seed: [(seed % 5, "XYZ"[seed % 3])]) in possible


def test_noise_is_what_stim_finds_on_the_export():
    circuit = random_circuit(5, 4, 30, CLIFFORDS)
    schedule = quick(measured(circuit))
    rates = "prepare=1e-3,bond=1e-3"
    ours = noise.estimate(rates, 60_000, schedule, seed=1, workers=1)["rate"]
    # Where no syndrome shows, the decoder does nothing, so those failures are a part of ours.
    sampler = mbqc_lattice.to_stim(schedule, noise=rates, observables="deterministic").compile_detector_sampler(seed=1)
    detectors, observables = sampler.sample(60_000, separate_observables=True)
    unseen, seen = (observables.any(axis=1) & ~detectors.any(axis=1)).mean(), detectors.any(axis=1).mean()
    assert 0.02 < unseen < ours < unseen + seen


def test_a_pattern_of_pauli_measurements_takes_two_sweeps(write):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 4))
    lines = ["outputs", *(f"N {node}" for node in graph), *(f"E {a} {b}" for a, b in graph.edges)]
    for node in graph:
        lines += [f"X {node} {node - 1}"] * (node > 0) + [f"M {node} XY {0.5 * (node % 2)}"]
    path = write("pauli.mbqc", "\n".join(lines))
    plain, schedule = mbqc_lattice.compile(path, optimize=False), quick(path)
    assert schedule.stats["pulses"] == 4 < plain.stats["pulses"] and schedule.stats["measurement_rounds"] == 2
    assert set(mbqc_lattice.run(schedule, 60_000, seed=1)) == set(mbqc_lattice.run(plain, 60_000, seed=1))


@pytest.mark.parametrize("seed", range(10))
def test_the_default_takes_them_only_to_save_pulses_without_doubling(seed, monkeypatch):
    circuit = measured(random_circuit(seed, 6, 25, CLIFFORD_AND_T))
    chosen = mbqc_lattice.compile(circuit).stats
    monkeypatch.setattr("mbqc_lattice.compiler.MOST_LINKS_TRIED", 0)
    plain = mbqc_lattice.compile(circuit).stats
    if chosen != plain:
        assert chosen["pulses"] < plain["pulses"]
        assert chosen["sites"] < 2 * plain["sites"] and chosen["measurements"] < 2 * plain["measurements"]


def test_a_toffoli_takes_two_sweeps_by_default():
    assert mbqc_lattice.compile(EXAMPLES / "toffoli.qasm").stats["pulses"] == 4


def test_a_long_program_is_tried_only_on_request_and_compile_says_so(cli, monkeypatch):
    monkeypatch.setattr("mbqc_lattice.compiler.MOST_LINKS_TRIED", 3)
    command = ("compile", EXAMPLES / "toffoli.qasm", "-o", "s.json")
    untried, tried = cli(*command).out, cli(*command, "--rotation-layers", 3).out
    assert "were not tried" in untried and "measurement rounds" in untried
    assert "were not tried" not in tried and " 4 pulses" in tried


def test_limited_room_gives_narrower_sweeps_and_then_plain_ones():
    circuit = measured(random_circuit(2, 5, 40, CLIFFORD_AND_T))
    wide = quick(circuit).stats
    narrower = quick(circuit, device={"width": wide["width"] - 1, "height": wide["height"]})
    assert narrower.merged and narrower.stats["measurement_rounds"] > wide["measurement_rounds"]
    assert quick(circuit, max_tracks=4).stats["width"] < wide["width"]
    assert quick(circuit, device={"width": 16, "height": 40}).merged is None
    with pytest.raises(InputError, match="at most 1 rotation layers fit"):
        quick(between_turns(circuit.remove_final_measurements(False).to_gate(), 5), max_tracks=1, rotation_layers=1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"objective": "speed"}, "no objective 'speed'; the objectives are pulses, time"),
        ({"rotation_layers": 0}, "from 1 to 1,000, not 0"),
        ({"rotation_layers": 2.5}, "whole number"),
        ({"rotation_layers": 2, "protocol": "surface"}, "is for wheel"),
    ],
)
def test_bad_goals(options, cause):
    with pytest.raises(InputError, match=cause):
        mbqc_lattice.compile(EXAMPLES / "ghz.qasm", **options)


def test_other_protocols_say_that_the_objective_changes_nothing():
    with pytest.warns(InputWarning, match="this objective gives the same"):
        mbqc_lattice.compile(EXAMPLES / "ghz.qasm", protocol="paper", objective="time")
