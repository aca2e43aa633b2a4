"""Shots per second with decoding, beside stim's bare detector sampler on the same circuit.

python -m benchmarks.sampling [CIRCUIT]
"""

import argparse
import time
from collections.abc import Callable

import stim

import mbqc_lattice
from mbqc_lattice import noise
from mbqc_lattice.noise.experiments import Experiment

RATES = "circuit=0.0001,storage=0.01"
STIM_BATCH = 2**16


def per_second(job: Callable[[int], object], seconds: float) -> float:
    start = time.perf_counter()
    job(4 * STIM_BATCH)
    shots = STIM_BATCH * max(4, round(4 * seconds / (time.perf_counter() - start)))
    start = time.perf_counter()
    job(shots)
    return shots / (time.perf_counter() - start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("circuit", nargs="?")
    parser.add_argument("--seconds", type=float, default=5)
    arguments = parser.parse_args()
    cases = {"one row, wheel": {}, "one row, paper": {"protocol": "paper"}}
    cases |= {"the circuit": {"schedule": mbqc_lattice.compile(arguments.circuit)}} if arguments.circuit else {}
    print(
        "| experiment | stim (shots/s) | ours, one process | ours / stim | two processes / one |\n|---|---|---|---|---|"
    )
    for name, options in cases.items():
        experiment = Experiment.of(options.get("schedule"), RATES, None, options.get("protocol"))
        circuit = sum((model.circuit for model in experiment.noisy_program().sweeps.values()), stim.Circuit())
        sampler = circuit.compile_detector_sampler()

        def bare(shots: int, sampler: stim.CompiledDetectorSampler = sampler) -> None:
            for _ in range(shots // STIM_BATCH):
                sampler.sample(STIM_BATCH, bit_packed=True, separate_observables=True)

        theirs = per_second(bare, arguments.seconds)
        one, two = (
            per_second(
                lambda shots, n=n, o=options: noise.estimate(RATES, shots, workers=n, **o), 4 * arguments.seconds
            )
            for n in (1, 2)
        )
        print(f"| {name} | {theirs:,.0f} | {one:,.0f} | {one / theirs:.2f} | {two / one:.2f} |", flush=True)


if __name__ == "__main__":
    main()
