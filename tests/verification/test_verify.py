"""`verify` must fail on a broken schedule, and say where."""

import json
from dataclasses import replace

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile

import mbqc_lattice
from mbqc_lattice import CheckError
from mbqc_lattice.machine.layers import ACTION_CODES, PLUS, ZERO
from mbqc_lattice.schedule.expand import Expander
from mbqc_lattice.verification import flows, stim_check
from mbqc_lattice.verification.claims import claimed_flows
from mbqc_lattice.verification.legality import LayerChecker
from mbqc_lattice.verification.report import verify_schedule
from tests.conftest import WHEEL
from tests.helpers.circuits import CLIFFORDS, measured, random_circuit
from tests.helpers.oracles import assert_same_source, exported, outside_counts


def layered(qubits):
    """Three sweeps of generic gates with links, far and near, then readout."""
    circuit = QuantumCircuit(qubits)
    for depth, pairs in enumerate(([(0, 1)], [(0, 2)], [(1, 2), (0, 1)], [])):
        for qubit in range(qubits):
            circuit.u(0.4 + qubit + depth, 0.9 * depth + 0.2, 0.3 + qubit, qubit)
        for pair in pairs:
            circuit.cz(*pair)
    return measured(circuit)


@pytest.fixture
def mutate(tmp_path):
    """Changes a saved schedule, as a JSON value, and loads it again."""

    def changed(change, source=None):
        path = tmp_path / "schedule.json"
        mbqc_lattice.compile(source or layered(3), code=WHEEL, max_tracks=9).save(path)
        value = json.loads(path.read_text())
        change(value)
        path.write_text(json.dumps(value))
        return mbqc_lattice.load(path)

    return changed


def tile(value, name):
    return next(tile for tile in value["tiles"] if tile["name"] == name)


def failure(schedule, **options):
    report = verify_schedule(schedule, **options)
    assert not report and "verified" not in str(report)
    check = report.checks[-1]
    assert None not in (check.sweep, check.layer, check.site)
    assert f"sweep {check.sweep}, layer {check.layer}, site {check.site}" in str(report)
    return check


def test_the_unchanged_schedule_verifies(mutate):
    report = mbqc_lattice.verify(mutate(lambda value: None))
    assert [check.name for check in report.checks] == ["machine", "sweeps", "storage", "correction", "program"]
    assert report.ok and report.status == "verified"


def test_a_changed_basis(mutate):
    def change(value):
        next(op for op in tile(value, "move right")["operations"] if op["action"] == "MY")["action"] = "MX"

    check = failure(mutate(change))
    assert check.sweep == 1 and check.site[0] in (2, 8) and check.site[1] % 5 == 1


@pytest.mark.parametrize(("qubits", "status"), [(3, "failed"), (40, "undecided")])
def test_a_changed_angle(mutate, qubits, status):
    def change(value):
        value["sweeps"][1]["angles"][1] += 1e-3

    check = failure(mutate(change, layered(qubits)))
    assert (check.status, check.sweep, check.site) == (status, 1, (4, 2))


def test_a_dropped_dependency(mutate):
    check = failure(mutate(lambda value: tile(value, "move left")["signals"]["sign1"].pop(0)))
    assert check.sweep == 2 and "sign of the angle" in check.claim


def test_a_missing_insulator(mutate):
    def change(value):
        clearing = [op for op in tile(value, "move right")["operations"] if op["action"] == "ZERO"]
        clearing[-1]["sites"].remove([1, 2])

    check = failure(mutate(change))
    assert (check.sweep, check.site) == (1, (1, 2)) and "missing insulator" in check.claim


def test_rows_with_no_insulator_between_them(mutate):
    def change(value):
        for sweep in value["sweeps"]:
            for placement in sweep["placements"]:
                placement[2] -= placement[3] == 1

    circuit = QuantumCircuit(2)
    circuit.h([0, 1])
    assert failure(mutate(change, circuit)).sweep == 0


def test_a_wrong_decoder_entry(mutate):
    def change(value):
        table = tile(value, "move right")["decoder"]["table"]
        key = next(iter(table))
        table[key] = "11" if table[key] != "11" else "01"

    check = failure(mutate(change))
    assert check.sweep == 1 and "decoded wrongly after a storage error" in check.claim


def test_a_missing_link(mutate):
    def change(value):
        sweep = value["sweeps"][0]
        assert value["tiles"][sweep["placements"].pop(0)[0]]["name"].startswith("cz")
        del sweep["ports"][:4]

    check = failure(mutate(change))
    assert check.sweep == 0 and "link between wires" in check.claim


def test_a_basis_that_depends_on_the_future(mutate):
    def change(value):
        for operation in tile(value, "move right")["operations"]:
            if operation.get("angle") == 1:
                operation["layer"] -= 1

    assert "not known yet" in failure(mutate(change)).claim


def test_a_dead_site_in_use(mutate):
    check = failure(mutate(lambda value: value["dead"].append([5, 2])))
    assert (check.site, check.claim) == ((5, 2), "the site is dead")


def test_swapped_output_bits(mutate):
    assert not mbqc_lattice.verify(mutate(lambda value: value["logic"]["bits"].reverse()))


def test_run_reads_the_layers_and_not_the_source(mutate):
    circuit = QuantumCircuit(1)
    circuit.h(0)
    circuit.rz(0.3, 0)
    circuit.rx(0.4, 0)

    def change(value):
        value["sweeps"][0]["angles"] = [0.5, -0.5]

    assert mbqc_lattice.run(mutate(change, circuit), 50) == {"1": 50}
    with pytest.raises(CheckError, match="sweep 1"):
        mbqc_lattice.run(mutate(lambda value: tile(value, "move right")["signals"]["sign1"].pop(0)), 50)


def test_no_term_of_any_signal_can_go(mutate):
    schedule = mutate(lambda value: None)
    index, move = next((i, t) for i, t in enumerate(schedule.tiles) if t.name == "move right")
    for name, terms in move.signals.items():
        for term in terms[::3]:
            broken = replace(move, signals={**move.signals, name: tuple(t for t in terms if t != term)})
            tiles = (*schedule.tiles[:index], broken, *schedule.tiles[index + 1 :])
            assert not verify_schedule(replace(schedule, tiles=tiles)), (name, term)


@pytest.mark.parametrize("seed", range(60))
def test_a_random_change_to_a_layer_is_caught_or_harmless(seed, tmp_path, monkeypatch):
    random = np.random.default_rng(seed)
    schedule = mbqc_lattice.compile(layered(3))
    sweeps = list(Expander(schedule))
    number = random.integers(len(sweeps))
    layers = list(sweeps[number].layers)
    index = random.choice([i for i, layer in enumerate(layers) if (layer.signs < 0).any()])
    actions, position = layers[index].actions.copy(), random.choice(np.flatnonzero(layers[index].signs < 0))
    choices = {"prepare": [PLUS, ZERO], "local": ["H", "S", "X", "I"], "measure": ["MX", "MY", "MZ"]}
    codes = {ACTION_CODES.get(choice, choice) for choice in choices[layers[index].kind]} - {actions[position]}
    actions[position] = random.choice(sorted(codes))
    layers[index] = replace(layers[index], actions=actions)
    sweeps[number] = replace(sweeps[number], layers=tuple(layers))
    if verify_schedule(schedule, sweeps=sweeps):
        before = outside_counts(exported(schedule, tmp_path), 4000)
        monkeypatch.setattr("mbqc_lattice.exports.stim_writer.Expander", lambda _: sweeps)
        assert_same_source(before, outside_counts(exported(schedule, tmp_path), 4000))
    else:
        failure(schedule, sweeps=sweeps)


def test_stim_catches_a_flow_that_propagation_got_wrong():
    schedule = mbqc_lattice.compile(layered(3))
    lattice, sweep = LayerChecker(schedule), Expander(schedule).sweep(0)
    bonds, claims = lattice.run(sweep), claimed_flows(sweep)
    inputs = flows.Propagation(sweep, claims, lattice.machine)
    inputs.run(bonds)
    stim_check.confirm_flows(sweep, bonds, claims, inputs)
    inputs.codes[0] = inputs.codes[0] % 3 + 1
    with pytest.raises(CheckError, match="stim finds"):
        stim_check.confirm_flows(sweep, bonds, claims, inputs)


@pytest.mark.parametrize(
    ("qubits", "names", "method"), [(4, ("u", "cx", "t"), "state vectors"), (40, CLIFFORDS, "stabilizer groups")]
)
@pytest.mark.parametrize("finish", [measured, lambda circuit: circuit])
def test_against_a_rewritten_and_a_different_program(qubits, names, method, finish):
    circuit = random_circuit(3, qubits, 8 * qubits, names)
    schedule = mbqc_lattice.compile(finish(circuit))
    rewritten = QuantumCircuit(qubits)
    rewritten.cx(0, 1)  # does nothing to |00>
    rewritten.compose(circuit, inplace=True)
    report = mbqc_lattice.verify(schedule, finish(rewritten))
    assert report.ok and method in report.checks[-1].method
    different = QuantumCircuit(qubits)
    different.h(range(qubits))
    different.compose(circuit, inplace=True)
    assert mbqc_lattice.verify(schedule, finish(different)).status == "failed"


def test_against_the_same_gates_in_another_basis_at_any_size():
    circuit = random_circuit(1, 40, 300, ("u", "cx", "t", "cz", "h"))
    other = transpile(circuit, basis_gates=["rz", "sx", "cz"], optimization_level=0)
    assert "cancellation" in mbqc_lattice.verify(mbqc_lattice.compile(circuit), other).checks[-1].method


def test_against_a_program_of_another_shape():
    report = mbqc_lattice.verify(mbqc_lattice.compile(layered(3)), layered(4))
    assert report.status == "failed" and "4 qubits" in str(report)
