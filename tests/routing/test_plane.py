import json
import random

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

import mbqc_lattice
from mbqc_lattice import InputError, noise
from mbqc_lattice.machine.noise import parse_noise
from mbqc_lattice.routing.placer import length_of, place
from mbqc_lattice.schedule.fault_count import expected_faults
from tests.conftest import EXAMPLES
from tests.graphs.test_graphs import assert_prepares
from tests.helpers.circuits import DIAGONAL_HEAVY, measured, random_circuit, random_dynamic_circuit
from tests.helpers.devices import random_device
from tests.helpers.graphs import GRAPHS
from tests.helpers.oracles import assert_drawn_from, exact_distribution, exported, outside_counts
from tests.test_compiler import assert_makes_the_state

NOISE = parse_noise("circuit=1e-3")


def shuffled(graph, seed):
    order = random.Random(seed).sample(list(graph), len(graph))
    return nx.relabel_nodes(graph, {vertex: number for number, vertex in enumerate(order)})


def sites_of(schedule):
    return [tuple(sites[0]) for sites in schedule.stats["outputs"]]


@pytest.mark.parametrize("name", ["path-20", "ring-12", "grid-5x5", "grid-10x10"])
@pytest.mark.parametrize("seed", range(2))
def test_what_fits_the_lattice_takes_no_ancilla_under_any_names(name, seed, tmp_path):
    stats = assert_prepares(shuffled(GRAPHS[name], seed), tmp_path, code="none")
    assert stats["measurements"] == 0 and stats["pulses"] == 1 + (name != "path-20")
    assert stats["sites"] == len(GRAPHS[name]) or name == "ring-12"


@pytest.mark.parametrize("seed", range(10))
def test_a_grid_with_holes_takes_no_ancilla(seed, tmp_path):
    grid = nx.grid_2d_graph(6, 6)
    grid.remove_nodes_from(random.Random(seed).sample(list(grid), 7))
    assert assert_prepares(shuffled(grid, seed), tmp_path, code="none")["measurements"] == 0


def test_a_grid_fits_a_device_of_its_own_size_either_way_round(tmp_path):
    for width, height in ((5, 3), (3, 5)):
        device = {"width": width, "height": height}
        assert assert_prepares(nx.grid_2d_graph(5, 3), tmp_path, code="none", device=device)["measurements"] == 0


@pytest.mark.parametrize(("name", "most"), [("cube", 10), ("tree-31", 15), ("star-20", 25), ("repeater-12", 25)])
def test_other_graphs_take_two_pulses_and_few_measurements(name, most, tmp_path):
    stats = assert_prepares(shuffled(GRAPHS[name], 0), tmp_path, code="none")
    assert stats["pulses"] == 2 and 0 < stats["measurements"] <= most


def test_a_complemented_graph_is_taken_if_it_routes_better():
    torus = GRAPHS["torus-4x4"]
    as_given, best = (mbqc_lattice.compile(torus, "none", optimize=flag) for flag in (False, True))
    assert mbqc_lattice.verify(best, torus).ok
    assert best.stats["measurements"] < 0.7 * as_given.stats["measurements"]


@pytest.mark.parametrize(("code", "size"), [("none", None), ("none", 12), ("five-qubit", None), ("five-qubit", 36)])
@pytest.mark.parametrize("seed", range(4))
def test_stim_finds_random_graphs_under_complete_pulses(seed, code, size, tmp_path):
    graph, device = nx.gnp_random_graph(5 + seed, 0.5, seed), size and random_device(size, 0.04, seed)
    stats = assert_prepares(graph, tmp_path, code=code, device=device, optimize=bool(seed % 2))
    column = mbqc_lattice.compile(graph, code, max_tracks=100, optimize=False).stats
    assert stats["pulses"] == 2 and (device or stats["measurements"] < column["measurements"])


def test_a_schedule_takes_only_the_rectangle_that_it_uses():
    assert mbqc_lattice.compile("cluster").stats["sites"] == 49
    assert mbqc_lattice.verify(mbqc_lattice.compile("cluster", device={"width": 7, "height": 7}), "cluster").ok


def test_coordinates_are_followed_where_they_fit():
    path = nx.path_graph(5)
    corners = [(0, 0), (1, 0), (1, 1), (1, 2), (0, 2)]
    nx.set_node_attributes(path, {vertex: (2.5 * x - 7, 0.5 * y) for vertex, (x, y) in enumerate(corners)}, "pos")
    assert sites_of(mbqc_lattice.compile(path, "none")) == corners
    nx.set_node_attributes(path, {vertex: (vertex, vertex) for vertex in path}, "pos")
    assert mbqc_lattice.compile(path, "none").stats["measurements"] == 0


def test_the_placer_finds_a_ring_and_leaves_pins_alone():
    links = [(thing, (thing + 1) % 8, 1.0) for thing in range(8)]
    slots = [(x, y) for x in range(4) for y in range(4) if (x, y) != (1, 1)]
    sites = place(8, links, slots, pinned={3: (1, 1)}, moves=3000)
    assert sites[3] == (1, 1) and len(set(sites)) == 8 and length_of(links, sites) == 8


@pytest.mark.parametrize("seed", range(6))
def test_a_graph_s_vertices_stay_at_their_places(seed, tmp_path):
    dice, graph = random.Random(seed), nx.gnp_random_graph(6, 0.5, seed)
    free = [(2 * x, 2 * y + 1) for x in range(4) for y in range(4)]
    places = dict(zip(dice.sample(range(6), 6 - seed), dice.sample(free, 6), strict=False))
    stats = assert_prepares(graph, tmp_path, code="none", places=places)
    assert {vertex: tuple(stats["outputs"][vertex][0]) for vertex in places} == places


@pytest.mark.parametrize("seed", range(6))
def test_a_circuit_s_qubits_stay_at_their_places(seed):
    places = {0: (4, 0), 1: (0, 3), 3: (1, 1)}
    schedule = assert_makes_the_state(random_circuit(seed, 4, 20, ["u", "cz", "rzz"]), code="none", places=places)
    assert {qubit: sites_of(schedule)[qubit] for qubit in places} == places


def test_an_encoded_qubit_is_placed_by_its_corner():
    schedule = mbqc_lattice.compile(nx.path_graph(2), places={0: (2, 1), 1: (20, 9)})
    first, second = np.array(schedule.stats["outputs"])
    assert mbqc_lattice.verify(schedule).ok and (second - first == (18, 8)).all() and first[:, 1].min() == 1


def test_the_command_takes_places_by_name(cli, write):
    places = write("places.json", json.dumps({"q[0]": [0, 0], "q[1]": [3, 3]}))
    assert cli("compile", EXAMPLES / "ghz.qasm", "--code", "none", "--places", places, "-o", "s.json").status == 0
    schedule = mbqc_lattice.load("s.json")
    placed = {tuple(line[1:3]) for sweep in schedule.sweeps for line in sweep.placements.tolist() if line[3] >= 0}
    assert mbqc_lattice.verify(schedule).ok and (3, 3) in placed


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ('{"0": [0, 0],\n"9": [2, 0]}', {}, "places.json:2: 9: the program has no such qubit"),
        ('{"0": [0, 0],\n"1": [0, 0]}', {}, r"places.json:2: 1: the site \[0, 0\] is the place of 0 already"),
        ('{"0": [0, 0],\n"0": [2, 0]}', {}, 'places.json:2: "0" is given twice'),
        ('{"0": [0, -1]}', {}, "places.json:1: .* outside the range"),
        ('{"0": [0, 1000000000]}', {}, "places.json:1: .* outside the range"),
        ('{"0": [0.5, 0]}', {}, "expected a whole number"),
        ("[[0, 0]]", {}, "expected an object"),
        (
            '{"0": [0, 0], "2": [1, 0]}',
            {"optimize": False},
            "places.json: qubit 0 and qubit 2 are placed as neighbours",
        ),
        ('{"0": [0, 0], "1": [2, 0]}', {"code": "five-qubit"}, "touch, since each takes"),
        ('{"0": [4, 0]}', {"device": {"width": 4, "height": 4}}, "outside the 4 x 4 device"),
        ('{"0": [1, 1]}', {"device": {"width": 4, "height": 4, "dead": [[1, 1]]}}, "which is dead"),
        ('{"0": [0, 0]}', {"device": {"width": 4, "height": 4, "dead": [[0, 1], [1, 0]]}}, "finds no way"),
        ('{"0": [0, 0]}', {"max_tracks": 3}, "cannot go with --places"),
        ('{"0": [0, 0]}', {"protocol": "paper", "code": None}, "moves qubits from row to row"),
        ('{"0": [0, 0]}', {"protocol": "surface", "code": None}, "dead or outside the lattice"),
        ('{"0": [1, 1], "1": [14, 1]}', {"protocol": "surface", "code": None}, r"\[13, 1\] is the nearest place"),
        ('{"0": [1, 1], "1": [7, 1]}', {"protocol": "surface", "code": None}, "must be 12 sites apart"),
        ('{"0": [0, 0], "1": [5, 5]}', {"protocol": "verified", "code": None}, "11 columns or 10 lines apart"),
        ('{"0": [9, 0]}', {"protocol": "verified", "code": None, "device": {"width": 12, "height": 40}}, "outside"),
        ('{"0": [0, 0]}', {"protocol": "verified", "code": None, "device": {"width": 12, "height": 12}}, "no room"),
    ],
)
def test_bad_places_are_refused(text, options, message, write):
    with pytest.raises(InputError, match=message):
        mbqc_lattice.compile(nx.path_graph(3), **{"code": "none", "places": write("places.json", text), **options})


@pytest.mark.parametrize("device", [None, {"width": 70, "height": 60, "dead": [[1, 1], [69, 0]]}])
@pytest.mark.parametrize("protocol", ["surface", "verified"])
def test_patches_and_verified_blocks_are_pinned_too(protocol, device):
    graph, places = nx.cycle_graph(4), {0: (9, 8), 2: (33, 26)}
    schedule = mbqc_lattice.compile(graph, protocol=protocol, places=places, device=device)
    first, _, second, _ = np.array(schedule.stats["outputs"]).min(axis=1)
    assert mbqc_lattice.verify(schedule, graph).ok and (second - first == (24, 18)).all()
    assert np.abs(first - places[0]).max() <= (protocol == "verified")  # its corner is an insulator


def test_verified_rows_leave_their_column_for_the_least_failure():
    graph = shuffled(nx.grid_2d_graph(3, 4), 1)
    usual, best = (mbqc_lattice.compile(graph, protocol="verified", objective=goal) for goal in (None, "failure"))
    assert mbqc_lattice.verify(best, graph).ok and best.width > 2 * usual.width
    assert expected_faults(best, NOISE) < expected_faults(usual, NOISE)


CORNERS = [(0, 0), (1, 0), (1, 1), (1, 2), (0, 2)]


def graph_file(kind):
    path = nx.path_graph(5)
    for vertex, (x, y) in enumerate(CORNERS):
        path.nodes[vertex].update(
            {"gml": {"graphics": {"x": x, "y": y}}, "gexf": {"viz": {"position": {"x": x, "y": y, "z": 0}}}}.get(
                kind, {"x": float(x), "y": float(y)}
            )
        )
    if kind == "json":
        return json.dumps(nx.node_link_data(path, edges="edges"))
    return "\n".join(getattr(nx, f"generate_{'pajek' if kind == 'net' else kind}")(path))


TYPED_WITH_COORDINATES = {
    "dot": "graph { 0 -- 1 -- 2 -- 3 -- 4; "
    + "".join(f'{v} [pos="{x},{y}!"]; ' for v, (x, y) in enumerate(CORNERS))
    + "}",
    "stim": "".join(f"QUBIT_COORDS({x}, {y}) {q}\n" for q, (x, y) in enumerate(CORNERS))
    + "H 0 1 2 3 4\nCZ 0 1 1 2 2 3 3 4",
    "ptn": ".version 1\n.input 0:0\n.output 0:0 1:1 2:2 3:3 4:4\n.coord 0 0 0\n"
    + "".join(f"N {v} {x} {y} 7\nE {v - 1} {v}\n" for v, (x, y) in enumerate(CORNERS) if v),
}


@pytest.mark.parametrize("kind", ["graphml", "gml", "gexf", "net", "json", *TYPED_WITH_COORDINATES])
def test_the_coordinates_in_a_file_are_followed(kind, write):
    path = write(f"bent.{kind}", TYPED_WITH_COORDINATES.get(kind) or graph_file(kind))
    assert sites_of(mbqc_lattice.compile(path, "none")) == CORNERS


def test_the_default_takes_the_plane_for_a_short_circuit_if_it_saves_measurements():
    circuit = QuantumCircuit(6)
    circuit.ry(0.3, range(6))
    circuit.rzz(0.4, range(6), [1, 2, 3, 4, 5, 0])
    column, usual = (assert_makes_the_state(circuit, code="none", max_tracks=most).stats for most in (99, None))
    assert usual["pulses"] <= column["pulses"] and usual["measurements"] == 6 < column["measurements"]


@pytest.mark.parametrize("code", ["none", "five-qubit"])
@pytest.mark.parametrize("seed", range(5))
def test_the_least_failure_makes_the_same_state_with_no_more_faults(seed, code):
    circuit = random_circuit(seed, 5, 25, [*DIAGONAL_HEAVY, "u"])
    best = assert_makes_the_state(circuit, code=code, objective="failure")
    assert expected_faults(best, NOISE) <= expected_faults(mbqc_lattice.compile(circuit, code), NOISE)


@pytest.mark.parametrize("seed", range(8))
def test_dynamic_circuits_are_right_in_the_plane(seed):
    places = {0: (0, 0), 1: (2, 2)}
    assert mbqc_lattice.verify(mbqc_lattice.compile(random_dynamic_circuit(seed), "none", places=places)).ok


@pytest.mark.parametrize("seed", range(3))
def test_an_outside_simulator_agrees_among_dead_sites(seed, tmp_path):
    circuit, device = measured(random_circuit(seed, 4, 14, ["u", "cz", "rzz", "cp"])), random_device(7, 0.04, seed)
    alive = next((x, 3) for x in range(2, 7) if [x, 3] not in map(list, device["dead"]))
    schedule = mbqc_lattice.compile(circuit, "none", device=device, objective="failure", places={0: alive})
    assert_drawn_from(outside_counts(exported(schedule, tmp_path), 600), exact_distribution(circuit))


def test_angles_may_stay_unbound_in_the_plane():
    circuit, angle = QuantumCircuit(4), Parameter("a")
    circuit.h(range(4))
    circuit.rzz(angle, range(4), [1, 2, 3, 0])
    schedule = mbqc_lattice.compile(circuit, "none", objective="failure")
    assert mbqc_lattice.verify(schedule.bind({"a": 0.3}), circuit.assign_parameters([0.3])).ok


def test_the_count_of_faults_is_that_of_the_noise_model():
    # Two preparations, one bond and its phase fault.
    assert expected_faults(mbqc_lattice.compile(nx.path_graph(2), "none"), NOISE) == pytest.approx(4e-3)


def test_the_noise_decides_which_schedule_fails_least():
    ghz = QuantumCircuit(10)
    ghz.h(0)
    ghz.cx(range(9), range(1, 10))
    when_idle, when_measured = (
        mbqc_lattice.compile(ghz, "none", objective="failure", noise=rates) for rates in ("idle=1e-3", "measure=1e-3")
    )
    assert when_idle.stats["pulses"] <= 2
    assert when_measured.stats["measurements"] <= when_idle.stats["measurements"]
    usual = mbqc_lattice.compile(ghz, "none")
    before, after = (noise.single_faults("idle=1e-3", schedule)["coefficient"] for schedule in (usual, when_idle))
    assert after < 0.5 * before


def test_noise_without_that_objective_is_refused():
    with pytest.raises(InputError, match="only matters to --objective failure"):
        mbqc_lattice.compile("cluster", noise="circuit=1e-3")


def test_patches_get_their_homes_by_their_links():
    grid = shuffled(nx.grid_2d_graph(5, 5), 1)
    schedule = mbqc_lattice.compile(grid, protocol="surface")
    corners = np.array([sites[0] for sites in schedule.stats["outputs"]])
    lengths = [np.abs(corners[first] - corners[second]).sum() for first, second in grid.edges]
    assert mbqc_lattice.verify(schedule, grid).ok and np.mean(lengths) < 1.3 * min(lengths)


def test_the_rows_of_verified_are_placed_by_their_links_on_a_device():
    grid = shuffled(nx.grid_2d_graph(3, 3), 1)
    schedule = mbqc_lattice.compile(grid, protocol="verified", device={"width": 36, "height": 34})
    corners = np.array([sites[0] for sites in schedule.stats["outputs"]])
    lengths = [np.abs(corners[first] - corners[second]).sum() for first, second in grid.edges]
    assert mbqc_lattice.verify(schedule, grid).ok and np.mean(lengths) < 1.4 * min(lengths)


def test_a_grid_is_drawn_on_its_sites_with_names_on_the_qubits():
    grid = nx.grid_2d_graph(3, 2)
    (ax,) = mbqc_lattice.draw(mbqc_lattice.compile(grid, "none")).axes
    points = {name: [text.get_position() for text in ax.texts if text.get_text() == name] for name in ("0,0", "2,0")}
    assert len(points["0,0"]) == 3  # two pulses, and the graph
    assert all(a[1] == b[1] and a[0] < b[0] for a, b in zip(*points.values(), strict=True))
    (ax,) = mbqc_lattice.draw(grid).axes
    at = {text.get_text(): np.array(text.get_position()) for text in ax.texts}
    assert at["(2, 1)"] - at["(0, 0)"] == pytest.approx(np.multiply((2, 1), at["(1, 0)"][0] - at["(0, 0)"][0]))


def test_rows_that_must_wait_for_a_link_get_room_to_move():
    graph, device = nx.gnp_random_graph(6, 0.9, 384), {"width": 29, "height": 29}
    schedule = mbqc_lattice.compile(graph, "steane", device=device, optimize=False, places={0: (9, 3)})
    assert mbqc_lattice.verify(schedule, graph).ok


def test_turns_about_z_wait_for_the_next_gate():
    circuit = QuantumCircuit(2)
    for angle in (0.3, 0.5, 0.7, 0.9):
        circuit.u(angle, 1.0, 2.0, [0, 1])
        circuit.cz(0, 1)
    usual, best = (
        assert_makes_the_state(circuit, code="none", optimize=False, **options)
        for options in ({}, {"objective": "failure", "noise": "gate=0.001"})
    )
    gates = parse_noise("gate=0.001")
    assert expected_faults(usual, gates) == pytest.approx(0.024) and expected_faults(best, gates) <= 0.0181


@pytest.mark.parametrize("about_x", [0, 0.4, np.pi / 2, np.pi, -np.pi / 2])
@pytest.mark.parametrize("about_z", [0, 0.9, np.pi / 2])
def test_a_readout_takes_the_last_rotation_as_its_angle(about_z, about_x, tmp_path):
    circuit = QuantumCircuit(2)
    circuit.u(1.0, 0.3, 0.2, [0, 1])
    circuit.cz(0, 1)
    circuit.rz(about_z, 0)
    circuit.rx(about_x, 0)
    schedule = mbqc_lattice.compile(measured(circuit), "none", objective="failure", optimize=False)
    assert mbqc_lattice.verify(schedule).ok
    assert_drawn_from(outside_counts(exported(schedule, tmp_path), 300), exact_distribution(measured(circuit)))
    reads = {op.action for tile in schedule.tiles if tile.name == "read" for op in tile.operations}
    assert "ROT_X" not in reads
