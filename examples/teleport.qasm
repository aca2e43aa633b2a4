// Teleports ry(pi/3)|0>, so the top bit is 1 a quarter of the time.
OPENQASM 3;
include "stdgates.inc";
const float theta = pi / 3;
qubit[3] q;
bit[2] bell;
bit result;
ry(theta) q[0];
h q[1];
for int i in {1, 0} {
  cx q[i], q[i + 1];
}
h q[0];
bell = measure q[0:1];
if (bell[1]) x q[2];
if (bell[0]) z q[2];
result = measure q[2];
