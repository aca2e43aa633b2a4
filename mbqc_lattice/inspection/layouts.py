"""`verify` for a layout file."""

from __future__ import annotations

from ..by_hand.layouts import completed, difference, fault_of, wiring_of
from ..errors import InputError
from ..protocols.wheel.tiles import wheel_gadget
from ..routing.fitting import one_row_sweep
from ..schedule.layout import Layout, vertex_names
from ..support.wording import counted
from ..verification.check import Check
from ..verification.report import Report, verify_schedule

_FOLLOWED = "the stabilizers of the sites under both pulses, with the qubits and the hub as open inputs"
_COMPARED = "the code's stabilizers and logical operators, after the gates, against the graph's"


def verify_layout(layout: Layout) -> Report:
    """Its own claims first, and then a sweep that is made of it, which the verifier proves like any other."""
    wired, names = wiring_of(layout), vertex_names(layout.code.n)
    if cause := difference(layout, wired, wired.edges if "edges" in layout.left_out else layout.edges):
        return Report((Check("wiring", "failed", f"the sites do not wire the layout's graph: {cause}", _FOLLOWED),))
    edges = " ".join(f"{names[a]}-{names[b]}" for a, b in sorted(wired.edges))
    wiring = Check("wiring", "proved", f"the sites wire {counted(len(wired.edges), 'edge')}: {edges}", _FOLLOWED)
    try:
        whole = completed(layout)
        if fault := fault_of(whole):
            raise InputError(fault)
        sweep = one_row_sweep(wheel_gadget(whole))
    except InputError as refusal:
        return Report((wiring, Check("code", "failed", refusal.cause, _COMPARED)))
    phases = " ".join(names[vertex] for vertex in whole.phases) or "none"
    claim = "that graph is the code with its hub, up to Paulis,"
    claim += f" with the gates {' '.join(whole.gates)} and the phases {phases}"
    about_layers = (check for check in verify_schedule(sweep).checks if check.name != "program")
    return Report((wiring, Check("code", "proved", claim, _COMPARED), *about_layers))
