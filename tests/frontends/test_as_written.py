"""Patterns that keep their nodes."""

import math

import networkx as nx
import numpy as np
import pytest
from graphix import Measurement, OpenGraph, Pattern
from graphix.clifford import Clifford
from graphix.command import C, E, M, N, X
from graphix.parameter import Placeholder
from qiskit.quantum_info import SparsePauliOp, random_hermitian

import mbqc_lattice
from mbqc_lattice import InputError
from tests.conftest import EXAMPLES
from tests.frontends.test_patterns import (
    graphix_density,
    graphix_state,
    graphix_vector,
    random_open_graph,
    random_pattern,
)
from tests.helpers.oracles import assert_drawn_from, assert_proved_by_cancellation


def written(pattern, code="none", **options):
    return mbqc_lattice.compile(pattern, code=code, as_written=True, **options)


def assert_is_the_map(schedule, pattern, seed=0):
    assert_proved_by_cancellation(schedule)
    assert mbqc_lattice.verify(schedule, pattern).ok
    given = {"input_state": graphix_vector(len(pattern.input_nodes), seed)} if "inputs" in schedule.stats else {}
    (pattern := pattern.copy()).minimize_space()  # so that graphix holds few qubits at once
    overlap = np.vdot(mbqc_lattice.state(schedule, **given).data, graphix_state(pattern, **given))
    assert abs(overlap) == pytest.approx(1, abs=1e-9)


def cluster(lines=5, columns=6):
    graph, random = nx.convert_node_labels_to_integers(nx.grid_2d_graph(columns, lines)), np.random.default_rng(0)
    inputs, outputs = list(range(lines)), list(range(lines * (columns - 1), lines * columns))
    angles = {node: Measurement.XY(float(random.uniform(-1, 1))) for node in graph if node not in outputs}
    return OpenGraph(graph, inputs, outputs, angles).to_pattern()


@pytest.mark.parametrize("wanted", ["causal", "gflow", "pauli"])
@pytest.mark.parametrize("seed", range(12))
def test_patterns_with_flow_agree_with_graphix(seed, wanted):
    pattern = random_open_graph(seed, wanted).to_pattern()
    schedule = written(pattern, inputs="open" if pattern.input_nodes else None)
    assert_is_the_map(schedule, pattern, seed)
    assert {len(place["sites"]) for place in schedule.stats["nodes"].values()} == {1}
    assert len(schedule.stats["nodes"]) == pattern.n_node and schedule.stats["pulses"] <= 2


@pytest.mark.parametrize("seed", range(30))
def test_a_patterns_own_corrections_are_kept(seed):
    pattern = random_pattern(seed)
    try:
        schedule = written(pattern, inputs="open")
    except InputError as refusal:
        assert "gets a gate between its edges" in refusal.cause and any(isinstance(one, C) for one in pattern)
        return
    given = graphix_vector(len(pattern.input_nodes), seed)
    observable = SparsePauliOp.from_operator(random_hermitian(2 ** len(pattern.output_nodes), seed=seed))
    wanted = np.trace(graphix_density(pattern, input_state=given) @ observable.to_matrix()).real
    assert mbqc_lattice.verify(schedule, pattern).ok
    assert mbqc_lattice.expectation(schedule, observable, given) == pytest.approx(wanted, abs=1e-8)


@pytest.mark.parametrize("inputs", ["zero", "open"])
def test_a_cluster_takes_its_own_sites_and_angles(inputs, tmp_path):
    pattern = cluster()
    written(pattern, inputs=inputs).save(tmp_path / "cluster.json")
    schedule = mbqc_lattice.load(tmp_path / "cluster.json")
    assert [schedule.stats[key] for key in ("sites", "pulses", "measurements")] == [30, 2, 25]
    assert_is_the_map(schedule, pattern)
    done = {
        (layer.sweep, one.site): one
        for layer in schedule.layers()
        if layer.kind == "measure"
        for one in layer.operations
    }
    for command in (command for command in pattern if isinstance(command, M)):
        place = schedule.stats["nodes"][str(command.node)]
        operation = done[place["sweep"], tuple(place["sites"][0])]
        assert operation.action == "MXY" and math.remainder(
            operation.angle - command.measurement.angle, 2
        ) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("inputs", ["zero", "open"])
@pytest.mark.parametrize("size", [(2, 5), (5, 2), (3, 7)])
def test_a_cluster_fits_two_columns(size, inputs):
    schedule = written(cluster(), inputs=inputs, device=dict(zip(("width", "height"), size, strict=True)))
    assert (schedule.stats["pulses"], schedule.stats["measurements"]) == (11, 25)
    assert_is_the_map(schedule, cluster())


def test_any_other_graph_is_built_as_it_is_needed():
    graph = nx.ladder_graph(12)
    graph.add_edge(3, 16)
    angles = {node: Measurement.XY(0.1 * node + 0.05) for node in graph if node not in (11, 23)}
    pattern = OpenGraph(graph, [0, 12], [11, 23], angles).to_pattern()
    schedule = written(pattern, inputs="open", device={"width": 3, "height": 7})
    assert schedule.stats["rows"] < 6
    assert_is_the_map(schedule, pattern)


def test_a_changed_angle_is_another_pattern():
    other = cluster(3, 4)
    next(command for command in other if isinstance(command, M)).measurement = Measurement.XY(0.77)
    assert mbqc_lattice.verify(written(cluster(3, 4), inputs="open"), other).status == "failed"


@pytest.mark.parametrize("seed", range(12))
def test_in_a_code_each_node_is_one_step_of_its_row(seed):
    pattern = random_open_graph(seed, "causal").to_pattern()
    schedule = written(pattern, "five-qubit", inputs="open" if pattern.input_nodes else None)
    assert_is_the_map(schedule, pattern, seed)
    places = {(place["sweep"], str(place["sites"])) for place in schedule.stats["nodes"].values()}
    assert len(places) == pattern.n_node and schedule.stats["rows"] == len(pattern.output_nodes)


def test_an_encoded_cluster_takes_a_sweep_for_each_column():
    schedule = written(cluster(), "steane")
    assert (schedule.stats["sweeps"], schedule.stats["pulses"]) == (6, 12)
    assert [schedule.stats["nodes"][str(node)]["sweep"] for node in range(0, 30, 5)] == [1, 2, 3, 4, 5, None]
    assert_is_the_map(schedule, cluster())


def test_a_code_needs_a_causal_flow():
    with pytest.raises(InputError, match=r"causal flow, but .*node"):
        written(random_open_graph(0, "gflow").to_pattern(), "five-qubit")
    with pytest.raises(InputError, match="corrections do not make every branch the same"):
        written(Pattern([0], [N(1), E((0, 1)), M(0, Measurement.XY(0.3))]), "five-qubit")


@pytest.mark.parametrize("code", ["none", "five-qubit"])
def test_angles_may_stay_unbound(code):
    def wire(angle):
        commands = [N(1), E((0, 1)), M(0, Measurement.XY(angle)), X(1, {0}), C(1, Clifford.S)]
        return Pattern([0], commands)

    unbound = written(wire(2 * Placeholder("a")), code, inputs="open")
    for value in (0.15, 0.25, 0, -3.3):
        assert_is_the_map(unbound.bind({"a": value}), wire(2 * value))


@pytest.mark.parametrize("rates", [None, "circuit=1e-9"])
def test_run_gives_the_nodes_outcomes(rates):
    """Node 0 is read at an angle, and node 1 then repeats its outcome, as does the output."""
    commands = [
        N(0),
        N(1),
        N(2),
        C(2, Clifford.H),
        M(0, Measurement.XY(1 / 3)),
        X(2, {0}),
        M(1, Measurement.X, t_domain={0}),
    ]
    counts = mbqc_lattice.run(written(Pattern([], commands)), 2000, 1, rates, nodes=True)
    assert_drawn_from(counts, {"00 0": 0.75, "11 1": 0.25})


def test_a_large_cluster_runs_with_its_outcomes():
    counts = mbqc_lattice.run(written(cluster()), 20, 1, nodes=True)
    assert len(counts) == 20 and {tuple(map(len, bits.split())) for bits in counts} == {(25, 5)}


def test_what_cannot_be_kept_as_written():
    with pytest.raises(InputError, match="this is a circuit"):
        written(EXAMPLES / "ghz.qasm")
    with pytest.raises(InputError, match="--as-written is for wheel"):
        written(cluster(2, 2), None, protocol="surface")
    with pytest.raises(InputError, match="no choice"):
        written(cluster(2, 2), objective="time")
    with pytest.raises(InputError, match="only kept"):
        mbqc_lattice.run(written(cluster(2, 2), "five-qubit"), 1, nodes=True)


def texts_in(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def test_a_pattern_is_drawn_with_its_flow_and_its_rounds():
    angles = {0: Measurement.XY(0.25), 1: Measurement.XY(-0.75), 2: Measurement.X}
    graph = OpenGraph(nx.path_graph(4), [0], [3], angles)
    for subject in (graph, graph.to_pattern()):
        figure = mbqc_lattice.draw(subject)
        assert {"XY π/4", "XY −3π/4", "X", "round 1", "round 2", "outputs"} <= set(texts_in(figure))
        assert sum(artist.get_gid() == "flow" for artist in figure.axes[0].collections) == 3
    assert "outputs" in texts_in(mbqc_lattice.draw(EXAMPLES / "rotation.mbqc"))


def test_a_schedule_is_drawn_with_its_nodes_names_and_angles():
    angles = {7: Measurement.XY(0.25), 8: Measurement.XY(-0.75)}
    texts = texts_in(mbqc_lattice.draw(written(OpenGraph(nx.path_graph([7, 8, 9]), [7], [9], angles))))
    assert {"7", "8", "9"} <= set(texts) and "7 in XY at π/4, 8 in XY at −3π/4" in " ".join(texts).replace("\n", " ")


def test_the_stored_sample_keeps_its_nodes(tmp_path):
    sample = EXAMPLES.parent / "tests" / "formats" / "as-written-schedule-v6.json"
    assert mbqc_lattice.verify(sample, EXAMPLES / "rotation.mbqc").ok
    assert [place["sweep"] is None for place in mbqc_lattice.load(sample).stats["nodes"].values()].count(True) == 1
    (tmp_path / "wrong.json").write_text(sample.read_text().replace('"nodes": [["0",0,', '"nodes": [["0",77,'))
    with pytest.raises(InputError, match="each node needs"):
        mbqc_lattice.load(tmp_path / "wrong.json")
