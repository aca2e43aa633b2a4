"""A `StoredSweep` as JSON values, inside a schedule file. `validation` checks that it fits its tiles."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..program.classical import TRUE
from ..program.gates import PAULIS, reduced
from ..program.storage import parity_from_json, parity_to_json
from ..support import limits
from ..support.jsonfile import Field
from .control import OWN_RESULT, FrameFlip, If, Measure, Product, Until
from .stored import StoredSweep


def flips_to_json(flips: Iterable[FrameFlip]) -> list[Any]:
    return [[row, pauli, parity_to_json(when)] for row, pauli, when in flips]


def until_to_json(until: Until) -> dict[str, Any]:
    value = {key: part for key, part in until._asdict().items() if part != Until._field_defaults[key]}
    return value | ({} if until.when == TRUE else {"when": parity_to_json(until.when)})


def _if_to_json(branch: If) -> dict[str, Any]:
    return {key: part for key, part in branch._asdict().items() if part} | {"when": parity_to_json(branch.when)}


def sweep_to_json(sweep: StoredSweep) -> dict[str, Any]:
    value: dict[str, Any] = {"placements": sweep.placements, "ports": sweep.ports, "angles": sweep.angles}
    if sweep.flips:
        value["flips"] = flips_to_json(sweep.flips)
    if sweep.ifs:
        value["ifs"] = list(map(_if_to_json, sweep.ifs))
    if sweep.measures:
        value["measures"] = [
            [m.variable, "result" if m.signal == OWN_RESULT else m.signal, m.paulis] for m in sweep.measures
        ]
    if sweep.until:
        value["until"] = until_to_json(sweep.until)
    if sweep.horizon is not None:
        value["horizon"] = sweep.horizon
    return value


def flips_from_json(field: Field) -> tuple[FrameFlip, ...]:
    entries = (entry.fixed(3) for entry in field)
    return tuple(FrameFlip(row.integer(), pauli.text(PAULIS), parity_from_json(when)) for row, pauli, when in entries)


def sweep_from_json(field: Field) -> StoredSweep:
    field.only_keys("placements", "ports", "angles", "flips", "ifs", "measures", "until", "horizon")
    return StoredSweep(
        field["placements"].integers(4, -limits.SITES),
        field["ports"].integers(),
        np.array([*map(reduced, field["angles"].numbers().tolist())]),
        tuple(map(_measure, field.get("measures", []))),
        tuple(map(_if, field.get("ifs", []))),
        flips_from_json(field.get("flips", [])),
        _until(field["until"]) if "until" in field else None,
        field["horizon"].integer() if "horizon" in field else None,
    )


def _pairs(field: Field) -> list[tuple[int, Field]]:
    return [(index.integer(), value) for index, value in (entry.fixed(2) for entry in field)]


def _product(field: Field) -> Product:
    return tuple((row, pauli.text(PAULIS)) for row, pauli in _pairs(field))


def _measure(field: Field) -> Measure:
    variable, signal, paulis = field.fixed(3)
    return Measure(variable.integer(), OWN_RESULT if signal.value == "result" else signal.integer(), _product(paulis))


def _if(field: Field) -> If:
    field.only_keys(*If._fields)
    return If(
        parity_from_json(field["when"]),
        tuple((slot, reduced(angle.number())) for slot, angle in _pairs(field.get("angles", []))),
        tuple((placement, tile.integer()) for placement, tile in _pairs(field.get("tiles", []))),
        tuple((index, _product(paulis)) for index, paulis in _pairs(field.get("products", []))),
    )


def _until(field: Field) -> Until:
    field.only_keys(*Until._fields)
    layer, passed = (field[key].integer() if key in field else None for key in ("layer", "passed"))
    return Until(field.get("back", 0).integer(), layer, parity_from_json(field.get("when", ["one"])), passed)
