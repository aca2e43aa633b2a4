"""Surface-code patches: memory, whole programs, rotations, compile time and sampling speed."""

import argparse
import resource
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import sinter
import stim
from qiskit import QuantumCircuit

import mbqc_lattice
from mbqc_lattice import noise
from mbqc_lattice.machine.noise import parse_noise
from mbqc_lattice.protocols.interface import Encoding
from mbqc_lattice.protocols.table import protocol_named
from mbqc_lattice.simulation.matchers import error_model
from mbqc_lattice.simulation.matching import MatchedProgram

NOISE = "circuit=1e-3"
MEMORY_SWEEPS = 4
ERRORS = 300


def long_memory(distance, rates):
    """Several sweeps in a row, so that the perfect start and end hardly matter."""
    schedule = protocol_named("surface", Encoding(distance=distance)).one_row()
    schedule = replace(schedule, sweeps=(schedule.sweeps[0], *schedule.sweeps[1:] * MEMORY_SWEEPS))
    return MatchedProgram(schedule, parse_noise(rates), first_sweep=1)


def error_per_round(model, distance, correlated=True, errors=ERRORS):
    import pymatching

    matching = pymatching.Matching.from_detector_error_model(
        error_model(model.circuit, as_edges=True), enable_correlations=correlated
    )
    sampler, shots, failures = model.circuit.compile_detector_sampler(seed=1), 0, 0
    while failures < errors:
        detectors, flips = sampler.sample(4096, separate_observables=True)
        failures += (matching.decode_batch(detectors, enable_correlations=correlated) != flips).any(axis=1).sum()
        shots += 4096
    # Errors of X, Y or Z compound, and saturate at three quarters.
    return 0.75 * (1 - (1 - failures / shots / 0.75) ** (1 / (MEMORY_SWEEPS * distance)))


def memory(_):
    for distance in (3, 5, 7, 9):
        model = long_memory(distance, NOISE)
        correlated, plain = (error_per_round(model, distance, flag) for flag in (True, False))
        print(f"| {distance} | {(2 * distance - 1) ** 2} | {correlated:.2e} | {plain:.2e} |", flush=True)


def programs(arguments):
    for path in arguments.programs:
        for optimize in (True, False)[: 1 + arguments.also_unoptimized]:
            cells = []
            patches = ({"protocol": "surface", "distance": distance} for distance in arguments.distances)
            for options in ({"code": "none", "objective": "failure"}, *patches):
                schedule = mbqc_lattice.compile(path, optimize=optimize, **options)
                shots = arguments.shots if "distance" in options else 100_000
                found = noise.estimate(NOISE, shots, schedule, seed=1, workers=arguments.workers)
                cells.append(f"{found['rate']:.2g} ({found['errors']} in {found['shots']:,})")
            print(f"| `{path.stem}` | {'yes' if optimize else 'no'} | {' | '.join(cells)} |", flush=True)


def random_clifford_circuit(qubits, gates, seed):
    """Half of the gates are CX between any two qubits, and the rest are H or S."""
    random = np.random.default_rng(seed)
    names = random.choice(["CX", "CX", "H", "S"], gates)
    lines = [f"{name} {' '.join(map(str, random.choice(qubits, len(name), replace=False)))}" for name in names]
    return stim.Circuit("\n".join([*lines, f"M {' '.join(map(str, range(qubits)))}"])), int((names == "CX").sum())


def compiling(arguments):
    circuit, links = random_clifford_circuit(100, 1000, 1)
    mbqc_lattice.compile(stim.Circuit("H 0\nCX 0 1"), protocol="surface")  # so that no import is timed
    for distance in (3, 11, 25):
        start = time.perf_counter()
        schedule = mbqc_lattice.compile(circuit, protocol="surface", distance=distance)
        schedule.save(arguments.scratch)
        seconds, stats = time.perf_counter() - start, schedule.stats
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(
            f"| {distance} | {seconds:.1f} s | {peak:.0f} MiB | {arguments.scratch.stat().st_size / 1e6:.2f} MB |"
            f" {stats['sites']:,} | {stats['rounds']:,} | {stats['sites'] * stats['rounds'] / links:,.0f} |",
            flush=True,
        )
    arguments.scratch.unlink()


def large(arguments):
    (distance,) = arguments.distances
    for path in arguments.programs:
        start = time.perf_counter()
        stats = (schedule := mbqc_lattice.compile(path, protocol="surface", distance=distance)).stats
        schedule.save(arguments.scratch)
        seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"{schedule}\n  {seconds:.1f} s, {peak:.0f} MiB, {stats['magic_states']:,} magic states", flush=True)
        arguments.scratch.unlink()


def one_magic_state(distance):
    """A row that enters as a T state and is kept for one more sweep, in place of a program."""
    schedule = mbqc_lattice.compile(one_rotation(0.25), protocol="surface", distance=distance)
    made = schedule.sweeps[0]
    made = replace(made, placements=made.placements[-1:] * (1, 1, 1, 0), flips=(), horizon=1)
    return replace(schedule, sweeps=(made, replace(made.after_passing(), horizon=1)), final_flips=(), helpers=0)


def one_rotation(angle):
    circuit = QuantumCircuit(1)
    circuit.h(0)
    circuit.rz(np.pi * angle, 0)
    return circuit


def rotations(arguments):
    for distance in arguments.distances:
        gates = (mbqc_lattice.compile(one_rotation(a), protocol="surface", distance=distance) for a in (0.25, 0.1))
        state, t_gate, other = (
            noise.estimate(NOISE, 10**6, schedule, errors=ERRORS // 2, seed=1, workers=arguments.workers)
            for schedule in (one_magic_state(distance), *gates)
        )
        rates = " | ".join(f"{found['rate']:.1e}" for found in (state, t_gate, other))
        print(f"| {distance} | {state['acceptance']:.0%} | {rates} |", flush=True)


def sampling(_):
    """Both times include building the decoder."""
    schedule = mbqc_lattice.compile(stim.Circuit("H 0\nCX 0 1 1 2\nM 0 1 2"), protocol="surface", distance=5)
    circuit, shots = mbqc_lattice.to_stim(schedule, NOISE, observables="deterministic"), 50_000
    start = time.perf_counter()
    ours = noise.estimate(NOISE, shots, schedule, seed=1, workers=1)
    middle = time.perf_counter()
    (theirs,) = sinter.collect(
        tasks=[sinter.Task(circuit=circuit)], decoders=["pymatching-correlated"], max_shots=shots, num_workers=1
    )
    end = time.perf_counter()
    print(f"mbqc-lattice: {shots / (middle - start):,.0f} shots a second, rate {ours['rate']:.4f}")
    print(f"sinter: {theirs.shots / (end - middle):,.0f} shots a second, rate {theirs.errors / theirs.shots:.4f}")


def main():
    parts = {part.__name__: part for part in (memory, programs, rotations, compiling, large, sampling)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("programs", nargs="*", type=Path)
    parser.add_argument("--distances", nargs="+", type=int, default=[5, 7, 9])
    parser.add_argument("--shots", type=int, default=4000)
    parser.add_argument("--also-unoptimized", action="store_true")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--scratch", type=Path, default=Path("benchmark-schedule.json"))
    arguments = parser.parse_args()
    parts[arguments.part](arguments)


if __name__ == "__main__":
    main()
