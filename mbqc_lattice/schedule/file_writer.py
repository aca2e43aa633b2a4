"""Writes schedule files. docs/schedule-format.md describes them."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any

from ..program import storage
from ..program.rewrites import rewrites_to_json
from ..support.files import PathLike, atomic_write
from ..support.garbage import collector_paused
from ..support.json_text import compact_json
from .code_file import code_to_json
from .parameters_file import parameters_to_json
from .stored import StoredSchedule
from .sweep_file import flips_to_json, sweep_to_json
from .tile_file import tile_to_json

FORMAT = "mbqc-lattice-schedule"
VERSION = 6
_LISTS_BY_LINE = ("tiles", "sweeps", "rewrites")
_MOST_KINDS_LISTED = 32


def save_schedule(schedule: StoredSchedule, path: PathLike) -> None:
    with collector_paused(), atomic_write(path) as stream:
        stream.writelines(document_lines(schedule_to_json(schedule)))


def document_lines(document: dict[str, Any]) -> Iterator[str]:
    """One tile or sweep per line, so that an error's line number means something. The source comes last."""
    yield "{\n"
    for key, value in document.items():
        if key in _LISTS_BY_LINE:
            yield f'"{key}": ['
            for index, entry in enumerate(value):
                yield f"{',' if index else ''}\n{compact_json(entry)}"
            yield "\n],\n"
        elif key != "source":
            yield f'"{key}": {compact_json(value)},\n'
    yield f'"source": {compact_json(document["source"])}\n}}\n'


def schedule_to_json(schedule: StoredSchedule) -> dict[str, Any]:
    used = (interface.code for tile in schedule.tiles for interface in tile.interfaces if not interface.is_nowhere)
    codes, kinds = list(dict.fromkeys((schedule.code, *used))), schedule.layer_kinds
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "protocol": schedule.protocol,
        "width": schedule.width,
        "height": schedule.height,
        "dead": schedule.dead,
        "codes": list(map(code_to_json, codes)),
        "decoder": schedule.decoder,
        "layers": kinds if len(kinds) <= _MOST_KINDS_LISTED else with_repeats(kinds),
        "logic": storage.interface_to_json(schedule.interface),
        "final_flips": flips_to_json(schedule.final_flips),
        "source_wires": schedule.source_wires,
        "swaps": schedule.swaps,
    }
    for key in ("helpers", "approximation", "claimed_distance"):
        if getattr(schedule, key):
            document[key] = getattr(schedule, key)
    if schedule.merged is not None:
        document["merged"] = schedule.merged
    if schedule.nodes:
        document["nodes"] = [
            [*node[:3], *([storage.parity_to_json(node.outcome)] if node.outcome is not None else [])]
            for node in schedule.nodes
        ]
    if schedule.times:
        document["times"] = schedule.times.to_json()
    if schedule.parameters:
        document["parameters"] = parameters_to_json(schedule.parameters)
    return document | {
        "tiles": [tile_to_json(tile, codes) for tile in schedule.tiles],
        "sweeps": list(map(cache(sweep_to_json), schedule.sweeps)),  # one that repeats is the same object each time
        "rewrites": list(map(rewrites_to_json, schedule.rewrites)),
        "source": storage.program_to_json(schedule.source),
    }


def with_repeats(kinds: tuple[str, ...]) -> dict[str, Any]:
    """The shortest way to write the kinds of layers as a prelude and a cycle."""
    start, end = next(
        (start, end)
        for end in range(1, len(kinds) + 1)
        for start in range(end)
        if kinds[end:] == kinds[start : len(kinds) - end + start]
    )
    return {"prelude": kinds[:start], "cycle": kinds[start:end], "count": len(kinds)}
