"""The cases of `tests/cases/inputs.toml`, whose first lines explain their keys."""

import json
import tomllib

import pytest

from tests.conftest import HEADER, ROOT

CASES = tomllib.loads((ROOT / "tests" / "cases" / "inputs.toml").read_text())["cases"]
HEADERS = {"qasm2": HEADER, "qasm3": 'OPENQASM 3.0;\ninclude "stdgates.inc";\n', None: ""}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_an_input_is_read_right_or_the_user_is_told(case, cli, write):
    name = case["file"]
    write(name, HEADERS[case.get("header")] + case["text"])
    command = ["code"] if "code" in case else ["graph", "show"] if "graph" in case else ["compile", "-o", "s.json"]
    result = cli(*command, name, "--json")
    said = result.err.replace(name, "").lower()
    if result.status or not {"counts", "code", "graph", "warning"} & set(case):
        assert result.status == 2 and (case.get("refusal") or case["ambiguous"]).lower() in said
        return
    if "ambiguous" in case and case["ambiguous"].lower() in said:
        return
    assert result.status == 0 and case.get("warning", "") in said, said
    answer = json.loads(result.out)
    if "code" in case:
        assert [answer[key] for key in "nkd"] == case["code"]
    elif "graph" in case:
        assert [len(answer["vertices"]), len(answer["edges"])] == case["graph"]
    elif "counts" in case:
        counts = json.loads(cli("run", "s.json", "--shots", 2000, "--seed", 1, "--json").out)["counts"]
        assert {bits: count / 2000 for bits, count in counts.items()} == pytest.approx(case["counts"], abs=0.04)
        assert cli("verify", "s.json", "--against", name).status == 0
