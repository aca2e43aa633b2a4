"""`.lattice` files: how they may be typed, what their mistakes say, and the paper's constructions."""

import json
import re

import networkx as nx
import pytest
import stim
from qiskit import QuantumCircuit

import mbqc_lattice
from mbqc_lattice import InputError, InputWarning, Lattice
from mbqc_lattice.papers.joo_feder_lattices import circuits
from tests.conftest import ROOT

PAPER = ROOT / "layouts" / "joo-feder"
SAMPLE = ROOT / "tests" / "formats" / "by-hand.lattice"
BRIDGE = "prepare\n+ + + +\npulse horizontal\nmeasure\n. X X .\n"


def test_the_design_s_example(write, cli):
    path = write("bridge.lattice", BRIDGE)
    assert mbqc_lattice.verify(path, nx.path_graph(2)).ok and mbqc_lattice.verify(path, ["XZ", "ZX"]).ok
    assert mbqc_lattice.verify(path, stim.Circuit("H 0 1\nCZ 0 1")).ok
    stats = mbqc_lattice.compile(path).stats
    assert (stats["layers"], stats["measurements"], stats["outputs"]) == (3, 2, [[[0, 0]], [[3, 0]]])
    assert set(mbqc_lattice.run(path, 100, seed=1)) == {"00", "01", "10", "11"}


def test_the_sample_of_the_format_keeps_its_meaning():
    circuit = QuantumCircuit(3, 1)
    circuit.p(-0.3, 0)
    circuit.h([0, 1])
    circuit.cz(0, 1)
    circuit.s(1)
    circuit.x(2)
    circuit.measure(2, 0)
    assert mbqc_lattice.verify(SAMPLE, circuit).ok
    assert mbqc_lattice.to_stim(SAMPLE.with_name("by-hand-schedule-v6.json")).num_detectors == 1
    assert mbqc_lattice.verify(SAMPLE.with_name("by-hand-schedule-v6.json"), ["XZ", "ZX"]).ok


@pytest.mark.parametrize(
    "retyped",
    [
        lambda text: text.replace(" ", "\t"),
        lambda text: re.sub(r"(?m)^", "   ", text).replace(" ", "   "),
        str.lower,
        str.upper,
        lambda text: "\ufeff" + text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "  # a note\n\n").rstrip(),
        lambda text: re.sub(r"(?m)^(prepare|measure|local)", r"\1:", text),
    ],
)
@pytest.mark.parametrize("path", [SAMPLE, PAPER / "e1.lattice"])
def test_a_file_reads_the_same_however_it_is_typed(path, retyped, tmp_path):
    (copy := tmp_path / "typed.lattice").write_bytes(retyped(path.read_text()).encode())
    assert str(Lattice.load(copy)) == str(Lattice.load(path))


def test_a_file_is_known_by_its_first_layer_too(write):
    assert mbqc_lattice.compile(write("bridge.txt", BRIDGE)).stats["protocol"] == "by hand"


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        (BRIDGE.replace(". X X .", ". X X"), 5, "column 6: this line has 3 sites, and the lattice is 4 wide"),
        (BRIDGE.replace(". X X .", ". X X . ."), 5, "column 9: this line has 5 sites"),
        (BRIDGE.replace(". X X .", ".XX."), 5, "put a space between"),
        (BRIDGE + ". . . .", 6, "column 1: the lattice has 1 line, and this picture has 2"),
        (BRIDGE.replace("X X", "X Q"), 5, 'column 5: "Q" is not a basis'),
        (BRIDGE.replace("+ + + +", "+ - + +"), 2, 'column 3: "-" is not a state'),
        (BRIDGE + "local\nH . . T", 7, 'column 7: "T" is not one of'),
        (BRIDGE.replace("X X", "X XY(pie)"), 5, 'column 5: "pie" is not an angle'),
        (BRIDGE.replace("X X", "X XY(1e999)"), 5, "finite"),
        (BRIDGE.replace("X X", "X XZ(1)"), 5, "apply S and measure in YZ"),
        (BRIDGE.replace("measure", "mesure"), 4, 'did you mean "measure"'),
        (BRIDGE.replace("horizontal", "diagonal"), 3, "column 7: a pulse is horizontal or vertical"),
        (BRIDGE.replace("horizontal", "horizontal\n+ + . ."), 4, "a pulse takes no picture"),
        (BRIDGE.replace("prepare\n", "prepare "), 1, "column 9: `prepare` stands alone"),
        (
            BRIDGE + "pulse h",
            6,
            r"layer 3: the horizontal pulse reaches the site \(1, 0\), .* layer 2.* prepare it in 0",
        ),
        (BRIDGE + "prepare\n+ . . .", 7, r"column 1: layer 3: the site \(0, 0\) holds a qubit"),
        (BRIDGE + "local\n. H . .", 7, "column 3: .* was measured in layer 2: prepare it again"),
        (BRIDGE + "outputs\n1 . . .", 7, r"column 7: the site \(3, 0\) is live at the end"),
        (BRIDGE + "outputs\n1 2 . 3", 7, "column 3: .* is an output, but it was measured"),
        (BRIDGE + "outputs\n1 . . 1", 7, "column 7: the number 1 is used twice"),
        (BRIDGE + "outputs\n1 . . 3", 7, "the number 2 is missing"),
        (BRIDGE + "inputs\n1 . . .", 6, "`inputs` comes once, before the first layer"),
        ("inputs\n. . . 7\n" + BRIDGE.replace("+ + + +", "+ + + ."), 2, "column 7: .* only 1 to 2, not 7"),
        (BRIDGE + "bits\n0 . . .", 5, "numbered as a bit, but this layer does not measure it"),
        ("bits\n0", 1, "comes just after"),
        ("pulse horizontal", 1, "no picture"),
        ("prepare\n. .", 1, "no layer does anything"),
        ("prepare\n" + "+ " * 201 + ("\n" + "+ " * 201) * 199, 1, "too many sites"),
        (
            BRIDGE.replace(". X X .", "XY(1) XY(1) X ."),
            5,
            r"column 1: .*the angle at \(1, 0\) in layer 2 is not deterministic. The outcome of the site \(0, 0\) is",
        ),
        ("prepare\n+ +\nmeasure\nXY(1) .", 4, "Its own outcome is the cause"),
    ],
)
def test_mistakes_have_their_place_and_their_cure(text, line, message, write):
    path = write("wrong.lattice", text)
    with pytest.raises(InputError, match=message) as refusal:
        mbqc_lattice.verify(path)
    assert (refusal.value.file, refusal.value.line) == (str(path), line)


def test_the_cures_for_an_angle_work():
    def wire():
        return Lattice(4, 1).prepare("+").pulse("horizontal")

    with pytest.raises(InputError, match="not deterministic"):
        (refused := wire()).measure("XY(1) XY(1) X .")
    assert mbqc_lattice.verify(refused.measure("XY(1) . . .").measure(". XY(1) X .")).ok
    counts = mbqc_lattice.run(Lattice(1, 1).prepare("+").measure("XY", angle=1.0, bits=[(0, 0)]), 4000, seed=1)
    assert counts["1"] / 4000 == pytest.approx(0.23, abs=0.03)  # sin²(1/2)


def test_what_is_doubtful_is_said():
    with pytest.warns(InputWarning, match=r"site \(1, 0\) reads the inputs"):
        reading = Lattice(2, 1, inputs=[(0, 0)]).prepare("+").pulse("h").measure(". X")
    assert mbqc_lattice.verify(reading, stim.Circuit("CX 0 1\nM 1")).ok
    with pytest.warns(InputWarning, match="changes nothing"):
        assert Lattice(2, 1).prepare("+").measure("YZ(1) .").schedule().angle_count == 0


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda: Lattice(), "needs a width"),
        (lambda: Lattice(2, 1).prepare("+", [(2, 0)]), "outside the lattice"),
        (lambda: Lattice(2, 1).prepare("+", [0, 1, 2]), "a pair of whole numbers"),
        (lambda: Lattice(2, 1).prepare("+ + +"), "the lattice is 2 wide"),
        (lambda: Lattice(2, 1).measure(["X", "X"]), "one word and its sites"),
        (lambda: Lattice(5, 1, device={"width": 4, "height": 4}), "do not fit the device"),
        (lambda: Lattice(device={"width": 2, "height": 1, "dead": [[1, 0]]}).prepare("+ +"), "is dead"),
        (lambda: mbqc_lattice.compile(SAMPLE, protocol="surface"), "the only option for them is a device"),
        (lambda: mbqc_lattice.estimate(SAMPLE), "written by hand"),
    ],
)
def test_misuse_is_refused(use, message):
    with pytest.raises(InputError, match=message):
        use()


def test_a_device_gives_its_size_its_dead_sites_and_its_times(write):
    grid = Lattice(device={"width": 3, "height": 3, "dead": [[1, 1]]}).prepare("+").pulse("h").pulse("v")
    assert nx.is_isomorphic(grid.state().graph, nx.cycle_graph(8)) and mbqc_lattice.verify(grid).ok
    assert mbqc_lattice.compile(write("b.lattice", BRIDGE), device="rydberg-array").stats["seconds"] > 0
    placed = mbqc_lattice.compile(write("b.lattice", BRIDGE), device={"width": 6, "height": 2})
    assert placed.stats["sites"] == 12 and mbqc_lattice.verify(placed, nx.path_graph(2)).ok


def test_a_state_stays_as_it_was_and_a_lattice_shows_itself():
    lattice = Lattice(3, 1).prepare("+").pulse("h")
    before = lattice.state()
    assert list(lattice.measure(". Y .").state().graph.edges) == [((0, 0), (2, 0))]
    assert before.graph.number_of_edges() == 2 and not before.byproducts
    assert lattice._repr_png_().startswith(b"\x89PNG") and Lattice(2, 2)._repr_png_() is None


def test_a_check_that_is_measured_again_is_compared_with_the_last_time():
    lattice = Lattice(3, 1).prepare("+ . +")
    for _ in range(3):
        lattice.prepare(". + .").pulse("h").measure(". X .")
    assert lattice.state().detectors == [((3, (1, 0)), (6, (1, 0))), ((6, (1, 0)), (9, (1, 0)))]


@pytest.mark.parametrize("name", circuits())
def test_the_paper_s_files_are_its_circuits(name):
    _, pulses, circuit = circuits()[name]
    path = PAPER / f"{name}.lattice"
    assert mbqc_lattice.verify(path, circuit).ok and mbqc_lattice.load(path).stats["pulses"] == pulses


def test_stim_confirms_the_flows_of_an_export_with_open_inputs():
    schedule = mbqc_lattice.load(PAPER / "star.lattice")
    qubits = [4 * y + x for ((x, y),) in schedule.stats["inputs"]]
    circuit = mbqc_lattice.to_stim(schedule)
    assert circuit.has_flow(stim.Flow(f"X{qubits[5]} -> X{qubits[5]}*" + "*".join(f"Z{qubit}" for qubit in qubits[:5])))
    assert circuit.has_flow(stim.Flow(f"X{qubits[0]} -> X{qubits[0]}*Z{qubits[5]}"))
    assert not mbqc_lattice.verify(schedule, stim.Circuit("I 5")).ok  # although both leave |0...0> alone
    assert len(mbqc_lattice.to_pattern(schedule).input_nodes) == 6


def with_one_site_changed(name, layer, site, word, folder):
    lines = (PAPER / f"{name}.lattice").read_text().split("\n")
    headings = [index for index, line in enumerate(lines) if re.match("prepare|local|pulse|measure", line)]
    words = lines[headings[layer] + 1 + site[1]].split()
    words[site[0]] = word
    lines[headings[layer] + 1 + site[1]] = " ".join(words)
    (path := folder / "changed.lattice").write_text("\n".join(lines))
    return path


@pytest.mark.filterwarnings("ignore::mbqc_lattice.InputWarning")
@pytest.mark.parametrize(
    ("name", "layer", "site", "word", "edges"),
    [
        ("even-bridge", 2, (1, 0), "Z", "missing edges: 0 - 1; an outcome reads 1;"),
        ("even-bridge", 0, (1, 0), "0", "missing edges: 0 - 1; an outcome reads 1;"),
        ("odd-bridge", 2, (1, 0), "Z", "missing edges: 0 - 1;"),
        ("e1", 3, (1, 7), "Z", "missing edges: 1 - input 0;"),
        ("horseshoe", 3, (6, 10), "Z", "missing edges"),
        ("e2", 2, (1, 7), "Z", "missing edges: 0 - 1;"),
        ("e2", 2, (1, 2), "Z", "missing edges: 3 - 4;"),
        ("star", 2, (1, 6), "Z", "missing edges: 0 - 5;"),
    ],
)
def test_a_changed_site_is_told_by_its_edge(name, layer, site, word, edges, tmp_path):
    report = mbqc_lattice.verify(with_one_site_changed(name, layer, site, word, tmp_path), circuits()[name][2])
    assert report.status == "failed" and edges in report.checks[-1].claim + ";"


def test_extra_edges_and_gates_are_named_for_compiled_schedules_too():
    claim = mbqc_lattice.verify(mbqc_lattice.compile(nx.cycle_graph("abcd")), nx.path_graph("abcd")).checks[-1].claim
    assert claim.endswith("extra edges: a - d")
    wrong = mbqc_lattice.graphs.named_graph("cluster")
    wrong.remove_edge(1, 6)
    assert mbqc_lattice.verify(mbqc_lattice.compile("cluster"), wrong).checks[-1].claim.endswith("extra edges: 1 - 6")
    turned = Lattice(2, 1).prepare("+").pulse("h").local("S .")
    assert (
        mbqc_lattice.verify(turned, nx.path_graph(2)).checks[-1].claim.endswith("edges are right; extra gates: S on 0")
    )


@pytest.mark.parametrize("signal", ["z0", "x_of_input0"])
def test_a_derived_frame_is_proved_and_not_trusted(signal, tmp_path):
    mbqc_lattice.load(PAPER / "e1.lattice").save(path := tmp_path / "e1.json")
    document = json.loads(path.read_text())
    signals = document["tiles"][0]["signals"]
    for terms in (
        [signals[signal]] if signal in signals else [terms for terms in signals.values() if signal in terms][:1]
    ):
        terms.remove(signal if signal in terms else terms[0])
    path.write_text(json.dumps(document))
    assert mbqc_lattice.verify(path).checks[0].status == "failed"
