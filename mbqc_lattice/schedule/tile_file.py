"""A `Tile` as JSON values, inside a schedule file. `validation` checks that its parts fit together."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from ..codes.grid_code import GridCode
from ..codes.stabilizer import StabilizerCode
from ..machine.layers import ROTATIONS, Site
from ..support import limits
from ..support.arrays import as_ranges
from ..support.jsonfile import Field
from .code_file import range_from_json, ranges_to_json
from .interface import NOWHERE, RowInterface, carried
from .tile import CARRIED, Box, BoxOperation, Operation, Sums, Term, Tile, TileDecoder

_KEYS = (
    "name",
    "ports",
    "pulses",
    "takes",
    "gives",
    "start",
    "operations",
    "boxes",
    "signals",
    "detectors",
    "odd_detectors",
    "carries",
    "checks",
    "decoder",
)


def bit_string(value: int, length: int) -> str:
    """Bit 0 first."""
    return "".join(str(value >> bit & 1) for bit in range(length))


def _terms_to_json(terms: Sequence[Term]) -> Sequence[Any]:
    if Box not in map(type, terms):
        return terms
    return [ranges_to_json(term) if isinstance(term, Box) else term for term in terms]


def _interface_to_json(interface: RowInterface, codes: Sequence[StabilizerCode]) -> dict[str, Any]:
    if interface.is_nowhere:
        return {}
    return {"code": codes.index(interface.code)} | ({} if interface.carries_checks else {"sites": interface.sites})


def tile_to_json(tile: Tile, codes: Sequence[StabilizerCode]) -> dict[str, Any]:
    is_in_order = list(tile.pulses) == sorted(set(tile.pulses))
    pulses = ranges_to_json(as_ranges(tile.pulses)) if is_in_order and len(tile.pulses) > 2 else list(tile.pulses)
    value: dict[str, Any] = {"name": tile.name, "ports": tile.ports, "pulses": pulses}
    for key, interface in (("takes", tile.takes), ("gives", tile.gives)):
        if interface:
            value[key] = _interface_to_json(interface, codes)
    boxes = []
    for action, box, slot, sign in tile.boxes:
        boxes.append([action, *ranges_to_json(box), *(() if slot is None else (slot, sign))])
    optional = {
        "start": tile.start,
        "operations": [{key: part for key, part in vars(op).items() if part is not None} for op in tile.operations],
        "boxes": boxes,
        "signals": {name: _terms_to_json(terms) for name, terms in tile.signals.items()},
        "detectors": [[*ranges_to_json(box), steps] for box, steps in tile.detectors],
        "odd_detectors": _terms_to_json(tile.odd_detectors),
        "carries": [[*ranges_to_json(box), steps] for box, steps in tile.carries],
        "checks": _terms_to_json(tile.checks),
    }
    value |= {key: part for key, part in optional.items() if part}
    if tile.decoder:
        syndrome, outputs = tile.decoder.syndrome, tile.decoder.outputs
        table = {bit_string(key, len(syndrome)): bit_string(fix, len(outputs)) for key, fix in tile.decoder.entries}
        value["decoder"] = {"syndrome": syndrome, "outputs": outputs, "table": table}
    return value


def sites_from_json(field: Field, low: int = -limits.SITES) -> tuple[Site, ...]:
    return tuple(zip(*field.integers(2, low, limits.SITES).T.tolist(), strict=True))


def tile_from_json(field: Field, codes: Sequence[StabilizerCode]) -> Tile:
    field.only_keys(*_KEYS)
    pulses = [range_from_json(entry, 0, limits.LAYERS) for entry in field["pulses"]]
    if sum(map(len, pulses)) > limits.LAYERS:
        raise field["pulses"].error(f"a sweep may have {limits.LAYERS:,} layers at most")
    return Tile(
        name=field["name"].text(),
        operations=tuple(map(_operation, field.get("operations", []))),
        pulses=tuple(layer for layers in pulses for layer in layers),
        signals={name: tuple(map(_term, terms)) for name, terms in field.get("signals", {}).items()},
        ports=field["ports"].texts(),
        takes=_interface(field["takes"], codes) if "takes" in field else None,
        gives=_interface(field["gives"], codes) if "gives" in field else None,
        start=field["start"].text() if "start" in field else None,
        decoder=_decoder(field["decoder"]) if "decoder" in field else None,
        checks=tuple(map(_name_or_box, field.get("checks", []))),
        boxes=tuple(map(_box_operation, field.get("boxes", []))),
        detectors=tuple(map(_sums, field.get("detectors", []))),
        carries=tuple(map(_sums, field.get("carries", []))),
        odd_detectors=tuple(_box(entry.fixed(3)) for entry in field.get("odd_detectors", [])),
    )


def _interface(field: Field, codes: Sequence[StabilizerCode]) -> RowInterface:
    if field.value == {}:
        return NOWHERE
    code = codes[field["code"].integer(0, len(codes) - 1)]
    if isinstance(code, GridCode):
        field.only_keys("code")
        return carried(code)
    field.only_keys("code", "sites")
    return RowInterface(code, sites_from_json(field["sites"]))


def _box(parts: Sequence[Field]) -> Box:
    return Box(range_from_json(parts[0]), range_from_json(parts[1]), range_from_json(parts[2], CARRIED, limits.LAYERS))


def _name_or_box(field: Field) -> str | Box:
    return _box(field.fixed(3)) if isinstance(field.value, list) else field.text()


def _term(field: Field) -> Term:
    return _name_or_box(field) if isinstance(field.value, list | str) else field.integer()


def _operation(field: Field) -> Operation:
    field.only_keys("layer", "action", "sites", "angle", "sign")
    layer, action, sites = field["layer"].integer(), field["action"].text(), sites_from_json(field["sites"])
    if action not in ROTATIONS:
        return Operation(layer, action, sites)
    return Operation(layer, action, sites, field["angle"].integer(), field["sign"].text() if "sign" in field else None)


def _box_operation(field: Field) -> BoxOperation:
    if not (list(field) and field.child(0).text() in ROTATIONS):
        action, *box = field.fixed(4)
        return BoxOperation(action.text(), _box(box))
    action, *box, slot, sign = field.fixed(6)
    if _box(box).size > limits.GRID_CODE_SITES:
        raise field.error(f"an angle may be on {limits.GRID_CODE_SITES:,} sites at most")
    return BoxOperation(action.text(), _box(box), slot.integer(), None if sign.value is None else sign.text())


def _sums(field: Field) -> Sums:
    *box, steps = field.fixed(4)
    return Sums(_box(box), tuple(map(tuple, steps.integers(3, -limits.SITES, limits.SITES).tolist())))


def _decoder(field: Field) -> TileDecoder:
    syndrome, outputs = field["syndrome"].texts(), field["outputs"].texts()
    table = {}
    for key, entry in field["table"].items():
        if not re.fullmatch(f"[01]{{{len(syndrome) or 1}}} [01]{{{len(outputs) or 1}}}", f"{key} {entry.text()}"):
            raise entry.error(f"an entry maps {len(syndrome)} bits to {len(outputs)} bits")
        table[int(key[::-1], 2)] = int(entry.text()[::-1], 2)
    return TileDecoder(syndrome, outputs, table)
