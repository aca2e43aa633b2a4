"""`GridTile`s and decoded bits as JSON values, inside a schedule file of version 3."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..codes.patch import PatchCode
from ..machine.layers import ACTIONS_BY_KIND, PULSES, ROTATIONS
from ..program.gates import PAULIS
from ..program.storage import parity_from_json
from ..support import cliffords, limits
from ..support.arrays import as_ranges
from ..support.jsonfile import Field
from .grid_tile import CARRIED, FRAME_IN, FRAME_OUT, Box, GridOperation, GridTile, Sums
from .stored import Choice, Measure
from .tile import Tile

# What a tile does with its patch: whether the patch is there before the sweep, and after it.
_ROLES = {"enters": (False, True), "stays": (True, True), "leaves": (True, False)}


def _range_to_json(values: range) -> int | list[int]:
    return values[0] if len(values) == 1 else [values[0], values[-1], values.step]


def _box_to_json(box: Box) -> list[int | list[int]]:
    return list(map(_range_to_json, box))


def grid_tile_to_json(tile: GridTile) -> dict[str, Any]:
    value: dict[str, Any] = {"name": tile.name, "ports": tile.ports}
    value["pulses"] = list(map(_range_to_json, as_ranges(tile.pulses)))
    if tile.reads or tile.writes:
        value["patch"] = next(name for name, role in _ROLES.items() if role == (bool(tile.reads), bool(tile.writes)))
    if tile.enters:
        value["start"] = tile.start
    value["operations"] = [[action, *_box_to_json(box)] for action, box in tile.grid_operations]
    for key in ("detectors", "carries"):
        value[key] = [[*_box_to_json(box), offsets] for box, offsets in getattr(tile, key)]
    if tile.checked:
        value["checked"] = list(map(_box_to_json, tile.checked))
    value["signals"] = {
        name: [term if isinstance(term, str) else _box_to_json(term) for term in terms]
        for name, terms in tile.parities.items()
    }
    return value


def _range(field: Field, low: int, high: int) -> range:
    if not isinstance(field.value, list):
        return range(value := field.integer(low, high), value + 1)
    first, last, step = field.fixed(3)
    values = range(first.integer(low, high), last.integer(low, high) + 1, step.integer(1))
    if not values or values[-1] != last.value:
        raise field.error("a range is [first, last, step], and its steps must end on the last")
    return values


def _box(parts: Sequence[Field], layers: int, first_layer: int = 0) -> Box:
    xs, ys = (_range(part, -limits.SITES, limits.SITES) for part in parts[:2])
    return Box(xs, ys, _range(parts[2], first_layer, layers - 1))


def _operation(field: Field, layer_kinds: Sequence[str]) -> GridOperation:
    action, *parts = field.fixed(4)
    box = _box(parts, len(layer_kinds))
    for kind in {layer_kinds[layer] for layer in box.layers}:
        if kind in PULSES:
            raise parts[2].error("a pulse takes no targets")
        action.text(ACTIONS_BY_KIND[kind])
    return GridOperation(action.text(), box)


def _sums(field: Field, layers: int) -> Sums:
    *parts, offsets = field.fixed(4)
    box = _box(parts, layers)
    steps = tuple((dx, dy, later) for dx, dy, later in offsets.integers(3, -limits.SITES, limits.SITES).tolist())
    if any(box.layers[0] + later < CARRIED or box.layers[-1] + later >= layers for _, _, later in steps):
        raise offsets.error("an offset leads to a layer that the sweep does not have")
    return Sums(box, steps)


def grid_tile_from_json(field: Field, layer_kinds: Sequence[str], code: PatchCode) -> GridTile:
    field.only_keys(
        "name", "ports", "pulses", "patch", "start", "operations", "detectors", "carries", "checked", "signals"
    )
    layers = len(layer_kinds)
    pulses = tuple(layer for entry in field["pulses"] for layer in _range(entry, 0, layers - 1))
    if any(layer_kinds[layer] not in PULSES for layer in pulses):
        raise field["pulses"].error("one of these layers is not a pulse")
    role = field["patch"].text(_ROLES) if "patch" in field else None
    reads, writes = (code.data_sites if has else () for has in (_ROLES[role] if role else (False, False)))
    tile = GridTile(
        name=field["name"].text(),
        operations=(),
        pulses=pulses,
        ports=field["ports"].texts(),
        reads=reads,
        writes=writes,
        enters=role == "enters",
        grid_operations=tuple(_operation(entry, layer_kinds) for entry in field["operations"]),
        detectors=tuple(_sums(entry, layers) for entry in field["detectors"]),
        carries=tuple(_sums(entry, layers) for entry in field["carries"]),
        start=field["start"].text(cliffords.tableaus()) if role == "enters" else "I",
        checked=tuple(_box(entry.fixed(3), layers) for entry in field.get("checked", [])),
    )
    if sum(box.size for action, box in tile.grid_operations if action in ROTATIONS) > (role in ("enters", "leaves")):
        raise field["operations"].error("only a patch that enters or leaves can have an angle, and on one site only")
    if tile.checked and role != "enters":
        raise field["checked"].error("only a patch that enters can be checked")
    given = {"one", *(FRAME_IN if role else ())}
    if len({*tile.ports, "one", *FRAME_IN, *FRAME_OUT}) != len(tile.ports) + 5:
        raise field["ports"].error("a port has a name that is already taken")
    known = {*given, *tile.ports, *(name for name, _ in field["signals"].items())}
    parities: dict[str, tuple[str | Box, ...]] = {}
    for name, terms in field["signals"].items():
        if name in given:
            raise terms.error("this signal is given, and cannot be defined")
        parities[name] = tuple(
            term.text(sorted(known)) if isinstance(term.value, str) else _box(term.fixed(3), layers, CARRIED)
            for term in terms
        )
    return replace(tile, parities=parities)


def measures_from_json(field: Field, rows: int) -> tuple[Measure, ...]:
    measures = []
    for variable, signal, listed in (entry.fixed(3) for entry in field):
        paulis = tuple(
            (row.integer(0, rows - 1), pauli.text(PAULIS)) for row, pauli in (part.fixed(2) for part in listed)
        )
        if not paulis or len(dict(paulis)) != len(paulis):
            raise listed.error("a product needs at least one row, and each row once")
        measures.append(Measure(variable.integer(), signal.integer(), paulis))
    return tuple(measures)


def choices_from_json(field: Field, placed: Sequence[int], tiles: Sequence[Tile]) -> tuple[Choice, ...]:
    """`placed` has the tile of each placement."""
    choices: dict[int, Choice] = {}
    for entry in field:
        placement, tile, pauli, when = entry.fixed(4)
        choice = Choice(
            placement.integer(0, len(placed) - 1),
            tile.integer(0, len(tiles) - 1),
            pauli.text(PAULIS),
            parity_from_json(when),
        )
        both = (tiles[placed[choice.placement]], tiles[choice.tile])
        are_readouts = all(t.reads and not (t.writes or t.pulses or t.angles) and len(t.ports) == 1 for t in both)
        if not are_readouts or len({(t.bounds, t.busy_layers) for t in both}) > 1 or choice.placement in choices:
            raise entry.error("a placement can have one choice, between two plain readouts in the same layers")
        choices[choice.placement] = choice
    return tuple(choices.values())
