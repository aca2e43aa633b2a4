"""A surface-code schedule by logical step: a plan of the floor for each sweep."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..schedule.schedule import Schedule
from ..support.wording import counted
from ..verification.extract import states_its_logic
from .canvas import BLUE, INK, ORANGE, PALE, Canvas, shortened, text_width
from .chart import row_names
from .floor_plan import FloorPlan, floor_plan
from .legend import Legend, Mark
from .panels import MARKS
from .row_boxes import Box
from .scene import DEAD
from .selection import Choice, chosen, described

_DEFAULT_SWEEPS = 12
_CELL = 3.0  # the canvas's units from one patch to the next, whatever the distance
_TEXT = 0.55
_MOST_PRODUCTS_NAMED = 3
_PATCH = Mark("a qubit's patch", "square", 0.4, BLUE, INK, "white")
_HELPER = Mark("a helper patch", "square", 0.4, "white", INK)
_BUS = Mark("a bus", "square", 0.4, ORANGE, ORANGE)


def draw_steps(canvas: Canvas, schedule: Schedule, sweep: Choice) -> str:
    """Returns what part of the schedule is shown."""
    if not states_its_logic(schedule):
        raise InputError("the steps view is for schedules of surface-code patches; try the program view")
    count = len(schedule.sweeps)
    sweeps = chosen(sweep, count, "sweep") or range(min(count, _DEFAULT_SWEEPS))
    plans = [floor_plan(schedule, index) for index in sweeps]
    boxes = np.array([box for plan in plans for box in (*plan.buses, *(patch.box for patch in plan.patches))])
    side = max((patch.box[2] - patch.box[0] + 1 for plan in plans for patch in plan.patches), default=1)
    low, high, scale = boxes[:, :2].min(axis=0) - 1, boxes[:, 2:].max(axis=0) + 1, _CELL / (side + 1)
    names = [shortened(name, 10) for name in row_names(schedule)] + ["helper"] * schedule.helpers
    notes = [_products_text(plan, names) for plan in plans]
    titles, legend = [_title(schedule, index) for index in sweeps], Legend(canvas)
    floor = scale * (high - low + 1)
    width = (
        max(
            floor[0],
            *(text_width(title, 0.6) for title in titles),
            *(text_width(line, _TEXT) for lines in notes for line in lines),
        )
        + 1.2
    )
    height = floor[1] + 2.2 + 0.8 * max(map(len, notes))
    across = math.ceil(len(plans) / max(1, round(math.sqrt(len(plans) * width / height / 1.7))))
    dead = [site for site in schedule.dead if (low <= site).all() and (site <= high).all()]
    for position, (index, plan, lines) in enumerate(zip(sweeps, plans, notes, strict=True)):
        left, top = position % across * width, position // across * height
        origin = np.array([left, top]) - scale * (low - 0.5)
        canvas.box(left, top, left + floor[0], top + floor[1], PALE, zorder=0, gid=f"floor-{index}")
        canvas.text((left, top - 0.6), titles[position], 0.6, align="left")
        _draw_plan(legend, plan, names, schedule.interface.wires, origin, scale, index)
        cross = MARKS[DEAD]._replace(radius=max(0.2, 0.4 * scale))
        legend.marks(cross, origin + scale * np.array(dead).reshape(-1, 2))
        for line, text in enumerate(lines):
            canvas.text((left, top + floor[1] + 0.6 + 0.8 * line), text, _TEXT, align="left")
    if any(plan.buses for plan in plans):
        legend.note("A bus meets a patch's Z at its left or right side, and its X at its top or bottom.")
    if any(map(len, notes)):
        legend.note("Under a floor stands what its buses measure.")
    if any("↻" in title for title in titles):
        legend.note("↻ marks a sweep that repeats until its checks pass.")
    legend.draw()
    part = described(sweeps, count, "sweep")
    canvas.heading(f"{shortened(schedule.source.name, 40)}: {part}", shortened(schedule.scheme_text(), 90))
    return part


def _title(schedule: Schedule, index: int) -> str:
    rounds, repeats = schedule.rounds_in(schedule.sweeps[index]), schedule.sweeps[index].until is not None
    return f"sweep {index}: {counted(rounds, 'round') if rounds else 'no rounds'}" + " ↻" * repeats


def _products_text(plan: FloorPlan, names: Sequence[str]) -> list[str]:
    lines = [" · ".join(f"{pauli} of {names[row]}" for row, pauli in product) for product in plan.products]
    return lines if len(lines) <= _MOST_PRODUCTS_NAMED else [f"{len(lines)} products are measured"]


def _draw_plan(
    legend: Legend, plan: FloorPlan, names: Sequence[str], rows: int, origin: np.ndarray, scale: float, index: int
) -> None:
    def corners(box: Box) -> np.ndarray:
        left, top, right, bottom = np.add(box, (-0.5, -0.5, 0.5, 0.5))
        return np.add(origin, scale * np.array([(left, top), (right, top), (right, bottom), (left, bottom)]))

    canvas, buses = legend.canvas, [corners(box) for box in plan.buses]
    canvas.polygons(buses, ORANGE, ORANGE, 0.02, zorder=3, gid=f"buses-{index}", label=_BUS.name)
    if buses:
        legend.add(_BUS)
    for patch in plan.patches:
        outline, mark = corners(patch.box), _HELPER if patch.row >= rows else _PATCH
        canvas.polygons([outline], mark.face, INK, label=mark.name)
        legend.add(mark)
        (x, y), room = outline.mean(axis=0), 0.9 * np.ptp(outline[:, 0])
        lines = list(filter(None, (names[patch.row], *patch.caption.split(", "))))
        for line, text in enumerate(lines):
            size = min(_TEXT, _TEXT * room / text_width(text, _TEXT))
            canvas.text((x, y + 0.75 * (line - (len(lines) - 1) / 2)), text, size, mark.ink)
