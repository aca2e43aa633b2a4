"""What a layout's sites really wire, and whether that is the graph of its code."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import networkx as nx
import stim

from ..codes.graph_code import graph_form, with_hubs
from ..errors import InputError, InputWarning
from ..graphs.adjacency import complemented, edges_of
from ..graphs.equivalence import equivalent
from ..graphs.pauli_masks import natural_graph
from ..machine.hardware import Hardware
from ..machine.layers import PULSES, Site
from ..schedule.layout import CROSSING, HADAMARD_VIA, HORIZONTAL_BRIDGE, Layout, vertex_names
from ..support import cliffords
from .script import Script, WrittenLayer
from .state import LatticeState
from .words import Word

Edge = tuple[int, int]
_MOST_GRAPHS_COMPARED = 5000


class Wiring(NamedTuple):
    """Vertices are the code's qubits, and then the hub."""

    edges: frozenset[Edge]
    phases: frozenset[int]  # these are left with an S
    leaks: tuple[Site, ...] = ()  # ancillas whose outcome reads some vertices


def wiring_of(layout: Layout) -> Wiring:
    """From the two pulses, with every vertex an open input."""

    def layer(kind: str, actions: Iterable[tuple[Site, str]]) -> WrittenLayer:
        return WrittenLayer(kind, {y * layout.width + x: Word(action) for (x, y), action in actions}, {})

    def measured(ancillas: dict[Site, tuple[str, bool]]) -> WrittenLayer:
        return layer("measure", ((site, "MY" if in_y else "MX") for site, (_, in_y) in ancillas.items()))

    homes = [y * layout.width + x for x, y in layout.homes]
    script = Script(layout.width, layout.height, Hardware(), dict(enumerate(homes)), layout.code.name)
    first, second = map(layout.live_ancillas, PULSES)
    ending = {site: ancilla for site, ancilla in first.items() if ancilla[0] in (HORIZONTAL_BRIDGE, CROSSING)}
    fresh = dict.fromkeys(ending, "ZERO") | {site: "PLUS" for site in second if site not in first or site in ending}
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        script.add(layer("prepare", dict.fromkeys(first, "PLUS").items()))
        script.add(layer(PULSES[0], ()))
        script.add(measured(ending))
        script.add(layer("local", ((site, "H") for site, (symbol, _) in first.items() if symbol == HADAMARD_VIA)))
        script.add(layer("prepare", fresh.items()))
        script.add(layer(PULSES[1], ()))
        script.add(measured(second))
    state, vertices = LatticeState(script), {site: vertex for vertex, site in enumerate(layout.homes)}
    return Wiring(
        _as_edges((vertices[a], vertices[b]) for a, b in state.graph.edges if a in vertices and b in vertices),
        frozenset(vertex for site, vertex in vertices.items() if state.gates.get(site) in ("S", "S_DAG")),
        tuple(script.place(reading.event.site) for reading in script.tracker.readings),
    )


def _as_edges(pairs: Iterable[Edge]) -> frozenset[Edge]:
    return frozenset((min(pair), max(pair)) for pair in pairs)


def completed(layout: Layout) -> Layout:
    """With whatever its file leaves out. Raises `InputError` if no gates and phases would make it work."""
    if not layout.left_out:
        return layout
    wired = wiring_of(layout)
    gates = layout.gates or _gates_for(layout, wired)
    if gates is None:
        cause = difference(layout, wired, _nearest_graph(layout, wired.edges))
        raise InputError(
            f"no gates take the code to the graph that these sites wire. Against the nearest that would do: {cause}"
        )
    edges = tuple(sorted(wired.edges)) if "edges" in layout.left_out else layout.edges
    whole = replace(layout, edges=edges, gates=gates, left_out=())
    wanted = wanted_wiring(whole)
    if "phases" in layout.left_out and wanted:
        return replace(whole, phases=tuple(sorted(wired.phases ^ wanted.phases)))
    return whole


def _gates_for(layout: Layout, wired: Wiring) -> tuple[str, ...] | None:
    """A leaf on the hub makes its Z the only Pauli that can stay its Z."""
    form, hub = graph_form(layout.code), layout.code.n
    graphs = [nx.empty_graph(hub + 2), nx.empty_graph(hub + 2)]
    for graph, edges in zip(graphs, (form.edges, wired.edges), strict=True):
        graph.add_edges_from((*edges, (hub, hub + 1)))
    if (found := equivalent(*graphs)) is None:
        return None
    left = frozenset() if "phases" in layout.left_out else wired.phases.symmetric_difference(layout.phases)
    gates = (cliffords.then(form.gates[qubit], found.gates.get(qubit, "I")) for qubit in range(hub))
    return tuple(
        cliffords.up_to_paulis(cliffords.then(gate, "S" if qubit in left else "I")) for qubit, gate in enumerate(gates)
    )


def _nearest_graph(layout: Layout, edges: Collection[Edge]) -> frozenset[Edge]:
    """Of the code's graphs that a search meets, which always goes on from the nearest so far."""

    def distance(adjacency: tuple[int, ...]) -> int:
        return len(set(edges_of(adjacency)).symmetric_difference(edges))

    waiting = {(start := graph_form(layout.code).adjacency): distance(start)}
    met = dict(waiting)
    while waiting and len(met) < _MOST_GRAPHS_COMPARED:
        del waiting[nearest := min(waiting, key=waiting.__getitem__)]
        for qubit in range(layout.code.n):
            if (other := tuple(complemented(list(nearest), qubit))) not in met:
                met[other] = waiting[other] = distance(other)
    return _as_edges(edges_of(min(met, key=met.__getitem__)))


def wanted_wiring(layout: Layout) -> Wiring | None:
    """What the layout's gates make of its code with a hub. None if that is no graph state, even with S gates."""
    gates = stim.Circuit("\n".join(f"{gate} {qubit}" for qubit, gate in enumerate(layout.gates)))
    edges, rest = natural_graph([generator.after(gates) for generator in with_hubs(layout.code)])
    turns = {vertex: cliffords.up_to_paulis(gate) for vertex, gate in rest.items()}
    if not set(turns.values()) <= {"I", "S"}:
        return None
    return Wiring(frozenset(edges), frozenset(vertex for vertex, gate in turns.items() if gate == "S"))


def difference(layout: Layout, wired: Wiring, edges: Iterable[Edge]) -> str:
    """How the wiring differs from these edges. It is empty if they are the same."""
    names, wanted = vertex_names(layout.code.n), _as_edges(edges)
    parts = {
        "missing edges": [f"{names[a]} - {names[b]}" for a, b in sorted(wanted - wired.edges)],
        "extra edges": [f"{names[a]} - {names[b]}" for a, b in sorted(wired.edges - wanted)],
        "ancillas that read the qubits, since their bridge is cut or has the wrong length": list(map(str, wired.leaks)),
    }
    return "; ".join(f"{title}: {', '.join(islice(texts, 20))}" for title, texts in parts.items() if texts)


def fault_of(layout: Layout) -> str | None:
    """Why a whole layout does not encode its code, if it does not."""
    wired, wanted = wiring_of(layout), wanted_wiring(layout)
    if wanted is None:
        return "the `gates` do not take the code to a graph state; leave them out, and they are derived"
    if cause := difference(layout, wired, wanted.edges):
        return f"the sites do not wire the graph that the `gates` make of the code: {cause}"
    if wrong := (wired.phases ^ wanted.phases).symmetric_difference(layout.phases):
        names = vertex_names(layout.code.n)
        needed = ", ".join(names[vertex] for vertex in sorted(wired.phases ^ wanted.phases)) or "none"
        return (
            f"the `phases` are wrong at {', '.join(names[vertex] for vertex in sorted(wrong))}: they must be {needed}"
        )
    return None
