"""Pulses against 2 x (CZ depth + 1) of the unoptimised {u, cz} circuit, and against the paper protocol.

python -m benchmarks.pulses FOLDER_OR_FILE...

Circuits with a reset or an `if` are left out. Every schedule is verified.
"""

import argparse
from pathlib import Path
from statistics import geometric_mean

import mbqc_lattice
from benchmarks.common import circuit_paths, cz_depth
from tests.helpers.oracles import load_qasm


def ancilla_operations(schedule: mbqc_lattice.Schedule) -> int:
    """Preparations in |+>, local gates and measurements: every operation but the pulses and the resets to |0>."""
    counts = [sum(len(op.sites) for op in tile.operations if op.action != "ZERO") for tile in schedule.tiles]
    return sum(counts[tile] for sweep in schedule.sweeps for tile in sweep.placements[:, 0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("paths", nargs="+", type=Path)
    print(f"{'circuit':24} baseline   pulses    ratio    paper  ancilla operations, the paper's; pulses as a map")
    rows = []
    for path in circuit_paths(parser.parse_args().paths):
        try:
            wheel = mbqc_lattice.compile(path)
        except mbqc_lattice.InputError as error:
            print(f"{path.stem:24} refused: {error.cause}")
            continue
        circuit = load_qasm(path)
        if {"reset", "if_else"} & circuit.count_ops().keys():
            continue
        plain, paper = mbqc_lattice.compile(path, optimize=False), mbqc_lattice.compile(path, protocol="paper")
        maps = [mbqc_lattice.compile(path, protocol=name, inputs="open") for name in ("wheel", "paper")]
        if not all(map(mbqc_lattice.verify, (wheel, paper, *maps))):
            raise SystemExit(f"{path} does not verify")
        baseline, pulses = 2 * (cz_depth(circuit) + 1), wheel.stats["pulses"]
        ours, theirs = ancilla_operations(wheel), ancilla_operations(paper)
        ratios: tuple[float, ...] = (
            baseline / pulses,
            baseline / plain.stats["pulses"],
            paper.stats["pulses"] / pulses,
        )
        as_map, papers_map = (schedule.stats["pulses"] for schedule in maps)
        ratios += (ancilla_operations(plain) / ours, theirs / ours, baseline / as_map, baseline / (as_map + 2))
        ratios += (papers_map / as_map,)
        rows.append((*ratios, (pulses - baseline) // 2))
        print(
            f"{path.stem:24} {baseline:8} {pulses:8} {ratios[0]:8.2f} {paper.stats['pulses']:8} {ours:9} {theirs:9}"
            f" {as_map:9}",
            flush=True,
        )
    *columns, excess = zip(*rows, strict=True)
    titles = (
        "baseline pulses / ours",
        "baseline pulses / ours with --no-optimize",
        "paper's pulses / ours",
        "ancilla operations with --no-optimize / ours",
        "paper's ancilla operations / ours",
        "baseline pulses / ours with --inputs open",
        "the same, with one more sweep to encode the inputs",
        "paper's pulses / ours, both with --inputs open",
    )
    print(f"\n| over {len(rows)} circuits | geometric mean |\n|---|---|")
    for title, column in zip(titles, columns, strict=True):
        print(f"| {title} | {geometric_mean(column):.2f} |")
    print(f"\nThe worst circuit takes {max(excess):+} sweeps against the baseline.")


if __name__ == "__main__":
    main()
