import json
import shlex
from itertools import combinations

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import Pauli, random_clifford

import mbqc_lattice
from mbqc_lattice import InputError, InputWarning, codes, graphs
from mbqc_lattice.codes import distance, pentagon
from mbqc_lattice.codes.catalogue import named_code, stabilizer_code
from mbqc_lattice.protocols.wheel.codes import make_layout
from mbqc_lattice.schedule.layout import parse_layout
from mbqc_lattice.support.files import read_text
from tests.conftest import EXAMPLES, ROOT
from tests.exports.test_exports import assert_storage_errors_are_corrected
from tests.helpers.circuits import CLIFFORDS, measured, random_circuit
from tests.helpers.oracles import (
    assert_drawn_from,
    assert_holds_the_encoded_state,
    assert_proved_by_cancellation,
    exact_distribution,
)

pytestmark = pytest.mark.filterwarnings("ignore::mbqc_lattice.InputWarning")

# n, k, d, the X and Z distances, CSS, degenerate
PARAMETERS = {
    "five-qubit": (5, 1, 3, 5, 5, False, False),
    "steane": (7, 1, 3, 3, 3, True, False),
    "shor": (9, 1, 3, 3, 3, True, True),
    "bit-flip": (3, 1, 1, 3, 1, True, False),
    "phase-flip": (3, 1, 1, 1, 3, True, False),
    "surface-3": (9, 1, 3, 3, 3, True, True),
    "six-qubit": (6, 1, 2, 2, 2, True, False),
    "two-qubit": (2, 1, 1, 1, 2, True, False),
    "four-qubit": (4, 1, 2, 2, 2, False, False),
    "bell-pair": (4, 1, 2, 2, 2, True, False),
    "concatenated": (25, 1, 9, 25, 25, False, True),
    "none": (1, 1, 1, 1, 1, True, False),
}


def random_stabilizers(seed, n, k=1):
    return [label[0] + label[:0:-1] for label in random_clifford(n, seed).to_labels(mode="S")[k:]]


@pytest.mark.parametrize("name", codes.NAMES)
def test_the_catalogues_parameters(name):
    found = codes.analyze(name)
    assert tuple(found[key] for key in ("n", "k", "d", "d_x", "d_z", "css", "degenerate")) == PARAMETERS[name]
    witness = stim.PauliString(found["witness"])
    assert witness.weight == found["d"] and all(witness.commutes(stim.PauliString(s)) for s in found["stabilizers"])
    assert not all(witness.commutes(stim.PauliString(found[key][0])) for key in ("logical_x", "logical_z"))


@pytest.mark.parametrize("seed", range(12))
def test_random_codes_against_brute_force(seed, monkeypatch):
    n, k = 4 + seed % 3, 1 + seed % 2
    stabilizers = random_stabilizers(seed, n, k)
    # With a poor first guess, the exact search has to find the answer itself.
    monkeypatch.setattr(distance, "_MOST_DIMENSIONS_LISTED", 0)
    monkeypatch.setattr(distance, "_random_search", lambda n, rows, w: max(r for r in rows if distance.flips(r, w, n)))
    found = codes.analyze(stabilizers)
    checks, group = [stim.PauliString(text) for text in stabilizers], {"_" * n}
    for check in checks:
        group |= {str(check * stim.PauliString(text)).lstrip("+-i") for text in group}
    logicals = [p for p in stim.PauliString.iter_all(n) if all(map(p.commutes, checks)) and str(p)[1:] not in group]
    assert (found["k"], found["d"]) == (k, min(logical.weight for logical in logicals))
    sizes = {size["size"]: size["correctable"] for size in found["erasures"]["by_size"]}
    for size in range(1, n):
        safe = [s for s in combinations(range(n), size) if not any(set(p.pauli_indices()) <= set(s) for p in logicals)]
        assert sizes.get(size, 0) == len(safe)

    # The encoder and the graph form both make the code.
    encoded, from_graph = stim.TableauSimulator(), stim.TableauSimulator()
    encoded.do(stim.Circuit(found["encoder"]))
    qubit = {str(name): i for i, name in enumerate([*range(1, n + 1), "g1", "g2"])}
    from_graph.h(*range(n + k))
    from_graph.cz(*(qubit[str(end)] for edge in found["graph"]["edges"] for end in edge))
    for name, gate in found["graph"]["gates"].items():
        from_graph.do(stim.Circuit(f"{gate} {qubit[name]}").inverse())
    assert {state.peek_observable_expectation(check) for check in checks for state in (encoded, from_graph)} == {1}


def test_a_large_code_gets_bounds():
    found = codes.analyze(random_stabilizers(1, 70))
    assert found["d"] is None and 3 <= found["d_bounds"][0] < found["d_bounds"][1] <= 35
    assert codes.check(random_stabilizers(1, 70), distance=found["d_bounds"][1])[0]["holds"] is None


def test_syndromes_and_collisions():
    assert len(set(codes.analyze("five-qubit")["syndromes"].values())) == 16
    assert {"syndrome": "11100", "errors": ["X3", "X4"], "harmless": False} in codes.analyze("six-qubit")["collisions"]
    assert [c["harmless"] for c in codes.analyze("shor")["collisions"]] == [True] * 3


def codeword_line(vector):
    n = len(vector).bit_length() - 1
    parts = ((i, part, unit) for i, a in enumerate(vector) for part, unit in ((a.real, ""), (a.imag, "i")))
    return " ".join(f"{part:+.12f}{unit}|{index:0{n}b}>" for index, part, unit in parts if abs(part) > 1e-9)


def test_a_code_from_its_codewords():
    words = [codeword_line(pentagon.logical_state(*state)) for state in ((0.6, 0.8j), (0.8, -0.6j))]
    found = codes.analyze(words)
    assert (found["n"], found["k"], found["d"]) == (5, 1, 3)
    for text in found["stabilizers"]:
        assert np.allclose(Pauli(text).to_matrix() @ pentagon.logical_state(1, 0), pentagon.logical_state(1, 0))
    assert codes.check("five-qubit", codewords=words)[0]["holds"]
    assert codes.analyze(["000", "111"])["d_x"] == 3


def test_codewords_that_are_not_a_stabilizer_code():
    words = ["100 + 010 + 001", "111"]
    assert (codes.analyze(words)["stabilizers"], codes.analyze(words)["d"]) == (None, 1)
    with pytest.raises(InputError, match="do not span a stabilizer code"):
        mbqc_lattice.compile(EXAMPLES / "ghz.qasm", code=words)


@pytest.mark.parametrize(
    ("arguments", "status", "text"),
    [
        (("steane", "--distance", 3, "--knill-laflamme", 1), 0, "holds: the distance is 3"),
        (("six-qubit", "--distance", 3), 1, "has weight 2, and is neither detected nor harmless"),
        (("steane", "--distance", 2), 1, "FALSE: the distance is 2"),
        (("six-qubit", "--knill-laflamme", 1), 1, "is not a multiple of the identity"),
        (("six-qubit", "--codewords", EXAMPLES / "six-qubit-printed.txt"), 1, "line 3 gives XIXIXI the value -1"),
    ],
)
def test_claims(cli, arguments, status, text):
    result = cli("code", *arguments)
    assert result.status == status and text in result.out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("XX\n# note\nZI\n", ":3: the stabilizers on lines 1 and 3 anticommute"),
        ("XXX\nZZ\n", ":2: this has 2 qubits, but line 1 has 3"),
        ("XX\nZQ\n", ':2: "ZQ" is not a Pauli operator'),
        ("XX\nZZ\nYY\n", ":3: with the lines above it"),
        ("00 + 11\n00\n", ":2: the codewords on lines 1 and 2 are not orthogonal"),
        ("00 + 1\n", ":1: 1 has 1 qubits"),
    ],
)
def test_bad_code_files(cli, write, text, message):
    result = cli("code", write("c.txt", text))
    assert result.status == 2 and f"c.txt{message}" in result.err


def test_a_code_file_as_people_type_it(cli, write):
    text = '# five\r\n"x z z x _",\r\n+IXZZX\r\n\r\nXIXZZ  // third\r\nZXIXZ\r\nZZXIX\r\n'
    found = json.loads(cli("code", write("c", text.encode("utf-16")), "--json").out)
    assert (found["n"], found["k"], found["d"]) == (5, 1, 3)


def assert_compiles_with(code, stabilizers, folder):
    circuit = measured(random_circuit(1, 3, 12, ["u", "cx", "rzz"]))
    schedule = mbqc_lattice.compile(circuit, code=code)
    assert_proved_by_cancellation(schedule)
    for options in ({"optimize": False}, {"objective": "time"}):
        other = mbqc_lattice.compile(circuit, code=code, **options)
        assert_proved_by_cancellation(other)
        assert other.stats["pulses"] == mbqc_lattice.compile(circuit, **options).stats["pulses"]
    assert_drawn_from(mbqc_lattice.run(schedule, 2000, seed=1), exact_distribution(circuit))
    clifford = random_circuit(2, 3 if len(stabilizers) < 8 else 2, 15, CLIFFORDS)
    assert_holds_the_encoded_state(clifford, mbqc_lattice.compile(clifford, code=code), folder, stabilizers)


@pytest.mark.parametrize("name", codes.NAMES[:-1])
def test_every_catalogue_code_compiles(name, tmp_path):
    assert parse_layout(read_text(ROOT / "layouts" / f"{name}.json")).code == named_code(name)
    if name == "concatenated":
        assert_proved_by_cancellation(mbqc_lattice.compile(EXAMPLES / "rotation.mbqc", code=name))
        return
    assert_compiles_with(name, named_code(name).stabilizers, tmp_path)


@pytest.mark.parametrize("seed", range(8))
def test_random_codes_compile(seed, tmp_path):
    stabilizers = random_stabilizers(seed, 2 + seed)
    if seed % 4:
        # A short search, or none at all, must be just as correct.
        layout = make_layout(stabilizer_code(stabilizers), seed, 0 if seed < 3 else 0.2)
        (tmp_path / "layout.json").write_text(layout.to_text(""))
    assert_compiles_with(tmp_path / "layout.json" if seed % 4 else stabilizers, stabilizers, tmp_path)


@pytest.mark.parametrize("name", ["steane", "shor", "surface-3"])
def test_every_storage_error_is_corrected_on_the_lattice(name, tmp_path):
    assert_storage_errors_are_corrected(tmp_path, code=name)


def test_the_five_qubit_tile_takes_under_55_sites_and_at_most_30_measurements():
    layout = parse_layout(read_text(ROOT / "layouts" / "five-qubit.json"))
    schedule = mbqc_lattice.compile(EXAMPLES / "ghz.qasm", optimize=False)
    assert schedule.stats["sites"] / 3 <= layout.sites < 55
    assert max(tile.measurements for tile in schedule.tiles) == layout.measurements <= 30


def test_a_stored_layout_comes_from_its_command(cli, tmp_path):
    stored = (ROOT / "layouts" / "two-qubit.json").read_text()
    assert cli(*shlex.split(json.loads(stored)["command"])[1:]).status == 0
    assert (tmp_path / "FILE").read_text() == stored


def test_a_broken_layout_is_refused(write):
    text = (ROOT / "layouts" / "five-qubit.json").read_text().replace("+y", "+ ", 1)
    with pytest.raises(InputError, match=r"broken\.json:1: the layout of five-qubit does not encode"):
        mbqc_lattice.compile(EXAMPLES / "ghz.qasm", code=write("broken.json", text))


def test_a_weak_code_says_so_and_k_must_be_1():
    with pytest.warns(InputWarning, match="corrects only 3 of its 9"):
        schedule = mbqc_lattice.compile(EXAMPLES / "ghz.qasm", code="bit-flip")
    assert "only 3 of a block's 9" in str(mbqc_lattice.verify(schedule))
    with pytest.raises(InputError, match="k = 2"):
        mbqc_lattice.compile(EXAMPLES / "ghz.qasm", code=EXAMPLES / "four-two-two.txt")


def test_the_concatenated_graph_state_is_in_the_concatenated_code():
    simulator = stim.TableauSimulator()
    simulator.set_state_from_stabilizers(graphs.stabilizers(graphs.named_graph("concatenated")))
    stabilizers = map(stim.PauliString, named_code("concatenated").stabilizers)
    assert set(map(simulator.peek_observable_expectation, stabilizers)) == {1}


@pytest.mark.parametrize("name", [name for name in codes.NAMES if name != "concatenated"])
@pytest.mark.parametrize("pair", [(0, 2), (1, 3)])
def test_a_link_passes_a_row_that_moves(name, pair):
    """If the hub is on a layout's first line, the bus of the row above must not touch it."""
    circuit = QuantumCircuit(4)
    circuit.h(range(4))
    circuit.cz(*pair)
    assert_proved_by_cancellation(mbqc_lattice.compile(circuit, code=name, optimize=False))


@pytest.mark.parametrize("path", sorted((ROOT / "layouts").glob("*-no-crossings.json")), ids=lambda path: path.stem)
def test_a_layout_with_no_crossings_measures_a_clifford_sweep_in_one_round(path):
    layout = parse_layout(read_text(path))
    assert not layout.has_crossings and layout.code == named_code(layout.code.name)
    stats = mbqc_lattice.compile(EXAMPLES / "ghz.qasm", code=layout.code.name, objective="time").stats
    assert stats["measurement_rounds"] == stats["sweeps"] == 2


def test_the_search_can_avoid_crossings(cli, tmp_path):
    assert cli("tile", "four-qubit", "--no-crossings", "--effort", 1, "-o", "tile.json").status == 0
    assert not parse_layout(read_text(tmp_path / "tile.json")).has_crossings
    assert "no layout without crossings" in cli("tile", "steane", "--no-crossings", "--effort", 0, "-o", "t.json").err
