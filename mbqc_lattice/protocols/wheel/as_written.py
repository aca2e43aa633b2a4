"""Compiles a pattern with all its nodes. docs/maps.md describes the layouts."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ...errors import InputError
from ...frontends.patterns.causal_flow import along_flow
from ...frontends.patterns.commands import Node
from ...frontends.patterns.written import Marked, StandardPattern, WrittenProgram, all_at_once, as_needed
from ...machine.device import Device, Room
from ...machine.layers import Site
from ...planning.row_order import with_short_links
from ...planning.sweeps import plan_sweeps
from ...planning.variant import Variant
from ...program.nodes import NodePlace
from ...routing.fitting import Fitter
from ...routing.floor import moved_onto
from ...routing.gadget import Gadget, lay_out
from ...routing.plane.drafting import Brief, without_ancillas
from ...routing.plane.network import POINT, Drawing, Edge, Network
from ...routing.plane.router import Plane, links_by_sweep
from ...schedule.schedule import Schedule
from .unencoded import thrifty_gadget


def encoded_as_written(standard: StandardPattern, gadget: Gadget, room: Room) -> Schedule:
    return _fitted(standard, along_flow(standard), gadget, room, is_plane_first=False)


def bare_as_written(standard: StandardPattern, room: Room) -> Schedule:
    """The whole graph at once if it fits, else two columns of it at a time, else each node when it is needed."""
    gadget, device = replace(thrifty_gadget(), defers_z_turns=False), room.device
    if device is None:
        return _fitted(standard, all_at_once(standard), gadget, room, is_plane_first=True)
    if len(standard.nodes) <= device.width * device.height - len(device.dead):
        with suppress(InputError):
            return _fitted(standard, all_at_once(standard), gadget, replace(room, suggests_size=False), True)
    folded = (_in_two_columns(standard, sites, gadget, device, turned) for sites, turned in _orientations(standard))
    return next(filter(None, folded), None) or _fitted(standard, as_needed(standard), gadget, room, False)


def _fitted(standard: StandardPattern, marked: Marked, gadget: Gadget, room: Room, is_plane_first: bool) -> Schedule:
    variant = Variant(marked.program, *with_short_links(marked.program))
    planner = partial(plan_sweeps, reads_take_gates=gadget.is_bare, nodes=marked.names)
    return _with_all_nodes(Fitter([variant], gadget, planner, room, is_plane_first).best(), standard, marked)


def _with_all_nodes(schedule: Schedule, standard: StandardPattern, marked: Marked) -> Schedule:
    """The measured ones in the pattern's order, and then the outputs."""
    places = {node.name: node._replace(outcome=marked.outcomes.get(node.name)) for node in schedule.nodes}
    outputs = zip(standard.pattern.outputs, schedule.interface.outputs, strict=True)
    left = (NodePlace(str(name), row, None) for name, row in outputs if row is not None)
    schedule = _with_own_angles(schedule) if marked.outcomes else schedule
    return replace(schedule, nodes=(*(places[str(name)] for name in standard.measured), *left))


def _with_own_angles(schedule: Schedule) -> Schedule:
    """A readout is planned as a rotation, so it may have the opposite of its node's angle and a constant sign."""
    tiles, factors = list(schedule.tiles), [[1.0] * tile.angles for tile in schedule.tiles]
    for number, tile in enumerate(schedule.tiles):
        for operation in tile.operations:
            sign = operation.sign
            if operation.action == "MXY" and operation.angle is not None and sign and "one" in tile.signals[sign]:
                terms = tuple(term for term in tile.signals[sign] if term != "one")
                tiles[number] = replace(tile, signals={**tile.signals, sign: terms})
                factors[number][operation.angle] = -1.0
    sweeps = []
    for sweep in schedule.sweeps:
        angles = sweep.angles * [factor for tile in sweep.placements[:, 0] for factor in factors[tile]]
        sweeps.append(sweep.with_angles(angles - 2 * np.round(angles / 2)))
    return replace(schedule, tiles=tuple(tiles), sweeps=tuple(sweeps))


def _orientations(standard: StandardPattern) -> Iterator[tuple[dict[Node, Site], bool]]:
    """The ways to lay the graph on the lattice as it is, with its work going from left to right.

    Each comes twice: for two columns of the device, and turned for two of its lines.
    """
    numbers, nodes = {name: index for index, name in enumerate(standard.nodes)}, standard.nodes
    links = [(numbers[first], numbers[second]) for first, second in standard.edges]
    if not all(node.neighbours for node in nodes.values()):
        return
    if not (drawing := without_ancillas(Brief([POINT] * len(numbers), links))):
        return
    for axis, direction in ((0, 1), (0, -1), (1, 1), (1, -1)):
        xs, ys = ([direction * site[part] for site in drawing.sites] for part in (axis, 1 - axis))
        left, top, last = min(xs), min(ys), max(xs) - min(xs)
        sites = {name: (x - left, y - top) for name, x, y in zip(nodes, xs, ys, strict=True)}
        if (
            all(sites[name][0] == 0 for name in standard.open_inputs)
            and all(sites[name][0] == last for name in standard.pattern.outputs)
            and all(sites[other][0] <= sites[name][0] for name, node in nodes.items() for other in node.x | node.z)
        ):
            yield from ((sites, False), (sites, True))


def _in_two_columns(
    standard: StandardPattern, sites: dict[Node, Site], gadget: Gadget, device: Device, turned: bool
) -> Schedule | None:
    """As in Joo and Feder's Fig. 1. A new column is joined to the old one, which is then measured.

    Only after that does the new one get the pulse along its length, which would have reached the old one again.
    """
    homes = sorted({(x % 2, y) for x, y in sites.values()})
    wires, written = {home: wire for wire, home in enumerate(homes)}, WrittenProgram(standard, len(homes))
    columns: dict[int, list[Node]] = defaultdict(list)
    for name in (*standard.measured, *standard.pattern.outputs):
        columns[sites[name][0]].append(name)
    # Each link is given its sweep, with room between them for a column's measurements. Empty sweeps drop out.
    gap, due = 2 + 2 * max(map(len, columns.values())), defaultdict[frozenset[int], deque[int]](deque)

    def link(x: int, step: Site, sweep: int) -> None:
        for name in columns[x]:
            before = (x - step[0], sites[name][1] - step[1])
            for other in (other for other in standard.nodes[name].neighbours if sites[other] == before):
                written.link(other, name)
                due[frozenset((written.wires[other], written.wires[name]))].append(sweep)

    def admit(sweep: int, upper: int, lower: int, has_angle: bool) -> bool:
        sweeps = due[frozenset((upper, lower))]
        return sweep >= sweeps[0] and sweeps.popleft() >= 0

    last = max(columns)
    for x in range(last + 1):
        for name in columns[x]:
            written.enter(name, wires[x % 2, sites[name][1]])
        link(x, (1, 0), 2 * x * gap)
        for name in columns[x - 1]:
            written.measure(name)
        link(x, (0, 1), (2 * x + 1) * gap)
    for name in (name for name in columns[last] if standard.nodes[name].axis):
        written.measure(name)
    marked = written.finish()
    plan = plan_sweeps(marked.program, admit, reads_take_gates=True, nodes=marked.names)
    places = [(y, x) if turned else (x, y) for x, y in homes]
    networks = {
        ends: Network([POINT] * len(homes), [Edge(*link[:2]) for link in ends], list(range(len(homes))))
        for _, ends in links_by_sweep(plan).values()
    }
    drawings = {ends: Drawing(network, places, [[] for _ in ends]) for ends, network in networks.items()}
    schedule = lay_out(marked.program, plan, gadget, Plane(drawings, (0, 0), gadget.timing, None, False))
    return moved_onto(_with_all_nodes(schedule, standard, marked), device)
