"""Says how a wrong stabilizer state differs from the right one, in terms of their graphs. It only explains a verdict."""

from __future__ import annotations

from collections.abc import Sequence

import stim

from ..program.model import Program
from ..support import cliffords
from .exact_states import pure_stabilizers

MOST_QUBITS = 1000
_MOST_LISTED = 12


def program_edge_differences(found: Program, wanted: Program) -> str | None:
    """None unless both make one stabilizer state."""
    kept = [qubit for qubit, wire in enumerate(wanted.interface.outputs) if wire is not None]
    if len(kept) > MOST_QUBITS or not (ours := pure_stabilizers(found)) or not (theirs := pure_stabilizers(wanted)):
        return None
    return edge_differences(ours, theirs, [wanted.qubit_names[qubit] for qubit in kept])


def edge_differences(
    found: Sequence[stim.PauliString], wanted: Sequence[stim.PauliString], names: Sequence[str]
) -> str | None:
    """The wanted state is a graph state and some gates. Those are undone on both, and then the graphs are compared."""
    from ..graphs.complementation import from_stabilizers

    if not len(found) == len(wanted) == len(names) <= MOST_QUBITS:
        return None
    right, gates = from_stabilizers(wanted)
    undoing = stim.Circuit("\n".join(f"{gate} {qubit}" for qubit, gate in gates.items()))
    ours, other_gates = from_stabilizers([stabilizer.after(undoing) for stabilizer in found])
    parts = {
        "missing edges": sorted(sorted(edge) for edge in right.edges if not ours.has_edge(*edge)),
        "extra edges": sorted(sorted(edge) for edge in ours.edges if not right.has_edge(*edge)),
    }
    texts = [
        f"{title}: {_listed([f'{names[a]} - {names[b]}' for a, b in edges])}" for title, edges in parts.items() if edges
    ]
    if other_gates:
        extra = [f"{cliffords.inverse(gate)} on {names[qubit]}" for qubit, gate in sorted(other_gates.items())]
        texts.append(f"{'' if texts else 'the edges are right; '}extra gates: {_listed(extra)}")
    return "; ".join(texts) or None


def _listed(texts: list[str]) -> str:
    more = f" and {len(texts) - _MOST_LISTED:,} more" if len(texts) > _MOST_LISTED else ""
    return ", ".join(texts[:_MOST_LISTED]) + more
