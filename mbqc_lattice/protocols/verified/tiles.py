"""The tiles of `verified`: one for each row's step, with its decoder, and one for each link's nine bridges."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import product

from ...machine.layers import Site
from ...routing.bridges import bridge_bases, byproduct_sites
from ...schedule.interface import block_row, frame_names
from ...schedule.tile import Operation, Term, Tile, TileDecoder
from .block import CODE, DATA, OPEN, ROUND, SITES, WORKING
from .block import READ as READ_LAYER
from .decoding import table_for
from .gadgets import BRIDGES, ENDS, LOGICAL, PREPARE, READ, UPPER, bridge_rounds, gadget_on, logical_on, new_block
from .symmetries import symmetry_for

# The longest step is a link. One more round puts the data back into the code's basis, and clears the ancillas.
LAYER_KINDS = (*ROUND * (bridge_rounds()[-1] + 1 + len(ENDS[UPPER].after)), *ROUND[: OPEN + 1])
# What each output of a decoder puts into the frame. A link's last output goes to the other block.
_CORRECTIONS = (*(CODE.encoder.x_output(index) for index in range(CODE.n - 1)), LOGICAL["Z"], LOGICAL["X"])
_ROTATED_QUBITS = (0, 1, 2)

BRIDGE_PORTS = tuple(name for number in range(len(BRIDGES)) for name in (f"own_x{number}", f"their_z{number}"))
_TOLD = (*(f"change{index}" for index in range(len(ENDS[UPPER].between))), "report")
# What the two ends of a link tell each other: first what a tile says, and then what it hears.
MESSAGE_PORTS = tuple(f"{whose}_{name}" for whose in ("own", "their") for name in _TOLD)


@lru_cache(maxsize=512)
def row_tile(kind: str, opening: str, axes: str, closing: str) -> Tile:
    """A logical gate, the gadget and its correction, a rotation about each of the axes, and another logical gate."""
    block, qubits = new_block(kind), list(product("XZ", range(CODE.n)))
    for (pauli, qubit), name in zip(qubits, frame_names("in", CODE.n), strict=True) if kind != PREPARE else ():
        block.frame[qubit, pauli] = frozenset({name})
    block.transversal(symmetry_for(opening).gate)
    gadget, table = gadget_on(block, kind), table_for(kind)
    bits = tuple(f"bit{index}" for index in range(len(gadget.bits)))
    outputs = tuple(f"fix{index}" for index in range(table.outputs))
    block.signals |= zip(bits, gadget.bits, strict=True)
    writes: tuple[Site, ...] = ()
    if kind == READ:
        block.signals["result"] = gadget.result ^ set(outputs)
    else:
        for correction, output in zip(_CORRECTIONS, outputs, strict=False):
            block.apply(correction, frozenset({output}))
        if kind in ENDS:
            block.signals["own_report"] = frozenset(outputs[-1:])
            block.apply(LOGICAL["Z"], frozenset({"their_report"}))
        for axis in axes:
            block.rotate(logical_on(axis, _ROTATED_QUBITS))
        _, gate, order = symmetry_for(closing)
        block.transversal(gate)
        writes = tuple(DATA[qubit] for qubit in order)
        for (pauli, qubit), name in zip(qubits, frame_names("out", CODE.n), strict=True):
            block.signals[name] = block.frame[order[qubit], pauli]
    block.finish(keeps_data=kind != READ)
    return block.tile(
        kind,
        (*BRIDGE_PORTS, *MESSAGE_PORTS) if kind in ENDS else (),
        decoder=TileDecoder(bits, outputs, table.entries),
        **block_row(CODE, () if kind == PREPARE else DATA, writes, kind == PREPARE),
    )


def without_insulators(tile: Tile) -> Tile:
    return replace(tile, operations=_on_sites(tile.operations, WORKING))


def insulators_of(tile: Tile, dead: frozenset[Site]) -> Tile:
    """A dead site insulates by itself, and may not be prepared. The rest get a tile apart from the large decoder."""
    return Tile("insulators", _on_sites(tile.operations, SITES - WORKING - dead), ())


def _on_sites(operations: Sequence[Operation], sites: frozenset[Site]) -> tuple[Operation, ...]:
    kept = (replace(op, sites=tuple(site for site in op.sites if site in sites)) for op in operations)
    return tuple(operation for operation in kept if operation.sites)


def bridges_tile(paths: Sequence[tuple[Site, ...]], insulators: Sequence[tuple[Site, ...]]) -> Tile:
    """Each path is a chain from a qubit of the upper row to one of the lower. The ports are the rows', in turn."""
    operations, signals, outcome = list[Operation](), dict[str, tuple[Term, ...]](), 0
    for number, (start, path, beside) in enumerate(zip(bridge_rounds(), paths, insulators, strict=True)):
        layer, bases = start * len(ROUND), bridge_bases(len(path), even=True)
        in_y = bases.count("Y")
        operations += (
            Operation(layer + OPEN, "ZERO", beside),
            Operation(layer + OPEN, "PLUS", path),
            Operation(layer + READ_LAYER, "MY", path[:in_y]),
            Operation(layer + READ_LAYER, "MX", path[in_y:]),
            Operation(layer + len(ROUND) + OPEN, "ZERO", path),
        )
        for end, far, from_start in (("upper", "lower", True), ("lower", "upper", False)):
            outcomes = (outcome + index for index in byproduct_sites(bases, from_start))
            signals[f"{end}_z{number}"] = (*outcomes, f"{far}_x{number}")
        outcome += len(path)
    ports = tuple(f"{end}_{part}{n}" for end in ("upper", "lower") for n in range(len(paths)) for part in "xz")
    return Tile("bridges", tuple(operation for operation in operations if operation.sites), (), signals, ports)
