"""The verified protocol: it does the program, no single fault breaks it, and retries are counted."""

import json
import math
import re

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

import mbqc_lattice
from mbqc_lattice import noise
from mbqc_lattice.machine.noise import parse_noise
from mbqc_lattice.noise.fault_analysis import analyse
from mbqc_lattice.papers import claims
from mbqc_lattice.simulation.noisy import NoisyProgram
from mbqc_lattice.simulation.retries import Retries
from mbqc_lattice.support.shots import packed
from tests.conftest import EXAMPLES, ROOT, SAMPLES
from tests.helpers.circuits import random_circuit, random_dynamic_circuit
from tests.helpers.controller import Controller
from tests.helpers.oracles import (
    aer_counts,
    assert_proved_by_cancellation,
    assert_same_source,
    exported,
    layer_density,
    with_complete_pulses,
)

# Each ends in results that are certain, so that stim can watch them.
PROGRAMS = {
    "preparation and readout": "M 0",
    "X readout": "RX 0\nMX 0",
    "H and S": "H 0\nS 0\nCZ 0 1\nS 0\nH 0\nM 0 1",
    "CZ": "H 0\nX 1\nCZ 0 1\nH 0\nM 0 1",
    "a long CZ past a row that waits": "H 0\nX 2\nCZ 1 2\nCZ 0 2\nH 0\nS 1\nM 0 1 2",
    "reset and feedback": "X 0\nM 0\nCX rec[-1] 1\nR 0\nCX 1 0\nM 0 1",
}


def verified(source, **options):
    return mbqc_lattice.compile(source, protocol="verified", **options)


def assert_distance_three(found):
    assert found["faults"] > 20_000 and found["failing"] == 0
    assert found["distance_at_least"] >= 3


@pytest.mark.parametrize("seed", range(6))
def test_any_circuit_compiles_to_qiskits_state(seed):
    circuit = random_circuit(seed, qubits=2 + seed % 3, gates=5, names=("h", "s", "t", "u", "cx", "cp", "rzz", "swap"))
    schedule, state = verified(circuit), Statevector(circuit).data
    assert_proved_by_cancellation(schedule, circuit)
    assert np.vdot(state, layer_density(schedule) @ state).real == pytest.approx(1)


@pytest.mark.parametrize("seed", range(3))
def test_dynamic_circuits_agree_with_aer(seed):
    circuit = random_dynamic_circuit(seed)
    schedule = verified(circuit)
    assert mbqc_lattice.verify(schedule, circuit).ok
    assert_same_source(mbqc_lattice.run(schedule, 2000, seed), aer_counts(circuit, 2000))


def test_memory_has_distance_three():
    found = noise.single_faults("circuit=1e-4,storage=1e-4", protocol="verified")
    assert_distance_three(found)
    assert (found["distance"], found["order"]) == (3, 2)


@pytest.mark.parametrize("gates", ["I 0", "H 0", "S 0", "SQRT_X 0", "C_XYZ 0", "C_ZYX 0", "S 0\nH 1\nCZ 0 1"])
def test_no_single_fault_harms_a_gate_on_an_unknown_state(gates):
    # Rows are born as |+> in sweep 0, so after a first H the next sweep does exactly these gates.
    circuit = stim.Circuit(gates)
    schedule = verified(stim.Circuit("H 0 1" if "CZ" in gates else "H 0") + circuit, optimize=False)
    assert schedule.stats["sweeps"] == 2
    assert_distance_three(analyse(NoisyProgram(schedule, parse_noise("circuit=1e-4"), first_sweep=1), 1e-4))


@pytest.mark.parametrize("name", PROGRAMS)
def test_no_single_fault_changes_a_result_and_stim_needs_three(name, tmp_path):
    schedule = verified(stim.Circuit(PROGRAMS[name]), optimize=False)
    assert schedule.stats["unprotected_steps"] == 0
    assert_distance_three(noise.single_faults("circuit=1e-4", schedule))
    circuit = stim.Circuit(exported(schedule, tmp_path, "circuit=1e-4"))
    # Every error of one or two faults, from stim's own model: two with the same detectors must do the same.
    effects = {frozenset(): frozenset()}
    for error in circuit.detector_error_model().flattened():
        if error.type == "error":
            detectors = frozenset(t.val for t in error.targets_copy() if t.is_relative_detector_id())
            observables = frozenset(t.val for t in error.targets_copy() if t.is_logical_observable_id())
            assert effects.setdefault(detectors, observables) == observables
    shortest = circuit.search_for_undetectable_logical_errors(
        dont_explore_detection_event_sets_with_size_above=4,
        dont_explore_edges_with_degree_above=4,
        dont_explore_edges_increasing_symptom_degree=False,
        canonicalize_circuit_errors=True,
    )
    assert len(shortest) == 3


def test_the_export_keeps_to_the_machine_and_marks_its_checks(tmp_path):
    text = exported(verified(stim.Circuit(PROGRAMS["CZ"])), tmp_path)
    sampler = stim.Circuit(with_complete_pulses(text)).compile_detector_sampler(seed=0)
    assert not sampler.sample(20, append_observables=True).any()
    assert len(re.findall(r"DETECTOR\(.*, -1\) rec", text)) > 100


def test_a_controller_retries_after_an_alarm_and_gets_the_right_answer(tmp_path):
    mbqc_lattice.export(verified(stim.Circuit(PROGRAMS["CZ"])), tmp_path / "layers.jsonl")
    lines = list(map(json.loads, (tmp_path / "layers.jsonl").read_text().splitlines()))

    class Unlucky(Controller):
        """Misreads one outcome of a check in each sweep's first attempt."""

        def play(self, layers):
            super().play(layers)
            sweep = next(sweep for sweep in self.sweeps if sweep["rows"] == list(self.rows.values()))
            if self.retries == sweep["sweep"]:
                self.outcomes[tuple(next(term for term in sweep["checks"][0] if term != "one")[1:])] ^= True

    controller = Unlucky(lines, seed=1)
    assert controller.run(lambda sweep, row: [((sweep + row) % 5, "Y")]) == "11"
    assert controller.retries == len(lines) - 1


def test_other_angles_are_counted_as_unprotected(cli):
    circuit = QuantumCircuit(1)
    circuit.h(0)
    circuit.t(0)
    schedule = verified(circuit)
    assert schedule.stats["unprotected_steps"] == 1 and "unprotected steps: 1" in str(mbqc_lattice.verify(schedule))
    assert noise.single_faults("circuit=1e-4", schedule)["failing"] > 0


def test_the_error_falls_with_slope_two_and_matches_the_count_of_pairs():
    low, high = (
        noise.estimate({"circuit": p}, round(0.4 / p / p / 400), protocol="verified", seed=1, workers=1)
        for p in (2e-5, 5e-5)
    )
    assert math.log(high["rate"] / low["rate"]) / math.log(2.5) == pytest.approx(2, abs=0.4)
    pairs = noise.single_faults("circuit=2e-5", protocol="verified")["coefficient"] * 2e-5**2
    assert low["rate"] == pytest.approx(pairs, rel=0.3)
    assert high["acceptance"] < low["acceptance"] < 1 and high["expected_pulses"] > low["expected_pulses"] > 30


def test_each_retry_adds_its_wait():
    # Observable 0 is a check, 1 shows an error on waiting data, and 2 is what that error flips.
    random, shots, rejection, error = np.random.default_rng(0), 200_000, 0.75, 0.02

    def attempt(size):
        hit = packed(random.random(size) < error)
        return [packed(random.random(size) < rejection), hit, hit]

    flips = Retries([0], {1: [2]}).sample(attempt, shots)
    kept = 1 - 2 * error
    odd = (1 - (1 - rejection) * kept / (1 - rejection * kept)) / 2
    assert not flips[0] and flips[2].bit_count() / shots == pytest.approx(odd, rel=0.03)


def test_an_error_on_waiting_data_outlives_a_failed_attempt():
    schedule = verified(stim.Circuit("H 0 1\nCZ 0 1\nH 0\nCZ 0 2\nH 0 2\nCZ 0 2"), optimize=False)
    compared = 0
    for number, model in NoisyProgram(schedule, parse_noise("idle=1e-4")).sweeps.items():
        waits = sum(1 << index for index in model.retries.waits)
        for fault in model.faults:
            if fault.flips & waits:
                flips = [fault.flips >> index & 1 for index in range(model.observables)]
                alarmed = [bit | (index == model.retries.checks[0]) for index, bit in enumerate(flips)]
                expected = [bit * (index not in model.retries.waits) for index, bit in enumerate(flips)]
                assert model.retries.after_one_retry(alarmed) == expected, number
                compared += 1
    assert compared > 1000


def test_run_with_noise_and_hopeless_rates(cli):
    assert "0 unprotected steps" in cli("compile", EXAMPLES / "ghz.qasm", "-o", "s.json", "--protocol", "verified").out
    counts = mbqc_lattice.run("s.json", 3000, 1, "circuit=1e-4")
    assert 2600 < counts["000"] + counts["111"] < 3000
    result = cli("run", "s.json", "--noise", "circuit=0.01")
    assert result.status == 2 and "passes its checks in under" in result.err
    assert "layers" in cli("draw", "s.json", "-o", "s.svg", "--rows", 0, "--layers", "0-5").out


def work_tiles(document):
    return [tile for tile in document["tiles"] if "checks" in tile]


def invert_a_check(document):
    tile = work_tiles(document)[0]
    tile["signals"][tile["checks"][0]].append("one")


def check_the_data(document):
    work_tiles(document)[-1]["checks"].append("in_x0_0")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (invert_a_check, "a check has the wrong sign"),
        (check_the_data, "a check depends on the data of row 0"),
        (lambda document: document.update(repeat_until=160), "a row that is holding"),
        (lambda document: document.update(repeat_until=30), "a check depends on an outcome that is not known yet"),
        (lambda document: work_tiles(document)[0]["checks"].append("s0"), "a check comes out random"),
    ],
)
def test_verify_catches_a_bad_repeat(spoil, cause, write):
    document = json.loads((SAMPLES / "repeat-v2.json").read_text())
    spoil(document)
    assert cause in str(mbqc_lattice.verify(write("s.json", json.dumps(document))))


def test_format_version_2_opens_verifies_and_runs(tmp_path):
    sample = SAMPLES / "repeat-v2.json"
    mbqc_lattice.load(sample).save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(sample.read_text())
    assert mbqc_lattice.verify(sample).ok and mbqc_lattice.run(sample, 10) == {"1": 10}


def test_other_codes_and_small_devices_are_refused():
    with pytest.raises(mbqc_lattice.InputError, match="built on --code five-qubit"):
        verified(EXAMPLES / "ghz.qasm", code="steane")
    with pytest.raises(mbqc_lattice.InputError, match="needs 20 x 55 sites"):
        verified(EXAMPLES / "ghz.qasm", device=ROOT / "layouts" / "device-36x36.json")
    schedule = verified(stim.Circuit("H 0"), device={"width": 24, "height": 24, "dead": [[2, 3]]})
    assert mbqc_lattice.verify(schedule).ok


def test_section_iii_c_verifies_but_lets_single_faults_through():
    found = [claim for claim in claims("joo-feder") if claim.claim.startswith("III C")]
    assert [claim.holds for claim in found] == [True, True, True, False]
