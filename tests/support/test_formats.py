"""One detection serves every command, and it refuses what it has no evidence for."""

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit, qpy

import mbqc_lattice
from mbqc_lattice import InputError, codes, graphs

PENTAGON_STABILIZERS = {
    "dense.txt": "XZIIZ\nZXZII\nIZXZI\nIIZXZ\nZIIZX\n",
    "matrix.txt": "10000|01001\n01000|10100\n00100|01010\n00010|00101\n00001|10010\n",
    "sparse.txt": "X0 Z1 Z4\nZ0 X1 Z2\nZ1 X2 Z3\nZ2 X3 Z4\nZ0 Z3 X4\n",
    "list.json": '["XZIIZ", "ZXZII", "IZXZI", "IIZXZ", "ZIIZX"]',
    "record.yaml": "stabilizers:\n  - XZIIZ\n  - ZXZII\n  - IZXZI\n  - IIZXZ\n  - ZIIZX\n",
}
FOREIGN = {
    "Quil": "DECLARE ro BIT[2]\nH 0\nCNOT 0 1\nMEASURE 0 ro[0]\n",
    "QIR": "; ModuleID = 'bell'\ndefine void @main() {\n call void @__quantum__qis__h__body(%Qubit* null)\n}\n",
    "Cirq": '{"cirq_type": "Circuit", "moments": []}',
    "pytket": '{"bits": [], "commands": [], "implicit_permutation": []}',
    "ZX diagram": '{"wire_vertices": {}, "node_vertices": {}, "undir_edges": {}}',
    "Braket": '{"braketSchemaHeader": {"name": "braket.ir.openqasm.program"}, "source": ""}',
}


@pytest.mark.parametrize("name", PENTAGON_STABILIZERS)
def test_stabilizers_are_the_same_to_every_command(name, cli, write):
    path = write(name, PENTAGON_STABILIZERS[name])
    assert codes.analyze(path)["stabilizers"] == PENTAGON_STABILIZERS["dense.txt"].split()
    assert mbqc_lattice.verify(mbqc_lattice.compile("pentagon"), path).ok
    assert not mbqc_lattice.verify(mbqc_lattice.compile(nx.path_graph(5)), path).ok
    for command in (["compile", name, "-o", "s.json"], ["graph", "show", name]):
        result = cli(*command)
        assert result.status == 2 and "stabilizers" in result.err


@pytest.mark.parametrize("name", FOREIGN)
@pytest.mark.parametrize("command", ["compile -o s.json", "code", "graph show", "draw -o p.png"])
def test_another_tools_format_is_named(name, command, cli, write):
    write("saved.txt", FOREIGN[name])
    result = cli(*command.split(), "saved.txt")
    assert result.status == 2 and name in result.err and "saved.txt:1" in result.err


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.dot", 'strict graph "a path" {\n  node [shape=circle];\n  0 -- 1 -- 2; // two\n  3;\n  2 -- 3\n}\n'),
        ("g.net", "\n".join(nx.generate_pajek(nx.path_graph(4)))),
        ("g.json", '```json\n{"edges": [[0, 1], [1, 2], [2, 3]]}\n```\n'),
        ("g.csv", "```csv\nsource,target\n0,1\n1,2\n2,3\n```"),
        ("g.tgf", "0\n1\n2\n3\n#\n0 1\n1 2\n2 3\n"),
        ("g.yaml", "edges:\n  - [0, 1]\n  - [1, 2]\n  - [2, 3]\n"),
        ("g.txt", repr(nx.to_dict_of_lists(nx.path_graph(4)))),
    ],
)
def test_graph_formats(name, text, write):
    assert nx.is_isomorphic(graphs.read_graph(write(name, text)), nx.path_graph(4))


def test_an_adjacency_matrix_in_npy(tmp_path):
    np.save(tmp_path / "adjacency.npy", nx.to_numpy_array(nx.path_graph(4)))
    assert sorted(graphs.read_graph(tmp_path / "adjacency.npy").edges) == [(0, 1), (1, 2), (2, 3)]


def test_qpy(tmp_path, write):
    circuit = QuantumCircuit(2)
    circuit.x(0)
    with (tmp_path / "one").open("wb") as one, (tmp_path / "two.qpy").open("wb") as two:
        qpy.dump(circuit, one)
        qpy.dump([circuit, circuit], two)
    assert mbqc_lattice.run(mbqc_lattice.compile(tmp_path / "one"), shots=20, seed=1) == {"01": 20}
    with pytest.raises(InputError, match="holds 2 circuits"):
        mbqc_lattice.compile(tmp_path / "two.qpy")
    with pytest.raises(InputError, match=r"cut\.qpy: Qiskit cannot load"):
        mbqc_lattice.compile(write("cut.qpy", (tmp_path / "one").read_bytes()[:40]))


def test_a_record_among_words_is_not_passed_over(write):
    with pytest.raises(InputError, match=r"g\.txt:2: this line has braces"):
        graphs.read_graph(write("g.txt", 'Here\n{"edges": [[0, 1]]}\nbye\n'))
