"""The bounds on the circuit distance, against a search of every set of faults and against stim's own circuits."""

import numpy as np
import pytest
import stim

import mbqc_lattice
from mbqc_lattice.noise.bounds.search import DistanceBounds, distance_of
from tests.conftest import ROOT

CASES = ROOT / "tests" / "cases" / "schedules"


def model_of(faults):
    """Each fault is a set of stim's targets."""
    return stim.DetectorErrorModel("\n".join(f"error(0.01) {' '.join(sorted(fault))}" for fault in faults))


def true_distance(faults):
    """By a breadth-first search over all that sets of faults can do. None if none does harm unseen."""
    seen, latest, count = {frozenset()}, {frozenset()}, 0
    while latest:
        if any(effect and all(target[0] == "L" for target in effect) for effect in latest):
            return count
        latest = {effect ^ fault for effect in latest for fault in faults} - seen
        seen |= latest
        count += 1
    return None


def random_faults(random):
    """A path or a ring with a few shortcuts and gaps, and then some faults that do what several of those do."""
    size = int(random.integers(4, 11))
    edges = [{f"D{index}", f"D{index + 1}"} for index in range(size - 1)]
    edges += [{"D0", f"D{size - 1}", "L0"}] if random.random() < 0.4 else [{"D0", "L0"}, {f"D{size - 1}"}]
    for _ in range(random.integers(3)):
        ends = {f"D{index}" for index in random.choice(size, 2)}
        edges.append(ends | {name for name in ("L0", "L1") if random.random() < 0.3})
    faults = [frozenset(edge) for edge in edges if random.random() < 0.93]
    for _ in range(random.integers(4)):
        fault = frozenset()
        for index in random.choice(len(edges), random.integers(2, 4), replace=False):
            fault ^= edges[index]
        faults.append(fault)
    return [fault for fault in faults if fault]


@pytest.mark.parametrize("seed", range(4))
def test_the_bounds_hold_the_true_distance(seed):
    random, raised, missed_by_edges = np.random.default_rng(seed), 0, 0
    for _ in range(150):
        faults = random_faults(random)
        found, true = distance_of(model_of(faults), 12), true_distance(faults)
        if true is None:
            assert found.most is None, faults
            continue
        assert found.least <= true <= (found.most or true), faults
        raised += found.least > 3
        missed_by_edges += found.most != true
    assert raised > 20 and missed_by_edges > 20, "the models must be hard enough"


@pytest.mark.parametrize("distance", [3, 5])
@pytest.mark.parametrize("task", ["repetition_code:memory", "surface_code:unrotated_memory_x"])
def test_stims_own_circuits_have_their_distance(task, distance):
    circuit = stim.Circuit.generated(
        task, distance=distance, rounds=3, after_clifford_depolarization=1e-3, before_measure_flip_probability=1e-3
    )
    assert distance_of(circuit.detector_error_model(), distance) == (distance, distance)


def test_an_empty_search_proves_nothing():
    """No fault here is an edge, and the three together do harm unseen."""
    faults = ["D0 D1 D2 D3 L0", "D0 D1 D4 D5", "D2 D3 D4 D5", "D0 D2 D4", "D1 D2 D5", "D0 D3 D6", "D0 D1 D2 D6"]
    faults = [frozenset(fault.split()) for fault in faults]
    assert distance_of(model_of(faults), 7).least == true_distance(faults) == 3


def test_faults_that_trip_many_detectors_count():
    path = CASES / "two-rounds-tripled-detectors.json"
    circuit = mbqc_lattice.to_stim(path, "circuit=1e-3,storage=1e-3", observables="deterministic")
    error = circuit.search_for_undetectable_logical_errors(
        dont_explore_detection_event_sets_with_size_above=6,
        dont_explore_edges_with_degree_above=6,
        dont_explore_edges_increasing_symptom_degree=True,
    )
    check = mbqc_lattice.verify(path, faults=True).checks[-1]
    assert (check.status, check.claim) == ("failed", f"the circuit distance is {len(error)}, below the code's 3")
    assert len(error) == 2


@pytest.mark.parametrize(
    ("found", "words"), [(DistanceBounds(3, 5), "from 3 to 5"), (DistanceBounds(4, None), "at least 4")]
)
def test_bounds_that_leave_the_codes_distance_open_are_undecided(found, words, monkeypatch):
    monkeypatch.setattr("mbqc_lattice.noise.distance.distance_of", lambda *_: found)
    schedule = mbqc_lattice.compile(stim.Circuit("M 0"), protocol="surface", distance=5)
    report = mbqc_lattice.verify(schedule, faults=True)
    assert report.status == "undecided" and words in report.checks[-1].claim
