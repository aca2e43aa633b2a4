"""`state`, `expectation`, and the states that open inputs can be given."""

import json
from dataclasses import replace

import numpy as np
import pytest
import stim
from graphix import BasicStates, PlanarState
from graphix.fundamentals import Plane
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.quantum_info import (
    DensityMatrix,
    Pauli,
    SparseObservable,
    SparsePauliOp,
    StabilizerState,
    Statevector,
    random_hermitian,
    random_statevector,
)

import mbqc_lattice
from mbqc_lattice import InputError, expectation, state
from mbqc_lattice.simulation import proved_programs
from tests.conftest import EXAMPLES
from tests.helpers.circuits import CLIFFORDS, random_circuit
from tests.helpers.oracles import assert_drawn_from


@pytest.fixture(scope="module")
def identity():
    return mbqc_lattice.compile(QuantumCircuit(3), inputs="open")


def random_observable(qubits, seed):
    return SparsePauliOp.from_operator(random_hermitian(2**qubits, seed=seed))


@pytest.mark.parametrize("seed", range(12))
def test_states_and_means_agree_with_qiskit(seed):
    circuit = random_circuit(seed, 3, 12, CLIFFORDS) if seed % 2 else random_circuit(seed, 3, 8)
    schedule, observable = mbqc_lattice.compile(circuit), random_observable(3, seed)
    assert state(schedule).equiv(Statevector(circuit))
    assert expectation(schedule, observable) == pytest.approx(Statevector(circuit).expectation_value(observable).real)


@pytest.mark.parametrize("label", ["0+1", "-rl", "110"])
def test_labels_are_qiskits(identity, label, tmp_path):
    wanted = Statevector.from_label(label)
    np.save(tmp_path / "state.npy", wanted.data)
    for given in (
        label,
        f"|{label}>",
        wanted,
        wanted.data,
        list(wanted.data),
        DensityMatrix(wanted),
        tmp_path / "state.npy",
    ):
        assert state(identity, given).equiv(wanted)


def test_other_objects_keep_their_qubits_numbers(identity):
    circuit = random_circuit(4, 3, 9, CLIFFORDS)
    assert state(identity, circuit).equiv(Statevector(circuit))
    assert state(identity, StabilizerState(circuit)).equiv(Statevector(circuit))
    listed = [BasicStates.ONE, BasicStates.MINUS_I, BasicStates.PLUS]
    assert state(identity, listed).equiv(Statevector.from_label("+l1"))
    one = Statevector((tilted := PlanarState(Plane.YZ, 0.3)).to_statevector_numpy())
    assert state(identity, tilted).equiv(one ^ one ^ one)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("0+", "2 qubits, and the schedule has 3 open inputs"),
        ("0x1", 'not "x"'),
        ([1, 0], "need 2.3 amplitudes, not 2"),
        ([1] * 8, "the norm 2.828"),
        ([float("nan")] * 8, "the norm nan"),
        (np.eye(8), "a vector of amplitudes"),
        (DensityMatrix(np.eye(8) / 8), "one pure state"),
        (3, "a vector of amplitudes"),
    ],
)
def test_unusable_states_are_refused(identity, given, cause):
    with pytest.raises(InputError, match=cause):
        state(identity, given)


def test_only_open_inputs_take_a_state():
    with pytest.raises(InputError, match="--inputs open"):
        mbqc_lattice.run(mbqc_lattice.compile(QuantumCircuit(1)), 1, input_state="1")


@pytest.mark.parametrize(
    "observable",
    [
        "0.5*IXZ - 2 YII + 1",
        ".5 Z0 X1 + -2e0*Y2 + III",
        "0.5 z0*x1 − 2 y2 + 1.",
        {"IXZ": 0.5, "Y2": -2, "III": 1},
        [("IXZ", 0.5), (-2, "YII"), "III"],
        [(0.5, stim.PauliString("ZX")), (2, stim.PauliString("-IIY")), stim.PauliString()],
        [(0.5, Pauli("IXZ")), (2, Pauli("-YII")), Pauli("III")],
        SparsePauliOp(["IXZ", "YII", "III"], [0.5, -2, 1]),
        SparseObservable.from_list([("IXZ", 0.5), ("YII", -2), ("III", 1)]),
    ],
    ids=str,
)
def test_each_spelling_of_an_observable(identity, observable):
    given = random_statevector(8, 1)
    wanted = given.expectation_value(SparsePauliOp(["IXZ", "YII", "III"], [0.5, -2, 1])).real
    assert expectation(identity, observable, given) == pytest.approx(wanted)
    assert expectation(identity, observable, "r+1") == -1.5


@pytest.mark.parametrize(
    ("observable", "cause"),
    [
        ("ZZ", "ZZ has 2 qubits, and the program has 3"),
        ("Z3", "qubit 3, and the program has only 0 to 2"),
        ("Z0 X0", "names a qubit twice"),
        ("ZZZ XXX", 'column 5, "XXX"'),
        ("ZZZ +", "column 5"),
        ("", "column 1"),
        ({"ZZZ": 1j}, "not Hermitian"),
        ("1e999 ZZZ", "finite"),
        (np.eye(8), "an observable is"),
        ([], "an observable is"),
    ],
)
def test_unusable_observables_are_refused(identity, observable, cause):
    with pytest.raises(InputError, match=cause):
        expectation(identity, observable)


@pytest.mark.parametrize("angle", [np.pi / 2, 0.7])
def test_a_mixed_output_has_means_and_no_state(angle):
    circuit = QuantumCircuit(3, 1)
    circuit.ry(angle, 0)
    circuit.cx(0, 1)
    circuit.measure(0, 0)
    schedule = mbqc_lattice.compile(circuit)
    means = [expectation(schedule, product) for product in ("IZZ", "IXX", "Z0", "Z1", "Z2")]
    assert means == pytest.approx([1, 0, np.cos(angle), np.cos(angle), 1])
    with pytest.raises(InputError, match="mixed state"):
        state(schedule)


def test_a_dropped_qubit_leaves_a_mixed_state():
    schedule = mbqc_lattice.compile(stim.Circuit("H 0\nCX 0 1\nR 0"))
    assert [expectation(schedule, product) for product in ("X1", "Z1", "Z0")] == [0, 0, 1]
    with pytest.raises(InputError, match="mixed state"):
        state(schedule)


def test_a_condition_that_is_no_parity():
    circuit = QuantumCircuit(3, 2)
    circuit.h([0, 1])
    circuit.measure([0, 1], [0, 1])
    with circuit.if_test((circuit.cregs[0], 3)):
        circuit.h(2)
    assert expectation(mbqc_lattice.compile(circuit), "X2 + 10*Z2") == pytest.approx(0.25 + 7.5)


def test_wide_clifford_programs_with_many_corrections():
    """Each qubit is teleported one step along a line of 200."""
    steps = (f"H {q + 1}\nCZ {q} {q + 1}\nMX {q}\nCX rec[-1] {q + 1}\nH {q + 1}" for q in range(199))
    schedule = mbqc_lattice.compile(stim.Circuit("\n".join(steps)), code="none", inputs="open")
    assert expectation(schedule, "Y199 + 3*X199", "0" * 199 + "l") == -1
    with pytest.raises(InputError, match="too many qubits for a state vector"):
        state(schedule)


@pytest.mark.parametrize("rates", [None, "circuit=1e-9"])
def test_run_takes_an_input_state(rates):
    circuit, given = random_circuit(5, 3, 8), random_statevector(8, 5)
    counts = mbqc_lattice.run(mbqc_lattice.compile(circuit, inputs="open"), 4000, 1, rates, input_state=given)
    assert_drawn_from(counts, given.evolve(circuit).probabilities_dict())


def test_the_state_comes_from_the_layers():
    schedule = mbqc_lattice.compile(stim.Circuit("X 0"))
    assert expectation(replace(schedule, source=mbqc_lattice.compile(stim.Circuit("I 0")).source), "Z") == -1


def ansatz():
    circuit, angles = QuantumCircuit(3, 1), ParameterVector("a", 5)
    circuit.ry(angles[0], 0)
    circuit.rx(2 * angles[1] + 1, 1)
    circuit.cx(0, 1)
    circuit.rzz(angles[2] - angles[0], 1, 2)
    circuit.u(angles[3], 0.3, angles[4], 2)
    circuit.cx(2, 0)
    return circuit


@pytest.mark.parametrize(
    "options",
    [{}, {"objective": "time"}, {"code": "none"}, *({"protocol": p} for p in ("paper", "verified", "surface"))],
)
def test_a_loop_over_values_proves_the_layers_once(options, monkeypatch):
    circuit, observable, given = ansatz(), random_observable(3, 0), random_statevector(8, 0)
    unbound = mbqc_lattice.compile(circuit, inputs="open", **options)
    expectation(unbound.bind([0.1] * 5), observable)
    monkeypatch.delattr(proved_programs, "logical_program")
    for values in (*np.random.default_rng(0).uniform(-9, 9, (3, 5)), [0, np.pi, np.pi / 2, -np.pi, 0]):
        wanted = given.evolve(circuit.assign_parameters(values)).expectation_value(observable).real
        assert expectation(unbound.bind(values), observable, given) == pytest.approx(wanted)


def test_a_bound_schedule_that_is_changed_is_proved_afresh():
    unbound = mbqc_lattice.compile(ansatz())
    first, second = unbound.bind([0.1] * 5), unbound.bind([0.9] * 5)
    assert expectation(replace(first, sweeps=second.sweeps), "Z1") == pytest.approx(expectation(second, "Z1"))


def test_the_commands(cli):
    assert cli("compile", EXAMPLES / "entangler.qasm", "-o", "gate.json", "--inputs", "open").status == 0
    printed = cli("state", "gate.json", "--input-state", "01").out
    assert printed == "00  0.707106781+0.000000000j\n11 -0.707106781+0.000000000j\n"
    assert cli("state", "gate.json", "-o", "bell.npy").status == 0
    assert json.loads(cli("expectation", "gate.json", "-XX", "--json").out) == {"expectation": -1}
    assert cli("expectation", "gate.json", "-0.5*YY").out == "0.5\n"
    assert cli("run", "gate.json", "--input-state", "bell.npy").status == 0
    wrong = cli("state", "gate.json", "--input-state", "missing.npy")
    assert wrong.status == 2 and "missing.npy" in wrong.err
