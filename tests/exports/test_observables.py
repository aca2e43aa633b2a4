"""Exports whose observables are deterministic, so that stim can make an error model of them."""

import warnings

import pymatching
import pytest
import stim

import mbqc_lattice
from mbqc_lattice import InputError
from mbqc_lattice.support.gf2 import Span
from tests.conftest import EXAMPLES
from tests.helpers.stim_programs import random_program

SCHEMES = [{}, {"protocol": "paper"}, {"code": "none"}, {"code": "steane"}, {"protocol": "surface"}]


@pytest.mark.parametrize("seed", range(15))
def test_there_is_one_observable_for_each_deterministic_parity(seed):
    program = random_program(seed, 2, 5)
    schedule = mbqc_lattice.compile(program, **SCHEMES[seed % len(SCHEMES)])
    shots = [int("".join("01"[int(bit)] for bit in shot), 2) for shot in program.compile_sampler(seed=1).sample(64)]
    certain = program.num_measurements - len(Span(shot ^ shots[0] for shot in shots))
    unmeasured = sum(map(bool, schedule.stats["outputs"]))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that there is no such parity
        circuit = mbqc_lattice.to_stim(schedule, "circuit=1e-3", observables="deterministic")
    assert circuit.detector_error_model().num_observables == certain + unmeasured


@pytest.mark.parametrize("options", [*SCHEMES, {"protocol": "verified"}], ids=str)
def test_unmeasured_qubits_give_their_stabilizers(options):
    schedule = mbqc_lattice.compile(stim.Circuit("H 0\nCX 0 1\nS 1"), **options)
    circuit = mbqc_lattice.to_stim(schedule, "circuit=1e-3", observables="deterministic")
    model = circuit.detector_error_model()
    flipped = {t.val for e in model if e.type == "error" for t in e.targets_copy() if t.is_logical_observable_id()}
    assert flipped == {0, 1}


def test_the_option_reaches_the_command(cli):
    cli("compile", EXAMPLES / "ghz.qasm", "-o", "s.json")
    assert (
        cli("export", "s.json", "-o", "s.stim", "--noise", "circuit=1e-3", "--observables", "deterministic").status == 0
    )
    assert stim.Circuit.from_file("s.stim").detector_error_model().num_observables == 2
    assert (
        "only be written into a stim" in cli("export", "s.json", "-o", "s.jsonl", "--observables", "deterministic").err
    )


def test_other_angles_and_names_are_refused():
    schedule = mbqc_lattice.compile(EXAMPLES / "toffoli.qasm", optimize=False)
    for observables, cause in (("deterministic", "need a Clifford program"), ("all", "bits or deterministic")):
        with pytest.raises(InputError, match=cause):
            mbqc_lattice.to_stim(schedule, observables=observables)


def test_matching_does_poorly_on_a_block_code():
    """The figures of docs/exports.md."""
    schedule, shots = mbqc_lattice.compile(EXAMPLES / "ghz.qasm"), 100_000
    circuit = mbqc_lattice.to_stim(schedule, "storage=0.01", observables="deterministic")
    matching = pymatching.Matching.from_detector_error_model(circuit.detector_error_model(decompose_errors=True))
    detectors, flips = circuit.compile_detector_sampler(seed=1).sample(shots, separate_observables=True)
    assert (matching.decode_batch(detectors) != flips).any(axis=1).mean() == pytest.approx(0.049, rel=0.1)
    ours = mbqc_lattice.noise.estimate("storage=0.01", shots, schedule, seed=1, workers=1)
    assert ours["rate"] == pytest.approx(0.002, rel=0.3)
