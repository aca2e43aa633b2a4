"""A drawing's copies and bridges, as one tile.

Think of each qubit by its Z value. Two qubits of a chain that are measured in X, or three in Y, pass the value before
them on to the last of them. Their outcomes add an offset to it, and leave a Z byproduct on the row that it belongs to.
So a chain of any length but one brings two values side by side, where the pulse makes their CZ. A chain of one qubit
is measured in Y, which leaves the CZ and an S gate on each end.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ...machine.layers import Site
from ...schedule.tile import Operation, Term, Tile
from ...support.cliffords import QUARTER_TURN_GATES
from ..board import ACROSS, DOWN
from ..bridges import Phase, Timing, bridge_bases
from .network import Drawing, qubits_of

_BOTH = frozenset((ACROSS, DOWN))


class _Qubit(NamedTuple):
    site: Site
    axes: frozenset[int]  # of the pulses in which it is live
    basis: str


def links_tile(
    drawing: Drawing, linked: Sequence[int], rows: int, timing: Timing, rounds: Sequence[int]
) -> tuple[Tile, Counter[int]]:
    """With how many S gates it leaves on each row. Its ports are the `x` and `z` of each `linked` row.

    The graph's first vertices are rows. The rest are the middles of ZZ links, which are measured in these `rounds`.
    """
    network, middles = drawing.network, range(rows, rows + len(rounds))
    chains = [_chain(drawing, edge) for edge in range(len(network.edges))]
    middle_qubits = [_Qubit(drawing.sites[middle], _BOTH, "") for middle in middles]
    operations, outcomes = _operations(drawing, [*(q for chain in chains for q in chain), *middle_qubits], timing)
    operations += [Operation(rounds[i], "MYZ", (q.site,), i, f"sign{i}") for i, q in enumerate(middle_qubits)]

    offsets: dict[int, set[Term]] = defaultdict(set, {row: {f"x{row}"} for row in linked})
    byproducts: dict[int, set[Term]] = defaultdict(set)
    phases: Counter[int] = Counter()
    for edge, chain in sorted(zip(network.edges, chains, strict=True), key=lambda pair: not pair[0].is_copy):
        first, second = network.owners[edge.first], network.owners[edge.second]
        bases, numbers = "".join(qubit.basis for qubit in chain), [outcomes[qubit] for qubit in chain]
        if bases == "Y":
            both = offsets[edge.first] ^ offsets[edge.second] ^ set(numbers)
            byproducts[first] ^= both
            byproducts[second] ^= both
            phases.update((first, second))
            continue
        offset, byproduct = _passed_along(numbers, bases.count("Y"))
        byproducts[first] ^= byproduct
        if edge.is_copy:
            offsets[edge.second] = offsets[edge.first] ^ offset
        else:
            byproducts[first] ^= offsets[edge.second]
            byproducts[second] ^= offsets[edge.first] ^ offset

    for first, second, _ in network.edges:
        if second in middles:
            byproducts[network.owners[first]] ^= {len(outcomes) + second - rows}
    for middle in middles:
        if turns := -phases.pop(middle, 0) % 4:
            operations.append(Operation(timing.phases, QUARTER_TURN_GATES["Z"][turns], (drawing.sites[middle],)))
    signals = {f"sign{index}": byproducts[middle] for index, middle in enumerate(middles)}
    signals |= {f"z{row}": byproducts[row] for row in linked}
    ordered = {name: tuple(sorted(terms, key=str)) for name, terms in signals.items()}
    ports = tuple(f"{name}{row}" for row in linked for name in "xz")
    pulses = tuple((timing.horizontal_pulse, timing.vertical_pulse)[axis] for axis in sorted(drawing.axes))
    return Tile("links", tuple(operations), pulses, ordered, ports), phases


def _chain(drawing: Drawing, edge: int) -> list[_Qubit]:
    """The qubits that are measured for an edge. A copy is the last of its own chain."""
    _, second, is_copy = drawing.network.edges[edge]
    qubits = [(site, frozenset(axes)) for site, axes in qubits_of(drawing.paths[edge])]
    qubits += [(drawing.sites[second], _BOTH)] * is_copy
    bases = "Y" if len(qubits) == 1 else bridge_bases(len(qubits), even=True)
    return [_Qubit(*qubit, basis) for qubit, basis in zip(qubits, bases, strict=True)]


def _passed_along(outcomes: list[int], ys: int) -> tuple[set[Term], set[Term]]:
    """The offset that a chain adds, and the byproduct that it leaves. Its first `ys` qubits are measured in Y."""
    in_y, in_x = outcomes[:ys], outcomes[ys:]
    return {*in_y[:2], *in_x[::2]}, {*in_y[1:], *in_x[1::2]}


def _operations(drawing: Drawing, qubits: list[_Qubit], timing: Timing) -> tuple[list[Operation], dict[_Qubit, int]]:
    """With the number of each outcome. A qubit with no basis is prepared and cleared, but not measured."""
    phases: dict[frozenset[int], Phase] = defaultdict(lambda: timing.node)
    if not drawing.can_stay_live():
        phases |= {frozenset({ACROSS}): timing.horizontal, frozenset({DOWN}): timing.vertical}
    groups: dict[tuple[int, str], list[_Qubit]] = defaultdict(list)
    for qubit in qubits:
        phase = phases[qubit.axes]
        groups[phase.prepare, "PLUS"].append(qubit)
        groups[phase.clear, "ZERO"].append(qubit)
        if qubit.basis:
            groups[phase.measure, f"M{qubit.basis}"].append(qubit)
    # Where two paths cross, preparing the second qubit clears the first.
    for (layer, action), group in list(groups.items()):
        if action == "ZERO":
            reused = {qubit.site for qubit in groups.get((layer, "PLUS"), ())}
            group[:] = [qubit for qubit in group if qubit.site not in reused]
    ordered = sorted((key, group) for key, group in groups.items() if group)
    operations = [Operation(*key, tuple(qubit.site for qubit in group)) for key, group in ordered]
    measured = (qubit for (_, action), group in ordered if action[0] == "M" for qubit in group)
    return operations, {qubit: number for number, qubit in enumerate(measured)}
