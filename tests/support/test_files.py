"""The rules that every file shares: compression, inputs that stay safe, and no drafts left behind."""

import gzip
import signal
import subprocess
import sys

import pytest

import mbqc_lattice
from tests.conftest import EXAMPLES, HEADER


@pytest.mark.parametrize("name", ["s.json", "s.stim", "s.jsonl", "s.qasm", "s.mbqc"])
def test_a_name_that_ends_in_gz_is_compressed(name, cli, tmp_path):
    cli("compile", "cluster", "-o", "source.json")
    command = ["compile", "cluster"] if name == "s.json" else ["export", "source.json"]
    assert cli(*command, "-o", name).status == cli(*command, "-o", f"{name}.gz").status == 0
    assert gzip.decompress((tmp_path / f"{name}.gz").read_bytes()) == (tmp_path / name).read_bytes()


def test_compressed_inputs_are_read(cli, write):
    write("toffoli.qasm.gz", gzip.compress((EXAMPLES / "toffoli.qasm").read_bytes()))
    assert cli("compile", "toffoli.qasm.gz", "-o", "s.json.gz").status == 0
    assert cli("verify", "s.json.gz", "--against", EXAMPLES / "toffoli.qasm").status == 0


def test_a_cut_gzip_file_is_refused(cli, write):
    write("g.edgelist.gz", gzip.compress(b"0 1\n" * 1000)[:-9])
    result = cli("graph", "show", "g.edgelist.gz")
    assert result.status == 2 and "g.edgelist.gz: the gzip file is damaged" in result.err


def test_an_output_cannot_overwrite_an_included_file(cli, write):
    included = write("mine.inc", "gate flip a { x a; }\n")
    write("p.qasm", HEADER + 'include "mine.inc";\nqreg q[1];\nflip q[0];\n')
    result = cli("compile", "p.qasm", "-o", "mine.inc")
    assert result.status == 2 and "overwrite" in result.err
    assert included.read_text() == "gate flip a { x a; }\n"


def test_a_signal_leaves_the_old_file_and_no_draft(tmp_path, write):
    kept = write("kept.txt", "old")
    program = (
        "import os, signal, sys\n"
        "from mbqc_lattice.support.files import atomic_write\n"
        "with atomic_write(sys.argv[1]) as stream:\n"
        "    stream.write('new')\n"
        "    os.kill(os.getpid(), signal.SIGTERM)\n"
    )
    assert subprocess.run([sys.executable, "-c", program, kept], check=False).returncode == -signal.SIGTERM
    assert list(tmp_path.iterdir()) == [kept] and kept.read_text() == "old"


def test_a_key_given_twice_is_refused(write):
    device = write("device.json", '{"width": 20, "height": 20, "dead": [[3, 1], [4, 1]],\n"dead": [[12, 7]]}')
    with pytest.raises(mbqc_lattice.InputError, match="dead"):
        mbqc_lattice.compile("cluster", device=device)
