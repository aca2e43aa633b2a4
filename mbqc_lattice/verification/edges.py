"""Says how a wrong stabilizer state differs from the right one, by their graphs. It only explains a verdict."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import stim

from ..program.model import MEASURE, PREPARE, Program
from ..support import cliffords
from .exact_states import pure_stabilizers

MOST_QUBITS = 1000
_MOST_LISTED = 12


def program_edge_differences(found: Program, wanted: Program) -> str | None:
    """None unless both make stabilizer states. What `found` measures besides is taken as further vertices."""
    qubits, names = len(wanted.interface.outputs), wanted.qubit_names
    if qubits > MOST_QUBITS or len(found.interface.outputs) != qubits or not (theirs := pure_stabilizers(wanted)):
        return None
    is_measured = found.table[:, 0] == MEASURE
    read = found.table[is_measured, 1].tolist() if found.interface.bits else []
    if read and len(found.conditions) == 1 and (found.table[:, 0] == PREPARE).sum() == qubits + len(read):
        interface = replace(found.interface, outputs=(*found.interface.outputs, *read), bits=())
        found = Program(interface, found.table[~is_measured], found.parameters[~is_measured], found.conditions)
    ours = pure_stabilizers(found)
    return edge_differences(ours, theirs, names[:qubits]) if ours else None


def edge_differences(
    found: Sequence[stim.PauliString], wanted: Sequence[stim.PauliString], names: Sequence[str]
) -> str | None:
    """The wanted state is a graph state and some gates. Those are undone on both, and then the graphs are compared."""
    from ..graphs.pauli_masks import natural_graph

    if not len(found) >= len(wanted) == len(names):
        return None
    right, gates = natural_graph(wanted)
    undoing = stim.Circuit("\n".join(f"{cliffords.inverse(gate)} {qubit}" for qubit, gate in gates.items()))
    ours, other_gates = natural_graph([stabilizer.after(undoing) for stabilizer in found])
    read = sorted({first for first, second in ours if first < len(names) <= second})
    extra_edges = sorted(edge for edge in ours - right if edge[1] < len(names))
    parts = {"missing edges": sorted(right - ours), "extra edges": extra_edges}
    texts = [
        f"{title}: {_listed([f'{names[a]} - {names[b]}' for a, b in edges])}" for title, edges in parts.items() if edges
    ]
    if len(found) > len(wanted):
        texts += [f"an outcome reads {_listed([names[qubit] for qubit in read])}"] if read else []
    elif other_gates:
        extra = [f"{gate} on {names[qubit]}" for qubit, gate in sorted(other_gates.items())]
        texts.append(f"{'' if texts else 'the edges are right; '}extra gates: {_listed(extra)}")
    return "; ".join(texts) or None


def _listed(texts: list[str]) -> str:
    more = f" and {len(texts) - _MOST_LISTED:,} more" if len(texts) > _MOST_LISTED else ""
    return ", ".join(texts[:_MOST_LISTED]) + more
