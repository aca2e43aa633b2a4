import warnings
from collections import Counter
from importlib.metadata import version
from itertools import product

import graphix
import networkx as nx
import numpy as np
import pytest
from graphix import Circuit, Clifford, Measurement, OpenGraph, Pattern
from graphix.branch_selector import FixedBranchSelector
from graphix.command import C, E, M, N, X, Z
from graphix.random_objects import rand_circuit
from graphix.states import BasicStates
from qiskit.quantum_info import SparsePauliOp, Statevector, random_hermitian

import mbqc_lattice
from mbqc_lattice import InputError
from tests.conftest import EXAMPLES
from tests.helpers.circuits import DIAGONAL_HEAVY, measured, random_circuit
from tests.helpers.oracles import assert_proved_by_cancellation, layer_density


def graphix_state(pattern, **options):
    """Graphix puts the first output in the most significant bit; we put it in the least."""
    state = pattern.simulate(rng=np.random.default_rng(1), optimized=False, **options).flatten()
    return state.reshape((2,) * len(pattern.output_nodes)).transpose().ravel()


def assert_agrees_with_graphix(pattern, **options):
    schedule = mbqc_lattice.compile(pattern, **options)
    assert_proved_by_cancellation(schedule)
    state = graphix_state(pattern)
    assert np.allclose(layer_density(schedule), np.outer(state, state.conj()), atol=1e-8)
    return schedule


@pytest.mark.parametrize("form", ["plain", "standard", "shifted", "least space"])
@pytest.mark.parametrize("seed", range(6))
def test_transpiled_circuits_take_one_row_a_qubit(seed, form):
    qubits = 2 + seed % 2
    pattern = rand_circuit(qubits, 2, np.random.default_rng(seed)).transpile().pattern
    simulated = pattern.copy()
    simulated.minimize_space()
    if form != "plain":
        pattern.standardize()
    if form == "shifted":
        pattern.shift_signals()
    if form == "least space":
        pattern.minimize_space()
    schedule = mbqc_lattice.compile(pattern)
    assert_proved_by_cancellation(schedule)
    state = graphix_state(simulated)
    assert np.allclose(layer_density(schedule), np.outer(state, state.conj()), atol=1e-8)
    assert schedule.stats["rows"] == qubits


def test_inputs_start_in_plus_and_output_order_is_kept():
    circuit = Circuit(2)
    circuit.h(0)
    circuit.h(1)
    circuit.x(1)
    assert mbqc_lattice.run(mbqc_lattice.compile(circuit.transpile().pattern), 10) == {"10": 10}


def test_a_patterns_own_corrections_are_honoured():
    commands = [N(1), E((0, 1)), M(0, Measurement.XY(0.2))]
    assert_agrees_with_graphix(Pattern([0], [*commands, X(1, {0})]))
    uncorrected = Pattern([0], commands)
    mixture = 0
    for outcome in (0, 1):
        state = graphix_state(uncorrected, branch_selector=FixedBranchSelector({0: outcome}))
        mixture += np.outer(state, state.conj()) / 2
    assert np.allclose(layer_density(mbqc_lattice.compile(uncorrected)), mixture)


def random_measurement(random, planes, paulis):
    if random.random() < paulis:
        pauli = (Measurement.X, Measurement.Y, Measurement.Z)[random.integers(3)]
        return -pauli if random.random() < 0.5 else pauli
    return getattr(Measurement, random.choice(planes))(float(random.uniform(0, 2)))


def flow_class(graph):
    if graph.to_bloch().to_causalflow_or_none():
        return "causal"
    if graph.to_bloch().to_gflow_or_none():
        return "gflow"
    return "pauli" if graph.to_pauliflow_or_none() else None


def random_open_graph(seed, wanted):
    """Inputs may be outputs too, and there may be fewer of them."""
    random = np.random.default_rng(seed)
    planes = ["XY"] if wanted == "causal" else ["XY", "XY", "XZ", "YZ"]
    while True:
        size, count = int(random.integers(4, 9)), int(random.integers(1, 4))
        graph = nx.gnp_random_graph(size, 0.45, int(random.integers(2**31)))
        outputs = random.choice(size, count, replace=False).tolist()
        inputs = random.choice(size, random.integers(count + 1), replace=False).tolist()
        paulis = 0.6 if wanted == "pauli" else 0.15
        measurements = {node: random_measurement(random, planes, paulis) for node in graph if node not in outputs}
        candidate = OpenGraph(graph, inputs, outputs, measurements)
        if flow_class(candidate) == wanted:
            return candidate


@pytest.mark.parametrize("wanted", ["causal", "gflow", "pauli"])
@pytest.mark.parametrize("seed", range(25))
def test_patterns_with_flow_take_one_row_an_output(seed, wanted):
    graph = random_open_graph(seed, wanted)
    pattern = graph.to_pattern()
    assert assert_agrees_with_graphix(pattern).stats["rows"] == len(graph.output_nodes)
    assert np.allclose(layer_density(mbqc_lattice.compile(graph)), layer_density(mbqc_lattice.compile(pattern)))


def graphix_density(pattern, **options):
    """The average over all branches. Graphix gives each branch's state, and each outcome's chance."""
    nodes, total = [command.node for command in pattern if command.kind.name == "M"], 0

    class Impossible(Exception):
        pass

    class Weighing(FixedBranchSelector):
        def measure(self, qubit, f_expectation0, rng=None, **options):
            chance = abs(self.results[qubit] - f_expectation0())
            if chance < 1e-12:
                raise Impossible
            weights.append(chance)
            return self.results[qubit]

    for outcomes in product((0, 1), repeat=len(nodes)):
        weights = []
        try:
            state = graphix_state(pattern, branch_selector=Weighing(dict(zip(nodes, outcomes, strict=True))), **options)
        except Impossible:
            continue
        total += np.prod(weights) * np.outer(state, state.conj())
    return total


def random_pattern(seed):
    """Any runnable sequence of commands, with arbitrary corrections."""
    random = np.random.default_rng(seed)
    live, done = list(range(random.integers(1, 4))), []
    pattern = Pattern(list(live))

    def domain():
        return {node for node in done if random.random() < 0.4}

    for _ in range(22):
        choice, node = random.integers(8), live[random.integers(len(live))]
        if choice < 2 and len(live) < 4:
            live.append(len(live) + len(done))
            pattern.add(
                N(
                    live[-1],
                    (BasicStates.PLUS, BasicStates.PLUS, BasicStates.ONE, BasicStates.MINUS_I)[random.integers(4)],
                )
            )
        elif choice < 5 and len(live) > 1:
            pattern.add(E(tuple(random.choice(live, 2, replace=False).tolist())))
        elif choice < 6 and len(live) > 1 and len(done) < 4:
            pattern.add(M(node, random_measurement(random, ["XY", "XZ", "YZ"], 0.3), domain(), domain()))
            live.remove(node)
            done.append(node)
        elif choice == 6:
            pattern.add(C(node, list(Clifford)[random.integers(24)]))
        else:
            pattern.add((X, Z)[random.integers(2)](node, domain()))
    return pattern


@pytest.mark.parametrize("seed", range(40))
def test_any_runnable_pattern(seed):
    pattern = random_pattern(seed)
    schedule = mbqc_lattice.compile(pattern, protocol="paper" if seed % 5 == 0 else "wheel")
    assert_proved_by_cancellation(schedule)
    assert np.allclose(layer_density(schedule), graphix_density(pattern), atol=1e-8)


@pytest.mark.parametrize("seed", range(20))
def test_one_wrong_correction_makes_another_program(seed):
    commands = list(original := random_open_graph(seed, ("causal", "gflow")[seed % 2]).to_pattern())
    nodes = [command.node for command in commands if command.kind.name == "M"]
    commands.append((X, Z)[seed % 3 == 0](original.output_nodes[0], {nodes[seed % len(nodes)]}))
    pattern = Pattern(original.input_nodes, commands)
    assert np.allclose(layer_density(mbqc_lattice.compile(pattern)), graphix_density(pattern), atol=1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_patterns_after_pauli_measurements_are_removed(seed):
    pattern = rand_circuit(2, 2, np.random.default_rng(seed)).transpile().pattern
    pattern.infer_pauli_measurements()
    pattern.remove_pauli_measurements()
    pattern.minimize_space()
    assert assert_agrees_with_graphix(pattern).stats["rows"] == 2


def test_one_edge_between_two_inputs():
    assert assert_agrees_with_graphix(Pattern([0, 1], [E((0, 1))])).stats["sweeps"] == 1


def test_a_lone_z_gate_after_pauli_measurements_are_inferred():
    circuit = Circuit(1)
    circuit.z(0)
    pattern = circuit.transpile().pattern.infer_pauli_measurements()
    assert np.allclose(layer_density(assert_agrees_with_graphix(pattern)), [[0.5, -0.5], [-0.5, 0.5]])


def test_two_j_gates_in_a_row():
    circuit = Circuit(1)
    circuit.j(0, 0.25)
    circuit.j(0, 0.25)
    density = layer_density(assert_agrees_with_graphix(circuit.transpile().pattern))
    assert np.allclose(layer_density(mbqc_lattice.compile(EXAMPLES / "rotation.mbqc")), density)


def test_with_no_outputs_the_outcomes_are_the_bits():
    pattern = Pattern([0, 1], [E((0, 1)), M(0, Measurement.X), M(1, -Measurement.Z)])
    assert set(mbqc_lattice.run(mbqc_lattice.compile(pattern), 100, seed=1)) == {"01", "10"}


def test_a_graphix_circuit_starts_in_zero():
    circuit = rand_circuit(3, 2, np.random.default_rng(1), use_rzz=True, use_ccx=True)
    for name in ("j", "p", "rx"):
        getattr(circuit, name)(0, 0.3)
    for name in ("cj", "cp", "crx", "cry", "crz"):
        getattr(circuit, name)(0, 2, 0.7)
    circuit.cswap(1, 0, 2)
    circuit.cy(2, 1)
    circuit.u(1, 0.1, 0.2, 0.3)
    circuit.cu(1, 0, 0.4, 0.5, 0.6, 0.7)
    state = circuit.simulate(input_state=BasicStates.ZERO).state.flatten().reshape(2, 2, 2).transpose().ravel()
    assert np.allclose(layer_density(mbqc_lattice.compile(circuit)), np.outer(state, state.conj()), atol=1e-8)


def test_unusable_graphix_objects_are_refused():
    flowless = OpenGraph(nx.path_graph(3), [0, 2], [1], dict.fromkeys((0, 2), Measurement.XY(0.1)))
    early = Pattern([0, 1], [X(0, {1}), M(1)])
    for source, cause in ((flowless, "no flow"), (early, "not measured yet")):
        with pytest.raises(InputError, match=cause):
            mbqc_lattice.compile(source)


@pytest.mark.parametrize("wanted", ["causal", "gflow", "pauli"])
@pytest.mark.parametrize("seed", range(4))
def test_the_qasm_that_graphix_writes(seed, wanted, tmp_path):
    written = random_open_graph(seed, wanted).to_pattern()
    pattern = Pattern(written.input_nodes, [*written, C(written.output_nodes[0], list(Clifford)[7 + seed])])
    pattern.to_qasm3(tmp_path / "p.qasm")
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        schedule = mbqc_lattice.compile(tmp_path / "p.qasm")
    assert any("order" in str(warning.message) for warning in said) == (len(pattern.output_nodes) > 1)
    assert np.allclose(layer_density(schedule), graphix_density(pattern), atol=1e-8)
    assert schedule.stats["rows"] == len(pattern.output_nodes)
    # With anything added it is an ordinary circuit, whose bits include the pattern's outcomes.
    edited = tmp_path / "edited.qasm"
    edited.write_text(f"{(tmp_path / 'p.qasm').read_text()}bit result = measure q{pattern.output_nodes[0]};")
    counts = mbqc_lattice.run(mbqc_lattice.compile(edited), 4000, seed=1)
    chance = graphix_density(pattern).diagonal().real[1::2].sum()
    assert sum(count for bits, count in counts.items() if bits[0] == "1") / 4000 == pytest.approx(chance, abs=0.04)


def test_graphqombs_ptn(tmp_path):
    from graphqomb import circuit as theirs
    from graphqomb import ptn_format, qompiler, simulator

    circuit = theirs.MBQCCircuit(2)
    circuit.j(0, 0.3)
    circuit.cz(0, 1)
    circuit.j(1, np.pi / 4)
    circuit.j(1, 0)
    circuit.phase_gadget([0, 1], 0.4)
    circuit.j(0, np.pi / 2)
    ptn_format.dump(qompiler.qompile(*theirs.circuit2graph(circuit)[:2]), tmp_path / "p.ptn")
    run = simulator.CircuitSimulator(circuit, simulator.SimulatorBackend.StateVector)
    run.simulate()
    state = run.state.state().reshape(2, 2).transpose().ravel()
    assert np.allclose(layer_density(mbqc_lattice.compile(tmp_path / "p.ptn")), np.outer(state, state.conj()))


@pytest.mark.skipif(version("graphqomb").startswith("0.3"), reason="the last for our lowest scipy measures no output")
def test_graphqombs_measured_outputs(tmp_path):
    from graphqomb import circuit as theirs
    from graphqomb import common, ptn_format, qompiler, simulator

    circuit = theirs.MBQCCircuit(2)
    circuit.j(0, 1.1)
    circuit.j(1, 0.5)
    circuit.cz(0, 1)
    circuit.j(1, 0.9)
    graph, flow = theirs.circuit2graph(circuit)[:2]
    for node, index in graph.output_node_indices.items():
        graph.assign_meas_basis(node, common.PlannerMeasBasis(common.Plane.XZ, 0.4 + index))
    generator, theirs_counted = np.random.default_rng(1), Counter()
    for _ in range(600):
        pattern = qompiler.qompile(graph, flow)  # a run changes its frame
        run = simulator.PatternSimulator(pattern, simulator.SimulatorBackend.StateVector, calc_prob=True)
        run.simulate(generator)
        theirs_counted[f"{run.output_results[1]:d}{run.output_results[0]:d}"] += 1
    ptn_format.dump(pattern, tmp_path / "p.ptn")
    counts = mbqc_lattice.run(mbqc_lattice.compile(tmp_path / "p.ptn"), 6000, seed=1)
    for bits in ("00", "01", "10", "11"):
        assert counts.get(bits, 0) / 6000 == pytest.approx(theirs_counted[bits] / 600, abs=0.06)


@pytest.mark.filterwarnings("ignore:.*order of the outputs")
@pytest.mark.parametrize("left_to_right", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_pattern_as_graphix_prints_it(seed, left_to_right, write):
    circuit, generator = Circuit(1), np.random.default_rng(seed)
    for gate in (circuit.rx, circuit.rz, circuit.ry):
        gate(0, generator.integers(1, 12) / 6)
    pattern = circuit.transpile().pattern
    if seed % 2:
        pattern.standardize()
    path = write("printed.txt", pattern.to_ascii(left_to_right=left_to_right, limit=None))
    assert np.allclose(layer_density(mbqc_lattice.compile(path)), graphix_density(pattern), atol=1e-8)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("inputs 0\nQ 0", ':2: "Q" is not a command'),
        ("inputs 0\nE 0 1", ":2: E 0 1: node 1 is not prepared"),
        ("inputs 0 1\nM 0 XY", ":2: expected: M node"),
        ("inputs 0 1\nM 0 XY __import__('os')", ":2: .* is not an angle"),
        ("inputs 0 1\nM 0 XY 1/0", ":2: .*not a finite number"),
        ("inputs 0 1\nM 0 X s=1", ":2: .*not measured yet"),
        ("inputs 0 1\nM 0 X\nC 0 H", ":3: .*measured already"),
        ("inputs 0\nC 0 T", ':2: "T" is not a Clifford gate'),
        ("inputs 0 1\n\noutputs 0", ":3: node 1 is neither measured nor an output"),
    ],
)
def test_malformed_pattern_files(write, text, message):
    with pytest.raises(InputError, match=r"p\.mbqc" + message):
        mbqc_lattice.compile(write("p.mbqc", text))


@pytest.mark.parametrize("seed", range(6))
def test_the_way_back(seed, scheme, tmp_path):
    circuit = random_circuit(seed, 3, 10, [*DIAGONAL_HEAVY, "u"])
    schedule, expected = (
        mbqc_lattice.compile(measured(circuit) if seed % 2 else circuit, **scheme),
        Statevector(circuit),
    )
    state = graphix_state(mbqc_lattice.to_pattern(schedule))
    mbqc_lattice.export(schedule, tmp_path / "back.mbqc")
    density = layer_density(mbqc_lattice.compile(tmp_path / "back.mbqc"))
    assert np.allclose(density, np.outer(state, state.conj()), atol=1e-8)
    if seed % 2:
        # A phase just before a measurement is not part of the schedule.
        assert np.allclose(np.abs(state) ** 2, expected.probabilities())
    else:
        assert abs(np.vdot(state, expected.data)) == pytest.approx(1)


def test_the_way_back_keeps_feedback_and_refuses_other_conditions(write):
    state = graphix_state(mbqc_lattice.to_pattern(mbqc_lattice.compile(EXAMPLES / "teleport.qasm")))
    assert np.allclose(np.abs(state) ** 2, [0.75, 0.25])
    source = write("c.qasm", "qubit[2] q; h q; bit c = measure q[0]; if (c) t q[1];")
    with pytest.raises(InputError, match="only has Paulis"):
        mbqc_lattice.to_pattern(mbqc_lattice.compile(source))


def graphix_vector(qubits, seed):
    vector = np.random.default_rng(seed).normal(size=(2**qubits, 2)) @ (1, 1j)
    return graphix.Statevector(vector / np.linalg.norm(vector))


@pytest.mark.parametrize("wanted", ["causal", "gflow", "pauli"])
@pytest.mark.parametrize("seed", range(25))
def test_open_inputs_agree_with_graphix(seed, wanted):
    pattern = random_open_graph(seed, wanted).to_pattern()
    if not pattern.input_nodes:
        pattern = Pattern([99]).compose(pattern, {})[0]
    schedule, given = mbqc_lattice.compile(pattern, inputs="open"), graphix_vector(len(pattern.input_nodes), seed)
    assert_proved_by_cancellation(schedule, pattern)
    ours = mbqc_lattice.state(schedule, given).data
    assert abs(np.vdot(ours, graphix_state(pattern, input_state=given))) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_any_runnable_pattern_takes_open_inputs(seed):
    pattern = random_pattern(seed)
    schedule, given = mbqc_lattice.compile(pattern, inputs="open"), graphix_vector(len(pattern.input_nodes), seed)
    qubits = len(pattern.output_nodes)
    observable = SparsePauliOp.from_operator(random_hermitian(2**qubits, seed=seed))
    wanted = np.trace(graphix_density(pattern, input_state=given) @ observable.to_matrix()).real
    assert mbqc_lattice.expectation(schedule, observable, given) == pytest.approx(wanted, abs=1e-8)
