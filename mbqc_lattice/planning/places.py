"""Reads where the user wants qubits to be."""

from __future__ import annotations

import json
import os
from collections.abc import Hashable, Mapping, Sequence
from numbers import Integral

import numpy as np

from ..errors import InputError
from ..machine.layers import Site
from ..program.model import Program
from ..support.files import PathLike, TextFile, read_nonempty_text
from ..support.jsonfile import parse_json

FURTHEST = 499  # the router holds every site up to the furthest place
_NAMES_SHOWN = 5


def read_places(source: PathLike | Mapping[Hashable, Sequence[int]] | None, program: Program) -> dict[int, Site]:
    """By wire. A key is a qubit's name, or else its number."""
    if source is None:
        return {}
    file = read_nonempty_text(source) if isinstance(source, str | os.PathLike) else TextFile("places", _as_json(source))
    names = program.qubit_names
    qubits = {str(number): number for number in range(len(names))} if not any(map(str.isdigit, names)) else {}
    qubits |= {name: number for number, name in enumerate(names)}
    places: dict[int, Site] = {}
    holders: dict[Site, str] = {}
    for key, entry in parse_json(file).items():
        if key not in qubits:
            listed = ", ".join(names[:_NAMES_SHOWN]) + ", ..." * (len(names) > _NAMES_SHOWN)
            raise entry.error(f"the program has no such qubit; its qubits are {listed}")
        x, y = (part.integer(0, FURTHEST) for part in entry.fixed(2))
        if (wire := program.wire_of(qubits[key])) in places:
            raise entry.error(f"the qubit {names[qubits[key]]} has a place already")
        if holders.setdefault((x, y), key) != key:
            raise entry.error(f"the site [{x}, {y}] is the place of {holders[x, y]} already")
        places[wire] = x, y
    return places


def _as_json(places: Mapping[Hashable, Sequence[int]]) -> str:
    if not isinstance(places, Mapping):
        raise InputError(f"the places are a dictionary or a path, not a {type(places).__name__}")
    named = {str(int(key) if isinstance(key, Integral) else key): site for key, site in places.items()}
    if len(named) < len(places):
        raise InputError("places: a qubit is given twice")
    try:
        return json.dumps(named, default=lambda value: np.asarray(value).tolist())
    except (TypeError, ValueError, RecursionError):
        raise InputError("places: each site is a pair of whole numbers") from None
