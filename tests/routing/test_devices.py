import json
import re

import networkx as nx
import pytest
from qiskit import QuantumCircuit

import mbqc_lattice
from mbqc_lattice import InputError
from tests.conftest import EXAMPLES, ROOT
from tests.graphs.test_graphs import assert_prepares
from tests.helpers.circuits import DIAGONAL_HEAVY, measured, random_circuit, random_dynamic_circuit
from tests.helpers.devices import random_device
from tests.helpers.oracles import (
    assert_drawn_from,
    assert_proved_by_cancellation,
    exact_distribution,
    exported,
    outside_counts,
    site_numbers,
)
from tests.test_compiler import assert_makes_the_state


@pytest.mark.parametrize("seed", range(20))
def test_six_qubits_fit_36_by_36_with_3_percent_dead(seed):
    circuit = random_circuit(seed, 6, 30, [*DIAGONAL_HEAVY, "u"])
    stats = assert_makes_the_state(circuit, device=random_device(36, 0.03, seed)).stats
    assert (stats["width"], stats["height"]) == (36, 36)


@pytest.mark.parametrize(("code", "size"), [("five-qubit", 28), ("none", 7)])
@pytest.mark.parametrize("seed", range(3))
def test_an_outside_simulator_agrees_and_no_dead_site_is_touched(seed, code, size, tmp_path):
    circuit, device = measured(random_circuit(seed, 4, 14, ["u", "cz", "rzz", "cp"])), random_device(size, 0.04, seed)
    schedule = mbqc_lattice.compile(circuit, code=code, device=device)
    text = exported(schedule, tmp_path)
    qubit_at = site_numbers(text)
    used = set(re.findall(r" (\d+)\b", re.sub(r"(QUBIT_COORDS|DETECTOR|#).*", "", text)))
    assert not used & {str(qubit_at[tuple(site)]) for site in device["dead"]}
    assert_drawn_from(outside_counts(text, 1500), exact_distribution(circuit))


@pytest.mark.parametrize("options", [{}, {"code": "none"}, {"code": "steane"}, {"protocol": "paper"}], ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_folding_works_for_every_scheme(seed, options):
    wide = {"width": 120, "height": 18 if options.get("code") != "none" else 3}
    assert_proved_by_cancellation(mbqc_lattice.compile(random_dynamic_circuit(seed), device=wide, **options))


def test_a_chain_of_26_qubits_folds_into_64_by_64_at_no_cost():
    circuit = QuantumCircuit(26)
    for _ in range(2):
        circuit.rx(0.3, range(26))
        circuit.rzz(0.2, range(25), range(1, 26))
    schedule = mbqc_lattice.compile(measured(circuit), device=ROOT / "layouts" / "device-64x64.json")
    assert_proved_by_cancellation(schedule)
    assert schedule.stats["pulses"] == mbqc_lattice.compile(measured(circuit)).stats["pulses"]


def test_links_that_find_no_room_take_more_sweeps(tmp_path):
    device = {"width": 7, "height": 7}
    assert assert_prepares(nx.complete_graph(9), tmp_path, code="none", device=device, optimize=False)["pulses"] > 2


@pytest.mark.parametrize("device", [{"width": 12, "height": 12}, random_device(24, 0.3, 1)])
def test_the_size_that_is_suggested_fits(device):
    circuit = random_circuit(1, 6, 20)
    with pytest.raises(InputError, match="6 rows do not fit") as caught:
        mbqc_lattice.compile(circuit, device=device)
    width, height = map(int, re.search(r"would fit (\d+) x (\d+)", str(caught.value)).groups())
    assert mbqc_lattice.verify(mbqc_lattice.compile(circuit, device=device | {"width": width, "height": height})).ok


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"width": 40}', ':1: the key "height" is missing'),
        ('{"width": 40,\n"height": 0}', ":2: height: 0 is outside"),
        ('{"width": 40, "height": 30,\n"dead": [[1, 1],\n[40, 2]]}', ":3: dead[1]: the site [40, 2] is outside"),
        ('{"width": 40, "height": 30,\n"daed": []}', ":2: daed: unknown key"),
        ('{"width": 40, "height": 30, "dead": [3, 7]}', ":1: dead[0]: expected a list"),
        (json.dumps({"width": 5, "height": 5}), ": 3 rows do not fit 5 x 5"),
    ],
)
def test_bad_devices(cli, write, text, message):
    result = cli("compile", EXAMPLES / "ghz.qasm", "-o", "s.json", "--device", write("d.json", text))
    assert result.status == 2 and f"d.json{message}" in result.err
