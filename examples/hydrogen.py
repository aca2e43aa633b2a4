"""Find the ground-state energy of H2, with a schedule that is compiled once and bound in a loop."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import SparsePauliOp
from scipy.optimize import minimize_scalar

import mbqc_lattice

# The electrons' energy in hartrees, at 0.735 Å in a minimal basis, reduced to two qubits. The weights are those of
# Qiskit's documentation and tests, where the lowest energy is -1.857275.
hamiltonian = SparsePauliOp(["II", "IZ", "ZI", "ZZ", "XX"], [-1.052373, 0.397937, -0.397937, -0.011280, 0.180931])
chemical_accuracy = 1.6e-3

ansatz = QuantumCircuit(2)
ansatz.ry(Parameter("theta"), 1)
ansatz.x(0)
ansatz.cx(1, 0)
schedule = mbqc_lattice.compile(ansatz)

found = minimize_scalar(lambda theta: mbqc_lattice.expectation(schedule.bind([theta]), hamiltonian), bounds=(-1.5, 1.5))
exact = np.linalg.eigvalsh(hamiltonian.to_matrix())[0]
print(f"{found.fun:.6f} hartrees after {found.nfev} steps; the lowest eigenvalue is {exact:.6f}")
assert abs(found.fun - exact) < chemical_accuracy
