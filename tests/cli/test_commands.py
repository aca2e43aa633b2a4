import json
import subprocess
import sys

import pytest

from tests.conftest import EXAMPLES, HEADER

GHZ = EXAMPLES / "ghz.qasm"


def test_the_main_job(cli):
    stats = json.loads(cli("compile", GHZ, "-o", "s.json", "--json").out)
    assert (stats["qubits"], stats["sweeps"], stats["pulses"]) == (3, 2, 4)
    assert stats["sites"] == stats["width"] * stats["height"] and stats["outputs"] == [[], [], []]
    assert json.loads(cli("verify", "s.json", "--against", GHZ, "--json").out)["ok"] is True
    assert cli("verify", "s.json").out.endswith("verified\n")
    counts = json.loads(cli("run", "s.json", "--shots", 200, "--seed", 1, "--json").out)["counts"]
    assert set(counts) == {"000", "111"} and sum(counts.values()) == 200
    assert cli("export", "s.json", "-o", "s.stim", "--noise", "storage=0.01").status == 0


def test_a_failed_check_exits_with_1(cli):
    cli("compile", GHZ, "-o", "s.json")
    result = cli("verify", "s.json", "--against", EXAMPLES / "toffoli.qasm", "--json")
    assert result.status == 1 and json.loads(result.out)["status"] == "failed"


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ("qreg q[1];\nh q[0]\nx q[0];", 5, "needed ';'"),
        ("qreg q[1];\n\nfoo q[0];", 5, "'foo' is not defined"),
        ("qreg q[1];\nh q[1];", 4, "out-of-range"),
        ("qreg q[2];\ncx q[0], q[0];", 4, "duplicate"),
        ("qreg q[1];\nh q;\nrz q[0];\nh q;", 5, "missing its angle"),
        ("qreg q[1];\nrx(1/0) q[0];", 4, "divide by zero"),
        ("qreg q[1];\nrx(1e400) q[0];", 4, "not a finite number"),
        ("gate g(a) q { rx(1/a) q; }\nqreg q[1];\ng(1) q;\ng(0) q;", 6, "divide by zero"),
        ("opaque magic q;\nqreg q[1];\nmagic q[0];\nh q;", 5, "'magic' has no definition"),
        ('include "absent.inc";', 3, "absent.inc"),
        ("qreg q[1];\nh q[99999999999999999999999];", 4, "too large"),
        ("", 1, "no qubits"),
    ],
)
def test_a_bad_circuit_gets_its_file_line_and_cause(cli, write, body, line, cause):
    write("bad.qasm", HEADER + body)
    kept = write("out.json", "earlier work")
    result = cli("compile", "bad.qasm", "-o", "out.json", "--json")
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert f"bad.qasm:{line}: " in result.err and cause in result.err
    assert kept.read_text() == "earlier work"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("compile", "absent.qasm", "-o", "x"), "absent.qasm: cannot read the file: no such file"),
        (("compile", "empty.qasm", "-o", "x"), "empty.qasm:1: the file is empty"),
        (("compile", "binary.qasm", "-o", "x"), "binary.qasm:2: this is not a text file"),
        (("compile", ".", "-o", "x"), "is a directory"),
        (("compile", GHZ, "-o", "absent/x"), "absent/x: cannot write the file"),
        (("compile", GHZ, "-o", "."), "cannot write the file"),
        (("compile", GHZ, "-o", "x", "--protocol", "fast"), "wheel"),
        (("compile", GHZ, "-o", "x", "--code", "golay"), "five-qubit"),
        (("compile", GHZ), "Missing option"),
        (("verify", GHZ), "ghz.qasm:1: this is not a schedule file"),
        (("run", "s.json", "--shots", 0), "shots must be"),
        (("run", "s.json", "--seed", -1), "seed must be"),
        (("export", "s.json", "-o", "s.json"), "would overwrite"),
        (("export", "s.json", "-o", "x", "--noise", "storage=2"), "outside [0, 1]"),
        (("export", "s.json", "-o", "x", "--noise", "storage=nan"), "outside [0, 1]"),
        (("export", "s.json", "-o", "x", "--noise", "heat=0.1"), "the names are circuit, storage, loss"),
        (("export", "s.json", "-o", "x", "--noise", "storage"), "storage=P"),
    ],
)
def test_bad_usage_exits_with_2(cli, write, tmp_path, arguments, cause):
    write("empty.qasm", " \n")
    write("binary.qasm", b"\x89PNG\r\n\0\0\0")
    cli("compile", GHZ, "-o", "s.json")
    before = sorted(tmp_path.iterdir())
    result = cli(*arguments)
    assert result.status == 2 and cause in result.err and not result.out
    assert sorted(tmp_path.iterdir()) == before


def test_help_imports_nothing_heavy():
    script = (
        "import sys; from mbqc_lattice.cli.main import execute; execute(['--help']);"
        "sys.exit(', '.join({'numpy', 'stim', 'qiskit', 'graphix', 'networkx', 'matplotlib'} & {*sys.modules}) or 0)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr == ""


def test_a_pipeline_from_standard_input():
    command = [sys.executable, "-m", "mbqc_lattice"]
    compiled = subprocess.run([*command, "compile", "-", "-o", "-"], input=GHZ.read_bytes(), capture_output=True)
    verified = subprocess.run([*command, "verify", "-"], input=compiled.stdout, capture_output=True)
    assert verified.returncode == 0 and verified.stdout.endswith(b"verified\n")


def test_progress_shows_on_a_terminal_and_nowhere_else(cli, monkeypatch):
    monkeypatch.setattr("mbqc_lattice.support.progress._DELAY_SECONDS", 0)
    assert cli("compile", GHZ, "-o", "s.json").err == cli("verify", "s.json").err == ""
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert "routing" in cli("compile", GHZ, "-o", "s.json").err
    assert "checking" in cli("verify", "s.json").err


@pytest.mark.parametrize("redirection", ["> /dev/full", ">&-"])
@pytest.mark.parametrize("arguments", ["code steane", f"compile {EXAMPLES / 'repetition.stim'} -o -", "--help"])
def test_a_full_or_closed_standard_output_is_one_message(arguments, redirection):
    done = subprocess.run(
        f"{sys.executable} -m mbqc_lattice {arguments} {redirection}", shell=True, stderr=subprocess.PIPE, text=True
    )
    assert done.returncode == 2 and done.stderr.splitlines()[-1].startswith("error: cannot write to standard output")
