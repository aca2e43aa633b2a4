"""Joo and Feder's graph states on the lattice, and checks of the output sites."""

import json

import networkx as nx
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import Pauli, Statevector

import mbqc_lattice
from mbqc_lattice import InputError, graphs
from tests.conftest import EXAMPLES
from tests.helpers.circuits import CLIFFORDS, random_circuit
from tests.helpers.oracles import exported, stim_state

BLOCKS = {"pentagon": 1, "cluster": 2, "horseshoe": 4}


def neighbours(vertex, blocks):
    """From the paper: a ring of five, and every vertex of the blocks on either side."""
    block, place = divmod(vertex, 5)
    ring = {5 * block + (place + step) % 5 for step in (1, -1)}
    return ring | {other for other in range(5 * blocks) if abs(other // 5 - block) == 1}


@pytest.mark.parametrize("name", BLOCKS)
@pytest.mark.parametrize(
    "options", [{}, {"protocol": "paper"}, {"protocol": "verified"}, {"code": "none"}, {"objective": "time"}], ids=str
)
def test_every_stabilizer_is_plus_one_under_complete_pulses(name, options, tmp_path):
    schedule = mbqc_lattice.compile(name, **options)
    sites = [site for block in schedule.stats["outputs"] for site in block]
    assert len(sites) == 5 * BLOCKS[name]
    for seed in range(3):
        expect = stim_state(exported(schedule, tmp_path), seed)
        for vertex in range(len(sites)):
            around = neighbours(vertex, BLOCKS[name])
            letters = "".join("X" if i == vertex else "Z" if i in around else "I" for i in range(len(sites)))
            assert expect((letters, sites)) == 1
    assert mbqc_lattice.verify(schedule).ok and mbqc_lattice.verify(schedule, name).checks[-1].status == "proved"
    assert options or schedule.stats["pulses"] == 2


def test_the_logical_path_is_not_the_horseshoe():
    for protocol, mean in (("wheel", 0), ("paper", -1)):
        schedule = mbqc_lattice.compile(nx.path_graph(4), protocol=protocol)
        report = mbqc_lattice.verify(schedule, "horseshoe")
        assert report.status == "failed" and f"has the mean {mean} " in report.checks[-1].claim
        assert mbqc_lattice.verify(schedule, nx.path_graph(4)).ok
    assert "10 output sites" in str(mbqc_lattice.verify(mbqc_lattice.compile("cluster"), "pentagon"))


def test_against_a_graph_or_stabilizers_in_any_form(cli, write, tmp_path):
    cli("compile", "cluster", "-o", "s.json")
    graph = graphs.named_graph("cluster")
    graphs.write_graph(graph, tmp_path / "cluster.edgelist")
    generators = graphs.stabilizers(graph)
    sparse = "\n".join(" ".join(f"{'IXYZ'[g[i]]}{i + 1}" for i in g.pauli_indices()) for g in generators)
    printed = (cli("graph", "stabilizers", "cluster", *flag).out for flag in ((), ("--json",)))
    files = [write(f"{i}.txt", text) for i, text in enumerate((*printed, sparse, "# One of them\r\nXZIIZZZZZZ\r\n"))]
    for against in ("cluster", "cluster.edgelist", *files):
        found = json.loads(cli("verify", "s.json", "--against", against, "--json").out)
        assert (found["status"], found["checks"][-1]["name"]) == ("verified", "state")
    for against in (graph, generators, list(map(str, generators))):
        assert mbqc_lattice.verify("s.json", against).ok
    graph.remove_edge(1, 6)
    for against in (graph, [-generators[3]], ["XIIIIIIIII"]):
        assert mbqc_lattice.verify("s.json", against).status == "failed"


@pytest.mark.parametrize("seed", range(12))
def test_means_agree_with_qiskit(seed):
    circuit = random_circuit(seed, 3, 12, CLIFFORDS)
    if seed % 2:
        circuit.rz(0.3, 0)
    schedule, state = mbqc_lattice.compile(circuit, "none"), Statevector(circuit)
    for operator in stim.PauliString.iter_all(3, min_weight=1):
        mean = state.expectation_value(Pauli(str(operator)[:0:-1].replace("_", "I"))).real
        if abs(mean) > 0.5 or operator.weight == 1:
            assert mbqc_lattice.verify(schedule, [operator]).ok == (mean > 1 - 1e-9)
            assert mbqc_lattice.verify(schedule, [-operator]).ok == (mean < -1 + 1e-9)


def test_a_stabilizer_must_hold_for_every_outcome():
    circuit = QuantumCircuit(2, 1)
    circuit.h(0)
    circuit.cx(0, 1)
    circuit.measure(0, 0)
    assert mbqc_lattice.verify(mbqc_lattice.compile(circuit, "none"), ["Z"]).status == "failed"
    with circuit.if_test((0, 1)):
        circuit.x(1)
    assert mbqc_lattice.verify(mbqc_lattice.compile(circuit, "none"), ["Z"]).ok


def test_patches_have_output_sites_too():
    schedule = mbqc_lattice.compile(stim.Circuit("H 0"), protocol="surface")
    assert mbqc_lattice.verify(schedule, [schedule.stats["logical_x"]]).ok
    assert not mbqc_lattice.verify(schedule, [schedule.stats["logical_z"]]).ok


def test_a_file_wins_over_a_name(cli, write):
    write("cluster", (EXAMPLES / "ghz.qasm").read_text())
    assert "3 qubits" in cli("compile", "cluster", "-o", "s.json").out


def test_what_cannot_be_a_state_of_the_sites():
    for name, options in (("cluster", {"code": "steane"}), ("pentagon", {"protocol": "surface"}), ("k55", {})):
        with pytest.raises(InputError, match="not made of blocks"):
            mbqc_lattice.compile(name, **options)
    schedule = mbqc_lattice.compile("pentagon")
    for against, cause in (([], "no stabilizers"), (["XIIII", "ZIIII"], "anticommute"), ([1], "two halves")):
        with pytest.raises(InputError, match=cause):
            mbqc_lattice.verify(schedule, against)
