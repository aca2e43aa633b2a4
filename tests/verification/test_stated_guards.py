"""Each refusal in `verification/stated/` has a damaged schedule that meets it.

The schedules are saved files of version 3, which must always open. So the damage depends neither on what the compiler
makes today, nor on the schedule's classes.

patch-links.json has rows 0 to 2, and helpers 3 and 4:

    sweep 0   v1 = X1 Z3
    sweep 1   v2 = X0 X3, v3 = Z3; helper 4 enters in Y
    sweep 2   v4 = Z1 Z4, v0 = Z0, v5 = X4
    sweep 3   v6 = Z1 Z4, after helper 4 enters again in X
    sweep 4   v7 = Z2 X4, v8 = Z4

patch-angles.json has rows 0 and 1, and helpers 2 and 3:

    sweep 0        helper 2 is injected
    sweeps 1 to 3  a T gate on row 0, with v1 to v4; v1 chooses how helper 2 is read
    sweep 4        v0 = Z0
    sweeps 5 to 7  v5 = Z1 Z2, and v6 from helper 2 at an angle that v0 switches
"""

import json

import pytest

import mbqc_lattice
from tests.conftest import ROOT

CASES = ROOT / "tests" / "cases" / "schedules"
LINKS, ANGLES = "patch-links.json", "patch-angles.json"


@pytest.fixture
def damaged(write):
    """A saved schedule, with a new value at each path. A path that ends in + adds to a list."""

    def save(name, changes):
        document = json.loads((CASES / name).read_text())
        for path, value in changes.items():
            *parents, last = (int(key) if key.isdigit() else key for key in path.split("/"))
            place = document
            for key in parents:
                place = place[key]
            if last == "+":
                place.extend(value)
            else:
                place[last] = value
        return write("damaged.json", json.dumps(document))

    return save


@pytest.fixture
def verdict(damaged):
    return lambda name, changes: mbqc_lattice.verify(damaged(name, changes)).checks[0]


# By the words of the refusal: the file, the sweep that is blamed, and the damage.
WRONG = {
    "the horizon lies before": (ANGLES, 2, {"sweeps/2/horizon": 1}),
    "variable 0 is needed before": (ANGLES, 3, {"sweeps/3/choices/0/3": [0]}),
    "it needs sweep 1, which is decoded after sweep 3": (ANGLES, 3, {"sweeps/1/horizon": 3}),
    "waits 0 rounds and not 3": (ANGLES, 3, {"sweeps/1/horizon": 1}),
    "its own row is not complete": (ANGLES, 7, {"tiles/15/detectors/+": [[0, 0, 9, [[0, 0, 0]]]]}),
    "depends on their outcomes": (LINKS, 3, {"sweeps/3/flips": []}),
    "a row has two tiles": (LINKS, 4, {"sweeps/4/placements/3/3": 1}),
    "row 1 is stored, and has no tile": (LINKS, 1, {"sweeps/1/placements/2/3": 2}),
    "row 1 enters while it is stored": (LINKS, 1, {"sweeps/1/placements/1/3": 1, "sweeps/1/placements/2/3": 0}),
    "row 1 is not stored in the block that is read": (LINKS, 4, {"sweeps/4/placements/2/1": 25}),
    "row 0 gets a frame flip while it holds no qubit": (LINKS, 3, {"sweeps/3/flips/+": [[0, "X", [0]]]}),
    "variable 0 is set twice": (LINKS, 3, {"sweeps/3/measures/0/0": 0}),
    "from a row that holds no qubit": (LINKS, 3, {"sweeps/3/measures/0/2/0/0": 0}),
    "a signal or a row that no tile has": (LINKS, 3, {"sweeps/3/measures/0/1": 9}),
    "the site is dead": (LINKS, 0, {"dead": [[14, 1]]}),
    "its checks hold no outcome": (ANGLES, 0, {"tiles/0/checked": [[0, 0, 0]]}),
    "not wholly prepared": (ANGLES, 0, {"tiles/0/operations/0/3": 7}),
    "does not come from the logical operators": (LINKS, 1, {"tiles/9/signals/out_x": []}),
    "that the sweep states": (
        ANGLES,
        4,
        {"sweeps/4/measures/0/2": [[0, "X"]]},
    ),
    "depends on the state of this site": (LINKS, 1, {"tiles/7/detectors/+": [[1, 0, 21, [[0, 0, -22]]]]}),
    "has the wrong sign": (LINKS, 1, {"tiles/9/signals/out_z": ["in_z", "value"]}),
}

# The layers still do what each sweep states, as far as that can be told.
BEYOND_THE_PROOF = {
    "a row is rotated while it is joined": (
        ANGLES,
        7,
        {"sweeps/7/measures": [[9, 0, [[1, "Z"], [2, "Z"]]], [6, 0, [[2, "X"]]]]},
    ),
    "touches another tile": (ANGLES, 0, {"sweeps/0/placements/+": [[0, 6, 1, 3]], "sweeps/0/angles/+": [0.25]}),
    "gives way to one with other sites": (ANGLES, 3, {"tiles/10/operations/+": [["ZERO", 1, 0, 7]]}),
    "is not on one site of a row that enters or leaves": (ANGLES, 0, {"tiles/0/operations/+": [["ROT_Z", 4, 4, 3]]}),
}

# These are no plain gadgets, so they are written just as they are stated. The source then decides.
AS_STATED = {
    "a helper reveals its row": (
        ANGLES,
        False,
        {
            "sweeps/7/placements/1/0": 10,
            "sweeps/7/measures/0/2": [[2, "Z"]],
            "sweeps/7/angles": [],
            "sweeps/7/switches": [],
        },
    ),
    "a Y on a helper in |Y> follows another gate": (LINKS, True, {"sweeps/2/flips/+": [[4, "Y", [2]]]}),
    "a flip comes in the middle of a gate": (LINKS, False, {"sweeps/4/flips": [[1, "Z", [0]]]}),
    "a choice follows a product": (ANGLES, True, {"logic/products": [[9, [[1], [1]]]], "sweeps/3/choices/0/3": [9]}),
    "a product is measured seven times": (
        LINKS,
        True,
        {"sweeps/3/measures/+": [[variable, 0, [[1, "Z"], [4, "Z"]]] for variable in range(9, 15)]},
    ),
    "a correction comes late": (LINKS, True, {"sweeps/3/flips": [], "final_flips/+": [[1, "Z", [4, 5]]]}),
}


@pytest.mark.parametrize("name", [LINKS, ANGLES])
def test_the_undamaged_files_verify(name):
    assert mbqc_lattice.verify(CASES / name, faults=True).ok


@pytest.mark.parametrize("words", WRONG)
def test_what_is_wrong_fails(verdict, words):
    name, sweep, changes = WRONG[words]
    check = verdict(name, changes)
    assert words in check.claim
    assert (check.status, check.sweep) == ("failed", sweep)


@pytest.mark.parametrize("words", BEYOND_THE_PROOF)
def test_what_the_proof_cannot_follow_is_undecided(verdict, words):
    name, sweep, changes = BEYOND_THE_PROOF[words]
    check = verdict(name, changes)
    assert words in check.claim
    assert (check.status, check.sweep) == ("undecided", sweep)


@pytest.mark.parametrize("words", AS_STATED)
def test_what_is_no_gadget_is_still_decided(damaged, words):
    name, is_right, changes = AS_STATED[words]
    report = mbqc_lattice.verify(damaged(name, changes))
    assert report.checks[0].status == "proved" and report.status == ("verified" if is_right else "failed")


def test_a_row_that_leaves_must_be_read(damaged):
    with pytest.raises(mbqc_lattice.InputError, match="row 0 leaves without being read"):
        mbqc_lattice.load(damaged(ANGLES, {"sweeps/4/measures": []}))


def test_what_is_undecided_hides_no_later_failure(verdict):
    check = verdict(ANGLES, BEYOND_THE_PROOF["gives way to one with other sites"][2] | {"sweeps/7/horizon": 1})
    assert (check.status, check.sweep) == ("failed", 7)


def test_a_measurement_without_a_helper_verifies_and_runs():
    report = mbqc_lattice.verify(CASES / "direct-zz.json", faults=True)
    assert report.ok and report.checks[-1].claim == "the circuit distance is 3"
    assert set(mbqc_lattice.run(CASES / "direct-zz.json", 50, seed=1, noise="circuit=1e-3")) == {"0", "1"}


@pytest.mark.parametrize("command", [["verify"], ["noise", "--noise", "circuit=1e-3", "--shots", "10"]])
def test_an_injection_with_no_checks_is_refused(cli, command):
    result = cli(*command, CASES / "injection-empty-checks.json")
    assert result.status == 1 and "its checks hold no outcome" in result.out + result.err
