"""The state that a small Clifford schedule holds after a sweep, found by running its layers in stim."""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np
import stim

from ..machine.stim_text import clifford_lines
from ..schedule.schedule import Schedule
from ..schedule.sweep import NO_SIGNAL
from .scene import sweep_scenes

_MOST_ROWS, _MOST_QUBITS, _MOST_SITES, _MOST_SWEEPS = 6, 30, 2000, 24


class StoredGraph(NamedTuple):
    rows: list[int]
    size: int  # of a block. The vertices are each row's qubits in turn, from 0
    edges: list[tuple[int, int]]


def stored_graph(schedule: Schedule, sweep: int) -> StoredGraph | None:
    """None unless the blocks are in a graph state with some edge, up to Paulis, whatever the outcomes were."""
    is_small = schedule.interface.wires <= _MOST_ROWS and schedule.width * schedule.height <= _MOST_SITES
    if not is_small or schedule.interface.inputs or sweep >= _MOST_SWEEPS:
        return None
    simulator = stim.TableauSimulator(seed=0)
    blocks: dict[int, tuple[int, ...]] = {}
    for scene in sweep_scenes(schedule, range(sweep + 1)):
        if scene.carries_checks:
            return None
        for part in scene.layers:
            layer = part.layer
            # With no angle, outcomes only ever change signs.
            if (layer.signs != NO_SIGNAL).any():
                return None
            simulator.cz(*np.stack(part.bonds, axis=1).ravel().tolist())
            simulator.do(stim.Circuit("\n".join(clifford_lines(layer.actions, layer.sites))))
        blocks |= {step.row: step.writes for step in scene.sweep.steps}
    rows = sorted(row for row, block in blocks.items() if block)
    sites = [site for row in rows for site in blocks[row]]
    are_alike = len({len(blocks[row]) for row in rows}) == 1
    edges = _graph_on(simulator, sites) if are_alike and len(sites) <= _MOST_QUBITS else None
    return StoredGraph(rows, len(sites) // len(rows), edges) if edges else None


def _graph_on(simulator: stim.TableauSimulator, sites: list[int]) -> list[tuple[int, int]] | None:
    """In a graph state, reading all but two vertices in Z leaves those two entangled just if they share an edge."""

    def is_certain(state: stim.TableauSimulator, x: int, zs: list[int]) -> bool:
        pauli = stim.PauliString(max(sites) + 1)
        pauli[x] = "X"
        for z in zs:
            pauli[z] = "Z"
        return state.peek_observable_expectation(pauli) != 0

    edges = []
    for a, b in combinations(range(len(sites)), 2):
        state = simulator.copy(seed=0)
        state.measure_many(*(site for site in sites if site not in (sites[a], sites[b])))
        if is_certain(state, sites[a], [sites[b]]):
            edges.append((a, b))
    # That only gives a candidate. Its stabilizers decide.
    for vertex, site in enumerate(sites):
        if not is_certain(simulator, site, [sites[a + b - vertex] for a, b in edges if vertex in (a, b)]):
            return None
    return edges
