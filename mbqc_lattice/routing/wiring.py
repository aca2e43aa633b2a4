"""All the maze-routed links of one sweep, as one tile.

Each measured site of a bridge leaves a Pauli byproduct. They are followed along the bridge and added up for each
row.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

from ..machine.layers import Site
from ..schedule.tile import Operation, Term, Tile
from ..support.cliffords import QUARTER_TURN_GATES
from .board import ACROSS, Board, Node
from .bridges import Timing
from .tile_editor import Turns, with_fixed_angles


def wiring_tile(board: Board, rows: Sequence[int], timing: Timing, rounds: Sequence[int], turns: Turns) -> Tile:
    """Its ports are each row's `x` and `z`, as for a straight bridge. Any other owner is a ZZ link's middle.

    For each of those, `rounds` has the layer that measures it, and `turns` says whether its angle is Clifford.
    """
    homes: dict[Hashable, Node] = {}
    for bridge in board.bridges:
        homes.setdefault(bridge.first, bridge.start)
        homes.setdefault(bridge.second, bridge.end)
    middles = [owner for owner in homes if owner not in rows]
    operations, outcome = _operations(board, set(homes.values()), [homes[middle] for middle in middles], timing, rounds)

    # A copy's Z value is its owner's, XOR its offset. A Z byproduct on a copy belongs to its owner.
    offsets: dict[Node, set[Term]] = {home: {f"x{owner}"} if owner in rows else set() for owner, home in homes.items()}
    byproducts: dict[Hashable, set[Term]] = defaultdict(set)
    phases: Counter[Hashable] = Counter()
    for bridge in board.bridges:
        tips = []
        for owner, tip, pairs in (
            (bridge.first, bridge.start, bridge.first_pairs),
            (bridge.second, bridge.end, bridge.second_pairs),
        ):
            for step, copy in pairs:
                offsets[copy], tip = offsets[tip] ^ {outcome[step]}, copy
                byproducts[owner] ^= {outcome[copy]}
            tips.append(offsets[tip])
        if bridge.odd:
            # The Y measurement leaves i^(a XOR b), which is S·S·CZ, or its inverse.
            tips = [tips[0] ^ tips[1] ^ {outcome[bridge.odd]}] * 2
            phases.update((bridge.first, bridge.second))
        byproducts[bridge.first] ^= tips[1]
        byproducts[bridge.second] ^= tips[0]
    for owner, count in phases.items():
        if count % 4:
            operations.append(Operation(timing.phases, QUARTER_TURN_GATES["Z"][-count % 4], (homes[owner][:2],)))
            byproducts[owner] ^= offsets[homes[owner]] if count % 2 else set()

    signals = {f"sign{index}": byproducts[middle] for index, middle in enumerate(middles)}
    for bridge in board.bridges:
        for row, middle in ((bridge.first, bridge.second), (bridge.second, bridge.first)):
            byproducts[row] ^= {outcome[homes[middle]]} if middle in middles else set()
    signals |= {f"z{row}": byproducts[row] for row in rows}
    ordered = {name: tuple(sorted(terms, key=str)) for name, terms in signals.items()}
    ports = tuple(f"{name}{row}" for row in rows for name in "xz")
    tile = Tile("links", tuple(operations), (timing.horizontal_pulse, timing.vertical_pulse), ordered, ports)
    return tile if set(turns) <= {None} else with_fixed_angles(tile, turns)


def _operations(
    board: Board, homes: set[Node], middles: list[Node], timing: Timing, rounds: Sequence[int]
) -> tuple[list[Operation], dict[Node, int]]:
    """With each measured qubit's number in the tile."""
    in_y = {bridge.odd for bridge in board.bridges}
    fixed: dict[tuple[int, str], dict[Site, Node]] = defaultdict(dict)
    for qubit, axes in board.pulses_by_qubit().items():
        if qubit in homes and qubit not in middles:
            continue
        phase = timing.node if len(axes) == 2 else timing.horizontal if ACROSS in axes else timing.vertical
        fixed[phase.prepare, "PLUS"][qubit[:2]] = fixed[phase.clear, "ZERO"][qubit[:2]] = qubit
        if qubit not in middles:
            fixed[phase.measure, "MY" if qubit in in_y else "MX"][qubit[:2]] = qubit
    operations = [Operation(layer, action, tuple(sites)) for (layer, action), sites in sorted(fixed.items())]
    measured = [qubit for (_, action), sites in sorted(fixed.items()) if action[0] == "M" for qubit in sites.values()]
    operations += [Operation(rounds[i], "MYZ", (m[:2],), i, f"sign{i}") for i, m in enumerate(middles)]
    return operations, {qubit: number for number, qubit in enumerate((*measured, *middles))}
