"""How long a large `Lattice` takes to give its graph, to become a schedule, and to be verified.

python -m benchmarks.by_hand [--side 100]
"""

import argparse
import random
import time
from collections.abc import Callable

import mbqc_lattice


def measurements(side: int) -> dict[str, dict[tuple[int, int], str]]:
    """What is measured in the cluster state."""
    dice, sites = random.Random(1), [(x, y) for y in range(side) for x in range(side)]
    return {
        "nothing": {},
        "bridges between every third site": {
            (x, y): "Z" if x % 3 and y % 3 else "X" for x, y in sites if x % 3 or y % 3
        },
        "a third of the sites, in random bases": {site: dice.choice("XYZ") for site in sites if dice.random() < 1 / 3},
        "all but the last column, in X": {(x, y): "X" for x, y in sites if x < side - 1},
    }


def timed(job: Callable[[], object]) -> tuple[object, float]:
    start = time.perf_counter()
    return job(), time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=100)
    side = parser.parse_args().side
    print("| measured | live sites | edges | layers and graph (s) | schedule (s) | verify (s) |\n" + "|---" * 6 + "|")
    for name, bases in measurements(side).items():
        start = time.perf_counter()
        lattice = mbqc_lattice.Lattice(side, side).prepare("+").pulse("horizontal").pulse("vertical").measure(bases)
        graph, to_graph = lattice.state().graph, time.perf_counter() - start
        schedule, to_schedule = timed(lattice.schedule)
        report, to_verify = timed(lambda schedule=schedule: mbqc_lattice.verify(schedule))
        assert report, report
        print(
            f"| {name} | {len(graph):,} | {graph.size():,} | {to_graph:.1f} | {to_schedule:.1f} | {to_verify:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
