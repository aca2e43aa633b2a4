"""What is on the lattice in each layer of a sweep. Figures and the page both show exactly this."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..machine.layers import ACTION_CODES, ACTIONS, PLUS, PULSES
from ..machine.state import INSULATING
from ..schedule.expand import Expander
from ..schedule.schedule import Schedule
from ..schedule.sweep import NO_SIGNAL, Sweep, SweepLayer
from ..support import cliffords
from ..support.arrays import Ints, ints

ROLES = ("insulator", "data", "hub", "bridge", "measured", "dead")
INSULATOR, DATA, HUB, BRIDGE, MEASURED, DEAD = range(len(ROLES))

Edge = tuple[int, int]


@dataclass(frozen=True, eq=False)
class LayerScene:
    layer: SweepLayer
    roles: Ints  # of each of the layer's sites, while the layer acts on it
    bonds: tuple[Ints, Ints]
    raised: frozenset[int]  # the sites that a gate takes out of |0>


@dataclass(frozen=True, eq=False)
class SweepScene:
    sweep: Sweep
    stored: dict[int, tuple[int, ...]]  # each row's block as the sweep starts
    layers: list[LayerScene]

    @property
    def carries_checks(self) -> bool:
        """Whether its rows measure their checks round after round, and stay on their sites."""
        return any(interface.carries_checks for step in self.sweep.steps for interface in step.tile.interfaces)

    def states(self) -> Iterator[dict[int, int]]:
        """For each layer, the role of every site that is not in |0>."""
        state = {site: DATA for block in self.stored.values() for site in block}
        for scene in self.layers:
            sites = scene.layer.sites.tolist()
            state |= zip(sites, scene.roles.tolist(), strict=True)
            yield {site: role for site, role in state.items() if role != INSULATOR}
            if scene.layer.kind == "measure":
                state |= dict.fromkeys(sites, MEASURED)


def sweep_scenes(schedule: Schedule, sweeps: range) -> Iterator[SweepScene]:
    machine, expander = schedule.machine_at_start(), Expander(schedule)
    stored = schedule.input_blocks
    # A site can be left out of |0> by any earlier sweep, so all of them are followed.
    for sweep in map(expander.sweep, range(sweeps.stop)):
        bonds, raised = [], []
        for layer in sweep.layers:
            bonds.append(machine.bonds(layer.kind) if layer.kind in PULSES else (ints([]), ints([])))
            is_raised = (machine.states[layer.sites] == INSULATING) & (layer.kind == "local")
            raised.append(frozenset(layer.sites[is_raised].tolist()))
            machine.apply(layer)
        if sweep.index in sweeps:
            layers = list(map(LayerScene, sweep.layers, _roles(schedule, sweep), bonds, raised))
            yield SweepScene(sweep, {row: block for row, block in stored.items() if block}, layers)
        stored |= {step.row: step.writes for step in sweep.steps}


def _fixed_hubs(schedule: Schedule, sweep: Sweep) -> dict[int, list[int]]:
    """By layer, the hubs that it measures in a fixed basis."""
    hubs = defaultdict(list)
    for tile, x, y, _ in schedule.sweeps[sweep.index].placements.tolist():
        for layer, (dx, dy) in schedule.tiles[tile].fixed_hubs:
            hubs[layer].append((y + dy) * schedule.width + x + dx)
    return hubs


def _roles(schedule: Schedule, sweep: Sweep) -> list[Ints]:
    """A site is data if its qubit comes from a block or ends in one. A hub gets an angle, or is marked as one."""
    life_of, roles = np.zeros(schedule.width * schedule.height, np.int64), [ints([INSULATOR, DATA])]
    life_of[[site for step in sweep.steps if not step.enters for site in step.reads]] = 1
    count, lives = 2, []
    for layer in sweep.layers:
        if layer.kind == "prepare":
            life_of[layer.sites] = 0
        # A life begins with |+>, or with a gate on a site in |0>.
        born = layer.sites[layer.actions == PLUS if layer.kind != "local" else life_of[layer.sites] == 0]
        life_of[born] = count + np.arange(len(born))
        roles.append(np.full(len(born), BRIDGE))
        count += len(born)
        lives.append(life_of[layer.sites])
    role_of, hubs = np.concatenate(roles), _fixed_hubs(schedule, sweep)
    for layer, life in zip(sweep.layers, lives, strict=True):
        role_of[life[(layer.signs != NO_SIGNAL) | np.isin(layer.sites, hubs[layer.index])]] = HUB
    role_of[life_of[[site for step in sweep.steps for site in step.writes]]] = DATA
    role_of[:2] = INSULATOR, DATA
    return [role_of[life] for life in lives]


def resulting_edges(scene: SweepScene) -> dict[int, list[Edge]]:
    """By layer, once no bridge is live: the CZs between data and hubs that the bonds since then add up to."""
    found: dict[int, list[Edge]] = {}
    graph: dict[int, set[int]] = defaultdict(set)
    live: dict[int, int] = {}  # a bridge site -> its vertex. Those are negative; any other vertex is its site.
    bridges: list[int] = []

    def toggle(first: int, second: int) -> None:
        for a, b in {(first, second), (second, first)}:
            graph[a] ^= {b}

    def close(vertices: Iterable[int], layer: int) -> None:
        """No edge leaves these, and their bridges are all measured."""
        closed = defaultdict(set, {vertex: graph.pop(vertex) for vertex in vertices})
        _eliminate(closed, [vertex for vertex in closed if vertex < 0])
        if edges := [(a, b) for a, others in closed.items() for b in others if 0 <= a < b]:
            found[layer] = sorted(found.get(layer, []) + edges)

    last_round = 0
    for part in scene.layers:
        # CZs before and after such a gate do not add up, even while a bridge elsewhere is still live.
        for site in _turned_data(part) if live else ():
            if graph.get(site) and (joined := _joined_to(graph, site)).isdisjoint(live.values()):
                close(joined, last_round)
        last_round = part.layer.index if part.layer.kind == "measure" else last_round
        for first, second in zip(*(ends.tolist() for ends in part.bonds), strict=True):
            toggle(live.get(first, first), live.get(second, second))
        turned_hubs = part.layer.sites[(part.roles == HUB) & (part.layer.actions == ACTION_CODES["H"])].tolist()
        for site in (site for site in turned_hubs if site not in part.raised):
            # At a tap, the site is a bridge's until its Hadamard, and only then the hub.
            bridges.append(-1 - len(bridges))
            for other in list(graph[site]):
                toggle(site, other)
                toggle(bridges[-1], other)
            toggle(bridges[-1], site)
        chosen = part.roles == BRIDGE
        for site, code in zip(part.layer.sites[chosen].tolist(), part.layer.actions[chosen].tolist(), strict=True):
            action, before = ACTIONS[code], live.get(site, site)
            if action in ("PLUS", "H", "H_YZ") or site in part.raised:
                bridges.append(-1 - len(bridges))
                live[site] = bridges[-1]
            if site in part.raised:
                if action in cliffords.tableaus() and cliffords.after(action, "Z").endswith("Y"):
                    toggle(live[site], live[site])
                continue
            # H is a step along a chain. A loop marks a quarter turn about Z, which makes an X measurement Y.
            if action in ("H", "H_YZ"):
                toggle(before, live[site])
            if action in ("H_YZ", "MY", "S", "S_DAG"):
                toggle(before, before)
            for other in list(graph[before]) if action == "MZ" else ():
                toggle(before, other)
            if part.layer.kind == "measure":
                live.pop(site, None)
        if graph and not live:
            close(list(graph), part.layer.index)
    return found


def _turned_data(part: LayerScene) -> list[int]:
    """The data sites that get a Clifford gate which does not commute with a CZ."""
    is_data = (part.roles == DATA) & (part.layer.kind == "local")
    gates = zip(part.layer.sites[is_data].tolist(), map(ACTIONS.__getitem__, part.layer.actions[is_data]), strict=True)
    return [site for site, gate in gates if gate in cliffords.tableaus() and cliffords.after(gate, "Z")[1] != "Z"]


def _joined_to(graph: dict[int, set[int]], vertex: int) -> set[int]:
    joined, waiting = {vertex}, [vertex]
    while waiting:
        waiting += (news := graph[waiting.pop()] - joined)
        joined |= news
    return joined


def _eliminate(graph: dict[int, set[int]], measured: list[int]) -> None:
    """Measuring vertices in X leaves the Schur complement of the adjacency matrix, over GF(2)."""

    def remove(vertex: int) -> set[int]:
        neighbours = graph.pop(vertex) - {vertex}
        for other in neighbours:
            graph[other].remove(vertex)
        return neighbours

    while measured:
        vertex = measured.pop()
        partners = [other for other in graph.get(vertex, ()) if other < 0]
        looped = next((other for other in (vertex, *partners) if other in graph.get(other, ())), None)
        if looped is not None:
            pairs = list(product(remove(looped), repeat=2))
            measured.append(vertex)
        elif partners:
            first, second = remove(vertex) - {partners[0]}, remove(partners[0])
            pairs = [*product(first, second), *product(second, first)]
        else:
            continue
        for a, b in pairs:
            graph[a] ^= {b}
