"""Place graph states in the plane, beside the same graphs in one column.

    python -m benchmarks.plane [--code NAME] [--large] [GRAPH...]

Exits with 1 if a schedule is not verified.
"""

import argparse
import sys
import time

import networkx as nx

import mbqc_lattice
from tests.helpers.graphs import GRAPHS

LARGE = {"grid-100x100": nx.grid_2d_graph(100, 100), "regular3-500": nx.random_regular_graph(3, 500, seed=0)}
ANY_NUMBER_OF_TRACKS = 10**6  # a limit on tracks keeps the rows in one column


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--code", default="none")
    parser.add_argument("--large", action="store_true")
    arguments, failed = parser.parse_args(), False
    graphs = GRAPHS | LARGE
    print("| graph | pulses | measurements | sites | seconds | measurements in a column | sites in a column |")
    print("|---|---|---|---|---|---|---|")
    for name in arguments.names or (graphs if arguments.large else GRAPHS):
        start = time.perf_counter()
        schedule = mbqc_lattice.compile(graphs[name], arguments.code)
        seconds = time.perf_counter() - start
        failed |= not mbqc_lattice.verify(schedule, graphs[name]).ok
        cells = [name, *(f"{schedule.stats[key]:,}" for key in ("pulses", "measurements", "sites")), f"{seconds:.1f}"]
        if name in GRAPHS:
            column = mbqc_lattice.compile(graphs[name], arguments.code, max_tracks=ANY_NUMBER_OF_TRACKS).stats
            cells += (f"{column[key]:,}" for key in ("measurements", "sites"))
        print(f"| {' | '.join([*cells, '', ''][:7])} |", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
