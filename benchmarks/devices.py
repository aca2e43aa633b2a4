"""How often a program fits a device with dead sites, and what folding costs in pulses.

python -m benchmarks.devices success CIRCUIT --size 36
python -m benchmarks.devices folding CIRCUIT... --size 64
"""

import argparse
from pathlib import Path

import mbqc_lattice
from benchmarks.common import circuit_paths
from tests.helpers.devices import random_device

SHARES = (0, 0.01, 0.03, 0.05, 0.07, 0.1, 0.15)


def pulses_on(path: Path, device: dict) -> int | None:
    try:
        schedule = mbqc_lattice.compile(path, device=device)
    except mbqc_lattice.InputError:
        return None
    if not mbqc_lattice.verify(schedule):
        raise SystemExit(f"{path} does not verify")
    return schedule.stats["pulses"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", choices=("success", "folding"))
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--size", type=int, required=True)
    parser.add_argument("--seeds", type=int, default=20)
    arguments = parser.parse_args()
    paths = circuit_paths(arguments.paths)
    if arguments.table == "success":
        print("| dead sites | devices that it fits | pulses, at most |\n|---|---|---|")
        for share in SHARES:
            found = [pulses_on(paths[0], random_device(arguments.size, share, seed)) for seed in range(arguments.seeds)]
            fitted = [pulses for pulses in found if pulses]
            print(f"| {share:.0%} | {len(fitted)} of {len(found)} | {max(fitted, default='')} |", flush=True)
        return
    print("| circuit | pulses in one column | folded | folded, 1% dead |\n|---|---|---|---|")
    for path in paths:
        folded = (pulses_on(path, random_device(arguments.size, share, 0)) or "no fit" for share in (0, 0.01))
        print(
            f"| {path.stem} | {mbqc_lattice.compile(path).stats['pulses']} | {' | '.join(map(str, folded))} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
