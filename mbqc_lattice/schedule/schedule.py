"""`Schedule`: tiles, and where each sweep places them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..codes.stabilizer import StabilizerCode
from ..machine.layers import FrameFlip, Site
from ..program.classical import Parity
from ..program.model import Interface, Program
from ..program.rewrites import Rewrite
from ..support.arrays import Floats, Ints, ints
from ..support.files import PathLike
from ..support.notebook import Displayable
from .tile import Tile

NO_ROW = -1


class Switch(NamedTuple):
    """Entry `slot` of a sweep's angles becomes `angle` when the condition holds."""

    slot: int
    angle: float
    when: Parity


@dataclass(frozen=True, eq=False)
class StoredSweep:
    placements: Ints  # tile, x, y, row
    ports: Ints  # each placement's ports in turn, as numbers of the sweep's shared signals
    angles: Floats  # each placement's angles in turn
    results: tuple[tuple[int, int], ...] = ()  # a row that is read out, and the variable that it sets
    switches: tuple[Switch, ...] = ()
    flips: tuple[FrameFlip, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Schedule(Displayable):
    """A compiled program. Its public members are `stats` and `save`; the file format shows the rest."""

    protocol: str
    width: int
    height: int
    dead: tuple[Site, ...]
    code: StabilizerCode
    layer_kinds: tuple[str, ...]
    tiles: tuple[Tile, ...]
    sweeps: tuple[StoredSweep, ...]
    final_flips: tuple[FrameFlip, ...]
    interface: Interface  # its wires are rows
    source: Program
    source_wires: tuple[int, ...]  # per row, the source's wire that starts there
    rewrites: tuple[tuple[Rewrite, ...], ...] = ()  # in rounds: from the source to what the rows carry out
    swaps: tuple[tuple[int, int], ...] = ()  # a sweep and an upper row, where three CZs start that swap two rows
    repeat_until: int = 0  # the layers of a sweep before this one are repeated until its checks pass

    def __repr__(self) -> str:
        keys = ("qubits", "sweeps", "pulses", "width", "height")
        return f"<Schedule {self.source.name!r}: {', '.join(f'{k}={self._counts[k]}' for k in keys)}>"

    @property
    def dead_sites(self) -> Ints:
        return ints([y * self.width + x for x, y in self.dead])

    def pulse_layers(self, sweep: StoredSweep) -> set[int]:
        """A pulse fires, over the whole lattice, if any tile of the sweep needs it."""
        return {layer for tile in set(sweep.placements[:, 0].tolist()) for layer in self.tiles[tile].pulses}

    @cached_property
    def _counts(self) -> dict[str, int]:
        measurements = ints([tile.measurements for tile in self.tiles])
        return {
            "qubits": len(self.interface.outputs),
            "rows": self.interface.wires,
            "sweeps": len(self.sweeps),
            "pulses": sum(len(self.pulse_layers(sweep)) for sweep in self.sweeps),
            "width": self.width,
            "height": self.height,
            "sites": self.width * self.height,
            "measurements": sum(int(measurements[sweep.placements[:, 0]].sum()) for sweep in self.sweeps),
        }

    @cached_property
    def final_blocks(self) -> dict[int, tuple[Site, ...]]:
        """The sites that hold each row after the last sweep."""
        placements = np.concatenate([sweep.placements for sweep in self.sweeps])[::-1]
        _, latest = np.unique(placements[:, 3], return_index=True)
        return {
            row: tuple((x + dx, y + dy) for dx, dy in self.tiles[tile].writes)
            for tile, x, y, row in placements[latest].tolist()
            if row != NO_ROW
        }

    def row_boxes(self) -> dict[int, tuple[int, int, int, int]]:
        """Left, top, right and bottom of all the tiles of each row."""
        placements = np.concatenate([sweep.placements for sweep in self.sweeps])
        boxes: dict[int, tuple[int, int, int, int]] = {}
        for tile, x, y, row in np.unique(placements[placements[:, 3] != NO_ROW], axis=0).tolist():
            left, top, right, bottom = self.tiles[tile].bounds
            box = (x + left, y + top, x + right, y + bottom)
            old = boxes.get(row, box)
            boxes[row] = (min(old[0], box[0]), min(old[1], box[1]), max(old[2], box[2]), max(old[3], box[3]))
        return boxes

    @property
    def angle_count(self) -> int:
        return sum(len(sweep.angles) for sweep in self.sweeps)

    def scheme_text(self) -> str:
        return f"protocol {self.protocol}, code {self.code.name}, {self.width} x {self.height} sites"

    @property
    def stats(self) -> dict[str, Any]:
        """The figures that `mbqc-lattice compile --json` prints."""
        blocks = [() if row is None else self.final_blocks.get(row, ()) for row in self.interface.outputs]
        return {
            **self._counts,
            **({"unprotected_steps": self.angle_count} if self.repeat_until else {}),
            "protocol": self.protocol,
            "code": self.code.name,
            "logical_x": self.code.logical_x[0],
            "logical_z": self.code.logical_z[0],
            "outputs": [[list(site) for site in block] for block in blocks],
        }

    def save(self, path: PathLike) -> None:
        """Write the schedule as JSON. An existing file is replaced whole or left alone."""
        from .schedule_file import save_schedule

        save_schedule(self, path)
