"""The programs and the noise of the benchmarks of `estimate`. The fits see none of those that judge them."""

from pathlib import Path

import stim
from qiskit import QuantumCircuit

EXAMPLES = Path(__file__).parent.parent / "examples"


def qasm(qubits, gates, measured=True):
    head = f'OPENQASM 2.0; include "qelib1.inc"; qreg q[{qubits}];'
    tail = f"creg c[{qubits}]; measure q -> c;" if measured else ""
    return QuantumCircuit.from_qasm_str(head + gates + tail)


FITTED_PROGRAMS = {
    "Bell pair": stim.Circuit("H 0\nCX 0 1\nM 0 1"),
    "ring": stim.Circuit("H 0 1 2 3\nCZ 0 1 2 3 1 2 3 0\nS 0"),
    "star": stim.Circuit("H 0\nCX 0 1 0 2 0 3 0 4\nM 0 1 2 3 4"),
    "one T gate": qasm(2, "h q[0]; t q[0]; h q[0]; cx q[0], q[1];"),
    "teleport": EXAMPLES / "teleport.qasm",
    "two T gates": qasm(2, "h q[0]; cx q[0], q[1]; t q[1]; h q[1]; tdg q[1];", measured=False),
    "ancillas": stim.Circuit("H 0 1\nREPEAT 3 {\nH 2\nCZ 2 1\nH 2\nMR 2\nH 1\n}"),
}
JUDGED_PROGRAMS = {
    "GHZ": stim.Circuit("H 0\nCX 0 1 1 2\nM 0 1 2"),
    "many CX": stim.Circuit("H 0 1 2\nCX 0 3 1 4 2 5 0 4 1 5\nH 3\nS 4\nCX 3 2 4 0 5 1 2 4 0 5 3 1\nS 1"),
    "T gates": qasm(1, "h q[0]; t q[0]; h q[0]; t q[0]; h q[0]; tdg q[0]; h q[0];"),
    "angles": qasm(2, "ry(0.7) q[0]; cx q[0], q[1]; rx(1.1) q[1];", measured=False),
    "long idle": stim.Circuit("H 0\nCX 0 1\nREPEAT 4 {\nH 2\nCX 2 3\nMR 3\n}"),
}

# Each kind of fault alone, at a third to a half of its threshold on patches.
FITTED_RATES = {"storage": 0.05, "prepare": 0.01, "gate": 0.016, "bond": 0.005, "phase": 0.008, "measure": 0.018}
FITTED_RATES |= {"idle": 0.004, "unpaired": 0.045}
# Each kind dominant in turn, over a little of all the others.
JUDGED_RATES = {"storage": 0.03, "prepare": 0.006, "gate": 0.009, "bond": 0.003, "phase": 0.005, "measure": 0.01}
JUDGED_RATES |= {"idle": 0.0022, "unpaired": 0.025}


def fitted_noise(factor=1.0):
    return [f"{kind}={rate}*{factor:g}" for kind, rate in (FITTED_RATES | {"circuit": 0.0013}).items()]


def judged_noise(factor=1.0):
    return [f"{kind}={rate},circuit=1e-4*{factor:g}" for kind, rate in JUDGED_RATES.items()]
