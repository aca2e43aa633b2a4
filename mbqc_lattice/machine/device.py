"""A real lattice: its size, and the sites that hold no qubit."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..support.files import PathLike, TextFile, read_nonempty_text
from ..support.jsonfile import parse_json
from .layers import Site

FORMAT = "mbqc-lattice-device"
_LONGEST_SIDE = 4000


@dataclass(frozen=True)
class Device:
    width: int
    height: int
    dead: frozenset[Site] = frozenset()


@dataclass(frozen=True)
class Room:
    """The space that a schedule may take. None is no limit."""

    device: Device | None = None
    max_tracks: int | None = None  # of the channel in which links run beside the rows

    def __post_init__(self) -> None:
        if self.max_tracks is not None and self.max_tracks < 0:
            raise InputError(f"the number of tracks cannot be negative, and {self.max_tracks} is")


def read_device(source: PathLike | Mapping[str, object]) -> Device:
    if isinstance(source, Mapping):
        return parse_device(
            TextFile("device", json.dumps(dict(source), default=lambda value: np.asarray(value).tolist()))
        )
    return parse_device(read_nonempty_text(source))


def parse_device(file: TextFile) -> Device:
    root = parse_json(file)
    if "format" in root:
        root.check_format(FORMAT, 1)
    # A misspelt "dead" must not pass as a perfect device.
    root.only_keys("width", "height", "dead", "name", "note", "format", "version")
    width, height = (root[side].integer(1, _LONGEST_SIDE) for side in ("width", "height"))
    dead = set()
    for entry in root.get("dead", []):
        x, y = (part.integer() for part in entry.fixed(2))
        if x >= width or y >= height:
            raise entry.error(f"the site [{x}, {y}] is outside the {width} x {height} lattice; sites count from 0")
        dead.add((x, y))
    return Device(width, height, frozenset(dead))
