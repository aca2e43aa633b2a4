"""`LatticeState`: what the live sites of a `Lattice` hold."""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from functools import cached_property, reduce
from typing import TYPE_CHECKING, NamedTuple

import networkx as nx
import stim

from ..graphs.pauli_masks import Tracked, frame_for, graph_with_gates, mask_of, places_in
from ..machine.layers import Site
from ..support import cliffords
from ..support.arrays import ints
from ..support.wording import counted
from .circuit import as_qiskit, circuit_gates, interface_of
from .scheduling import readings_in_order
from .script import Script

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

_MOST_PRINTED = 24


class Byproduct(NamedTuple):
    """The Pauli that a site has besides its state, if an odd number of these outcomes are 1.

    Attributes:
        site: Its (x, y).
        pauli: "X" or "Z".
        outcomes: Each is the number of a layer, counted from 0, and the site that it measured.
        is_inverted: If so, the site has the Pauli when that number is even.

    Examples:
        >>> bridge = mbqc_lattice.Lattice(4, 1).prepare("+").pulse("horizontal").measure(". X X .")
        >>> bridge.state().byproducts[0]
        Byproduct(site=(0, 0), pauli='Z', outcomes=((2, (2, 0)),), is_inverted=False)
    """

    site: Site
    pauli: str
    outcomes: tuple[tuple[int, Site], ...]
    is_inverted: bool


class LatticeState:
    """The state of the live sites, once their byproducts are undone. `Lattice.state` returns one.

    Its qubits are the `sites`, and then one for each classical bit, just before that is read in Z.

    Attributes:
        sites: The live sites, in reading order, or as `Lattice.outputs` numbered them.
        graph: A networkx graph whose vertices are the sites, and ("bit", n) for any classical bits. With `gates`, it is
            the state if each input is |+> and each angle is 0.
        gates: By vertex, the gate that follows the graph state's CZs, by its name in stim. It has the fewest Hadamards.
        stabilizers: Stim's Pauli strings that are +1 for all inputs and angles.
        byproducts: Each Pauli that depends on outcomes.
        detectors: The sets of outcomes whose parity is certain. An outcome is a layer and a site.
        images: For inputs, with each angle at 0: what "X0", "Z0" and so on become, up to the stabilizers.
        circuit: The map that the layers apply, with their angles, as a Qiskit circuit. The qubits that are no
            inputs start in |0>.

    Examples:
        >>> bridge = mbqc_lattice.Lattice(4, 1).prepare("+").pulse("horizontal").measure(". X X .")
        >>> print(bridge.state())
        2 live sites: (0,0) (3,0)
        edges: (0,0)-(3,0)
        stabilizers: +XZ +ZX
        byproducts: Z on (0,0) if (2,0)@2; Z on (3,0) if (1,0)@2
    """

    def __init__(self, script: Script) -> None:
        self._script, self._tracker = copy(script), script.tracker
        live, self._inputs = script.live_sites, script.input_qubits
        self._live = list(script.outputs) if script.outputs and sorted(script.outputs) == live else live
        self._places = [*self._live, *(place for place, _ in readings_in_order(script))]
        self.sites: list[Site] = list(map(script.place, self._live))
        bits = [("bit", number) for number in range(len(self._places) - len(live))]
        self._vertices: dict[int, tuple[object, int]] = dict(zip(self._places, [*self.sites, *bits], strict=True))

    def _strings(self, operators: list[Tracked]) -> list[stim.PauliString]:
        places = ints(self._places)
        return [operator.given(self._tracker.plain).on(places) for operator in operators]

    @cached_property
    def _form(self) -> tuple[nx.Graph, dict[tuple[object, int], str]]:
        tracker, vertices = self._tracker, self._vertices
        in_plus = [operator.given(tracker.plain) for operator in tracker.stabilizers + tracker.logicals[::2]]
        edges, gates = graph_with_gates(in_plus, mask_of(self._places))
        graph = nx.empty_graph(vertices.values())
        graph.add_edges_from((vertices[first], vertices[second]) for first, second in edges)
        return graph, {
            vertex: reduce(cliffords.then, gates[place]) for place, vertex in vertices.items() if place in gates
        }

    @property
    def graph(self) -> nx.Graph:
        return self._form[0]

    @property
    def gates(self) -> dict[tuple[object, int], str]:
        return self._form[1]

    @cached_property
    def stabilizers(self) -> list[stim.PauliString]:
        first_site = sorted(self._tracker.stabilizers, key=lambda one: (not one.x, one.x & -one.x, one.z & -one.z))
        return self._strings(first_site)

    @cached_property
    def images(self) -> dict[str, stim.PauliString]:
        names = [f"{pauli}{number}" for number in self._inputs for pauli in "XZ"]
        return dict(zip(names, self._strings(self._tracker.logicals[: len(names)]), strict=True))

    @cached_property
    def circuit(self) -> QuantumCircuit:
        interface = interface_of(self._inputs, len(self._live), len(self._places) - len(self._live))
        return as_qiskit(list(circuit_gates(self._tracker, self._places, self._inputs)), interface)

    def _outcomes(self, parity: int) -> tuple[tuple[int, Site], ...]:
        events = (self._tracker.outcomes[index] for index in places_in(parity))
        return tuple((layer, self._script.place(site)) for layer, site in events)

    def _each_byproduct(self) -> Iterator[Byproduct]:
        tracker = self._tracker
        frames = dict(zip("XZ", frame_for(tracker.stabilizers + tracker.logicals), strict=True))
        for place, site in zip(self._live, self.sites, strict=True):
            for pauli, frame in frames.items():
                if outcomes := self._outcomes(frame.get(place, 0)):
                    yield Byproduct(site, pauli, outcomes, (frame[place] & tracker.plain).bit_count() % 2 == 1)

    @cached_property
    def byproducts(self) -> list[Byproduct]:
        return list(self._each_byproduct())

    @cached_property
    def detectors(self) -> list[tuple[tuple[int, Site], ...]]:
        return list(map(self._outcomes, self._tracker.detectors))

    def __repr__(self) -> str:
        tracker, is_small = self._tracker, len(self._places) <= _MOST_PRINTED
        assumed = [text for text, holds in (("inputs in |+>", tracker.inputs), ("angles at 0", tracker.turns)) if holds]
        note = f", with {' and '.join(assumed)}" if assumed else ""
        parts = {
            counted(len(self.sites), "live site"): _listed(list(map(_name, self.sites))) or "none",
            f"edges{note}": _listed([f"{_name(a)}-{_name(b)}" for a, b in self.graph.edges]) or "none",
            "then the gates": _listed([f"{gate} on {_name(vertex)}" for vertex, gate in self.gates.items()], ", "),
        }
        if is_small:
            parts["stabilizers"] = " ".join(map(str, self.stabilizers))
            map_name = "map, with angles at 0" if tracker.turns else "map"
            parts[map_name] = ", ".join(f"{name} -> {image}" for name, image in self.images.items())
            parts["byproducts"] = "; ".join(map(_byproduct_text, self.byproducts))
            parts["detectors"] = _listed(list(map(_parity_text, self.detectors)), "; ")
        return "\n".join(f"{name}: {text}" for name, text in parts.items() if text)


def _name(vertex: tuple[object, int]) -> str:
    return f"bit{vertex[1]}" if vertex[0] == "bit" else "({},{})".format(*vertex)


def _listed(texts: list[str], gap: str = " ") -> str:
    more = f"{gap}and {len(texts) - _MOST_PRINTED:,} more" if len(texts) > _MOST_PRINTED else ""
    return gap.join(texts[:_MOST_PRINTED]) + more


def _parity_text(outcomes: tuple[tuple[int, Site], ...]) -> str:
    return _listed([f"{_name(site)}@{layer}" for layer, site in outcomes], " + ")


def _byproduct_text(byproduct: Byproduct) -> str:
    site, pauli, outcomes, is_inverted = byproduct
    return f"{pauli} on {_name(site)} {'unless' if is_inverted else 'if'} {_parity_text(outcomes)}"
