"""One schedule for all values of a program's parameters."""

import json
import math
import pickle

import graphix
import numpy as np
import pytest
from graphix.parameter import Placeholder
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit import Parameter, ParameterVector
from qiskit.circuit.library import HamiltonianGate, efficient_su2, qaoa_ansatz
from qiskit.quantum_info import SparsePauliOp, Statevector

import mbqc_lattice
from mbqc_lattice import InputError
from tests.conftest import EXAMPLES, SAMPLES
from tests.helpers.circuits import STANDARD, add_gates
from tests.helpers.oracles import aer_counts, assert_proved_by_cancellation, assert_same_source, layer_density

SCHEMES = {
    "wheel": {},
    "as written": {"optimize": False},
    "time": {"objective": "time"},
    "none": {"code": "none"},
    "device": {"device": {"width": 70, "height": 22, "dead": [[3, 2]]}},
    "paper": {"protocol": "paper"},
    "verified": {"protocol": "verified"},
    "surface": {"protocol": "surface"},
}
WITH_ANGLES = [name for name, gate in STANDARD.items() if gate.params]
FIXED = ["h", "s", "t", "x", "cx", "cx", "cz", "swap", "u", "rzz"]
THETA = ParameterVector("θ", 3)
HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


def add_open_gate(circuit, random):
    def angle():
        a, b = (THETA[index] for index in random.integers(3, size=2).tolist())
        return [a, a, -a, 2 * a + b, a * b, (a - 0.3).sin(), a / 3 + math.pi / 2][random.integers(7)]

    if random.random() < 0.25:
        control, target = random.choice(circuit.num_qubits, 2, replace=False).tolist()
        circuit.cx(control, target)
        for name in random.choice(["rz", "ry"], random.integers(1, 3)):
            getattr(circuit, name)(angle(), target)
        circuit.cx(control, target)
        return
    gate = STANDARD[random.choice(WITH_ANGLES + ["rx", "ry", "rz"] * 5)]
    qubits = random.choice(circuit.num_qubits, gate.num_qubits, replace=False).tolist()
    circuit.append(gate.base_class(*(angle() for _ in gate.params)), qubits)


def random_ansatz(seed, steps=5, is_dynamic=False):
    random = np.random.default_rng(seed)
    circuit = QuantumCircuit(int(random.integers(2, 4)), 2 * is_dynamic)
    circuit.rx(THETA[0], 0)
    for _ in range(steps):
        add_gates(circuit, random, random.integers(3), FIXED)
        if is_dynamic and random.random() < 0.5:
            circuit.measure(int(random.integers(2)), 0)
            with circuit.if_test((0, int(random.integers(2)))):
                add_open_gate(circuit, random)
        add_open_gate(circuit, random)
    if is_dynamic:
        circuit.measure([0, 1], [0, 1])
    return circuit


def some_values(circuit, seed):
    random, names = np.random.default_rng(seed), list(circuit.parameters)
    special = [0.0, math.pi, math.pi / 2, -math.pi / 4]
    lists = [random.uniform(-7, 7, 3), [0.0] * 3, [math.pi] * 3, random.choice(special, 3)]
    return [dict(zip(names, values, strict=False)) for values in lists]


def assert_leaves(schedule, state):
    assert np.vdot(state, layer_density(schedule) @ state).real == pytest.approx(1, abs=1e-9)


def shape_of(schedule, folder):
    """All that a controller gets, with the angles left out."""
    mbqc_lattice.export(schedule, folder / "layers.jsonl")
    lines = (folder / "layers.jsonl").read_text().splitlines()
    return [json.loads(line, object_hook=lambda value: value | {"angle": None}) for line in lines]


@pytest.mark.parametrize(("scheme", "seed"), [(name, seed) for name in SCHEMES for seed in range(3)])
def test_a_bound_schedule_is_the_bound_circuit(scheme, seed, tmp_path):
    circuit = random_ansatz(seed + 10 * len(scheme), 2 if scheme in ("surface", "verified") else 5)
    mbqc_lattice.compile(circuit, **SCHEMES[scheme]).save(tmp_path / "unbound.json")
    schedule, shapes = mbqc_lattice.load(tmp_path / "unbound.json"), []
    for values in some_values(circuit, seed)[: 1 + 3 * (seed == 0 or scheme != "verified")]:
        bound, wanted = schedule.bind(values), circuit.assign_parameters(values)
        report = mbqc_lattice.verify(bound, wanted)
        assert report.ok, str(report)
        assert "cancellation" in mbqc_lattice.verify(bound).checks[-1].method
        assert_leaves(bound, Statevector(wanted).data)
        shapes.append(shape_of(bound, tmp_path))
    assert all(shape == shapes[0] for shape in shapes)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_parameters_in_a_dynamic_circuit(scheme):
    circuit = random_ansatz(len(scheme), 2, is_dynamic=True)
    schedule = mbqc_lattice.compile(circuit, **SCHEMES[scheme])
    for values in some_values(circuit, 0)[::2]:
        bound, wanted = schedule.bind(values), circuit.assign_parameters(values)
        assert mbqc_lattice.verify(bound, wanted).ok
        assert_same_source(mbqc_lattice.run(bound, 2000, seed=1), aer_counts(wanted, 2000))


@pytest.mark.parametrize("objective", ["pulses", "time"])
def test_an_ansatz_costs_no_more_than_at_general_values(objective):
    cost = SparsePauliOp.from_sparse_list([("ZZ", [i, (i + 1) % 6], 1 + i / 7) for i in range(6)], 6)
    for circuit in (efficient_su2(6, reps=2), qaoa_ansatz(cost, reps=2)):
        values = dict(zip(circuit.parameters, np.random.default_rng(1).uniform(0, 3, 99), strict=False))
        unbound = mbqc_lattice.compile(circuit, objective=objective)
        plain = mbqc_lattice.compile(circuit.assign_parameters(values), objective=objective)
        key = "pulses" if objective == "pulses" else "measurement_rounds"
        assert unbound.stats[key] <= plain.stats[key]
        assert mbqc_lattice.verify(unbound.bind(values), circuit.assign_parameters(values)).ok


@pytest.mark.parametrize("seed", [1002, 1027, 1039, 1059, 1104, 1122, 1237, 1269])
def test_sweeps_of_rotations_are_proved_at_any_size_where_a_value_is_special(seed):
    circuit = random_ansatz(seed, 2 + seed % 5, is_dynamic=seed % 3 == 0)
    schedule = mbqc_lattice.compile(circuit, objective="time", code="none")
    for values in some_values(circuit, seed):
        assert_proved_by_cancellation(schedule.bind(values))


def test_a_rotation_about_one_axis_takes_one_angle():
    for name in ("rx", "ry", "rz"):
        circuit = QuantumCircuit(1)
        circuit.h(0)
        circuit.s(0)
        getattr(circuit, name)(THETA[0], 0)
        circuit.h(0)
        bound = mbqc_lattice.compile(circuit, optimize=False).bind({THETA[0]: 0.3})
        angles = [op.angle for layer in bound.layers() for op in layer.operations if op.angle is not None]
        assert [abs(math.remainder(angle, 0.5)) for angle in angles] == [pytest.approx(0.3 / math.pi)]


def test_names_that_look_like_arithmetic_are_not_misread():
    a, b, both = Parameter("a"), Parameter("p0"), Parameter("a - p0")
    circuit = QuantumCircuit(1)
    circuit.ry((-a) ** 2 - b**3 + 2 ** (-both) + (a / (3 * b)).cos().abs() + (both - a).sign(), 0)
    values = {a: 0.7, b: -1.3, both: 2.1}
    assert_leaves(mbqc_lattice.compile(circuit).bind(values), Statevector(circuit.assign_parameters(values)).data)


def test_the_openqasm_that_qiskit_writes(write):
    circuit = random_ansatz(5, 8)
    schedule = mbqc_lattice.compile(write("ansatz.qasm", qasm3.dumps(circuit)))
    values = some_values(circuit, 1)[0]
    bound = schedule.bind({f"_θ_{parameter.index}_": value for parameter, value in values.items()})
    assert_leaves(bound, Statevector(circuit.assign_parameters(values)).data)


@pytest.mark.parametrize("kind", ["float", "float[32]", "angle", "angle[5]"])
@pytest.mark.parametrize(
    "body",
    [
        "crx(a) q[0], q[1];",
        "crz(-a) q[0], q[1]; rx(a / 2) q[0]; ry(a / -3) q[1];",
        "cry(a + b) q[0], q[1]; crx(3 * a - pi) q[1], q[0]; rx(0.3 * b) q[0];",
        "rx(sin(a) * sqrt(2.0) + arctan(b) ** 2) q[0]; ry(floor(b) + mod(exp(a), 1.5)) q[1];",
        "gate g(t) r { rx(t / 2) r; gphase(t); } ctrl @ g(a) q[0], q[1]; inv @ g(b) q[0]; pow(3) @ g(a) q[1];",
        "float x = sin(a); for int i in [1:3] { x += cos(b) / i; rz(x) q[0]; h q[0]; } angle[3] y = b; rx(y) q[1];",
        "def f(float t, qubit r) { U(t, 1, -t) r; } f(tan(a), q[0]); negctrl @ U(a, b, 1) q[1], q[0]; u2(a, b) q[1];",
    ],
)
def test_an_input_means_what_a_variable_with_that_value_means(kind, body, write):
    program = HEADER + "{}\nqubit[2] q; h q; t q;\n" + body.replace("{", "{{").replace("}", "}}")
    schedule = mbqc_lattice.compile(write("open.qasm", program.format(f"input {kind} a; input {kind} b;")), "none")
    for a, b in ((0.9, 2.3), (-1.1, 8.4), (0.0, 5.0)):
        fixed = write("fixed.qasm", program.format(f"{kind} a = {a}; {kind} b = {b};"))
        wanted = layer_density(mbqc_lattice.compile(fixed, "none"))
        assert layer_density(schedule.bind({"a": a, "b": b})) == pytest.approx(wanted, abs=1e-9)


def test_an_array_of_inputs_and_one_that_is_not_used(write):
    text = HEADER + "input array[float, 2] w; input float spare; qubit q; ry(w[0]) q; rz(w[1]) q;"
    schedule = mbqc_lattice.compile(write("array.qasm", text))
    assert schedule.stats["parameters"] == ["w[0]", "w[1]"]
    for values in ({"w": np.array([math.pi, 2])}, {"w[0]": math.pi, "w[1]": 2, "spare": 1}):
        assert mbqc_lattice.run(schedule.bind(values), 5) == {"1": 5}


@pytest.mark.parametrize(
    "use",
    [
        "if (a > 0) x q;",
        "if (a) x q;",
        "int n = int(a);",
        "bit[64] c = bit[64](b);",
        "rx(real(a)) q;",
        "angle c = b << 1;",
        "angle c = ~b;",
        "rx(b / b) q;",
        "pow(a) @ x q;",
        "float y = 0; bit m = measure q; if (m) y = a;",
        "output float z; z = a;",
        "duration d = a * 1ns;",
        "rx(n) q;",
    ],
)
def test_an_input_that_is_not_an_angle_of_a_gate_is_refused(use, write):
    path = write("bad.qasm", HEADER + f"input float a; input angle b; input int n; qubit q;\n{use}")
    with pytest.raises(InputError, match=r"the parameter '[abn]' is not bound"):
        mbqc_lattice.compile(path)


def graphix_circuit(seed, alpha, beta):
    random, circuit = np.random.default_rng(seed), graphix.Circuit(2)
    for angle in (alpha, 0.3, 2 * beta + 0.25, -alpha, beta):
        circuit.cnot(*random.permutation(2).tolist())
        name = random.choice(["rx", "ry", "rz", "rzz"])
        getattr(circuit, name)(*((0, 1) if name == "rzz" else [int(random.integers(2))]), angle)
    return circuit


@pytest.mark.parametrize("seed", range(4))
def test_placeholders_of_graphix(seed):
    alpha, beta = Placeholder("alpha"), Placeholder("beta")
    circuit = graphix_circuit(seed, alpha, beta)
    pattern = circuit.transpile().pattern
    for source in (circuit, pattern):
        schedule = mbqc_lattice.compile(source)
        for values in ({alpha: 0.37, beta: -1.2}, {alpha: 0, beta: 1}):
            fixed = graphix_circuit(seed, *values.values())
            wanted = mbqc_lattice.compile(fixed if source is circuit else fixed.transpile().pattern)
            assert layer_density(schedule.bind(values)) == pytest.approx(layer_density(wanted), abs=1e-9)


@pytest.mark.parametrize("plane", ["XY", "YZ", "XZ"])
def test_a_placeholder_in_a_pattern_with_no_corrections(plane):
    def pattern(angle):
        commands, measurement = graphix.command, getattr(graphix.Measurement, plane)
        start = [commands.N(1), commands.N(2), commands.E((0, 1)), commands.E((1, 2)), commands.E((0, 2))]
        return graphix.Pattern([0], [*start, commands.M(0, measurement(angle)), commands.X(1, {0})])

    schedule = mbqc_lattice.compile(pattern(0.5 - Placeholder("x")))
    for value in (0.2, 0.9, 0.5):
        wanted = layer_density(mbqc_lattice.compile(pattern(0.5 - value)))
        assert layer_density(schedule.bind({"x": value})) == pytest.approx(wanted, abs=1e-9)


def test_what_cannot_stay_unbound():
    twins = graphix_circuit(0, Placeholder("x"), Placeholder("x"))
    evolution, imaginary = QuantumCircuit(1), QuantumCircuit(1)
    evolution.append(HamiltonianGate(np.diag([1, -1]), Parameter("time")), [0])
    imaginary.rx(THETA[0] * 1j, 0)
    for source, cause in ((twins, "both named x"), (evolution, "time"), (imaginary, "real numbers")):
        with pytest.raises(InputError, match=cause):
            mbqc_lattice.compile(source)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"theta": 1, "phi": 1, "thetta": 1}, "no parameter thetta; its parameters are theta, phi"),
        ({"theta": 1}, "no value is given for phi"),
        ({"theta": math.nan, "phi": 1}, "theta needs a finite real number"),
        ({"theta": "1", "phi": 1}, "theta needs a finite real number"),
        ({"theta": 1j, "phi": 1}, "theta needs a finite real number"),
        ({"theta": 10**400, "phi": 1}, "theta needs a finite real number"),
        ({"theta": 1e308, "phi": 1}, "no real value at theta=1e"),
        ({"theta": 1, Parameter("theta"): 2, "phi": 1}, "theta is given two values"),
        ({1, 2}, "not a set; its parameters are theta, phi"),
    ],
)
def test_bad_values(values, cause):
    with pytest.raises(InputError, match=cause):
        mbqc_lattice.compile(EXAMPLES / "ansatz.qasm").bind(values)


@pytest.mark.parametrize(
    "command",
    [
        "verify s.json",
        "run s.json",
        "export s.json -o s.stim",
        "export s.json -o s.jsonl",
        "export s.json -o s.mbqc",
        "draw s.json -o s.png",
        "draw s.json -o s.html",
        "noise s.json --noise circuit=0.001",
        "scan s.json --rate circuit=0.001 -o s.csv",
        "bind s.json -o t.json",
        "bind s.json other=1 -o t.json",
    ],
)
def test_commands_that_need_values_list_the_names(command, cli, tmp_path):
    assert "parameters to bind: theta, phi" in cli("compile", EXAMPLES / "ansatz.qasm", "-o", "s.json").out
    result = cli(*command.split())
    assert (result.status, "theta, phi" in result.err) == (2, True)
    assert [path.name for path in tmp_path.iterdir()] == ["s.json"]


def test_the_bind_command(cli):
    cli("compile", EXAMPLES / "ansatz.qasm", "-o", "s.json")
    assert "parameters" not in json.loads(cli("bind", "s.json", "theta=pi", "phi=-1e-1", "-o", "t.json", "--json").out)
    assert cli("run", "t.json", "--shots", 7).out == "11 7\n"
    assert cli("verify", "t.json").status == 0
    assert "theta, phi" in cli("verify", "t.json", "--against", EXAMPLES / "ansatz.qasm").err
    assert "it has no parameters" in cli("bind", "t.json", "theta=1", "-o", "u.json").err
    for bad in ("theta", "theta=", "theta=__import__('os')", "theta=9**9**9**9", "theta=1/0", "phi=2"):
        assert cli("bind", "s.json", bad, "phi=1", "-o", "u.json").status == 2


def test_a_saved_schedule_of_version_5_still_binds():
    bound = mbqc_lattice.load(SAMPLES / "parameters-v5.json").bind({"theta": math.pi, "phi": 0.3})
    assert mbqc_lattice.verify(bound).ok and mbqc_lattice.run(bound, 5) == {"11": 5}


@pytest.mark.parametrize(
    ("key", "line", "cause"),
    [
        ("steps", ["eval", "1"], "is not one of"),
        ("steps", ["parameter", "__import__('os')"], "not one of the `names`"),
        ("steps", ["sin", 999], "an earlier step"),
        ("steps", ["euler", 0], "gives a gate"),
        ("steps", ["number", "1+1"], "expected a number"),
        ("steps", ["add", 0], "expected 3 entries"),
        ("angles", [99, 0, 0], "the place of an angle"),
        ("instructions", [0, 0], "the place of an angle"),
        ("rewrites", [5, 0, 0, 0], "the place of an angle"),
    ],
)
def test_formulas_in_a_file_are_checked(key, line, cause, write):
    value = json.loads((SAMPLES / "parameters-v5.json").read_text())
    value["parameters"][key].append(line)
    with pytest.raises(InputError, match=cause) as caught:
        mbqc_lattice.load(write("bad.json", json.dumps(value, indent=1)))
    assert caught.value.line > 1


def test_an_unbound_schedule_can_be_pickled_and_shown_in_a_notebook():
    schedule = pickle.loads(pickle.dumps(mbqc_lattice.compile(EXAMPLES / "ansatz.qasm")))
    assert schedule._repr_png_() is None
    assert mbqc_lattice.run(schedule.bind({"theta": 0, "phi": 1}), 3) == {"00": 3}
