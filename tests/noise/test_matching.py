"""Surface-code patches under noise, against sinter's decoding of the export."""

import numpy as np
import pymatching
import pytest
import sinter
import stim

import mbqc_lattice
from mbqc_lattice import InputError, noise
from tests.conftest import EXAMPLES
from tests.helpers.oracles import assert_same_source, with_complete_pulses

GHZ = EXAMPLES / "ghz.qasm"


def decoded_mistakes(circuit, shots):
    matching = pymatching.Matching.from_detector_error_model(
        circuit.detector_error_model(decompose_errors=True), enable_correlations=True
    )
    detectors, flips = circuit.compile_detector_sampler(seed=3).sample(shots, separate_observables=True)
    return matching.decode_batch(detectors, enable_correlations=True) != flips


def test_the_failure_rate_is_that_of_the_export_with_complete_pulses():
    schedule = mbqc_lattice.compile(GHZ, protocol="surface")
    text = f"{mbqc_lattice.to_stim(schedule, 'circuit=1e-3', observables='deterministic')}\n"
    theirs = int(decoded_mistakes(stim.Circuit(with_complete_pulses(text)), 8000).any(axis=1).sum())
    ours = noise.estimate("circuit=1e-3", 8000, schedule, seed=1, workers=1)["errors"]
    assert theirs > 200
    assert_same_source({"bad": ours, "good": 8000 - ours}, {"bad": theirs, "good": 8000 - theirs})


def test_noisy_counts_break_the_parities_as_often_as_the_export_does():
    schedule = mbqc_lattice.compile(GHZ, protocol="surface")
    mistakes = decoded_mistakes(mbqc_lattice.to_stim(schedule, "circuit=1e-3", observables="deterministic"), 8000)
    # The observables are bit 0 + bit 1, and bit 0 + bit 2.
    first = np.random.default_rng(1).integers(2, size=8000)
    strings, counts = np.unique(
        [f"{a ^ c}{a ^ b}{a}" for a, (b, c) in zip(first, mistakes, strict=True)], return_counts=True
    )
    assert_same_source(mbqc_lattice.run(schedule, 8000, 1, "circuit=1e-3"), dict(zip(strings, counts, strict=True)))


def test_a_program_with_only_random_results_never_fails():
    schedule = mbqc_lattice.compile(stim.Circuit("H 0\nM 0"), protocol="surface")
    assert noise.estimate("circuit=1e-2", 500, schedule, workers=1)["errors"] == 0


def test_a_larger_patch_is_better_below_the_threshold_and_worse_above(cli, tmp_path):
    result = cli(
        *("scan", "--protocol", "surface", "--distance", "3,5", "--rate", "circuit=0.001,0.006"),
        *("--shots", 6000, "--seed", 1, "--workers", 1, "-o", "scan.csv", "--plot", "scan.png"),
    )
    assert "surface, xzzx-5 beats surface, xzzx-3 below circuit=0.00" in result.out
    assert (tmp_path / "scan.png").stat().st_size > 10_000
    patches = [stats for stats in sinter.read_stats_from_csv_files("scan.csv") if "distance" in stats.json_metadata]
    assert {(s.json_metadata["distance"], s.json_metadata["rounds"]) for s in patches} == {(3, 3), (5, 5)}


def test_the_error_per_round_is_near_the_designs():
    """An untuned patch of distance 3 was measured at 3.6e-3 with stim alone."""
    found = noise.estimate("circuit=1e-3", 40_000, protocol="surface", seed=1, workers=1)
    assert found["rounds"] == 3 and 2e-3 < found["rate_per_round"] < 3.6e-3


def test_no_single_fault_breaks_a_patch():
    found = noise.single_faults("circuit=1e-3", protocol="surface", distance=3)
    assert (found["failing"], found["distance"]) == (0, 3) and found["faults"] > 3000


def test_losses_are_refused_with_the_reason():
    with pytest.raises(InputError, match=r"loss is not simulated.*replaces a lost one"):
        noise.estimate("loss=0.01", 100, protocol="surface")


@pytest.mark.parametrize("options", [["--distance", 3], ["--protocol", "paper", "--distance", "3,5"]])
def test_a_scan_over_distances_needs_patches(cli, options):
    result = cli("scan", "--rate", "circuit=0.001", "-o", "scan.csv", *options)
    assert result.status == 2 and "--protocol surface" in result.err


@pytest.mark.parametrize("name", ["prepare", "gate", "bond", "phase", "measure", "idle", "storage"])
def test_each_kind_of_fault_is_corrected_on_its_own(name):
    schedule = mbqc_lattice.compile(stim.Circuit("H 0\nCX 0 1\nS 1"), protocol="surface")
    assert noise.estimate({name: 2e-5}, 10_000, schedule, seed=1, workers=1)["errors"] <= 1
