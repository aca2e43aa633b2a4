"""The controller's export has all that a decoder needs."""

import json

import pytest
import stim

import mbqc_lattice
from tests.conftest import HEADER
from tests.helpers.decoding_controller import DecodingController

# It has a link, a quarter turn and a conditional Pauli. Bit 2 is always 1, and the others are random.
TELEPORT = stim.Circuit("H 1\nCX 1 2\nRY 0\nCX 0 1\nMX 0\nM 1\nCX rec[-1] 2\nCZ rec[-2] 2\nX 2\nMY 2")


def exported(schedule, path, **options):
    mbqc_lattice.export(schedule, path, **options)
    return [json.loads(line) for line in path.read_text().splitlines()]


def test_a_controller_decodes_a_noisy_run_from_the_export_alone(tmp_path):
    schedule = mbqc_lattice.compile(TELEPORT, protocol="surface")
    lines = exported(schedule, tmp_path / "layers.jsonl", noise="gate=1e-3,measure=1e-3")
    raw, decoded = DecodingController(lines).run(rate=1e-3, shots=1000, seed=1)
    ours = mbqc_lattice.noise.estimate("gate=1e-3,measure=1e-3", 4000, schedule, seed=1, workers=1)["rate"]
    assert 1 - raw[:, 2].mean() > 0.25
    assert 1 - decoded[:, 2].mean() < 2 * ours + 0.005 < 0.05


def test_every_piece_of_a_t_gate_and_an_angle_has_its_graph(tmp_path, write):
    program = write("p.qasm", f"{HEADER}qreg q[1]; h q; t q; h q; rz(0.3) q;")
    schedule = mbqc_lattice.compile(program, protocol="surface", optimize=False)
    header, *sweeps = exported(schedule, tmp_path / "layers.jsonl", noise="circuit=1e-3")
    pieces = [choice[key] for sweep in sweeps for choice in sweep["choices"] for key in ("if_0", "if_1")]
    pieces += [injection[key] for sweep in sweeps for injection in sweep["injections"] for key in injection]
    assert len(pieces) >= 4
    for piece in (*pieces, *sweeps):
        listed = {(*detector["site"], detector["layer"]) for detector in piece["detectors"]}
        ends = set()
        for part in piece["parts"]:
            (left, top), edges = part["corner"], header["graphs"][part["graph"]]
            ends |= {(left + e[1], top + e[2], e[3]) for edge in edges for e in edge["ends"] if e[0] == "detector"}
        assert ends == listed


def test_edges_say_how_they_reach_a_bit_a_frame_and_a_sign(tmp_path, write):
    schedule = mbqc_lattice.compile(write("p.qasm", f"{HEADER}qreg q[1]; rx(0.3) q;"), protocol="surface", distance=5)
    header, *_ = exported(schedule, tmp_path / "layers.jsonl", noise="circuit=1e-3")
    flips = {kind for graph in header["graphs"] for edge in graph for kind, _ in edge["flips"]}
    assert flips == {"variable", "logical_x", "logical_z", "sign"}


def test_blocks_have_no_graph_to_weigh(tmp_path):
    with pytest.raises(mbqc_lattice.InputError, match="decoded by tables"):
        mbqc_lattice.export(mbqc_lattice.compile("cluster"), tmp_path / "layers.jsonl", noise="circuit=1e-3")
