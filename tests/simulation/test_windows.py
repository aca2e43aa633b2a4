"""Decoding in sliding windows, against matching over the whole run."""

from dataclasses import replace

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit

import mbqc_lattice
from mbqc_lattice import noise
from mbqc_lattice.machine.noise import parse_noise
from mbqc_lattice.program.certainties import faultless_deviation
from mbqc_lattice.simulation.matchers import EdgeMatcher, Matcher
from mbqc_lattice.simulation.matching import MatchedProgram
from mbqc_lattice.simulation.windowed.decoding import WindowDecoder
from mbqc_lattice.simulation.windowed.frames import StatedFrame
from mbqc_lattice.simulation.windowed.program import WindowedProgram
from mbqc_lattice.verification.extract import extract
from tests.conftest import EXAMPLES
from tests.helpers.circuits import CLIFFORDS, measured, random_circuit
from tests.helpers.oracles import assert_same_source

RATES = parse_noise("circuit=5e-4")


def assert_as_often(first, second, shots):
    assert min(first, second) > 100
    assert_same_source({1: first, 0: shots - first}, {1: second, 0: shots - second})


def one_rotation(angle):
    circuit = QuantumCircuit(1)
    circuit.h(0)
    circuit.rz(angle, 0)
    return circuit


@pytest.mark.parametrize("program", ["H 0\nCX 0 1\nS 1", "H 0\nCX 0 1\nM 0\nCX rec[-1] 1\nM 1"])
def test_windows_fail_as_often_as_one_graph(program):
    schedule = mbqc_lattice.compile(stim.Circuit(program), protocol="surface", optimize=False)
    last = len(schedule.sweeps) - 1
    sweeps = tuple(replace(sweep, horizon=min(index + 1, last)) for index, sweep in enumerate(schedule.sweeps))
    models = (MatchedProgram(schedule, RATES), WindowedProgram(replace(schedule, sweeps=sweeps), RATES))
    assert_as_often(*(model.sample(15_000, np.random.default_rng(1)).failures.bit_count() for model in models), 15_000)


def test_an_angled_readout_fails_as_often_as_in_stim():
    """At a quarter turn, the circuit is one that stim can run."""
    schedule = mbqc_lattice.compile(one_rotation(0.3), protocol="surface")
    quarter = replace(schedule, sweeps=tuple(replace(s, angles=np.full(len(s.angles), 0.5)) for s in schedule.sweeps))
    circuit = mbqc_lattice.to_stim(quarter, "circuit=5e-4", observables="deterministic")
    detectors, flips = circuit.compile_detector_sampler(seed=1).sample(
        15_000, separate_observables=True, bit_packed=True
    )
    theirs = (EdgeMatcher(circuit).predicted(detectors) != flips).sum()
    outcome = WindowedProgram(schedule, RATES).sample(15_000, np.random.default_rng(1))
    # On |Y>, a reversed angle, an X and a Z all do the same.
    flipped = 0
    for part in outcome.deviation.parts:
        flipped ^= part
    assert_as_often((flipped % 2**15_000).bit_count(), int(theirs), 15_000)


@pytest.mark.parametrize("seed", range(12))
def test_errors_pass_through_the_gadgets_as_through_their_gates(seed):
    circuit = random_circuit(seed, 3, 12, [*CLIFFORDS, "t", "t", "rz", "rx"])
    schedule = mbqc_lattice.compile(measured(circuit) if seed % 2 else circuit, protocol="surface", optimize=False)
    extraction = extract(schedule)
    frame, random = StatedFrame(schedule.interface, 0, extraction.angled), np.random.default_rng(seed)
    for sweep in schedule.sweeps:
        frame.sweep(schedule, sweep, {row: int(random.integers(8)) for row in sweep.placements[:, 3].tolist()}, {}, {})
    frame.flip(schedule.final_flips)
    assert frame.deviation() == faultless_deviation(extraction.program)


def test_no_sweep_is_decoded_with_detectors_past_its_horizon(monkeypatch):
    schedule, seen = mbqc_lattice.compile(one_rotation(np.pi / 4), protocol="surface"), []
    decode = WindowDecoder.decode

    def watched(self, window, *arguments, **options):
        seen.append(len(window))
        decode(self, window, *arguments, **options)

    monkeypatch.setattr(WindowDecoder, "decode", watched)
    WindowedProgram(schedule, parse_noise("gate=1e-9")).sample(10, np.random.default_rng(1))
    assert seen == [sweep.horizon - index + 1 for index, sweep in enumerate(schedule.sweeps)] == [2, 2, 2, 1]


def test_a_t_gate_retries_and_beats_another_angle():
    t_gate, other = (
        noise.estimate(
            "circuit=1e-4", 20_000, mbqc_lattice.compile(one_rotation(a), protocol="surface"), seed=1, workers=1
        )
        for a in (np.pi / 4, 0.3)
    )
    assert t_gate["shots"] == 20_000 and 0.9 < t_gate["acceptance"] < 0.99 and t_gate["expected_pulses"] > 28
    assert 0 < t_gate["interval"][1] < other["interval"][0]


def test_noisy_counts_of_a_toffoli_stay_close_at_a_low_rate():
    schedule = mbqc_lattice.compile(EXAMPLES / "toffoli.qasm", protocol="surface")
    ideal, counts = mbqc_lattice.run(schedule, 500, 1), mbqc_lattice.run(schedule, 500, 1, "measure=3e-3")
    assert 0 < sum(count for bits, count in counts.items() if bits not in ideal) < 50


def test_looking_up_edges_agrees_with_pymatchings_own_observables():
    circuit = stim.Circuit.generated(
        "surface_code:unrotated_memory_x", distance=3, rounds=3, after_clifford_depolarization=0.01
    )
    detectors = circuit.compile_detector_sampler(seed=1).sample(2000, bit_packed=True)
    guesses = [kind(circuit).predicted(detectors) for kind in (Matcher, EdgeMatcher)]
    assert guesses[0].any() and (guesses[0] != guesses[1]).mean() < 0.002


def test_a_program_may_have_more_than_64_results():
    schedule = mbqc_lattice.compile(stim.Circuit(f"M {' '.join(map(str, range(70)))}"), protocol="surface")
    assert 0.03 < noise.estimate("circuit=5e-4", 300, schedule, seed=1, workers=1)["rate"] < 0.3
