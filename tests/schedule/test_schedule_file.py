import json

import numpy as np
import pytest

import mbqc_lattice
from mbqc_lattice import CheckError, InputError
from mbqc_lattice.support.files import atomic_write
from tests.conftest import EXAMPLES, SAMPLES, WHEEL


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "s.json"
    mbqc_lattice.compile(EXAMPLES / "phase_estimation.qasm", code=WHEEL, optimize=False).save(path)
    return path


def test_a_schedule_saves_back_to_the_same_bytes(saved, tmp_path):
    mbqc_lattice.load(saved).save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == saved.read_bytes()


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("schedule-*.json")), ids=lambda path: path.stem)
def test_every_stored_format_still_opens(path):
    """Each sample teleports a state and undoes it, so its last bit is always 0."""
    assert mbqc_lattice.verify(path).ok
    counts = mbqc_lattice.run(path, 200, seed=1)
    assert set(counts) == {"000", "001", "010", "011"}


@pytest.mark.parametrize("code", ["layout-v1.json", "code-v1.txt"])
def test_stored_layouts_codes_and_devices_still_open(code):
    schedule = mbqc_lattice.compile(SAMPLES / "teleport.qasm", code=SAMPLES / code, device=SAMPLES / "device-v1.json")
    assert mbqc_lattice.verify(schedule).ok and schedule.stats["sites"] == 1200


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 6', '"version": 99', "version 99.*upgrade"),
        ('"width": ', '"width": -', "width: -\\d+ is outside"),
        ('"height": 20', '"height": "20"', "expected a whole number"),
        ('"height": 20', '"height": 2000000000', "outside the range"),
        ('"MXY"', '"MQQ"', '"MQQ" is not one of'),
        ('"sign":"sign0"', '"sign":"other"', 'no signal "other"'),
        ('"placements":[[', '"placements":[[99', "no such tile"),
        ('"angles":[', '"angles":[0.5,', "take \\d+ angles"),
        ('"angles":[', '"angles":[NaN,', "finite"),
        ('"ports":[0,', '"ports":[0,,', "not valid JSON"),
        ('"ZZZZZ"', '"ZZZZI"', "must commute"),
        ('["prepare",', '["measure",0,9],["prepare",', None),
    ],
)
def test_a_damaged_schedule_gets_its_line(saved, old, new, cause):
    text = saved.read_text()
    offset = text.index(old) if cause else text.index(old, text.index('"source":'))
    saved.write_text(text[:offset] + new + text[offset + len(old) :])
    with pytest.raises(InputError, match=cause or "not prepared") as caught:
        mbqc_lattice.load(saved)
    assert (caught.value.file, caught.value.line) == (str(saved), text.count("\n", 0, offset) + 1)


def test_a_truncated_schedule(saved):
    saved.write_text(saved.read_text()[:3000])
    with pytest.raises(InputError, match=r"s\.json:\d+: not valid JSON"):
        mbqc_lattice.load(saved)


@pytest.mark.parametrize("seed", range(160))
def test_no_damage_ends_in_a_traceback(seed, tmp_path):
    random = np.random.default_rng(seed)
    samples = sorted(SAMPLES.glob("schedule-*.json"))
    sample = samples[seed % len(samples)]
    if seed % 3 == 0:
        mbqc_lattice.load(sample).save(sample := tmp_path / "newest.json")
    value = parent = json.loads(sample.read_text())
    while True:
        keys = list(parent) if isinstance(parent, dict) else range(len(parent))
        key = random.choice(["tiles", "sweeps"]) if parent is value and seed % 4 else keys[random.integers(len(keys))]
        if not (isinstance(parent[key], dict | list) and parent[key]) or random.random() < 0.1:
            break
        parent = parent[key]
    replacements = [None, -1, 0, 1, 2, 3, 10**30, 0.5, "", "one", "x", [], [[]], {}, True]
    if random.random() < 0.3:
        del parent[key]
    else:
        parent[key] = replacements[random.integers(len(replacements))]
    path = tmp_path / "s.json"
    path.write_text(json.dumps(value))
    jobs = (
        mbqc_lattice.verify,
        lambda p: mbqc_lattice.run(p, 2),
        lambda p: mbqc_lattice.export(p, tmp_path / "e.stim"),
    )
    for job in (*jobs, lambda p: mbqc_lattice.export(p, tmp_path / "e.jsonl")):
        try:
            job(path)
        except InputError as error:
            assert error.file == str(path)
        except CheckError as error:
            assert error.cause


def test_an_interrupted_write_leaves_the_old_file(write, tmp_path):
    path = write("kept.json", "old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path) as stream:
        stream.write("half")
        raise KeyboardInterrupt
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


HUGE = [0, 10**8, 1]


@pytest.mark.parametrize(
    ("key", "entry", "cause"),
    [
        (
            "tiles",
            {"name": "", "ports": [], "pulses": [], "detectors": [[HUGE, HUGE, 0, [[0, 0, 0]] * 999]]},
            "too many",
        ),
        (
            "codes",
            {"name": "", "distance": 3, "data": [[HUGE, HUGE]], "checks": [], "logical_x": [], "logical_z": []},
            "at most",
        ),
    ],
)
def test_a_huge_box_is_refused_before_it_is_written_out(key, entry, cause, write):
    value = json.loads((SAMPLES / "schedule-v6-surface.json").read_text())
    value[key].append(entry)
    with pytest.raises(InputError, match=cause):
        mbqc_lattice.load(write("s.json", json.dumps(value)))
