"""How time and peak memory grow with a circuit's length, and what the command costs to start.

    python -m benchmarks.scaling [LARGE_FILE...]

Every figure comes from a process of its own. Each LARGE_FILE is also compiled and verified by the command.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from qiskit import qasm2
from qiskit.circuit.library import quantum_volume

QUBITS, DEPTHS = 12, (20, 200)
COMMAND = [sys.executable, "-m", "mbqc_lattice"]
# Measures past the imports, which would otherwise hide the growth.
INSIDE = """
import sys, time, tracemalloc, qiskit.qasm2, mbqc_lattice as m
circuit = qiskit.qasm2.load(sys.argv[1], custom_instructions=qiskit.qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
schedule = m.compile(circuit)
start = time.perf_counter()
m.compile(circuit).save(sys.argv[2])
print(time.perf_counter() - start)
m.export(m.compile(qiskit.QuantumCircuit(1)), sys.argv[2] + ".stim")
for job in (lambda: m.compile(circuit).save(sys.argv[2]), lambda: m.export(schedule, sys.argv[2] + ".stim")):
    tracemalloc.start()
    job()
    print(tracemalloc.get_traced_memory()[1] / 2**20)
    tracemalloc.stop()
"""


def cost(*command: object) -> tuple[float, float]:
    """Seconds and peak MiB."""
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("paths", nargs="*", type=Path)
    paths = parser.parse_args().paths
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder) / "circuit.qasm", Path(folder) / "schedule.json"
        rows = []
        for depth in DEPTHS:
            qasm2.dump(quantum_volume(QUBITS, depth, seed=1).decompose(), source)
            rows.append(
                list(map(float, subprocess.check_output([sys.executable, "-c", INSIDE, source, output]).split()))
            )
        for name, short, long in zip(("compile (s)", "compile (MiB)", "export (MiB)"), *rows, strict=True):
            print(f"{name}: {short:.2f} at depth {DEPTHS[0]}, {long:.2f} at {DEPTHS[1]}, ratio {long / short:.1f}")
        qasm2.dump(quantum_volume(3, 3, seed=1).decompose(), source)
        ours = min(cost(*COMMAND, "compile", source, "-o", output)[0] for _ in range(5))
        bare = min(cost(sys.executable, "-c", "import qiskit")[0] for _ in range(5))
        print(f"a small file: {ours:.2f} s, import qiskit: {bare:.2f} s, ratio {ours / bare:.2f}")
        for path in paths:
            for arguments in (("compile", path, "-o", output), ("verify", output)):
                seconds, memory = cost(*COMMAND, *arguments)
                print(f"{arguments[0]} {path.stem}: {seconds:.1f} s, {memory:.0f} MiB", flush=True)


if __name__ == "__main__":
    main()
