"""Other libraries' objects are taken as what they are. The right values come from those libraries."""

import networkx as nx
import numpy as np
import pytest
import rustworkx as rx
import stim
from graphix import Circuit
from graphix.graphsim import GraphState
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, PauliList, SparsePauliOp, StabilizerState

import mbqc_lattice
from mbqc_lattice import InputError, InputWarning, codes, graphs


def size_of(code):
    found = codes.analyze(code)
    return [found[key] for key in "nkd"]


def test_a_graphix_graph_state_keeps_its_decorations():
    state = GraphState(nodes=[0, 1, 2], edges=[(0, 1), (1, 2)])
    state.measure_x(1, choice=0)
    assert np.abs(state.to_statevector().flatten()) ** 2 == pytest.approx([0.5, 0, 0, 0.5])
    assert set(mbqc_lattice.run(mbqc_lattice.compile(state), shots=200, seed=1)) == {"00", "11"}


@pytest.mark.parametrize("seed", range(12))
def test_a_decorated_graph_state_has_the_stabilizers_of_its_vector(seed):
    generator = np.random.default_rng(seed)
    state = GraphState(nodes=range(4), edges=nx.gnp_random_graph(4, 0.6, seed).edges)
    for _ in range(6):
        getattr(state, generator.choice(["h", "s", "z"]))(int(generator.integers(4)))
    oracle = stim.TableauSimulator()
    oracle.set_state_from_state_vector(state.to_statevector().flatten(), endian="big")
    assert [oracle.peek_observable_expectation(pauli) for pauli in graphs.stabilizers(state)] == [1] * 4
    assert mbqc_lattice.verify(mbqc_lattice.compile(state), oracle.canonical_stabilizers()).ok


@pytest.mark.parametrize("paulis", [PauliList(["IZZ", "-XII"]), SparsePauliOp(["IZZ", "XII"], [1, -1])])
def test_qiskit_paulis_keep_their_qubits_and_signs(paulis):
    assert codes.analyze(paulis)["stabilizers"] == ["ZZI", "-IIX"]


def test_a_tableau_is_a_state_a_code_and_a_graph():
    bell = QuantumCircuit(2)
    bell.h(0)
    bell.cx(0, 1)
    for tableau in (stim.Circuit("H 0\nCX 0 1").to_tableau(), Clifford(bell), StabilizerState(bell)):
        assert graphs.from_stabilizers(tableau).graph.number_of_edges() == 1
        assert size_of(tableau) == [2, 0, 2]
        assert mbqc_lattice.verify(mbqc_lattice.compile(bell), tableau).ok


def test_a_rustworkx_graph():
    assert graphs.local_complement(rx.generators.path_graph(3), 1).graph.number_of_edges() == 3
    assert mbqc_lattice.verify(mbqc_lattice.compile(rx.generators.cycle_graph(5)), "pentagon").ok


def test_graph_functions_warn_about_weights():
    with pytest.warns(InputWarning, match="weight"):
        graphs.stabilizers(nx.Graph([(0, 1, {"weight": 0}), (1, 2, {"weight": 0.5})]))


def test_check_matrices():
    with pytest.warns(InputWarning, match="Hx and then Hz"):
        assert size_of((np.ones((1, 4), int), np.ones((1, 4), int))) == [4, 2, 2]
    with pytest.warns(InputWarning, match=r"\(X\|Z\)"):
        assert size_of(np.kron(np.eye(2, dtype=int), np.ones((1, 20), int))) == [20, 18, 2]


def test_what_graphix_makes_of_a_circuit():
    circuit = Circuit(1)
    circuit.h(0)
    circuit.x(0)
    assert abs(circuit.simulate().state.flatten()[1]) > 0.999
    pattern = circuit.transpile().pattern
    graph = pattern.to_opengraph()
    forms = (pattern.to_standardizedpattern(), pattern.to_xzcorrections(), graph.to_causalflow(), graph.to_gflow())
    for source in (circuit.transpile(), *forms):
        assert mbqc_lattice.run(mbqc_lattice.compile(source), shots=20, seed=1) == {"1": 20}


class PrintsLikeACode:
    def __str__(self):
        return "ZZI"


@pytest.mark.parametrize("source", [PrintsLikeACode(), [PrintsLikeACode()], 3.5])
@pytest.mark.parametrize(
    "function", [mbqc_lattice.compile, codes.analyze, graphs.stabilizers, graphs.from_stabilizers, graphs.orbit]
)
def test_an_unknown_type_is_refused(function, source):
    with pytest.raises(InputError):
        function(source)
