"""A schedule written out for a controller: one JSON value per sweep, with no tiles left in it.

Tiles that a condition may replace, or that repeat until their checks pass, are written apart from the rest of their
sweep, once for each thing that they may do.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..errors import InputError
from ..machine.noise import Noise
from ..program.storage import interface_to_json, parity_to_json
from ..schedule.code_file import code_to_json
from ..schedule.control import OWN_RESULT, If, ifs_of
from ..schedule.expand import Expander, expanded
from ..schedule.migration import earliest_version
from ..schedule.schedule import Schedule
from ..schedule.stored import MATCHING, StoredSweep
from ..schedule.sweep_file import flips_to_json, until_to_json
from ..support.arrays import component_labels, ints
from ..support.json_text import compact_json
from ..support.progress import tracked
from ..verification.repeats import repeats_whole_sweeps
from .controller_sweep import SweepWriter
from .matching_graphs import MatchingGraphs
from .repeats import Repeats

Json = dict[str, Any]


def lines(schedule: Schedule, noise: Noise) -> Iterator[str]:
    """The noise only sets the weights of the matching graphs, and with none there are no graphs."""
    if noise and schedule.decoder != MATCHING:
        raise InputError("noise sets the weights of a matching graph, and this schedule is decoded by tables")
    expander = Expander(schedule)
    graphs = MatchingGraphs(schedule, noise) if noise else None
    header = {
        "format": "mbqc-lattice-layers",
        "version": earliest_version(schedule),
        "width": schedule.width,
        "height": schedule.height,
        "code": code_to_json(schedule.code),
        "logic": interface_to_json(schedule.interface),
        "final_flips": flips_to_json(schedule.final_flips),
        "decoder": schedule.decoder,
    }
    if len(schedule.codes) > 1:
        header["codes"] = list(map(code_to_json, schedule.codes))
    yield compact_json(header | ({"graphs": graphs.graphs} if graphs else {}))

    def text_of(index: int) -> str:
        value = _sweep_to_json(schedule, expander, index)
        if graphs:
            graphs.add_parts(index, value)
        return compact_json(value)

    repeats = Repeats[str](schedule)
    for index in tracked(range(len(schedule.sweeps)), len(schedule.sweeps), "exporting"):
        text = repeats.value_for(index, partial(text_of, index))
        yield f'{{"sweep":{index},"horizon":{schedule.horizon_of(index)},{text[1:]}'


def _sweep_to_json(schedule: Schedule, expander: Expander, index: int) -> Json:
    sweep = schedule.sweeps[index]
    value: Json = {"flips": flips_to_json(sweep.flips), "choices": [], "injections": []}

    def piece(version: StoredSweep, placements: Collection[int], busy: Collection[int] = ()) -> Json:
        return SweepWriter(expanded(schedule, _only(schedule, version, placements), index, busy), schedule).to_json()

    apart: set[int] = set()
    for branch in sweep.tile_choices:
        placements, other = _tied_to(schedule, sweep, branch), sweep.with_tiles_of([branch])
        pulses = [schedule.pulse_layers(version) for version in (sweep, other)]
        if pulses[0] != pulses[1]:
            placements = list(range(len(sweep.placements)))  # a pulse reaches every tile
        if not apart.isdisjoint(placements):
            raise InputError(f"two conditions in sweep {index} change tiles that share a signal or a pulse")
        apart.update(placements)
        own = pulses if pulses[0] != pulses[1] else [set(), set()]
        pieces = {"if_0": piece(sweep, placements, own[0]), "if_1": piece(other, placements, own[1])}
        value["choices"].append({"when": parity_to_json(branch.when), **pieces})
    if sweep.waiting_tile is not None:
        for placement in np.flatnonzero(sweep.placements[:, 0] != sweep.waiting_tile).tolist():
            apart.add(placement)
            value["injections"].append(
                {"attempt": piece(sweep, [placement]), "passed": piece(sweep.after_passing(), [placement])}
            )
    if apart:
        busy = schedule.busy_layers(sweep) & schedule.busy_layers(sweep.with_tiles_of(sweep.ifs))
        value |= piece(sweep, set(range(len(sweep.placements))) - apart, busy)
    else:
        value |= SweepWriter(expander.sweep(index), schedule).to_json()
    if until := sweep.until:
        if repeats_whole_sweeps(until):
            value["until"] = {"back": 0, "when": ["one"]} | until_to_json(until)
        elif until.layer and "checks" in value:
            value["repeat_until"] = until.layer
    return value


def _tied_to(schedule: Schedule, sweep: StoredSweep, branch: If) -> list[int]:
    """The placements that the condition changes, and all that share a signal with those."""
    count, rows = len(sweep.placements), sweep.placements[:, 3].tolist()
    holders = np.arange(count).repeat([len(schedule.tiles[tile].ports) for tile in sweep.placements[:, 0].tolist()])
    signals = count + np.unique(sweep.ports, return_inverse=True)[1]
    labels = component_labels(count + len(signals), np.column_stack((holders, signals)))[:count]
    changed = [placement for placement, _ in branch.tiles]
    changed += [rows.index(row) for _, paulis in branch.products for row, _ in paulis if row in rows]
    return np.flatnonzero(np.isin(labels, labels[ints(changed)])).tolist()


def _only(schedule: Schedule, sweep: StoredSweep, placements: Collection[int]) -> StoredSweep:
    """These placements must share no signal with the others."""
    kept = np.isin(np.arange(len(sweep.placements)), list(placements))
    tiles = [schedule.tiles[tile] for tile in sweep.placements[:, 0].tolist()]
    ports = sweep.ports[kept.repeat([len(tile.ports) for tile in tiles])]
    slots = np.flatnonzero(kept.repeat([tile.angles for tile in tiles])).tolist()
    switches = (switch._replace(slot=slots.index(switch.slot)) for switch in sweep.switches if switch.slot in slots)
    rows = sweep.placements[kept, 3]
    return replace(
        sweep,
        placements=sweep.placements[kept],
        ports=ports,
        angles=sweep.angles[slots],
        ifs=ifs_of(switches),
        measures=tuple(
            m for m in sweep.measures if (m.paulis[0][0] in rows if m.signal == OWN_RESULT else m.signal in ports)
        ),
    )
