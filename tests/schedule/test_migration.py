"""What release d607095 saved still opens, and keeps its scan identity and its seeded results.

The digests and the counts were taken with that release. Never change one.
"""

import json

import pytest

import mbqc_lattice
from mbqc_lattice import noise
from mbqc_lattice.noise.experiments import Experiment
from mbqc_lattice.schedule.file_writer import VERSION
from tests.conftest import SAMPLES

RATES = "circuit=1e-4"
# By sample: the start of its identity, and its failures in 1,000 shots with seed 1.
RELEASED = {
    "parameters-v5.json": ("ff882b9bb3527af4", 16),
    "protected-v4.json": ("9a0a54804b65db95", 1),
    "repeat-v2-angle.json": ("b99e42f4c4fb943c", 112),
    "repeat-v2.json": ("61c93b1fee8085d7", 6),
    "schedule-v1-none.json": ("c5d7ce2d83a82b0a", 13),
    "schedule-v1-paper.json": ("a18c20969d94f7bd", 514),
    "schedule-v1-wheel.json": ("ddb71782c75b92ec", 90),
    "schedule-v3-surface.json": ("238ad45ede9f5d54", 61),
    "schedule-v4-rotations.json": ("252a5cb21937fbf7", 69),
    "schedule-v4-wheel.json": ("bc52418a3f94af7a", 50),
}
ONE_ROW = {
    "wheel": "be45ca010417dd21",
    "paper": "36617a0d81531c23",
    "verified": "671db98e73ab38a9",
    "surface": "5bcebc12edbbd897",
}
SCHEDULES = [path for path in sorted(SAMPLES.glob("*.json")) if "sweeps" in json.loads(path.read_text())]


def loaded(path):
    schedule = mbqc_lattice.load(path)
    return schedule.bind(dict.fromkeys(schedule.stats.get("parameters", ()), 0.3))


def test_there_is_a_sample_of_every_version():
    assert {json.loads(path.read_text())["version"] for path in SCHEDULES} == set(range(1, VERSION + 1))


@pytest.mark.parametrize("path", SCHEDULES, ids=lambda path: path.stem)
def test_a_sample_opens_verifies_and_runs_and_is_saved_in_the_newest_version(path, tmp_path):
    mbqc_lattice.load(path).save(again := tmp_path / "again.json")
    assert json.loads(again.read_text())["version"] == VERSION
    old, new = loaded(path), loaded(again)
    assert mbqc_lattice.verify(new).ok and new.stats == old.stats
    assert mbqc_lattice.run(new, 50, seed=1) == mbqc_lattice.run(old, 50, seed=1)


@pytest.mark.parametrize("name", RELEASED)
def test_a_sample_keeps_its_identity_and_its_seeded_failures(name, tmp_path):
    mbqc_lattice.load(SAMPLES / name).save(tmp_path / "again.json")
    schedule, (identity, failures) = loaded(tmp_path / "again.json"), RELEASED[name]
    assert Experiment.of(schedule, RATES, None, None).identity.startswith(identity)
    # Stim's seeded samples differ between kinds of processor, so elsewhere only the rate can be the same.
    found = noise.estimate(RATES, 1000, schedule, seed=1, workers=1)["errors"]
    assert abs(found - failures) < 5 * (failures + 1) ** 0.5


@pytest.mark.parametrize("protocol", ONE_ROW)
def test_a_scan_of_one_row_still_resumes(protocol):
    assert Experiment.of(None, RATES, None, protocol).identity.startswith(ONE_ROW[protocol])
