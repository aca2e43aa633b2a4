// Estimates the phase 0.3 with three counting qubits. The nearest answers are 010 (0.25) and 011 (0.375).
OPENQASM 2.0;
include "qelib1.inc";
qreg count[3];
qreg target[1];
creg c[3];
x target[0];
h count;
cu1(2*pi*0.3*4) count[0], target[0];
cu1(2*pi*0.3*2) count[1], target[0];
cu1(2*pi*0.3) count[2], target[0];
h count[0];
cu1(-pi/2) count[0], count[1];
h count[1];
cu1(-pi/4) count[0], count[2];
cu1(-pi/2) count[1], count[2];
h count[2];
measure count -> c;
