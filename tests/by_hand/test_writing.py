"""Compiled schedules as `.lattice` files, and back."""

import pytest
import stim
from qiskit.quantum_info import Clifford

import mbqc_lattice
from mbqc_lattice import InputError, InputWarning
from tests.by_hand.typed import random_lattice
from tests.conftest import EXAMPLES
from tests.helpers.circuits import CLIFFORDS, measured, random_circuit
from tests.helpers.oracles import assert_drawn_from, exact_distribution

SCHEMES = [
    {},
    {"code": "none"},
    {"code": "steane"},
    {"protocol": "paper"},
    {"objective": "time"},
    {"protocol": "verified"},
]


def written(schedule, tmp_path):
    mbqc_lattice.export(schedule, path := tmp_path / "written.lattice")
    return path


@pytest.mark.parametrize("options", [*SCHEMES, {"protocol": "surface"}])
@pytest.mark.parametrize("seed", range(2))
def test_the_file_leaves_the_same_state_on_the_same_sites(seed, options, tmp_path):
    circuit = random_circuit(seed, 2, 8, CLIFFORDS)
    schedule = mbqc_lattice.compile(circuit, **options)
    back = mbqc_lattice.load(written(schedule, tmp_path))
    assert back.stats["outputs"] == [[site] for block in schedule.stats["outputs"] for site in block]
    assert all(back.stats[key] == schedule.stats[key] for key in ("pulses", "measurements"))
    code, wanted = schedule.code, []
    nothing = stim.PauliString(code.n)
    wanted += [stim.PauliString(text) + nothing for text in code.stabilizers]
    wanted += [nothing + stim.PauliString(text) for text in code.stabilizers]
    x, z = (stim.PauliString(text[0]) for text in (code.logical_x, code.logical_z))
    logical = {"I": nothing, "X": x, "Y": 1j * x * z, "Z": z}
    for label in Clifford(circuit).to_labels(mode="S"):
        wanted.append((logical[label[2]] + logical[label[1]]) * int(f"{label[0]}1"))
    assert mbqc_lattice.verify(back, wanted).ok


@pytest.mark.parametrize("options", [*SCHEMES[:4], {"code": "none", "objective": "failure"}])
@pytest.mark.parametrize("seed", range(3))
def test_the_file_gives_the_same_bits(seed, options, tmp_path):
    circuit = measured(random_circuit(seed, 3, 10, CLIFFORDS))
    path = written(mbqc_lattice.compile(circuit, **options), tmp_path)
    assert_drawn_from(mbqc_lattice.run(path, 400, seed=1), exact_distribution(circuit))


@pytest.mark.filterwarnings("ignore::mbqc_lattice.InputWarning")
@pytest.mark.parametrize("seed", range(8))
def test_a_schedule_that_was_written_by_hand_comes_back_as_the_same_map(seed, tmp_path):
    lattice, _ = random_lattice(seed, inputs=seed % 3, bits=0.3)
    assert mbqc_lattice.verify(written(lattice.schedule(), tmp_path), lattice).ok


def test_the_file_may_be_edited(tmp_path):
    path = written(mbqc_lattice.compile(stim.Circuit("H 0 1\nCZ 0 1"), "none"), tmp_path)
    path.write_text(path.read_text() + "local\nH .\n")
    assert mbqc_lattice.verify(path, ["XX", "ZZ"]).ok


def test_what_a_file_cannot_say_is_said(tmp_path):
    teleport = stim.Circuit("H 0 1\nS 0\nCX 1 2 0 1\nH 0\nM 0 1\nCZ rec[-2] 2\nCX rec[-1] 2")
    with pytest.warns(InputWarning, match="only 0 of the 2 classical bits"):
        assert mbqc_lattice.verify(written(mbqc_lattice.compile(teleport, "none"), tmp_path), ["Y"]).ok
    with pytest.warns(InputWarning, match="one of the possible states"):
        written(mbqc_lattice.compile(stim.Circuit("H 0\nCX 0 1\nR 0"), "none"), tmp_path)
    with pytest.raises(InputError, match="Clifford angles"):
        written(mbqc_lattice.compile(EXAMPLES / "toffoli.qasm"), tmp_path)
