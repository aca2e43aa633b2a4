"""Four logical qubits in a chain, as section III B of the paper makes them: two rows, with both blocks of each in use.

A - B      A and D are encoded while B's and C's first qubits get their link (4 pulses). Each qubit of A then gets
    |      a CZ to B's first, and so for D and C (3 pulses). Last, B and C are encoded (4 pulses).
D - C
"""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import networkx as nx
import numpy as np

from ...by_hand.scheduling import layers_tile
from ...by_hand.script import Script
from ...by_hand.text import read_script
from ...codes.pentagon import paper_code
from ...machine.hardware import Hardware
from ...planning.sweeps import plan_sweeps
from ...planning.variant import Variant
from ...program.classical import TRUE
from ...schedule.builder import SweepBuilder, TileBuilder
from ...schedule.control import FrameFlip
from ...schedule.interface import block_row, frame_names
from ...schedule.schedule import Schedule
from ...schedule.tile import Operation, Tile
from ...support.files import layout_path, read_text

_BLOCKS, _SIZE = 4, 5


def horseshoe_schedule(variant: Variant) -> Schedule | None:
    """None unless the program is a chain of four in |+>, up to Paulis."""
    program = variant.program
    if program.interface.inputs:
        return None
    if program.interface.wires != _BLOCKS or program.interface.bits or None in program.interface.outputs:
        return None
    plan = plan_sweeps(program)
    graph = nx.Graph(zip(plan.links.uppers.tolist(), plan.links.lowers.tolist(), strict=True))
    about_z = plan.steps.angles[:, ::2].sum(axis=1)
    is_graph_state = plan.sweep_count == 1 and np.isnan(plan.links.angles).all() and not plan.steps.angles[:, 1].any()
    if not (is_graph_state and not (about_z % 1).any() and nx.is_isomorphic(graph, nx.path_graph(_BLOCKS))):
        return None
    flips = [FrameFlip(row, "Z", TRUE) for row in plan.steps.rows[about_z % 2 == 1].tolist()]
    script, tiles = _tiles()
    sweep = SweepBuilder()
    ports = [[sweep.new_signal() for _ in range(size)] for size in (2, 2 * _SIZE) for _ in range(_BLOCKS)]
    sweep.place(0, 0, 0, [port for group in ports for port in group])
    for block, row in enumerate(nx.dfs_preorder_nodes(graph, min(row for row in graph if graph.degree[row] == 1))):
        sweep.place(1 + block, 0, 0, ports[block] + ports[_BLOCKS + block], row=row)
    schedule = Schedule(
        protocol="paper",
        width=script.width,
        height=script.height,
        dead=(),
        code=paper_code(),
        layer_kinds=tuple(layer.kind for layer in script.layers),
        tiles=tiles,
        sweeps=(sweep.finish(),),
        final_flips=(*flips, *map(FrameFlip._make, plan.final_flips)),
        interface=plan.interface,
        source=variant.source,
        source_wires=(),
    )
    return variant.recorded_in(schedule)


@cache
def _tiles() -> tuple[Script, tuple[Tile, ...]]:
    """One with the layers of the paper's file, and one for each block. A row enters on its block's first qubit."""
    written = read_script(read_text(layout_path("joo-feder/horseshoe.lattice")), Hardware())
    entries = written.final_sites()[::_SIZE]
    script = Script(written.width, written.height, Hardware(), dict(enumerate(entries)), written.name)
    first, *others = written.layers
    script.add(first._replace(words={site: word for site, word in first.words.items() if site not in entries}))
    for layer in others:
        script.add(layer)
    script.outputs = written.outputs
    layers, sites = layers_tile(script), list(map(script.place, written.final_sites()))
    entering = Operation(0, "PLUS", tuple(sites[::_SIZE]))
    blocks = (_block_tile(sites[start : start + _SIZE]) for start in range(0, len(sites), _SIZE))
    return script, (replace(layers, operations=(entering, *layers.operations)), *blocks)


def _block_tile(sites: list[tuple[int, int]]) -> Tile:
    tile, ports = TileBuilder(), [f"{pauli}{qubit}" for qubit in range(_SIZE) for pauli in "xz"]
    tile.signals |= {
        f"{pauli}_before": frozenset({name}) for pauli, name in zip("xz", frame_names("in", 1), strict=True)
    }
    tile.signals |= {f"out_{port}": frozenset({port}) for port in ports}
    return tile.tile(
        "block", ["x_before", "z_before", *ports], **block_row(paper_code(), sites[:1], sites, enters=True)
    )
