"""The two-qubit code under gates that fail by a measurement."""

import json

import pytest

from mbqc_lattice.optics import concatenation_cost, encoded_failure, sample_failures, two_qubit_code


@pytest.mark.parametrize("f", [0.15, 0.5, 0.65])
@pytest.mark.parametrize("operation", ["recovery", "z90", "zz90"])
def test_sampled_failures_agree_with_the_formulas_and_every_success_is_right(operation, f):
    found = sample_failures(operation, f, 1200, seed=7, copies=80)
    expected = f if operation == "recovery" else f * f * (2 - f) / (1 - f + f * f)
    assert found["interval"][0] < expected < found["interval"][1]
    assert found["wrong"] == found["short"] == 0


def test_a_wrong_correction_is_noticed(monkeypatch):
    monkeypatch.setitem(two_qubit_code.CORRECTIONS, (0, 0), "I")
    assert sample_failures("zz90", 0, 50, seed=1)["wrong"] > 10


def test_few_prepared_pairs_run_out():
    found = sample_failures("zz90", 0.25, 300, seed=1, copies=4)
    assert found["short"] > 100 and found["interval"][0] > found["expected"] and not found["wrong"]


def test_levels_help_only_below_one_half():
    assert encoded_failure(0.45, 12) < 1e-9 < 1 - 1e-9 < encoded_failure(0.55, 12)
    levels = concatenation_cost(0.45, 1e-9)
    assert levels[-1]["failure"] <= 1e-9 < levels[-2]["failure"]
    assert [level["level"] for level in concatenation_cost(0.01, 0.05)] == [0]


def test_the_cost_of_the_papers_example(cli):
    last = json.loads(cli("optics", "cost", "--json").out)[-1]
    assert (last["level"], last["qubits"], round(last["couplings"], 1)) == (2, 4, 290.6)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("cost -f 0.5", "threshold of 1/2"),
        ("cost -f -0.1", "at least 0"),
        ("cost --depth 1", "from 2"),
        ("threshold -f 1", "below 1"),
        ("threshold --shots 0", "at least 1 shot"),
        ("threshold --operation t", "no operation"),
    ],
)
def test_unphysical_parameters_get_a_clear_error(cli, arguments, cause):
    result = cli("optics", *arguments.split())
    assert result.status == 2 and cause in result.err
