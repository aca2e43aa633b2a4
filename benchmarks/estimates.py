"""How near `estimate` comes to direct sampling, and how long it takes.

    python -m benchmarks.estimates patches   # the fitted model, with each kind of noise dominant in turn
    python -m benchmarks.estimates larger    # the same at distances 7 and 9, and on the built-in devices
    python -m benchmarks.estimates blocks    # the fault count
    python -m benchmarks.estimates weak      # what a user gets where failures are too rare to sample quickly
    python -m benchmarks.estimates time --programs FILE...

In the first three, `estimate` may not sample the program, as if it were too large. The goal is that each figure is
within three times the sampled one, or has a range that holds it. The exit status is 1 if one is neither.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from itertools import cycle, product
from pathlib import Path
from statistics import median
from typing import NamedTuple
from unittest import mock

import mbqc_lattice
from benchmarks.direct import DEVICES, Sampler, noise_of
from benchmarks.estimate_programs import JUDGED_PROGRAMS, judged_noise
from mbqc_lattice.estimation import schemes
from mbqc_lattice.estimation.results import Scheme, label_of
from mbqc_lattice.estimation.sampling import Sample

FACTOR = 3
FAILURES, FEWEST_FAILURES = 60, 20


class Case(NamedTuple):
    program: str
    spec: str
    scheme: Scheme
    found: Sample

    @property
    def ratio(self):
        return self.scheme["failure"] / self.found.chance.value

    @property
    def width(self):
        low, high = self.scheme["range"]
        return high / low

    def admits(self, low, high):
        """A sample with few failures only rules out what its whole interval does."""
        chance = self.found.chance
        if self.found.failures < FEWEST_FAILURES:
            return chance.low <= high and low <= chance.high
        return low <= chance.value <= high

    @property
    def is_near(self):
        return self.admits(self.scheme["failure"] / FACTOR, self.scheme["failure"] * FACTOR)

    @property
    def is_in_range(self):
        return self.admits(*self.scheme["range"])

    def __str__(self):
        low, high = self.scheme["range"]
        remarks = [] if self.is_near else [f"not within {FACTOR} times"]
        if not self.is_in_range:
            remarks.append("outside its range")
        return (
            f"{self.program}; {self.spec}; {label_of(self.scheme)}: {self.scheme['failure']:.2g} ({low:.2g} to"
            f" {high:.2g}), sampled {self.found.chance.value:.2g} ({self.found.failures} failures) {', '.join(remarks)}"
        )


def estimated(program, spec, on_patches, may_sample=False):
    """The schemes of patches, or else those of blocks."""
    with ExitStack() as stack:
        left_out = "block_rows" if on_patches else "patch_rows"
        stack.enter_context(mock.patch.object(schemes.Comparison, left_out, return_value=()))
        if not may_sample:
            stack.enter_context(mock.patch.object(schemes, "shots_for_blocks", return_value=0))
            stack.enter_context(mock.patch.object(schemes, "shots_for_patches", return_value=0))
        if spec in DEVICES:
            return mbqc_lattice.estimate(JUDGED_PROGRAMS[program], device=spec, seed=0)["schemes"]
        return mbqc_lattice.estimate(JUDGED_PROGRAMS[program], noise=noise_of(spec).rates, seed=0)["schemes"]


def compared(sampler, program, spec, distances, work, may_sample=False):
    """With no distances, the schemes of blocks are compared. `work` is the most measurements to simulate for each."""
    for scheme in estimated(program, spec, bool(distances), may_sample):
        if scheme["method"] == "sampled" or (distances and scheme["distance"] not in distances):
            continue
        options = {key: scheme[key] for key in ("protocol", "objective", "distance")}
        if scheme["objective"] == "failure":
            options |= {"device": spec} if spec in DEVICES else {"noise": noise_of(spec).rates}
        schedule = mbqc_lattice.compile(JUDGED_PROGRAMS[program], None if distances else scheme["code"], **options)
        found = sampler.counts(f"{program}, {label_of(scheme)}", schedule, spec, FAILURES, work)
        yield Case(program, spec, scheme, found)


def patches(sampler):
    for spec, program in product(judged_noise(), JUDGED_PROGRAMS):
        yield from compared(sampler, program, spec, (3, 5), 1e8)


def larger(sampler):
    """A decoder at these distances can take a minute to build, so only the smallest program meets every noise."""
    smallest, *others = JUDGED_PROGRAMS
    for spec, program in zip(judged_noise(), cycle(others)):
        yield from compared(sampler, smallest, spec, (7,), 3e8)
        yield from compared(sampler, program, spec, (7,), 2e8)
    for device in DEVICES:
        yield from compared(sampler, smallest, device, (5, 7, 9), 3e8)


def blocks(sampler):
    for spec, program in product([*judged_noise(0.01), "loss=0.01,circuit=1e-6"], JUDGED_PROGRAMS):
        yield from compared(sampler, program, spec, (), 3e9)


def weak(sampler):
    for spec, program in zip(judged_noise(), cycle(JUDGED_PROGRAMS)):
        yield from compared(sampler, program, f"{spec}*0.25", (5,), 3e8, may_sample=True)
        yield from compared(sampler, program, f"{spec}*0.04", (3,), 2e8, may_sample=True)
        yield from compared(sampler, program, f"{spec}*1e-3", (), 3e9, may_sample=True)


def summarise(cases):
    print("| figures | cases | within 3 times | in range | estimate over sampled: least, median, most", end="")
    print(" | top of the range over its bottom: median, most |\n|---|---|---|---|---|---|")
    groups = {}
    for case in cases:
        distance = f", distance {case.scheme['distance']}" if case.scheme["distance"] else ", blocks"
        groups.setdefault(case.scheme["method"] + distance, []).append(case)
    for name, group in sorted(groups.items()):
        clear = [case for case in group if case.found.failures >= FEWEST_FAILURES]
        if not clear:
            continue
        ratios, widths = [case.ratio for case in clear], [case.width for case in clear]
        print(
            f"| {name} | {len(clear)} | {sum(case.is_near for case in clear)}"
            f" | {sum(case.is_in_range for case in clear)} | {min(ratios):.2f}, {median(ratios):.2f}, {max(ratios):.2f}"
            f" | {median(widths):.1f}, {max(widths):.1f} |"
        )
    unclear = sum(case.found.failures < FEWEST_FAILURES for case in cases)
    print(f"{unclear} more cases had under {FEWEST_FAILURES} failures, and are judged by their samples' intervals.")


def command_time(*arguments):
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "mbqc_lattice", *map(str, arguments)], check=True, capture_output=True)
    return time.perf_counter() - start


def time_commands(paths):
    with tempfile.TemporaryDirectory() as folder:
        for path in paths:
            compiling = min(command_time("compile", path, "-o", Path(folder) / "s.json") for _ in range(3))
            estimating = command_time("estimate", path)
            print(f"{path.stem}: compile {compiling:.1f} s, estimate {estimating:.1f} s, {estimating / compiling:.0f}x")


def main():
    parts = {part.__name__: part for part in (patches, larger, blocks, weak)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="+", choices=[*parts, "time"])
    parser.add_argument("--programs", nargs="+", type=Path, default=[], help="to time")
    parser.add_argument("--keep", type=Path, help="a file of counts, to resume from while the schedules stay the same")
    arguments = parser.parse_args()
    missed = 0
    for part in arguments.parts:
        if part == "time":
            time_commands(arguments.programs)
            continue
        cases = []
        for case in parts[part](Sampler(arguments.keep)):
            print(case, flush=True)
            cases.append(case)
        summarise(cases)
        missed += sum(not (case.is_near or case.is_in_range) for case in cases)
    if missed:
        sys.exit(f"{missed} figures miss the goal")


if __name__ == "__main__":
    main()
