"""Seeded random circuits."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.classical import expr
from qiskit.circuit.library import get_standard_gate_name_mapping

STANDARD = {
    name: gate
    for name, gate in get_standard_gate_name_mapping().items()
    if name not in ("measure", "reset", "delay", "global_phase")
}
CLIFFORDS = ["h", "s", "sdg", "x", "y", "z", "sx", "cx", "cz", "cy", "swap", "iswap"]
# Few kinds of gate, so that links often commute, merge and cancel.
DIAGONAL_HEAVY = ["cz", "cz", "cz", "rzz", "cp", "x", "y", "t", "rz", "h", "cx"]


def add_gates(circuit, random, count, names, neighbours=False):
    names = [name for name in names if STANDARD[name].num_qubits <= circuit.num_qubits]
    for name in random.choice(names, count):
        gate = STANDARD[name]
        angles = [random.choice((random.uniform(-7, 7), random.integers(-4, 5) * np.pi / 4)) for _ in gate.params]
        if neighbours:
            qubits = random.integers(circuit.num_qubits - gate.num_qubits + 1) + random.permutation(gate.num_qubits)
        else:
            qubits = random.choice(circuit.num_qubits, gate.num_qubits, replace=False)
        circuit.append(gate.base_class(*angles), qubits.tolist())


def random_circuit(seed, qubits=None, gates=None, names=STANDARD, neighbours=False):
    random = np.random.default_rng(seed)
    circuit = QuantumCircuit(qubits or int(random.integers(1, 7)))
    add_gates(circuit, random, gates or random.integers(1, 30), names, neighbours)
    return circuit


def measured(circuit):
    return circuit.measure_all(inplace=False)


def random_dynamic_circuit(seed, names=("h", "t", "rx", "u", "cx", "cz", "cp", "x", "z", "swap")):
    random = np.random.default_rng(seed)
    n = int(random.integers(2, 4))
    circuit = QuantumCircuit(n, 3)
    register = circuit.cregs[0]

    def step(depth):
        choice, qubit, bit = random.integers(7), int(random.integers(n)), int(random.integers(3))
        if choice < 2:
            circuit.measure(qubit, bit)
        elif choice == 2 and random.random() < 0.5:
            circuit.reset(qubit)
        elif choice > 4 and depth < 2:
            conditions = [
                (register[bit], int(random.integers(2))),
                (register, int(random.integers(8))),
                expr.bit_xor(register[0], register[1 + bit % 2]),
                expr.less(register, int(random.integers(1, 8))),
            ]
            with circuit.if_test(conditions[random.integers(4)]) as otherwise:
                step(depth + 1)
            if random.random() < 0.4:
                with otherwise:
                    step(depth + 1)
        else:
            add_gates(circuit, random, 2, names)

    circuit.h(range(n))
    circuit.measure(0, 0)
    for _ in range(12):
        step(0)
    circuit.measure(range(n - 1), range(n - 1))
    return circuit
