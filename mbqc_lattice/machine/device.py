"""A real lattice: its size, and the sites that hold no qubit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..errors import InputError
from .layers import Site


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
    suggests_size: bool = True  # if the rows do not fit the device, whether to search for one that they would fit
    places: Mapping[int, Site] = field(default_factory=dict)  # by wire of the source: where its row must be

    def __post_init__(self) -> None:
        if self.max_tracks is not None and self.max_tracks < 0:
            raise InputError(f"the number of tracks cannot be negative, and {self.max_tracks} is")
