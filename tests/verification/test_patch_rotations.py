"""`verify` must notice damage to the corrections and to the timing of rotations on patches."""

import json

import pytest

import mbqc_lattice
from mbqc_lattice import InputError
from tests.conftest import HEADER
from tests.verification.test_patches import each_dropped, tiles

PROGRAM = f"{HEADER}qreg q[2]; creg c[1]; h q; t q[0]; h q[0]; measure q[0] -> c[0]; if (c==1) rz(0.3) q[1];"


@pytest.fixture
def value(write, tmp_path):
    mbqc_lattice.compile(write("p.qasm", PROGRAM), protocol="surface").save(tmp_path / "s.json")
    return json.loads((tmp_path / "s.json").read_text())


@pytest.fixture
def report(value, write):
    return lambda **options: mbqc_lattice.verify(write("s.json", json.dumps(value)), **options)


def index_of(value, key):
    """The first sweep that repeats, or that has a condition which changes this key."""
    found = (
        (key == "until" and key in sweep) or any(key in branch for branch in sweep.get("ifs", ()))
        for sweep in value["sweeps"]
    )
    return [*found].index(True)


def test_the_whole_schedule_verifies_and_only_its_angles_are_exposed(report):
    found = report(faults=True)
    assert found.ok and found.checks[-1].claim == "the circuit distance is 1, and 3 in the steps with no angle"


def test_a_dropped_correction_fails(value, report):
    lists = [sweep[key] for sweep in value["sweeps"] for key in ("ifs", "flips") if key in sweep]
    statuses = [report().status for entries in (*lists, value["final_flips"]) for _ in each_dropped(entries)]
    assert len(statuses) >= 6 and set(statuses) == {"failed"}


@pytest.mark.parametrize("key", ["tiles", "angles"])
def test_a_basis_that_uses_a_later_detector_fails(value, report, key):
    index = index_of(value, key)
    for sweep in value["sweeps"][index - 2 : index]:
        sweep["horizon"] = index
    check = report().checks[0]
    assert (check.status, check.sweep) == ("failed", index) and "uses a later detector" in check.claim


def test_a_sign_that_uses_a_later_detector_of_its_own_patch_fails(value, report):
    (tile,) = tiles(value, "at an angle")
    read, turned = (
        tile["boxes"][0][3],
        next(layer for action, _, _, layer, *_ in tile["boxes"] if action == "MXY"),
    )
    tile["detectors"].append([0, 0, read, [[0, 0, turned - read]]])
    assert "uses a later detector" in report().checks[0].claim


def test_a_decoder_that_does_not_wait_fails(value, report):
    index = index_of(value, "tiles") - 2
    value["sweeps"][index]["horizon"] = index
    assert "waits 0 rounds and not 3" in report().checks[0].claim


def test_a_wrong_sign_or_angle_fails(value, report):
    assert {report().status for _ in each_dropped(tiles(value, "at an angle")[0]["signals"]["sign"])} == {"failed"}
    value["sweeps"][index_of(value, "until")]["angles"] = [-0.25]
    assert report().status == "failed"


def test_an_injection_must_clear_a_failed_attempt(value, report):
    (tile,) = tiles(value, "inject")
    tile["boxes"] = [entry for entry in tile["boxes"] if (entry[0], entry[3]) != ("ZERO", 0)]
    assert "not wholly prepared" in report().checks[0].claim


def test_a_checked_tile_needs_its_retry(value, report):
    del value["sweeps"][index_of(value, "until")]["until"]
    with pytest.raises(InputError, match="nothing repeats it"):
        report()


def test_an_approximation_beyond_its_bound_fails(write, tmp_path):
    source = write("p.qasm", f"{HEADER}qreg q[1]; ry(0.3) q[0];")
    mbqc_lattice.compile(source, protocol="surface", approximate=0.1).save(tmp_path / "s.json")
    value = json.loads((tmp_path / "s.json").read_text()) | {"approximation": 1e-6}
    assert "where 1e-06 is allowed" in mbqc_lattice.verify(write("s.json", json.dumps(value))).checks[-1].claim
