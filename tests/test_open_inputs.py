"""Programs that are compiled as maps."""

import networkx as nx
import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Clifford, Statevector, random_statevector, state_fidelity

import mbqc_lattice
from mbqc_lattice import InputError, InputWarning, noise
from tests.helpers.circuits import CLIFFORDS, DIAGONAL_HEAVY, random_circuit, random_dynamic_circuit
from tests.helpers.oracles import aer_counts, assert_proved_by_cancellation, assert_same_source, with_complete_pulses

SCHEMES = {
    "wheel": {},
    "bare": {"code": "none"},
    "steane": {"code": "steane", "optimize": False},
    "time": {"objective": "time"},
    "failure": {"objective": "failure", "code": "none"},
    "device": {"device": {"width": 40, "height": 40, "dead": [[3, 3], [10, 2]]}},
    "paper": {"protocol": "paper"},
    "verified": {"protocol": "verified"},
    "surface": {"protocol": "surface"},
}
each_scheme = pytest.mark.parametrize("options", SCHEMES.values(), ids=SCHEMES)


def opened(source, **options):
    return mbqc_lattice.compile(source, inputs="open", **options)


def three_qubits(gate=None):
    circuit = QuantumCircuit(3)
    if gate:
        getattr(circuit, gate)(0, 1, 2)
    return circuit


@each_scheme
@pytest.mark.parametrize("seed", range(3))
def test_random_circuits_agree_with_qiskit_on_entangled_inputs(seed, options):
    circuit = random_circuit(seed, 4, 9, DIAGONAL_HEAVY) if seed else random_circuit(seed, 3, 6)
    schedule, given = opened(circuit, **options), random_statevector(2**circuit.num_qubits, seed)
    assert_proved_by_cancellation(schedule, circuit)
    assert state_fidelity(mbqc_lattice.state(schedule, given), given.evolve(circuit)) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("options", [SCHEMES[name] for name in ("wheel", "bare", "time", "paper")])
@pytest.mark.parametrize("seed", range(3))
def test_dynamic_circuits_agree_with_aer(seed, options):
    circuit = random_dynamic_circuit(seed)
    given, whole = random_statevector(2**circuit.num_qubits, seed), circuit.copy_empty_like()
    whole.initialize(given)
    schedule = opened(circuit, **options)
    assert_proved_by_cancellation(schedule, circuit)
    counts = mbqc_lattice.run(schedule, 3000, seed=1, input_state=given)
    assert_same_source(counts, aer_counts(whole.compose(circuit), 3000))


def on_sites(logical, blocks, stats):
    """A product of the logical qubits' Paulis, as one on the lattice."""
    x, z = (stim.PauliString(stats[key]) for key in ("logical_x", "logical_z"))
    product = stim.PauliString(stats["sites"]) * logical.sign
    for pauli, block in zip(logical, blocks, strict=True):
        product *= spread((stim.PauliString(len(x)), x, 1j * x * z, z)[pauli], block, stats)
    return product


def spread(operator, block, stats):
    placed = stim.PauliString(stats["sites"]) * operator.sign
    for pauli, (x, y) in zip(operator, block, strict=True):
        placed[y * stats["width"] + x] = pauli
    return placed


@each_scheme
@pytest.mark.parametrize("seed", range(3))
def test_stim_confirms_every_flow_under_complete_pulses(seed, options):
    """Each input block is put into its code, in a Bell pair with a qubit beyond the lattice."""
    circuit = random_circuit(seed, 3, 5 * seed, CLIFFORDS)
    schedule, tableau = opened(circuit, **options), Clifford(circuit)
    stats, sites = schedule.stats, schedule.stats["sites"]
    code = list(map(stim.PauliString, schedule.code.stabilizers))
    checks = [spread(check, block, stats) for block in stats["inputs"] for check in code]
    pairs, wanted = [], []
    for qubit in range(3):
        for pauli, mode in (("X", "D"), ("Z", "S")):
            alone = stim.PauliString("I" * qubit + pauli + "I" * (2 - qubit))
            label = tableau.to_labels(mode=mode)[qubit]
            pairs.append(on_sites(alone, stats["inputs"], stats) + alone)
            wanted.append(on_sites(stim.PauliString(label[0] + label[:0:-1]), stats["outputs"], stats) + alone)
    simulator = stim.TableauSimulator(seed=seed)
    blocks = {y * stats["width"] + x for block in stats["inputs"] for x, y in block}
    zeros = [stim.PauliString(f"Z{site}") for site in range(sites) if site not in blocks]
    simulator.set_state_from_stabilizers(checks + pairs + zeros)
    simulator.do(stim.Circuit(with_complete_pulses(f"{mbqc_lattice.to_stim(schedule)}\n")))
    assert [simulator.peek_observable_expectation(operator) for operator in wanted] == [1] * 6


@each_scheme
def test_a_toffoli_gate_is_neither_nothing_nor_a_fredkin_gate(options):
    schedule = opened(three_qubits("ccx"), **options)
    verdicts = [mbqc_lattice.verify(schedule, three_qubits(gate)).status for gate in ("ccx", None, "cswap")]
    assert verdicts == ["verified", "failed", "failed"]


def test_the_default_still_compiles_a_state():
    schedule = mbqc_lattice.compile(three_qubits("ccx"), inputs="zero")
    assert "inputs" not in schedule.stats and mbqc_lattice.verify(schedule, three_qubits()).ok


def test_a_wide_map_is_proved_by_cancellation():
    circuit = random_circuit(1, 60, 200, [*DIAGONAL_HEAVY, "u"])
    assert_proved_by_cancellation(opened(circuit), circuit)


@pytest.mark.parametrize("protocol", ["wheel", "paper", "verified", "surface"])
def test_noise_counts_every_logical_error(protocol):
    """A phase error does nothing to |00>, and does harm to a map."""
    circuit = stim.Circuit("CZ 0 1")
    schedule = opened(circuit, protocol=protocol)
    exported = mbqc_lattice.to_stim(schedule, "circuit=1e-3", observables="deterministic")
    assert exported.detector_error_model(approximate_disjoint_errors=True).num_observables == 4
    closed = mbqc_lattice.compile(circuit, protocol=protocol, optimize=False)
    assert mbqc_lattice.to_stim(closed, observables="deterministic").num_observables == 2
    assert noise.estimate("circuit=2e-3", 2000, schedule, seed=1, workers=1)["errors"] > 0


def test_a_bare_input_fails_with_every_pauli():
    found = noise.estimate("gate=0.3", 20_000, opened(stim.Circuit("H 0"), code="none"), seed=1, workers=1)
    assert found["rate"] == pytest.approx(0.3, abs=0.015)


def test_angles_on_open_patches_are_decoded():
    circuit = QuantumCircuit(1)
    circuit.t(0)
    schedule = opened(circuit, protocol="surface")
    rates = [noise.estimate(f"circuit={p}", 400, schedule, seed=1, workers=1)["rate"] for p in (1e-5, 2e-3)]
    assert rates[0] < 0.02 < rates[1]


def test_a_reset_discards_its_input():
    circuit = QuantumCircuit(2)
    circuit.reset(0)
    circuit.cx(1, 0)
    schedule = opened(circuit)
    assert len(schedule.stats["inputs"]) == 2 and mbqc_lattice.verify(schedule, circuit).ok
    assert mbqc_lattice.state(schedule, "11").equiv(Statevector.from_label("11"))


def test_a_transpiled_circuit_takes_its_inputs_by_its_first_layout():
    circuit = random_circuit(3, 3, 8, ["u", "cx", "cx"])
    line = {"coupling_map": [[0, 1], [1, 2]], "basis_gates": ["u", "cz"], "seed_transpiler": 1}
    schedule, given = opened(transpile(circuit, initial_layout=[2, 0, 1], **line)), random_statevector(8, 1)
    assert mbqc_lattice.state(schedule, given).equiv(given.evolve(circuit))


def test_a_graph_is_its_czs():
    schedule, circuit = opened(nx.path_graph(3), code="none"), QuantumCircuit(3)
    circuit.cz([0, 1], [1, 2])
    assert mbqc_lattice.verify(schedule, circuit).ok and mbqc_lattice.verify(schedule, nx.path_graph(3)).ok
    assert (schedule.stats["sites"], schedule.stats["measurements"]) == (3, 0)


def test_open_inputs_are_saved_and_exported(tmp_path):
    circuit = random_circuit(2, 3, 8)
    opened(circuit).save(tmp_path / "map.json")
    mbqc_lattice.export(tmp_path / "map.json", tmp_path / "map.mbqc")
    given = random_statevector(8, 2)
    assert len(mbqc_lattice.to_pattern(tmp_path / "map.json").input_nodes) == 3
    assert np.isclose(
        state_fidelity(mbqc_lattice.state(opened(tmp_path / "map.mbqc"), given), given.evolve(circuit)), 1
    )


def test_what_has_no_inputs(tmp_path):
    with pytest.raises(InputError, match="names a state"):
        opened("cluster")
    with pytest.raises(InputError, match='"zero" or "open"'):
        mbqc_lattice.compile("cluster", inputs="all")
    mbqc_lattice.export(mbqc_lattice.compile(stim.Circuit("H 0")), tmp_path / "plus.mbqc")
    with pytest.warns(InputWarning, match="no input nodes"):
        opened(tmp_path / "plus.mbqc")


def test_a_swap_in_the_first_sweep_is_proved():
    circuit = QuantumCircuit(3)
    circuit.h(0)
    circuit.cz(0, 2)
    schedule = opened(circuit, protocol="paper", optimize=False)
    assert schedule.swaps[0][0] == 0
    assert_proved_by_cancellation(schedule, circuit)
