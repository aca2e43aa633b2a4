import json

import pytest
import stim

import mbqc_lattice
from tests.conftest import EXAMPLES
from tests.exports.test_exports import controller_lines
from tests.helpers.oracles import exported


@pytest.mark.parametrize("options", [{}, {"protocol": "paper"}, {"protocol": "verified"}, {"code": "none"}], ids=str)
def test_layers_are_those_that_a_controller_gets(options, tmp_path):
    schedule = mbqc_lattice.compile(EXAMPLES / "teleport.qasm", **options)
    written = [
        (sweep["sweep"], layer["layer"], layer["kind"], [(*op["site"], op["action"], op.get("angle")) for op in ops])
        for sweep in controller_lines(schedule, tmp_path)[1:]
        for layer, ops in ((layer, layer["operations"]) for layer in sweep["layers"])
    ]
    layers = list(schedule.layers())
    listed = [(x.sweep, x.index, x.kind, [(*op.site, op.action, op.angle) for op in x.operations]) for x in layers]
    assert listed == written
    assert all(bool(layer.operations) != layer.kind.endswith("pulse") for layer in layers)
    stats, kinds = schedule.stats, [layer.kind for layer in layers]
    assert (stats["layers"], stats["measurement_rounds"]) == (len(layers), kinds.count("measure"))
    assert json.loads(json.dumps(stats)) == stats


def test_a_large_layer_prints_briefly():
    first = next(mbqc_lattice.compile(EXAMPLES / "petersen.edgelist").layers())
    assert len(first.operations) > 100 and len(str(first)) < 300
    assert str(first).endswith(f"and {len(first.operations) - 12} more")


@pytest.mark.parametrize("noise", [None, "circuit=0.001"])
def test_to_stim_is_the_export(noise, tmp_path):
    schedule = mbqc_lattice.compile(EXAMPLES / "ghz.qasm")
    assert mbqc_lattice.to_stim(schedule, noise=noise) == stim.Circuit(exported(schedule, tmp_path, noise))


def test_to_stim_refuses_angles_that_stim_cannot_hold():
    with pytest.raises(mbqc_lattice.InputError, match="only Clifford gates"):
        mbqc_lattice.to_stim(mbqc_lattice.compile(EXAMPLES / "toffoli.qasm"))
