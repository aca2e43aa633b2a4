"""`--help` explains every option, lists the names that exist, and gives examples that run."""

import re
import shlex
from pathlib import Path

import click
import pytest

from mbqc_lattice import codes, graphs, optics
from mbqc_lattice.cli import listings
from mbqc_lattice.cli.main import cli as root_command
from mbqc_lattice.exports.table import EXPORTS, OBSERVABLES
from mbqc_lattice.graphs.states import NAMED_GRAPHS
from mbqc_lattice.machine.devices import DEVICE_NAMES
from mbqc_lattice.machine.noise import NAMES as RATE_NAMES
from mbqc_lattice.optics.threshold import OPERATIONS
from mbqc_lattice.papers.catalogue import PAPERS
from mbqc_lattice.protocols.table import PROTOCOLS
from mbqc_lattice.support.formats import FORMATS, GRAPH
from tests.conftest import ROOT


def commands_under(command, path=""):
    yield path, command
    for name, child in getattr(command, "commands", {}).items():
        yield from commands_under(child, f"{path} {name}".strip())


COMMANDS = dict(commands_under(root_command))
INPUT_EXTENSIONS = [extension for entry in FORMATS.values() for extension in entry.extensions.split()]
GRAPH_EXTENSIONS = [ext for entry in FORMATS.values() if entry.subject == GRAPH for ext in entry.extensions.split()]
PAPER_STATES = ["pentagon", "cluster", "horseshoe"]
every_command = pytest.mark.parametrize("path", COMMANDS, ids=lambda path: path or "top")


def help_of(cli, path):
    result = cli(*path.split(), "--help")
    assert result.status == 0
    return result.out


def examples_of(cli, path):
    section = re.split(r"Examples?:\n", help_of(cli, path))[1]
    return [shlex.split(line, comments=True) for line in re.findall(r"^ +mbqc-lattice (.*)", section, re.MULTILINE)]


@every_command
def test_no_option_is_left_blank(path):
    command = COMMANDS[path]
    assert command.help
    options = [option for option in command.params if isinstance(option, click.Option)]
    assert [option.name for option in options if len((option.help or "").split("[default")[0].split()) < 3] == []
    for listing in getattr(command, "listings", ()):
        assert all(listing.meanings.values())


@pytest.mark.parametrize("path", ["", "graph", "optics"])
def test_no_summary_of_a_command_is_cut_short(cli, path):
    assert "..." not in help_of(cli, path).split("Commands:")[1]


@every_command
def test_every_command_has_examples_that_run(cli, path):
    examples = examples_of(cli, path)
    assert any(words[: len(path.split())] == path.split() for words in examples)
    for folder in ("examples", "layouts"):
        Path(folder).symlink_to(ROOT / folder)
    for words in examples:
        if words[0] == "estimate":  # it takes several seconds, so it is only parsed
            given = COMMANDS["estimate"].make_context("estimate", words[1:]).params
            assert Path(given["source"]).is_file() and given["device"] in DEVICE_NAMES
            continue
        redirected = words[-2] == ">"
        result = cli(*(words[:-2] if redirected else words))
        assert result.status == 0, (words, result.err)
        if redirected:
            Path(words[-1]).write_text(result.out)


@pytest.mark.parametrize(
    ("listing", "names"),
    [
        (listings.CODES, codes.NAMES),
        (listings.RATES, RATE_NAMES),
        (listings.GRAPHS, NAMED_GRAPHS),
        (listings.PAPERS, PAPERS),
        (listings.EXPORTS, EXPORTS),
        (listings.PROBE_SCHEMES, optics.SCHEMES),
        (listings.OPTICAL_OPERATIONS, OPERATIONS),
    ],
)
def test_a_listing_has_exactly_the_names_that_exist(listing, names):
    assert sorted(" ".join(listing.meanings).split()) == sorted(names)


@pytest.mark.parametrize(
    ("paths", "names"),
    [
        (["compile", "verify"], INPUT_EXTENSIONS),
        (["estimate"], set(INPUT_EXTENSIONS) - {".lattice"}),
        (["compile", "verify"], PAPER_STATES),
        (["compile", "noise", "scan"], PROTOCOLS),
        (["compile", "noise", "scan", "code", "tile", "optics probe"], codes.NAMES),
        (["compile", "run", "export", "noise", "scan", "estimate"], DEVICE_NAMES),
        (["run", "export", "noise", "scan", "estimate"], RATE_NAMES),
        (["export"], [*EXPORTS, *OBSERVABLES]),
        (["papers"], PAPERS),
        (["graph", "graph show", "graph reduce", "graph equivalent"], [*NAMED_GRAPHS, *GRAPH_EXTENSIONS]),
    ],
)
def test_help_names_all_that_a_command_takes(cli, paths, names):
    for path in paths:
        assert set(names) - set(re.findall(r"\.?\w[\w-]*", help_of(cli, path))) == set(), path


@pytest.mark.parametrize("name", [name for name in codes.NAMES if name != "concatenated"])  # its distance is slow
def test_a_code_is_listed_with_its_true_parameters(name):
    assert listings.CODES.meanings[name].startswith("[[{n},{k},{d}]]".format(**codes.analyze(name)))


@pytest.mark.parametrize("extension", listings.WRITTEN_GRAPH_EXTENSIONS)
def test_a_graph_can_be_written_in_each_listed_format(cli, extension):
    assert cli("graph", "show", "pentagon", "-o", f"ring{extension}").status == 0
    assert graphs.read_graph(f"ring{extension}").size() == 5
