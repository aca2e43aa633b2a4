"""A layout file: one code block and its hub, placed and routed for two pulses."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations, count

from ..codes.stabilizer import StabilizerCode
from ..machine.layers import HORIZONTAL, Site
from ..program.gates import cliffords
from ..support.files import TextFile
from ..support.jsonfile import Field, parse_json
from .code_file import block_code_from_json, code_to_json

FORMAT = "mbqc-lattice-layout"

# Ancillas, by the pulses that they are live in. Letters after the symbol give the bases, if not X.
VIA, HADAMARD_VIA, HORIZONTAL_BRIDGE, VERTICAL_BRIDGE, CROSSING = "+H-|#"
_ANCILLA = re.compile(r"[+H|-]y?|#(y|xy|yy)?")


@dataclass(frozen=True, eq=False)
class Layout:
    """Vertices are the code's qubits, and then the hub."""

    code: StabilizerCode
    edges: tuple[tuple[int, int], ...]
    gates: tuple[str, ...]  # per qubit: what takes the code to its graph form
    width: int
    height: int
    homes: tuple[Site, ...]
    ancillas: Mapping[Site, str]
    phases: tuple[int, ...]  # the vertices that get a quarter turn, mostly to undo what a Y measurement leaves
    left_out: tuple[str, ...] = ()  # those of the edges, the gates and the phases that are still to be derived

    @property
    def sites(self) -> int:
        """Of a row: two blocks, three middle columns, and a line of insulators, or two if the hub is at the top."""
        return (2 * self.width + 3) * (self.bus + 1 + (self.homes[-1][1] == 0))

    @property
    def has_crossings(self) -> bool:
        return any(symbol[0] == CROSSING for symbol in self.ancillas.values())

    @property
    def bus(self) -> int:
        return bus_line(self.height, self.homes[-1][1])

    @property
    def measurements(self) -> int:
        """Of a row in one sweep: each block's ancillas, one block's data, two hubs and the middle."""
        return 2 * sum(2 if symbol[0] == CROSSING else 1 for symbol in self.ancillas.values()) + self.code.n + 5

    def live_ancillas(self, pulse: str) -> dict[Site, tuple[str, bool]]:
        """Each ancilla's symbol, and whether the qubit that it holds in this pulse is measured in Y."""
        absent = VERTICAL_BRIDGE if pulse == HORIZONTAL else HORIZONTAL_BRIDGE
        return {
            site: (symbol[0], measured_in_y(symbol, symbol[0] == CROSSING and pulse != HORIZONTAL))
            for site, symbol in self.ancillas.items()
            if symbol[0] != absent
        }

    def to_text(self, command: str) -> str:
        names = vertex_names(self.code.n)
        symbols = dict(self.ancillas) | dict(zip(self.homes, names, strict=True))
        size = max(map(len, symbols.values()))
        lines = (" ".join(symbols.get((x, y), ".").ljust(size) for x in range(self.width)) for y in range(self.height))
        fields = {
            "format": FORMAT,
            "version": 1,
            "command": command,
            "code": code_to_json(self.code),
            "edges": [[names[a], names[b]] for a, b in self.edges],
            "gates": self.gates,
            "phases": [names[vertex] for vertex in self.phases],
        }
        head = "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in fields.items())
        return "{\n" + head + '  "sites": [\n' + ",\n".join(f'    "{line}"' for line in lines) + "\n  ]\n}\n"


def bus_line(height: int, hub_line: int) -> int:
    """The first line under a block where the bus can run.

    No copy bridge is 0 or 2 sites long, and no ZZ link fits between rows that are 3 lines apart.
    """
    return next(line for line in count(height) if line - hub_line not in (1, 3) and line != 2)


def measured_in_y(symbol: str, measurement: int) -> bool:
    return symbol[1 + measurement :].startswith("y")


def vertex_names(n: int) -> list[str]:
    return [*map(str, range(1, n + 1)), "g"]


def parse_layout(file: TextFile) -> Layout:
    root = parse_json(file)
    root.check_format(FORMAT, 1)
    root.only_keys("format", "version", "command", "note", "code", "edges", "gates", "phases", "sites")
    code = block_code_from_json(root["code"])
    names = vertex_names(code.n)

    def vertex(field: Field) -> int:
        return names.index(field.text(names))

    homes: dict[str, Site] = {}
    ancillas: dict[Site, str] = {}
    lines = list(root["sites"])
    width = len(lines[0].text().split()) if lines else 0
    for y, line in enumerate(lines):
        symbols = line.text().split()
        if len(symbols) != width:
            raise line.error(f"this line has {len(symbols)} sites, and the first has {width}")
        for x, symbol in enumerate(symbols):
            if symbol in names and symbol not in homes:
                homes[symbol] = (x, y)
            elif _ANCILLA.fullmatch(symbol):
                ancillas[x, y] = symbol
            elif symbol != ".":
                raise line.error(f'the site "{symbol}" is unknown or placed twice')
    if missing := [name for name in names if name not in homes]:
        raise root["sites"].error(f'there is no site for "{missing[0]}"')
    if homes["g"][0] != width - 1:
        raise root["sites"].error("the hub g must be in the last column")
    for first, second in combinations(names[:-1], 2):
        if abs(homes[first][0] - homes[second][0]) + abs(homes[first][1] - homes[second][1]) == 1:
            raise root["sites"].error(f"qubits {first} and {second} are adjacent, so the row could not hold")
    edges = tuple(
        (vertex(first), vertex(second)) for first, second in (edge.fixed(2) for edge in root.get("edges", []))
    )
    if any(first == second for first, second in edges):
        raise root["edges"].error("an edge joins a vertex to itself")
    gates = tuple(gate.text(cliffords()) for gate in root["gates"].fixed(code.n)) if "gates" in root else ()
    phases = tuple(map(vertex, root.get("phases", [])))
    left_out = tuple(key for key in ("edges", "gates", "phases") if key not in root)
    return Layout(
        code, edges, gates, width, len(lines), tuple(map(homes.__getitem__, names)), ancillas, phases, left_out
    )
