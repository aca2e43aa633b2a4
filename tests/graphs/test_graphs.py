import json
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import stim

import mbqc_lattice
from mbqc_lattice import InputError, graphs
from tests.helpers.oracles import exported, stim_state


def random_graph(seed, vertices=None, density=None):
    random = np.random.default_rng(seed)
    return nx.gnp_random_graph(vertices or int(random.integers(2, 10)), density or random.uniform(0.2, 0.8), seed)


def prepared(graph):
    """Stim's own graph state, with vertex v on qubit v."""
    simulator = stim.TableauSimulator()
    simulator.h(*graph)
    simulator.cz(*(vertex for edge in graph.edges for vertex in edge))
    return simulator


def assert_takes(simulator, form):
    for vertex, gate in form.gates.items():
        simulator.do(stim.Circuit(f"{gate} {vertex}"))
    simulator.cz(*(vertex for edge in form.graph.edges for vertex in edge))
    assert [simulator.peek_x(vertex) for vertex in form.graph] == [1] * len(form.graph)


def scrambled(graph, seed, moves):
    for vertex in np.random.default_rng(seed).integers(len(graph), size=moves).tolist():
        graph = graphs.local_complement(graph, vertex).graph
    return graph


@pytest.mark.parametrize("seed", range(20))
def test_complementations_come_with_their_gates(seed):
    graph = random_graph(seed)
    for vertex in graph:
        assert_takes(prepared(graph), graphs.local_complement(graph, vertex))
    for edge in graph.edges:
        assert_takes(prepared(graph), graphs.edge_complement(graph, *edge))


@pytest.mark.parametrize("basis", "XYZ")
@pytest.mark.parametrize("seed", range(10))
def test_pauli_measurement_rules(seed, basis):
    graph = random_graph(seed)
    for vertex in graph:
        for outcome in (0, 1):
            if basis == "X" and outcome and not graph[vertex]:
                with pytest.raises(InputError, match="always gives 0"):
                    graphs.measure(graph, vertex, basis, outcome)
                continue
            simulator = prepared(graph)
            getattr(simulator, f"postselect_{basis.lower()}")(vertex, desired_value=bool(outcome))
            form = graphs.measure(graph, vertex, basis, outcome)
            assert set(form.graph) == set(graph) - {vertex}
            assert_takes(simulator, form)


@pytest.mark.parametrize("seed", range(10))
def test_any_stabilizer_state_has_a_graph(seed):
    from qiskit.quantum_info import random_clifford

    texts = [label[0] + label[:0:-1] for label in random_clifford(1 + seed, seed).to_labels(mode="S")]
    simulator = stim.TableauSimulator()
    simulator.set_state_from_stabilizers([stim.PauliString(text) for text in texts])
    assert_takes(simulator, graphs.from_stabilizers(texts))


@pytest.mark.parametrize(
    ("texts", "cause"), [(["XX", "ZI"], "anticommute"), (["XX"], "too few"), (["Q"], "not a Pauli")]
)
def test_bad_stabilizers(texts, cause):
    with pytest.raises(InputError, match=cause):
        graphs.from_stabilizers(texts)


def test_equivalent_agrees_with_orbits_on_every_graph_of_five_vertices():
    pairs = list(combinations(range(5), 2))
    everything = [nx.Graph({v: [] for v in range(5)}) for _ in range(2 ** len(pairs))]
    for number, graph in enumerate(everything):
        graph.add_edges_from(pair for bit, pair in enumerate(pairs) if number >> bit & 1)
    for start in (nx.cycle_graph(5), nx.star_graph(4), nx.path_graph(5), everything[0b1000000011]):
        reachable = {frozenset(map(frozenset, graph.edges)) for graph in graphs.orbit(start)}
        for graph in everything:
            form = graphs.equivalent(start, graph)
            assert (form is not None) == (frozenset(map(frozenset, graph.edges)) in reachable)
            if form:
                assert_takes(prepared(start), form)


@pytest.mark.parametrize(
    "graph", [random_graph(1, 100, 0.5), random_graph(2, 100, 0.02), nx.star_graph(99), nx.path_graph(100)]
)
def test_equivalent_answers_for_100_vertices(graph):
    other = scrambled(graph, 1, 60)
    assert_takes(prepared(graph), graphs.equivalent(graph, other))
    # The entanglement across a cut cannot change, and here it differs.
    ladder = nx.Graph([(v, v + 50) for v in range(50)] + [(v, v + 1) for v in range(49)])
    assert graphs.equivalent(nx.path_graph(100), ladder) is None
    assert graphs.equivalent(other, nx.cycle_graph(100)) is None


def test_reduce_takes_k55_to_nine_edges():
    graph = graphs.named_graph("k55")
    form = graphs.reduce(graph)
    assert (graph.size(), form.graph.size()) == (25, 9)
    assert_takes(prepared(graph), form)


@pytest.mark.parametrize("seed", range(8))
def test_reduce_finds_the_least_of_a_small_orbit(seed):
    graph = random_graph(seed, 7, 0.7)
    form = graphs.reduce(graph)
    assert_takes(prepared(graph), form)
    assert form.graph.size() == graphs.orbit(graph, up_to_isomorphism=True)[0].size()


@pytest.mark.parametrize(("by_edges", "counts"), [(False, [1, 1, 2, 4, 11, 26]), (True, [1, 2, 4, 10, 35, 134])])
def test_class_counts(by_edges, counts):
    assert [graphs.count_classes(vertices, by_edges) for vertices in range(2, 8)] == counts


def test_stabilizers_of_the_named_graphs():
    assert str(graphs.stabilizers(graphs.named_graph("pentagon"))[0]) == "+XZ__Z"
    degrees = {
        name: sorted({d for _, d in graphs.named_graph(name).degree}) for name in ("wheel", "cluster", "horseshoe")
    }
    assert degrees == {"wheel": [3, 5], "cluster": [7], "horseshoe": [7, 12]}


def assert_prepares(graph, folder, **options):
    schedule = mbqc_lattice.compile(graph, **options)
    assert mbqc_lattice.verify(schedule, graph).ok
    stats, expect = schedule.stats, stim_state(exported(schedule, folder), seed=2)
    blocks = dict(zip(sorted(graph), stats["outputs"], strict=True))
    for vertex in graph:
        zs = [(stats["logical_z"], blocks[other]) for other in graph[vertex]]
        assert expect((stats["logical_x"], blocks[vertex]), *zs) == 1
    return stats


@pytest.mark.parametrize("optimize", [True, False])
@pytest.mark.parametrize(
    "graph",
    [
        *map(random_graph, range(6)),
        nx.petersen_graph(),
        nx.star_graph(12),
        *map(graphs.named_graph, ("k55", "cluster")),
    ],
)
def test_any_graph_takes_two_pulses(graph, optimize, tmp_path):
    stats = assert_prepares(graph, tmp_path, code="none", optimize=optimize)
    assert stats["pulses"] <= 2 and {len(block) for block in stats["outputs"]} == {1}


@pytest.mark.parametrize("protocol", ["wheel", "paper"])
def test_encoded_graph_states(protocol, tmp_path):
    assert_prepares(nx.complete_graph(4), tmp_path, protocol=protocol)
    assert_prepares(nx.cycle_graph(4), tmp_path, protocol=protocol, optimize=False)


def test_the_paper_protocol_makes_the_twenty_vertex_horseshoe(tmp_path):
    schedule = mbqc_lattice.compile(nx.path_graph(4), protocol="paper")
    expect = stim_state(exported(schedule, tmp_path), 1)
    sites = [site for block in schedule.stats["outputs"] for site in block]
    # The logical state is built on |+_L>, which is the pentagon with a logical Z.
    assert {expect((k, sites)) for k in graphs.stabilizers(graphs.named_graph("horseshoe"))} == {-1}


def test_reduce_saves_area_when_compiling():
    graph = nx.complete_graph(8)
    sites = [mbqc_lattice.compile(graph, code="none", optimize=optimize).stats["sites"] for optimize in (True, False)]
    assert sites[0] < sites[1]


PATH = {(1, 2), (2, 10)}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.edgelist", "1 2\n2 10\n"),
        ("g.EDGELIST", "# a path\r\n1\t2 {}\r\n\r\n10  2 {'weight': 1.0}  % twice\r\n2 1\r\n"),
        ("g.csv", 'source,target\n"1","2"\n2;10;1\n'),
        ("g", "1.0 2\n2 10"),
        ("g.txt", "\n".join(nx.generate_graphml(nx.DiGraph(PATH)))),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_graph_files_as_people_save_them(write, name, text, encoding):
    graph = graphs.read_graph(write(name, text.encode(encoding)))
    assert {tuple(sorted(edge)) for edge in graph.edges} == PATH


@pytest.mark.parametrize("suffix", [".edgelist", ".g6", ".graphml"])
def test_graphs_come_back_from_their_files(suffix, tmp_path):
    graph = random_graph(4, 12, 0.15)
    assert list(nx.isolates(graph))
    graphs.write_graph(graph, tmp_path / f"g{suffix}")
    found = graphs.read_graph(tmp_path / f"g{suffix}")
    assert graphs.stabilizers(found) == graphs.stabilizers(graph)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("g.edgelist", "0 1\n1 1\n", ":2: vertex 1 has an edge to itself"),
        ("g.edgelist", "0 1\n1 01\n", ":2: vertex 1 has an edge to itself"),
        ("g.edgelist", "0 1\n1 2 3\n", ':2: the edge 1 2 has the weight "3"'),
        ("g.edgelist", "0 1 2 3\n", ":1: expected two vertices"),
        ("g.edgelist", "# nothing\n", ":1: the graph has no edges"),
        ("g.edgelist", "My graph\n0 1\n", ':1: "My" is not a whole number'),
        ("g.g6", "D?\n", ":1: not valid graph6"),
        ("g.g6", "A_\nA_\n", ":2: the file holds more than one graph"),
        ("g.graphml", "<graphml>\n<graph>\n</graphml>", ":3: not valid XML"),
        ("g.graphml", "\n".join(nx.generate_graphml(nx.Graph([(0, 1), (1, 1)]))), ":6: vertex 1 has an edge to itself"),
    ],
)
def test_malformed_graph_files(cli, write, name, text, message):
    write(name, text)
    result = cli("compile", name, "-o", "s.json")
    assert result.status == 2 and name + message in result.err


def test_graph_commands(cli, write):
    def output(*arguments):
        return json.loads(cli("graph", *arguments, "--json").out)

    assert len(output("complement", "k55", 1, 6, "-o", "tree.g6")["edges"]) == 9
    assert output("equivalent", "k55", "tree.g6")["equivalent"] is True
    assert cli("graph", "equivalent", "k55", "cluster").status == 1
    assert output("measure", "pentagon", 1, "z", "--outcome", 1)["gates"] == {"2": "Z", "5": "Z"}
    assert len(output("encode", "pentagon")["edges"]) == 5 * 5 + 5 * 25
    assert output("stabilizers", "pentagon")["stabilizers"][0] == "XZIIZ"
    assert output("orbit", "pentagon", "--up-to-isomorphism")["size"] == 3
    assert output("classes", 5)["classes"] == 4
    assert output("from-stabilizers", write("bell.txt", "XX\nZZ\n-YY\n"))["edges"] == [[0, 1]]
    assert "pentagon: the graph has no vertex 9" in cli("graph", "complement", "pentagon", 9).err
