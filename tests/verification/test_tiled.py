"""The proof by tiles agrees with the proof of whole sweeps, and accepts nothing that the other refuses."""

from dataclasses import replace

import numpy as np
import pytest

import mbqc_lattice
from mbqc_lattice.schedule.validation import MalformedError
from mbqc_lattice.verification.exact_states import ensemble_distance
from mbqc_lattice.verification.extract import extract
from mbqc_lattice.verification.tiled.extraction import extract_by_tiles
from tests.helpers.circuits import random_circuit


def compiled(seed):
    circuit = random_circuit(seed, 6, 16, ["u", "h", "cz", "cz", "rzz", "cp"])
    code = ["five-qubit", "none", "steane"][seed % 3]
    return mbqc_lattice.compile(circuit, code=code, optimize=False, max_tracks=99)  # which keeps the column


def assert_agrees(by_tiles, schedule):
    whole = extract(schedule)
    assert (by_tiles.bonds, by_tiles.blocks_read) == (whole.bonds, whole.blocks_read)
    assert ensemble_distance(by_tiles.program, whole.program) < 1e-9


@pytest.mark.parametrize("seed", range(9))
def test_rows_and_bridges_are_proved_by_tiles(seed):
    assert_agrees(extract_by_tiles(schedule := compiled(seed)), schedule)


def with_a_placement_changed(schedule, random):
    """Moved, given another tile, row or signal, or placed twice."""
    index = random.integers(len(schedule.sweeps))
    sweep = schedule.sweeps[index]
    placements, ports = sweep.placements.copy(), sweep.ports.copy()
    line, kind = random.integers(len(placements)), random.integers(5)
    if kind == 0 and len(ports):
        ports[random.integers(len(ports))] = random.choice(ports)
    elif kind == 1:
        alike = [(len(tile.ports), tile.angles, bool(tile.reads)) for tile in schedule.tiles]
        placements[line, 0] = random.choice([n for n, key in enumerate(alike) if key == alike[placements[line, 0]]])
    elif kind == 2 and placements[line, 3] >= 0:
        placements[line, 3] = random.integers(schedule.interface.wires)
    else:
        # All the bridges from one column on, so that some moves leave every link whole.
        moved = (placements[:, 1] >= placements[line, 1]) & (placements[:, 3] < 0) if kind == 3 else line
        placements[moved, 1 + random.integers(2)] += random.choice([-2, -1, 1, 2, 4])
    sweeps = list(schedule.sweeps)
    sweeps[index] = replace(sweep, placements=placements, ports=ports)
    return replace(schedule, sweeps=tuple(sweeps))


@pytest.mark.parametrize("seed", range(6))
def test_a_changed_placement_is_accepted_only_if_whole_sweeps_agree(seed):
    schedule, random, refused = compiled(seed), np.random.default_rng(seed), 0
    for _ in range(30):
        changed = with_a_placement_changed(schedule, random)
        try:
            by_tiles = extract_by_tiles(changed)
        except MalformedError:
            by_tiles = None
        if by_tiles:
            assert_agrees(by_tiles, changed)
        refused += by_tiles is None
    assert refused >= 10
