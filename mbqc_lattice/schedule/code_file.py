"""Codes and ranges as JSON values, inside a schedule file or a layout."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..codes.grid_code import Area, AreaPaulis, CheckArea, GridCode
from ..codes.stabilizer import StabilizerCode
from ..errors import InputError
from ..program.gates import PAULIS
from ..support import limits
from ..support.jsonfile import Field

_MOST_NEIGHBOURS = 64
_MOST_SITES_OF_ALL_CODES = 2_000_000


def ranges_to_json(ranges: Sequence[range]) -> list[Any]:
    return [values[0] if len(values) == 1 else [values[0], values[-1], values.step] for values in ranges]


def range_from_json(field: Field, low: int = -limits.SITES, high: int = limits.SITES) -> range:
    if not isinstance(field.value, list):
        return range(value := field.integer(low, high), value + 1)
    first, last, step = field.fixed(3)
    values = range(first.integer(low, high), last.integer(low, high) + 1, step.integer(1))
    if not values or values[-1] != last.value:
        raise field.error("a range is [first, last, step], and its steps must end on the last")
    return values


def code_to_json(code: StabilizerCode) -> dict[str, Any]:
    if not isinstance(code, GridCode):
        return {"name": code.name} | {
            key: list(getattr(code, key)) for key in ("stabilizers", "logical_x", "logical_z")
        }
    value: dict[str, Any] = {"name": code.name, "distance": code.distance, "data": list(map(ranges_to_json, code.data))}
    value["checks"] = [[*ranges_to_json(area), list(map(list, neighbours))] for area, neighbours in code.checks]
    for key, logical in zip(("logical_x", "logical_z"), code.logicals, strict=True):
        value[key] = [[*ranges_to_json(area), pauli] for area, pauli in logical]
    return value


def codes_from_json(field: Field) -> list[StabilizerCode]:
    codes = [_grid_code(entry) if "data" in entry else block_code_from_json(entry) for entry in field]
    if not 0 < sum(map(_listed_sites, codes)) <= _MOST_SITES_OF_ALL_CODES:
        raise field.error(
            f"a schedule needs a code, and all of them may list {_MOST_SITES_OF_ALL_CODES:,} sites at most"
        )
    return codes


def block_code_from_json(field: Field) -> StabilizerCode:
    parts = [field[key].texts() for key in ("stabilizers", "logical_x", "logical_z")]
    if len(parts[1]) != 1 or len(parts[0]) >= limits.BLOCK_SITES:
        raise field.error(f"a schedule's code has one logical qubit, on at most {limits.BLOCK_SITES} sites")
    name = field["name"].text()
    try:
        return StabilizerCode(name, *parts)
    except InputError as error:
        raise field.error(error.cause) from None


def _area(parts: Sequence[Field]) -> Area:
    return Area(range_from_json(parts[0]), range_from_json(parts[1]))


def _check_area(field: Field) -> CheckArea:
    *area, listed = field.fixed(3)
    entries = [entry.fixed(3) for entry in listed]
    if len(entries) > _MOST_NEIGHBOURS:
        raise listed.error(f"a check may reach {_MOST_NEIGHBOURS} sites at most")
    steps = ((dx.integer(-limits.SITES), dy.integer(-limits.SITES), pauli.text(PAULIS)) for dx, dy, pauli in entries)
    return CheckArea(_area(area), tuple(steps))


def _area_paulis(field: Field) -> AreaPaulis:
    return tuple((_area(area), pauli.text(PAULIS)) for *area, pauli in (entry.fixed(3) for entry in field))


def _grid_code(field: Field) -> GridCode:
    field.only_keys("name", "distance", "data", "checks", "logical_x", "logical_z")
    data = tuple(_area(entry.fixed(2)) for entry in field["data"])
    checks = tuple(map(_check_area, field["checks"]))
    xs, zs = _area_paulis(field["logical_x"]), _area_paulis(field["logical_z"])
    code = GridCode(field["name"].text(), field["distance"].integer(1, limits.GRID_CODE_SITES), data, checks, (xs, zs))
    if not data or _listed_sites(code) > limits.GRID_CODE_SITES:
        raise field.error(f"a code needs some data, and may list {limits.GRID_CODE_SITES:,} sites at most")
    return code


def _listed_sites(code: StabilizerCode) -> int:
    if not isinstance(code, GridCode):
        return code.n
    areas = [*code.data, *(area for area, _ in (*code.checks, *code.logicals[0], *code.logicals[1]))]
    return sum(len(area.xs) * len(area.ys) for area in areas)
