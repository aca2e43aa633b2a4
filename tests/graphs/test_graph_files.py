"""Graphs as networkx and other tools write them."""

import json

import networkx as nx
import numpy as np
import pytest
import scipy.io

import mbqc_lattice
from mbqc_lattice import InputError, InputWarning, graphs

pytestmark = pytest.mark.filterwarnings("error::mbqc_lattice.InputWarning")

GRAPH = nx.gnm_random_graph(12, 25, seed=3)
GRID = nx.grid_2d_graph(2, 12)


def text_writer(text_of):
    return lambda graph, path: path.write_text(text_of(graph))


def matrix(graph):
    return nx.to_numpy_array(graph, sorted(graph), dtype=int)


ANY_VERTICES = {
    "g.edgelist": nx.write_edgelist,
    "commas.csv": lambda graph, path: nx.write_edgelist(graph, path, delimiter=",", data=False),
    "g.adjlist": nx.write_adjlist,
    "adjacency.txt": nx.write_adjlist,
    "g.gml": lambda graph, path: nx.write_gml(graph, path, str),
    "gml.txt": lambda graph, path: nx.write_gml(graph, path, str),
    "g.graphml": nx.write_graphml,
    "g.gexf": lambda graph, path: nx.write_gexf(nx.relabel_nodes(graph, str), path),
    "g.net": nx.write_pajek,
    "g.json": text_writer(lambda graph: json.dumps(nx.node_link_data(graph, edges="edges"))),
    "links.json": text_writer(lambda graph: json.dumps(nx.node_link_data(graph, edges="links"), indent=1)),
    "adjacency.json": text_writer(lambda graph: json.dumps(nx.adjacency_data(graph))),
    "printed.txt": text_writer(lambda graph: str(graph.edges)),
    "view.txt": text_writer(lambda graph: repr(graph.edges)),
    "data.txt": text_writer(lambda graph: f"edges = {graph.edges(data=True)}"),
    "tuples.txt": text_writer(lambda graph: "\n".join(map(str, graph.edges))),
    "dictionary.txt": text_writer(lambda graph: str(nx.to_dict_of_lists(graph))),
    "matrix.txt": lambda graph, path: np.savetxt(path, matrix(graph)),
    "matrix.csv": lambda graph, path: np.savetxt(path, np.triu(matrix(graph)), "%d", ","),
    "numpy.txt": text_writer(lambda graph: str(matrix(graph))),
    "lists.txt": text_writer(lambda graph: str(matrix(graph).tolist())),
    "g.mtx": lambda graph, path: scipy.io.mmwrite(path, nx.to_scipy_sparse_array(graph, sorted(graph))),
    "g.s6": nx.write_sparse6,
    "sparse6.txt": lambda graph, path: nx.write_sparse6(graph, path, header=False),
}
NUMBERS = {
    "savetxt.txt": lambda graph, path: np.savetxt(path, list(graph.edges)),
    "dashes.txt": text_writer(lambda graph: ", ".join(f"{a}-{b}" for a, b in graph.edges)),
    "arrows.txt": text_writer(lambda graph: "\n".join(f"{a} -- {b};" for a, b in graph.edges)),
    "colons.txt": text_writer(lambda graph: "\n".join(f"{v}: {list(graph[v])}" for v in graph)),
    "columns.csv": text_writer(
        lambda graph: "Weight,Target,Source\n" + "\n".join(f"1,{a},{b}" for a, b in graph.edges)
    ),
    "named.csv": text_writer(
        lambda graph: "\n".join(
            ",".join(map(str, row)) for row in [["", *graph], *([v, *matrix(graph)[v]] for v in graph)]
        )
    ),
    "dimacs.txt": text_writer(
        lambda graph: "c hi\np edge 12 25\n" + "".join(f"e {a + 1} {b + 1}\n" for a, b in graph.edges)
    ),
}


@pytest.mark.parametrize(
    ("name", "graph"),
    [*((n, g) for n in ANY_VERTICES for g in (GRAPH, GRID)), *((n, GRAPH) for n in NUMBERS)],
    ids=lambda v: str(v)[:14],
)
def test_every_format_keeps_the_state(name, graph, tmp_path):
    (ANY_VERTICES | NUMBERS)[name](graph, tmp_path / name)
    assert graphs.stabilizers(graphs.read_graph(tmp_path / name)) == graphs.stabilizers(graph)
    assert mbqc_lattice.compile(tmp_path / name, code="none", optimize=False).stats["qubits"] == len(graph)


@pytest.mark.parametrize("name", [name for name in ANY_VERTICES if name not in ("g.adjlist", "adjacency.txt")])
def test_a_weight_is_checked_wherever_it_is_stated(name, tmp_path):
    graph = nx.gnm_random_graph(12, 25, seed=3)
    graph.edges[next(iter(graph.edges))]["weight"] = 2
    ANY_VERTICES[name](graph, tmp_path / name)
    ANY_VERTICES[name](GRAPH, tmp_path / f"plain{name}")
    if (tmp_path / name).read_text() == (tmp_path / f"plain{name}").read_text():
        assert graphs.read_graph(tmp_path / name).size() == 25  # this writer drops weights
        return
    with pytest.raises(InputError, match="weight"):
        graphs.read_graph(tmp_path / name)


@pytest.mark.parametrize("suffix", [".edgelist", ".adjlist", ".graphml", ".gml", ".json", ".g6", ".s6", ".col"])
@pytest.mark.parametrize(
    "graph",
    [
        nx.grid_2d_graph(1, 12),
        nx.path_graph(["b c", "a-1", "x,y", "#"]),
        nx.empty_graph([0, 1]),
        nx.path_graph([-1, 10, 2]),
    ],
)
def test_writing_and_reading_keeps_the_order_of_the_qubits(graph, suffix, tmp_path):
    graphs.write_graph(graph, tmp_path / f"g{suffix}")
    assert graphs.stabilizers(graphs.read_graph(tmp_path / f"g{suffix}")) == graphs.stabilizers(graph)


def test_names_that_would_sort_differently_are_replaced(tmp_path):
    graph = nx.path_graph(["1", "2", "10"])
    with pytest.warns(InputWarning, match="numbered from 0"):
        graphs.write_graph(graph, tmp_path / "g.edgelist")
    assert graphs.stabilizers(graphs.read_graph(tmp_path / "g.edgelist")) == graphs.stabilizers(graph)


@pytest.mark.parametrize("flags", [(), ("--json",)])
def test_what_graph_prints_reads_back(cli, write, flags):
    printed = write("printed", cli("graph", "measure", write("star", "0 1\n0 2\n2 3"), 0, "Z", *flags).out)
    graph = graphs.read_graph(printed)
    assert (sorted(graph), list(graph.edges)) == ([1, 2, 3], [(2, 3)])
    generators = write("generators", cli("graph", "stabilizers", printed, *flags).out)
    assert json.loads(cli("graph", "from-stabilizers", generators, "--json").out)["edges"] == [[1, 2]]
    assert graphs.read_graph(write("one", cli("graph", "orbit", "pentagon").out.splitlines()[1])).size() == 5
    form = next(line for line in cli("code", "five-qubit").out.splitlines() if line.startswith("graph form"))
    assert len(graphs.read_graph(write("form", form))) == 6


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("0 2 1\n2\n1", "adjacency list"),
        ("3\n0 1\n1 2", "count"),
        ("a-b c-d\nc-d e-f", "dashes"),
        ("(0, 1), (1, 2)", "tuples"),
    ],
)
def test_what_is_doubtful_gets_a_warning(write, text, warning):
    with pytest.warns(InputWarning, match=warning):
        graphs.read_graph(write("g.txt", text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0 1 0\n0 0 1\n1 1 0", ":1: .*not symmetric"),
        ("source,target\n0,1\n,2", ":3: a cell of this line is empty"),
        ("0,1\n#N/A,2", ":2: .*spreadsheet"),
        ("source,target", ":1: no line under this header"),
        ("011\n101", ":1: .*not square"),
        ("p edge 3 2\ne 1 2", ":1: .*announces 2 edges"),
        ("p edge 3 1\ne 0 2", ":2: .*vertices are 1 to 3"),
        ("p edge 99999999999 0", ":1: too many vertices"),
        (":~~~~~~~~", ":1: too many vertices"),
        ("[(0, 1), (1, 2)", ":1: "),
        ("0 1 {'Weight': np.float64(0.5)}", ':1: .*weight "0.5"'),
        ('{"nodes": [{"id": 0}], "links": [{"source": 0, "target": 1}]}', ":1: .*not listed"),
        ("H 0\nCX 0 1", ":1: this is not a graph"),
    ],
)
def test_refusals(write, text, cause):
    with pytest.raises(InputError, match=r"g\.txt" + cause):
        graphs.read_graph(write("g.txt", text))


def test_a_weighted_object_gets_a_warning():
    with pytest.warns(InputWarning, match="weights are ignored"):
        mbqc_lattice.compile(nx.Graph([(0, 1, {"weight": 0.5})]))


def test_a_graph_needs_no_gates_to_become_itself():
    assert graphs.equivalent(graphs.named_graph("cluster"), graphs.named_graph("cluster")).gates == {}
