"""A table of pulses, sites and measurements for `paper` and `wheel` on the same circuits.

python -m benchmarks.protocols FOLDER_OR_FILE...
"""

import argparse
from pathlib import Path

import mbqc_lattice
from benchmarks.common import circuit_paths

KEYS = ("pulses", "sites", "measurements")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("paths", nargs="+", type=Path)
    print("| circuit | " + " | ".join(f"{key}, paper | wheel" for key in KEYS) + " |")
    print("|---" * (1 + 2 * len(KEYS)) + "|")
    for path in circuit_paths(parser.parse_args().paths):
        schedules = [mbqc_lattice.compile(path, protocol=protocol) for protocol in ("paper", "wheel")]
        if not all(map(mbqc_lattice.verify, schedules)):
            raise SystemExit(f"{path} does not verify")
        cells = [f"{schedule.stats[key]:,}" for key in KEYS for schedule in schedules]
        print(f"| {path.stem} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
