"""Compile what other tools export, and compare the result with those tools' own simulators.

    pip install '.[dev,exporters]'
    python -m benchmarks.exporters

Each tool makes seeded random circuits from every gate in its list. The state that our layers leave must be the
tool's own, up to a phase. Circuits that measure and then branch are compared by their counts. Exits with 1 on a miss.
"""

import argparse
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path

import numpy as np

import mbqc_lattice
from tests.helpers import circuits, oracles

QUBITS, SHOTS = 4, 3000
# A format's name, the text, and the tool's state (qubit 0 most significant) or its counts (bit 0 on the right).
Export = tuple[str, str, np.ndarray | dict[str, int]]


def calls(random: np.random.Generator, gates: str) -> Iterator[tuple[str, list[float], list[int]]]:
    """Each gate once, in a random order. A gate is written name:angles:qubits."""
    for name, angles, qubits in (gate.split(":") for gate in random.permutation(gates.split())):
        yield name, random.uniform(-3, 3, int(angles)).tolist(), random.permutation(QUBITS)[: int(qubits)].tolist()


def qiskit_exports(random: np.random.Generator) -> Iterator[Export]:
    from qiskit import qasm2, qasm3
    from qiskit.quantum_info import Statevector

    circuit = circuits.random_circuit(int(random.integers(10**6)), QUBITS, 60)
    state = Statevector(circuit.reverse_bits()).data
    yield from (("OpenQASM 2", qasm2.dumps(circuit), state), ("OpenQASM 3", qasm3.dumps(circuit), state))
    dynamic = circuits.random_dynamic_circuit(int(random.integers(10**6)))
    yield "OpenQASM 3, dynamic", qasm3.dumps(dynamic), oracles.aer_counts(dynamic, SHOTS)


def cirq_exports(random: np.random.Generator) -> Iterator[Export]:
    import cirq

    qubits = cirq.LineQubit.range(QUBITS)
    circuit = cirq.Circuit(cirq.H.on_each(qubits))
    gates = (
        "X:1:1 Y:1:1 Z:1:1 H:1:1 S:0:1 T:0:1 CZ:1:2 CNOT:1:2 SWAP:0:2 ISWAP:1:2 XX:1:2 ZZ:1:2 CCX:0:3 CCZ:1:3 CSWAP:0:3"
    )
    for name, powers, targets in calls(random, gates):
        gate = getattr(cirq, name)
        circuit.append((gate ** powers[0] if powers else gate).on(*(qubits[target] for target in targets)))
    state = circuit.final_state_vector(dtype=np.complex128)
    yield from ((f"OpenQASM {v}", circuit.to_qasm(precision=15, version=f"{v}.0"), state) for v in "23")
    circuit.append(
        [
            cirq.measure(qubits[0], key="a"),
            cirq.H(qubits[1]).with_classical_controls("a"),
            cirq.measure(qubits[1], key="b"),
        ]
    )
    found = cirq.Simulator(seed=1).run(circuit, repetitions=SHOTS).measurements
    counts = Counter(f"{b[0]}{a[0]}" for a, b in zip(found["a"], found["b"], strict=True))
    yield from ((f"OpenQASM {v}, dynamic", circuit.to_qasm(version=f"{v}.0"), counts) for v in "23")


def pytket_exports(random: np.random.Generator) -> Iterator[Export]:
    from pytket import Circuit, OpType
    from pytket.qasm import circuit_to_qasm_str

    common = (
        "H:0:1 S:0:1 Tdg:0:1 SX:0:1 Rx:1:1 Ry:1:1 Rz:1:1 U3:3:1 CX:0:2 CY:0:2 CH:0:2 CRz:1:2 CU3:3:2 CCX:0:3 SWAP:0:2"
    )
    for header, gates in (
        ("qelib1", "ZZPhase:1:2 XXPhase:1:2 ISWAPMax:0:2 V:0:1 TK1:3:1 ECR:0:2"),
        ("hqslib1", "PhasedX:2:1 ZZMax:0:2 ZZPhase:1:2 TK2:3:2"),
    ):
        circuit = Circuit(QUBITS)
        for qubit in range(QUBITS):
            circuit.H(qubit)
        for name, angles, targets in calls(random, f"{common} {gates}"):
            circuit.add_gate(getattr(OpType, name), angles, targets)
        yield header, circuit_to_qasm_str(circuit, header), circuit.get_statevector()


def pennylane_exports(random: np.random.Generator) -> Iterator[Export]:
    import pennylane as qml

    gates = """S:0:1 T:0:1 SX:0:1 RX:1:1 RY:1:1 PhaseShift:1:1 Rot:3:1 U3:3:1 CNOT:0:2 CY:0:2 SWAP:0:2
        CRX:1:2 IsingXY:1:2 Toffoli:0:3 MultiRZ:1:3 DoubleExcitation:1:4 GlobalPhase:1:1 SingleExcitation:1:2"""
    chosen = [*(("Hadamard", [], [qubit]) for qubit in range(QUBITS)), *calls(random, gates)]

    def unitary() -> object:
        for name, angles, wires in chosen:
            getattr(qml, name)(*angles, wires=wires)
        return qml.state()

    node = qml.QNode(unitary, qml.device("default.qubit", wires=QUBITS))
    yield "OpenQASM 2", qml.to_openqasm(node, measure_all=False, rotations=False)(), np.asarray(node())

    def dynamic() -> object:
        qml.RY(chosen[-1][1][0] if chosen[-1][1] else 1.0, wires=0)
        qml.cond(qml.measure(0), qml.RX)(2.0, wires=1)
        return qml.probs(wires=[0, 1])

    node = qml.QNode(dynamic, qml.device("default.qubit"))
    # The register of mid-circuit outcomes comes after the final one, and repeats qubit 0.
    counts = {f"{index >> 1}{index & 1}{index >> 1}": round(SHOTS * p) for index, p in enumerate(node()) if p > 1e-9}
    yield "OpenQASM 2, dynamic", qml.to_openqasm(node)(), {bits: count for bits, count in counts.items() if count}


def braket_exports(random: np.random.Generator) -> Iterator[Export]:
    from braket.circuits import Circuit
    from braket.circuits.serialization import IRType
    from braket.devices import LocalSimulator
    from scipy.stats import unitary_group

    gates = """i:0:1 si:0:1 ti:0:1 v:0:1 vi:0:1 rx:1:1 phaseshift:1:1 u:3:1 prx:2:1 gpi:1:1 gpi2:1:1 cnot:0:2
        cv:0:2 cy:0:2 ecr:0:2 iswap:0:2 pswap:1:2 xy:1:2 xx:1:2 yy:1:2 zz:1:2 ms:3:2 cphaseshift:1:2 cphaseshift00:1:2
        cphaseshift01:1:2 cphaseshift10:1:2 ccnot:0:3 cswap:0:3"""
    circuit = Circuit().h(range(QUBITS))
    for name, angles, targets in calls(random, gates):
        # A control shows each gate's global phase too.
        control = (
            {"control": next(q for q in range(QUBITS) if q not in targets)}
            if len(targets) == 1 and random.random() < 0.5
            else {}
        )
        getattr(circuit, name)(*targets, *angles, **control)
    circuit.unitary(matrix=unitary_group.rvs(4, random_state=random), targets=[2, 0])
    circuit.state_vector()
    state = LocalSimulator().run(circuit, shots=0).result().values[0]
    yield "OpenQASM 3", circuit.to_ir(IRType.OPENQASM).source, state


TOOLS: dict[str, Callable[[np.random.Generator], Iterator[Export]]] = {
    "qiskit": qiskit_exports,
    "cirq-core": cirq_exports,
    "pytket": pytket_exports,
    "pennylane": pennylane_exports,
    "amazon-braket-sdk": braket_exports,
}


def agrees(path: Path, expected: np.ndarray | dict[str, int]) -> bool:
    try:
        schedule = mbqc_lattice.compile(path)
        if isinstance(expected, dict):
            oracles.assert_same_source(mbqc_lattice.run(schedule, SHOTS, seed=1), expected)
            return True
    except (mbqc_lattice.InputError, AssertionError) as error:
        print(f"{error}\n{path.read_text()[:2000]}", file=sys.stderr)
        return False
    ((_, state),) = oracles.layer_states(schedule)
    return bool(abs(np.vdot(state.reshape([2] * QUBITS).T.ravel(), expected)) > 1 - 1e-8)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--circuits", type=int, default=20)
    count, missed = parser.parse_args().circuits, 0
    print("| tool | format | circuits that agree |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "exported.qasm"
        for tool, exports in TOOLS.items():
            good: Counter[str] = Counter()
            for seed in range(count):
                for name, text, expected in exports(np.random.default_rng(seed)):
                    path.write_text(text)
                    good[name] += agrees(path, expected)
            for name, agreeing in good.items():
                print(f"| {tool} {version(tool)} | {name} | {agreeing} of {count} |", flush=True)
                missed += count - agreeing
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
