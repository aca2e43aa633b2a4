"""Random dynamic Clifford programs in stim's format, and an exact comparison of what two circuits can give."""

import numpy as np
import stim

from mbqc_lattice.support.gf2 import Span

_ONE_QUBIT = ["H", "S", "S_DAG", "SQRT_X", "X", "Y", "Z", "C_XYZ", "H_YZ"]


def random_program(seed, qubits=3, steps=10):
    random, lines, records = np.random.default_rng(seed), [], 0
    for _ in range(steps):
        a, b = random.choice(qubits, 2, replace=False)
        kind = random.integers(10)
        if kind < 3:
            lines.append(f"{random.choice(_ONE_QUBIT)} {a}")
        elif kind < 7:
            lines.append(f"{random.choice(['CX', 'CZ', 'CY', 'XCX', 'ISWAP', 'SQRT_ZZ'])} {a} {b}")
        elif kind == 7 or not records:
            lines.append(f"{random.choice(['M', 'MX', 'MY', 'MR'])} {a}")
            records += 1
        elif kind == 8:
            lines += (f"C{random.choice(list('XYZ'))} rec[-{random.integers(1, records + 1)}] {q}" for q in (a, a, b))
        else:
            lines.append(f"{random.choice(['R', 'RX', 'RY'])} {a}")
    lines += (f"{random.choice(['M', 'MX', 'MY'])} {qubit}" for qubit in range(qubits))
    return stim.Circuit("\n".join(lines))


def raw_results(circuit, shots, seed=1):
    """The plain XOR of each detector's and each observable's outcomes, with no reference run taken off."""
    records = circuit.compile_sampler(seed=seed).sample(shots)
    converter = circuit.compile_m2d_converter(skip_reference_sample=True)
    return converter.convert(measurements=records, separate_observables=True)


def assert_same_support(first, second):
    """A Clifford circuit's results are uniform on an affine space, so enough shots fix the distribution."""
    ours, theirs = ([int("".join("01"[int(bit)] for bit in shot), 2) for shot in shots] for shots in (first, second))
    spans = [Span(shot ^ ours[0] for shot in shots) for shots in (ours, theirs, ours + theirs)]
    assert len(spans[0]) == len(spans[1]) == len(spans[2])
    assert ours[0] ^ theirs[0] in Span(shot ^ theirs[0] for shot in theirs)
