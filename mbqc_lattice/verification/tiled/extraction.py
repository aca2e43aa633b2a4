"""The steps of the proof by tiles, in order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...errors import CheckError, InputError
from ...program.model import Program
from ...schedule.schedule import Schedule
from ...schedule.stored import NO_ROW, StoredSchedule, StoredSweep
from ...schedule.validation import require_valid
from ...support import limits
from ...support.arrays import Ints, gather, grouped, ints, offsets
from ...support.progress import progress
from ..extract import extract, states_its_logic
from ..transcript import Extraction
from .bench import OFFERED, Bench
from .contacts import Contacts
from .placements import DoesNotFit, Placements, require
from .program import ProgramWriter
from .rows import Rows
from .wiring import checked_wiring, role_of

_SITES_AT_ONCE = 500_000


def logical_program(schedule: Schedule, may_loop: bool = False) -> Program:
    """What the layers carry out, by the quickest proof that applies."""
    program = (extract_by_tiles(schedule) or extract(schedule)).program
    if program.loops and not may_loop:
        raise InputError("some sweeps repeat until a decoded bit is 1, which only the .jsonl export can say")
    return program


def extract_by_tiles(schedule: StoredSchedule) -> Extraction | None:
    """None if the schedule is not made of such tiles, or if anything is wrong with it."""
    require_valid(schedule)
    if schedule.interface.inputs or any(tile.comes_from_preparations for tile in schedule.tiles):
        return None
    if schedule.is_protected or schedule.merged is not None or states_its_logic(schedule):
        return None
    try:
        return _extract(schedule)
    except (DoesNotFit, CheckError, InputError):
        return None


def _extract(schedule: StoredSchedule) -> Extraction:
    roles = ints(list(map(role_of, schedule.tiles)))
    placed = Placements(schedule.sweeps)
    require(not any(sweep.until or (sweep.ifs and sweep.tile_choices) for sweep in schedule.sweeps))
    rows, bench = Rows(schedule, placed), Bench(schedule)
    contacts = Contacts(schedule, bench.footprints, bench.pulses, rows.homes())
    distinct, kinds = _distinct_sweeps(schedule.sweeps)
    ends, bonds = [], []
    with progress(len(distinct), "checking", "sweep") as advance:
        for batch in _batches(distinct, np.diff(bench.footprints.starts)):
            part = Placements(batch)
            takings = checked_wiring(batch, part, schedule.tiles, roles)
            bonds.append(contacts.add(batch, part, takings))
            ends.append(np.stack((part.rows, part.rows), axis=1))
            ends[-1][takings.takers, takings.ends] = takings.rows
            advance(len(batch))
    stand_ins = contacts.stand_ins()
    # A bridge was proved with one CZ to each node that it takes, so it may not have that in different pulses.
    require(all(part.place == OFFERED or part.pulses.bit_count() == 1 for part in stand_ins))
    actions, flows = bench.prove(stand_ins)

    _, same_placements = gather(offsets([len(sweep.placements) for sweep in distinct]), kinds)
    program, origins = ProgramWriter(schedule, placed, np.concatenate(ends)[same_placements], rows).write(actions)
    reads_a_block = np.array([not tile.enters for tile in schedule.tiles])[placed.tiles] & (placed.rows != NO_ROW)
    counts = (flows, int(np.concatenate(bonds)[kinds].sum()), int(reads_a_block.sum()))
    return Extraction(program, origins, *counts, tiles=len(schedule.tiles))


def _distinct_sweeps(sweeps: Sequence[StoredSweep]) -> tuple[list[StoredSweep], Ints]:
    """Those that differ in more than their angles and conditions, and which of them each sweep is."""
    found: dict[tuple[bytes, bytes], tuple[int, StoredSweep]] = {}
    kinds = [found.setdefault((s.placements.tobytes(), s.ports.tobytes()), (len(found), s))[0] for s in sweeps]
    return [sweep for _, sweep in found.values()], ints(kinds)


def _batches(sweeps: Sequence[StoredSweep], sites_by_tile: Ints) -> Iterator[Sequence[StoredSweep]]:
    placed = Placements(sweeps)
    sites = np.bincount(placed.sweeps, sites_by_tile[placed.tiles])
    require(sites <= limits.SWEEP_OPERATIONS)
    for _, batch in grouped(ints(sites.cumsum() // _SITES_AT_ONCE), list(sweeps)):
        yield batch
