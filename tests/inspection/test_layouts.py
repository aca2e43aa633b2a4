"""A user's layout is followed through its two pulses."""

import json

import networkx as nx
import pytest

import mbqc_lattice
from mbqc_lattice import InputError
from tests.conftest import ROOT

LAYOUTS = [path for path in sorted((ROOT / "layouts").glob("*.json")) if not path.name.startswith(("device", "concat"))]
pytestmark = pytest.mark.filterwarnings("ignore::mbqc_lattice.InputWarning")


def changed(tmp_path, name, without=(), **keys):
    document = json.loads((ROOT / "layouts" / f"{name}.json").read_text()) | keys
    (path := tmp_path / "layout.json").write_text(json.dumps({k: v for k, v in document.items() if k not in without}))
    return path


CUT = [".  .  1  .", "H  3  #y 2", "4  +  #  g", "H  5  H  H"]  # the corner between 1 and 2 is gone


@pytest.mark.parametrize("path", LAYOUTS, ids=lambda path: path.stem)
def test_every_shipped_layout_verifies_with_or_without_what_can_be_derived(path, tmp_path):
    assert mbqc_lattice.verify(path).ok
    assert mbqc_lattice.verify(changed(tmp_path, path.stem, ("edges", "gates", "phases"))).ok


@pytest.mark.parametrize(
    "without", [("edges",), ("gates",), ("phases",), ("gates", "phases"), ("edges", "gates", "phases")]
)
def test_a_derived_layout_compiles(without, tmp_path):
    schedule = mbqc_lattice.compile("cluster", changed(tmp_path, "five-qubit", without))
    assert mbqc_lattice.verify(schedule, "cluster").ok


@pytest.mark.parametrize("without", [(), ("edges",), ("edges", "gates", "phases")])
def test_a_cut_bridge_is_named(without, tmp_path):
    path = changed(tmp_path, "five-qubit-wheel", without, sites=CUT)
    report = mbqc_lattice.verify(path)
    assert report.status == "failed" and "missing edges: 1 - 2" in report.checks[-1].claim
    with pytest.raises(InputError, match="missing edges: 1 - 2"):
        mbqc_lattice.compile("cluster", path)
    (ax,) = mbqc_lattice.draw(path).axes
    texts = " ".join(text.get_text() for text in ax.texts)
    assert "the 9 edges wired" in texts and "wheel" not in texts and "This layout is wrong" in texts


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"phases": ["2"]}, "the `phases` are wrong at 3: they must be 2, 3"),
        ({"gates": ["H", "I", "I", "I", "I"]}, "`gates`"),
        ({"edges": [["1", "2"]]}, "extra edges: 1 - 5"),
    ],
)
def test_a_wrong_claim_fails(keys, cause, tmp_path):
    report = mbqc_lattice.verify(changed(tmp_path, "five-qubit-wheel", **keys))
    assert report.status == "failed" and cause in report.checks[-1].claim


def test_a_code_is_drawn_with_its_hubs(write):
    for subject, hubs, edges in (("five-qubit", ["g"], 10), (write("c.txt", "XXXX\nZZZZ"), ["g1", "g2"], None)):
        (ax,) = mbqc_lattice.draw(subject).axes
        assert [text.get_text() for text in ax.texts if text.get_text() in ("g", "g1", "g2")] == hubs
        assert not edges or f"[[5, 1]], {nx.wheel_graph(6).size()} edges" in [text.get_text() for text in ax.texts]
