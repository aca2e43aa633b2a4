"""`verify` must notice every damage to a schedule of surface-code patches."""

import json

import pytest
import stim

import mbqc_lattice
from tests.helpers.stim_programs import raw_results

PROGRAM = stim.Circuit("H 0\nCX 0 1\nS 1\nCZ 1 2\nMX 0")


@pytest.fixture(scope="module")
def text(tmp_path_factory):
    path = tmp_path_factory.mktemp("patches") / "s.json"
    mbqc_lattice.compile(PROGRAM, protocol="surface", optimize=False).save(path)
    return path.read_text()


@pytest.fixture
def value(text):
    return json.loads(text)


@pytest.fixture
def status(value, write):
    return lambda: mbqc_lattice.verify(write("s.json", json.dumps(value))).status


def tiles(value, word):
    found = [tile for tile in value["tiles"] if word in tile["name"]]
    assert found
    return found


def each_dropped(entries):
    """Takes each entry out of the list in turn."""
    assert entries
    for index in range(len(entries)):
        entry = entries.pop(index)
        yield entry
        entries.insert(index, entry)


def test_the_whole_schedule_verifies(status):
    assert status() == "verified"


def test_a_wrong_seam_fails(value, status):
    seams = [operation for tile in tiles(value, "join") for operation in tile["boxes"] if operation[0] == "MY"]
    for operation in seams:
        operation[0] = "MX"
        assert status() == "failed"
        operation[0] = "MY"
    assert len(seams) > 4


def test_a_bus_that_claims_the_other_pauli_fails(value, status):
    for sweep in value["sweeps"]:
        for _, _, paulis in sweep["measures"]:
            paulis[0][1] = {"X": "Z", "Z": "X"}[before := paulis[0][1]]
            assert status() == "failed"
            paulis[0][1] = before


@pytest.mark.parametrize("word", ["keep", "join", "bus", "enter in Y"])
def test_a_dropped_detector_term_fails_unless_the_term_is_always_zero(value, status, word, tmp_path):
    failures = 0
    for *_, offsets in tiles(value, word)[0]["detectors"][::5]:
        for _ in each_dropped(offsets):
            if status() == "failed":
                failures += 1
            else:
                assert not raw_results(mbqc_lattice.to_stim(tmp_path / "s.json"), 32)[0].any()
    assert failures


def test_a_dropped_carried_value_fails(value, status):
    assert {status() for _ in each_dropped(tiles(value, "keep")[0]["carries"])} == {"failed"}


@pytest.mark.parametrize("signal", ["out_x", "out_z"])
def test_a_wrong_logical_frame_fails(value, status, signal):
    for tile in value["tiles"]:
        if tile.get("patch") == "stays":
            # Only one of a bus's two patches takes its string.
            assert {status() for term in each_dropped(tile["signals"][signal]) if term != "string"} == {"failed"}
            tile["signals"][signal].append("one")
            assert status() == "failed"
            tile["signals"][signal].pop()


def test_a_dropped_correction_fails(value, status):
    flips = [sweep["flips"] for sweep in value["sweeps"] if sweep.get("flips")] + [value["final_flips"]]
    assert {status() for entries in flips if entries for _ in each_dropped(entries)} == {"failed"}


def test_a_patch_that_gets_no_rounds_fails(value, status):
    keep = value["tiles"].index(tiles(value, "keep")[0])
    sweep = next(sweep for sweep in value["sweeps"] if any(tile == keep for tile, *_ in sweep["placements"]))
    sweep["placements"] = [placement for placement in sweep["placements"] if placement[0] != keep]
    assert status() == "failed"


def test_a_dead_site_under_a_patch_fails(value, status):
    _, x, y, _ = value["sweeps"][0]["placements"][-1]
    value["dead"] = [[x + 1, y]]
    assert status() == "failed"


def test_another_program_fails(text, write):
    assert (
        mbqc_lattice.verify(write("s.json", text), stim.Circuit(str(PROGRAM).replace("S 1", "S_DAG 1"))).status
        == "failed"
    )


@pytest.mark.parametrize(
    ("options", "distance"), [({"protocol": "surface"}, 3), ({"protocol": "surface", "distance": 5}, 5), ({}, 1)]
)
def test_faults_gives_the_circuit_distance(cli, options, distance):
    mbqc_lattice.compile(stim.Circuit("H 0\nCX 0 1\nM 0 1"), **options).save("s.json")
    result = cli("verify", "s.json", "--faults")
    assert result.status == 0 and f"the circuit distance is {distance}\n" in result.out


def test_missing_detectors_fail_the_check_of_faults(value, write):
    for tile in value["tiles"]:
        tile["detectors"] = []
    report = mbqc_lattice.verify(write("s.json", json.dumps(value)), faults=True)
    assert report.status == "failed" and report.checks[-1].claim.startswith("the circuit distance is 1")
