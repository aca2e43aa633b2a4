"""Compare `--objective failure` with the default objective in a column, with no code, under `circuit=1e-3`.

    python -m benchmarks.failure FOLDER_OR_FILE... [--most-sweeps N] [--no-coefficients]

It prints each schedule's expected faults divided by p. Where every single fault can be followed, it also prints the
fault coefficient, which counts only the faults that do harm.
"""

import argparse
import time
from pathlib import Path
from statistics import geometric_mean

import mbqc_lattice
from benchmarks.common import circuit_paths
from mbqc_lattice import noise
from mbqc_lattice.machine.noise import parse_noise
from mbqc_lattice.schedule.fault_count import expected_faults

RATE = 1e-3
ANY_CHANNEL = 10**6  # a limit on its width keeps the rows in a column
NOISE = f"circuit={RATE}"


def coefficient(schedule: mbqc_lattice.Schedule) -> float | None:
    try:
        return noise.single_faults(NOISE, schedule)["coefficient"]
    except mbqc_lattice.InputError:
        return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--most-sweeps", type=int, default=500, help="longer programs are left out")
    parser.add_argument("--no-coefficients", action="store_true")
    arguments = parser.parse_args()
    gains: dict[str, list[float]] = {"expected faults": [], "coefficient": []}
    for path in circuit_paths(arguments.paths):
        try:
            usual = mbqc_lattice.compile(path, code="none", max_tracks=ANY_CHANNEL)
        except mbqc_lattice.InputError:
            continue
        if len(usual.sweeps) > arguments.most_sweeps:
            print(f"{path.stem:24} left out: {len(usual.sweeps)} sweeps")
            continue
        start = time.perf_counter()
        best = mbqc_lattice.compile(path, code="none", objective="failure")
        line = f"{path.stem:24} {time.perf_counter() - start:5.1f} s, {mbqc_lattice.verify(best).status}"
        line += f", pulses {usual.pulse_count} -> {best.pulse_count}"
        pairs = {"expected faults": [expected_faults(each, parse_noise(NOISE)) / RATE for each in (usual, best)]}
        if not arguments.no_coefficients:
            pairs["coefficient"] = [coefficient(usual), coefficient(best)]
        for name, (before, after) in pairs.items():
            if before and after:
                gains[name].append(before / after)
                line += f", {name} {before:.0f} -> {after:.0f}"
        print(line, flush=True)
    for name, found in gains.items():
        if found:
            print(
                f"{name}: {geometric_mean(found):.2f} times lower on {len(found)} circuits, at worst {min(found):.2f}"
            )


if __name__ == "__main__":
    main()
