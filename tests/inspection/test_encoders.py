"""A user's encoder, against stim's tableaus."""

import json
import random

import pytest
import stim

import mbqc_lattice
from mbqc_lattice import InputError, Lattice, check_encoder
from mbqc_lattice.codes.catalogue import named_code
from tests.conftest import EXAMPLES, ROOT


@pytest.mark.parametrize("name", ["five-qubit", "steane", "shor", "bit-flip"])
@pytest.mark.parametrize("gate", ["I", "H", "S", "X", "C_XYZ"])
def test_the_logical_gate_is_found(name, gate):
    code = named_code(name)
    found = check_encoder(stim.Circuit(f"{gate} {code.n - 1}") + code.encoder.to_circuit(), name)
    assert found["holds"] and found["inputs"] == [code.n - 1]
    assert ("no logical operation" if gate == "I" else f"the logical gate {gate}:") in found["reason"]


@pytest.mark.parametrize("seed", range(10))
def test_the_code_of_a_random_circuit_is_that_of_its_tableau(seed):
    dice, circuit = random.Random(seed), stim.Circuit("I 4")
    for _ in range(30):
        circuit.append(name := dice.choice(["H", "S", "CX", "CY"]), dice.sample(range(5), len(name)))
    found, tableau = check_encoder(circuit, inputs=[1, 3]), circuit.to_tableau()
    undo = tableau.inverse()
    assert found["holds"] and len(found["stabilizers"]) == 3
    for texts, wanted in (
        (found["stabilizers"], [""] * 3),
        (found["logical_x"], ["X1", "X3"]),
        (found["logical_z"], ["Z1", "Z3"]),
    ):
        for text, on_data in zip(texts, wanted, strict=True):
            rest = undo(stim.PauliString(text)) * stim.PauliString(on_data)
            assert rest.sign == 1 and not rest.pauli_indices("XY") and not {1, 3} & set(rest.pauli_indices())
    assert check_encoder(circuit, found["stabilizers"], inputs=[1, 3])["holds"]


@pytest.mark.parametrize(
    ("circuit", "cause"),
    [
        ("CX 0 1 0 2\nX 2", "stabilizer 2, IZZ, has the value -1"),
        ("CX 0 1\nH 2", "stabilizer 2, IZZ, comes out random"),
        ("CX 0 1\nI 2", "stabilizer 2, IZZ, is Z of the input, and so reads the data"),
        ("CX 0 1 0 2 0 3\nM 3", "do not get the data whole"),
        ("CX 0 1", "it leaves 2 qubits, and the code has 3"),
    ],
)
def test_what_is_wrong_is_named(circuit, cause):
    found = check_encoder(stim.Circuit(circuit), "bit-flip", inputs=[0])
    assert not found["holds"] and cause in found["reason"]


def test_an_encoder_may_measure_and_correct():
    circuit = stim.Circuit("H 1 2\nMPP Z0*Z1 Z0*Z2\nCX rec[-2] 1 rec[-1] 2")
    assert check_encoder(circuit, "bit-flip")["logical_operation"] == {"X0": "X", "Z0": "Z"}
    assert not check_encoder(circuit[:2], "bit-flip")["holds"] and not check_encoder(circuit[:2])["holds"]


def test_a_lattice_is_an_encoder():
    lattice = Lattice(3, 1, inputs={1: (1, 0)}).prepare("+").pulse("horizontal").local("H . H")
    assert check_encoder(lattice, "bit-flip")["inputs"] == [1] and check_encoder(lattice, "bit-flip")["holds"]
    found = check_encoder(ROOT / "layouts" / "joo-feder" / "e1.lattice", "five-qubit")
    assert len(found["wrong_stabilizers"]) == 4


def test_the_command(cli, write):
    good = cli("code", "five-qubit", "--encoder", EXAMPLES / "encoder.qasm", "--json")
    assert json.loads(good.out)["claims"][0]["logical_operation"] == {"X0": "-Z", "Z0": "X"}
    assert cli("code", "--encoder", EXAMPLES / "encoder.qasm").out.startswith("encoder: [[5, 1, 3]]")
    wrong = write("wrong.qasm", (EXAMPLES / "encoder.qasm").read_text().replace("cz q[2], q[3];", ""))
    failed = cli("code", "five-qubit", "--encoder", wrong)
    assert (good.status, failed.status) == (0, 1) and "comes out random" in failed.out
    with pytest.raises(InputError, match="only Clifford gates"):
        mbqc_lattice.check_encoder(EXAMPLES / "toffoli.qasm")
