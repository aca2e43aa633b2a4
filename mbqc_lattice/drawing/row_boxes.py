"""The rectangle of sites that each row works in."""

from __future__ import annotations

import numpy as np

from ..schedule.schedule import Schedule
from ..schedule.stored import NO_ROW

Box = tuple[int, int, int, int]  # left, top, right, bottom


def row_boxes(schedule: Schedule) -> dict[int, Box]:
    placements = np.unique(np.concatenate([sweep.placements for sweep in schedule.sweeps]), axis=0).tolist()
    boxes: dict[int, Box] = {}

    def grow(row: int, box: Box) -> None:
        old = boxes.get(row, box)
        boxes[row] = (min(old[0], box[0]), min(old[1], box[1]), max(old[2], box[2]), max(old[3], box[3]))

    for tile, x, y, row in placements:
        if row != NO_ROW and row < schedule.interface.wires:
            left, top, right, bottom = schedule.tiles[tile].bounds
            grow(row, (x + left, y + top, x + right, y + bottom))
    if any(schedule.tiles[tile].busy_layers for tile, _, _, row in placements if row != NO_ROW):
        return boxes
    # These rows only name their blocks, and other tiles do their work. Each line of those goes to the nearest row.
    rows, tops, bottoms = np.array([(row, box[1], box[3]) for row, box in boxes.items()]).reshape(-1, 3).T
    sites = {(x + dx, y + dy) for tile, x, y, _ in placements for dx, dy in schedule.tiles[tile].sites}
    nearest = {y: int(rows[np.maximum(tops - y, y - bottoms).argmin()]) for y in {y for _, y in sites} if len(rows)}
    for x, y in sites if nearest else ():
        grow(nearest[y], (x, y, x, y))
    return boxes
