"""Graphqomb's `.ptn` files, whose corrections are listed by the outcome that causes them."""

from __future__ import annotations

import math
from collections import defaultdict

from ...errors import InputError, located
from ...program import gates
from ...support.files import TextFile
from .commands import Command, Node, Pattern, measurement_axis, pauli_axis
from .text_format import parse_angle, parse_node, statements

_NEWEST_VERSION = 5
_FROM_PLUS = {"X": gates.IDENTITY, "Y": gates.S, "Z": gates.H}
_ANNOTATIONS = (".input_tag", ".detector", ".observable", "[")


def read(file: TextFile) -> Pattern:
    return parse_ptn(file)


def parse_ptn(file: TextFile) -> Pattern:
    ends: dict[str, tuple[int, ...]] = {".input": (), ".output": ()}
    bases: dict[int, str] = {}
    sources: dict[tuple[str, Node], list[int]] = defaultdict(list)
    listed: list[Command] = []
    coordinates: dict[Node, tuple[float, ...]] = {}
    for line, fields in statements(file):
        with located(file.name, line):
            match fields:
                case [".version", version] if parse_node(version) <= _NEWEST_VERSION:
                    pass
                case [".input" | ".output" as end, *pairs]:
                    nodes = [[parse_node(part) for part in pair.partition(":")[::2]] for pair in pairs]
                    ends[end] = tuple(node for node, _ in sorted(nodes, key=lambda pair: pair[1]))
                case [".input_basis", *pairs] if all(pair[-2:] in (":X", ":Y", ":Z") for pair in pairs):
                    bases |= {parse_node(pair[:-2]): pair[-1] for pair in pairs}
                case [".xflow" | ".zflow" as flow, source, "->", *targets]:
                    for target in targets:
                        sources[flow[1].upper(), parse_node(target)].append(parse_node(source))
                case [".coord", node, *point]:
                    coordinates[parse_node(node)] = _point(point)
                case ["N", node, *point]:
                    coordinates[parse_node(node)] = _point(point)
                    listed.append(Command("N", (parse_node(node),), gates.H, line=line))
                case ["E", first, second]:
                    listed.append(Command("E", (parse_node(first), parse_node(second)), line=line))
                case ["M", node, "X" | "Y" | "Z" as pauli, "+" | "-" as sign]:
                    listed.append(Command("M", (parse_node(node),), pauli_axis(pauli, sign == "-"), line=line))
                case ["M", node, "XY" | "XZ" | "YZ" as plane, angle]:
                    axis = measurement_axis(plane, parse_angle(angle, 1 / math.pi))
                    listed.append(Command("M", (parse_node(node),), axis, line=line))
                case ["X" | "Z", node] if parse_node(node) in ends[".output"]:
                    pass  # version 1 lists the corrections of the outputs, which follow from the flows
                case [word, *_] if not word.startswith(_ANNOTATIONS):
                    raise InputError(
                        f'"{" ".join(fields)[:40]}" is malformed, or is a part of .ptn that is not supported'
                    )

    commands = [Command("C", (node,), _FROM_PLUS[basis]) for node, basis in bases.items()]
    measured: set[Node] = set()

    def corrections(node: Node) -> list[Command]:
        # An outcome that comes after a node's own measurement no longer affects it.
        return [Command(p, (node,), domain=tuple(s for s in sources[p, node] if s in measured)) for p in "XZ"]

    for command in listed:
        if command.kind == "M":
            commands += [correction._replace(line=command.line) for correction in corrections(command.nodes[0])]
            measured.add(command.nodes[0])
        commands.append(command)
    outputs = tuple(node for node in ends[".output"] if node not in measured)
    commands += [correction for node in outputs for correction in corrections(node)]
    reported = tuple(node for node in ends[".output"] if node in measured)
    return Pattern(file.path.stem, ends[".input"], outputs, tuple(commands), reported=reported, coordinates=coordinates)


def _point(words: list[str]) -> tuple[float, ...]:
    try:
        return tuple(map(float, words))
    except ValueError:
        raise InputError(f'coordinates must be numbers, not "{" ".join(words)[:40]}"') from None
