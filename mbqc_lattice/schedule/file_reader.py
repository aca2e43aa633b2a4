"""Reads schedule files, and refuses damaged ones. docs/schedule-format.md describes them."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain, cycle, islice

from ..machine.layers import LAYER_KINDS
from ..machine.timing import times_from_json
from ..program import storage
from ..program.nodes import NodePlace
from ..program.rewrites import rewrites_from_json
from ..support import limits
from ..support.files import PathLike, TextFile, read_nonempty_text
from ..support.garbage import collector_paused
from ..support.jsonfile import Field, parse_json
from .code_file import codes_from_json
from .file_writer import FORMAT, VERSION
from .migration import migrated
from .parameters_file import parameters_from_json
from .schedule import Schedule
from .sweep_file import flips_from_json, sweep_from_json
from .tile_file import sites_from_json, tile_from_json
from .validation import MalformedError, require_valid


def load_schedule(path: PathLike) -> Schedule:
    with collector_paused():
        return parse_schedule(read_nonempty_text(path))


def parse_schedule(file: TextFile) -> Schedule:
    if not file.text.lstrip().startswith(("{", "[")):
        raise file.error("this is not a schedule file: `mbqc-lattice compile` makes one", 1)
    root = parse_json(file)
    if root.check_format(FORMAT, VERSION) < VERSION:
        root = migrated(root)
    schedule = _schedule(root)
    if "parameters" in root:
        schedule = replace(schedule, parameters=parameters_from_json(root["parameters"], schedule))
    try:
        require_valid(schedule)
    except MalformedError as error:
        raise Field(None, file, error.path).error(error.problem) from None
    return schedule


def _schedule(root: Field) -> Schedule:
    width = root["width"].integer(1, limits.SITES)
    height = root["height"].integer(1, limits.SITES // width)
    codes = codes_from_json(root["codes"])
    interface = storage.interface_from_json(root["logic"])
    source = storage.program_from_json(root["source"])
    return Schedule(
        protocol=root["protocol"].text(),
        width=width,
        height=height,
        dead=sites_from_json(root["dead"], 0),
        code=codes[0],
        layer_kinds=_layer_kinds(root["layers"]),
        tiles=tuple(tile_from_json(entry, codes) for entry in root["tiles"]),
        sweeps=tuple(map(sweep_from_json, root["sweeps"])),
        final_flips=flips_from_json(root["final_flips"]),
        interface=interface,
        source=source,
        rewrites=tuple(rewrites_from_json(part, source.interface.wires) for part in root.get("rewrites", [])),
        source_wires=tuple(wire.integer(0, limits.QUBITS) for wire in root["source_wires"].fixed(interface.wires)),
        decoder=root["decoder"].text(),
        helpers=root.get("helpers", 0).integer(0, limits.QUBITS),
        times=times_from_json(root["times"]) if "times" in root else None,
        claimed_distance=root.get("claimed_distance", 0).integer(0, 3),
        approximation=root.get("approximation", 0.0).number(),
        merged=tuple(tuple(group.integers().tolist()) for group in root["merged"]) if "merged" in root else None,
        swaps=tuple((sweep, row) for sweep, row in root.get("swaps", []).integers(2).tolist()),
        nodes=tuple(map(_node, root.get("nodes", []))),
    )


def _node(field: Field) -> NodePlace:
    has_outcome = len(list(field)) == 4
    name, row, sweep, *outcome = field.fixed(3 + has_outcome)
    when = None if sweep.value is None else sweep.integer(0, limits.SITES)
    return NodePlace(name.text(), row.integer(0, limits.QUBITS), when, *map(storage.parity_from_json, outcome))


def _layer_kinds(field: Field) -> tuple[str, ...]:
    if not isinstance(field.value, dict):
        return field.texts(LAYER_KINDS)
    prelude, repeated = (field[key].texts(LAYER_KINDS) for key in ("prelude", "cycle"))
    return tuple(islice(chain(prelude, cycle(repeated)), field["count"].integer(1, limits.LAYERS)))
