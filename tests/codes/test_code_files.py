"""Codes as people store them."""

import json

import numpy as np
import pytest
import scipy.io
import scipy.sparse
import stim

import mbqc_lattice
from mbqc_lattice import InputError, InputWarning, codes
from tests.conftest import EXAMPLES, ROOT

pytestmark = pytest.mark.filterwarnings("error::mbqc_lattice.InputWarning")

FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
HAMMING = np.array([[0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 0, 0, 1, 1], [1, 0, 1, 0, 1, 0, 1]])
# Shor's code, whose two matrices differ.
HX = np.array([[1] * 6 + [0] * 3, [0] * 3 + [1] * 6])
HZ = np.array([np.roll([1, 1] + [0] * 7, shift) for shift in (0, 1, 3, 4, 6, 7)])
SHOR = ["".join("IX"[bit] for bit in row) for row in HX] + ["".join("IZ"[bit] for bit in row) for row in HZ]
HALVES = np.array([np.concatenate(stim.PauliString(text).to_numpy()) for text in FIVE], int)


def stabilizers(source):
    return codes.analyze(source)["stabilizers"]


def text_of(matrix, separator=" "):
    return "\n".join(separator.join(map(str, row)) for row in matrix)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (" ".join(FIVE), FIVE),
        ("; ".join(FIVE[:2]) + ";\n" + ";".join(FIVE[2:]), FIVE),
        (json.dumps(FIVE, indent=1), FIVE),
        (str([stim.PauliString(text) for text in FIVE]), FIVE),
        ("S = ⟨" + ", ".join(FIVE) + "⟩", FIVE),
        ("\n".join(f"S{n}: {text}" for n, text in enumerate(FIVE)), FIVE),
        ("\n".join(f"{n}) {' ⊗ '.join(text)}" for n, text in enumerate(FIVE, 1)), FIVE),
        ("\n".join(f"g{n},{','.join(text)}" for n, text in enumerate(FIVE)), FIVE),
        (", ".join(f"g_{n} = {text.lower()}" for n, text in enumerate(FIVE)), FIVE),
        ("Stabilizers:\n" + "\n".join(FIVE) + "\nX_L = XXXXX\nZ_L = ZZZZZ", FIVE),
        ("\n".join(f"{text[:3]} {text[3:6]} {text[6:]}" for text in SHOR), SHOR),
        ("Z0 Z1\n- Z_1 Z_2", ["ZZI", "-IZZ"]),
        ("Z0*Z1 Z1*Z2", ["ZZI", "IZZ"]),
        ("Z₀Z₁, Z₁Z₂", ["ZZI", "IZZ"]),
        ("110|000|1\n000|111|0", ["-XXI", "ZZZ"]),
        (f"Hx =\n{HX}\nHz =\n{HZ}", SHOR),
        (f"hz = np.array({HZ.tolist()})\nhx = np.array({HX.tolist()}, dtype=int)", SHOR),
        (json.dumps({"Hx": HX.tolist(), "Hz": HZ.tolist()}), SHOR),
        (json.dumps({"Hx": HX.tolist(), "Hz": HZ.tolist()}, indent=1), SHOR),
        (f"H_X:\n{text_of(HX, '')}\n\nH_Z:\n{text_of(HZ, ';')}", SHOR),
        ("Hx = [1 1 1 1]; Hz = [1 1 0 0; 0 0 1 1]", ["XXXX", "ZZII", "IIZZ"]),
        ("000\n111", ["ZIZ", "IZZ"]),
    ],
)
def test_text(write, text, expected):
    assert stabilizers(write("c.txt", text)) == expected


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        ("Z1 Z2\nZ2 Z3", ["ZZI", "IZZ"], "counted from 1"),
        (text_of(HALVES), FIVE, r"read as \(X\|Z\)"),
        (text_of(HALVES.astype(float), ","), FIVE, r"read as \(X\|Z\)"),
        ("ZZII IIZZ\nXXXX ZZZZ", ["ZZIIIIZZ", "XXXXZZZZ"], "put commas"),
        ("1100\n0011", None, "read as codewords"),
        (text_of(HAMMING, ""), None, "read as codewords"),
        ("ZZI\nIZZ\nlogical X: XXX", ["ZZI", "IZZ"], "logical operators are not used"),
    ],
)
def test_what_is_doubtful_gets_a_warning(write, text, expected, warning):
    with pytest.warns(InputWarning, match=warning):
        assert stabilizers(write("c.txt", text)) == expected or expected is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (text_of(HAMMING), ":1: an .* matrix needs two halves"),
        ("Hx\n1 2 1", ":2: .* not a row of a matrix"),
        ("Hx\n1 1 0\nHz\n1 0 0", ":4: the stabilizers on lines 2 and 4 anticommute"),
        ("X0 Z0", ":1: .* names a qubit twice"),
        ("X0*Z999999999", ":1: a code may have 1,000 qubits"),
        ("XX, ZI", ":1: XX and ZI anticommute"),
    ],
)
def test_refusals(write, text, cause):
    with pytest.raises(InputError, match=r"c\.txt" + cause):
        codes.analyze(write("c.txt", text))


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("shor_H{}.npy", np.save),
        ("h{}.txt", np.savetxt),
        ("Q{}9.mtx", lambda path, matrix: scipy.io.mmwrite(path, scipy.sparse.coo_array(matrix))),
        ("H{}.npz", lambda path, matrix: scipy.sparse.save_npz(path, scipy.sparse.csr_array(matrix))),
    ],
)
def test_two_files_with_a_half_each(tmp_path, name, save):
    save(tmp_path / name.format("z"), HZ)
    with pytest.raises(InputError, match="half of a code"):
        codes.analyze(tmp_path / name.format("z"))
    save(tmp_path / name.format("x"), HX)
    assert stabilizers(tmp_path / name.format("z")) == stabilizers(tmp_path / name.format("x")) == SHOR


def test_numpy_files(tmp_path):
    np.savez(tmp_path / "shor.npz", hx=HX, hz=HZ.astype(bool))
    assert stabilizers(tmp_path / "shor.npz") == SHOR
    np.save(tmp_path / "five.npy", HALVES)
    with pytest.warns(InputWarning, match="X half first"):
        assert stabilizers(tmp_path / "five.npy") == FIVE
    np.save(tmp_path / "pickle.npy", np.array([{}]))
    with pytest.raises(InputError, match="not a numpy file of numbers"):
        codes.analyze(tmp_path / "pickle.npy")
    np.savez(tmp_path / "small.npz", Hx=[[1, 1]], Hz=np.zeros((0, 2)))
    with pytest.warns(InputWarning, match="cannot correct"):
        assert mbqc_lattice.verify(mbqc_lattice.compile(EXAMPLES / "ghz.qasm", code=tmp_path / "small.npz"))


@pytest.mark.parametrize("flags", [(), ("--json",)])
@pytest.mark.parametrize("code", ["five-qubit", "none", EXAMPLES / "four-two-two.txt"], ids=str)
def test_what_code_prints_reads_back(cli, write, code, flags):
    before, after = codes.analyze(code), codes.analyze(write("printed", cli("code", code, *flags).out))
    assert all(before[key] == after[key] for key in ("stabilizers", "logical_x", "logical_z"))


def test_a_layout_holds_a_code():
    assert stabilizers(ROOT / "layouts" / "five-qubit.json") == FIVE
