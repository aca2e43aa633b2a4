"""A surface-code schedule by logical step: a plan of the floor for each sweep."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..schedule.schedule import Schedule
from .canvas import BLUE, GREY, INK, ORANGE, PALE, Canvas, shortened, text_width
from .chart import row_names
from .floor_plan import FloorPlan, floor_plan
from .row_boxes import Box
from .selection import Choice, chosen, described

_DEFAULT_SWEEPS = 12
_CELL = 3.0  # the canvas's units from one patch to the next, whatever the distance
_TEXT = 0.55
_MOST_PRODUCTS_NAMED = 3
_STYLES = {"a qubit's patch": BLUE, "a helper patch": "white", "a bus": ORANGE}


def draw_steps(canvas: Canvas, schedule: Schedule, sweep: Choice) -> str:
    """Returns what part of the schedule is shown."""
    if not (code := schedule.patch_code):
        raise InputError("the steps view is for schedules of surface-code patches; try the program view")
    count = len(schedule.sweeps)
    sweeps = chosen(sweep, count, "sweep") or range(min(count, _DEFAULT_SWEEPS))
    plans = [floor_plan(schedule, code, index) for index in sweeps]
    boxes = np.array([box for plan in plans for box in (*plan.buses, *(patch.box for patch in plan.patches))])
    low, high, scale = boxes[:, :2].min(axis=0) - 1, boxes[:, 2:].max(axis=0) + 1, _CELL / (code.side + 1)
    names = [shortened(name, 10) for name in row_names(schedule)] + ["helper"] * schedule.helpers
    notes = [_products_text(plan, names) for plan in plans]
    floor = scale * (high - low + 1)
    width = max(floor[0], 6, *(text_width(line, _TEXT) for lines in notes for line in lines)) + 1.2
    height = floor[1] + 2.2 + 0.8 * max(map(len, notes))
    across = math.ceil(len(plans) / max(1, round(math.sqrt(len(plans) * width / height / 1.7))))
    dead = [site for site in schedule.dead if (low <= site).all() and (site <= high).all()]
    for position, (index, plan, lines) in enumerate(zip(sweeps, plans, notes, strict=True)):
        left, top = position % across * width, position // across * height
        origin = np.array([left, top]) - scale * (low - 0.5)
        canvas.box(left, top, left + floor[0], top + floor[1], PALE, zorder=0, gid=f"floor-{index}")
        rounds = schedule.rounds_in(schedule.sweeps[index])
        repeats = " ↻" * (schedule.sweeps[index].retry_tile is not None)
        canvas.text((left, top - 0.6), f"sweep {index}: {rounds or 'no'} rounds{repeats}", 0.6, align="left")
        _draw_plan(canvas, plan, names, schedule.interface.wires, origin, scale, index)
        canvas.marks(origin + scale * np.array(dead).reshape(-1, 2), "cross", max(0.2, 0.4 * scale), INK)
        for line, text in enumerate(lines):
            canvas.text((left, top + floor[1] + 0.6 + 0.8 * line), text, _TEXT, align="left")
    _legend(canvas, bool(dead))
    part = described(sweeps, count, "sweep")
    canvas.heading(f"{shortened(schedule.source.name, 40)}: {part}", shortened(schedule.scheme_text(), 90))
    return part


def _products_text(plan: FloorPlan, names: Sequence[str]) -> list[str]:
    lines = [" · ".join(f"{pauli} of {names[row]}" for row, pauli in product) for product in plan.products]
    return lines if len(lines) <= _MOST_PRODUCTS_NAMED else [f"{len(lines)} products are measured"]


def _draw_plan(
    canvas: Canvas, plan: FloorPlan, names: Sequence[str], rows: int, origin: np.ndarray, scale: float, index: int
) -> None:
    def corners(box: Box) -> np.ndarray:
        left, top, right, bottom = np.add(box, (-0.5, -0.5, 0.5, 0.5))
        return np.add(origin, scale * np.array([(left, top), (right, top), (right, bottom), (left, bottom)]))

    canvas.polygons([corners(box) for box in plan.buses], ORANGE, ORANGE, 0.02, zorder=3, gid=f"buses-{index}")
    for patch in plan.patches:
        outline, is_helper = corners(patch.box), patch.row >= rows
        canvas.polygons([outline], "white" if is_helper else BLUE, INK)
        (x, y), room = outline.mean(axis=0), 0.9 * np.ptp(outline[:, 0])
        lines = list(filter(None, (names[patch.row], *patch.caption.split(", "))))
        for line, text in enumerate(lines):
            size = min(_TEXT, _TEXT * room / text_width(text, _TEXT))
            canvas.text((x, y + 0.75 * (line - (len(lines) - 1) / 2)), text, size, INK if is_helper else "white")


def _legend(canvas: Canvas, has_dead_sites: bool) -> None:
    left, _, _, bottom = canvas.bounds
    x, y = left, bottom + 1.1
    for name, colour in (_STYLES | ({"a dead site": INK} if has_dead_sites else {})).items():
        canvas.marks([(x + 0.4, y)], "cross" if colour == INK else "square", 0.4, colour, GREY)
        canvas.text((x + 1.1, y), name, _TEXT, align="left")
        x += 2 + text_width(name, _TEXT)
    note = "A bus meets a patch's Z at its left or right side, and its X at its top or bottom."
    canvas.text((left, y + 1.1), note, _TEXT, align="left")
