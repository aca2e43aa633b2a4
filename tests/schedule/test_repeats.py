"""Schedules of format 2, whose sweeps repeat until their checks pass."""

import json

import numpy as np
import pytest

import mbqc_lattice
from mbqc_lattice import noise
from mbqc_lattice.machine.noise import parse_noise
from mbqc_lattice.simulation.noisy import NoisyProgram
from mbqc_lattice.simulation.retries import Retries
from mbqc_lattice.support.shots import packed
from tests.conftest import SAMPLES
from tests.helpers.controller import Controller

SAMPLE = SAMPLES / "repeat-v2.json"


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
    compared = 0
    for number, model in NoisyProgram(mbqc_lattice.load(SAMPLE), parse_noise("idle=1e-4")).sweeps.items():
        waits = sum(1 << index for index in model.retries.waits)
        for fault in model.faults:
            if fault.flips & waits:
                flips = [fault.flips >> index & 1 for index in range(model.observables)]
                alarmed = [bit | (index == model.retries.checks[0]) for index, bit in enumerate(flips)]
                expected = [bit * (index not in model.retries.waits) for index, bit in enumerate(flips)]
                assert model.retries.after_one_retry(alarmed) == expected, number
                compared += 1
    assert compared > 1000


def test_a_controller_retries_after_an_alarm_and_gets_the_right_answer(tmp_path):
    mbqc_lattice.export(SAMPLE, tmp_path / "layers.jsonl")
    lines = list(map(json.loads, (tmp_path / "layers.jsonl").read_text().splitlines()))

    class Unlucky(Controller):
        """Misreads one outcome of a check in each sweep's first attempt."""

        def play(self, layers):
            super().play(layers)
            sweep = next(sweep for sweep in self.sweeps if sweep["rows"] == list(self.rows.values()))
            if self.retries == sweep["sweep"]:
                self.outcomes[tuple(next(term for term in sweep["checks"][0] if term != "one")[1:])] ^= True

    controller = Unlucky(lines, seed=1)
    assert controller.run(lambda sweep, row: [((sweep + row) % 5, "Y")]) == "1"
    assert controller.retries == len(lines) - 1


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
    document = json.loads(SAMPLE.read_text())
    spoil(document)
    assert cause in str(mbqc_lattice.verify(write("s.json", json.dumps(document))))


def test_format_version_2_opens_verifies_and_runs(tmp_path):
    mbqc_lattice.load(SAMPLE).save(tmp_path / "again.json")
    assert mbqc_lattice.load(tmp_path / "again.json").stats == mbqc_lattice.load(SAMPLE).stats
    assert mbqc_lattice.verify(SAMPLE).ok and mbqc_lattice.run(SAMPLE, 10) == {"1": 10}


def test_retries_are_counted_and_hopeless_rates_are_refused(cli):
    found = noise.estimate("circuit=1e-4", 2000, SAMPLE, seed=1, workers=1)
    assert found["acceptance"] < 0.9 and found["expected_pulses"] > mbqc_lattice.load(SAMPLE).stats["pulses"]
    result = cli("run", SAMPLE, "--noise", "circuit=0.01")
    assert result.status == 2 and "passes its checks in under" in result.err
    assert "layers" in cli("draw", SAMPLE, "-o", "s.svg", "--rows", 0, "--layers", "0-5").out


def test_a_link_that_follows_an_unprotected_angle_in_its_sweep_still_verifies():
    schedule = mbqc_lattice.load(SAMPLES / "repeat-v2-angle.json")
    report = mbqc_lattice.verify(schedule)
    assert report.ok and "or is linked to one; unprotected steps: 3" in str(report)
    assert set(mbqc_lattice.run(schedule, 200, seed=1)) == {"00", "11"}
