"""A layout file: one code block and its hub, placed and routed for two pulses."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from .. import limits
from ..codes.graph_code import GraphCode
from ..files import TextFile
from ..jsonfile import Field, parse_json
from .layers import HORIZONTAL, Site

FORMAT = "mbqc-lattice-layout"

# Ancillas, by the pulses that they are live in. A `y` after the symbol makes a measurement Y, not X.
VIA, HADAMARD_VIA, HORIZONTAL_BRIDGE, VERTICAL_BRIDGE, CROSSING = ANCILLAS = ("+", "H", "-", "|", "#")


@dataclass(frozen=True, eq=False)
class Layout:
    graph: GraphCode
    width: int
    height: int
    data: tuple[Site, ...]
    hub: Site
    ancillas: Mapping[Site, str]
    phases: tuple[int, ...]  # the qubits that get an S, to undo what a Y measurement leaves

    def live_ancillas(self, pulse: str) -> dict[Site, tuple[str, bool]]:
        """Each ancilla's symbol, and whether the qubit that it holds in this pulse is measured in Y."""
        absent = VERTICAL_BRIDGE if pulse == HORIZONTAL else HORIZONTAL_BRIDGE
        return {
            site: (symbol[0], symbol.endswith("y") and (symbol[0] != CROSSING or pulse == HORIZONTAL))
            for site, symbol in self.ancillas.items()
            if symbol[0] != absent
        }


def parse_layout(file: TextFile) -> Layout:
    root = parse_json(file)
    root.check_format(FORMAT, 1)
    root.only_keys("format", "version", "note", "code", "qubits", "edges", "spokes", "sites", "phases")
    n = root["qubits"].integer(1, limits.BLOCK_SITES)

    def qubits(field: Field) -> tuple[int, ...]:
        return tuple(qubit.integer(1, n) - 1 for qubit in field)

    edges = tuple((a - 1, b - 1) for a, b in root["edges"].integers(2, 1, n).tolist())
    spokes = qubits(root["spokes"])
    if not spokes or len(set(spokes)) != len(spokes):
        raise root["spokes"].error("the hub needs at least one neighbour, each listed once")
    if any(a == b for a, b in edges) or len(set(map(frozenset, edges))) != len(edges):
        raise root["edges"].error("an edge is a loop, or is listed twice")
    homes: dict[str, Site] = {}
    ancillas: dict[Site, str] = {}
    names = [*map(str, range(1, n + 1)), "g"]
    lines = list(root["sites"])
    width = len(lines[0].text().split()) if lines else 0
    for y, line in enumerate(lines):
        symbols = line.text().split()
        if len(symbols) != width:
            raise line.error(f"this line has {len(symbols)} sites, and the first has {width}")
        for x, symbol in enumerate(symbols):
            if symbol in names and symbol not in homes:
                homes[symbol] = (x, y)
            elif symbol.removesuffix("y") in ANCILLAS:
                ancillas[x, y] = symbol
            elif symbol != ".":
                raise line.error(f'the site "{symbol}" is unknown or placed twice')
    if missing := [name for name in names if name not in homes]:
        raise root["sites"].error(f'there is no site for "{missing[0]}"')
    if homes["g"][0] != width - 1:
        raise root["sites"].error("the hub g must be in the last column")
    graph = GraphCode(root["code"].text(), n, edges, spokes)
    data = tuple(homes[name] for name in names[:-1])
    return Layout(graph, width, len(lines), data, homes["g"], ancillas, qubits(root.get("phases", [])))
