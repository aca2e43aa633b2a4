"""Joo and Feder's section III C on the lattice: a checked block, linked to the data through two GHZ states.

The next block is encoded first, and checked with four-qubit GHZ states. The old block is then read in the
fault-tolerant way, so that what still fails is due to the link.
"""

from __future__ import annotations

from ...program import gates
from ...program.builder import ProgramBuilder
from ...schedule.builder import SweepBuilder
from ...schedule.control import Until
from ...schedule.schedule import Schedule
from ...schedule.tile import Tile
from .checking import (
    BLOCK_PITCH,
    CODE,
    LAYER_KINDS,
    LINK_ROUND,
    REPEAT_UNTIL,
    SHARED,
    Z_ROUND,
    Generator,
    Port,
    X,
    Z,
    code_generators,
    light,
    logical,
    prepare_checked,
    row_tile,
)
from .rounds import COLUMN_PITCH, READ, ROUND, Rounds

# The bond's bridge has an even length, so the next block stands an odd number of lines away.
_READER, _DATA, _NEXT = -BLOCK_PITCH, 0, BLOCK_PITCH + 1
_MARGIN = 3  # for a cat's line beside the outer blocks, and insulators
_ORIGIN = (1, _MARGIN - _READER)
_BRIDGE = ((0, _DATA + 3), (0, _DATA + 4))


def _tile() -> Tile:
    rounds = Rounds()
    port = Port(rounds, 0)
    port.take(_DATA)
    zeros = [(*code_generators(y), Generator(Z_ROUND, {y: light(Z)}, y)) for y in (_READER, _NEXT)]
    prepare_checked(rounds, [*zeros[0], *zeros[1]])

    # Logical X is ZZZZZ. Two GHZ states and one bond leave all 25 CZs between the blocks.
    ends = ({_DATA: logical(X)}, {_NEXT: logical(X)})
    values = [rounds.measure(LINK_ROUND, end, [y]) for end, y in zip(ends, (_DATA + 2, _NEXT - 2), strict=True)]
    rounds.ancillas(LINK_ROUND, {(0, _DATA + 2), (0, _NEXT - 2)}, set(_BRIDGE))
    for other, value, far_site in zip(ends[::-1], values, _BRIDGE[::-1], strict=True):
        rounds.apply(other, value ^ {(LINK_ROUND * len(ROUND) + READ, far_site)})

    port.measure_pairs(_DATA, _READER)
    rounds.apply({_NEXT: light(Z)}, port.decoded(Z))
    rounds.apply({_NEXT: light(X)}, port.get("error_z"))
    port.give(_NEXT)
    return rounds.finish("link by GHZ states", port.names, len(LAYER_KINDS) - 1)


def _entering_tile() -> Tile:
    rounds = Rounds()
    port = Port(rounds, 0)
    prepare_checked(rounds, [*code_generators(_DATA), Generator(Z_ROUND, {_DATA: light(X)}, _DATA)])
    port.give(_DATA)
    return rounds.finish("prepare", port.names, len(LAYER_KINDS) - 1)


def ghz_link_schedule() -> Schedule:
    """A row enters as |+>, and is teleported over the link, which applies H."""
    builder = ProgramBuilder(1)
    builder.gate(0, gates.H)
    builder.gate(0, gates.H)
    source = builder.finish("section III C", ["q"])
    sweeps = []
    for first_tile in (0, 2):
        sweep = SweepBuilder()
        sweep.until = Until(layer=REPEAT_UNTIL)
        signals = [sweep.new_signal() for _ in SHARED]
        sweep.place(first_tile, *_ORIGIN, signals, row=0)
        sweep.place(first_tile + 1, *_ORIGIN, signals)
        sweeps.append(sweep.finish())
    return Schedule(
        protocol="section III C",
        width=COLUMN_PITCH * CODE.n,
        height=_ORIGIN[1] + _NEXT + _MARGIN + 1,
        dead=(),
        code=CODE,
        layer_kinds=LAYER_KINDS,
        tiles=(row_tile(None, _DATA), _entering_tile(), row_tile(_DATA, _NEXT), _tile()),
        sweeps=tuple(sweeps),
        final_flips=(),
        interface=source.interface,
        source=source,
        source_wires=(0,),
    )
