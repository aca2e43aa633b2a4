"""Places a plan's rows in the plane, and gives each sweep's links a drawing."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from ...machine.device import Device
from ...machine.layers import Site
from ...planning.plan import Plan
from ...program.classical import TRUE
from ...schedule.builder import SweepBuilder
from ...schedule.tile import Tile
from ...support.arrays import Ints, grouped, ints
from ...support.progress import tracked
from ..bridges import Timing
from ..pieces import Pieces, Ports
from ..tile_editor import AT_ONCE, QUARTER_TURNS, with_fixed_angles
from .drafting import Brief, best_drawing, drawing_around
from .links import links_tile
from .network import POINT, Drawing, Footprint
from .spacing import spaced_rows

Links = tuple[tuple[int, int, bool], ...]  # of one sweep: two rows, and whether their link has an angle


class Plane:
    """The router for rows that are placed already. A drawing's first vertices are the rows' ports."""

    def __init__(
        self, drawings: Mapping[Links, Drawing], port: Site, timing: Timing, device: Device | None, is_pinned: bool
    ) -> None:
        if not (device or is_pinned):
            left, top = np.min([drawing.bounds[:2] for drawing in drawings.values()], axis=0).tolist()
            drawings = {ends: drawing.shifted(-left, -top) for ends, drawing in drawings.items()}
        self._drawings, self._port, self._timing = drawings, port, timing
        self._sites = next(iter(drawings.values())).sites
        right, bottom = (max(drawing.bounds[side] for drawing in drawings.values()) for side in (2, 3))
        self.width, self.height = (device.width, device.height) if device else (right + 1, bottom + 1)
        self.dead = tuple(sorted(device.dead)) if device else ()

    def origin(self, row: int) -> Site:
        return self._sites[row][0] - self._port[0], self._sites[row][1] - self._port[1]

    def route(self, plan: Plan, ports: Ports) -> tuple[Pieces, Ints]:
        """Each sweep's links become one tile. With the steps that must add a quarter turn about Z, once per entry."""
        links, tiles, placed, turning = plan.links, list[Tile](), SweepBuilder(), []
        uppers, lowers = (plan.steps_of(links.sweeps, rows) for rows in (links.uppers, links.lowers))
        known_after = np.maximum(ports.known_after[uppers], ports.known_after[lowers])
        needs = np.maximum(known_after, self._timing.vertical.measure).tolist()
        angles, by_sweep, made = links.angles.tolist(), links_by_sweep(plan), {}
        for lines, ends in by_sweep.values():
            steps = np.union1d(uppers[lines], lowers[lines])
            angled = list(compress(lines, (has_angle for *_, has_angle in ends)))
            turns = tuple(None if line in links.conditions else QUARTER_TURNS.get(angles[line]) for line in angled)
            waits = (needs[line] if count is None else AT_ONCE for line, count in zip(angled, turns, strict=True))
            rounds, rows = tuple(map(self._timing.round_after, waits)), plan.steps.rows[steps].tolist()
            if (key := (ends, rounds, turns)) not in made:
                tile, phases = links_tile(self._drawings[ends], rows, plan.interface.wires, self._timing, rounds)
                made[key] = len(tiles), phases
                tiles.append(tile if set(turns) <= {None} else with_fixed_angles(tile, turns))
            number, phases = made[key]
            turning += [step for step, row in zip(steps.tolist(), rows, strict=True) for _ in range(-phases[row] % 4)]
            placed.place(number, 0, 0, (ports.x_signals[steps, None] + np.arange(2)).ravel().tolist())
            for line in compress(angled, (count is None for count in turns)):
                placed.add_angles([0.0 if line in links.conditions else angles[line]])
                placed.switch_last([angles[line]], links.conditions.get(line, TRUE))
        whole = placed.finish()
        pieces = Pieces(tiles, ints(list(by_sweep)), whole.placements, whole.ports, whole.angles, whole.switches)
        return pieces, ints(turning)


def links_by_sweep(plan: Plan) -> dict[int, tuple[list[int], Links]]:
    """For each sweep that has links: their lines in the plan, and their ends."""
    links = plan.links
    ends = list(zip(links.uppers.tolist(), links.lowers.tolist(), (~np.isnan(links.angles)).tolist(), strict=True))
    by_sweep = grouped(links.sweeps, list(range(len(ends))))
    return {sweep: (lines, tuple(ends[line] for line in lines)) for sweep, lines in by_sweep}


def drawings_for(plan: Plan, rows: Brief, attempts: int) -> Iterator[dict[Links, Drawing]]:
    """Ways to draw all of a plan's links. The brief has the rows, and no links yet.

    If only one sweep has links, its rows may be neighbours, and are placed as it is routed. Otherwise every pulse would
    bond neighbours again, so the rows keep apart.
    """
    sweeps = [ends for _, ends in links_by_sweep(plan).values()] or [()]
    if len(sweeps) == 1:
        if drawing := best_drawing(_with_links(rows, sweeps[0]), attempts):
            yield {sweeps[0]: drawing}
        return
    distinct, found = sorted(set(sweeps), key=lambda ends: (-len(ends), ends)), 0
    for brief in spaced_rows(rows.with_links([link[:2] for ends in sweeps for link in ends])):
        drawings = {}
        for ends in tracked(distinct, len(distinct), "routing"):
            if (drawing := drawing_around(_with_links(brief, ends))) is None:
                break
            drawings[ends] = drawing
        else:
            yield drawings
            if (found := found + 1) == attempts:
                return


def _with_links(rows: Brief, ends: Links) -> Brief:
    """A link with an angle has a vertex of its own in the middle."""
    footprints: list[Footprint] = list(rows.footprints)
    links: list[tuple[int, int]] = []
    for upper, lower, has_angle in ends:
        links += [(upper, len(footprints)), (lower, len(footprints))] if has_angle else [(upper, lower)]
        footprints += [POINT] * has_angle
    return replace(rows, footprints=footprints, links=links, hints=_with_middles(rows, ends))


def _with_middles(rows: Brief, ends: Sequence[tuple[int, int, bool]]) -> np.ndarray | None:
    if rows.hints is None:
        return None
    angled = ints([link[:2] for link in ends if link[2]]).reshape(-1, 2)
    return np.concatenate((rows.hints, rows.hints[angled].mean(axis=1)))
