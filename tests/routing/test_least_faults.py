"""What `--objective failure` does for bare qubits: it retimes sweeps, lets rows enter late, and chains copies."""

import json
import random

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

import mbqc_lattice
from mbqc_lattice import noise
from mbqc_lattice.drawing.scene import resulting_edges, sweep_scenes
from mbqc_lattice.frontends.dispatch import read_program
from mbqc_lattice.machine.noise import parse_noise
from mbqc_lattice.optimize.copy_chains import with_copy_chains
from mbqc_lattice.planning.plan import ENTER
from mbqc_lattice.planning.sweeps import plan_sweeps
from mbqc_lattice.routing.retiming import retimed
from mbqc_lattice.schedule.fault_count import expected_faults
from mbqc_lattice.verification.exact_states import same_stabilizers
from tests.helpers.circuits import CLIFFORDS, DIAGONAL_HEAVY, measured, random_circuit, random_dynamic_circuit
from tests.helpers.controller import Controller
from tests.helpers.oracles import assert_drawn_from, exact_distribution, exported, layer_states, outside_counts

NOISE = parse_noise("circuit=1e-3")


def ghz(qubits):
    circuit = QuantumCircuit(qubits)
    circuit.h(0)
    circuit.cx(range(qubits - 1), range(1, qubits))
    return circuit


@pytest.mark.parametrize("options", [{}, {"max_tracks": 9}, {"objective": "time"}])
@pytest.mark.parametrize("seed", range(6))
def test_a_retimed_schedule_makes_the_same_state_with_fewer_faults(seed, options):
    circuit = random_circuit(seed, 4, 24, [*DIAGONAL_HEAVY, "u"])
    usual = mbqc_lattice.compile(circuit, "none", optimize=False, **options)
    tighter = retimed(usual, NOISE)
    ((_, state),) = layer_states(tighter)
    assert abs(np.vdot(Statevector(circuit).data, state)) == pytest.approx(1) and mbqc_lattice.verify(tighter).ok
    assert expected_faults(tighter, NOISE) < expected_faults(usual, NOISE)


@pytest.mark.parametrize("seed", range(4))
def test_a_retimed_sweep_is_drawn_with_the_same_edges(seed):
    def edges(schedule):
        scenes = sweep_scenes(schedule, range(len(schedule.sweeps)))
        return [{edge for found in resulting_edges(scene).values() for edge in found} for scene in scenes]

    usual = mbqc_lattice.compile(random_circuit(seed, 4, 16, ["u", "cz", "rzz"]), "none", optimize=False)
    assert edges(retimed(usual, NOISE)) == edges(usual) and any(edges(usual))


@pytest.mark.parametrize("seed", range(10))
def test_dynamic_circuits_stay_right(seed):
    assert mbqc_lattice.verify(mbqc_lattice.compile(random_dynamic_circuit(seed), "none", objective="failure")).ok


def test_an_ancilla_that_a_gate_raises_from_0_may_have_been_prepared_wrongly():
    circuit = QuantumCircuit(2)
    for _ in range(2):
        circuit.ry(0.3, [0, 1])
        circuit.cz(0, 1)
    usual = mbqc_lattice.compile(circuit, "none", optimize=False)
    tighter = retimed(usual, NOISE)
    assert tighter.stats["layers"] < usual.stats["layers"]
    before, after = (noise.single_faults("prepare=1e-3", each)["coefficient"] for each in (usual, tighter))
    assert after == before > 0


@pytest.mark.parametrize("seed", range(4))
def test_outside_simulators_and_a_controller_agree(seed, tmp_path):
    circuit = measured(random_circuit(seed, 4, 20, CLIFFORDS))
    schedule, wanted = (
        mbqc_lattice.compile(circuit, "none", objective="failure", optimize=False),
        exact_distribution(circuit),
    )
    assert_drawn_from(outside_counts(exported(schedule, tmp_path), 400), wanted)
    mbqc_lattice.export(schedule, tmp_path / "layers.jsonl")
    lines = [json.loads(line) for line in (tmp_path / "layers.jsonl").read_text().splitlines()]
    assert all(wanted[Controller(lines, shot).run()] > 1e-9 for shot in range(10))


def test_a_row_enters_just_before_it_is_needed():
    program = read_program(stim.Circuit("H 0 1 2\nCZ 0 1\nH 0\nCZ 0 1\nH 0\nCZ 0 1\nH 3\nCZ 2 3\nH 3 0\nCZ 0 3"))
    early, late = (plan_sweeps(program, late=late) for late in (False, True))
    assert early.steps.sweeps[early.steps.kinds == ENTER].tolist() == [0, 0, 0, 0]
    assert late.steps.sweeps[late.steps.kinds == ENTER].tolist() == [0, 0, 2, 2]
    assert late.sweep_count == early.sweep_count


@pytest.mark.parametrize("seed", range(12))
def test_chains_of_copies_leave_the_same_bits_and_qubits(seed):
    dice, circuit = random.Random(seed), QuantumCircuit(11, 11)
    circuit.h(range(11))
    circuit.cz([0] * 5 + [6] * 4, [1, 2, 3, 4, 6, 7, 8, 9, 10])
    for qubit in range(11):
        for name in dice.choices(["h", "s", "x", "z"], k=3):
            getattr(circuit, name)(qubit)
        if dice.random() < seed / 10:
            circuit.measure(qubit, dice.randrange(11))
    program = read_program(circuit)
    chained = with_copy_chains(program)
    assert chained.interface.wires == 19 and same_stabilizers(program, chained)


def test_a_ghz_state_takes_one_pulse_and_one_round(tmp_path):
    schedule = mbqc_lattice.compile(measured(ghz(23)), "none", objective="failure")
    schedule.save(path := tmp_path / "ghz.json")
    assert [schedule.stats[key] for key in ("pulses", "measurement_rounds", "sites")] == [1, 1, 45]
    assert mbqc_lattice.verify(path, measured(ghz(23))).ok
    assert set(outside_counts(exported(schedule, tmp_path), 50)) == {"0" * 23, "1" * 23}
    assert 0.1 < noise.estimate("circuit=1e-3", 20_000, path, seed=1, workers=1)["rate"] < 0.14
    for view in (None, "program", "layers"):
        mbqc_lattice.draw(path, tmp_path / "ghz.svg", view=view)
