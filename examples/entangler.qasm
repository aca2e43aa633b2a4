// A gate on two qubits, with no measurement. It takes each basis state to a Bell state.
OPENQASM 2.0;
include "qelib1.inc";
qreg q[2];
h q[0];
cx q[0], q[1];
