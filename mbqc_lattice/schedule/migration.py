"""Versions 1 to 5 of the schedule file. Nothing else knows of them.

They come in two families: blocks (1, 2 and 4) and square patches (3), and version 5 is either with parameters. A file
is migrated as it loads. The way back is needed too, because saved scans and seeded results know a schedule by a digest
of how those versions wrote it, and because the controller's export names them.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..codes.patch import patch_code
from ..codes.stabilizer import UNENCODED
from ..machine.layers import ROTATIONS
from ..support import limits
from ..support.arrays import as_ranges
from ..support.jsonfile import Field
from .code_file import block_code_from_json, code_to_json, ranges_to_json
from .control import OWN_RESULT, If, Until
from .file_writer import VERSION, document_lines, schedule_to_json, with_repeats
from .interface import RowInterface
from .stored import MATCHING, TABLE, StoredSchedule, StoredSweep
from .tile import Box, Tile

Json = dict[str, Any]

_PATCHES, _PARAMETERS = 3, 5
# What a tile does with its patch: whether the patch is there before the sweep, and after it.
_ROLES = {"enters": (False, True), "stays": (True, True), "leaves": (True, False)}


def migrated(root: Field) -> Field:
    """Keys that have not changed stay where they are, so an error still finds its line."""
    version = root["version"].integer()
    if "parameters" in root and version < _PARAMETERS:
        raise root["parameters"].error(f"a schedule with parameters has version {_PARAMETERS}")
    if version == _PATCHES or (version == _PARAMETERS and "distance" in root["code"]):
        code = patch_code(root["code"]["distance"].integer(2, limits.DISTANCE))
        root["code"]["name"].text([code.name])
        changes = {"codes": [code_to_json(code)], "decoder": MATCHING, "helpers": root["helpers"].value}
        changes |= {"tiles": list(map(_patch_tile, root["tiles"])), "sweeps": list(map(_patch_sweep, root["sweeps"]))}
    else:
        until = root.get("repeat_until", 0).integer(0, limits.LAYERS)
        codes = (block_code_from_json(root["code"]), UNENCODED)
        changes = {"codes": list(map(code_to_json, codes)), "decoder": TABLE, "helpers": 0}
        changes["tiles"] = list(map(_block_tile, root["tiles"]))
        changes["sweeps"] = [_block_sweep(sweep, until) for sweep in root["sweeps"]]
    return Field(root.value | changes, root.file)


def _without(field: Field, *keys: str) -> Json:
    return {key: value for key, value in field.value.items() if key not in keys}


def _block_tile(field: Field) -> Json:
    field.only_keys(
        "name", "ports", "pulses", "enters", "reads", "writes", "operations", "signals", "decoder", "checks"
    )
    tile = _without(field, "enters", "reads", "writes") | {key: field[key].value for key in ("operations", "signals")}
    enters = field.get("enters", False).flag()
    if enters:
        tile["start"] = "H"
    if reads := field.get("reads", []).value:
        tile["takes"] = {"code": int(enters), "sites": reads}
    if writes := field.get("writes", []).value:
        tile["gives"] = {"code": 0, "sites": writes}
    return tile


def _patch_tile(field: Field) -> Json:
    field.only_keys(
        "name", "ports", "pulses", "patch", "start", "operations", "detectors", "carries", "checked", "signals"
    )
    tile = _without(field, "patch", "start", "operations", "checked") | {"checks": field.get("checked", []).value}
    if "patch" in field:
        is_stored, stays = _ROLES[field["patch"].text(_ROLES)]
        tile |= {"takes": {"code": 0}} if is_stored else {"takes": {}, "start": field["start"].value}
        tile |= {"gives": {"code": 0}} if stays else {}
    sign = "sign" if "sign" in field["signals"] else None
    tile["boxes"] = []
    for entry in field["operations"]:
        has_angle = entry.fixed(4)[0].text() in ROTATIONS
        tile["boxes"].append([*entry.value, 0, sign] if has_angle else entry.value)
    return tile


def _angle_ifs(sweep: Field) -> list[Json]:
    switches = (entry.fixed(3) for entry in sweep.get("switches", []))
    return [{"when": when.value, "angles": [[slot.value, angle.value]]} for slot, angle, when in switches]


def _block_sweep(field: Field, until: int) -> Json:
    field.only_keys("placements", "ports", "angles", "flips", "switches", "results")
    results = field.get("results", []).integers(2).tolist()
    sweep = _without(field, "switches", "results") | ({"until": {"layer": until}} if until else {})
    return sweep | {"ifs": _angle_ifs(field), "measures": [[bit, "result", [[row, "Z"]]] for row, bit in results]}


def _patch_sweep(field: Field) -> Json:
    field.only_keys(
        "placements", "ports", "angles", "flips", "switches", "measures", "choices", "retry_tile", "horizon"
    )
    sweep = _without(field, "switches", "choices", "retry_tile") | {"ifs": _angle_ifs(field)}
    if "retry_tile" in field:
        sweep["until"] = {"passed": field["retry_tile"].value}
    for placement, tile, pauli, when in (entry.fixed(4) for entry in field.get("choices", [])):
        rows = field["placements"].integers(4, -limits.SITES)[:, 3].tolist()
        row, products = rows[placement.integer(0, len(rows) - 1)], []
        for index, measure in enumerate(field.get("measures", [])):
            factors = [[part.value for part in entry.fixed(2)] for entry in measure.fixed(3)[2]]
            if any(member == row for member, _ in factors):
                products.append([index, [[member, pauli.value if member == row else old] for member, old in factors]])
        sweep["ifs"].append({"when": when.value, "tiles": [[placement.value, tile.value]], "products": products})
    return sweep


def earliest_version(schedule: StoredSchedule) -> int:
    """The first version that could hold the schedule."""
    has_patches = schedule.decoder == MATCHING
    if schedule.interface.inputs or any(tile.comes_from_preparations or tile.odd_detectors for tile in schedule.tiles):
        return VERSION
    if not (_fits_patches(schedule) if has_patches else _fits_blocks(schedule)):
        return VERSION
    if schedule.parameters:
        return _PARAMETERS
    if has_patches:
        return _PATCHES
    if schedule.merged is not None or schedule.claimed_distance or schedule.layer_kinds[0] != "prepare":
        return 4
    return 2 if schedule.repeated_layers else 1


def _fits_blocks(schedule: StoredSchedule) -> bool:
    until = Until(layer=schedule.repeated_layers) if schedule.repeated_layers else None

    def fits_tile(tile: Tile) -> bool:
        terms = (term for terms in (*tile.signals.values(), tile.checks) for term in terms)
        return not (tile.boxes or tile.detectors or tile.carries or tile.enters_nowhere or Box in map(type, terms))

    def fits_sweep(sweep: StoredSweep) -> bool:
        are_readouts = all(measure.signal == OWN_RESULT for measure in sweep.measures)
        return are_readouts and sweep.until == until and sweep.horizon is None and not sweep.tile_choices

    are_blocks = all(type(interface) is RowInterface for interface in schedule.row_interfaces)
    is_plain = are_blocks and schedule.codes == [schedule.code] and not (schedule.helpers or schedule.code_distance)
    return is_plain and all(map(fits_tile, schedule.tiles)) and all(map(fits_sweep, schedule.sweeps))


def _fits_patches(schedule: StoredSchedule) -> bool:
    def fits_tile(tile: Tile) -> bool:
        signs = {(op.angle, op.sign) for op in tile.boxes} - {(None, None)}
        has_one_angle = signs <= {(0, "sign" if "sign" in tile.signals else None)}
        is_boxed = not (tile.operations or tile.decoder) and all(isinstance(check, Box) for check in tile.checks)
        return has_one_angle and is_boxed and tile.enters == tile.enters_nowhere

    def fits_choice(sweep: StoredSweep, branch: If) -> bool:
        if branch.angles or len(branch.tiles) != 1 or len(branch.products) != 1:
            return False
        row, (index, paulis) = sweep.placements[branch.tiles[0][0], 3], branch.products[0]
        own = [number for number, measure in enumerate(sweep.measures) if row in dict(measure.paulis)]
        return own == [index] and dict(paulis).keys() == dict(sweep.measures[index].paulis).keys() == {row}

    def fits_sweep(sweep: StoredSweep) -> bool:
        are_shared = all(measure.signal != OWN_RESULT for measure in sweep.measures)
        is_retry = sweep.until is None or sweep.waiting_tile is not None
        return are_shared and is_retry and all(fits_choice(sweep, branch) for branch in sweep.tile_choices)

    distance = schedule.code_distance or 0
    is_square = 2 <= distance <= limits.DISTANCE and schedule.codes == [schedule.code] == [patch_code(distance)]
    return is_square and all(map(fits_tile, schedule.tiles)) and all(map(fits_sweep, schedule.sweeps))


def identity_lines(schedule: StoredSchedule) -> Iterator[str]:
    """Text that stands for the schedule in a digest. It must never change, however the file's format does."""
    document, version = schedule_to_json(schedule), earliest_version(schedule)
    if version == VERSION:
        return document_lines(document)
    has_patches = schedule.decoder == MATCHING
    old = {key: document[key] for key in ("format", "version", "protocol", "width", "height", "dead")}
    old |= {"version": version, "code": document["codes"][0], "layers": schedule.layer_kinds}
    old |= {key: document[key] for key in ("logic", "final_flips", "source_wires", "swaps")}
    if has_patches:
        old["code"] = {"name": schedule.code.name, "distance": schedule.code_distance}
        old |= {"layers": with_repeats(schedule.layer_kinds), "helpers": schedule.helpers}
        old |= {"approximation": schedule.approximation} if schedule.approximation else {}
    elif schedule.repeated_layers:
        old["repeat_until"] = schedule.repeated_layers
    old |= {key: document[key] for key in ("claimed_distance", "merged", "times", "parameters") if key in document}
    old["tiles"] = list(map(_old_patch_tile if has_patches else _old_block_tile, schedule.tiles, document["tiles"]))
    old["sweeps"] = list(map(_old_sweep, schedule.sweeps, document["sweeps"]))
    return document_lines(old | {key: document[key] for key in ("rewrites", "source")})


def _old_block_tile(tile: Tile, new: Json) -> Json:
    old: Json = {"name": tile.name, "ports": tile.ports, "pulses": tile.pulses}
    if tile.has_row:
        old |= {"enters": tile.enters, "reads": tile.reads, "writes": tile.writes}
    old |= {"operations": new.get("operations", []), "signals": new.get("signals", {})}
    return old | {key: new[key] for key in ("checks", "decoder") if key in new}


def _old_patch_tile(tile: Tile, new: Json) -> Json:
    old: Json = {"name": tile.name, "ports": tile.ports, "pulses": ranges_to_json(as_ranges(tile.pulses))}
    if tile.has_row:
        old["patch"] = next(name for name, role in _ROLES.items() if role == (bool(tile.reads), bool(tile.writes)))
    if tile.enters:
        old["start"] = tile.start
    old["operations"] = [entry[:4] for entry in new.get("boxes", [])]
    old |= {key: new.get(key, []) for key in ("detectors", "carries")}
    if tile.checks:
        old["checked"] = new["checks"]
    return old | {"signals": new.get("signals", {})}


def _old_sweep(sweep: StoredSweep, new: Json) -> Json:
    switches, choices = [], []
    for branch in new.get("ifs", []):
        switches += [[slot, angle, branch["when"]] for slot, angle in branch.get("angles", [])]
        for (placement, tile), (_, paulis) in zip(branch.get("tiles", []), branch.get("products", []), strict=True):
            choices.append([placement, tile, paulis[0][1], branch["when"]])
    lists = {
        "flips": new.get("flips"),
        "switches": switches,
        "results": [(paulis[0][0], bit) for bit, signal, paulis in sweep.measures if signal == OWN_RESULT],
        "measures": [measure for measure in sweep.measures if measure.signal != OWN_RESULT],
        "choices": choices,
    }
    old = {key: new[key] for key in ("placements", "ports", "angles")} | {key: v for key, v in lists.items() if v}
    numbers = {"retry_tile": sweep.waiting_tile, "horizon": sweep.horizon}
    return old | {key: number for key, number in numbers.items() if number is not None}
