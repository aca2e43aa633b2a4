"""Seeded random layers, against plain stim and against state vectors."""

import json
import random

import numpy as np
import pytest
import stim
from qiskit.quantum_info import Statevector, random_statevector

import mbqc_lattice
from mbqc_lattice import Lattice, noise
from mbqc_lattice.exports import controller
from tests.by_hand.typed import basis_vector, pairs_of, random_lattice, run_in_stim
from tests.helpers.controller import Controller
from tests.helpers.oracles import assert_drawn_from, exact_distribution, exported, outside_counts

pytestmark = pytest.mark.filterwarnings("ignore::mbqc_lattice.InputWarning")


def on_sites(operator, qubits):
    placed = stim.PauliString(max(qubits) + 1)
    for index, qubit in enumerate(qubits):
        placed[qubit] = operator[index]
    return placed * operator.sign


def without_bits(seed, **options):
    """The first of some random lattices in which no outcome reads an input."""
    found = (random_lattice(1000 * seed + attempt, **options) for attempt in range(1000))
    return next(pair for pair in found if len(pair[0].state().graph) == len(pair[0].state().sites))


@pytest.mark.parametrize("inputs", [0, 2])
@pytest.mark.parametrize("seed", range(30))
def test_stim_finds_the_same_state_once_the_byproducts_are_undone(seed, inputs):
    lattice, (width, height, open_sites, layers) = without_bits(seed, inputs=inputs)
    state = lattice.state()
    qubits = [y * width + x for x, y in state.sites]
    parities = set()
    for shot in range(4):
        simulator, outcomes = run_in_stim(width, height, open_sites, layers, shot)
        parities.add(tuple(sum(outcomes[event] for event in detector) % 2 for detector in state.detectors))
        for (x, y), pauli, events, is_inverted in state.byproducts:
            if (sum(outcomes[event] for event in events) + is_inverted) % 2:
                simulator.do(stim.Circuit(f"{pauli} {y * width + x}"))
        assert all(simulator.peek_observable_expectation(on_sites(one, qubits)) == 1 for one in state.stabilizers)
        for name, image in state.images.items():
            both = on_sites(image + stim.PauliString(name[0]), [*qubits, width * height + int(name[1:])])
            assert simulator.peek_observable_expectation(both) == 1
    assert len(parities) == 1 and len(state.stabilizers) + len(open_sites) == len(qubits)
    assert mbqc_lattice.verify(lattice).ok


@pytest.mark.parametrize("seed", range(20))
def test_the_graph_and_its_gates_are_that_state_and_every_certain_outcome_is_a_detector(seed):
    lattice, _ = random_lattice(seed)
    state, simulator = lattice.state(), stim.TableauSimulator()
    number = state.sites.index
    simulator.h(*range(len(state.sites)))
    simulator.cz(*(number(end) for edge in state.graph.edges for end in edge))
    simulator.do(stim.Circuit("\n".join(f"{gate} {number(site)}" for site, gate in state.gates.items())))
    assert all(simulator.peek_observable_expectation(one) == 1 for one in state.stabilizers)
    circuit = mbqc_lattice.to_stim(lattice)
    assert circuit.num_detectors == len(state.detectors) == circuit.count_determined_measurements()
    circuit.detector_error_model()  # it refuses a detector that is random


def final_vector(schedule, layers, start, dice):
    """Follows the typed layers on amplitudes, with the schedule's signs and frame. Qubit 0 is the last axis."""
    sites, outcomes = schedule.width * schedule.height, {}
    lines = [json.loads(line) for line in controller.lines(schedule, None)]
    operations = {(x["layer"], tuple(op["site"])): op for x in lines[1]["layers"] for op in x["operations"]}

    def parity(terms):
        return (
            sum(term == "one" or (term[0] == "outcome" and outcomes[term[1], (term[2], term[3])]) for term in terms) % 2
        )

    def apply(matrix, site):
        axis = sites - 1 - site[1] * schedule.width - site[0]
        return np.moveaxis(np.tensordot(matrix, vector, (1, axis)), 0, axis)

    vector = start
    for index, (kind, words, _) in enumerate(layers):
        if kind == "pulse":
            values = np.indices(vector.shape)[::-1]
            vector = vector * (-1) ** sum(
                values[a] * values[b] for a, b in pairs_of(schedule.width, schedule.height, words)
            )
            continue
        for site, word in words.items():
            if kind == "measure":
                if not isinstance(word, str) and parity(operations[index, site].get("sign", [])):
                    word = (word[0], -word[1])
                # The site is put back in |0> at once, which no later layer can tell.
                branches = [apply(np.outer([1, 0], np.conj(basis_vector(word, bit))), site) for bit in (0, 1)]
                outcomes[index, site] = bit = int(dice.random() < np.linalg.norm(branches[1]) ** 2)
                vector = branches[bit] / np.linalg.norm(branches[bit])
            elif word != "0":
                vector = apply(stim.gate_data("H" if word == "+" else word).unitary_matrix, site)
    for row in lines[1]["rows"]:
        for pauli in "XZ":
            if parity(row[f"frame_{pauli.lower()}"][0]):
                vector = apply(stim.gate_data(pauli).unitary_matrix, row["writes"][0])
    return vector


def placed(vector, qubits, sites):
    """A state of some qubits, with all other sites in |0>."""
    whole = np.zeros(2**sites, complex)
    numbers = np.arange(len(vector))
    whole[sum(((numbers >> index & 1) << qubit for index, qubit in enumerate(qubits)), 0 * numbers)] = vector
    return whole.reshape((2,) * sites)


@pytest.mark.parametrize("inputs", [0, 1])
@pytest.mark.parametrize("seed", range(20))
def test_with_angles_every_run_leaves_the_state_of_the_derived_circuit(seed, inputs):
    found = (without_bits(50 * seed + attempt, width=3, height=3, inputs=inputs, angles=0.7) for attempt in range(50))
    lattice, (_, _, open_sites, layers) = next(pair for pair in found if pair[0].schedule().angle_count)
    state, schedule = lattice.state(), lattice.schedule()
    given = random_statevector(2, seed).data if inputs else np.ones(1)
    wanted = Statevector(placed(given, range(inputs), len(state.sites)).ravel()).evolve(state.circuit).data
    wanted = placed(wanted, [3 * y + x for x, y in state.sites], 9)
    for shot in range(4):
        start = placed(given, [3 * y + x for x, y in open_sites], 9)
        assert abs(np.vdot(wanted, final_vector(schedule, layers, start, random.Random(shot)))) == pytest.approx(
            1, abs=1e-5
        )
    assert mbqc_lattice.verify(schedule).ok and mbqc_lattice.verify(schedule, state.circuit).ok


@pytest.mark.parametrize("seed", range(24))
def test_everything_takes_it_with_bits_and_inputs(seed, tmp_path):
    lattice, _ = random_lattice(seed, 3, 2, inputs=seed % 3, angles=0.3 * (seed % 2), bits=0.4)
    lattice.save(text := tmp_path / "typed.lattice")
    assert str(Lattice.load(text)) == str(lattice)
    mbqc_lattice.compile(text).save(path := tmp_path / "saved.json")
    circuit = lattice.state().circuit
    assert mbqc_lattice.verify(path).ok and mbqc_lattice.verify(path, circuit).ok and mbqc_lattice.verify(path, text).ok
    assert noise.estimate("circuit=0.05", 300, text, seed=1, workers=1)["errors"] > 0
    assert noise.estimate("circuit=1e-12", 100, lattice, seed=1, workers=1)["errors"] == 0
    for name in ("a.qasm", "a.mbqc", "a.jsonl"):
        mbqc_lattice.export(path, tmp_path / name)
    if circuit.num_clbits:
        wanted = exact_distribution(circuit)
        assert_drawn_from(mbqc_lattice.run(text, 500, seed=1), wanted)
        assert_drawn_from(outside_counts(exported(mbqc_lattice.load(path), tmp_path), 300), wanted)
        if not seed % 6:
            lines = [json.loads(line) for line in (tmp_path / "a.jsonl").read_text().splitlines()]
            assert all(wanted[Controller(lines, shot).run()] > 1e-9 for shot in range(5))
    if seed < 6:
        for name, view in (("a.svg", None), ("b.svg", "sweep"), ("c.svg", "program"), ("d.html", None)):
            mbqc_lattice.draw(text, tmp_path / name, view=view)
