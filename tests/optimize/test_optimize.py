"""The optimiser saves pulses, changes nothing that the program does, and cannot fool the verifier."""

import gc
import json
from itertools import pairwise

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector, random_unitary
from qiskit.synthesis import synth_qft_full

import mbqc_lattice
from tests.helpers.circuits import random_circuit
from tests.helpers.oracles import assert_proved_by_cancellation, exported, layer_density


def compiled(circuit, **options):
    schedule = mbqc_lattice.compile(circuit, **options)
    assert_proved_by_cancellation(schedule, circuit)
    if circuit.num_qubits <= 6:
        state = Statevector(circuit).data
        assert np.vdot(state, layer_density(schedule) @ state).real == pytest.approx(1)
    return schedule


def sweeps(circuit, **options):
    return compiled(circuit, **options).stats["sweeps"]


def tilted(qubits):
    circuit = QuantumCircuit(qubits)
    circuit.ry(0.3, range(qubits))
    return circuit


def cost_layer(edges, qubits):
    circuit = tilted(qubits)
    for number, (a, b) in enumerate(edges):
        circuit.cx(a, b)
        circuit.rz(0.2 + number / 7, b)
        circuit.cx(a, b)
    return circuit


def test_a_qaoa_cost_layer_of_cx_rz_cx_takes_one_sweep():
    circuit = cost_layer([(0, 1), (1, 2), (3, 2), (3, 0), (0, 2)], 4)
    assert sweeps(circuit) == 1 and sweeps(circuit, optimize=False) > 5


def test_a_qft_takes_about_one_sweep_a_qubit():
    assert sweeps(tilted(10).compose(synth_qft_full(10)).decompose(["cp"])) <= 11


def test_a_long_run_on_one_pair_needs_three_links_at_most():
    circuit = QuantumCircuit(2)
    for seed in range(5):
        circuit.unitary(random_unitary(4, seed), (0, 1))
    assert sweeps(circuit) <= 4 < sweeps(circuit, optimize=False)


def test_three_cxs_are_a_change_of_names():
    circuit = tilted(3)
    circuit.rx(0.5, 0)
    for pair in ((0, 2), (2, 0), (0, 2), (2, 1), (1, 2), (2, 1)):
        circuit.cx(*pair)
    assert sweeps(circuit) == 1


def test_a_clifford_start_takes_one_sweep_and_stays_plain_stim(tmp_path):
    circuit = QuantumCircuit(12)
    circuit.h(0)
    circuit.cx(range(11), range(1, 12))
    assert sweeps(circuit) == 2
    assert stim.Circuit(exported(compiled(circuit), tmp_path)).num_measurements


def test_rows_are_ordered_so_that_a_shuffled_chain_needs_no_channel():
    order = np.random.default_rng(1).permutation(9).tolist()
    shuffled, plain = (cost_layer(pairwise(wires), 9) for wires in (order, range(9)))
    assert compiled(shuffled).stats["sites"] == compiled(plain).stats["sites"]


def test_a_star_shares_one_track():
    def width(leaves):
        circuit = tilted(9)
        circuit.cz(0, leaves)
        return compiled(circuit, optimize=False, max_tracks=9).stats["width"]

    assert width(range(2, 9)) == width([8])


def test_fewer_tracks_trade_area_for_pulses():
    circuit = cost_layer([(a, b) for a in range(6) for b in range(a)], 6)
    stats = [compiled(circuit, max_tracks=limit).stats for limit in (None, 6, 2)]
    assert stats[0]["sites"] > stats[1]["sites"] > stats[2]["sites"]
    assert stats[0]["pulses"] < stats[1]["pulses"] < stats[2]["pulses"]
    for limit in (-1, 0):
        with pytest.raises(mbqc_lattice.InputError, match="track"):
            mbqc_lattice.compile(circuit, max_tracks=limit)


def test_the_paper_protocol_is_proved_when_rows_with_angled_links_are_reordered():
    circuit = tilted(5)
    for a, b in ((4, 0), (0, 3), (3, 1), (1, 2), (4, 0)):
        circuit.rzz(0.3 + a, a, b)
        circuit.rx(0.4, a)
    assert compiled(circuit, protocol="paper").source_wires != tuple(range(5))


@pytest.mark.parametrize("seed", range(30))
def test_random_circuits_keep_their_state_and_never_lose_sweeps(seed):
    circuit = random_circuit(seed, qubits=2 + seed % 3, gates=30, names=("cx", "cx", "cz", "h", "s", "rz", "t", "swap"))
    assert sweeps(circuit) <= mbqc_lattice.compile(circuit, optimize=False).stats["sweeps"]


def wrong_angle(rewrite):
    next(part for part in rewrite["insert"] if part[0] == "zz")[3] += 0.1


@pytest.mark.parametrize(
    "spoil", [wrong_angle, lambda rewrite: rewrite["remove"].pop(0), lambda rewrite: rewrite.update(swap=[0, 1])]
)
def test_a_false_rewrite_cannot_vouch_for_wrong_layers(spoil, tmp_path):
    path = tmp_path / "s.json"
    mbqc_lattice.compile(cost_layer([(0, 1), (1, 2)], 3)).save(path)
    document = json.loads(path.read_text())
    assert mbqc_lattice.verify(path).ok
    # The source now differs from what the layers do, and only the rewrite could hide that.
    removed = document["rewrites"][0][0]["remove"]
    document["source"]["instructions"][removed[1]][2:] = [0.6, 0.8, 0, 0]
    for change in (lambda rewrite: None, spoil):
        change(document["rewrites"][0][0])
        path.write_text(json.dumps(document))
        assert not mbqc_lattice.verify(path).ok


def test_the_garbage_collector_runs_again_after_an_error():
    with pytest.raises(mbqc_lattice.InputError):
        mbqc_lattice.compile("missing.qasm")
    assert gc.isenabled()
