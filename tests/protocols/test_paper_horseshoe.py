"""The `paper` protocol's horseshoe, and the links that share a sweep."""

import networkx as nx
import pytest
import stim
from qiskit import QuantumCircuit

import mbqc_lattice
from mbqc_lattice import noise
from mbqc_lattice.drawing.scene import resulting_edges, sweep_scenes
from tests.graphs.test_graphs import assert_prepares
from tests.helpers.circuits import random_circuit
from tests.test_compiler import assert_makes_the_state


def test_the_horseshoe_takes_the_paper_s_eleven_pulses(tmp_path):
    mbqc_lattice.compile("horseshoe", protocol="paper").save(path := tmp_path / "horseshoe.json")
    schedule = mbqc_lattice.load(path)
    assert (schedule.stats["sweeps"], schedule.stats["pulses"]) == (1, 11)
    assert mbqc_lattice.verify(schedule).ok and mbqc_lattice.verify(schedule, "horseshoe").ok
    assert noise.estimate("circuit=1e-3", 500, schedule, seed=1, workers=1)["errors"] > 0
    (scene,) = sweep_scenes(schedule, range(1))
    # Two stars; two pentagons and the link; ten CZs to the first qubits; two stars; two pentagons.
    assert [len(edges) for _, edges in sorted(resulting_edges(scene).items())] == [8, 11, 10, 8, 10]


@pytest.mark.parametrize("device", [None, {"width": 12, "height": 30, "dead": [[1, 6]]}])
def test_any_chain_of_four_is_a_horseshoe(device, tmp_path):
    assert assert_prepares(nx.path_graph([2, 0, 3, 1]), tmp_path, protocol="paper", device=device)["pulses"] == 11
    with_paulis = stim.Circuit("H 0 1 2 3\nZ 1\nCZ 0 1 1 2 2 3\nX 3\nY 0")
    schedule = mbqc_lattice.compile(with_paulis, protocol="paper", device=device)
    assert schedule.stats["pulses"] == 11 and mbqc_lattice.verify(schedule).ok


def test_links_to_both_neighbours_share_the_pulses_of_one_sweep():
    circuit = QuantumCircuit(3)
    circuit.h(range(3))
    circuit.rz(0.3, range(3))
    circuit.h(range(3))
    unlinked = mbqc_lattice.compile(circuit, protocol="paper").stats["pulses"]
    circuit.cz([0, 1], [1, 2])
    assert assert_makes_the_state(circuit, protocol="paper").stats["pulses"] == unlinked == 11


@pytest.mark.parametrize("seed", range(6))
def test_circuits_with_many_commuting_links_stay_right(seed):
    circuit = random_circuit(seed, 4, 16, ["cz", "cz", "cz", "t", "x", "z", "h"], neighbours=seed % 2)
    assert mbqc_lattice.verify(mbqc_lattice.compile(circuit, protocol="paper", optimize=False), circuit).ok
