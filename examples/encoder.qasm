// Joo and Feder's encoder of the five-qubit code. The data is on q[0].
OPENQASM 2.0;
include "qelib1.inc";
qreg q[5];
// E1
z q[0];
h q;
cz q[0], q[1];
cz q[0], q[2];
cz q[0], q[3];
cz q[0], q[4];
h q[0];
// E2
cz q[0], q[1];
cz q[1], q[2];
cz q[2], q[3];
cz q[3], q[4];
cz q[4], q[0];
