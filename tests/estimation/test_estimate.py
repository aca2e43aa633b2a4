"""`estimate` against direct sampling and `compile`, and its choice of a scheme."""

import json

import pytest
import stim

import mbqc_lattice
from mbqc_lattice import InputError, noise
from mbqc_lattice.estimation.choice import _chosen
from mbqc_lattice.estimation.schemes import Row
from tests.conftest import EXAMPLES

BELL = stim.Circuit("H 0\nCX 0 1\nM 0 1")
GHZ = stim.Circuit("H 0\nCX 0 1 1 2\nM 0 1 2")
READOUT_NOISE = "measure=0.01,bond=1e-4,prepare=1e-4"
DEVICE = {"times": {"prepare": "1 us", "local": "1 us", "pulse": "1 us", "measure": "1 ms", "feed-forward": "1 us"}}


def compiled(source, scheme, device=None):
    options = {key: scheme[key] for key in ("protocol", "objective", "distance")}
    return mbqc_lattice.compile(source, None if scheme["distance"] else scheme["code"], device=device, **options)


@pytest.fixture(scope="module")
def found():
    return mbqc_lattice.estimate(GHZ, DEVICE, READOUT_NOISE, target=1e-4)


def test_every_row_agrees_with_compile(found):
    schemes = found["schemes"]
    assert [(s["protocol"], s["code"], s["objective"]) for s in schemes[:5]] == [
        ("wheel", "none", "failure"),
        ("wheel", "five-qubit", "failure"),
        ("wheel", "five-qubit", "time"),
        ("verified", "five-qubit", None),
        ("surface", "xzzx-3", None),
    ]
    for scheme in schemes[:7]:
        stats = compiled(GHZ, scheme, DEVICE).stats
        assert all(scheme[key] == stats[key] for key in ("sites", "seconds", "pulses", "measurement_rounds"))


def test_estimate_sees_readout_errors(found):
    for scheme in found["schemes"][:6]:
        direct = noise.estimate(READOUT_NOISE, 10_000, compiled(GHZ, scheme), errors=50, seed=1, workers=1)
        assert 0.5 < scheme["failure"] / direct["rate"] < 2
    assert scheme["distance"] == 5


def test_ranges_widen_with_the_distance_and_the_best_meets_the_target_with_all_of_its_own(found):
    fitted = [scheme for scheme in found["schemes"] if scheme["method"] == "fitted model"]
    widths = [scheme["range"][1] / scheme["range"][0] for scheme in fitted]
    assert len(widths) > 2 and widths == sorted(widths) and widths[0] < 10
    assert all(scheme["range"][0] < scheme["failure"] < scheme["range"][1] for scheme in found["schemes"])
    assert found["best"] is next(scheme for scheme in found["schemes"] if scheme["range"][1] <= 1e-4)
    assert str(found).count("<- best") == 1


def test_rare_failures_are_extrapolated_to_what_counting_every_pair_gives():
    # Loss keeps the patches out, which makes this quick.
    spec = "circuit=1e-7,loss=1e-12"
    schemes = mbqc_lattice.estimate(BELL, noise=spec)["schemes"]
    assert (schemes[-1]["failure"], "lost atoms" in schemes[-1]["method"]) == (None, True)
    for scheme in schemes[:-1]:
        exact = noise.single_faults("circuit=1e-7", compiled(BELL, scheme))
        assert scheme["method"] == "extrapolated" and scheme["seconds"] is None
        if exact["coefficient"]:
            chance, (low, high) = exact["coefficient"] * 1e-7 ** exact["order"], scheme["range"]
            assert 0.6 < scheme["failure"] / chance < 1.6
            assert low < chance < high and 1.8 < high / low < 5


def rows():
    def row(distance, sites, failure, fits=True):
        scheme = {"protocol": "surface", "code": "", "objective": None, "distance": distance}
        figures = {"sites": sites, "failure": failure, "range": [failure / 1.5, failure * 1.5], "fits": fits}
        return Row(scheme | figures, f"limit {distance}")

    return [row(3, 10, 0.1), row(5, 30, 0.01), row(7, 20, 0.02), row(9, 90, 0.001, fits=False)]


@pytest.mark.parametrize(
    ("target", "distance", "said"),
    [
        (None, 5, "fails least"),
        (0.5, 3, "fewest sites"),
        (0.04, 7, "fewest sites"),
        (0.025, 5, "A smaller scheme may meet it too, but not all of its range does: surface, distance 7"),
        (0.012, None, "No scheme is sure to meet the target"),
        (0.005, None, "size is the limit: surface, distance 9 would meet it, on 90 sites"),
        (1e-9, None, "limited by limit 5"),
    ],
)
def test_the_choice(target, distance, said):
    best, advice = _chosen(rows(), target)
    assert (best and best.scheme["distance"], said in " ".join(advice)) == (distance, True)


def test_with_no_target_a_sure_figure_beats_a_lower_one_that_is_unsure():
    sure, unsure = rows()[:2]
    sure.scheme.update(code="none", distance=None)
    unsure.scheme.update(range=[0.001, 0.2])
    best, advice = _chosen([sure, unsure], None)
    assert best is sure and "may fail less: surface, distance 5" in advice[1]


def test_where_all_is_random_the_fewest_errors_win_and_not_the_luckiest_sample():
    hopeless = [row._replace(hopeless=5.0 * number) for number, row in enumerate(rows(), 1)]
    best, advice = _chosen(hopeless, None)
    assert best.scheme["distance"] == 3 and "as good as random" in advice[0]


def test_the_command_with_parameters_a_small_device_and_a_plot(cli, write, tmp_path):
    device = write("small.json", '{"width": 16, "height": 12, "rates": {"circuit": 0.003}}')
    result = cli(
        "estimate", EXAMPLES / "ansatz.qasm", "--device", device, "--target", 1e-6, "--plot", "e.svg", "--json"
    )
    found = json.loads(result.out)
    assert (result.status, found["best"]) == (0, None) and "no code" in found["advice"][0]
    assert [scheme["fits"] for scheme in found["schemes"]] == [True, True, True, False, False]
    assert "does not fit" in (tmp_path / "e.svg").read_text()


def test_a_program_that_cannot_fail_is_plotted(tmp_path):
    found = mbqc_lattice.estimate(stim.Circuit("H 0\nM 0"), noise="loss=0.01", target=0.1, plot=tmp_path / "e.svg")
    assert found["best"]["failure"] == 0 and "are left out" in (tmp_path / "e.svg").read_text()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"target": 0}, "above 0"),
        ({"target": float("nan")}, "above 0"),
        ({"target": "0.1"}, "above 0"),
        ({"noise": "circuit=0"}, "at least one rate"),
        ({"noise": "circiut=0.1"}, "circiut"),
        ({"plot": "e.txt"}, "must end in"),
        ({"device": "ions"}, "named devices"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(InputError, match=cause):
        mbqc_lattice.estimate(BELL, **options)
