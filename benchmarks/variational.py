"""One step of a variational loop on 10 qubits: binding and an expectation value, against Qiskit's `Statevector`.

python -m benchmarks.variational
"""

import sys
from functools import partial

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import efficient_su2
from qiskit.quantum_info import SparsePauliOp, Statevector

import mbqc_lattice
from benchmarks.binding import time_of

QUBITS = 10
SCHEMES = {
    "default": {},
    "`--code none`": {"code": "none"},
    "`--objective time`": {"objective": "time"},
    "`--protocol paper`": {"protocol": "paper"},
}


def by_qiskit(circuit: QuantumCircuit, energy: SparsePauliOp, values: np.ndarray) -> float:
    return Statevector(circuit.assign_parameters(values)).expectation_value(energy).real


def by_layers(schedule: mbqc_lattice.Schedule, energy: SparsePauliOp, values: np.ndarray) -> float:
    return mbqc_lattice.expectation(schedule.bind(values), energy)


def main() -> None:
    circuit = efficient_su2(QUBITS, reps=3)
    terms = [(pair, [qubit, qubit + 1], 1) for qubit in range(QUBITS - 1) for pair in ("XX", "YY", "ZZ")]
    energy = SparsePauliOp.from_sparse_list(terms, QUBITS)
    values = np.random.default_rng(1).uniform(-3, 3, circuit.num_parameters)
    print("| options | ours (ms) | Qiskit (ms) | ours / Qiskit |\n|---|---|---|---|")
    for label, options in SCHEMES.items():
        ours = partial(by_layers, mbqc_lattice.compile(circuit, **options), energy, values)
        theirs = partial(by_qiskit, circuit, energy, values)
        if abs(ours() - theirs()) > 1e-9:
            sys.exit(f"{label}: the energies differ")
        first, second = time_of(ours), time_of(theirs)
        print(f"| {label} | {1000 * first:.1f} | {1000 * second:.1f} | {first / second:.1f} |")


if __name__ == "__main__":
    main()
